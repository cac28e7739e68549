"""The model of a Beta distribution, against mpmath and closed forms."""

from fractions import Fraction as F
from math import comb

import mpmath
import pytest
from flint import fmpq

from anchorproofs.chains.beta import beta_cdf, beta_model
from anchorproofs.language.reading.population_text import parse_number
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.real import Real, fraction, rational

SHAPES = [("1/2", "1/2"), ("1/2", "7/10"), ("5/2", "3/2"), ("1/10", "3"), ("1", "9/2"), ("81/2", "121/2")]


@pytest.fixture(autouse=True)
def enough_digits():
    with precision(200), mpmath.workdps(60):
        yield


def number(value):
    exact = fraction(value) if isinstance(value, fmpq) else F(value)
    return mpmath.mpf(exact.numerator) / exact.denominator


def cdf(a, b, x):
    if x > fmpq(1, 2):
        return 1 - cdf(b, a, 1 - x)
    return mpmath.betainc(number(a), number(b), 0, number(x), regularized=True)


def density(a, b, x):
    return number(x) ** (number(a) - 1) * number(1 - x) ** (number(b) - 1) / mpmath.beta(number(a), number(b))


def assert_encloses(found, reference, width):
    """The reference is trusted to 50 digits."""
    margin = abs(reference) * mpmath.mpf(10) ** -50
    assert number(found.low) - margin <= reference <= number(found.high) + margin
    assert number(found.width) <= width


def model_of(a, b, bits, pointwise):
    return beta_model(Real.of(F(a)), Real.of(F(b)), bits, pointwise)


def probes(curve):
    """Both ends and an inner point of about 30 pieces, the first two and the last two among them."""
    cells = list(curve.cells())
    for left, width, _ in [*cells[:2], *cells[2 : -2 : len(cells) // 26 + 1], *cells[-2:]]:
        yield from ((x, x > left, width) for x in (left, left + width * 2 / 5, left + width))


@pytest.mark.parametrize(("a", "b"), [*SHAPES, ("1/100", "1/100"), ("1/100", "300")])
def test_the_cdf_agrees_with_mpmath_to_thirty_digits(a, b):
    for x in (fmpq(0), fmpq(1, 10**40), fmpq(1, 7), fmpq(1, 2), fmpq(9, 10), 1 - fmpq(1, 10**40), fmpq(1)):
        reference = cdf(a, b, x)
        assert_encloses(beta_cdf(Real.of(F(a)), Real.of(F(b)), x), reference, reference * 1e-29)


@pytest.mark.parametrize(("a", "b", "x"), [(3, 5, F(2, 7)), (700, 900, F(3, 7)), (10_000, 2, F(999, 1000))])
def test_the_cdf_at_whole_parameters_is_a_binomial_tail(a, b, x):
    n, (p, q) = a + b - 1, x.as_integer_ratio()
    reference = F(sum(comb(n, k) * p**k * (q - p) ** (n - k) for k in range(a, n + 1)), q**n)
    assert_encloses(beta_cdf(Real.of(a), Real.of(b), rational(x)), number(reference), 1e-29)


def test_an_irrational_parameter_is_read_exactly():
    """The CDF of beta(a, 1) is x^a."""
    a, x = parse_number("sqrt(2)"), fmpq(1, 3)
    assert_encloses(beta_cdf(a, Real.of(1), x), number(x) ** mpmath.sqrt(2), 1e-29)
    assert_encloses(beta_model(a, Real.of(1), 30, True).cdf.at(x), number(x) ** mpmath.sqrt(2), 1e-8)


@pytest.mark.parametrize(("a", "b"), SHAPES)
@pytest.mark.parametrize("bits", [6, 24, 60])
def test_a_pointwise_model_encloses_the_cdf_the_density_and_the_tails(a, b, bits):
    model, tolerance = model_of(a, b, bits, True), 2.0**-bits
    first, last = model.tails
    assert (first.low, last.high) == (0, 1)
    assert_encloses(first.mass, cdf(a, b, first.high), 1e-29)
    assert_encloses(last.mass, cdf(b, a, 1 - last.low), 1e-29)
    for x, left, width in probes(model.cdf):
        if (first.high < x <= last.low) if left else (first.high <= x < last.low):
            assert_encloses(model.cdf.at(x, left=left), cdf(a, b, x), 8 * tolerance)
            assert_encloses(model.density.at(x, left=left), density(a, b, x), tolerance / number(width))
        else:
            assert_encloses(model.cdf.at(x, left=left), cdf(a, b, x), 2 * tolerance**0.5)


@pytest.mark.parametrize(("a", "b"), [*SHAPES, ("1/100", "1/100")])
@pytest.mark.parametrize("bits", [6, 24, 60])
def test_a_model_that_is_accurate_on_average_still_encloses_every_point(a, b, bits):
    model, tolerance = model_of(a, b, bits, False), 2.0**-bits
    for x, left, width in probes(model.cdf):
        assert_encloses(model.cdf.at(x, left=left), cdf(a, b, x), 4 * tolerance / number(width))
    assert_encloses(model.cdf.integral(), number(F(b) / (F(a) + F(b))), 8 * tolerance)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("1/100", "10000"),
        ("19999/2", "3/2"),
        ("10000", "10000"),
    ],
)
@pytest.mark.parametrize("pointwise", [True, False])
def test_the_mean_is_enclosed_at_the_limits_of_the_parameters(a, b, pointwise):
    assert_encloses(1 - model_of(a, b, 24, pointwise).cdf.integral(), number(F(a) / (F(a) + F(b))), 1e-6)
