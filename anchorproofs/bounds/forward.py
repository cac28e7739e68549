"""The law of X(t, start), piece by piece, while the pieces are few."""

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.pairs import PairLaw, pair_law
from anchorproofs.bounds.rounds import Round
from anchorproofs.bounds.transfer import exact_transfer, is_too_long
from anchorproofs.chains.anchoring import Anchoring, groups_of, next_law
from anchorproofs.chains.functionals import Functionals
from anchorproofs.chains.laws import Law
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise


def law_after(start: Law, t: int, functionals: Functionals, lam: Anchoring, effort: Effort) -> Law | None:
    """The law t rounds after `start`, or None if it has too many pieces for the effort.

    With several strengths, only a law of finitely many atoms is carried on.
    """
    law, spare, population = start, effort.work, functionals.law.cdf
    is_rational = functionals.is_exact and functionals.coarse_cdf.is_rational
    for done in range(t):
        cdf = law.cdf
        cost = len(cdf.pieces) * (len(population.pieces) + 1) * (1 + (cdf.degree + population.degree) ** 2 // 200)
        cost *= len(groups_of(functionals, lam)) ** 2
        if cost * (t - done) > spare and (done or len(cdf.pieces) > 2):
            return None
        METER.add(0.2 + cost * 0.03)
        spare -= cost
        if is_rational and cdf.is_rational and isinstance(lam, fmpq):
            pair = pair_law(functionals, *UNIT_INTERVAL)
            if not is_too_long(cdf, Round.of(pair, lam)):
                law = Law.from_cdf(advanced_cdf(cdf, pair, lam))
                continue
        if law.is_discrete:
            parts = (next_law(functionals, x, lam).weighted(Piecewise.constant(mass)) for x, mass in law.atoms)
            law = Law.mixed(list(parts))
        else:
            return None
    return law


def advanced_cdf(cdf: Piecewise, exact: PairLaw, lam: fmpq) -> Piecewise:
    """For fixed participants a round at strength 1/lam undoes one at lam, so that kernel carries a CDF forward."""
    if not lam:
        return exact.below + cdf * (1 - exact.below - exact.above)
    beyond = Piecewise([*cdf.breaks, fmpq(2)], [*cdf.pieces, fmpq_poly([1])])
    return exact_transfer(beyond, Round.of(exact, 1 / lam))
