"""A function after each of several kernels in turn, in floats on one mesh."""

from collections.abc import Sequence

import numpy as np

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.estimates.first_mesh import first_mesh, most_cells
from anchorproofs.estimates.floats import FloatPiecewise, float_strength
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.ranges import ULP, Floats

_PASSES = 8


class ScheduledProjection:
    """`values[s]` is near f after the first s kernels, and `likely_error` is about how near the last is.

    The values stop early if they have become constant to within the tolerance.
    """

    def __init__(self, f: Piecewise, kernels: Sequence[Kernel], effort: Effort) -> None:
        self.kernels, self.tolerance, self.target = kernels, effort.tolerance, FloatPiecewise(f.centred()[0])
        self.mesh = first_mesh(self.target, kernels[0], effort.tolerance, self._most_cells(len(kernels), effort) // 2)
        for remaining in reversed(range(_PASSES)):
            misses = self._iterate()
            noise = 8 * ULP * len(self.values) * float(np.abs(self.values[0]).max())
            most = self._most_cells(len(self.values), effort)
            finer = self.mesh.refined(misses, max(effort.tolerance / 6, noise), most)
            if finer.cells == self.mesh.cells or not remaining:
                break
            self.mesh = finer
        self.likely_error = float(misses.max()) / 4 + noise

    def _most_cells(self, rounds: int, effort: Effort) -> int:
        """Each round needs a certificate of its own, so many rounds leave work for few cells."""
        return max(most_cells(self.kernels[0], 2 * effort.work // (rounds + 8)), 12)

    def _iterate(self) -> Floats:
        """Fill in the `values`. Return what floats can see, in each cell, of the error that the rounds add up to."""
        mesh, probes, size = self.mesh, self.mesh.probes, len(self.mesh.points)
        everywhere = np.concatenate([mesh.points, probes])
        self.values = [self.target(mesh.points)]
        # The true iterates keep within the range of f. Holding these near it keeps a poor mesh from overflowing.
        limit, errors = (
            2 * np.abs(self.values[0]).max(),
            np.abs(mesh.read(self.values[0], probes) - self.target(probes)),
        )
        for kernel in self.kernels:
            if np.ptp(self.values[-1]) < self.tolerance / 4:
                break
            change = mesh.change(kernel, self.values[-1], everywhere) * (1 - float_strength(kernel.weakest))
            errors += np.abs(mesh.read(change[:size], probes) - change[size:])
            self.values.append(np.clip(self.values[-1] + change[:size], -limit, limit))
        worst: Floats = errors.reshape(mesh.cells, -1).max(axis=1)
        return worst
