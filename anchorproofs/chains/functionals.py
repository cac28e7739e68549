"""The functionals of a population's CDF G: the drift, the fixed point, the social cost and the median.

    SC(x) = int_0^x G + int_x^1 (1 - G)           Lemma 3.4
    b(x)  = int_x^1 (1 - G)^2 - int_0^x G^2       the integral after Lemma 4.1

Both are checked against the update rule under checks/. Everything here is exact unless the population
has a Beta part that is not a polynomial of moderate degree.
"""

from __future__ import annotations

from collections import OrderedDict
from functools import cached_property
from math import comb
from typing import Any

from flint import fmpq, fmpq_poly

from anchorproofs.chains.beta import Tail, beta_cdf, beta_model
from anchorproofs.chains.laws import Law, gathered, staircase
from anchorproofs.chains.populations import Population, mirrored
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import Undefined
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.polynomials import balls, blurred
from anchorproofs.numbers.real import ONE, ZERO, Real, maximum, median, total
from anchorproofs.numbers.signs import crossing

EXACT_DEGREE = 64
_KEPT = 24
_kept: OrderedDict[tuple[str, int, int], Functionals] = OrderedDict()


def functionals_of(population: Population, bits: int, people: int = 2) -> Functionals:
    """The functionals in which a Beta part that is modelled is off by about 2^-bits. The latest few are kept.

    B multiplies the degree of G, so the kernel of more `people` takes a model in place of a Beta of lower degree.
    """
    exact_degree = EXACT_DEGREE // (people - 1)
    modelled = sum(not _is_polynomial(a, b, exact_degree) for a, b, _ in population.parts.betas)
    key = (population.text, bits if modelled else 0, modelled)
    if key not in _kept:
        _kept[key] = Functionals(population, key[1], exact_degree)
        if len(_kept) > _KEPT:
            _kept.popitem(last=False)
    _kept.move_to_end(key)
    return _kept[key]


def passing_of(level: Piecewise, rule: Rule) -> Piecewise:
    """B of a function with values in [0, 1].

    A long product of balls would magnify their doubt. So B is applied to their centres, and its slope carries
    the doubt.
    """
    if level.is_rational or rule.people == 2:
        exact: Piecewise = rule.passing(level)
        return exact
    centres, errors = level.centred()
    largest = max(errors)
    steepest = rule.passing(Piecewise.identity((-largest, 1 + largest))).derivative().range().magnitude
    pieces = rule.passing(centres.map(balls)).pieces
    return Piecewise(level.breaks, [blurred(p, error * steepest) for p, error in zip(pieces, errors, strict=True)])


def drift_of(cdf: Piecewise, rule: Rule) -> Piecewise:
    """x -> the mean of a median with x, less x, for people of this CDF: int_x^1 B(1 - G) - int_0^x B(G)."""
    upward, downward = passing_of(1 - cdf, rule).antiderivative(), passing_of(cdf, rule).antiderivative()
    return -(upward + downward) + upward.at(fmpq(1))


class Functionals:
    """What one population's CDF determines, each computed on first use."""

    def __init__(self, population: Population, bits: int, exact_degree: int = EXACT_DEGREE) -> None:
        self.population, self.bits, self.exact_degree = population, bits, exact_degree
        parts = population.parts
        steps = [step for a, b, w in parts.blocks for step in ((a, w / (b - a)), (b, -w / (b - a)))]
        densities = [staircase(gathered(steps))] if steps else []
        self._modelled: list[tuple[Real, Real, Real]] = []
        for a, b, weight in parts.betas:
            if _is_polynomial(a, b, exact_degree):
                densities.append(Piecewise(UNIT_INTERVAL, (_polynomial_density(a, b),)) * weight)
            else:
                self._modelled.append((a, b, weight))
        exact = sum(densities[1:], densities[0]).simplified() if densities else None
        self._exact = Law(parts.atoms, exact, jumps=tuple(exact.breaks) if exact else ())

    @property
    def is_exact(self) -> bool:
        return not self._modelled

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether the parts of the population show that 1 - U has the law of U."""

        def in_order(population: Population) -> list[list[tuple[Any, ...]]]:
            kinds = (population.parts.atoms, population.parts.blocks, population.parts.betas)
            return [sorted(kind, key=lambda entry: list(map(float, entry))) for kind in kinds]

        return sum(self.population.support) == 1 and in_order(self.population) == in_order(mirrored(self.population))

    @cached_property
    def law(self) -> Law:
        """The law of U, accurate at every point but the last sliver at each end of a real Beta."""
        density, tails = self._exact.density, []
        spread = density.antiderivative() if density else Piecewise.constant(0)
        for a, b, weight in self._modelled:
            model = beta_model(a, b, self.bits, True)
            assert model.density is not None
            density = model.density * weight + density if density else model.density * weight
            spread += model.cdf * weight
            tails += [Tail(tail.low, tail.high, tail.mass * weight) for tail in model.tails]
        return Law(self._exact.atoms, density, tuple(tails), self._exact.jumps, spread) if tails else self._exact

    @cached_property
    def coarse_cdf(self) -> Piecewise:
        """An enclosure of G that is narrow in L1, if not at every point. It has far fewer pieces than `law.cdf`."""
        models = (beta_model(a, b, self.bits, False).cdf * weight for a, b, weight in self._modelled)
        return sum(models, self._exact.cdf)

    def cdf(self, x: Real, *, left: bool = False) -> Real:
        """G(x), or its limit from the left."""
        if x.irrational is not None and self.is_exact and x.low > 0 and x.high < 1:
            return self._exact.cdf.at(x)
        if not x.is_rational:
            return Real(self.cdf(Real.of(x.low), left=left).low, self.cdf(Real.of(x.high), left=left).high)
        if not 0 <= x.low <= 1:
            return ZERO if x.low < 0 else ONE
        exact = self._exact.below(x.low) if left else self._exact.upto(x.low)
        return exact + total(beta_cdf(a, b, x.low) * weight for a, b, weight in self._modelled)

    @cached_property
    def social_cost(self) -> Piecewise:
        area = self.coarse_cdf.antiderivative()
        return area * 2 - Piecewise.identity() + (1 - area.at(fmpq(1)))

    @cached_property
    def drift(self) -> Piecewise:
        """The paper's b, which is that of two people in any chain."""
        return drift_of(self.coarse_cdf, RULE)

    @cached_property
    def fixed_point(self) -> Real:
        return crossing(-self.drift, ZERO)

    @cached_property
    def median(self) -> Real:
        """The midpoint of the medians."""
        half = Real.of(fmpq(1, 2))
        return (crossing(self.law.cdf, half) + crossing(self.law.cdf, half, strict=True)) / 2

    @cached_property
    def least_cost(self) -> Real:
        """SC at a median: the divisor in distortion."""
        low, high = self.population.support
        if low == high:
            raise Undefined("distortion is 0/0 for a population at a single point")
        return self.social_cost.at(crossing(self.coarse_cdf, Real.of(fmpq(1, 2))))

    def at(self, name: str, x: Real) -> Real:
        """G, b or SC anywhere on the line. Outside [0, 1], b falls and SC rises with slope 1."""
        if name == "G":
            return self.cdf(x)
        inside, beyond = median(ZERO, x, ONE), maximum(x - 1, ZERO) - maximum(-x, ZERO)
        return self.curve(name).at(inside) + {"b": -beyond, "SC": abs(beyond)}[name]

    def curve(self, name: str) -> Piecewise:
        """b or SC on [0, 1]."""
        return self.drift if name == "b" else self.social_cost


def _is_polynomial(a: Real, b: Real, most: int) -> bool:
    return a.is_whole and b.is_whole and a.low + b.low <= most


def _polynomial_density(a: Real, b: Real) -> fmpq_poly:
    m, n = int(a.low) - 1, int(b.low) - 1
    return (fmpq_poly([1, -1]) ** n).left_shift(m) * ((m + n + 1) * comb(m + n, m))
