"""The chain of each of many populations, as one small matrix in floats.

A move that lands between the nodes is shared among three of them, in the way that keeps its mean and its variance. So
some "chances" are negative, and two atoms have exact first and second moments. The cells end at the atoms and at the
points of the case, where functions bend, and they crowd toward theta, where the mass is when steps are short.
"""

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.estimates.anchored_blocks import AnchoredBlocks
from anchorproofs.estimates.blocks import rows
from anchorproofs.numbers.ranges import Floats

_MOST_DOUBLINGS = 24


class GridChains:
    """A law is an array over the nodes, then any other axes, then the populations."""

    def __init__(self, population: AnchoredBlocks, cuts: Floats, fineness: int, order: int) -> None:
        theta, pace = population.fixed_point, population.pace
        points, chances = population.aims(theta, 2)
        spread = np.sqrt(pace * np.sum(chances * (points - theta) ** 2, axis=0)) / 2 + 1e-12
        steps = np.arange(1, fineness)[:, None] / fineness
        graded = [theta + spread * np.sinh(np.arcsinh((end - theta) / spread) * steps) for end in (0, 1)]
        ends = population.bliss.ends[: 16 * (len(population.bliss.ends) <= 16)]
        edges = np.concatenate([[0 * theta, theta, 0 * theta + 1], *graded, ends, cuts])
        self.edges = np.sort(np.clip(np.nan_to_num(edges), 0, 1), axis=0)
        twice = np.repeat(self.edges, 2, axis=0)
        self.nodes = (twice[:-1] + twice[1:]) / 2

        size = len(self.nodes)
        METER.add(0.3 + len(theta) * size**2 * 2.5e-5 + population.cost(self.nodes))
        points, chances = population.aims(self.nodes, order)
        moves = self.law(self.nodes + pace * (points - self.nodes), chances)
        # Entry [b, j, i] is the chance of a move from node i to node j.
        kernel = np.ascontiguousarray(np.moveaxis(moves, -1, 0))
        try:
            stationary = np.linalg.solve(np.eye(size) + 1 - kernel, np.ones((len(theta), size, 1)))
        except np.linalg.LinAlgError:
            stationary = np.full((len(theta), size, 1), np.nan)
        self.stationary: Floats = stationary[:, :, 0].T.astype(np.float64)
        # With the stationary law taken out, powers shrink to 0 and keep their relative accuracy.
        self._powers = [kernel - stationary]

    def law(self, points: Floats, chances: Floats) -> Floats:
        """The law on the nodes that stands for these points and chances."""
        points, chances = np.broadcast_arrays(np.clip(np.nan_to_num(points), 0, 1), chances)
        METER.add(0.05 + points.size * 7e-5)
        count, cells = self.edges.shape[1], len(self.edges) - 1
        # The grids are laid end to end, so that one search serves them all.
        shifts, offsets = 2.0 * np.arange(count), (cells + 1) * np.arange(count)
        after = np.searchsorted((self.edges + shifts).T.ravel(), points + shifts, side="right")
        cell = np.minimum(after - 1 - offsets, cells - 1)
        edges = self.edges.T.ravel()
        left, right = edges[cell + offsets], edges[cell + offsets + 1]
        s = np.clip((points - left) / np.maximum(right - left, 1e-300), 0, 1)
        columns = points[0].size
        index = (2 * cell * columns + np.arange(columns).reshape(points.shape[1:])).ravel()
        shares = ((1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1))
        masses = np.concatenate([(chances * share).ravel() for share in shares])
        places = np.concatenate([index, index + columns, index + 2 * columns])
        found: Floats = np.bincount(places, masses, len(self.nodes) * columns).astype(float, copy=False)
        return found.reshape(-1, *points.shape[1:])

    def excess(self, law: Floats, rounds: Floats) -> Floats:
        """The law after so many rounds, less the stationary law."""
        rounds = np.clip(np.nan_to_num(rounds), 0, 2**_MOST_DOUBLINGS - 1).round()
        law = rows(law, rounds)
        found = law - rows(self.stationary, law[0]) + 0 * rounds
        for k in range(int(rounds.max()).bit_length()):
            found = np.where(rounds // 2**k % 2, self._advanced(found, k), found)
        return found

    def mean(self, law: Floats) -> Floats:
        return np.sum(law * rows(self.nodes, law[0]), axis=0)

    def distance(self, rounds: Floats) -> Floats:
        """d_mix. It is reached from 0 or from 1, since the update is monotone whatever the strengths."""
        return np.abs(self.mean(self.excess(self._from_the_ends, rounds))).max(axis=0)

    def mixing_time(self, eps: Floats, is_smooth: bool) -> Floats:
        """t_mix. If `is_smooth`, the time at which d_mix would cross eps if it fell steadily within each round."""

        def is_far(excess: Floats) -> Floats:
            return 1.0 * (np.abs(self.mean(excess)).max(axis=0) > eps)

        start = excess = self.excess(self._from_the_ends, 0 * eps)
        most = next((k for k in range(_MOST_DOUBLINGS) if not is_far(self._advanced(start, k)).any()), _MOST_DOUBLINGS)
        last = 0 * eps
        for k in reversed(range(most)):
            later = self._advanced(excess, k)
            far = is_far(later)
            excess, last = np.where(far, later, excess), last + far * 2**k
        before, after = (np.abs(self.mean(law)).max(axis=0) for law in (excess, self._advanced(excess, 0)))
        share = np.log(before / eps) / np.log(before / after) if is_smooth else 1
        return np.where(is_far(start), last + share, 0)

    @property
    def _from_the_ends(self) -> Floats:
        return self.law(self.edges[None, [0, -1]], np.ones(1))

    def _advanced(self, excess: Floats, k: int) -> Floats:
        """After 2^k more rounds."""
        while len(self._powers) <= k:
            METER.add(self._powers[0].size * 4e-6)
            self._powers.append(self._powers[-1] @ self._powers[-1])
        METER.add(0.03 + excess.size * 2e-5)
        columns = np.moveaxis(excess.reshape(len(excess), -1, excess.shape[-1]), -1, 0)
        return np.moveaxis(self._powers[k] @ columns, 0, -1).reshape(excess.shape)
