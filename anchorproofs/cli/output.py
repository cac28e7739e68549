"""How results, notes and progress are shown.

Standard output and standard error never raise, so that a closed pipe or a full disk spoils no work.
"""

import io
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TextIO

import typer


def show(result: Any, as_json: bool) -> None:
    text = json.dumps(result if isinstance(result, dict) else result.to_json(), indent=1) if as_json else result
    print(text, flush=True)


def note(text: str) -> None:
    print(text, file=sys.stderr)


@contextmanager
def working(words: str, budget: float) -> Iterator[Callable[[str], None]]:
    """Show a bar of the counted work that has been spent, if standard error is a terminal.

    The block gets a function that prints a line to standard output, clear of the bar.
    """
    if not (sys.stderr and sys.stderr.isatty()):
        yield print
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    from anchorproofs.bounds.effort import METER

    console, start = Console(file=sys.stderr), METER.spent
    columns = (SpinnerColumn(), *Progress.get_default_columns()[:3], TextColumn("of the budget"), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(words, total=budget)
        METER.watcher = lambda: bar.update(task, completed=min(METER.spent - start, 0.99 * budget))

        def print_above(line: str) -> None:
            bar.stop()
            print(line)
            bar.start()

        try:
            yield print_above
        finally:
            METER.watcher = None


@contextmanager
def progress_bar(words: str) -> Iterator[Callable[[int, int], None]]:
    """Show a bar on standard error, or where that is not a terminal, a line for each tenth of the work."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    console = Console(file=sys.stderr)
    columns = (*Progress.get_default_columns()[:2], MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(words, total=None)

        def update(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            if not console.is_terminal and 10 * done // total > 10 * (done - 1) // total:
                console.print(f"{words}: {done}/{total}", highlight=False)

        try:
            yield update
        except KeyboardInterrupt:
            note("interrupted: nothing was written, and earlier results are as they were")
            raise typer.Exit(130) from None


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
