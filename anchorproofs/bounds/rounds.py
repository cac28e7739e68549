"""One round, as the bounds see it: each group's weight, pair law and strength, in fixed numbers."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations

from flint import fmpq

from anchorproofs.bounds.pairs import PairLaw, variation
from anchorproofs.numbers.piecewise import Piecewise


@dataclass(frozen=True)
class Share:
    weight: fmpq
    pair: PairLaw
    lam: fmpq


@dataclass(frozen=True, eq=False)
class Round:
    """No two groups have one strength. Their weights are off by at most `weight_error` in all.

    Two members of one group are described by its pair law, and members of two groups by the product of their CDFs.
    """

    groups: tuple[Share, ...]
    weight_error: fmpq = field(default_factory=fmpq)

    @staticmethod
    def of(pair: PairLaw, lam: fmpq) -> Round:
        """Everyone has this one strength."""
        return Round((Share(fmpq(1), pair, lam),))

    @property
    def is_mixed(self) -> bool:
        return len(self.groups) > 1

    @property
    def weakest(self) -> fmpq:
        return min(group.lam for group in self.groups)

    @property
    def gap(self) -> fmpq:
        """1 - lam_min, which no step exceeds."""
        return 1 - self.weakest

    @cached_property
    def cross_degree(self) -> int:
        """The degree of the CDFs that two groups multiply."""
        return max(group.pair.cdf.degree for group in self.groups) if self.is_mixed else 0

    @cached_property
    def degree(self) -> int:
        own = (part.degree for group in self.groups for part in (group.pair.below, group.pair.above))
        return max(2 * self.cross_degree, *own)

    @property
    def is_exact(self) -> bool:
        pairs = (group.pair for group in self.groups)
        return not self.weight_error and all(p.below.is_rational and not (p.area or p.ripple) for p in pairs)

    @cached_property
    def breaks(self) -> int:
        return sum(len(group.pair.below.breaks) for group in self.groups)

    @cached_property
    def crossings(self) -> int:
        """How often, as x runs over [0, 1], the stances of two groups' breaks pass each other."""
        count = 0
        for one, other in permutations(self.groups, 2):
            ratio, breaks = (1 - one.lam) / (1 - other.lam), other.pair.below.breaks
            for g in one.pair.below.breaks if ratio < 1 else ():
                count += bisect_left(breaks, 1 + ratio * (g - 1)) - bisect_right(breaks, ratio * g)
        return count

    def size(self, cells: int) -> int:
        """About how many pieces a round makes of a function with this many."""
        return cells * self.breaks + self.crossings

    def error(self, h: Piecewise) -> fmpq:
        """How far the errors in the weights and the pair laws can move (Kh - h)/gap, for a continuous h.

        Between two groups, one's error is multiplied by the other's CDF plus its stand-in. The size of that sum, and
        its variation, are at most twice the stand-in's variation. So the bound of `PairLaw.error` grows by less than
        three times that variation.
        """
        found, everyone = fmpq(0), sum((group.weight for group in self.groups), fmpq(0))
        for group in self.groups:
            if own := group.pair.error(h):
                partners = group.weight + 3 * self._variation * (everyone - group.weight)
                found += own * group.weight * partners * (1 - group.lam) / self.gap
        if self.weight_error:
            found += h.derivative().range().magnitude * self.weight_error * (2 + self.weight_error)
        return found

    @cached_property
    def _variation(self) -> fmpq:
        cdfs = (group.pair.cdf.extended(fmpq(-1), fmpq(2), 0, 1) for group in self.groups if self.is_mixed)
        return max(map(variation, cdfs), default=fmpq(0))
