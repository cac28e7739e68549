"""Show that a check can fail: put its mutants to the cases that it passed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.update import Rule
from anchorproofs.claims.check import Checked, Plan
from anchorproofs.claims.mutants import MODELS, Mutant, false_versions, wider_versions
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.walks import walk
from anchorproofs.search.cases.draws import Draws
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.worst_case import explore, search
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Status, readings_in, status_of

# The statements whose formulas the engine computes with. Each must be caught by a wrong model, which shows
# that it is checked against the update rule and not against itself.
FOUNDATIONS = {
    *("prop:general-stance-law", "prop:general-transition-cdf", "prop:general-transition-density"),
    *("lem:nonuniform-coupling", "lem:social-cost-alternative", "lem:fain-general-law", "lem:deliberative-fixed-point"),
}
# A wrong model is put to so many cases of each statement, and to more until they have taken so many units of work.
_MODEL_CASES, _MODEL_WORK = 16, 200
_WIDER = Plan(cases=30, budget=120)


def statement_mutants(checked: Checked, plan: Plan) -> list[dict[str, Any]]:
    """Each mutant with its outcome: `refuted`, `survived`, or `not false` for a wider version that still held."""
    original, tightest = checked.evidence, checked.result.tightest
    outcomes = [
        _outcome(mutant, _searched_fully(mutant, checked.seed, plan), "survived")
        for mutant in false_versions(original, tightest.case if tightest else None)
    ]
    if not original.violations:
        outcomes += [
            _outcome(mutant, _searched_briefly(mutant, checked.seed, plan.limit / 10), "not false")
            for mutant in wider_versions(original.conjecture)
        ]
    return outcomes


def _searched_fully(mutant: Mutant, seed: str, plan: Plan) -> Evidence:
    evidence = Evidence(mutant.conjecture, plan.cases)
    if mutant.near:
        evidence.judge(mutant.near)
        evidence.measure(mutant.near)
    with METER.limited(plan.limit):
        search(evidence, seed, plan.budget, tightness=True)
    return evidence


def _searched_briefly(mutant: Mutant, seed: str, limit: float) -> Evidence:
    evidence = Evidence(mutant.conjecture, _WIDER.cases)
    # Without its assumption, a statement may run past a limit of the language.
    with suppress(InputError), METER.limited(limit):
        draws = Draws(evidence, seed)
        draws.begin(limit / 6)
        if not evidence.violations:
            for clause in range(evidence.clauses):
                explore(Target(evidence, clause, seed), _WIDER.budget / evidence.clauses)
        # One that fails only at a coincidence escapes the optimiser. Where cases are quick, it gets more of them.
        evidence.wanted = 3 * _WIDER.cases
        with METER.limited(2 * _WIDER.budget):
            draws.finish(_WIDER.budget)
    return evidence


def wrong_models(passed: Sequence[Evidence]) -> dict[str, bool]:
    """For each wrong model under which some case could be judged, whether one of those fails."""
    readers = [evidence for evidence in passed if _reads_the_rule(evidence.conjecture)]
    tried: dict[str, bool] = {}
    for name, rule in MODELS.items():
        for status in chain.from_iterable(_first_few(_under(rule, evidence)) for evidence in readers):
            tried[name] = status == Status.VIOLATED
            if tried[name]:
                break
    return tried


def _first_few(statuses: Iterator[Status]) -> Iterator[Status]:
    """The first few statuses, or more where cases are quick: a wrong model may show in only one case of ten."""
    end = METER.spent + _MODEL_WORK
    for number, status in enumerate(statuses, 1):
        yield status
        if number >= _MODEL_CASES and METER.spent >= end:
            return


def _reads_the_rule(conjecture: Conjecture) -> bool:
    nodes = walk(conjecture.statement) if isinstance(conjecture.statement, Node) else ()
    return any(builtin_name(node) in ("V", "X", "step", "stance") for node in nodes)


def _under(rule: Rule, passed: Evidence) -> Iterator[Status]:
    """The cases that passed, judged again under a wrong rule for as many people. Any that need a kernel are left out.

    Cases with finitely many atoms come first: for those, whole paths are enumerated from the rule.
    """
    scope = passed.conjecture.scope
    wrong = replace(passed.conjecture, scope=replace(scope, rule=replace(rule, people=scope.rule.people)))
    cases = [judged.case for judged in passed.judged.values() if judged.status >= Status.TIGHT]
    cases = [case for case in cases if case.population and case.population.is_discrete] or cases
    stride = max(1, len(cases) // _MODEL_CASES)
    for case in (case for start in range(stride) for case in cases[start::stride]):
        with suppress(Unsupported):
            findings = wrong.judge(case, 1)
            if readings_in(findings) and wrong.domain.admits(case):
                yield status_of(findings)


def _outcome(mutant: Mutant, evidence: Evidence, otherwise: str) -> dict[str, Any]:
    return {
        "change": mutant.change,
        "statement": mutant.conjecture.text,
        "outcome": "refuted" if evidence.violations else otherwise,
        "case": str(evidence.violations[0].case) if evidence.violations else None,
    }
