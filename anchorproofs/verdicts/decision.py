"""The only way to a verdict: from the evidence, a statement's parts, boxes of λ, or one saved case."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import InitVar, dataclass, field
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from anchorproofs.bounds.boxes import Box
from anchorproofs.bounds.effort import METER, MINUTE
from anchorproofs.errors import Unsupported
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.tree import Node
from anchorproofs.verdicts.boxes import JudgedBox, OverLam
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.evidence import FEWEST_CASES, Evidence
from anchorproofs.verdicts.readings import Finding, NoValue, Reading, Status, readings_in

_OUTCOMES = ("confirmed", "undecided", "rejected")
_SEAL = object()
_TOO_SMALL = "both sides are below 1e-12, and their enclosures do not tell which is the larger"


class Verdict(StrEnum):
    """The verdicts, from the strongest to the worst."""

    PROVED = "proved"
    HOLDS = "holds"
    UNDECIDED = "undecided"
    REFUTED = "refuted"

    @property
    def exit_status(self) -> int:
        return {Verdict.REFUTED: 1, Verdict.UNDECIDED: 3}.get(self, 0)


class Doubt(Enum):
    """Why the cases leave a statement undecided."""

    BUDGET = auto()
    NO_CASE = auto()
    PROVER = auto()
    OVERLAP = auto()
    CLOSE_CALL = auto()
    CROSSING = auto()
    TREND = auto()


@dataclass(frozen=True)
class Judgement:
    """A verdict, with the prover's method or the reason for doubt. Only this module can make one."""

    verdict: Verdict
    reason: str | None
    seal: InitVar[object]
    doubt: Doubt | None = field(default=None, kw_only=True)

    def __post_init__(self, seal: object) -> None:
        if seal is not _SEAL:
            raise TypeError("only verdicts/decision.py can make a verdict")


def judge(evidence: Evidence) -> Judgement:
    """The verdict that the evidence supports. A statement that cannot be enclosed at all is refused."""
    proof = evidence.proof
    if verdict := settled_verdict(evidence):
        return Judgement(verdict, proof.method if verdict == Verdict.PROVED else None, _SEAL)
    doubt, words = _doubt(evidence) or (None, None)
    notes = [note for note in (words, proof.method if proof.was_stopped else None) if note]
    return Judgement(Verdict.UNDECIDED if doubt else Verdict.HOLDS, "; ".join(notes) or None, _SEAL, doubt=doubt)


def settled_verdict(evidence: Evidence) -> Verdict | None:
    """`refuted` or `proved`, if the evidence so far shows it. More cases cannot change either."""
    if evidence.violations and evidence.is_proved:
        raise AssertionError(f"{evidence.conjecture.text} was proved, and yet fails at {evidence.violations[0].case}")
    if evidence.violations:
        return Verdict.REFUTED
    # The rules give every quantity a value, so a case must show that the language gives one to this statement.
    if evidence.is_proved and (readings_in(evidence.findings) or not evidence.proof.may_be_vacuous):
        return Verdict.PROVED
    return None


def unless_proved(judgement: Judgement) -> Judgement:
    """The judgement where a proof was asked for. Too few cases were tried to say that an unproved statement holds."""
    if judgement.verdict != Verdict.HOLDS:
        return judgement
    return Judgement(Verdict.UNDECIDED, "; ".join(filter(None, ("no proof was found", judgement.reason))), _SEAL)


def combined(parts: Sequence[Judgement]) -> Judgement:
    """The judgement on all the parts of a statement or a claim together, which is the worst of theirs."""
    return max(parts, key=lambda part: list(Verdict).index(part.verdict))


def verdicts_over_lam(question: OverLam, boxes: Sequence[JudgedBox]) -> list[tuple[Box, Verdict]]:
    """The range of λ in order, as the longest stretches that these boxes prove, refute at every λ, or leave open."""
    verdicts = {True: Verdict.PROVED, False: Verdict.REFUTED, None: Verdict.UNDECIDED}
    return [(stretch, verdicts[truth]) for stretch, truth in question.split(boxes)]


def _doubt(evidence: Evidence) -> tuple[Doubt, str] | None:
    """Why the statement cannot be said to hold, though no case violates it."""
    missing = [finding for finding in evidence.findings if isinstance(finding, NoValue)]
    undefined = [finding for finding in missing if finding.status == Status.SKIPPED]
    unknown = [finding for finding in missing if finding.status == Status.UNDECIDED]
    undecided = evidence.counts.undecided
    if (evidence.unread or evidence.screened) and evidence.met < min(evidence.wanted, FEWEST_CASES):
        return Doubt.BUDGET, f"the budget ended after {evidence.met} cases: raise --effort"
    if not evidence.met:
        if undefined:
            return Doubt.NO_CASE, f"no case gave both sides a value: {undefined[0].reason}"
        return Doubt.NO_CASE, "no case met the assumptions"
    if undecided == evidence.met <= len(unknown) and all(finding.final for finding in unknown):
        raise Unsupported(unknown[0].reason)
    if (evidence.proof.status == "refuted" or evidence.proof.seems_false) and not evidence.doubtful():
        case = ", ".join(f"{name} = {value}" for name, value in evidence.proof.values.items()) or "the only case"
        return Doubt.PROVER, f"a prover found a counterexample that enclosures could not confirm: {case}"
    if evidence.has_too_many_undecided:
        cause = unknown[0].reason if 2 * len(unknown) >= undecided else "the enclosures of the two sides overlap"
        return Doubt.OVERLAP, f"{undecided} of {evidence.met} cases stayed undecided: {cause}"
    if evidence.rests_on_faint_cases:
        return Doubt.OVERLAP, f"in {len(evidence.faint)} of {evidence.met} cases {_TOO_SMALL}"
    if doubtful := evidence.doubtful():
        causes = (f": {finding.reason}" for finding in doubtful.findings if isinstance(finding, NoValue))
        return Doubt.CLOSE_CALL, f"the enclosures cannot rule out a violation at {doubtful.case}{next(causes, '')}"
    if not evidence.domain.counts and any(map(_sides_cross, map(evidence.readings, range(evidence.clauses)))):
        return Doubt.CROSSING, "each side is the larger in some case, so the two may well be equal in one between"
    if evidence.likely_violation:
        return Doubt.CLOSE_CALL if evidence.suspect else Doubt.TREND, evidence.likely_violation
    return None


def _sides_cross(readings: list[Reading]) -> bool:
    """Whether these readings of one `!=` have gaps of both signs."""
    signs: dict[tuple[Node, ...], set[int | None]] = defaultdict(set)
    for reading in readings:
        if reading.relation == "!=":
            signs[reading.trees].add(reading.gap.sign())
    return any({-1, 1} <= seen for seen in signs.values())


class Recheck(NamedTuple):
    """Whether a counterexample to a conjecture is `confirmed`, `rejected` or `undecided`, and why."""

    conjecture: Conjecture
    outcome: str
    reason: str
    finding: Finding | None


def recheck(conclusions: Sequence[Conjecture], case: Case) -> Recheck:
    """Judge a counterexample to a statement afresh. It need only violate one of the conclusions.

    Failing that, a conclusion whose hypotheses it meets says the most.
    """
    answers = [Recheck(conjecture, *_rechecked(conjecture, case)) for conjecture in conclusions]
    return min(answers, key=lambda answer: (_OUTCOMES.index(answer.outcome), answer.finding is None))


def _rechecked(conjecture: Conjecture, case: Case) -> tuple[str, str, Finding | None]:
    is_member, reason = conjecture.domain.membership(case)
    if is_member is None:
        return "undecided", reason, None
    if not is_member:
        return "rejected", f"the case is not one of the statement's: {reason}", None
    case = conjecture.domain.completed(case)
    with METER.limited(MINUTE):
        findings = conjecture.judge(case)
        if not findings:
            return "undecided", "the budget ended before the case could be read", None
        findings = conjecture.with_exact_verdict(case, conjecture.refined(case, findings))
    with METER.limited(MINUTE):
        findings = conjecture.magnified(case, conjecture.pressed(case, findings))
    finding = min(findings, key=lambda finding: finding.status)
    if finding.status == Status.VIOLATED:
        return "confirmed", "this case violates the statement", finding
    reason = finding.reason if isinstance(finding, NoValue) else "the enclosures of the two sides overlap"
    if finding.status == Status.UNDECIDED:
        return "undecided", reason, finding
    if any(reading.is_faint for reading in readings_in(findings)):
        return "undecided", _TOO_SMALL, finding
    detail = f": {reason}" if finding.status != Status.DECIDED else ""
    return "rejected", f"this case does not violate the statement{detail}", finding
