"""What `derive` gives in this run, and whether it agrees with the paper's formula.

The two formulas, as they are shown, are the sides of one statement. They agree only if it is proved, and disagree
only if a case refutes it. The proof cites none of the paper's claims.
"""

import re
from functools import cache, partial

from anchorproofs.claims.check import Plan, examine
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.proving import attempt
from anchorproofs.claims.witnesses import command
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.latex import to_latex
from anchorproofs.language.syntax import parse_tree
from anchorproofs.report.paper_formulas import FORMULAS, PaperFormula
from anchorproofs.report.summary import Entry
from anchorproofs.symbolic.derivation import Derivation, derive
from anchorproofs.verdicts.decision import Verdict
from anchorproofs.verdicts.statements import conjectures

# The cases look for a counterexample to what is not proved, and one of them is a check on a proof.
_PLAN = Plan(cases=20, budget=200, tightness=False, cases_if_proved=1)
_VERDICTS = {Verdict.PROVED: "agrees", Verdict.REFUTED: "disagrees"}
_EXIT_STATUSES = {"agrees": 0, "disagrees": 1, "undecided": 3}
_LIMITS = re.compile(r"\((r, [^(),]+, [^(),]+)\)\)")


def with_derivations(claim: Entry) -> Entry:
    """A claim's entry, with the derivations that belong to it. One that does not agree is a fault of the claim."""
    found = [
        {"topic": topic} | compared(formula, claim["name"])
        for topic, formulas in FORMULAS.items()
        for formula in formulas.get((claim["name"], claim["label"]), ())
    ]
    statuses = {claim["exit_status"], *(_EXIT_STATUSES[one["verdict"]] for one in found)}
    return claim | {"derivations": found, "exit_status": min(statuses - {0}, default=0)}


def compared(paper: PaperFormula, claim: str) -> Entry:
    flags = ["--population", paper.population, *(word for one in paper.assume for word in ("--assume", one))]
    entry = {
        "quantity": _both_ways(paper.quantity),
        "bound": paper.bound,
        "population": paper.population,
        "assume_latex": [to_latex(parse_tree(one)) for one in paper.assume],
        "command": command("derive", paper.quantity, flags + ["--bounds"] * bool(paper.bound)),
        "derived": None,
        "relation": paper.relation,
        "paper": _both_ways(paper.formula),
        "place": paper.place or claim,
    }
    try:
        whole = _derived(paper.quantity, paper.population, paper.assume, bool(paper.bound))
        derived = whole.parts[paper.bound] if paper.bound else whole
        entry["derived"] = derived.to_json()
        return entry | _checked(derived, paper)
    except (InputError, Unsupported) as error:
        return entry | {"verdict": "undecided", "reason": str(error), "counterexample": None}


@cache
def _derived(quantity: str, population: str, assume: tuple[str, ...], bounds: bool) -> Derivation:
    return derive(quantity, population=population, assume=assume, bounds=bounds)


def _checked(derived: Derivation, paper: PaperFormula) -> Entry:
    # SymPy's text is the language's too, but for how it writes an integral and a variance.
    left = _LIMITS.sub(r"\1)", derived.expression).replace("Integral(", "integral(").replace("Var(U)", "Var[U]")
    statement = f"{left} {paper.relation} {paper.formula}"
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
