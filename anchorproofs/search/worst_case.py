"""After the draws: search each clause for its worst case, and make any counterexample plain."""

from anchorproofs.evaluation.case import Case
from anchorproofs.search.simplify import complexity, simplified
from anchorproofs.search.target import Target
from anchorproofs.search.tightness import Tightest, tightest_case
from anchorproofs.verdicts.evidence import Evidence, Judged
from anchorproofs.verdicts.readings import Reading, Status

Violation = tuple[Case, Reading]


def search(evidence: Evidence, seed: str, budget: float, *, tightness: bool) -> Tightest | None:
    """Search until a case violates the conjecture, and return the tightest one if none does.

    Without `tightness`, the searches that cannot change the verdict are left out.
    """
    found = []
    for clause in range(evidence.clauses):
        readings, target = evidence.readings(clause), Target(evidence, clause, seed)
        if evidence.violations or not readings:
            continue
        if readings[0].relation == "==":
            sample(target, budget / evidence.clauses / 4)
        elif tightest := tightest_case(target, budget / evidence.clauses, tightness):
            found.append(tightest)
    return None if evidence.violations else max(found, key=lambda one: one.reading.ratio or 0, default=None)


def sample(target: Target, budget: float) -> None:
    """Estimate more random cases, and judge the worst. An identity gives a search no slope, so this is all it gets."""
    evidence = target.evidence
    models = [] if evidence.domain.is_single else [judged.case for judged in evidence.judged.values()]
    for suspect in sorted(target.search(evidence.domain).sample(models, budget), key=lambda one: -one.score)[:3]:
        if suspect.score > 0:
            evidence.judge(suspect.case)


def counterexamples(evidence: Evidence, seed: str, budget: float) -> list[Violation]:
    """The simplest violation that can be found, and the worst, of the first clause that was violated."""
    first, domain = evidence.violations[0], evidence.domain
    clause = [finding.status for finding in first.findings].index(Status.VIOLATED)
    target = Target(evidence, clause, seed)

    def violation(judged: Judged) -> Reading | None:
        reading = judged.reading(clause)
        return reading if reading and reading.status == Status.VIOLATED else None

    def violates(case: Case) -> bool:
        rough = target.estimate(case)
        return rough.value + rough.error > -1e-4 and violation(evidence.judge(case, 3)) is not None

    def known() -> list[Judged]:
        return [judged for judged in evidence.violations if violation(judged)]

    def simplify(case: Case) -> None:
        simplified(domain, case, violates, int(budget / 4 / target.cost(case)) + 40)

    simplify(first.case)
    target.search(domain).run(target.ranked(domain), budget / 3)
    worst = max(known(), key=target.score)
    # The worst case has room to spare, and so may lose more detail than the first.
    simplify(worst.case)
    # Then it is made plain while it stays within a hair of the worst.
    level = target.score(worst) - abs(target.score(worst)) / 1000
    simplified(domain, worst.case, lambda case: target.guess(case) >= level and violates(case), 60)
    level = max(map(target.score, known()))
    near_worst = [judged for judged in known() if target.score(judged) >= level - abs(level) / 500]
    chosen = [min(among, key=lambda judged: complexity(judged.case)) for among in (known(), near_worst)]
    return [(j.case, reading) for j in chosen if (reading := violation(evidence.measure(j.case)) or violation(j))]
