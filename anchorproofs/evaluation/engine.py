"""What every part of one evaluation shares: the population, the effort, the rule, and work already done."""

from dataclasses import replace
from functools import cached_property

from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.iterates import Iterates
from anchorproofs.errors import InputError
from anchorproofs.estimates.stand_ins import blurred_stand_in, grain
from anchorproofs.evaluation.mixing import Mixing
from anchorproofs.model.functionals import Functionals, functionals_of
from anchorproofs.model.populations import Population
from anchorproofs.model.update import Rule
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import Real, maximum, median


class Engine:
    def __init__(self, population: Population | None, effort: Effort, rule: Rule) -> None:
        self.population, self.effort, self.rule = population, effort, rule
        self.means: dict[str, Real] = {}
        self.evolutions: dict[str, Iterates] = {}
        self._mixings: dict[str, Mixing] = {}

    @cached_property
    def functionals(self) -> Functionals:
        if self.population is None:
            raise InputError('this quantity depends on the population: give one, as in --population "beta(2, 5)"')
        return functionals_of(self.population, self.effort.bits)

    @cached_property
    def for_distortion(self) -> "Engine":
        """The same, with a model of the population that is finer by about the size of its least cost."""
        betas = self.functionals.population.parts.betas
        if self.functionals.is_exact:
            return self
        # A Beta's mean distance from its median is at least its variance, and about that for a small parameter.
        variance = sum(float(w * a * b / ((a + b) ** 2 * (a + b + 1))) for a, b, w in betas)
        return Engine(self.population, replace(self.effort, magnified=min(0.1 / variance, 1e6) + 1), self.rule)

    def mixing(self, lam: fmpq) -> Mixing:
        if str(lam) not in self._mixings:
            self._mixings[str(lam)] = Mixing(self.functionals, lam, self.effort)
        return self._mixings[str(lam)]

    def function_at(self, name: str, x: Real) -> Real:
        """G, b or SC anywhere on the line. Outside [0, 1], b falls and SC rises with slope 1."""
        if name == "G":
            return self.functionals.cdf(x)
        inside = median(Real.of(0), x, Real.of(1))
        beyond = maximum(x - 1, Real.of(0)) - maximum(-x, Real.of(0))
        if name == "b":
            return self.functionals.drift.at(inside) - beyond
        return self.functionals.social_cost.at(inside) + abs(beyond)

    def function_on(self, name: str, low: fmpq, high: fmpq) -> Piecewise:
        """The same three, as functions on [low, high]."""
        if name == "G":
            return self.functionals.law.cdf.extended(low, high, 0, 1)
        curve, x = (
            self.functionals.drift if name == "b" else self.functionals.social_cost,
            Piecewise.identity((low, high)),
        )
        if fineness := grain(self.functionals.population, self.effort):
            curve = blurred_stand_in(curve, fineness)
        after = x - 1 if name == "SC" else 1 - x
        return curve.extended(low, high, -x + curve.at(fmpq(0)), after + curve.at(fmpq(1)))
