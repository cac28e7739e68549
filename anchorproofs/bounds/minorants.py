"""Measures that lie below the laws of the chain, from which total variation is bounded above.

If two laws both dominate a measure of mass m, their distance in total variation is at most 1 - m. The
minorants here are uniform on each cell of a grid, and come from lower bounds on the density of
Proposition B.3 and on the chance of staying. They hold for every start in a cell at once.
"""

from collections.abc import Sequence

import numpy as np
from flint import fmpq
from numpy.lib.stride_tricks import sliding_window_view

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.rounded_chains import tabulated
from anchorproofs.model.anchoring import Anchored, Anchoring, groups_of
from anchorproofs.model.functionals import Functionals
from anchorproofs.numbers.piecewise import Piecewise, merged
from anchorproofs.numbers.ranges import ULP, Floats, float_gap, ranges
from anchorproofs.numbers.real import Real, rational


class Minorants:
    """For every x in cell i, the law of X(t, x) is at least the uniform measure of mass `after(t)[i, j]` on cell j."""

    def __init__(self, functionals: Functionals, lam: Anchoring, effort: Effort) -> None:
        self.cells = cells = 64 if effort.work < 4_000 else 256 if effort.work < 50_000 else 512
        self.most = 12 if effort.work < 4_000 else 32
        groups = groups_of(functionals, lam)
        METER.add(cells * 0.1 * len(groups))
        # The density of a move is twice that of a stance, times the chance of a stance that is farther.
        moves, densities, chances = (np.zeros((2, cells, cells)) for _ in range(3))
        for group in groups:
            own, density, farther = _least_stances(group, cells)
            moves += own + 2 * (density * chances + farther * densities)
            densities, chances = densities + density, chances + farther
        (left, right), i, j = moves * (1 - 16 * (len(groups) - 1) * ULP), np.arange(cells)[:, None], np.arange(cells)
        self.moves = np.where(j < i, left, np.where(j > i, right, np.minimum(left, right)))
        lower, upper = tabulated(functionals.law.cdf, 4 * cells)
        self.stay = np.minimum(*(2 * level * (1 - level) for level in (lower[:-1:4], upper[4::4])))
        # `moves[i, j]` is the mass that one round spreads from cell i over cell j, and `stay[i]` the chance of no move.
        self.history = [np.zeros((cells, cells))]

    def after(self, t: int) -> Floats:
        while len(self.history) <= t:
            METER.add(self.cells**3 * 6e-8)
            last, rounds = self.history[-1], len(self.history) - 1
            following = last @ self.moves + last * self.stay + self.stay[:, None] ** rounds * self.moves
            # All terms are positive, so this factor outweighs every rounding so far in the round.
            self.history.append(following * (1 - (2 * self.cells + 64) * ULP))
        return self.history[t]

    def shared(self, t: int) -> Floats:
        """A measure below the law of X(t, x) for every x, and so below that of any later round and of O."""
        most: Floats = np.max([self.after(s).min(axis=0) for s in range(min(t, self.most) + 1)], axis=0)
        return most

    def distance(self, t: int) -> float:
        """An upper bound on TV between X(t, x) and X(t, y), for all x and y. It is submultiplicative in t."""
        return 1 - float(self.after(t).min(axis=0).sum()) + (self.cells + 2) * ULP

    def total_variation(self, t: int) -> Real:
        """An enclosure of TV between any two laws that are each at least t rounds from some start."""
        METER.add(min(t, self.most) * (0.05 + self.cells**2 * 1e-6))
        lengths = range(1, min(t, self.most) + 1)
        products = (Real.of(self.distance(s)) ** (t // s) * Real.of(self.distance(t % s)) for s in lengths)
        return Real(fmpq(0), min([fmpq(1), *(product.high for product in products)]))

    def overlap(self, first: Floats, second: Floats) -> fmpq:
        """The mass that two measures on the cells have in common, at the least."""
        return rational(float(np.minimum(first, second).sum()) * (1 - (2 * self.cells + 4) * ULP))

    def overlap_after(self, t: int, excess: Sequence[Real]) -> fmpq:
        """The mass that the positive and the negative part of `excess`, a mass in each cell, share after t rounds."""
        rows = self.after(min(t, self.most))
        ours, theirs = (np.array([max(float((e * sign).low), 0) for e in excess]) @ rows for sign in (1, -1))
        return self.overlap(ours, theirs)


def _least_stances(group: Anchored, cells: int) -> tuple[Floats, Floats, Floats]:
    """Three lower bounds, for every start in cell i and every z in cell j, all times the group's weight.

    They are on the density at z of a move by two of its members, on that of one stance, and on the chance of a stance
    beyond z. A density is given as its mass on a cell. The first axis has the moves down, then the moves up.
    """
    fine, lam, gap, weight = 4 * cells, group.lam, float_gap(group.lam), max(float(group.weight.low), 0)
    lower, upper = tabulated(group.bliss.law.cdf, fine)
    density = _least_density(group.bliss.law.density, fine)
    # The bliss point whose stance is z lies in a window of fine cells.
    i, j = np.arange(cells)[:, None], np.arange(cells)
    doubt = 1e-9 / gap if lam else 0
    first = np.floor(4 * (j - float(lam) * (i + 1)) / gap - doubt)
    span = np.ceil(4 * (1 + float(lam)) / gap + 2 * doubt) + bool(lam)
    start, end = (np.clip(index, 0, fine).astype(int) for index in (first, first + span))
    farther = np.array([lower[start] * (first >= 0), (1 - upper[end]) * (first + span <= fine)])
    least = np.zeros((3, cells, cells))
    if span <= fine:
        inside = (first >= 0) & (first + span <= fine)
        for k, side in enumerate((2 * lower[:-1] * density, 2 * (1 - upper[1:]) * density, density)):
            least[k] = sliding_window_view(side, int(span)).min(axis=1)[start * inside] * inside / (gap * cells)
    return least[:2] * weight**2, least[2] * weight, farther * weight


def _least_density(density: Piecewise | None, cells: int) -> Floats:
    least = np.full(cells, np.inf if density else 0.0)
    if density:
        fine = density.cut(merged([*density.breaks, *(fmpq(k, cells) for k in range(cells))]))
        np.minimum.at(least, [int((x * cells).floor()) for x in fine.breaks[:-1]], ranges(fine.pieces, fine.widths)[0])
    least[least < 0] = 0
    return least
