"""Continuous piecewise polynomials in floats, and one round of the chain as a matrix on them."""

from __future__ import annotations

from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from flint import fmpq
from numpy.lib.stride_tricks import sliding_window_view

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.interpolation import Partition, lobatto
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.estimates.floats import Indices, float_strength, locate
from anchorproofs.estimates.moves import moves
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import rational

DENSE_SIZE, _MOST_DENSE = 500, 3_000
_CLOSEST = 2.0**-42
_CHUNK = 40_000
# A dense array, or a sparse one if it is large and mostly empty.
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
        order = 4.0
        if self.degree < 5:
            # At a low degree the cells may run out first, so they go where the error is greatest.
            order, allowed = 1.5, max(allowed, errors.max() / 12)
        excess = np.minimum(errors / allowed, 1e30)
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
        cell, twice = self._placed(points[:, None])
        series = (sliding_window_view(values, self.degree + 1)[:: self.degree] @ _nodal(self.degree).T).T
        # Clenshaw's recurrence.
        later, last = series[-1][cell], np.zeros(len(cell))
        for row in series[-2:0:-1]:
            later, last = row[cell] + twice[:, 0] * later - last, later
        at_points: Floats = series[0][cell] + twice[:, 0] * later / 2 - last
        return at_points

    def generator(self, kernel: Kernel, points: Floats) -> Matrix:
        """The matrix that gives (Kh - h)/(1 - lam_min) at `points`."""
        matrices = [self._generator(kernel, chunk) for chunk in self._chunks(kernel, points)]
        if all(isinstance(matrix, np.ndarray) for matrix in matrices):
            return np.concatenate(matrices)
        from scipy.sparse import csr_array, vstack

        return vstack(list(map(csr_array, matrices)), format="csr")

    def change(self, kernel: Kernel, values: Floats, points: Floats) -> Floats:
        """(Kh - h)/(1 - lam_min) at `points` for one h, with no matrix."""
        changes = []
        for x in self._chunks(kernel, points):
            own, total = self.read(values, x), np.zeros(len(x))
            for row, y, chances in moves(kernel, x, self.nodes, self.degree):
                METER.add(0.1 + y.size * self.degree * 1e-5)
                gains = self.read(values, y.ravel()).reshape(y.shape) - own[row, None]
                total += np.bincount(row, (gains * chances).sum(axis=1), len(x))
            changes.append(total)
        return np.concatenate(changes) / (1 - float_strength(kernel.weakest))

    def _chunks(self, kernel: Kernel, points: Floats) -> list[Floats]:
        per_point = kernel.breaks + (self.cells * len(kernel.groups) if kernel.degree else 0)
        return np.array_split(points, min(1 + len(points) * per_point // _CHUNK, len(points)))

    def _generator(self, kernel: Kernel, x: Floats) -> Matrix:
        blocks, moved = [], np.zeros(len(x))
        for row, y, chances in moves(kernel, x, self.nodes, self.degree):
            blocks.append(self._block(row, y, chances))
            moved += np.bincount(row, chances.sum(axis=1), len(x))
        blocks.append(self._block(np.arange(len(x)), x[:, None], -moved[:, None]))
        return self._matrix(len(x), blocks) / (1 - float_strength(kernel.weakest))

    def _placed(self, y: Floats) -> tuple[Indices, Floats]:
        """The cell of each line of `y`, and its points on a scale that runs from -2 to 2 there."""
        cell = locate(self.nodes, y[:, y.shape[1] // 2])
        return cell, np.clip((y - self.nodes[cell, None]) * (4 / self.widths)[cell, None] - 2, -2, 2)

    def _block(self, row: Indices, y: Floats, weights: Floats) -> _Block:
        """Weighted sums of the Chebyshev polynomials over each run of lines of `y` that share a row and a cell."""
        cell, twice = self._placed(y)
        runs = np.flatnonzero(np.diff(row * self.cells + cell, prepend=-1))
        moments = np.empty((self.degree + 1, len(runs)))
        previous, current = weights * twice / 2, weights + np.zeros_like(y)
        for k in range(self.degree + 1 if len(runs) else 0):
            moments[k] = np.add.reduceat(current.ravel(), runs * y.shape[1])
            previous, current = current, twice * current - previous
        METER.add(y.size * self.degree * 5e-6)
        return row[runs], cell[runs] * self.degree, moments.T @ _nodal(self.degree)

    def _matrix(self, height: int, blocks: list[_Block]) -> Matrix:
        size, span = len(self.points), np.arange(self.degree + 1)
        rows = np.concatenate([np.repeat(row, len(span)) for row, _, _ in blocks])
        columns = np.concatenate([(first[:, None] + span).ravel() for _, first, _ in blocks])
        values = np.concatenate([value.ravel() for _, _, value in blocks])
        METER.add(0.2 + len(values) * 6e-5)
        if size <= DENSE_SIZE or (size <= _MOST_DENSE and 4 * len(values) > height * size):
            return np.bincount(rows * size + columns, values, height * size).reshape(height, size)
        from scipy.sparse import csr_array

        return csr_array((values, (rows, columns)), shape=(height, size))
