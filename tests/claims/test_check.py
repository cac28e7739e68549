import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from anchorproofs import Enclosure, InputError, check, sharpen
from anchorproofs.claims import saved
from anchorproofs.claims.check import Plan, examine
from anchorproofs.language.core.variables import FAMILIES
from anchorproofs.language.reading.parser import parse_statement
from anchorproofs.proof.prover import Proof
from anchorproofs.search.cases.draws import draws
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.families import belongs

STORED = Path(__file__).parents[1] / "data" / "counterexample-1.json"


def quickly(statement, population="any", *assume, budget=500, rules=False):
    conjecture = Conjecture(parse_statement(statement), Domain.of(population, assume, None))
    return examine(conjecture, Plan(cases=50, budget=budget, rules=rules)).result


def test_a_refutation_shows_the_simplest_case_and_the_worst():
    result = quickly("distortion <= 1.1", budget=1500)
    assert result.verdict == "refuted"
    assert result.counterexample.setting in ("atoms(0: 2/3, 1: 1/3), lam = 0", "atoms(0: 1/3, 1: 2/3), lam = 0")
    assert result.counterexample.lhs.exact == "6/5"
    assert result.worst.lhs.low > Fraction("1.206")


@pytest.mark.exhaustive
def test_the_search_finds_the_extremal_populations_itself():
    assert quickly("distortion(0) <= (1 + sqrt(2))/2", budget=900).tightness == pytest.approx(1, abs=1e-9)
    loose = quickly("E[(O - theta)^2] <= 1 - lam")
    assert (loose.verdict, loose.tightness, loose.bound.words) == ("holds", 0.25, "loose by a factor of at most 4")
    assert loose.tightest.setting == "atoms(0: 1/2, 1: 1/2), lam = 0"


def test_a_bound_that_is_only_approached_names_its_limit():
    found = quickly("distortion - 1 <= (1 - lam)/(6*(1 + lam))", "uniform")
    assert found.bound.words == "approached as lam → 1 (extrapolated)"


def test_a_proof_covers_what_no_case_can():
    result = check("x*(1 - x) <= 1/4", cases=20)
    assert (result.verdict, result.tightness) == ("proved", 1)


def test_a_provers_counterexample_is_confirmed_exactly():
    result = check("(x - 1234567/7654321)^2 > 0", cases=20)
    assert result.counterexample.values == {"x": "1234567/7654321"}


@pytest.mark.exhaustive
def test_a_strict_bound_at_pi_is_refuted_by_closed_forms_and_verified(tmp_path):
    result = quickly("distortion < pi - 2", "uniform")
    assert (result.verdict, result.counterexample.values) == ("refuted", {"lam": "0"})
    saved.save(result, tmp_path / "case.json")
    assert saved.verify(tmp_path / "case.json").outcome == "confirmed"


def test_a_proof_that_a_case_contradicts_is_a_crash_and_no_verdict(monkeypatch):
    monkeypatch.setattr(Conjecture, "prove", lambda _: Proof("proved", "a faulty prover"))
    with pytest.raises(AssertionError, match="was proved, and yet fails"):
        quickly("x <= 1/2")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["x <= 1", "any", "x > 2"], "no case met the assumptions"),
        (["distortion >= 1", "atoms(1/2: 1)"], "single point"),
        (["E[exp(U)] < exp(1) - 1", "uniform"], "undecided"),
    ],
)
def test_doubt_is_undecided_and_never_a_guess(arguments, reason):
    result = quickly(*arguments, budget=50)
    assert result.verdict == "undecided"
    assert reason in result.reason


def test_what_cannot_be_enclosed_is_refused():
    with pytest.raises(InputError, match="no joint law"):
        quickly("E[O(0)*O(1/2)] <= 1", "uniform", rules=True)


@pytest.mark.parametrize(
    "assumption", ["0.999 <= lam <= 0.9991", "|x - y| <= 0.00001 and x != y", "x + y == 1", "t >= 500", "G(x) >= 0.999"]
)
def test_a_narrow_assumption_shapes_the_draws(assumption):
    domain = Conjecture(parse_statement("lam + x + y + t >= 0"), Domain.of("uniform", assumption, None)).domain
    first = [case for case, _ in zip(draws(domain, "seed", 50), range(60), strict=False)]
    assert sum(case is not None and domain.admits(case) for case in first) >= 50


@pytest.mark.parametrize("family", FAMILIES)
def test_draws_stay_in_their_family_and_hit_the_hard_cases(family):
    domain = Conjecture(parse_statement("b(x) <= lam"), Domain.of(family, (), None)).domain
    cases = [case for case, _ in zip(draws(domain, "seed", 200), range(200), strict=False)]
    assert all(belongs(case.population, family) for case in cases)
    strengths = [float(case.numbers["lam"]) for case in cases]
    assert min(strengths) == 0 and max(strengths) >= 0.99
    on_atom = [any(case.numbers["x"] == x for x, _ in case.population.parts.atoms) for case in cases]
    assert any(on_atom) == (family in ("any", "discrete", "symmetric", "mixed", "independent"))


def test_the_claim_line_can_be_pasted():
    line = check("x*y <= x", assume="y <= 1/2", values={"x": "1/3"}, cases=5).claim_line
    assert line == 'claim("x*y <= x", assume="y <= 1/2", values={"x": "1/3"})'


def test_a_notebook_shows_the_verdict_as_text():
    shown = check("x < 2", cases=5)._repr_html_()
    assert "proved" in shown and "x &lt; 2" in shown


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "population", "closed_form", "at_least"),
    [
        ("distortion <= C", "discrete", "1/2 + sqrt(2)/2", True),
        ("distortion - 1 >= C*(1 - lam)", "uniform", "1/12", False),
        ("distortion <= 1 + (1 - lam)/C", "uniform", None, False),
        ("distortion(0) <= C", "uniform", "pi - 2", True),
        ("C*x - C*x^2 <= 1", "any", "4", False),
        ("E[X(t, 1)] - 1/2 <= C^t/2", "atoms(0: 1, 1: 1)", "1", True),
    ],
)
def test_sharpen_finds_upper_and_lower_constants(statement, population, closed_form, at_least):
    result = sharpen(statement, population=population, cases=40)
    assert (result.closed_form, result.at_least, result.unbounded) == (closed_form, at_least, False)
    if closed_form is None:
        assert float(result.constant) == pytest.approx(1 / 0.14159265358979, rel=1e-7)


@pytest.mark.exhaustive
@pytest.mark.parametrize("statement", ["distortion - 1 <= C*(1 - lam)^2", "distortion <= 1 + C*t"])
def test_sharpen_says_when_no_constant_works(statement):
    result = sharpen(statement, population="uniform", cases=40)
    assert result.unbounded and result.closed_form is None
    assert "unbounded" in str(result)


@pytest.mark.exhaustive
def test_sharpen_does_not_offer_a_constant_that_only_tends_to_0():
    result = sharpen("E[X(t, 1) - X(t, 0)] >= C/2^t", population="uniform", values={"lam": 0}, cases=20, effort=0.3)
    assert result.unbounded and result.closed_form is None
    assert str(result).startswith("no constant other than 0") and "conjecture" not in str(result)
    assert sharpen("eps >= C", cases=10).closed_form == "0"


@pytest.mark.exhaustive
def test_sharpen_finds_what_check_finds():
    found = sharpen("distortion <= C", population="centered", cases=30, effort=0.4)
    assert found.constant.low > Fraction("1.20710")
    assert (
        check(f"distortion <= {float(found.constant) + 1e-5:.6f}", population="centered", effort=0.3).verdict == "holds"
    )


def test_sharpen_offers_no_closed_form_on_the_wrong_side_of_its_own_case():
    # The ratio passes 1/4 by less than its last step gains, so 1/4 is near enough, and does not work.
    result = sharpen("1/4 + (lam - 0.99999999)/10 <= C", cases=10)
    assert result.constant.low > Fraction(1, 4) and result.closed_form is None


def test_sharpen_shows_the_end_of_its_enclosure_that_is_certified():
    result = replace(sharpen("x <= C", cases=5), constant=Enclosure(2, 9), closed_form=None, proved=False)
    assert (result.words, replace(result, at_least=False).words) == ("C >= 2 is needed", "C <= 9 is needed")


@pytest.mark.exhaustive
def test_sharpen_survives_values_that_floats_cannot_hold():
    assert sharpen("C <= log(x)", cases=10).constant.high < -10
    assert sharpen("10^400*x <= C", cases=10).constant.low > 10**300
    assert sharpen("-10^400*(1 + x) <= C", cases=10).constant.low == -(10**400)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "constant", "at_least"),
    [
        ("10 + x <= 1/(1 - C)", "10/11", True),
        ("-2 - x >= 1/(C - 1)", "2/3", True),
        ("1 + x <= C^(-1)", "1/2", False),
        ("(1/2)^C >= 1 + x", "-1", False),
        ("-(3 - sqrt(C))*2 >= x", "49/4", True),
    ],
)
def test_sharpen_certifies_the_side_on_which_the_bound_holds(statement, constant, at_least):
    result = sharpen(statement, cases=10)
    assert (result.closed_form, result.at_least) == (constant, at_least)


def test_sharpen_puts_no_limit_on_a_root_that_cannot_reach_the_other_side():
    with pytest.raises(InputError, match="no case puts a limit"):
        sharpen("C^(1/2) >= x - 3", cases=10)


def test_a_counterexample_stored_in_format_1_is_confirmed():
    assert saved.verify(STORED).outcome == "confirmed"


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"statement": "distortion <= 1.3"}, "does not violate"),
        ({"assume": ["lam > 1/2"]}, "assumptions"),
        ({"population": "centered"}, "not in the family"),
        ({"population": "uniform"}, "differs"),
        ({"statement": "distortion + x <= 1.1"}, "no value for x"),
    ],
)
def test_verify_rejects_a_case_that_is_no_counterexample(tmp_path, change, reason):
    (file := tmp_path / "case.json").write_text(json.dumps(json.loads(STORED.read_text()) | change))
    result = saved.verify(file)
    assert result.outcome == "rejected" and reason in result.reason


@pytest.mark.parametrize(
    ("text", "hint"), [("{", "not JSON"), ("[]", "no counterexample"), ('{"format": 9}', "format 9")]
)
def test_verify_names_what_is_wrong_with_a_file(tmp_path, text, hint):
    (file := tmp_path / "case.json").write_text(text)
    with pytest.raises(InputError, match=hint):
        saved.verify(file)


def test_a_false_rate_of_decay_does_not_hide_below_the_floor():
    assert quickly("d_mix(150, 1/2) <= 0.73^150", "uniform").verdict == "refuted"


def test_an_assumption_that_cannot_be_decided_does_not_hide_a_violation():
    assert quickly("G(x) <= 1/2", "beta(2.5, 2.5)", "x*G(1/2) >= x/2", budget=20).verdict == "undecided"


def test_a_value_that_is_missing_only_where_there_is_no_mass_skips_no_case():
    assert quickly("E[sqrt(U - x) | U >= x] >= 1/2", "uniform", budget=20).verdict in ("undecided", "refuted")
