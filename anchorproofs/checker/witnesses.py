"""The witnesses of a certificate. None is trusted: each is put to an inequality where it is used.

A witness is named "KIND: SUBJECT", and is a rational or lists of them.

    cells      the number of equal cells on which a law is rounded
    ends       two numbers on either side of a quantile, or of theta
    times      two whole numbers on either side of a mixing time
    ramp       the width of the ramps that stand for a condition's indicator. This witness may be left out
    slope      h', for a stationary mean. A row is the start a of a piece, and its coefficients in powers of x - a
    iterates   such slopes, of functions near f, Kf, ..., K^t f. An empty list stands for the exact functions
    cdfs       a law below the stationary one and a law above it. A row is an atom, and the CDF there
"""

from fractions import Fraction
from itertools import pairwise
from typing import Any

from .intervals import ONE, ZERO
from .limits import METER, NotConfirmed, Unreadable
from .polynomials import Piecewise, Polynomial, steps
from .trees import quoted, read_rational

# The lengths of the lists that each kind is made of, from the outside in. None is any length.
_SHAPES: dict[str, tuple[int | None, ...]] = {
    "cells": (),
    "ramp": (),
    "ends": (2,),
    "times": (2,),
    "slope": (None, None),
    "iterates": (None, None, None),
    "cdfs": (2, None, 2),
}
Rows = list[list[Fraction]]


class Witnesses:
    def __init__(self, data: object) -> None:
        if not isinstance(data, dict):
            raise Unreadable("the witnesses must be a JSON object")
        self.given: dict[str, Any] = {}
        for name, value in data.items():
            if name.partition(": ")[0] not in _SHAPES:
                raise Unreadable(f"the checker does not know the kind of the witness {quoted(name)}")
            self.given[name] = _read(value, _SHAPES[name.partition(": ")[0]])
        self.unused = set(self.given)

    def has(self, kind: str, subject: str, *about: Any) -> bool:
        return f"{kind}: {subject}" in self.given

    def get(self, kind: str, subject: str, *about: Any) -> Any:
        """The witness of this name. What it is `about` is for a subclass that makes witnesses."""
        name = f"{kind}: {subject}"
        if name not in self.given:
            raise NotConfirmed(f"there is no witness {name[:300]}")
        self.unused.discard(name)
        return self.given[name]


def _read(data: object, shape: tuple[int | None, ...]) -> Any:
    METER.count(10)
    if not shape:
        return read_rational(data)
    if not isinstance(data, list) or shape[0] not in (None, len(data)):
        raise Unreadable("a witness does not have the shape of its kind")
    return [_read(item, shape[1:]) for item in data]


def _points(rows: Rows) -> list[Fraction]:
    points = [row[0] for row in rows if row]
    if not rows or len(points) < len(rows) or points[0] < 0 or points[-1] > 1:
        raise NotConfirmed("each row of a witness must start with a point of [0, 1]")
    if any(a >= b for a, b in pairwise(points)):
        raise NotConfirmed("the points of a witness must rise")
    return points


def function_with_slope(rows: Rows) -> Piecewise:
    """A function with this derivative. It is continuous, whatever the rows are."""
    points = _points(rows)
    return Piecewise(points[1:], [Polynomial.of(*row[1:]).along(-row[0], ONE) for row in rows]).antiderivative()


def law_with_cdf(rows: Rows) -> Piecewise:
    """The CDF of a law on finitely many points."""
    points, levels = _points(rows), [level for _, level in rows]
    masses = [after - before for before, after in pairwise([ZERO, *levels])]
    if min(masses) < 0 or levels[-1] != 1:
        raise NotConfirmed("a CDF must rise from 0 to 1, and never fall")
    return steps(zip(points, masses, strict=True))
