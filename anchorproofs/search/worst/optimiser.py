"""The search that `check` and `sharpen` share: evolve, look on both sides of each jump, and polish.

Mixing times, quantiles, `floor` and `ceil` are step functions, and a bound on one may fail only beside a jump. So each
jump near a good case is located, and the cases on both sides of it are tried.

Estimates guide the search, and it decides nothing: the caller certifies what it finds.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from fractions import Fraction
from functools import cache
from itertools import islice

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import arguments, builtin_name, free_variables, is_random
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Node, number
from anchorproofs.language.core.variables import LAWS
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import ONE, Real
from anchorproofs.search.cases import scales
from anchorproofs.search.cases.parameters import Parameter, Parameters
from anchorproofs.search.cases.placement import all_fitted
from anchorproofs.search.cases.reshaping import piece_counts
from anchorproofs.search.cases.scales import decimal, value_range
from anchorproofs.search.worst.evolution import Evolution
from anchorproofs.search.worst.objective import NO_SCORE, Estimator, Objective, Scored
from anchorproofs.search.worst.simplify import fewer_pieces
from anchorproofs.verdicts.domain import Domain

# The shares of the budget.
_EVOLVING, _POLISHING = 0.8, 0.2
# A costly statement may take so many times its budget, where the limit on the whole check allows.
_OVERRUN = 6
# At each stage of the polish: how many cases are climbed, the size of the first simplex, and the efforts that confirm.
_STAGES = ((3, 0.05, 1), (1, 0.005, 2))
# However costly a case is, so many steps of a climb are worth taking.
_FEWEST_STEPS = 6
# How far beside a jump a case is put, as a share of its value: for quick enclosures, narrow ones and exact ones.
_BESIDE = (1e-3, -1e-3, 1e-5, -1e-5, 0)
_CERTIFIED = 4


def maximise(objective: Objective, domain: Domain, starts: Sequence[Case], budget: float, salt: str = "") -> list[Case]:
    """The best cases that can be found in the domain, best first. `starts` are the best that are known."""

    def stage() -> AbstractContextManager[None]:
        return METER.limited(min(_OVERRUN * budget, METER.left / 2))

    with stage():
        evolved = Evolution(objective, domain, salt).run(budget * _EVOLVING, may_go_on=True)
    with stage():
        if evolved:
            objective.press(evolved[0])
        evolved = _confirmed(objective, _best_first(evolved[:5])[:3], 1)
    at_jumps = []
    if _step_functions(objective.tree) and not objective.is_settled():
        with stage():
            # Between two jumps there is nothing to climb, so a second search runs with ramps in their place.
            ramped = Evolution(objective, domain, salt, smooth=True).run(budget * _EVOLVING / 2)
            at_jumps = _beside_jumps(objective, domain, [*(case for _, case in ramped[:3] + evolved[:1]), *starts[:1]])
    with stage():
        polish = Polish(objective, domain)
        drawn = [] if objective.is_settled() else [Scored(polish.guess(case), case) for case in starts[:2]]
        best = _best_first(scored for scored in evolved + drawn if scored.score > NO_SCORE)
        polished = polish.run(best, budget * _POLISHING)
    # Either model may be the more accurate, so the caller gets the best case by each.
    return [case for score, case in polished[:1] + evolved[:1] if score > NO_SCORE] + at_jumps[:1]


def _best_first(cases: Iterable[Scored]) -> list[Scored]:
    return sorted(cases, key=lambda scored: -scored.score)


def _confirmed(objective: Objective, cases: Sequence[Scored], efforts: int) -> list[Scored]:
    """The cases best first, with no score above what enclosures allow."""
    confirmed = []
    for score, case in cases:
        most = NO_SCORE if objective.is_settled() else objective.at_most(case, score, efforts)
        confirmed.append(Scored(min(score, most), case))
    return _best_first(confirmed)


# The polish


class _BudgetSpent(Exception):
    pass


class Polish:
    """The local search: from a good case to the best one near it, by Nelder and Mead's simplex on estimates."""

    def __init__(self, objective: Objective, domain: Domain) -> None:
        self.objective, self.domain = objective, domain
        self._scores: dict[str, float] = {}
        self._until, self._steps = 0.0, 0

    def guess(self, case: Case) -> float:
        name = str(case)
        if name not in self._scores:
            self._scores[name] = self.objective.guess(case)
        return self._scores[name]

    def run(self, starts: list[Scored], budget: float) -> list[Scored]:
        """The best cases found from these, best first. After the first stage only the best goes on."""
        for count, simplex_size, efforts in _STAGES:
            if self.objective.is_settled():
                break
            starts = starts[:count]
            climbed = [self.climb(case, budget / len(_STAGES) / len(starts), simplex_size) for _, case in starts]
            starts = _confirmed(self.objective, climbed, efforts)
        return starts

    def climb(self, case: Case, budget: float, simplex_size: float = 0.05) -> Scored:
        """Improve one case for as long as the budget lasts and it helps."""
        self._best = Scored(self.guess(case), case)
        self._until, self._steps = METER.spent + budget, 0
        with suppress(_BudgetSpent):
            for tied in (True, False, True, False):
                before = self._best.score
                self._try_special_values(until=(2 * METER.spent + self._until) / 3)
                self._simplex(Parameters(self.domain, self._best.case, tied=tied), simplex_size)
                if self._best.score <= before and not tied:
                    break
        return self._best

    def _try(self, case: Case | None) -> float:
        self._steps += 1
        if METER.left < 1 or (METER.spent > self._until and self._steps > _FEWEST_STEPS):
            raise _BudgetSpent
        METER.add(0.3)
        if case is None:
            return NO_SCORE
        score = self.guess(case)
        if score > self._best.score:
            self._best = Scored(score, case)
        return score

    def _try_special_values(self, until: float) -> None:
        # A Beta is slow to evaluate, and what it approximates can be tried directly.
        if any(betas for _, _, betas in piece_counts(self._best.case)):
            for case in islice(fewer_pieces(self.domain, self._best.case), 12):
                self._try(case)
        index, parameters = 0, Parameters(self.domain, self._best.case)
        while index < len(parameters.free) and METER.spent < until:
            for value in _special_values(parameters.free[index], parameters.free):
                self._try(parameters.with_value(index, value))
            index, parameters = index + 1, Parameters(self.domain, self._best.case)

    def _simplex(self, parameters: Parameters, size: float) -> None:
        from scipy.optimize import minimize

        # A whole number would only flatten the simplex, so it moves only to its special values.
        moving = np.array([parameter.scale is not scales.COUNT for parameter in parameters.free], dtype=bool)
        coordinates = np.array([parameter.coordinate for parameter in parameters.free])
        start = coordinates[moving]
        if not len(start):
            return

        def loss(point: Floats) -> float:
            # Outside the cube a case stays on its face, and a gentle slope leads the simplex back.
            outside = float(np.abs(point - np.clip(point, 0, 1)).sum())
            coordinates[moving] = point
            score = self._try(parameters.at(coordinates.tolist()))
            return 1e100 if score == NO_SCORE else 1e-3 * outside * abs(score) - score

        steps = np.diag(np.where(start + size <= 1, size, -size))
        options = {"initial_simplex": np.vstack([start, start + steps]), "xatol": 1e-8, "fatol": 1e-14}
        options |= {"maxfev": 100 * len(start), "adaptive": len(start) > 4}
        minimize(loss, start, method="Nelder-Mead", options=options)  # type: ignore[call-overload]


def _special_values(parameter: Parameter, others: Sequence[Parameter]) -> list[Real]:
    """The values that a simplex would only come near: the ends of a number's range, and the nearest of its kind."""
    scale, value = parameter.scale, parameter.value
    if scale is scales.COUNT:
        return [value - 1, value + 1, ONE]
    if scale is scales.WEIGHT:
        return [parameter.at(0)]
    values = [parameter.at(0), parameter.at(1)]
    if scale in (scales.POSITION, scales.GROUP_LAM):
        peers = [other.value for other in others if other.scale is scale and other.value != value]
        values += sorted(peers, key=lambda peer: abs(float(peer - value)))[:1]
    return values


# Jumps


def _step_functions(tree: Node | None) -> list[Node]:
    """The step functions in the tree that are not random and read no bound variable."""
    if tree is None or isinstance(tree, Binder):
        return []
    nodes = [node for child in tree.children for node in _step_functions(child)]
    if builtin_name(tree) in ("t_mix", "quantile", "floor", "ceil") and not is_random(tree):
        nodes.insert(0, tree)
    return list(dict.fromkeys(nodes))


def _beside_jumps(objective: Objective, domain: Domain, starts: Sequence[Case]) -> list[Case]:
    """The best of the cases beside the jumps that are near `starts`, best first."""
    scores: dict[str, tuple[float, Case]] = {}
    for start in starts:
        tried = {str(case): case for node in _step_functions(objective.tree) for case in _beside(domain, start, node)}
        best = sorted(tried.values(), key=lambda case: -objective.guess(case))[:_CERTIFIED]
        scores |= {str(case): (objective.precise(case), case) for case in best if not objective.is_settled()}
        if objective.is_settled():
            break
    return [case for _, case in sorted(scores.values(), key=lambda pair: -pair[0])]


def _beside(domain: Domain, case: Case, function: Node) -> Iterator[Case]:
    # The variable that moves is one of the function's level, such as eps, or else any that it reads.
    level = function.children[1 if builtin_name(function) == "quantile" else 0]
    names = [name for tree in (level, function) for name in free_variables(tree)[::-1] if name in domain.free]
    name = next((name for name in names if name not in (*domain.counts, *LAWS)), None)
    if name is None:
        return
    with suppress(InputError, Imprecise, OverflowError):
        for difference in _sign_changes(function, Estimator(case, domain.rule).value(function).value):
            if (root := _root(difference, domain, case, name)) is not None:
                values = [decimal(root * (1 + share), 9) for share in _BESIDE]
                yield from all_fitted(domain, (case.changed(**{name: value}) for value in values))


def _sign_changes(function: Node, value: float) -> list[Node]:
    """For each jump of a step function next to this value, a smooth quantity that changes its sign there."""
    name, operands = builtin_name(function), [operand for _, operand in arguments(function)]
    if name == "quantile":
        near = [number(Fraction(f"{value + shift:.12f}")) for shift in (1e-9, -1e-9)]
        return [Arithmetic("-", (Bracket("P", (Compare("<=", (operands[0], z)),)), operands[1])) for z in near]
    wholes = [round(value) - 1, round(value)]
    if name == "t_mix":
        times = sorted({max(t, 0) for t in (0, *wholes)})
        return [Arithmetic("-", (Call("d_mix", (number(t), operands[1])), operands[0])) for t in times]
    return [Arithmetic("-", (operands[0], number(k + 1 if name == "floor" else k))) for k in wholes]


def _root(difference: Node, domain: Domain, case: Case, name: str) -> float | None:
    """A value of the variable at which the difference is 0, if it changes its sign on the way to an end."""
    from scipy.optimize import brentq

    # As the budget runs out, a second estimate at one point could differ in sign from the first.
    @cache
    def at(value: float) -> float:
        return Estimator(case.changed(**{name: decimal(value, 15)}), domain.rule).value(difference).value

    here, (low, high) = float(case.numbers[name]), value_range(domain, name)
    for end in (low or 1e-12, 1 - 1e-6 if high == 1 else high):
        # The product of two tiny values would underflow to 0.
        if min(at(here), at(end)) <= 0 <= max(at(here), at(end)):
            return float(brentq(at, here, end, xtol=1e-300, rtol=1e-9, maxiter=40, disp=False))
    return None
