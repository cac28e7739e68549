import random
from fractions import Fraction

import mpmath
import pytest

from anchorproofs.checker import NotConfirmed
from anchorproofs.checker.intervals import Interval, exp, log, pi, sqrt
from anchorproofs.checker.limits import METER, WORK
from anchorproofs.checker.polynomials import Piecewise, Polynomial


@pytest.fixture(autouse=True)
def fresh_meter():
    METER.left = WORK


def real(x):
    return mpmath.mpf(x.numerator) / x.denominator


@pytest.mark.parametrize("x", ["1/1000000007", "1/3", "1", "1023/512", "700"])
def test_the_elementary_functions_hold_their_values_narrowly(x):
    x = Fraction(x)
    with mpmath.workdps(90):
        pairs = [(ours(Interval.of(x)), theirs(real(x))) for ours, theirs in ((sqrt, mpmath.sqrt), (log, mpmath.log))]
        pairs += [(exp(Interval.of(side * x)), mpmath.exp(side * real(x))) for side in (1, -1)] + [(pi(), +mpmath.pi)]
        for found, value in pairs:
            assert real(found.low) <= value <= real(found.high)
            assert real(found.high - found.low) <= 1e-35 * abs(value)


def test_an_even_power_of_an_interval_around_zero_reaches_zero():
    assert Interval(Fraction(-1), Fraction(2)) ** Interval.of(2) == Interval(Fraction(0), Fraction(4))


def test_what_may_be_undefined_is_refused():
    around_zero = Interval(Fraction(-1), Fraction(1))
    for undefined in (sqrt, log, Interval.of(1).__truediv__, lambda x: x ** Interval.of(-1)):
        with pytest.raises(NotConfirmed):
            undefined(around_zero)


def test_the_range_of_a_polynomial_holds_its_values():
    rng = random.Random(0)
    for degree in range(9):
        polynomial = Polynomial.of(*(Fraction(rng.randint(-99, 99), 7) for _ in range(degree + 1)))
        found = Piecewise([], [polynomial]).range(Fraction(-1, 3), Fraction(1))
        assert all(found.low <= polynomial(Fraction(k, 30)) <= found.high for k in range(-10, 31))
