"""The commands that run many claims or experiments, and write what they found."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from anchorproofs.cli.options import (
    Cases,
    CertifiedCases,
    Json,
    Machines,
    Out,
    Paths,
    Seed,
    Settings,
    Timeout,
    Workers,
    population_from,
    read_settings,
    reads_data_files,
)
from anchorproofs.cli.output import note, progress_bar, show
from anchorproofs.errors import InputError
from anchorproofs.writing import check_file_writable, check_writable, interruptible

if TYPE_CHECKING:
    from anchorproofs.report.summary import Report


def report(
    paths: Paths = None,
    out: Out = Path("reports"),
    cases: CertifiedCases = None,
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
    checked = None
    try:
        with interruptible(), progress_bar("checking claims") as progress:
            job = runner.Job(cases, seed, timeout, curves=True, audited=audited, derived=True)
            checked = runner.run(paths or [], job, workers, machines or (), progress)
            folder = publish(checked, out)
    finally:
        # The verdicts are shown even if their files could not be written.
        if checked:
            show(checked if as_json else terminal.claims_table(checked), as_json)
            _note_errors(checked)
    kept = "" if summary.is_finished(checked) else f". Any earlier report in {out} is as it was"
    note(f"wrote {folder / 'index.html'}, with report.md, report.json and tightness.tex{kept}")
    raise typer.Exit(summary.exit_status(checked))


@reads_data_files
def simulate(
    data_file: dict[str, str],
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
    from anchorproofs.language.reading.population_text import is_a_tree
    from anchorproofs.numbers.real import fraction
    from anchorproofs.report import publish, terminal

    given = [population_from(text, data_file) for text in population or (None,)]
    if any(is_a_tree(source) for source in given if isinstance(source, str)):
        raise InputError("simulate is for populations on [0, 1]: for a tree, use `anchorproofs eval distortion`")
    for folder in (out, out / "simulation"):
        check_writable(folder)
    for file in (out / "simulation.csv", out / "simulation" / "index.json"):
        check_file_writable(file)
    populations = list(filter(None, map(one_population, given))) or paper_populations()
    strengths = [Case.of(None, {name: value}).numbers.get("lam") for name, value in read_settings(settings)]
    if not all(lam is not None and lam.is_rational for lam in strengths):
        raise InputError("simulate sets lam alone, to a rational number, as in --set lam=0.9")
    lams = [fraction(lam.low) for lam in strengths if lam is not None] or None
    # A random.py in the working folder would hide Python's own while a worker starts.
    os.environ["PYTHONSAFEPATH"] = "1"
    simulation = None
    try:
        with interruptible(), progress_bar("simulating") as progress:
            simulation = sweeps.simulate(populations, lams, bins, progress, names=list(map(shown, populations)))
            write_experiments(simulation, out)
    finally:
        # The values are shown even if their files could not be written.
        if simulation:
            show(simulation if as_json else terminal.experiments_table(simulation.rows), as_json)
    publish.refresh_page(out)
    note(f"wrote {out / 'simulation.csv'}, and the figures in {out / 'simulation'}")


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
        checked = runner.run(paths or [], job, workers, machines or (), progress)
    result = summary.audit_of(checked) or summary.Audit(0, [], {})
    show(checked | result.to_json() if as_json else terminal.audit_table(checked, result), as_json)
    _note_errors(checked)
    if not summary.is_finished(checked):
        raise typer.Exit(summary.exit_status(checked))
    raise typer.Exit(1 if result.survivors else 0)


def _note_errors(checked: "Report") -> None:
    for claim in checked["claims"]:
        if claim["error"]:
            note(f"error: {claim['name']}: {claim['error']}")
