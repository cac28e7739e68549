"""A derivation from end to end, as the child process runs it."""

import pickle
from dataclasses import replace

import sympy
from sympy.core.parameters import distribute

from anchorproofs.errors import InputError, Undefined, Unsupported
from anchorproofs.language.core.builtins import under_the_population
from anchorproofs.language.core.tree import Bracket, Call, Compare, FixedPoint, Name, Node, Own, Round
from anchorproofs.language.core.variables import GROUPED, SYMMETRIC
from anchorproofs.language.core.walks import free_names
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.proof.reduction.abstract import Abstract, exponents
from anchorproofs.proof.reduction.paths import Explorer, Path, Symbol
from anchorproofs.proof.reduction.premises import Premises
from anchorproofs.proof.reduction.problems import Problem
from anchorproofs.proof.reduction.satisfiability import Literal
from anchorproofs.proof.reduction.terms import ONE, ZERO, Term, total
from anchorproofs.symbolic import display
from anchorproofs.symbolic.contraction import contraction
from anchorproofs.symbolic.derivation import Derivation
from anchorproofs.symbolic.merging import Formula, merged
from anchorproofs.symbolic.moment_bounds import bounds

_ATOMLESS = {"any": "continuous", "symmetric": "centered"}
_NEEDS_GROUPS = "people's own strengths must be given by groups, as in mix(1: uniform @ lam1, 1: uniform @ lam2)"


def closed_form(problem: Problem, bounded: bool, slope: str | None) -> Derivation:
    tree, is_grouped = problem.tree, problem.population in GROUPED
    if isinstance(problem.population, str):
        problem, slope = _for_an_unknown_g(problem, slope)
    explorer = Explorer()
    leaves = _leaves(problem, explorer, bounded, slope)
    with distribute(False):
        shown = display.Display(explorer, "theta_G" if is_grouped else "theta")
        forms = {name: shown.cases(merged(formulas)) for name, formulas in leaves.items()}
        if isinstance(tree, Round):
            forms["contracts"] = _as_a_condition(forms["contracts"])
        parts = {name: _derivation(form) for name, form in forms.items()}
        if isinstance(tree, Round):
            return replace(parts["factor"], parts=parts)
        if not bounded:
            return parts[""]
        chain = rf"{parts['lower'].latex} \le {to_latex(tree)} \le {parts['upper'].latex}"
        return replace(_derivation(sympy.Tuple(forms["lower"], forms["upper"])), latex=chain, parts=parts)


def _derivation(form: display.Expression) -> Derivation:
    return Derivation(display.text(form), display.latex(form), {}, pickle.dumps(form))


def _as_a_condition(indicator: display.Expression) -> display.Expression:
    """The condition under which a formula of 1s and 0s is 1."""
    condition = sympy.false
    for value, when in reversed(indicator.args if indicator.is_Piecewise else [(indicator, sympy.true)]):
        condition = (when | condition) if value == 1 else (~when & condition)
    return condition


def _for_an_unknown_g(problem: Problem, slope: str | None) -> tuple[Problem, str | None]:
    """The problem and the variable of its slope, as they are derived for a family. Only G can stay unknown."""
    tree, family = problem.tree, str(problem.population)
    if family in GROUPED:
        read = (part for whole in (tree, *problem.assumptions) for part in under_the_population(whole))
        if any(isinstance(part, Own) and not part.args for part in read):
            raise Unsupported(_NEEDS_GROUPS)
        family = "any"
    is_landmark = tree in (Name("theta"), Name("median")) or (isinstance(tree, Own) and tree.op == "theta")
    if is_landmark and family not in SYMMETRIC:
        raise Unsupported("it depends on the population, and none is given")
    if isinstance(tree, Call) and tree.op == "density" and slope is None:
        tree, slope = _as_slope(problem, tree)
    if slope is not None:
        family = _ATOMLESS.get(family, family)
    return replace(problem, tree=tree, population=family), slope


def _as_slope(problem: Problem, density: Call) -> tuple[Node, str]:
    """The CDF of which the density is the slope, and its variable."""
    variable, point = density.args
    taken = {*free_names(variable), *problem.values, "lam", *problem.counts}
    if not isinstance(point, Name) or point.name not in {*problem.variables} - taken:
        raise Unsupported("under an unknown G, write the density at a variable of its own, such as z")
    return Bracket("P", (Compare("<=", (variable, point)),)), point.name


def _leaves(problem: Problem, explorer: Explorer, bounded: bool, slope: str | None) -> dict[str, list[Formula]]:
    """Each named formula on every path where the assumptions hold and the expression is defined."""
    reasons: list[str] = []

    def run(path: Path) -> dict[str, Formula]:
        try:
            premises = Premises(problem, path)
            if not premises.is_assumed():
                return {}
            values = _values(premises, bounded, slope)
        except Undefined as error:
            reasons.append(str(error))
            return {}
        if any(explorer.inside(term, "moment") for term in values.values()):
            raise Unsupported("the recursion of the moments does not close")
        return {name: Formula(path, premises.dynamics.measure, term) for name, term in values.items()}

    by_path = [formulas for path, formulas in explorer.explore(run) if formulas and path.admits()]
    if not by_path and reasons:
        raise Undefined(f"the expression has no value: {reasons[0]}")
    if not by_path:
        raise InputError("no case meets the assumptions")
    names = [name for name in by_path[0] if all(name in formulas for formulas in by_path)]
    return {name: [formulas[name] for formulas in by_path] for name in names}


def _values(premises: Premises, bounded: bool, slope: str | None) -> dict[str, Term]:
    """The named formulas on one path. A tree that is a rule asks how that rule contracts."""
    tree, reduction = premises.problem.tree, premises.reduction
    if isinstance(tree, Round):
        return contraction(reduction, reduction.own_rule(tree))
    value = reduction.fold(tree)
    if isinstance(tree, FixedPoint) and reduction.region.explorer.inside(value, "theta"):
        raise Unsupported("it depends on the population, and none is given")
    if sum(symbol.kind == "theta" for symbol in reduction.region.explorer.symbols) > 1:
        raise Unsupported("under an unknown G, the formula would need the theta of two chains")
    if slope is not None:
        value = _slope(premises, value, premises.scope[Name(slope)])
    return bounds(premises.dynamics, value) if bounded else {"": value}


def _slope(premises: Premises, term: Term, variable: Term) -> Term:
    """The term's derivative. It is undefined on a path that pins the variable down, where no formula tells it."""
    path = premises.path
    walls = [factor for literal in path.choices for factor in literal.factors if factor.has(variable)]
    if not path.admits(*(Literal((wall,), (-1, 1)) for wall in (*walls, variable, variable - 1))):
        raise Undefined("a slope needs an interval")
    return _derivative(premises, term, variable)


def _derivative(premises: Premises, term: Term, variable: Term) -> Term:
    """The total derivative, by the chain rule through each symbol that varies with the variable."""
    explorer, measure = premises.path.explorer, premises.dynamics.measure

    def of_symbol(inner: Term, symbol: Symbol) -> Term:
        rates = [_derivative(premises, arg, variable) for arg in symbol.args]
        if all(rate.is_zero for rate in rates):
            return ONE if inner == variable else ZERO
        point = symbol.args[0]
        match symbol.kind:
            case "G" if isinstance(measure, Abstract) and measure.continuous:
                return rates[0] * premises.path.symbol(Symbol("g", (point,)))[0]
            case "area" if isinstance(measure, Abstract):
                j, k = exponents(symbol)
                return rates[0] * point**j * measure.level(point) ** k
            case "power" if rates[1].is_zero:
                return rates[0] * symbol.args[1] * premises.region.divide(inner, point)
            case "radical":
                return rates[0] * premises.region.divide(inner, point * int(symbol.tag[0]))
            case "log":
                return rates[0] / point
            case "exp":
                return rates[0] * inner
        raise Unsupported(f"the slope of {symbol.kind} is not derived")

    return total(term.derivative(inner) * of_symbol(inner, symbol) for inner, symbol in explorer.inside(term))
