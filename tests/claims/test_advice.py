"""Advice on tightness says no more than is known. Each expected value is worked out by hand."""

import json
import math
from fractions import Fraction

import pytest

from anchorproofs import check, sharpen
from anchorproofs.claims.examination import examine
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.sharpness import Tightness, ratio_words
from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import Real, between
from anchorproofs.proof.prover import Proof
from anchorproofs.search.cases.corners import plain_cases
from anchorproofs.search.tightness.asymptotics import in_the_limit
from anchorproofs.search.tightness.limits import approaches
from anchorproofs.search.tightness.profile import Peak, Profile, profile
from anchorproofs.search.tightness.ratios import RatioCache, ratio_range
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.tightest import Tightest
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Reading

COIN = "atoms(0: 1/2, 1: 1/2)"


def bound(statement, population="any", budget=200):
    (conjecture,) = conjectures(statement, population)[1]
    result = examine(conjecture, Plan(cases=20, budget=budget, rules=False)).result
    json.dumps(result.to_json(), allow_nan=False)
    return result.bound


def target_of(statement, population, values):
    """A search that knows only one case."""
    (conjecture,) = conjectures(statement, "any")[1]
    evidence, case = (
        Evidence(conjecture, 1, Proof("unknown", "not asked")),
        Case.of(population and parse_population(population), values),
    )
    evidence.measure(case)
    return Target(evidence, 0, "0"), case


def described(lhs, rhs):
    return Tightness.of(Profile(Peak(Case(), Reading(lhs, "<=", rhs)), None, [], [], [], []))


@pytest.mark.parametrize(
    ("lhs", "rhs", "words"),
    [
        (Real.of(3), Real.of(4), "a factor of at most 1.34"),
        (Real.of(1), Real.of(49), "a factor of at most 49"),
        (between(0.49, 0.5), Real.of(1), "a factor of at most 2.05"),
        (Real.of(-4), Real.of(-3), "a factor of at most 1.34"),
        (Real.of(Fraction(-1, 3)), Real.of(0), "a gap of at most 0.334"),
        (Real.of(1), Real.of(10**5000), "a factor of at most 1e+5000"),
        (Real.of(-(10**5000)), Real.of(0), "a gap of at most 1e+5000"),
    ],
)
def test_room_is_at_most_and_is_rounded_up(lhs, rhs, words):
    found = described(lhs, rhs)
    assert (found.kind, found.words) == ("loose", f"loose by {words}")
    assert found.room == ("everywhere", f"the room to improve is {words}")


def test_a_ratio_is_at_least_and_is_rounded_down():
    assert described(Real.of(2), Real.of(3)).rows(None)[0][1].startswith("at least 0.6666666: ")


@pytest.mark.parametrize("lhs", [between(0.46, 0.81), between(0, 0.1), between(-0.5, -0.1), between(0.9, 1.1)])
def test_a_wide_enclosure_gives_no_figure(lhs):
    found = described(lhs, Real.of(1))
    assert "enclosures" in found.words and not any(mark.isdigit() for mark in found.words + found.room[1])


@pytest.mark.parametrize(
    ("low", "high", "words"),
    [(0.4764, 0.5331, "0.476 to 0.534"), (0.25, 0.25, "0.25"), (0.33331, 0.33334, "≈ 0.3333"), (0, 5e-7, "0 to 5e-7")],
)
def test_the_ends_of_a_ratio_are_rounded_outward(low, high, words):
    assert ratio_words(low, high) == words


@pytest.mark.parametrize("ratio", [Fraction(1, 3), Fraction(1, 10), Fraction(1, 10**5000)], ids=range(3))
def test_the_floats_of_a_ratio_hold_it(ratio):
    low, high = ratio_range(Reading(Real.of(ratio), "<=", Real.of(1)))
    assert low < ratio < high == math.nextafter(low, 1)


def test_only_a_proof_makes_room_a_fact():
    proved, found = bound("x*(1 - x) <= 1"), bound("x*exp(-x) <= 1")
    assert proved.to_json()["proved"] and proved.room[1] == "can be improved by a factor of 4, and no more (proved)"
    assert not found.to_json()["proved"] and found.room[1] == "the room to improve is a factor of at most 2.72"


def test_a_supremum_that_the_search_missed_is_not_called_proved():
    # The ratio is 1/2 but for a spike to 3/4, which is too narrow to find.
    found = bound("1/2 + max(0, 1/4 - 10^12*abs(x - 1234567/7654321)) <= 1")
    assert found.ratio == 1 / 2 and not found.is_proved and "at most 2" in found.words


@pytest.mark.parametrize("statement", ["x^2 != 2", "x != 2 or x != 3"])
def test_sides_that_only_differ_get_no_advice(statement):
    result = check(statement, cases=10)
    assert (result.verdict, result.bound, result.tightness) == ("proved", None, None)


def test_of_several_comparisons_the_one_that_is_described_is_named():
    assert bound("x^2 <= 3 and x <= 2").room[1] == "in x <= 2: the room to improve is a factor of at most 2"


@pytest.mark.parametrize("family", ["any", "symmetric", "continuous", "log_concave", "bounded(2)", "independent"])
def test_plain_cases_lie_in_the_domain(family):
    domain = conjectures("x <= y implies E[X(t, x)] <= y + 1", family)[1][0].domain
    found = list(plain_cases(domain))
    assert found and all(domain.membership(case)[0] for case in found)


def test_a_plain_case_that_beats_the_search_becomes_the_witness():
    target, case = target_of("Var[U]*x <= 1/2", "beta(2, 5)", {"x": "1/3"})
    tightest = Tightest(0, case, target.evidence.measure(case).reading(0), None)
    found = Tightness.of(profile(target, tightest, [], 200, plotted=False))
    assert (found.ratio, found.witness.setting) == (1 / 2, f"{COIN}, x = 1")


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "value", "rate"),
    [
        ("Cov(O, X(t, O)) <= ((1 + lam)/2)^t*Var[O]", 1, None),
        ("E[X(t, 1)] - E[X(t, 0)] <= 3*((1 + lam)/2)^t", 1 / 3, None),
        # Two equal atoms forget by (1 + lam)/2 a round, and lam is held to 1/2.
        ("E[X(t, 1)] - E[X(t, 0)] <= ((2 + lam)/3)^t", 0, pytest.approx(0.9, abs=1e-3)),
    ],
)
def test_a_rate_is_that_of_the_worst_population_and_not_of_the_witness(statement, value, rate):
    target, lopsided = target_of(statement, "atoms(0: 9, 1: 1)", {"lam": "1/4", "t": 1})
    domain = target.evidence.domain
    (approach,) = (one for one in approaches(domain, target.tree) if one.variable == "t")
    found = in_the_limit(RatioCache(target), domain, approach, [lopsided], 200).tendency
    assert (found.value, found.rate) == (pytest.approx(value), rate)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "value"), [("t*G(1/2)*(1 - G(1/2))^t <= 1", 1 / math.e), ("x*(1 - lam) <= (x + 1 - lam)^2", 1 / 4)]
)
def test_a_limit_keeps_up_with_a_worst_case_that_moves(statement, value):
    (limit,) = bound(statement, budget=900).limits
    assert limit.value == pytest.approx(value, abs=2e-3) and limit.words.endswith("(extrapolated)")


@pytest.mark.exhaustive
@pytest.mark.parametrize("statement", ["x*2^t <= (1 + x*2^t)^2", "a*2^t <= (a + 2^t)^2 for a >= 0"])
def test_a_worst_case_that_outruns_the_search_gives_no_rate(statement):
    # The greatest ratio is 1/4 at every t.
    assert [limit.value for limit in bound(statement, budget=900).limits] in ([None], [1 / 4])


def test_a_known_case_far_along_is_not_contradicted():
    # Only x within 1e-12 of 0.3 keeps the ratio at 1/2.
    statement = "1/2^t + max(0, 1 - 10^12*abs(x - 0.3123457))/2 <= 1 + 1/2^t"
    target, far = target_of(statement, None, {"x": "0.3123457", "t": 1000})
    domain = target.evidence.domain
    (approach,) = approaches(domain, target.tree)
    assert (
        in_the_limit(RatioCache(target), domain, approach, [far.changed(x=Real.of(0))], 50).tendency.fraction == 1 / 2
    )


def test_sharpen_calls_a_constant_the_best_only_if_it_is_proved():
    proved, found = sharpen("x*(1 - x) <= C", cases=5), sharpen("x*exp(-x) <= C", cases=5)
    assert proved.to_json()["proved"] and proved.words == "C = 1/4 is the best constant (proved)"
    assert not found.proved and found.words == "C >= 0.3678794 is needed" and "conjecture" in str(found)
    assert sharpen("exp(-x) >= C", cases=5).words == "C <= 0.3678795 is needed"


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("10^400*x <= C", "C >= 1e+400 is needed"),
        ("x <= C*10^5000", "C >= 1e-5000 is needed"),
        ("exp(1000*x) <= C", "C >= 1.970071e+434 is needed"),
        ("exp(-1000*x) >= C", "C <= 5.075959e-435 is needed"),
        ("exp(t) <= C", "no constant seems to work: the ratio appears to be unbounded as t → ∞ (extrapolated)"),
    ],
)
def test_sharpen_finds_constants_beyond_the_range_of_floats(statement, words):
    found = sharpen(statement, cases=10, effort=0.2)
    assert json.loads(json.dumps(found.to_json(), allow_nan=False))["words"] == words


@pytest.mark.parametrize(
    ("statement", "words"),
    [("x/10^5000 <= 1", "a factor of at most 1e+5000"), ("-exp(1000) <= x", "a gap of at most 1.98e+434")],
)
def test_a_bound_beyond_the_range_of_floats_is_described(statement, words):
    assert bound(statement).words == f"loose by {words}"


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "population"),
    [("P[|U - V| <= eps] >= eps/2", "any"), ("P[|U - 1/2| <= eps] <= 1 for eps <= 1/10", "continuous")],
)
def test_no_rate_is_advised_that_a_flat_density_contradicts(statement, population):
    """The first ratio tends to 1/4 for the uniform population, and the second is 1 for a block of width eps."""
    text = str(check(statement, population=population, cases=20))
    assert "as ε → 0" in text and "tends to 0" not in text


@pytest.mark.exhaustive
def test_a_peak_between_two_doublings_of_t_is_found_and_is_no_limit():
    """t*0.999^t is greatest at t = 999 and 1000, where it is 367.695."""
    assert check("t*(999/1000)^t <= 367", cases=20).verdict == "refuted"
    best = sharpen("t*(999/1000)^t <= C", cases=20)
    assert best.limit is None and 367.69 < best.constant.low < 367.7


@pytest.mark.exhaustive
def test_a_chain_that_has_not_mixed_is_not_called_unbounded():
    assert not sharpen("1 - lam^t <= C", values={"lam": "0.999999"}, cases=20).unbounded
