"""The cases that no optimiser chose: the prover's counterexample, Hypothesis's, corners, and those at a landmark."""

import math
from collections import deque
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import chain, count, cycle, islice, product

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.populations import Population
from anchorproofs.chains.trees import TREE_LANDMARKS
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import LANDMARKS, Case
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.variables import COUNTS, POINTS
from anchorproofs.proof import child
from anchorproofs.search.cases.corners import corners
from anchorproofs.search.cases.parameters import fitted_with_population
from anchorproofs.search.cases.placement import fitted
from anchorproofs.search.cases.reshaping import NO_MARKS, piece_counts, slowest_pace
from anchorproofs.search.cases.scales import own_scale
from anchorproofs.search.cases.screening import FloatReading, SampledError, in_floats, is_worth_screening
from anchorproofs.search.cases.trees import edge_count
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import MOST_UNDECIDED, Evidence, Judged
from anchorproofs.verdicts.readings import Reading, Status, readings_in

# Draws that may be made for each case that is wanted, since some repeat and some miss the assumptions.
_ATTEMPTS = 12
# A share of undecided cases means little in a smaller sample than this.
_FAIR_SAMPLE = 200
_AT_LANDMARKS, _CORNERS = 18, 24
# The cases that are drawn before a proof is sought. A proved statement gets no more.
_AT_A_GLANCE = 56
# Before any case is screened, so many of the closest are certified, and as many at random.
_SAMPLE, _SAMPLE_IF_PROVED = 10, 2
# A proof is cross-checked on so many draws, and on more until they have taken so many units of work.
_FEWEST_IF_PROVED, _WORK_IF_PROVED = 6, 30
# Draws that may miss the assumptions of a proved statement, once it is known that some case meets them.
_MISSES_IF_PROVED = 50
# The examples in one run of Hypothesis. After ten, most are earlier ones with a piece copied, and a third repeat a
# population. But only a long run can find that it has tried every case, as it can if all the variables are whole.
_SHORT_RUN, _LONG_RUN = 8, 200
# The child process wants a limit in seconds. A batch takes milliseconds, and no clock may cut one short.
_NO_DEADLINE = 1e6


class Draws:
    """The random cases of one check, cheapest first. Each call goes on from where the budget stopped the last.

    Where their ratios will not be reported, they are judged `roughly`. If it `screens`, costly cases are read
    `in_floats` first, and most of those that pass by far are not certified. A proof gets only the quick ones.
    """

    def __init__(self, evidence: Evidence, seed: str, *, roughly: bool = False, screens: bool = False) -> None:
        self.evidence, self.seed, self._roughly = evidence, seed, roughly
        self._screens = screens
        self._source: Iterator[Case | None] | None = None
        self._asked_for = 0
        self._waiting: deque[Case] = deque()
        self._costly: list[Case] = []
        self.in_floats: list[FloatReading] = []
        self._sampled_errors: list[SampledError] = []

    def glance(self, work: float) -> None:
        """Judge the cases that may well violate the statement, for about so much work."""
        self._start(_AT_A_GLANCE)
        clear, until = self._clear, METER.spent + work
        for case in [case for case in self._waiting if str(case) not in clear]:
            if self.evidence.violations or METER.spent > until:
                return
            self._judge(case, work)

    def begin(self, most_for_one: float) -> None:
        """Judge cases at a low effort, until enough have counted or one violates the statement."""
        evidence = self.evidence
        self._start()
        self._screen(most_for_one)
        # Cases that a search has already judged do not stand in for random ones.
        chosen = sum(name not in evidence.drawn for name in evidence.judged)
        if self._is_a_cross_check:
            self._judge_until(chosen + min(evidence.wanted, _FEWEST_IF_PROVED), most_for_one)
            self._cross_check(chosen + evidence.wanted, most_for_one)
        else:
            self._judge_until(chosen + evidence.wanted, most_for_one)
        most = min(_AT_LANDMARKS, evidence.wanted) if evidence.is_proved else _AT_LANDMARKS
        at_corners = corners(evidence.domain, self.seed, _CORNERS) if evidence.is_proved else ()
        for case in chain(islice(_at_landmarks(evidence), most), at_corners):
            with METER.limited(most_for_one):
                if not evidence.violations:
                    evidence.judge(case, roughly=self._roughly)

    def finish(self, most_for_one: float) -> None:
        """Judge the cases that were put off, and take more care over those that stayed undecided."""
        evidence = self.evidence
        self._start()
        if self._is_a_cross_check and evidence.met:
            self._judge_undecided_again(_WORK_IF_PROVED)
            return
        self._waiting += self._costly
        self._costly = []
        self._judge_until(evidence.wanted, most_for_one)
        self._judge_undecided_again(most_for_one)
        if evidence.has_too_many_undecided:
            self._waiting += sorted(evidence.screened.values(), key=expense)
        while evidence.has_too_many_undecided and evidence.met < _FAIR_SAMPLE and not self._is_lost(_FAIR_SAMPLE):
            before = evidence.met
            self._judge_until(before + 20, most_for_one)
            self._judge_undecided_again(most_for_one)
            if evidence.met == before:
                break
        self._narrow_the_ties(most_for_one)

    def judge_the_quickest(self, work: float) -> None:
        """Judge the cheapest case, and then the next cheapest for about so much work, each at the least effort."""
        self._start()
        until = METER.spent + work
        for case in self._waiting:
            self.evidence.judge(case, 1, is_drawn=True, roughly=True)
            if METER.spent > until:
                return

    def _start(self, most: float = math.inf) -> None:
        """Judge the prover's counterexample, and draw the cases or the first `most` of them.

        Any that floats find violated go to the front.
        """
        evidence = self.evidence
        if self._source is None:
            # A proof wants few cases, but may need as long as ever to find one that meets a narrow assumption.
            enough = max(evidence.wanted, _FAIR_SAMPLE) if evidence.is_proved else evidence.wanted
            self._source = draws(evidence.domain, self.seed, enough)
            if case := _provers_counterexample(evidence):
                evidence.measure(case, exactly=True)
        more = int(min(evidence.wanted, most)) - self._asked_for
        if more <= 0 or evidence.violations:
            return
        self._asked_for += more
        drawn = self._drawn(more)
        costly = sum(is_worth_screening(evidence.conjecture, case) for case in drawn) if self._screens else 0
        if self.in_floats or costly > 2 * _SAMPLE_IF_PROVED:
            self.in_floats += in_floats(evidence.conjecture, drawn)
        violated = {str(reading.case) for reading in self.in_floats if reading.margin < -1e-6}
        self._waiting = deque(sorted(self._waiting, key=lambda case: (str(case) not in violated, expense(case))))

    @property
    def _clear(self) -> dict[str, FloatReading]:
        """The cases that pass by far in floats and are worth screening, by name."""
        clear = (reading for reading in self.in_floats if reading.passes_by_far(self._sampled_errors))
        return {str(one.case): one for one in clear if is_worth_screening(self.evidence.conjecture, one.case)}

    @property
    def _sample_size(self) -> int:
        return _SAMPLE_IF_PROVED if self.evidence.is_proved else _SAMPLE

    @property
    def _is_a_cross_check(self) -> bool:
        return self._screens and self.evidence.is_proved

    def _cross_check(self, wanted: int, most_for_one: float) -> None:
        """Judge the quick ones among the other cases. Where only they can give a bound's typical ratio, judge all."""
        evidence = self.evidence
        is_bound = any(reading.is_inequality for reading in readings_in(evidence.findings))
        if is_bound and not (self._roughly or self.in_floats):
            waiting = sum(str(case) not in evidence.judged for case in self._waiting)
            self._judge_until(max(wanted, evidence.met + waiting), most_for_one)
        else:
            self._judge_until(wanted, most_for_one, until=METER.spent + _WORK_IF_PROVED)

    def _screen(self, most_for_one: float) -> None:
        """Certify the closest cases and a sample, and set aside the rest of those that pass by far."""
        evidence, size = self.evidence, self._sample_size
        if any(reading.margin < -1e-6 for reading in self.in_floats):
            self.glance(_WORK_IF_PROVED if evidence.is_proved else most_for_one)
        clear = list(self._clear.values())
        if len(clear) <= 2 * size:
            return
        closest = sorted(clear[size:], key=lambda reading: reading.margin)[:size]
        self._sampled_errors = [*self._errors_in(closest, most_for_one), *self._errors_in(clear[:size], most_for_one)]
        if not any(reading.is_modelled(self._sampled_errors) for reading in clear):
            self.in_floats = []
        evidence.screened = {name: one.case for name, one in self._clear.items() if name not in evidence.judged}
        self._waiting = deque(case for case in self._waiting if str(case) not in evidence.screened)

    def _errors_in(self, sample: list[FloatReading], most_for_one: float) -> list[SampledError]:
        """The float model's errors in these cases. They are infinite unless most of the cases can be enclosed."""
        errors, unknown = [], [SampledError(math.inf, math.inf)]
        for reading in sample:
            if self.evidence.violations:
                return unknown
            share = reading.error_against(self._judge(reading.case, most_for_one))
            if share is not None:
                errors.append(SampledError(share, float(reading.scale.max())))
        return errors if 2 * len(errors) > self._sample_size else unknown

    def _judge(self, case: Case, most: float) -> Judged:
        with METER.limited(most):
            return self.evidence.judge(case, 1 if self._is_hard else 2, is_drawn=True, roughly=self._roughly)

    def _judge_until(self, wanted: int, most_for_one: float, until: float = math.inf) -> None:
        evidence = self.evidence
        while evidence.met < wanted and not evidence.violations and (self._waiting or self._refill(wanted)):
            if METER.left < most_for_one / 20 or METER.spent > until:
                break
            case = self._waiting.popleft()
            if not self._judge(case, most_for_one).efforts:
                self._costly.append(case)
        left = [case for case in (*self._waiting, *self._costly) if str(case) not in evidence.judged]
        evidence.unread = min(sum(str(case) not in evidence.screened for case in left), max(wanted - evidence.met, 0))

    @property
    def _is_hard(self) -> bool:
        """Whether so many cases stay undecided that higher efforts should wait."""
        return self.evidence.statuses[Status.UNDECIDED] > MOST_UNDECIDED * _FAIR_SAMPLE

    def _refill(self, wanted: int) -> list[Case]:
        """Draw the cases that are still wanted."""
        return self._drawn(wanted - self.evidence.met - len(self.evidence.screened))

    def _drawn(self, count: int) -> list[Case]:
        """So many new cases, or a thousand at the most, in the order of drawing. They wait to be judged."""
        assert self._source
        cases: list[Case] = []
        for case in self._source if count > 0 else ():
            if case:
                cases.append(case)
            else:
                self.evidence.statuses[Status.SKIPPED] += 1
            if len(cases) >= min(count, 1_000) or METER.left < 1 or self._has_missed_enough(cases):
                break
        self._waiting += sorted(cases, key=expense)
        return cases

    def _has_missed_enough(self, cases: list[Case]) -> bool:
        """Whether to give up on the narrow assumptions of a proved statement."""
        evidence = self.evidence
        is_met = bool(cases or evidence.met) or not evidence.proof.may_be_vacuous
        return self._is_a_cross_check and is_met and evidence.statuses[Status.SKIPPED] > _MISSES_IF_PROVED

    def _judge_undecided_again(self, most_for_one: float) -> None:
        """Spend every effort on the cases that may hide a violation, and on as many others as the verdict needs."""
        evidence, start = self.evidence, METER.spent
        clear = self._clear if evidence.screened else {}
        pending = [judged for judged in evidence.judged.values() if judged.status == Status.UNDECIDED]
        for judged in sorted(pending, key=lambda judged: (not _may_be_violated(judged), expense(judged.case))):
            is_needed = evidence.has_too_many_undecided and not (evidence.is_proved or self._is_lost(evidence.met))
            if is_needed and str(judged.case) in evidence.ties:
                continue
            worth = most_for_one * (0.1 if self._screens and not _may_be_violated(judged) else 2)
            if evidence.violations or not (is_needed or METER.spent < start + worth):
                return
            if is_needed or str(judged.case) not in clear:
                with METER.limited(most_for_one):
                    evidence.judge(judged.case)

    def _narrow_the_ties(self, work: float) -> None:
        """Give a second effort to the ties that have had one, for about so much work. It may show a violation."""
        evidence, until = self.evidence, METER.spent + work
        for judged in sorted(evidence.ties.values(), key=lambda judged: expense(judged.case)):
            if evidence.violations or METER.spent > until:
                return
            with METER.limited(work):
                evidence.judge(judged.case, 2)

    def _is_lost(self, sample: int) -> bool:
        """Whether too many cases stay undecided at every effort, so that only a refutation can change the verdict."""
        tried = sum(judged.efforts > 2 and not judged.is_tied for judged in self.evidence.undecided_cases)
        return tried > MOST_UNDECIDED * max(sample, _FAIR_SAMPLE)


def draws(domain: Domain, seed: str, wanted: int) -> Iterator[Case | None]:
    """Distinct cases of the domain, with None for each draw that could not be brought to meet the assumptions."""
    raw = iter([Case()]) if domain.is_single else _from_hypothesis(domain, seed)
    seen: set[str] = set()
    for drawn in islice(raw, max(wanted, 50) * _ATTEMPTS):
        case = fitted_with_population(domain, drawn, nearest=False)
        name = str(case or drawn)
        if name not in seen:
            seen.add(name)
            yield case


def _from_hypothesis(domain: Domain, seed: str) -> Iterator[Case]:
    """Examples of the strategy for the domain's cases, until it has no more. They need not meet its assumptions."""
    # A fixed population may be a whole survey, so only its marks are sent to the child.
    fixed = domain.source if isinstance(domain.source, Population) and domain.has_population else None
    marks = NO_MARKS.including(fixed) if fixed else NO_MARKS
    scales = tuple((name, own_scale(domain, name)) for name in domain.own)
    is_finite = not domain.family and all(name in domain.counts for name in domain.free)
    size = _LONG_RUN if is_finite else _SHORT_RUN
    for number in count():
        batch = _batch(
            f"{seed} {number}", size, domain.family, tuple(domain.free), scales, marks, edge_count(domain.source)
        )
        yield from (replace(case, population=fixed) if fixed else case for case in batch)
        if len(batch) < size:
            return


# The parts, steps and mutants of a claim share its seed, and often its variables.
@lru_cache(maxsize=128)
def _batch(seed: str, *arguments: Hashable) -> tuple[Case, ...]:
    module = "anchorproofs.search.cases.generation"
    return tuple(child.call(module, "batch", seed, *arguments, work=math.inf, seconds=_NO_DEADLINE))


def expense(case: Case) -> float:
    """A case's rough cost. Two atoms have closed forms, a Beta needs a model, and a chain is slow near lam = 1."""
    size = sum(atoms + blocks + 4 * betas for atoms, blocks, betas in piece_counts(case))
    rounds = max((float(case.numbers[name]) for name in COUNTS if name in case.numbers), default=0)
    return max(size - 1, 1) * (1 + rounds / 8) * (2 if slowest_pace(case) < 0.02 else 1)


def _may_be_violated(judged: Judged) -> bool:
    return any(isinstance(finding, Reading) and finding.may_be_violated for finding in judged.findings)


def _provers_counterexample(evidence: Evidence) -> Case | None:
    domain = evidence.domain
    if not (evidence.proof.status == "refuted" or evidence.proof.seems_false) or domain.family:
        return None
    with suppress(InputError):
        return domain.completed(Case.of(None, evidence.proof.values, domain.variables))
    return None


def _at_landmarks(evidence: Evidence) -> Iterator[Case]:
    """Cases so far, with one point or every point moved to theta, to the median or to the mean."""
    domain = evidence.domain
    points = [name for name in domain.free if name in POINTS or (name in domain.own and not domain.is_on_a_tree)]
    landmarks = TREE_LANDMARKS if domain.is_on_a_tree else LANDMARKS
    if not points or not domain.has_population or not isinstance(evidence.conjecture.statement, Node):
        return
    groups = [[name] for name in points]
    if len(points) > 1:
        groups.append(points)
    cases = [judged.case for judged in evidence.judged.values() if judged.status >= Status.TIGHT]
    if evidence.is_proved:
        cases = sorted(cases, key=expense)[: len(cases) // 2 + 1]
    spread = cases[:: max(len(cases) // _AT_LANDMARKS, 1)] * _AT_LANDMARKS
    for case, (group, landmark) in zip(spread[: 2 * _AT_LANDMARKS], cycle(product(groups, landmarks))):
        if moved := fitted(domain, case.placed(**dict.fromkeys(group, landmark))):
            yield moved
