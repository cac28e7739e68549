"""A piecewise polynomial in plain floats. It serves the search for a certificate, and proves nothing."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, lru_cache

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from anchorproofs.bounds.kernel import Sides
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import balls, compose
from anchorproofs.numbers.ranges import Floats

Indices = NDArray[np.intp]
# Above this degree, powers of the local coordinate cancel too much over a wide cell.
_STABLE_DEGREE = 12


def float_strength(lam: fmpq) -> float:
    """A float that is near lam, and on the same side of 1."""
    return min(float(lam), 1 - 2.0**-50) if lam < 1 else max(float(lam), 1 + 2.0**-50)


@contextmanager
def may_fail() -> Iterator[None]:
    """Floats overflow or cancel on extreme input. The work is then given up, and a wider enclosure stands."""
    with np.errstate(all="ignore"), suppress(ArithmeticError, ValueError):
        yield


def locate(breaks: Floats, points: Floats) -> Indices:
    """The cell that holds each point."""
    return np.searchsorted(breaks[1:-1], points, side="right")


def horner(table: Floats, points: Floats) -> Floats:
    """Polynomials, lowest coefficient first along axis 0, at points that broadcast with the other axes."""
    result: Floats = table[-1] + np.zeros_like(points)
    for row in table[-2::-1]:
        result *= points
        result += row
    return result


class FloatPiecewise:
    """Column i of `table` is the polynomial of cell i, in a coordinate that runs from -1 to 1."""

    def __init__(self, function: Piecewise, degree: int = 0) -> None:
        """The table has room for `degree`, if that is above the function's own."""
        degree = max(degree, function.degree)
        if degree > _STABLE_DEGREE and len(function.pieces) < 8:
            function = function + Piecewise.constant(0).cut([fmpq(k, 8) for k in range(9)])
        self.breaks = np.array([float(x) for x in function.breaks])
        self.halves = np.array([float(width) / 2 for width in function.widths])
        self.table = np.zeros((degree + 1, len(function.pieces)))
        for column, (_, width, piece) in enumerate(function.cells()):
            terms = balls(compose(piece, width / 2, width / 2)).coeffs()
            self.table[: len(terms), column] = [float(term) for term in terms]

    def __call__(self, points: Floats) -> Floats:
        cell = locate(self.breaks, points)
        return horner(self.table[:, cell], np.clip((points - self.breaks[cell]) / self.halves[cell] - 1, -1, 1))

    @cached_property
    def slopes(self) -> Floats:
        """The table of the derivative in x."""
        degree = len(self.table) - 1
        return self.table[1:] * np.arange(1, degree + 1)[:, None] / self.halves if degree else 0 * self.table

    def jumps(self, table: Floats, before: float, after: float) -> Floats:
        """The jump at each break of the function that `table` holds, given its values outside the domain."""
        ends = np.ones(len(self.halves))
        sizes: Floats = np.append(horner(table, -ends), after) - np.append(before, horner(table, ends))
        return sizes


@lru_cache(maxsize=64)
def float_sides(sides: Sides) -> tuple[FloatPiecewise, FloatPiecewise]:
    return FloatPiecewise(sides.below, sides.above.degree), FloatPiecewise(sides.above, sides.below.degree)
