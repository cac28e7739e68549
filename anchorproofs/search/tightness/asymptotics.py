"""The ratio of a bound's sides in a limit, for the worst case that can be found at each step of the way there.

One case followed along says little: its ratio may fall to 0 while another's stays at 1, or while the worst case moves
on. So several cases climb the ladder: the tightest that are known, the plain ones, and the worst that a search finds at
each rung. The limit is that of the highest ratio at each rung, and is never below that of any one of them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, pairwise

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.numbers.real import ZERO, rational
from anchorproofs.search.cases.corners import plain_cases
from anchorproofs.search.cases.draws import expense
from anchorproofs.search.cases.placement import settled
from anchorproofs.search.tightness.extrapolation import Tendency, extrapolated
from anchorproofs.search.tightness.limits import Ladder
from anchorproofs.search.tightness.ratios import Gauge, Seen, is_known_to, least_ratio, ratio_range
from anchorproofs.search.worst.evolution import Evolution
from anchorproofs.search.worst.polish import Polish
from anchorproofs.search.worst.simplify import fewer_pieces, simplified, with_fewer_digits
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.readings import Status

# A ratio is wanted to the first share of itself, and is of no use if it is wider than the second.
_WANTED, _WIDEST = 2e-3, 0.2
# One ratio is ahead of another if it is so many times as large.
_AHEAD = 1.03
_CONTENDERS, _KNOWN = 4, 4
# Cases are compared by where they would stand so many rungs on, if each went on as it began.
_HORIZONS = (0, 3, 30)


@dataclass(frozen=True)
class Course:
    """Cases on the way to a limit: certified at some of the `rungs`, and extrapolated if that is safe."""

    ladder: Ladder
    rungs: list[int]
    seen: list[Seen]
    tendency: Tendency | None

    @staticmethod
    def of(ladder: Ladder, seen: dict[int, Seen]) -> "Course":
        course = Course(ladder, list(seen), list(seen.values()), None)
        return replace(course, tendency=extrapolated([ladder.sizes[k] for k in seen], course.ratios, course.grain))

    @property
    def ratios(self) -> list[tuple[float, float]]:
        return [ends for _, reading in self.seen if (ends := ratio_range(reading))]

    @property
    def grain(self) -> float:
        """A side that climbs through whole numbers is rounded, and one step of it moves the ratio by so much."""
        sides = zip(*(reading.sides for _, reading in self.seen[-2:]), strict=True)
        rounded = [float(side[-1]) for side in sides if side[-1].is_whole and side[-1].low > side[0].high]
        return self.ratios[-1][1] / max(min(rounded), 1) if rounded else 0

    @property
    def heights(self) -> dict[int, float]:
        """The least that the ratio can be, by rung."""
        return {rung: low for rung, (low, _) in zip(self.rungs, self.ratios, strict=True)}

    @property
    def floor(self) -> float:
        """What the ratio seems to stay above."""
        if self.tendency:
            return self.tendency.value
        return self.ratios[-1][0] if len(self.ratios) > 1 and self.ratios[-1][1] >= self.ratios[-2][0] else 0


def in_the_limit(gauge: Gauge, domain: Domain, ladder: Ladder, known: Sequence[Case], budget: float) -> Course | None:
    """`known` are tight cases to start from. There is no result if the domain has no case near the limit."""
    # An assumption that the budget left unread would pass for one that is met.
    with METER.unlimited():
        tight = chain(known, (case for case, _ in islice(_far_along(gauge, domain, ladder), _KNOWN)))
        starts = [moved for case in tight if (moved := ladder.moved(domain, case, ladder.start))]
    if not starts:
        return None
    courses: dict[str, Course] = {}
    for case in (case for case in _contenders(gauge, domain, ladder, starts, budget) if str(case) not in courses):
        with METER.limited(METER.left / 3):
            course = courses[str(case)] = _climbed(gauge, domain, ladder, case)
        # No case can do better than the bound itself.
        if course.tendency and course.floor > 1 - _WANTED:
            return course
    rivals, moves_until = _rivals(gauge, domain, ladder, list(courses.values()), budget)
    followed, part = [*courses.values(), *rivals], ladder.at(domain, ladder.start)
    worst = _worst_course(ladder, followed, moves_until)
    if not worst.tendency or worst.floor >= 0.99:
        return worst
    # The tightest case that is known and the plainest are the likeliest to be the worst.
    likeliest = [starts[0], *islice(plain_cases(part, starts[0]), 1)]
    is_doubtful = (
        (not part.is_single and _has_a_passing_peak(followed, worst))
        or any(_is_unread(gauge, case) for case in likeliest)
        or _is_contradicted(gauge, domain, worst)
        or (worst.floor == 0 and bool(domain.family) and _may_fall_less(gauge, domain, worst, starts[0]))
    )
    return replace(worst, tendency=None) if is_doubtful else worst


def _far_along(gauge: Gauge, domain: Domain, ladder: Ladder) -> Iterator[Seen]:
    """The known cases that meet the ladder's conditions and are well on the way to its limit, tightest first."""
    held = domain.assuming(*ladder.held)
    far = [seen for seen in gauge.known() if ladder.rung_passed(seen[0]) >= ladder.start and least_ratio(seen[1])]
    return (seen for seen in sorted(far, key=lambda seen: -least_ratio(seen[1])) if held.admits(seen[0]))


def _contenders(gauge: Gauge, domain: Domain, ladder: Ladder, starts: list[Case], budget: float) -> Iterator[Case]:
    """The most promising of the known and the plain cases. Then the worst case found, and its plain neighbours."""
    part = ladder.at(domain, ladder.start)
    with METER.limited(budget / 4):
        reading = gauge.read(starts[0], _WANTED)
    # A case that is nearly an equality may reach the bound, and spare all the rest.
    yield from starts[:1] if reading and (ends := ratio_range(reading)) and ends[0] > 0.9 else ()
    with METER.limited(METER.left / 3):
        promising = _most_promising(gauge, domain, ladder, chain(starts[:1], plain_cases(part, starts[0]), starts[1:]))
    yield from promising
    with METER.limited(METER.left / 2):
        worst = _worst_in(gauge, part, starts + promising, budget / 2)
    cases = [worst, starts[0], *islice(with_fewer_digits(part, worst), 2)]
    cases += filter(None, islice(fewer_pieces(part, worst), 2))
    # The worst may be as near to another limit as it is allowed.
    cases += [moved for case in cases for moved in ladder.at_the_holds(part, case)]
    polish = Polish(gauge.target, part)
    with METER.limited(METER.left / 4):
        best = sorted({str(case): case for case in cases}.values(), key=lambda case: -polish.guess(case))
    yield from sorted(best[:_CONTENDERS], key=expense)


def _most_promising(gauge: Gauge, domain: Domain, ladder: Ladder, cases: Iterator[Case]) -> list[Case]:
    """The case with the highest ratio at the ladder's start, and those that lost the least on the step to it."""
    paces: list[tuple[Case, float, float]] = []
    for case in cases:
        with METER.limited(METER.left / 4):
            reading = gauge.read(case, _WIDEST / 10)
            if not (reading and (ends := ratio_range(reading)) and ends[0]):
                continue
            earlier = ladder.moved(domain, case, ladder.start - 1)
            before = ratio_range(found) if earlier and (found := gauge.read(earlier, _WIDEST / 10)) else None
        paces.append((case, ends[0], min(ends[0] / before[1], 1) if before and before[1] else 0))
        if reading.is_equality and paces[-1][2] > 1 - _WANTED:
            break
    return [max(paces, key=lambda one: one[1] * one[2] ** steps)[0] for steps in _HORIZONS if paces]


def _worst_in(gauge: Gauge, part: Domain, starts: list[Case], budget: float) -> Case:
    polish = Polish(gauge.target, part)
    with METER.limited(budget):
        evolved = [one.case for one in Evolution(gauge.target, part, "limit").run(budget / 2)[:2]]
    placed = [moved for case in evolved if (moved := settled(part, case, nearest=True))]
    best = polish.climb(max(starts + placed, key=polish.guess), budget / 4, 0.05)
    # The score of a small ratio r is about 2r - 1.
    level = best.score - _WANTED * abs(1 + best.score) / 2
    with METER.limited(budget / 2):
        return simplified(part, best.case, lambda case: polish.guess(case) >= level, budget / 8)


def _climbed(gauge: Gauge, domain: Domain, ladder: Ladder, start: Case) -> Course:
    """One case followed along the ladder, until its limit is plain or its ratio can no longer be read."""
    course, seen = Course.of(ladder, {}), dict[int, Seen]()
    for rung in range(len(ladder.values)):
        case = ladder.moved(domain, start, rung)
        reading = gauge.read(case, _WANTED) if case else None
        ends = ratio_range(reading) if reading else None
        has_fallen = bool(ends and course.rungs and 4 * ends[1] < course.ratios[-1][0])
        # A wider enclosure would only blur a limit that has been found.
        widest = 5 * _WANTED if course.tendency and course.tendency.value else _WIDEST
        if not (case and reading and (has_fallen or is_known_to(reading, widest))):
            if rung < ladder.start and not course.rungs:
                continue
            break
        seen[rung] = case, reading
        course = Course.of(ladder, seen)
        found = course.tendency
        if found and rung > ladder.start + 1 and found.error < found.value * _WANTED / 10:
            break
        if found and not found.value and course.ratios[-1][1] < 1e-12:
            break
    return course


def _rivals(
    gauge: Gauge, domain: Domain, ladder: Ladder, courses: Sequence[Course], budget: float
) -> tuple[list[Course], int | None]:
    """Search again at each later rung, for as long as floats can tell ratios there.

    Return the courses of the cases that took the lead. If the worst case keeps moving, return too the last rung to
    which the search kept up with it: past that rung, every course falls behind the true worst.
    """
    rivals, overtaken, searched = list[Course](), list[int](), ladder.start
    for rung in range(ladder.start + 1, len(ladder.values)):
        if not (leader := _leader([*courses, *rivals], rung)):
            break
        case = leader.seen[leader.rungs.index(rung)][0]
        with METER.limited(METER.left / 2):
            estimate = gauge.target.estimate(case)
            rival = _worst_in(gauge, ladder.at(domain, rung), [case], budget / 4)
        with METER.limited(METER.left / 2):
            reading = gauge.read(rival, _WANTED)
            if reading and (ends := ratio_range(reading)) and ends[0] > _AHEAD * leader.heights[rung]:
                rivals.append(_climbed(gauge, domain, ladder, rival))
                overtaken.append(rung)
        # The score of a small ratio r is about 2r - 1.
        if 1 + estimate.value < max(10 * estimate.error, 1e-12) and rung not in overtaken:
            break
        searched = rung
    is_moving = len(overtaken) > 1 or searched in overtaken
    return rivals, overtaken[-1] if is_moving else None


def _leader(courses: Sequence[Course], rung: int) -> Course | None:
    there = [course for course in courses if rung in course.rungs]
    return max(there, key=lambda course: course.heights[rung], default=None)


def _envelope(ladder: Ladder, courses: Sequence[Course], last: int) -> Course:
    """The highest ratio at each rung up to `last`. It ends early where a case that was ahead can no longer be read."""
    seen: dict[int, Seen] = {}
    for rung in range(last + 1):
        if not (leader := _leader(courses, rung)):
            continue
        seen[rung] = leader.seen[leader.rungs.index(rung)]
        going_on = [course.heights.get(rung, 0) for course in courses if rung + 1 in course.rungs]
        if leader.heights[rung] > _AHEAD * max(going_on, default=0):
            break
    return Course.of(ladder, seen)


def _worst_course(ladder: Ladder, courses: Sequence[Course], moves_until: int | None) -> Course:
    """The highest ratio at each rung, with its limit if every course bears that limit out."""
    last = len(ladder.values) - 1 if moves_until is None else moves_until
    if (top := max(course.floor for course in courses)) == 0:
        envelope = _envelope(ladder, courses, last)
        # A course that is behind, and falls more slowly, will lead in the end.
        falls = [
            course.tendency for course in (envelope, *courses) if course is envelope or _gains_on(course, envelope)
        ]
        known = [fall for fall in falls if fall]
        return replace(envelope, tendency=max(known, key=_slowness) if len(known) == len(falls) else None)
    near = (course for course in courses if course.floor >= top * (1 - _WANTED))
    steady = max(near, key=lambda course: -course.tendency.error if course.tendency else -math.inf)
    envelope = _envelope(ladder, courses, min(last, steady.rungs[-1]))
    if envelope.tendency and envelope.tendency.value > _AHEAD * top:
        return envelope
    # A course that is still ahead may end above this one, unless it is seen to end lower.
    ahead = (one for one in courses if any(_is_ahead(one, steady, rung) for rung in one.rungs[-1:]))
    if moves_until is None and all(course.tendency for course in ahead):
        return replace(envelope, tendency=steady.tendency)
    if envelope.floor * _AHEAD >= top:
        return envelope
    # The highest ratio has not settled. If it is already near the steady one, that is worth giving as a lower bound.
    if steady.tendency and envelope.ratios[-1][0] <= (1 + _WIDEST) * top:
        return replace(envelope, tendency=replace(steady.tendency, is_lower_bound=True))
    return replace(envelope, tendency=None)


def _is_ahead(course: Course, other: Course, rung: int) -> bool:
    """Whether a course is ahead of the other at a rung, or of where the other ended."""
    return course.heights[rung] > _AHEAD * max(other.heights.get(rung, 0), other.floor)


def _gains_on(course: Course, envelope: Course) -> bool:
    """Whether a course fell by less than the envelope did, on the last step that both made."""
    shared = [rung for rung in course.rungs if rung in envelope.rungs][-2:]
    if len(shared) < 2:
        return False
    (own_before, own_after), (before, after) = ([one.heights[rung] for rung in shared] for one in (course, envelope))
    return own_after * before > _AHEAD * after * own_before


def _slowness(tendency: Tendency) -> tuple[float, float, float]:
    """An order in which a positive limit comes last, and a fall like a power after a geometric one."""
    return tendency.value, 1 / tendency.power if tendency.power else 0, tendency.rate or 0


def _has_a_passing_peak(courses: Sequence[Course], worst: Course) -> bool:
    """Whether some case rose steeply into the lead, to far above the limit.

    Such a case suits one rung alone. The one that suits a later rung may lie beyond the reach of the search, as
    x = 1/2^t does, and then the fall is only that of the cases that were found.
    """
    leads = ((rung, _leader(courses, rung)) for rung in worst.rungs)
    heights = ((one.heights.get(rung - 1, math.inf), one.heights[rung]) for rung, one in leads if one)
    return any(height > 2 * max(before, worst.floor) for before, height in heights)


def _may_fall_less(gauge: Gauge, domain: Domain, worst: Course, start: Case) -> bool:
    """Whether the true worst population may fall to 0 more slowly than those that were followed, or not at all.

    It may if the highest ratio stood still for a step, since the fall then began where the search could not follow. It
    may too if the enclosures of a plain population are too wide to show that it is behind.
    """
    if any(abs(after - before) <= _WANTED * before for before, after in pairwise(worst.heights.values())):
        return True
    ladder = worst.ladder
    rung = min(worst.rungs, key=lambda rung: abs(rung - ladder.start - 1))
    allowed = (1 + _WIDEST) * worst.ratios[worst.rungs.index(rung)][1]
    for case in plain_cases(ladder.at(domain, ladder.start), start):
        if case.values != start.values:
            continue
        moved = ladder.moved(domain, case, rung)
        if reading := moved and gauge.read(moved, _WIDEST):
            small, large = reading.sides
            if large.high > 0 and small.high > max(large.low, ZERO.low) * rational(allowed):
                return True
    return False


def _is_unread(gauge: Gauge, case: Case) -> bool:
    """Whether the budget did not reach the case, or its enclosures cannot tell it from the bound."""
    refusals, reading = METER.refusals, gauge.read(case, _WIDEST)
    if reading is None:
        return METER.refusals > refusals
    return reading.status == Status.UNDECIDED and not is_known_to(reading, _WIDEST)


def _is_contradicted(gauge: Gauge, domain: Domain, course: Course) -> bool:
    """Whether a known case stands well above the course."""
    ladder, highs = course.ladder, {rung: high for rung, (_, high) in zip(course.rungs, course.ratios, strict=True)}
    # A case that the budget left unplaced could not contradict anything.
    with METER.unlimited():
        for case, reading in _far_along(gauge, domain, ladder):
            rung = min(ladder.rung_passed(case), course.rungs[-1])
            allowed = max(highs.get(rung, 1), highs.get(rung + 1, 0), course.floor)
            if (ends := ratio_range(reading)) and ends[0] > (1 + _WIDEST) * allowed:
                return True
    return False
