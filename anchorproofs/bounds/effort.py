"""How hard the engine tries. Effort changes an enclosure's width, never its truth."""

import math
from dataclasses import dataclass

from anchorproofs.errors import InputError
from anchorproofs.numbers.meter import METER as METER

# The counted work that one command may do at an effort of 1.
MINUTE = 60_000.0
LEAST_EFFORT, MOST_EFFORT = 0.01, 1_000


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


def checked_effort(effort: float) -> float:
    """A user's `effort`, which multiplies a budget."""
    if not isinstance(effort, int | float) or not LEAST_EFFORT <= effort <= MOST_EFFORT:
        raise InputError(f"effort must be a number from {LEAST_EFFORT} to {MOST_EFFORT:,}, not {effort!r}")
    return effort
