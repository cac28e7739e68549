"""How hard the engine tries. Effort changes the width of an enclosure, never whether it holds."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """Aim for a width of `tolerance`, with certificates of at most about `work` polynomial pieces.

    `magnified` is the factor by which an error in the population's CDF will grow, as it does when a small cost is
    the divisor.
    """

    tolerance: float
    work: int
    magnified: float = 1

    @property
    def bits(self) -> int:
        """The accuracy asked of a Beta model, in coarse steps so that models are shared."""
        return min(6 * math.ceil((3 - math.log2(self.tolerance / self.magnified)) / 6), 96)
