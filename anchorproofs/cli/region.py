"""The command that splits the range of λ."""

import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from anchorproofs.cli.options import EffortOption, Json, about_a_statement
from anchorproofs.cli.output import note, show, working
from anchorproofs.cli.saving import save_result
from anchorproofs.errors import InputError
from anchorproofs.writing import check_file_writable, write_together


@about_a_statement(refused=("schedule", "rule"))
def region(
    statement: str,
    options: dict[str, Any],
    width: Annotated[float, typer.Option(help="The most to leave undecided. Exit 3 if it is out of reach.")] = 0.01,
    effort: EffortOption = 1,
    as_json: Json = False,
    plot: Annotated[Path | None, typer.Option(help="Draw the intervals and both sides, as .svg or .pdf.")] = None,
    save: Annotated[Path | None, typer.Option(help="Write the intervals with their certificate to this file.")] = None,
) -> None:
    """Tell for which lam a statement about one population is true, and for which it is false."""
    from anchorproofs.bounds.effort import MINUTE, checked_effort
    from anchorproofs.claims.region import region
    from anchorproofs.evaluation.api import WidthWarning

    if plot and plot.suffix.lower() not in (".svg", ".pdf"):
        raise InputError(f"--plot writes SVG or PDF: give a name that ends in .svg or .pdf, not {plot.name}")
    for path in filter(None, (plot, save)):
        check_file_writable(path)
    with working("splitting", MINUTE * checked_effort(effort)), warnings.catch_warnings():
        warnings.simplefilter("ignore", WidthWarning)
        found = region(statement, width=width, effort=effort, **options)
    show(found, as_json)
    if plot:
        from anchorproofs.report.regions import drawn

        drawing = drawn(found)
        write_together({plot: drawing.pdf() if plot.suffix.lower() == ".pdf" else drawing.svg(alone=True).encode()})
        note(f"drew the region in {plot}")
    if save:
        save_result(found.to_json(), "region", save)
    raise typer.Exit(3 if found.reason else 0)
