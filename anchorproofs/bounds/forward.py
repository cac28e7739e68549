"""The law of X(t, start), piece by piece, while the pieces are few."""

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.pairs import pair_law
from anchorproofs.bounds.transfer import exact_transfer
from anchorproofs.model.functionals import Functionals
from anchorproofs.model.laws import Law
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise


def law_after(start: Law, t: int, functionals: Functionals, lam: fmpq, effort: Effort) -> Law | None:
    """The law t rounds after `start`, or None if it has too many pieces for the effort."""
    law: Law | None = start
    spare = effort.work
    for done in range(t):
        assert law is not None
        cdf, population = law.cdf, functionals.law.cdf
        cost = len(cdf.pieces) * (len(population.pieces) + 1) * (1 + (cdf.degree + population.degree) ** 2 // 200)
        if cost * (t - done) > spare and (done or len(cdf.pieces) > 2):
            return None
        spare -= cost
        law = _advanced(law, functionals, lam)
        if law is None:
            return None
    return law


def _advanced(law: Law, functionals: Functionals, lam: fmpq) -> Law | None:
    if functionals.is_exact and functionals.outline.is_rational and law.cdf.is_rational:
        return Law.from_cdf(_advanced_cdf(law.cdf, functionals, lam))
    if not law.is_discrete:
        return None
    return Law.mixed([functionals.kernel(x, lam).weighted(Piecewise.constant(weight)) for x, weight in law.atoms])


def _advanced_cdf(cdf: Piecewise, functionals: Functionals, lam: fmpq) -> Piecewise:
    """The next outcome is at most z when this one is at most the point that the round carries to z.

    That point is the result of a round from z at strength 1/lam.
    """
    exact = pair_law(functionals, *UNIT_INTERVAL)
    if not lam:
        return exact.below + cdf * (1 - exact.below - exact.above)
    return exact_transfer(Piecewise([*cdf.breaks, fmpq(2)], [*cdf.pieces, fmpq_poly([1])]), exact, 1 / lam)
