"""How seldom the stationary outcome is far from theta.

Let m(x) = E X(1, x). It fixes theta, and its slope is between 0 and rho = 1 - `Chain.least_pull`. From a point of the
support, the next outcome lies in an interval of length g: the length of the support, times 1 - lam_min. So by
Hoeffding's lemma, a round takes cosh(s(x - theta)) to at most exp(s^2 g^2/8) cosh(s rho (x - theta)). Over all rounds,

    E cosh(s(O - theta)) <= exp(s^2 v/2)  for  v = g^2/(4(1 - rho^2)),  and so  P[|O - theta| > r] <= 2 exp(-r^2/(2v)).
"""

from collections.abc import Iterator
from typing import NamedTuple

from flint import arb, fmpq

from anchorproofs.chains.chain import Chain
from anchorproofs.numbers.real import Real

# With a greater v, the bound says little of any point of the support.
_MOST_SPREAD = fmpq(1, 32)
_HALVINGS = range(2, 61, 2)
_SHORT = 2**40


class Window(NamedTuple):
    """O is outside [low, high] with at most this chance, once the support is stretched to [0, 1]."""

    low: fmpq
    high: fmpq
    chance: fmpq


def windows(chain: Chain) -> Iterator[Window]:
    """Ever wider windows around theta, until they hold the whole support. There are none unless the steps are short."""
    rho = 1 - chain.least_pull
    spread = (1 - chain.groups[0].lam) ** 2 / (4 * (1 - rho**2))
    if spread > _MOST_SPREAD:
        return
    first, last = chain.population.support
    theta = chain.fixed_point
    below, above = ((end - first) / (last - first) for end in (theta.low, theta.high))
    for k in _HALVINGS:
        radius = Real.of((arb(2 * (k + 1) * spread) * arb.const_log2()).sqrt()).high
        low, high = fmpq(((below - radius) * _SHORT).floor(), _SHORT), fmpq(((above + radius) * _SHORT).ceil(), _SHORT)
        if low <= 0 and high >= 1:
            return
        yield Window(low, high, fmpq(1, 2**k))
