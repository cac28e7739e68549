"""An optimiser over cases. Estimates guide it, and it decides nothing: the caller judges what it finds.

It samples the domain at random. The best case of each shape of population is then climbed, by moves onto coincidences
and by Nelder and Mead's simplex, and at each stage only the better half goes on.
"""

import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.language.variables import POINTS, SYMMETRIC, WITH_ATOMS, WITH_DENSITY
from anchorproofs.model import populations
from anchorproofs.model.populations import Population
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import Real
from anchorproofs.search.parameters import Kind, Parameters
from anchorproofs.search.simplify import fewer_pieces
from anchorproofs.search.symmetry import symmetrised
from anchorproofs.verdicts.domain import Domain

# The score of a case that has no value.
NOWHERE = -1e300
# At each stage: how many cases are climbed, the share of the budget, and the size of the first simplex.
_STAGES = ((8, 0.28, 0.2), (4, 0.2, 0.08), (2, 0.14, 0.03), (1, 0.1, 0.003))
_SAMPLING = 0.28
_LAWS = [populations.atoms((fmpq(k + 1, 17), 1) for k in range(size)) for size in (1, 1, 2, 2, 3)]


@dataclass(frozen=True)
class Scored:
    score: float
    case: Case


class _Spent(Exception):
    pass


@dataclass
class Search:
    """`guess` is cheap. `confirm` is certified, and lowers a score that floats have flattered. It gets the stage."""

    domain: Domain
    guess: Callable[[Case], float]
    confirm: Callable[[Scored, int], float]
    cost: Callable[[Case], float]
    seed: str

    def __post_init__(self) -> None:
        self.random, self.scores, self.left = random.Random(self.seed), dict[str, float](), 0.0

    def run(self, starts: Sequence[Scored], budget: float, stop: Callable[[], bool] = lambda: False) -> list[Scored]:
        """The best cases found from these, best first. `stop` is asked after each stage."""
        found = _varied([*starts, *self.sample([start.case for start in starts], budget * _SAMPLING)])
        for stage, (count, share, reach) in enumerate(_STAGES):
            if stop():
                break
            climbed = [self.climb(one.case, budget * share / len(found[:count]), reach) for one in found[:count]]
            confirmed = (Scored(min(one.score, self.confirm(one, stage)), one.case) for one in climbed)
            found = sorted(confirmed, key=lambda one: -one.score)
        return found

    def climb(self, case: Case, budget: float, reach: float) -> Scored:
        """Improve one case for as long as the budget lasts and it helps."""
        self.left = float("inf")
        self.best = Scored(NOWHERE, case)
        self._try(case)
        # However costly a case is, a few steps are worth taking.
        self.left = max(budget, 6 * self.cost(case))
        with suppress(_Spent):
            for tied in (True, False, True, False):
                before = self.best.score
                self._poll(self.left / 3)
                self._simplex(Parameters(self.domain, self.best.case, tied=tied), reach)
                if self.best.score <= before and not tied:
                    break
        return self.best

    @property
    def has_beta(self) -> bool:
        """A Beta is slow to evaluate, and what it approximates can be tried directly."""
        return any(law and law.parts.betas for law in (self.best.case.population, *self.best.case.laws.values()))

    def _try(self, case: Case | None) -> float:
        if self.left <= 0:
            raise _Spent
        self.left -= 0.1
        if case is None:
            return NOWHERE
        name = str(case)
        if name not in self.scores:
            before = METER.spent
            self.scores[name] = self.guess(case)
            self.left -= max(self.cost(case), METER.spent - before)
        if self.scores[name] > self.best.score:
            self.best = Scored(self.scores[name], case)
        return self.scores[name]

    def _poll(self, budget: float) -> None:
        """Try each number at the ends of its range and on the others: extremes sit there more often than not."""
        floor, index = self.left - budget, 0
        for case in islice(fewer_pieces(self.domain, self.best.case), 12) if self.has_beta else ():
            self._try(case)
        while index < len((parameters := Parameters(self.domain, self.best.case)).free) and self.left > floor:
            parameter = parameters.free[index]
            values = [parameter.at(0), parameter.at(1)] if parameter.kind is not Kind.WEIGHT else [parameter.at(0)]
            if parameter.kind is Kind.COUNT:
                values = [parameter.value - 1, parameter.value + 1, parameter.value * 2, Real.of(1)]
            if parameter.kind is Kind.POSITION:
                others = [k.value for k in parameters.free if k.kind is Kind.POSITION and k.value != parameter.value]
                values += sorted(others, key=lambda value: abs(float(value - parameter.value)))[:1]
            for value in values:
                self._try(parameters.with_value(index, value))
            index += 1

    def _simplex(self, parameters: Parameters, reach: float) -> None:
        from scipy.optimize import minimize

        start = np.array([parameter.coordinate for parameter in parameters.free])
        if not len(start):
            return

        def loss(point: Floats) -> float:
            # Outside the cube a case stays on its face, and a gentle slope leads the simplex back.
            outside = float(np.abs(point - np.clip(point, 0, 1)).sum())
            score = self._try(parameters.at(point.tolist()))
            return 1e100 if score == NOWHERE else 1e-3 * outside * abs(score) - score

        steps = np.diag(np.where(start + reach <= 1, reach, -reach))
        options = {"initial_simplex": np.vstack([start, start + steps]), "xatol": 1e-8, "fatol": 1e-14}
        options |= {"maxfev": 100 * len(start), "adaptive": len(start) > 4}
        minimize(loss, start, method="Nelder-Mead", options=options)  # type: ignore[call-overload]

    def sample(self, models: Sequence[Case], budget: float) -> Iterator[Scored]:
        """Cases at random coordinates, a good many of them at an end of their range."""
        if not models:
            return
        shapes = _shapes(self.domain.family)
        self.left, self.best = budget, Scored(NOWHERE, models[0])
        with suppress(_Spent):
            for _ in range(int(budget) + 1):
                model = self.random.choice(models)
                if shapes and self.random.random() < 0.85:
                    model = replace(model, population=self.random.choice(shapes))
                model = replace(model, laws={name: self.random.choice(_LAWS) for name in model.laws})
                parameters = Parameters(self.domain, model, tied=self.random.random() < 0.5)
                case = parameters.at([self._coordinate(parameter.kind) for parameter in parameters.free])
                score = self._try(case := case and self._on_an_atom(case))
                if case:
                    yield Scored(score, case)

    def _coordinate(self, kind: Kind) -> float:
        if kind is Kind.WEIGHT:
            return self.random.uniform(0.02, 0.55)
        return self.random.uniform(-0.08, 1.08) * (0.7 if kind is Kind.COUNT else 1)

    def _on_an_atom(self, case: Case) -> Case | None:
        """Now and then, put a point on an atom."""
        atoms = case.population.parts.atoms if case.population else ()
        if not atoms or self.random.random() >= 0.3:
            return case
        parameters = Parameters(self.domain, case)
        points = [i for i, one in enumerate(parameters.free) if one.name in POINTS]
        if not points:
            return case
        return parameters.with_value(self.random.choice(points), Real.of(self.random.choice(atoms)[0]))


def _shapes(family: str | None) -> list[Population]:
    """One population of each shape for a sample to fill with numbers. Few atoms are cheap and are often extremal."""
    shapes: list[Population] = []
    if family in WITH_ATOMS:
        sizes = (1, 1, 2, 2, 3) if family in SYMMETRIC else (2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6)
        shapes += [populations.atoms((fmpq(k + 1, 16), k + 1) for k in range(size)) for size in sizes]
    if family in WITH_DENSITY:
        blocks = [populations.uniform(fmpq(k, 8), fmpq(k + 1, 9)) for k in (1, 3)]
        shapes += [blocks[0], populations.histogram([1, 2, 4]), populations.mixture(zip(blocks, (1, 2), strict=True))]
    return [symmetrised(shape) for shape in shapes] if family in SYMMETRIC else shapes


def _varied(cases: Sequence[Scored]) -> list[Scored]:
    """Best first, but the best of every shape of population before the second best of any."""
    seen: dict[tuple[int, ...], int] = {}
    ranked = []
    for one in sorted((one for one in cases if one.score > NOWHERE), key=lambda one: -one.score):
        parts = one.case.population.parts if one.case.population else None
        atoms = 0 if parts is None else min(len(parts.atoms), 5)
        shape = (min(atoms, 1), -1) if parts and (parts.blocks or parts.betas) else (atoms, 0)
        seen[shape] = seen.get(shape, 0) + 1
        ranked.append((seen[shape], one))
    return [one for _, one in sorted(ranked, key=lambda pair: pair[0])]
