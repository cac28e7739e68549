"""The search for boxes of λ that settle a statement. Floats find which will do, and only those are certified."""

from contextlib import suppress
from itertools import count
from typing import NamedTuple

from flint import fmpq

from anchorproofs.bounds.boxes import Box, BrokenLine
from anchorproofs.bounds.effort import METER, MINUTE
from anchorproofs.errors import Imprecise, InputError, OverBudget, Undefined
from anchorproofs.estimates.broken_lines import Hinges
from anchorproofs.estimates.floats import may_fail
from anchorproofs.evaluation.boxes import BoxEvaluator, Mean, Shared
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.walks import walk
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import rational
from anchorproofs.verdicts.boxes import JudgedBox, OverLam
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import readings_in

_FEWEST_CELLS, _MOST_CELLS = 16, 1024
# A proof is sought only where the sides are this far apart, and with no narrower box. The effort divides both.
_MARGIN, _NARROWEST = 1e-5, 1e-4
# The work in floats and in certificates that a proof may take, at an effort of 1.
_PLANNING, _CERTIFYING = 2_500, 15_000


class _Open(NamedTuple):
    """A box that is not settled, and the cells of the mesh to try on it."""

    box: Box
    cells: int = _FEWEST_CELLS


class _Planned(NamedTuple):
    """A box with the lines that floats expect to show this truth."""

    tried: _Open
    lines: dict[Mean, BrokenLine]
    truth: bool


class _Guess(BoxEvaluator):
    """What certificates will probably show on a box. It proposes a line for each mean that is not `left_out`."""

    def __init__(self, shared: Shared, tried: _Open) -> None:
        super().__init__(shared, tried.box, {})
        self.cells, self.left_out = tried.cells, set[Mean]()
        self.proposed: dict[Mean, BrokenLine] = {}
        self._hinges: dict[tuple[fmpq, ...], Hinges] = {}

    def without(self, means: set[Mean]) -> "_Guess":
        other = _Guess(self.shared, _Open(self.box, self.cells))
        other.left_out, other._hinges = self.left_out | means, self._hinges
        return other

    def _hinges_for(self, function: Piecewise) -> Hinges:
        breaks = tuple(function.breaks)
        if breaks not in self._hinges:
            self._hinges[breaks] = Hinges(self.engine.functionals, self.rule, self.box, self.cells, breaks)
        return self._hinges[breaks]

    def centre(self, body: Node) -> fmpq:
        function, (low, high) = self.function_of(body), self.engine.functionals.population.support
        if low < high:
            with may_fail():
                return fmpq(round(self._hinges_for(function).mean(function) * 2**16), 2**16)
        return fmpq(0)

    def greatest(self, mean: Mean, function: Piecewise) -> fmpq | None:
        if mean not in self.left_out:
            with may_fail():
                self.proposed[mean], bound = self._hinges_for(function).proposal(function)
                return rational(bound + 2.0**-22) + max(function.centred()[1])
        return None


class _AtTheLimit(BoxEvaluator):
    """The means as λ → 1, where O tends to theta, each off by the `margin`."""

    margin = _MARGIN

    def centre(self, body: Node) -> fmpq:
        return self.function_of(body).at(self.engine.chain(self.box.low).fixed_point).middle

    def greatest(self, mean: Mean, function: Piecewise) -> fmpq:
        return function.at(self.engine.chain(self.box.low).fixed_point).high + rational(self.margin)


class Splitting:
    """A `whole` box of λ, cut into boxes that are `judged`, `planned` in floats, still `open`, or given up.

    No box is cut that is as narrow as `narrowest`. `fault` says why the statement had no value on some box.
    """

    def __init__(self, question: OverLam, whole: Box, narrowest: fmpq) -> None:
        self.question, self.narrowest = question, narrowest
        self.open, self.given_up = [_Open(whole)], list[Box]()
        self.planned: list[_Planned] = []
        self.judged: list[JudgedBox] = []
        self.fault: str | None = None

    def has_more_open_than(self, width: fmpq) -> bool:
        """Whether more than this width is unsettled, and some of it can still be worked on."""
        boxes = (*self.given_up, *(box for box, _ in self.open))
        return bool(self.open) and (not width or sum(box.width for box in boxes) > width)

    @property
    def least_work(self) -> float:
        """About the least that the planned certificates take. Each knot meets each break of the population's CDF."""
        knots = sum(len(line.knots) for plan in self.planned for line in plan.lines.values())
        return knots and 0.04 * knots * len(self.question.shared.evaluator.engine.functionals.coarse_cdf.breaks)

    def plan_the_widest(self) -> None:
        """Try the widest open box in floats. If they do not settle it, refine its mesh or cut it in two."""
        METER.add(1)
        tried = max(self.open, key=lambda one: one.box.width)
        box, cells = tried
        guess = _Guess(self.question.shared, tried)
        truth = self._truth(guess)
        if truth is not None:
            self.planned.append(_Planned(tried, self._fewest_lines(guess, truth), truth))
        elif isinstance(guess.fault, Undefined) and not guess.gaps:
            self.given_up.append(box)
            self.fault = str(guess.fault)
        else:
            at_one_lam = _Guess(self.question.shared, _Open(Box(box.middle, box.middle), cells))
            self._truth(at_one_lam)
            self._reopen(tried, is_too_coarse=bool(guess.proposed) and _owes_much_to_the_mesh(guess, at_one_lam))
        self.open.remove(tried)

    def _truth(self, guess: _Guess) -> bool | None:
        """The answer in floats. They give up quietly on a mean when the budget ends, so that is raised here."""
        refusals, truth = METER.refusals, self.question.truth(guess)
        if METER.refusals > refusals:
            raise OverBudget("the budget ended in the search for boxes")
        return truth

    def _fewest_lines(self, guess: _Guess, truth: bool) -> dict[Mean, BrokenLine]:
        """The lines, less those that the answer does not need. Most statements need one side of each mean."""
        for mean in list(guess.proposed):
            fewer = guess.without({mean})
            if self._truth(fewer) == truth:
                guess = fewer
        return guess.proposed

    def _reopen(self, tried: _Open, *, is_too_coarse: bool) -> None:
        box, cells = tried
        if is_too_coarse and cells < _MOST_CELLS:
            self.open.append(_Open(box, 2 * cells))
        elif box.width > self.narrowest:
            cut = _short_decimal(box)
            self.open += [_Open(Box(box.low, cut), cells), _Open(Box(cut, box.high), cells)]
        else:
            self.given_up.append(box)

    def certify(self) -> None:
        """Judge the planned boxes, from the widest down. One on which the floats were wrong is open again."""
        self.planned.sort(key=lambda plan: plan.tried.box.width)
        while self.planned:
            tried, lines, _ = self.planned.pop()
            if judged := self.question.judge(tried.box, lines):
                self.judged.append(judged)
            else:
                self._reopen(tried, is_too_coarse=True)


def _owes_much_to_the_mesh(guess: _Guess, at_one_lam: _Guess) -> bool:
    """Whether much of what leaves a box open would remain if it held a single λ."""
    if guess.fault:
        return type(at_one_lam.fault) is Imprecise
    pairs = zip(guess.gaps, at_one_lam.gaps, strict=False)
    return any(gap.low <= 0 <= gap.high and 5 * rest.width > 2 * gap.width for gap, rest in pairs)


def _short_decimal(box: Box) -> fmpq:
    """The shortest decimal near the middle of a box."""
    decimals = (fmpq((box.middle * 10**digits).round(), 10**digits) for digits in count(1))
    return next(decimal for decimal in decimals if 6 * abs(decimal - box.middle) <= box.width)


def split(question: OverLam, width: fmpq, effort: float) -> Splitting:
    """Settle all of the range but this `width`, or as much as the budget allows."""
    splitting = Splitting(question, question.range, width / 64)
    with METER.limited(MINUTE * effort), suppress(OverBudget):
        while splitting.has_more_open_than(width):
            with METER.limited(METER.left / 3), suppress(OverBudget):
                while splitting.has_more_open_than(width):
                    splitting.plan_the_widest()
            if not splitting.planned:
                break
            splitting.certify()
        # A stretch with no change of truth across it may be open only because the width allowed that.
        stretches = question.split(splitting.judged)
        for k, (box, truth) in enumerate(stretches):
            beside = {truth for _, truth in stretches[max(k - 1, 0) : k + 2] if truth is not None}
            if truth is None and len(beside) == 1:
                splitting.judged += _throughout(question, box, beside.pop(), effort)[0]
    return splitting


def try_boxes(evidence: Evidence, effort: float) -> None:
    """Prove the conjecture on boxes, or refute it in a case from one, if they take it and it has a margin."""
    conjecture = evidence.conjecture
    if conjecture.domain.family or not (isinstance(conjecture.statement, Node) and _reads_o(conjecture.statement)):
        return
    findings = (finding for judged in (evidence.judged | evidence.measured).values() for finding in judged.findings)
    readings = (reading for reading in readings_in(findings) if _reads_o(*reading.trees))
    if any(reading.gap.magnitude <= rational(_MARGIN / effort) * reading.size for reading in readings):
        return
    with METER.limited(_CERTIFYING * effort), suppress(InputError, Imprecise):
        question = OverLam(conjecture)
        boxes, false = _throughout(question, question.range, True, effort)
        if boxes:
            evidence.accept_boxes(boxes)
        elif false:
            evidence.judge(question.case_at(_short_decimal(false) if false.width else false.low))


def _reads_o(*trees: Node) -> bool:
    return any(builtin_name(node) in ("O", "distortion") for tree in trees for node in walk(tree))


def _throughout(question: OverLam, whole: Box, truth: bool, effort: float) -> tuple[list[JudgedBox], Box | None]:
    """Boxes that show this truth on the whole box, or none. With them comes any box that seems to have the other."""
    narrowest = rational(_NARROWEST / effort)
    if whole.high == 1:
        limit = _AtTheLimit(question.shared, Box(max(1 - narrowest, whole.low), whole.high), {})
        limit.margin = _MARGIN / effort
        if question.truth(limit) is None:
            return [], None
    splitting, budget = Splitting(question, whole, narrowest), _PLANNING * effort
    with suppress(OverBudget):
        while splitting.open and not splitting.given_up:
            end = METER.spent + budget
            with METER.limited(budget):
                while splitting.open and not splitting.given_up:
                    splitting.plan_the_widest()
                    if splitting.planned and splitting.planned[-1].truth != truth:
                        return [], splitting.planned[-1].tried.box
            budget = end - METER.spent
            if splitting.given_up or splitting.least_work > METER.left:
                return [], None
            splitting.certify()
        if not splitting.given_up and all(judged.truth == truth for judged in splitting.judged):
            return splitting.judged, None
    return [], None
