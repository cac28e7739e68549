"""Meshes and proposals in floats for a round that is a list of maps. They prove nothing."""

from typing import Any

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.maps import Indices, Mesh, Table
from anchorproofs.numbers.ranges import Floats

_DENSE, _RESTART, _MOST_PARTS = 400, 40, 8


def first_mesh(table: Table, cells: int) -> Mesh:
    """About so many cells, and at least one in each segment. They shrink toward its ends, where mass may gather."""
    counts = np.ceil(table.lengths / (table.lengths.sum() or 1) * cells).clip(1).astype(np.intp)
    t = np.concatenate([np.sin(np.arange(count + 1) / count * np.pi / 2) ** 2 for count in counts])
    return Mesh(table, np.repeat(np.arange(len(counts)), counts + 1), t)


def refined(mesh: Mesh, excess: Floats, most: int) -> Mesh | None:
    """The mesh with each cell split by its `excess`, its error over the error allowed, into at most `most` points.

    It is None if that adds too few points to be worth the work.
    """
    excess = np.where(mesh.is_cell & (np.diff(mesh.images[0]) > 1e-11), np.nan_to_num(excess).clip(0, 1e12), 0)
    while (parts := np.ceil(excess**0.7).clip(1, _MOST_PARTS).astype(np.intp)).sum() >= max(most, len(mesh.t)):
        excess = excess / 1.5
    if parts.max() == 1 or len(mesh.t) > 0.8 * most:
        return None
    cell = np.repeat(np.arange(len(parts)), parts)
    shares = (np.arange(len(cell)) - (np.cumsum(parts) - parts)[cell]) / parts[cell]
    t = mesh.t[cell] + shares * np.diff(mesh.t)[cell]
    return Mesh(mesh.table, np.append(mesh.column[cell], mesh.column[-1]), np.append(t, 1))


def _transitions(mesh: Mesh) -> tuple[Any, Indices]:
    """The matrix of the chain on the knots, which splits a move between two of them, and a point at each knot."""
    from scipy.sparse import csr_array

    points = np.unique(mesh.images[0], return_index=True)[1]
    before, chances = mesh.located[0][1:, points].T, mesh.chances[1:, points].T
    share = mesh.located[1][1:, points].T / np.diff(mesh.knots)[before]
    entries, columns = np.hstack([chances * (1 - share), chances * share]), np.hstack([before, before + 1])
    starts = np.arange(len(points) + 1) * entries.shape[1]
    return csr_array((entries.ravel(), columns.ravel(), starts), shape=(len(points),) * 2), points


def proposal(mesh: Mesh, start: Floats, tolerance: float) -> Floats:
    """An h that makes f + Kh - h nearly constant at the knots. `start` is a guess, and the constant is h's mean."""
    from scipy.sparse.linalg import LinearOperator, gmres

    matrix, points = _transitions(mesh)
    f, size = mesh.f[0][points], len(points)
    if size <= _DENSE:
        METER.add(size**2 * 5e-5)
        return np.asarray(np.linalg.solve(np.eye(size) - matrix.toarray() + 1 / size, f))

    def apply(h: Floats) -> Floats:
        METER.add(0.1 + matrix.nnz * 2e-6 + size * 2e-5)
        return np.asarray(h - matrix @ h + h.mean())

    operator = LinearOperator((size, size), apply, dtype=np.float64)
    return np.asarray(gmres(operator, f, start, rtol=1e-13, atol=tolerance / 4, restart=_RESTART, maxiter=8)[0])
