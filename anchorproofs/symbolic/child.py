"""A child process for work that may not stop by itself.

The work has a counted budget. But Z3 and FLINT can each run on without counting, and a process can always be killed,
so a clock stands behind the budget as a last guard. It measures the child's processor time where the platform can.

One child serves call after call. It leaves when its input closes or its parent is gone.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

from anchorproofs.errors import InputError, Unsupported
from anchorproofs.symbolic.work import BUDGET, OutOfWork

_HAS_CPU_TIMER = hasattr(signal, "setitimer")
# A child that uses no processor time at all is given up after this many seconds, and 20 times its limit.
_IDLE_SECONDS = 600
_LAUNCH = "import sys; sys.path[:] = sys.argv[1:]; from anchorproofs.symbolic.child import serve; serve()"


class Stopped(Exception):
    """The last guard fired, or the child died. Another machine might have had an answer."""


class _Child:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-c", _LAUNCH, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
        )
        self.replies: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(self.process.stdout, self.replies), daemon=True).start()

    def ask(self, request: bytes, seconds: float) -> Any:
        assert self.process.stdin is not None
        with suppress(BrokenPipeError):
            _send(self.process.stdin, request)
        # The first reply says that the imports are done. They do not count against the limit.
        try:
            if self.replies.get(timeout=_IDLE_SECONDS) is None:
                raise RuntimeError("the solver's process could not start")
            reply = self.replies.get(timeout=_IDLE_SECONDS + 20 * seconds if _HAS_CPU_TIMER else seconds)
            if reply is not None:
                return pickle.loads(reply)
            if not _HAS_CPU_TIMER or self.process.wait() != -signal.SIGPROF:
                raise Stopped("the solver's process died")
        except queue.Empty:
            pass
        raise Stopped(f"the clock stopped the solver after {seconds:g} seconds, before its counted budget ran out")

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        assert self.process.stdin is not None
        with suppress(BrokenPipeError):
            self.process.stdin.close()


_children: dict[int, _Child] = {}
_lock = threading.Lock()


def call(module: str, function: str, *args: object, work: float, seconds: float) -> Any:
    """`module.function(*args)` in the child. An `InputError` is raised again here; any other is a crash."""
    request = pickle.dumps((sys.path, module, function, pickle.dumps(args), work, seconds))
    with _lock:
        # Keyed by process, so that a fork never talks to its parent's child.
        child = _children.get(os.getpid())
        if child is None or child.process.poll() is not None:
            stop()
            child = _children[os.getpid()] = _Child()
        try:
            result, error = child.ask(request, seconds)
        except BaseException:
            stop()
            raise
    if error is not None:
        raise error
    return result


@atexit.register
def stop() -> None:
    if (child := _children.pop(os.getpid(), None)) is not None:
        child.kill()


def serve() -> None:
    """The child's loop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    output = os.fdopen(os.dup(1), "wb")
    # What a library prints must not land among the replies.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
    threading.Thread(target=_watch_input, args=(requests,), daemon=True).start()
    threading.Thread(target=_watch_parent, args=(os.getppid(),), daemon=True).start()
    while (request := requests.get()) is not None:
        sys.path[:], module, function, args, work, seconds = pickle.loads(request)
        target = getattr(import_module(module), function)
        _send(output, b"")
        reply: tuple[object, Exception | None]
        try:
            if _HAS_CPU_TIMER:
                # The signal has no handler, and so ends the process even inside compiled code.
                signal.setitimer(signal.ITIMER_PROF, seconds)
            with BUDGET.of(work):
                reply = target(*pickle.loads(args)), None
        except OutOfWork:
            reply = None, Unsupported("the solver's budget of counted work ran out")
        except InputError as error:
            reply = None, error
        except Exception:
            reply = None, RuntimeError(f"the solver's process crashed:\n{traceback.format_exc()}")
        if _HAS_CPU_TIMER:
            signal.setitimer(signal.ITIMER_PROF, 0)
        _send(output, pickle.dumps(reply))


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(8) + message)
    stream.flush()


def _listen(stream: IO[bytes], messages: queue.SimpleQueue[bytes | None]) -> None:
    with stream:
        while len(header := stream.read(8)) == 8:
            message = stream.read(int.from_bytes(header))
            if len(message) < int.from_bytes(header):
                break
            messages.put(message)
    messages.put(None)


def _watch_input(requests: queue.SimpleQueue[bytes | None]) -> None:
    _listen(sys.stdin.buffer, requests)
    os._exit(0)


def _watch_parent(parent: int) -> None:
    """A fork of the parent can hold the input open after the parent has died."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(0)
