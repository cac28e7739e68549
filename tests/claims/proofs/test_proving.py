"""Proofs by the rules, as a user meets them."""

import json
from dataclasses import replace

import pytest

from anchorproofs import InputError, check, claim, part
from anchorproofs.claims import catalog
from anchorproofs.claims.audit import MODELS
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.examination import examine
from anchorproofs.claims.outcome import entry, run_claim
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.proofs import library
from anchorproofs.claims.proofs.proving import attempt
from anchorproofs.report import summary
from anchorproofs.verdicts.conjecture import conjectures

PLAN = Plan(cases=10, budget=40, tightness=False)
BRIEFLY = {"cases": 10, "effort": 0.2}
ONE_ROUND = "E[(X(1, x) - theta)^2] <= lam*(x - theta)^2 + (1 - lam)^2"
AFTER_T = "E[(X(t, x) - theta)^2] <= lam^t + 1 - lam"


def stated(text, population="any"):
    return conjectures(text, population)[1][0]


def examined(text, population="any"):
    return examine(stated(text, population), PLAN).result


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "lemma",
    [
        "Var[U] <= 1/4",
        "P[|O - theta| >= eps] <= (1 - lam)/eps^2",
        "E[|X(t, y) - X(t, x)|] <= |y - x|",
        "SC(E[O]) <= E[SC(O)]",
        "x <= y implies P[X(t, y) <= z] <= P[X(t, x) <= z]",
        "E[|O - theta|] <= sqrt(1 - lam)",
        "E[X(t, 0)] <= E[X(t + 1, 0)]",
        "W1(X(2, mu), X(2, nu)) <= W1(mu, nu)",
        "E[(X(t, y) - X(t, x))^2] <= (y - x)^2",
        "E[b(O)] = 0",
    ],
)
def test_a_lemma_is_proved_with_no_hints(lemma):
    result = examined(lemma)
    assert result.verdict == "proved" and result.cases.decided + result.cases.tight > 0
    assert all(earlier < number for number, step in enumerate(result.outline, 1) for earlier in step.follows)


@pytest.mark.exhaustive
def test_the_answer_and_its_json_give_the_outline():
    result = check("P[|O - theta| >= eps] <= (1 - lam)/eps^2", cases=10)
    steps = json.loads(json.dumps(result.to_json()))["outline"]
    assert [step["rule"] for step in steps] == ["algebra", "average", "algebra"]
    assert (steps[-1]["follows"], steps[-1]["cites"]) == ([2], ["Theorem 4.2"])
    assert all(step["statement"] in str(result) for step in steps) and "from 2; Theorem 4.2" in str(result)


@pytest.mark.exhaustive
def test_the_outlines_of_two_conclusions_are_numbered_as_one():
    result = check("(x <= y implies E[U*x] <= y) and (x >= y implies Var[O]*y <= x/4)", **BRIEFLY)
    last = result.outline[-1]
    assert result.verdict == "proved" and result.outline[last.follows[-1] - 1].rule == "average"


@pytest.mark.exhaustive
def test_a_stationary_law_keeps_a_statement_unproved_if_nothing_gives_it():
    result = check("E[(O - theta)^2] is decreasing in lam", **BRIEFLY)
    assert (result.verdict, result.outline, result.proof_fault) == ("holds", (), None)


@pytest.mark.exhaustive
def test_steps_prove_a_harder_lemma_and_the_line_to_keep_has_them():
    lemma = "E[|X(t, x) - theta|] <= sqrt(lam^t + 1 - lam)"
    result = check(lemma, proof=[part(AFTER_T, proof=ONE_ROUND)], cases=10)
    assert result.verdict == "proved" and result.proof_fault is None
    assert [(step.number, step.follows) for step in result.proof] == [("1.1", True), ("1", True)]
    assert all(step.cases.decided for step in result.proof)
    kept = eval(result.claim_line, {"claim": claim, "part": part})
    assert [len(step.proof) for step in kept.parts[0].proof] == [1]


@pytest.mark.exhaustive
def test_a_false_step_is_named_with_a_counterexample():
    result = check("Var[O] <= 1/4", proof=["E[O^2] <= E[O]", "E[O] <= 1/2", "E[O] <= 1"], **BRIEFLY)
    assert [(step.number, step.follows) for step in result.proof] == [("1", True), ("2", False)]
    assert result.proof[1].counterexample.lhs > 0.5
    assert "step 2 is false: E[O] <= 1/2" in str(result) and "proof=" not in result.claim_line


@pytest.mark.exhaustive
def test_a_step_that_holds_and_does_not_follow_is_named():
    falls = "E[(O(1/2) - theta)^2] <= E[(O(0) - theta)^2]"
    result = check(f"{falls} + 1/100", proof=falls, population="discrete", **BRIEFLY)
    assert result.verdict == "holds" and result.to_json()["proof_fault"].startswith("step 1 does not follow")


@pytest.mark.exhaustive
def test_steps_that_do_not_reach_the_statement_are_told_so():
    result = check("E[(O(1/2) - theta)^2] <= E[(O(0) - theta)^2] + 1/100", proof="x <= 1", effort=0.05, cases=5)
    assert result.proof_fault == "each step follows, but the statement does not follow from them"


def test_an_induction_does_not_grant_its_hypothesis_for_good():
    clause = claim("t <= 3", proof=["induction on t", "t <= 3"]).parts[0]
    found = attempt(clause, (), effort=0.1)
    assert (found.theorems, found.steps) == ([], [])


@pytest.mark.parametrize(
    ("proof", "cause"),
    [
        ([3], "a step of a proof is a statement"),
        (["induction on x"], "an induction runs over a whole number"),
        (["x <= 1", "induction on t"], "only be the first line"),
        (["x <="], "x <="),
    ],
)
def test_a_bad_proof_is_refused(proof, cause):
    with pytest.raises(InputError, match=cause):
        check("E[X(t, x)] <= 1", proof=proof)


@pytest.mark.exhaustive
@pytest.mark.parametrize(("step", "status"), [("E[O] <= 1/2", 1), ("E[exp(O)] <= exp(E[O]) + 1/4", 3)])
def test_a_broken_proof_fails_its_claim(step, status):
    found = entry(claim("E[O] <= 1", proof=step, effort=0.05), PLAN, audited=False)
    assert (found["exit_status"], summary.verdict_words(found)) == (status, "proved, a gap in its proof")


@pytest.mark.exhaustive
def test_the_command_line_takes_steps(anchorproofs):
    done = anchorproofs("check", "Var[O] <= 1/4", "--proof", "E[O^2] <= E[O]", "--cases", "5", "--effort", "0.1")
    assert done.returncode == 0 and "outline" in done.stdout and 'proof=["E[O^2] <= E[O]"]' in done.stdout


def claims_in(tmp_path, text):
    (file := tmp_path / "lemmas.py").write_text(f"from anchorproofs import claim, part\n{text}")
    return tuple(catalog.load(catalog.checks_files([file])))


@pytest.mark.exhaustive
def test_a_claim_that_only_holds_is_never_cited(tmp_path):
    falls = "E[(O(1/2) - theta)^2] <= E[(O(0) - theta)^2]"
    known = claims_in(
        tmp_path, f'claim("{falls}", name="A", effort=0.2)\nclaim("{falls} + 1/100", name="B", uses="A", effort=0.2)'
    )
    assert not library.attempt_part(known[1], 0, known).theorems


@pytest.mark.exhaustive
def test_a_proved_claim_of_the_users_is_cited_if_it_is_used(tmp_path):
    first = f'claim("{AFTER_T}", name="A", proof="{ONE_ROUND}")'
    second = 'claim("P[|X(t, x) - theta| >= eps] <= (lam^t + 1 - lam)/eps^2", name="B", uses="A")'
    known = claims_in(tmp_path, f"{first}\n{second}")
    assert run_claim(known[1], PLAN, known).parts[0].result.outline[-1].cites == ("A",)


def test_two_claims_cannot_prove_each_other(tmp_path):
    known = claims_in(tmp_path, 'claim("E[O] <= 1/2", name="A", uses="B")\nclaim("E[O] <= 1/2", name="B", uses="A")')
    with pytest.raises(InputError, match="cycle"):
        library.attempt_part(known[0], 0, known)


def test_a_claim_of_the_paper_cites_only_what_it_uses():
    paper = {one.name: one for one in catalog.load(catalog.checks_files([]))}
    using = paper["Corollary 2.4"]
    assert {name.partition(" (")[0] for name in library.attempt_part(using, 0).cited.values()} == {"Lemma 2.3"}
    copy = replace(using, parts=claim("P[|O - theta| >= eps] <= (1 - lam)/eps^2").parts, effort=0.2)
    assert all("4.2" not in name for name in library.attempt_part(copy, 0).cited.values())


@pytest.mark.parametrize("rule", MODELS.values(), ids=list(MODELS))
def test_the_rules_say_nothing_under_another_update_rule(rule):
    conjecture = stated("E[X(1, O)] = E[O]")
    assert attempt(Clause(None, conjecture), ()).theorems
    wrong = replace(conjecture, scope=replace(conjecture.scope, rule=rule))
    assert not attempt(Clause(None, wrong), library.paper_citations()).theorems
