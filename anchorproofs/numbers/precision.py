"""Two settings that hold for the whole process: Arb's working precision, and Python's limit on digits."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

_LOCK = threading.RLock()
# Python's limit on digits, as each open `any_digits` found it.
_digit_limits: list[int] = []
_DIGITS_LOCK = threading.Lock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Compute with so many bits, and then put back what was there. Threads take turns, or one would undo another."""
    with _LOCK, ctx.workprec(bits):
        yield


@contextmanager
def any_digits() -> Iterator[None]:
    """Let `int` and `str` convert numbers of over 4,300 digits. The last thread to leave puts the limit back."""
    with _DIGITS_LOCK:
        _digit_limits.append(sys.get_int_max_str_digits())
        sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        with _DIGITS_LOCK:
            sys.set_int_max_str_digits(_digit_limits.pop())
