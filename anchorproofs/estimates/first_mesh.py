"""A first mesh, with nodes where the solution is expected to bend. This is a heuristic and proves nothing.

A kink of f or a break of G puts a kink in the solution. A kink at n gives rise to another at every x from
which the chain moves to n by way of a break of G: as sharp if that break is an atom, and smoother if not.
With several groups, there is also a kink at each x from which two atoms take the same stance.
"""

import numpy as np

from anchorproofs.bounds.pairs import PairLaw
from anchorproofs.bounds.rounds import Round, Share
from anchorproofs.estimates.floats import FloatPiecewise, float_pair, float_strength
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.estimates.moves import float_cdf
from anchorproofs.numbers.ranges import Floats

_GENERATIONS = 60
_MOST_KINKS = 600
_MOST_TIED = 200
_CROWD = 150


def most_cells(chain: Round, work: int) -> int:
    """The cells that a certificate may have. A density makes the matrix full, which limits them further."""
    cells = max(8, work // chain.breaks)
    return min(cells, 60 + int(2 * work**0.5)) if chain.degree else cells


def first_mesh(function: FloatPiecewise, chain: Round, tolerance: float, most: int) -> Mesh:
    breaks, lam, jumps, atoms, lower, upper, moving = np.hstack([_at_breaks(one, chain) for one in chain.groups])
    steepest = max(float(np.abs(function.slopes).sum(axis=0).max()), 1e-300)
    relative = tolerance / steepest
    # Heavy atoms leave the solution with many kinks, where a high degree gains nothing.
    rough = (lam.max() * jumps).max() > 30 * relative**0.5
    degree = 3 if rough else int(np.clip(1.5 - 0.8 * np.log10(relative), 4, 16))

    ties, tie_sizes = _ties(breaks, lam, atoms)
    nodes = np.concatenate([function.breaks, breaks, ties])
    own_kinks = np.abs(function.jumps(function.slopes, 0, 0)) / steepest
    sizes = np.concatenate([own_kinks, (lower + upper) * 0.3, tie_sizes])
    inner = (nodes > 0) & (nodes < 1)
    nodes, sizes = nodes[inner], sizes[inner]
    found, found_sizes = [nodes], [sizes]
    floor = 100 * relative if not rough else 3 * relative**0.5
    if not rough and not chain.degree and (sizes > floor).sum() > _CROWD:
        # Light atoms are too many for a node each. A few cells of a higher degree follow them together.
        return Mesh(np.linspace(0, 1, min(most, 24) + 1), min(degree + 3, 16))
    # A density joins every two cells within a step of each other, so a crowd of kinks makes the matrix full.
    count = min(most // 2, _MOST_KINKS // (1 if rough or not chain.degree else 8))
    breaks, lam, lower, upper, moving = (part[lam > 0] for part in (breaks, lam, lower, upper, moving))
    for _ in range(_GENERATIONS if len(lam) else 0):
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
    graded = (_graded(group.pair, relative) for group in chain.groups)
    return Mesh(np.concatenate([kinks, np.linspace(0, 1, 5), *graded]), degree)


def _at_breaks(group: Share, chain: Round) -> Floats:
    """A column for each break of a group's G.

    Its rows are the break, the strength, the greatest chance of a move to that stance and the mass of the atom there;
    how sharply the law of a move breaks there, from above and from below; and the chance of any move from there.
    """
    below, above = float_pair(group.pair)
    lam, weight, atoms = float_strength(group.lam), float(group.weight), np.zeros(len(below.breaks))
    lower, upper = np.abs(below.jumps(below.table, 0, 1)), np.abs(above.jumps(above.table, 1, 0))
    jumps = 2 * group.pair.heaviest_atom + atoms if len(below.table) > 1 else np.maximum(lower, upper)
    reach = np.minimum(np.minimum(np.append(below.halves, 1), np.append(1, below.halves)), 0.03 / (1 - lam))
    bends = [np.abs(part.jumps(part.slopes, 0, 0)) * reach / 3 for part in (below, above)]
    lower, upper = (lower + bends[0]) * weight**2, (upper + bends[1]) * weight**2
    moving = np.maximum(below(below.breaks) + above(below.breaks), 0.5)
    if chain.is_mixed:
        cdf = float_cdf(group.pair)
        shared = np.searchsorted(cdf.breaks, below.breaks).clip(max=len(cdf.breaks) - 1)
        atoms = weight * np.abs(cdf.jumps(cdf.table, 0, 1))[shared]
        across = (1 - weight) * (atoms + weight * np.abs(cdf.jumps(cdf.slopes, 0, 0))[shared] * reach / 3)
        lower, upper = lower + across, upper + across
    return np.array([below.breaks, lam + 0 * atoms, jumps * weight, atoms, lower, upper, moving])


def _ties(breaks: Floats, lam: Floats, atoms: Floats) -> tuple[Floats, Floats]:
    """Where the heavier atoms of two groups take the same stance, and the size of the kink there."""
    heavy = np.argsort(-atoms, kind="stable")[:_MOST_TIED]
    first, second = (heavy[index] for index in np.nonzero(lam[heavy, None] > lam[heavy]))
    origins, apart = (1 - lam) * breaks, lam[first] - lam[second]
    return (origins[second] - origins[first]) / apart, 2 * atoms[first] * atoms[second] * apart / (1 - lam.min())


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
