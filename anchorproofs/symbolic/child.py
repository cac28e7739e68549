"""A child process for work that may not stop by itself.

Z3 can overrun its own timeout, and a process can always be killed. One child serves call after call. It
leaves when its input closes or its parent is gone, and is started anew after it has been killed.
"""

import atexit
import io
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

from flint import fmpq_poly

from anchorproofs.errors import InputError

_START_SECONDS = 120
_LAUNCH = "import sys; sys.path[:] = sys.argv[1:]; from anchorproofs.symbolic.child import serve; serve()"


class Stopped(Exception):
    """The time ran out, or the child died, as it does when the memory runs out."""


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
        if self._reply(_START_SECONDS) is None:
            raise RuntimeError("the solver's process could not start")
        reply = self._reply(seconds)
        if reply is None:
            raise Stopped("the solver's process died")
        return pickle.loads(reply)

    def _reply(self, seconds: float) -> bytes | None:
        try:
            return self.replies.get(timeout=min(seconds, threading.TIMEOUT_MAX))
        except queue.Empty:
            raise Stopped(f"the limit of {seconds:g} seconds was reached") from None

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        assert self.process.stdin is not None
        with suppress(BrokenPipeError):
            self.process.stdin.close()


_children: dict[int, _Child] = {}
_lock = threading.Lock()


def call(module: str, function: str, *args: object, seconds: float) -> Any:
    """`module.function(*args)` in the child. An `InputError` is raised again here; any other is a crash."""
    request = pickle.dumps((sys.path, module, function, _packed(args)))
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
        sys.path[:], module, function, args = pickle.loads(request)
        target = getattr(import_module(module), function)
        _send(output, b"")
        reply: tuple[object, Exception | None]
        try:
            reply = target(*pickle.loads(args)), None
        except InputError as error:
            reply = None, error
        except Exception:
            reply = None, RuntimeError(f"the solver's process crashed:\n{traceback.format_exc()}")
        _send(output, pickle.dumps(reply))


def _packed(args: tuple[object, ...]) -> bytes:
    """An algebraic number holds FLINT polynomials, which do not pickle by themselves."""
    stream = io.BytesIO()
    pickler = pickle.Pickler(stream)
    pickler.dispatch_table = {fmpq_poly: lambda poly: (fmpq_poly, (poly.coeffs(),))}
    pickler.dump(args)
    return stream.getvalue()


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
