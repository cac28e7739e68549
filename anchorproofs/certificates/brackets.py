"""Two laws on a grid that hold the stationary law between them, with room for the error of floats.

The law below is stationary for the chain that is rounded down, and that now and then falls to the lowest node. Its CDF
is then lifted a little. So a true round raises it by a margin, wherever the CDF is below 1. The law above is its like.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from anchorproofs.chains.chain import Chain
from anchorproofs.checker.witnesses import Rows
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import fraction

_FALL, _LIFT = 1e-6, 1e-5
# A stance that is this near a node may be on either side of it.
_NEAR = 1e-13
_COARSE, _MOST_ATOMS = 128, 32


def bracketing_cdfs(chain: Chain, cells: int) -> list[Rows]:
    """The law below and the law above, on about so many nodes. Most are where a coarse grid finds the mass."""
    low, high = map(fraction, chain.population.support)
    atoms = sorted(chain.population.parts.atoms, key=lambda atom: -float(atom[1]))[:_MOST_ATOMS]
    nodes = sorted({low, high, *(fraction(x) for x, _ in atoms)} | _inside(np.linspace(0, 1, _COARSE + 1), low, high))
    for count in sorted({min(cells, 512), cells} - set(range(_COARSE + 1))):
        points, (below, above) = np.array(nodes, dtype=float), _cdfs(chain, nodes)
        # The rounding matters wherever either law has mass.
        spread = np.cumsum(np.sqrt(np.maximum(np.diff(below + above), 0) * np.diff(points)) + np.diff(points) / 20)
        chosen = np.interp(np.linspace(0, spread[-1], count), np.append(0, spread), points)
        nodes = sorted({low, high, *(fraction(x) for x, _ in atoms)} | _inside(chosen, low, high))
    levels = ([Fraction(round(level * 2**44), 2**44) for level in cdf.tolist()] for cdf in _cdfs(chain, nodes))
    return [[[x, level] for x, level in zip(nodes, cdf, strict=True)] for cdf in levels]


def _inside(points: Floats, low: Fraction, high: Fraction) -> set[Fraction]:
    short = (Fraction(round(point * 2**30), 2**30) for point in points.tolist())
    return {x for x in short if low < x < high}


def _cdfs(chain: Chain, nodes: list[Fraction]) -> tuple[Floats, Floats]:
    points, order = np.array(nodes, dtype=float), np.arange(len(nodes))
    # Row i has the chance, from node i, of ending before node j + 1, and then that of ending at node j or before.
    down = _next_cdf(chain, points, points[1:], _NEAR, order[:, None] < order[1:])
    up = _next_cdf(chain, points, points[:-1], -_NEAR, order[:, None] <= order[:-1])
    below = np.minimum(_stationary((1 - _FALL) * down + _FALL) + _LIFT, 1)
    above = np.maximum(_stationary((1 - _FALL) * up) - _LIFT, 0)
    return np.append(below, 1), np.append(above, 1)


def _next_cdf(chain: Chain, starts: Floats, levels: Floats, near: float, is_above: NDArray[np.bool_]) -> Floats:
    stances = np.zeros(is_above.shape)
    for group in chain.groups:
        lam = float(group.lam)
        # With no anchoring, a stance that is near a node is an atom, and is exactly on it.
        bliss = (levels + (near if lam else -near) - lam * starts[:, None]) / (1 - lam)
        stances += float(group.weight) * group.bliss.population.float_cdf(bliss)
    cdf: Floats = np.where(is_above, 1 - chain.rule.passing(1 - stances), chain.rule.passing(stances))
    return cdf


def _stationary(after: Floats) -> Floats:
    """The stationary CDF at every node but the last, where row i of `after` is that CDF a round after node i."""
    cdf = np.linalg.solve(np.eye(len(after) - 1) + np.diff(after, axis=0).T, after[-1])
    return np.asarray(np.maximum.accumulate(np.clip(cdf, 0, 1)), dtype=np.float64)
