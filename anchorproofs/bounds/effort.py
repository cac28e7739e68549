"""How hard the engine tries, and the work that it has done. Effort changes an enclosure's width, never its truth."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

from anchorproofs.errors import InputError, OverBudget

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


class Meter(threading.local):
    """One thread's work, in about milliseconds. Unlike a clock, it reads the same on every run.

    For that reason, nothing is counted inside a function whose results are kept from one evaluation to the next.
    """

    spent, ceiling, refusals = 0.0, math.inf, 0
    watcher: Callable[[], None] | None = None

    def add(self, milliseconds: float) -> None:
        """Count work that is about to be done, or refuse it if it would pass the ceiling."""
        # Multiples of a power of two add exactly, so a difference of two readings does not depend on earlier work.
        total = self.spent + round(milliseconds * 1024) / 1024
        if total > self.ceiling:
            self.refusals += 1
            raise OverBudget("it takes more work than the budget allows")
        if self.watcher and total // 256 > self.spent // 256:
            self.watcher()
        self.spent = total

    @property
    def left(self) -> float:
        return self.ceiling - self.spent

    def limited(self, milliseconds: float) -> AbstractContextManager[None]:
        """Allow so much more work inside, or less if an outer limit is nearer."""
        return self._under(min(self.ceiling, self.spent + (milliseconds // 1 if milliseconds < math.inf else math.inf)))

    def unlimited(self) -> AbstractContextManager[None]:
        return self._under(math.inf)

    @contextmanager
    def apart(self, milliseconds: float) -> Iterator[None]:
        """So much work, on an account of its own. It is for a function whose results are kept."""
        before = self.spent, self.refusals
        try:
            with self._under(self.spent + milliseconds):
                yield
        finally:
            self.spent, self.refusals = before

    @contextmanager
    def _under(self, ceiling: float) -> Iterator[None]:
        outer, self.ceiling = self.ceiling, ceiling
        try:
            yield
        finally:
            self.ceiling = outer


METER = Meter()
