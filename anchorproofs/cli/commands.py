"""The list of commands, and those about one statement.

Each imports what it needs when it runs, so that `--help` is quick.
"""

import sys
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from anchorproofs.cli import coverage, region, reports
from anchorproofs.cli.options import Cases, CertifiedCases, EffortOption, Json, Seed, about_a_statement
from anchorproofs.cli.output import note, show, working
from anchorproofs.cli.saving import save_result
from anchorproofs.writing import check_file_writable

if TYPE_CHECKING:
    from anchorproofs.claims.check import Support
    from anchorproofs.claims.plan import Plan
    from anchorproofs.claims.results import CheckResult
    from anchorproofs.claims.wording import Wording
    from anchorproofs.language.reading.parser import Sequent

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

Save = Annotated[
    Path | None, typer.Option(help="Write the counterexample, or a proof for one population, with its certificate.")
]
Proof = Annotated[
    list[str] | None, typer.Option(help='A step on the way to the statement, or first "induction on t". Repeatable.')
]
Uses = Annotated[list[str] | None, typer.Option(help="The name of a claim to look in first. Repeatable.")]
Claims = Annotated[
    list[str] | None, typer.Option(help="A checks file or folder, whose proved claims may be cited. Repeatable.")
]
Granted = Annotated[
    list[str] | None, typer.Option(help="A lemma to take as true. What needs it at best holds. Repeatable.")
]
Latex = Annotated[bool, typer.Option("--latex", help="Print the lemma with its proof or counterexample, for a paper.")]

app.command()(reports.report)


@app.command(context_settings=_TAKES_A_STATEMENT)
@about_a_statement()
def check(
    statement: str,
    options: dict[str, Any],
    cases: CertifiedCases = None,
    seed: Seed = 0,
    effort: EffortOption = 1,
    save: Save = None,
    as_json: Json = False,
    latex: Latex = False,
    proof: Proof = None,
    uses: Uses = None,
    claims: Claims = None,
    granted: Granted = None,
) -> None:
    """Try one lemma: a proof, a counterexample, or the evidence."""
    from anchorproofs.claims.check import Support
    from anchorproofs.claims.plan import Plan

    support = Support(proof or (), uses or (), claims or (), granted or ())
    result = _try_a_lemma(statement, options, Plan.for_a_check(cases, seed, effort), support, save, as_json, latex)
    raise typer.Exit(result.verdict.exit_status)


@app.command(context_settings=_TAKES_A_STATEMENT)
@about_a_statement()
def prove(
    statement: str,
    options: dict[str, Any],
    seed: Seed = 0,
    effort: EffortOption = 1,
    save: Save = None,
    as_json: Json = False,
    latex: Latex = False,
    proof: Proof = None,
    uses: Uses = None,
    claims: Claims = None,
    granted: Granted = None,
) -> None:
    """Seek a proof of one lemma, or say what is missing. Exit 0 if it is proved, 1 if it is refuted, and else 3."""
    from anchorproofs.claims.check import Support
    from anchorproofs.claims.plan import Plan

    support = Support(proof or (), uses or (), claims or (), granted or ())
    result = _try_a_lemma(statement, options, Plan.for_a_proof(seed, effort), support, save, as_json, latex)
    raise typer.Exit(3 if result.verdict == "holds" else result.verdict.exit_status)


def _try_a_lemma(
    statement: str,
    options: dict[str, Any],
    plan: "Plan",
    support: "Support",
    save: Path | None,
    as_json: bool,
    latex: bool,
) -> "CheckResult":
    """Check the lemma by this plan, show the result, and save any counterexample or certified proof."""
    from anchorproofs.claims.check import check_lemma
    from anchorproofs.claims.options import Options

    if save:
        check_file_writable(save)
    given, announced = Options(**options), []
    with working("proving" if plan.asks_for_a_proof else "checking", plan.limit) as print_above_the_bar:

        def announce(line: str) -> None:
            announced.append(line)
            print_above_the_bar(line)

        is_watched = sys.stdout.isatty() and not (as_json or latex)
        result = check_lemma(*given.conjectures(statement), plan, given, support, announce if is_watched else None)
    # Both are tried, so that a closed pipe loses no file and a full disk no result.
    try:
        if latex:
            show(result.to_json() | {"latex": result.latex} if as_json else result.latex, as_json)
            note(f"{result.verdict}: {result.statement}" + (f"\n{result.proof_fault}" if result.proof_fault else ""))
        else:
            show(str(result).removeprefix(f"{announced[0]}\n") if announced else result, as_json)
    finally:
        if save and result.counterexample:
            save_result(result.to_json(), "counterexample", save)
        elif save and result.verdict == "proved":
            save_result(result.to_json(), "proof", save, needs_a_certificate=True)
        elif save:
            note(f"no counterexample to save to {save}")
    return result


@app.command()
def lemmas(
    word: Annotated[str | None, typer.Argument(help='A word of a name, or a quantity such as W1 or "Var[U]".')] = None,
    claims: Claims = None,
    as_json: Json = False,
) -> None:
    """List what a proof can cite, with the steps of each proof."""
    from anchorproofs.claims.proofs.lemmas import lemmas
    from anchorproofs.claims.proofs.library import Sources

    found = lemmas(word, Sources.read((), claims or ()).claims)
    if found.lemmas or as_json:
        show(found, as_json)
    for reason in found.left_out:
        note(f"left out: {reason}")
    if not found.lemmas:
        note(f"no proved lemma has {word} in its name, its statement or its steps")


@app.command("eval", context_settings=_TAKES_A_STATEMENT)
@about_a_statement(without="assume")
def evaluate(
    expression: str,
    options: dict[str, Any],
    width: Annotated[float | None, typer.Option(help="The width to reach. Exit 3 if it is out of reach.")] = None,
    effort: EffortOption = 1,
    as_json: Json = False,
    save: Annotated[Path | None, typer.Option(help="Write the enclosure, with its certificate, to this file.")] = None,
) -> None:
    """Enclose one quantity, or place one point of a tree."""
    from anchorproofs.bounds.effort import MINUTE, checked_effort
    from anchorproofs.claims.wording import source_text, wording_of_a_value
    from anchorproofs.evaluation.api import WidthWarning, enclosure_of, point_of, read_expression

    if save:
        check_file_writable(save)
    sequent, case = read_expression(expression, **options, may_be_a_point=not save)
    read = wording_of_a_value(sequent, case)
    if point := point_of(sequent.tree, case):
        _show_with_reading(point, sequent, read, as_json)
        return
    with working("enclosing", MINUTE * checked_effort(effort)), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", WidthWarning)
        enclosure = enclosure_of(sequent.tree, case, width, effort)
    _show_with_reading(enclosure, sequent, read, as_json)
    if save:
        source = case.form or case.population
        setting = {"population": source and source_text(source), "values": case.values, "width": width}
        save_result(_with_reading(enclosure, sequent, read) | setting, "enclosure", save)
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

    if as_json:
        show(_with_reading(result, sequent, wording), as_json)
    else:
        note(table([("value of", to_text(sequent.written)), *wording.rows]))
        show(result, as_json)


def _with_reading(result: Any, sequent: "Sequent", wording: "Wording") -> dict[str, Any]:
    from anchorproofs.language.printing.text import to_text

    return {**result.to_json(), "statement": to_text(sequent.written), **wording.to_json()}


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
    from anchorproofs.claims.plan import Plan
    from anchorproofs.claims.sharpen import sharpen

    with working("sharpening", Plan(cases).harder(effort).limit):
        result = sharpen(statement, cases=cases, seed=seed, effort=effort, **options)
    show(result, as_json)
    raise typer.Exit(3 if result.unbounded else 0)


@app.command()
def verify(file: Path, as_json: Json = False) -> None:
    """Recheck a saved result, by the checker if it can. Exit 0 if it is confirmed, 1 if not, and 3 if undecided."""
    from anchorproofs.claims import saved

    result = saved.verify(file)
    show(result, as_json)
    raise typer.Exit(result.exit_status)


app.command(context_settings=_TAKES_A_STATEMENT)(region.region)
app.command()(reports.simulate)
app.command()(coverage.coverage)
app.command()(reports.audit)
