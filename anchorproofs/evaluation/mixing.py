"""Mixing times, with their supremum over every start.

Let m(x) = E X(t, x). The coupling keeps order, so W1(X(t, x), O) <= E|m(x) - m(O)|, with equality at
x = 0 and x = 1. The right side is convex in m(x), and m is monotone, so it is greatest at an end. Hence

    sup over x of W1(X(t, x), O) = max(m(1) - E O, E O - m(0)).
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.iterates import Iterates
from anchorproofs.bounds.minorants import Minorants
from anchorproofs.bounds.observable import Observable
from anchorproofs.bounds.slopes import Slopes
from anchorproofs.errors import Imprecise, Unsupported
from anchorproofs.evaluation.stationary import stationary_mean
from anchorproofs.model.functionals import Functionals
from anchorproofs.numbers import elementary
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real, holds, maximum, median, rational

_LONGEST = 2**60
# Below this effort only the slope bounds are used: they take a millisecond, and settle most comparisons.
_DIRECT_WORK = 4_000


class Mixing:
    """How one chain forgets its start."""

    def __init__(self, functionals: Functionals, lam: fmpq, effort: Effort) -> None:
        self.functionals, self.lam, self.effort = functionals, lam, effort
        self.slopes = Slopes(functionals, lam, effort)
        population = functionals.population
        self.direct = effort.work >= _DIRECT_WORK or (population.is_discrete and len(population.parts.atoms) <= 2)

    @cached_property
    def minorants(self) -> Minorants:
        return Minorants(self.functionals, self.lam, self.effort)

    @cached_property
    def _means(self) -> Iterates:
        return Iterates(Piecewise.identity(), self.functionals, self.lam, self.effort)

    @cached_property
    def _centre(self) -> Real:
        if not (self.direct or self.effort.guess):
            return UNIT
        found = stationary_mean(Observable(Piecewise.identity()), self.functionals, self.lam, self.effort)
        return median(ZERO, found, ONE)

    def _from_slopes(self, t: int) -> Real:
        """The two differences of means add up to the integral of g_t. They weigh g_t by 1 - E O and by E O in all."""
        widths = np.full(self.slopes.cells, 1 / self.slopes.cells)
        gap = self.slopes.weighted(t, widths, widths)
        farther = self.slopes.extremes(t) * maximum(self._centre, 1 - self._centre)
        return farther if self.effort.guess else Real(gap.low / 2, gap.high).meet(farther).meet(UNIT)

    def _from_means(self, t: int) -> Real:
        means = self._means.after(t)
        return maximum(means.at(fmpq(1)) - self._centre, self._centre - means.at(fmpq(0)))

    def _affordable(self, t: int) -> bool:
        return self.direct and t <= self.effort.work // 8

    def distance(self, t: int) -> Real:
        """The supremum over x of W1(X(t, x), O)."""
        rough = self._from_slopes(t)
        if not self._affordable(t):
            return rough
        return self._from_means(t) if self.effort.guess else rough.meet(self._from_means(t))

    def time(self, eps: Real) -> Real:
        """The least t at which `distance` is at most eps. The distance never increases with t."""
        low, high = _first_time(self._from_slopes, eps, 0, None)
        if low < high and self._affordable(high):
            precise = self._means.exactly(high) is not None or eps.low > rational(self.effort.tolerance)
            if precise:
                self._means.after(high)
                low, high = _first_time(self._from_means, eps, low, high)
        return Real(fmpq(low), fmpq(high))

    def variation_bound(self, t: int) -> Real:
        """An enclosure of TV between any two laws that are each at least t rounds from some start."""
        spread, most = self.minorants.spread, self.minorants.most
        blocks = (Real.of(spread(s)) ** (t // s) * Real.of(spread(t % s)) for s in range(1, min(t, most) + 1))
        return Real(fmpq(0), min([fmpq(1), *(block.high for block in blocks)]))

    def variation_time(self, eps: Real) -> Real:
        """The least t at which TV(X(t, x), O) is at most eps for every x."""
        if self.minorants.spread(self.minorants.most) >= 1 - 1e-9:
            if self.functionals.law.is_discrete:
                raise Unsupported("t_mix_tv needs a population with a density")
            raise Imprecise("no common minorant was found, so the TV mixing time has no upper bound yet")
        _, high = _first_time(self.variation_bound, eps, 0, None)
        # W1 is at most TV on [0, 1].
        low = _first_time(self._from_slopes, eps, 0, high)[0]
        if self.functionals.population.is_continuous:
            # O has no atoms, while the chain is still at the median after t rounds with chance 2^-t.
            low = max(low, int((-elementary.log(eps) / elementary.log(Real.of(2))).low.ceil()))
        return Real(fmpq(low), fmpq(high))


def _first_time(distance: Callable[[int], Real], eps: Real, low: int, high: int | None) -> tuple[int, int]:
    """Narrow the range of the first t at which a non-increasing quantity is at most eps."""

    def close(t: int) -> bool | None:
        return holds("<=", distance(t) - eps)

    if high is None:
        high = 1
        while not close(high):
            high *= 2
            if high > _LONGEST:
                raise Imprecise("the chain mixes too slowly for its mixing time to be bounded")
    start = low
    while start < high:
        middle = (start + high) // 2
        start, high = (start, middle) if close(middle) else (middle + 1, high)
    end = high
    while low < end:
        middle = (low + end) // 2
        low, end = (middle + 1, end) if close(middle) is False else (low, middle)
    return low, high
