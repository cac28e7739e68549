"""The command line. Each command imports what it needs when it runs, so that `--help` is quick."""

import gc
import io
import os
import sys
import traceback
import warnings
from contextlib import suppress

import typer

from anchorproofs.claims.guard import seldom_collecting
from anchorproofs.cli import claim_commands, statement_commands
from anchorproofs.cli.options import note
from anchorproofs.errors import InputError

_CRASHED, _CLOSED = 4, 141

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
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    warnings.showwarning = lambda message, *_: note(f"warning: {message}")
    with seldom_collecting():
        status = _run()
        # Nor need Python search for garbage as it exits.
        gc.freeze()
    # Python would try once more to write what could not be written, and fail with a status of its own.
    if status in (_CRASHED, _CLOSED):
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        os.dup2(1, 2)
    sys.exit(status)


def _run() -> int | str | None:
    """The exit status. Python's own for a crash is 1, and so is Typer's for a closed pipe: here that means refuted."""
    try:
        app(prog_name="anchorproofs")
    except SystemExit as end:
        return _CLOSED if isinstance(end.__context__, BrokenPipeError) else end.code
    except BrokenPipeError:
        return _CLOSED
    except Exception as error:
        is_bad_input = isinstance(error, InputError)
        words = error if is_bad_input else "anchorproofs crashed, and gives no verdict"
        with suppress(OSError):
            print(f"{'' if is_bad_input else traceback.format_exc()}error: {words}", file=sys.stderr, flush=True)
        return 2 if is_bad_input else _CRASHED
    return 0
