"""Cutting a range of λ into boxes, each with broken lines that floats expect to settle a statement on it."""

from bisect import insort_left
from functools import cache
from itertools import count, product
from typing import NamedTuple

from flint import fmpq

from anchorproofs.bounds.boxes import Box, work_at_a_knot
from anchorproofs.bounds.effort import METER
from anchorproofs.errors import Imprecise, OverBudget
from anchorproofs.estimates.broken_lines import Hinges
from anchorproofs.estimates.floats import may_fail
from anchorproofs.evaluation.boxes import BoxEvaluator, Lines, Mean, Shared
from anchorproofs.language.core.tree import Node
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import rational
from anchorproofs.verdicts.boxes import JudgedBox, OverLam

_FEWEST_CELLS, _MOST_CELLS = 16, 1024
# Before a box is given up, it is cut into so many parts, and these meshes are tried at their ends.
_PROBES, _PROBING_CELLS = 32, (64, 256, _MOST_CELLS)


class _Open(NamedTuple):
    """A box that is not settled, and the cells of the mesh to try on it."""

    box: Box
    cells: int = _FEWEST_CELLS


class Planned(NamedTuple):
    """A box with the lines that floats expect to show this truth."""

    tried: _Open
    lines: Lines
    truth: bool


class Guess(BoxEvaluator):
    """What certificates will probably show on a box. It proposes a line for each mean that is not `left_out`."""

    def __init__(self, shared: Shared, box: Box, cells: int) -> None:
        super().__init__(shared, box, {})
        self.cells, self.left_out = cells, set[Mean]()
        self.proposed: Lines = {}
        self._hinges: dict[tuple[fmpq, ...], Hinges] = {}
        self._proposal = cache(lambda function, sign: self.hinges_for(function).proposal(function * sign))

    def without(self, means: set[Mean]) -> "Guess":
        other = Guess(self.shared, self.box, self.cells)
        other.left_out, other._hinges, other._proposal = self.left_out | means, self._hinges, self._proposal
        return other

    def hinges_for(self, function: Piecewise) -> Hinges:
        breaks = tuple(function.breaks)
        if breaks not in self._hinges:
            self._hinges[breaks] = Hinges(self.engine.functionals, self.rule, self.box, self.cells, breaks)
        return self._hinges[breaks]

    def centre(self, body: Node) -> fmpq:
        function, (low, high) = self.function_of(body), self.engine.functionals.population.support
        if low < high:
            with may_fail():
                return fmpq(round(self.hinges_for(function).mean(function) * 2**30), 2**30)
        return fmpq(0)

    def greatest(self, mean: Mean, function: Piecewise) -> fmpq | None:
        self.proposed[mean] = None
        if mean not in self.left_out:
            with may_fail():
                self.proposed[mean], bound = self._proposal(function, mean.sign)
                return rational(bound) + max(function.centred()[1])
        return None


class _AtTheLimit(BoxEvaluator):
    """The means as λ → 1, where O tends to theta. Each is off by a tenth of the box, on the scale of its function."""

    def centre(self, body: Node) -> fmpq:
        return self.function_of(body).at(self.engine.chain(self.box.low).fixed_point).middle

    def greatest(self, mean: Mean, function: Piecewise) -> fmpq:
        chain = self.engine.chain(self.box.low)
        reach = function.restricted(*chain.population.support).range()
        return (function.at(chain.fixed_point) * mean.sign).high + reach.width * self.box.width / 10


class Splitting:
    """A `whole` box of λ, cut into boxes that are `judged`, `planned` in floats, still `open`, or given up.

    The open ones are in rising order of width. `unsettled` is the width of those and of the ones given up.
    No box is cut that is as narrow as `narrowest`. `fault` says why the statement had no value at some λ.
    """

    def __init__(self, question: OverLam, whole: Box, narrowest: fmpq) -> None:
        self.question, self.narrowest, self.unsettled = question, narrowest, whole.width
        self.open, self.given_up, self._lost = [_Open(whole)], list[Box](), fmpq(0)
        self.planned: list[Planned] = []
        self.judged: list[JudgedBox] = []
        self.fault: str | None = None
        self._settles = cache(self._probe)

    def has_more_open_than(self, width: fmpq) -> bool:
        """Whether more than this width is unsettled, and some of it can still be worked on."""
        # Where the width is already out of reach, it holds for the rest.
        allowed = width + self._lost if self._lost > width else width
        return bool(self.open) and (not width or self.unsettled > allowed)

    @property
    def least_work(self) -> float:
        """About the least that the planned certificates take. Each knot meets each break of the population's CDF."""
        knots = sum(len(line.knots) for plan in self.planned for line in plan.lines.values() if line)
        if not knots:
            return 0
        chain = self.question.shared.evaluator.engine.chain(fmpq(0))
        return knots * (0.04 * len(chain.functionals.coarse_cdf.breaks) + work_at_a_knot(chain))

    def plan_the_widest(self) -> None:
        """Try the widest open box in floats. If they do not settle it, refine its mesh or cut it in two."""
        METER.add(1)
        box, cells = tried = self.open[-1]
        guess = Guess(self.question.shared, box, cells)
        truth = self._truth(guess)
        if truth is not None:
            self.planned.append(Planned(tried, self._fewest_lines(guess, truth), truth))
            self.unsettled -= self.open.pop().box.width
            return
        at_one_lam = Guess(self.question.shared, Box(box.middle, box.middle), cells)
        if self._truth(at_one_lam) is None and self._is_hopeless(box):
            self._give_up(self.open.pop().box)
        else:
            self.reopen(self.open.pop(), is_too_coarse=_owes_much_to_the_mesh(guess, at_one_lam))

    def _is_hopeless(self, box: Box) -> bool:
        """Whether floats settle nothing even at single λ across the box, as where the sides are equal or have no value.

        The finest mesh is tried only at the ends and the middle.
        """
        points = [min(box.low + box.width * k / _PROBES, 1 - box.width / 64) for k in range(_PROBES + 1)]
        probes = [*product(_PROBING_CELLS, points[:: _PROBES // 2]), *product(_PROBING_CELLS[:1], points)]
        return not any(self._settles(cells, lam) for cells, lam in probes)

    def is_tight_at(self, lam: fmpq) -> bool:
        """Whether no mesh settles the statement at this one λ, so that no box around it is worth a try."""
        return not any(self._settles(cells, lam) for cells in (_FEWEST_CELLS, *_PROBING_CELLS))

    def _probe(self, cells: int, lam: fmpq) -> bool:
        guess = Guess(self.question.shared, Box(lam, lam), cells)
        truth = self._truth(guess)
        if truth is None and guess.fault:
            self.fault = str(guess.fault)
        return truth is not None

    def _give_up(self, box: Box) -> None:
        self.given_up.append(box)
        self._lost += box.width

    def plan_throughout(self, truth: bool) -> bool:
        """Plan every open box, and tell whether all seem to have this truth. It stops at one that does not."""
        for box in (box for box, _ in self.open if box.high == 1):
            # No boxes will do for a statement that has no margin as λ → 1.
            last = Box(max(1 - self.narrowest, box.low), box.high)
            if self.question.truth(_AtTheLimit(self.question.shared, last, {})) is None:
                return False
        while self.open and not self.given_up:
            self.plan_the_widest()
            if self.planned and self.planned[-1].truth != truth:
                return False
        return not self.given_up

    def _truth(self, guess: Guess) -> bool | None:
        """The answer in floats. They give up quietly on a mean when the budget ends, so that is raised here."""
        refusals, truth = METER.refusals, self.question.truth(guess)
        if METER.refusals > refusals:
            raise OverBudget("the budget ended in the search for boxes")
        return truth

    def _fewest_lines(self, guess: Guess, truth: bool) -> Lines:
        """The lines, less those that the answer does not need. Most statements need one side of each mean."""
        for mean in list(guess.proposed):
            fewer = guess.without({mean})
            if self._truth(fewer) == truth:
                guess = fewer
        return guess.proposed

    def reopen(self, tried: _Open, *, is_too_coarse: bool) -> None:
        """Have a box tried again with a finer mesh, or else in two halves."""
        box, cells = tried
        if is_too_coarse and cells < _MOST_CELLS:
            again = [_Open(box, 2 * cells)]
        elif box.width > self.narrowest:
            cut = short_decimal(box)
            again = [_Open(Box(box.low, cut), cells), _Open(Box(cut, box.high), cells)]
        else:
            self._give_up(box)
            return
        for one in again:
            insort_left(self.open, one, key=lambda one: one.box.width)

    def certify(self) -> None:
        """Judge the planned boxes, from the widest down. One on which the floats were wrong is open again."""
        self.planned.sort(key=lambda plan: plan.tried.box.width)
        while self.planned:
            tried, lines, _ = self.planned.pop()
            if judged := self.question.judge(tried.box, lines):
                self.judged.append(judged)
            else:
                self.unsettled += tried.box.width
                self.reopen(tried, is_too_coarse=True)


def _owes_much_to_the_mesh(guess: Guess, at_one_lam: Guess) -> bool:
    """Whether much of what leaves a box open would remain if it held a single λ."""
    if guess.fault or not guess.proposed:
        return bool(guess.proposed) and type(at_one_lam.fault) is Imprecise
    # A coarse mesh is cheaper to refine than a box is to cut.
    share = 8 if guess.cells < 64 else 3
    pairs = zip(guess.gaps, at_one_lam.gaps, strict=False)
    return any(gap.low <= 0 <= gap.high and share * rest.width > gap.width for gap, rest in pairs)


def short_decimal(box: Box) -> fmpq:
    """The shortest decimal near the middle of a box."""
    decimals = (fmpq((box.middle * 10**digits).round(), 10**digits) for digits in count(1))
    return next(decimal for decimal in decimals if 6 * abs(decimal - box.middle) <= box.width)
