"""Functions with thousands of pieces, replaced by a few polynomials with a proven error.

Floats choose the cells and the polynomials. The error is then the range of the exact difference.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from flint import ctx, fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.estimates.floats import FloatPiecewise, locate
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.model.populations import Population
from anchorproofs.numbers.piecewise import Piecewise

_MANY_PIECES = 48
_DEGREE = 4
# The error that is allowed and the most cells. Both come in coarse steps, so that the work is shared.
Resolution = tuple[float, int]


def grain(population: Population, effort: Effort) -> Resolution | None:
    """How finely to stand in for this population, or None if it has few enough pieces to be taken as it is."""
    if len(population.parts.atoms) + len(population.parts.blocks) <= _MANY_PIECES:
        return None
    return 8.0 ** math.floor(math.log(effort.tolerance / 32, 8)), 2 ** math.ceil(math.log2(max(effort.work, 1_000)) / 2)


@lru_cache(maxsize=16)
def blurred_stand_in(function: Piecewise, fineness: Resolution) -> Piecewise:
    """A function on [0, 1] with few pieces, whose balls hold the given one."""
    (coarse,), error = coarsened([function], fineness)
    return coarse.blurred(error)


def coarsened(functions: Sequence[Piecewise], fineness: Resolution) -> tuple[list[Piecewise], fmpq]:
    """Continuous stand-ins on shared cells for continuous functions on [0, 1], and how far off any may be."""
    allowed, most = fineness
    with ctx.workprec(256):
        targets = [FloatPiecewise(function.centred()[0]) for function in functions]
        fine = targets[0].breaks
        bends = sum(np.abs(target.jumps(target.slopes, 0, 0)) for target in targets)
        mesh = Mesh(fine[:0], _DEGREE)
        while mesh.cells < most:
            cell, errors = locate(mesh.nodes, fine), np.zeros(mesh.cells)
            for target in targets:
                np.maximum.at(errors, cell, np.abs(mesh.read(target(mesh.points), fine) - target(fine)))
            # A cell is cut at its sharpest bend, or near its middle if all are alike.
            merit = bends * (fine - mesh.nodes[cell]) * (mesh.nodes[cell + 1] - fine)
            cuts, order = np.zeros(mesh.cells), np.argsort(merit, kind="stable")
            cuts[cell[order]] = fine[order]
            worst = np.argsort(-errors, kind="stable")[: most - mesh.cells]
            finer = Mesh(np.append(mesh.nodes, cuts[worst[errors[worst] > max(allowed, errors.max() / 8)]]), _DEGREE)
            if finer.cells == mesh.cells:
                break
            mesh = finer
        if 2 * mesh.cells > len(fine):
            return list(functions), fmpq(0)
        found = [mesh.function(target(mesh.points)) for target in targets]
        return found, max((exact - near).range().magnitude for exact, near in zip(functions, found, strict=True))
