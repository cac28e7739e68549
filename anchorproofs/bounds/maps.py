"""Bounds for a round that is a list of maps, in floats with the rounding counted.

For a bounded h, Kh - h has mean 0 under every stationary law. So with r = f + Kh - h,

    min r <= E f(O) <= max r.

Here h is a broken line, and r is read at the points of a mesh on whose cells every map is affine. Between two points,
h of a map leaves its chord by at most a quarter of the image's length, times the sum of h's kinks inside the image.

The edges lie on one axis, edge e from 2e + 1 to 2e + 2. So h may take several values at a vertex. That does no harm:
the maps and f take one, and r averaged over n rounds is within 2 max|h|/n of f averaged over the same rounds.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.observable import Observable
from anchorproofs.chains.maps import Maps, Piece, Segment
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import balls, compose
from anchorproofs.numbers.ranges import TINY, ULP, Floats
from anchorproofs.numbers.real import Real, between, to_float

Indices = NDArray[np.intp]


class Table:
    """A round and a function f in floats, with one column for each segment on which f is one polynomial.

    A segment has a coordinate t from 0 to 1. Row 0 of `starts` and `ends` is the segment itself, and each later row its
    image under one move, which has the chance in `chances`.
    """

    def __init__(self, maps: Maps, function: Sequence[Observable]) -> None:
        segments, function = (
            _with_loops(maps, function) if any(f.at_point for f in function) else (maps.segments, function)
        )
        self.function = function
        self.segments = [part for segment in segments for part in _cut(segment, function[segment.edge])]
        METER.add(sum(0.1 + 0.02 * len(segment.moves) for segment in self.segments))
        shape = (1 + max(len(segment.moves) for segment in self.segments), len(self.segments))
        self.starts, self.ends, self.chances = np.ones(shape), np.ones(shape), np.zeros(shape)
        self.terms = np.zeros((1 + max(f.curve.degree for f in function), len(self.segments)))
        self.doubts, self.lengths = np.zeros(len(self.segments)), np.zeros(len(self.segments))
        for column, (edge, low, high, moves) in enumerate(self.segments):
            images = [(edge, low, high), *((move.target, move.start, move.end) for _, move in moves)]
            for row, (target, start, end) in enumerate(images):
                self.starts[row, column], self.ends[row, column] = (2 * target + 1 + float(s) for s in (start, end))
            self.chances[1 : len(images), column] = [float(chance) for chance, _ in moves]
            f = balls(compose(function[edge].curve.local(low), 0 * low, high - low))
            self.terms[: f.length(), column] = [float(term) for term in f.coeffs()]
            # At t = 1 the radius is at least the sum of the radii of the coefficients.
            self.doubts[column] = float(f(1).rad())
            self.lengths[column] = to_float((high - low) * maps.edges[edge].length) if edge < len(maps.edges) else 0
        self.doubts = (self.doubts + (2 * len(self.terms) + 8) * ULP * np.abs(self.terms).sum(axis=0)) * (1 + 4 * ULP)
        # How far a computed position may be from the true one.
        self.blur = 8 * ULP * 2 * len(function)
        # The error of a mean over the moves, as a share of the largest value in it.
        unsure = max(sum(float(chance.width) for chance, _ in segment.moves) for segment in self.segments)
        self.rounding = (shape[0] + 32) * ULP + unsure


def _with_loops(maps: Maps, function: Sequence[Observable]) -> tuple[list[Segment], Sequence[Observable]]:
    """The segments and f, with one more edge for each vertex at which a move stops. All its points are that vertex.

    The moves that stop there go to that edge. So an atom at a vertex is read apart from the points beside it.
    """
    moves = (move for segment in maps.segments for _, move in segment.moves)
    stops = [(move.target, move.start) for move in moves if move.start == move.end and move.start in (0, 1)]
    segments, extended, loops, ends = [*maps.segments], [*function], {}, (fmpq(0), fmpq(1))
    for name, (edge, share) in {maps.name(place): place for place in stops}.items():
        loop = loops[name] = len(extended)
        law = maps.next_law((edge, share))
        segments.append(Segment(loop, *ends, [(p, Piece(loop, *ends, target, at, at)) for (target, at), p in law]))
        extended.append(Observable(Piecewise.constant((function[edge].at_point or function[edge].curve.at)(share))))

    def led(move: Piece) -> Piece:
        loop = move.start == move.end and loops.get(maps.name((move.target, move.start)))
        return move._replace(target=loop) if loop else move

    return [segment._replace(moves=[(p, led(move)) for p, move in segment.moves]) for segment in segments], extended


def _cut(segment: Segment, function: Observable) -> Iterator[Segment]:
    edge, low, high, moves = segment
    for start, end in pairwise(function.curve.restricted(low, high).breaks):
        yield Segment(edge, start, end, [(chance, move.part(start, end)) for chance, move in moves])


@dataclass(frozen=True, eq=False)
class Mesh:
    """Points in order along the axis: each has the `column` of its segment, and its `t` there."""

    table: Table
    column: Indices
    t: Floats

    def __post_init__(self) -> None:
        METER.add(0.5 + len(self.t) * len(self.table.starts) * 2e-4)
        steps, rises = np.diff(self.column, prepend=-1), np.diff(self.t)[self.is_cell]
        ends = np.append(self.t[steps == 1], 1 - self.t[np.append(~self.is_cell, True)])
        is_whole = set(np.unique(steps)) <= {0, 1} and self.column[-1] + 1 == len(self.table.segments)
        if not (is_whole and (rises >= 0).all() and not ends.any()):
            raise AssertionError("a mesh does not cover the tree")

    @cached_property
    def is_cell(self) -> NDArray[np.bool_]:
        """Whether each point and the next lie in one segment. Arrays over cells have an entry for every such pair."""
        return np.asarray(np.diff(self.column) == 0)

    @cached_property
    def images(self) -> Floats:
        """Row 0 holds the points, and each later row their images under one move."""
        starts, ends = self.table.starts[:, self.column], self.table.ends[:, self.column]
        return np.clip((1 - self.t) * starts + self.t * ends, np.minimum(starts, ends), np.maximum(starts, ends))

    @cached_property
    def chances(self) -> Floats:
        return self.table.chances[:, self.column]

    @cached_property
    def knots(self) -> Floats:
        """The distinct points. A broken line is given by its values at them."""
        return np.unique(self.images[0])

    @cached_property
    def located(self) -> tuple[Indices, Floats, Indices, Indices, Floats]:
        """For each image of a point, the knot before it and the distance from that. For each image of a cell, the first
        knot in it, the first past it, and its length.

        An image of a cell is drawn in at both ends, so that rounding brings no knot into it.
        """
        knots, images, blur = self.knots, self.images, self.table.blur
        before = np.searchsorted(knots[1:-1], images, side="right")
        low, high = np.minimum(images[:, :-1], images[:, 1:]) + blur, np.maximum(images[:, :-1], images[:, 1:]) - blur
        first, past = np.searchsorted(knots, low), np.searchsorted(knots, high)
        return before, images - knots[before], first, past, np.maximum(high - low, 0)

    @cached_property
    def f(self) -> tuple[Floats, Floats]:
        """The function at each point, and how far it may be from the chord of those values on each cell."""
        terms, powers = self.table.terms, np.arange(len(self.table.terms))
        curvature = (powers * (powers - 1)) @ np.abs(terms)
        values = np.asarray(np.polynomial.polynomial.polyval(self.t, terms[:, self.column], tensor=False), np.float64)
        return values, self.table.doubts[self.column[1:]] + curvature[self.column[1:]] * np.diff(self.t) ** 2 / 7.9

    def mean_of(self, h: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The sum of weight * h(image) at each point, and how far that sum may be from its chord on each cell.

        There is a weight for each of the first rows of `images`, and their sizes add up to at most 2.
        """
        slopes = np.diff(h) / np.diff(self.knots)
        # sums[k] adds up the kinks before knot k. Each slope is off by a few ULP, and each sum by one more.
        sums = np.cumsum(np.concatenate([[0, 0], np.abs(np.diff(slopes)), [0]]))
        steepest = np.abs(slopes).max()
        lost = len(h) * ULP * (2 * sums[-1] + 8 * steepest)
        (cell, offset, first, past, length), rows = self.located, slice(len(weights))
        values = (weights * (h[cell[rows]] + slopes[cell[rows]] * offset[rows])).sum(axis=0)
        kinks = np.abs(sums[past[rows]] - sums[first[rows]]) + lost
        errors = (np.abs(weights[:, 1:]) * length[rows] * kinks).sum(axis=0) / 3.9
        return values, errors + 12 * self.table.blur * steepest + 2 * self.table.rounding * np.abs(h).max() + TINY

    def range_of(self, values: Floats, errors: Floats) -> Real:
        """An enclosure of a function, from its values at the points and its distance from the chord on each cell."""
        margin = (errors + 4 * ULP * (errors + np.abs(values).max()))[self.is_cell]
        lows, highs = (side(values[:-1], values[1:])[self.is_cell] for side in (np.minimum, np.maximum))
        return between(float((lows - margin).min()), float((highs + margin).max()))


def certified(mesh: Mesh, h: Floats) -> tuple[Real, Floats]:
    """The range of r = f + Kh - h, which holds E f(O), and how far r may be from its chord on each cell."""
    weights = np.vstack([-np.ones(len(mesh.t)), mesh.chances[1:]])
    (f, own_errors), (change, errors) = mesh.f, mesh.mean_of(h, weights)
    return mesh.range_of(f + change, own_errors + errors), own_errors + errors


def iterated(mesh: Mesh, rounds: int, flat: float) -> tuple[Floats, float, Floats]:
    """K^t f as a broken line, its error, and each cell's part in that. K never increases a sup norm, so errors add.

    K keeps a function within its range too, so the work stops at an iterate that varies by less than `flat`.
    """
    (values, errors), error, parts = mesh.f, 0.0, np.zeros(len(mesh.t) - 1)
    h = np.zeros(len(mesh.knots))
    for done in range(rounds + 1):
        if done:
            METER.add(mesh.images.size * 4e-5)
            values, errors = mesh.mean_of(h, mesh.chances)
        h[np.searchsorted(mesh.knots, mesh.images[0])] = values
        kept, own_errors = mesh.mean_of(h, np.ones((1, len(mesh.t))))
        error += to_float(mesh.range_of(values - kept, errors + own_errors).magnitude)
        parts += errors
        if done < rounds and np.ptp(h) < flat:
            error += np.ptp(h)
            break
    return h, error * (1 + 4 * (rounds + 2) * ULP), parts


def enveloped(mesh: Mesh) -> Iterator[Floats]:
    """Step functions above -K^t f and K^t f on each closed cell, as two rows, for t = 0, 1, ... f may jump.

    A step function's next value on a cell is the mean, over the moves, of its greatest value on the cell's image.
    Every stationary law gives K^t f the mean of f.
    """
    (f, errors), cells, table = mesh.f, np.flatnonzero(mesh.is_cell), mesh.table
    above = np.array([np.maximum(sign * f[cells], sign * f[cells + 1]) + errors[cells] for sign in (-1, 1)])
    for column, (edge, low, high, _) in enumerate(table.segments):
        if at_point := table.function[edge].at_point:
            for share, cell in zip((low, high), np.flatnonzero(mesh.column[cells] == column)[[0, -1]], strict=True):
                value = at_point(share)
                above[:, cell] = np.maximum(above[:, cell], [-to_float(value.low), to_float(value.high)])
    points, images = np.maximum.accumulate(mesh.images[0]), mesh.images[1:]
    first = np.searchsorted(points[cells + 1], np.minimum(images[:, cells], images[:, cells + 1]) - 3 * table.blur)
    past = np.searchsorted(points[cells], np.maximum(images[:, cells], images[:, cells + 1]) + 3 * table.blur)
    # Two windows of 2^level cells cover those from `first` to `past`.
    level = np.frexp(past - first)[1] - 1
    left, right, chances = level * len(cells) + first, level * len(cells) + past - 2**level, mesh.chances[1:, cells]
    while True:
        above = above + table.rounding * np.abs(above).max() + TINY
        yield above
        METER.add(0.05 + left.size * 1.5e-5)
        windows = [above]
        for size in 2 ** np.arange(level.max()):
            windows.append(np.maximum(windows[-1], np.roll(windows[-1], -size, axis=1)))
        above = np.array([(np.maximum(row[left], row[right]) * chances).sum(axis=0) for row in np.hstack(windows)])
        above = above + table.rounding * np.abs(windows[0]).max()
