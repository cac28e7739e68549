"""Measures that lie below the laws of the chain, from which total variation is bounded above.

If two laws both dominate a measure of mass m, their distance in total variation is at most 1 - m. The
minorants here are uniform on each cell of a grid, and come from lower bounds on the density of a move, which is
B'(q) times that of a stance, and on the chance of staying. They hold for every start in a cell at once.
"""

from collections.abc import Sequence

import numpy as np
from flint import fmpq
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.rounded_chains import tabulated
from anchorproofs.chains.chain import Chain
from anchorproofs.chains.functionals import Functionals
from anchorproofs.chains.populations import Group
from anchorproofs.numbers.piecewise import Piecewise, merged
from anchorproofs.numbers.ranges import ULP, Floats, float_gap, ranges
from anchorproofs.numbers.real import Real, rational


class Minorants:
    """For every x in cell i, the law of X(t, x) is at least the uniform measure of mass `after(t)[i, j]` on cell j."""

    def __init__(self, chain: Chain, effort: Effort) -> None:
        self.cells = cells = 64 if effort.work < 4_000 else 256 if effort.work < 50_000 else 512
        self.most = 12 if effort.work < 4_000 else 32
        self.moves, self.stay = least_round(chain, cells)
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


def least_round(chain: Chain, cells: int) -> tuple[Floats, Floats]:
    """The mass that one round spreads over cell j from any start in cell i, and the chance of no move, at the least."""
    groups, half = [_LeastStances(group, cells) for group in chain.groups], chain.rule.people // 2
    METER.add(len(groups) * (cells * 0.1 + cells**2 * 6e-5))
    rounding = 1 - 16 * half * (half * len(groups) - 1) * ULP
    rows, j = [], np.arange(cells)
    for i in np.array_split(j[:, None], 1 + cells // 128):
        # With f the density of a stance, that of a move is 2*q*f times B'(q)/(2*q), which rises with q and with 1 - q.
        products, densities, beyond = (np.zeros((2, len(i), cells)) for _ in range(3))
        for own_product, density, farther in (group.at(i, j) for group in groups):
            products += own_product + 2 * (density * beyond + farther * densities)
            densities, beyond = densities + density, beyond + farther
        slopes = chain.rule.passing_slope(beyond, beyond[::-1])
        down, up = products * np.divide(slopes, 2 * beyond, out=np.zeros_like(slopes), where=beyond > 0) * rounding
        rows.append(np.where(j < i, down, np.where(j > i, up, np.minimum(down, up))))
    lower, upper = tabulated(chain.functionals.law.cdf, 4 * cells)
    staying = np.minimum(chain.rule.staying(lower[:-1:4]), chain.rule.staying(upper[4::4]))
    return np.concatenate(rows), staying * rounding


class _LeastStances:
    """From a start in one cell, the bliss points whose stance is in another lie in a window of finer cells."""

    def __init__(self, group: Group[Functionals], cells: int) -> None:
        self.fine, self.lam, self.gap = 4 * cells, float(group.lam), float_gap(group.lam)
        self.weight, self.doubt = max(float(group.weight.low), 0), 1e-9 / self.gap if group.lam else 0
        self.span = np.ceil(4 * (1 + self.lam) / self.gap + 2 * self.doubt) + (1 if group.lam else 0)
        self.lower, self.upper = tabulated(group.bliss.law.cdf, self.fine)
        density, self.least = _least_density(group.bliss.law.density, self.fine), np.zeros((3, 1))
        if self.span <= self.fine:
            sides = np.array([2 * self.lower[:-1] * density, 2 * (1 - self.upper[1:]) * density, density])
            self.least = sliding_window_view(sides, int(self.span), axis=1).min(axis=2) / (self.gap * cells)

    def at(self, i: NDArray[np.intp], j: NDArray[np.intp]) -> tuple[Floats, Floats, Floats]:
        """Three lower bounds, for every start in cell i and every z in cell j, with the group's weight.

        They are on its part f of the density of a stance at z, on its part q of the mass beyond z, and first on 2*q*f
        as one product. A density is given as its mass on a cell. The first axis has the moves down, then those up.
        """
        first = np.floor(4 * (j - self.lam * (i + 1)) / self.gap - self.doubt)
        start, end = (np.clip(index, 0, self.fine).astype(int) for index in (first, first + self.span))
        is_after, is_before = first >= 0, first + self.span <= self.fine
        is_inside = is_after & is_before
        least = np.where(is_inside, self.least[:, np.where(is_inside, start, 0)], 0)
        farther = np.array([np.where(is_after, self.lower[start], 0), np.where(is_before, 1 - self.upper[end], 0)])
        return least[:2] * self.weight**2, least[2] * self.weight, farther * self.weight


def _least_density(density: Piecewise | None, cells: int) -> Floats:
    least = np.full(cells, np.inf if density else 0.0)
    if density:
        fine = density.cut(merged([*density.breaks, *(fmpq(k, cells) for k in range(cells))]))
        np.minimum.at(least, [int((x * cells).floor()) for x in fine.breaks[:-1]], ranges(fine.pieces, fine.widths)[0])
    least[least < 0] = 0
    return least
