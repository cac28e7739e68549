"""Measures that lie below the laws of the chain, from which total variation is bounded above.

If two laws both dominate a measure of mass m, their distance in total variation is at most 1 - m. The
minorants here are uniform on each cell of a grid, and come from lower bounds on the density of
Proposition B.3 and on the chance of staying. They hold for every start in a cell at once.
"""

from collections.abc import Sequence

import numpy as np
from flint import fmpq
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.rounded_chains import tabulated
from anchorproofs.chains.anchoring import Anchored, Anchoring, groups_of
from anchorproofs.chains.functionals import Functionals
from anchorproofs.numbers.piecewise import Piecewise, merged
from anchorproofs.numbers.ranges import ULP, Floats, float_gap, ranges
from anchorproofs.numbers.real import Real, rational


class Minorants:
    """For every x in cell i, the law of X(t, x) is at least the uniform measure of mass `after(t)[i, j]` on cell j."""

    def __init__(self, functionals: Functionals, lam: Anchoring, effort: Effort) -> None:
        self.cells = cells = 64 if effort.work < 4_000 else 256 if effort.work < 50_000 else 512
        self.most = 12 if effort.work < 4_000 else 32
        self.moves, self.stay = least_round(functionals, lam, cells)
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


def least_round(functionals: Functionals, lam: Anchoring, cells: int) -> tuple[Floats, Floats]:
    """The mass that one round spreads over cell j from any start in cell i, and the chance of no move, at the least."""
    groups = [_LeastStances(group, cells) for group in groups_of(functionals, lam)]
    METER.add(len(groups) * (cells * 0.1 + cells**2 * 6e-5))
    rows, j = [], np.arange(cells)
    for i in np.array_split(j[:, None], 1 + cells // 128):
        # The density of a move is twice that of a stance, times the chance of a stance that is farther.
        moves, densities, chances = (np.zeros((2, len(i), cells)) for _ in range(3))
        for own, density, farther in (group.at(i, j) for group in groups):
            moves += own + 2 * (density * chances + farther * densities)
            densities, chances = densities + density, chances + farther
        down, up = moves * (1 - 16 * (len(groups) - 1) * ULP)
        rows.append(np.where(j < i, down, np.where(j > i, up, np.minimum(down, up))))
    lower, upper = tabulated(functionals.law.cdf, 4 * cells)
    return np.concatenate(rows), np.minimum(*(2 * level * (1 - level) for level in (lower[:-1:4], upper[4::4])))


class _LeastStances:
    """From a start in one cell, the bliss points whose stance is in another lie in a window of finer cells."""

    def __init__(self, group: Anchored, cells: int) -> None:
        self.fine, self.lam, self.gap = 4 * cells, float(group.lam), float_gap(group.lam)
        self.weight, self.doubt = max(float(group.weight.low), 0), 1e-9 / self.gap if group.lam else 0
        self.span = np.ceil(4 * (1 + self.lam) / self.gap + 2 * self.doubt) + bool(group.lam)
        self.lower, self.upper = tabulated(group.bliss.law.cdf, self.fine)
        density, self.least = _least_density(group.bliss.law.density, self.fine), np.zeros((3, 1))
        if self.span <= self.fine:
            sides = np.array([2 * self.lower[:-1] * density, 2 * (1 - self.upper[1:]) * density, density])
            self.least = sliding_window_view(sides, int(self.span), axis=1).min(axis=2) / (self.gap * cells)

    def at(self, i: NDArray[np.intp], j: NDArray[np.intp]) -> tuple[Floats, Floats, Floats]:
        """Three lower bounds, for every start in cell i and every z in cell j, with the group's weight.

        They are on the density at z of a move by two of its members, on that of one stance, and on the chance of a
        stance beyond z. A density is given as its mass on a cell. The first axis has the moves down, then those up.
        """
        first = np.floor(4 * (j - self.lam * (i + 1)) / self.gap - self.doubt)
        start, end = (np.clip(index, 0, self.fine).astype(int) for index in (first, first + self.span))
        is_after, is_before = first >= 0, first + self.span <= self.fine
        least = self.least[:, start * (is_after & is_before)] * (is_after & is_before)
        farther = np.array([self.lower[start] * is_after, (1 - self.upper[end]) * is_before])
        return least[:2] * self.weight**2, least[2] * self.weight, farther * self.weight


def _least_density(density: Piecewise | None, cells: int) -> Floats:
    least = np.full(cells, np.inf if density else 0.0)
    if density:
        fine = density.cut(merged([*density.breaks, *(fmpq(k, cells) for k in range(cells))]))
        np.minimum.at(least, [int((x * cells).floor()) for x in fine.breaks[:-1]], ranges(fine.pieces, fine.widths)[0])
    least[least < 0] = 0
    return least
