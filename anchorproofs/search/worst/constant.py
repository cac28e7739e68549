"""The constant of a bound as the search sees it: the value at which a case makes the bound an equality."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.estimates.estimate import Estimate
from anchorproofs.estimates.float_model import FloatModel
from anchorproofs.evaluation.api import DEFAULT_WORK, enclose
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.tree import Compare
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import Real, holds, rational, to_float
from anchorproofs.search.worst.objective import NO_SCORE, Estimator, Objective, logarithm
from anchorproofs.verdicts.critical import critical_value, margin
from anchorproofs.verdicts.domain import EFFORTS, Domain, stamped

_UNREADABLE = (InputError, Imprecise)
_FAR = fmpq(10**100)


class Constant(Objective):
    """The objective of `sharpen`: the critical value of C in a case, times `sign`.

    `sign` is 1 where a case needs C to be at least its critical value, and -1 where at most. `failure` says why the
    latest case without a critical value had none.
    """

    def __init__(self, inequality: Compare, domain: Domain, seed: str) -> None:
        self.inequality, self.domain, self.seed, self.tree = inequality, domain, seed, inequality
        self.critical, self.slope = critical_value(inequality)
        self.sign, self.failure = 1, "no case met the assumptions"
        self.measured: dict[str, tuple[Case, Real | None]] = {}

    def ranked(self, cases: Sequence[Case]) -> tuple[list[Case], list[Case]]:
        """Take the side on which most cases limit C. Return those cases, best first, and those that put no limit."""
        needs = [(case, self._estimated(case)) for case in cases]
        signs = Counter(need[0] for _, need in needs if need)
        if not signs:
            raise InputError(f"no case puts a limit on C: {self.failure}")
        self.sign = signs.most_common(1)[0][0]
        ordered = sorted(needs, key=lambda pair: -self._signed(pair[1]))
        return [case for case, need in ordered if need], [case for case, need in needs if not need]

    def asking_most(self, cases: Iterable[Case]) -> list[Case]:
        """The three of the cases that ask the most of C, by quick enclosures."""
        needs = []
        for case in cases:
            with METER.limited(METER.left / 6):
                value = self._enclosed(case, EFFORTS[0])
                if value is not None and self.domain.admits(case):
                    needs.append(((value * self.sign).low, case))
        return [case for _, case in sorted(needs, key=lambda pair: -pair[0])[:3]]

    def rough(self, model: FloatModel) -> Floats:
        return np.where(model.fold(self.slope) * self.sign > 0, model.fold(self.critical) * self.sign, np.nan)

    def guess(self, case: Case) -> float:
        return self._signed(self._estimated(case))

    def precise(self, case: Case) -> float:
        value = self.measure(case)
        return NO_SCORE if value is None else _compressed((value * self.sign).low)

    def at_most(self, case: Case, guess: float, efforts: int) -> float:
        value = self._enclosed(case, EFFORTS[efforts - 1])
        return NO_SCORE if value is None else _compressed((value * self.sign).high)

    def ceiling(self, case: Case) -> float:
        value = self.measure(case)
        return super().ceiling(case) if value is None else _compressed((value * self.sign).high)

    def is_resolved(self, case: Case) -> bool:
        value = self.measure(case)
        return value is not None and value.width * 20 <= value.magnitude

    def measure(self, case: Case) -> Real | None:
        """The critical value to about eight digits, if the case is known to be in the domain and to limit C."""
        if str(case) not in self.measured:
            self.measured[str(case)] = case, self._narrowly_enclosed(case)
        return self.measured[str(case)][1]

    def record(self) -> Case:
        """The case that is known to ask the most of C."""
        return max((case for case, _ in self.measured.values()), key=self.precise)

    def fails_whatever(self, case: Case) -> bool:
        """Whether C drops out of the statement in this case, and leaves it false."""
        evaluator = self.domain.evaluator(case, EFFORTS[0])
        try:
            first, second = (evaluator.value(margin(self.inequality, Fraction(k))) for k in (2, 3))
        except _UNREADABLE:
            return False
        is_false = holds(self.inequality.op.replace("<", ">"), first) is False
        return is_false and first == second and self.domain.admits(case)

    def _narrowly_enclosed(self, case: Case) -> Real | None:
        is_member, reason = self.domain.membership(case)
        if not is_member:
            self.failure = reason
            return None
        value = next(filter(None, (self._enclosed(case, effort) for effort in EFFORTS)), None)
        if value is not None and value.exact is None:
            tolerance = 1e-8 * max(to_float(abs(value).low), 1e-4)
            try:
                # `enclose` takes the number of people from the case.
                case = stamped(case, self.domain.rule)
                return value.meet(enclose(self.critical, case, tolerance, DEFAULT_WORK // 2, METER.left / 3))
            except InputError as error:
                self.failure = str(error)
        return value

    def _enclosed(self, case: Case, effort: Effort) -> Real | None:
        """The critical value, if this case is known to limit C there, on the side of `sign`."""
        evaluator = self.domain.evaluator(case, effort)
        try:
            value, slope = evaluator.value(self.critical), evaluator.value(self.slope)
        except _UNREADABLE as error:
            self.failure = str(error)
            return None
        return value if slope.sign() == self.sign else None

    def _estimated(self, case: Case) -> tuple[int, Estimate] | None:
        """The side on which this case seems to limit C, and where."""
        estimator = Estimator(case, self.domain.rule)
        try:
            value, slope = estimator.value(self.critical), estimator.value(self.slope)
        except _UNREADABLE as error:
            self.failure = str(error)
            return None
        return (1 if slope.value > 0 else -1, value) if abs(slope.value) > slope.error else None

    def _signed(self, need: tuple[int, Estimate] | None) -> float:
        if not need or need[0] != self.sign:
            return NO_SCORE
        return _compressed(rational(need[1].value * self.sign - need[1].error))


def _compressed(value: fmpq) -> float:
    """The value as a float. A very large or small one is put on a logarithmic scale, so that all keep their order."""
    if not value or 1 / _FAR <= abs(value) <= _FAR:
        return to_float(value)
    exponent = logarithm(abs(value))
    size = to_float(_FAR) * (1 + abs(exponent) - math.log(to_float(_FAR)))
    return math.copysign(size if exponent > 0 else 1 / size, 1 if value > 0 else -1)
