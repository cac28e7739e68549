"""The routes that rest on the kernel's formulas, for one population at one effort.

Each takes a proposal from `estimates`, and has `bounds` turn it into an enclosure. The search has a subclass that
skips the bounds, in search/worst/.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from typing import Any, Self, TypeVar

from flint import arb, arb_poly, fmpq

from anchorproofs.bounds.concentration import windows
from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.forgetting import Forgetting
from anchorproofs.bounds.forward import NearLaw, near_stationary_in_w1
from anchorproofs.bounds.interpolation import stand_ins
from anchorproofs.bounds.iterates import ExactIterates, iteration_errors
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.bounds.minorants import Minorants
from anchorproofs.bounds.observable import Observable
from anchorproofs.bounds.scheduled import ScheduledSlopes, error_in_turn
from anchorproofs.bounds.slopes import Slopes
from anchorproofs.bounds.stationary import Certificate, exact_law, two_atom_mean, unanchored_step_mean
from anchorproofs.chains.chain import Anchoring, Chain
from anchorproofs.chains.functionals import Functionals, functionals_of
from anchorproofs.chains.laws import Law
from anchorproofs.chains.own_rule import OwnRule
from anchorproofs.chains.populations import Population
from anchorproofs.chains.schedule import Schedule
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import InputError
from anchorproofs.estimates.collocation import Collocation
from anchorproofs.estimates.floats import may_fail
from anchorproofs.estimates.projection import Projection
from anchorproofs.estimates.scheduled_projection import ScheduledProjection
from anchorproofs.estimates.stand_ins import Smoothing
from anchorproofs.estimates.stationary_law import fitted_cdf
from anchorproofs.evaluation.rule_means import RuleMeans
from anchorproofs.evaluation.scheduled_means import after_a_schedule
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.polynomials import balls
from anchorproofs.numbers.real import EXACT_BITS, Real, rational, to_float

# From this much work on, slow routes are tried beside quick ones.
THOROUGH = 4_000
# Only a request for a width has this much work.
ON_REQUEST = 100_000
_STEEP, _FAR_BELOW = 1_000, 1_000
_FEW_APPROXIMATIONS = 20
_TINY, _NEGLIGIBLE = 1e-100, arb(2) ** -EXACT_BITS
# The cells of a grid, and the work from which it is used.
_GRIDS = ((256, THOROUGH), (1024, THOROUGH), (2048, 12_000), (4096, ON_REQUEST))
_Bound = TypeVar("_Bound")
Span = tuple[fmpq, fmpq]


class Engine:
    """What every part of one evaluation shares: the population, the effort, the rule, and the work already done."""

    def __init__(self, population: Population | None, effort: Effort, rule: Rule = RULE) -> None:
        self.population, self.effort, self.rule = population, effort, rule
        self.means: dict[str, Real] = {}
        self.own_rules: dict[str, OwnRule] = {}
        self._approximations = 0
        self.affords_means = effort.work >= THOROUGH
        self._iterates: dict[str, ExactIterates] = {}
        self._projected: dict[str, tuple[int, Callable[[int], Piecewise]]] = {}
        self._built: dict[tuple[Any, ...], Any] = {}

    @cached_property
    def functionals(self) -> Functionals:
        if self.population is None:
            raise InputError('this quantity depends on the population: give one, as in --population "beta(2, 5)"')
        functionals, parts = functionals_of(self.population, self.effort.bits), self.population.parts
        # Only a small population is likely to be new, and a large one is set up once for all its cases.
        METER.add(0.2 * min(len(parts.atoms) + len(parts.blocks) + len(parts.betas), 20) + 0.3 * functionals.bits)
        return functionals

    def chain(self, lam: Anchoring) -> Chain:
        """The chain at this strength, for a route that uses its kernel or its coupling. A wrong model is refused."""
        self.rule.require_median()
        return Chain.of(self.functionals.population, self.effort.bits, lam, self.rule)

    def under_rule(self, rule: OwnRule) -> RuleMeans:
        if (rule,) not in self._built:
            self._built[rule,] = RuleMeans(rule, self.effort)
        means: RuleMeans = self._built[rule,]
        return means

    def keeps_order(self, lam: Anchoring) -> bool:
        """Whether two coupled chains keep the order of their starts. A wrong model is refused."""
        if isinstance(lam, OwnRule):
            return lam.keeps_order
        self.rule.require_median()
        return True

    def exact_law(self, lam: Anchoring) -> Law | None:
        """The law of O, if it is known to be a few atoms."""
        return self.under_rule(lam).exact_law if isinstance(lam, OwnRule) else exact_law(self.chain(lam))

    def _once(self, kind: Callable[[Chain, Any], _Bound], lam: Anchoring, size: Effort | int) -> _Bound:
        """A bound on the chain at this strength, which is built on first use."""
        if (kind, lam, size) not in self._built:
            self._built[kind, lam, size] = kind(self.chain(lam), size)
        bound: _Bound = self._built[kind, lam, size]
        return bound

    def slopes(self, lam: Anchoring) -> Slopes:
        return self._once(ScheduledSlopes if isinstance(lam, Schedule) else Slopes, lam, self.effort)

    def minorants(self, lam: Anchoring) -> Minorants:
        return self._once(Minorants, lam, self.effort)

    def forgetting(self, lam: Anchoring) -> Iterator[Forgetting]:
        """The chain on ever finer grids, as far as the effort goes. There is none if the population has an atom."""
        for cells, work in _GRIDS:
            if self.effort.work >= work and self.functionals.population.is_continuous:
                yield self._once(Forgetting, lam, cells)

    def at(self, effort: Effort) -> Self:
        return type(self)(self.population, effort, self.rule)

    @property
    def for_distortion(self) -> Self:
        """This engine, with a model of the population that is finer by about the size of its least cost."""
        return self if self.functionals.is_exact else self._magnified

    @cached_property
    def _magnified(self) -> Self:
        # A Beta's mean distance from its median is at least its variance, and about that for a small parameter.
        betas = self.functionals.population.parts.betas
        variance = sum(float(w * a * b / ((a + b) ** 2 * (a + b + 1))) for a, b, w in betas)
        return self.at(replace(self.effort, magnified=0.1 / max(variance, 1e-7) + 1))

    def approximated(self, function: Piecewise) -> Piecewise:
        """Count the work on a function that was expanded or sliced. The first few are part of their nodes' price."""
        self._approximations += 1
        if self._approximations > _FEW_APPROXIMATIONS:
            METER.add(0.2 * len(function.pieces))
        return function

    def function_on(self, name: str, low: fmpq, high: fmpq) -> Piecewise:
        """G, b or SC on [low, high]. Outside [0, 1], b falls and SC rises with slope 1."""
        if name == "G":
            return self.functionals.law.cdf.extended(low, high, 0, 1)
        curve, x = self.functionals.curve(name), Piecewise.identity((low, high))
        if smoothing := Smoothing.of(self.functionals.population, self.effort):
            curve = _with_few_pieces(curve, smoothing)
        after = {"SC": x - 1, "b": 1 - x}[name]
        return curve.extended(low, high, -x + curve.at(fmpq(0)), after + curve.at(fmpq(1)))

    def stationary_mean(self, function: Observable, lam: Anchoring) -> Real:
        """E f(O): exactly where that is possible, and by a certificate elsewhere."""
        if isinstance(lam, OwnRule):
            return self.under_rule(lam).stationary_mean(function)
        chain, effort = self.chain(lam), self.effort
        if law := exact_law(chain):
            return function.mean(law)
        if chain.is_symmetric:
            function = function.symmetrised()
        if function.at_point is None:
            return self._continuous_mean(function.curve, chain, effort)
        if lam == 0 and function.curve.degree == 0:
            return unanchored_step_mean(function.curve, function.at_point, chain)
        low, high = chain.population.support
        shortest = float(1 - chain.groups[-1].lam)
        reach = (high - low) * rational(max(effort.tolerance * shortest**0.5 / 16, 2.0**-30))
        finer = replace(effort, tolerance=effort.tolerance / 3)
        return self.squeezed(*(self._continuous_mean(curve, chain, finer) for curve in function.envelopes(reach)))

    def _continuous_mean(self, curve: Piecewise, chain: Chain, effort: Effort) -> Real:
        """O stays between the ends of the support, so that stretch is scaled up to [0, 1]."""
        population = chain.population
        low, high = population.support
        function = curve.restricted(low, high).pulled_back(low, high - low).simplified()
        if len(function.pieces) == 1 and function.degree == 0:
            return function.at(fmpq(0))
        if population.is_discrete and len(population.parts.atoms) == 2 and len(function.pieces) == 1:
            return two_atom_mean(function.pieces[0], chain)
        unit = _unit(function)
        if unit != 1:
            return self._continuous_mean(curve * (1 / unit), chain, effort) * unit
        kernel = _kernel_for(function, chain, effort, (low, high))
        certificate, tolerance = Certificate(function, kernel, list(windows(chain))), rational(effort.tolerance)
        # A function that lives in the tails needs no proposal.
        if certificate.windows and (plain := certificate.without_a_proposal()).width < tolerance / _FAR_BELOW:
            return plain
        mean = self.certified_mean(certificate, effort)
        return mean if mean.width < tolerance else self.narrowed(mean, certificate.without_a_proposal)

    def near_stationary(self, lam: Anchoring) -> NearLaw:
        """A law near that of O, with its distance in W1. The population has more than one point."""
        return self._once(self._near_stationary, lam, self.effort)

    def _near_stationary(self, chain: Chain, effort: Effort) -> NearLaw:
        (low, high), pull = chain.population.support, chain.least_pull
        if len(chain.groups) > 1:
            pull = max(pull, 1 - self.slopes(chain.lam).extremes(1).high)
        # Each of two laws may err to either side. A first, quick reading aims lower.
        error = min(effort.tolerance * (1 / 5 if effort.work >= THOROUGH else 4), 1e-3)
        kernel, allowed = Kernel.of(chain, (low, high)), error * to_float(pull)
        # No round undoes one at strength 0.
        least = rational(max(2.0 ** math.floor(math.log2(allowed / 16 or 1)), 2.0**-40))
        least = least if kernel.weakest < least else fmpq(0)
        proposal = Piecewise.identity()
        with may_fail():
            proposal = fitted_cdf(kernel.reversed(least), list(windows(chain)), allowed, effort.work)
        near = near_stationary_in_w1(proposal, kernel, least, pull)
        cdf = near.cdf.pulled_back(-low / (high - low), 1 / (high - low)).extended(*UNIT_INTERVAL, 0, 1)
        return NearLaw(cdf, near.error * (high - low))

    def exact_iterates(
        self, name: str, function: Piecewise, lam: Anchoring, span: Span = UNIT_INTERVAL
    ) -> ExactIterates:
        """The exact K^t f, which are kept. `name` must always mean one continuous function, strength and span."""
        if name not in self._iterates:
            kernel = _kernel_for(function, self.chain(lam), self.effort, span)
            self._iterates[name] = ExactIterates(function.simplified(), kernel, self.effort.work)
        return self._iterates[name]

    def iterate_on_the_support(self, name: str, function: Piecewise, lam: Anchoring, t: int) -> Piecewise:
        """K^t f between the ends of the support, which the chain never leaves. Outside them it is merely continued."""
        low, high = span = self.functionals.population.support
        if low == high or span == UNIT_INTERVAL:
            return self.iterate(name, function, lam, t)
        stretched = function.restricted(low, high).pulled_back(low, high - low)
        after = self.iterate(f"{name} on the support", stretched, lam, t, span)
        after = after.pulled_back(-low / (high - low), 1 / (high - low))
        return after.extended(*UNIT_INTERVAL, after.at(low), after.at(high))

    def iterate(self, name: str, function: Piecewise, lam: Anchoring, t: int, span: Span = UNIT_INTERVAL) -> Piecewise:
        """K^t f, with the `span` stretched to [0, 1]. Ask for the greatest t first: its work serves the others."""
        if isinstance(lam, OwnRule):
            return self.under_rule(lam).iterate(name, function, t)
        if isinstance(lam, Schedule):
            if (name, lam) not in self._built:
                unit = _unit(function)
                kernel = _kernel_for(function * (1 / unit), self.chain(fmpq(0)), self.effort, span)
                scaled = after_a_schedule(function * (1 / unit), kernel, lam, self.effort, self.scheduled_error)
                self._built[name, lam] = scaled * unit
            scheduled: Piecewise = self._built[name, lam]
            return scheduled
        iterates = self.exact_iterates(name, function, lam, span)
        if exact := iterates.after(t):
            return exact
        unit = _unit(function)
        if unit != 1:
            return self.iterate(f"{name} scaled", function * (1 / unit), lam, t, span) * unit
        if name not in self._projected or self._projected[name][0] < t:
            with may_fail():
                self._projected[name] = t, cache(self.projected(iterates.known[0], iterates.kernel, t))
        rounds, after = self._projected.get(name, (-1, None))
        iterate = after(t) if after and t <= rounds else Piecewise.constant(function.range())
        METER.add(len(iterate.pieces) * (0.02 + 0.004 * iterate.degree))
        return iterate

    # The steps below are those that the search's subclass replaces.

    def certified_mean(self, certificate: Certificate, effort: Effort) -> Real:
        with may_fail():
            Collocation(certificate, effort).certify()
        return certificate.enclosure

    def projected(self, function: Piecewise, kernel: Kernel, rounds: int) -> Callable[[int], Piecewise]:
        """t -> K^t f, up to so many rounds."""
        proposal = Projection(function, kernel, rounds, self.effort, is_quick=False).proposal()
        errors = iteration_errors(function, kernel, proposal)
        return lambda t: proposal.partition.interpolant(proposal.values[t]).blurred(rational(float(errors[t])))

    def scheduled_error(self, function: Piecewise, proposal: ScheduledProjection) -> fmpq:
        return error_in_turn(function, proposal.kernels[: len(proposal.values) - 1], proposal.mesh, proposal.values)

    def squeezed(self, below: Real, above: Real) -> Real:
        """The mean of a function that lies between two others, from theirs."""
        return Real(below.low, above.high)

    def narrowed(self, enclosure: Real, other: Callable[[], Real]) -> Real:
        """An enclosure from one route, narrowed by that from another."""
        return enclosure.meet(other())


def _unit(function: Piecewise) -> fmpq:
    """What to divide a function by, so that floats can hold it. It is 1 unless the function's size is extreme."""
    halves = (arb_poly([width / 2, width / 2]) for width in function.widths)
    size = max(balls(piece)(half)(arb(0, 1)).abs_upper() for piece, half in zip(function.pieces, halves, strict=True))
    return fmpq(1) if size < _NEGLIGIBLE or _TINY < size < 1 / _TINY else Real.of(size).high


def _kernel_for(function: Piecewise, chain: Chain, effort: Effort, span: Span) -> Kernel:
    """A kernel that is accurate enough for `function`: what an error in G costs grows with the function's slope."""
    steepest = to_float(function.derivative().range().magnitude)
    if steepest > _STEEP:
        effort = Effort(max(effort.tolerance / steepest, min(effort.tolerance, 1e-18)), effort.work)
        chain = Chain.of(chain.population, max(effort.bits, chain.functionals.bits), chain.lam, chain.rule)
    return Kernel.of(chain, span, [Smoothing.of(group.bliss.population, effort) for group in chain.groups])


@lru_cache(maxsize=16)
def _with_few_pieces(function: Piecewise, smoothing: Smoothing) -> Piecewise:
    if (proposal := smoothing([function])) is None:
        return function
    (near,), error = stand_ins([function], *proposal)
    return near.blurred(error)
