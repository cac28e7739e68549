"""The conditions under which a claim runs: one BLAS thread, few searches for garbage, and a time limit."""

import faulthandler
import gc
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# How long a claim may ignore its alarm, as it does inside compiled code, before its process is ended.
_GRACE = 20
_STANDARD_ERROR = 2
_SELDOM = 100_000


class OutOfTime(BaseException):
    """Not an Exception, so that a claim's own `except` does not swallow it."""


@contextmanager
def one_thread() -> Iterator[None]:
    """Workers with threaded BLAS fight over the cores, and the order of a threaded sum changes its rounding."""
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded before it can be limited)
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Most objects here belong to modules and caches, so Python's frequent searches for garbage find little."""
    before = gc.get_threshold()
    gc.set_threshold(_SELDOM)
    try:
        yield
    finally:
        # Threads may leave in any order, so only one that found the usual threshold puts it back.
        if before[0] != _SELDOM:
            gc.set_threshold(*before)


@contextmanager
def guarded(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` after so long, where the platform has alarms. 0 means no limit."""
    has_alarm = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()

    def stop(*_: object) -> None:
        raise OutOfTime(f"it did not finish in {seconds:g} seconds")

    with one_thread():
        if seconds:
            faulthandler.dump_traceback_later(seconds + _GRACE, exit=True, file=_STANDARD_ERROR)
        if has_alarm:
            previous = signal.signal(signal.SIGALRM, stop)
            signal.setitimer(signal.ITIMER_REAL, seconds)
        try:
            yield
        finally:
            faulthandler.cancel_dump_traceback_later()
            if has_alarm:
                signal.setitimer(signal.ITIMER_REAL, 0)
                signal.signal(signal.SIGALRM, previous)
