"""Signs and crossings of piecewise polynomials, against the same polynomials in fractions."""

import operator
import random
from fractions import Fraction as F
from math import prod

import pytest
from flint import fmpq, fmpq_poly

from anchorproofs.language.reading.population_text import parse_number
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.real import Real, between, fraction, rational
from anchorproofs.numbers.signs import absolute, crossing, indicator, positive_part

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
X = Piecewise.identity()
# Rises to 1/4, stays there from 1/4 to 1/2, jumps to 1/2, and rises to 3/4.
STAIRS = Piecewise(
    [fmpq(0), fmpq(1, 4), fmpq(1, 2), fmpq(1)],
    [fmpq_poly([0, 1]), fmpq_poly([fmpq(1, 4)]), fmpq_poly([fmpq(1, 2), 0, 1])],
)


@pytest.fixture(autouse=True)
def enough_bits():
    with precision(200):
        yield


def assert_encloses(found, reference, width):
    assert fraction(found.low) <= reference <= fraction(found.high)
    assert fraction(found.width) <= width


def drawn(seed):
    """A polynomial with single, double and irrational roots, as a function and as a curve, and points to try."""
    draw = random.Random(seed)
    roots, square = [F(draw.randint(0, 6), 6) for _ in range(draw.randint(1, 4))], F(draw.choice([2, 3, 5]), 7)
    curve = prod((X - rational(root) for root in roots), start=X * X - rational(square))
    near = [F(float(x)) + side for x in [*roots, square**0.5] for side in (F(-1, 10**9), F(1, 10**9))]
    points = [x for x in [*near, *(F(k, 41) for k in range(1, 41))] if 0 < x < 1]
    return (
        lambda x: prod(x - root for root in roots) * (x * x - square),
        curve.cut([fmpq(k, 3) for k in range(4)]),
        points,
    )


@pytest.mark.parametrize("seed", range(12))
def test_parts_and_indicators_are_exact_even_beside_a_root(seed):
    function, curve, points = drawn(seed)
    positive, size = positive_part(curve), absolute(curve)
    indicators = {relation: indicator(relation, curve) for relation in RELATIONS}
    for x in points:
        assert_encloses(positive.at(rational(x)), max(function(x), 0), 0)
        assert_encloses(size.at(rational(x)), abs(function(x)), 0)
        for relation, compare in RELATIONS.items():
            assert_encloses(indicators[relation].at(rational(x)), int(compare(function(x), 0)), 0)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("doubt", [F(1, 10**12), F(1, 10**4)], ids=str)
def test_an_uncertain_curve_gives_the_parts_and_indicators_of_every_curve_within_it(seed, doubt):
    function, curve, points = drawn(seed)
    blurred = curve.blurred(rational(doubt))
    positive, size, above = positive_part(blurred), absolute(blurred), indicator(">", blurred)
    for x in points:
        for value in (function(x) - doubt, function(x), function(x) + doubt):
            assert_encloses(positive.at(rational(x)), max(value, 0), 20 * doubt)
            assert_encloses(size.at(rational(x)), abs(value), 42 * doubt)
            assert_encloses(above.at(rational(x)), int(value > 0), 0 if abs(value) > 20 * doubt else 1.001)


def test_the_sliver_around_an_irrational_root_is_left_unknown():
    """The root of x^2 - 1/2 is not a break, so the length on which that is negative has an enclosure around it."""
    length = indicator("<", X * X - fmpq(1, 2)).integral()
    assert length.low**2 < fmpq(1, 2) < length.high**2
    assert length.width < fmpq(1, 10**30)
    area = positive_part(fmpq(1, 2) - X * X).integral()
    assert area.low**2 < fmpq(1, 18) < area.high**2
    assert area.width < fmpq(1, 10**30)


def test_a_curve_with_an_irrational_coefficient_changes_sign_at_the_right_place():
    length = indicator("<=", X - parse_number("sqrt(2)/2")).integral()
    assert length.low**2 <= fmpq(1, 2) <= length.high**2
    assert length.width < fmpq(1, 10**30)


@pytest.mark.parametrize("relation", RELATIONS)
def test_a_stretch_on_which_the_curve_is_zero_counts_as_zero(relation):
    lengths = {-1: F(1, 4), 0: F(1, 4), 1: F(1, 2)}
    reference = sum(length for sign, length in lengths.items() if RELATIONS[relation](sign, 0))
    assert_encloses(indicator(relation, STAIRS - fmpq(1, 4)).integral(), reference, 0)


@pytest.mark.parametrize(
    ("level", "reaches", "passes"),
    [
        ("-1", "0", "0"),
        ("0", "0", "0"),
        ("1/10", "1/10", "1/10"),
        ("1/4", "1/4", "1/2"),
        ("1/3", "1/2", "1/2"),
        ("1/2", "1/2", "1/2"),
        ("9/16", "3/4", "3/4"),
        ("3/4", "1", "1"),
        ("2", "1", "1"),
    ],
)
def test_a_crossing_is_the_least_point_that_reaches_or_passes_the_level(level, reaches, passes):
    for strict, reference in ((False, F(reaches)), (True, F(passes))):
        assert_encloses(crossing(STAIRS, Real.of(F(level)), strict=strict), reference, 0)
        width = F(passes) - F(reaches) + F(1, 10**9)
        assert_encloses(crossing(STAIRS.blurred(fmpq(1, 10**20)), Real.of(F(level)), strict=strict), reference, width)


@pytest.mark.parametrize("level", ["1/3", "sqrt(2)/2"])
def test_an_irrational_crossing_is_enclosed(level):
    found = crossing(Piecewise(UNIT_INTERVAL, [fmpq_poly([0, 0, 0, 1])]), parse_number(level))
    assert found.low**6 < {"1/3": fmpq(1, 9), "sqrt(2)/2": fmpq(1, 2)}[level] < found.high**6
    assert found.width < fmpq(1, 10**25)


def test_an_uncertain_level_or_curve_gives_every_crossing_that_it_allows():
    for found in (
        crossing(X * X, between(fmpq(1, 9), fmpq(4, 9))),
        crossing((X * X).blurred(fmpq(3, 18)), Real.of(fmpq(5, 18))),
    ):
        for reference in (F(1, 3), F(2, 3)):
            assert_encloses(found, reference, F(1, 3) + F(1, 10**6))
