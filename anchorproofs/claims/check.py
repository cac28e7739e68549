"""The way from a statement to its result: parse, prove, draw, search, judge, describe."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from anchorproofs.bounds.effort import METER, MINUTE, checked_effort
from anchorproofs.chains.populations import Population
from anchorproofs.claims.declarations import Clause, read_proof, warn_of_one_point
from anchorproofs.claims.guard import seldom_collecting
from anchorproofs.claims.library import paper_citations
from anchorproofs.claims.options import Options, Steps, takes
from anchorproofs.claims.outline import ProofStep, outline
from anchorproofs.claims.proving import Attempt, attempt, put_to_cases
from anchorproofs.claims.remembered import PastCase, try_first
from anchorproofs.claims.results import CheckResult, describe, headline
from anchorproofs.claims.wording import Wording
from anchorproofs.errors import InputError
from anchorproofs.language.core.tree import Node
from anchorproofs.language.printing.text import to_text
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
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.decision import Verdict, combined, judge, settled_verdict
from anchorproofs.verdicts.evidence import Counts, Evidence
from anchorproofs.verdicts.goals import BY_THE_RULES


class _Default(int):
    """A number that was not asked for, and so can be told from an equal one that was."""


DEFAULT_CASES: int = _Default(200)
MOST_CASES = 1_000_000
# The rest of the limit is for making a counterexample plain, or for describing how tight the bound is.
_SEARCHING = 0.9
# The optimiser's budget for a part of a claim, and for a lemma that is proved or far from tight.
_BRIEF_BUDGET = 900
# The work that goes to a quick refutation before the rules are tried.
_QUICK_BUDGET = 250


@dataclass(frozen=True)
class Plan:
    """How hard to try, in counted units of about a millisecond.

    The optimiser aims to spend `budget`. The whole check stops at `limit`, which grows with `effort` and with `cases`.
    Without `tightness` only the verdict is wanted, and the searches that cannot change it are left out. With `curve`,
    the points of its plots are found too. A proved statement gets at most `cases_if_proved`.
    Without `rules`, no proof is sought that is longer than one step. A claim says what to `expect`: for "holds", the
    rules go before the cases. The `pinned` case, and then the `past` ones, are tried before any other.
    If it `screens`, cases that pass by far in floats need not be certified.
    """

    cases: int = DEFAULT_CASES
    seed: int = 0
    budget: float = 4_000
    tightness: bool = True
    curve: bool = False
    cases_if_proved: int | None = None
    effort: float = 1
    rules: bool = True
    past: tuple[PastCase, ...] = ()
    expect: str | None = None
    pinned: PastCase | None = None
    screens: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.cases, int) or not 1 <= self.cases <= MOST_CASES:
            raise InputError(f"cases must be a whole number from 1 to {MOST_CASES:,}, not {self.cases!r}")
        if not isinstance(self.seed, int):
            raise InputError(f"seed must be a whole number, not {self.seed!r}")

    @staticmethod
    def for_a_check(cases: int | None, seed: int, effort: float) -> Plan:
        return Plan(seed=seed).harder(effort)._with_cases(cases, if_proved=25)

    @staticmethod
    def for_a_report(cases: int | None, seed: int, curve: bool) -> Plan:
        """The plan for a claim in a report, where the cases of a proved part also give its typical ratio."""
        return Plan(seed=seed, budget=_BRIEF_BUDGET, curve=curve)._with_cases(cases, if_proved=50)

    @staticmethod
    def for_pytest(cases: int | None, seed: int, past: tuple[PastCase, ...]) -> Plan:
        return Plan(seed=seed, budget=_BRIEF_BUDGET, tightness=False, past=past)._with_cases(cases, if_proved=8)

    def _with_cases(self, cases: int | None, if_proved: int) -> Plan:
        """The plan that certifies so many cases. If none are asked for, it screens, and a proof gets only a few."""
        if cases is None or isinstance(cases, _Default):
            return replace(self, cases=int(DEFAULT_CASES), cases_if_proved=if_proved, screens=True)
        return replace(self, cases=cases, cases_if_proved=cases)

    def harder(self, effort: float) -> Plan:
        return replace(self, budget=self.budget * checked_effort(effort), effort=self.effort * effort)

    @property
    def limit(self) -> float:
        return MINUTE * self.effort * max(self.cases / DEFAULT_CASES, 1)

    @property
    def cases_for_a_step(self) -> int | None:
        """The cases for a proved step, which only cross-check its proof."""
        return math.ceil(self.cases / 64) if self.cases_if_proved else None

    @property
    def seeks_a_proof_first(self) -> bool:
        return not self.tightness or self.expect == "holds"

    @property
    def shows_a_counterexample(self) -> bool:
        """Whether a counterexample must be made plain. A test that passes by finding one shows it to no one."""
        return self.tightness or self.expect != "refuted"


@dataclass(frozen=True)
class Checked:
    """A result, with what the report and the audit read of the work behind it."""

    result: CheckResult
    evidence: Evidence
    seed: str
    plots: list[Series]
    record: Record


@takes(Options)
def check(
    statement: str, *, cases: int = DEFAULT_CASES, seed: int = 0, effort: float = 1, proof: Steps = (), **options: Any
) -> CheckResult:
    """Try a lemma for every value of its variables that `values` does not fix.

    `population` is a family, one population or a data file. If `cases` is given, so many are certified. If not, those
    that pass by far in floats may be screened, and a proved lemma gets only a few.
    A check does about a minute of counted work at the most, which `effort` multiplies. `define` holds
    definitions, as `where` does. `proof` is statements that lead to this one, for a lemma whose proof is not found
    unaided. `people` is how many meet in each round. Bad input raises `InputError`.

    >>> check("distortion <= 1.2").verdict == "refuted"
    True
    """
    plan, given = Plan.for_a_check(cases, seed, effort), Options(**options)
    return check_lemma(*given.conjectures(statement), plan, given, proof)


def check_lemma(
    whole: Node,
    parts: list[Conjecture],
    plan: Plan,
    options: Options,
    proof: Steps,
    announce: Callable[[str], None] | None = None,
) -> CheckResult:
    """Check each conclusion in turn. `announce` gets the result's first line, if that is certain before the rest."""
    steps, count = read_proof(proof, options, parts)
    warn_of_one_point(parts, stacklevel=3)
    results: list[CheckResult] = []

    def settled(verdict: Verdict) -> None:
        others_are_proved = sum(result.verdict == Verdict.PROVED for result in results) == len(parts) - 1
        if announce and (verdict == Verdict.REFUTED or others_are_proved):
            announce(headline(verdict, parts[0].text if len(parts) == 1 else to_text(whole)))

    for conjecture in parts:
        clause = Clause(None, conjecture, steps, count)
        results.append(examine(clause, replace(plan, effort=plan.effort / len(parts)), on_settled=settled).result)
        if results[-1].verdict == Verdict.REFUTED:
            break
    if len(parts) == 1:
        return results[0]
    return replace(_together(results), statement=to_text(whole), wording=Wording.of(parts), effort=plan.effort)


def _together(results: Sequence[CheckResult]) -> CheckResult:
    """One result for conclusions that were checked apart. It shows the tightest of those with the worst verdict."""
    verdict = combined([result.judgement for result in results]).verdict
    shown = max((result for result in results if result.verdict == verdict), key=lambda result: result.tightness or 0)
    shown = replace(shown, cases=sum((result.cases for result in results), Counts()))
    if verdict == Verdict.UNDECIDED:
        return replace(shown, reason=f"for {shown.statement}: {shown.reason}")
    if verdict != Verdict.PROVED:
        return shown
    steps: list[ProofStep] = []
    for result in results:
        steps += [replace(step, follows=tuple(k + len(steps) for k in step.follows)) for step in result.outline]
    needs_the_rules = any(result.reason == BY_THE_RULES for result in results)
    return replace(shown, reason=BY_THE_RULES if needs_the_rules else shown.reason, outline=tuple(steps))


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
    if evidence.proof.was_stopped:
        # Z3 has stalled on this statement, and is likely to stall in the rules too. A violation spares that.
        searched = _search(draws, plan, examples, on_settled, record)
        attempted = _apply_the_rules(clause, evidence, plan, by_rules)
    else:
        attempted = _apply_the_rules(clause, evidence, plan, by_rules)
        searched = _search(draws, plan, examples, on_settled, record)

    result = describe(evidence, judge(evidence), searched.profile, searched.violations, plan.effort)
    result = _with_its_proof(replace(result, typical=searched.typical), clause, attempted, plan, seed)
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
    if attempted.theorems:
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
    if evidence.is_proved:
        evidence.wanted = plan.cases_if_proved or plan.cases
    with METER.limited(plan.limit * _SEARCHING):
        begun(draws)
        if settled_verdict(evidence) == Verdict.PROVED:
            on_settled(Verdict.PROVED)
        tightest = _optimise(draws, plan, record)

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


def _optimise(draws: Draws, plan: Plan, record: Record) -> Tightest | None:
    """Search for the tightest case. A brief search will do for a bound that is proved, or stays far from every case."""
    evidence, brief = draws.evidence, min(plan.budget, _BRIEF_BUDGET * plan.effort)
    search_with = partial(search, evidence, draws.seed, tightness=plan.tightness, draws=draws, record=record)
    if evidence.is_proved or brief == plan.budget:
        return search_with(brief)
    if evidence.screened and evidence.conjecture.cost > 1 and is_far_from_tight(evidence):
        tightest = search_with(brief)
        if is_far_from_tight(evidence) and not evidence.likely_violation:
            return tightest
        evidence.likely_violation = None
    return search_with(plan.budget)


def _with_its_proof(result: CheckResult, clause: Clause, attempted: Attempt, plan: Plan, seed: str) -> CheckResult:
    """The result with the outline of its proof, and with each written step put to cases."""
    if result.verdict == Verdict.PROVED:
        in_one_step = (ProofStep(clause.conjecture.text, "algebra"),)
        result = replace(result, outline=outline(attempted.theorems, attempted.cited) or in_one_step)
    if not clause.has_written_proof:
        return result
    # Where only the verdict is wanted, the statement's own cases are cross-check enough for a proof that went through.
    if attempted.theorems and not attempted.gap and not plan.tightness:
        return replace(result, clause=clause)
    few = plan.cases_for_a_step if plan.expect else None
    return replace(result, clause=clause, proof=put_to_cases(clause, attempted, seed, plan.limit, few))
