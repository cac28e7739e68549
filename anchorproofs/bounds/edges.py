"""Where the law of the next outcome breaks, and by how much.

The Q of kernel.py is a polynomial in x and z between certain lines: the diagonal z = x, and an *edge*
z = lam*x + (1 - lam)*g for each break g of each group's G. Here the jump of Q across each line is found, as a
polynomial in x and in the distance s beyond the line.

Across an edge, only its own group's part of q changes. The other groups' part changes where their edges cross this one.
With one group, the jump across an edge changes only where x passes g.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import groupby
from operator import add, itemgetter
from typing import Any

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.kernel import Kernel, Sides
from anchorproofs.chains.populations import Group
from anchorproofs.numbers.piecewise import Piecewise, merged
from anchorproofs.numbers.polynomials import Poly, balls, compose

_ZERO = fmpq(0)


@dataclass(frozen=True)
class Series:
    """A polynomial in one variable, lowest term first, whose coefficients are functions of another."""

    terms: list[Any]

    def __add__(self, other: Any) -> Series:
        others = other.terms if isinstance(other, Series) else [other]
        shared = list(map(add, self.terms, others))
        return Series(shared + self.terms[len(shared) :] + others[len(shared) :])

    def __mul__(self, other: Any) -> Series:
        if not isinstance(other, Series):
            return Series([term * other for term in self.terms])
        # Horner's rule, in the variable of the series.
        product: Series = self * other.terms[-1]
        for factor in reversed(other.terms[:-1]):
            lowest, *higher = (self * factor).terms
            product = Series([lowest, *(product + Series(higher)).terms])
        return product

    def __sub__(self, other: Series) -> Series:
        return self + -other

    def __neg__(self) -> Series:
        return Series([-term for term in self.terms])

    def __rsub__(self, other: Any) -> Series:
        difference: Series = -self + other
        return difference

    def at(self, value: Series) -> Series:
        """The polynomial with another series put in for its variable."""
        result = Series(self.terms[-1:])
        for term in reversed(self.terms[:-1]):
            result = value * result + term
        return result


@dataclass(frozen=True)
class Edge:
    """The line z = origin + lam*x, of the group with this index.

    Each of the `jumps` holds from its x on. It is a series in x, whose coefficients are polynomials in s.
    """

    group: int
    origin: fmpq
    lam: fmpq
    jumps: list[tuple[fmpq, Series]]


def beside_breaks(ring: Any, function: Piecewise) -> list[tuple[Poly, Poly]]:
    """The pieces on the left and on the right of each break, in the distance from it. Outside its domain, 0."""
    arriving = [ring(), *(compose(piece, width) for _, width, piece in function.cells())]
    return list(zip(arriving, [*function.pieces, ring()], strict=True))


def edges(ring: Any, kernel: Kernel) -> Iterator[Edge]:
    """Every edge across which Q jumps. The coefficients are rationals or balls, as `ring` is."""
    weighted = [(group, _weighted(ring, group, group.bliss.below)) for group in kernel.groups]
    for index, (group, cdf) in enumerate(weighted):
        others = weighted[:index] + weighted[index + 1 :]
        others_weight = ring([sum((other.weight.low for other, _ in others), _ZERO)])
        sides = (beside_breaks(ring, side) for side in (cdf, _weighted(ring, group, group.bliss.above)))
        for g, below, above in zip(cdf.breaks, *sides, strict=True):
            # The chain never moves down to the stance of 1, or up to that of 0.
            used = [pieces for pieces, is_used in ((below, g < 1), (above, g > 0)) if is_used]
            if all((right - left).degree() < 0 for left, right in used):
                continue
            rise_below, rise_above = (_rise(kernel, group.lam, *pieces) for pieces in (below, above))
            jumps = []
            for x, level in _levels(ring, group, g, others):
                jumps.append((x, rise_below.at(level) if g <= x else -rise_above.at(-level + others_weight)))
            yield Edge(index, (1 - group.lam) * g, group.lam, jumps)


def _rise(kernel: Kernel, lam: fmpq, left: Poly, right: Poly) -> Series:
    """B(right + r) - B(left + r), as a series in r, the other groups' part of q. Its highest term cancels."""
    before, after = (Series([compose(piece, _ZERO, 1 / (1 - lam)), fmpq_poly([1])]) for piece in (left, right))
    return Series((kernel.passing(after) - kernel.passing(before)).terms[:-1])


def _levels(
    ring: Any, group: Group[Sides], g: fmpq, others: Sequence[tuple[Group[Sides], Piecewise]]
) -> Iterator[tuple[fmpq, Series]]:
    """The other groups' part of F beside the edge of g: from 0, from g, and from each x at which that part changes."""
    nothing = Series([ring()])
    changes = [(x, nothing) for x in (_ZERO, g) if x < 1]
    for other, cdf in others:
        # The other group's bliss point with the same stance is x + ratio*(g - x). It moves with s as it would with x,
        # but 1/(lam - other.lam) times as fast.
        ratio, speed = (1 - group.lam) / (1 - other.lam), 1 / (group.lam - other.lam)
        low, high = sorted((ratio * g, 1 + ratio * (g - 1)))
        along = cdf.extended(low, high, 0, other.weight).pulled_back(ratio * g, 1 - ratio)
        before = nothing
        for x, _, piece in along.cells():
            level = Series([compose(term, -x, speed) for term in _taylor_terms(piece, piece.degree(), fmpq(1))])
            changes.append((x, level - before))
            before = level
    level = nothing
    for x, at_once in groupby(sorted(changes, key=itemgetter(0)), key=itemgetter(0)):
        level = sum((change for _, change in at_once), level)
        yield x, level


def diagonal(ring: Any, kernel: Kernel) -> list[Piecewise]:
    """The Taylor coefficients in z of B(F) + B(1 - F) at z = x, as functions of x. All have the same breaks."""
    breaks = merged(g for group in kernel.groups for g in group.bliss.below.breaks)

    def around_x(group: Group[Sides], side: Piecewise) -> Series:
        pieces = _weighted(ring, group, side).cut(breaks).pieces
        rows = [_taylor_terms(piece, kernel.side_degree, 1 / (1 - group.lam)) for piece in pieces]
        return Series([Piecewise(breaks, column) for column in zip(*rows, strict=True)])

    below = reduce(add, (around_x(group, group.bliss.below) for group in kernel.groups))
    above = reduce(add, (around_x(group, group.bliss.above) for group in kernel.groups))
    both: Series = kernel.passing(below) + kernel.passing(above)
    return both.terms


def _taylor_terms(piece: Poly, order: int, stretch: fmpq) -> list[Poly]:
    """The coefficients of 1, s, ..., s^order in piece(t + stretch*s), as polynomials in t."""
    terms = [piece]
    for n in range(1, order + 1):
        terms.append(terms[-1].derivative() * (stretch / n))
    return terms


def _weighted(ring: Any, group: Group[Sides], side: Piecewise) -> Piecewise:
    return (side if ring is fmpq_poly else side.map(balls)).map(lambda piece: piece * group.weight.low)
