"""Broken lines for the bound of bounds/boxes.py, in floats.

A broken line is a sum of hinges (x - k)+. With y = x + (k - x)/a, Q_a of a hinge is the integral of B(1 - G) above y if
x < k, and otherwise the drift plus the integral of B(G) below y. The kinks make f + Q_a h constant at the knots, for
the a at the middle of the box. The box and the mesh then add an excess, and the bound pays for its greatest value.
Solving again with the excess added to f brings that down to about its stationary mean.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import fmpq

from anchorproofs.bounds.boxes import Box, BrokenLine
from anchorproofs.bounds.effort import METER
from anchorproofs.chains.functionals import Functionals
from anchorproofs.chains.update import Rule
from anchorproofs.estimates.floats import FloatPiecewise
from anchorproofs.numbers.piecewise import Piecewise, merged
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import rational

# The knots cut the support at multiples of these parts, and the slopes have so many bits. Short numbers are quick.
_KNOT_PARTS, _SLOPE_BITS = 2**16, 28
# The excess is sampled at about so many points. What lies between them gets a share of its range in the cell.
_SAMPLES, _CAUTION = 512, 0.15
_SOLUTIONS = 4


class Proposal(NamedTuple):
    """A broken line, and about the bound that it will give."""

    line: BrokenLine
    bound: float


class Hinges:
    """Q_a of the hinges at about so many knots, for the two ends of a box. The knots include the short `breaks`."""

    def __init__(self, functionals: Functionals, rule: Rule, box: Box, cells: int, breaks: Sequence[fmpq]) -> None:
        self._grid, self._up, self._down = _integrals(functionals, rule)
        theta = float(np.interp(0, self._down - self._up, self._grid))
        self.knots = _knots(functionals, theta, float(1 - box.middle), cells, breaks)
        shares = np.linspace(1e-6, 1 - 1e-6, max(_SAMPLES // len(self.knots), 5))
        METER.add(0.5 + len(self.knots) ** 2 * (5e-5 * len(shares) + 1e-7 * len(self.knots)))
        self._points = np.array([float(knot) for knot in self.knots])
        self._samples = (self._points[:-1, None] + np.diff(self._points)[:, None] * shares).ravel()
        at_knots = self._generator(self._points, box.middle)
        self._inverse = np.linalg.inv(np.column_stack([-at_knots, np.ones(len(at_knots))]))
        self._most = self._generator(self._samples, box.low)
        self._least = self._generator(self._samples, box.high) if box.width else self._most

    def _generator(self, points: Floats, lam: fmpq) -> Floats:
        """Q_a of each hinge, with a row for each point."""
        reach = (self._points[:-1] - points[:, None]) / max(float(1 - lam), 1e-14)
        ends, is_above = points[:, None] + reach, reach > 0
        result: Floats = np.empty_like(ends)
        result[is_above] = np.interp(ends[is_above], self._grid, self._up)
        result[~is_above] = np.interp(ends[~is_above], self._grid, self._down)
        result += ~is_above * np.interp(points, self._grid, self._up - self._down)[:, None]
        return result

    def mean(self, function: Piecewise) -> float:
        """About E f(O), at the middle of the box."""
        return float(self._inverse[-1] @ FloatPiecewise(function)(self._points))

    def proposal(self, function: Piecewise) -> Proposal:
        METER.add(0.8 + 6e-6 * self._most.size)
        in_floats = FloatPiecewise(function)
        at_knots, at_samples = in_floats(self._points), in_floats(self._samples)
        added, tried = np.zeros_like(at_knots), []
        for _ in range(_SOLUTIONS):
            solution = self._inverse @ (at_knots + added)
            kinks, level = solution[:-1], solution[-1]
            curve = at_samples + self._most @ np.maximum(kinks, 0) + self._least @ np.minimum(kinks, 0)
            by_cell = curve.reshape(len(kinks), -1)
            tops = by_cell.max(axis=1) + _CAUTION * np.ptp(by_cell, axis=1)
            tried.append((tops.max(), kinks))
            added = _envelope(tops - level + np.minimum(added[:-1], added[1:]))
        bound, kinks = min(tried, key=lambda attempt: attempt[0])
        slopes = np.cumsum(kinks)
        unit = 2.0 ** (math.frexp(np.abs(slopes).max())[1] - _SLOPE_BITS)
        line = BrokenLine(self.knots, [rational(round(slope / unit) * unit) for slope in slopes.tolist()])
        return Proposal(line, float(bound + 2.5e-7 * np.abs(at_knots).max()))


@lru_cache(maxsize=4)
def _integrals(functionals: Functionals, rule: Rule) -> tuple[Floats, Floats, Floats]:
    """A fine grid on the support, and at its points the integrals of B(1 - G) above and of B(G) below."""
    low, high = functionals.population.support
    cdf = functionals.coarse_cdf.restricted(low, high)
    grid = np.union1d([float(x) for x in cdf.breaks], np.linspace(float(low), float(high), 4097 if cdf.degree else 2))
    levels = FloatPiecewise(cdf)((grid[:-1] + grid[1:]) / 2)
    up, down = (np.append(0, np.cumsum(rule.passing(beyond) * np.diff(grid))) for beyond in (1 - levels, levels))
    return grid, up[-1] - up, down


def _knots(functionals: Functionals, theta: float, gap: float, cells: int, breaks: Sequence[fmpq]) -> list[fmpq]:
    """Knots that crowd around theta as the stationary law does. Atoms and `breaks` join them, if they are few."""
    low, high = functionals.population.support
    centre, spread = (theta - float(low)) / float(high - low), math.sqrt(gap) / 3 + 1 / cells
    first, last = math.asinh(-centre / spread), math.asinh((1 - centre) / spread)
    shares = centre + spread * np.sinh(np.linspace(first, last, cells + 1))
    kinks = [x for x in (*breaks, *(x for x, _ in functionals.population.parts.atoms)) if low < x < high]
    kinks = kinks if len(kinks) <= cells else []
    shares = np.append(shares, [float((x - low) / (high - low)) for x in kinks])
    knots = {part: low + (high - low) * fmpq(part, _KNOT_PARTS) for part in map(round, (shares * _KNOT_PARTS).tolist())}
    knots |= {round(float((x - low) / (high - low)) * _KNOT_PARTS): x for x in kinks if x.height_bits() <= 32}
    return merged((knots | {0: low, _KNOT_PARTS: high}).values())


def _envelope(of_cells: Floats) -> Floats:
    """Values at the knots that vary slowly, and are at least those of the cells beside them."""
    reach = 1 + len(of_cells) // 24
    nearby = np.arange(-reach, len(of_cells) + reach + 1)[:, None] + np.arange(-reach - 1, reach + 1)
    return np.convolve(of_cells.take(nearby, mode="clip").max(axis=1), np.ones(2 * reach + 1), "valid") / (
        2 * reach + 1
    )
