"""The search of one conjecture: draw cases, look for the worst of each clause, and make any counterexample plain."""

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.search.cases.draws import Draws
from anchorproofs.search.worst.checkable import plainest_for_the_checker
from anchorproofs.search.worst.equalities import look_for_an_equality
from anchorproofs.search.worst.evolution import Evolution
from anchorproofs.search.worst.optimiser import maximise
from anchorproofs.search.worst.record import Record
from anchorproofs.search.worst.simplify import simplified
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.tightest import TIGHTEST, Tightest, tightest_case
from anchorproofs.verdicts.evidence import Evidence, Judged
from anchorproofs.verdicts.readings import Reading, Status

Violation = tuple[Case, Reading]
# A bound whose ratio stays below this is far from tight.
_FAR = 2 / 3


def search(
    evidence: Evidence,
    seed: str,
    budget: float,
    *,
    tightness: bool,
    draws: Draws | None = None,
    record: Record | None = None,
) -> Tightest | None:
    """Try cases until one violates the conjecture, and return the tightest one if none does.

    `budget` is what the optimiser aims to spend. The meter's limit is shared out among the stages, so that costly draws
    leave room for the search. Without `tightness`, the searches that cannot change the verdict are left out.
    The search goes on from any `draws` that have `begun`. A statement that has a `record` was searched before, so it
    gets its recorded cases and a short search.
    """
    whole, record = METER.left, record or Record()
    draws = draws or begun(Draws(evidence, seed, roughly=not tightness))
    tightest: list[Tightest | None] = []
    for clause in range(evidence.clauses if tightness or not evidence.is_proved else 0):
        readings, target = evidence.readings(clause), Target(evidence, clause, seed, record=record)
        if evidence.violations or not readings:
            continue
        with METER.limited((METER.left - whole / 6) / (evidence.clauses - clause)):
            if record.is_known and not evidence.is_proved:
                for case in target.recall(TIGHTEST) or ():
                    evidence.judge(case, 2)
                explore(target, budget / evidence.clauses / 10)
            if readings[0].relation != "==" and (tightness or not record.is_known):
                found = tightest_case(target, budget / evidence.clauses)
                tightest.append(found)
                if found and found.reading.is_strict and not evidence.is_proved:
                    look_for_an_equality(target, found, budget / evidence.clauses)
            elif not (evidence.is_proved or record.is_known):
                explore(target, budget / evidence.clauses / 4)
    if not evidence.violations:
        # A share is kept for the close calls.
        with METER.limited(METER.left - (0 if evidence.domain.is_single else min(whole / 12, METER.left / 2))):
            draws.finish(whole if evidence.domain.is_single else whole / 12)
        _press_the_close_calls(evidence)
    # The search brings the sides of `!=` together, to refute it. Neither of them is a bound on the other.
    bounds = [bound for bound in tightest if bound and bound.reading.is_inequality]
    return None if evidence.violations else max(bounds, key=lambda bound: bound.reading.ratio or 0, default=None)


def _press_the_close_calls(evidence: Evidence) -> None:
    """Spare no effort on the few cases that alone would leave the statement undecided."""
    if evidence.is_proved:
        return
    if evidence.domain.is_single:
        for judged in evidence.undecided_cases:
            evidence.press(judged.case)
    while not (evidence.violations or evidence.has_too_many_undecided):
        doubtful = evidence.doubtful()
        if not doubtful or doubtful.is_pressed or not evidence.press(doubtful.case).is_pressed:
            return


def begun(draws: Draws) -> Draws:
    """The draws, once they have had their first share of the meter's limit."""
    whole = METER.left
    with METER.limited(whole / 4):
        draws.begin(whole if draws.evidence.domain.is_single else whole / 60)
    return draws


def look_for_a_quick_violation(draws: Draws, budget: float) -> None:
    """Judge the draws that may be violations, and evolve briefly."""
    evidence = draws.evidence
    draws.glance(budget)
    clauses = len(draws.in_floats[0].small) if draws.in_floats else evidence.clauses
    for clause in range(clauses):
        if not evidence.violations:
            explore(Target(evidence, clause, f"{draws.seed} briefly"), budget / clauses)


def is_far_from_tight(evidence: Evidence) -> bool:
    """Whether the sides of each inequality have had a ratio, and it has stayed well below 1 in every case."""
    clauses = map(evidence.readings, range(evidence.clauses))
    highest = (max((reading.ratio or 0 for reading in readings if reading.size), default=0) for readings in clauses)
    return all(0 < ratio < _FAR for ratio in highest)


def explore(target: Target, budget: float) -> None:
    """Run the global search alone. An identity gets no more: it has no tightest case."""
    with METER.limited(4 * budget):
        evolved = Evolution(target, target.evidence.domain).run(budget)
    for score, case in evolved[:4]:
        if not target.is_settled() and score > 0 and target.guess(case) > 0:
            target.evidence.judge(case)


def counterexamples(evidence: Evidence, seed: str, budget: float, record: Record | None = None) -> list[Violation]:
    """The simplest violation that can be found, and the worst, of the first clause that was violated."""
    first, domain = evidence.violations[0], evidence.domain
    clause = [finding.status for finding in first.findings].index(Status.VIOLATED)
    target = Target(evidence, clause, seed, seeks_the_worst=True, record=record or Record())

    def violation(judged: Judged) -> Reading | None:
        reading = judged.reading(clause)
        return reading if reading and reading.status == Status.VIOLATED else None

    def violates(case: Case) -> bool:
        return target.may_fail_at(case) and violation(evidence.judge(case, 3)) is not None

    def known() -> list[Judged]:
        return [judged for judged in evidence.violations if violation(judged)]

    def look_for_simpler_and_worse() -> None:
        simplified(domain, first.case, violates, budget / 8)
        maximise(target, domain, target.ranked(domain), budget / 4, "worst")
        worst = max(known(), key=target.score)
        # The worst case has room to spare, and so may lose more detail than the first.
        if worst is not first:
            simplified(domain, worst.case, violates, budget / 8)
        # Then it is made plain while it stays within a hair of the worst.
        level = target.score(worst) - abs(target.score(worst)) / 1000
        simplified(domain, worst.case, lambda case: target.guess(case) >= level and violates(case), budget / 16)

    with METER.limited(4 * budget):
        recalled = target.recall("violations") if budget else None
        if not (recalled and all(violation(evidence.judge(case)) for case in recalled)):
            look_for_simpler_and_worse()
    level = max(map(target.score, known()))
    near_worst = [judged for judged in known() if target.score(judged) >= level - abs(level) / 500]
    chosen = [plainest_for_the_checker(evidence.conjecture, among) for among in (known(), near_worst)]
    target.note("violations", (judged.case for judged in chosen))
    with METER.limited(budget):
        readings = [violation(evidence.measure(judged.case)) or violation(judged) for judged in chosen]
    return [(judged.case, reading) for judged, reading in zip(chosen, readings, strict=True) if reading]
