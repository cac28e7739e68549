"""The linear system of a collocation, in floats. A poor solution costs width, never truth."""

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.estimates.mesh import Matrix
from anchorproofs.numbers.ranges import Floats

# The most operations that factoring the band may take. Past this, iteration is cheaper.
_MOST_FACTORING = 1e9
_MOST_ENTRIES = 3_000**2
# The most products of an entry with a number that one method of iteration may take.
_MOST_ITERATING = 5e8


class LinearSystem:
    """Finds h and c with generator @ h + f = c and h(0) = 0. The unknown c takes the place of h(0)."""

    def __init__(self, generator: Matrix) -> None:
        self.size, self.iterates = generator.shape[0], False
        if not isinstance(generator, np.ndarray) and self.size**2 < min(10 * generator.nnz, _MOST_ENTRIES):
            generator = generator.toarray()
        self.is_dense = isinstance(generator, np.ndarray)
        if self.is_dense:
            generator[:, 0] = -1
            self.system = generator
            return
        from scipy import sparse

        # Short steps make a narrow band, which factors cheaply. Long steps mix fast, which suits iteration.
        starts = np.minimum(generator.indptr[:-1], generator.nnz - 1)
        spans = np.maximum.reduceat(generator.indices, starts) - np.minimum.reduceat(generator.indices, starts)
        self.iterates = (spans.astype(float) ** 2).sum() > _MOST_FACTORING
        self.system = sparse.hstack([sparse.csr_array(-np.ones((self.size, 1))), generator[:, 1:]], format="csr")

    def solve(self, target: Floats, allowed: float, start: tuple[Floats, float] | None = None) -> tuple[Floats, float]:
        """Iteration starts from `start`, and stops at a residual of `allowed`. A failure gives 0."""
        try:
            with np.errstate(all="ignore"):
                solution = self._solution(-target, allowed, start and np.append(start[1], start[0][1:]))
        except (np.linalg.LinAlgError, RuntimeError):
            solution = np.zeros(self.size)
        if not np.abs(solution).max() < 1e100:
            solution = np.zeros(self.size)
        return np.append(0.0, solution[1:]), float(solution[0])

    def _solution(self, side: Floats, allowed: float, start: Floats | None) -> Floats:
        METER.add(self.size**3 * 3e-8 if self.is_dense else 200 if self.iterates else self.system.nnz * 3e-4)
        if self.is_dense:
            return np.linalg.solve(self.system, side).astype(np.float64)
        from scipy.sparse.linalg import bicgstab, gmres, splu

        if not self.iterates:
            return np.asarray(splu(self.system.tocsc()).solve(side), dtype=np.float64)
        steps = int(np.clip(_MOST_ITERATING / self.system.nnz, 100, 4_000))
        solution, failed = bicgstab(self.system, side, x0=start, rtol=1e-14, atol=allowed, maxiter=steps)
        if failed and not np.abs(self.system @ solution - side).max() < allowed:
            restarts = min(steps // 100, 8)
            solution = gmres(self.system, side, x0=start, rtol=1e-14, atol=allowed, restart=100, maxiter=restarts)[0]
        return np.asarray(solution, dtype=np.float64)
