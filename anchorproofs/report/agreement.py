"""What SymPy derives in this run, and whether it agrees with the paper's formula.

The two formulas, as they are shown, are the sides of one statement. They agree only if it is proved, and disagree
only if a case refutes it. The proof cites none of the paper's claims.
"""

from functools import partial

import sympy
from sympy.printing.str import StrPrinter

from anchorproofs import formulas
from anchorproofs.claims.check import Plan, examine
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.proving import attempt
from anchorproofs.claims.witnesses import command
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.language.reading.syntax import parse_tree
from anchorproofs.report.paper_formulas import DERIVED_BY, FORMULAS, PaperFormula
from anchorproofs.report.summary import Entry
from anchorproofs.symbolic import display
from anchorproofs.symbolic.cdfs import Expression
from anchorproofs.verdicts.decision import Verdict
from anchorproofs.verdicts.statements import conjectures

# The cases look for a counterexample to what is not proved, and one of them is a check on a proof.
_PLAN = Plan(cases=20, budget=200, tightness=False, cases_if_proved=1)
_VERDICTS = {Verdict.PROVED: "agrees", Verdict.REFUTED: "disagrees"}
_EXIT_STATUSES = {"agrees": 0, "disagrees": 1, "undecided": 3}


class _InTheLanguage(StrPrinter):  # type: ignore[misc]
    """SymPy's text is the language's too, but for how it writes an integral and a variance."""

    def _print_Integral(self, integral: Expression) -> str:
        return f"integral({self.stringify([integral.function, *integral.limits[0]], ', ')})"

    def _print_Function(self, call: Expression) -> str:
        return "Var[U]" if call.func.__name__ == "Var" else str(super()._print_Function(call))


def with_derivations(claim: Entry) -> Entry:
    """A claim's entry, with the derivations that belong to it. One that does not agree is a fault of the claim."""
    found = [
        {"topic": topic} | compared(formula, claim["name"])
        for topic, stated in FORMULAS.items()
        for formula in stated.get((claim["name"], claim["label"]), ())
    ]
    statuses = {claim["exit_status"], *(_EXIT_STATUSES[one["verdict"]] for one in found)}
    return claim | {"derivations": found, "exit_status": min(statuses - {0}, default=0)}


def compared(paper: PaperFormula, claim: str) -> Entry:
    flags = ["--population", paper.population, *(word for one in paper.assume for word in ("--assume", one))]
    flags += ["--bounds"] if paper.bound else ["--slope", "x"] if paper.is_slope else []
    entry = {
        "quantity": _both_ways(paper.quantity),
        "bound": paper.bound,
        "slope": paper.is_slope,
        "population": paper.population,
        "assume_latex": [to_latex(parse_tree(one)) for one in paper.assume],
        "command": command("derive", paper.quantity, flags),
        "derived": None,
        "relation": paper.relation,
        "paper": _both_ways(paper.formula),
        "place": paper.place or claim,
    }
    try:
        derived, conditions = derived_by_sympy(paper)
        entry["derived"] = {"expression": display.text(derived), "latex": display.latex(derived)}
        return entry | _checked(derived, conditions, paper)
    except (InputError, Unsupported) as error:
        return entry | {"verdict": "undecided", "reason": str(error), "counterexample": None}


def derived_by_sympy(paper: PaperFormula) -> tuple[Expression, list[Expression]]:
    """SymPy's formula for the paper's quantity, and the conditions under which SymPy gives that one."""
    if paper.quantity not in DERIVED_BY:
        raise Unsupported(f"SymPy has no derivation of {paper.quantity}")
    function = formulas.drift_slope if paper.is_slope else getattr(formulas, DERIVED_BY[paper.quantity])
    options = {"about": sympy.Symbol("theta")} if "theta" in paper.quantity else {}
    derived = function(paper.population, **options)
    if paper.bound:
        return derived[paper.bound], []
    if paper.piece is None:
        return derived, []
    piece = derived.args[paper.piece]
    return piece.expr, [*(earlier.cond.negated for earlier in derived.args[: paper.piece]), piece.cond]


def _checked(derived: Expression, conditions: list[Expression], paper: PaperFormula) -> Entry:
    written = _InTheLanguage().doprint
    statement = " and ".join([f"{written(derived)} {paper.relation} {paper.formula}", *map(written, conditions)])
    statement += " for m in [0, 1/4]" * (paper.bound or "").endswith("step")
    _, (conjecture,) = conjectures(statement, paper.population, paper.assume)
    result = examine(conjecture, _PLAN, by_rules=partial(attempt, Clause(None, conjecture), ())).result
    is_only_tested = result.verdict == Verdict.HOLDS
    return {
        "verdict": _VERDICTS.get(result.verdict, "undecided"),
        "reason": "no proof was found, and no case tells them apart" if is_only_tested else result.reason,
        "counterexample": result.to_json()["counterexample"],
    }


def _both_ways(text: str) -> Entry:
    return {"expression": text, "latex": to_latex(parse_tree(text))}
