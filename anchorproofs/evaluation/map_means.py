"""Means under a round that is a list of maps. The mesh is refined until the bound is narrow, or the effort is spent.

A function is given as one `Observable` for each edge, of the share along it.
"""

from collections.abc import Sequence
from itertools import islice

import numpy as np
from flint import arb, arb_poly, fmpq

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.maps import Mesh, Table, certified, enveloped, iterated
from anchorproofs.bounds.observable import Observable
from anchorproofs.chains.maps import Maps
from anchorproofs.errors import Imprecise
from anchorproofs.estimates.floats import may_fail
from anchorproofs.estimates.maps import first_mesh, proposal, refined
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import Real, between, hull, rational, total

_FIRST_CELLS, _PASSES, _MOST_ROUNDS = 64, 12, 4_000
# The images of points that a mesh may have for each unit of work, and in all.
_IMAGES, _MOST_IMAGES = 40, 2_000_000


def stationary_mean(maps: Maps, function: Sequence[Observable], effort: Effort) -> Real:
    """An enclosure of E f(O) under every stationary law."""
    if law := maps.exact_law:
        return total(chance * (function[edge].at_point or function[edge].curve.at)(x) for (edge, x), chance in law)
    table = Table(maps, function)
    if any(f.at_point for f in function):
        above = _between_steps(table, _MOST_ROUNDS, effort)[1].max(axis=1)
        return between(-float(above[0]), float(above[1]))
    best = hull(f.curve.range() for f in function)
    with may_fail():
        mesh: Mesh | None = first_mesh(table, _FIRST_CELLS)
        knots, h = np.zeros(1), np.zeros(1)
        for _ in range(_PASSES):
            if mesh is None or best.width <= rational(effort.tolerance):
                break
            knots, h = mesh.knots, proposal(mesh, np.interp(mesh.knots, knots, h), effort.tolerance / 4)
            enclosure, errors = certified(mesh, h)
            best = best.meet(enclosure)
            if best.width > rational(effort.tolerance):
                mesh = refined(mesh, errors / _allowed(table, effort.tolerance / 2.5), _most_points(table, effort))
    return best


def iterate(maps: Maps, function: Sequence[Observable], rounds: int, effort: Effort) -> list[Piecewise]:
    """An enclosure of K^t f on each edge."""
    table, edges = Table(maps, function), range(len(maps.edges))
    if any(f.at_point for f in function):
        mesh, above = _between_steps(table, rounds, effort)
        return [_steps(mesh, above, edge) for edge in edges]
    mesh, most = first_mesh(table, _FIRST_CELLS), _most_points(table, effort) // (4 + min(rounds, 200) // 8)
    with np.errstate(all="ignore"):
        for left in reversed(range(_PASSES)):
            h, error, parts = iterated(mesh, rounds, effort.tolerance / 8)
            if not left or 2 * error <= effort.tolerance:
                break
            allowed = _allowed(table, parts[mesh.is_cell].max() * effort.tolerance / error / 3)
            if not (finer := refined(mesh, parts / allowed, most)):
                break
            mesh = finer
    return [_broken_line(mesh.knots, h, error, edge) for edge in edges]


def _most_points(table: Table, effort: Effort) -> int:
    return min(_IMAGES * effort.work, _MOST_IMAGES) // len(table.starts)


def _allowed(table: Table, error: float) -> float:
    """The error to allow a cell. No mesh removes the doubt in f itself, or that of the floats."""
    return max(error, 1.5 * float(table.doubts.max()), 1e-12 * min(1, np.abs(table.terms).max() or 1))


def _between_steps(table: Table, rounds: int, effort: Effort) -> tuple[Mesh, Floats]:
    """Step functions above -K^t f and K^t f. Once they are nearly flat, their greatest values serve every later t."""
    mesh = first_mesh(table, int(min(_most_points(table, effort) / 2, 64 / effort.tolerance)))
    with np.errstate(all="ignore"):
        for done, above in enumerate(islice(enveloped(mesh), _MOST_ROUNDS + 1)):
            tops = above.max(axis=1, keepdims=True)
            if not np.isfinite(above).all():
                raise Imprecise("a function is too large to bound")
            if done == rounds:
                return mesh, above
            if np.ptp(above, axis=1).sum() <= max(effort.tolerance, tops.sum() / 4) / 4:
                break
    return mesh, tops + 0 * above


def _steps(mesh: Mesh, above: Floats, edge: int) -> Piecewise:
    """The enclosure on one edge that these step functions give. Each piece holds at its two ends too."""
    METER.add(len(mesh.t) * 0.01)
    breaks, pieces = [fmpq(0)], []
    for cell, down, up in zip(np.flatnonzero(mesh.is_cell), *above.tolist(), strict=True):
        segment = mesh.table.segments[mesh.column[cell]]
        if segment.edge == edge:
            breaks.append(segment.low + (segment.high - segment.low) * rational(mesh.t[cell + 1]))
            pieces.append(arb_poly([arb(-down).union(arb(up))]))
    return Piecewise(breaks, pieces)


def _broken_line(knots: Floats, h: Floats, error: float, edge: int) -> Piecewise:
    on_edge = (knots - 1) // 2 == edge
    METER.add(on_edge.sum() * 0.01)
    breaks = [rational(knot) - 2 * edge - 1 for knot in knots[on_edge].tolist()]
    values = [arb(value) for value in h[on_edge].tolist()]
    doubt, cells = arb(0, rational(error)), zip(breaks, breaks[1:], values, values[1:], strict=False)
    return Piecewise(breaks, [arb_poly([left + doubt, (right - left) / (b - a)]) for a, b, left, right in cells])
