"""Polynomials on a few cells that stay close to functions with thousands of pieces."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from anchorproofs.bounds.effort import Effort
from anchorproofs.chains.populations import Population
from anchorproofs.estimates.floats import FloatPiecewise, locate
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import PRECISION

_MANY_PIECES = 48
_DEGREE = 4


@dataclass(frozen=True)
class Smoothing:
    """A fit to within `allowed` on at most `most` cells. Both come in coarse steps, so that the work is shared."""

    allowed: float
    most: int

    @staticmethod
    def of(population: Population, effort: Effort) -> "Smoothing | None":
        """How finely to stand in for this population, or None if it has few enough pieces to be taken as it is."""
        if len(population.parts.atoms) + len(population.parts.blocks) <= _MANY_PIECES:
            return None
        allowed = 8.0 ** math.floor(math.log(effort.tolerance / 32, 8))
        return Smoothing(allowed, 2 ** math.ceil(math.log2(max(effort.work, 1_000)) / 2))

    def __call__(self, functions: Sequence[Piecewise]) -> tuple[Mesh, list[Floats]] | None:
        """One mesh and each function's values on it, or None if it would save few pieces."""
        with precision(PRECISION):
            targets = [FloatPiecewise(function.centred()[0]) for function in functions]
        fine = targets[0].breaks
        bends = sum(np.abs(target.jumps(target.slopes, 0, 0)) for target in targets)
        mesh = Mesh(fine[:0], _DEGREE)
        while mesh.cells < self.most:
            cell, errors = locate(mesh.nodes, fine), np.zeros(mesh.cells)
            for target in targets:
                np.maximum.at(errors, cell, np.abs(mesh.read(target(mesh.points), fine) - target(fine)))
            # A cell is cut at its sharpest bend, or near its middle if all are alike.
            merit = bends * (fine - mesh.nodes[cell]) * (mesh.nodes[cell + 1] - fine)
            cuts, order = np.zeros(mesh.cells), np.argsort(merit, kind="stable")
            cuts[cell[order]] = fine[order]
            worst = np.argsort(-errors, kind="stable")[: self.most - mesh.cells]
            worst = worst[errors[worst] > max(self.allowed, errors.max() / 8)]
            finer = Mesh(np.append(mesh.nodes, cuts[worst]), _DEGREE)
            if finer.cells == mesh.cells:
                break
            mesh = finer
        return None if 2 * mesh.cells > len(fine) else (mesh, [target(mesh.points) for target in targets])
