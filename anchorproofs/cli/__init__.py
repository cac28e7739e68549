"""The command line. Each command imports what it needs when it runs, so that `--help` is quick."""

import errno
import gc
import os
import sys
import traceback
import warnings

import typer

from anchorproofs.claims.guard import seldom_collecting
from anchorproofs.cli import claim_commands, statement_commands
from anchorproofs.cli.options import note
from anchorproofs.cli.streams import Outlet, replace_streams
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
app.command()(claim_commands.report)
for _name, _function in {"check": "check", "eval": "evaluate", "derive": "derive", "sharpen": "sharpen"}.items():
    # A statement may start with a minus sign.
    app.command(_name, context_settings={"ignore_unknown_options": True})(getattr(statement_commands, _function))
for _command in (statement_commands.verify, claim_commands.simulate, claim_commands.coverage, claim_commands.audit):
    app.command()(_command)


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
