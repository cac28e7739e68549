"""The chain of each of many populations under a schedule, on the grids of grid_chains.py.

The aims from a node do not depend on the strength. So a round only moves each node's mass a new share of the way.
"""

from copy import copy

import numpy as np

from anchorproofs.chains.update import Rule
from anchorproofs.estimates.blocks import AnchoredBlocks, Blocks, Kernel, rows
from anchorproofs.estimates.grid_chains import GridChains
from anchorproofs.numbers.ranges import Floats

_LEAST_PACE = 1e-6


class ScheduledChains(GridChains):
    """Row k of `strengths` is that of round k in each case, or NaN if it is out of range.

    Each grid suits the strength of its case's `last` round. There is no stationary law, so `excess` is the law itself.
    """

    def __init__(
        self, bliss: Blocks, rule: Rule, strengths: Floats, last: Floats, cuts: Floats, fineness: int, order: int
    ) -> None:
        latest = np.take_along_axis(strengths, last.astype(int)[None], 0)[0]
        kernel = Kernel(AnchoredBlocks.alike(bliss, np.fmin(latest, 1 - _LEAST_PACE)), rule)
        super().__init__(kernel, cuts, fineness, order)
        self.stationary, self._paces = np.zeros_like(self.nodes), 1 - strengths
        aims, self._chances = kernel.aims(self.nodes, order)
        self._ways = aims - self.nodes

    def excess(self, law: Floats, rounds: Floats) -> Floats:
        """The law after so many rounds. A case is carried only as far as its own go."""
        rounds = np.nan_to_num(rounds).round()
        law = rows(law, rounds)
        result = law + np.zeros_like(rounds)
        longest = rounds.reshape(-1, rounds.shape[-1]).max(axis=0)
        grids, cases = copy(self), np.arange(len(longest))
        for done in range(min(int(longest.max()), len(self._paces))):
            if not (is_going := longest[cases] > done).all():
                cases, law = cases[is_going], law[..., is_going]
                grids.edges, grids.nodes = self.edges[:, cases], self.nodes[:, cases]
                grids._ways, grids._chances = self._ways[..., cases], self._chances[..., cases]
            law = grids._next(law, self._paces[done, cases])
            result[..., cases] = np.where(rounds[..., cases] == done + 1, law, result[..., cases])
        return np.where(rounds > len(self._paces), np.nan, result)

    def _next(self, law: Floats, pace: Floats) -> Floats:
        """The law after one round at this pace."""
        points, chances = (part.reshape(-1, len(pace)) for part in (self.nodes + pace * self._ways, self._chances))
        masses = rows(chances, law[0]) * np.concatenate([law] * len(self._ways))
        return self.law(rows(points, law[0]), masses) + 0 * pace
