"""No counterexample is lost: it prints, saves and verifies, and its `keep it` line finds it again with no search."""

import shlex
from fractions import Fraction

import pytest

from anchorproofs import AssumptionWarning, InputError, check, claim, evaluate
from anchorproofs.claims import saved
from anchorproofs.claims.outcome import run_claim
from anchorproofs.claims.plan import Plan
from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.parser import parse_statement
from anchorproofs.language.reading.population_text import parse_number
from anchorproofs.proof import validity
from anchorproofs.proof.reduction.problems import Problem
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.decision import judge
from anchorproofs.verdicts.evidence import Evidence


def assert_kept(result):
    assert result.verdict == "refuted" and f"keep it    {result.claim_line}" in str(result)
    kept = run_claim(eval(result.claim_line, {"claim": claim}), Plan(cases=1, budget=1, tightness=False))
    (refuted,) = [part for part in kept.parts if part.result.verdict == "refuted"][:1]
    first = refuted.evidence.violations[0].case
    assert not kept.faults and not refuted.evidence.drawn
    assert first.values.items() <= result.counterexample.values.items()
    assert (first.population and first.population.text) == result.counterexample.population


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "population"),
    [
        ("x^3 != 1/2", "any"),
        ("x - x^4 < 3/4*(1/4)^(1/3)", "any"),
        ("x^3 != 1/2 or y^5 + y != 1", "any"),
        ("d^5 - 4*d + 2 != 0 for d < 0", "any"),
        ("G(x)^5 != 1/3", "uniform"),
    ],
)
def test_a_witness_of_any_degree_prints_saves_and_verifies(statement, population, tmp_path):
    result = check(statement, population=population, cases=5)
    assert_kept(result)
    assert all("CRootOf" in value for value in result.counterexample.values.values())
    saved.save(result, tmp_path / "case.json")
    assert saved.verify(tmp_path / "case.json").outcome == "confirmed"


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "options"),
    [
        ("E[O] is increasing in lam", {}),
        ("W1(mu*K, nu*K) <= (1 + E[lam_U])/2*W1(mu, nu)", {"population": "mixed"}),
        ("theta <= a/2 for a in (0, 1)", {"population": "atoms(0: 1 - a, 1: a)"}),
        ("b(x) > 0", {"population": "beta(2, 5)", "assume": "x <= theta"}),
        ("Var[O] <= c*x", {"values": {"c": "1/10"}}),
    ],
)
def test_the_keep_it_line_of_a_refutation_pins_its_case(statement, options):
    assert_kept(check(statement, **options))


@pytest.mark.parametrize(
    ("given", "hint"),
    [
        ("x = 1/2", "a case such as"),
        ({"values": {"x": "1/2"}}, "no population"),
        ({"population": "uniform"}, "no value for x"),
        ({"population": "unifrom", "values": {"x": 1}}, "did you mean uniform"),
        ({"population": "uniform", "values": {"x": 2}}, "out of range"),
    ],
)
def test_a_pinned_case_that_is_none_of_the_claims_is_refused(given, hint):
    with pytest.raises(InputError, match=hint):
        claim("G(x) <= 1/2", expect="refuted", counterexample=given)


def test_a_pinned_case_is_judged_and_not_believed():
    stated = claim("x^2 <= x", expect="refuted", counterexample={"values": {"x": "1/2"}})
    assert run_claim(stated, Plan(cases=5, tightness=False)).verdict == "proved"


@pytest.mark.exhaustive
def test_a_violation_of_two_parts_in_a_million_passes_under_pytest_once_it_is_pinned(pytester):
    case = {"population": "atoms(0: 1, 9/10: 3, 1: 3)", "values": {"lam": "1/2", "t": "18"}}
    line = f'claim("E[SC(O_{{t+1}})] <= E[SC(O_t)]", expect="refuted", counterexample={case})'
    pytester.makepyfile(lemmas=f"from anchorproofs import claim\n{line}")
    pytester.runpytest_subprocess("--claim-cases=1").assert_outcomes(passed=1)


@pytest.mark.parametrize(("shift", "status"), [("0", "VIOLATED"), ("1/10^400", "UNDECIDED")])
def test_equal_numbers_are_seen_to_be_so_in_fields_too_large_to_join(shift, status):
    (conjecture,) = conjectures(f"y^3 != x/3 + {shift}")[1]
    case = Case.of(None, {"x": "CRootOf(x^7 + x - 1, 0)", "y": "CRootOf(2187*x^21 + 3*x^3 - 1, 0)"})
    assert [finding.status.name for finding in conjecture.judge(case, 1)] == [status]


def test_roots_are_counted_from_the_least_with_their_multiplicities():
    roots = [parse_number(f"CRootOf((x - 1/2)^2*(x^2 - 2)*(x^3 - 3)*(x^2 + 1), {k})") for k in range(5)]
    assert [*map(str, roots)] == ["-sqrt(2)", "1/2", "1/2", "sqrt(2)", "CRootOf(-3 + x^3, 0)"]
    mixed = (roots[4] + roots[3]) / 7
    assert parse_number(str(mixed)) == mixed
    assert Fraction(evaluate("x^3", values={"x": "CRootOf(x^3 - 3, 0)/2"}).exact) == Fraction(3, 8)


@pytest.mark.parametrize(
    ("text", "hint"),
    [("CRootOf(x^2 + 1, 0)", "0 real roots"), ("CRootOf(y^3 - 2, 0)", "in x"), ("CRootOf((x^99)^99 - 2, 0)", "limit")],
)
def test_a_root_that_is_none_is_refused(text, hint):
    with pytest.raises(InputError, match=hint):
        parse_number(text)


def test_a_statement_that_z3_found_false_never_holds_even_if_its_model_is_lost(monkeypatch):
    monkeypatch.setattr(validity, "_confirms", lambda *_: False)
    text = "(x^3 - 1/2)^2 > 0"
    proof = validity.settle(Problem(parse_statement(text), "any", (), {}))
    (conjecture,) = conjectures(text)[1]
    evidence = Evidence(conjecture, 1, proof)
    evidence.judge(conjecture.domain.fixing(x=parse_number("0")).fixed)
    judgement = judge(evidence)
    assert judgement.verdict == "undecided" and judgement.reason.endswith(
        "could not confirm: x = CRootOf(-1 + 2*x^3, 0)"
    )


@pytest.mark.exhaustive
def test_two_sides_that_cross_are_not_said_to_differ():
    assert check("exp(x) != 2", cases=20).verdict == "undecided"


@pytest.mark.exhaustive
def test_own_strengths_under_one_strength_are_never_read_in_silence():
    with pytest.warns(AssumptionWarning, match="lam_U is read as lam"):
        result = check("E[lam_U*U] == E[lam_U]*E[U]", cases=5)
    assert result.verdict == "proved" and result.to_json()["read_as_lam"] == ["lam_U"]
    assert "every population, with one λ for everyone" in str(result)
    (words,) = [shlex.split(line) for line in str(result).splitlines() if "anchorproofs check" in line]
    assert words[3:] == ["--population", "mixed"] and check(words[2], population="mixed").verdict == "refuted"
