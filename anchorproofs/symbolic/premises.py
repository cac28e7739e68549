"""The start of every path: the variables in their ranges, the population, and the assumptions."""

from functools import partial

from anchorproofs.errors import Undefined, Unsupported
from anchorproofs.language.builtins import COUNTS, POINTS, STRENGTHS
from anchorproofs.language.tree import Name, Node
from anchorproofs.symbolic import functions
from anchorproofs.symbolic.abstract import Abstract
from anchorproofs.symbolic.dynamics import Dynamics
from anchorproofs.symbolic.measures import Explicit, Measure
from anchorproofs.symbolic.paths import Path, Relation, Symbol
from anchorproofs.symbolic.problems import Problem
from anchorproofs.symbolic.reduction import Reduction
from anchorproofs.symbolic.regions import Region
from anchorproofs.symbolic.terms import Term, total


def symbol_of(name: str) -> Symbol:
    return Symbol("count" if name in COUNTS else "variable", tag=(name,))


class Premises:
    """Raises `Undefined` on a path where a value is out of its range."""

    def __init__(self, problem: Problem, path: Path, reach: int = 0) -> None:
        self.problem, self.path, self.region = problem, path, Region(path)
        self.scope: dict[Node, Term] = {Name(name): self._variable(name) for name in problem.variables}
        self.chain = Dynamics(self._measure(), problem.rule, reach)
        self.reduction = Reduction(self.chain)

    def is_assumed(self, *, strict: bool = False) -> bool:
        truth = partial(self.reduction.truth, strict=True) if strict else self.reduction.lazy_truth
        return all(truth(assumption, self.scope) for assumption in self.problem.assumptions)

    def _variable(self, name: str) -> Term:
        if name not in self.problem.values:
            term = self.path.symbol(symbol_of(name))[0]
            self.path.know(*_range(name, term))
            if name in COUNTS:
                # Z3 sees a real number, so give it the gaps on which the facts about powers lean.
                self.path.know((term - 1, ">="), given=[(term, ">")])
                self.path.know((term - 2, ">="), given=[(term - 1, ">")])
            return term
        exact = self.problem.values[name].exact
        if exact is None:
            raise Unsupported(f"the value of {name} is not exact")
        term = functions.exact(self.path, exact)
        if (name in COUNTS and term.whole is None) or not all(self.region.holds(*r) for r in _range(name, term)):
            raise Undefined(f"{name} = {self.problem.values[name]} is out of its range: {_RANGES[name]}")
        return term

    def _measure(self) -> Measure:
        population = self.problem.population
        if isinstance(population, str):
            return Abstract(self.region, population)
        if not isinstance(population, Node):
            return Explicit.of(self.region, population)
        plain = Reduction(Dynamics(Abstract(self.region, "any"), self.problem.rule))
        atoms = [[plain.value(side, self.scope) for side in pair.children] for pair in population.children]
        for position, weight in atoms:
            if not all(self.region.holds(*r) for r in ((position, ">="), (position - 1, "<="), (weight, ">="))):
                raise Undefined("positions must be in [0, 1], and weights 0 or more")
        mass = total(weight for _, weight in atoms)
        return Explicit(self.region, [(x, self.region.divide(weight, mass)) for x, weight in atoms], [])


_RANGES = {
    **dict.fromkeys(STRENGTHS, "at least 0 and below 1"),
    **dict.fromkeys(POINTS, "from 0 to 1"),
    **dict.fromkeys(COUNTS, "a whole number from 0"),
    "eps": "above 0 and below 1",
}


def _range(name: str, term: Term) -> list[Relation]:
    if name not in _RANGES:
        return []
    lower = (term, ">" if name == "eps" else ">=")
    return [lower] if name in COUNTS else [lower, (term - 1, "<=" if name in POINTS else "<")]
