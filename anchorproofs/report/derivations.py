"""The paper's formulas for the kernel, the drift and the second moment, each compared with the one that SymPy derives.

They are from Tu and Goel, "Anchored Sequential Deliberation". SymPy is told the quantity, and never the formula.
The two formulas, as they are shown, are then the sides of one statement. They agree only if it is proved, and disagree
only if a case refutes it. The proof cites none of the paper's claims.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import sympy
from sympy.printing.str import StrPrinter

from anchorproofs import formulas
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.examination import examine
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.proofs.proving import attempt
from anchorproofs.claims.witnesses import command
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.language.reading.syntax import parse_tree
from anchorproofs.report.summary import TOPICS, Entry, other_chain
from anchorproofs.symbolic import display
from anchorproofs.symbolic.cdfs import Expression
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.decision import Verdict

# The cases look for a counterexample to what is not proved, and one of them is a check on a proof.
_PLAN = Plan(cases=20, budget=200, tightness=False, cases_if_proved=1)
_VERDICTS = {Verdict.PROVED: "agrees", Verdict.REFUTED: "disagrees"}
_EXIT_STATUSES = {"agrees": 0, "disagrees": 1, "undecided": 3}


@dataclass(frozen=True)
class PaperFormula:
    """`quantity relation formula`, as the paper states it at `place`, or in the claim itself.

    `derive` gives SymPy's formula for a population. Where that has cases, `piece` is the place of the one that holds
    under `assume`. `bound` names one of `second_moment_bounds`, which then stands in the quantity's place. In a step,
    m is the second moment one round earlier. With `is_slope`, both formulas are of the quantity's derivative in x.
    """

    quantity: str
    derive: Callable[[str], Expression]
    formula: str
    population: str = "any"
    assume: tuple[str, ...] = ()
    relation: str = "="
    bound: str | None = None
    place: str | None = None
    piece: int | None = None
    is_slope: bool = False

    def by_sympy(self) -> tuple[Expression, list[Expression]]:
        """SymPy's formula for the quantity, and the conditions under which SymPy gives that one."""
        derived = self.derive(self.population)
        if self.bound:
            return derived[self.bound], []
        if self.piece is None:
            return derived, []
        *earlier, piece = derived.args[: self.piece + 1]
        return piece.expr, [*(case.cond.negated for case in earlier), piece.cond]

    @property
    def command(self) -> str:
        """The command line that gets the same formula from `derive`, by another route."""
        flags = ["--population", self.population]
        for assumption in self.assume:
            flags += ["--assume", assumption]
        if self.bound:
            flags.append("--bounds")
        if self.is_slope:
            flags += ["--slope", "x"]
        return command("derive", self.quantity, flags)


# Each quantity, with the function that derives it.
_stance = partial(PaperFormula, "P[stance(U, x) <= z]", formulas.stance_cdf)
_cdf = partial(PaperFormula, "P[X(1, x) <= z]", formulas.kernel_cdf)
_atom = partial(PaperFormula, "P[X(1, x) = x]", formulas.kernel_atom)
_density = partial(PaperFormula, "density(X(1, x), z)", formulas.kernel_density)
_drift = partial(PaperFormula, "E[med(x, U, V)] - x", formulas.drift)
_slope = partial(PaperFormula, "E[med(x, U, V)] - x", formulas.drift_slope, is_slope=True)
_one_round = partial(PaperFormula, "E[(X(1, x) - 1/2)^2]", formulas.second_moment)
_around_theta = partial(
    PaperFormula, "E[(X(1, x) - theta)^2]", partial(formulas.second_moment, about=sympy.Symbol("theta"))
)
_moment = partial(PaperFormula, "E[(X(t, x) - 1/2)^2]", formulas.second_moment_bounds)

_BLISS = "(z - lam*x)/(1 - lam)"
_TOP = "lam*x + 1 - lam"
_BELOW, _ABOVE = ("lam*x < z < x",), (f"x < z < {_TOP}",)
_ITS_INTEGRALS = "integral((1 - G(r))^2, r, x, 1) - integral(G(r)^2, r, 0, x)"
_NOISE = "(1 - lam)^2*4*integral((1/2 - r)^2*G(r)*g(r), r, 0, 1/2)"
_UNIFORM_CDF, _UNIFORM_DENSITY = "Appendix C.5, eq:cdf", "Appendix C.5, eq:density"
_KERNEL, _DRIFT, _RECURSIONS = TOPICS

# By topic, and then by the name and the label of the claim that a report must hold to show them.
FORMULAS: dict[str, dict[tuple[str, str], list[PaperFormula]]] = {
    _KERNEL: {
        ("Proposition B.1", "prop:general-stance-law"): [
            _stance(f"G({_BLISS})", assume=(f"lam*x <= z <= {_TOP}",), piece=1),
        ],
        ("Proposition B.2", "prop:general-transition-cdf"): [
            _cdf(f"G({_BLISS})^2", assume=("lam*x <= z < x",), piece=1),
            _cdf(f"1 - (1 - G({_BLISS}))^2", assume=(f"x <= z < {_TOP}",), piece=2),
        ],
        ("Proposition B.3", "prop:general-transition-density"): [
            _atom("2*G(x)*(1 - G(x))", "continuous"),
            _density(f"2/(1 - lam)*G({_BLISS})*g({_BLISS})", "continuous", _BELOW, piece=1),
            _density(f"2/(1 - lam)*(1 - G({_BLISS}))*g({_BLISS})", "continuous", _ABOVE, piece=2),
        ],
        ("Uniform transition CDF", "eq:cdf"): [
            _cdf(f"({_BLISS})^2", "uniform", ("lam*x <= z < x",), place=_UNIFORM_CDF, piece=1),
            _cdf(f"1 - (1 - {_BLISS})^2", "uniform", (f"x <= z < {_TOP}",), place=_UNIFORM_CDF, piece=2),
        ],
        ("Uniform transition density", "eq:density"): [
            _atom("2*x*(1 - x)", "uniform", place=_UNIFORM_DENSITY),
            _density("2*(z - lam*x)/(1 - lam)^2", "uniform", _BELOW, place=_UNIFORM_DENSITY, piece=1),
            _density("2*(1 - lam + lam*x - z)/(1 - lam)^2", "uniform", _ABOVE, place=_UNIFORM_DENSITY, piece=2),
        ],
    },
    _DRIFT: {
        ("Lemma 4.1", "lem:deliberative-fixed-point"): [
            _drift(_ITS_INTEGRALS, place="after Lemma 4.1"),
            _drift(_ITS_INTEGRALS, "uniform", place="after Lemma 4.1"),
            _slope("-(G(x)^2 + (1 - G(x))^2)", "continuous", place="eq:monotone"),
        ],
    },
    _RECURSIONS: {
        ("Theorem 4.2", "thm:general-stationary-concentration"): [
            _around_theta(
                "(x - theta)^2 + 2*(1 - lam)*(x - theta)*b(x) + (1 - lam)^2*E[(med(x, U, V) - x)^2]",
                place="proof of Theorem 4.2",
            ),
            _around_theta("lam*(x - theta)^2 + (1 - lam)^2", relation="<=", place="proof of Theorem 4.2"),
        ],
        ("Lemma 4.6", "lem:centered-second-moment"): [
            _one_round("(1 - lam)^2/48 + (1 + lam^2)/2*(x - 1/2)^2 - (1 - lam)*(3 + lam)/3*(x - 1/2)^4", "uniform"),
        ],
        ("Corollary 4.7", "cor:upperQ"): [
            _moment("(1 - lam)^2/48 + (7*lam^2 + 2*lam + 3)/12*m", "uniform", bound="lower step"),
            _moment("(1 - lam)^2/48 + (1 + lam^2)/2*m", "uniform", bound="upper step"),
            _moment("(1 - lam)/(4*(9 + 7*lam))", "uniform", bound="lower limit"),
            _moment("(1 - lam)/(24*(1 + lam))", "uniform", bound="upper limit"),
        ],
        ("Theorem 4.8", "thm:centered-second-moment-general-g"): [
            _moment("(1 - lam)^2*Var[U] + (1 + lam^2)/2*m", "centered", bound="upper step", place="after Lemma 4.9"),
            _moment("1/4*((1 + lam^2)/2)^t + 2*(1 - lam)/(1 + lam)*Var[U]", "centered", relation="<=", bound="upper"),
            _moment("2*(1 - lam)/(1 + lam)*Var[U]", "centered", bound="upper limit"),
        ],
        ("Lemma 4.9", "lem:centered-second-moment-general-g"): [
            _one_round(f"{_NOISE} + (1 + lam^2)/2*(x - 1/2)^2", "centered", ("x <= 1/2",), "<="),
        ],
    },
}


def with_derivations(claim: Entry) -> Entry:
    """A claim's entry, with the derivations that belong to it. One that does not agree is a fault of the claim."""
    if other_chain(claim):  # the paper's formulas are not its own, whatever its name and label
        return claim | {"derivations": []}
    derivations = [
        {"topic": topic} | compared(formula, claim["name"])
        for topic, by_claim in FORMULAS.items()
        for formula in by_claim.get((claim["name"], claim["label"]), ())
    ]
    statuses = {claim["exit_status"], *(_EXIT_STATUSES[derivation["verdict"]] for derivation in derivations)}
    return claim | {"derivations": derivations, "exit_status": min(statuses - {0}, default=0)}


def compared(paper: PaperFormula, claim: str) -> Entry:
    """The entry in report.json for a formula of the named claim: SymPy's beside it, and whether the two agree."""
    entry: Entry = {
        "quantity": _with_latex(paper.quantity),
        "bound": paper.bound,
        "slope": paper.is_slope,
        "population": paper.population,
        "assume_latex": [to_latex(parse_tree(assumption)) for assumption in paper.assume],
        "command": paper.command,
        "derived": None,
        "relation": paper.relation,
        "paper": _with_latex(paper.formula),
        "place": paper.place or claim,
    }
    try:
        derived, conditions = paper.by_sympy()
        entry["derived"] = {"expression": display.text(derived), "latex": display.latex(derived)}
        return entry | _agreement(derived, conditions, paper)
    except (InputError, Unsupported) as error:
        return entry | {"verdict": "undecided", "reason": str(error), "counterexample": None}


def _agreement(derived: Expression, conditions: list[Expression], paper: PaperFormula) -> Entry:
    """The verdict on the statement that the two formulas agree, and that the conditions of SymPy's hold."""
    written = _InTheLanguage().doprint
    statement = " and ".join([f"{written(derived)} {paper.relation} {paper.formula}", *map(written, conditions)])
    if paper.bound and paper.bound.endswith("step"):
        statement += " for m in [0, 1/4]"
    _, (conjecture,) = conjectures(statement, paper.population, paper.assume)
    result = examine(conjecture, _PLAN, by_rules=partial(attempt, Clause(None, conjecture), ())).result
    is_only_tested = result.verdict == Verdict.HOLDS
    return {
        "verdict": _VERDICTS.get(result.verdict, "undecided"),
        "reason": "no proof was found, and no case tells them apart" if is_only_tested else result.reason,
        "counterexample": result.to_json()["counterexample"],
    }


def _with_latex(text: str) -> Entry:
    return {"expression": text, "latex": to_latex(parse_tree(text))}


class _InTheLanguage(StrPrinter):  # type: ignore[misc]
    """A printer of SymPy's expressions as statements. The two differ only in an integral and a variance."""

    def _print_Integral(self, integral: Expression) -> str:
        return f"integral({self.stringify([integral.function, *integral.limits[0]], ', ')})"

    def _print_Function(self, call: Expression) -> str:
        return "Var[U]" if call.func.__name__ == "Var" else str(super()._print_Function(call))
