"""The conditions under which a claim runs: one BLAS thread, few searches for garbage, and a time limit."""

import faulthandler
import gc
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

# The processor seconds past its limit after which a claim that ignores its alarm, as compiled code does, is ended.
_GRACE = 20
_STANDARD_ERROR = 2
_SELDOM = 100_000


class OutOfTime(BaseException):
    """The time limit of a claim has passed. It is no Exception, so that a claim's own `except` does not swallow it."""


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS to one thread. Otherwise workers fight over the cores, and the order of a sum changes its rounding."""
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded before it can be limited)
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Have Python seldom search for garbage. It finds little, since most objects here belong to modules and caches."""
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
    """Raise `OutOfTime` after so long, where the platform has alarms. 0 means no limit. A user's timer still runs."""
    has_alarm = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    with one_thread(), ExitStack() as timers:
        if seconds and has_alarm:
            timers.enter_context(_last_resort(seconds + _GRACE))
            timers.enter_context(_alarm(seconds))
        elif seconds:
            faulthandler.dump_traceback_later(seconds + _GRACE, exit=True, file=_STANDARD_ERROR)
            timers.callback(faulthandler.cancel_dump_traceback_later)
        yield


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` after so long. A process has one alarm: a sooner one stays, and a later one is put back."""

    def stop(*_: object) -> None:
        raise OutOfTime(f"it did not finish in {seconds:g} seconds")

    theirs, interval = signal.getitimer(signal.ITIMER_REAL)
    if 0 < theirs <= seconds:
        yield
        return
    previous = signal.signal(signal.SIGALRM, stop)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        yield
    finally:
        left, _ = signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
        if theirs:
            signal.setitimer(signal.ITIMER_REAL, theirs - seconds + left, interval)


@contextmanager
def _last_resort(seconds: float) -> Iterator[None]:
    """End the process with a traceback after so much processor time, unless a profiler has that clock.

    faulthandler's own timer would do, but it cannot be read, so one that a user has set could not be put back.
    """
    if signal.getsignal(signal.SIGPROF) != signal.SIG_DFL or signal.getitimer(signal.ITIMER_PROF)[0]:
        yield
        return
    faulthandler.register(signal.SIGPROF, file=_STANDARD_ERROR, chain=True)
    try:
        signal.setitimer(signal.ITIMER_PROF, seconds)
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        faulthandler.unregister(signal.SIGPROF)
