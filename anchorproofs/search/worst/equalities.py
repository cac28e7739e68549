"""The search for a case in which the two sides of a strict inequality are equal.

No enclosure can show an equality, and an optimiser only creeps toward one. So the plain cases are judged exactly, and
the tightest case is polished for as long as its gap closes.
"""

from anchorproofs.bounds.effort import METER
from anchorproofs.numbers.real import to_float
from anchorproofs.search.cases.corners import plain_cases
from anchorproofs.search.worst.optimiser import Polish
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.tightest import Tightest

# The gap, as a share of the sides, from which an equality is sought.
_NEAR = 1e-3
_SIMPLEX_SIZES = (1e-2, 1e-3, 1e-5)


def look_for_an_equality(target: Target, tightest: Tightest, budget: float) -> None:
    """Refute the inequality by an exact equality, or note a case that is next to one and heads for no limit."""
    evidence, reading = target.evidence, tightest.reading
    if to_float(reading.gap.low) > _NEAR * (to_float(reading.size) if reading.ratio else 1):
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
    if closest and closest.is_nearly_equality and not evidence.violations:
        evidence.note_a_likely_violation(f"the sides seem to be equal at a case next to {best.case}", best)
