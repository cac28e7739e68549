"""`region`: for which λ a statement about one population is true, and for which it is false."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import Any

from anchorproofs.bounds.boxes import Box
from anchorproofs.bounds.effort import checked_effort
from anchorproofs.claims.options import Options, takes
from anchorproofs.claims.wording import Wording, source_text, table
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.evaluation.api import WidthWarning
from anchorproofs.evaluation.boxes import BoxEvaluator, Lines
from anchorproofs.language.printing.text import to_text
from anchorproofs.numbers.precision import any_digits
from anchorproofs.numbers.real import fraction, rational
from anchorproofs.search.boxes import split
from anchorproofs.verdicts.boxes import JudgedBox, OverLam, by_so_many
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.decision import Verdict, verdicts_over_lam

_LEAST_WIDTH = 1e-9


@dataclass(frozen=True)
class Interval:
    """The statement is true at every λ of a `proved` interval, and false at every λ of a `refuted` one.

    An end that two intervals share belongs to the one that is decided. λ = 1 belongs to none.
    A proved interval `is_vacuous` if an assumption fails throughout it. Nothing is then said of the conclusion there.
    """

    low: Fraction
    high: Fraction
    verdict: Verdict
    includes_low: bool
    includes_high: bool
    is_vacuous: bool = False

    @property
    def label(self) -> str:
        return "vacuous" if self.is_vacuous else str(self.verdict)

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"low": str(self.low), "high": str(self.high), "verdict": str(self.verdict)}

    def __str__(self) -> str:
        return f"{'(['[self.includes_low]}{_exactly(self.low)}, {_exactly(self.high)}{')]'[self.includes_high]}"


@dataclass(frozen=True, eq=False)
class Region:
    """The range of λ as `intervals`, in order. If more than `width` of it is `undecided`, `reason` says why."""

    statement: str
    intervals: tuple[Interval, ...]
    width: Fraction
    reason: str | None
    wording: Wording = field(repr=False)
    conjecture: Conjecture = field(repr=False)
    boxes: tuple[JudgedBox, ...] = field(repr=False)
    note: str | None = None

    @property
    def undecided(self) -> Fraction:
        return _undecided(self.intervals)

    def to_json(self) -> dict[str, Any]:
        domain = self.conjecture.domain
        return {
            "statement": self.statement,
            "intervals": [interval.to_json() for interval in self.intervals],
            "undecided": str(self.undecided),
            "width": str(self.width),
            "reason": self.reason,
            "note": self.note,
            "boxes": len(self.boxes),
            "population": source_text(domain.source),
            "assume": [to_text(tree) for tree in self.wording.assume],
            "values": domain.fixed.values,
            **self.wording.to_json(),
        }

    def __str__(self) -> str:
        intervals = [(interval.label, f"lam in {interval}") for interval in self.intervals]
        count = by_so_many(self.boxes) if self.boxes else None
        rows = [*self.wording.rows, *intervals, ("by", count), ("note", self.note), ("missed", self.reason)]
        return f"region: {self.statement}\n{table(rows)}"

    __repr__ = __str__


class _Question(OverLam):
    """A question that keeps note of the boxes on which it is true only because an assumption fails."""

    def __init__(self, conjecture: Conjecture) -> None:
        super().__init__(conjecture)
        self.vacuous: set[Box] = set()

    def judge(self, box: Box, lines: Lines) -> JudgedBox | None:
        judged = super().judge(box, lines)
        is_conditional = judged and judged.truth and self.other_assumptions
        if is_conditional and not BoxEvaluator(self.shared, box, lines).truth(self.statement):
            self.vacuous.add(box)
        return judged


@takes(Options)
def region(statement: str, *, width: float = 0.01, effort: float = 1, **options: Any) -> Region:
    """Split the range of `lam` by where a statement about one population is proved, refuted or undecided.

    It takes the options of `check` that say which cases a statement is about, and `lam` must be the one free variable.
    `width` is the most to leave undecided in all. If that is missed, there is a `WidthWarning`. The work is at most
    about a minute, which `effort` multiplies. Bad input raises `InputError`.

    >>> found = region("Var[O] <= 0.02", population="uniform")
    >>> [str(interval.verdict) for interval in found.intervals]
    ['refuted', 'undecided', 'proved']
    """
    if not isinstance(width, int | float | Fraction) or not _LEAST_WIDTH <= width <= 1:
        raise InputError(f"width must be a number from {_LEAST_WIDTH} to 1, not {width!r}")
    allowed, effort = Fraction(str(float(width) if isinstance(width, int) else width)), checked_effort(effort)
    with any_digits():
        conjecture, *others = Options(**options).conjectures(statement)[1]
        if others:
            raise Unsupported("the conclusions have different hypotheses: ask for the region of each by itself")
        question = _Question(conjecture)
        # A narrow range is not left undecided just for being narrow.
        splitting = split(question, min(rational(allowed), question.range.width / 10), effort)
        intervals = _intervals(question, splitting.judged)
    reason = None
    if (undecided := _undecided(intervals)) > allowed:
        cause = "the sides may be equal there, or it may take more --effort to tell them apart"
        cause = f"the statement may have no value there: {splitting.fault}" if splitting.fault else cause
        reason = f"{_exactly(undecided)} of the range is undecided, and the width is {_exactly(allowed)}: {cause}"
        warnings.warn(reason, WidthWarning, stacklevel=2)
    failing = " and ".join(map(to_text, question.other_assumptions))
    note = f"vacuous: λ does not meet {failing}\nproved: the conclusion is true, whether or not λ meets that"
    boxes = tuple(sorted(splitting.judged, key=lambda judged: judged.box))
    wording = Wording.of([conjecture])
    return Region(conjecture.text, intervals, allowed, reason, wording, conjecture, boxes, note if failing else None)


def _intervals(question: _Question, boxes: list[JudgedBox]) -> tuple[Interval, ...]:
    stretches: list[tuple[Box, Verdict, bool]] = []
    for stretch, verdict in verdicts_over_lam(question, boxes):
        inside = sorted(one.box for one in boxes if stretch.low <= one.box.low and one.box.high <= stretch.high)
        for is_vacuous, run in groupby(
            inside if verdict == Verdict.PROVED else [stretch], question.vacuous.__contains__
        ):
            joined = list(run)
            stretches.append((Box(joined[0].low, joined[-1].high), verdict, is_vacuous and verdict == Verdict.PROVED))
    # An end that is shared belongs to the stretch that says the most.
    ranks = [-1, *(0 if verdict == Verdict.UNDECIDED else 2 - is_vacuous for _, verdict, is_vacuous in stretches), -1]
    intervals = []
    for k, (box, verdict, is_vacuous) in enumerate(stretches, 1):
        has_low = box.low not in question.excluded and ranks[k] > ranks[k - 1]
        has_high = box.high not in question.excluded and ranks[k] > ranks[k + 1]
        intervals.append(Interval(fraction(box.low), fraction(box.high), verdict, has_low, has_high, is_vacuous))
    return tuple(intervals)


def _undecided(intervals: tuple[Interval, ...]) -> Fraction:
    return sum((one.high - one.low for one in intervals if one.verdict == Verdict.UNDECIDED), Fraction(0))


def _exactly(value: Fraction) -> str:
    """A number of [0, 1] as a decimal, if it is a short one, and otherwise as a fraction."""
    return str(value) if 10**12 % value.denominator else f"{float(value):.12f}".rstrip("0").rstrip(".")
