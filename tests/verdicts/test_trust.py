"""A verdict trusts neither the search, nor an assumption that cannot be decided, nor a route that ignores its rule."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

from anchorproofs import InputError, check, evaluate, sharpen
from anchorproofs.bounds.effort import Effort
from anchorproofs.chains.update import RULE
from anchorproofs.claims import audit, saved
from anchorproofs.claims.audit import MODELS
from anchorproofs.claims.examination import examine
from anchorproofs.claims.plan import Plan
from anchorproofs.errors import Unsupported
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.evaluation.inputs import described
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import Real
from anchorproofs.proof.prover import Proof
from anchorproofs.verdicts.conjecture import Conjecture, conjectures
from anchorproofs.verdicts.decision import Judgement, Verdict, judge
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Status, status_of

NOUGHT = "(exp(1)*exp(-1) - 1)"
NO_PROOF = Proof("unknown", "not asked")


def conjecture(statement, population="any", *assume, rule=RULE):
    (trivial,) = conjectures("0 == 0", described(population), assume, rule=rule)[1]
    return trivial.restated(parse_statement(statement))


@pytest.mark.parametrize(
    ("family", "assume", "population", "x"),
    [
        ("continuous", (), "atoms(1: 1)", 1),
        ("symmetric", (), "beta(2, 1)", 1),
        ("any", ("x < 1/2",), "uniform", 1),
        ("uniform", (), "beta(2, 1)", 1),
        ("any", (), "uniform", 2),
    ],
)
def test_a_violation_outside_the_domain_does_not_count(family, assume, population, x):
    evidence = Evidence(conjecture("x*G(x) < 1/2", family, *assume), 1, NO_PROOF)
    assert evidence.judge(Case(parse_population(population), {"x": Real.of(x)})).status == Status.SKIPPED
    assert not evidence.violations


def test_cases_that_may_not_meet_an_assumption_are_no_evidence():
    result = check("quantile(U, x) <= 1", population="uniform", assume=f"{NOUGHT} > 0", cases=5)
    assert result.verdict == "undecided" and "an assumption cannot be decided" in result.reason
    with pytest.raises(InputError, match="an assumption cannot be decided"):
        sharpen("x <= C", assume=f"{NOUGHT} > 0", cases=5)


@pytest.mark.exhaustive
def test_an_assumption_that_is_met_to_nine_digits_gives_evidence_but_no_counterexample():
    options = {"population": "beta(2.5, 2.5)", "assume": "E[U] == 1/2", "cases": 5}
    assert check("G(x) <= 2*x", effort=0.05, **options).verdict == "holds"
    assert check("G(x) <= 1/2", **options).verdict == "undecided"


def test_an_assumption_is_read_as_the_prover_reads_it():
    result = check("x > 0", assume="1/x > 1 or x == 0", cases=20)
    assert (result.verdict, result.counterexample.values) == ("refuted", {"x": "0"})


@pytest.mark.parametrize(
    ("population", "assume", "case"),
    [
        ("any", [f"{NOUGHT} > 0"], "uniform"),
        # These two Betas add up to beta(1.5, 1.5), but only in exact arithmetic.
        ("centered", [], "mix(1: beta(2.5, 1.5), 0.625: beta(1.5, 2.5), 0.375: beta(1.5, 2.5))"),
    ],
)
def test_verify_does_not_reject_a_case_that_it_cannot_place(tmp_path, population, assume, case):
    found = {"population": case, "values": {}}
    stored = {"statement": "E[U] > 1", "population": population, "assume": assume, "counterexample": found}
    (tmp_path / "case.json").write_text(json.dumps(stored))
    assert saved.verify(tmp_path / "case.json").outcome == "undecided"


@pytest.mark.parametrize("rule", MODELS.values(), ids=list(MODELS))
@pytest.mark.parametrize(
    "expression",
    [
        "E[O]",
        "E[O(0)]",
        "distortion",
        "E[X(3, 0)]",
        "E[X(1, U)^2]",
        "P[X(2, 0) <= 1/4]",
        "E[abs(X(3, 1) - X(3, 0))]",
        "P[X(3, 0) < X(3, 1)]",
        "quantile(X(1, 0), 1/2)",
        "density(X(1, 0), 1/4)",
        "density(O(0), 1/4)",
        "W1(X(1, 0), X(1, 1))",
        "TV(X(1, 0), X(1, 1))",
        "integral(P[X(2, 0) <= r], r, 0, 1)",
        "d_mix(1)",
        "t_mix(1/10)",
        "t_mix_tv(1/10)",
    ],
)
def test_no_route_gives_the_papers_value_under_another_rule(rule, expression):
    case, tree = Case.of(parse_population("uniform"), {"lam": "1/4"}), parse_expression(expression)
    papers = Evaluator(case, Effort(1e-6, 1_500)).value(tree)
    try:
        found = Evaluator(case, Effort(1e-6, 1_500), rule).value(tree)
    except Unsupported as error:
        assert "another update rule" in str(error)
    else:
        assert found.high < papers.low or papers.high < found.low


def test_enumeration_follows_the_rule():
    case, tree = Case.of(parse_population("atoms(0: 1, 1: 1)"), {"lam": "1/4"}), parse_expression("E[X(2, 1)]")
    # With U = V each round is a plain average of the outcome and one bliss point.
    assert Evaluator(case, Effort(1e-6, 1_500), MODELS["U = V"]).value(tree) == Real.of(Fraction(17, 32))


def test_closed_forms_and_assumptions_follow_the_rule():
    statement, case = "exp(step(0, 1, 1, 1/4))*exp(-1/4) != 1", Case()
    for rule, status in ((RULE, Status.DECIDED), (MODELS["λ and 1 − λ swapped"], Status.UNDECIDED)):
        assert status_of(conjecture(statement, rule=rule).judge(case)) == status
    swapped = conjecture("sqrt(2)*pi*step(0, 1, 1, 1/4) != pi/sqrt(8)", rule=MODELS["λ and 1 − λ swapped"])
    assert status_of(swapped.with_exact_verdict(case, swapped.judge(case))) == Status.VIOLATED
    assert not conjecture("1 > 0", "any", "step(0, 1, 1, 1/4) > 1/2", rule=swapped.scope.rule).domain.admits(case)


def test_a_python_function_is_not_judged_under_a_rule_that_it_cannot_see():
    wrong = Conjecture(lambda: evaluate("step(0, 1, 1, 1/4)") == 0.75, Domain(rule=MODELS["U = V"]))
    assert status_of(wrong.judge(Case())) == Status.UNDECIDED


def test_the_audit_says_that_no_wrong_model_was_tried_where_none_could_be():
    checked = examine(conjecture("W1(X(3, x), U) <= 1", "uniform"), Plan(cases=5, budget=10))
    assert audit.wrong_models([checked]) == {}


def test_a_verdict_cannot_be_made_or_changed_outside_verdicts():
    evidence = Evidence(conjecture("x < 2"), 1)
    judgement = judge(evidence)
    assert judgement.verdict == "undecided"
    with pytest.raises(TypeError, match="only verdicts"):
        Judgement(Verdict.PROVED, None, object())
    with pytest.raises((TypeError, ValueError)):
        replace(judgement, verdict=Verdict.PROVED)
    with pytest.raises(AttributeError):
        evidence.proof = Proof("proved", "by decree")
    with pytest.raises(AssertionError, match="do not prove"):
        evidence.accept([])
