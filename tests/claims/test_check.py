from fractions import Fraction

import pytest

from anchorproofs import InputError, check
from anchorproofs.bounds.effort import METER
from anchorproofs.claims import saved
from anchorproofs.claims.check import Support, check_lemma
from anchorproofs.claims.examination import examine
from anchorproofs.claims.options import Options
from anchorproofs.claims.plan import Plan
from anchorproofs.evaluation.inputs import described
from anchorproofs.language.core.variables import FAMILIES
from anchorproofs.language.reading.parser import parse_statement
from anchorproofs.proof.prover import Proof
from anchorproofs.search.cases.draws import draws
from anchorproofs.verdicts.conjecture import Conjecture, conjectures
from anchorproofs.verdicts.families import belongs


def whole(statement, population, assume=()):
    """The statement as one tree, whatever its conclusions."""
    (trivial,) = conjectures("0 == 0", described(population), assume)[1]
    return trivial.restated(parse_statement(statement))


def quickly(statement, population="any", *assume, budget=500, rules=False):
    conjecture = whole(statement, population, assume)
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
    domain = whole("lam + x + y + t >= 0", "uniform", assumption).domain
    first = [case for case, _ in zip(draws(domain, "seed", 50), range(60), strict=False)]
    assert sum(case is not None and domain.admits(case) for case in first) >= 50


@pytest.mark.parametrize("family", FAMILIES)
def test_draws_stay_in_their_family_and_hit_the_hard_cases(family):
    domain = whole("b(x) <= lam", family).domain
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


def test_a_false_rate_of_decay_does_not_hide_below_the_floor():
    assert quickly("d_mix(150, 1/2) <= 0.73^150", "uniform").verdict == "refuted"


def test_an_assumption_that_cannot_be_decided_does_not_hide_a_violation():
    assert quickly("G(x) <= 1/2", "beta(2.5, 2.5)", "x*G(1/2) >= x/2", budget=20).verdict == "undecided"


def test_a_value_that_is_missing_only_where_there_is_no_mass_skips_no_case():
    assert quickly("E[sqrt(U - x) | U >= x] >= 1/2", "uniform", budget=20).verdict in ("undecided", "refuted")


@pytest.mark.parametrize(
    ("statement", "verdict", "is_early"),
    [
        ("x*y <= 2", "proved", True),
        ("x*y <= 1/2", "refuted", True),
        ("(x < 1/2 implies x*y <= 1) and (x >= 1/2 implies x*y <= 2)", "proved", True),
        ("(x < 1/2 implies x*y <= 1) and (x >= 1/2 implies x*y <= 1/2)", "refuted", True),
        ("(x < 1/2 implies exp(x*y) <= 1.7) and (x >= 1/2 implies x*y <= 2)", "holds", False),
    ],
)
def test_only_a_proof_or_a_refutation_of_the_whole_is_announced_before_the_work_ends(statement, verdict, is_early):
    said, plan = [], Plan(cases=20, budget=20, rules=False)
    result = check_lemma(
        *conjectures(statement), plan, Options(), Support(), lambda line: said.append((line, METER.spent))
    )
    assert result.verdict == verdict
    assert [line for line, spent in said if spent < METER.spent] == (str(result).splitlines()[:1] if is_early else [])
