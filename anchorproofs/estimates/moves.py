"""The law of a move from each of many points, in floats: where the chain may go, and with what chance."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.estimates.floats import FloatPiecewise, Indices, float_sides, float_strength, horner, locate
from anchorproofs.numbers.ranges import Floats

# Lines of points with their chances. Each line belongs to one start, and lies in one cell between the nodes.
Moves = tuple[Indices, Floats, Floats]


@cache
def gauss(count: int) -> tuple[Floats, Floats]:
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def moves(kernel: Kernel, x: Floats, nodes: Floats, degree: int) -> Iterator[Moves]:
    """A quadrature that suits polynomials of this degree between the nodes: the atoms, and then any density."""
    quadrature = gauss(min((kernel.degree + 1 + degree) // 2, 2 + degree))
    if len(kernel.groups) > 1:
        several = _SeveralGroups(kernel, x)
        yield several.to_atoms()
        if kernel.degree:
            yield several.to_densities(nodes, *quadrature)
        return
    # With one group the stances keep the order of the bliss points, and the sides are B(q) already.
    (below, above), lam = float_sides(kernel.groups[0].bliss), float_strength(kernel.weakest)
    masses = np.where(below.breaks < x[:, None], below.jumps(below.table, 0, 1), -above.jumps(above.table, 1, 0))
    row, atom = np.nonzero(masses)
    adopted = [(row, below.breaks[atom, None], masses[row, atom, None])]
    if kernel.degree:
        adopted.append(_adopted_densities(below, above, lam, x, nodes, *quadrature))
    for row, bliss, chances in adopted:
        yield row, lam * x[row, None] + (1 - lam) * bliss, chances


def _adopted_densities(
    below: FloatPiecewise,
    above: FloatPiecewise,
    lam: float,
    x: Floats,
    nodes: Floats,
    fractions: Floats,
    weights: Floats,
) -> Moves:
    """Gauss points and weights for the adopted bliss point, cut wherever G or h changes its piece."""
    preimages = np.clip((nodes - lam * x[:, None]) / (1 - lam), 0, 1)
    cuts = np.sort(np.hstack([np.broadcast_to(below.breaks, (len(x), len(below.breaks))), preimages, x[:, None]]))
    row, column = np.nonzero(np.diff(cuts))
    start, length = cuts[row, column], cuts[row, column + 1] - cuts[row, column]
    cell = locate(below.breaks, start)
    offsets = length[:, None] * fractions
    local = ((start - below.breaks[cell])[:, None] + offsets) / below.halves[cell, None] - 1
    table = np.where(start < x[row], below.slopes[:, cell], -above.slopes[:, cell])
    return row, start[:, None] + offsets, horner(table[:, :, None], local) * length[:, None] * weights


class _SeveralGroups:
    """The moves among several strengths. A stance is held as an offset from x, to keep its digits near lam = 1.

    The strengths of a reversed kernel are above 1, and its moves are the mirror images of those at 2 - lam.
    """

    def __init__(self, kernel: Kernel, x: Floats) -> None:
        self.kernel, self.x = kernel, x
        self.side = 1 if kernel.weakest < 1 else -1
        # Each group's CDF, its weight, and the size of 1 - lam.
        self.groups = [
            (float_sides(g.bliss)[0], float(g.weight), abs(1 - float_strength(g.lam))) for g in kernel.groups
        ]
        self.offsets = np.hstack([gap * (cdf.breaks - x[:, None]) for cdf, _, gap in self.groups])

    def to_atoms(self) -> Moves:
        """An atom's chance is the rise of B(q) across it. One sort ranks them all, so that a tie is counted once."""
        rises = [weight * cdf.jumps(cdf.table, 0, 1) for cdf, weight, _ in self.groups]
        masses = np.concatenate(rises)
        is_atom = np.abs(masses) > 1e-15
        offsets, masses = self.offsets[:, is_atom], masses[is_atom]
        METER.add(offsets.size * 1e-4)
        order, level = np.argsort(offsets, kind="stable"), np.empty_like(offsets)
        np.put_along_axis(level, order, np.cumsum(masses[order], axis=1), axis=1)
        for (cdf, weight, gap), rise in zip(self.groups, rises, strict=True):
            if len(cdf.table) > 1:
                u = np.clip(self.x[:, None] + offsets / gap, 0, 1)
                level += weight * cdf(u) - np.cumsum(rise)[locate(cdf.breaks, u)]
        farther = np.where(offsets < 0, level - masses, 1 - level)
        chances = self.kernel.passing(farther + masses) - self.kernel.passing(farther)
        row, atom = np.indices(chances.shape).reshape(2, -1)
        return row, (self.x[row] + self.side * offsets[row, atom])[:, None], chances[row, atom, None]

    def to_densities(self, nodes: Floats, fractions: Floats, weights: Floats) -> Moves:
        """The density of a move is B'(q) times that of a stance."""
        ends = self.offsets.min(axis=1)[:, None], self.offsets.max(axis=1)[:, None]
        to_nodes = self.side * ((nodes[1:-1] if self.side > 0 else nodes) - self.x[:, None])
        cuts = np.sort(np.hstack([self.offsets, np.clip(to_nodes, *ends), 0 * ends[0]]))
        row, column = np.nonzero(np.diff(cuts))
        start, length = cuts[row, column, None], (cuts[row, column + 1] - cuts[row, column])[:, None]
        x, offsets, middle = self.x[row, None], start + length * fractions, start + length / 2
        METER.add(offsets.size * sum(4 + len(cdf.table) for cdf, _, _ in self.groups) * 4e-6)
        level, density = np.zeros_like(offsets), np.zeros_like(offsets)
        for cdf, weight, gap in self.groups:
            u = (x + middle / gap)[:, 0]
            cell, is_inside = locate(cdf.breaks, u), ((u > 0) & (u < 1))[:, None]
            local = np.clip((x - cdf.breaks[cell, None] + offsets / gap) / cdf.halves[cell, None] - 1, -1, 1)
            level += weight * np.where(is_inside, horner(cdf.table[:, cell, None], local), u[:, None] >= 1)
            density += weight / gap * np.where(is_inside, horner(cdf.slopes[:, cell, None], local), 0)
        beyond = np.where(middle < 0, level, 1 - level)
        return row, x + self.side * offsets, self.kernel.passing_slope(beyond) * density * length * weights
