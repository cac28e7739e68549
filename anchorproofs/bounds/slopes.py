"""Bounds on the slope g_t of x -> E X(t, x), which is the expected gap between two coupled chains nearby.

Differentiating the update rule: a chain that stays keeps its gap, and one that moves keeps lam of it. So
g_(t+1)(x) is a positive combination of g_t at x and at the points that x moves to. Step functions above
and below g_t are carried through that recursion. The recursion is monotone and homogeneous, so once a
step multiplies the upper bound by at most rho, every later step does (Collatz and Wielandt).

The bounds are relative, so they stay useful when the gap is 1e-100. Where people of several groups move the chain, only
the weight of that move is bounded, and not where it goes.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.chains.chain import Chain
from anchorproofs.errors import Imprecise
from anchorproofs.numbers.ranges import TINY, ULP, Floats
from anchorproofs.numbers.real import ZERO, Real, maximum, minimum, rational


class Slopes:
    """Step functions above and below g_t, on equal cells."""

    def __init__(self, chain: Chain, effort: Effort) -> None:
        self.cells = cells = 16 if effort.work < 4_000 else 128
        self.most = effort.work // 64
        groups, passing, people = chain.groups, chain.rule.passing, chain.rule.people
        METER.add(cells * (0.03 * len(groups) + 0.05 * len(chain.population.parts.betas)))
        nodes = [Real.of(fmpq(k, cells)) for k in range(cells + 1)]
        levels = [[group.bliss.cdf(x) * group.weight for x in nodes] for group in groups]
        lefts = levels
        if chain.population.parts.atoms:
            lefts = [[group.bliss.cdf(x, left=True) * group.weight for x in nodes] for group in groups]
        level, before = (np.array([[float(value) for value in row] for row in side]) for side in (levels, lefts))
        widest = max(float(value.width) for row in (*levels, *lefts) for value in row)
        # B has a slope of at most 2k in each of its masses, and k terms that are all positive.
        self.doubt = (8 * ULP + 4 * widest) * len(groups) ** 3 * (people // 2) ** 4

        index, masses = np.arange(cells), level[:, -1:]
        offset, outside = index[:, None] - index, np.zeros(cells)
        self.moves: list[tuple[Floats, list[NDArray[np.intp]]]] = []
        for group, row, mass in zip(groups, level, masses, strict=True):
            # People who are all of one group move x to a stance that is in a cell below x's own, or in one above.
            edges, strength = np.append(0, row[1:]), float(group.lam)
            down, up = passing(edges, mass), passing(mass - edges, mass)
            weights = strength * np.select([offset > 0, offset < 0], [np.diff(down), -np.diff(up)])
            outside += strength * (down[:-1] + up[1:])
            # From cell i by way of cell k, the chain lands in a stretch of one cell's length, from k + lam*(i - k).
            shifts = [group.lam * int(d) for d in range(-cells, cells)]
            ends = (np.array([int(rounded(shift)) for shift in shifts]) for rounded in (fmpq.floor, fmpq.ceil))
            self.moves.append((weights, [index + end[offset + cells] for end in ends]))
        # All weights add up to 1 - E[1 - lam of the adopted stance; a move]. The `rest` of them leave x in its cell,
        # save for those of people from several groups, which are at most `across`.
        least, most = _losses(chain, level[:, :-1], before[:, 1:], masses)
        self.rest = (1 - most - outside, 1 - least - outside)
        self.across = 0.0
        if len(groups) > 1:
            self.across = (1 - float((masses**people).sum()) + self.doubt) * float(groups[-1].lam)
        # The lower and the upper bounds at each t. Each is a vector and a power of two, so that none underflows.
        self.history: tuple[list[tuple[Floats, int]], ...] = ([(np.ones(cells), 0)], [(np.ones(cells), 0)])
        self.rates: dict[bool, Real] = {}

    def _step(self, slopes: Floats, upper: bool) -> Floats:
        METER.add(0.02 + self.cells**2 * 1e-5 * len(self.moves))
        pick, sign = (np.maximum, 1) if upper else (np.minimum, -1)
        rest = np.maximum(self.rest[upper] + sign * self.doubt, 0)
        across = np.minimum(rest, self.across)
        result: Floats = (rest - across) * slopes + across * pick.reduce(slopes)
        for weights, targets in self.moves:
            reached = pick(slopes[targets[0]], slopes[targets[1]])
            result += (np.maximum(weights + sign * self.doubt, 0) * reached).sum(axis=1)
        result *= 1 + sign * (self.cells + 4 * len(self.moves)) * ULP
        return np.maximum(result, 1e-200) if upper else np.where(result > 1e-200, result, 0)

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
        if lower <= rational(TINY):
            lower = fmpq(0)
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


def _losses(chain: Chain, low: Floats, high: Floats, masses: Floats) -> tuple[Floats, Floats]:
    """Bounds in each cell on E[1 - lam; a move], with the greatest strength of the round's people and with their least.

    Row k has the least and the greatest mass below x of group k. Each 1 - lam is a sum of the steps from one strength
    to the next, up to 1. The greatest strength counts a step if all the people are in the groups below it, and the
    least if any is.
    """

    def moving(rows: slice) -> Floats:
        """The chance of a move by people who are all of these groups: at a cell's ends, and where it is least."""
        start, end, mass = (part[rows].sum(axis=0) for part in (low, high, masses))
        below = np.array([start, end, np.clip(mass / 2, start, end)])
        chances: Floats = chain.rule.passing(below, mass) + chain.rule.passing(mass - below, mass)
        return chances

    least, most, anyone = np.zeros(low.shape[1]), np.zeros(low.shape[1]), moving(slice(None)).max(axis=0)
    for k, (lam, following) in enumerate(pairwise([*(group.lam for group in chain.groups), fmpq(1)]), 1):
        least += float(following - lam) * moving(slice(k)).min(axis=0)
        some_weaker = np.minimum(anyone - moving(slice(k, None)).min(axis=0), 1 - masses[k:].sum() ** chain.rule.people)
        most += float(following - lam) * some_weaker
    return least, most
