"""The law of a move from each of many points, in floats: where the chain may go, and with what chance."""

from collections.abc import Iterator
from functools import cache, lru_cache

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.pairs import PairLaw
from anchorproofs.bounds.rounds import Round
from anchorproofs.estimates.floats import FloatPiecewise, Indices, float_pair, float_strength, horner, locate
from anchorproofs.numbers.ranges import Floats

# Lines of points with their chances. Each line belongs to one start, and lies in one cell between the nodes.
Moves = tuple[Indices, Floats, Floats]


@cache
def gauss(count: int) -> tuple[Floats, Floats]:
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


@lru_cache(maxsize=64)
def float_cdf(pair: PairLaw) -> FloatPiecewise:
    return FloatPiecewise(pair.cdf)


def moves(chain: Round, x: Floats, nodes: Floats, degree: int) -> Iterator[Moves]:
    """A quadrature that suits polynomials of this degree between the nodes."""
    for group in chain.groups:
        below, above = float_pair(group.pair)
        lam, share = float_strength(group.lam), float(group.weight) ** 2
        masses = np.where(below.breaks < x[:, None], below.jumps(below.table, 0, 1), -above.jumps(above.table, 1, 0))
        row, atom = np.nonzero(masses)
        found = [(row, below.breaks[atom, None], masses[row, atom, None])]
        if len(below.table) > 1:
            found.append(_within_a_group(below, above, lam, x, nodes, degree))
        yield from ((row, lam * x[row, None] + (1 - lam) * u, share * chances) for row, u, chances in found)
    if chain.is_mixed:
        across = _AcrossGroups(chain, x)
        yield across.to_atoms()
        if chain.cross_degree:
            yield across.to_densities(nodes, min(chain.cross_degree + (degree + 1) // 2, 2 + degree))


def _within_a_group(
    below: FloatPiecewise, above: FloatPiecewise, lam: float, x: Floats, nodes: Floats, degree: int
) -> Moves:
    """Gauss points and weights for the adopted bliss point, cut wherever G or h changes its piece."""
    preimages = np.clip((nodes - lam * x[:, None]) / (1 - lam), 0, 1)
    cuts = np.sort(np.hstack([np.broadcast_to(below.breaks, (len(x), len(below.breaks))), preimages, x[:, None]]))
    row, column = np.nonzero(np.diff(cuts))
    start, length = cuts[row, column], cuts[row, column + 1] - cuts[row, column]
    fractions, weights = gauss(min((len(below.table) + degree) // 2, 2 + degree))
    cell = locate(below.breaks, start)
    offsets = length[:, None] * fractions
    local = ((start - below.breaks[cell])[:, None] + offsets) / below.halves[cell, None] - 1
    table = np.where(start < x[row], below.slopes[:, cell], -above.slopes[:, cell])
    return row, start[:, None] + offsets, horner(table[:, :, None], local) * length[:, None] * weights


class _AcrossGroups:
    """The moves of a pair from two groups. A stance is held as an offset from x, to keep its digits near lam = 1."""

    def __init__(self, chain: Round, x: Floats) -> None:
        self.x = x
        self.groups = [(float_cdf(g.pair), float(g.weight), 1 - float_strength(g.lam)) for g in chain.groups]
        self.offsets = np.hstack([gap * (cdf.breaks - x[:, None]) for cdf, _, gap in self.groups])
        self.rises = [cdf.jumps(cdf.table, 0, 1) for cdf, _, _ in self.groups]

    def to_atoms(self) -> Moves:
        """Of two atoms the nearer is adopted. One sort ranks them all, so that a tie is counted once."""
        weights = [weight for _, weight, _ in self.groups]
        owner = np.concatenate([np.full(len(rise), k) for k, rise in enumerate(self.rises)])
        masses = np.concatenate([weight * rise for weight, rise in zip(weights, self.rises, strict=True)])
        own = np.concatenate([weight * np.cumsum(rise) for weight, rise in zip(weights, self.rises, strict=True)])
        kept = np.abs(masses) > 1e-15
        offsets, owner, masses, own = self.offsets[:, kept], owner[kept], masses[kept], own[kept]
        METER.add(offsets.size * 1e-4)
        order, level = np.argsort(offsets, kind="stable"), np.empty_like(offsets)
        np.put_along_axis(level, order, np.cumsum(masses[order], axis=1), axis=1)
        level -= own
        for k, ((cdf, weight, gap), rise) in enumerate(zip(self.groups, self.rises, strict=True)):
            if len(cdf.table) > 1:
                u = np.clip(self.x[:, None] + offsets / gap, 0, 1)
                level += weight * (cdf(u) - np.cumsum(rise)[locate(cdf.breaks, u)]) * (owner != k)
        farther = np.where(offsets < 0, level, sum(weights) - np.array(weights)[owner] - level)
        row, atom = np.nonzero(np.abs(farther) > 1e-15)
        return row, (self.x[row] + offsets[row, atom])[:, None], (2 * masses[atom] * farther[row, atom])[:, None]

    def to_densities(self, nodes: Floats, count: int) -> Moves:
        ends = self.offsets.min(axis=1)[:, None], self.offsets.max(axis=1)[:, None]
        cuts = np.sort(np.hstack([self.offsets, np.clip(nodes[1:-1] - self.x[:, None], *ends), 0 * ends[0]]))
        row, column = np.nonzero(np.diff(cuts))
        start, length = cuts[row, column, None], (cuts[row, column + 1] - cuts[row, column])[:, None]
        fractions, weights = gauss(count)
        x, offsets, middle = self.x[row, None], start + length * fractions, start + length / 2
        METER.add(offsets.size * sum(4 + len(cdf.table) for cdf, _, _ in self.groups) * 4e-6)
        farther, density, both = (np.zeros_like(offsets) for _ in range(3))
        for cdf, weight, gap in self.groups:
            u = (x + middle / gap)[:, 0]
            cell, is_inside = locate(cdf.breaks, u), ((u > 0) & (u < 1))[:, None]
            local = np.clip((x - cdf.breaks[cell, None] + offsets / gap) / cdf.halves[cell, None] - 1, -1, 1)
            level = np.where(is_inside, horner(cdf.table[:, cell, None], local), u[:, None] >= 1)
            beyond = weight * np.where(middle < 0, level, 1 - level)
            slope = weight / gap * is_inside * horner(cdf.slopes[:, cell, None], local)
            both += slope * farther + beyond * density
            farther, density = farther + beyond, density + slope
        return row, x + offsets, 2 * both * length * weights
