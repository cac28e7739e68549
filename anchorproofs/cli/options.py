"""The options that commands share, and how results and progress are shown."""

import functools
import inspect
import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from anchorproofs.errors import InputError

if TYPE_CHECKING:
    from anchorproofs.evaluation.inputs import PopulationLike

# Typer reads it as text. A command that `reads_data_files` is given the population that a file holds.
PopulationOption = Annotated[str | None, typer.Option(help='A family, a population such as "beta(2, 5)", or a file.')]
Settings = Annotated[list[str] | None, typer.Option("--set", help="Fix a variable, as in lam=1/2. Repeatable.")]
Assume = Annotated[list[str] | None, typer.Option(help='A condition, such as "lam2 <= lam1". Repeatable.')]
Define = Annotated[list[str] | None, typer.Option(help='A definition, such as "m = E[U]". Repeatable.')]
Cases = Annotated[int, typer.Option(help="Random cases for each statement.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same result.")]
EffortOption = Annotated[float, typer.Option(help="Multiplies the budget of counted work, which is about a minute.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Out = Annotated[Path, typer.Option(help="The folder to write to.")]
Paths = Annotated[list[Path] | None, typer.Argument(help="Checks files or folders. The paper's by default.")]


_DATA_FILE_OPTIONS = {
    "column": "the column of answers",
    "scale": "the ends of the scale, as in 1:7, or its words in order, as in No,Maybe,Yes",
    "weights": "the column of counts or weights",
    "missing": "the codes to drop, as in 77,88",
    "anchoring": "the column of each person's anchoring strength",
    "sheet": "the name of the sheet of a workbook",
}


def reads_data_files(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of a data file, and read any file that its --population names."""

    @functools.wraps(command)
    def reading(population: str | list[str] | None, **others: Any) -> None:
        given = {name: value for name in _DATA_FILE_OPTIONS if (value := others.pop(name)) is not None}
        if isinstance(population, list) and population:
            command(population=[_read(text, given) for text in population], **others)
        else:
            source = _read(None if isinstance(population, list) else population, given)
            if "anchoring" in given and "lam" in dict(read_settings(others.get("settings"))):
                note("--set lam changes no one's strength beside --anchoring: it counts only where lam is written out")
            command(population=source, **others)

    parameters = list(inspect.signature(command).parameters.values())
    for name, words in _DATA_FILE_OPTIONS.items():
        option = Annotated[str | None, typer.Option(help=f"Data file: {words}.")]
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option))
    reading.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return reading


def _read(population: str | None, options: dict[str, str]) -> "PopulationLike | None":
    from anchorproofs.evaluation.inputs import is_keyword, names_file, read_population

    if population is not None:
        # Beside an option of data files, a bare word is a file's name. A family's name is one only if the file exists.
        may_be_a_file = os.path.isfile(population) if is_keyword(population) else "(" not in population
        if names_file(population) or (options and may_be_a_file):
            survey = read_population(population, **options)
            note(survey.summary)
            return survey
    if "anchoring" in options:
        raise InputError(
            "--anchoring reads a column of a data file: name one with --population. Without a file, write "
            '--set lam=0.9, or groups such as "mix(1: uniform @ 0.9, 1: uniform @ 0.2)"'
        )
    if options:
        raise InputError(f"--{next(iter(options))} reads a data file: name one with --population")
    return population


def read_settings(settings: list[str] | None) -> list[tuple[str, str]]:
    pairs = [setting.partition("=") for setting in settings or ()]
    if faulty := ["".join(pair) for pair in pairs if not all(word.strip() for word in pair)]:
        raise InputError(f"--set takes a name and a value, as in --set lam=1/2, not {faulty[0]!r}")
    return [(name.strip(), value.strip()) for name, _, value in pairs]


def read_values(settings: list[str] | None) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, value in read_settings(settings):
        if values.setdefault(name, value) != value:
            raise InputError(f"--set gives {name} two values, {values[name]} and {value}: keep one")
    return values


def show(result: Any, as_json: bool) -> None:
    text = json.dumps(result if isinstance(result, dict) else result.to_json(), indent=1) if as_json else result
    print(text, flush=True)


def note(text: str) -> None:
    print(text, file=sys.stderr)


@contextmanager
def working(words: str, budget: float) -> Iterator[None]:
    """On a terminal, a bar of the counted work that has been spent."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    from anchorproofs.bounds.effort import METER

    console, start = Console(file=sys.stderr), METER.spent
    columns = (SpinnerColumn(), *Progress.get_default_columns()[:3], TextColumn("of the budget"), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(words, total=budget)
        METER.watcher = lambda: bar.update(task, completed=min(METER.spent - start, 0.99 * budget))
        try:
            yield
        finally:
            METER.watcher = None


@contextmanager
def progress_bar(words: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on standard error. Where that is not a terminal, a line for each tenth of the work."""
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
