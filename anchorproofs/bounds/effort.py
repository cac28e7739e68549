"""How hard the engine tries, and the work that it has done. Effort changes an enclosure's width, never its truth."""

import math
import threading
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


class Meter(threading.local):
    """One thread's heavy work, in about milliseconds. Unlike a clock, it reads the same on every run."""

    spent = 0.0

    def add(self, milliseconds: float) -> None:
        # Sixteenths add exactly, so a difference of two readings does not depend on what was counted before.
        self.spent += round(milliseconds * 16) / 16


METER = Meter()
