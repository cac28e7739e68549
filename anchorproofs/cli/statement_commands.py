"""The commands that take one statement or one expression."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from anchorproofs.cli.options import (
    Assume,
    Cases,
    Define,
    EffortOption,
    Json,
    PopulationOption,
    Seed,
    Settings,
    note,
    read_values,
    reads_data_files,
    show,
    working,
)
from anchorproofs.errors import AssumptionWarning

if TYPE_CHECKING:
    from anchorproofs.claims.wording import Wording
    from anchorproofs.language.reading.lemmas import Sequent


@reads_data_files
def check(
    statement: str,
    population: PopulationOption = None,
    settings: Settings = None,
    assume: Assume = None,
    define: Define = None,
    cases: Cases = 200,
    seed: Seed = 0,
    effort: EffortOption = 1,
    save: Annotated[Path | None, typer.Option(help="Write the counterexample, if any, to this file.")] = None,
    as_json: Json = False,
    proof: Annotated[list[str] | None, typer.Option(help="A statement on the way to this one. Repeatable.")] = None,
) -> None:
    """Try one lemma: a proof, a counterexample, or the evidence."""
    from anchorproofs.claims import saved
    from anchorproofs.claims.check import Plan, check
    from anchorproofs.writing import check_file_writable

    if save:
        check_file_writable(save)
    source, values = "any" if population is None else population, read_values(settings)
    with working("checking", Plan(cases).harder(effort).limit):
        given: dict[str, Any] = {"population": source, "assume": assume or (), "values": values, "define": define or ()}
        result = check(statement, cases=cases, seed=seed, effort=effort, proof=proof or (), **given)
    # Both are tried, so that a closed pipe loses no file and a full disk no result.
    try:
        show(result, as_json)
    finally:
        if save and result.counterexample:
            saved.save(result, save)
    if save:
        note(f"saved the counterexample to {save}" if result.counterexample else f"no counterexample to save to {save}")
    raise typer.Exit(result.verdict.exit_status)


@reads_data_files
def evaluate(
    expression: str,
    population: PopulationOption = None,
    settings: Settings = None,
    define: Define = None,
    width: Annotated[float | None, typer.Option(help="The width to reach. Exit 3 if it is out of reach.")] = None,
    effort: EffortOption = 1,
    as_json: Json = False,
) -> None:
    """Enclose one quantity."""
    from anchorproofs.bounds.effort import MINUTE, checked_effort
    from anchorproofs.claims.wording import wording
    from anchorproofs.evaluation.api import WidthWarning, evaluate, read_expression
    from anchorproofs.language.core.builtins import free_variables

    given: dict[str, Any] = {"population": population, "values": read_values(settings), "define": define or ()}
    sequent, case = read_expression(expression, **given)
    with working("enclosing", MINUTE * checked_effort(effort)), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", WidthWarning)
        result = evaluate(expression, width=width, effort=effort, **given)
    read = wording([sequent], free_variables(sequent.tree), case.values, case.population)
    _show_with_reading(result, sequent, read, as_json)
    if missed := [warning for warning in caught if warning.category is WidthWarning]:
        note(f"warning: {missed[0].message}")
        raise typer.Exit(3)


@reads_data_files
def derive(
    expression: str,
    population: PopulationOption = None,
    settings: Settings = None,
    assume: Assume = None,
    define: Define = None,
    bounds: Annotated[bool, typer.Option("--bounds", help="Solve the recursions that bound it.")] = False,
    slope: Annotated[str | None, typer.Option(help="Differentiate in this variable.")] = None,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX.")] = False,
    as_json: Json = False,
) -> None:
    """Derive a closed form from the update rule. With no population, G is abstract."""
    from anchorproofs.claims.wording import wording
    from anchorproofs.language.core.builtins import uses_population
    from anchorproofs.symbolic.derivation import derive, read_problem

    source, values = None if population is None else str(population), read_values(settings)
    given: dict[str, Any] = {"population": source, "values": values, "assume": assume or (), "define": define or ()}
    sequent, problem = read_problem(expression, **given)
    # Reading it has already given any warning.
    with warnings.catch_warnings(action="ignore", category=AssumptionWarning):
        found = derive(expression, bounds=bounds, slope=slope, **given)
    read = wording(
        [sequent], problem.variables, problem.values, problem.population if uses_population(problem.tree) else None
    )
    _show_with_reading(found.latex if latex and not as_json else found, sequent, read, as_json)


def _show_with_reading(result: Any, sequent: "Sequent", wording: "Wording", as_json: bool) -> None:
    """The reading goes to standard error, so that standard output is the value alone."""
    from anchorproofs.claims.wording import table
    from anchorproofs.language.printing.text import to_text

    text = to_text(sequent.written)
    if as_json:
        show(result.to_json() | {"statement": text} | wording.to_json(), as_json)
    else:
        note(table([("value of", text), *wording.rows]))
        show(result, as_json)


@reads_data_files
def sharpen(
    statement: str,
    population: PopulationOption = None,
    settings: Settings = None,
    assume: Assume = None,
    define: Define = None,
    cases: Cases = 200,
    seed: Seed = 0,
    effort: EffortOption = 1,
    as_json: Json = False,
) -> None:
    """Search for the best value of the constant C in a bound. Exit 3 if none seems to work."""
    from anchorproofs.claims.check import Plan
    from anchorproofs.claims.sharpen import sharpen

    source, values = "any" if population is None else population, read_values(settings)
    with working("sharpening", Plan(cases).harder(effort).limit):
        given: dict[str, Any] = {"population": source, "assume": assume or (), "values": values, "define": define or ()}
        result = sharpen(statement, cases=cases, seed=seed, effort=effort, **given)
    show(result, as_json)
    raise typer.Exit(3 if result.unbounded else 0)


def verify(file: Path, as_json: Json = False) -> None:
    """Recheck a saved counterexample. Exit 0 if it violates its statement, and 1 if it does not."""
    from anchorproofs.claims import saved

    result = saved.verify(file)
    show(result, as_json)
    raise typer.Exit(result.exit_status)
