"""From a conjecture to a verdict: the provers, then random cases, then a search for the worst one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from anchorproofs.claims.results import CheckResult, Tightness, Verdict, Witness
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.evaluation.case import Case, Given
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.evaluation.inputs import PopulationLike
from anchorproofs.language.limits import STATEMENT_LENGTH
from anchorproofs.language.parser import parse_statement
from anchorproofs.language.tree import Node
from anchorproofs.proof.prover import prove
from anchorproofs.search.optimiser import Search, guessing
from anchorproofs.search.simplify import complexity, simplified
from anchorproofs.search.tightness import assess
from anchorproofs.symbolic.problems import Proof
from anchorproofs.verdicts.conjecture import PROVER_SECONDS, Conjecture
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import MOST_UNDECIDED, Evidence, Judged
from anchorproofs.verdicts.readings import Reading, Status

DEFAULT_CASES, MOST_CASES = 200, 1_000_000


@dataclass(frozen=True)
class Plan:
    """How hard to try. `budget` is the search's, in the units of `Conjecture.cost`: about a millisecond each.

    Without `tightness` only the verdict is wanted, and the searches that cannot change it are left out.
    """

    cases: int = DEFAULT_CASES
    seed: int = 0
    budget: float = 4_000
    tightness: bool = True

    def __post_init__(self) -> None:
        if not isinstance(self.cases, int) or not 1 <= self.cases <= MOST_CASES:
            raise InputError(f"cases must be a whole number from 1 to {MOST_CASES:,}, not {self.cases!r}")
        if not isinstance(self.seed, int):
            raise InputError(f"seed must be a whole number, not {self.seed!r}")

    def evidence(self, conjecture: Conjecture, name: str | None = None) -> Evidence:
        """Each name has draws of its own. The parts of a claim share the claim's."""
        return Evidence(conjecture, f"{self.seed} {name or conjecture.text}", self.cases)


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
    return decide(plan.evidence(Conjecture(parse_statement(statement), Domain.of(population, assume, values))), plan)


def decide(evidence: Evidence, plan: Plan) -> CheckResult:
    proof = attempt_proof(evidence)
    is_needed = plan.tightness or proof.status != "proved"
    bounds = examine(evidence, plan.budget if is_needed else 0, tightness=plan.tightness)
    if evidence.violations and proof.status == "proved":
        raise AssertionError(f"{evidence.conjecture.text} was proved, and yet fails at {evidence.violations[0].case}")
    if evidence.violations:
        return refutation(evidence, plan.budget)
    bound = max(bounds, key=lambda found: found.ratio or 0, default=None)
    doubt = None if proof.status == "proved" else _doubt(evidence, proof)
    verdict = Verdict.PROVED if proof.status == "proved" else Verdict.UNDECIDED if doubt else Verdict.HOLDS
    reason = proof.method if proof.status == "proved" else doubt
    return CheckResult(evidence.conjecture.text, verdict, evidence.counts, evidence.domain, reason, bound)


def attempt_proof(evidence: Evidence) -> Proof:
    """Ask the provers. A counterexample of theirs is judged like any other case."""
    conjecture, domain = evidence.conjecture, evidence.domain
    if not isinstance(conjecture.statement, Node) or domain.fixed.laws or len(str(domain.source)) > STATEMENT_LENGTH:
        return Proof("unknown", "not a statement for the provers", {})
    if evidence.proof:
        return evidence.proof
    proof = evidence.proof = prove(
        conjecture.statement,
        population=str(domain.source),
        assumptions=domain.assumptions,
        values=domain.fixed.numbers,
        rule=conjecture.rule,
        seconds=PROVER_SECONDS,
    )
    if proof.status == "refuted" and not domain.family:
        spare = {name: "1/2" if name == "eps" else "0" for name in domain.free}
        try:
            case = domain.completed(Case.of(None, {**spare, **proof.values}))
        except InputError:
            return proof
        if domain.admits(case):
            evidence.measure(case, exactly=True)
    return proof


def examine(evidence: Evidence, budget: float, *, thorough: bool = True, tightness: bool = True) -> list[Tightness]:
    """Put the conjecture to random cases and to the search, until one violates it.

    Unless `thorough`, the search only scouts, and no tightness is found.
    """
    if not evidence.violations:
        evidence.draw()
    bounds = []
    for clause in range(evidence.clauses):
        readings = evidence.readings(clause)
        if evidence.violations or not readings or not budget:
            continue
        if thorough and readings[0].relation != "==":
            bounds.append(assess(evidence, clause, budget / evidence.clauses, tightness))
        elif not evidence.domain.is_single:
            _scout(evidence, clause, budget / evidence.clauses / (4 if thorough else 1))
    return [bound for bound in bounds if bound]


def _scout(evidence: Evidence, clause: int, budget: float) -> None:
    """An identity gives a search no slope to climb, so it gets more cases, and the worst are judged."""
    search = Search(evidence.objective(clause, evidence.domain), evidence.seed)
    scouts = search.scouts([judged.case for judged in evidence.judged.values()], budget)
    for suspect in sorted(scouts, key=lambda one: -one.score)[:3]:
        if suspect.score > 0:
            evidence.judge(suspect.case)


def refutation(evidence: Evidence, budget: float) -> CheckResult:
    """The simplest counterexample and the worst."""
    first = evidence.violations[0]
    clause = [finding.status for finding in first.findings].index(Status.VIOLATED)
    guess = evidence.guess(clause)

    def violates(case: Case) -> bool:
        rough = Judged(case, evidence.conjecture.read(case, guessing(case))).reading(clause)
        is_possible = rough is not None and (rough.status != Status.DECIDED or rough.score > -1e-4)
        return is_possible and _violated(evidence.probe(case, 3), clause) is not None

    def plainest(case: Case) -> Case:
        return simplified(evidence.domain, case, violates, int(budget / 4 / evidence.conjecture.cost(case)) + 40)

    def known() -> list[Judged]:
        return [judged for judged in evidence.violations if _violated(judged, clause)]

    plainest(first.case)
    search = Search(evidence.objective(clause, evidence.domain), evidence.seed)
    search.run(evidence.ranked(clause, evidence.domain), budget / 3)
    worst = max(known(), key=lambda judged: judged.score(clause))
    # The worst case has room to spare, and so may lose more detail than the first.
    plainest(worst.case)
    level = worst.score(clause) - abs(worst.score(clause)) / 1000
    simplified(evidence.domain, worst.case, lambda case: guess(case) >= level and violates(case), 60)
    level = max(judged.score(clause) for judged in known())
    level -= abs(level) / 500
    worst = min((j for j in known() if j.score(clause) >= level), key=lambda judged: complexity(judged.case))
    simplest = min(known(), key=lambda judged: complexity(judged.case))

    def precisely(judged: Judged) -> tuple[Witness, Reading]:
        reading = _violated(evidence.measure(judged.case), clause) or _violated(judged, clause)
        assert reading is not None
        return Witness.of(judged.case, reading), reading

    extreme, reading = precisely(worst)
    bound = None
    if reading.is_inequality:
        bound = Tightness("violated", "violated", reading.ratio, Enclosure(reading.gap), extreme)
    example, reading = precisely(simplest)
    reason = "the enclosures overlap, and closed forms settle it" if reading.is_refuted_exactly else None
    text = evidence.conjecture.text
    return CheckResult(text, Verdict.REFUTED, evidence.counts, evidence.domain, reason, bound, example, extreme)


def _violated(judged: Judged, clause: int) -> Reading | None:
    reading = judged.reading(clause)
    return reading if reading and reading.status == Status.VIOLATED else None


def _doubt(evidence: Evidence, proof: Proof) -> str | None:
    """Why the statement cannot be said to hold, though no case violates it."""
    undecided, blanks = evidence.statuses[Status.UNDECIDED], evidence.blanks(Status.UNDECIDED)
    if not evidence.met:
        undefined = evidence.blanks(Status.SKIPPED)
        return f"no case gave both sides a value: {undefined[0].reason}" if undefined else "no case met the assumptions"
    if undecided == evidence.met <= len(blanks) and all(blank.final for blank in blanks):
        raise Unsupported(blanks[0].reason)
    if proof.status == "refuted":
        return f"a prover found a counterexample that enclosures could not confirm: {proof.values}"
    if undecided > MOST_UNDECIDED * evidence.met:
        cause = blanks[0].reason if 2 * len(blanks) >= undecided else "the enclosures of the two sides overlap"
        return f"{undecided} of {evidence.met} cases stayed undecided: {cause}"
    if doubtful := evidence.doubtful():
        return f"the enclosures cannot rule out a violation at {doubtful.case}"
    return None
