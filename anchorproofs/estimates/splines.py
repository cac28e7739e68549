"""Piecewise polynomials that are fitted in floats, for a rule of one's own. They prove nothing."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly

from anchorproofs.bounds.effort import METER
from anchorproofs.estimates.floats import FloatPiecewise
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise, merged
from anchorproofs.numbers.ranges import ranges
from anchorproofs.numbers.real import rational

_DEGREE = 6
_SAMPLES = (1 - np.cos(np.pi * (np.arange(2 * _DEGREE) + 0.5) / (2 * _DEGREE))) / 2


class Splines:
    """Continuous functions h for which f + operator(h) is nearly constant. The operator is linear.

    The slope of h is a sum of Chebyshev polynomials on cells, so a cell that is not split keeps its images.
    """

    def __init__(self, operator: Callable[[Piecewise], Piecewise]) -> None:
        self.operator = operator
        self._images: dict[tuple[str, str, int], FloatPiecewise] = {}

    def slope(self, function: Piecewise, knots: list[fmpq]) -> Piecewise:
        """The slope of the h on these knots that does best, by least squares."""
        cells, ends = list(pairwise(knots)), np.array([float(knot) for knot in knots])
        points = (ends[:-1, None] + np.diff(ends)[:, None] * _SAMPLES).ravel()
        METER.add(0.05 * len(function.pieces) + 0.5 * len(cells) + 0.02 * len(cells) ** 2 + 3e-4 * len(cells) ** 3)
        columns = [self._image(*cell, k)(points) for cell in cells for k in range(_DEGREE)]
        matrix = np.column_stack([*columns, np.ones(len(points))])
        sizes = np.abs(matrix).max(axis=0) + 1e-300
        best = np.linalg.lstsq(matrix / sizes, -FloatPiecewise(function)(points), rcond=1e-14)[0] / sizes
        rows = zip(cells, best[:-1].reshape(-1, _DEGREE).tolist(), strict=True)
        return Piecewise(knots, [sum(_term(b - a, k) * rational(c) for k, c in enumerate(row)) for (a, b), row in rows])

    def _image(self, low: fmpq, high: fmpq, k: int) -> FloatPiecewise:
        if (name := (str(low), str(high), k)) not in self._images:
            slope = Piecewise((low, high), (_term(high - low, k),)).extended(*UNIT_INTERVAL, 0, 0)
            image = self.operator(slope.antiderivative())
            METER.add(0.2 + 0.04 * len(image.pieces))
            self._images[name] = FloatPiecewise(image)
        return self._images[name]


def _term(width: fmpq, k: int) -> fmpq_poly:
    return fmpq_poly(fmpz_poly.chebyshev_t(k))(fmpq_poly([-1, 2 / width]))


def first_knots(most: int, *groups: Iterable[fmpq]) -> list[fmpq]:
    """The ends of [0, 1], and each group of points in turn that still leaves at most so many."""
    knots = list(UNIT_INTERVAL)
    for group in groups:
        more = merged([*knots, *(x if x.height_bits() < 64 else rational(float(x)) for x in group if 0 < x < 1)])
        knots = more if len(more) <= most else knots
    return knots


def split(knots: list[fmpq], residual: Piecewise, most: int) -> list[fmpq]:
    """The knots, with the middles of the cells on which the residual strays most, up to so many in all."""
    METER.add(0.04 * len(residual.pieces))
    lows, highs = ranges(residual.pieces, residual.widths)
    centre, strays = np.median(lows + highs) / 2, np.zeros(len(knots) - 1)
    cells = [bisect_right(knots, left) - 1 for left in residual.breaks[:-1]]
    np.maximum.at(strays, cells, np.maximum(highs - centre, centre - lows))
    worst = [cell for cell in np.argsort(-strays, kind="stable") if 4 * strays[cell] >= strays.max()]
    return merged([*knots, *((knots[cell] + knots[cell + 1]) / 2 for cell in worst[: max(most - len(knots), 0)])])
