from fractions import Fraction

import mpmath
import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

from anchorproofs import evaluate
from anchorproofs.chains.chain import Chain
from anchorproofs.chains.functionals import functionals_of
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import rational
from anchorproofs.search.cases.strategies import cases

populations = cases("any", ()).map(lambda case: case.population)
points = st.fractions(0, 1, max_denominator=12)


@pytest.mark.parametrize(
    ("expression", "population", "exact"),
    [
        ("theta", "atoms(0: 2, 1: 1)", "1/5"),
        ("theta", "atoms(0: sqrt(2)/2, 1: 1 - sqrt(2)/2)", "1/2 - sqrt(2)/4"),
        ("median", "atoms(0: 1, 1/2: 1)", "1/4"),
        ("median", "beta(2, 1)", "sqrt(2)/2"),
        ("G(1/2)", "mix(1: atoms(1/2: 1), 1: uniform)", "3/4"),
        ("SC(0)", "histogram(1, 3, 2)", "5/9"),
        ("b(0)", "uniform(0.2, 0.6)", "1/3"),
    ],
)
def test_piecewise_polynomial_populations_are_exact(expression, population, exact):
    assert evaluate(expression, population=population).exact == exact


@pytest.mark.parametrize(("a", "b"), [("0.05", "200"), ("0.3", "0.3"), ("0.5", "5"), ("150.5", "0.7")])
@pytest.mark.parametrize("x", ["1e-12", "0.003", "0.5", "0.999999"])
def test_the_cost_of_a_real_beta_agrees_with_mpmath(a, b, x):
    found = evaluate("SC(x)", population=f"beta({a}, {b})", values={"x": x}, width=1e-12)
    with mpmath.workdps(50):
        a, b, x = map(mpmath.mpf, (a, b, x))
        below, mean = (mpmath.betainc(a + k, b, 0, x, regularized=True) for k in (0, 1))
        assert Fraction(mpmath.nstr(x * (2 * below - 1) + a / (a + b) * (1 - 2 * mean), 45)) in found


@settings(max_examples=40)
@given(populations, points, points.filter(lambda lam: lam < 1))
def test_the_kernel_has_mass_one_and_the_drift_as_its_mean(population, x, lam):
    known = functionals_of(population, 30)
    kernel, x, lam = Chain(known, rational(lam)).next_law(rational(x)), rational(x), rational(lam)
    mean = 1 - kernel.cdf.integral()
    assert not (kernel.mass - 1).sign()
    assert not (mean - x - known.drift.at(x) * (1 - lam)).sign()
    assert mean.width < fmpq(1, 1000)


@given(populations)
def test_a_population_prints_as_text_that_parses_back(population):
    assert parse_population(str(population)) == population
