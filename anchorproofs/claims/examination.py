"""From one conclusion to its result: prove, recall, apply the rules, try boxes of λ, search, judge and describe."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.populations import Population
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.describing import describe
from anchorproofs.claims.guard import seldom_collecting
from anchorproofs.claims.plan import BRIEF_BUDGET, Plan
from anchorproofs.claims.proofs.granted import put_to_the_search
from anchorproofs.claims.proofs.library import paper_citations
from anchorproofs.claims.proofs.missing import Missing
from anchorproofs.claims.proofs.outline import ProofStep, outline
from anchorproofs.claims.proofs.premises import WrittenStep
from anchorproofs.claims.proofs.proving import Attempt, attempt, put_to_cases
from anchorproofs.claims.remembered import try_first
from anchorproofs.claims.results import CheckResult
from anchorproofs.language.core.tree import Compare, Node
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.numbers.precision import any_digits
from anchorproofs.search.cases.draws import Draws
from anchorproofs.search.tightness.plots import Series, plots
from anchorproofs.search.tightness.profile import Profile, as_found, profile, typical
from anchorproofs.search.tightness.ratios import RatioCache
from anchorproofs.search.worst.record import Record
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.tightest import Tightest
from anchorproofs.search.worst.worst_case import (
    Violation,
    begun,
    counterexamples,
    is_far_from_tight,
    look_for_a_quick_violation,
    search,
)
from anchorproofs.verdicts.boxes import BY_BOXES
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.decision import Verdict, judge, settled_verdict, unless_proved
from anchorproofs.verdicts.evidence import Evidence

# The rest of the limit is for making a counterexample plain, or for describing how tight the bound is.
_SEARCHING = 0.9
# The work that goes to a quick refutation before the rules are tried.
_QUICK_BUDGET = 250
_CASES_FOR_AN_IDENTITY = 16
# The cases and the optimiser's budget where a proof was asked for, and none was found.
_CASES_IF_UNPROVED, _BUDGET_IF_UNPROVED = 60, 400


@dataclass(frozen=True)
class Checked:
    """A result, with what the report and the audit read of the work behind it."""

    result: CheckResult
    evidence: Evidence
    seed: str
    plots: list[Series]
    record: Record


@seldom_collecting()
@any_digits()
def examine(
    stated: Clause | Conjecture,
    plan: Plan,
    name: str | None = None,
    by_rules: Callable[[], Attempt] | None = None,
    examples: Sequence[Population] = (),
    on_settled: Callable[[Verdict], None] = lambda verdict: None,
    record: Record | None = None,
) -> Checked:
    """Check one conclusion: ask the prover, recall counterexamples, apply the rules, search, judge and describe.

    Each `name` has draws of its own, and the parts of a claim share the claim's. Unless `by_rules` says otherwise, a
    proof may cite all of the paper. `examples` are populations that may be tight. `on_settled` is told once of a
    proof or a refutation, before the work that only describes it. The `record` has what an earlier search found.
    """
    clause = stated if isinstance(stated, Clause) else Clause(None, stated)
    seed = f"{plan.seed} {name or clause.conjecture.text}"
    record = record or Record()

    evidence = Evidence(clause.conjecture, plan.cases, clause.conjecture.prove())
    _recall(evidence, plan)
    draws = Draws(evidence, seed, roughly=not plan.tightness, screens=plan.screens)
    # A proof spares cases and searches, and a violation spares the rules. So a lemma first gets a quick look for one.
    if _is_open(evidence) and plan.rules and not (clause.has_written_proof or plan.seeks_a_proof_first):
        with METER.limited(plan.limit / 10):
            look_for_a_quick_violation(draws, _QUICK_BUDGET)
    if evidence.proof.was_stopped and not plan.asks_for_a_proof:
        # Z3 has stalled on this statement, and is likely to stall in the rules too. A violation spares that.
        searched = _search(draws, plan, examples, on_settled, record)
        attempted = _apply_the_rules(clause, evidence, plan, by_rules)
    else:
        attempted = _apply_the_rules(clause, evidence, plan, by_rules)
        if plan.asks_for_a_proof and not (evidence.is_proved or attempted.theorems):
            evidence.wanted, plan = _CASES_IF_UNPROVED, replace(plan, budget=_BUDGET_IF_UNPROVED * plan.effort)
        searched = _search(draws, plan, examples, on_settled, record)

    result = _described(evidence, searched, attempted, plan)
    granted = tuple(map(put_to_the_search, clause.grants))
    steps = _written_steps(clause, attempted, plan, seed)
    is_false = result.verdict == Verdict.REFUTED or any(step.counterexample for step in steps)
    result = replace(
        result,
        outline=_outline(result, clause, attempted),
        follows_from=() if result.verdict == Verdict.PROVED else attempted.follows_from,
        granted=granted,
        clause=clause if clause.has_written_proof else None,
        proof=steps,
        missing=None if is_false else _missing(clause, evidence, attempted, plan),
    )
    return Checked(result, evidence, seed, searched.plots, record)


def _recall(evidence: Evidence, plan: Plan) -> None:
    """Judge the pinned counterexample, and then those of earlier runs."""
    if plan.pinned:
        try_first(evidence, [plan.pinned], plan.limit)
    if not evidence.violations:
        try_first(evidence, plan.past, plan.limit / 10)


def _is_open(evidence: Evidence) -> bool:
    return evidence.proof.status == "unknown" and not evidence.violations


def _apply_the_rules(clause: Clause, evidence: Evidence, plan: Plan, by_rules: Callable[[], Attempt] | None) -> Attempt:
    """Seek a proof if the statement is still open. A written proof is checked in any case."""
    if not (clause.has_written_proof or (_is_open(evidence) and plan.rules)):
        return Attempt()
    attempted = by_rules() if by_rules else attempt(clause, paper_citations(), plan.effort)
    if attempted.theorems and not attempted.follows_from:
        evidence.accept(attempted.theorems)
    elif attempted.stopped:
        evidence.note_stopped_search(attempted.stopped)
    return attempted


class _Searched(NamedTuple):
    """What the search adds to the evidence: how tight the bound is, or its simplest and its worst violation."""

    profile: Profile | None
    typical: float | None
    violations: list[Violation]
    plots: list[Series]


def _search(
    draws: Draws, plan: Plan, examples: Sequence[Population], on_settled: Callable[[Verdict], None], record: Record
) -> _Searched:
    evidence, seed, end = draws.evidence, draws.seed, METER.spent + plan.limit
    # A wide margin takes few boxes, and their proof spares most of the search.
    _try_boxes(evidence, plan, share=1 / 4)
    if evidence.is_proved:
        evidence.wanted = plan.cases_if_proved or plan.cases
        # An identity has no typical ratio, which is what most of those cases are for.
        if plan.screens and _is_an_identity(evidence.conjecture):
            evidence.wanted = min(evidence.wanted, _CASES_FOR_AN_IDENTITY)
    with METER.limited(plan.limit * _SEARCHING):
        begun(draws)
        if settled_verdict(evidence) == Verdict.PROVED:
            on_settled(Verdict.PROVED)
        tightest = _optimise(draws, plan, record)
        # The cases have now shown whether there is a margin, and so whether more work on boxes could pay.
        if _is_open(evidence):
            _try_boxes(evidence, plan, share=1)
            tightest = None if evidence.violations else tightest
            if settled_verdict(evidence) == Verdict.PROVED:
                on_settled(Verdict.PROVED)

    target = Target(evidence, tightest.clause if tightest else 0, seed, record=record)
    described, median = as_found(tightest) if tightest else None, None
    if tightest and plan.tightness:
        with METER.limited(min(plan.limit / 2, (end - METER.spent) / 2)):
            described = profile(target, tightest, examples, plan.budget, plotted=plan.curve)
    if plan.tightness:
        with METER.limited(end - METER.spent):
            median = typical(target, draws.in_floats, plan.budget)
    series = described.plots if described else []
    if not evidence.violations:
        return _Searched(described, median, [], series)

    if settled_verdict(evidence) == Verdict.REFUTED:
        on_settled(Verdict.REFUTED)
    violations = counterexamples(evidence, seed, plan.budget if plan.shows_a_counterexample else 0, record)
    worst_case, worst_reading = violations[-1]
    if plan.curve and evidence.clauses == 1 and worst_reading.is_inequality:
        cases = [worst_case, *target.ranked(evidence.domain)[:2]]
        series = plots(RatioCache(target), evidence.domain, cases, [], plan.budget)
    return _Searched(described, median, violations, series)


def _try_boxes(evidence: Evidence, plan: Plan, share: float) -> None:
    """Put a share of the effort into boxes of λ, if the statement is still open and nothing else in it is free."""
    if _is_open(evidence) and plan.rules and evidence.domain.free == ("lam",) and not evidence.domain.family:
        from anchorproofs.search.boxes import try_boxes

        try_boxes(evidence, plan.effort * share)


def _is_an_identity(conjecture: Conjecture) -> bool:
    clauses = conjuncts(conjecture.statement) if isinstance(conjecture.statement, Node) else ()
    return bool(clauses) and all(isinstance(clause, Compare) and clause.op == "==" for clause in clauses)


def _optimise(draws: Draws, plan: Plan, record: Record) -> Tightest | None:
    """Search for the tightest case. A brief search will do for a bound that is proved, or stays far from every case."""
    evidence, brief = draws.evidence, min(plan.budget, BRIEF_BUDGET * plan.effort)
    search_with = partial(search, evidence, draws.seed, tightness=plan.tightness, draws=draws, record=record)
    if evidence.is_proved or brief == plan.budget:
        return search_with(brief)
    if evidence.screened and evidence.conjecture.cost > 1 and is_far_from_tight(evidence):
        tightest = search_with(brief)
        if is_far_from_tight(evidence) and not evidence.likely_violation:
            return tightest
        evidence.likely_violation = None
    return search_with(plan.budget)


def _described(evidence: Evidence, searched: _Searched, attempted: Attempt, plan: Plan) -> CheckResult:
    """The verdict, with what the cases showed."""
    judgement = judge(evidence)
    if plan.asks_for_a_proof and not attempted.theorems:
        judgement = unless_proved(judgement)
    result = describe(evidence, judgement, searched.profile, searched.violations, plan.effort)
    if plan.asks_for_a_proof and not result.counterexample:
        # The search was too short to say how tight the bound is. A claim will need the effort that the proof took.
        result = replace(result, bound=None, effort=attempted.effort if attempted.theorems else plan.effort)
    return replace(result, typical=searched.typical, boxes=evidence.boxes)


def _outline(result: CheckResult, clause: Clause, attempted: Attempt) -> tuple[ProofStep, ...]:
    """The outline of the proof, or of the derivation from what is granted. The prover alone takes one step."""
    if result.verdict != Verdict.PROVED:
        return outline(attempted.theorems, attempted.cited, clause) if attempted.follows_from else ()
    if attempted.theorems and not attempted.follows_from:
        return outline(attempted.theorems, attempted.cited, clause)
    return (ProofStep(clause.conjecture.text, BY_BOXES if result.boxes else "algebra", method=result.reason),)


def _written_steps(clause: Clause, attempted: Attempt, plan: Plan, seed: str) -> tuple[WrittenStep, ...]:
    """The steps of the written proof, each put to cases."""
    # Where only the verdict is wanted, the statement's own cases are cross-check enough for a proof that went through.
    if attempted.theorems and not (attempted.gap or plan.tightness or plan.asks_for_a_proof):
        return ()
    return put_to_cases(clause, attempted, seed, plan.limit, is_brief=bool(plan.expect) or plan.screens)


def _missing(clause: Clause, evidence: Evidence, attempted: Attempt, plan: Plan) -> Missing | None:
    """What the search lacked, if it stopped short of a step or of the statement and that is to be explained."""
    is_wanted = plan.explains or clause.has_written_proof
    if is_wanted and attempted.stuck and (attempted.gap or not evidence.is_proved):
        return Missing.of(attempted.gap, attempted.stuck, attempted.unproved, paper_citations())
    return None
