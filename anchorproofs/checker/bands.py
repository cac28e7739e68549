"""Functions on [0, 1] that are known to lie between two piecewise polynomials: intervals, for each x at once."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from .intervals import HALF, NOUGHT, UNITY, Interval, sign
from .limits import DEGREE, NoMethod
from .polynomials import Piecewise, Polynomial


class NoBand(NoMethod):
    """The function has no piecewise-polynomial bounds that can be had without looking for roots."""


@dataclass(frozen=True)
class Band:
    """low <= f <= high on [0, 1], but for finitely many points. If f is continuous, there is no exception."""

    low: Piecewise
    high: Piecewise

    @staticmethod
    def of(number: Interval) -> Band:
        return Band(Piecewise.of(number.low), Piecewise.of(number.high))

    def over(self, x: Interval) -> Interval:
        """Bounds on a continuous function, over a part of [0, 1]."""
        below = self.low.range(x.low, x.high)
        return Interval(below.low, (below if self.high is self.low else self.high.range(x.low, x.high)).high)

    @property
    def number(self) -> Interval:
        if any(side.breaks or side.degree > 0 for side in (self.low, self.high)):
            raise NoBand("a divisor, an exponent or a strength is random")
        return self.over(NOUGHT)

    def __add__(self, other: Band) -> Band:
        return Band(self.low + other.low, self.high + other.high)

    def __neg__(self) -> Band:
        return Band(-self.high, -self.low)

    def __sub__(self, other: Band) -> Band:
        return self + -other

    def __mul__(self, other: Band) -> Band:
        """The product. If |f - m| <= r and |g - n| <= s, then |fg - mn| <= max|m| s + max|n| r + r s."""
        (m, r), (n, s) = self._middle_and_radius(), other._middle_and_radius()
        error = _size(m) * s + _size(n) * r + r * s
        return Band(m * n - error, m * n + error)

    def _middle_and_radius(self) -> tuple[Piecewise, Piecewise]:
        return (self.high + self.low) * Piecewise.of(HALF), (self.high - self.low) * Piecewise.of(HALF)

    def __truediv__(self, other: Band) -> Band:
        return self * Band.of(UNITY / other.number)

    def __pow__(self, other: Band) -> Band:
        exponent, result = other.number, Band.of(UNITY)
        if not exponent.is_exact or exponent.low not in range(DEGREE):
            raise NoBand("an exponent is not a small whole number")
        for _ in range(int(exponent.low)):
            result *= self
        return result

    def maximum(self, other: Band) -> Band:
        """max(f, g) = (f + g + |f - g|)/2, which rises with both."""
        pairs = ((self.low, other.low), (self.high, other.high))
        return Band(*((f + g + (f - g) * _signs(f - g)) * Piecewise.of(HALF) for f, g in pairs))

    def indicator(self, relation: str) -> Band:
        """Whether the function stands in that relation to 0. Its sign lies between those of its bounds."""
        least, most = _signs(self.low), _signs(self.high)
        starts = sorted({Fraction(0), *least.breaks, *most.breaks})
        answers = [Interval(least(x), most(x)).indicator(relation) for x in starts]
        sides = ([answer.low for answer in answers], [answer.high for answer in answers])
        return Band(*(Piecewise(starts[1:], [Polynomial.of(value) for value in side]) for side in sides))

    def inside(self, outer: Piecewise) -> Band:
        """outer(f), for an f that is affine, exactly known and not constant."""
        if self.low.breaks or self.low.degree != 1 or not (self.high - self.low).is_zero:
            raise NoBand("the argument of G, b or SC is not affine")
        composed = outer.along(*self.low.pieces[0].coefficients).on_the_unit_interval()
        return Band(composed, composed)


IDENTITY = Band(Piecewise.of(0, 1), Piecewise.of(0, 1))


def _size(f: Piecewise) -> Piecewise:
    return Piecewise.of(max(map(abs, f.range().ends)))


def _signs(f: Piecewise) -> Piecewise:
    """The sign of f on [0, 1], but for finitely many points. A polynomial that is not 0 has only so many roots."""
    starts, signs = [], []
    for a, b, piece in f.cut_at_roots():
        found = set(map(sign, piece.bernstein(a, b))) - {0}
        if len(found) > 1:
            raise NoBand("a polynomial may change its sign")
        starts.append(a)
        signs.append(Polynomial.of(sum(found)))
    return Piecewise(starts[1:], signs)
