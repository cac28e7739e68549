"""A first mesh, with nodes where the solution is expected to bend. This is a heuristic and proves nothing.

A kink of f or a break of G puts a kink in the solution. A kink at n gives rise to another at every x from
which the chain pair to n by way of a break of G: as sharp if that break is an atom, and smoother if not.
"""

import numpy as np

from anchorproofs.bounds.pairs import PairLaw
from anchorproofs.bounds.transfer import size
from anchorproofs.estimates.floats import FloatPiecewise, float_pair
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.numbers.ranges import Floats

_GENERATIONS = 60
_MOST_KINKS = 600


def most_cells(pair: PairLaw, work: int) -> int:
    """The cells that a certificate may have. A density makes the matrix full, which limits them further."""
    cells = max(8, work // size(1, pair))
    return min(cells, 60 + int(2 * work**0.5)) if pair.has_density else cells


def first_mesh(function: FloatPiecewise, pair: PairLaw, lam: float, tolerance: float, most: int) -> Mesh:
    below, above = float_pair(pair)
    breaks = below.breaks
    lower, upper = np.abs(below.jumps(below.table, 0, 1)), np.abs(above.jumps(above.table, 1, 0))
    steepest = max(float(np.abs(function.slopes).sum(axis=0).max()), 1e-300)
    relative = tolerance / steepest
    jump = 2 * pair.heaviest_atom if pair.has_density else max(lower.max(), upper.max())
    # Heavy atoms leave the solution with many kinks, where a high degree gains nothing.
    rough = lam * jump > 30 * relative**0.5
    degree = 3 if rough else int(np.clip(1.5 - 0.8 * np.log10(relative), 4, 16))
    reach = np.minimum(np.minimum(np.append(below.halves, 1), np.append(1, below.halves)), 0.03 / (1 - lam))
    bends = [np.abs(part.jumps(part.slopes, 0, 0)) * reach / 3 for part in (below, above)]
    lower, upper = lower + bends[0], upper + bends[1]

    nodes = np.concatenate([function.breaks, breaks])
    sizes = np.concatenate([np.abs(function.jumps(function.slopes, 0, 0)) / steepest, (lower + upper) * 0.3])
    inner = (nodes > 0) & (nodes < 1)
    nodes, sizes = nodes[inner], sizes[inner]
    found, found_sizes = [nodes], [sizes]
    floor = 100 * relative if not rough else 3 * relative**0.5
    # A density joins every two cells within a step of each other, so a crowd of kinks makes the matrix full.
    count = min(most // 2, _MOST_KINKS // (1 if rough or not pair.has_density else 8))
    moving = np.maximum(below(breaks) + above(breaks), 0.5)
    for _ in range(_GENERATIONS if lam else 0):
        nodes, sizes = _largest(nodes, sizes, floor, count)
        if not len(nodes):
            break
        parents = (nodes[:, None] - (1 - lam) * breaks) / lam
        sizes = sizes[:, None] * lam * np.where(breaks < parents, lower, upper) / moving
        fresh = (parents > 0) & (parents < 1) & (np.abs(parents - nodes[:, None]) > 1e-14)
        nodes, sizes = parents[fresh], np.minimum(sizes[fresh], 0.95 * found_sizes[-1].max())
        found.append(nodes)
        found_sizes.append(sizes)
    kinks, _ = _largest(np.concatenate(found), np.concatenate(found_sizes), floor, count)
    return Mesh(np.concatenate([kinks, np.linspace(0, 1, 5), _graded(pair, relative)]), degree)


def _largest(nodes: Floats, sizes: Floats, floor: float, count: int) -> tuple[Floats, Floats]:
    order = np.argsort(-sizes, kind="stable")[:count]
    order = order[sizes[order] > floor]
    return nodes[order], sizes[order]


def _graded(pair: PairLaw, relative: float) -> Floats:
    """The breaks of a Beta model, which shrink toward a singular end as the solution's cells must."""
    below = float_pair(pair)[0]
    if not pair.area or len(below.table) == 1:
        return np.zeros(0)
    rise = np.diff(np.sqrt(np.abs(below(below.breaks))))
    return np.compress(rise * below.halves > 1000 * relative, below.breaks[1:])
