"""Stationary expectations, with a certificate.

For any bounded h, Kh - h has mean zero under the stationary law. So with r = f + (Kh - h)/(1 - lam),

    min r <= E f(O) <= max r.

Floats look for an h that makes r nearly constant. Then r is computed in balls, piece by piece, and its
range is bounded. Only that last step is trusted, and it does not weaken as lam nears 1.
"""

import numpy as np
from flint import ctx, fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.meter import METER
from anchorproofs.bounds.pairs import PairLaw
from anchorproofs.bounds.transfer import transfer
from anchorproofs.estimates.first_mesh import first_mesh, most_cells
from anchorproofs.estimates.floats import FloatPiecewise, locate
from anchorproofs.estimates.linear_system import LinearSystem
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import rational_form
from anchorproofs.numbers.ranges import Floats, ranges
from anchorproofs.numbers.real import Real, between, rational

_FITS, _PROOFS, _GUESSES, _CORRECTIONS = 24, 8, 3, 3
# What floats leave in the residual, as a share of the size of h/(1 - lam).
_NOISE = 3e-15
_GRADED = np.array([0, *(side / 3.0**k for side in (-1, 1) for k in range(2, 7))])
_WORK_A_MILLISECOND = 16


def certified_mean(function: Piecewise, pair: PairLaw, lam: fmpq, effort: Effort) -> Real:
    """E function(O), for a function on [0, 1] whose value at each break lies between its two limits."""
    fixed, errors = function.centred()
    search = _Search(fixed.map(rational_form), pair, lam, effort)
    if effort.guess:
        # The level is a weighted mean of r, and so is far closer to the truth than the worst residual.
        residual = search.fit(effort.tolerance, _GUESSES)
        return Real.of(search.level).widened(residual / 4 + search.noise).widened(max(errors))
    best, allowed, stalls = None, effort.tolerance / 3, 0
    for _ in range(_PROOFS):
        search.fit(allowed, _FITS)
        enclosure, cell_errors, unavoidable = search.prove()
        enclosure, unavoidable = enclosure.widened(max(errors)), unavoidable + max(errors)
        stalls += best is not None and enclosure.width > best.width * fmpq(3, 4)
        best = enclosure if best is None else best.meet(enclosure)
        if best.width <= rational(effort.tolerance) or stalls == 2 or 3 * unavoidable > best.width:
            break
        if not search.refine(cell_errors, allowed, search.kinks):
            break
    assert best is not None
    return best if best.width < rational(effort.tolerance) else best.meet(function.range())


class _Search:
    """Collocation: r equals one `level` at every point of the mesh."""

    def __init__(self, function: Piecewise, pair: PairLaw, lam: fmpq, effort: Effort) -> None:
        self.function, self.pair, self.lam, self.tolerance = function, pair, lam, effort.tolerance
        self.target, self.strength = FloatPiecewise(function), min(float(lam), 1 - 2.0**-50)
        self.most = most_cells(pair, effort.work)
        self.mesh = first_mesh(self.target, pair, self.strength, effort.tolerance, self.most)
        self.deadline = METER.spent + effort.work / _WORK_A_MILLISECOND
        self.solved: Mesh | None = None
        self.values, self.level = np.zeros(0), 0.0

    def fit(self, allowed: float, passes: int) -> float:
        """Solve, and refine the mesh until the residual that floats can see, which it returns, is `allowed`."""
        self.seen = np.inf
        for remaining in reversed(range(passes)):
            points = self.mesh.points
            self.solver = LinearSystem(self.mesh.generator(self.pair, self.strength, points))
            start = None
            if self.solved and self.solver.iterates:
                start = (self.solved.read(self.values, points), self.level)
            self.values, self.level = self.solver.solve(self.target(points), allowed / 4, start)
            self.solved = self.mesh
            self.noise = _NOISE * (float(np.abs(self.values).max()) / (1 - self.strength) + abs(self.level))
            probes = self.mesh.probes
            residual = self.mesh.generator(self.pair, self.strength, probes) @ self.values + self.target(probes)
            errors = np.abs(residual - self.level).reshape(self.mesh.cells, -1).max(axis=1)
            before, self.seen = self.seen, float(errors.max())
            is_rounding = before / 1.1 < self.seen < 300 * self.noise
            if is_rounding or not (remaining and self.refine(errors, max(allowed * 0.7, self.noise))):
                break
        return self.seen

    def refine(self, errors: Floats, allowed: float, kinks: Floats | None = None) -> bool:
        """`kinks` holds for each cell places to cut it, if its error is too large."""
        if self.mesh.cells > 0.97 * self.most or METER.spent > self.deadline:
            return False
        finer = self.mesh.refined(errors, allowed, self.most)
        if finer.cells == self.mesh.cells:
            return False
        cuts = (
            np.zeros(0)
            if kinks is None
            else kinks[np.argsort(-errors)[: min(4, int((errors > allowed).sum()))]].ravel()
        )
        self.mesh = Mesh(np.append(finer.nodes, cuts), finer.degree)
        return True

    def prove(self) -> tuple[Real, Floats, fmpq]:
        """The range of r, its largest deviation in each cell, and what the stand-ins for G add to it."""
        vectors, level, scale = [self.values], rational(self.level), 1 - self.lam
        noise, gain = self.noise, min(30 * _NOISE / (1 - self.strength), 1e-3)
        while True:
            potential = self.mesh.function(*vectors)
            with ctx.workprec(256):
                residual = transfer(potential, self.pair, self.lam, (self.function - level) * scale)
                if noise < self.tolerance / 100 or self.seen > 300 * self.noise or len(vectors) > _CORRECTIONS:
                    break
                # Floats cannot see a residual this small, but they can correct one that balls have measured.
                seen = [float(residual.at(point) / scale) for point in self.mesh.exact_points()]
            correction, shift = self.solver.solve(np.array(seen), self.tolerance / 20)
            vectors.append(correction)
            level, noise = level + rational(shift), noise * gain
        low, high = ranges(residual.pieces, residual.widths)
        breaks = np.array([float(x) for x in residual.breaks])
        deviations = np.maximum(-low, high) / float(scale)
        # The piece of r that is worst in each cell. What the probes missed there is narrow, so cuts close in on it.
        worst, order = np.zeros(self.mesh.cells, dtype=int), np.argsort(deviations, kind="stable")
        worst[locate(self.mesh.nodes, breaks[:-1])[order]] = order
        cell_errors, self.kinks = deviations[worst], breaks[worst, None] + self.mesh.widths[:, None] * _GRADED
        unavoidable = self.pair.error(potential)
        enclosure = between(float(low.min()), float(high.max())) / scale + level
        return enclosure.widened(unavoidable), cell_errors, unavoidable
