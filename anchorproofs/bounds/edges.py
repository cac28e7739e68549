"""Where the law of the next outcome breaks, and by how much.

From the outcome x, let F be the CDF of a stance. Put Q(z) = F(z)^2 for z < x, and Q(z) = -(1 - F(z))^2 for z > x.
Then Q is a polynomial in x and z between certain lines: the diagonal z = x, and an *edge* z = lam*x + (1 - lam)*g for
each break g of each group's G. Here the jump of Q across each line is found, as a polynomial in x and in the distance
s beyond the line.

F^2 has a term for each group alone, which is its pair law, and a cross term for every two groups. With one group there
is no cross term, and the jump across an edge changes only where x passes g.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import groupby, zip_longest
from math import comb
from operator import add
from typing import Any

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.rounds import Round, Share
from anchorproofs.numbers.piecewise import Piecewise, merged
from anchorproofs.numbers.polynomials import Poly, balls, compose

_ZERO = fmpq(0)
# A polynomial in x and s, as the coefficients of 1, x, x^2, ... Each is a polynomial in s.
Jump = list[Poly]


@dataclass(frozen=True)
class Edge:
    """The line z = origin + lam*x, of the group with this index. Each of the `jumps` holds from its x on."""

    group: int
    origin: fmpq
    lam: fmpq
    jumps: list[tuple[fmpq, Jump]]


def jumps_of(ring: Any, part: Piecewise, after: int = 0) -> list[Poly]:
    """At each break, the piece on its right less that on its left. The function is 0 before its domain."""
    arriving = [ring(), *(compose(piece, width) for _, width, piece in part.cells())]
    return [new - old for old, new in zip(arriving, [*part.pieces, ring([after])], strict=True)]


def combined(first: Jump, second: Jump, sign: int = 1) -> Jump:
    return [a + b * sign for a, b in zip_longest(first, second, fillvalue=fmpq_poly())]


def edges(ring: Any, chain: Round) -> Iterator[Edge]:
    """Every edge across which Q jumps. The coefficients are rationals or balls, as `ring` is."""
    cdfs = [_in(ring, one.pair.cdf) * one.weight for one in chain.groups if chain.is_mixed]
    for index, group in enumerate(chain.groups):
        pair, lam = group.pair, group.lam
        parts = [jumps_of(ring, _in(ring, part)) for part in (pair.below, -pair.above)]
        others = [(one, cdf) for one, cdf in zip(chain.groups, cdfs, strict=False) if one is not group]
        rest = ring([sum((one.weight for one, _ in others), _ZERO)])
        rises = jumps_of(ring, _in(ring, pair.cdf), 1) if others else []
        for i, g in enumerate(pair.below.breaks):
            below, above = (compose(part[i], _ZERO, 1 / (1 - lam)) * group.weight**2 for part in parts)
            if below.degree() < 0 and above.degree() < 0 and not (others and rises[i].degree() >= 0):
                continue
            jumps = []
            for x, level in _levels(group, g, others):
                jump = [below if g <= x else above]
                if others:
                    # A partner from another group must stand farther from x.
                    farther = level if g <= x else combined([rest], level, -1)
                    rise = compose(rises[i], _ZERO, 1 / (1 - lam)) * (2 * group.weight)
                    jump = combined(jump, [rise * part for part in farther])
                jumps.append((x, jump))
            yield Edge(index, (1 - lam) * g, lam, jumps)


def _levels(group: Share, g: fmpq, others: Sequence[tuple[Share, Piecewise]]) -> Iterator[tuple[fmpq, Jump]]:
    """The other groups' part of F beside the edge of g: from 0, from g, and from each x at which that part changes."""
    changes: list[tuple[fmpq, Jump]] = [(x, []) for x in (_ZERO, g) if x < 1]
    for other, cdf in others:
        # The other group's bliss point with the same stance is x + ratio*(g - x). It moves with s as it would with x,
        # but 1/(lam - other.lam) times as fast.
        ratio, speed = (1 - group.lam) / (1 - other.lam), 1 / (group.lam - other.lam)
        low, high = sorted((ratio * g, 1 + ratio * (g - 1)))
        along = cdf.extended(low, high, 0, other.weight).pulled_back(ratio * g, 1 - ratio)
        before: Jump = []
        for x, _, piece in along.cells():
            level = []
            for m in range(piece.degree() + 1):
                level.append(compose(piece, -x, speed))
                piece = piece.derivative() * fmpq(1, m + 1)
            changes.append((x, combined(level, before, -1)))
            before = level
    total: Jump = []
    for x, at_once in groupby(sorted(changes, key=lambda change: change[0]), key=lambda change: change[0]):
        total = reduce(combined, (change for _, change in at_once), total)
        yield x, total


def diagonal(ring: Any, chain: Round) -> list[Piecewise]:
    """For n = 0, 1, ..., the n-th derivative in z of F^2 + (1 - F)^2 at z = x. All have the same breaks."""
    breaks = merged(g for group in chain.groups for g in group.pair.below.breaks)

    def derivatives(group: Share, part: Piecewise, order: int) -> list[Piecewise]:
        found = [Piecewise(breaks, part.cut(breaks).pieces)]
        for _ in range(order):
            found.append(found[-1].map(lambda piece: piece.derivative() * (1 / (1 - group.lam))))
        return found

    terms = []
    for one in chain.groups:
        both = _in(ring, one.pair.below) + _in(ring, one.pair.above)
        terms.append(derivatives(one, both * one.weight**2, chain.degree))
    below = [_in(ring, one.pair.cdf) * one.weight for one in chain.groups if chain.is_mixed]
    above = [-part + one.weight for one, part in zip(chain.groups, below, strict=False)]
    for side in filter(None, (below, above)):
        earlier, *later = (derivatives(*both, chain.cross_degree) for both in zip(chain.groups, side, strict=True))
        for own in later:
            terms.append(_twice_the_product(own, earlier))
            earlier = list(map(add, earlier, own))
    return [reduce(add, filter(None, column)) for column in zip_longest(*terms)]


def _twice_the_product(first: Sequence[Piecewise], second: Sequence[Piecewise]) -> list[Piecewise]:
    """Leibniz's rule, for two lists of derivatives of one length."""
    count = len(first)
    return [
        reduce(add, (first[i] * second[n - i] * (2 * comb(n, i)) for i in range(count) if 0 <= n - i < count))
        for n in range(2 * count - 1)
    ]


def _in(ring: Any, part: Piecewise) -> Piecewise:
    return part if ring is fmpq_poly else part.map(balls)
