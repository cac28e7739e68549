"""The law of X(t, start), piece by piece, while the pieces are few."""

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.pairs import PairLaw, pair_law
from anchorproofs.bounds.transfer import exact_transfer
from anchorproofs.model.functionals import Functionals
from anchorproofs.model.laws import Law
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise


def law_after(start: Law, t: int, functionals: Functionals, lam: fmpq, effort: Effort) -> Law | None:
    """The law t rounds after `start`, or None if it has too many pieces for the effort."""
    law, spare, population = start, effort.work, functionals.law.cdf
    is_rational = functionals.is_exact and functionals.coarse_cdf.is_rational
    for done in range(t):
        cdf = law.cdf
        cost = len(cdf.pieces) * (len(population.pieces) + 1) * (1 + (cdf.degree + population.degree) ** 2 // 200)
        if cost * (t - done) > spare and (done or len(cdf.pieces) > 2):
            return None
        METER.add(0.2 + cost * 0.03)
        spare -= cost
        if is_rational and cdf.is_rational:
            law = Law.from_cdf(_advanced_cdf(cdf, pair_law(functionals, *UNIT_INTERVAL), lam))
        elif law.is_discrete:
            law = Law.mixed([functionals.kernel(x, lam).weighted(Piecewise.constant(mass)) for x, mass in law.atoms])
        else:
            return None
    return law


def _advanced_cdf(cdf: Piecewise, exact: PairLaw, lam: fmpq) -> Piecewise:
    """For fixed participants a round at strength 1/lam undoes one at lam, so that kernel carries a CDF forward."""
    if not lam:
        return exact.below + cdf * (1 - exact.below - exact.above)
    return exact_transfer(Piecewise([*cdf.breaks, fmpq(2)], [*cdf.pieces, fmpq_poly([1])]), exact, 1 / lam)
