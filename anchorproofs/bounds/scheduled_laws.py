"""The CDF of X(t, start) under a schedule, between two broken lines. No round needs a matrix.

With M = med(z, U, V), a round ends at or below z just if it starts at or below z + r*(z - M), for r = (1 - lam)/lam. So

    F(z) becomes the mean of F(z + r*(z - M)),

and the same holds for more people. A mean keeps order, so a line that is above F stays above it. The mean is taken with
z and M moved at random to the ends of their cells, in the way that keeps their own means. Jensen's inequality bounds
what that loses by the line's curvature, so the error is of the second order. The lower line is the upper one of 1 - X.

A table holds a rising line's values at equally spaced points of [0, 1]. The line is 0 from one cell before those.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.rounded_chains import CdfBounds, cdf_after, tabulated
from anchorproofs.chains.chain import Chain
from anchorproofs.chains.functionals import passing_of
from anchorproofs.chains.schedule import Schedule
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import polynomial
from anchorproofs.numbers.ranges import ULP, Floats
from anchorproofs.numbers.real import Real, between, rational

# The cells that a table may have.
_GRIDS = [2**k for k in range(5, 20)]
# Values are multiples of 1/_QUANTA when a round begins, so that their differences, and sums of those, are exact.
_QUANTA = 2**44
# The accuracy of the model of a Beta, and the mass of a tail that is not worth following.
_BITS, _TAIL = 42, 1e-10
# From this r on, it pays to read only the people who are near z.
_STEEP = 4


@dataclass(frozen=True, eq=False)
class BrokenLines:
    """Two tables of one size, whose lines hold a CDF between them."""

    lower: Floats
    upper: Floats

    def curve(self) -> Piecewise:
        """The band, with one piece for each stretch on which both lines are level."""
        cells, rises = len(self.lower) - 1, (np.diff(self.lower) != 0) | (np.diff(self.upper) != 0)
        ends = np.flatnonzero(np.append(True, rises) | np.append(rises, True)).tolist()
        METER.add(len(ends) * 0.05)
        lower, upper = ({j: rational(float(side[j])) for j in ends} for side in (self.lower, self.upper))
        pieces = []
        for j, k in pairwise(ends):
            rise = (lower[k] + upper[k] - lower[j] - upper[j]) / 2
            level = between(min(lower[j], lower[k] - rise), max(upper[j], upper[k] - rise))
            pieces.append(polynomial([level, Real.of(rise * cells / (k - j))]))
        return Piecewise([fmpq(j, cells) for j in ends], pieces)


def cdf_of_a_run(start: Piecewise, t: int, chain: Chain, effort: Effort) -> CdfBounds | BrokenLines:
    """The law t rounds after the CDF `start`, with or without a schedule."""
    if not isinstance(chain.lam, Schedule):
        return cdf_after(start, t, chain, effort)
    strengths, chain = chain.lam.strengths, Chain.of(chain.population, _BITS, fmpq(0), chain.rule)
    sides = [_UpperLine(chain, effort, t, is_mirrored).after(start, strengths) for is_mirrored in (True, False)]
    spread, pieces = max(np.mean(np.diff(side) > 0) for side in sides), np.clip(effort.work / 4, 128, 2**14)
    cells = max(n for n in _GRIDS if n * spread <= pieces and n < max(map(len, sides)))
    mirrored, upper = (_regridded(side, cells) for side in sides)
    return BrokenLines(1 - mirrored[::-1], upper)


class _UpperLine:
    """A line above the CDF of X, or of 1 - X if it `is_mirrored`. The choice of its grids affects only the width."""

    def __init__(self, chain: Chain, effort: Effort, t: int, is_mirrored: bool) -> None:
        self.chain, self.is_mirrored, self.error = chain, is_mirrored, 0.0
        # The values that one round may read, and the cells that the tolerance calls for where the mass is.
        self.share, self.enough = min(effort.work, 100_000) * 12_000 / t, 16 * math.sqrt(t / effort.tolerance)
        self.finest = max(n for n in _GRIDS if n <= max(min(4 * effort.work, 8 / effort.tolerance, 2**18), 32))
        self.counted: set[int] = set()
        self.atoms = len(chain.population.parts.atoms) if chain.population.is_discrete else math.inf

    def after(self, start: Piecewise, strengths: tuple[Real, ...]) -> Floats:
        METER.add(self.finest * 0.004)
        table = self._above(start)
        for lam in strengths:
            # The stretch of [0, 1] that the round can change by more than a tail.
            tails = np.searchsorted(table, [_TAIL + 2 * self.error, 1 - _TAIL]) + np.array([-1, 0])
            ratio = float(1 - lam.low) / max(float(lam.low), 1e-9)
            low, high = np.clip(tails / (len(table) - 1) + np.array([-ratio, ratio]), 0, 1)
            cells, stride = self._grids(max(high - low, 1e-9), max(ratio, 1e-9))
            if ratio < cells / 2:
                window = max(int(low * cells) - 2, 0), min(int(high * cells) + 3, cells)
                table = self._advanced(_regridded(table, cells), ratio, stride, *window)
            else:
                table = self._unanchored(_regridded(table, self.finest), lam.high)
        return table

    def _grids(self, width: float, ratio: float) -> tuple[int, int]:
        """The cells of the table, and how many make one cell of the people, who move it by the ratio of their own."""
        for cells in reversed(_GRIDS):
            stride = 2 ** int(math.log2(np.clip(min(1.4 / ratio, (6 / (ratio * width)) ** 0.5), 1, cells / 4)))
            stride = 1 if 2 * self.atoms <= cells // stride else stride
            people = min(cells // stride, 2 * self.atoms, _STEEP * (cells / ratio + 5))
            cost = (people + 8) * (cells * width + 1_000) + cells
            if cost <= self.share and cells * width <= self.enough:
                break
        return cells, stride

    def _above(self, cdf: Piecewise) -> Floats:
        """A table whose values are above this CDF, or its mirror image, on the whole cell that follows each."""
        lower, upper = tabulated(cdf, self.finest)
        return np.append((1 - lower[::-1] if self.is_mirrored else upper)[1:], 1)

    def _unanchored(self, table: Floats, lam: fmpq) -> Floats:
        """The table after a round at a strength of at most lam, which ends within lam of one at the strength 0."""
        METER.add(self.finest * 5e-5 * self.chain.rule.people)
        level, rule = self._above(self.chain.functionals.law.cdf), self.chain.rule
        following = rule.passing(level) + rule.staying(level) * np.append(table[1:], 1) + 40 * rule.people * ULP
        shift = int((lam * self.finest).ceil())
        return _tidied(np.append(following[shift:], np.ones(shift)))

    def _advanced(self, table: Floats, ratio: float, stride: int, first: int, last: int) -> Floats:
        """The table after a round. Only the points from `first` to `last` are worked out. Lengths are in cells."""
        from scipy.ndimage import maximum_filter1d

        cells = len(table) - 1
        people, down, up, doubt = _bliss_points(self.chain, cells // stride)
        people = people * stride
        if self.is_mirrored:
            people, down, up = cells - people[::-1], up[::-1], down[::-1]
        if cells // stride not in self.counted:
            self.counted.add(cells // stride)
            METER.add((len(people) + len(self.chain.functionals.coarse_cdf.pieces)) * 0.05 * self.chain.rule.people)

        # Moving z and M makes Y of y = z + r*(z - M). The values of Y are within `span` of each other.
        span, variance = 1 + ratio * (1 + stride), ((1 + ratio) ** 2 + (ratio * stride) ** 2) / 4
        near = math.ceil(span) + 2
        reach = math.ceil(ratio * cells) + 2 * near
        axis = np.arange(max(first - reach, -2 * near), min(last + reach, cells + 2 * near) + 1)
        line = np.where(axis < 0, 0, table[axis.clip(0, cells)])
        slopes = np.diff(line, append=line[-1])
        bends = np.maximum(-np.diff(slopes, prepend=slopes[0]), 0)

        def nearby(rising: Floats) -> Floats:
            padded = np.pad(rising, near, "edge")
            return padded[2 * near :] - padded[: -2 * near]

        # Three bounds on F(E Y) - E F(Y). For the first, F turns convex if half its greatest bend times the broken
        # line through the squares is added, which is within 1/4 of the parabola. The second takes each bend alone.
        by_curvature = maximum_filter1d(bends, 2 * near + 1) * (variance + 1 / 4) / 2
        lift = np.minimum(np.minimum(by_curvature, nearby(np.cumsum(bends)) * span / 4), nearby(line))

        z, inside = np.arange(first, last + 1.0), slice(first - axis[0], last + 1 - axis[0])
        own, raised, places = line[inside], line + lift, axis.astype(float)
        # Each z reads `count` people from its `offset` on. Any before or after those put y past an end of the axis.
        offset, count = np.zeros(1, int), len(people)
        if ratio > _STEEP:
            offset, ends = (np.searchsorted(people, z + way * (cells + 2 * near + 1) / ratio) for way in (-1, 1))
            count = int((ends - offset).max())
            offset = np.minimum(offset, len(people) - count)
        METER.add(0.25 + cells * 5e-6 + (count + 8) * (len(z) + len(offset) + 1_500) * 7e-6)
        downs, ups = np.cumsum(np.append(0, down)), np.cumsum(np.append(0, up))
        following = own + downs[offset] * (raised[-1] - own) + (ups[-1] - ups[offset + count]) * (raised[0] - own)
        for k in range(count):
            gap = z - people[offset + k]
            chance = np.where(gap >= 0, down[offset + k], up[offset + k])
            following += chance * (np.interp(z + ratio * gap, places, raised) - own)
        # In the people's cell that holds z, M may move across z. It is then to be read as z, with the lift. And a move
        # up has y = z - r*max(M - z, 0), which is concave, so that E Y falls short of y.
        lowest, highest = np.searchsorted(people, z - stride), np.searchsorted(people, z + stride, "right")
        down_beside, up_beside = downs[highest] - downs[lowest], ups[highest] - ups[lowest]
        shortfall = np.minimum(maximum_filter1d(slopes, 2 * near + 1)[inside] * ratio * (1 + stride) / 4, 1)
        following += (down_beside + up_beside) * lift[inside] + up_beside * shortfall
        # Each term is at most 2 in size. Rounding, also that of the strength, moves y by a few ULP of the axis.
        error = 4 * doubt + 32 * ULP * (len(people) + (cells + 2 * near) * np.abs(np.diff(raised)).max())
        following[-1] = max(following[-1], 1)
        self.error += error + 2 / _QUANTA
        return _tidied(np.concatenate([np.full(first, following[0]), following, np.ones(cells - last)]) + error)


@lru_cache(maxsize=32)
def _bliss_points(chain: Chain, cells: int) -> tuple[Floats, Floats, Floats, float]:
    """The points of a grid that M is moved to, their chances for a z above and for one below, and the summed error.

    The CDF of the moved M on a cell is the mean there of that of M, which is B(G) below z, and 1 - B(1 - G) above.
    """
    population, cdf = chain.population, chain.functionals.coarse_cdf
    held = [int((x * cells).floor()) for x, _ in population.parts.atoms] if population.is_discrete else range(cells)
    points = sorted({min(k + side, cells) for k in held for side in (0, 1)})
    spans = list(pairwise(fmpq(k, cells) for k in points))
    curves = passing_of(cdf, chain.rule), 1 - passing_of(1 - cdf, chain.rule)
    means = [[curve.restricted(a, b).integral() / (b - a) for a, b in spans] for curve in curves]
    down, up = (np.diff([0, *map(float, side), 1]) for side in means)
    return np.array(points), down, up, 2 * sum(float(mean.width) + 2 * ULP for side in means for mean in side)


def _regridded(table: Floats, cells: int) -> Floats:
    """A table of so many cells whose line is nowhere below this one's, on [0, 1]."""
    if cells == len(table) - 1:
        return table
    if cells >= len(table):
        return _tidied(np.interp(np.arange(cells + 1), np.arange(len(table)) * (cells // (len(table) - 1)), table))
    step = (len(table) - 1) // cells
    chords = np.interp(np.arange(len(table)), np.arange(cells + 1) * step, table[::step])
    excess = (table - chords)[1:].reshape(cells, step).max(axis=1)
    return _tidied(table[::step] + np.maximum(np.append(excess, 0), np.append(0, excess)))


def _tidied(table: Floats) -> Floats:
    """A rising table in quanta and in [0, 1], for the same CDF, which is nowhere above a later value of the line.

    A cell whose right end is lowered to such a value is put at it whole.
    """
    table = np.append(np.ceil(np.maximum(table + 4 * ULP, 0) * _QUANTA) / _QUANTA, 1)
    least = np.minimum.accumulate(table[::-1])[::-1]
    return np.where(table[1:] > least[1:], least[1:], least[:-1])
