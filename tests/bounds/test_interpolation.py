from fractions import Fraction as F
from itertools import pairwise
from math import prod

import numpy as np
import pytest

from anchorproofs.bounds.interpolation import Partition, lebesgue_constant, lobatto, stand_ins
from anchorproofs.numbers.real import fraction, rational

NODES = np.array([0, 1e-9, 0.1, 0.7, 1])


def lagrange(points, s):
    """The value at s of each polynomial that is 1 at one of the points and 0 at the others."""
    return [prod((s - other) / (point - other) for other in points if other != point) for point in points]


@pytest.mark.parametrize("degree", [1, 2, 5, 12])
def test_an_interpolant_is_lagranges_polynomial_through_the_exact_sum_of_the_vectors(degree, encloses):
    vectors = np.random.default_rng(degree).normal(size=(2, 4 * degree + 1)) * [[1], [1e-30]]
    found, points = Partition(NODES, degree).interpolant(*vectors), [F(s) for s in lobatto(degree)]
    for cell, (a, b) in enumerate(pairwise(map(F, NODES))):
        values = [F(first) + F(second) for first, second in vectors.T[cell * degree : (cell + 1) * degree + 1]]
        for s in (F(0), F(2, 7), F(1)):
            reference = sum(value * weight for value, weight in zip(values, lagrange(points, s), strict=True))
            for left in (True, False):
                encloses(found.at(rational(a + (b - a) * s), left=left), reference, 0)


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 6, 8, 12, 16])
def test_the_lebesgue_constant_is_above_the_greatest_sum_of_lagranges_polynomials(degree):
    greatest = np.abs(lagrange(lobatto(degree), np.linspace(0, 1, 4001))).sum(axis=0).max()
    assert greatest <= lebesgue_constant(degree) <= 2 * greatest


@pytest.mark.parametrize("noise", [0, 1e-3, 100])
def test_stand_ins_report_their_distance_from_the_farthest_function(noise, kinked, spline):
    functions, degree, nodes = [spline((1, 0, 2)), kinked], 3, np.linspace(0, 1, 5)
    points = np.append((nodes[:-1, None] + lobatto(degree)[:-1] / 4).ravel(), 1)
    values = [f(points) + np.random.default_rng(0).uniform(-noise, noise, len(points)) for f in functions]
    found, error = stand_ins([f.curve for f in functions], Partition(nodes, degree), values)
    samples = [F(k, 140) for k in range(141)]
    farthest = max(
        abs(fraction(near.at(rational(x)).low) - f(x))
        for f, near in zip(functions, found, strict=True)
        for x in samples
    )
    assert farthest <= fraction(error) <= farthest * F(5, 4)


@pytest.mark.parametrize("nodes", [[0, 0.5], [0.1, 1], [0, 0.5, 0.5, 1], [0, 0.7, 0.3, 1], [0, np.nan, 1]], ids=str)
def test_a_partition_refuses_nodes_that_do_not_rise_from_zero_to_one(nodes):
    with pytest.raises(AssertionError, match="must rise"):
        Partition(np.array(nodes), 2)
