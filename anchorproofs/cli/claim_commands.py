"""The commands that take a body of claims, or the paper's experiments."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from anchorproofs.cli.options import (
    Cases,
    Json,
    Out,
    Paths,
    Seed,
    Settings,
    note,
    progress_bar,
    read_settings,
    reads_data_files,
    show,
)
from anchorproofs.errors import InputError
from anchorproofs.writing import check_file_writable, check_writable, interruptible

if TYPE_CHECKING:
    from anchorproofs.report.summary import Report

Workers = Annotated[int | None, typer.Option("--workers", "-n", min=1, help="Processes. One a core by default.")]
Machines = Annotated[list[str] | None, typer.Option("--tx", help="An xdist worker, as in ssh=host. Repeatable.")]
Timeout = Annotated[float, typer.Option(min=0, max=1e6, help="Seconds for each claim, or 0 for no limit.")]


def report(
    paths: Paths = None,
    out: Out = Path("reports"),
    cases: Cases = 200,
    seed: Seed = 0,
    workers: Workers = None,
    machines: Machines = None,
    timeout: Timeout = 600,
    audited: Annotated[bool, typer.Option("--audit/--no-audit", help="Show that each check can fail.")] = True,
    as_json: Json = False,
) -> None:
    """Check the claims, the paper's by default, and write the report."""
    from anchorproofs.report import runner, summary, terminal
    from anchorproofs.report.publish import check_publishable, publish

    check_publishable(out)
    found = None
    try:
        with interruptible(), progress_bar("checking claims") as progress:
            job = runner.Job(cases, seed, timeout, curves=True, audited=audited, derived=True)
            found = runner.run(paths or [], job, workers, machines or (), progress)
            folder = publish(found, out)
    finally:
        # The verdicts are shown even if their files could not be written.
        if found:
            show(found if as_json else terminal.claims_table(found), as_json)
            _note_errors(found)
    kept = "" if summary.is_finished(found) else f". Any earlier report in {out} is as it was"
    note(f"wrote {folder / 'index.html'}, with report.md, report.json and tightness.tex{kept}")
    raise typer.Exit(summary.exit_status(found))


def audit(
    paths: Paths = None,
    cases: Cases = 60,
    seed: Seed = 0,
    workers: Workers = None,
    machines: Machines = None,
    timeout: Timeout = 600,
    as_json: Json = False,
) -> None:
    """Show that every check can fail. Exit 1 if a mutant survives."""
    from anchorproofs.report import runner, summary, terminal

    with interruptible(), progress_bar("auditing claims") as progress:
        job = runner.Job(cases, seed, timeout, curves=False, audited=True)
        found = runner.run(paths or [], job, workers, machines or (), progress)
    result = summary.audit_of(found) or summary.Audit(0, [], {})
    show(found | result.to_json() if as_json else terminal.audit_table(found, result), as_json)
    _note_errors(found)
    raise typer.Exit(int(bool(result.survivors)) if summary.is_finished(found) else summary.exit_status(found))


def _note_errors(found: "Report") -> None:
    for claim in found["claims"]:
        if claim["error"]:
            note(f"error: {claim['name']}: {claim['error']}")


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
    found = match_claims(manuscript, [(claim.name, claim.label) for claim in claims])
    show(found if as_json else terminal.coverage_table(found), as_json)
    raise typer.Exit(int(bool(found.unchecked)))


@reads_data_files
def simulate(
    population: Annotated[list[str] | None, typer.Option(help="A population or a data file. Repeatable.")] = None,
    settings: Settings = None,
    bins: Annotated[int, typer.Option(help="The bins of the grid.")] = 5000,
    out: Out = Path("reports"),
    as_json: Json = False,
) -> None:
    """Run the paper's experiments, and certify their values."""
    from anchorproofs.chains.populations import paper_populations
    from anchorproofs.claims.witnesses import shown
    from anchorproofs.evaluation.case import Case
    from anchorproofs.evaluation.inputs import one_population
    from anchorproofs.experiments import sweeps
    from anchorproofs.experiments.sweep_figures import write_experiments
    from anchorproofs.numbers.real import fraction
    from anchorproofs.report import publish, terminal

    for folder in (out, out / "simulation"):
        check_writable(folder)
    for file in (out / "simulation.csv", out / "simulation" / "index.json"):
        check_file_writable(file)
    populations = [found for found in map(one_population, population or ()) if found] or paper_populations()
    strengths = [Case.of(None, {name: value}).numbers.get("lam") for name, value in read_settings(settings)]
    if not all(lam is not None and lam.is_rational for lam in strengths):
        raise InputError("simulate sets lam alone, to a rational number, as in --set lam=0.9")
    lams = [fraction(lam.low) for lam in strengths if lam is not None] or None
    # A random.py in the working folder would hide Python's own while a worker starts.
    os.environ["PYTHONSAFEPATH"] = "1"
    found = None
    try:
        with interruptible(), progress_bar("simulating") as progress:
            found = sweeps.simulate(populations, lams, bins, progress, names=list(map(shown, populations)))
            write_experiments(found, out)
    finally:
        # The values are shown even if their files could not be written.
        if found:
            show(found if as_json else terminal.experiments_table(found.rows), as_json)
    publish.refresh_page(out)
    note(f"wrote {out / 'simulation.csv'}, and the figures in {out / 'simulation'}")
