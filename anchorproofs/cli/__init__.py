"""The command line, and its exit statuses."""

import errno
import gc
import os
import sys
import traceback
import warnings

import typer

from anchorproofs.claims.guard import seldom_collecting
from anchorproofs.cli import commands
from anchorproofs.cli.output import Outlet, note, replace_streams
from anchorproofs.errors import InputError, ProcessDied

_BAD_INPUT, _CRASHED, _CLOSED = 2, 4, 141

app = typer.Typer(
    help='Certified checks and exact derivations for the paper "Anchored Sequential Deliberation".',
    epilog="Exit status: 0 proved or holds, 1 refuted, 2 bad input, 3 undecided, 4 an error, above 128 cut short.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
# A statement may start with a minus sign.
_TAKES_A_STATEMENT = {"ignore_unknown_options": True}

app.command()(commands.report)
app.command(context_settings=_TAKES_A_STATEMENT)(commands.check)
app.command("eval", context_settings=_TAKES_A_STATEMENT)(commands.evaluate)
app.command(context_settings=_TAKES_A_STATEMENT)(commands.derive)
app.command(context_settings=_TAKES_A_STATEMENT)(commands.sharpen)
app.command()(commands.verify)
app.command()(commands.simulate)
app.command()(commands.coverage)
app.command()(commands.audit)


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
