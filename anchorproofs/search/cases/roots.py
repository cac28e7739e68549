"""The exact root of a ratio of two linear functions, which three of its values fix."""

from collections.abc import Callable
from contextlib import suppress

from anchorproofs.errors import Imprecise, InputError
from anchorproofs.numbers.real import Real


def shift_to_root(function: Callable[[Real], Real | None], start: Real, step: Real) -> Real | None:
    """How far the root is from `start`, if the function is such a ratio. The caller checks that it is a root."""
    with suppress(InputError, Imprecise):
        values = [function(start + step * k) for k in range(3)]
        if len(exact := [value for value in values if value is not None and value.is_rational]) == 3:
            first, second, third = exact
            return step * 2 * first * (second - third) / (second * (first + third) - 2 * first * third)
    return None
