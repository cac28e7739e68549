"""The command that holds a manuscript against its claims."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from anchorproofs.cli.options import CertifiedCases, Json, Paths, Seed, Timeout
from anchorproofs.cli.output import note, progress_bar, show
from anchorproofs.writing import check_file_writable, interruptible


def coverage(
    paper: Path,
    paths: Paths = None,
    aux: Annotated[Path | None, typer.Option(help="LaTeX's .aux file, if it is not beside the paper.")] = None,
    verdicts: Annotated[bool, typer.Option("--verdicts", help="Run the claims, and show each verdict.")] = False,
    pin: Annotated[bool, typer.Option("--pin", help="Record each checked statement, so that an edit shows.")] = False,
    cases: CertifiedCases = None,
    seed: Seed = 0,
    timeout: Timeout = 600,
    as_json: Json = False,
) -> None:
    """List a manuscript's statements with the claims that check them. Exit 1 if one has none, changed or is refuted."""
    from anchorproofs.claims import catalog
    from anchorproofs.claims.coverage import standing_of, with_verdicts
    from anchorproofs.claims.plan import Plan
    from anchorproofs.manuscripts.manuscript import read_manuscript
    from anchorproofs.manuscripts.pins import pins_file, read_pins, write_pins
    from anchorproofs.report import terminal

    plan, manuscript = Plan.for_pytest(cases, seed, ()), read_manuscript(paper, aux)
    file = pins_file(paper)
    pins = read_pins(file)
    if pin:
        check_file_writable(file)
    claims = catalog.load(catalog.checks_files(paths or []))
    standing = replace(standing_of(manuscript, claims), pins=pins)
    if verdicts:
        with interruptible(), progress_bar("checking claims") as progress:
            standing = with_verdicts(standing, claims, plan, timeout, progress)
    if pin:
        checked = [statement for statement, own in standing.claims.items() if own]
        readable = [statement for statement in checked if statement.text is not None]
        edits, lost = standing.edits, standing.lost
        standing = replace(standing, pins=write_pins(file, readable, [old for old in pins or () if old not in lost]))
        for old in lost:
            note(f"the pin of {old.label or old.name} was dropped: that statement is no longer found")
        for statement in checked:
            if statement not in readable:
                note(f"{statement.name} was not pinned: its text was not found in the source")
            elif statement in edits:
                note(f"{statement.name} was pinned anew, after an edit to {edits[statement]}")
        note(f"pinned {len(readable)} of {len(standing.claims)} statements in {file}")
    show(standing if as_json else terminal.coverage_table(standing), as_json)
    raise typer.Exit(standing.exit_status)
