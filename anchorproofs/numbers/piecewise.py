"""Piecewise-polynomial functions with rational breaks.

Piece i is a polynomial in t = x - breaks[i]. It speaks for the open interval between two breaks and for
its one-sided limits. What a function is at a break itself is the caller's concern.
"""

from __future__ import annotations

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise

from flint import fmpq, fmpq_poly

from anchorproofs.errors import Imprecise
from anchorproofs.numbers.polynomials import Poly, blurred, centred, compose, constant_at, polynomial, times, value_at
from anchorproofs.numbers.real import Operand, Real, between, hull

UNIT_INTERVAL = (fmpq(0), fmpq(1))


def merged(points: Iterable[fmpq]) -> list[fmpq]:
    """The points in order, without repeats."""
    return [point for point, _ in groupby(sorted(points))]


@dataclass(frozen=True, eq=False)
class Piecewise:
    breaks: Sequence[fmpq]
    pieces: Sequence[Poly]

    @staticmethod
    def constant(value: Operand, domain: Sequence[fmpq] = UNIT_INTERVAL) -> Piecewise:
        return Piecewise((domain[0], domain[-1]), (polynomial([Real.of(value)]),))

    @staticmethod
    def identity(domain: Sequence[fmpq] = UNIT_INTERVAL) -> Piecewise:
        return Piecewise((domain[0], domain[-1]), (fmpq_poly([domain[0], 1]),))

    @staticmethod
    def joined(parts: Sequence[Piecewise]) -> Piecewise:
        """The function that is made of these, which lie on adjacent intervals."""
        breaks = [parts[0].breaks[0], *(point for part in parts for point in part.breaks[1:])]
        return Piecewise(breaks, [piece for part in parts for piece in part.pieces])

    @cached_property
    def widths(self) -> list[fmpq]:
        return [right - left for left, right in pairwise(self.breaks)]

    @cached_property
    def degree(self) -> int:
        return max(0, *(piece.degree() for piece in self.pieces))

    @cached_property
    def is_rational(self) -> bool:
        return all(isinstance(piece, fmpq_poly) for piece in self.pieces)

    def cells(self) -> Iterator[tuple[fmpq, fmpq, Poly]]:
        """The left end, the width and the polynomial of each piece."""
        return zip(self.breaks, self.widths, self.pieces, strict=False)

    def map(self, change: Callable[[Poly], Poly]) -> Piecewise:
        return Piecewise(self.breaks, [change(piece) for piece in self.pieces])

    def index(self, x: fmpq, *, left: bool = False) -> int:
        """The piece just right of x, or just left of it."""
        index = (bisect_left if left else bisect_right)(self.breaks, x) - 1
        return min(max(index, 0), len(self.pieces) - 1)

    def local(self, x: fmpq) -> Poly:
        """The piece just right of x, as a polynomial in the distance from x."""
        index = self.index(x)
        return compose(self.pieces[index], x - self.breaks[index])

    def at(self, x: Real | fmpq, *, left: bool = False) -> Real:
        """The limit from the right, or from the left. At an end of the domain, the one limit there is."""
        x = Real.of(x)
        if x.high < self.breaks[0] or x.low > self.breaks[-1]:
            raise AssertionError(f"{x} is outside the domain of a piecewise function")
        first, last = self.index(x.low, left=left or not x.is_rational), self.index(x.high, left=left)
        if first == last and (x.exact is not None or x.width * 2**60 < self.widths[first]):
            return value_at(self.pieces[first], x - self.breaks[first])
        # The enclosure of x is wide or holds a break, so every value over it is allowed for.
        low, high = max(x.low, self.breaks[0]), min(x.high, self.breaks[-1])
        edges = [self.at(low, left=True), self.at(high)]
        return hull([*edges, self.restricted(low, high).range()] if low < high else edges)

    def cut(self, breaks: Sequence[fmpq]) -> Piecewise:
        """The same function on finer breaks, over all of its domain or a part."""
        if len(breaks) == len(self.breaks) and list(breaks) == list(self.breaks):
            return self
        pieces, index, last = [], self.index(breaks[0]), len(self.pieces) - 1
        for x in breaks[:-1]:
            while index < last and self.breaks[index + 1] <= x:
                index += 1
            pieces.append(compose(self.pieces[index], x - self.breaks[index]))
        return Piecewise(breaks, pieces)

    def restricted(self, low: fmpq, high: fmpq) -> Piecewise:
        inner = self.breaks[bisect_right(self.breaks, low) : bisect_left(self.breaks, high)]
        return self.cut([low, *inner, high])

    def extended(self, low: fmpq, high: fmpq, before: Piecewise | Operand, after: Piecewise | Operand) -> Piecewise:
        """The function on [low, high]: itself where it is defined, and `before` and `after` outside."""
        start, end = min(max(self.breaks[0], low), high), max(min(self.breaks[-1], high), low)
        parts = []
        for function, a, b in ((before, low, start), (self, start, end), (after, end, high)):
            if a < b:
                part = function if isinstance(function, Piecewise) else Piecewise.constant(function, (a, b))
                parts.append(part.restricted(a, b))
        return Piecewise.joined(parts)

    def pulled_back(self, shift: fmpq, scale: fmpq) -> Piecewise:
        """The function x -> self(shift + scale*x), wherever that is defined. `scale` is not 0."""
        breaks = [(point - shift) / scale for point in self.breaks]
        if scale > 0:
            return Piecewise(breaks, [compose(piece, fmpq(0), scale) for piece in self.pieces])
        return Piecewise(breaks[::-1], [compose(piece, width, scale) for _, width, piece in self.cells()][::-1])

    def _with(self, other: Piecewise | Operand, op: Callable[[Poly, Poly], Poly]) -> Piecewise:
        if not isinstance(other, Piecewise):
            constant = polynomial([Real.of(other)])
            return self.map(lambda piece: op(piece, constant))
        if other.breaks is self.breaks:
            return Piecewise(self.breaks, list(map(op, self.pieces, other.pieces)))
        breaks = merged([*self.breaks, *other.breaks])
        return Piecewise(breaks, list(map(op, self.cut(breaks).pieces, other.cut(breaks).pieces)))

    def __add__(self, other: Piecewise | Operand) -> Piecewise:
        return self._with(other, operator.add)

    def __sub__(self, other: Piecewise | Operand) -> Piecewise:
        return self._with(other, operator.sub)

    def __rsub__(self, other: Operand) -> Piecewise:
        return self._with(other, lambda p, q: q - p)

    def __mul__(self, other: Piecewise | Operand) -> Piecewise:
        return self._with(other, times)

    def __truediv__(self, other: int) -> Piecewise:
        return self * fmpq(1, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Piecewise:
        return self.map(operator.neg)

    def derivative(self) -> Piecewise:
        """The derivative of each piece. The coefficients must be fixed numbers, as `polynomials` explains."""
        return self.map(lambda piece: piece.derivative())

    def antiderivative(self) -> Piecewise:
        """The integral from the left end of the domain."""
        pieces: list[Poly] = []
        reached: Poly = fmpq_poly()
        for _, width, piece in self.cells():
            pieces.append(piece.integral() + reached)
            reached = constant_at(pieces[-1], width)
        return Piecewise(self.breaks, pieces)

    def integral(self) -> Real:
        return self.antiderivative().at(self.breaks[-1])

    def range(self) -> Real:
        """An enclosure of every value."""
        if self.degree <= 1:
            return hull(value_at(piece, t) for _, width, piece in self.cells() for t in (fmpq(0), width))
        # It needs NumPy, which the prover's process does without.
        from anchorproofs.numbers.ranges import ranges

        try:
            low, high = ranges(self.pieces, self.widths)
        except Imprecise:
            # The values are past the range of floats.
            return hull(value_at(piece, Real(fmpq(0), width)) for _, width, piece in self.cells())
        return between(float(low.min()), float(high.max()))

    def centred(self) -> tuple[Piecewise, list[fmpq]]:
        """A function with fixed coefficients, and how far each of its pieces may be from this one's."""
        pairs = [centred(piece, width) for _, width, piece in self.cells()]
        return Piecewise(self.breaks, [poly for poly, _ in pairs]), [error for _, error in pairs]

    def blurred(self, error: fmpq) -> Piecewise:
        return self.map(lambda piece: blurred(piece, error))

    def simplified(self) -> Piecewise:
        """The same function, without the breaks across which an exact polynomial simply goes on."""
        breaks, pieces = [self.breaks[0]], [self.pieces[0]]
        for left, piece in zip(self.breaks[1:], self.pieces[1:], strict=False):
            both_exact = isinstance(piece, fmpq_poly) and isinstance(pieces[-1], fmpq_poly)
            if not (both_exact and compose(pieces[-1], left - breaks[-1]) == piece):
                breaks.append(left)
                pieces.append(piece)
        return Piecewise([*breaks, self.breaks[-1]], pieces)
