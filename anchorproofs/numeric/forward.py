"""The law of X(t, start), piece by piece, while the pieces are few."""

from flint import fmpq, fmpq_poly

from anchorproofs.model.laws import Law
from anchorproofs.model.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.model.profile import Profile
from anchorproofs.numeric.effort import Effort
from anchorproofs.numeric.moves import moves
from anchorproofs.numeric.transfer import exact_transfer


def law_after(start: Law, t: int, profile: Profile, lam: fmpq, effort: Effort) -> Law | None:
    """The law t rounds after `start`, or None if it has too many pieces for the effort."""
    law: Law | None = start
    spare = effort.work
    for done in range(t):
        assert law is not None
        cdf, population = law.cdf, profile.law.cdf
        cost = len(cdf.pieces) * (len(population.pieces) + 1) * (1 + (cdf.degree + population.degree) ** 2 // 200)
        if cost * (t - done) > spare and (done or len(cdf.pieces) > 2):
            return None
        spare -= cost
        law = _advanced(law, profile, lam)
        if law is None:
            return None
    return law


def _advanced(law: Law, profile: Profile, lam: fmpq) -> Law | None:
    if profile.is_exact and profile.outline.is_rational and law.cdf.is_rational:
        return Law.from_cdf(_advanced_cdf(law.cdf, profile, lam))
    if not law.is_discrete:
        return None
    return Law.mixed([profile.kernel(x, lam).weighted(Piecewise.constant(weight)) for x, weight in law.atoms])


def _advanced_cdf(cdf: Piecewise, profile: Profile, lam: fmpq) -> Piecewise:
    """The next outcome is at most z when this one is at most the point that the round carries to z.

    That point is the result of a round from z at strength 1/lam.
    """
    exact = moves(profile, *UNIT_INTERVAL)
    if not lam:
        return exact.below + cdf * (1 - exact.below - exact.above)
    return exact_transfer(Piecewise([*cdf.breaks, fmpq(2)], [*cdf.pieces, fmpq_poly([1])]), exact, 1 / lam)
