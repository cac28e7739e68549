"""Mixing times, with their supremum over every start.

Let m(x) = E X(t, x). The coupling keeps order whatever the strengths, so
W1(X(t, x), O) <= E|m(x) - m(O)|, with equality at x = 0 and x = 1. The right side is convex in m(x), and m is monotone,
so it is greatest at an end. Hence

    sup over x of W1(X(t, x), O) = max(m(1) - E O, E O - m(0)).
"""

from collections.abc import Callable
from functools import cache

from flint import fmpq

from anchorproofs.bounds.forgetting import MOST_ROUNDS
from anchorproofs.bounds.observable import Observable
from anchorproofs.chains.chain import Anchoring
from anchorproofs.chains.own_rule import OwnRule
from anchorproofs.errors import Imprecise, Unsupported
from anchorproofs.evaluation.distributions import Distribution
from anchorproofs.evaluation.engine import THOROUGH, Engine
from anchorproofs.evaluation.lowered import Known, Run, Stationary
from anchorproofs.evaluation.total_variation import from_near_laws
from anchorproofs.numbers import elementary
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real, between, holds, maximum, median, rational

_LONGEST = 2**60


class Mixing:
    """How one chain forgets its start. Bounds on the slope of m are quick and rough. m itself takes more effort."""

    def __init__(self, engine: Engine, lam: Anchoring) -> None:
        self.engine, self.lam, self.population = engine, lam, engine.chain(lam).population
        self.is_exact = self.population.is_discrete and len(self.population.parts.atoms) <= 2
        self._identity = (f"the identity at {lam}", Piecewise.identity(), lam)

    @property
    def _centre(self) -> Real:
        """E O."""
        if not (self.is_exact or self.engine.affords_means):
            return UNIT
        means, name = self.engine.means, f"the centre at {self.lam}"
        if name not in means:
            means[name] = median(ZERO, self.engine.stationary_mean(Observable(Piecewise.identity()), self.lam), ONE)
        return means[name]

    def _from_slopes(self, t: int) -> Real:
        """m(1) - E O and E O - m(0) integrate g_t = m' against masses 1 - E O and E O, and add up to its integral."""
        slopes = self.engine.slopes(self.lam)

        def from_their_sum() -> Real:
            gap = slopes.integral(t, [ONE / slopes.cells] * slopes.cells)
            return Real(gap.low / 2, min(gap.high, fmpq(1)))

        return self.engine.narrowed(slopes.extremes(t) * maximum(self._centre, 1 - self._centre), from_their_sum)

    def _from_means(self, t: int) -> Real:
        means = self.engine.iterate(*self._identity, t)
        return maximum(means.at(fmpq(1)) - self._centre, self._centre - means.at(fmpq(0)))

    def _affordable(self, t: int) -> bool:
        work = self.engine.effort.work
        return (self.is_exact or work >= THOROUGH) and t <= work // 8

    def distance(self, t: int) -> Real:
        """The supremum over x of W1(X(t, x), O)."""
        if not self._affordable(t):
            return self._from_slopes(t)
        return self.engine.narrowed(self._from_means(t), lambda: self._from_slopes(t))

    def time(self, eps: Real) -> Real:
        """The least t at which `distance` is at most eps. The distance never increases with t."""
        low, high = _first_time(self._from_slopes, eps, 0, None)
        if low < high and self._affordable(high):
            exact = self.engine.exact_iterates(*self._identity).after(high)
            if exact or eps.low > rational(self.engine.effort.tolerance):
                self.engine.iterate(*self._identity, high)
                low, high = _first_time(self._from_means, eps, low, high)
        return Real(fmpq(low), fmpq(high))

    def variation_time(self, eps: Real) -> Real:
        """The least t at which TV(X(t, x), O) is at most eps for every x."""
        if self.population.is_discrete:
            raise Unsupported("t_mix_tv needs a population with a density")
        minorants = self.engine.minorants(self.lam)
        if minorants.distance(minorants.most) >= 1 - 1e-9:
            raise Imprecise("no common minorant was found, so the TV mixing time has no upper bound yet")
        _, high = _first_time(minorants.total_variation, eps, 0, None)
        # W1 is at most TV on [0, 1].
        low = _first_time(self._from_slopes, eps, 0, high)[0]
        if self.population.is_continuous:
            # O has no atoms, while the chain is still at the median after t rounds with the chance staying^t.
            staying = self.engine.rule.staying(ONE / 2)
            low = max(low, int((elementary.log(eps) / elementary.log(staying)).low.ceil()))
        for fineness, grid in enumerate(self.engine.forgetting(self.lam) if low < min(high, MOST_ROUNDS) else ()):
            # Each round is dear, so none is taken past the first that is surely close.
            top = next((t for t in range(low, min(high, MOST_ROUNDS)) if holds("<=", grid.distance(t) - eps)), high)
            low, high = _first_time(grid.distance, eps, low, top)
            doubtful = range(high - 1, max(low, high - 2) - 1, -1) if fineness and high <= MOST_ROUNDS else ()
            low = next((t + 1 for t in doubtful if self._is_far_at_an_end(t, eps)), low)
            # Past the first grid, two neighbours are answer enough, and a finer one is tried only if it may give them.
            if high - low <= min(fineness, 1) or (fineness and high > MOST_ROUNDS):
                break
        return Real(fmpq(low), fmpq(high))

    def _is_far_at_an_end(self, t: int, eps: Real) -> bool:
        """Whether the chain from 0 or from 1 is surely more than eps from O, in TV, after t rounds."""
        stationary = Distribution(Stationary(self.lam), self.engine)
        chains = (Distribution(Run(t, Known(end), self.lam) if t else Known(end), self.engine) for end in (ZERO, ONE))
        distances = (from_near_laws(chain, stationary, eps.low / 20) for chain in chains)
        return any(distance is not None and holds(">", distance - eps) for distance in distances)


class RuleMixing(Mixing):
    """The same under a rule of one's own that keeps order. It has no bounds on slopes, so m itself is always used."""

    def __init__(self, engine: Engine, rule: OwnRule) -> None:
        if not rule.keeps_order:
            raise Unsupported("d_mix and t_mix need a rule whose outcome never falls as x rises")
        self.engine, self.lam, self.is_exact = engine, rule, True
        self._identity = (f"the identity at {rule}", Piecewise.identity(), rule)

    def distance(self, t: int) -> Real:
        return self._from_means(t)

    def time(self, eps: Real) -> Real:
        return between(*_first_time(cache(self._from_means), eps, 0, None))

    def variation_time(self, eps: Real) -> Real:
        raise Unsupported("t_mix_tv has not been carried over to a rule of one's own")


def _first_time(distance: Callable[[int], Real], eps: Real, low: int, high: int | None) -> tuple[int, int]:
    """Narrow the range of the first t at which a non-increasing quantity is at most eps.

    The top comes down only to a t that is surely close, and the bottom goes up only past one that is surely not.
    """

    def close(t: int) -> bool | None:
        return holds("<=", distance(t) - eps)

    if high is None:
        high = 1
        while close(high) is not True:
            high *= 2
            if high > _LONGEST:
                raise Imprecise("the chain mixes too slowly for its mixing time to be bounded")
    start = low
    while start < high:
        middle = (start + high) // 2
        start, high = (start, middle) if close(middle) is True else (middle + 1, high)
    end = high
    while low < end:
        middle = (low + end) // 2
        low, end = (middle + 1, end) if close(middle) is False else (low, middle)
    return low, high
