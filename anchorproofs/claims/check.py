"""The way from a statement to its result: parse, prove, draw, search, judge, describe."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace

from anchorproofs.bounds.effort import METER, MINUTE, checked_effort
from anchorproofs.claims.declarations import warn_of_one_point
from anchorproofs.claims.results import CheckResult, describe
from anchorproofs.claims.wording import Wording
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case, Given
from anchorproofs.evaluation.inputs import PopulationLike, family_or_population
from anchorproofs.language.definitions import Definitions
from anchorproofs.language.printer import to_text
from anchorproofs.search.target import Target
from anchorproofs.search.tightness import Tightest, curve
from anchorproofs.search.worst_case import counterexamples, search
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.decision import Verdict, judge
from anchorproofs.verdicts.evidence import Counts, Evidence
from anchorproofs.verdicts.readings import Reading
from anchorproofs.verdicts.statements import conjectures

DEFAULT_CASES, MOST_CASES = 200, 1_000_000
# The rest of the limit is for making a counterexample plain.
_SEARCHING = 0.9


@dataclass(frozen=True)
class Plan:
    """How hard to try, in counted units of about a millisecond.

    The optimiser aims to spend `budget`. The whole check stops at `limit`, which grows with `effort` and with `cases`.
    Without `tightness` only the verdict is wanted, and the searches that cannot change it are left out. With `curve`,
    the tightest case is also found at each of several strengths. A proved statement gets at most `cases_if_proved`.
    """

    cases: int = DEFAULT_CASES
    seed: int = 0
    budget: float = 4_000
    tightness: bool = True
    curve: bool = False
    cases_if_proved: int | None = None
    effort: float = 1

    @property
    def limit(self) -> float:
        return MINUTE * self.effort * max(self.cases / DEFAULT_CASES, 1)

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
    curve: list[tuple[Case, Reading]]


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
) -> CheckResult:
    """Try a lemma for every value of its variables that `values` does not fix.

    `population` is a family, one population or a data file. A check does about a minute of counted work at the
    most, which `effort` multiplies. `define` holds definitions, as `where` does. Bad input raises `InputError`.

    >>> check("distortion <= 1.2").verdict == "refuted"
    True
    """
    plan = Plan(cases, seed).harder(effort)
    whole, parts = conjectures(statement, family_or_population(population), assume, values, define)
    warn_of_one_point(parts, stacklevel=2)
    results = []
    for conjecture in parts:
        results.append(examine(conjecture, replace(plan, effort=plan.effort / len(parts))).result)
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
    return replace(
        worst, cases=cases, reason=f"for {worst.statement}: {worst.reason}" if is_undecided else worst.reason
    )


def examine(conjecture: Conjecture, plan: Plan, name: str | None = None) -> Checked:
    """Each `name` has draws of its own. The parts of a claim share the claim's."""
    seed = f"{plan.seed} {name or conjecture.text}"

    proof = conjecture.prove()
    is_proved = proof.status == "proved"
    evidence = Evidence(conjecture, (is_proved and plan.cases_if_proved) or plan.cases, proof)

    def searched() -> Tightest | None:
        with METER.limited(plan.limit * _SEARCHING):
            return search(evidence, seed, plan.budget, tightness=plan.tightness)

    tightest, points = searched(), []
    if plan.curve and tightest and evidence.clauses == 1:
        points = curve(Target(evidence, 0, seed), tightest.case, plan.budget)
        # Tracing the curve is a further search, and may pass the first.
        if any((reading.ratio or 0) > (tightest.reading.ratio or 0) + 1e-4 for _, reading in points):
            tightest = searched()
    violations = counterexamples(evidence, seed, plan.budget) if evidence.violations else []
    if plan.curve and violations and not points and evidence.clauses == 1 and violations[-1][1].is_inequality:
        points = curve(Target(evidence, 0, seed), violations[-1][0], plan.budget)

    return Checked(describe(evidence, judge(evidence), tightest, violations, plan.effort), evidence, seed, points)
