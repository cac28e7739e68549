"""The ratio of a bound's sides in a limit, for the worst case that can be found at each step of the approach to it.

One case followed along says little: its ratio may fall to 0 while another's stays at 1, or while the worst case moves
on. So several cases are followed: the tightest that are known, the plain ones, and the worst that a search finds at
each step. The limit is that of the highest ratio at each step, and is never below that of any one of them.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, pairwise

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.numbers.real import ZERO, rational
from anchorproofs.search.cases.corners import plain_cases
from anchorproofs.search.cases.draws import expense
from anchorproofs.search.cases.placement import all_fitted
from anchorproofs.search.tightness.limits import Approach, Tendency, extrapolated
from anchorproofs.search.tightness.ratios import Measurement, RatioCache, is_known_to, least_ratio, ratio_range
from anchorproofs.search.worst.evolution import Evolution
from anchorproofs.search.worst.optimiser import Polish
from anchorproofs.search.worst.simplify import fewer_pieces, simplified, with_fewer_digits
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.readings import Status

# A ratio is wanted to the first share of itself, and is of no use if it is wider than the second.
_WANTED, _WIDEST = 2e-3, 0.2
# One ratio is ahead of another if it is so many times as large.
_AHEAD = 1.03
_CONTENDERS, _KNOWN = 4, 4
# The search for new leaders ends after so many steps in a row without one.
_QUIET_STEPS = 2
# Cases are compared by where they would stand so many steps on, if each went on as it began.
_HORIZONS = (0, 3, 30)


@dataclass(frozen=True)
class RatioSequence:
    """The certified ratios at some of the `steps` of an approach, and their `tendency` if it is safe to extrapolate."""

    approach: Approach
    steps: dict[int, Measurement]
    tendency: Tendency | None

    @staticmethod
    def of(approach: Approach, steps: dict[int, Measurement]) -> "RatioSequence":
        sequence = RatioSequence(approach, steps, None)
        sizes = [approach.sizes[step] for step in steps]
        return replace(sequence, tendency=extrapolated(sizes, sequence.ratios, sequence.rounding_error))

    @property
    def measurements(self) -> list[Measurement]:
        return list(self.steps.values())

    @property
    def ratios(self) -> list[tuple[float, float]]:
        return [(measured.low, measured.high) for measured in self.measurements]

    @property
    def lows(self) -> dict[int, float]:
        """The least that the ratio can be, by step."""
        return {step: measured.low for step, measured in self.steps.items()}

    @property
    def rounding_error(self) -> float:
        """How far one unit moves the last ratio, if a side climbs through whole numbers and so is rounded."""
        sides = zip(*(reading.sides for _, reading in self.measurements[-2:]), strict=True)
        rounded = [float(side[-1]) for side in sides if side[-1].is_whole and side[-1].low > side[0].high]
        return self.measurements[-1].high / max(min(rounded), 1) if rounded else 0

    @property
    def floor(self) -> float:
        """What the ratio seems to stay above."""
        if self.tendency:
            return self.tendency.value
        match self.measurements:
            case [*_, before, last] if last.high >= before.low:
                return last.low
        return 0


def in_the_limit(
    ratios: RatioCache, domain: Domain, approach: Approach, known: Sequence[Case], budget: float
) -> RatioSequence | None:
    """The worst ratios on the way to a limit, from `known` tight cases on. None if no case is near the limit."""
    if recalled := _recalled(ratios, domain, approach):
        return recalled
    search = _LimitSearch(ratios, domain, approach, budget)
    starts = search.starts(known)
    if not starts:
        return None
    worst, followed = _searched(search, starts)
    # The limit is that of the worst ratios themselves, or of one sequence, or of none.
    sources = (RatioSequence.of(approach, worst.steps), *followed, RatioSequence.of(approach, {}))
    is_lower_bound = bool(worst.tendency and worst.tendency.is_lower_bound)
    if source := next((one for one in sources if _marked(one.tendency, is_lower_bound) == worst.tendency), None):
        ratios.target.note(approach.words, (case for case, _ in worst.measurements))
        if is_lower_bound or source.steps != worst.steps:
            stage = f"{approach.words}, {'at least' if is_lower_bound else 'extrapolated'}"
            ratios.target.note(stage, (case for case, _ in source.measurements))
    return worst


def _recalled(ratios: RatioCache, domain: Domain, approach: Approach) -> RatioSequence | None:
    """The recorded worst cases along an approach, certified and extrapolated again."""

    def certified(cases: list[Case] | None) -> RatioSequence | None:
        steps = {}
        for case in cases or ():
            step = max(approach.last_step_passed(case), 0)
            measured = ratios.measure(case, _WANTED) if approach.domain_at(domain, step).admits(case) else None
            if not measured:
                return None
            steps[step] = measured
        return None if cases is None else RatioSequence.of(approach, steps)

    worst = certified(ratios.target.recall(approach.words))
    at_least = ratios.target.recall(f"{approach.words}, at least")
    other = at_least or ratios.target.recall(f"{approach.words}, extrapolated")
    source = worst if other is None else certified(other)
    return replace(worst, tendency=_marked(source.tendency, bool(at_least))) if worst and source else None


def _marked(tendency: Tendency | None, is_lower_bound: bool) -> Tendency | None:
    return replace(tendency, is_lower_bound=True) if tendency and is_lower_bound else tendency


def _searched(search: "_LimitSearch", starts: list[Case]) -> tuple[RatioSequence, list[RatioSequence]]:
    """The worst ratios that can be found along the approach, and each sequence that was followed."""
    followed: dict[str, RatioSequence] = {}
    for case in search.contenders(starts):
        if str(case) not in followed:
            with METER.limited(METER.left / 3):
                sequence = followed[str(case)] = search.follow(case)
            # No case can do better than the bound itself.
            if sequence.tendency and sequence.floor > 1 - _WANTED:
                return sequence, []
    sequences, moves_until = search.with_later_leaders(list(followed.values()))
    worst = _worst_sequence(search.approach, sequences, moves_until)
    if worst.tendency and worst.floor < 0.99 and search.may_have_missed_worse(worst, sequences, starts[0]):
        worst = replace(worst, tendency=None)
    return worst, sequences


class _LimitSearch:
    """The search for cases to follow along one approach. `at_start` is the part of the domain at its starting step."""

    def __init__(self, ratios: RatioCache, domain: Domain, approach: Approach, budget: float) -> None:
        self.ratios, self.domain, self.approach, self.budget = ratios, domain, approach, budget
        self.at_start = approach.domain_at(domain, approach.start)

    def starts(self, known: Sequence[Case]) -> list[Case]:
        """The known cases and the tightest that are already far along, each moved to the starting step."""
        # An assumption that the budget left unread would pass for one that is met.
        with METER.unlimited():
            cases = chain(known, (case for case, _ in islice(self._far_along(), _KNOWN)))
            return list(filter(None, (self.approach.moved(self.domain, case, self.approach.start) for case in cases)))

    def contenders(self, starts: list[Case]) -> Iterator[Case]:
        """The most promising of the known and the plain cases. Then the worst case found, and its plain neighbours."""
        part, tightest = self.at_start, starts[0]
        measured = self.ratios.measure(tightest, _WANTED, work=self.budget / 4)
        # A case that is nearly an equality may reach the bound, and spare all the rest.
        if measured and measured.low > 0.9:
            yield tightest
        with METER.limited(METER.left / 3):
            promising = self._most_promising(chain([tightest], plain_cases(part, tightest), starts[1:]))
        yield from promising
        with METER.limited(METER.left / 2):
            worst = self._worst_in(part, starts + promising, self.budget / 2)
        cases = [worst, tightest, *islice(with_fewer_digits(part, worst), 2)]
        cases += filter(None, islice(fewer_pieces(part, worst), 2))
        # The worst may be as near to another limit as it is allowed.
        cases += [moved for case in cases for moved in self.approach.toward_other_limits(part, case)]
        with METER.limited(METER.left / 4):
            best = sorted({str(case): case for case in cases}.values(), key=lambda c: -self.ratios.target.guess(c))
        yield from sorted(best[:_CONTENDERS], key=expense)

    def follow(self, start: Case) -> RatioSequence:
        """One case's ratios along the approach, until their limit is plain or they can no longer be read."""
        approach, sequence = self.approach, RatioSequence.of(self.approach, {})
        for step in range(len(approach.values)):
            measured = self._measured_at(start, step, _WANTED)
            if not (measured and _adds_to(sequence, measured)):
                if step < approach.start and not sequence.steps:
                    continue
                break
            sequence = RatioSequence.of(approach, {**sequence.steps, step: measured})
            if tendency := sequence.tendency:
                has_settled = step > approach.start + 1 and tendency.error < tendency.value * _WANTED / 10
                if has_settled or (tendency.value == 0 and measured.high < 1e-12):
                    break
        return sequence

    def with_later_leaders(self, sequences: list[RatioSequence]) -> tuple[list[RatioSequence], int | None]:
        """Search again at each later step, while that finds new leaders and floats can tell ratios, and follow those.

        If the worst case keeps moving, return too the last step to which the search kept up with it: past that step,
        every sequence falls behind the true worst.
        """
        approach, searched = self.approach, self.approach.start
        overtaken: list[int] = []
        for step in range(approach.start + 1, len(approach.values)):
            if (leader := _leader(sequences, step)) is None:
                break
            case = leader.steps[step].case
            with METER.limited(METER.left / 2):
                estimate = self.ratios.target.estimate(case)
                rival = self._worst_in(approach.domain_at(self.domain, step), [case], self.budget / 4)
            with METER.limited(METER.left / 2):
                # The score of a ratio r is (r - 1)/(r + 1).
                is_ahead = self.ratios.target.guess(rival) > 1 - 2 / (1 + leader.lows[step])
                measured = self.ratios.measure(rival, (_AHEAD - 1) / 3) if is_ahead else None
                if measured and measured.low > _AHEAD * leader.lows[step]:
                    sequences = [*sequences, self.follow(rival)]
                    overtaken.append(step)
            # The score of a small ratio r is about 2r - 1.
            if 1 + estimate.value < max(10 * estimate.error, 1e-12) and step not in overtaken:
                break
            searched = step
            if step >= max(overtaken, default=approach.start) + _QUIET_STEPS:
                break
        is_moving = len(overtaken) > 1 or searched in overtaken
        return sequences, overtaken[-1] if is_moving else None

    def may_have_missed_worse(self, worst: RatioSequence, sequences: Sequence[RatioSequence], tightest: Case) -> bool:
        # The tightest case that is known and the plainest are the likeliest to be the worst.
        likeliest = [tightest, *islice(plain_cases(self.at_start, tightest), 1)]
        return (
            (not self.at_start.is_single and _has_a_passing_peak(sequences, worst))
            or any(map(self._is_unread, likeliest))
            or self._is_contradicted(worst)
            or (worst.floor == 0 and bool(self.domain.family) and self._may_fall_less(worst, tightest))
        )

    def _measured_at(self, case: Case, step: int, share: float) -> Measurement | None:
        moved = self.approach.moved(self.domain, case, step)
        return self.ratios.measure(moved, share) if moved else None

    def _far_along(self) -> Iterator[Measurement]:
        """The known cases that meet the approach's conditions and have passed its starting step, tightest first."""
        approach, held = self.approach, self.domain.assuming(*self.approach.held)
        far = [known for known in self.ratios.known() if approach.last_step_passed(known.case) >= approach.start]
        far.sort(key=lambda known: -least_ratio(known.reading))
        return (known for known in far if least_ratio(known.reading) and held.admits(known.case))

    def _most_promising(self, cases: Iterable[Case]) -> list[Case]:
        """The case with the highest ratio at the starting step, and those that lost the least on the way to it."""
        # Each case has its ratio, and the share of the ratio at the step before that it kept.
        rows: list[tuple[Case, float, float]] = []
        for case in cases:
            with METER.limited(METER.left / 4):
                measured = self.ratios.measure(case, _WIDEST / 10)
                if not (measured and measured.low):
                    continue
                before = self._measured_at(case, self.approach.start - 1, _WIDEST / 10)
            kept = min(measured.low / before.high, 1) if before and before.high else 0
            rows.append((case, measured.low, kept))
            if measured.reading.is_equality and kept > 1 - _WANTED:
                break
        return [max(rows, key=lambda row: row[1] * row[2] ** steps)[0] for steps in _HORIZONS if rows]

    def _worst_in(self, part: Domain, starts: list[Case], budget: float) -> Case:
        polish = Polish(self.ratios.target, part)
        with METER.limited(budget):
            evolved = [case for _, case in Evolution(self.ratios.target, part, "limit").run(budget / 2)[:2]]
        best = polish.climb(max([*starts, *all_fitted(part, evolved)], key=polish.guess), budget / 4)
        # The score of a small ratio r is about 2r - 1.
        level = best.score - _WANTED * abs(1 + best.score) / 2
        with METER.limited(budget / 2):
            return simplified(part, best.case, lambda case: polish.guess(case) >= level, budget / 8)

    def _is_unread(self, case: Case) -> bool:
        """Whether the budget did not reach the case, or its enclosures cannot tell it from the bound."""
        refusals, measured = METER.refusals, self.ratios.measure(case, _WIDEST)
        if measured is None:
            return METER.refusals > refusals
        return measured.reading.status == Status.UNDECIDED and not is_known_to(measured.reading, _WIDEST)

    def _is_contradicted(self, worst: RatioSequence) -> bool:
        """Whether a known case stands well above the worst ratios."""
        highs = {step: measured.high for step, measured in worst.steps.items()}
        # A case that the budget left unplaced could not contradict anything.
        with METER.unlimited():
            for known in self._far_along():
                step = min(self.approach.last_step_passed(known.case), max(worst.steps))
                if known.low > (1 + _WIDEST) * max(highs.get(step, 1), highs.get(step + 1, 0), worst.floor):
                    return True
        return False

    def _may_fall_less(self, worst: RatioSequence, tightest: Case) -> bool:
        """Whether the true worst population may fall to 0 more slowly than those that were followed, or not at all.

        It may if the highest ratio stood still for a step, since the fall then began where the search could not follow.
        It may too if the enclosures of a plain population are too wide to show that it is behind.
        """
        if any(abs(after - before) <= _WANTED * before for before, after in pairwise(worst.lows.values())):
            return True
        step = min(worst.steps, key=lambda step: abs(step - self.approach.start - 1))
        allowed = rational((1 + _WIDEST) * worst.steps[step].high)
        for case in plain_cases(self.at_start, tightest):
            measured = self._measured_at(case, step, _WIDEST) if case.values == tightest.values else None
            if measured:
                small, large = measured.reading.sides
                if large.high > 0 and small.high > max(large.low, ZERO.low) * allowed:
                    return True
        return False


def _adds_to(sequence: RatioSequence, measured: Measurement) -> bool:
    """Whether the next ratio is narrow enough to be of use, or else shows a steep fall."""
    if sequence.steps and ratio_range(measured.reading) and 4 * measured.high < sequence.measurements[-1].low:
        return True
    # A wider enclosure would only blur a limit that has been found.
    has_a_limit = sequence.tendency and sequence.tendency.value
    return is_known_to(measured.reading, 5 * _WANTED if has_a_limit else _WIDEST)


def _leader(sequences: Sequence[RatioSequence], step: int) -> RatioSequence | None:
    there = [sequence for sequence in sequences if step in sequence.steps]
    return max(there, key=lambda sequence: sequence.steps[step].low, default=None)


def _envelope(approach: Approach, sequences: Sequence[RatioSequence], last: int) -> RatioSequence:
    """The highest ratio at each step up to `last`. It ends early where a case that was ahead can no longer be read."""
    highest: dict[int, Measurement] = {}
    for step in range(last + 1):
        if leader := _leader(sequences, step):
            highest[step] = leader.steps[step]
            going_on = [sequence.lows.get(step, 0) for sequence in sequences if step + 1 in sequence.steps]
            if highest[step].low > _AHEAD * max(going_on, default=0):
                break
    return RatioSequence.of(approach, highest)


def _worst_sequence(approach: Approach, sequences: Sequence[RatioSequence], moves_until: int | None) -> RatioSequence:
    """The highest ratio at each step, with its limit if every sequence bears that limit out."""
    last = len(approach.values) - 1 if moves_until is None else moves_until
    top = max(sequence.floor for sequence in sequences)
    if top == 0:
        envelope = _envelope(approach, sequences, last)
        # A sequence that is behind, and falls more slowly, will lead in the end.
        falls = [envelope.tendency, *(sequence.tendency for sequence in sequences if _gains_on(sequence, envelope))]
        return replace(envelope, tendency=max(filter(None, falls), key=_slowness) if all(falls) else None)
    near_the_top = (sequence for sequence in sequences if sequence.floor >= top * (1 - _WANTED))
    steady = min(near_the_top, key=lambda sequence: sequence.tendency.error if sequence.tendency else math.inf)
    envelope = _envelope(approach, sequences, min(last, max(steady.steps)))
    if envelope.tendency and envelope.tendency.value > _AHEAD * top:
        return envelope
    # A sequence that is still ahead may end above the steady one, unless it is seen to end lower.
    if moves_until is None and all(sequence.tendency for sequence in sequences if _ends_ahead(sequence, steady)):
        return replace(envelope, tendency=steady.tendency)
    if envelope.floor * _AHEAD >= top:
        return envelope
    # The highest ratio has not settled. If it is already near the steady one, that is worth giving as a lower bound.
    if steady.tendency and envelope.measurements[-1].low <= (1 + _WIDEST) * top:
        return replace(envelope, tendency=replace(steady.tendency, is_lower_bound=True))
    return replace(envelope, tendency=None)


def _ends_ahead(sequence: RatioSequence, steady: RatioSequence) -> bool:
    """Whether a sequence, at its last step, is ahead both of the steady one and of where that is heading."""
    last = max(sequence.steps, default=None)
    return last is not None and sequence.lows[last] > _AHEAD * max(steady.lows.get(last, 0), steady.floor)


def _gains_on(sequence: RatioSequence, envelope: RatioSequence) -> bool:
    """Whether a sequence fell by less than the envelope did, on the last step that both made."""
    match [step for step in sequence.steps if step in envelope.steps]:
        case [*_, before, after]:
            return sequence.lows[after] * envelope.lows[before] > _AHEAD * envelope.lows[after] * sequence.lows[before]
    return False


def _slowness(tendency: Tendency) -> tuple[float, float, float]:
    """An order in which a positive limit comes last, and a fall like a power after a geometric one."""
    return tendency.value, 1 / tendency.power if tendency.power else 0, tendency.rate or 0


def _has_a_passing_peak(sequences: Sequence[RatioSequence], worst: RatioSequence) -> bool:
    """Whether some case rose steeply into the lead, to far above the limit.

    Such a case suits one step alone. The one that suits a later step may lie beyond the reach of the search, as
    x = 1/2^t does, and then the fall is only that of the cases that were found.
    """
    for step in worst.steps:
        leader = _leader(sequences, step)
        if leader and leader.lows[step] > 2 * max(leader.lows.get(step - 1, math.inf), worst.floor):
            return True
    return False
