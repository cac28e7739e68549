"""The way from a statement to its result: parse, prove, draw, search, judge, describe."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace

from anchorproofs.bounds.effort import METER, MINUTE, checked_effort
from anchorproofs.claims.declarations import Clause, Part, Steps, listed, read_proof, warn_of_one_point
from anchorproofs.claims.guard import seldom_collecting
from anchorproofs.claims.library import paper_citations
from anchorproofs.claims.outline import ProofStep, outline
from anchorproofs.claims.past_cases import PastCase, try_first
from anchorproofs.claims.proving import Attempt, attempt
from anchorproofs.claims.results import CheckResult, describe
from anchorproofs.claims.wording import Wording
from anchorproofs.claims.written_steps import put_to_cases
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Given
from anchorproofs.evaluation.inputs import PopulationLike, family_or_population
from anchorproofs.language.definitions import Definitions, as_texts
from anchorproofs.language.printer import to_text
from anchorproofs.model.populations import Population
from anchorproofs.numbers.precision import any_digits
from anchorproofs.proof.prover import Proof
from anchorproofs.search.gauge import Gauge
from anchorproofs.search.plots import Series, plots
from anchorproofs.search.profile import as_found, profile, typical
from anchorproofs.search.target import Target
from anchorproofs.search.worst_case import counterexamples, search
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.decision import Verdict, judge
from anchorproofs.verdicts.evidence import Counts, Evidence
from anchorproofs.verdicts.goals import BY_THE_RULES, proof_from
from anchorproofs.verdicts.statements import conjectures

DEFAULT_CASES, MOST_CASES = 200, 1_000_000
# The rest of the limit is for making a counterexample plain, or for describing how tight the bound is.
_SEARCHING = 0.9
# Cases only cross-check a proof, and the optimiser only says how tight the bound is.
_CASES_IF_PROVED, _BUDGET_IF_PROVED = 25, 900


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

    @property
    def limit(self) -> float:
        return MINUTE * self.effort * max(self.cases / DEFAULT_CASES, 1)

    @property
    def cases_for_a_step(self) -> int | None:
        """For one that is proved. A part that gives a typical ratio has more cases than a cross-check needs."""
        return self.cases_if_proved and ((self.cases_if_proved + 7) // 8 if self.tightness else self.cases_if_proved)

    def harder(self, effort: float) -> "Plan":
        return replace(self, budget=self.budget * checked_effort(effort), effort=self.effort * effort)

    def __post_init__(self) -> None:
        if not isinstance(self.cases, int) or not 1 <= self.cases <= MOST_CASES:
            raise InputError(f"cases must be a whole number from 1 to {MOST_CASES:,}, not {self.cases!r}")
        if not isinstance(self.seed, int):
            raise InputError(f"seed must be a whole number, not {self.seed!r}")


@dataclass(frozen=True)
class Checked:
    """A result, with what the report and the audit read of the work behind it."""

    result: CheckResult
    evidence: Evidence
    seed: str
    plots: list[Series]


def check(
    statement: str,
    *,
    population: PopulationLike = "any",
    assume: str | Iterable[str] = (),
    values: Mapping[str, Given] | None = None,
    cases: int = DEFAULT_CASES,
    seed: int = 0,
    effort: float = 1,
    define: Definitions = (),
    proof: Steps = (),
) -> CheckResult:
    """Try a lemma for every value of its variables that `values` does not fix.

    `population` is a family, one population or a data file. A lemma that is proved at once gets only an eighth of
    the `cases`. A check does about a minute of counted work at the most, which `effort` multiplies. `define` holds
    definitions, as `where` does. `proof` is statements that lead to this one, for a lemma whose proof is not found
    unaided. Bad input raises `InputError`.

    >>> check("distortion <= 1.2").verdict == "refuted"
    True
    """
    plan = Plan(cases, seed).harder(effort)
    plan = replace(plan, cases_if_proved=max(cases // 8, min(cases, _CASES_IF_PROVED)))
    source, assumed = family_or_population(population), listed(assume)
    whole, parts = conjectures(statement, source, assumed, values, define)
    steps, count = read_proof(proof, Part("", None, source, assumed, values or {}, as_texts(define)), parts)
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
    """Conclusions under different hypotheses are checked apart. The worst verdict stands, with all their cases."""
    worst = max(results, key=lambda result: (list(Verdict).index(result.verdict), result.tightness or 0))
    cases = Counts(*map(sum, zip(*(astuple(result.cases) for result in results), strict=True)))
    is_undecided = worst.verdict == Verdict.UNDECIDED
    reason = f"for {worst.statement}: {worst.reason}" if is_undecided else worst.reason
    if worst.verdict != Verdict.PROVED:
        return replace(worst, cases=cases, reason=reason)
    steps: list[ProofStep] = []
    for result in results:
        steps += [replace(one, follows=tuple(k + len(steps) for k in one.follows)) for one in result.outline]
    reason = BY_THE_RULES if any(result.reason == BY_THE_RULES for result in results) else reason
    return replace(worst, cases=cases, reason=reason, outline=tuple(steps))


@seldom_collecting()
@any_digits()
def examine(
    stated: Clause | Conjecture,
    plan: Plan,
    name: str | None = None,
    by_rules: Callable[[], Attempt] | None = None,
    examples: Sequence[Population] = (),
) -> Checked:
    """Each `name` has draws of its own. The parts of a claim share the claim's.

    Unless `by_rules` says otherwise, a proof may cite all of the paper. `examples` are populations that may be tight.
    """
    clause = stated if isinstance(stated, Clause) else Clause(None, stated)
    conjecture, is_written = clause.conjecture, clause.has_written_proof
    seed = f"{plan.seed} {name or conjecture.text}"
    evidence, found = Evidence(conjecture, plan.cases, conjecture.prove()), Attempt()
    try_first(evidence, filter(None, [plan.pinned]), plan.limit)
    try_first(evidence, () if evidence.violations else plan.past, plan.limit / 10)

    def apply_the_rules() -> Attempt:
        if not is_written and (evidence.proof.status != "unknown" or evidence.violations or not plan.rules):
            return Attempt()
        made = by_rules() if by_rules else attempt(clause, paper_citations(), plan.effort)
        evidence.proof = _with_the_rules(conjecture, evidence.proof, made)
        return made

    # A proof spares cases and searches, and a violation spares the rules. Whichever is the likelier is sought first.
    if rules_go_first := is_written or not plan.tightness or plan.expect == "holds":
        found = apply_the_rules()
    evidence.wanted = (evidence.is_proved and plan.cases_if_proved) or plan.cases
    budget = min(plan.budget, _BUDGET_IF_PROVED * plan.effort) if evidence.is_proved else plan.budget

    end = METER.spent + plan.limit
    with METER.limited(plan.limit * _SEARCHING):
        tightest = search(evidence, seed, budget, tightness=plan.tightness)
    target = Target(evidence, tightest.clause if tightest else 0, seed)
    described = as_found(tightest) if tightest else None
    if tightest and plan.tightness:
        with METER.limited(min(plan.limit / 2, (end - METER.spent) / 2)):
            described = profile(target, tightest, examples, plan.budget, plotted=plan.curve)
    with METER.limited(end - METER.spent):
        median = typical(target, plan.budget) if plan.tightness else None
    drawn = described.plots if described else []
    # A test that passes by finding a counterexample shows it to no one, so it is not made plain.
    is_shown = plan.tightness or plan.expect != "refuted"
    violations = counterexamples(evidence, seed, plan.budget * is_shown) if evidence.violations else []
    if plan.curve and violations and evidence.clauses == 1 and violations[-1][1].is_inequality:
        pool = [violations[-1][0], *target.ranked(evidence.domain)[:2]]
        drawn = plots(Gauge(target), evidence.domain, pool, [], plan.budget)

    found = found if rules_go_first else apply_the_rules()

    result = describe(evidence, judge(evidence), described, violations, plan.effort)
    steps = outline(found.theorems, found.cited) or (ProofStep(conjecture.text, "algebra"),)
    # Where only the verdict is wanted, the statement's own cases are cross-check enough for a proof that went through.
    tries_steps = plan.tightness or found.gap or not found.theorems
    few = plan.cases_for_a_step if plan.expect else None
    result = replace(
        result,
        outline=steps if result.verdict == Verdict.PROVED else (),
        proof=put_to_cases(clause, found, seed, plan.limit, few) if tries_steps else (),
        clause=clause if is_written else None,
        typical=median,
    )
    return Checked(result, evidence, seed, drawn)


def _with_the_rules(conjecture: Conjecture, provers: Proof, found: Attempt) -> Proof:
    if found.theorems and provers.status == "refuted":
        raise AssertionError(f"{conjecture.text} was proved, and yet fails at {provers.values}")
    if found.theorems:
        return replace(proof_from(conjecture, found.theorems), may_be_vacuous=provers.status != "proved")
    is_open = found.stopped and provers.status == "unknown"
    return replace(provers, method=str(found.stopped), was_stopped=True) if is_open else provers
