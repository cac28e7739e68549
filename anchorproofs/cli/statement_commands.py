"""The commands that take one statement or one expression."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from anchorproofs.cli.options import (
    Assume,
    Cases,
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


@reads_data_files
def check(
    statement: str,
    population: PopulationOption = None,
    settings: Settings = None,
    assume: Assume = None,
    cases: Cases = 200,
    seed: Seed = 0,
    effort: EffortOption = 1,
    save: Annotated[Path | None, typer.Option(help="Write the counterexample, if any, to this file.")] = None,
    as_json: Json = False,
) -> None:
    """Try one lemma: a proof, a counterexample, or the evidence."""
    from anchorproofs.claims import saved
    from anchorproofs.claims.check import Plan, check
    from anchorproofs.writing import check_writable

    if save:
        check_writable(save.parent)
    source, values = "any" if population is None else population, read_values(settings)
    with working("checking", Plan(cases).harder(effort).limit):
        result = check(
            statement, population=source, assume=assume or (), values=values, cases=cases, seed=seed, effort=effort
        )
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
    width: Annotated[float | None, typer.Option(help="The width to reach. Exit 3 if it is out of reach.")] = None,
    effort: EffortOption = 1,
    as_json: Json = False,
) -> None:
    """Enclose one quantity."""
    from anchorproofs.bounds.effort import MINUTE, checked_effort
    from anchorproofs.evaluation.api import WidthWarning, evaluate

    with working("enclosing", MINUTE * checked_effort(effort)), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", WidthWarning)
        result = evaluate(expression, population=population, values=read_values(settings), width=width, effort=effort)
    show(result, as_json)
    if missed := [warning for warning in caught if warning.category is WidthWarning]:
        note(f"warning: {missed[0].message}")
        raise typer.Exit(3)


@reads_data_files
def derive(
    expression: str,
    population: PopulationOption = None,
    settings: Settings = None,
    assume: Assume = None,
    bounds: Annotated[bool, typer.Option("--bounds", help="Solve the recursions that bound it.")] = False,
    slope: Annotated[str | None, typer.Option(help="Differentiate in this variable.")] = None,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX.")] = False,
    as_json: Json = False,
) -> None:
    """Derive a closed form from the update rule. With no population, G is abstract."""
    from anchorproofs.symbolic.derivation import derive

    source, values = None if population is None else str(population), read_values(settings)
    found = derive(expression, population=source, values=values, assume=assume or (), bounds=bounds, slope=slope)
    show(found.latex if latex and not as_json else found, as_json)


@reads_data_files
def sharpen(
    statement: str,
    population: PopulationOption = None,
    settings: Settings = None,
    assume: Assume = None,
    cases: Cases = 200,
    seed: Seed = 0,
    effort: EffortOption = 1,
    as_json: Json = False,
) -> None:
    """Find the best value of the constant C in a bound. Exit 3 if none seems to work."""
    from anchorproofs.claims.check import Plan
    from anchorproofs.claims.sharpen import sharpen

    source, values = "any" if population is None else population, read_values(settings)
    with working("sharpening", Plan(cases).harder(effort).limit):
        result = sharpen(
            statement, population=source, assume=assume or (), values=values, cases=cases, seed=seed, effort=effort
        )
    show(result, as_json)
    raise typer.Exit(3 if result.unbounded else 0)


def verify(file: Path, as_json: Json = False) -> None:
    """Recheck a saved counterexample. Exit 0 if it violates its statement, and 1 if it does not."""
    from anchorproofs.claims import saved

    result = saved.verify(file)
    show(result, as_json)
    raise typer.Exit(result.exit_status)
