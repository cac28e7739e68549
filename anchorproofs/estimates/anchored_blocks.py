"""Many populations at once with their anchoring strengths, in floats.

A person with the strength L moves the share A = 1 - L of the way from x to their bliss point. The step from x is
med(0, A(U - x), A'(V - x)). It is measured in units of the pace E min(A, A'), which is 1 - lam where all have one lam.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from anchorproofs.chains.populations import Grouped
from anchorproofs.estimates.blocks import Blocks, Quadrature, rows
from anchorproofs.numbers.ranges import Floats

_MOST_STEPS, _CONVERGED = 30, 1e-13


@dataclass(frozen=True, eq=False)
class AnchoredBlocks:
    """Row k of `pulls` is the A of the k-th block of `people`, or its only row is everyone's.

    Those blocks may overlap. `bliss` is the same law of bliss points, in blocks that do not.
    """

    bliss: Blocks
    people: Blocks
    pulls: Floats

    @staticmethod
    def alike(bliss: Blocks, lam: Floats) -> AnchoredBlocks:
        return AnchoredBlocks(bliss, bliss, (1 - lam)[None])

    @staticmethod
    def independent(bliss: Blocks, pulls: Floats, shares: Floats) -> AnchoredBlocks:
        """Groups with these values of A and these shares of the people, and one law of bliss points."""
        low, high, mass = (np.tile(part, (len(pulls), 1)) for part in (bliss.low, bliss.high, bliss.mass))
        pulls, shares = (np.repeat(part, len(bliss.mass), axis=0) for part in (pulls, shares))
        return AnchoredBlocks(bliss, Blocks(low, high, mass * shares), pulls)

    @staticmethod
    def near(population: Grouped) -> AnchoredBlocks:
        groups = [(Blocks.near(one.bliss), float(one.weight), float(1 - one.lam)) for one in population.groups]
        columns = [(law.low, law.high, law.mass * share, 0 * law.mass + pull) for law, share, pull in groups]
        low, high, mass, pulls = (np.concatenate(column) for column in zip(*columns, strict=True))
        return AnchoredBlocks(Blocks.near(population), Blocks(low, high, mass), pulls)

    def repeated(self, count: int) -> AnchoredBlocks:
        return AnchoredBlocks(self.bliss.repeated(count), self.people.repeated(count), np.repeat(self.pulls, count, 1))

    @property
    def is_one_group(self) -> bool:
        return len(self.pulls) == 1

    @cached_property
    def pace(self) -> Floats:
        if self.is_one_group:
            return np.asarray(self.pulls[0])
        return Blocks(self.pulls, self.pulls, self.people.mass).disjoint().drift(0 * self.pulls[0])

    def aims(self, x: Floats, order: int) -> Quadrature:
        """The law of the point toward which the outcome moves from x. It goes the share `pace` of the way.

        In one group, the person nearer to x has the nearer stance, and that point is med(x, U, V).
        """
        if self.is_one_group:
            return self.bliss.medians(x, order)
        people, reach = self.people, rows(self.pulls / self.pace, x)
        low, high = (x + reach * (rows(ends, x) - x) for ends in (people.low, people.high))
        return Blocks(low, high, np.broadcast_to(rows(people.mass, x), low.shape)).disjoint().medians(x, order)

    def cost(self, points: Floats) -> float:
        """The work of putting the stances from these points in order."""
        return 0 if self.is_one_group else 0.15 + points.size * len(self.people.ends) * 6e-5

    @cached_property
    def fixed_point(self) -> Floats:
        """By Newton's method. The drift falls, but its slope may vary greatly, so a step is kept within a bracket."""
        if self.is_one_group:
            return self.bliss.fixed_point
        low, high, x = self.people.low.min(axis=0), self.people.high.max(axis=0), self.bliss.fixed_point
        for _ in range(_MOST_STEPS):
            beside = np.array([x, x + np.where(2 * x < low + high, 1e-8, -1e-8)])
            points, chances = self.aims(beside, 2)
            drift, nearby = np.sum(chances * (points - beside), axis=0)
            low, high = np.where(drift >= 0, x, low), np.where(drift <= 0, x, high)
            step = drift * (beside[1] - x) / (drift - nearby)
            is_inside = (low < x + step) & (x + step < high)
            before, x = x, np.where(np.abs(step) < _CONVERGED, x, np.where(is_inside, x + step, (low + high) / 2))
            if not (np.abs(x - before) > _CONVERGED).any():
                break
        return x
