"""The start of every path: the variables in their ranges, the population, and the assumptions."""

from anchorproofs.chains.populations import Grouped
from anchorproofs.errors import Undefined, Unsupported
from anchorproofs.language.core.tree import Name, Node
from anchorproofs.language.core.variables import COUNT_RANGE, GROUPED, RANGES
from anchorproofs.numbers.real import Real
from anchorproofs.proof.reduction import functions
from anchorproofs.proof.reduction.abstract import Abstract
from anchorproofs.proof.reduction.dynamics import Dynamics
from anchorproofs.proof.reduction.joint_laws import Groups
from anchorproofs.proof.reduction.measures import Explicit, Measure
from anchorproofs.proof.reduction.pair_by_pair import PairByPair
from anchorproofs.proof.reduction.parametric import written_out
from anchorproofs.proof.reduction.paths import Path, Symbol
from anchorproofs.proof.reduction.problems import Problem
from anchorproofs.proof.reduction.reducer import Reduction
from anchorproofs.proof.reduction.regions import Region
from anchorproofs.proof.reduction.terms import Term


def symbol_of(name: str, problem: Problem) -> Symbol:
    return Symbol("count" if name in problem.counts else "variable", tag=(name,))


def count_symbol(path: Path, name: str) -> Term:
    """A whole number from 0. Z3 sees a real one, and is given the gaps on which the facts about powers lean."""
    term, due = path.symbol(Symbol("count", tag=(name,)))
    if due:
        path.know((term, ">="))
        path.know((term - 1, ">="), given=[(term, ">")])
        path.know((term - 2, ">="), given=[(term - 1, ">")])
    return term


class Premises:
    """A problem on one path, ready for its `reduction`. Raises `Undefined` where a value is out of its range."""

    def __init__(self, problem: Problem, path: Path, reach: int = 0) -> None:
        self.problem, self.path, self.region = problem, path, Region(path)
        self.scope: dict[Node, Term] = {Name(name): self._variable(name) for name in problem.variables}
        measure, own = self._population()
        self.dynamics = Dynamics(measure, problem.rule, reach, own=own)
        reduction = PairByPair if problem.population in GROUPED else Reduction
        self.reduction = reduction(self.dynamics, self.scope)

    def is_assumed(self, *, strict: bool = False) -> bool:
        return all(self.reduction.truth(assumption, strict=strict) for assumption in self.problem.assumptions)

    def _variable(self, name: str) -> Term:
        allowed = COUNT_RANGE if name in self.problem.wholes else RANGES.get(name)
        if name not in self.problem.values:
            if allowed is COUNT_RANGE:
                return count_symbol(self.path, name)
            term = self.path.symbol(symbol_of(name, self.problem))[0]
            if allowed:
                self.path.know(*((term - limit, relation) for relation, limit in allowed.limits))
            return term
        exact = self.problem.values[name].exact
        if exact is None:
            raise Unsupported(f"the value of {name} is not exact")
        term = functions.exact(self.path, exact)
        if allowed and not allowed.holds(Real.of(exact)):
            raise Undefined(f"{name} = {self.problem.values[name]} is out of its range: {allowed.words}")
        return term

    def _population(self) -> tuple[Measure, Groups | None]:
        population = self.problem.population
        if isinstance(population, str):
            return Abstract(self.region, population), None
        if not isinstance(population, Node):
            own = Groups.of(self.region, population) if isinstance(population, Grouped) else None
            return Explicit.of(self.region, population), own
        plain = Reduction(Dynamics(Abstract(self.region, "any"), self.problem.rule), self.scope)
        return written_out(self.region, population, plain.fold)
