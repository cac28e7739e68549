"""`evaluate`: one quantity, to the width that is asked for."""

import warnings
from collections.abc import Mapping
from fractions import Fraction

from anchorproofs.bounds.effort import Effort
from anchorproofs.errors import Imprecise, InputError, Unsupported
from anchorproofs.evaluation.case import Case, Given
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.evaluation.inputs import PopulationLike, one_population
from anchorproofs.language.parser import parse_expression
from anchorproofs.language.tree import Node
from anchorproofs.numbers.real import Real, rational

DEFAULT_WIDTH, DEFAULT_WORK = 1e-10, 16_000
MOST_WORK = 400_000
_FINEST = 1e-30


class WidthWarning(UserWarning):
    """The width that was asked for was not reached. The enclosure that is returned still holds."""


def evaluate(
    expression: str,
    *,
    population: PopulationLike | None = None,
    values: Mapping[str, Given] | None = None,
    width: float | Fraction | None = None,
) -> Enclosure:
    """An enclosure of one quantity.

    With a `width`, the engine works until it is reached, or warns with `WidthWarning` and returns its best.
    Without one it makes a moderate effort. Bad input raises `InputError`.

    >>> evaluate("E[(O - theta)^2]", population="atoms(0: 1, 1: 1)", values={"lam": "1/2"}).exact
    '1/12'
    """
    if width is not None and not (isinstance(width, int | float | Fraction) and 0 < width < float("inf")):
        raise InputError(f"width must be a positive number, not {width!r}")
    tree, case = parse_expression(expression), Case.of(one_population(population), values)
    if width is None:
        return Enclosure(enclose(tree, case, DEFAULT_WIDTH, DEFAULT_WORK))
    result = Enclosure(enclose(tree, case, max(float(width), 1e-300), MOST_WORK))
    if result.width > width:
        message = f"the width {float(width):g} was not reached: the best enclosure has width {float(result.width):.2g}"
        warnings.warn(message, WidthWarning, stacklevel=2)
    return result


def enclose(tree: Node, case: Case, width: float, work: int) -> Real:
    """Evaluate with a smaller and smaller tolerance for each part, for as long as that narrows the whole."""
    best: Real | None = None
    reason = ""
    tolerance = min(max(width * 0.9, _FINEST), 1e-3)
    for _ in range(5):
        try:
            value = Enclosure(Evaluator(case, Effort(tolerance, work)).value(tree)).real
        except Imprecise as error:
            reason = str(error)
            if tolerance <= 1e-18 or best is not None:
                break
            tolerance *= 1e-5
            continue
        stalled = best is not None and 5 * value.width > 4 * best.width
        best = value if best is None else best.meet(value)
        if best.width <= rational(width) or stalled or tolerance <= _FINEST:
            break
        tolerance = max(tolerance * max(width / float(Real.of(best.width)) / 3, 1e-6), _FINEST)
    if best is None:
        raise Unsupported(f"this quantity cannot be enclosed: {reason}")
    return best
