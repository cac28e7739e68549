"""The options that commands share."""

import functools
import inspect
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from anchorproofs.cli.output import note
from anchorproofs.errors import InputError

if TYPE_CHECKING:
    from anchorproofs.evaluation.inputs import PopulationLike

Command = Callable[..., None]

Settings = Annotated[list[str] | None, typer.Option("--set", help="Fix a variable, as in lam=1/2. Repeatable.")]
Cases = Annotated[int, typer.Option(help="Random cases for each statement.")]
CertifiedCases = Annotated[
    int | None, typer.Option(help="Random cases to certify. By default 200 are drawn, and floats screen most.")
]
Seed = Annotated[int, typer.Option(help="The same seed gives the same result.")]
EffortOption = Annotated[float, typer.Option(help="Multiplies the budget of counted work, which is about a minute.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Out = Annotated[Path, typer.Option(help="The folder to write to.")]
Paths = Annotated[list[Path] | None, typer.Argument(help="Checks files or folders. The paper's by default.")]
Workers = Annotated[int | None, typer.Option("--workers", "-n", min=1, help="Processes. One a core by default.")]
Machines = Annotated[list[str] | None, typer.Option("--tx", help="An xdist worker, as in ssh=host. Repeatable.")]
Timeout = Annotated[float, typer.Option(min=0, max=1e6, help="Seconds for each claim, or 0 for no limit.")]


def _option(name: str, kind: Any, words: str, default: Any = None) -> inspect.Parameter:
    annotation = Annotated[kind, typer.Option(help=words)]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


# The options that say which cases a statement is about. Each is a keyword of the Python functions, where the
# settings are the `values`.
_STATEMENT_OPTIONS = (
    _option("population", str | None, 'A family, a population such as "beta(2, 5)", or a file.'),
    inspect.Parameter("settings", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Settings),
    _option("assume", list[str] | None, 'A condition, such as "lam2 <= lam1". Repeatable.'),
    _option("define", list[str] | None, 'A definition, such as "m = E[U]". Repeatable.'),
    _option("people", int, "The people in each round: an even number from 2 to 10.", default=2),
    _option("schedule", str | None, 'The strength of the round from t to t + 1, such as "t/(t + 2)".'),
    _option("rule", str | None, 'The next outcome from x, such as "lam*x + (1 - lam)*(U + V)/2".'),
    _option("preamble", Path | None, "A LaTeX file whose macros the statement uses."),
)
_DATA_FILE_OPTIONS = (
    _option("column", str | None, "Data file: the column of answers."),
    _option(
        "scale", str | None, "Data file: the ends of the scale, as in 1:7, or its words in order, as in No,Maybe,Yes."
    ),
    _option("weights", str | None, "Data file: the column of counts or weights."),
    _option("missing", str | None, "Data file: the codes to drop, as in 77,88."),
    _option("anchoring", str | None, "Data file: the column of each person's anchoring strength."),
    _option("sheet", str | None, "Data file: the name of the sheet of a workbook."),
)


def about_a_statement(*, without: str | None = None, refused: Sequence[str] = ()) -> Callable[[Command], Command]:
    """A decorator that gives a command the options of a statement, `without` one of them, and those of a data file.

    The command's second parameter receives those that were given, as keywords for the Python function.
    The help leaves out those that are `refused`. They are still read, so that the refusal can give its reason.
    """
    hidden = Annotated[str | None, typer.Option(hidden=True)]
    shared = [option for option in _STATEMENT_OPTIONS if option.name != without]
    shared = [option.replace(annotation=hidden) if option.name in refused else option for option in shared]

    def decorated(command: Command) -> Command:
        @functools.wraps(command)
        def gathering(*, data_file: dict[str, str], **others: Any) -> None:
            options = _taken(others, shared)
            options["values"] = _read_values(options.pop("settings", None))
            if (population := population_from(options.get("population"), data_file)) is not None:
                options["population"] = population
            if "anchoring" in data_file and "lam" in options["values"]:
                note("--set lam changes no one's strength beside --anchoring: it counts only where lam is written out")
            command(options=options, **others)

        text, _, *own = _keywords(command)
        vars(gathering)["__signature__"] = inspect.Signature([text, *shared, *own])
        return reads_data_files(gathering)

    return decorated


def reads_data_files(command: Command) -> Command:
    """A decorator that gives a command the options of a data file. Its `data_file` receives those that were given."""

    @functools.wraps(command)
    def gathering(**others: Any) -> None:
        data_file = _taken(others, _DATA_FILE_OPTIONS)
        command(data_file=data_file, **others)

    own = [parameter for parameter in _keywords(command) if parameter.name != "data_file"]
    vars(gathering)["__signature__"] = inspect.Signature([*own, *_DATA_FILE_OPTIONS])
    return gathering


def _keywords(command: Command) -> list[inspect.Parameter]:
    parameters = inspect.signature(command).parameters.values()
    return [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]


def _taken(arguments: dict[str, Any], options: Sequence[inspect.Parameter]) -> dict[str, Any]:
    """Remove these options from the arguments, and return those that are not at their defaults."""
    given = [(option, arguments.pop(option.name)) for option in options]
    return {option.name: value for option, value in given if value != option.default}


def population_from(text: str | None, data_file: dict[str, str]) -> "PopulationLike | None":
    """The population in the file that --population names, or else its text."""
    from anchorproofs.evaluation.inputs import is_keyword, names_file, read_population

    if text is not None:
        # Beside an option of data files, a bare word is a file's name. A family's name is one only if the file exists.
        may_be_a_file = os.path.isfile(text) if is_keyword(text) else "(" not in text
        if names_file(text) or (data_file and may_be_a_file):
            survey = read_population(text, **data_file)
            note(survey.summary)
            return survey
    if "anchoring" in data_file:
        raise InputError(
            "--anchoring reads a column of a data file: name one with --population. Without a file, write "
            '--set lam=0.9, or groups such as "mix(1: uniform @ 0.9, 1: uniform @ 0.2)"'
        )
    if data_file:
        raise InputError(f"--{next(iter(data_file))} reads a data file: name one with --population")
    return text


def read_settings(settings: list[str] | None) -> list[tuple[str, str]]:
    pairs = [setting.partition("=") for setting in settings or ()]
    if faulty := ["".join(pair) for pair in pairs if not all(word.strip() for word in pair)]:
        raise InputError(f"--set takes a name and a value, as in --set lam=1/2, not {faulty[0]!r}")
    return [(name.strip(), value.strip()) for name, _, value in pairs]


def _read_values(settings: list[str] | None) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, value in read_settings(settings):
        if values.setdefault(name, value) != value:
            raise InputError(f"--set gives {name} two values, {values[name]} and {value}: keep one")
    return values
