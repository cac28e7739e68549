"""The law of X(t, start): piece by piece while the pieces are few, and otherwise near it in total variation.

The near laws are for a polynomial density and one strength. A round never increases TV, so the errors of the rounds
add. A law F is within TV(F, FK) times the sum of d(s) of the stationary one, where d(s) is the factor by which s rounds
shrink TV. All this holds for signed measures of mass 1, so a proposal need not be a law.
"""

from collections.abc import Callable
from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.kernel import Kernel, variation
from anchorproofs.bounds.transfer import exact_transfer, is_too_long
from anchorproofs.chains.chain import OWN, Chain
from anchorproofs.chains.laws import Law
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import rational


def law_after(start: Law, t: int, chain: Chain, effort: Effort) -> Law | None:
    """The law t rounds after `start`, or None if it has too many pieces for the effort.

    With several strengths, only a law of finitely many atoms is carried on.
    """
    law, spare, population = start, effort.work, chain.functionals.law.cdf
    has_exact_kernel = chain.lam is not OWN and chain.functionals.is_exact and chain.functionals.coarse_cdf.is_rational
    for done in range(t):
        cdf = law.cdf
        degree = cdf.degree + population.degree * chain.rule.people // 2
        cost = len(cdf.pieces) * (len(population.pieces) + 1) * (1 + degree**2 // 200) * len(chain.groups) ** 2
        if cost * (t - done) > spare and (done or len(cdf.pieces) > 2):
            return None
        METER.add(0.2 + cost * 0.03)
        spare -= cost
        if has_exact_kernel and cdf.is_rational and not is_too_long(cdf, Kernel.of(chain)):
            law = Law.from_cdf(advanced_cdf(cdf, Kernel.of(chain)))
        elif law.is_discrete:
            law = Law.mixed([chain.next_law(x).scaled(mass) for x, mass in law.atoms])
        else:
            return None
    return law


def advanced_cdf(cdf: Piecewise, kernel: Kernel) -> Piecewise:
    """The CDF one round later, for the exact kernel of one group.

    For fixed participants a round at strength 1/lam undoes one at lam, so that kernel carries a CDF forward.
    """
    (group,) = kernel.groups
    sides = group.bliss
    if not group.lam:
        return sides.below + cdf * (1 - sides.below - sides.above)
    beyond = Piecewise([*cdf.breaks, fmpq(2)], [*cdf.pieces, fmpq_poly([1])])
    return exact_transfer(beyond, Kernel.alone(sides, 1 / group.lam))


@dataclass(frozen=True)
class NearLaw:
    """The true law is within `error`, in TV, of the measure with this exact CDF."""

    cdf: Piecewise
    error: fmpq


def near_after(start: NearLaw, t: int, kernel: Kernel, shortened: Callable[[Piecewise], Piecewise]) -> NearLaw:
    """A law near that of t rounds later. `shortened` proposes a CDF with fewer pieces."""
    cdf, error = start.cdf, start.error
    for _ in range(t):
        exact = advanced_cdf(cdf, kernel)
        cdf = shortened(exact)
        error += _apart(exact, cdf)
    return NearLaw(cdf, error)


def near_stationary(proposal: Piecewise, kernel: Kernel, memory: float) -> NearLaw:
    """The proposal with its distance from the stationary law. `memory` bounds the sum of d(s)."""
    return NearLaw(proposal, _apart(advanced_cdf(proposal, kernel), proposal) * rational(memory))


def _apart(first: Piecewise, second: Piecewise) -> fmpq:
    return variation((first - second).extended(fmpq(-1), fmpq(2), 0, 0)) / 2
