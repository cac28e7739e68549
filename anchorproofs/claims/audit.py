"""Show that a check can fail: put its mutants to the cases that it passed."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from anchorproofs.claims.check import Plan, examine
from anchorproofs.claims.mutants import MODELS, Mutant, false_versions, wider_versions
from anchorproofs.claims.results import CheckResult
from anchorproofs.errors import InputError
from anchorproofs.language.tree import Call, Name, Node, walk
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.evidence import Evidence, Judged
from anchorproofs.verdicts.readings import Status

# The statements whose formulas the engine computes with. Each must be caught by a wrong model, which shows
# that it is checked against the update rule and not against itself.
FOUNDATIONS = frozenset(
    {
        "prop:general-stance-law",
        "prop:general-transition-cdf",
        "prop:general-transition-density",
        "lem:nonuniform-coupling",
        "lem:social-cost-alternative",
        "lem:fain-general-law",
        "lem:deliberative-fixed-point",
    }
)
_MODEL_CASES = 16
_WIDER = Plan(cases=30, budget=120)


def statement_mutants(evidence: Evidence, result: CheckResult, plan: Plan) -> list[dict[str, Any]]:
    """Each mutant with its outcome: `refuted`, `survived`, or `not false` for a wider version that still held."""
    tightest = result.tightest.case if result.tightest else None
    outcomes = []
    for mutant in false_versions(evidence, tightest):
        test = Evidence(mutant.conjecture, evidence.seed, plan.cases)
        for case in [mutant.near] if mutant.near else []:
            test.judge(case)
            test.measure(case)
        if not test.violations:
            examine(test, plan.budget)
        outcomes.append(_outcome(mutant, test, "survived"))
    for mutant in () if evidence.violations else wider_versions(evidence.conjecture):
        test = Evidence(mutant.conjecture, evidence.seed, _WIDER.cases)
        # Without its assumption, a statement may run past a limit of the language.
        with suppress(InputError):
            examine(test, _WIDER.budget, thorough=False)
        outcomes.append(_outcome(mutant, test, "not false"))
    return outcomes


def reads_the_rule(conjecture: Conjecture) -> bool:
    """Stationary quantities come from the kernel's formulas, and do not change with the rule."""
    nodes = list(walk(conjecture.statement)) if isinstance(conjecture.statement, Node) else []
    return Name("V") in nodes or any(isinstance(node, Call) and node.op in ("X", "step", "stance") for node in nodes)


def models_caught(records: list[Evidence]) -> list[str]:
    """The wrong models under which one of these conjectures fails, in a case that it passed."""
    caught = []
    for name, rule in MODELS.items():
        attempts = (
            Judged(case, replace(evidence.conjecture, rule=rule).judge(case, 1))
            for evidence in records
            if reads_the_rule(evidence.conjecture)
            for case in (judged.case for judged in _sample(evidence))
        )
        if any(attempt.status == Status.VIOLATED for attempt in attempts):
            caught.append(name)
    return caught


def _sample(evidence: Evidence) -> list[Judged]:
    """Cases with finitely many atoms come first: for those, whole paths are enumerated from the rule."""
    passed = [judged for judged in evidence.judged.values() if judged.status >= Status.TIGHT]
    passed = [j for j in passed if j.case.population and j.case.population.is_discrete] or passed
    return passed[:: max(1, len(passed) // _MODEL_CASES)][:_MODEL_CASES]


def _outcome(mutant: Mutant, test: Evidence, otherwise: str) -> dict[str, Any]:
    return {
        "change": mutant.change,
        "statement": mutant.conjecture.text,
        "outcome": "refuted" if test.violations else otherwise,
        "case": str(test.violations[0].case) if test.violations else None,
    }
