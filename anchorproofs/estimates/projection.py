"""K^s f for each s up to some number of rounds, in floats on a mesh."""

import numpy as np

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.iterates import Proposal
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.estimates.first_mesh import first_mesh, most_cells
from anchorproofs.estimates.floats import FloatPiecewise
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.ranges import ULP, Floats

_PASSES, _QUICK_PASSES = 12, 2
_MOST_VALUES = 20_000_000


class Projection:
    """Row s of `values` is near K^s f, and `likely_error` is about how near."""

    def __init__(self, f: Piecewise, kernel: Kernel, rounds: int, effort: Effort, is_quick: bool) -> None:
        self.rounds, self.kernel, self.tolerance = rounds, kernel, effort.tolerance
        self.gap, self.target = float(kernel.gap), FloatPiecewise(f.centred()[0])
        most = most_cells(kernel, max(effort.work // min(rounds + 1, 8), 1))
        self.mesh = first_mesh(self.target, kernel, effort.tolerance, most)
        # Every round's values are kept, so many rounds leave room for few cells.
        most = min(most, max(8, _MOST_VALUES // (rounds + 1) // self.mesh.degree))
        if self.mesh.cells > most:
            kept = np.linspace(0, self.mesh.cells, most + 1).round().astype(int)
            self.mesh = Mesh(self.mesh.nodes[kept], self.mesh.degree)
        for remaining in reversed(range(_QUICK_PASSES if is_quick else _PASSES)):
            self._iterate()
            misses = self._misses()
            noise = 8 * ULP * (rounds + 1) * float(np.abs(self.values[0]).max())
            finer = self.mesh.refined(misses, max(effort.tolerance / 6, noise), most)
            if finer.cells == self.mesh.cells or not remaining:
                break
            self.mesh = finer
        self.likely_error = misses.max() / 4 + noise

    def proposal(self) -> Proposal:
        """The values, with as few singular vectors as span them to within the tolerance."""
        sample = np.unique(np.geomspace(1, self.rounds + 1, 200).round().astype(int)) - 1
        _, sizes, directions = np.linalg.svd(self.values[sample], full_matrices=False)
        floor = max(self.tolerance / (20 * self.rounds * self.mesh.degree), ULP * sizes[0])
        basis = directions[: max(1, int((sizes > floor).sum()))]
        return Proposal(self.mesh, self.values, basis, basis + (self.change @ basis.T).T)

    def _iterate(self) -> None:
        points = self.mesh.points
        self.change = self.mesh.generator(self.kernel, points) * self.gap
        METER.add(self.rounds * (0.008 + self.change.size * 4e-7))
        self.values = np.empty((self.rounds + 1, len(points)))
        self.values[0] = self.target(points)
        # The true iterates keep within the range of f. Holding these near it keeps a poor mesh from overflowing.
        limit = 2 * np.abs(self.values[0]).max()
        for s in range(self.rounds):
            np.clip(self.values[s] + self.change @ self.values[s], -limit, limit, out=self.values[s + 1])

    def _misses(self) -> Floats:
        """In each cell, what floats can see of the error that the rounds add up to."""
        mesh, probes = self.mesh, self.mesh.probes
        read = mesh.interpolation(probes)
        miss = mesh.generator(self.kernel, probes) * self.gap - read @ self.change
        stride = 1 + self.rounds // 200
        errors = stride * np.abs(miss @ self.values[:-1:stride].T).sum(axis=1)
        errors += np.abs(read @ self.values[0] - self.target(probes))
        worst: Floats = errors.reshape(mesh.cells, -1).max(axis=1)
        return worst
