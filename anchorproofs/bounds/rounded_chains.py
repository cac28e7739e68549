"""Power iteration that encloses a law: two chains on a grid, one rounded down and one rounded up.

The update is monotone in x. So if two CDFs bracket the true one, they still do after a round in which
the first is rounded down to the grid and the second up. Started from 0 and from 1, they bracket the
stationary law after any number of rounds.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from flint import arb_poly, fmpq
from numpy.typing import NDArray

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.chains.chain import Chain
from anchorproofs.numbers.algebraic import ball
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import balls
from anchorproofs.numbers.ranges import ULP, Floats, float_gap
from anchorproofs.numbers.real import rational

# Tabulated values and weights are multiples of one quantum, so that their products and sums are exact in floats.
_QUANTA = 2**26
_QUANTUM = 1 / _QUANTA
# Points of a grid, by their numbers.
_Points = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class CdfBounds:
    """lower[j] <= F(z) <= upper[j] for j/n <= z < (j + 1)/n."""

    lower: Floats
    upper: Floats

    @staticmethod
    def around(cdf: Piecewise, cells: int) -> "CdfBounds":
        lower, upper = tabulated(cdf, cells)
        return CdfBounds(lower[:-1], upper[1:])

    def curve(self) -> Piecewise:
        cells = len(self.lower)
        ends = zip(self.lower.tolist(), self.upper.tolist(), strict=True)
        pieces = [arb_poly([ball(rational(low), rational(high))]) for low, high in ends]
        return Piecewise([fmpq(j, cells) for j in range(cells + 1)], pieces)


@lru_cache(maxsize=64)
def tabulated(cdf: Piecewise, cells: int) -> tuple[Floats, Floats]:
    """At each k/cells, a lower bound on the CDF and an upper bound on its left limit. Both are non-decreasing."""
    lower, upper = np.ones(cells + 1), np.zeros(cells + 1)
    for left, width, piece in cdf.cells():
        first, last = int((left * cells).ceil()), int(((left + width) * cells).floor())
        values = balls(piece).evaluate([fmpq(k, cells) - left for k in range(first, last + 1)], "iter")
        lower[first : last + 1] = [float(value.lower()) for value in values]
        skip = int(fmpq(first, cells) == left)
        upper[first + skip : last + 1] = [float(value.upper()) for value in values[skip:]]
    lower[-1] = 1
    lower = np.floor(np.clip(lower, 0, 1) * (1 - 2 * ULP) / _QUANTUM) * _QUANTUM
    upper = np.ceil(np.clip(upper, 0, 1) * (1 + 2 * ULP) / _QUANTUM) * _QUANTUM
    lower[-1] = 1
    return np.maximum.accumulate(lower), np.minimum(np.maximum.accumulate(upper), 1)


def cdf_after(start: Piecewise | None, t: int | None, chain: Chain, effort: Effort) -> CdfBounds:
    """The law t rounds after the CDF `start`, or the stationary law if both are None."""
    groups = chain.groups
    gap, budget, building = float_gap(groups[0].lam), effort.work * 4_000, 40 * len(groups)
    # The chain forgets its start at about the rate E min(1 - lam) of a pair.
    rate = sum(float(a.weight * b.weight) * float_gap(max(a.lam, b.lam)) for a in groups for b in groups)
    rounds = min(math.ceil(math.log(budget) / rate), budget // 2_000) if t is None else t
    entries = min(budget / (rounds + building), 4e6)
    cells = 2 ** int(np.clip(math.log2(min(entries / gap, entries**2 / 16)) / 2, 4, 15))
    initial = CdfBounds(np.zeros(cells), np.ones(cells)) if start is None else CdfBounds.around(start, cells)
    down, up = (_matrix(chain, cells, downward) for downward in (True, False))
    upper, lower = (np.diff(side, prepend=0, append=1) for side in (initial.upper, initial.lower))
    METER.add(down.nnz * (rounds + building) * 2e-6 + cells * 0.02)
    for _ in range(rounds):
        upper, lower = down @ upper, up @ lower
    # The matrices are stochastic exactly, so each round adds at most (cells + 2) roundings to the total error.
    error = (rounds + 2) * (cells + 3) * ULP
    return CdfBounds(np.clip(np.cumsum(lower)[:-1] - error, 0, 1), np.clip(np.cumsum(upper)[:-1] + error, 0, 1))


def _matrix(chain: Chain, cells: int, downward: bool) -> Any:
    """Column i is the law of the next grid point from i/cells (from B(q), with G and B rounded outward)."""
    from scipy.sparse import csc_array

    weakest = chain.groups[0].lam
    band = min(math.ceil(float_gap(weakest) * cells) + 4, cells + 1)
    fine = min(2 ** math.ceil(math.log2(4 * band + 64)), 2**15)
    origin = np.arange(cells + 1, dtype=np.int32)[:, None]
    target = np.clip(np.floor(float(weakest) * origin).astype(np.int32) - 1, 0, cells + 1 - band) + origin[:band, 0]
    # A few columns are built at a time, since each takes a dozen arrays of its size.
    parts = zip(*(np.array_split(table, 1 + target.size // 200_000) for table in (origin, target)), strict=True)
    masses = np.concatenate([_moves(chain, origins, targets, cells, fine, downward) for origins, targets in parts])
    starts = band * np.arange(cells + 2, dtype=np.int32)
    return csc_array((masses.ravel(), target.ravel(), starts), shape=(cells + 1, cells + 1)).tocsr()


def _moves(chain: Chain, origin: _Points, target: _Points, cells: int, fine: int, downward: bool) -> Floats:
    """In each row, the chances of the moves from one origin to its targets. G is tabulated on `fine` cells."""
    # Rounded down, the chain is at or below j/n when the outcome is below (j + 1)/n.
    edge, level = target + downward, np.zeros(target.shape)
    for group in chain.groups:
        # The stance is at `edge` for the bliss point u = x + (edge - x)/(1 - lam), which floats get to within `doubt`.
        position = (origin + (edge - origin) / float_gap(group.lam)) * (fine / cells)
        doubt = np.where((edge == origin) | (group.lam == 0), 0, 1e-12 * (fine + np.abs(position)))
        index = np.ceil(position + doubt) if downward else np.floor(position - doubt)
        table = tabulated(group.bliss.law.cdf, fine)[int(downward)]
        quanta = (group.weight.high * _QUANTA).ceil() if downward else (group.weight.low * _QUANTA).floor()
        own = np.where(index < 0, 0, np.where(index > fine, 1, table[np.clip(index, 0, fine).astype(int)]))
        level += own * max(int(quanta), 0)
    level = np.minimum((np.ceil if downward else np.floor)(level) * _QUANTUM, 1)
    is_below = target < origin
    passing = chain.rule.passing(np.where(is_below, level, 1 - level))
    reached = np.where(is_below, passing, 1 - passing)
    if chain.rule.people > 2:
        reached = _rounded_outward(reached, 8 * chain.rule.people * ULP, downward)
    reached[:, -1] = 1
    masses: Floats = np.diff(reached, prepend=0)
    return masses


def _rounded_outward(cdfs: Floats, error: float, downward: bool) -> Floats:
    """Rows that rise, and bound those that are known to within `error`, in multiples of the square of a quantum.

    The square of a level is such a multiple already. A higher power is rounded in floats.
    """
    quanta = cdfs * _QUANTA**2
    if downward:
        quanta = np.maximum.accumulate(np.ceil(quanta + error * _QUANTA**2), axis=1)
    else:
        quanta = np.minimum.accumulate(np.floor(quanta - error * _QUANTA**2)[:, ::-1], axis=1)[:, ::-1]
    return np.clip(quanta * _QUANTUM**2, 0, 1)
