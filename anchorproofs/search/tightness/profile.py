"""All that is said of how tight a bound is: its supremum, its limits, and how it does on everyday cases.

The supremum is taken over every case that is known, the plain ones among them. If that case is degenerate, the tightest
one that is not stands beside it.
"""

import re
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import islice

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.populations import Population
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.tree import Arithmetic, Compare, number
from anchorproofs.language.printing.text import to_text
from anchorproofs.numbers.real import ZERO, Real, fraction, rational
from anchorproofs.search.cases.corners import plain_cases
from anchorproofs.search.cases.draws import expense
from anchorproofs.search.cases.placement import settled
from anchorproofs.search.tightness.asymptotics import Course, in_the_limit
from anchorproofs.search.tightness.degeneracy import Degeneracy
from anchorproofs.search.tightness.limits import ladders
from anchorproofs.search.tightness.named_cases import named_cases
from anchorproofs.search.tightness.plots import Series, plots
from anchorproofs.search.tightness.ratios import Gauge, Seen, is_attained, least_ratio, ratio_of, ratio_range
from anchorproofs.search.worst.coincidences import APART, Coincidence, clear_of
from anchorproofs.search.worst.polish import Polish
from anchorproofs.search.worst.simplify import complexity, fewer_pieces, simplified
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.tightest import Tightest, tightest_within
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.families import belongs
from anchorproofs.verdicts.readings import Reading, Status

# The share of its ratio that a witness may give up to be plain, if it has a number of so many digits.
_HAIR = 2e-5
_HAIRS = {3: _HAIR, 7: 1e-4}
# A longer search finds a better supremum. It adds little to the rest.
_MOST_BUDGET = 1_000
# So many equally tight cases are compared for how degenerate they are.
_COMPARED = 40
_PLAIN = 8


@dataclass(frozen=True)
class Peak:
    """A tightest case, the `limit` in which the sides become equal if there is one, and why the case is degenerate."""

    case: Case
    reading: Reading
    limit: str | None = None
    degenerate: tuple[str, ...] = ()


@dataclass(frozen=True)
class Profile:
    """Each limit has the reasons for which its last case is degenerate. The plots keep clear of `avoided`.

    The supremum `is_proved` if the prover has shown that no case is tighter. If the statement has several comparisons,
    `comparison` is the one that is described.
    """

    supremum: Peak
    apart: Peak | None
    limits: list[tuple[Course, tuple[str, ...]]]
    avoided: list[str]
    named: list[Seen]
    plots: list[Series]
    is_proved: bool = False
    comparison: str | None = None


def profile(
    target: Target, tightest: Tightest, examples: Sequence[Population], budget: float, *, plotted: bool
) -> Profile | None:
    """Go on from the search's tightest case, and try the `examples` in it. A violation is left in the evidence."""
    domain, budget = target.evidence.domain, min(budget, _MOST_BUDGET)
    gauge, degeneracy = Gauge(target), Degeneracy(target, tightest.trivial)
    peaks = [Peak(tightest.case, tightest.reading, tightest.limit)]
    with METER.limited(budget):
        peaks += [peak for one in tightest.trivial for peak in _at_a_coincidence(gauge, one, tightest.case)]
    # A search may creep toward a limit, and pass by a plain population that attains the bound.
    with METER.limited(0 if is_attained(tightest.reading) else budget / 4):
        for case in filter(None, islice(fewer_pieces(domain, tightest.case), _PLAIN)):
            gauge.read(case, 0.01)
    for population in examples if domain.family and not is_attained(tightest.reading) else ():
        if belongs(population, str(domain.family)):
            with METER.limited(4 * budget):
                if example := settled(domain, replace(tightest.case, population=population), nearest=True):
                    target.evidence.judge(example)
    is_degenerate = bool(degeneracy.reasons(tightest.case, tightest.reading))
    if is_degenerate or not is_attained(tightest.reading):
        with METER.limited(min(2 * budget, METER.left / 4)):
            _try_plain_cases(gauge, degeneracy, tightest, budget / 4)
    if is_degenerate:
        with METER.limited(min(3 * budget, METER.left / 2)):
            other = tightest_within(target, clear_of(target, degeneracy.all_places, APART), budget / 2)
        peaks += [Peak(other.case, other.reading, other.limit)] if other else []

    # Before the first round there is nothing to follow to a limit, or to plot.
    unstarted = [one for one in (*tightest.trivial, *degeneracy.idle) if not one.is_continuous]
    started, clear = (clear_of(target, places, APART) for places in (unstarted, unstarted + tightest.trivial))
    if target.is_settled() or not (known := _ranked(gauge)):
        return None
    tied = (seen for seen in known[:_COMPARED] if _is_as_tight(seen[1], known[0][1]))
    highest = next((seen for seen in tied if not degeneracy.reasons(*seen)), known[0])[0]
    # The worst case in a limit may be a degenerate one.
    forced = [one.force(highest) for one in (*tightest.trivial, *degeneracy.idle) if one.is_continuous]
    pool, limits, named, drawn = [tightest.case, *target.ranked(clear)[:2]], [], [], []
    has_ratio = any((ends := ratio_range(reading)) and ends[0] > 0 for _, reading in known)
    for ladder in ladders(domain, target.tree) if has_ratio else ():
        with METER.limited(min(3 * budget, METER.left * 0.6)):
            course = in_the_limit(gauge, started, ladder, [highest, *pool, *forced], budget / 2)
        limits += [(course, degeneracy.reasons(*course.seen[-1]) if course.seen else ())] if course else []
    for case in named_cases(clear, tightest.case) if has_ratio else ():
        with METER.limited(2 * budget):
            reading = gauge.read(case, 0.005)
        named += [(case, reading)] if reading and ratio_range(reading) else []
    if plotted:
        far = [course.seen[0][0] for course, _ in limits if course.seen]
        drawn = plots(gauge, clear, [*pool[:2], *far], [case for case, _ in named], budget)

    peaks += [Peak(*course.seen[-1], course.ladder.words) for course, _ in limits if _rises_to_one(course)]
    with METER.limited(2 * budget):
        supremum, apart = _highest(gauge, degeneracy, peaks, budget / 4)
    avoided = [one.words for one in tightest.trivial if one.is_continuous]
    comparison = _comparison(target)
    return Profile(supremum, apart, limits, avoided, named, drawn, _is_the_supremum(target, supremum), comparison)


def as_found(tightest: Tightest) -> Profile:
    """The search's own tightest case, where only a verdict was wanted."""
    avoided = [one.words for one in tightest.trivial if one.is_continuous]
    return Profile(Peak(tightest.case, tightest.reading, tightest.limit), None, [], avoided, [], [])


def typical(target: Target, budget: float) -> float | None:
    """The median ratio over the random cases, each at its least. A side that is always 0 gives no ratio."""
    gauge, evidence = Gauge(target), target.evidence
    drawn = (judged for name, judged in evidence.judged.items() if name in evidence.drawn)
    found = [(one.case, ends) for one in drawn if (r := one.reading(target.clause)) and (ends := ratio_range(r))]
    if not any(high for _, (_, high) in found):
        return None
    least, most = (statistics.median(ends[side] for _, ends in found) for side in (0, 1))

    def narrowed(case: Case, low: float, high: float) -> float | None:
        """Only a wide ratio that may lie on either side of the median is worth more work. It may stay unknown."""
        if not (low <= most and least <= high and low < 0.98 * high):
            return low
        reading = gauge.read(case, 0.02)
        return max(low, (reading.ratio or 0) if reading else 0) or None

    with METER.limited(min(budget, _MOST_BUDGET) / 2):
        ratios = [narrowed(case, *ends) for case, ends in sorted(found, key=lambda one: expense(one[0]))]
    known = [ratio for ratio in ratios if ratio is not None]
    return statistics.median(known) if known else None


def _ranked(gauge: Gauge) -> list[Seen]:
    """The known cases, tightest first and then plainest. The exact ratio orders those that are too loose for floats."""

    def order(seen: Seen) -> tuple[object, ...]:
        case, reading = seen
        return -reading.score, -least_ratio(reading) if reading.score == -1 else 0, complexity(case)

    return sorted(gauge.known(), key=order)


def _try_plain_cases(gauge: Gauge, degeneracy: Degeneracy, tightest: Tightest, budget: float) -> None:
    """Read the plain cases, until one attains the bound in earnest. If one beats the search, search on from it."""
    domain, best = gauge.target.evidence.domain, (tightest.case, tightest.reading)
    for case in plain_cases(domain, tightest.case):
        with METER.limited(METER.left / 6):
            reading = gauge.read(case, 0.2)
            if reading and (ends := ratio_range(reading)) and ends[1] > (best[1].ratio or 0):
                reading = gauge.read(case, 0.002)
        if gauge.target.is_settled() or (reading and is_attained(reading) and not degeneracy.reasons(case, reading)):
            return
        if reading and reading.score > best[1].score:
            best = case, reading
    if not _is_as_tight(tightest.reading, best[1]) and not is_attained(best[1]):
        gauge.read(Polish(gauge.target, domain).climb(best[0], budget, 0.05).case, 0.002)


def _is_the_supremum(target: Target, peak: Peak) -> bool:
    """Whether the prover shows, in one step, that a proved bound still holds when it is scaled to meet this case."""
    conjecture, ratio = target.evidence.conjecture, ratio_of(peak.reading)
    if not (target.evidence.is_proved and isinstance(conjecture.statement, Compare)) or peak.limit:
        return False
    if ratio is None or not ratio.is_rational or ratio.low >= 1 or ratio.low.q > 1000 or peak.reading.sides[0].low <= 0:
        return False
    small, large = conjecture.statement.args[:: -1 if conjecture.statement.op[0] == ">" else 1]
    sharper = Compare("<=", (small, Arithmetic("*", (number(fraction(ratio.low)), large))))
    return Conjecture(sharper, conjecture.scope).prove().status == "proved"


def _comparison(target: Target) -> str | None:
    if target.evidence.clauses < 2:
        return None
    return to_text(target.tree) if target.tree else f"comparison {target.clause + 1}"


def _rises_to_one(course: Course) -> bool:
    return course.tendency is not None and course.tendency.fraction == 1 and course.ratios[0][1] < 1


def _at_a_coincidence(gauge: Gauge, coincidence: Coincidence, tightest: Case) -> Iterator[Peak]:
    """A case at it, where the search did not go. If an assumption such as x < y leaves it out, cases ever closer."""
    domain = gauge.target.evidence.domain
    for start in (tightest, *gauge.target.ranked(domain)[:4]):
        forced = coincidence.force(start)
        case = settled(domain, forced, nearest=True)
        if case and coincidence.is_at(case) and (reading := gauge.read(case, _HAIR)) and reading.size:
            yield Peak(case, reading)
            return
    if coincidence.pair:
        first, second = coincidence.pair
        side = 1 if float(tightest.numbers[second]) > float(tightest.numbers[first]) else -1
        for zeros in range(2, 7):
            near = tightest.changed(**{second: tightest.numbers[first] + Real.of(Fraction(side, 10**zeros))})
            case = settled(domain, near, nearest=True)
            if case and (reading := gauge.read(case, _HAIR)) and (reading.ratio or 0) > 0.99:
                yield Peak(case, reading, f"{second} → {first}")


def _highest(gauge: Gauge, degeneracy: Degeneracy, peaks: Sequence[Peak], budget: float) -> tuple[Peak, Peak | None]:
    """The supremum, and if its case is degenerate, the tightest that is not."""
    for case, _ in _ranked(gauge)[:3]:
        with METER.limited(METER.left / 4):
            gauge.read(case, 0.002)
    ranked = _ranked(gauge)
    # Asking why a case is degenerate is work that cannot be refused, so with little budget left few are asked.
    if METER.left <= budget:
        ranked = ranked[:2] + [seen for seen in ranked[2:_COMPARED] if _is_as_tight(seen[1], ranked[0][1])]
    top, honest = ranked[0], next((seen for seen in ranked if not degeneracy.reasons(*seen)), None)

    def described(seen: Seen) -> Peak:
        # A limit explains a case only if the two are degenerate alike.
        is_degenerate = bool(degeneracy.reasons(*seen))
        ways = [peak for peak in peaks if peak.limit and seen[1].gap != ZERO]
        ways = [peak for peak in ways if bool(degeneracy.reasons(peak.case, peak.reading)) == is_degenerate]
        way = next((peak for peak in ways if _is_as_tight(peak.reading, seen[1])), None)
        case, reading = _plainest(gauge, degeneracy, [(way.case, way.reading)] if way else ranked, seen, budget)
        if not is_attained(reading):
            way = way or max(ways, key=lambda peak: peak.reading.score, default=None)
        return Peak(
            case, reading, way.limit if way and reading.gap != ZERO else None, degeneracy.reasons(case, reading)
        )

    if honest and _is_as_tight(honest[1], top[1]):
        return described(honest), None
    supremum, apart = described(top), described(honest) if honest else None
    if apart and not supremum.limit and not is_attained(supremum.reading):
        supremum = replace(supremum, limit=apart.limit)
    return supremum, apart if supremum.degenerate else None


def _is_as_tight(reading: Reading, best: Reading, hair: float = _HAIR) -> bool:
    if is_attained(best):
        return is_attained(reading) and bool(reading.size) == bool(best.size)
    if least_ratio(best):
        return least_ratio(reading) >= least_ratio(best) * rational(1 - hair)
    return reading.score >= best.score - hair * abs(1 + best.score)


def _plainest(gauge: Gauge, degeneracy: Degeneracy, known: Sequence[Seen], best: Seen, budget: float) -> Seen:
    """The least degenerate and plainest case that passes within a hair of the best, from those that are `known`."""
    target = gauge.target
    close = [seen for seen in known if _is_as_tight(seen[1], best[1])]
    # An exact equality is worth more than a short one to nine digits.
    close.sort(key=lambda seen: (bool(seen[1].gap.magnitude), complexity(seen[0])))
    plainest = min([*close[:_COMPARED], best], key=lambda seen: len(degeneracy.reasons(*seen)))
    most = len(degeneracy.reasons(*plainest))

    def keeps(hair: float, case: Case) -> bool:
        nonlocal plainest
        guess = target.estimate(case)
        reading = gauge.read(case, hair / 4) if guess.value + guess.error >= best[1].score - hair else None
        if not reading or reading.status < Status.TIGHT or not _is_as_tight(reading, best[1], hair):
            return False
        plainest = (case, reading) if len(degeneracy.reasons(case, reading)) <= most else plainest
        return plainest[0] is case

    for digits, hair in _HAIRS.items():
        if re.search(rf"\d{{{digits}}}", str(plainest[0])):
            with METER.limited(2 * budget):
                simplified(target.evidence.domain, plainest[0], partial(keeps, hair), budget / 2)
    return plainest
