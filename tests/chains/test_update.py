"""The two descriptions of a round, `step` and B, against each other."""

from fractions import Fraction as F
from itertools import product
from math import prod

import pytest
from flint import fmpq_poly

from anchorproofs.chains.update import Rule
from anchorproofs.claims.audit import MeanForMedian
from anchorproofs.errors import Unsupported

SIZES = [2, 4, 6, 8, 10]


def middle(*points):
    return sorted(points)[len(points) // 2]


@pytest.mark.parametrize("people", SIZES)
def test_b_is_the_chance_that_a_step_passes_a_point(people):
    """From 1/2, the stances of 1 are beyond 0.6, and those of 0 are not. The two kinds have a mass of 9/10 in all."""
    rule, mass = Rule(people), {1: F(1, 5), 0: F(7, 10)}
    passes = sum(
        prod(mass[u] for u in drawn)
        for drawn in product(mass, repeat=people)
        if rule.step(F(1, 2), [(u, F(1, 3)) for u in drawn], middle) > F(3, 5)
    )
    assert passes == rule.passing(mass[1], F(9, 10)) == F(9, 10) ** people * rule.passing(F(2, 9))


@pytest.mark.parametrize("people", SIZES)
def test_the_slope_and_the_chance_of_staying_follow_from_b(people):
    rule, q = Rule(people), fmpq_poly([0, 1])
    assert rule.passing(q) == fmpq_poly(rule.passing_coefficients)
    assert rule.passing_slope(q, 1 - q) == rule.passing(q).derivative()
    assert rule.staying(q) == 1 - rule.passing(q) - rule.passing(1 - q)


def test_a_round_that_is_no_median_has_no_b():
    with pytest.raises(Unsupported, match="another update rule"):
        MeanForMedian().passing(F(1, 2))
