"""The stationary law where it has a closed form: with no anchoring, and for two atoms."""

from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise
from math import comb

from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.anchoring import Anchoring
from anchorproofs.chains.functionals import Functionals
from anchorproofs.chains.laws import Law
from anchorproofs.chains.populations import Population
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import Poly, coefficients
from anchorproofs.numbers.real import ONE, ZERO, Real, total

# Moments up to this degree take too little work to count, unless their numbers are long.
_FREE_DEGREE = 64


def unanchored_cdf(level: Real) -> Real:
    """The stationary CDF at lam = 0, where G is `level` (Lemma 3.5). It rises with the level."""
    if level.exact is None:
        low, high = (unanchored_cdf(Real.of(min(max(end, fmpq(0)), fmpq(1)))) for end in (level.low, level.high))
        return Real(low.low, high.high)
    return level**2 / (level**2 + (1 - level) ** 2)


def unanchored_slope(level: Real) -> Real:
    """The derivative of `unanchored_cdf`."""
    return 2 * level * (1 - level) / (level**2 + (1 - level) ** 2) ** 2


def exact_law(population: Population, lam: Anchoring) -> Law | None:
    """The stationary law, if it has finitely many atoms and nothing else."""
    points = population.parts.atoms
    if not population.is_discrete or (lam and len(points) > 1):
        return None
    levels = [ZERO, *map(unanchored_cdf, accumulate(weight for _, weight in points))]
    return Law(tuple((x, high - low) for (x, _), (low, high) in zip(points, pairwise(levels), strict=True)))


def unanchored_step_mean(curve: Piecewise, at_point: Callable[[fmpq], Real], functionals: Functionals) -> Real:
    """The stationary mean at lam = 0 of a step function, from the mass on each break and between each two."""
    below = [unanchored_cdf(functionals.cdf(Real.of(x), left=True)) for x in curve.breaks]
    upto = [unanchored_cdf(functionals.cdf(Real.of(x))) for x in curve.breaks]
    on_breaks = total(at_point(x) * (upto[i] - below[i]) for i, x in enumerate(curve.breaks))
    return on_breaks + total(curve.at(x) * (below[i + 1] - upto[i]) for i, x in enumerate(curve.breaks[:-1]))


def two_atom_mean(poly: Poly, groups: Sequence[tuple[Real, Real, fmpq]]) -> Real:
    """The stationary mean of a polynomial, given each group's mass at 0, mass at 1 and strength, in rising strength.

    The chain stays, or moves to lam*x or to lam*x + 1 - lam, where lam is the greater strength of a pair that agrees.
    So each moment follows from the lower ones.
    """
    at_zero, at_one, strengths = zip(*groups, strict=True)
    down, up = ([b**2 - a**2 for a, b in pairwise(accumulate(side, initial=ZERO))] for side in (at_zero, at_one))
    powers = [[[Real.of(x) ** k for k in range(poly.degree() + 1)] for x in (lam, 1 - lam)] for lam in strengths]
    moments = [ONE]
    for k in range(1, poly.degree() + 1):
        METER.add(0.02 * k * len(groups) * (k > _FREE_DEGREE))
        gained = total(
            chance * total(moments[j] * (kept[j] * moved[k - j] * comb(k, j)) for j in range(k))
            for chance, (kept, moved) in zip(up, powers, strict=True)
        )
        moments.append(
            gained / total((a + b) * (1 - kept[k]) for a, b, (kept, _) in zip(down, up, powers, strict=True))
        )
    return total(c * moment for c, moment in zip(coefficients(poly), moments, strict=False))
