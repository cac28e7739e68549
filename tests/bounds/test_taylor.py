from fractions import Fraction as F

import mpmath
import pytest
from flint import arb, fmpq

from anchorproofs.bounds import taylor
from anchorproofs.numbers import elementary
from anchorproofs.numbers.real import Real, fraction, rational


def power(exponent):
    return (
        lambda: taylor.power(arb(rational(exponent))),
        lambda y: elementary.power(y, Real.of(exponent)),
        lambda y: y ** (mpmath.mpf(exponent.numerator) / exponent.denominator),
    )


# The maker of the coefficients, the function on an enclosure, and the reference.
FUNCTIONS = {
    "exp": (lambda: taylor.exponential, elementary.exp, mpmath.exp),
    "log": (lambda: taylor.logarithm, elementary.log, mpmath.log),
    "sqrt": power(F(1, 2)),
    "power 7/3": power(F(7, 3)),
    "power -1": power(F(-1)),
    "power -5/2": power(F(-5, 2)),
}


def precisely(function, x):
    with mpmath.workdps(70):
        return F(mpmath.nstr(function(mpmath.mpf(x.numerator) / x.denominator), 65))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_coefficients_are_taylors(name, encloses):
    coefficient, _, reference = FUNCTIONS[name]
    for k in (0, 1, 2, 5, 14):
        term = precisely(lambda y, k=k: mpmath.diff(reference, y, k) / mpmath.factorial(k), F(3, 4))
        encloses(Real.of(coefficient()(arb(0.75), k)), term, 1e-50, margin=1e-55)


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("tolerance", [1e-6, 1e-12, 1e-18])
def test_a_function_of_a_curve_is_enclosed_at_the_ends_and_inside_of_every_piece(name, tolerance, spline, encloses):
    coefficient, crude, reference = FUNCTIONS[name]
    inner = spline(("1/10", 0, 0), (8, 0, 1), (-9, 0, 2), (4, "1/2", 1))
    found = taylor.apply(coefficient(), crude, inner.curve, tolerance)
    assert (found.breaks[0], found.breaks[-1]) == (0, 1)
    for left, width, _ in found.cells():
        for x, from_left in ((left, False), (left + width * 2 / 7, False), (left + width, True)):
            value = precisely(reference, inner(fraction(x)))
            encloses(found.at(x, left=from_left), value, 100 * tolerance, margin=1e-60)


def test_a_root_is_enclosed_down_to_the_point_where_it_is_not_smooth(spline, encloses):
    coefficient, crude, reference = FUNCTIONS["sqrt"]
    found = taylor.apply(coefficient(), crude, spline((1, "1/3", 1)).curve, 1e-9)
    for step in (F(0), F(1, 10**30), F(1, 10**14), F(1, 10**6), F(2, 3)):
        encloses(found.at(rational(F(1, 3) + step)), precisely(reference, step), 1e-6, margin=1e-60)
    encloses(found.at(fmpq(1, 5)), 0, 0)
    encloses(found.integral(), precisely(lambda y: y**2.5, F(2, 3)), 1e-7)


@pytest.mark.parametrize("name", ["exp", "log", "power -1"])
def test_doubt_in_the_curve_is_carried_through(name, spline, encloses):
    coefficient, crude, reference = FUNCTIONS[name]
    inner, doubt = spline(("1/2", 0, 0), (1, 0, 2)), F(1, 10**6)
    found = taylor.apply(coefficient(), crude, inner.curve.blurred(rational(doubt)), 1e-12)
    for x in (F(k, 9) for k in range(10)):
        for shift in (-doubt, doubt):
            encloses(found.at(rational(x)), precisely(reference, inner(x) + shift), 200 * doubt)
