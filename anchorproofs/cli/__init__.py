"""The command line. Each command imports what it needs when it runs, so that `--help` is quick."""

import io
import os
import sys
import tempfile
import traceback

import typer

from anchorproofs.cli import claim_commands, statement_commands
from anchorproofs.errors import InputError

app = typer.Typer(
    help='Certified checks and exact derivations for the paper "Anchored Sequential Deliberation".',
    epilog="Exit status: 0 proved or holds, 1 refuted, 2 bad input, 3 undecided, 4 an error, 130 interrupted.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command()(claim_commands.report)
for _name, _command in statement_commands.COMMANDS.items():
    # A statement may start with a minus sign.
    app.command(_name, context_settings={"ignore_unknown_options": True})(_command)
for _command in (statement_commands.verify, claim_commands.simulate, claim_commands.coverage, claim_commands.audit):
    app.command()(_command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # Hypothesis would otherwise leave a cache in the user's folder.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", scratch)
        try:
            app(prog_name="anchorproofs")
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
        except Exception:
            # Python's own status for a crash is 1, which here means "refuted".
            traceback.print_exc()
            print("error: anchorproofs crashed, and gives no verdict", file=sys.stderr)
            sys.exit(4)
