"""The local search: from a good case to the best one near it, by Nelder and Mead's simplex on estimates."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import Real
from anchorproofs.search.cases.parameters import Kind, Parameters
from anchorproofs.search.worst.objective import NOWHERE, Objective, Scored
from anchorproofs.search.worst.simplify import fewer_pieces
from anchorproofs.verdicts.domain import Domain

# At each stage: how many cases are climbed, the share of the budget, and the size of the first simplex.
_STAGES = ((3, 0.5, 0.05), (1, 0.5, 0.005))
# However costly a case is, so many steps are worth taking.
_FEWEST_STEPS = 6


class _Spent(Exception):
    pass


class Polish:
    def __init__(self, objective: Objective, domain: Domain) -> None:
        self.objective, self.domain, self.scores = objective, domain, dict[str, float]()
        self._until, self._steps = 0.0, 0

    def guess(self, case: Case) -> float:
        if (name := str(case)) not in self.scores:
            self.scores[name] = self.objective.guess(case)
        return self.scores[name]

    def run(self, starts: Sequence[Scored], budget: float) -> list[Scored]:
        """The best cases found from these, best first. After the first stage only the best goes on."""
        found = list(starts)
        for stage, (count, share, reach) in enumerate(_STAGES):
            if self.objective.is_settled():
                break
            climbed = [self.climb(one.case, budget * share / len(found[:count]), reach) for one in found[:count]]
            found = self.confirmed(climbed, 2 if stage else 1)
        return found

    def confirmed(self, cases: Sequence[Scored], efforts: int) -> list[Scored]:
        """Best first, with no score above what enclosures allow."""
        found = []
        for one in cases:
            most = NOWHERE if self.objective.is_settled() else self.objective.at_most(one.case, one.score, efforts)
            found.append(Scored(min(one.score, most), one.case))
        return sorted(found, key=lambda one: -one.score)

    def climb(self, case: Case, budget: float, reach: float) -> Scored:
        """Improve one case for as long as the budget lasts and it helps."""
        self.best, self._until, self._steps = Scored(self.guess(case), case), METER.spent + budget, 0
        with suppress(_Spent):
            for tied in (True, False, True, False):
                before = self.best.score
                self._poll((2 * METER.spent + self._until) / 3)
                self._simplex(Parameters(self.domain, self.best.case, tied=tied), reach)
                if self.best.score <= before and not tied:
                    break
        return self.best

    @property
    def _has_beta(self) -> bool:
        """A Beta is slow to evaluate, and what it approximates can be tried directly."""
        return any(law and law.parts.betas for law in (self.best.case.population, *self.best.case.laws.values()))

    def _try(self, case: Case | None) -> float:
        self._steps += 1
        if METER.left < 1 or (METER.spent > self._until and self._steps > _FEWEST_STEPS):
            raise _Spent
        METER.add(0.3)
        if case is None:
            return NOWHERE
        if (score := self.guess(case)) > self.best.score:
            self.best = Scored(score, case)
        return score

    def _poll(self, until: float) -> None:
        """Try each number at the ends of its range and on the others, which a simplex would only come near."""
        index = 0
        for case in islice(fewer_pieces(self.domain, self.best.case), 12) if self._has_beta else ():
            self._try(case)
        while index < len((parameters := Parameters(self.domain, self.best.case)).free) and METER.spent < until:
            parameter = parameters.free[index]
            values = [parameter.at(0), parameter.at(1)] if parameter.kind is not Kind.WEIGHT else [parameter.at(0)]
            if parameter.kind is Kind.COUNT:
                values = [parameter.value - 1, parameter.value + 1, Real.of(1)]
            if parameter.kind in (Kind.POSITION, Kind.OWN_STRENGTH):
                others = [k.value for k in parameters.free if k.kind is parameter.kind and k.value != parameter.value]
                values += sorted(others, key=lambda value: abs(float(value - parameter.value)))[:1]
            for value in values:
                self._try(parameters.with_value(index, value))
            index += 1

    def _simplex(self, parameters: Parameters, reach: float) -> None:
        from scipy.optimize import minimize

        # A whole number would only flatten the simplex: the poll moves it.
        moving = np.array([parameter.kind is not Kind.COUNT for parameter in parameters.free], dtype=bool)
        whole = np.array([parameter.coordinate for parameter in parameters.free])
        start = whole[moving]
        if not len(start):
            return

        def loss(point: Floats) -> float:
            # Outside the cube a case stays on its face, and a gentle slope leads the simplex back.
            outside = float(np.abs(point - np.clip(point, 0, 1)).sum())
            whole[moving] = point
            score = self._try(parameters.at(whole.tolist()))
            return 1e100 if score == NOWHERE else 1e-3 * outside * abs(score) - score

        steps = np.diag(np.where(start + reach <= 1, reach, -reach))
        options = {"initial_simplex": np.vstack([start, start + steps]), "xatol": 1e-8, "fatol": 1e-14}
        options |= {"maxfev": 100 * len(start), "adaptive": len(start) > 4}
        minimize(loss, start, method="Nelder-Mead", options=options)  # type: ignore[call-overload]
