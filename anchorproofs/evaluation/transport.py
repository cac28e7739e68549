"""The two sides of the Kantorovich–Rubinstein duality, each by its own route.

The primal side is the cost of one coupling: quantile against quantile. The dual side is the gain of one
1-Lipschitz function. They share only the places at which the two CDFs change order.
"""

from functools import lru_cache
from itertools import pairwise

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import Effort
from anchorproofs.chains.functionals import functionals_of
from anchorproofs.chains.laws import Law
from anchorproofs.chains.populations import Population
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.numbers import signs
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise, merged
from anchorproofs.numbers.polynomials import value_at
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.real import PRECISION, Real, total


def best_lipschitz_gain(mu: Population, nu: Population, width: float) -> Enclosure:
    """E f(mu) - E f(nu), for the f whose slope is 1 where mu's CDF is the lower, and -1 where it is the higher."""
    with precision(PRECISION):
        first, second = _laws(mu, nu, width)
        function = _order(first, second)[0].antiderivative()
        return Enclosure(first.weighted(function).mass - second.weighted(function).mass)


def monotone_coupling_cost(mu: Population, nu: Population, width: float) -> Enclosure:
    """E|X - Y|, where X and Y are the quantiles of mu and nu at one uniform level.

    Between two levels at which the CDFs change order, X - Y keeps its sign, so its mean there is its cost.
    """
    with precision(PRECISION):
        first, second = _laws(mu, nu, width)
        slope, doubt = _order(first, second)
        turns = [side(x) for law in (first, second) for side in (law.below, law.upto) for x in slope.breaks[1:-1]]
        levels = merged([*UNIT_INTERVAL, *(min(max(turn.middle, fmpq(0)), fmpq(1)) for turn in turns)])
        gaps = [_mean_below(first, level) - _mean_below(second, level) for level in levels]
        cost = total(abs(after - before) for before, after in pairwise(gaps))
        return Enclosure(cost.widened(2 * (doubt + total(Real.of(turn.width) for turn in turns)).high))


def _laws(mu: Population, nu: Population, width: float) -> tuple[Law, Law]:
    bits = Effort(width / 16, 0).bits
    return functionals_of(mu, bits).law, functionals_of(nu, bits).law


@lru_cache(maxsize=1)
def _order(first: Law, second: Law) -> tuple[Piecewise, Real]:
    """The sign of the second CDF less the first, and the area between them where that sign is not known."""
    difference = second.cdf - first.cdf
    order = signs.indicator(">", difference) - signs.indicator("<", difference)
    values = [value_at(piece, width) for _, width, piece in order.cells()]
    slopes, doubts = ([fmpq_poly([next((sign.low for sign in values if sign.is_rational and sign.low), 1)])], [])
    for (left, width, _), sign in zip(order.cells(), values, strict=True):
        slopes.append(fmpq_poly([sign.low]) if sign.is_rational and sign.low else slopes[-1])
        if not sign.is_rational:
            doubts.append(abs(difference.restricted(left, left + width).range()) * width)
    return Piecewise(order.breaks, slopes[1:]).simplified(), total(doubts)


def _mean_below(law: Law, level: fmpq) -> Real:
    """The integral of the quantile function up to `level`: the greatest value of level*q - E max(q - X, 0)."""
    best = signs.crossing(law.cdf, Real.of(level))
    q = best.middle
    shortfall = law.weighted(signs.positive_part(Real.of(q) - Piecewise.identity())).mass
    slope = (law.cdf.restricted(best.low, best.high).range() - level).magnitude if best.width else 0
    return (Real.of(level * q) - shortfall).widened(best.width * slope)
