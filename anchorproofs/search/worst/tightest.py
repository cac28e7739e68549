"""The search for the tightest case of an inequality, and for the limit in which its sides become equal.

A coincidence that makes the sides equal for a trivial reason would draw the search in, so it keeps clear of those.
`profile.py` then takes the supremum over them too.
"""

from dataclasses import dataclass, field, replace
from fractions import Fraction

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.populations import Grouped
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.tree import Compare, number
from anchorproofs.numbers.real import ZERO, fraction
from anchorproofs.search.cases.placement import settled
from anchorproofs.search.cases.regrouping import extremes
from anchorproofs.search.cases.strength_limits import EXTREMES
from anchorproofs.search.worst.coincidences import APART, Coincidence, clear_of, trivial_coincidences
from anchorproofs.search.worst.far_edges import look_far
from anchorproofs.search.worst.layouts import CLOSEST
from anchorproofs.search.worst.objective import NOWHERE
from anchorproofs.search.worst.optimiser import maximise
from anchorproofs.search.worst.polish import Polish
from anchorproofs.search.worst.simplify import plainest_best
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.trends import Trend, follow
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Judged
from anchorproofs.verdicts.readings import Reading, Status


@dataclass(frozen=True)
class Tightest:
    """The tightest case of a clause, and the `limit` in which the sides become equal if there is one.

    The search kept clear of the `trivial` coincidences.
    """

    clause: int
    case: Case
    reading: Reading
    limit: str | None
    trivial: list[Coincidence] = field(default_factory=list)


def tightest_case(target: Target, budget: float) -> Tightest | None:
    """Search one inequality. A violation that turns up is left in the evidence."""
    with METER.limited(METER.left * 0.65):
        best, clear, avoided = _best_apart(target, budget)
    trends = _trends(target, clear, best, budget)
    if best and not target.evidence.is_proved and not target.is_settled():
        with METER.limited(4 * budget):
            look_far(target, clear, trends, budget)
    found = _at_the_end(target, best, trends)
    return replace(found, trivial=avoided) if found else None


def tightest_within(target: Target, domain: Domain, budget: float) -> Tightest | None:
    """The same in a part of the domain, without the searches that only a violation would repay."""
    with METER.limited(METER.left * 0.65):
        best = _best_in(target, domain, budget)
    return _at_the_end(target, best, _trends(target, domain, best, budget))


def _trends(target: Target, domain: Domain, best: Judged | None, budget: float) -> list[Trend]:
    if target.is_settled() or not best or not (reading := best.reading(target.clause)) or reading.gap == ZERO:
        return []
    with METER.limited(min(3 * budget, METER.left * 0.7)):
        return follow(target, domain, best.case)


def _at_the_end(target: Target, best: Judged | None, trends: list[Trend]) -> Tightest | None:
    """Where the trends lead from the best case."""
    if not best or target.is_settled():
        return None
    trends = [trend for trend in trends if target.precise(trend.case) >= target.score(best)]
    case = trends[-1].case if trends else best.case
    if (reading := target.evidence.measure(case).reading(target.clause)) is None:
        return None
    limit = next((trend.words for trend in trends if trend.converges_to_zero and reading.gap != ZERO), None)
    return Tightest(target.clause, case, reading, limit)


def _best_apart(target: Target, budget: float) -> tuple[Judged | None, Domain, list[Coincidence]]:
    """The tightest case apart from trivial equalities, the part of the domain that it lies in, and those equalities."""
    evidence = target.evidence
    avoided = list(trivial_coincidences(target))
    clear = clear_of(target, avoided, APART)
    with METER.limited(METER.left * (0.7 if avoided else 1)):
        best = _best_in(target, clear, budget)
    if best is None:
        clear, avoided = evidence.domain, []
        best = _best_in(target, clear, budget)
    # A violation may need two values that are close, where the bound is nearly an equality anyway.
    if clear is not evidence.domain and not evidence.is_proved and not evidence.violations:
        near = clear_of(target, avoided, fraction(CLOSEST))
        distances = tuple(c.apart for c in avoided if c.is_continuous)
        quotient = replace(target, distances=distances, neighbours=tuple(c.pair for c in avoided if c.pair))
        if quotient.distances:
            maximise(quotient, near, target.starts(near), budget * 0.6, "near")
    return best, clear, avoided


def _best_in(target: Target, domain: Domain, budget: float) -> Judged | None:
    """The tightest case that is known to pass. One that enclosures leave undecided shows nothing of tightness."""
    evidence, starts = target.evidence, target.starts(domain)
    if evidence.violations or not starts:
        return None
    found = [] if _is_plainly_sharp(target, domain, starts[0], budget) else maximise(target, domain, starts, budget)
    if evidence.violations:
        return None
    known = next(([case] for case in target.ranked(domain) if evidence.judge(case, 1).status >= Status.TIGHT), [])
    passed = [judged for case in (*known, *found) if (judged := evidence.measure(case)).status >= Status.TIGHT]
    if not (best := max(passed, key=target.score, default=None)) or target.score(best) == NOWHERE:
        return None
    # An exactly extremal case is what refutes a strict inequality.
    case = plainest_best(domain, best.case, target.guess, target.precise, budget / 6)
    plain = evidence.measure(_with_plain_strengths(target, domain, case, budget / 2))
    return plain if plain.status >= Status.TIGHT and target.score(plain) > NOWHERE else best


def _is_plainly_sharp(target: Target, domain: Domain, start: Case, budget: float) -> bool:
    """Whether a proved bound is attained at this case, or approached from it along the only variable that there is.

    With more to vary, a bound that is approached in one place is often attained in another.
    """
    if not target.evidence.is_proved:
        return False
    judged, is_a_line = target.evidence.judge(start), len(domain.free) == 1 and not domain.family
    trends = _trends(target, domain, judged, budget) if is_a_line else []
    return target.score(judged) == 0 or any(trend.converges_to_zero for trend in trends)


def _with_plain_strengths(target: Target, domain: Domain, case: Case, budget: float) -> Case:
    """If the case is next to an equality, one as tight whose least and greatest strength are rounded down.

    A bound in terms of the strengths may be attained whatever they are. The weights must then move with them, so
    rounding one number at a time gets nowhere.
    """
    if not (domain.family and isinstance(case.population, Grouped)) or target.is_settled():
        return case
    old, level = [fraction(lam) for lam in extremes(case.population)], target.precise(case)
    is_promising = level > -1e-6 and max(lam.denominator for lam in old) > 10
    for scale in (1, 2, 4) if is_promising else ():
        rounded = (number(Fraction(int(lam * scale), scale)) for lam in old)
        held = domain.assuming(*(Compare("==", pair) for pair in zip(EXTREMES, rounded, strict=True)))
        if start := settled(held, case, nearest=True):
            climbed = Polish(target, held).climb(start, budget, 0.05)
            if climbed.score >= level - 1e-5:
                plain = plainest_best(held, climbed.case, target.guess, target.precise, budget / 3)
                if target.precise(plain) >= level - 1e-12:
                    return plain
    return case
