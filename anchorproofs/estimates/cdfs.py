"""Proposals about the CDFs of a chain: fits that are close in total variation, crossings, and quantiles."""

from collections.abc import Callable
from itertools import groupby

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.chains.laws import Law, staircase
from anchorproofs.estimates.floats import FloatPiecewise
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import Real, rational

_DEGREE, _GENERATIONS = 5, 4
_MOST_CROSSINGS, _SECANTS = 16, 8


def mesh_for(kernel: Kernel, start: Piecewise, cells: int) -> Mesh:
    """Equal cells, and nodes where the density bends: at each break of G or of the start, and at their stances."""
    breaks, strength = np.array([float(g) for g in kernel.groups[0].bliss.below.breaks]), float(kernel.weakest)
    bends = [np.union1d(breaks, [float(x) for x in start.breaks])]
    while len(bends) < _GENERATIONS and len(bends[-1]) * len(breaks) <= 2 * cells:
        bends.append(np.unique(strength * bends[-1][:, None] + (1 - strength) * breaks))
    return Mesh(np.concatenate([np.linspace(0, 1, cells + 1), *bends]), _DEGREE)


def shortened(mesh: Mesh, cdf: Piecewise) -> Piecewise:
    """The atoms as they are, and the rest on the mesh."""
    METER.add(len(cdf.pieces) * (0.1 + 0.02 * cdf.degree))
    steps = staircase(Law.from_cdf(cdf).atoms)
    return mesh.interpolant(FloatPiecewise(cdf - steps)(mesh.points)) + steps


def crossings(gap: Piecewise) -> list[fmpq]:
    """The breaks at which the gap between two CDFs seems to have changed its sign. Too many are only noise."""
    values = ((x, gap.at(x)) for x in gap.breaks[:-1])
    signs = [(x, value.middle > 0) for x, value in values if abs(value.middle) * 8 > value.width]
    turns = [next(run)[0] for _, run in groupby(signs, key=lambda pair: pair[1])][1:]
    return turns if len(turns) <= _MOST_CROSSINGS else []


def close_in(excess: Callable[[fmpq], Real], ends: Callable[[], tuple[fmpq, fmpq]], goal: fmpq) -> None:
    """Pin a quantile in: call `excess`, the CDF less the level, along secants to its root and then on each side.

    Each call may narrow `ends()`, which enclose the quantile.
    """
    low, high = ends()
    last = (3 * low + high) / 4
    before = excess(last)
    z, doubt = sum(ends(), fmpq(0)) / 2, goal / 3
    for _ in range(_SECANTS):
        now = excess(z)
        if now.middle == before.middle or z == last:
            break
        run, (low, high) = (z - last) / (now.middle - before.middle), ends()
        doubt, following = max(goal / 3, abs(run) * now.width), rational(float(Real.of(z - now.middle * run)))
        last, before, z = z, now, following if low <= following <= high else (low + high) / 2
        if abs(z - last) < doubt:
            break
    for offset in (-doubt, doubt):
        while ends()[0] < z + offset < ends()[1] and ends()[1] - ends()[0] > goal:
            excess(z + offset)
            offset *= 30
