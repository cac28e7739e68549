"""The form that every proposal takes: a continuous piecewise polynomial, given by its values at some points.

Any floats will do as the values. The function through them is built in rationals, and so is known exactly.
"""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly

from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import compose
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.ranges import Floats, ranges
from anchorproofs.numbers.real import PRECISION, rational


@cache
def lobatto(degree: int) -> Floats:
    """Interpolation points in [0, 1]: Chebyshev's, rounded to short binary fractions."""
    points: Floats = np.round((1 - np.cos(np.pi * np.arange(degree + 1) / degree)) * 2**19) / 2**20
    return points


@cache
def _lagrange(degree: int) -> fmpq_mat:
    """Row i holds the exact coefficients of the polynomial that is 1 at point i and 0 at the others."""
    return fmpq_mat([[rational(t) ** k for t in lobatto(degree)] for k in range(degree + 1)]).inv()


@cache
def lebesgue_constant(degree: int) -> float:
    """A bound on an interpolant whose values are at most 1 in size: the sum of the sizes of Lagrange's polynomials."""
    width = fmpq(1, 16)
    parts = [compose(fmpq_poly(row), width * k) for row in _lagrange(degree).tolist() for k in range(16)]
    with precision(128):
        low, high = ranges(parts, [width] * len(parts))
    return float(np.maximum(-low, high).reshape(degree + 1, 16).sum(axis=0).max()) * (1 + 1e-9)


class Partition:
    """Cells between `nodes`, each with the points of `lobatto(degree)`. Neighbours share the point between them."""

    def __init__(self, nodes: Floats, degree: int) -> None:
        if nodes[0] != 0 or nodes[-1] != 1 or not (np.diff(nodes) > 0).all():
            raise AssertionError("the nodes of a partition must rise from 0 to 1")
        self.nodes, self.degree, self.cells = nodes, degree, len(nodes) - 1

    def interpolant(self, *vectors: Floats) -> Piecewise:
        """The continuous function whose values at the points are the exact sum of the vectors."""
        breaks, degree = [rational(node) for node in self.nodes.tolist()], self.degree
        values = [sum(map(rational, column), fmpq(0)) for column in np.transpose(vectors).tolist()]
        table = fmpq_mat([values[i * degree : (i + 1) * degree + 1] for i in range(self.cells)])
        rows = zip((table * _lagrange(degree)).tolist(), pairwise(breaks), strict=True)
        return Piecewise(breaks, [compose(fmpq_poly(row), fmpq(0), 1 / (b - a)) for row, (a, b) in rows])


def stand_ins(functions: Sequence[Piecewise], cells: Partition, values: list[Floats]) -> tuple[list[Piecewise], fmpq]:
    """The interpolants that are proposed in place of these functions, and how far any may be from its own."""
    with precision(PRECISION):
        interpolants = [cells.interpolant(vector) for vector in values]
        return interpolants, max(
            (exact - near).range().magnitude for exact, near in zip(functions, interpolants, strict=True)
        )
