"""A chain's kernel in fixed numbers, as the certificates read it, and what the fixing may cost.

From the outcome x, let Q(z) = B(q) for z < x and Q(z) = -B(q) for z > x, where q is the mass of stances beyond z. Then

    Kh(x) = h(x) - the integral of h'(z) Q(z) dz,

which for two people is Proposition B.2.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import permutations
from typing import Any

from flint import fmpq

from anchorproofs.bounds.interpolation import Partition, stand_ins
from anchorproofs.chains.chain import Chain
from anchorproofs.chains.functionals import Functionals, passing_of
from anchorproofs.chains.populations import Group
from anchorproofs.chains.update import Rule
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.polynomials import balls, centred, compose, economised, rational_form
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.ranges import Floats, ranges
from anchorproofs.numbers.real import ONE, PRECISION, UNIT, Real, hull, rational, total

# Given functions on [0, 1], a partition and values on it that are near them, or None to keep them as they are.
Fit = Callable[[Sequence[Piecewise]], tuple[Partition, list[Floats]] | None]
_FINE = 2**128


@dataclass(frozen=True, eq=False)
class Sides:
    """What one group puts `below` a bliss point and `above` it: functions with fixed coefficients and the same breaks.

    Among several groups they are near G and 1 - G, and add up to 1 exactly. For a group alone they are near B(G) and
    B(1 - G), since these need a far lower degree than B of a function that is near G.

    The error of each is a sum of two functions. The first, from the model of a Beta, has an integral of at most `area`
    in absolute value. The second, from smoothing over many atoms, has an antiderivative within `ripple` of 0.
    """

    below: Piecewise
    above: Piecewise
    area: fmpq
    ripple: fmpq
    heaviest_atom: float


@dataclass(frozen=True, eq=False)
class Kernel:
    """Groups of distinct strengths, whose rational weights are off by at most `weight_error` in all.

    `rule` gives the B that is still to be applied to the sum of the groups' sides. It is None for a group alone.
    """

    groups: tuple[Group[Sides], ...]
    rule: Rule | None = None
    weight_error: fmpq = field(default_factory=fmpq)

    @staticmethod
    def of(chain: Chain, span: tuple[fmpq, fmpq] = UNIT_INTERVAL, fits: Sequence[Fit | None] = ()) -> Kernel:
        """The kernel on a `span` that holds the support, stretched to [0, 1]. Each group may have a fit of its own."""
        fits = fits or [None] * len(chain.groups)
        if isinstance(chain.lam, fmpq):
            return Kernel.alone(_sides(chain.functionals, span, chain.rule, fits[0]), chain.lam)
        groups = tuple(
            Group(_sides(group.bliss, span, None, fit), Real.of(group.weight.middle), group.lam)
            for group, fit in zip(chain.groups, fits, strict=True)
        )
        return Kernel(groups, chain.rule, sum((group.weight.width for group in chain.groups), fmpq(0)))

    @staticmethod
    def alone(sides: Sides, lam: fmpq) -> Kernel:
        """The kernel of one group."""
        return Kernel((Group(sides, ONE, lam),))

    def reversed(self, least: fmpq) -> Kernel:
        """The kernel at the strengths 1/lam, with each lam first raised by `least`'s share of what it lacks of 1.

        For fixed participants, a round at these strengths undoes one at lam. So this kernel carries a CDF forward.
        """
        groups = (replace(group, lam=1 / (group.lam + least * (1 - group.lam))) for group in self.groups)
        return replace(self, groups=tuple(groups))

    def passing(self, beyond: Any) -> Any:
        """B(q), from the weighted sum of the groups' sides."""
        return self.rule.passing(beyond) if self.rule else beyond

    def passing_slope(self, beyond: Any) -> Any:
        """The derivative of `passing`."""
        return self.rule.passing_slope(beyond, 1 - beyond) if self.rule else 1

    @property
    def passing_degree(self) -> int:
        return self.rule.people if self.rule else 1

    @property
    def weakest(self) -> fmpq:
        return min(group.lam for group in self.groups)

    @property
    def gap(self) -> fmpq:
        """1 - lam_min, which no step exceeds."""
        return 1 - self.weakest

    @cached_property
    def side_degree(self) -> int:
        return max(side.degree for group in self.groups for side in (group.bliss.below, group.bliss.above))

    @property
    def degree(self) -> int:
        """The degree of Q."""
        return self.passing_degree * self.side_degree

    @property
    def is_exact(self) -> bool:
        sides = [group.bliss for group in self.groups]
        return not self.weight_error and all(s.below.is_rational and not (s.area or s.ripple) for s in sides)

    @cached_property
    def breaks(self) -> int:
        return sum(len(group.bliss.below.breaks) for group in self.groups)

    @cached_property
    def crossings(self) -> int:
        """How often, as x runs over [0, 1], the stances of two groups' breaks pass each other."""
        count = 0
        for firmer, looser in permutations(self.groups, 2):
            ratio, breaks = (1 - firmer.lam) / (1 - looser.lam), looser.bliss.below.breaks
            if ratio < 1:
                for g in firmer.bliss.below.breaks:
                    count += bisect_left(breaks, 1 + ratio * (g - 1)) - bisect_right(breaks, ratio * g)
        return count

    def size(self, cells: int) -> int:
        """About how many pieces a round makes of a function with this many."""
        return cells * self.breaks + self.crossings

    def error(self, h: Piecewise) -> fmpq:
        """How far the errors in the weights and the sides can move (Kh - h)/gap at any x, for a continuous h.

        An error e in q changes B(q) by e*D, where D is a mean of B' between the true q and the one in use. So e is
        integrated against w = h'*D, on each side of x. Its first part costs sup|w| times its area. Its second, by
        parts, costs its ripple times sup|w| at each of four ends, and times the variation of w.
        """
        if not (self.weight_error or any(group.bliss.area or group.bliss.ripple for group in self.groups)):
            return fmpq(0)
        slope = h.derivative()
        steepest, (largest_d, variation_of_d) = slope.range().magnitude, self._slope_of_passing
        area = sum(group.bliss.area * group.weight.low * (1 - group.lam) for group in self.groups) / self.gap
        ripple = sum(group.bliss.ripple * group.weight.low * (1 - group.lam) for group in self.groups) / self.gap
        error: fmpq = largest_d * steepest * (self.weight_error + 2 * area + 4 * ripple)
        if ripple:
            error += ripple * (largest_d * variation(slope) + steepest * variation_of_d)
        return error

    @cached_property
    def _slope_of_passing(self) -> tuple[fmpq, fmpq]:
        """Bounds on the size of D and on its variation. The q in use may stray a little outside [0, 1]."""
        if not self.rule:
            return fmpq(1), fmpq(0)
        cdfs = [(group.bliss.below.extended(fmpq(-1), fmpq(2), 0, 1), group.weight) for group in self.groups]
        levels = total(cdf.range() * weight for cdf, weight in cdfs)
        reach = hull([UNIT, levels, total(weight for _, weight in cdfs) - levels])
        slope = self.passing(Piecewise.identity((reach.low, reach.high))).derivative()
        # Over both sides of x the true q varies by 1, and the one in use as its groups' CDFs do.
        variation_of_q = (1 + total(weight * variation(cdf) for cdf, weight in cdfs).high) / 2
        return slope.range().magnitude, slope.derivative().range().magnitude * variation_of_q


def variation(function: Piecewise) -> fmpq:
    """A bound on the total variation of a function with fixed coefficients."""
    jumps = total(abs(function.at(x) - function.at(x, left=True)) for x in function.breaks).high
    return jumps + area_under(function.derivative())


def area_under(function: Piecewise) -> fmpq:
    """A bound on the integral of a function's absolute value."""
    low, high = ranges(function.pieces, function.widths)
    # The widths are rounded up, since their exact denominators may have nothing in common.
    sizes = zip(function.widths, low.tolist(), high.tolist(), strict=True)
    return sum(((width * _FINE).ceil() * rational(max(-a, b)) for width, a, b in sizes), fmpq(0)) / _FINE


@lru_cache(maxsize=64)
def _sides(functionals: Functionals, span: tuple[fmpq, fmpq], rule: Rule | None, fit: Fit | None) -> Sides:
    """The sides of one group, with B applied to them if a rule is given."""
    low, high = span
    with precision(PRECISION):
        cdf = functionals.coarse_cdf.restricted(low, high).pulled_back(low, high - low)
        curves, ripple = [passing_of(cdf, rule), passing_of(1 - cdf, rule)] if rule else [cdf], fmpq(0)
        if fit:
            integrals = [curve.antiderivative() for curve in curves]
            if proposal := fit(integrals):
                integrals, ripple = stand_ins(integrals, *proposal)
                curves = [integral.derivative() for integral in integrals]
        fixed, areas = zip(*map(_fixed, curves), strict=True)
    below = fixed[0] if rule else fixed[0].map(rational_form)
    above = fixed[1] if rule else 1 - below
    heaviest = max((float(weight) for _, weight in functionals.population.parts.atoms), default=0)
    return Sides(below, above, max(areas), ripple, heaviest)


def _fixed(function: Piecewise) -> tuple[Piecewise, fmpq]:
    """The function with fixed coefficients, at the least degree that its doubt leaves meaningful, and the area lost."""
    pieces, area = [], fmpq(0)
    for _, width, piece in function.cells():
        poly, error = centred(piece, width)
        if error and poly.degree() > 2:
            poly, lost = centred(economised(balls(compose(poly, width / 2, width / 2)), 2 * float(error)), fmpq(1))
            poly, error = compose(poly, fmpq(-1), 2 / width), error + lost
            poly, lost = centred(poly, width)
            error += lost
        pieces.append(poly)
        area += error * width
    return Piecewise(function.breaks, pieces), area
