"""The command line, and its exit statuses."""

import errno
import gc
import os
import sys
import traceback
import warnings

from anchorproofs.claims.guard import seldom_collecting
from anchorproofs.cli.commands import app as app
from anchorproofs.cli.output import Outlet, note, replace_streams
from anchorproofs.errors import InputError, ProcessDied

_BAD_INPUT, _CRASHED, _CLOSED = 2, 4, 141


def main() -> None:
    output, errors = replace_streams()
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    warnings.showwarning = lambda message, *_: note(f"warning: {message}")
    with seldom_collecting():
        status = _run(output, errors)
        # Nor need Python search for garbage as it exits.
        gc.freeze()
    sys.exit(status)


def _run(output: Outlet, errors: Outlet) -> int | str | None:
    """Run the command, and return its exit status. Python's own for a crash is 1, which here means refuted."""
    status: int | str | None = 0
    try:
        if not output.failure:
            app(prog_name="anchorproofs")
    except SystemExit as end:
        status = end.code
    except (InputError, ProcessDied) as error:
        note(f"error: {error}")
        return _BAD_INPUT if isinstance(error, InputError) else _CRASHED
    except Exception:
        note(f"{traceback.format_exc()}error: anchorproofs crashed, and gives no verdict")
        return _CRASHED
    sys.stdout.flush()
    for outlet in (output, errors):
        if isinstance(outlet.failure, BrokenPipeError):
            return _CLOSED
        if outlet.failure:
            cause = "it is closed" if outlet.failure.errno == errno.EBADF else outlet.failure.strerror
            note(f"error: cannot write to {outlet.words}: {cause}")
            return _BAD_INPUT
    return status
