"""Polynomials and piecewise polynomials over the rationals. All of their arithmetic is exact."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise, zip_longest
from math import comb, gcd, lcm

from .intervals import ONE, ZERO, Interval, length, sign
from .limits import DEGREE, METER, PastALimit


class Polynomial:
    """The sum of numerators[k] x^k, over one denominator, in lowest terms. The polynomial 0 has no numerators."""

    def __init__(self, numerators: list[int], denominator: int = 1) -> None:
        while numerators and not numerators[-1]:
            numerators.pop()
        self.degree = len(numerators) - 1
        if self.degree > DEGREE:
            raise PastALimit(f"a polynomial would pass the limit of degree {DEGREE}")
        common = gcd(denominator, *numerators)
        self.numerators, self.denominator = [n // common for n in numerators], denominator // common
        self.bits = max(map(int.bit_length, (self.denominator, *self.numerators)))
        METER.count(8 + self.degree, self.bits)

    @staticmethod
    def of(*coefficients: Fraction | int) -> Polynomial:
        METER.count(len(coefficients), sum(c.denominator.bit_length() for c in coefficients) // 4)
        denominator = lcm(*(c.denominator for c in coefficients))
        return Polynomial([c.numerator * (denominator // c.denominator) for c in coefficients], denominator)

    @property
    def coefficients(self) -> list[Fraction]:
        return [Fraction(n, self.denominator) for n in self.numerators]

    def __add__(self, other: Polynomial) -> Polynomial:
        pairs = zip_longest(self.numerators, other.numerators, fillvalue=0)
        sums = [a * other.denominator + b * self.denominator for a, b in pairs]
        return Polynomial(sums, self.denominator * other.denominator)

    def __neg__(self) -> Polynomial:
        return Polynomial([-n for n in self.numerators], self.denominator)

    def __sub__(self, other: Polynomial) -> Polynomial:
        return self + -other

    def __mul__(self, other: Polynomial) -> Polynomial:
        METER.count(len(self.numerators) * len(other.numerators) // 4, max(self.bits, other.bits))
        sums = [0] * (len(self.numerators) + len(other.numerators))
        for i, a in enumerate(self.numerators):
            for j, b in enumerate(other.numerators):
                sums[i + j] += a * b
        return Polynomial(sums, self.denominator * other.denominator)

    def __call__(self, x: Fraction) -> Fraction:
        METER.count(6 + self.degree, self.bits + self.degree * length(x))
        total, power = 0, 1
        for n in reversed(self.numerators):
            power *= x.denominator
            total = total * x.numerator + n * power
        return Fraction(total, self.denominator * power)

    def along(self, shift: Fraction, slope: Fraction) -> Polynomial:
        """x -> p(shift + slope x), by Horner's rule on the line (a + b x)/c."""
        a, b = shift.numerator * slope.denominator, slope.numerator * shift.denominator
        c = shift.denominator * slope.denominator
        METER.count(self.degree**2 // 4, self.bits + self.degree * max(map(int.bit_length, (a, b, c))))
        total, power = self.numerators[-1:], 1
        for n in reversed(self.numerators[:-1]):
            power *= c
            total = [a * same + b * lower for same, lower in zip([*total, 0], [0, *total], strict=True)]
            total[0] += n * power
        return Polynomial(total, self.denominator * power)

    def derivative(self) -> Polynomial:
        return Polynomial([k * n for k, n in enumerate(self.numerators)][1:], self.denominator)

    def antiderivative(self) -> Polynomial:
        scale = lcm(*range(1, self.degree + 2))
        return Polynomial([0, *(n * scale // (k + 1) for k, n in enumerate(self.numerators))], self.denominator * scale)

    def bernstein(self, low: Fraction, high: Fraction) -> list[Fraction]:
        """The coefficients in Bernstein's basis of [low, high].

        That basis is not negative and adds up to 1, so every value there lies between the least and the greatest of
        them. Its members have equal integrals, so the mean value there is their mean.
        """
        if self.degree < 2:
            return [self(low), self(high)]
        local, n = self.along(low, high - low), self.degree
        scale = lcm(*(comb(n, k) for k in range(n + 1)))
        row = [a * scale // comb(n, k) for k, a in enumerate(local.numerators)] + [0] * (n - local.degree)
        METER.count(n * (8 + n // 8), local.bits)
        result = []
        while row:
            result.append(Fraction(row[0], local.denominator * scale))
            row = [a + b for a, b in pairwise(row)]
        return result


NOTHING, X = Polynomial.of(), Polynomial.of(0, 1)
Change = tuple[Fraction, Polynomial]


class Piecewise:
    """A function on the whole line. Piece i holds from breaks[i - 1] up to, and not at, breaks[i]."""

    def __init__(self, breaks: Sequence[Fraction], pieces: Sequence[Polynomial]) -> None:
        METER.count(4 * len(pieces))
        self.breaks, self.pieces = list[Fraction](), [pieces[0]]
        for point, (before, after) in zip(breaks, pairwise(pieces), strict=True):
            if (before.numerators, before.denominator) != (after.numerators, after.denominator):
                self.breaks.append(point)
                self.pieces.append(after)

    @staticmethod
    def of(*coefficients: Fraction | int) -> Piecewise:
        return Piecewise([], [Polynomial.of(*coefficients)])

    @staticmethod
    def from_changes(changes: Iterable[Change], first: Polynomial = NOTHING) -> Piecewise:
        """The function that starts as `first`, and to which each polynomial is added from its point on."""
        breaks, pieces = list[Fraction](), [first]
        for point, change in sorted(changes, key=lambda pair: pair[0]):
            METER.count(10, length(point))
            if not breaks or point != breaks[-1]:
                breaks.append(point)
                pieces.append(pieces[-1])
            pieces[-1] += change
        return Piecewise(breaks, pieces)

    def piece(self, x: Fraction, *, left: bool = False) -> Polynomial:
        return self.pieces[(bisect_left if left else bisect_right)(self.breaks, x)]

    def __call__(self, x: Fraction, *, left: bool = False) -> Fraction:
        """The value at x, or the limit from the left."""
        return self.piece(x, left=left)(x)

    def spans(self, low: Fraction = ZERO, high: Fraction = ONE) -> Iterator[tuple[Fraction, Fraction, Polynomial]]:
        """The pieces between two points, each after its two ends."""
        first = bisect_right(self.breaks, low)
        ends = [low, *self.breaks[first : bisect_left(self.breaks, high)], high]
        return ((a, b, self.pieces[first + i]) for i, (a, b) in enumerate(pairwise(ends)))

    def each(self, operation: Callable[[Polynomial], Polynomial]) -> Piecewise:
        return Piecewise(self.breaks, [operation(piece) for piece in self.pieces])

    def _joined(self, other: Piecewise, operation: Callable[[Polynomial, Polynomial], Polynomial]) -> Piecewise:
        breaks, at, pieces = list[Fraction](), [0, 0], [operation(self.pieces[0], other.pieces[0])]
        for point, side in sorted([(x, 0) for x in self.breaks] + [(x, 1) for x in other.breaks]):
            METER.count(5, length(point))
            at[side] += 1
            if breaks and point == breaks[-1]:
                del breaks[-1], pieces[-1]
            breaks.append(point)
            pieces.append(operation(self.pieces[at[0]], other.pieces[at[1]]))
        return Piecewise(breaks, pieces)

    def __add__(self, other: Piecewise) -> Piecewise:
        return self._joined(other, Polynomial.__add__)

    def __sub__(self, other: Piecewise) -> Piecewise:
        return self._joined(other, Polynomial.__sub__)

    def __mul__(self, other: Piecewise) -> Piecewise:
        return self._joined(other, Polynomial.__mul__)

    def __neg__(self) -> Piecewise:
        return self.each(Polynomial.__neg__)

    @property
    def is_zero(self) -> bool:
        return not self.breaks and self.pieces[0].degree < 0

    @property
    def degree(self) -> int:
        return max(piece.degree for piece in self.pieces)

    def jumps(self) -> list[tuple[Fraction, Fraction]]:
        """Each point at which the function jumps, with the size of the jump."""
        sizes = (
            (x, after(x) - before(x)) for x, (before, after) in zip(self.breaks, pairwise(self.pieces), strict=True)
        )
        return [(x, size) for x, size in sizes if size]

    def along(self, shift: Fraction, slope: Fraction) -> Piecewise:
        """x -> f(shift + slope x), for a slope other than 0. A negative one gives the limits from the left at jumps."""
        order = sign(slope)
        pieces = [piece.along(shift, slope) for piece in self.pieces]
        return Piecewise([(x - shift) / slope for x in self.breaks][::order], pieces[::order])

    def on_the_unit_interval(self) -> Piecewise:
        """The function with only its breaks inside (0, 1). At 1 it has the limit from the left."""
        starts, _, pieces = zip(*self.spans(), strict=True)
        return Piecewise(starts[1:], pieces)

    def derivative(self) -> Piecewise:
        return self.each(Polynomial.derivative)

    def antiderivative(self) -> Piecewise:
        """A continuous function whose derivative this is."""

        def continued(before: Polynomial, change: Change) -> Polynomial:
            x, after = change
            return after + Polynomial.of(before(x) - after(x))

        first, *others = (piece.antiderivative() for piece in self.pieces)
        return Piecewise(self.breaks, list(accumulate(zip(self.breaks, others, strict=True), continued, initial=first)))

    def integral(self) -> Fraction:
        """The integral over [0, 1]."""
        whole = self.antiderivative()
        return whole(ONE) - whole(ZERO)

    def range(self, low: Fraction = ZERO, high: Fraction = ONE) -> Interval:
        """Bounds on the values in [low, high]. Those of a piece of a high degree are taken on each quarter of it."""
        bounds = [self(high)]
        for a, b, piece in self.spans(low, high):
            cuts = [a + (b - a) * k / 4 for k in range(5)] if piece.degree > 3 else [a, b]
            bounds += [c for ends in pairwise(cuts) for c in piece.bernstein(*ends)]
        return Interval.around(bounds)

    def cut_at_roots(self, cuts: Sequence[Fraction] = ()) -> Iterator[tuple[Fraction, Fraction, Polynomial]]:
        """The spans of [0, 1], with each linear one cut at its root, and each of a higher degree at these cuts."""
        for a, b, piece in self.spans():
            inside = cuts[bisect_right(cuts, a) : bisect_left(cuts, b)] if piece.degree > 1 else []
            if piece.degree == 1 and piece(a) * piece(b) < 0:
                inside = [Fraction(-piece.numerators[0], piece.numerators[1])]
            yield from ((left, right, piece) for left, right in pairwise([a, *inside, b]))


def steps(jumps: Iterable[tuple[Fraction, Fraction]]) -> Piecewise:
    """The step function that starts at 0 and has these jumps. For atoms with their masses, it is the CDF."""
    return Piecewise.from_changes((x, Polynomial.of(size)) for x, size in jumps)


def step_at(x: Fraction) -> Piecewise:
    return steps([(x, ONE)])
