"""The search for a case in which the two sides of a strict inequality are equal.

No enclosure can show an equality, and an optimiser only creeps toward one. So the plain cases are judged exactly, and
the tightest case is polished for as long as its gap closes.
"""

from statistics import median

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.numbers.real import to_float
from anchorproofs.search.cases.corners import plain_cases
from anchorproofs.search.worst.optimiser import Polish
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.tightest import Tightest
from anchorproofs.verdicts.domain import EFFORTS, Domain
from anchorproofs.verdicts.readings import finding_of, readings_in

# The gap, as a share of the sides, from which an equality is sought, and that which is as near as an optimiser comes.
_NEAR, _NEXT_TO = 1e-3, 1e-7
# A case is at the edge of a strict assumption if that holds by less than this.
_EDGE = 1e-4
_SIMPLEX_SIZES = (1e-2, 1e-3, 1e-5)


def look_for_an_equality(target: Target, tightest: Tightest, budget: float) -> None:
    """Refute the inequality by an exact equality, or note a case that is next to one and heads for no limit."""
    evidence, reading = target.evidence, tightest.reading
    # Against 0, the sides are as small as their gap, so the other cases give the scale.
    sizes = [to_float(one.size) for one in evidence.readings(target.clause)]
    scale = to_float(reading.size) if all(side.magnitude for side in reading.sides) else median(sizes)
    if to_float(abs(reading.gap).low) > _NEAR * scale:
        return
    with METER.limited(budget):
        for case in plain_cases(evidence.domain, tightest.case):
            if evidence.violations or METER.left < 1:
                break
            evidence.judge(case, 1)
    if evidence.violations or tightest.limit:
        return
    best = evidence.measure(tightest.case)
    for size in _SIMPLEX_SIZES:
        with METER.limited(budget):
            polished = evidence.measure(Polish(target, evidence.domain).climb(best.case, budget / 4, size).case)
        best = max(best, polished, key=target.score)
    closest = best.reading(target.clause)
    if not closest or to_float(closest.gap.magnitude) > _NEXT_TO * scale:
        return
    # An exact gap that the polish could not narrow is the bound's own margin.
    is_a_peak = closest.gap.exact is not None and best.case == tightest.case
    if not (is_a_peak or evidence.violations or _is_at_an_open_edge(evidence.domain, best.case)):
        evidence.note_a_likely_violation(f"the sides seem to be equal at a case next to {best.case}", best)


def _is_at_an_open_edge(domain: Domain, case: Case) -> bool:
    """Whether a strict assumption barely holds. The equality may then lie just outside the domain."""
    evaluator = domain.evaluator(case, EFFORTS[0])
    readings = readings_in(finding_of(assumption, evaluator) for assumption in domain.assumptions)
    return any(reading.is_strict and to_float(abs(reading.gap).low) < _EDGE for reading in readings)
