"""The law of X(t, start), piece by piece while the pieces are few. And laws that are near it, or near that of O.

If s rounds shrink a distance by the factor d(s), a law F is within distance(F, FK) times the sum of d(s) of the
stationary one. For W1 that holds in any chain, with d(s) = rho^s for any bound rho on the slope of x -> E X(1, x).

The laws that are near in TV are for a polynomial density and one strength. A round never increases TV, so the errors of
the rounds add. All this holds for signed measures of mass 1, so a proposal need not be a law.
"""

from collections.abc import Callable
from dataclasses import dataclass

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.kernel import Kernel, area_under, variation
from anchorproofs.bounds.transfer import exact_transfer, is_too_long, transfer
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
    if chain.doubt:
        return None
    for done, one in enumerate(chain.rounds(t)):
        cdf = law.cdf
        degree = cdf.degree + population.degree * chain.rule.people // 2
        cost = len(cdf.pieces) * (len(population.pieces) + 1) * (1 + degree**2 // 200) * len(one.groups) ** 2
        if cost * (t - done) > spare and (done or len(cdf.pieces) > 2):
            return None
        METER.add(0.2 + cost * 0.03)
        spare -= cost
        if has_exact_kernel and cdf.is_rational and not is_too_long(cdf, Kernel.of(one)):
            law = Law.from_cdf(advanced_cdf(cdf, Kernel.of(one)))
        elif law.is_discrete:
            law = Law.mixed([one.next_law(x).scaled(mass) for x, mass in law.atoms])
        else:
            return None
    return law


def advanced_cdf(cdf: Piecewise, kernel: Kernel) -> Piecewise:
    """The CDF one round later, for the exact kernel of one group."""
    (group,) = kernel.groups
    sides = group.bliss
    if not group.lam:
        return sides.below + cdf * (1 - sides.below - sides.above)
    return exact_transfer(_carried_on(cdf), kernel.reversed(fmpq(0)))


def _carried_on(cdf: Piecewise) -> Piecewise:
    """The CDF with its value 1 past the unit interval, where a reversed round may reach."""
    return Piecewise([*cdf.breaks, fmpq(2)], [*cdf.pieces, fmpq_poly([1])])


@dataclass(frozen=True)
class NearLaw:
    """The true law is within `error` of the measure with this CDF, in TV or in W1 as its maker says."""

    cdf: Piecewise
    error: fmpq


def near_after(start: NearLaw, t: int, kernel: Kernel, shortened: Callable[[Piecewise], Piecewise]) -> NearLaw:
    """A law that is near, in TV, to that of t rounds later. `shortened` proposes a CDF with fewer pieces."""
    cdf, error = start.cdf, start.error
    for _ in range(t):
        exact = advanced_cdf(cdf, kernel)
        cdf = shortened(exact)
        error += _apart(exact, cdf)
    return NearLaw(cdf, error)


def near_stationary(proposal: Piecewise, kernel: Kernel, memory: float) -> NearLaw:
    """The proposal with its distance in TV from the stationary law. `memory` bounds the sum of d(s)."""
    return NearLaw(proposal, _apart(advanced_cdf(proposal, kernel), proposal) * rational(memory))


def near_stationary_in_w1(proposal: Piecewise, kernel: Kernel, least: fmpq, pull: fmpq) -> NearLaw:
    """The proposal F, with W1(F, O) <= W1(F, FK)/pull, where `pull` is at most 1 - rho. F is continuous and rational.

    W1(F, FK) is the area between the two CDFs. The round in use has each strength raised by the share `least`, which
    moves no stance by more than that share of the gap. Its kernel is off by `error` on any function of slope at most 1.
    Both errors are integrated against |dF|.
    """
    if proposal.at(fmpq(0)) != 0 or proposal.at(fmpq(1)) != 1:
        raise AssertionError("a proposed CDF must rise from 0 to 1")
    change = transfer(_carried_on(proposal), kernel.reversed(least), Piecewise.constant(0))
    moved = kernel.gap * (least + kernel.error(Piecewise.identity()))
    return NearLaw(proposal, (area_under(change) + (moved and moved * variation(proposal))) / pull)


def _apart(first: Piecewise, second: Piecewise) -> fmpq:
    return variation((first - second).extended(fmpq(-1), fmpq(2), 0, 0)) / 2
