"""The routes that rest on the kernel's formulas, for one population at one effort.

Each takes a proposal from `estimates`, and has `bounds` turn it into an enclosure. The search has a subclass that
skips the bounds, in search/worst/estimator.py.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from typing import Self

from flint import arb, arb_poly, fmpq

from anchorproofs.bounds.certificate import Certificate
from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.exact_stationary import exact_law, two_atom_mean, unanchored_step_mean
from anchorproofs.bounds.forgetting import Forgetting
from anchorproofs.bounds.interpolation import stand_ins
from anchorproofs.bounds.iterates import ExactIterates, iteration_errors
from anchorproofs.bounds.minorants import Minorants
from anchorproofs.bounds.observable import Observable
from anchorproofs.bounds.pairs import PairLaw, pair_law
from anchorproofs.bounds.rounds import Round, Share
from anchorproofs.bounds.slopes import Slopes
from anchorproofs.chains.anchoring import Anchoring, groups_of
from anchorproofs.chains.functionals import Functionals, functionals_of
from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.estimates.collocation import Collocation
from anchorproofs.estimates.floats import may_fail
from anchorproofs.estimates.projection import Projection
from anchorproofs.estimates.stand_ins import Resolution, fitted, resolution_for
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.polynomials import balls
from anchorproofs.numbers.real import EXACT_BITS, Real, rational, to_float

# From this much work on, slow routes are tried beside quick ones.
THOROUGH = 4_000
# Only a request for a width has this much work.
ON_REQUEST = 100_000
_STEEP = 1_000
_FEW_APPROXIMATIONS = 20
_TINY, _NEGLIGIBLE = 1e-100, arb(2) ** -EXACT_BITS
# The cells of a grid, and the work from which it is used.
_GRIDS = ((256, THOROUGH), (1024, THOROUGH), (2048, 12_000), (4096, ON_REQUEST))


class Engine:
    """What every part of one evaluation shares: the population, the effort, the rule, and the work already done."""

    def __init__(self, population: Population | None, effort: Effort, rule: Rule = RULE) -> None:
        self.population, self.effort, self.rule = population, effort, rule
        self.means: dict[str, Real] = {}
        self._approximations = 0
        self.affords_means = effort.work >= THOROUGH
        self._iterates: dict[str, ExactIterates] = {}
        self._projected: dict[str, tuple[int, Callable[[int], Piecewise]]] = {}
        self.slopes = cache(lambda lam: Slopes(self.kernel, lam, effort))
        self.minorants = cache(lambda lam: Minorants(self.kernel, lam, effort))
        self._forgetting = cache(lambda lam, cells: Forgetting(self.kernel, lam, cells))

    @cached_property
    def functionals(self) -> Functionals:
        if self.population is None:
            raise InputError('this quantity depends on the population: give one, as in --population "beta(2, 5)"')
        found, parts = functionals_of(self.population, self.effort.bits), self.population.parts
        # Only a small population is likely to be new, and a large one is set up once for all its cases.
        METER.add(0.2 * min(len(parts.atoms) + len(parts.blocks) + len(parts.betas), 20) + 0.3 * found.bits)
        return found

    @property
    def kernel(self) -> Functionals:
        """The same, for a route that uses the paper's kernel or its coupling. Any other rule is refused."""
        if self.rule != RULE:
            raise Unsupported("under another update rule, only enumeration and one round of integration apply")
        return self.functionals

    def forgetting(self, lam: Anchoring) -> Iterator[Forgetting]:
        """On finer and finer grids, as far as the effort goes. There is none if the population has an atom."""
        for cells, work in _GRIDS:
            if self.effort.work >= work and self.kernel.population.is_continuous:
                yield self._forgetting(lam, cells)

    def at(self, effort: Effort) -> Self:
        return type(self)(self.population, effort, self.rule)

    @cached_property
    def for_distortion(self) -> Self:
        """The same, with a model of the population that is finer by about the size of its least cost."""
        if self.functionals.is_exact:
            return self
        # A Beta's mean distance from its median is at least its variance, and about that for a small parameter.
        betas = self.functionals.population.parts.betas
        variance = sum(float(w * a * b / ((a + b) ** 2 * (a + b + 1))) for a, b, w in betas)
        return self.at(replace(self.effort, magnified=0.1 / max(variance, 1e-7) + 1))

    def approximated(self, function: Piecewise) -> Piecewise:
        """Count the work on a function that was expanded or sliced. The first few are part of their nodes' price."""
        self._approximations += 1
        METER.add(0.2 * len(function.pieces) * (self._approximations > _FEW_APPROXIMATIONS))
        return function

    def function_on(self, name: str, low: fmpq, high: fmpq) -> Piecewise:
        """G, b or SC on [low, high]. Outside [0, 1], b falls and SC rises with slope 1."""
        if name == "G":
            return self.functionals.law.cdf.extended(low, high, 0, 1)
        curve, x = self.functionals.curve(name), Piecewise.identity((low, high))
        if resolution := resolution_for(self.functionals.population, self.effort):
            curve = _with_few_pieces(curve, resolution)
        after = {"SC": x - 1, "b": 1 - x}[name]
        return curve.extended(low, high, -x + curve.at(fmpq(0)), after + curve.at(fmpq(1)))

    def stationary_mean(self, function: Observable, lam: Anchoring) -> Real:
        """E f(O): exactly where that is possible, and by a certificate elsewhere."""
        population, effort = self.kernel.population, self.effort
        if law := exact_law(population, lam):
            return function.mean(law)
        if function.at_point is None:
            return self._continuous_mean(function.curve, lam, effort)
        if not lam and function.curve.degree == 0:
            return unanchored_step_mean(function.curve, function.at_point, self.kernel)
        low, high = population.support
        shortest = float(1 - groups_of(self.kernel, lam)[-1].lam)
        reach = (high - low) * rational(max(effort.tolerance * shortest**0.5 / 16, 2.0**-30))
        finer = replace(effort, tolerance=effort.tolerance / 3)
        return self.squeezed(*(self._continuous_mean(curve, lam, finer) for curve in function.envelopes(reach)))

    def _continuous_mean(self, curve: Piecewise, lam: Anchoring, effort: Effort) -> Real:
        """O stays between the ends of the support, so that stretch is scaled up to [0, 1]."""
        population = self.kernel.population
        low, high = population.support
        function = curve.restricted(low, high).pulled_back(low, high - low).simplified()
        if len(function.pieces) == 1 and function.degree == 0:
            return function.at(fmpq(0))
        if population.is_discrete and len(population.parts.atoms) == 2 and len(function.pieces) == 1:
            groups = [(g.bliss.law.atom(low), g.bliss.law.atom(high), g) for g in groups_of(self.kernel, lam)]
            return two_atom_mean(function.pieces[0], [(a * g.weight, b * g.weight, g.lam) for a, b, g in groups])
        if (unit := _unit(function)) != 1:
            return self._continuous_mean(curve * (1 / unit), lam, effort) * unit
        certificate = Certificate(function, self._round(function, lam, effort, low, high))
        found = self.certified_mean(certificate, effort)
        return found if found.width < rational(effort.tolerance) else self.narrowed(found, function.range)

    def exact_iterates(self, name: str, function: Piecewise, lam: Anchoring) -> ExactIterates:
        """`name` must always mean one continuous function and one strength."""
        if name not in self._iterates:
            chain = self._round(function, lam, self.effort, *UNIT_INTERVAL)
            self._iterates[name] = ExactIterates(function.simplified(), chain, self.effort.work)
        return self._iterates[name]

    def iterate(self, name: str, function: Piecewise, lam: Anchoring, t: int) -> Piecewise:
        """K^t f. Ask for the greatest t first: the work for it serves every smaller one."""
        iterates = self.exact_iterates(name, function, lam)
        if exact := iterates.after(t):
            return exact
        if (unit := _unit(function)) != 1:
            return self.iterate(f"{name} scaled", function * (1 / unit), lam, t) * unit
        if name not in self._projected or self._projected[name][0] < t:
            with may_fail():
                self._projected[name] = t, cache(self.projected(iterates.known[0], iterates.chain, t))
        rounds, after = self._projected.get(name, (-1, None))
        found = after(t) if after and t <= rounds else Piecewise.constant(function.range())
        METER.add(len(found.pieces) * (0.02 + 0.004 * found.degree))
        return found

    def _round(self, function: Piecewise, lam: Anchoring, effort: Effort, low: fmpq, high: fmpq) -> Round:
        """One that is accurate enough for `function`: what an error in G costs grows with the function's slope."""
        known, steepest = self.kernel, to_float(function.derivative().range().magnitude)
        if steepest > _STEEP:
            tolerance = max(effort.tolerance / steepest, min(effort.tolerance, 1e-18))
            effort = Effort(tolerance, effort.work)
            known = functionals_of(known.population, max(effort.bits, known.bits))
        groups, shares = groups_of(known, lam), []
        for group in groups:
            pair = _pair_law(group.bliss, low, high, resolution_for(group.bliss.population, effort))
            shares.append(Share(group.weight.middle, pair, group.lam))
        return Round(tuple(shares), sum((group.weight.width for group in groups), fmpq(0)))

    # The four steps below are those that the search's subclass replaces.

    def certified_mean(self, certificate: Certificate, effort: Effort) -> Real:
        with may_fail():
            Collocation(certificate, effort).certify()
        return certificate.enclosure

    def projected(self, function: Piecewise, chain: Round, rounds: int) -> Callable[[int], Piecewise]:
        """t -> K^t f, up to so many rounds."""
        proposal = Projection(function, chain, rounds, self.effort, is_quick=False).proposal()
        errors = iteration_errors(function, chain, proposal)
        return lambda t: proposal.partition.interpolant(proposal.values[t]).blurred(rational(float(errors[t])))

    def squeezed(self, below: Real, above: Real) -> Real:
        """The mean of a function that lies between two others, from theirs."""
        return Real(below.low, above.high)

    def narrowed(self, found: Real, other: Callable[[], Real]) -> Real:
        """An enclosure from one route, narrowed by that from another."""
        return found.meet(other())


def _unit(function: Piecewise) -> fmpq:
    """What to divide a function by, so that floats can hold it. It is 1 unless the function's size is extreme."""
    halves = (arb_poly([width / 2, width / 2]) for width in function.widths)
    size = max(balls(piece)(half)(arb(0, 1)).abs_upper() for piece, half in zip(function.pieces, halves, strict=True))
    return fmpq(1) if size < _NEGLIGIBLE or _TINY < size < 1 / _TINY else Real.of(size).high


@lru_cache(maxsize=64)
def _pair_law(functionals: Functionals, low: fmpq, high: fmpq, resolution: Resolution | None) -> PairLaw:
    return pair_law(functionals, low, high, resolution and partial(fitted, resolution=resolution))


@lru_cache(maxsize=16)
def _with_few_pieces(function: Piecewise, resolution: Resolution) -> Piecewise:
    if (proposal := fitted([function], resolution)) is None:
        return function
    (near,), error = stand_ins([function], *proposal)
    return near.blurred(error)
