"""From the evidence of a check to its result."""

from functools import partial

from anchorproofs.claims.next_steps import next_steps
from anchorproofs.claims.results import CheckResult
from anchorproofs.claims.sharpness import Tightness
from anchorproofs.claims.tried import what_was_tried
from anchorproofs.claims.witnesses import Witness
from anchorproofs.claims.wording import Wording
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.search.tightness.profile import Profile
from anchorproofs.search.worst.worst_case import Violation
from anchorproofs.verdicts.decision import Judgement, Verdict
from anchorproofs.verdicts.evidence import Evidence


def describe(
    evidence: Evidence, judgement: Judgement, profile: Profile | None, violations: list[Violation], effort: float
) -> CheckResult:
    """The result of a check. `violations` are the simplest and the worst, if there are any."""
    text, wording, reason = evidence.conjecture.text, Wording.of([evidence.conjecture]), judgement.reason
    result = partial(CheckResult, text, judgement, evidence.counts, evidence.domain, effort=effort, wording=wording)
    if not violations:
        tried = None if judgement.verdict == Verdict.PROVED else what_was_tried(evidence)
        bound = Tightness.of(profile) if profile else None
        return result(reason, bound, tried=tried, next_steps=next_steps(evidence, judgement, effort))
    simplest, worst = (Witness.of(*violation) for violation in violations)
    at_simplest, at_worst = (reading for _, reading in violations)
    if at_simplest.is_refuted_exactly:
        reason = "the enclosures overlap, and closed forms settle it"
    elif (at_simplest.lhs - at_simplest.rhs).sign() is None:
        reason = "the enclosures overlap, and one of their difference settles it"
    bound = Tightness("violated", "violated", at_worst.ratio, Enclosure(at_worst.gap), worst)
    return result(reason, bound if at_worst.is_inequality else None, simplest, worst)
