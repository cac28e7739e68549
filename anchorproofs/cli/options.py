"""The options that commands share, and how results and progress are shown."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from anchorproofs.errors import InputError

if TYPE_CHECKING:
    from anchorproofs.evaluation.inputs import PopulationLike

Population = Annotated[str | None, typer.Option(help='A family, a population such as "beta(2, 5)", or a data file.')]
Settings = Annotated[list[str] | None, typer.Option("--set", help="Fix a variable, as in lam=1/2. Repeatable.")]
Assume = Annotated[list[str] | None, typer.Option(help='A condition, such as "lam2 <= lam1". Repeatable.')]
Cases = Annotated[int, typer.Option(help="Random cases for each statement.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same result.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Column = Annotated[str | None, typer.Option(help="Data file: the column of answers.")]
Scale = Annotated[str | None, typer.Option(help="Data file: the ends of the scale, as in 1:7.")]
Weights = Annotated[str | None, typer.Option(help="Data file: the column of counts or weights.")]
Missing = Annotated[str | None, typer.Option(help="Data file: the codes to drop, as in 77,88.")]
Out = Annotated[Path, typer.Option(help="The folder to write to.")]
Paths = Annotated[list[Path] | None, typer.Argument(help="Checks files or folders. The paper's by default.")]


def read_source(
    population: str | None, column: str | None, scale: str | None, weights: str | None, missing: str | None
) -> "PopulationLike | None":
    """The population as it was typed, or the one that a data file holds."""
    from anchorproofs.evaluation.inputs import names_file, read_population

    reading = {"column": column, "scale": scale, "weights": weights, "missing": missing}
    given = [name for name, value in reading.items() if value is not None]
    if population is not None and (names_file(population) or (given and "(" not in population)):
        survey = read_population(population, column=column, scale=scale, weights=weights, missing=missing or ())
        note(survey.summary)
        return survey
    if given:
        raise InputError(f"--{given[0]} reads a data file: name one with --population")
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
    print(json.dumps(result if isinstance(result, dict) else result.to_json(), indent=1) if as_json else result)


def note(text: str) -> None:
    print(text, file=sys.stderr)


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
