"""Enclosures against values that were found by other means, at the widths that are promised."""

from fractions import Fraction

import mpmath
import pytest
from flint import fmpq_poly

from anchorproofs import Enclosure, InputError, WidthWarning, evaluate
from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.bounds.stationary import Certificate
from anchorproofs.chains.chain import Chain
from anchorproofs.chains.functionals import functionals_of
from anchorproofs.estimates.collocation import Collocation
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.real import rational

SPREAD = "E[(O - theta)^2]"
# Self-placements from 1 to 7 in the American National Election Studies of 1996 (public domain).
SURVEY = "atoms(0: 16, 1/6: 103, 2/6: 147, 3/6: 256, 4/6: 170, 5/6: 218, 1: 34)"
# From a collocation in plain floats that shares no code with this package.
REFERENCES = [
    ("uniform", "1/2", "0.50000000000000000000", "1.05274205989405263847", "0.01318551497351316"),
    ("beta(2, 5)", "0.9", "0.272808469346", "1.010468309377", "0.000523612866"),
    ("beta(0.5, 0.7)", "0.5", "0.390787125679", "1.052085324", "0.0195336610"),
    ("beta(0.5, 5)", "0.99", "0.064358076561", "1.018658689", "0.0000186104"),
    (SURVEY, "0.9", "0.558286059670", "1.0341572", "0.00139283"),
]


@pytest.mark.exhaustive
@pytest.mark.parametrize(("population", "lam", "theta", "distortion", "spread"), REFERENCES)
def test_reference_values_are_met_to_their_last_digit(population, lam, theta, distortion, spread):
    for expression, reference in (("theta", theta), ("distortion", distortion), (SPREAD, spread)):
        digit = Fraction(1, 10 ** len(reference.partition(".")[2]))
        found = evaluate(expression, population=population, values={"lam": lam}, width=10 * digit)
        assert found.width <= 10 * digit
        assert found.low - digit <= Fraction(reference) <= found.high + digit


def test_the_unanchored_uniform_has_distortion_pi_less_two():
    with mpmath.workdps(40):
        pi = Fraction(str(+mpmath.pi))
    assert pi - 2 in evaluate("distortion", population="uniform", values={"lam": 0}, width=1e-18)
    assert (pi - 3) / 4 in evaluate(SPREAD, population="uniform", values={"lam": 0}, width=1e-18)


@pytest.mark.exhaustive
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("population", "strengths", "width"),
    [
        ("uniform", ["1/2", "0.9999"], 1e-20),
        ("beta(2, 5)", ["0", "0.3", "0.9999"], 1e-10),
        ("histogram(1, 0, 3, 2)", ["0.2", "0.9999"], 1e-10),
        ("beta(0.3, 0.3)", ["0", "0.99"], 1e-7),
        ("beta(7.5, 0.4)", ["0.6"], 1e-7),
        ("atoms(0: 1, 0.1: 2, 0.51: 1, 0.77: 1.3, 1: 2)", ["0.7", "0.99"], 1e-5),
        ("mix(1/4: atoms(3/4: 1), 3/4: beta(2, 8))", ["0.5", "0.99"], 1e-5),
    ],
)
def test_the_promised_widths_are_reached(population, strengths, width):
    for lam in strengths:
        for expression in ("distortion", "E[O]", SPREAD):
            assert evaluate(expression, population=population, values={"lam": lam}, width=width).width <= width


@pytest.mark.parametrize("p", [Fraction(1, 2), Fraction(1, 3), Fraction(1, 10**9)])
@pytest.mark.parametrize("lam", [Fraction(0), Fraction(2, 5), Fraction(9999, 10_000)])
def test_two_atoms_are_exact_and_the_certificate_encloses_them(p, lam):
    population = f"atoms(0: {1 - p}, 1: {p})"
    # O is a sum of independent coins with geometric weights, each heads with chance `mean`.
    mean = p**2 / (p**2 + (1 - p) ** 2)
    second = mean**2 + mean * (1 - mean) * (1 - lam) / (1 + lam)
    assert evaluate("E[O]", population=population, values={"lam": lam}).exact == str(mean)
    assert evaluate("E[O^2]", population=population, values={"lam": lam}).exact == str(second)
    square = Piecewise(UNIT_INTERVAL, (fmpq_poly([0, 0, 1]),))
    chain = Chain(functionals_of(parse_population(population), 0), rational(lam))
    certificate = Certificate(square, Kernel.of(chain))
    Collocation(certificate, Effort(1e-9, 1_000)).certify()
    certified = Enclosure(certificate.enclosure)
    assert second in certified
    assert certified.width < 1e-9


def test_rational_atoms_are_exact_with_no_anchoring():
    assert evaluate("E[O]", population="atoms(0: 1, 1/2: 1, 1: 2)", values={"lam": 0}).exact == "7/10"


@pytest.mark.exhaustive
def test_a_width_out_of_reach_warns_and_gives_the_best_enclosure():
    with pytest.warns(WidthWarning, match="not reached"):
        found = evaluate("E[(O - 1/2)^2]", population="uniform", values={"lam": "1/2"}, width=1e-200)
    assert abs(float(found) - 0.01318551497351316) < 1e-15


@pytest.mark.parametrize(
    ("expression", "options", "hint"),
    [
        ("distortion", {"population": "uniform", "values": {"lam": 1}}, "below 1"),
        ("distortion", {"population": "uniform"}, "lam has no value"),
        ("distortion", {"population": "any", "values": {"lam": 0}}, "family"),
        ("distortion", {"population": "atoms(1/2: 1)", "values": {"lam": 0}}, "single point"),
        ("E[O(0)*O(1/2)]", {"population": "uniform"}, "no joint law"),
        ("theta", {"population": "uniform", "width": 0}, "positive"),
        ("quantile(G(U), 0.9)", {"population": "mix(1: atoms(1: 1), 1: uniform)"}, "affine image"),
        ("integral(E[U*E[U*r]], r, 0, 1)", {"population": "uniform"}, "another bracket"),
        ("integral(density(X(1, r, 0), 1/2), r, 0, 1)", {"population": "uniform"}, "a law cannot depend"),
    ],
)
def test_what_has_no_enclosure_is_refused_by_name(expression, options, hint):
    with pytest.raises(InputError, match=hint):
        evaluate(expression, **options)


def test_a_start_that_is_only_enclosed_is_one_random_variable():
    assert Fraction(1, 6) in evaluate("E[U*X(1, exp(log(2)) - 2, 0)]", population="uniform")
    assert Fraction(1, 4) in evaluate("E[U*X(1, exp(1)*exp(-1)/2, 0)]", population="uniform")


@pytest.mark.exhaustive
def test_thousands_of_atoms_are_enclosed_through_a_stand_in():
    comb = "atoms(" + ", ".join(f"{2 * k + 1}/4000: 1" for k in range(2_000)) + ")"
    found = evaluate(SPREAD, population=comb, values={"lam": "1/2"}, width=1e-6)
    # So fine a comb has the spread of the uniform, to well within this.
    assert abs(float(found) - 0.01318551497) < 1e-6


def test_an_undecided_comparison_has_no_truth_value():
    assert Enclosure(0, 1) <= 1
    with pytest.raises(ValueError, match="undecided"):
        bool(Enclosure(0, 1) <= Fraction(1, 2))
