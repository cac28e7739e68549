"""The limits on the solver: a budget of counted work, and a child process for work that may not stop by itself.

The budget counts arithmetic and Z3's own steps, and so runs out at the same point on every machine. Two million units
take about a second. But Z3 and FLINT can each run on without counting, and a process can always be ended, so a clock
stands behind the budget as a last guard. It measures the child's processor time where the platform can.

One child serves call after call. It leaves when its input closes or its parent is gone. If it dies, a new one is asked.
"""

import atexit
import faulthandler
import gc
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from anchorproofs.errors import InputError, ProcessDied, Unsupported

# The units that the prover gets for one statement.
WORK = 15_000_000
_LAUNCH = """
import os, sys
parent, sys.path[:] = os.getppid(), sys.argv[1:]
from anchorproofs.proof.child import serve
serve(parent)
"""
# Each problem takes some megabytes for Z3 and frees them. glibc is told to keep those, and not to ask for them anew.
_SETTINGS = {"OPENBLAS_NUM_THREADS": "1", "MALLOC_TOP_PAD_": str(2**26), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
# The child's exit status once its clock has fired.
_OUT_OF_TIME = -signal.SIGPROF if hasattr(signal, "setitimer") else 1
# Keyed by process, so that a fork never talks to its parent's child.
_children: dict[int, subprocess.Popen[bytes]] = {}
_lock = threading.Lock()


class OutOfWork(Exception):
    """The budget ran out. This is no `Unsupported`, so that no other route is tried after it."""


class Budget:
    """The units that are `left`, and those `spent` in this process. They are whole, so that they add exactly."""

    def __init__(self) -> None:
        self.left, self.spent = math.inf, 0

    def spend(self, units: int) -> None:
        self.spent += units
        self.left -= units
        if self.left < 0:
            raise OutOfWork

    @contextmanager
    def of(self, units: float) -> Iterator[None]:
        """Give the work inside a budget of its own."""
        outer, self.left = self.left, units
        try:
            yield
        finally:
            self.left = outer


BUDGET = Budget()


class Stopped(Exception):
    """The last guard fired. Another machine might have had an answer."""


def call(module: str, function: str, *args: object, work: float, seconds: float) -> Any:
    """Run `module.function(*args)` in the child. An `InputError` is raised again here, and any other is a crash.

    Raises `ProcessDied` if a second child dies at the same call. That must never pass for a proof that was not found.
    """
    request = pickle.dumps((_import_path(), module, function, pickle.dumps(args), work, seconds))
    with _lock:
        try:
            result, error = _exchange(request, seconds)
        except ProcessDied:
            result, error = _exchange(request, seconds)
    if error is not None:
        raise error
    return result


def _exchange(request: bytes, seconds: float) -> Any:
    """Send the request to the child, which is started if need be, and return its reply."""
    child = _children.get(os.getpid())
    if child is None or child.poll() is not None:
        stop()
        command = [sys.executable, "-P", "-c", _LAUNCH, *_import_path()]
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | _SETTINGS)
        _children[os.getpid()] = child
    assert child.stdin and child.stdout
    try:
        child.stdin.write(request)
        child.stdin.flush()
        return pickle.load(child.stdout)
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        status = child.wait()
        if status == _OUT_OF_TIME:
            raise Stopped(f"the clock stopped the solver after {seconds:g} seconds, inside its budget") from None
        cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        raise ProcessDied(f"the solver's process died twice ({cause}), so there is no verdict") from None
    except BaseException:
        stop()
        raise


def _import_path() -> list[str]:
    """`sys.path`, the standard library first. A notebook or pytest puts first a folder that may have a random.py."""
    standard = os.path.dirname(os.__file__)
    return sorted(map(str, sys.path), key=lambda entry: entry not in (standard, os.path.join(standard, "lib-dynload")))


@atexit.register
def stop() -> None:
    if (child := _children.pop(os.getpid(), None)) is not None:
        # Leaving the block closes the pipes and waits.
        with suppress(BrokenPipeError), child:
            child.kill()


def serve(parent: int) -> None:
    """Answer the parent's requests until it closes the pipe. This is the child's main loop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # SymPy and Z3 pass whole numbers as text.
    sys.set_int_max_str_digits(0)
    # Garbage is sought once for each call. What is left then is in the caches, and is not searched again.
    gc.set_threshold(100_000)
    output = os.fdopen(os.dup(1), "wb")
    # What a library prints must not land among the replies.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()
    with suppress(EOFError, BrokenPipeError):
        while True:
            sys.path[:], *request = pickle.load(sys.stdin.buffer)
            output.write(pickle.dumps(_reply(*request)))
            output.flush()
            gc.collect(1)


def _reply(module: str, function: str, args: bytes, work: float, seconds: float) -> tuple[object, Exception | None]:
    try:
        target = getattr(import_module(module), function)
        _set_clock(seconds)
        with BUDGET.of(work):
            return target(*pickle.loads(args)), None
    except OutOfWork:
        return None, Unsupported("the solver's budget of counted work ran out")
    except InputError as error:
        return None, error
    except Exception:
        return None, RuntimeError(f"the solver's process crashed:\n{traceback.format_exc()}")
    finally:
        _set_clock(1e6)


def _set_clock(seconds: float) -> None:
    """End this process after so many seconds, even inside compiled code."""
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_PROF, seconds)
    else:
        faulthandler.dump_traceback_later(seconds, exit=True, file=1)


def _leave_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(0)
