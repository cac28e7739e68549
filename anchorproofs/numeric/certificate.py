"""Stationary expectations, with a certificate.

For any bounded h, Kh - h has mean zero under the stationary law. So with r = f + (Kh - h)/(1 - lam),

    min r <= E f(O) <= max r.

Floats look for an h that makes r nearly constant. Then r is computed in balls, piece by piece, and its
range is bounded. Only that last step is trusted, and it does not weaken as lam nears 1.
"""

import numpy as np
from flint import ctx, fmpq

from anchorproofs.model.piecewise import Piecewise
from anchorproofs.model.polynomials import rational_form
from anchorproofs.model.ranges import Floats, ranges
from anchorproofs.model.real import Real, between, rational
from anchorproofs.numeric.effort import Effort
from anchorproofs.numeric.floats import FloatPiecewise, locate
from anchorproofs.numeric.mesh import Mesh
from anchorproofs.numeric.moves import Moves
from anchorproofs.numeric.seeds import first_mesh, most_cells
from anchorproofs.numeric.solver import Solver
from anchorproofs.numeric.transfer import transfer

_FITS, _PROOFS, _GUESSES = 24, 5, 3
# What floats leave in the residual, as a share of the size of h/(1 - lam).
_NOISE = 3e-15


def certified_mean(function: Piecewise, moves: Moves, lam: fmpq, effort: Effort) -> Real:
    """E function(O), for a function on [0, 1] whose value at each break lies between its two limits."""
    fixed, errors = function.centred()
    search = _Search(fixed.map(rational_form), moves, lam, effort)
    if effort.guess:
        # The level is a weighted mean of r, and so is far closer to the truth than the worst residual.
        residual = search.fit(effort.tolerance, _GUESSES)
        return Real.of(search.level).widened(residual / 4 + search.noise).widened(max(errors))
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
        self.solved: Mesh | None = None
        self.values, self.level = np.zeros(0), 0.0

    def fit(self, allowed: float, passes: int) -> float:
        """Solve, and refine the mesh until the residual that floats can see, which it returns, is `allowed`."""
        for remaining in reversed(range(passes)):
            points = self.mesh.points
            self.solver = Solver(self.mesh.generator(self.moves, self.strength, points))
            start = None
            if self.solved and self.solver.iterates:
                start = (self.solved.read(self.values, points), self.level)
            self.values, self.level = self.solver.solve(self.target(points), allowed / 4, start)
            self.solved = self.mesh
            self.noise = _NOISE * max(float(np.abs(self.values).max()), abs(self.level)) / (1 - self.strength)
            probes = self.mesh.probes
            residual = self.mesh.generator(self.moves, self.strength, probes) @ self.values + self.target(probes)
            errors = np.abs(residual - self.level).reshape(self.mesh.cells, -1).max(axis=1)
            if not (remaining and self.refine(errors, max(allowed * 0.7, self.noise))):
                break
        self.seen = float(errors.max())
        return self.seen

    def refine(self, errors: Floats, allowed: float) -> bool:
        finer = self.mesh.refined(errors, allowed, self.most)
        grown = finer.cells > self.mesh.cells and self.mesh.cells < 0.97 * self.most
        self.mesh = finer if grown else self.mesh
        return grown

    def prove(self) -> tuple[Real, Floats, fmpq]:
        """The range of r, its largest deviation in each cell, and what the stand-ins for G add to it."""
        vectors, level, scale = [self.values], rational(self.level), 1 - self.lam
        while True:
            potential = self.mesh.function(*vectors)
            with ctx.workprec(256):
                residual = transfer(potential, self.moves, self.lam, (self.function - level) * scale)
                if self.noise < max(self.tolerance / 100, self.seen / 10) or len(vectors) > 1 + (
                    self.tolerance < 1e-24
                ):
                    break
                # Floats cannot see a residual this small, but they can correct one that balls have measured.
                seen = [float(residual.at(point) / scale) for point in self.mesh.exact_points()]
            correction, shift = self.solver.solve(np.array(seen), self.tolerance / 20)
            vectors.append(correction)
            level += rational(shift)
        low, high = ranges(residual.pieces, residual.widths)
        cell_errors = np.zeros(self.mesh.cells)
        starts = np.array([float(x) for x in residual.breaks[:-1]])
        np.maximum.at(cell_errors, locate(self.mesh.nodes, starts), np.maximum(-low, high) / float(scale))
        unavoidable = self.moves.error(potential)
        enclosure = between(float(low.min()), float(high.max())) / scale + level
        return enclosure.widened(unavoidable), cell_errors, unavoidable
