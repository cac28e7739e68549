"""Intervals with rational ends. The result of each operation holds its value at all points of the operands.

A condition's value is its indicator: 1, 0, or the interval [0, 1] if the operands do not tell.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, factorial, floor, isqrt

from .limits import EXPONENT, METER, NotConfirmed, PastALimit

ZERO, HALF, ONE = Fraction(0), Fraction(1, 2), Fraction(1)
_PRECISION = 160
_TERMS = 50
# The signs of left - right at which each relation holds.
RELATIONS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}


def sign(x: Fraction) -> int:
    return (x > 0) - (x < 0)


def length(x: Fraction) -> int:
    return max(x.numerator.bit_length(), x.denominator.bit_length())


def rounded_down(x: Fraction, bits: int) -> Fraction:
    """x itself if it is short, and otherwise a number just below it that has about so many significant bits."""
    if length(x) <= 2 * bits:
        return x
    unit = Fraction(2) ** (x.numerator.bit_length() - x.denominator.bit_length() - bits)
    return floor(x / unit) * unit


@dataclass(frozen=True)
class Interval:
    low: Fraction
    high: Fraction

    @staticmethod
    def of(x: Fraction | int) -> Interval:
        return Interval(Fraction(x), Fraction(x))

    @staticmethod
    def around(values: Iterable[Fraction]) -> Interval:
        """An interval that holds all these values. It is rounded outward, unless it is one point."""
        listed = list(values)
        low, high = min(listed), max(listed)
        METER.count(10 * len(listed), max(length(low), length(high)))
        if low == high:
            return Interval(low, high)
        return Interval(rounded_down(low, _PRECISION), -rounded_down(-high, _PRECISION))

    @property
    def is_exact(self) -> bool:
        return self.low == self.high

    @property
    def ends(self) -> tuple[Fraction, ...]:
        return (self.low,) if self.is_exact else (self.low, self.high)

    def __add__(self, other: Interval) -> Interval:
        return Interval.around((self.low + other.low, self.high + other.high))

    def __neg__(self) -> Interval:
        return Interval(-self.high, -self.low)

    def __sub__(self, other: Interval) -> Interval:
        return self + -other

    def __mul__(self, other: Interval) -> Interval:
        return Interval.around(a * b for a in self.ends for b in other.ends)

    def __truediv__(self, other: Interval) -> Interval:
        if other.low <= 0 <= other.high:
            raise NotConfirmed("a divisor may be 0")
        return Interval.around(a / b for a in self.ends for b in other.ends)

    def __pow__(self, exponent: Interval) -> Interval:
        """The power, with 0^0 = 1. A whole power is monotone on each side of 0, and any other is exp(p log x)."""
        if not exponent.is_exact or exponent.low.denominator != 1:
            return self if self == NOUGHT and exponent.low > 0 else exp(exponent * log(self))
        power = abs(int(exponent.low))
        if power > EXPONENT:
            raise PastALimit(f"an exponent is past the limit of {EXPONENT:,}")
        METER.count(1, power * (max(map(length, self.ends)) - 1))
        result = Interval.around(x**power for x in (*self.ends, min(max(self.low, ZERO), self.high)))
        return result if exponent.low >= 0 else UNITY / result

    def maximum(self, other: Interval) -> Interval:
        return Interval.around((max(self.low, other.low), max(self.high, other.high)))

    def indicator(self, relation: str) -> Interval:
        """Whether this number stands in that relation to 0."""
        answers = [s in RELATIONS[relation] for s in range(sign(self.low), sign(self.high) + 1)]
        return UNITY if all(answers) else UNIT_INTERVAL if any(answers) else NOUGHT


NOUGHT, UNITY, UNIT_INTERVAL = Interval(ZERO, ZERO), Interval(ONE, ONE), Interval(ZERO, ONE)


def sqrt(x: Interval) -> Interval:
    """The square root, from sqrt(p/q) = sqrt(p q s^2)/(q s) and the whole numbers on each side of that root."""
    if x.low < 0:
        raise NotConfirmed("the argument of sqrt may be negative")
    bounds = []
    for end in x.ends:
        square, scale = end.numerator * end.denominator << 2 * _PRECISION, end.denominator << _PRECISION
        root = isqrt(square)
        bounds += [Fraction(root, scale), Fraction(root + (root * root < square), scale)]
    return Interval.around(bounds)


def _series(coefficients: list[Fraction], y: Interval) -> Interval:
    """A power series at |y| <= 1/8. Its further coefficients are at most 1 in size, so they add under 2 |y|^n."""
    total = Interval(Fraction(-2), Fraction(2))
    for coefficient in reversed(coefficients):
        total = total * y + Interval.of(coefficient)
    return total


def exp(x: Interval) -> Interval:
    """The exponential, from its series at x/2^k, squared k times."""
    halvings = ceil(8 * max(map(abs, x.ends))).bit_length()
    if halvings > 17:
        raise PastALimit("the argument of exp is past the limit of 16,000")
    result = _series([Fraction(1, factorial(k)) for k in range(_TERMS)], x / Interval.of(2**halvings))
    for _ in range(halvings):
        result *= result
    return result


def _arctangent(y: Interval, square_sign: int) -> Interval:
    """y (1 + s y^2/3 + y^4/5 + s y^6/7 + ...) for |y| <= 1/3: that is atan(y) for s = -1, and artanh(y) for s = 1."""
    return y * _series([Fraction(square_sign**k, 2 * k + 1) for k in range(_TERMS)], y * y)


def log(x: Interval) -> Interval:
    """The logarithm, from log(2^k m) = k log 2 + log m, and log m = 2 artanh((m - 1)/(m + 1)) for 1/2 < m <= 2."""
    if x.low <= 0:
        raise NotConfirmed("the argument of log, or the base of a power, may not be positive")
    bounds: list[Fraction] = []
    for end in x.ends:
        k = end.numerator.bit_length() - end.denominator.bit_length()
        m = end / Fraction(2) ** k
        half_logs = [_arctangent(Interval.of((number - 1) / (number + 1)), 1) for number in (Fraction(2), m)]
        bounds += (Interval.of(2) * (Interval.of(k) * half_logs[0] + half_logs[1])).ends
    return Interval.around(bounds)


def pi() -> Interval:
    """Machin's formula: pi = 16 atan(1/5) - 4 atan(1/239)."""
    first, second = (_arctangent(Interval.of(Fraction(1, n)), -1) for n in (5, 239))
    return Interval.of(16) * first - Interval.of(4) * second


FUNCTIONS: dict[str, Callable[[Interval], Interval]] = {
    "sqrt": sqrt,
    "exp": exp,
    "log": log,
    "floor": lambda x: Interval.around(Fraction(floor(end)) for end in x.ends),
    "ceil": lambda x: Interval.around(Fraction(ceil(end)) for end in x.ends),
}
