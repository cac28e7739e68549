"""Look toward the far edges from more cases than the tightest, and say so if a trend points to a violation.

The case that is tightest at a small t says little about a large one, where only a rate matters.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import reads_own_strengths
from anchorproofs.language.core.tree import Compare, number
from anchorproofs.language.core.variables import GROUPED, STRENGTHS
from anchorproofs.numbers.real import Real
from anchorproofs.search.cases.placement import reach
from anchorproofs.search.cases.regrouping import slowest_pace
from anchorproofs.search.cases.scales import scale_of
from anchorproofs.search.cases.strength_limits import EXTREMES
from anchorproofs.search.worst.evolution import Evolution
from anchorproofs.search.worst.layouts import rounds_to_mix
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.trends import Trend, follow
from anchorproofs.verdicts.domain import Domain

_FAR = {"eps": Fraction(1, 10**8), **dict.fromkeys(STRENGTHS, Fraction(99, 100))}
# Until t(1 - lam) is about this large the chain has not mixed, and a trend in t may still turn.
_MIXED = 8


def look_far(target: Target, domain: Domain, known: Sequence[Trend], budget: float) -> None:
    """`known` are the trends from the tightest case. A violation or a suspicion is left in the evidence."""
    evidence, trends = target.evidence, list(known)
    for start in _starts(target, domain, budget):
        with METER.limited(METER.left / 2):
            trends += follow(target, domain, start, near=False)
    record = max((target.level(case) for case in target.ranked(domain)[:1]), default=0)
    for trend in trends:
        if not evidence.violations and _points_to_a_violation(trend, record, domain.counts):
            evidence.suspicion = (
                f"the margin keeps shrinking as {trend.words}, and at that pace the statement fails. "
                f"It could be followed no further than {trend.case}"
            )


def _starts(target: Target, domain: Domain, budget: float) -> Iterator[Case]:
    """For each far edge, the tightest case well on the way to it."""
    far = _FAR | dict.fromkeys(domain.counts, Fraction(rounds_to_mix(domain, target.tree) // 2))
    places = [(name, far[name]) for name in domain.free if name in far]
    places += [(name, Fraction(f"{scale_of(domain, name).at(s):.6g}")) for name in domain.own for s in (0.01, 0.99)]
    reached = ((name, value) for name, value in places if (ends := reach(domain, name))[0] <= value <= ends[1])
    parts = ((name, domain.fixing(**{name: Real.of(value)})) for name, value in reached)
    anchored = [("lam_min", domain.assuming(Compare("<=", (number(_FAR["lam"]), EXTREMES[0]))))]
    has_strengths = domain.family in GROUPED and (target.tree is None or reads_own_strengths(target.tree))
    for name, part in chain(parts, anchored * has_strengths):
        if not target.is_settled():
            with METER.limited(budget):
                found = Evolution(target, part, name).run(budget / 8)
            yield from (one.case for one in found[:1])


def _points_to_a_violation(trend: Trend, record: float, counts: Sequence[str]) -> bool:
    """A trend may be a passing one. It is believed if it has passed every other case, or if it is speeding up."""
    level, limit = trend.levels[-1], trend.limit
    if not trend.is_open or limit is None or limit < -level / 2 or ends_before_mixing(trend, counts):
        return False
    return level >= record or min(trend.rates) > 1.5


def ends_before_mixing(trend: Trend, counts: Sequence[str]) -> bool:
    """Whether a trend in a number of rounds ends where the chain has not yet mixed, so that it may still turn."""
    numbers, pace = trend.case.numbers, slowest_pace(trend.case)
    return any(trend.words == f"{name} → ∞" and float(numbers[name]) * pace < _MIXED for name in counts)
