"""Continuous piecewise polynomials in floats, and one round of the chain as a matrix on them."""

from __future__ import annotations

from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.interpolation import Partition, lobatto
from anchorproofs.bounds.rounds import Round
from anchorproofs.estimates.floats import Indices, float_strength, locate
from anchorproofs.estimates.moves import moves
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import rational

DENSE_SIZE = 900
_CLOSEST = 2.0**-42
_CHUNK = 200_000
# A dense array, or a sparse one above DENSE_SIZE unknowns.
Matrix = Any
_Block = tuple[Indices, Indices, Floats]


@cache
def _nodal(degree: int) -> Floats:
    """Turns the values of the Chebyshev polynomials at a point into those of the Lagrange basis."""
    return np.linalg.inv(np.polynomial.chebyshev.chebvander(2 * lobatto(degree) - 1, degree)).astype(np.float64)


class Mesh(Partition):
    """A function on the mesh is the vector of its values at `points`."""

    def __init__(self, nodes: Floats, degree: int) -> None:
        inner = np.unique(nodes[(nodes > _CLOSEST) & (nodes < 1 - _CLOSEST)])
        super().__init__(np.concatenate([[0.0], inner[np.diff(inner, prepend=0) > _CLOSEST], [1.0]]), degree)
        self.widths = np.diff(self.nodes)
        self.points = np.append(self._spread(lobatto(degree)[:-1]), 1.0)

    @property
    def probes(self) -> Floats:
        """Up to four points in each cell, between `points`, where an error would show."""
        middles = (lobatto(self.degree)[1:] + lobatto(self.degree)[:-1]) / 2
        return self._spread(middles[np.unique(np.linspace(0, self.degree - 1, 4).round().astype(int))])

    def exact_points(self) -> list[fmpq]:
        """`points`, without the rounding."""
        nodes = [rational(node) for node in self.nodes.tolist()]
        fractions = [rational(t) for t in lobatto(self.degree)[:-1].tolist()]
        return [*(a + (b - a) * t for a, b in pairwise(nodes) for t in fractions), nodes[-1]]

    def _spread(self, fractions: Floats) -> Floats:
        return np.ravel(self.nodes[:-1, None] + self.widths[:, None] * fractions)

    def refined(self, errors: Floats, allowed: float, most: int) -> Mesh:
        """Split the cells whose error is over `allowed`, worst first, to `most` cells at the most."""
        order = 1.5 if self.degree < 5 else 4.0
        # At a low degree the cells may run out first, so they go where the error is greatest.
        excess = np.minimum(errors / (max(allowed, errors.max() / 12) if self.degree < 5 else allowed), 1e30)
        while True:
            parts = np.where(excess > 1, np.clip(np.round(excess ** (1 / order)), 2, 4), 1).astype(int)
            if parts.sum() <= max(most, self.cells):
                break
            excess /= 2
        cuts = [(self.nodes[:-1] + self.widths * k / parts)[parts > k] for k in range(4)]
        return Mesh(np.concatenate(cuts), self.degree)

    def interpolation(self, points: Floats) -> Matrix:
        """The matrix that evaluates a function at `points`."""
        return self._matrix(len(points), [self._block(np.arange(len(points)), points[:, None], np.ones((1, 1)))])

    def read(self, values: Floats, points: Floats) -> Floats:
        """A function on the mesh, at other points."""
        _, first, weights = self._block(np.arange(len(points)), points[:, None], np.ones((1, 1)))
        found: Floats = (weights * values[first[:, None] + np.arange(self.degree + 1)]).sum(axis=1)
        return found

    def generator(self, chain: Round, points: Floats) -> Matrix:
        """The matrix that gives (Kh - h)/(1 - lam_min) at `points`."""
        per_point = chain.breaks + (self.cells * len(chain.groups) if chain.degree else 0)
        chunks = np.array_split(points, 1 + len(points) * per_point // _CHUNK)
        matrices = [self._generator(chain, chunk) for chunk in chunks]
        if len(self.points) <= DENSE_SIZE:
            return np.concatenate(matrices)
        from scipy.sparse import vstack

        return vstack(matrices, format="csr")

    def _generator(self, chain: Round, x: Floats) -> Matrix:
        blocks, moved = [], np.zeros(len(x))
        for row, y, chances in moves(chain, x, self.nodes, self.degree):
            blocks.append(self._block(row, y, chances))
            moved += np.bincount(row, chances.sum(axis=1), len(x))
        blocks.append(self._block(np.arange(len(x)), x[:, None], -moved[:, None]))
        return self._matrix(len(x), blocks) / (1 - float_strength(chain.weakest))

    def _block(self, row: Indices, y: Floats, weights: Floats) -> _Block:
        """Weighted sums of the basis over each line of `y`, whose points share a cell."""
        cell = locate(self.nodes, y[:, y.shape[1] // 2])
        twice = np.clip(4 * (y - self.nodes[cell, None]) / self.widths[cell, None] - 2, -2, 2)
        moments = np.empty((self.degree + 1, len(row)))
        ones = np.ones(y.shape[1])
        previous, current = weights * twice / 2, weights + np.zeros_like(y)
        for k in range(self.degree + 1):
            moments[k] = current @ ones
            previous, current = current, twice * current - previous
        return row, cell * self.degree, moments.T @ _nodal(self.degree)

    def _matrix(self, height: int, blocks: list[_Block]) -> Matrix:
        size, span = len(self.points), np.arange(self.degree + 1)
        rows = np.concatenate([np.repeat(row, len(span)) for row, _, _ in blocks])
        columns = np.concatenate([(first[:, None] + span).ravel() for _, first, _ in blocks])
        values = np.concatenate([value.ravel() for _, _, value in blocks])
        METER.add(0.2 + len(values) * 6e-5)
        if size <= DENSE_SIZE:
            return np.bincount(rows * size + columns, values, height * size).reshape(height, size)
        from scipy.sparse import csr_array

        return csr_array((values, (rows, columns)), shape=(height, size))
