"""Standard output and standard error that never raise, so that a closed pipe or a full disk spoils no work."""

import io
import os
import sys
from typing import Any, TextIO


class Outlet(io.RawIOBase):
    """The bytes of a standard stream. Once a write has failed, `failure` says why, and the rest is dropped."""

    def __init__(self, descriptor: int, words: str) -> None:
        self.descriptor, self.words = descriptor, words
        self.failure: OSError | None = None

    def write(self, content: Any) -> int:
        try:
            return len(content) if self.failure else os.write(self.descriptor, content)
        except OSError as error:
            self.failure = error
            return len(content)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self.descriptor

    def isatty(self) -> bool:
        return os.isatty(self.descriptor)


def replace_streams() -> tuple[Outlet, Outlet]:
    """Put an `Outlet` under `sys.stdout` and `sys.stderr`. The first has already failed if it is closed or full."""
    output, errors = Outlet(1, "standard output"), Outlet(2, "standard error")
    output.write(b"")
    # The next file to be opened would take the place of a closed stream, here and in each worker.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= errors.descriptor:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    sys.stdout, sys.stderr = _as_text(output, sys.stdout), _as_text(errors, sys.stderr)
    return output, errors


def _as_text(outlet: Outlet, replaced: TextIO | None) -> TextIO:
    encoding = replaced.encoding if replaced else None
    return io.TextIOWrapper(io.BufferedWriter(outlet), encoding, errors="backslashreplace", line_buffering=True)
