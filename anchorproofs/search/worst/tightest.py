"""The search for the tightest case of an inequality, and for the limit in which its sides become equal.

A coincidence that makes the sides equal for a trivial reason would draw the search in, so it keeps clear of those.
`tightness/profile.py` then takes the supremum over them too.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.populations import Grouped
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.tree import Compare, number
from anchorproofs.language.core.variables import STRENGTHS
from anchorproofs.numbers.real import ZERO, Real, fraction
from anchorproofs.search.cases.placement import EXTREMES, LAM_MIN, fitted, strengths_matter
from anchorproofs.search.cases.reshaping import extreme_strengths
from anchorproofs.search.cases.scales import own_scale, value_range
from anchorproofs.search.worst.coincidences import Coincidence, clear_of, trivial_coincidences
from anchorproofs.search.worst.evolution import Evolution
from anchorproofs.search.worst.layouts import CLOSEST, rounds_to_mix
from anchorproofs.search.worst.objective import NO_SCORE
from anchorproofs.search.worst.optimiser import Polish, maximise
from anchorproofs.search.worst.simplify import plainest_best
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.trends import Trend, ends_before_mixing, follow
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Judged
from anchorproofs.verdicts.readings import Reading, Status

# Values that are well on the way to a far edge.
_FAR = {"eps": Fraction(1, 10**8), **dict.fromkeys(STRENGTHS, Fraction(99, 100))}
# The stages, as a record names them.
TIGHTEST, _WITHIN = "tightest", "tightest in a part"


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
        trivial = trivial_coincidences(target)
        clear = clear_of(target, trivial)
        if recalled := _recalled(target, TIGHTEST, clear, budget):
            return replace(recalled, trivial=trivial)
        best, clear, trivial = _best_clear_of(target, trivial, clear, budget)
    trends = _trends_from(target, clear, best, budget)
    if best and not target.evidence.is_proved and not target.is_settled():
        with METER.limited(4 * budget):
            _look_toward_far_edges(target, clear, trends, budget)
    tightest = _where_the_trends_lead(target, TIGHTEST, best, trends)
    return replace(tightest, trivial=trivial) if tightest else None


def tightest_within(target: Target, domain: Domain, budget: float) -> Tightest | None:
    """Search a part of the domain for its tightest case, without the searches that only a violation would repay."""
    if recalled := _recalled(target, _WITHIN, domain, budget):
        return recalled
    with METER.limited(METER.left * 0.65):
        best = _best_in(target, domain, budget)
    return _where_the_trends_lead(target, _WITHIN, best, _trends_from(target, domain, best, budget))


def _recalled(target: Target, stage: str, domain: Domain, budget: float) -> Tightest | None:
    """The stage's recorded case, certified again. If a limit led to it, that is followed again from where it began."""
    cases = target.recall(stage)
    if not cases or target.is_settled() or not domain.admits(cases[0]):
        return None
    best = target.evidence.measure(cases[0])
    trends = _trends_from(target, domain, best, budget) if len(cases) > 1 else []
    return _where_the_trends_lead(target, stage, best, trends)


def _best_clear_of(
    target: Target, trivial: list[Coincidence], clear: Domain, budget: float
) -> tuple[Judged | None, Domain, list[Coincidence]]:
    """The tightest case apart from trivial equalities, the part of the domain that it lies in, and those equalities."""
    evidence = target.evidence
    with METER.limited(METER.left * (0.7 if trivial else 1)):
        best = _best_in(target, clear, budget)
    if best is None:
        return _best_in(target, evidence.domain, budget), evidence.domain, []
    # A violation may need two values that are close, where the bound is nearly an equality anyway.
    if clear is not evidence.domain and not evidence.is_proved and not evidence.violations:
        near = clear_of(target, trivial, fraction(CLOSEST))
        if distances := tuple(place.distance for place in trivial if place.is_continuous):
            pairs = tuple(place.pair for place in trivial if place.pair)
            quotient = replace(target, distances=distances, neighbours=pairs)
            maximise(quotient, near, target.starts(near), budget * 0.6, "near")
    return best, clear, trivial


def _best_in(target: Target, domain: Domain, budget: float) -> Judged | None:
    """The tightest case that is known to pass. One that enclosures leave undecided shows nothing of tightness."""
    evidence, starts = target.evidence, target.starts(domain)
    if evidence.violations or not starts:
        return None
    cases = [] if _is_plainly_sharp(target, domain, starts[0], budget) else maximise(target, domain, starts, budget)
    if evidence.violations:
        return None
    known = next((case for case in target.ranked(domain) if evidence.judge(case, 1).status >= Status.TIGHT), None)
    measured = map(evidence.measure, filter(None, [known, *cases]))
    best = max((judged for judged in measured if judged.status >= Status.TIGHT), key=target.score, default=None)
    if not best or target.score(best) == NO_SCORE:
        return None
    # An exactly extremal case is what refutes a strict inequality.
    case = plainest_best(domain, best.case, target.guess, target.precise, budget / 6)
    plain = evidence.measure(_with_plain_strengths(target, domain, case, budget / 2))
    return plain if plain.status >= Status.TIGHT and target.score(plain) > NO_SCORE else best


def _is_plainly_sharp(target: Target, domain: Domain, start: Case, budget: float) -> bool:
    """Whether a proved bound is attained at this case, or approached from it along the only variable that there is.

    With more to vary, a bound that is approached in one place is often attained in another.
    """
    if not target.evidence.is_proved:
        return False
    judged, is_a_line = target.evidence.judge(start), len(domain.free) == 1 and not domain.family
    trends = _trends_from(target, domain, judged, budget) if is_a_line else []
    return target.score(judged) == 0 or any(trend.converges_to_zero for trend in trends)


def _with_plain_strengths(target: Target, domain: Domain, case: Case, budget: float) -> Case:
    """If the case is next to an equality, one as tight whose lam_min and lam_max are rounded down.

    A bound in terms of the strengths may be attained whatever they are. The weights must then move with them, so
    rounding one number at a time gets nowhere.
    """
    if not (domain.family and isinstance(case.population, Grouped)) or target.is_settled():
        return case
    strengths, score = [fraction(lam) for lam in extreme_strengths(case.population)], target.precise(case)
    if score <= -1e-6 or max(lam.denominator for lam in strengths) <= 10:
        return case
    for denominator in (1, 2, 4):
        rounded = (number(Fraction(int(lam * denominator), denominator)) for lam in strengths)
        held = domain.assuming(*(Compare("==", pair) for pair in zip(EXTREMES, rounded, strict=True)))
        if start := fitted(held, case):
            climbed = Polish(target, held).climb(start, budget)
            if climbed.score >= score - 1e-5:
                plain = plainest_best(held, climbed.case, target.guess, target.precise, budget / 3)
                if target.precise(plain) >= score - 1e-12:
                    return plain
    return case


# Trends


def _trends_from(target: Target, domain: Domain, best: Judged | None, budget: float) -> list[Trend]:
    reading = best.reading(target.clause) if best else None
    if target.is_settled() or not best or not reading or reading.gap == ZERO:
        return []
    with METER.limited(min(3 * budget, METER.left * 0.7)):
        return follow(target, domain, best.case)


def _where_the_trends_lead(target: Target, stage: str, best: Judged | None, trends: list[Trend]) -> Tightest | None:
    if not best or target.is_settled():
        return None
    trends = [trend for trend in trends if target.precise(trend.case) >= target.score(best)]
    case = trends[-1].case if trends else best.case
    if (reading := target.evidence.measure(case).reading(target.clause)) is None:
        return None
    limit = next((trend.words for trend in trends if trend.converges_to_zero and reading.gap != ZERO), None)
    target.note(stage, [best.case, case] if limit else [case])
    return Tightest(target.clause, case, reading, limit)


def _look_toward_far_edges(target: Target, domain: Domain, known: Sequence[Trend], budget: float) -> None:
    """Follow more cases than the tightest, and note in the evidence if a trend points to a violation.

    The case that is tightest at a small t says little about a large one, where only a rate matters.
    """
    evidence, trends = target.evidence, list(known)
    for name, part in _far_parts(target, domain):
        if target.is_settled():
            break
        with METER.limited(budget):
            evolved = Evolution(target, part, name).run(budget / 8)
        if evolved:
            with METER.limited(METER.left / 2):
                trends += follow(target, domain, evolved[0].case, near=False)
    record = max((target.level(case) for case in target.ranked(domain)[:1]), default=0)
    for trend in trends:
        if not evidence.violations and _points_to_a_violation(trend, record, domain.counts):
            evidence.likely_violation = (
                f"the margin keeps shrinking as {trend.words}, and at that pace the statement fails. "
                f"It could be followed no further than {trend.case}"
            )


def _far_parts(target: Target, domain: Domain) -> Iterator[tuple[str, Domain]]:
    """For each far edge, its variable and a part of the domain that is well on the way to it."""
    far = _FAR | dict.fromkeys(domain.counts, Fraction(rounds_to_mix(domain, target.tree) // 2))
    values = [(name, far[name]) for name in domain.free if name in far]
    values += [(name, Fraction(f"{own_scale(domain, name).at(s):.6g}")) for name in domain.own for s in (0.01, 0.99)]
    for name, value in values:
        low, high = value_range(domain, name)
        if low <= value <= high:
            yield name, domain.fixing(**{name: Real.of(value)})
    if strengths_matter(domain, target.tree):
        yield "lam_min", domain.assuming(Compare("<=", (number(_FAR["lam"]), LAM_MIN)))


def _points_to_a_violation(trend: Trend, record: float, counts: Sequence[str]) -> bool:
    """A trend may be a passing one. It is believed if it has passed every other case, or if it is speeding up."""
    level, limit = trend.levels[-1], trend.limit
    if not trend.is_open or limit is None or limit < -level / 2 or ends_before_mixing(trend, counts):
        return False
    return level >= record or min(trend.rates) > 1.5
