"""Making a certificate: the checker runs on finer and finer proposals, until it confirms or the counted work ends."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction

from anchorproofs.certificates.boxes import entries
from anchorproofs.certificates.proposals import Fineness, Proposals
from anchorproofs.certificates.translation import Certificate, NoCertificate, claim_about, claim_of_a_value
from anchorproofs.checker import NotConfirmed, Unreadable, confirm
from anchorproofs.checker.claims import Claim, Opposite
from anchorproofs.checker.intervals import Interval, rounded_down
from anchorproofs.checker.limits import BYTES, METER, WORK, NoMethod, PastALimit
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.tree import Node
from anchorproofs.numbers.precision import any_digits
from anchorproofs.verdicts.conjecture import Conjecture

_FINENESSES = (
    Fineness(1e-2, 100, 64),
    Fineness(1e-3, 300, 256),
    Fineness(1e-5, 1_000, 1_024),
    Fineness(1e-7, 3_000, 2_048),
    Fineness(1e-10, 8_000, 4_096),
    Fineness(1e-13, 20_000, 8_192),
)
# The finenesses with ramps come first. If those were used and fell short, the ones without ramps follow.
_LADDERS = (tuple(replace(fineness, has_ramps=True) for fineness in _FINENESSES), _FINENESSES)
# Cells seldom give a probability more narrowly than this.
_WIDTH_BY_CELLS = 1e-3
# The checker's work for all the attempts at one certificate.
_ALL_WORK = 3 * WORK
# No finer attempt follows one that took much work, or for an enclosure of no stated width, moderate work.
_MUCH_WORK, _MODERATE_WORK = WORK // 8, WORK // 60
_MODERATE_WIDTH = 1e-9


def refutation(conjecture: Conjecture, case: Case) -> Certificate:
    """A certificate that this case is one of the conjecture's, and violates it."""
    return _in_one_case(claim_about(conjecture, case, "refutation"))


def proof(conjecture: Conjecture) -> Certificate:
    """A certificate that a conjecture about one population is true: in its one case, or for every lam in range."""
    if not conjecture.domain.free:
        return _in_one_case(claim_about(conjecture, None, "proof"))
    head = claim_about(conjecture, None, "proof for a range")
    with _working():
        allowed, _ = Claim(head | {"boxes": []}).range_of_lam()
    return _in_boxes(head, conjecture, [(allowed.low, allowed.high, True)])


def region(conjecture: Conjecture, boxes: Sequence[tuple[Fraction, Fraction, bool]]) -> Certificate:
    """A certificate that the conjecture is true, or false, throughout each box (low, high, is_true) of lam."""
    return _in_boxes(claim_about(conjecture, None, "region"), conjecture, boxes)


def enclosure(tree: Node, case: Case, width: float | Fraction | None = None) -> Certificate:
    """A certificate for the value of an expression. Its "bounds" are as near as `width` if the limits allow."""
    head, failure = claim_of_a_value(tree, case), ""
    enough, most_work = (width, _MUCH_WORK) if width else (_MODERATE_WIDTH, _MODERATE_WORK)
    best: tuple[Fraction, Certificate] | None = None
    with _working():
        claim = Claim(head | {"witnesses": {}, "bounds": {}})
        for ladder in _LADDERS:
            for fineness in ladder:
                proposals, before = Proposals(fineness), METER.left
                try:
                    value = claim.case(proposals).value(claim.statement)
                except (NotConfirmed, PastALimit) as error:
                    failure = str(error)
                    if isinstance(error, NoMethod | PastALimit) or not proposals.given:
                        break
                    continue
                low, high = _short(value)
                found = head | {"bounds": {"low": str(low), "high": str(high)}, "witnesses": proposals.to_json()}
                if before - METER.left > WORK or _is_too_large(found):
                    failure = "it would be past the checker's limits"
                    break
                if best is None or high - low < best[0]:
                    best = high - low, found
                is_rough = proposals.used_ramps and high - low > _WIDTH_BY_CELLS
                if high - low <= enough or before - METER.left > (_MUCH_WORK if is_rough else most_work):
                    break
            if not proposals.used_ramps or (best and best[0] <= max(enough, _WIDTH_BY_CELLS)):
                break
        if best is None:
            raise NoCertificate(failure)
        return _confirmed(best[1])


def obstacle(conjecture: Conjecture, case: Case) -> str | None:
    """Why the checker does not take this statement or this case, or None. It looks for no witness."""
    try:
        with _working():
            Claim(claim_about(conjecture, case, "refutation") | {"witnesses": {}}).case(Proposals(_FINENESSES[0]))
    except NoCertificate as reason:
        return str(reason)
    return None


@contextmanager
def _working() -> Iterator[None]:
    """Count the checker's work afresh, and give each of its refusals as the reason why there is no certificate."""
    METER.left = _ALL_WORK
    try:
        with any_digits():
            yield
    except (NotConfirmed, Unreadable, PastALimit, RecursionError) as error:
        raise NoCertificate(str(error)) from None


def _first_success(attempt: Callable[[Proposals], object]) -> Proposals:
    """The coarsest proposals with which the attempt succeeds. Finer ones are tried only where they could help."""
    for ladder in _LADDERS:
        for fineness in ladder:
            proposals, before = Proposals(fineness), METER.left
            try:
                attempt(proposals)
                return proposals
            except (NoMethod, Opposite):
                raise
            except NotConfirmed as error:
                failure = error
            if not proposals.given or before - METER.left > _MUCH_WORK:
                break
        if not proposals.used_ramps:
            break
    raise failure


def _in_one_case(head: Certificate) -> Certificate:
    with _working():
        proposals = _first_success(Claim(head | {"witnesses": {}}).in_one_case)
        return _confirmed(head | {"witnesses": proposals.to_json()})


def _in_boxes(
    head: Certificate, conjecture: Conjecture, boxes: Sequence[tuple[Fraction, Fraction, bool]]
) -> Certificate:
    with _working():
        return _confirmed(head | {"boxes": entries(Claim(head | {"boxes": []}), conjecture, boxes)})


def _short(value: Interval) -> tuple[Fraction, Fraction]:
    """The ends of an enclosure. Unless it is one short number, they are decimals two places finer than its width."""
    size = value.high - value.low or abs(value.low) / 10**30
    if value.is_exact and rounded_down(value.low, 1_000) == value.low:
        return value.low, value.high
    unit = Fraction(10) ** math.floor(math.log10(size.numerator) - math.log10(size.denominator) - 2)
    return math.floor(value.low / unit) * unit, math.ceil(value.high / unit) * unit


def _is_too_large(certificate: Certificate) -> bool:
    """Whether a file would be past the checker's limit, if it is written with indentation and other fields."""
    return len(json.dumps({"certificate": [certificate]}, indent=1)) > BYTES * 0.9


def _confirmed(certificate: Certificate) -> Certificate:
    if _is_too_large(certificate):
        raise NoCertificate(f"the certificate would be past the checker's limit of {BYTES:,} bytes")
    confirm(certificate)
    return certificate
