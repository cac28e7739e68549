"""The CDF of X(t, start) under a schedule, between two broken lines. No round needs a matrix.

Let a <= b be the two middle bliss points of a round, and r = (1 - lam)/lam. The outcome is continuous and strictly
rising in the start. So, with or without atoms, it is at or below z just if the start is at or below

    y = z + r*max(z - b, 0) - r*max(a - z, 0).

At most one of the two maxima is positive. So the CDF F becomes

    F(z) + E[F(y) - F(z); b < z] + E[F(y) - F(z); a > z],

in which a move down needs only the law of b, and a move up only that of a. This is the mean of F(y), so a line L that
is above F stays above it. The mean is taken with z, a and b moved at random to the ends of their cells, independently
and in the way that keeps their own means. That makes Y of y. Moving z is what joins the new values by straight lines.
Three terms pay for the moves: `_Stretch.lift`, `_Stretch.shortfall` and `_People.beside`.

The lower line is the upper one of 1 - X, turned over. It is below even the left limits of F.

A table holds a rising line's values at equally spaced points of [0, 1]. The line is 0 from one cell before those, and 1
from the last on. Strengths must be known to within 2^-96, as evaluation/schedules.py demands of them.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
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
        # At the strength 0, F becomes B(G) + P(half the people are at or below z)*F. That rises with G and with F, so
        # their values at the end of a cell give a bound on the whole cell.
        following = rule.passing(level) + rule.staying(level) * np.append(table[1:], 1) + 40 * rule.people * ULP
        shift = int((lam * self.finest).ceil())
        return _tidied(np.append(following[shift:], np.ones(shift)))

    def _advanced(self, table: Floats, ratio: float, stride: int, first: int, last: int) -> Floats:
        """The table after a round. Only the points from `first` to `last` are worked out. Lengths are in cells."""
        cells = len(table) - 1
        people, line = self._people(cells, stride), _Stretch(table, ratio, stride, first, last)
        following = _mean_after_moves(line, people)
        # Where a or b is in the people's cell that holds z, the moves may take it across z. Then Y is the moved z. The
        # mean above counts no move there, so it lacks the lift. For any other a and b, Y is affine in what is moved.
        down, up = people.beside(line.z, stride)
        following += (down + up) * line.lift[line.window] + up * line.shortfall()
        # A chance multiplies at most 4: a difference of at most 2, the lift and the shortfall. A sum rounds a few times
        # for each point of the people. Rounding, also that of the strength, moves Y by a few ULP of the axis.
        steepest = np.abs(np.diff(line.raised)).max()
        error = 4 * people.doubt + 32 * ULP * (len(people.points) + (cells + 2 * line.near) * steepest)
        self.error += error + 2 / _QUANTA
        # A CDF is at most its value at `first` before the window, and at most 1 after it.
        following[-1] = max(following[-1], 1)
        return _tidied(np.concatenate([np.full(first, following[0]), following, np.ones(cells - last)]) + error)

    def _people(self, cells: int, stride: int) -> "_People":
        """The people, moved to every `stride`-th point of a table. A mirror makes a of b, and b of a."""
        points, down, up, doubt = _bliss_points(self.chain, cells // stride)
        if cells // stride not in self.counted:
            self.counted.add(cells // stride)
            METER.add((len(points) + len(self.chain.functionals.coarse_cdf.pieces)) * 0.05 * self.chain.rule.people)
        if self.is_mirrored:
            return _People(cells - stride * points[::-1], up[::-1], down[::-1], doubt)
        return _People(stride * points, down, up, doubt)


class _People:
    """The chances `down` of the moved b, and `up` of the moved a, at rising points. Their errors add up to `doubt`."""

    def __init__(self, points: Floats, down: Floats, up: Floats, doubt: float) -> None:
        self.points, self.down, self.up, self.doubt = points, down, up, doubt
        self.down_before, self.up_before = np.cumsum(np.append(0, down)), np.cumsum(np.append(0, up))

    def beside(self, z: Floats, stride: int) -> tuple[Floats, Floats]:
        """The chances that the moved b, and the moved a, are within one cell of the people from each z."""
        low, high = np.searchsorted(self.points, z - stride), np.searchsorted(self.points, z + stride, "right")
        return self.down_before[high] - self.down_before[low], self.up_before[high] - self.up_before[low]


class _Stretch:
    """A table's line L on the `axis` that a round reads for the points `z` of a window. Lengths are in cells."""

    def __init__(self, table: Floats, ratio: float, stride: int, first: int, last: int) -> None:
        self.cells, self.ratio, self.stride = len(table) - 1, ratio, stride
        # For one z and one person, the values of Y are within `span` of each other. So every cell that they touch is
        # within `near` of both ends of any other.
        self.span = 1 + ratio * (1 + stride)
        self.near = near = math.ceil(self.span) + 2
        # Either Y cannot pass an end of the axis, or L is level and has no lift from that end on.
        reach = math.ceil(ratio * self.cells) + 2 * near
        self.axis = axis = np.arange(max(first - reach, -2 * near), min(last + reach, self.cells + 2 * near) + 1)
        self.z, self.window = np.arange(first, last + 1.0), slice(first - axis[0], last + 1 - axis[0])
        self.values = np.where(axis < 0, 0, table[axis.clip(0, self.cells)])
        self.slopes = np.diff(self.values, append=self.values[-1])
        self.raised = self.values + self.lift

    @cached_property
    def lift(self) -> Floats:
        """At each point, a bound on L(E Y) - E L(Y) for every Y that can fall in a cell next to it.

        So L(E Y) is at most the mean of the `raised` line at Y. A bend is a fall in the slope. This is the least of
        three bounds. The last of them is the whole rise of L nearby.
        """
        bends = np.maximum(-np.diff(self.slopes, prepend=self.slopes[0]), 0)
        # Y moves by at most 1 + r with z, and by r*stride with the person. This is the Efron-Stein inequality.
        variance = ((1 + self.ratio) ** 2 + (self.ratio * self.stride) ** 2) / 4
        # Let Q be the broken line through the squares, which is at most 1/4 above the parabola. With c the greatest
        # bend, L + c*Q/2 is convex. Apply Jensen's inequality to that.
        by_curvature = self._greatest_nearby(bends) * (variance + 1 / 4) / 2
        # L is convex but for a term -bend*max(y - k, 0) at each k, and E max(W, 0) - max(E W, 0) <= span/4.
        by_bends = self._rise_nearby(np.cumsum(bends)) * self.span / 4
        return np.minimum(np.minimum(by_curvature, by_bends), self._rise_nearby(self.values))

    def shortfall(self) -> Floats:
        """At each z, a bound on L(y) - L(E Y) for a move up whose a is in the people's cell that holds z.

        There y = z - r*max(a - z, 0) is concave, and the moved a - z has a span of 1 + stride. So E Y falls short of y
        by at most r/4 times that. A move down has a convex y, so that E Y >= y.
        """
        return np.minimum(self._greatest_nearby(self.slopes)[self.window] * self.ratio * (1 + self.stride) / 4, 1)

    def _greatest_nearby(self, values: Floats) -> Floats:
        from scipy.ndimage import maximum_filter1d

        greatest: Floats = maximum_filter1d(values, 2 * self.near + 1)
        return greatest

    def _rise_nearby(self, rising: Floats) -> Floats:
        padded = np.pad(rising, self.near, "edge")
        return padded[2 * self.near :] - padded[: -2 * self.near]


def _mean_after_moves(line: _Stretch, people: _People) -> Floats:
    """At each z, L(z) + E[R(Y) - L(z); b <= z] + E[R(Y) - L(z); a > z], for the raised line R and the moved a and b."""
    z, own, raised, places = line.z, line.values[line.window], line.raised, line.axis.astype(float)
    # Each z reads `count` people from its `offset` on. Any before those put Y past the end of the axis, and any after
    # them put it before the start.
    offset, count = np.zeros(1, int), len(people.points)
    if line.ratio > _STEEP:
        far = (line.cells + 2 * line.near + 1) / line.ratio
        offset, ends = np.searchsorted(people.points, z - far), np.searchsorted(people.points, z + far)
        count = int((ends - offset).max())
        offset = np.minimum(offset, len(people.points) - count)
    METER.add(0.25 + line.cells * 5e-6 + (count + 8) * (len(z) + len(offset) + 1_500) * 7e-6)
    before, after = people.down_before[offset], people.up_before[-1] - people.up_before[offset + count]
    mean: Floats = own + before * (raised[-1] - own) + after * (raised[0] - own)
    for k in range(count):
        gap = z - people.points[offset + k]
        chance = np.where(gap >= 0, people.down[offset + k], people.up[offset + k])
        mean += chance * (np.interp(z + line.ratio * gap, places, raised) - own)
    return mean


@lru_cache(maxsize=32)
def _bliss_points(chain: Chain, cells: int) -> tuple[Floats, Floats, Floats, float]:
    """The points of a grid that a and b are moved to, the chances of b, those of a, and the summed error.

    On a cell, the CDF of a moved point is the mean there of its own CDF. That is B(G) for b, and 1 - B(1 - G) for a.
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
    # Both ends of a chord go up by the most that the line is above it.
    excess = (table - chords)[1:].reshape(cells, step).max(axis=1)
    return _tidied(table[::step] + np.maximum(np.append(excess, 0), np.append(0, excess)))


def _tidied(table: Floats) -> Floats:
    """A rising table in quanta and in [0, 1], whose line is above any CDF that this table's line is above.

    A CDF is nowhere above a later value of the line, so each value may be lowered to the least from there on. That
    would tilt the cell before a lowered value, so both ends of that cell are put at the new value or above.
    """
    table = np.append(np.ceil(np.maximum(table + 4 * ULP, 0) * _QUANTA) / _QUANTA, 1)
    least = np.minimum.accumulate(table[::-1])[::-1]
    return np.where(table[1:] > least[1:], least[1:], least[:-1])
