"""Laws with few pieces that are near the chain's in total variation, for a polynomial density and one strength.

A round never increases TV, so the errors of the rounds add. A law F is within TV(F, FK) times the sum of d(s) of the
stationary one, where d(s) is the factor by which s rounds shrink TV. All this holds for signed measures of mass 1, so a
proposal need not be a law.
"""

from collections.abc import Callable
from dataclasses import dataclass

from flint import fmpq

from anchorproofs.bounds.forward import advanced_cdf
from anchorproofs.bounds.pairs import PairLaw, variation
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import rational


@dataclass(frozen=True)
class Near:
    """The true law is within `error`, in TV, of the measure with this exact CDF."""

    cdf: Piecewise
    error: fmpq


def near_after(start: Near, t: int, pair: PairLaw, lam: fmpq, shortened: Callable[[Piecewise], Piecewise]) -> Near:
    """`shortened` proposes a CDF with fewer pieces."""
    cdf, error = start.cdf, start.error
    for _ in range(t):
        exact = advanced_cdf(cdf, pair, lam)
        cdf = shortened(exact)
        error += _apart(exact, cdf)
    return Near(cdf, error)


def near_stationary(proposal: Piecewise, pair: PairLaw, lam: fmpq, memory: float) -> Near:
    """`memory` bounds the sum of d(s)."""
    return Near(proposal, _apart(advanced_cdf(proposal, pair, lam), proposal) * rational(memory))


def _apart(first: Piecewise, second: Piecewise) -> fmpq:
    return variation((first - second).extended(fmpq(-1), fmpq(2), 0, 0)) / 2
