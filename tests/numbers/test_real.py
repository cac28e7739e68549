import operator
from fractions import Fraction

import mpmath
import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from anchorproofs.errors import Imprecise, Undefined
from anchorproofs.language.reading.population_text import parse_number
from anchorproofs.numbers import elementary
from anchorproofs.numbers.ranges import ranges
from anchorproofs.numbers.real import Real, between, fraction, holds, rational

fractions = st.fractions(-5, 5, max_denominator=1000)
# An enclosure, with a number that it holds.
enclosed = st.lists(fractions, min_size=3, max_size=3).map(sorted).map(lambda v: (between(v[0], v[2]), v[1]))


@pytest.mark.exhaustive
@given(enclosed, enclosed, st.sampled_from([operator.add, operator.sub, operator.mul, operator.truediv]))
def test_arithmetic_keeps_the_true_value(first, second, operation):
    if operation is operator.truediv and not second[0].sign():
        with pytest.raises((Undefined, Imprecise)):
            operation(first[0], second[0])
        return
    result = operation(first[0], second[0])
    assert fraction(result.low) <= operation(first[1], second[1]) <= fraction(result.high)


@given(enclosed, st.integers(0, 7))
def test_a_power_keeps_the_true_value(pair, power):
    result = pair[0] ** power
    assert fraction(result.low) <= pair[1] ** power <= fraction(result.high)


@given(st.fractions(Fraction(1, 1000), 50, max_denominator=1000), st.sampled_from(["sqrt", "log", "exp"]))
def test_elementary_functions_agree_with_mpmath(value, name):
    result = elementary.FUNCTIONS[name](Real.of(value))
    with mpmath.workdps(150):
        true = Fraction(mpmath.nstr(getattr(mpmath, name)(mpmath.mpf(value.numerator) / value.denominator), 140))
    assert fraction(result.low) - Fraction(1, 10**110) <= true <= fraction(result.high) + Fraction(1, 10**110)
    assert result.width < fmpq(1, 10**25)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("(sqrt(2) + sqrt(3))^2", "5 + 2*sqrt(6)"),
        ("1/(sqrt(2) - 1)", "1 + sqrt(2)"),
        ("sqrt(3 + 2*sqrt(2))", "1 + sqrt(2)"),
    ],
)
def test_algebraic_numbers_are_compared_exactly(left, right):
    difference = parse_number(left) - parse_number(right)
    assert holds("==", difference) is True
    assert holds(">", difference + fmpq(1, 10**200)) is True


def test_a_named_quantity_cancels_with_itself_alone():
    wide = between(0, 1)
    assert holds("==", wide.named("a") - wide.named("a")) is True
    assert holds("==", wide.named("a") - wide.named("b")) is None
    assert holds("==", wide - wide) is None


def test_the_ceiling_of_a_whole_ratio_of_logarithms_is_exact():
    assert -elementary.floor(-elementary.log(Real.of(8)) / elementary.log(Real.of(2))) == 3


@given(st.lists(st.integers(-(10**6), 10**6), min_size=1, max_size=24), st.fractions(Fraction(1, 10**6), 1))
def test_float_ranges_hold_every_value_of_a_polynomial(coefficients, width):
    poly, width = fmpq_poly(coefficients) / 7, rational(width)
    (low,), (high,) = ranges([poly], [width])
    assert all(rational(low) <= poly(width * fmpq(k, 97)) <= rational(high) for k in range(98))
