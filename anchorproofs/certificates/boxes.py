"""Witnesses for boxes of λ. The search plans them in floats as it does for a verdict, and here the checker judges."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq

from anchorproofs.bounds.boxes import Box
from anchorproofs.bounds.effort import METER, MINUTE
from anchorproofs.certificates.proposals import Fineness, Proposals, engines_function
from anchorproofs.certificates.splitting import Guess, Planned, Splitting
from anchorproofs.certificates.translation import Certificate, NoCertificate
from anchorproofs.checker.bands import Band
from anchorproofs.checker.chain import Chain
from anchorproofs.checker.claims import Claim, Opposite
from anchorproofs.checker.intervals import Interval
from anchorproofs.checker.limits import NoMethod, NotConfirmed
from anchorproofs.checker.witnesses import Rows
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.estimates.floats import FloatPiecewise
from anchorproofs.numbers.real import fraction, rational
from anchorproofs.verdicts.boxes import OverLam
from anchorproofs.verdicts.conjecture import Conjecture

_NARROWEST = fmpq(1, 10**6)
# For what does not depend on λ.
_FINENESS = Fineness(1e-7, 3_000, 2_048)


class _BrokenLines(Proposals):
    """The checker reads both sides of a mean from one h. It gets the line for the side that the plan needs."""

    def __init__(self, question: OverLam, plan: Planned) -> None:
        super().__init__(_FINENESS)
        self.guess, self.lines = Guess(question.shared, *plan.tried), plan.lines

    def _slope(self, chain: Chain, f: Band) -> Rows:
        if chain.lam != fraction(self.guess.box.middle) or not self.lines:
            return super()._slope(chain, f)
        # The checker has its own trees and centres, so a mean is known by its function.
        function, points = engines_function(f), np.linspace(0, 1, 9)
        values = FloatPiecewise(function)(points)
        distances = {
            mean: np.abs(FloatPiecewise(self.guess.function_of(mean.body, mean.centre))(points) - values).max()
            for mean in self.lines
        }
        nearest = min(distances.values())
        signs = {mean.sign for mean in distances if distances[mean] == nearest and self.lines[mean]} or {1, -1}
        hinges = self.guess.hinges_for(function)
        slopes = [[slope * sign for slope in hinges.proposal(function * sign).line.slopes] for sign in signs]
        rows = zip(hinges.knots, *slopes, strict=False)
        return [[fraction(knot), sum(map(fraction, sides), Fraction(0)) / len(sides)] for knot, *sides in rows]


def entries(
    claim: Claim, conjecture: Conjecture, boxes: Sequence[tuple[Fraction, Fraction, bool]]
) -> list[Certificate]:
    """A certificate's list of boxes, each of which the checker has confirmed. They cover these (low, high, is_true)."""
    try:
        with METER.apart(2 * MINUTE):
            question = OverLam(conjecture)
            found = [
                entry
                for low, high, is_true in boxes
                for entry in _confirmed(claim, question, Box(rational(low), rational(high)), is_true)
            ]
    except (InputError, Imprecise) as error:
        raise NoCertificate(str(error)) from None
    return sorted(found, key=lambda entry: Fraction(entry["low"]))


def _confirmed(claim: Claim, question: OverLam, whole: Box, is_true: bool) -> Iterator[Certificate]:
    splitting = Splitting(question, whole, _NARROWEST)
    # A region's ends have a margin. A proof may have come from the prover, which needs none.
    is_tight = claim.kind != "region" and any(splitting.is_tight_at(end) for end in (whole.low, whole.high) if end < 1)
    while splitting.open:
        if is_tight or not splitting.plan_throughout(is_true):
            raise NoCertificate("the statement has too little margin for boxes of λ")
        while splitting.planned:
            plan = splitting.planned.pop()
            (box, cells), lines = plan.tried, _BrokenLines(question, plan)
            try:
                claim.in_a_box(lines, Interval(fraction(box.low), fraction(box.high)), is_true)
            except (NoMethod, Opposite):
                raise
            except NotConfirmed:
                splitting.reopen(plan.tried, is_too_coarse=cells < 32)
            else:
                yield {"low": str(box.low), "high": str(box.high), "is_true": is_true, "witnesses": lines.to_json()}
    if splitting.given_up:
        raise NoCertificate("the checker's enclosures are too wide on a narrow box of λ")
