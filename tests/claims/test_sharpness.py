"""What is said of a bound beside its verdict. Each expected value is worked out by hand."""

import re
import statistics
from fractions import Fraction

import pytest

from anchorproofs import evaluate
from anchorproofs.claims.examination import examine
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.sharpness import Tightness
from anchorproofs.evaluation.inputs import family_or_population
from anchorproofs.search.cases.draws import draws
from anchorproofs.verdicts.conjecture import conjectures

COIN = "atoms(0: 1, 1: 1)"


def checked(statement, population="any", *assume, budget=200):
    (conjecture,) = conjectures(statement, family_or_population(population), assume)[1]
    return examine(conjecture, Plan(cases=30, budget=budget, rules=False))


def bound(*arguments, **options):
    return checked(*arguments, **options).result.bound


def limits(found):
    return {limit.limit: limit for limit in found.limits}


def test_a_trivial_equality_is_the_supremum_and_is_called_degenerate():
    found = bound("Var[O(lam1)] <= Var[O(lam2)]", COIN, "lam2 <= lam1")
    assert (found.ratio, found.kind, found.degenerate) == (1, "attained", ("lam1 = lam2",))
    # The variance is (1 - lam)/(4(1 + lam)), so strengths of 0 and 1/10 give 9/11.
    assert found.apart.ratio == pytest.approx(9 / 11, abs=1e-3)


def test_a_terminal_gets_one_fact_on_each_line():
    rows = dict(bound("1 - lam1 <= 1 - lam2", "any", "lam2 <= lam1", budget=50).rows(None))
    assert (rows["tightness"], rows["degenerate"]) == ("1: attained in a degenerate case", "λ₁ = λ₂")
    assert rows["limits"].splitlines()[:3] == [
        "as λ₁ → 1 with λ₂ ≤ 1/2",
        "  the worst ratio found tends to 0 like 1 - λ₁ (extrapolated)",
        "  the rate may leave room, and at most that much",
    ]


@pytest.mark.exhaustive
def test_the_case_beside_a_degenerate_witness_is_not_degenerate_however_many_equalities_are_known():
    (conjecture,) = conjectures("1 - lam1 <= 1 - lam2", "any", ["lam2 <= lam1"])[1]
    found = examine(conjecture, Plan(cases=600, budget=50, rules=False)).result.bound
    assert found.degenerate and not found.apart.degenerate and found.apart.ratio == pytest.approx(0.9, abs=1e-3)


def test_a_coincidence_that_an_assumption_leaves_out_is_approached():
    found = bound("Var[O(lam1)] < Var[O(lam2)]", COIN, "lam2 < lam1")
    assert 0.9999 < found.ratio < 1 and found.kind == "limit" and found.degenerate == ("nearly lam1 = lam2",)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "population", "reason"),
    [
        ("ceil(log(1/eps)) <= ceil(2*log(1/eps))", "any", "rounding makes both sides 1"),
        ("x/3^t <= 1/2^t", "any", "t = 0"),
        ("E[U] <= 1 - Var[U]", "any", "a population at one point"),
        ("E[X(1, 1)] <= 1", "uniform", "a chain that barely moves"),
    ],
)
def test_a_degenerate_witness_says_why_and_lowers_nothing(statement, population, reason):
    found = bound(statement, population)
    assert found.ratio > 0.9999 and reason in found.words
    assert found.apart.ratio < found.ratio and found.room[0] in ("degenerate", "in a limit")
    assert "in a degenerate case" in found.room[1] and "elsewhere the greatest ratio is at least" in found.room[1]


@pytest.mark.parametrize(
    ("ratio", "words"),
    [
        (0.99999321, "0.9999932"),
        (1 - 2.5e-10, "0.99999999975"),
        (0.99819, "0.9981"),
    ],
)
def test_a_ratio_beside_a_degenerate_case_is_not_rounded_to_one(ratio, words):
    apart = Tightness("loose", "", ratio, gap=None, witness=None)
    found = Tightness("attained", "", 1, gap=None, witness=None, degenerate=("t = 0",), apart=apart)
    elsewhere = f"and elsewhere the greatest ratio is at least {words}"
    assert found.room == ("degenerate", f"attained in a degenerate case (t = 0), {elsewhere}")


@pytest.mark.exhaustive
def test_a_bound_that_is_attained_in_earnest_is_sharp():
    found = bound("E[|X(1, x) - X(1, y)|] <= (1 + lam)/2*|x - y|")
    assert (found.room, found.degenerate, found.apart) == (("sharp", "sharp, attained"), (), None)


def test_two_sides_of_zero_are_no_supremum():
    assert bound("Var[O] <= 3*Var[U]", "discrete", "lam = 0").ratio == pytest.approx(1 / 3, abs=1e-4)


@pytest.mark.exhaustive
def test_a_limit_shows_a_wrong_constant():
    found = bound("E[(O - theta)^2] <= 1 - lam")
    assert limits(found)["lam → 1"].words == "tends to 1/8 (extrapolated)"
    assert found.room[0] == "everywhere" and re.findall(r"factor of at most (\d+)", found.room[1]) == ["4", "8"]


@pytest.mark.exhaustive
def test_a_limit_shows_a_wrong_rate():
    # The distance is ((1 + lam)/2)^t/2.
    limit = limits(bound("d_mix(t) <= (3/4)^t", COIN, "lam = 0"))["t → ∞"]
    assert limit.value == 0 and limit.rate == pytest.approx(2 / 3, abs=1e-3)
    assert limit.ratios[0][0] == pytest.approx((2 / 3) ** 4 / 2) and limit.at[0] == "4"
    assert limits(bound("(1 - lam)^3 <= 1 - lam"))["lam → 1"].words == "tends to 0 like (1 - lam)^2 (extrapolated)"


@pytest.mark.exhaustive
def test_the_worst_case_in_a_limit_is_not_the_worst_on_the_way():
    """A lopsided coin starts further from O, and forgets faster."""
    assert limits(bound("|E[X(t, 0)] - E[O]| <= (1/2)^t", "discrete", "lam = 0"))["t → ∞"].value == 1 / 2


@pytest.mark.exhaustive
def test_a_worst_case_that_moves_on_is_not_taken_for_a_wrong_rate():
    """Each x gives a ratio that falls geometrically, but x = 1 - 1/t keeps it near 1/e."""
    limit = limits(bound("t*(1 - x)*x^t <= 1", budget=900))["t → ∞"]
    assert limit.value == pytest.approx(0.368, abs=0.002)


@pytest.mark.exhaustive
def test_rounding_does_not_hide_the_limit_in_eps():
    limit = limits(bound("ceil(log(1/eps)) <= ceil((2 + lam)*log(1/eps))"))["eps → 0"]
    assert (limit.words, limit.conditions) == ("tends to 1/2 (extrapolated)", ["lam <= 1/2"])


def test_the_typical_ratio_is_the_median_of_the_drawn_cases_alone():
    found = checked("x^2 <= x + 1")
    cases = list(filter(None, draws(found.evidence.domain, found.seed, 30)))[:30]
    points = [float(case.numbers["x"]) for case in cases]
    assert found.result.to_json()["typical"] == pytest.approx(statistics.median(x * x / (x + 1) for x in points))
    assert [checked(text).result.to_json()["typical"] for text in ("x + x = 2*x", "0 <= x")] == [None, None]


@pytest.mark.exhaustive
@pytest.mark.parametrize(("family", "count"), [("any", 6), ("symmetric", 2), ("uniform", 1), ("discrete", 0)])
def test_the_papers_populations_are_those_in_the_family(family, count):
    found = bound("SC(x) <= 2", family).populations
    assert len(found) == count
    for witness, (low, high) in found:
        cost = evaluate("SC(x)", population=witness.population, values=witness.values)
        assert witness.values == {"x": "1/4"} and low - 1e-9 <= float(cost.low) / 2 <= high + 1e-9


def test_a_witness_is_plain_and_gives_up_only_a_hair():
    found = bound("distortion - 1 <= (1 - lam)/(6*(1 + lam))", "uniform")
    assert not re.search(r"\d{7}", found.witness.setting) and found.ratio > 1 - 1e-4
    assert float(Fraction(found.witness.lhs.low) / Fraction(found.witness.rhs.high)) == pytest.approx(found.ratio)
