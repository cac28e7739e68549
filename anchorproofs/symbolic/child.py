"""A child process for work that may not stop by itself.

The work has a counted budget. But Z3 and FLINT can each run on without counting, and a process can always be ended,
so a clock stands behind the budget as a last guard. It measures the child's processor time where the platform can.

One child serves call after call. It leaves when its input closes or its parent is gone.
"""

import atexit
import faulthandler
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from contextlib import suppress
from importlib import import_module
from typing import Any

from anchorproofs.errors import InputError, Unsupported
from anchorproofs.symbolic.work import BUDGET, OutOfWork

_LAUNCH = "import sys; sys.path[:] = sys.argv[1:]; from anchorproofs.symbolic.child import serve; serve()"
# Each problem takes some megabytes for Z3 and frees them. glibc is told to keep those, and not to ask for them anew.
_SETTINGS = {"OPENBLAS_NUM_THREADS": "1", "MALLOC_TOP_PAD_": str(2**26), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
# The child's exit status once its clock has fired.
_OUT_OF_TIME = -signal.SIGPROF if hasattr(signal, "setitimer") else 1
# Keyed by process, so that a fork never talks to its parent's child.
_children: dict[int, subprocess.Popen[bytes]] = {}
_lock = threading.Lock()


class Stopped(Exception):
    """The last guard fired, or the child died. Another machine might have had an answer."""


def call(module: str, function: str, *args: object, work: float, seconds: float) -> Any:
    """`module.function(*args)` in the child. An `InputError` is raised again here; any other is a crash."""
    request = pickle.dumps((sys.path, module, function, pickle.dumps(args), work, seconds))
    with _lock:
        child = _children.get(os.getpid())
        if child is None or child.poll() is not None:
            stop()
            words, pipe = [sys.executable, "-c", _LAUNCH, *map(str, sys.path)], subprocess.PIPE
            child = _children[os.getpid()] = subprocess.Popen(words, -1, None, pipe, pipe, env=os.environ | _SETTINGS)
        assert child.stdin and child.stdout
        try:
            child.stdin.write(request)
            child.stdin.flush()
            result, error = pickle.load(child.stdout)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            if child.wait() != _OUT_OF_TIME:
                raise Stopped("the solver's process died") from None
            raise Stopped(f"the clock stopped the solver after {seconds:g} seconds, inside its budget") from None
        except BaseException:
            stop()
            raise
    if error is not None:
        raise error
    return result


@atexit.register
def stop() -> None:
    if (child := _children.pop(os.getpid(), None)) is not None:
        # Leaving the block closes the pipes and waits.
        with suppress(BrokenPipeError), child:
            child.kill()


def serve() -> None:
    """The child's loop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Garbage is sought once for each call. What is left then is in the caches, and is not searched again.
    gc.set_threshold(100_000)
    output = os.fdopen(os.dup(1), "wb")
    # What a library prints must not land among the replies.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    threading.Thread(target=_leave_with, args=(os.getppid(),), daemon=True).start()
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
    """Either clock ends the process, even inside compiled code."""
    if hasattr(signal, "setitimer"):
        signal.setitimer(signal.ITIMER_PROF, seconds)
    else:
        faulthandler.dump_traceback_later(seconds, exit=True, file=1)


def _leave_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(0)
