"""Bounds on the slope g_t of x -> E X(t, x), which is the expected gap between two coupled chains nearby.

Differentiating the update rule: a chain that stays keeps its gap, and one that moves keeps lam of it. So
g_(t+1)(x) is a positive combination of g_t at x and at the points that x moves to. Step functions above
and below g_t are carried through that recursion. The recursion is monotone and homogeneous, so once a
step multiplies the upper bound by at most rho, every later step does (Collatz and Wielandt).

The bounds are relative, so they stay useful when the gap is 1e-100.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.errors import Imprecise
from anchorproofs.model.functionals import Functionals
from anchorproofs.numbers.ranges import TINY, ULP, Floats
from anchorproofs.numbers.real import ZERO, Real, maximum, minimum, rational


class Slopes:
    def __init__(self, functionals: Functionals, lam: fmpq, effort: Effort) -> None:
        self.cells = cells = 16 if effort.work < 4_000 else 128
        self.most = effort.work // 64
        METER.add(cells * (0.03 + 0.05 * len(functionals.population.parts.betas)))
        strength, gap = float(lam), float(1 - lam)
        nodes = [Real.of(fmpq(k, cells)) for k in range(cells + 1)]
        levels = [functionals.cdf(x) for x in nodes]
        lefts = [functionals.cdf(x, left=True) for x in nodes] if functionals.population.parts.atoms else levels
        level, before = (np.array([float(value) for value in side]) for side in (levels, lefts[1:]))
        self.doubt = 8 * ULP + 4 * max(float(value.width) for value in [*levels, *lefts])

        # A pair wholly in cells below x's own moves it to the stance of the larger, and likewise above.
        edges = np.append(0, level[1:])
        index = np.arange(cells)
        offset = index[:, None] - index
        self.weights = strength * np.where(offset > 0, np.diff(edges**2), -np.diff((1 - edges) ** 2)) * (offset != 0)
        # From cell i by way of cell k, the chain lands in a stretch of one cell's length, from k + lam*(i - k).
        shifts = [lam * int(d) for d in range(-cells, cells)]
        ends = (np.array([int(rounded(shift)) for shift in shifts]) for rounded in (fmpq.floor, fmpq.ceil))
        self.targets = [index + end[offset + cells] for end in ends]
        # Any other pair leaves x in its cell. All weights add up to 1 - (1 - lam)(G^2 + (1 - G)^2), so it has the rest.
        outside = strength * (edges[:-1] ** 2 + (1 - edges[1:]) ** 2)
        extremes = np.array([level[:-1], before, np.clip(0.5, level[:-1], before)])
        own = 1 - gap * (extremes**2 + (1 - extremes) ** 2) - outside
        self.own = (own.min(axis=0), own.max(axis=0))
        # The lower and the upper bounds at each t. Each is a vector and a power of two, so that none underflows.
        self.history: tuple[list[tuple[Floats, int]], ...] = ([(np.ones(cells), 0)], [(np.ones(cells), 0)])
        self.rates: dict[bool, Real] = {}

    def _step(self, slopes: Floats, upper: bool) -> Floats:
        METER.add(0.02 + self.cells**2 * 1e-5)
        pick, sign = (np.maximum, 1) if upper else (np.minimum, -1)
        reached = pick(slopes[self.targets[0]], slopes[self.targets[1]])
        weights, own = (np.maximum(part + sign * self.doubt, 0) for part in (self.weights, self.own[upper]))
        result: Floats = ((weights * reached).sum(axis=1) + own * slopes) * (1 + sign * (self.cells + 4) * ULP)
        return np.maximum(result, 1e-200) if upper else result * (result > 1e-200)

    def bound(self, t: int, upper: bool) -> tuple[Floats, Real]:
        """A vector and a factor whose product bounds g_t on each cell, from above or from below."""
        history = self.history[upper]
        while len(history) <= min(t, self.most):
            slopes, exponent = history[-1]
            following = self._step(slopes, upper)
            shift = int(np.frexp(following.max())[1])
            history.append((np.ldexp(following, -shift), exponent + shift))
        slopes, exponent = history[min(t, self.most)]
        factor = Real.of(fmpq(2) ** exponent)
        if t <= self.most:
            return slopes, factor
        if upper not in self.rates:
            ratios = self._step(slopes, upper)[slopes > 0] / slopes[slopes > 0]
            rate = ratios.max() * (1 + 2 * ULP) if upper else ratios.min(initial=1) * (1 - 2 * ULP)
            self.rates[upper] = Real.of(float(rate)).widened(fmpq(1, 2**100))
        if self.rates[upper].low > 1 and t > 2**40:
            raise Imprecise("lam is too close to 1 for floats to see the chain contract")
        return slopes, factor * self.rates[upper] ** (t - self.most)

    def integral(self, t: int, masses: Sequence[Real]) -> Real:
        """The integral of g_t against a positive measure, given its mass in each cell."""
        METER.add(self.cells * 0.004)
        low = np.array([max(float(mass.low), 0) for mass in masses]) * (1 - ULP)
        high = np.array([float(mass.high) for mass in masses]) * (1 + ULP) + 1e-100
        (least, small), (most, large) = self.bound(t, False), self.bound(t, True)
        doubt = (self.cells + 4) * ULP
        lower, upper = rational(float(least @ low) * (1 - doubt)), rational(float(most @ high) * (1 + doubt))
        lower *= lower > rational(TINY)
        return Real(max(lower * small.low, fmpq(0)), upper * large.high)

    def between(self, t: int, x: Real, y: Real) -> Real:
        """The integral of g_t from x to y, both in [0, 1]: the expected gap between the chains that start there."""
        sign = (y - x).sign()
        if not sign:
            return self.extremes(t) * (y - x)
        low, high = (x, y) if sign > 0 else (y, x)
        METER.add(self.cells * 0.02)
        edges = [Real.of(fmpq(k, self.cells)) for k in range(self.cells + 1)]
        lengths = [maximum(minimum(high, right) - maximum(low, left), ZERO) for left, right in pairwise(edges)]
        return (self.integral(t, lengths) * sign).meet(self.extremes(t) * (y - x))

    def extremes(self, t: int) -> Real:
        """An enclosure of every value of g_t."""
        (least, small), (most, large) = self.bound(t, False), self.bound(t, True)
        return Real(max(rational(float(least.min())) * small.low, fmpq(0)), rational(float(most.max())) * large.high)
