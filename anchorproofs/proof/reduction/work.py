"""The prover's budget. It counts arithmetic and Z3's own steps, and so runs out at the same point on every machine.

Two million units take about a second.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager

# The units that the prover gets for one statement.
WORK = 15_000_000


class OutOfWork(Exception):
    """It is no `Unsupported`, so that no other route is tried after it."""


class Budget:
    left = math.inf

    def spend(self, units: float) -> None:
        self.left -= units
        if self.left < 0:
            raise OutOfWork

    @contextmanager
    def of(self, units: float) -> Iterator[None]:
        """A budget of its own for the work inside."""
        outer, self.left = self.left, units
        try:
            yield
        finally:
            self.left = outer


BUDGET = Budget()
