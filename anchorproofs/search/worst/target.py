"""One clause of a conjecture as the search sees it: a score to raise, which is above 0 at a violation."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from anchorproofs.chains.trees import Tree
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.estimates.estimate import Estimate
from anchorproofs.estimates.float_model import Batch, FloatModel, Unmodelled
from anchorproofs.estimates.tree_model import TreeBatch, model_of
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import to_float
from anchorproofs.search.cases.placement import all_fitted
from anchorproofs.search.cases.reshaping import piece_counts
from anchorproofs.search.worst.objective import NO_SCORE, Estimator, Objective, Scored, logarithm, nearness
from anchorproofs.search.worst.record import Record
from anchorproofs.verdicts.domain import EFFORTS, Domain
from anchorproofs.verdicts.evidence import Evidence, Judged
from anchorproofs.verdicts.readings import Status


@dataclass
class Target(Objective):
    """The objective of `check`: how near one clause is to a violation.

    Where two sides are trivially equal, as at x = y, the score is 0 and draws the search in. So an estimated score may
    be divided by its `distances` from such places. It is then a difference quotient, which has the same sign, and shows
    a violation between close values as plainly as any other.
    """

    evidence: Evidence
    clause: int
    seed: str
    distances: tuple[Node, ...] = ()
    neighbours: tuple[tuple[str, str], ...] = ()
    # Whether a violation is known, and the search goes on past it to the worst.
    seeks_the_worst: bool = False
    record: Record = field(default_factory=Record)

    def __post_init__(self) -> None:
        statement = self.evidence.conjecture.statement
        self.rule = self.evidence.domain.rule
        self.tree = conjuncts(statement)[self.clause] if isinstance(statement, Node) else None

    def rough(self, model: FloatModel) -> Floats:
        assert self.tree
        return nearness(self.tree, model) / np.prod([model.fold(distance) for distance in self.distances], axis=0)

    def estimate(self, case: Case) -> Estimate:
        self.count(1)
        with suppress(InputError):
            if estimate := Estimator(case, self.rule).score(self.evidence.conjecture, case, self.clause):
                return estimate
        return Estimate(NO_SCORE, 0)

    def may_fail_at(self, case: Case) -> bool:
        """Whether the case is worth certifying. The float model is asked if it can hold the case without smoothing."""
        is_small = all(not betas and 2 < atoms + blocks < 9 for atoms, blocks, betas in piece_counts(case))
        if self.tree and case.population and is_small:
            with suppress(Unmodelled, Imprecise), np.errstate(all="ignore"):
                if isinstance(case.population, Tree):
                    batch: Batch = TreeBatch.of_a_tree(case.population, case.numbers, case.points)
                else:
                    batch = Batch.of_one(case.population, case.numbers, case.laws)
                fine, coarse = (self.rough(model_of(batch, 16, coarse=c, rule=self.rule))[0] for c in (False, True))
                if fine + 3 * abs(fine - coarse) < -1e-5:
                    return False
        estimate = self.estimate(case)
        return estimate.value + estimate.error > -1e-4

    def guess(self, case: Case) -> float:
        return self._divided(self.estimate(case).value, case)

    def precise(self, case: Case) -> float:
        return self.score(self.evidence.measure(case))

    def at_most(self, case: Case, guess: float, efforts: int) -> float:
        reading = self.evidence.judge(case, len(EFFORTS) if guess > 0 else efforts).reading(self.clause)
        if not reading:
            return NO_SCORE
        most = reading.score + reading.relative_width
        # The width overstates the doubt. A case that is known to pass must not lead the search as a violation.
        return self._divided(min(most, 0) if reading.status == Status.DECIDED else most, case)

    def level(self, case: Case) -> float:
        """The logarithm of the ratio of the sides, at the least. If they have no ratio, minus their gap."""
        judged = self.evidence.measure(case, loosely=True)
        reading = judged.reading(self.clause)
        if not reading or judged.status == Status.UNDECIDED or self.score(judged) == NO_SCORE:
            return NO_SCORE
        if not reading.is_inequality:
            return reading.score
        small, large = reading.sides
        if small.low > 0 and large.high > 0:
            return logarithm(small.low / large.high)
        if small.low < 0 and large.high < 0:
            return logarithm(large.high / small.low)
        return -to_float(reading.gap.high) if small.high <= 0 <= large.low else NO_SCORE

    def is_resolved(self, case: Case) -> bool:
        reading = self.evidence.measure(case, loosely=True).reading(self.clause)
        return reading is not None and all(side.width * 20 <= side.magnitude for side in reading.sides)

    def is_negligible(self, gain: float, level: float) -> bool:
        return gain <= max(1e-3 * abs(level), 1e-7)

    def is_close(self, score: float) -> bool:
        """Whether the score is within a fifth of the bound and not just at it, or is an unconfirmed violation."""
        is_near = -0.1 < score < -1e-6 or (score > 1e-3 and not self.evidence.violations)
        return is_near and not (self.distances or self.evidence.is_proved or self.seeks_the_worst)

    def is_unconfirmed(self, score: float) -> bool:
        return score >= 1e-5 and not (self.evidence.violations or self.evidence.is_proved)

    def is_clear(self, score: float) -> bool:
        """Whether the verdict is known, or the score is over a fifth short of the bound."""
        return self.evidence.is_proved or self.seeks_the_worst or (score <= -0.1 and not self.distances)

    def press(self, best: Scored) -> None:
        """Spare no effort on a case that violates the clause in floats, and that enclosures have left undecided.

        The alarm stands if the enclosures lean its way and leave room for the score. Sides that are lost in the noise
        lean whatever the truth, so there the estimator must agree, which has finer floats and knows their error.
        """
        if not self.is_unconfirmed(best.score) or self.evidence.judge(best.case).status != Status.UNDECIDED:
            return
        pressed = self.evidence.press(best.case)
        reading = pressed.reading(self.clause)
        if not reading or reading.status != Status.UNDECIDED or reading.gap.high * 3 >= reading.gap.width:
            return
        if reading.relative_width < 1 / 20:
            stands = best.score <= self._divided(reading.score + reading.relative_width, best.case)
        else:
            stands = self.guess(best.case) > 0
        if stands:
            reason = f"floats find a violation that enclosures cannot confirm, at {best.case}"
            self.evidence.note_a_likely_violation(reason, pressed)

    def is_settled(self) -> bool:
        return bool(self.evidence.violations) and not self.seeks_the_worst

    def count(self, estimates: int) -> None:
        self.evidence.estimated += estimates

    def score(self, judged: Judged) -> float:
        """The score of a judged case. Two sides that are both lost in the noise around 0 pass, but have none."""
        reading = judged.reading(self.clause)
        return reading.score if reading and (reading.status != Status.TIGHT or reading.is_equality) else NO_SCORE

    def cases(self) -> list[Case]:
        """The cases so far in which the clause had a value."""
        return [judged.case for judged in self.evidence.judged.values() if judged.reading(self.clause)]

    def ranked(self, domain: Domain) -> list[Case]:
        """The best cases so far that lie in a part of the domain, nearest to a violation first."""

        def is_inside(case: Case) -> bool:
            fixed = domain.fixed.numbers.items()
            return all(case.numbers.get(name) == value for name, value in fixed) and domain.admits(case)

        read = (judged for judged in self.evidence.judged.values() if judged.reading(self.clause))
        ordered = (judged.case for judged in sorted(read, key=lambda judged: -self.score(judged)))
        return list(islice((case for case in ordered if domain is self.evidence.domain or is_inside(case)), 20))

    def starts(self, domain: Domain) -> list[Case]:
        """The best cases so far in a part of the domain. If none lies there, the best of all are moved there."""
        return self.ranked(domain) or list(all_fitted(domain, self.ranked(self.evidence.domain)))

    def recall(self, stage: str) -> list[Case] | None:
        """The cases that this stage of an earlier search found for the clause, if they are on record."""
        return self.record.recall(f"{self.clause + 1}: {stage}", self.evidence.domain)

    def note(self, stage: str, cases: Iterable[Case]) -> None:
        self.record.note(f"{self.clause + 1}: {stage}", cases)

    def _divided(self, score: float, case: Case) -> float:
        try:
            divisor = math.prod(Estimator(case, self.rule).value(distance).value for distance in self.distances)
        except (InputError, Imprecise):
            return NO_SCORE
        return score / divisor if score > NO_SCORE and divisor > 0 else NO_SCORE
