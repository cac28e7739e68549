"""The way from a statement to its result: parse, prove, draw, search, judge, describe."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from anchorproofs.claims.results import CheckResult, describe
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case, Given
from anchorproofs.evaluation.inputs import PopulationLike
from anchorproofs.language.parser import parse_statement
from anchorproofs.search.draws import draw
from anchorproofs.search.target import Target
from anchorproofs.search.tightness import curve
from anchorproofs.search.worst_case import counterexamples, search
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.decision import judge
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Reading

DEFAULT_CASES, MOST_CASES = 200, 1_000_000


@dataclass(frozen=True)
class Plan:
    """How hard to try. `budget` is the search's, in counted units of about a millisecond.

    Without `tightness` only the verdict is wanted, and the searches that cannot change it are left out. With `curve`,
    the tightest case is also found at each of several strengths. A proved statement gets at most `cases_if_proved`.
    """

    cases: int = DEFAULT_CASES
    seed: int = 0
    budget: float = 4_000
    tightness: bool = True
    curve: bool = False
    cases_if_proved: int | None = None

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
) -> CheckResult:
    """Try a lemma for every value of its variables that `values` does not fix.

    `population` is a family, one population or a data file. Bad input raises `InputError`.

    >>> check("distortion <= 1.2").verdict == "refuted"
    True
    """
    plan = Plan(cases, seed)
    return examine(Conjecture(parse_statement(statement), Domain.of(population, assume, values)), plan).result


def examine(conjecture: Conjecture, plan: Plan, name: str | None = None) -> Checked:
    """Each `name` has draws of its own. The parts of a claim share the claim's."""
    seed = f"{plan.seed} {name or conjecture.text}"

    proof = conjecture.prove()
    is_proved = proof.status == "proved"
    evidence = Evidence(conjecture, (is_proved and plan.cases_if_proved) or plan.cases, proof)

    draw(evidence, seed)

    tightest, points = None, []
    if plan.tightness or not is_proved:
        tightest = search(evidence, seed, plan.budget, tightness=plan.tightness)
    if plan.curve and tightest and evidence.clauses == 1:
        points = curve(Target(evidence, 0, seed), tightest.case, plan.budget)
        # Tracing the curve is a further search, and may pass the first.
        if any((reading.ratio or 0) > (tightest.reading.ratio or 0) + 1e-4 for _, reading in points):
            tightest = search(evidence, seed, plan.budget, tightness=plan.tightness)
    violations = counterexamples(evidence, seed, plan.budget) if evidence.violations else []
    if plan.curve and violations and not points and evidence.clauses == 1 and violations[-1][1].is_inequality:
        points = curve(Target(evidence, 0, seed), violations[-1][0], plan.budget)

    return Checked(describe(evidence, judge(evidence), tightest, violations), evidence, seed, points)
