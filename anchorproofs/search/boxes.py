"""The search for boxes of λ that settle a statement. Floats find which will do, and only those are certified."""

from contextlib import suppress

from flint import fmpq

from anchorproofs.bounds.boxes import Box
from anchorproofs.bounds.effort import METER, MINUTE
from anchorproofs.certificates.splitting import Splitting, short_decimal
from anchorproofs.errors import Imprecise, InputError, OverBudget
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.walks import walk
from anchorproofs.numbers.real import rational
from anchorproofs.verdicts.boxes import JudgedBox, OverLam
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import readings_in

# A proof is sought only where the sides are apart by this share, and with no narrower box. The effort divides both.
_MARGIN, _NARROWEST = 1e-5, 1e-4
# The work in floats and in certificates that a proof may take, at an effort of 1.
_PLANNING, _CERTIFYING = 4_000, 15_000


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
    if not (isinstance(conjecture.statement, Node) and _reads_o(conjecture.statement)):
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
            evidence.judge(question.case_at(short_decimal(false) if false.width else false.low))


def _reads_o(*trees: Node) -> bool:
    return any(builtin_name(node) in ("O", "distortion") for tree in trees for node in walk(tree))


def _throughout(question: OverLam, whole: Box, truth: bool, effort: float) -> tuple[list[JudgedBox], Box | None]:
    """Boxes that show this truth on the whole box, or none. With them comes any box that seems to have the other."""
    splitting, budget = Splitting(question, whole, rational(_NARROWEST / effort)), _PLANNING * effort
    with suppress(OverBudget):
        while splitting.open:
            end = METER.spent + budget
            with METER.limited(budget):
                is_promising = splitting.plan_throughout(truth)
            if not is_promising or splitting.least_work > METER.left:
                return [], next((plan.tried.box for plan in splitting.planned if plan.truth != truth), None)
            budget = end - METER.spent
            splitting.certify()
        if not splitting.given_up and all(judged.truth == truth for judged in splitting.judged):
            return splitting.judged, None
    return [], None
