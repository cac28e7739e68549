"""The search for a certificate of a stationary mean: an h for which r = f + (Kh - h)/(1 - lam) is nearly constant.

Collocation makes r equal to one `level` at every point of a mesh. The mesh is then refined where r strays.
"""

from functools import partial

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.stationary import Certificate, Residual
from anchorproofs.estimates.estimate import Estimate
from anchorproofs.estimates.first_mesh import first_mesh, most_cells
from anchorproofs.estimates.floats import FloatPiecewise, float_sides, float_strength, locate
from anchorproofs.estimates.mesh import Matrix, Mesh
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.ranges import Floats, float_gap
from anchorproofs.numbers.real import PRECISION, rational

_FITS, _PROPOSALS, _QUICK_FITS, _CORRECTIONS = 24, 8, 3, 3
# What rounding leaves in r, as a share of the size of h/(1 - lam).
_NOISE = 3e-15
# Offsets, in cell widths, of the cuts that close in on a narrow error.
_GRADED = np.array([0, *(side / 3.0**k for side in (-1, 1) for k in range(2, 7))])
_WORK_A_MILLISECOND = 16
_LEAST_WEIGHT = 1e-5
# The operations that factoring the band would take: so many are quick, so many slow, and more are too many.
_QUICK_FACTORING, _SLOW_FACTORING, _MOST_FACTORING = 1e8, 1e9, 5e9
_FEW_STEPS = 40
_MOST_ENTRIES = 3_000**2
# The most products of an entry with a number that one method of iteration may take.
_MOST_ITERATING = 5e8


class Collocation:
    """The search for one certificate. `values` is the latest h on the mesh, and `level` the mean that it suggests."""

    def __init__(self, certificate: Certificate, effort: Effort) -> None:
        self.certificate, self.kernel, self.tolerance = certificate, certificate.kernel, effort.tolerance
        self.target, self.lam = FloatPiecewise(certificate.function), float_strength(self.kernel.weakest)
        self.most = most_cells(self.kernel, effort.work)
        self.mesh = first_mesh(self.target, self.kernel, effort.tolerance, self.most)
        # Where atoms outnumber the cells, r strays most at the atoms.
        breaks = np.concatenate([float_sides(group.bliss)[0].breaks for group in self.kernel.groups])
        self.kinks = np.unique(breaks) if len(breaks) > 2 * self.mesh.cells and not self.kernel.degree else breaks[:0]
        self.deadline = METER.spent + effort.work / _WORK_A_MILLISECOND
        self.solved: Mesh | None = None
        self.values, self.level = np.zeros(0), 0.0

    def estimate(self) -> Estimate:
        """The level is a weighted mean of r, and so is far closer to the truth than r's worst value."""
        self._fit(self.tolerance, _QUICK_FITS)
        return Estimate(self.level, self.stray / 4 + self.noise)

    def certify(self) -> None:
        """Submit better and better proposals, until the certificate is narrow enough or stops narrowing."""
        # With a probe at every kink, the floats miss little, and less room is needed.
        best, allowed, stalls = None, self.tolerance / (2 if len(self.kinks) else 3), 0
        for _ in range(_PROPOSALS):
            self._fit(allowed, _FITS)
            residual = self._submit()
            if best is not None and residual.width > best * fmpq(3, 4):
                stalls += 1
            best = self.certificate.enclosure.width
            if best <= rational(self.tolerance) or stalls == 2 or 3 * residual.unavoidable > best:
                return
            # The probes missed the worst piece of each cell, so it is narrow, and cuts close in on it.
            breaks = np.array([float(x) for x in residual.curve.breaks])
            worst, order = np.zeros(self.mesh.cells, dtype=int), np.argsort(residual.sizes, kind="stable")
            worst[locate(self.mesh.nodes, breaks[:-1])[order]] = order
            errors = residual.sizes[worst] / float_gap(self.kernel.weakest) * self._weights()
            cuts = breaks[worst, None] + self.mesh.widths[:, None] * _GRADED
            if not self._refine(errors, allowed, *cuts[np.argsort(-errors)[: min(4, int((errors > allowed).sum()))]]):
                return

    def _fit(self, allowed: float, passes: int) -> None:
        """Solve and refine, until `stray`, the distance of r from its level between the points, is `allowed`."""
        self.stray = np.inf
        for remaining in reversed(range(passes)):
            points = self.mesh.points
            self.system = LinearSystem(self.mesh.generator(self.kernel, points))
            start = None
            if self.solved and not self.system.is_dense:
                start = (self.solved.read(self.values, points), self.level)
            self.values, self.level = self.system.solve(self.target(points), allowed / 4, start)
            self.solved = self.mesh
            self.noise = _NOISE * (float(np.abs(self.values).max()) / (1 - self.lam) + abs(self.level))
            probes = np.concatenate([self.mesh.probes, self.kinks])
            r = self.mesh.change(self.kernel, self.values, probes) + self.target(probes)
            errors = np.zeros(self.mesh.cells)
            np.maximum.at(errors, locate(self.mesh.nodes, probes), np.abs(r - self.level))
            errors *= self._weights()
            before, self.stray = self.stray, float(errors.max())
            is_rounding = before / 1.1 < self.stray < 300 * self.noise
            if self.stray <= allowed or is_rounding or not remaining:
                break
            if not self._refine(errors, max(allowed * 0.6, self.noise)):
                break

    def _weights(self) -> Floats:
        """The share of an error in each cell that counts. It has a floor, since a wild h spoils its neighbours."""
        weights, nodes = np.ones(self.mesh.cells), self.mesh.nodes
        for low, high, chance in self.certificate.windows:
            weights[(nodes[1:] < float(low)) | (nodes[:-1] > float(high))] = max(2 * float(chance), _LEAST_WEIGHT)
        return weights

    def _refine(self, errors: Floats, allowed: float, *cuts: Floats) -> bool:
        """Whether the mesh could be made finer within the effort."""
        if self.mesh.cells > 0.97 * self.most or METER.spent > self.deadline:
            return False
        finer = self.mesh.refined(errors, allowed, self.most)
        if finer.cells == self.mesh.cells:
            return False
        self.mesh = Mesh(np.concatenate([finer.nodes, *cuts]), finer.degree)
        return True

    def _submit(self) -> Residual:
        """Floats cannot see an error below their rounding, but they can correct one that balls have measured."""
        vectors, level, scale = [self.values], rational(self.level), self.kernel.gap
        noise, gain = self.noise, min(30 * _NOISE / (1 - self.lam), 1e-3)
        while True:
            residual = self.certificate.submit(self.mesh, vectors, level)
            if noise < self.tolerance / 100 or self.stray > 300 * self.noise or len(vectors) > _CORRECTIONS:
                return residual
            with precision(PRECISION):
                measured = [float(residual.curve.at(point) / scale) for point in self.mesh.exact_points()]
            correction, shift = self.system.solve(np.array(measured), self.tolerance / 20)
            vectors.append(correction)
            level, noise = level + rational(shift), noise * gain


class LinearSystem:
    """Finds h and c with generator @ h + f = c and h(0) = 0. The unknown c takes the place of h(0)."""

    def __init__(self, generator: Matrix) -> None:
        self.size = generator.shape[0]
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
        self.factoring = (spans.astype(float) ** 2).sum()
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
        if self.is_dense:
            METER.add(self.size**3 * 3e-8)
            return np.linalg.solve(self.system, side).astype(np.float64)
        from scipy.sparse.linalg import bicgstab, gmres, splu

        def is_solved(solution: Floats) -> bool:
            return bool(np.abs(self.system @ solution - side).max() < allowed)

        iterate = partial(bicgstab, self.system, side, x0=start, rtol=1e-14, atol=allowed)
        METER.add(self.system.nnz * 3e-4 if self.factoring <= _SLOW_FACTORING else 200)
        if self.factoring <= _MOST_FACTORING:
            # The factors fill up most where the chain mixes fast, and a few steps of iteration then do as well.
            if self.factoring > _QUICK_FACTORING:
                solution = np.asarray(iterate(maxiter=_FEW_STEPS)[0], dtype=np.float64)
                if is_solved(solution):
                    return solution
            return np.asarray(splu(self.system.tocsc()).solve(side), dtype=np.float64)
        steps = int(np.clip(_MOST_ITERATING / self.system.nnz, 100, 4_000))
        solution, failed = iterate(maxiter=steps)
        if failed and not is_solved(solution):
            restarts = min(steps // 100, 8)
            solution = gmres(self.system, side, x0=start, rtol=1e-14, atol=allowed, restart=100, maxiter=restarts)[0]
        return np.asarray(solution, dtype=np.float64)
