"""The chain of each of many populations, as one small matrix in floats.

A move that lands between the nodes is shared among three of them, in the way that keeps its mean and its variance. So
some "chances" are negative, and two atoms have exact first and second moments. The cells end at the atoms and at the
points of the case, where functions bend, and they crowd toward theta, where the mass is when steps are short.
"""

import numpy as np

from anchorproofs.estimates.blocks import Kernel, expectation, fixed_point, rows
from anchorproofs.numbers.meter import METER
from anchorproofs.numbers.ranges import Floats

_MOST_DOUBLINGS, _MOST_ENDS = 24, 16


class GridChains:
    """The chains on their grids. A law is an array over the nodes, then any other axes, then the populations."""

    def __init__(self, kernel: Kernel, cuts: Floats, fineness: int, order: int) -> None:
        self.edges = _edges(kernel, cuts, fineness)
        # The nodes are the edges and the middles of the cells.
        twice = np.repeat(self.edges, 2, axis=0)
        self.nodes = (twice[:-1] + twice[1:]) / 2

        size, count = self.nodes.shape
        METER.add(0.3 + count * size**2 * 2.5e-5 + kernel.cost(self.nodes))
        aims, chances = kernel.aims(self.nodes, order)
        moves = self.law(self.nodes + kernel.pace * (aims - self.nodes), chances)
        # Entry [b, j, i] is the chance of a move from node i to node j.
        self._matrix = moves.transpose(2, 0, 1)
        try:
            stationary = np.linalg.solve(np.eye(size) + 1 - self._matrix, np.ones((count, size, 1)))
        except np.linalg.LinAlgError:
            stationary = np.full((count, size, 1), np.nan)
        self.stationary: Floats = stationary[:, :, 0].T.astype(np.float64)
        self._powers: list[Floats] = []

    def law(self, points: Floats, chances: Floats) -> Floats:
        """The law on the nodes that stands for these points and chances."""
        points, chances = np.broadcast_arrays(_in_the_unit_interval(points), chances)
        METER.add(0.05 + points.size * 7e-5)
        (size, count), others = self.nodes.shape, points.shape[1:-1]
        # The populations go first, and their grids are laid end to end. One search then serves them all, and it is
        # quick, since each point is near the last.
        points, chances = (
            np.ascontiguousarray(part.reshape(len(part), -1, count).transpose(2, 0, 1)) for part in (points, chances)
        )
        grid, edges, columns = np.arange(count)[:, None, None], self.edges.T.ravel(), points.shape[2]
        shifted = (self.edges + 2.0 * np.arange(count)).T.ravel()
        cell = np.interp(points + 2.0 * grid, shifted, np.arange(len(edges))).astype(int)
        cell = np.minimum(cell, (grid + 1) * len(self.edges) - 2)
        s = ((points - edges[cell]) / np.maximum(edges[1:] - edges[:-1], 1e-300)[cell]).clip(0, 1)
        # A grid has twice as many nodes as edges, less one.
        places = (2 * cell - grid) * columns + np.arange(columns) + columns * np.arange(3)[:, None, None, None]
        middle = 2 * chances * s * (1 - s)
        masses = np.array([chances * (1 - s) - middle, 2 * middle, chances * s - middle])
        law = np.bincount(places.ravel(), masses.ravel(), count * size * columns).astype(float, copy=False)
        return law.reshape(count, size, columns).transpose(1, 2, 0).reshape(size, *others, count)

    def excess(self, law: Floats, rounds: Floats) -> Floats:
        """The law after so many rounds, less the stationary law."""
        rounds = np.clip(np.nan_to_num(rounds), 0, 2**_MOST_DOUBLINGS - 1).round()
        law = rows(law, rounds)
        excess = law - rows(self.stationary, law[0]) + np.zeros_like(rounds)
        for k in range(int(rounds.max()).bit_length()):
            excess = np.where(rounds // 2**k % 2, self._advanced(excess, k), excess)
        return excess

    def mean(self, law: Floats) -> Floats:
        return expectation(rows(self.nodes, law[0]), law)

    def distance(self, rounds: Floats) -> Floats:
        """d_mix. It is reached from 0 or from 1, since a round keeps order whatever the strengths."""
        return self._farther(self.excess(self._from_the_ends, rounds))

    def mixing_time(self, eps: Floats, is_smooth: bool) -> Floats:
        """t_mix. If `is_smooth`, the time at which d_mix would cross eps if it fell steadily within each round."""
        start = self.excess(self._from_the_ends, 0 * eps)
        digits = 0
        while digits < _MOST_DOUBLINGS and (self._farther(self._advanced(start, digits)) > eps).any():
            digits += 1
        # The last round that is farther than eps, one binary digit at a time.
        excess, last = start, 0 * eps
        for k in reversed(range(digits)):
            later = self._advanced(excess, k)
            is_far = self._farther(later) > eps
            excess, last = np.where(is_far, later, excess), np.where(is_far, last + 2**k, last)
        before, after = self._farther(excess), self._farther(self._advanced(excess, 0))
        share = np.log(before / eps) / np.log(before / after) if is_smooth else 1
        return np.where(self._farther(start) > eps, last + share, 0)

    def _farther(self, excess: Floats) -> Floats:
        """The greater W1 distance from O of the chains from 0 and from 1. By order, each is a gap of two means."""
        return np.abs(self.mean(excess)).max(axis=0)

    @property
    def _from_the_ends(self) -> Floats:
        return self.law(self.edges[None, [0, -1]], np.ones(1))

    def _advanced(self, excess: Floats, k: int) -> Floats:
        """The excess after 2^k more rounds."""
        # With the stationary law taken out, powers shrink to 0 and keep their relative accuracy.
        self._powers = self._powers or [self._matrix - self.stationary.T[:, :, None]]
        while len(self._powers) <= k:
            METER.add(self._powers[0].size * 4e-6)
            self._powers.append(self._powers[-1] @ self._powers[-1])
        METER.add(0.03 + excess.size * 2e-5)
        columns = np.moveaxis(excess.reshape(len(excess), -1, excess.shape[-1]), -1, 0)
        return np.moveaxis(self._powers[k] @ columns, 0, -1).reshape(excess.shape)


def _edges(kernel: Kernel, cuts: Floats, fineness: int) -> Floats:
    """The ends of the cells, in order. Near theta their distance is set by the spread of the stationary law."""
    theta = fixed_point(kernel.population, kernel.rule)
    aims, chances = kernel.aims(theta, 2)
    spread = np.sqrt(kernel.pace * expectation((aims - theta) ** 2, chances)) / 2 + 1e-12
    steps = np.arange(1, fineness)[:, None] / fineness
    edges = [np.array([np.zeros_like(theta), theta, np.ones_like(theta)]), cuts]
    edges += [theta + spread * np.sinh(np.arcsinh((end - theta) / spread) * steps) for end in (0, 1)]
    if len(kernel.population.bliss.ends) <= _MOST_ENDS:
        edges.append(kernel.population.bliss.ends)
    return np.sort(_in_the_unit_interval(np.concatenate(edges)), axis=0)


def _in_the_unit_interval(points: Floats) -> Floats:
    """The nearest points of [0, 1], with 0 for a NaN."""
    return np.fmin(np.fmax(points, 0), 1)
