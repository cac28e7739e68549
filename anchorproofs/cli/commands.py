"""The commands. Each imports what it needs when it runs, so that `--help` is quick."""

import os
import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from anchorproofs.cli.options import (
    Cases,
    CertifiedCases,
    EffortOption,
    Json,
    Machines,
    Out,
    Paths,
    Seed,
    Settings,
    Timeout,
    Workers,
    about_a_statement,
    population_from,
    read_settings,
    reads_data_files,
)
from anchorproofs.cli.output import note, progress_bar, show, working
from anchorproofs.errors import InputError
from anchorproofs.writing import check_file_writable, check_writable, interruptible

if TYPE_CHECKING:
    from anchorproofs.claims.wording import Wording
    from anchorproofs.language.reading.parser import Sequent
    from anchorproofs.report.summary import Report

app = typer.Typer(
    help='Certified checks and exact derivations for the paper "Anchored Sequential Deliberation".',
    epilog="Exit status: 0 proved or holds, 1 refuted, 2 bad input, 3 undecided, 4 an error, above 128 cut short.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
# A statement may start with a minus sign.
_TAKES_A_STATEMENT = {"ignore_unknown_options": True}


@app.command()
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


@app.command(context_settings=_TAKES_A_STATEMENT)
@about_a_statement()
def check(
    statement: str,
    options: dict[str, Any],
    cases: CertifiedCases = None,
    seed: Seed = 0,
    effort: EffortOption = 1,
    save: Annotated[Path | None, typer.Option(help="Write the counterexample, if any, to this file.")] = None,
    as_json: Json = False,
    proof: Annotated[list[str] | None, typer.Option(help="A statement on the way to this one. Repeatable.")] = None,
) -> None:
    """Try one lemma: a proof, a counterexample, or the evidence."""
    from anchorproofs.claims import saved
    from anchorproofs.claims.check import Plan, check_lemma
    from anchorproofs.claims.options import Options

    if save:
        check_file_writable(save)
    plan, given, announced = Plan.for_a_check(cases, seed, effort), Options(**options), []
    with working("checking", plan.limit) as print_above_the_bar:

        def announce(line: str) -> None:
            announced.append(line)
            print_above_the_bar(line)

        is_watched = sys.stdout.isatty() and not as_json
        result = check_lemma(*given.conjectures(statement), plan, given, proof or (), announce if is_watched else None)
    # Both are tried, so that a closed pipe loses no file and a full disk no result.
    try:
        show(str(result).removeprefix(f"{announced[0]}\n") if announced else result, as_json)
    finally:
        if save and result.counterexample:
            saved.save(result, save)
    if save:
        note(f"saved the counterexample to {save}" if result.counterexample else f"no counterexample to save to {save}")
    raise typer.Exit(result.verdict.exit_status)


@app.command("eval", context_settings=_TAKES_A_STATEMENT)
@about_a_statement(without="assume")
def evaluate(
    expression: str,
    options: dict[str, Any],
    width: Annotated[float | None, typer.Option(help="The width to reach. Exit 3 if it is out of reach.")] = None,
    effort: EffortOption = 1,
    as_json: Json = False,
) -> None:
    """Enclose one quantity."""
    from anchorproofs.bounds.effort import MINUTE, checked_effort
    from anchorproofs.claims.wording import wording
    from anchorproofs.evaluation.api import WidthWarning, enclosure_of, read_expression
    from anchorproofs.language.core.builtins import free_variables

    sequent, case = read_expression(expression, **options)
    with working("enclosing", MINUTE * checked_effort(effort)), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", WidthWarning)
        enclosure = enclosure_of(sequent.tree, case, width, effort)
    read = wording([sequent], free_variables(sequent.tree), case.values, case.population, case.people)
    _show_with_reading(enclosure, sequent, read, as_json)
    if missed := [warning for warning in caught if warning.category is WidthWarning]:
        note(f"warning: {missed[0].message}")
        raise typer.Exit(3)


@app.command(context_settings=_TAKES_A_STATEMENT)
@about_a_statement()
def derive(
    expression: str,
    options: dict[str, Any],
    bounds: Annotated[bool, typer.Option("--bounds", help="Solve the recursions that bound it.")] = False,
    slope: Annotated[str | None, typer.Option(help="Differentiate in this variable.")] = None,
    latex: Annotated[bool, typer.Option("--latex", help="Print LaTeX.")] = False,
    as_json: Json = False,
) -> None:
    """Derive a closed form from the update rule. With no population, G is abstract."""
    from anchorproofs.claims.wording import wording
    from anchorproofs.language.core.builtins import uses_population
    from anchorproofs.symbolic.derivation import derivation_of, read_problem

    if "population" in options:
        options["population"] = str(options["population"])
    sequent, problem = read_problem(expression, **options)
    derivation = derivation_of(problem, bounds, slope)
    population = problem.population if uses_population(problem.tree) else None
    read = wording([sequent], problem.variables, problem.values, population, problem.rule.people)
    _show_with_reading(derivation.latex if latex and not as_json else derivation, sequent, read, as_json)


def _show_with_reading(result: Any, sequent: "Sequent", wording: "Wording", as_json: bool) -> None:
    """Show a value, and how its expression was read. That goes to standard error, which leaves the value alone."""
    from anchorproofs.claims.wording import table
    from anchorproofs.language.printing.text import to_text

    text = to_text(sequent.written)
    if as_json:
        show(result.to_json() | {"statement": text} | wording.to_json(), as_json)
    else:
        note(table([("value of", text), *wording.rows]))
        show(result, as_json)


@app.command(context_settings=_TAKES_A_STATEMENT)
@about_a_statement()
def sharpen(
    statement: str,
    options: dict[str, Any],
    cases: Cases = 200,
    seed: Seed = 0,
    effort: EffortOption = 1,
    as_json: Json = False,
) -> None:
    """Search for the best value of the constant C in a bound. Exit 3 if none seems to work."""
    from anchorproofs.claims.check import Plan
    from anchorproofs.claims.sharpen import sharpen

    with working("sharpening", Plan(cases).harder(effort).limit):
        result = sharpen(statement, cases=cases, seed=seed, effort=effort, **options)
    show(result, as_json)
    raise typer.Exit(3 if result.unbounded else 0)


@app.command()
def verify(file: Path, as_json: Json = False) -> None:
    """Recheck a saved counterexample. Exit 0 if it violates its statement, and 1 if it does not."""
    from anchorproofs.claims import saved

    result = saved.verify(file)
    show(result, as_json)
    raise typer.Exit(result.exit_status)


@app.command()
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
    from anchorproofs.numbers.real import fraction
    from anchorproofs.report import publish, terminal

    given = [population_from(text, data_file) for text in population or (None,)]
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


@app.command()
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


@app.command()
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
