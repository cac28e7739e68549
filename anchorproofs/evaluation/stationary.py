"""E f(O) for the stationary outcome O: exactly where that is possible, and by a certificate elsewhere."""

from collections.abc import Callable
from dataclasses import replace
from math import comb

from flint import fmpq

from anchorproofs.bounds.certificate import certified_mean
from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.observable import Observable
from anchorproofs.bounds.pairs import pair_law_for
from anchorproofs.model.functionals import Functionals
from anchorproofs.model.laws import Law
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import Poly, coefficients
from anchorproofs.numbers.real import ONE, ZERO, Real, rational, total


def unanchored_cdf(level: Real) -> Real:
    """The stationary CDF at lam = 0, where G is `level` (Lemma 3.5)."""
    if level.exact is None:
        low, high = (unanchored_cdf(Real.of(min(max(end, fmpq(0)), fmpq(1)))) for end in (level.low, level.high))
        return Real(low.low, high.high)
    return level**2 / (level**2 + (1 - level) ** 2)


def exact_law(functionals: Functionals, lam: fmpq) -> Law | None:
    """The stationary law, if it has finitely many atoms and nothing else."""
    population = functionals.population
    points = population.parts.atoms
    if not population.is_discrete or (lam and len(points) > 1):
        return None
    atoms, mass, reached = [], ZERO, ZERO
    for position, weight in points:
        mass += weight
        previous, reached = reached, unanchored_cdf(mass)
        atoms.append((position, reached - previous))
    return Law(tuple(atoms))


def stationary_mean(observable: Observable, functionals: Functionals, lam: fmpq, effort: Effort) -> Real:
    if law := exact_law(functionals, lam):
        return observable.mean(law)
    if observable.at_point is None:
        return _continuous_mean(observable.curve, functionals, lam, effort)
    if not lam and observable.curve.degree == 0:
        return _unanchored_step_mean(observable.curve, observable.at_point, functionals)
    low, high = functionals.population.support
    reach = (high - low) * rational(max(effort.tolerance * float(1 - lam) ** 0.5 / 16, 2.0**-30))
    finer = replace(effort, tolerance=effort.tolerance / 3)
    below, above = (_continuous_mean(curve, functionals, lam, finer) for curve in observable.envelopes(reach))
    return (below + above) / 2 if effort.guess else Real(below.low, above.high)


def _unanchored_step_mean(curve: Piecewise, at_point: Callable[[fmpq], Real], functionals: Functionals) -> Real:
    below, upto = (
        [unanchored_cdf(functionals.cdf(Real.of(x), left=left)) for x in curve.breaks] for left in (True, False)
    )
    on_breaks = total(at_point(x) * (upto[i] - below[i]) for i, x in enumerate(curve.breaks))
    return on_breaks + total(curve.at(x) * (below[i + 1] - upto[i]) for i, x in enumerate(curve.breaks[:-1]))


def _continuous_mean(curve: Piecewise, functionals: Functionals, lam: fmpq, effort: Effort) -> Real:
    """O stays between the ends of the support, so that stretch is scaled up to [0, 1]."""
    population = functionals.population
    low, high = population.support
    function = curve.restricted(low, high).pulled_back(low, high - low).simplified()
    if len(function.pieces) == 1 and function.degree == 0:
        return function.at(fmpq(0))
    if population.is_discrete and len(population.parts.atoms) == 2 and len(function.pieces) == 1:
        return _two_atom_mean(function.pieces[0], population.parts.atoms[1][1], lam)
    return certified_mean(function, pair_law_for(function, functionals, effort, low, high), lam, effort)


def _two_atom_mean(poly: Poly, upper: Real, lam: fmpq) -> Real:
    """With atoms at 0 and 1, x moves to lam*x or to lam*x + 1 - lam, so each moment follows from the lower ones."""
    down, up = (1 - upper) ** 2, upper**2
    moments = [ONE]
    for k in range(1, poly.degree() + 1):
        gained = total(moments[j] * (lam**j * (1 - lam) ** (k - j) * comb(k, j)) for j in range(k))
        moments.append(gained * up / ((down + up) * (1 - lam**k)))
    return total(c * moment for c, moment in zip(coefficients(poly), moments, strict=False))
