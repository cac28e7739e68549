"""An enclosure as users see it, and comparisons between enclosures."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from fractions import Fraction
from typing import Any

from flint import fmpq

from anchorproofs.numbers.real import Real, fraction, holds, rational, to_decimal

_DIGITS = 30
# The powers of ten that are written with no exponent: in an enclosure, and in a short figure.
_LONG, _SHORT = range(-19, 40), range(-4, 7)


def _arithmetic(operation: Callable[[Real, Real], Real]) -> Callable[[Enclosure, Enclosable], Enclosure]:
    return lambda self, other: Enclosure(operation(self.real, _enclosed(other).real))


def _comparing(relation: str) -> Callable[[Enclosure, Enclosable], Comparison]:
    return lambda self, other: Comparison(self, relation, _enclosed(other))


class Enclosure:
    """A number known to lie in [low, high]. `exact` is its text, if it is known exactly.

    Enclosures add, subtract, multiply and divide. Comparing two gives a `Comparison`.

    >>> third = Enclosure(Fraction(1, 3))
    >>> print(third + 1)
    4/3
    >>> bool(Enclosure(0, 1) <= third)
    Traceback (most recent call last):
    ValueError: the enclosures overlap, so [0, 1] <= 1/3 is undecided
    """

    def __init__(self, low: Fraction | int | Real, high: Fraction | int | None = None) -> None:
        value = Real.of(low)
        if high is not None and value.low > rational(high):
            raise ValueError(f"low = {Enclosure(value)} is above high = {Enclosure(high)}")
        # Names mean something within one evaluation only, so the form is left behind.
        self.real = Real(value.low, value.high if high is None else rational(high), value.irrational)

    @property
    def low(self) -> Fraction:
        return fraction(self.real.low)

    @property
    def high(self) -> Fraction:
        return fraction(self.real.high)

    @property
    def width(self) -> Fraction:
        return self.high - self.low

    @property
    def exact(self) -> str | None:
        return None if self.real.exact is None else str(self.real.exact)

    def __contains__(self, value: Fraction | int | float) -> bool:
        return self.low <= value <= self.high

    def __float__(self) -> float:
        """The middle of the enclosure. One beyond the range of floats is infinite."""
        try:
            return float(fraction(self.real.middle))
        except OverflowError:
            return math.inf if self.real.middle > 0 else -math.inf

    def to_json(self) -> dict[str, Any]:
        digits = max(_DIGITS, min(self._meaningful_digits() + 6, 80))
        return {
            "low": _decimal(self.real.low, digits, ROUND_FLOOR),
            "high": _decimal(self.real.high, digits, ROUND_CEILING),
            "exact": self.exact,
        }

    def _meaningful_digits(self) -> int:
        """About how many significant digits the two ends share."""
        if self.real.exact is not None:
            return 12
        ratio = self.real.magnitude / self.real.width
        return max(0, (int(ratio.p).bit_length() - int(ratio.q).bit_length()) * 3 // 10)

    def __str__(self) -> str:
        exact = self.exact
        if exact is not None and len(exact) <= 12 and self.real.is_rational:
            return exact
        digits = min(self._meaningful_digits() + 3, 40)
        low, high = (_decimal(self.real.low, digits, ROUND_FLOOR), _decimal(self.real.high, digits, ROUND_CEILING))
        if exact is not None and len(exact) <= 60:
            # Digits that end in dots are the number's own first digits, so they are cut toward 0.
            first, mark, exponent = _decimal(self.real.middle, digits, ROUND_DOWN).partition("e")
            dots = "" if low == high else "..."
            return f"{exact} = {first}{dots}{mark}{exponent}"
        return low if low == high else f"[{low}, {high}]"

    def __repr__(self) -> str:
        return f"<Enclosure {self}>"

    __add__ = __radd__ = _arithmetic(Real.__add__)
    __mul__ = __rmul__ = _arithmetic(Real.__mul__)
    __sub__, __rsub__ = _arithmetic(Real.__sub__), _arithmetic(Real.__rsub__)
    __truediv__, __rtruediv__ = _arithmetic(Real.__truediv__), _arithmetic(Real.__rtruediv__)
    __lt__, __le__, __gt__, __ge__ = _comparing("<"), _comparing("<="), _comparing(">"), _comparing(">=")

    def __neg__(self) -> Enclosure:
        return Enclosure(-self.real)

    def __abs__(self) -> Enclosure:
        return Enclosure(abs(self.real))

    def __pow__(self, power: int) -> Enclosure:
        return Enclosure(self.real**power)

    def __eq__(self, other: object) -> Comparison:  # type: ignore[override]
        if not isinstance(other, Enclosure | Fraction | int | float):
            return NotImplemented
        return Comparison(self, "==", _enclosed(other))

    __hash__ = None  # type: ignore[assignment]


Enclosable = Enclosure | Fraction | int | float


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two sides and a relation. As a truth value it raises if the enclosures do not settle it."""

    lhs: Enclosure
    relation: str
    rhs: Enclosure

    def __bool__(self) -> bool:
        answer = holds(self.relation, self.lhs.real - self.rhs.real)
        if answer is None:
            raise ValueError(f"the enclosures overlap, so {self.lhs} {self.relation} {self.rhs} is undecided")
        return answer


def _enclosed(value: Enclosable) -> Enclosure:
    if isinstance(value, Enclosure):
        return value
    return Enclosure(Fraction(str(value)) if isinstance(value, float) else value)


def rounded_down(value: fmpq | Decimal | float, digits: int) -> str:
    """A short decimal that is at most the value, with so many significant digits."""
    return _decimal(value, digits, ROUND_FLOOR, _SHORT)


def rounded_up(value: fmpq | Decimal | float, digits: int) -> str:
    """A short decimal that is at least the value, with so many significant digits."""
    return _decimal(value, digits, ROUND_CEILING, _SHORT)


def shared_digits(low: Decimal | float, high: Decimal | float, most: int) -> str | None:
    """The decimal to which every number in [low, high] rounds, if there is one of from 3 to `most` digits."""
    for digits in range(most, 2, -1):
        first, second = (_decimal(end, digits, ROUND_HALF_EVEN, _SHORT) for end in (low, high))
        if first == second:
            return first
    return None


def _decimal(value: fmpq | Decimal | float, digits: int, rounding: str, plain: range = _LONG) -> str:
    """The value has no exponent if its power of ten is in `plain`."""
    number = to_decimal(value, digits, rounding)
    return format(number, "f" if number.adjusted() in plain else "e")
