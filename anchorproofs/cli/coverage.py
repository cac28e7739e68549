"""The command that holds a manuscript against its claims."""

from pathlib import Path
from typing import Annotated

import typer

from anchorproofs.cli.options import Json, Paths
from anchorproofs.cli.output import show


def coverage(
    paper: Path,
    paths: Paths = None,
    aux: Annotated[Path | None, typer.Option(help="LaTeX's .aux file, if it is not beside the paper.")] = None,
    as_json: Json = False,
) -> None:
    """List a manuscript's statements with the claims that check them. Exit 1 if one has none."""
    from anchorproofs.claims import catalog
    from anchorproofs.manuscripts.manuscript import match_claims, read_manuscript
    from anchorproofs.report import terminal

    manuscript, claims = read_manuscript(paper, aux), catalog.load(catalog.checks_files(paths or []))
    matched = match_claims(manuscript, [(claim.name, claim.label) for claim in claims])
    show(matched if as_json else terminal.coverage_table(matched), as_json)
    raise typer.Exit(1 if matched.unchecked else 0)
