"""The ratio of a bound's sides in a limit, for the worst case that can be found on the way there.

The worst case at a finite t may decay a little faster than the worst in the limit, which is usually a plain one. So
plain neighbours of it climb the ladder too.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.search.draws import expense
from anchorproofs.search.evolution import Evolution
from anchorproofs.search.extrapolation import Tendency, extrapolated
from anchorproofs.search.gauge import Gauge, Seen, is_known_to, ratio_range
from anchorproofs.search.ladders import Ladder
from anchorproofs.search.placement import settled
from anchorproofs.search.polish import Polish
from anchorproofs.search.simplify import fewer_pieces, simplified, with_fewer_digits
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.readings import Status

# A ratio is wanted to the first share of itself, and is of no use if it is wider than the second.
_WANTED, _WIDEST = 2e-3, 0.2
_CONTENDERS = 6


@dataclass(frozen=True)
class Course:
    """One case on its way to a limit: certified at some of the `rungs`, and extrapolated if that is safe."""

    ladder: Ladder
    rungs: list[int]
    seen: list[Seen]
    tendency: Tendency | None

    @property
    def ratios(self) -> list[tuple[float, float]]:
        return [ends for _, reading in self.seen if (ends := ratio_range(reading))]

    @property
    def grain(self) -> float:
        """A side that climbs through whole numbers is rounded, and one step of it moves the ratio by so much."""
        sides = zip(*(reading.sides for _, reading in self.seen[-2:]), strict=True)
        rounded = [float(side[-1]) for side in sides if side[-1].is_whole and side[-1].low > side[0].high]
        return self.ratios[-1][1] / max(min(rounded), 1) if rounded else 0

    def height(self, rung: int) -> float:
        """The ratio at the last rung up to this one."""
        return next((ends[0] for k, ends in zip(self.rungs[::-1], self.ratios[::-1], strict=True) if k <= rung), 0)

    @property
    def floor(self) -> float:
        """What the ratio seems to stay above."""
        if self.tendency:
            return self.tendency.value
        return self.ratios[-1][0] if len(self.ratios) > 1 and self.ratios[-1][1] >= self.ratios[-2][0] else 0


def in_the_limit(gauge: Gauge, domain: Domain, ladder: Ladder, known: Sequence[Case], budget: float) -> Course | None:
    """`known` are tight cases to start from. There is no result if the domain has no case near the limit."""
    if not (starts := [moved for case in known if (moved := ladder.moved(domain, case, ladder.start))]):
        return None
    courses: list[Course] = []
    for case in _contenders(gauge, domain, ladder, starts, budget):
        with METER.limited(METER.left / 2):
            courses.append(_climbed(gauge, domain, ladder, case))
        # No case can do better than the bound itself.
        if courses[-1].tendency and courses[-1].floor > 1 - _WANTED:
            break
    top = max(course.floor for course in courses)
    if top > 0:
        near = (course for course in courses if course.floor >= top * (1 - _WANTED))
        worst = max(near, key=lambda course: course.tendency is not None)
        # The tightest case that is known may be the worst here too, if enclosures cannot tell it from the bound.
        first = gauge.read(starts[0], _WIDEST) if top < 0.99 else None
        is_unread = first and first.status == Status.UNDECIDED and not is_known_to(first, _WIDEST)
        return replace(worst, tendency=None) if is_unread else worst
    courses = [course for course in courses if len(course.rungs) > 2] or courses
    common = min((course.rungs[-1] for course in courses if course.rungs), default=0)
    worst = max(courses, key=lambda course: (course.height(common), len(course.rungs)))
    return replace(worst, tendency=None) if worst.tendency and _is_outrun(gauge, domain, worst, budget) else worst


def _contenders(gauge: Gauge, domain: Domain, ladder: Ladder, starts: list[Case], budget: float) -> Iterator[Case]:
    """The first of the starts if it is an equality. Then the worst case found, and its plain neighbours."""
    part = ladder.at(domain, ladder.start)
    with METER.limited(budget / 4):
        reading = gauge.read(starts[0], _WANTED)
    is_attained = bool(reading and reading.size and reading.is_equality)
    yield from starts[:is_attained]
    with METER.limited(METER.left / 2):
        worst = _worst_in(gauge, part, starts, budget / 2)
    cases = [worst, *starts[is_attained:1], *islice(with_fewer_digits(part, worst), 2)]
    cases += filter(None, islice(fewer_pieces(part, worst), 2))
    # The worst may be as near to another limit as it is allowed.
    cases += [moved for case in cases for moved in ladder.at_the_holds(part, case)]
    polish = Polish(gauge.target, part)
    with METER.limited(METER.left / 3):
        best = sorted({str(case): case for case in cases}.values(), key=lambda case: -polish.guess(case))
    yield from sorted(best[:_CONTENDERS], key=expense)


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
    course = Course(ladder, [], [], None)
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
        course = Course(ladder, [*course.rungs, rung], [*course.seen, (case, reading)], None)
        found = extrapolated([ladder.sizes[k] for k in course.rungs], course.ratios, course.grain)
        course = replace(course, tendency=found)
        if found and rung > ladder.start + 1 and found.error < found.value * _WANTED / 10:
            break
        if found and not found.value and course.ratios[-1][1] < 1e-12:
            break
    return course


def _is_outrun(gauge: Gauge, domain: Domain, course: Course, budget: float) -> bool:
    """Each case may fall to 0 while the worst one moves on. So search again, as far out as floats can tell ratios."""
    ratios = [low for low, _ in course.ratios]
    last = max((k for k, ratio in enumerate(ratios) if ratio > 1e-4 * ratios[0]), default=0)
    last = min(max(last, course.ladder.start + 1), len(ratios) - 1)
    with METER.limited(METER.left * 0.7):
        rival = _worst_in(gauge, course.ladder.at(domain, course.rungs[last]), [course.seen[last][0]], budget / 3)
    ends = ratio_range(reading) if (reading := gauge.read(rival, _WIDEST)) else None
    # It is outrun if the rival wins back most of the fall since the first search.
    first = ratios[min(course.ladder.start, last - 1)]
    return ends is not None and ends[0] > max(math.sqrt(first * ratios[last]), 1.1 * ratios[last])
