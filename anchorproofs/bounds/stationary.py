"""Stationary expectations: by a certificate, and in closed form with no anchoring or for two atoms.

For any bounded h, Kh - h has mean zero under the stationary law. So with r = f + (Kh - h)/(1 - lam_min),

    min r <= E f(O) <= max r.

Floats propose an h that makes r nearly constant. Here r is computed in balls, piece by piece, and its range is
bounded. The bound does not weaken as lam nears 1. There O seldom leaves a window around theta, so what r gains outside
that window counts only with the chance of being outside.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate, pairwise
from math import comb

import numpy as np
from flint import fmpq

from anchorproofs.bounds.concentration import Window
from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.interpolation import Partition
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.bounds.transfer import transfer
from anchorproofs.chains.chain import Chain
from anchorproofs.chains.laws import Law
from anchorproofs.chains.update import Rule
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import Poly, coefficients, rational_form
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.ranges import Floats, ranges
from anchorproofs.numbers.real import ONE, PRECISION, ZERO, Real, rational, total

# Moments up to this degree take too little work to count, unless their numbers are long.
_FREE_DEGREE = 64


@dataclass(frozen=True)
class Residual:
    """What one proposal gave, for the search to improve on.

    `curve` is (1 - lam_min)(r - level), and `sizes` bounds each of its pieces. `width` is that of the enclosure, of
    which no proposal can remove `unavoidable`.
    """

    curve: Piecewise
    sizes: Floats
    width: fmpq
    unavoidable: fmpq


class Certificate:
    """An enclosure of E f(O) that each proposal narrows. At a break, f must lie between its two limits.

    The `windows` grow wider, each around the one before.
    """

    def __init__(self, function: Piecewise, kernel: Kernel, windows: Sequence[Window] = ()) -> None:
        fixed, errors = function.centred()
        self.function, self.kernel, self.windows = fixed.map(rational_form), kernel, windows
        self.function_error = self._mean_at_most(fixed.breaks, lambda some: max(errors[some]))
        self._enclosures = list[Real]()

    @property
    def enclosure(self) -> Real:
        return reduce(Real.meet, self._enclosures or [self.without_a_proposal()])

    def without_a_proposal(self) -> Real:
        """The enclosure for h = 0, where r is f."""
        function = self.function
        if not self.windows:
            return function.range().widened(self.function_error)
        return self._mean(function, *ranges(function.pieces, function.widths)).widened(self.function_error)

    def submit(self, partition: Partition, vectors: Sequence[Floats], level: fmpq) -> Residual:
        """Bound r for the h that interpolates the sum of `vectors`. `level` is any number near the mean."""
        h, scale = partition.interpolant(*vectors), self.kernel.gap
        with precision(PRECISION):
            curve = transfer(h, self.kernel, (self.function - level) * scale)
        low, high = ranges(curve.pieces, curve.widths)
        unavoidable = self.kernel.error(h) + self.function_error
        self._enclosures.append((self._mean(curve, low, high) / scale + level).widened(unavoidable))
        return Residual(curve, np.maximum(-low, high), self._enclosures[-1].width, unavoidable)

    def _mean(self, curve: Piecewise, low: Floats, high: Floats) -> Real:
        """The stationary mean of a curve whose pieces have these bounds."""
        least = -self._mean_at_most(curve.breaks, lambda some: rational(-float(low[some].min())))
        return Real(least, self._mean_at_most(curve.breaks, lambda some: rational(float(high[some].max()))))

    def _mean_at_most(self, breaks: Sequence[fmpq], greatest: Callable[[slice], fmpq]) -> fmpq:
        """A bound on the stationary mean of a function, from its `greatest` value over any run of its pieces."""
        runs = [
            slice(max(bisect_left(breaks, low) - 1, 0), bisect_right(breaks, high)) for low, high, _ in self.windows
        ]
        levels = [greatest(some) for some in (*runs, slice(None))]
        gains = zip(pairwise(levels), self.windows, strict=True)
        return sum(((outer - inner) * window.chance for (inner, outer), window in gains), levels[0])


def unanchored_cdf(level: Real, rule: Rule) -> Real:
    """The stationary CDF at lam = 0, where G is `level`. For two people this is Lemma 3.5.

    As much mass crosses a point downward as upward, so the CDF is B(G)/(B(G) + B(1 - G)). That rises with the level.
    """
    if level.exact is None:
        ends = (Real.of(min(max(end, fmpq(0)), fmpq(1))) for end in (level.low, level.high))
        low, high = (unanchored_cdf(end, rule) for end in ends)
        return Real(low.low, high.high)
    down: Real = rule.passing(level)
    up: Real = rule.passing(1 - level)
    return down / (down + up)


def unanchored_slope(level: Real, rule: Rule) -> Real:
    """The derivative of `unanchored_cdf`."""
    below, above = Piecewise.identity(), 1 - Piecewise.identity()
    down, up = rule.passing(below), rule.passing(above)
    rise: Piecewise = rule.passing_slope(below, above) * up + rule.passing_slope(above, below) * down
    moving: Piecewise = down + up
    return rise.at(level) / moving.at(level) ** 2


def exact_law(chain: Chain) -> Law | None:
    """The stationary law, if it has finitely many atoms and nothing else."""
    points = chain.population.parts.atoms
    if not chain.population.is_discrete or (chain.lam != 0 and len(points) > 1):
        return None
    levels = [ZERO, *(unanchored_cdf(level, chain.rule) for level in accumulate(weight for _, weight in points))]
    return Law(tuple((x, high - low) for (x, _), (low, high) in zip(points, pairwise(levels), strict=True)))


def unanchored_step_mean(curve: Piecewise, at_point: Callable[[fmpq], Real], chain: Chain) -> Real:
    """The stationary mean at lam = 0 of a step function, from the mass on each break and between each two."""
    below = [unanchored_cdf(chain.functionals.cdf(Real.of(x), left=True), chain.rule) for x in curve.breaks]
    upto = [unanchored_cdf(chain.functionals.cdf(Real.of(x)), chain.rule) for x in curve.breaks]
    on_breaks = total(at_point(x) * (upto[i] - below[i]) for i, x in enumerate(curve.breaks))
    return on_breaks + total(curve.at(x) * (below[i + 1] - upto[i]) for i, x in enumerate(curve.breaks[:-1]))


def two_atom_mean(poly: Poly, chain: Chain) -> Real:
    """The stationary mean of a polynomial for a population of two atoms, which are taken to be at 0 and 1.

    The chain stays, or moves to lam*x or to lam*x + 1 - lam for some group's lam. So each moment follows from the lower
    ones.
    """

    def chances_toward(atom: fmpq) -> list[Real]:
        """The chance of a move to each group's stance. The weaker the strength, the farther is that stance."""
        beyond = accumulate((group.bliss.law.atom(atom) * group.weight for group in chain.groups), initial=ZERO)
        return [after - before for before, after in pairwise(map(chain.rule.passing, beyond))]

    def powers(number: fmpq) -> list[Real]:
        return [Real.of(number) ** k for k in range(poly.degree() + 1)]

    downs, ups = map(chances_toward, chain.population.support)
    kept, moved = [powers(group.lam) for group in chain.groups], [powers(1 - group.lam) for group in chain.groups]
    moments = [ONE]
    for k in range(1, poly.degree() + 1):
        if k > _FREE_DEGREE:
            METER.add(0.02 * k * len(kept))
        gained, lost = ZERO, ZERO
        for i, (down, up) in enumerate(zip(downs, ups, strict=True)):
            gained += up * total(moments[j] * (kept[i][j] * moved[i][k - j] * comb(k, j)) for j in range(k))
            lost += (down + up) * (1 - kept[i][k])
        moments.append(gained / lost)
    return total(c * moment for c, moment in zip(coefficients(poly), moments, strict=False))
