"""Proposals of the chain's CDFs on a mesh, close in total variation."""

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.pairs import PairLaw
from anchorproofs.bounds.rounds import Round
from anchorproofs.chains.laws import Law, staircase
from anchorproofs.estimates.floats import FloatPiecewise
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.ranges import Floats

_DEGREE, _GENERATIONS = 5, 4
_LEAST_STRENGTH = fmpq(1, 10**9)


def mesh_for(pair: PairLaw, lam: fmpq, start: Piecewise, cells: int) -> Mesh:
    """Equal cells, and nodes where the density bends: at each break of G or of the start, and at their stances."""
    breaks, strength = np.array([float(g) for g in pair.below.breaks]), float(lam)
    bends = [np.union1d(breaks, [float(x) for x in start.breaks])]
    while len(bends) < _GENERATIONS and len(bends[-1]) * len(breaks) <= 2 * cells:
        bends.append(np.unique(strength * bends[-1][:, None] + (1 - strength) * breaks))
    return Mesh(np.concatenate([np.linspace(0, 1, cells + 1), *bends]), _DEGREE)


def shortened(mesh: Mesh, cdf: Piecewise) -> Piecewise:
    """The atoms as they are, and the rest on the mesh."""
    METER.add(len(cdf.pieces) * (0.1 + 0.02 * cdf.degree))
    steps = staircase(Law.from_cdf(cdf).atoms)
    return mesh.interpolant(FloatPiecewise(cdf - steps)(mesh.points)) + steps


def stationary_cdf(mesh: Mesh, pair: PairLaw, lam: fmpq) -> Piecewise:
    """The CDF that a round at strength 1/lam leaves as it is, and that rises from 0 to 1."""
    matrix = mesh.generator(Round.of(pair, 1 / max(lam, _LEAST_STRENGTH)), mesh.points)
    matrix = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
    METER.add(len(matrix) ** 3 * 3e-8 + mesh.cells * len(pair.below.breaks) * 0.2)
    inner: Floats = np.linalg.solve(matrix[1:-1, 1:-1], -matrix[1:-1, -1]).astype(np.float64)
    return mesh.interpolant(np.concatenate([[0], inner, [1]]))
