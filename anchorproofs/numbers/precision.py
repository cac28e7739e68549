"""Arb's working precision, which is one setting for the whole process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Compute with so many bits, and then put back what was there. Threads take turns, or one would undo another."""
    with _LOCK, ctx.workprec(bits):
        yield
