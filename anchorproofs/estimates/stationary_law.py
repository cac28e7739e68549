"""The search for a CDF that a round leaves nearly as it is, and that is therefore near the stationary one.

A round of the reversed kernel carries a CDF forward. Collocation makes that change 0 at every point of a mesh, and the
mesh is refined where the change has the most area.
"""

from collections.abc import Sequence

import numpy as np
from flint import fmpq

from anchorproofs.bounds.concentration import Window
from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.estimates.collocation import LinearSystem
from anchorproofs.estimates.first_mesh import most_cells
from anchorproofs.estimates.floats import float_sides, float_strength
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.ranges import Floats

_FITS, _FIRST_CELLS = 16, 8
# A bound on the area takes the worst value of each piece, and so is about this many times the area that floats see.
_ROOM = 3
_TINY = fmpq(1, 10**9)


def stationary_cdf(mesh: Mesh, kernel: Kernel) -> Piecewise:
    """The CDF on this mesh that rises from 0 to 1, and that a round leaves as it is at each point."""
    METER.add(mesh.cells * kernel.breaks * 0.2)
    return mesh.interpolant(_solved(mesh, kernel.reversed(_TINY if kernel.weakest < _TINY else fmpq(0)), 1e-13))


def fitted_cdf(reverse: Kernel, windows: Sequence[Window], allowed: float, work: int) -> Piecewise:
    """A CDF that a round changes by about the area `allowed`, or by as little as the work affords."""
    most = most_cells(reverse, work)
    mesh, start = _first_mesh(reverse, windows, most), None
    for remaining in reversed(range(_FITS)):
        values = _solved(mesh, reverse, allowed / 10, start)
        changes = np.abs(mesh.change(reverse, values, mesh.probes) * _scale(reverse)).reshape(mesh.cells, -1)
        areas = _ROOM * changes.mean(axis=1) * mesh.widths
        if areas.sum() <= allowed or not remaining or mesh.cells > 0.9 * most:
            break
        finer = mesh.refined(areas, allowed / mesh.cells, most)
        if finer.cells == mesh.cells:
            break
        mesh, start = finer, mesh.read(values, finer.points)
    return mesh.interpolant(values)


def _first_mesh(reverse: Kernel, windows: Sequence[Window], most: int) -> Mesh:
    """Nodes where the mass is if the steps are short, and around the heaviest atoms, where the CDF bends."""
    ends = np.array([float(end) for window in windows[:16:2] for end in window[:2]])
    nodes: list[Floats] = [np.linspace(0, 1, _FIRST_CELLS + 1), ends]
    if windows:
        nodes.append(np.linspace(float(windows[0].low), float(windows[0].high), _FIRST_CELLS))
    for group in reverse.groups:
        below, lam = float_sides(group.bliss)[0], 1 / float(group.lam)
        atoms = below.breaks[np.argsort(-np.abs(below.jumps(below.table, 0, 1)), kind="stable")]
        atoms = atoms[: most // (6 * len(reverse.groups))]
        nodes += [atoms, atoms * (1 - lam), atoms * (1 - lam) + lam]
    has_atoms = any(group.bliss.heaviest_atom for group in reverse.groups)
    return Mesh(np.concatenate(nodes), 3 if has_atoms else 5)


def _scale(reverse: Kernel) -> float:
    """What `Mesh` divides the change of a round by."""
    return 1 - float_strength(reverse.weakest)


def _solved(mesh: Mesh, reverse: Kernel, allowed: float, start: Floats | None = None) -> Floats:
    """The values of the CDF. A round changes nothing at 1, so that row is free to say that the CDF is 1 there."""
    pace = 1 - 1 / float_strength(max(group.lam for group in reverse.groups))
    matrix = mesh.generator(reverse, mesh.points) * (_scale(reverse) / pace)
    last = np.zeros(len(mesh.points))
    last[-1] = 1
    if isinstance(matrix, np.ndarray):
        matrix[-1] = -last
    else:
        from scipy.sparse import diags_array

        matrix = (matrix - diags_array(last)).tocsr()
    values, _ = LinearSystem(matrix).solve(last, allowed / pace, None if start is None else (start, 0.0))
    values[-1] = 1
    return values
