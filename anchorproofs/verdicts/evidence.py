"""The cases that one conjecture has been put to, and what they showed.

The search proposes the cases, and is trusted with nothing: a violation counts only in a case that is shown here to be
one of the domain's.
"""

import math
import operator
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, replace

from anchorproofs.bounds.effort import METER
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.numbers.real import to_float
from anchorproofs.proof.prover import Proof
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.verdicts.boxes import JudgedBox, proof_from_boxes
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.domain import EFFORTS, stamped
from anchorproofs.verdicts.goals import proof_from
from anchorproofs.verdicts.readings import Finding, NoValue, Reading, Status, readings_in, status_of

MOST_UNDECIDED, FEWEST_CASES = 0.05, 20
_DIGITS = 7
_NOT_ASKED = Proof("unknown", "the prover was not asked")
_NOT_READ = NoValue(Status.UNDECIDED, "the budget ended before the case could be read", final=False)


@dataclass(frozen=True)
class Judged:
    """A case, with one finding for each clause of the statement. It was read at no more than so many `efforts`.

    It `was_cut_off` if the budget ended before those did.
    One that `is_pressed` has had the utmost effort too. It `is_cleared` if that narrowed its gaps tenfold and found no
    violation. Its enclosures may still lean to one, as they always do if the truth is at their end.
    """

    case: Case
    findings: list[Finding]
    efforts: int = len(EFFORTS)
    was_cut_off: bool = False
    is_pressed: bool = False
    is_cleared: bool = False

    @property
    def status(self) -> Status:
        return status_of(self.findings)

    @property
    def is_doubtful(self) -> bool:
        """Whether the case leans to a violation. At a landmark, so does a strict bound whose gap may well be 0."""
        strict = (reading for reading in readings_in(self.findings) if reading.is_strict and self.case.landmarks)
        vanishes = any(
            reading.status == Status.UNDECIDED and to_float(reading.gap.magnitude) < 1e-10 for reading in strict
        )
        return vanishes or (any(finding.is_doubtful for finding in self.findings) and not self.is_cleared)

    @property
    def is_tied(self) -> bool:
        """Whether the case is undecided only because the sides of a weak relation agree.

        If it may be a violation, it must have had every effort. If it is one-sided, it must have been cleared.
        """
        has_had_every_effort = self.efforts == len(EFFORTS) and not self.was_cut_off
        return self.status == Status.UNDECIDED and all(
            isinstance(overlap, Reading)
            and overlap.sides_agree
            and not overlap.is_strict
            and (has_had_every_effort or not overlap.may_be_violated)
            and (self.is_cleared or not overlap.is_one_sided)
            for overlap in self.overlaps
        )

    @property
    def overlaps(self) -> list[Finding]:
        """The findings that are undecided."""
        return [finding for finding in self.findings if finding.status == Status.UNDECIDED]

    def reading(self, clause: int) -> Reading | None:
        finding = self.findings[clause] if clause < len(self.findings) else None
        return finding if isinstance(finding, Reading) else None


@dataclass(frozen=True)
class Counts:
    """How many cases came out each way. A case that violates the statement is among the decided ones.

    A screened case passed by far in floats, and was not certified. It is in none of the other counts.
    Nor is a tied case, whose sides were certified to agree to a few digits, but not to be in the stated relation.
    """

    decided: int = 0
    tight: int = 0
    undecided: int = 0
    skipped: int = 0
    screened: int = 0
    tied: int = 0

    def __add__(self, more: "Counts") -> "Counts":
        return Counts(*map(operator.add, astuple(self), astuple(more)))

    def __str__(self) -> str:
        counts = asdict(self).items()
        return ", ".join(f"{count} {name}" for name, count in counts if count or name not in ("screened", "tied"))


class Evidence:
    """The prover's answer, and each case that was judged, counted once. `wanted` is how many should count.

    The search may also leave a `likely_violation`, which can turn `holds` into `undecided` and do nothing else.
    """

    def __init__(self, conjecture: Conjecture, wanted: int, proof: Proof = _NOT_ASKED) -> None:
        self.conjecture, self.domain, self.wanted, self._proof = conjecture, conjecture.domain, wanted, proof
        self.judged: dict[str, Judged] = {}
        self.measured: dict[str, Judged] = {}
        self._loosely_measured: set[str] = set()
        # The names of the random cases, which no search chose.
        self.drawn: set[str] = set()
        # The random cases that passed by far in floats, and have not been judged. They support no verdict.
        self.screened: dict[str, Case] = {}
        self.statuses: Counter[Status] = Counter()
        self.violations: list[Judged] = []
        self.likely_violation: str | None = None
        # The case behind that, unless it is a trend.
        self.suspect: Judged | None = None
        self._tied: dict[str, Judged] = {}
        self.faint: set[str] = set()
        # The random cases that the budget did not reach, and the cases that the search tried in floats.
        self.unread = self.estimated = 0
        # The boxes of λ, in order, if they are the proof.
        self.boxes: tuple[JudgedBox, ...] = ()

    @property
    def proof(self) -> Proof:
        return self._proof

    def accept(self, theorems: Sequence[Theorem]) -> None:
        """Take the conjecture as proved by these theorems. Any that are not its goals are a crash."""
        self._accept(proof_from(self.conjecture, theorems))

    def accept_boxes(self, boxes: Sequence[JudgedBox]) -> None:
        """Take the conjecture as proved on these boxes of λ. Any that leave out a part of its range are a crash."""
        self._accept(proof_from_boxes(self.conjecture, boxes))
        self.boxes = tuple(sorted(boxes, key=lambda judged: judged.box))

    def _accept(self, proof: Proof) -> None:
        if self._proof.status == "refuted":
            raise AssertionError(f"{self.conjecture.text} was proved, and yet fails at {self._proof.values}")
        # Only the prover also shows that some case meets the assumptions.
        self._proof = replace(proof, may_be_vacuous=not self.is_proved)

    def note_stopped_search(self, why: str) -> None:
        """Record that the clock, and not the budget, ended the search for a proof."""
        if self._proof.status == "unknown":
            self._proof = replace(self._proof, method=why, was_stopped=True)

    def note_a_likely_violation(self, reason: str, suspect: Judged) -> None:
        self.likely_violation, self.suspect = reason, suspect

    def judge(
        self, case: Case, efforts: int = len(EFFORTS), *, is_drawn: bool = False, roughly: bool = False
    ) -> Judged:
        """Judge a case and count it, unless the budget ends first.

        A case that the search chose for being close, and that stays undecided, counts only if it leans to a violation.
        One that is judged `roughly` may pass with sides too wide to say how tight it is.
        """
        case = stamped(case, self.domain.rule)
        if is_drawn:
            self.drawn.add(str(case))
        earlier = self.judged.get(str(case))
        if earlier and (earlier.status != Status.UNDECIDED or earlier.efforts >= efforts):
            return earlier
        was_cut_off = False
        try:
            findings = self.conjecture.passed_at_a_glance(case) if roughly else []
            if not findings:
                findings, was_cut_off = self.conjecture.judged_at(case, efforts)
            # A case below the floor is worth a second reading while little else speaks for the statement.
            if findings and self.certified <= len(self.faint) < FEWEST_CASES:
                findings = self.conjecture.magnified(case, findings)
        except InputError:
            # The search may go past a limit of the language, which is no fault of the statement.
            if is_drawn:
                raise
            findings = []
        judged = self._vetted(case, findings, efforts)
        if judged is None:
            return earlier or Judged(case, [_NOT_READ], 0)
        judged = replace(judged, was_cut_off=was_cut_off)
        if is_drawn or earlier or judged.status != Status.UNDECIDED or judged.is_doubtful:
            self._count(judged)
        return judged

    def measure(self, case: Case, *, exactly: bool = False, loosely: bool = False) -> Judged:
        """The case with its sides to several digits, and if those overlap and `exactly`, the prover's word on it.

        Measured `loosely`, the sides need no more digits than give four of the smaller side and of the gap.
        """
        case = stamped(case, self.domain.rule)
        name = str(case)
        if name in self.measured and (loosely or name not in self._loosely_measured):
            return self.measured[name]
        judged = self.judge(case, 3 if self.is_proved else 2)
        if any(reading.may_be_violated for reading in readings_in(judged.findings)) and not self.is_proved:
            judged = self.judge(case)
        if not judged.efforts:
            return judged
        digits = min(_digits_for_four(judged), _DIGITS) if loosely else _DIGITS
        findings = self.conjecture.refined(case, judged.findings, digits)
        if digits < _DIGITS:
            self._loosely_measured.add(name)
        else:
            self._loosely_measured.discard(name)
        if exactly:
            findings = self.conjecture.with_exact_verdict(case, findings)
        measured = self.measured[name] = self._vetted(case, findings, judged.efforts) or judged
        if measured.status == Status.VIOLATED and judged.status != Status.VIOLATED:
            self._count(measured)
        return measured

    def press(self, case: Case) -> Judged:
        """The case at the utmost effort. It is counted if that settles it, or if it was counted before."""
        case = stamped(case, self.domain.rule)
        name, judged = str(case), self.judge(case)
        if judged.status != Status.UNDECIDED or judged.is_pressed or not judged.efforts:
            return judged
        pressed = self._vetted(case, self.conjecture.pressed(case, judged.findings), judged.efforts) or judged
        is_cleared = all(map(_is_cleared, judged.findings, pressed.findings))
        pressed = replace(judged, findings=pressed.findings, is_pressed=True, is_cleared=is_cleared)
        self.measured[name] = pressed
        if pressed.status != Status.UNDECIDED or name in self.judged:
            self._count(pressed)
        return pressed

    def _vetted(self, case: Case, findings: list[Finding], efforts: int) -> Judged | None:
        """The findings, if the case counts. A pass needs assumptions that are met, or tight as a statement is."""
        if not findings:
            return None
        status, instead, refusals = status_of(findings), None, METER.refusals
        if status == Status.VIOLATED:
            # However little is left of the budget, a violation is worth placing.
            with METER.unlimited():
                is_member, reason = self.domain.membership(case)
            if is_member is None:
                instead = NoValue(Status.UNDECIDED, f"the statement fails where {reason}", False, is_doubtful=True)
            elif not is_member:
                instead = NoValue(Status.SKIPPED, reason, final=True)
        elif status >= Status.TIGHT and self.domain.meets(case) < Status.TIGHT:
            if METER.refusals > refusals:
                return None
            instead = NoValue(Status.SKIPPED, "an assumption cannot be decided", final=True)
        return Judged(case, [instead] * len(findings) if instead else findings, efforts)

    def _count(self, judged: Judged) -> None:
        name = str(judged.case)
        if earlier := self.judged.get(name):
            self.statuses[earlier.status] -= 1
        self.judged[name] = judged
        self.screened.pop(name, None)
        self._tied.pop(name, None)
        self.faint.discard(name)
        if judged.is_tied:
            self._tied[name] = judged
        if judged.status == Status.TIGHT and any(reading.is_faint for reading in readings_in(judged.findings)):
            self.faint.add(name)
        self.statuses[judged.status] += 1
        if judged.status == Status.VIOLATED:
            self.violations.append(judged)

    @property
    def is_proved(self) -> bool:
        return self.proof.status == "proved"

    @property
    def met(self) -> int:
        """How many cases met the assumptions and were defined."""
        return self.statuses.total() - self.statuses[Status.SKIPPED]

    @property
    def certified(self) -> int:
        """How many cases are decided, or are tight and not faint."""
        return self.met - self.statuses[Status.UNDECIDED] - len(self.faint)

    @property
    def rests_on_faint_cases(self) -> bool:
        """Whether faint cases are too much of the evidence. Like ties, they need as many certified ones, or twenty."""
        return self.certified < min(len(self.faint), FEWEST_CASES)

    @property
    def ties(self) -> dict[str, Judged]:
        """The tied cases. They count as undecided until as many others are certified, or twenty."""
        return self._tied if self.certified >= min(len(self._tied), FEWEST_CASES) else {}

    @property
    def undecided_cases(self) -> list[Judged]:
        ties = self.ties
        return [one for name, one in self.judged.items() if one.status == Status.UNDECIDED and name not in ties]

    @property
    def has_too_many_undecided(self) -> bool:
        return self.counts.undecided > MOST_UNDECIDED * self.met

    @property
    def counts(self) -> Counts:
        count, tied = self.statuses, len(self.ties)
        decided, undecided = count[Status.DECIDED] + count[Status.VIOLATED], count[Status.UNDECIDED] - tied
        return Counts(decided, count[Status.TIGHT], undecided, count[Status.SKIPPED], len(self.screened), tied)

    @property
    def clauses(self) -> int:
        """How many comparisons the statement makes. A Python function shows that only when it is called."""
        return max((len(judged.findings) for judged in self.judged.values()), default=0)

    @property
    def findings(self) -> list[Finding]:
        return [finding for judged in self.judged.values() for finding in judged.findings]

    def readings(self, clause: int) -> list[Reading]:
        return list(filter(None, (judged.reading(clause) for judged in self.judged.values())))

    def doubtful(self) -> Judged | None:
        """A case that leans to a violation which its enclosures cannot confirm."""
        latest = (self.judged | self.measured).values()
        return next((judged for judged in latest if judged.is_doubtful), None)


def _is_cleared(before: Finding, after: Finding) -> bool:
    """Whether a finding is settled, or is that of a weak relation whose gap has narrowed tenfold."""
    if after.status != Status.UNDECIDED:
        return True
    if not (isinstance(before, Reading) and isinstance(after, Reading)) or after.is_strict:
        return False
    return 10 * after.gap.width <= before.gap.width


def _digits_for_four(judged: Judged) -> float:
    """The digits of the larger side that give four of each side and of the gap."""
    readings = [reading for reading in readings_in(judged.findings) if reading.size]
    shares = [abs(part).low / one.size for one in readings for part in (one.lhs, one.rhs, one.gap)]
    least = to_float(min(shares)) if shares else 0
    return 4 - math.log10(least) if least else math.inf
