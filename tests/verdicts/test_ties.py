"""A tie is no failure to decide, and no pass. What stays undecided says what to try."""

import shlex
from dataclasses import asdict

import pytest
from flint import fmpq
from typer.testing import CliRunner

from anchorproofs import check, evaluate
from anchorproofs.bounds.effort import METER
from anchorproofs.claims.examination import examine
from anchorproofs.claims.next_steps import next_steps
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.tried import what_was_tried
from anchorproofs.cli.commands import app
from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import ONE, Real, rational
from anchorproofs.search.cases.draws import Draws
from anchorproofs.search.worst.objective import Scored
from anchorproofs.search.worst.target import Target
from anchorproofs.verdicts.conjecture import Conjecture, conjectures
from anchorproofs.verdicts.decision import judge, recheck
from anchorproofs.verdicts.domain import EFFORTS
from anchorproofs.verdicts.evidence import Evidence, Judged
from anchorproofs.verdicts.readings import Reading

PASS, TIE, WIDE, LEANING = (-0.2, -0.1), (-1e-6, 1e-6), (-0.1, 0.1), (-1e-8, 1e-6)


def reading(excess, relation="<="):
    """A left side that exceeds 1 by an amount between these ends, against 1."""
    return Reading(Real(*(1 + rational(end) for end in excess)), relation, ONE)


def evidence_of(monkeypatch, excesses, relation="<=", efforts=4):
    """One case for each excess, at strengths that rise toward 1."""
    strengths = [fmpq(k, len(excesses)) for k in range(len(excesses))]
    readings = {str(lam): [reading(excess, relation)] for lam, excess in zip(strengths, excesses, strict=True)}
    monkeypatch.setattr(Conjecture, "read", lambda self, case, effort: readings[case.values["lam"]])
    evidence = Evidence(conjectures(f"lam {relation} 1")[1][0], len(excesses))
    for lam in strengths:
        evidence.judge(Case(None, {"lam": Real.of(lam)}), efforts, is_drawn=True)
    return evidence


def test_ties_are_counted_apart_and_do_not_spoil_a_verdict(monkeypatch):
    evidence = evidence_of(monkeypatch, [PASS] * 20 + [TIE] * 60)
    assert judge(evidence).verdict == "holds"
    assert str(evidence.counts) == "20 decided, 0 tight, 0 undecided, 0 skipped, 60 tied"
    assert asdict(evidence.counts)["tied"] == 60
    assert "60 ties, not certified: the statement may fail there by up to 1e-6" in what_was_tried(evidence)


@pytest.mark.parametrize(
    ("excesses", "relation", "efforts"),
    [
        ([PASS] * 19 + [TIE] * 60, "<=", 4),
        ([TIE], "<=", 4),
        ([PASS] * 30 + [TIE] * 5, "<", 4),
        ([PASS] * 30 + [(-3e-7, 7e-7)] * 5, "<=", 2),
        ([PASS] * 30 + [WIDE] * 5, "<=", 4),
        ([PASS] * 30 + [LEANING], "<=", 4),
    ],
    ids=["few certified", "one case", "strict", "may be violated", "wide", "leaning"],
)
def test_an_overlap_is_not_always_a_tie(monkeypatch, excesses, relation, efforts):
    evidence = evidence_of(monkeypatch, excesses, relation, efforts)
    assert (judge(evidence).verdict, evidence.counts.tied) == ("undecided", 0)


def test_a_case_that_may_be_violated_does_not_tie_if_the_budget_cut_off_an_effort():
    assert Judged(Case(), [reading((-3e-7, 7e-7))]).is_tied
    assert not Judged(Case(), [reading((-3e-7, 7e-7))], was_cut_off=True).is_tied


def between(low, high):
    return Real(rational(low), rational(high))


@pytest.mark.parametrize(
    ("lhs", "relation", "rhs", "is_tied"),
    [
        (between(0, 1e-9), "<=", Real.of(1e-15), False),
        (between(0, 1e-9), "==", Real.of(0), False),
        (between(1 - 1e-9, 1), ">=", Real.of(1 - 1e-15), False),
        (between(1e-7, 3e-7), "==", Real.of(2e-7), False),
        (between(-1e-7, 1e-7), "==", Real.of(0), True),
    ],
    ids=["a tail", "a tail against 0", "its complement", "small sides of a known size", "noise around 0"],
)
def test_sides_do_not_tie_merely_by_being_close(lhs, relation, rhs, is_tied):
    assert Judged(Case(), [Reading(lhs, relation, rhs)]).is_tied == is_tied


TINY_ATOMS, TRIPOD = "atoms(0: 1, 1e-7: 1, 2e-7: 1)", "tree(a-c: 1, b-c: 1, d-c: 1; a: 4, b: 1, d: 1)"


@pytest.mark.parametrize(
    ("bound", "verdict"), [("Var[U]^(5/4)/1000", "refuted"), ("0", "refuted"), ("Var[U]^(5/4)", "holds")]
)
def test_sides_below_the_floor_are_read_again_at_their_own_size(bound, verdict):
    statement, values = f"E[abs(O - theta)^(5/2)] <= {bound}", {"lam": "1/2"}
    result = check(statement, population=TINY_ATOMS, values=values)
    assert (result.verdict, result.cases.decided) == (verdict, 1)
    stated = conjectures(statement, parse_population(TINY_ATOMS), values=values)[1]
    outcome = recheck(stated, stated[0].domain.completed(Case())).outcome
    assert outcome == ("confirmed" if verdict == "refuted" else "rejected")


@pytest.mark.parametrize("bound", ["1e-90", "0"])
def test_tiny_sides_that_cannot_be_told_apart_are_undecided(bound):
    statement, values = f"E[dist(X(200, x), X(200, y))] <= {bound}", {"lam": "0.7", "x": "a", "y": "b"}
    result = check(statement, population=TRIPOD, values=values)
    assert result.verdict == "undecided" and "below 1e-12" in str(result)


@pytest.mark.parametrize(
    ("passes", "rhs", "verdict"), [(19, 1e-20, "undecided"), (20, 1e-20, "holds"), (0, 0, "holds")]
)
def test_faint_cases_need_certified_ones_beside_them(monkeypatch, passes, rhs, verdict):
    tiny = Reading(between(-1e-15, 1e-15), "<=", Real.of(rhs))
    monkeypatch.setattr(
        Conjecture, "read", lambda _, case, effort: [reading(PASS) if case.numbers["lam"].low * 60 < passes else tiny]
    )
    evidence = Evidence(conjectures("lam <= 1")[1][0], 60)
    for k in range(60):
        evidence.judge(Case(None, {"lam": Real.of(fmpq(k, 60))}), is_drawn=True)
    assert judge(evidence).verdict == verdict


def test_a_tie_gets_a_second_effort_which_may_refute(monkeypatch):
    def read(self, case, effort):
        if float(case.numbers["lam"]) <= 0.3:
            return [reading(PASS)]
        return [reading(TIE if effort == EFFORTS[0] else (1e-8, 2e-8))]

    monkeypatch.setattr(Conjecture, "read", read)
    evidence = Evidence(conjectures("lam <= 1")[1][0], 30)
    for k in range(30):
        evidence.judge(Case(None, {"lam": Real.of(fmpq(k, 71))}), 1, is_drawn=True)
    assert evidence.counts.tied == 8
    draws = Draws(evidence, "")
    monkeypatch.setattr(draws, "_judge_undecided_again", lambda most: None)
    draws.finish(100)
    assert judge(evidence).verdict == "refuted"


def test_ties_get_more_effort_while_too_few_cases_are_certified(monkeypatch):
    def read(self, case, effort):
        METER.add(10)
        return [reading((-effort.tolerance, effort.tolerance))]

    evidence = evidence_of(monkeypatch, [TIE] * 30, efforts=1)
    monkeypatch.setattr(Conjecture, "read", read)
    Draws(evidence, "")._judge_undecided_again(100)
    assert judge(evidence).verdict == "holds"


def test_a_probability_that_is_cut_off_at_one_does_not_lean():
    assert not Reading(ONE, "<=", Real(1 - rational(1e-6), fmpq(1))).is_doubtful
    assert Reading(ONE * 2, "<=", Real(2 - rational(1e-6), fmpq(2))).is_doubtful


def test_a_lean_is_cleared_only_by_an_enclosure_ten_times_narrower():
    assert Judged(Case(), [reading(LEANING)], is_pressed=True).is_doubtful
    assert Judged(Case(), [reading(LEANING)], is_pressed=True, is_cleared=True).is_tied


def test_the_advice_names_the_range_and_the_margin_that_settle_the_cases(monkeypatch):
    evidence = evidence_of(monkeypatch, [PASS] * 91 + [WIDE] * 9)
    narrower, margin, proof = next_steps(evidence, judge(evidence), 1)
    assert "--assume 'lam <= 0.9'" in narrower and "none stayed" in narrower
    assert "0.3 added to the larger side" in margin and "anchorproofs prove" in proof


def test_the_advised_commands_run():
    population, values = parse_population("atoms(0: 1, 0.4: 1, 1: 2)"), {"lam": "1/2"}
    mean = float(evaluate("E[O]", population=population, values=values, width=1e-6))
    evidence = Evidence(conjectures(f"E[O] <= {mean:.8f}", population, values=values)[1][0], 1)
    evidence.judge(evidence.domain.completed(Case()), 1, is_drawn=True)
    (advice,) = (step for step in next_steps(evidence, judge(evidence), 1) if "--width" in step)
    assert CliRunner().invoke(app, shlex.split(advice.splitlines()[1])[1:]).exit_code == 0


def test_a_result_says_what_to_try_only_if_it_is_undecided():
    result = check("x <= 1", assume="x > 1", cases=5)
    assert result.to_json()["next_steps"] == list(result.next_steps) and result.next_steps[0] in str(result)
    assert check("x <= 1", cases=5).next_steps == ()


def test_a_float_alarm_that_enclosures_rule_out_is_dropped(monkeypatch):
    evidence = evidence_of(monkeypatch, [(-2e-3, 6e-3)])
    target, (judged,) = Target(evidence, 0, ""), evidence.judged.values()
    target.press(Scored(0.5, judged.case))
    assert not evidence.likely_violation
    target.press(Scored(1e-3, judged.case))
    assert "floats find a violation" in evidence.likely_violation


def without_the_rules(statement):
    return examine(conjectures(statement)[1][0], Plan(budget=900, tightness=False, rules=False, screens=True)).result


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "statement",
    ["distortion >= SC(theta)/SC(median)", "P[abs(O - theta) >= r] <= 2*exp(-r^2/(1 - lam)) for r in (0, 1]"],
)
def test_a_true_lemma_with_ties_or_tiny_tails_holds(statement):
    assert without_the_rules(statement).verdict == "holds"


@pytest.mark.exhaustive
def test_a_strict_inequality_that_is_an_equality_at_one_irrational_point_does_not_hold():
    assert without_the_rules("(E[U]^3 - 1/3)^2*exp(0) > 0").verdict in ("undecided", "refuted")
    result = without_the_rules("E[U]*(1 - E[U]^2)*exp(0) < 2/sqrt(27)")
    assert result.verdict == "undecided" and result.next_steps[0].startswith("<= or >=")
    assert without_the_rules("E[U]*(1 - E[U]^2)*exp(0) < 0.38491").verdict in ("holds", "proved")
