"""The count of work that every budget reads, and what arithmetic on long numbers adds to it.

Each route counts its own steps, at a price that supposes short numbers. Past `LONG` bits the length of the numbers
sets the time, and the arithmetic itself is counted.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from anchorproofs.errors import OverBudget

LONG = 16_384


def reducing_cost(bits: int) -> float:
    """The milliseconds that it takes to put a rational of this length in lowest terms. A short one is free."""
    return 0.06 * math.pow(bits / 10_000, 1.5) if bits > LONG else 0.0


def product_cost(terms: int, bits: int) -> float:
    """The milliseconds that it takes to multiply out a polynomial with so many coefficients of this length."""
    return terms * bits * 3e-6


class Meter(threading.local):
    """One thread's work, in about milliseconds. Unlike a clock, it reads the same on every run.

    For that reason, nothing is counted inside a function whose results are kept from one evaluation to the next.
    The one exception is work on long numbers, which nothing else would bound.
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

    def record(self, milliseconds: float) -> None:
        """Count a short step that is never refused. If it passes the ceiling, the next `add` is."""
        self.spent += round(milliseconds * 1024) / 1024

    @property
    def left(self) -> float:
        return max(self.ceiling - self.spent, 0)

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
