"""Many populations at once, in floats. Each is a row of uniform blocks, and an atom is a block of no width.

The last axis of every array runs over the populations. A point may have any axes before that one.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anchorproofs.chains.populations import Population
from anchorproofs.estimates.floats import Indices
from anchorproofs.estimates.moves import gauss
from anchorproofs.numbers.ranges import Floats

# A law as points and their chances, along the first axis.
Quadrature = tuple[Floats, Floats]
_MOST_KEPT = 16
# Where densities are added up, a narrower block counts as an atom, or its height would swamp the others.
_THINNEST = 1e-9


@dataclass(frozen=True, eq=False)
class Blocks:
    """Row k holds the k-th block from the left. The blocks do not overlap, and their masses add up to 1.

    `disjoint` and `draws` also take blocks that overlap, in any order.
    """

    low: Floats
    high: Floats
    mass: Floats

    @staticmethod
    def near(population: Population) -> Blocks:
        """One population. Betas, and the lighter of many atoms or blocks, are smoothed into a histogram."""
        parts = population.parts
        heaviest = sorted(parts.atoms, key=lambda atom: -float(atom[1]))[:_MOST_KEPT]
        atoms = {float(x): float(weight) for x, weight in heaviest}
        for start, end, weight in parts.blocks:
            if float(start) == float(end):
                atoms[float(end)] = atoms.get(float(end), 0) + float(weight)
        ends = [0.0, 1.0, *atoms, *(float(end) for block in parts.blocks[:_MOST_KEPT] for end in block[:2])]
        if parts.betas or max(len(parts.atoms), len(parts.blocks)) > _MOST_KEPT:
            grid, shares = np.sin(np.linspace(0, np.pi / 2, 2_000)) ** 2, np.linspace(0, 1, 17)
            ends += [*shares, *np.interp(shares[1:-1], population.float_cdf(grid), grid)]
        edges = np.unique(ends)
        jumps, levels = np.array([atoms.get(x, 0) for x in edges.tolist()]), population.float_cdf(edges)
        masses = np.diff(np.column_stack([levels - jumps, levels]).ravel(), prepend=0)[1:]
        twice, kept = np.repeat(edges, 2), masses > 1e-13
        low, high = np.append(twice[0], twice[1:-1]), twice[1:]
        return Blocks(low[kept, None], high[kept, None], masses[kept, None] / masses[kept].sum())

    def repeated(self, count: int) -> Blocks:
        return Blocks(*(np.repeat(part, count, axis=1) for part in (self.low, self.high, self.mass)))

    def disjoint(self) -> Blocks:
        """The same law, in blocks that run from left to right and do not overlap."""
        if self.is_discrete:
            order = np.argsort(self.low, axis=0, kind="stable")
            points = np.take_along_axis(self.low, order, 0)
            return Blocks(points, points, np.take_along_axis(self.mass, order, 0))
        is_atom = self.high - self.low < _THINNEST
        height = np.where(is_atom, 0, self.mass / np.maximum(self.high - self.low, _THINNEST))
        columns = (
            (self.low, np.where(is_atom, self.low, self.high)),
            (height, -height),
            (is_atom * self.mass, 0 * height),
        )
        ends, rises, atoms = map(np.concatenate, columns)
        # An atom's two ends are equal, so the gap that follows the first of them has no width, and takes its mass.
        order = np.argsort(ends, axis=0, kind="stable")
        ends, rises, atoms = (np.take_along_axis(part, order, 0) for part in (ends, rises, atoms))
        mass = np.maximum(np.cumsum(rises, axis=0)[:-1], 0) * np.diff(ends, axis=0) + atoms[:-1]
        return Blocks(ends[:-1], ends[1:], mass / mass.sum(axis=0))

    @cached_property
    def is_discrete(self) -> bool:
        return bool((self.low == self.high).all())

    @cached_property
    def ends(self) -> Floats:
        return self.low if self.is_discrete else np.concatenate([self.low, self.high])

    @cached_property
    def mean(self) -> Floats:
        return np.sum(self.mass * (self.low + self.high) / 2, axis=0)

    @cached_property
    def median(self) -> Floats:
        return (self.quantile(np.array([0.5 - 1e-15])) + self.quantile(np.array([0.5 + 1e-15]))) / 2

    @cached_property
    def fixed_point(self) -> Floats:
        """By Newton's method, which is safe since the drift's slope is between -1 and -1/2."""
        x = self.mean
        for _ in range(7):
            level = self.cdf(x)
            x = x + self.drift(x) / (level**2 + (1 - level) ** 2)
        return x

    def cdf(self, x: Floats) -> Floats:
        return np.sum(rows(self.mass, x) * (1 - self._shares(x)[1]), axis=0)

    def quantile(self, level: Floats) -> Floats:
        before, low, high, mass = (rows(part, level) for part in (self._outside[0], self.low, self.high, self.mass))
        points = low + (high - low) * np.clip((level - before) / mass, 0, 1)
        return np.max(np.where(before < level, points, self.low[0]), axis=0)

    def social_cost(self, x: Floats) -> Floats:
        low, high, (below, _) = rows(self.low, x), rows(self.high, x), self._shares(x)
        inside = (high - low) * (below**2 + (1 - below) ** 2) / 2
        return np.sum(rows(self.mass, x) * (inside + np.abs(x - np.clip(x, low, high))), axis=0)

    def drift(self, x: Floats) -> Floats:
        points, chances = self.medians(x, 2)
        return np.sum(chances * (points - x), axis=0)

    def medians(self, x: Floats, order: int) -> Quadrature:
        """The law of med(x, U, V), with so many Gauss points in each block on each side of x."""
        low, high, mass, *outside = (rows(part, x) for part in (self.low, self.high, self.mass, *self._outside))
        shares = self._shares(x)
        if self.is_discrete:
            points = np.broadcast_to(low, shares[0].shape)
            chances = mass * (shares[0] * (2 * outside[0] + mass) + shares[1] * (2 * outside[1] + mass))
        else:
            sides = [(low, high - low, shares[0], outside[0]), (high, low - high, shares[1], outside[1])]
            terms = [(*side, s, weight) for side in sides for s, weight in zip(*gauss(order), strict=True)]
            points = np.concatenate([end + span * share * s for end, span, share, _, s, _ in terms])
            chances = np.concatenate([2 * w * mass * f * (beyond + mass * f * s) for _, _, f, beyond, s, w in terms])
        stay = 1 - chances.sum(axis=0, keepdims=True)
        return np.concatenate([points, np.broadcast_to(x, stay.shape)]), np.concatenate([chances, stay])

    def draws(self, cuts: Floats, order: int) -> tuple[Floats, Floats, Indices]:
        """The law of U, with so many Gauss points between any two of `cuts` in each block, and each point's block."""
        if self.is_discrete:
            return self.low, self.mass, np.arange(len(self.mass))[:, None]
        shares = np.sort(np.concatenate([self._shares(cuts)[0], np.ones_like(self.mass)[:, None]], axis=1), axis=1)
        steps = np.diff(shares, axis=1, prepend=0)
        fractions, weights = (part[:, None, None, None] for part in gauss(order))
        points = self.low[:, None] + (self.high - self.low)[:, None] * (shares - steps * fractions)
        points, chances = (part.reshape(-1, part.shape[-1]) for part in (points, self.mass[:, None] * steps * weights))
        # Most cuts miss most blocks. The points that they leave without mass are dropped.
        kept = np.argsort(chances == 0, axis=0, kind="stable")[: (chances != 0).sum(axis=0).max()]
        block = kept // shares.shape[1] % len(self.mass)
        return np.take_along_axis(points, kept, 0), np.take_along_axis(chances, kept, 0), block

    @cached_property
    def _outside(self) -> tuple[Floats, Floats]:
        """The mass to the left of each block, and to the right."""
        return np.cumsum(self.mass, axis=0) - self.mass, np.cumsum(self.mass[::-1], axis=0)[::-1] - self.mass

    def _shares(self, x: Floats) -> tuple[Floats, Floats]:
        """The share of each block that is below x, and the share that is above."""
        low, high = rows(self.low, x), rows(self.high, x)
        if self.is_discrete:
            return (low < x).astype(float), (high > x).astype(float)
        width = np.maximum(high - low, 1e-300)
        return np.clip((x - low) / width, 0, 1), np.clip((high - x) / width, 0, 1)


def rows(table: Floats, beside: Floats) -> Floats:
    """The table, with its first axis moved out past every axis of `beside`."""
    return table.reshape(len(table), *[1] * (beside.ndim + 1 - table.ndim), *table.shape[1:])
