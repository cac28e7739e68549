"""Stationary expectations, with a certificate.

For any bounded h, Kh - h has mean zero under the stationary law. So with r = f + (Kh - h)/(1 - lam),

    min r <= E f(O) <= max r.

Floats look for an h that makes r nearly constant. Then r is computed in balls, piece by piece, and its
range is bounded. Only that last step is trusted, and it does not weaken as lam nears 1.
"""

from collections.abc import Callable

import numpy as np
from flint import ctx, fmpq

from anchorproofs.model.piecewise import Piecewise
from anchorproofs.model.polynomials import rational_form
from anchorproofs.model.ranges import Floats, ranges
from anchorproofs.model.real import Real, between, rational
from anchorproofs.numeric.effort import Effort
from anchorproofs.numeric.floats import FloatPiecewise, locate
from anchorproofs.numeric.mesh import DENSE_SIZE, Matrix, Mesh
from anchorproofs.numeric.moves import Moves
from anchorproofs.numeric.seeds import first_mesh, most_cells
from anchorproofs.numeric.transfer import transfer

_FITS, _PROOFS, _GUESSES = 24, 5, 3
# What floats leave in the residual, as a share of the size of h/(1 - lam).
_NOISE = 3e-15


def certified_mean(function: Piecewise, moves: Moves, lam: fmpq, effort: Effort) -> Real:
    """E function(O), for a function on [0, 1] whose value at each break lies between its two limits."""
    fixed, errors = function.centred()
    search = _Search(fixed.map(rational_form), moves, lam, effort)
    if effort.guess:
        search.fit(effort.tolerance, _GUESSES)
        return Real.of(search.level).widened(effort.tolerance / 100)
    best, allowed = None, effort.tolerance / 3
    for _ in range(_PROOFS):
        search.fit(allowed, _FITS)
        enclosure, cell_errors, unavoidable = search.prove()
        enclosure = enclosure.widened(max(errors))
        improved = best is None or enclosure.width < best.width * fmpq(3, 4)
        best = enclosure if best is None else best.meet(enclosure)
        if best.width <= rational(effort.tolerance) or not improved or 3 * (unavoidable + max(errors)) > best.width:
            break
        if not search.refine(cell_errors, allowed):
            break
    assert best is not None
    return best if best.width < rational(effort.tolerance) else best.meet(function.range())


class _Search:
    """Collocation: r equals one `level` at every point of the mesh."""

    def __init__(self, function: Piecewise, moves: Moves, lam: fmpq, effort: Effort) -> None:
        self.function, self.moves, self.lam, self.tolerance = function, moves, lam, effort.tolerance
        self.target, self.strength = FloatPiecewise(function), min(float(lam), 1 - 2.0**-50)
        self.most = most_cells(moves, effort.work)
        self.mesh = first_mesh(self.target, moves, self.strength, effort.tolerance, self.most)

    def fit(self, allowed: float, passes: int) -> None:
        """Solve, and refine the mesh until the residual that floats can see is within `allowed`."""
        for remaining in reversed(range(passes)):
            self.solve = _solver(self.mesh.generator(self.moves, self.strength, self.mesh.points), self.strength)
            self.values, self.level = self.solve(self.target(self.mesh.points))
            self.noise = _NOISE * max(float(np.abs(self.values).max()), abs(self.level)) / (1 - self.strength)
            if not remaining:
                return
            probes = self.mesh.probes
            residual = self.mesh.generator(self.moves, self.strength, probes) @ self.values + self.target(probes)
            errors = np.abs(residual - self.level).reshape(self.mesh.cells, -1).max(axis=1)
            if not self.refine(errors, max(allowed * 0.7, self.noise)):
                return

    def refine(self, errors: Floats, allowed: float) -> bool:
        finer = self.mesh.refined(errors, allowed, self.most)
        grown = finer.cells > self.mesh.cells
        self.mesh = finer if grown else self.mesh
        return grown

    def prove(self) -> tuple[Real, Floats, fmpq]:
        """The range of r, its largest deviation in each cell, and what the stand-ins for G add to it."""
        vectors, level, scale = [self.values], rational(self.level), 1 - self.lam
        while True:
            potential = self.mesh.function(*vectors)
            with ctx.workprec(256):
                residual = transfer(potential, self.moves, self.lam, (self.function - level) * scale)
                if self.noise < self.tolerance / 100 or len(vectors) > 1 + (self.tolerance < 1e-24):
                    break
                # Floats cannot see a residual this small, but they can correct one that balls have measured.
                seen = [float(residual.at(point) / scale) for point in self.mesh.exact_points()]
            correction, shift = self.solve(np.array(seen))
            vectors.append(correction)
            level += rational(shift)
        low, high = ranges(residual.pieces, residual.widths)
        cell_errors = np.zeros(self.mesh.cells)
        starts = np.array([float(x) for x in residual.breaks[:-1]])
        np.maximum.at(cell_errors, locate(self.mesh.nodes, starts), np.maximum(-low, high) / float(scale))
        unavoidable = self.moves.error(potential)
        enclosure = between(float(low.min()), float(high.max())) / scale + level
        return enclosure.widened(unavoidable), cell_errors, unavoidable


def _solver(generator: Matrix, lam: float) -> Callable[[Floats], tuple[Floats, float]]:
    """A function from f to the h and c with generator @ h + f = c and h(0) = 0. It gives 0 if it fails."""
    size = generator.shape[0]
    if size <= DENSE_SIZE:
        generator[:, 0] = -1
        linear: Callable[[Floats], Floats] = lambda side: np.linalg.solve(generator, side).astype(np.float64)  # noqa: E731
    else:
        linear = _sparse_solver(generator, lam)

    def solve(target: Floats) -> tuple[Floats, float]:
        try:
            solution = linear(-target)
        except (np.linalg.LinAlgError, RuntimeError):
            solution = np.zeros(size)
        if not np.abs(solution).max() < 1e100:
            solution = np.zeros(size)
        return np.append(0.0, solution[1:]), float(solution[0])

    return solve


def _sparse_solver(generator: Matrix, lam: float) -> Callable[[Floats], Floats]:
    """Short steps make a narrow band, which factors cheaply. Long steps mix fast, which suits iteration."""
    from scipy import sparse
    from scipy.sparse.linalg import gmres, splu

    size = generator.shape[0]
    system = sparse.hstack([sparse.csr_array(-np.ones((size, 1))), generator[:, 1:]], format="csr")
    if lam > 0.97:
        return lambda side: np.asarray(splu(system.tocsc()).solve(side), dtype=np.float64)
    return lambda side: np.asarray(gmres(system, side, rtol=1e-14, restart=100, maxiter=12)[0], dtype=np.float64)
