"""The way from a statement to its result: parse, prove, draw, search, judge, describe."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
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
from anchorproofs.claims.results import CheckResult, describe
from anchorproofs.claims.wording import Wording
from anchorproofs.errors import InputError
from anchorproofs.language.printing.text import to_text
from anchorproofs.numbers.precision import any_digits
from anchorproofs.search.tightness.plots import Series, plots
from anchorproofs.search.tightness.profile import Profile, as_found, profile, typical
from anchorproofs.search.tightness.ratios import RatioCache
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.worst_case import Violation, counterexamples, search
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.decision import Verdict, combined, judge
from anchorproofs.verdicts.evidence import Counts, Evidence
from anchorproofs.verdicts.goals import BY_THE_RULES

DEFAULT_CASES, MOST_CASES = 200, 1_000_000
# The rest of the limit is for making a counterexample plain, or for describing how tight the bound is.
_SEARCHING = 0.9
# The optimiser's budget for a part of a claim, and for a proved statement, of which it only says how tight it is.
_CLAIM_BUDGET, _BUDGET_IF_PROVED = 900, 900


@dataclass(frozen=True)
class Plan:
    """How hard to try, in counted units of about a millisecond.

    The optimiser aims to spend `budget`. The whole check stops at `limit`, which grows with `effort` and with `cases`.
    Without `tightness` only the verdict is wanted, and the searches that cannot change it are left out. With `curve`,
    the points of its plots are found too. A proved statement gets at most `cases_if_proved`.
    Without `rules`, no proof is sought that is longer than one step. A claim says what to `expect`: for "holds", the
    rules go before the cases. The `pinned` case, and then the `past` ones, are tried before any other.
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

    def __post_init__(self) -> None:
        if not isinstance(self.cases, int) or not 1 <= self.cases <= MOST_CASES:
            raise InputError(f"cases must be a whole number from 1 to {MOST_CASES:,}, not {self.cases!r}")
        if not isinstance(self.seed, int):
            raise InputError(f"seed must be a whole number, not {self.seed!r}")

    @staticmethod
    def for_a_check(cases: int, seed: int, effort: float) -> Plan:
        return Plan(cases, seed).harder(effort)._cross_checking(one_in=8, fewest=25)

    @staticmethod
    def for_a_report(cases: int, seed: int, curve: bool) -> Plan:
        """The plan for a claim in a report, where the cases of a proved part also give its typical ratio."""
        return Plan(cases, seed, _CLAIM_BUDGET, curve=curve)._cross_checking(one_in=4, fewest=50)

    @staticmethod
    def for_pytest(cases: int, seed: int, past: tuple[PastCase, ...]) -> Plan:
        return Plan(cases, seed, _CLAIM_BUDGET, tightness=False, past=past)._cross_checking(one_in=25, fewest=1)

    def _cross_checking(self, one_in: int, fewest: int) -> Plan:
        """The plan in which a proved statement gets only a share of the cases, since they merely check its proof."""
        return replace(self, cases_if_proved=max(math.ceil(self.cases / one_in), min(self.cases, fewest)))

    def harder(self, effort: float) -> Plan:
        return replace(self, budget=self.budget * checked_effort(effort), effort=self.effort * effort)

    @property
    def limit(self) -> float:
        return MINUTE * self.effort * max(self.cases / DEFAULT_CASES, 1)

    @property
    def cases_for_a_step(self) -> int | None:
        """The cases for a proved step. A part that gives a typical ratio has more than a cross-check needs."""
        if self.cases_if_proved and self.tightness:
            return math.ceil(self.cases_if_proved / 8)
        return self.cases_if_proved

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


@takes(Options)
def check(
    statement: str, *, cases: int = DEFAULT_CASES, seed: int = 0, effort: float = 1, proof: Steps = (), **options: Any
) -> CheckResult:
    """Try a lemma for every value of its variables that `values` does not fix.

    `population` is a family, one population or a data file. A lemma that is proved at once gets only an eighth of
    the `cases`. A check does about a minute of counted work at the most, which `effort` multiplies. `define` holds
    definitions, as `where` does. `proof` is statements that lead to this one, for a lemma whose proof is not found
    unaided. `people` is how many meet in each round. Bad input raises `InputError`.

    >>> check("distortion <= 1.2").verdict == "refuted"
    True
    """
    plan, given = Plan.for_a_check(cases, seed, effort), Options(**options)
    whole, parts = given.conjectures(statement)
    steps, count = read_proof(proof, given, parts)
    warn_of_one_point(parts, stacklevel=2)
    results = []
    for conjecture in parts:
        clause = Clause(None, conjecture, steps, count)
        results.append(examine(clause, replace(plan, effort=plan.effort / len(parts))).result)
        if results[-1].verdict == Verdict.REFUTED:
            break
    if len(parts) == 1:
        return results[0]
    return replace(_together(results), statement=to_text(whole), wording=Wording.of(parts), effort=effort)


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
) -> Checked:
    """Check one conclusion: ask the prover, recall counterexamples, search, apply the rules, judge and describe.

    Each `name` has draws of its own, and the parts of a claim share the claim's. Unless `by_rules` says otherwise, a
    proof may cite all of the paper. `examples` are populations that may be tight.
    """
    clause = stated if isinstance(stated, Clause) else Clause(None, stated)
    seed = f"{plan.seed} {name or clause.conjecture.text}"

    evidence = Evidence(clause.conjecture, plan.cases, clause.conjecture.prove())
    _recall(evidence, plan)
    # A proof spares cases and searches, and a violation spares the rules. Whichever is the likelier is sought first.
    if clause.has_written_proof or plan.seeks_a_proof_first:
        attempted = _apply_the_rules(clause, evidence, plan, by_rules)
        searched = _search(evidence, plan, seed, examples)
    else:
        searched = _search(evidence, plan, seed, examples)
        attempted = _apply_the_rules(clause, evidence, plan, by_rules)

    result = describe(evidence, judge(evidence), searched.profile, searched.violations, plan.effort)
    result = _with_its_proof(replace(result, typical=searched.typical), clause, attempted, plan, seed)
    return Checked(result, evidence, seed, searched.plots)


def _recall(evidence: Evidence, plan: Plan) -> None:
    """Judge the pinned counterexample, and then those of earlier runs."""
    if plan.pinned:
        try_first(evidence, [plan.pinned], plan.limit)
    if not evidence.violations:
        try_first(evidence, plan.past, plan.limit / 10)


def _apply_the_rules(clause: Clause, evidence: Evidence, plan: Plan, by_rules: Callable[[], Attempt] | None) -> Attempt:
    """Seek a proof if the statement is still open. A written proof is checked in any case."""
    is_open = evidence.proof.status == "unknown" and not evidence.violations
    if not (clause.has_written_proof or (is_open and plan.rules)):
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


def _search(evidence: Evidence, plan: Plan, seed: str, examples: Sequence[Population]) -> _Searched:
    budget, end = plan.budget, METER.spent + plan.limit
    if evidence.is_proved:
        evidence.wanted = plan.cases_if_proved or plan.cases
        budget = min(budget, _BUDGET_IF_PROVED * plan.effort)
    with METER.limited(plan.limit * _SEARCHING):
        tightest = search(evidence, seed, budget, tightness=plan.tightness)

    target = Target(evidence, tightest.clause if tightest else 0, seed)
    described, median = as_found(tightest) if tightest else None, None
    if tightest and plan.tightness:
        with METER.limited(min(plan.limit / 2, (end - METER.spent) / 2)):
            described = profile(target, tightest, examples, plan.budget, plotted=plan.curve)
    if plan.tightness:
        with METER.limited(end - METER.spent):
            median = typical(target, plan.budget)
    series = described.plots if described else []
    if not evidence.violations:
        return _Searched(described, median, [], series)

    violations = counterexamples(evidence, seed, plan.budget if plan.shows_a_counterexample else 0)
    worst_case, worst_reading = violations[-1]
    if plan.curve and evidence.clauses == 1 and worst_reading.is_inequality:
        cases = [worst_case, *target.ranked(evidence.domain)[:2]]
        series = plots(RatioCache(target), evidence.domain, cases, [], plan.budget)
    return _Searched(described, median, violations, series)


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
