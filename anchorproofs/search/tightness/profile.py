"""All that is said of how tight a bound is: its supremum, its limits, and how it does on everyday cases.

The supremum of the ratio of the sides is taken over every case that is known, the plain ones among them. If that case
is degenerate, the tightest one that is not stands beside it.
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
from anchorproofs.search.cases.corners import paper_cases, plain_cases
from anchorproofs.search.cases.draws import expense
from anchorproofs.search.cases.placement import all_fitted, fitted
from anchorproofs.search.cases.screening import FloatReading, by_ratio
from anchorproofs.search.tightness.asymptotics import RatioSequence, in_the_limit
from anchorproofs.search.tightness.limits import approaches
from anchorproofs.search.tightness.plots import Series, plots
from anchorproofs.search.tightness.ratios import (
    Measurement,
    RatioCache,
    is_attained,
    is_known_to,
    least_ratio,
    ratio_of,
    ratio_range,
)
from anchorproofs.search.worst.coincidences import Coincidence, Degeneracy, clear_of
from anchorproofs.search.worst.optimiser import Polish
from anchorproofs.search.worst.simplify import complexity, fewer_pieces, simplified
from anchorproofs.search.worst.target import Target
from anchorproofs.search.worst.tightest import Tightest, tightest_within
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.families import belongs
from anchorproofs.verdicts.readings import Reading, Status

# Two cases are equally tight if their ratios differ by no more than this share.
_TIE = 2e-5
# The share of its ratio that a witness may give up to be plain, if it has a number of so many digits.
_SLACK_BY_DIGITS = {3: _TIE, 7: 1e-4}
# A longer search finds a better supremum. It adds little to the rest.
_MOST_BUDGET = 1_000
# So many equally tight cases are compared for how degenerate they are.
_COMPARED = 40
# So many of the random cases may stand for the middle one.
_MIDDLE_CASES = 7
# The stage under which a record keeps the supremum, and the tightest case that is not degenerate.
_PEAKS = "supremum"


@dataclass(frozen=True)
class Peak:
    """A tightest case, the `limit` in which the sides become equal if there is one, and why the case is degenerate."""

    case: Case
    reading: Reading
    limit: str | None = None
    degenerate: tuple[str, ...] = ()


@dataclass(frozen=True)
class Profile:
    """How tight one bound is."""

    supremum: Peak
    # The tightest case that is not degenerate, if the supremum's is.
    apart: Peak | None
    # The ratios on the way to each limit, with the reasons for which the last case there is degenerate.
    limits: list[tuple[RatioSequence, tuple[str, ...]]]
    # The trivial equalities that the plots keep clear of.
    avoided: list[str]
    # The bound on the paper's populations.
    named: list[Measurement]
    plots: list[Series]
    # Whether the prover has shown that no case is tighter than the supremum's.
    is_proved: bool = False
    # The comparison that is described, if the statement has several.
    comparison: str | None = None


def profile(
    target: Target, tightest: Tightest, examples: Sequence[Population], budget: float, *, plotted: bool
) -> Profile | None:
    """Describe a bound, from the search's tightest case on. A violation is left in the evidence.

    The steps: look for tighter cases, with the `examples` among them; follow the worst case to each limit; read the
    paper's populations; plot; and choose the supremum from all that those have measured.
    """
    profiler = _Profiler(target, tightest, min(budget, _MOST_BUDGET))
    ratios, degeneracy = profiler.ratios, profiler.degeneracy
    profiler.look_for_tighter_cases(examples)

    # Before the first round there is nothing to follow to a limit, or to plot.
    no_rounds = [place for place in (*degeneracy.trivial, *degeneracy.idle) if not place.is_continuous]
    after_a_round, clear = clear_of(target, no_rounds), clear_of(target, no_rounds + degeneracy.trivial)
    known = [] if target.is_settled() else ratios.ranked()
    if not known:
        return None
    tight_cases = [tightest.case, *target.ranked(clear)[:2]]
    limits, named, series = [], [], []
    if any(measurement.low > 0 for measurement in known):
        limits = profiler.follow_to_the_limits(after_a_round, known, tight_cases)
        named = profiler.read_the_papers_populations(clear)
    if plotted:
        starts = tight_cases[:2] + [sequence.measurements[0].case for sequence, _ in limits if sequence.steps]
        series = plots(ratios, clear, starts, [case for case, _ in named], profiler.budget)

    supremum, apart = profiler.supremum()
    target.note(_PEAKS, (peak.case for peak in (supremum, apart) if peak))
    avoided, is_proved = as_found(tightest).avoided, _is_proved_supremum(target, supremum)
    return Profile(supremum, apart, limits, avoided, named, series, is_proved, _comparison(target))


def as_found(tightest: Tightest) -> Profile:
    """The profile of the search's own tightest case, where only a verdict was wanted."""
    avoided = [place.words for place in tightest.trivial if place.is_continuous]
    return Profile(Peak(tightest.case, tightest.reading, tightest.limit), None, [], avoided, [], [])


def typical(target: Target, in_floats: Sequence[FloatReading], budget: float) -> float | None:
    """The median ratio over the random cases, each at its least. A side that is always 0 gives no ratio.

    If not all were certified, floats say which is the middle one, and its ratio is then certified.
    """
    ratios, drawn = RatioCache(target), []
    if any(str(reading.case) not in target.evidence.judged for reading in in_floats):
        return _middle_ratio(ratios, by_ratio(in_floats, target.clause))
    for name, judged in target.evidence.judged.items():
        reading = judged.reading(target.clause)
        if name in target.evidence.drawn and reading and ratio_range(reading):
            drawn.append(Measurement(judged.case, reading))
    if not any(draw.high for draw in drawn):
        return None
    least, most = statistics.median(draw.low for draw in drawn), statistics.median(draw.high for draw in drawn)

    lows = []
    with METER.limited(min(budget, _MOST_BUDGET) / 2):
        for draw in sorted(drawn, key=lambda draw: expense(draw.case)):
            # Only a wide ratio that may lie on either side of the median is worth more work. It may stay unknown.
            if draw.low <= most and least <= draw.high and draw.low < 0.98 * draw.high:
                narrowed = ratios.measure(draw.case, 0.02) or draw
                if low := max(draw.low, narrowed.reading.ratio or 0):
                    lows.append(low)
            else:
                lows.append(draw.low)
    return statistics.median(lows) if lows else None


def _middle_ratio(ratios: RatioCache, ranked: Sequence[Case]) -> float | None:
    """The certified ratio of the middle case. If its enclosure stays wide, its nearest neighbours are tried."""
    lows = []
    for place in sorted(range(len(ranked)), key=lambda place: abs(place - len(ranked) // 2))[:_MIDDLE_CASES]:
        measured = ratios.measure(ranked[place], 0.02, work=_MOST_BUDGET / 4)
        if measured and is_known_to(measured.reading, 0.02):
            return measured.low
        if measured and measured.low:
            lows.append(measured.low)
    return max(lows, default=None)


class _Profiler:
    """The steps of `profile`. Each leaves what it measures in `ratios`, for the last to choose from."""

    def __init__(self, target: Target, tightest: Tightest, budget: float) -> None:
        self.target, self.tightest, self.budget, self.domain = target, tightest, budget, target.evidence.domain
        self.ratios, self.degeneracy = RatioCache(target), Degeneracy(target, tightest.trivial)
        # The cases that are on the way to a limit in which the sides become equal.
        self._toward_equality: list[Peak | Tightest] = [tightest] if tightest.limit else []
        self._recalled = target.recall(_PEAKS) or []

    def look_for_tighter_cases(self, examples: Sequence[Population]) -> None:
        """Try where the search did not go: at trivial equalities, at plain cases, and clear of all degenerate ones."""
        case, reading, budget = self.tightest.case, self.tightest.reading, self.budget
        with METER.limited(budget):
            for coincidence in self.degeneracy.trivial:
                self._try_at(coincidence)
        for peak in self._recalled:
            with METER.limited(4 * budget):
                measured = self.ratios.measure(peak, 1e-7)
                if not measured or measured.reading.status == Status.UNDECIDED:
                    self.target.evidence.judge(peak)
        if not (is_attained(reading) or self._recalled):
            self._try_other_populations(examples)
        is_degenerate = bool(self.degeneracy.reasons(case, reading))
        if (is_degenerate or not is_attained(reading)) and not self._recalled:
            with METER.limited(min(2 * budget, METER.left / 4)):
                self._try_plain_cases()
        if is_degenerate:
            with METER.limited(min(3 * budget, METER.left / 2)):
                apart = tightest_within(self.target, clear_of(self.target, self.degeneracy.places), budget / 2)
            if apart and apart.limit:
                self._toward_equality.append(apart)

    def _try_at(self, coincidence: Coincidence) -> None:
        """Measure a case at a coincidence. If an assumption such as x < y leaves it out, measure cases ever closer."""
        tightest = self.tightest.case
        for start in (tightest, *self.target.ranked(self.domain)[:4]):
            case = fitted(self.domain, coincidence.force(start))
            measured = self.ratios.measure(case, _TIE) if case and coincidence.is_at(case) else None
            if measured and measured.reading.size:
                return
        if coincidence.pair:
            first, second = coincidence.pair
            for case in all_fitted(self.domain, _ever_closer(tightest, first, second)):
                measured = self.ratios.measure(case, _TIE)
                if measured and (measured.reading.ratio or 0) > 0.99:
                    self._toward_equality.append(Peak(*measured, limit=f"{second} → {first}"))

    def _try_other_populations(self, examples: Sequence[Population]) -> None:
        """A search may creep toward a limit, and pass by a plain population that attains the bound."""
        tightest, family = self.tightest.case, self.domain.family
        with METER.limited(self.budget / 4):
            for case in filter(None, islice(fewer_pieces(self.domain, tightest), 8)):
                self.ratios.measure(case, 0.01)
        for population in examples:
            if family and belongs(population, family):
                with METER.limited(4 * self.budget):
                    if example := fitted(self.domain, replace(tightest, population=population)):
                        self.target.evidence.judge(example)

    def _try_plain_cases(self) -> None:
        """Read the plain cases, until one attains the bound in earnest. If one beats the search, search on from it."""
        best = Measurement(self.tightest.case, self.tightest.reading)
        for case in plain_cases(self.domain, self.tightest.case):
            with METER.limited(METER.left / 6):
                plain = self.ratios.measure(case, 0.2)
                if plain and plain.high > (best.reading.ratio or 0):
                    plain = self.ratios.measure(case, 0.002)
            if self.target.is_settled():
                return
            if plain and is_attained(plain.reading) and not self.degeneracy.reasons(*plain):
                return
            if plain and plain.reading.score > best.reading.score:
                best = plain
        if not _is_as_tight(self.tightest.reading, best.reading) and not is_attained(best.reading):
            self.ratios.measure(Polish(self.target, self.domain).climb(best.case, self.budget / 4).case, 0.002)

    def follow_to_the_limits(
        self, domain: Domain, known: Sequence[Measurement], tight_cases: Sequence[Case]
    ) -> list[tuple[RatioSequence, tuple[str, ...]]]:
        """The worst ratios on the way to each limit, and why the last case there is degenerate."""
        degeneracy, limits = self.degeneracy, []
        tied = (rival for rival in known[:_COMPARED] if _is_as_tight(rival.reading, known[0].reading))
        highest = next((rival for rival in tied if not degeneracy.reasons(*rival)), known[0]).case
        # The worst case in a limit may be a degenerate one.
        forced = [place.force(highest) for place in (*degeneracy.trivial, *degeneracy.idle) if place.is_continuous]
        for approach in approaches(self.domain, self.target.tree):
            with METER.limited(min(3 * self.budget, METER.left * 0.6)):
                worst = in_the_limit(self.ratios, domain, approach, [highest, *tight_cases, *forced], self.budget / 2)
            if worst:
                limits.append((worst, degeneracy.reasons(*worst.measurements[-1]) if worst.steps else ()))
                if worst.tendency and worst.tendency.fraction == 1 and worst.measurements[0].high < 1:
                    self._toward_equality.append(Peak(*worst.measurements[-1], limit=approach.words))
        return limits

    def read_the_papers_populations(self, domain: Domain) -> list[Measurement]:
        measurements = []
        for case in paper_cases(domain, self.tightest.case):
            measured = self.ratios.measure(case, 0.005, work=2 * self.budget)
            if measured and ratio_range(measured.reading):
                measurements.append(measured)
        return measurements

    def supremum(self) -> tuple[Peak, Peak | None]:
        """The tightest case of all, and if that is degenerate, the tightest that is not."""
        with METER.limited(2 * self.budget):
            ranked = self._candidates()
            top = ranked[0]
            genuine = next((rival for rival in ranked if not self.degeneracy.reasons(*rival)), None)
            if genuine and _is_as_tight(genuine.reading, top.reading):
                return self._peak(genuine, ranked), None
            supremum, apart = self._peak(top, ranked), self._peak(genuine, ranked) if genuine else None
        if apart and not supremum.limit and not is_attained(supremum.reading):
            supremum = replace(supremum, limit=apart.limit)
        return supremum, apart if supremum.degenerate else None

    def _candidates(self) -> list[Measurement]:
        """The known cases, tightest first, once the leaders have been measured closely."""
        for case, _ in self.ratios.ranked()[:3]:
            self.ratios.measure(case, 0.002, work=METER.left / 4)
        ranked = self.ratios.ranked()
        if METER.left > self.budget / 4:
            return ranked
        # Asking why a case is degenerate is work that cannot be refused, so with little budget left few are asked.
        return ranked[:2] + [rival for rival in ranked[2:_COMPARED] if _is_as_tight(rival.reading, ranked[0].reading)]

    def _peak(self, best: Measurement, ranked: Sequence[Measurement]) -> Peak:
        """A plain case that is as tight as `best`, with the limit that explains it if the sides are not equal."""
        reasons = self.degeneracy.reasons
        is_degenerate = bool(reasons(*best))
        # A limit explains a case only if the two are degenerate alike.
        limits = [] if best.reading.gap == ZERO else self._toward_equality
        limits = [peak for peak in limits if bool(reasons(peak.case, peak.reading)) == is_degenerate]
        explaining = next((peak for peak in limits if _is_as_tight(peak.reading, best.reading)), None)
        case, reading = self._plainest(
            [Measurement(explaining.case, explaining.reading)] if explaining else ranked, best
        )
        if not explaining and not is_attained(reading):
            explaining = max(limits, key=lambda peak: peak.reading.score, default=None)
        limit = explaining.limit if explaining and reading.gap != ZERO else None
        return Peak(case, reading, limit, reasons(case, reading))

    def _plainest(self, known: Sequence[Measurement], best: Measurement) -> Measurement:
        """The least degenerate and plainest case that is as tight as `best`: one that is `known`, then simplified."""
        for rival in filter(None, (self.ratios.measure(case, _TIE, work=0) for case in self._recalled)):
            is_alike = bool(self.degeneracy.reasons(*rival)) == bool(self.degeneracy.reasons(*best))
            if is_alike and _is_as_tight(rival.reading, best.reading, max(_SLACK_BY_DIGITS.values())):
                return rival
        tied = [rival for rival in known if _is_as_tight(rival.reading, best.reading)]
        # An exact equality is worth more than a short one to nine digits.
        tied.sort(key=lambda rival: (bool(rival.reading.gap.magnitude), complexity(rival.case)))
        plainest = min([*tied[:_COMPARED], best], key=lambda rival: len(self.degeneracy.reasons(*rival)))
        most_reasons = len(self.degeneracy.reasons(*plainest))

        def is_kept(slack: float, case: Case) -> bool:
            nonlocal plainest
            estimate = self.target.estimate(case)
            if estimate.value + estimate.error < best.reading.score - slack:
                return False
            rival = self.ratios.measure(case, slack / 4)
            if not rival or rival.reading.status < Status.TIGHT or not _is_as_tight(rival.reading, best.reading, slack):
                return False
            if len(self.degeneracy.reasons(*rival)) <= most_reasons:
                plainest = rival
            return plainest is rival

        for digits, slack in _SLACK_BY_DIGITS.items():
            if re.search(rf"\d{{{digits}}}", str(plainest.case)):
                with METER.limited(self.budget / 2):
                    simplified(self.domain, plainest.case, partial(is_kept, slack), self.budget / 8)
        return plainest


def _ever_closer(case: Case, first: str, second: str) -> Iterator[Case]:
    """The case with the second number ever closer to the first, from the side on which it stands."""
    side = 1 if float(case.numbers[second]) > float(case.numbers[first]) else -1
    for zeros in range(2, 7):
        yield case.changed(**{second: case.numbers[first] + Real.of(Fraction(side, 10**zeros))})


def _is_as_tight(reading: Reading, best: Reading, slack: float = _TIE) -> bool:
    if is_attained(best):
        return is_attained(reading) and bool(reading.size) == bool(best.size)
    if least_ratio(best):
        return least_ratio(reading) >= least_ratio(best) * rational(1 - slack)
    return reading.score >= best.score - slack * abs(1 + best.score)


def _is_proved_supremum(target: Target, peak: Peak) -> bool:
    """Whether the prover shows, in one step, that a proved bound still holds when it is scaled to meet this case."""
    conjecture, ratio = target.evidence.conjecture, ratio_of(peak.reading)
    if not (target.evidence.is_proved and isinstance(conjecture.statement, Compare)) or peak.limit:
        return False
    if ratio is None or not ratio.is_rational or ratio.low >= 1 or ratio.low.q > 1000 or peak.reading.sides[0].low <= 0:
        return False
    left, right = conjecture.statement.args
    small, large = (right, left) if conjecture.statement.op[0] == ">" else (left, right)
    sharper = Compare("<=", (small, Arithmetic("*", (number(fraction(ratio.low)), large))))
    return conjecture.restated(sharper).prove().status == "proved"


def _comparison(target: Target) -> str | None:
    if target.evidence.clauses < 2:
        return None
    return to_text(target.tree) if target.tree else f"comparison {target.clause + 1}"
