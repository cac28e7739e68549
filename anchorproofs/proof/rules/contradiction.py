"""Whether some conditions contradict each other, by Z3. This runs in the solver's process.

A quantity that is not reduced is a symbol, of which one thing is known: equal arguments give equal values. A condition
that cannot be read on a path is left out there. That can lose a contradiction, and never makes one.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, islice, product

from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.chains.update import Rule
from anchorproofs.errors import Undefined, Unsupported
from anchorproofs.language.core.builtins import NEVER_REDUCED, builtin_name
from anchorproofs.language.core.rewriting import NEGATED
from anchorproofs.language.core.schedules import has_a_schedule
from anchorproofs.language.core.tree import Bracket, Call, Compare, Logic, Name, Node, Own
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.walks import free_names, walk
from anchorproofs.language.reading.population_text import greatest_density
from anchorproofs.proof.child import BUDGET
from anchorproofs.proof.reduction.abstract import Abstract
from anchorproofs.proof.reduction.dynamics import Dynamics
from anchorproofs.proof.reduction.joint_laws import Groups
from anchorproofs.proof.reduction.measures import Explicit, Measure
from anchorproofs.proof.reduction.pair_by_pair import PairByPair
from anchorproofs.proof.reduction.parametric import written_out
from anchorproofs.proof.reduction.paths import Explorer, Path, Relation, Symbol
from anchorproofs.proof.reduction.premises import count_symbol
from anchorproofs.proof.reduction.problems import require_polynomial
from anchorproofs.proof.reduction.reducer import Reduction
from anchorproofs.proof.reduction.regions import Region
from anchorproofs.proof.reduction.terms import ONE, Term
from anchorproofs.proof.rules.assertions import UNIT, Assertion, Setting, reads_own
from anchorproofs.proof.rules.randomness import blank, is_bounded, split

MOST_CLAUSES = 200


def contradict(setting: Setting, first: Sequence[Node], rest: Sequence[Node], integrates: bool) -> tuple[bool, float]:
    """Whether the conditions contradict each other, and the work that is left. Only the `first` guide the cases."""
    labels: dict[Node, int] = {}

    def is_closed(path: Path) -> bool:
        try:
            reader = Reader(setting, path, integrates, labels)
        except Undefined:
            # At these values of its variables there is no population.
            return True
        for node in first:
            _record(path, reader.clauses(node))
        _record(path, [clause for node in rest for clause in reader.clauses(node)])
        return not path.admits()

    return all(closed for _, closed in Explorer().explore(is_closed)), BUDGET.left


def holds_pair_by_pair(goal: Assertion) -> tuple[bool, float]:
    """Whether the goal holds for every joint law by what holds for each pair of people, and the work that is left.

    The goal is read as it is written, since the normal form parts what belongs to one pair. It is shown on a path only
    if its conclusion is defined and true there, or an assumption is defined and false.

    Each mean must be of something bounded. The prover leaves out a case in which a mean is infinite. Here that mean
    would be a number, and yet above the mean of each of its truncations, from which anything follows.
    """
    if not all(_is_about_a_pair(part) for tree in goal.trees for part in walk(tree)):
        return False, BUDGET.left

    def is_closed(path: Path) -> bool:
        reader = Reader(goal.setting, path, True, {})
        variables = map(Name, sorted(goal.variables.difference(LAWS)))
        pairs = PairByPair(reader.dynamics, {variable: reader.leaf(variable) for variable in variables})
        is_excluded = any(pairs.truth(assumption) is False for assumption in goal.assumptions)
        return is_excluded or pairs.truth(goal.conclusion) or not path.admits()

    with suppress(Unsupported):
        return all(closed for _, closed in Explorer().explore(is_closed)), BUDGET.left
    return False, BUDGET.left


def _is_about_a_pair(node: Node) -> bool:
    """Whether the node is no mean of what may be unbounded, and no chain past its first round."""
    if isinstance(node, Bracket):
        return all(map(is_bounded, node.args))
    name = builtin_name(node)
    return node.children[0] == UNIT if name == "X" else name not in ("O", "distortion")


def _record(path: Path, clauses: list[list[Relation]]) -> None:
    for *others, last in clauses:
        path.know(last, given=[(term, NEGATED[relation]) for term, relation in others])


class Reader(Reduction):
    """A reading of conditions on one path.

    Unless it `integrates`, all that reads the population is a symbol to it, and so are a maximum and a step.
    `labels` numbers the trees of those symbols. All the paths of one question share it.
    """

    def __init__(self, setting: Setting, path: Path, integrates: bool, labels: dict[Node, int]) -> None:
        measure, own = _population(setting, Region(path), integrates)
        super().__init__(Dynamics(measure, Rule(setting.people), own=own), {})
        self.setting, self.path, self.integrates, self._labels = setting, path, integrates, labels
        self._values: dict[Node, Term] = {}

    def clauses(self, node: Node) -> list[list[Relation]]:
        """What the condition implies, as clauses: lists of relations, of which one in each list holds."""
        if isinstance(node, Compare):
            with suppress(Undefined, Unsupported):
                return [[(self.fold(node.args[0]) - self.fold(node.args[1]), node.op)]]
            return []
        assert isinstance(node, Logic)
        parts = list(map(self.clauses, node.args))
        if node.op == "and":
            return [clause for part in parts for clause in part]
        return [list(chain(*choice)) for choice in islice(product(*parts), MOST_CLAUSES)]

    def leaf(self, node: Node) -> Term:
        name = builtin_name(node)
        if isinstance(node, Name) and not name:
            if node.name in self.setting.wholes:
                return count_symbol(self.path, node.name)
            return _variable(self.path, node.name)
        if not name or name == "pi":
            return super().leaf(node)
        if node not in self._values:
            form, numbers = split(node)
            self._values[node] = self._quantity(form, list(map(self.fold, numbers)))
        return self._values[node]

    def personal(self, node: Own) -> Term:
        """θ, lam_min or lam_max. Where the population does not give it, it is a symbol in its range."""
        if self.dynamics.own:
            with suppress(Undefined, Unsupported):
                return super().personal(node)
        return PairByPair(self.dynamics, {}).personal(node)

    def call(self, node: Call, args: list[Term]) -> Term:
        if self.integrates or node.op != "step":
            return super().call(node, args)
        term = self._opaque(Call("step", tuple(map(blank, range(len(args))))), args)
        inside = [limit for point in args[:3] for limit in ((point, ">="), (point - 1, "<="))]
        self.path.know((term, ">="), (term - 1, "<="), given=inside)
        return term

    def function(self, node: Call, argument: Term) -> Term:
        if node.op in ("G", "b", "SC"):
            return self._quantity(Call(node.op, (blank(0),)), [argument])
        return super().function(node, argument)

    def _quantity(self, form: Node, numbers: list[Term]) -> Term:
        scope: dict[Node, Term] = {blank(index): value for index, value in enumerate(numbers)}
        if self.integrates and self._may_reduce(form, scope):
            with suppress(Undefined, Unsupported):
                return Reduction(self.dynamics, scope).fold(form)
        term = self._opaque(form, numbers)
        if builtin_name(form) in ("theta", "median", "G"):
            self.path.know((term, ">="), (term - 1, "<="))
        return term

    def _opaque(self, form: Node, args: list[Term]) -> Term:
        symbol = Symbol("quantity", tuple(args), (self._labels.setdefault(form, len(self._labels)),))
        term, due = self.path.symbol(symbol)
        for other_args, other in self.path.kin(symbol) if due else ():
            self.path.know((term - other, "=="), given=[(a - b, "==") for a, b in zip(args, other_args, strict=True)])
        return term

    def _may_reduce(self, form: Node, scope: dict[Node, Term]) -> bool:
        names = {builtin_name(part) for part in walk(form)}
        if names.intersection(NEVER_REDUCED) or free_names(form).intersection(LAWS) or has_a_schedule(form):
            return False
        if reads_own(form) and not self.dynamics.own:
            return False
        rounds = [scope.get(part.children[0]) for part in walk(form) if builtin_name(part) == "X"]
        return isinstance(self.measure, Explicit) or ("O" not in names and all(count == ONE for count in rounds))

    def maximum(self, left: Term, right: Term) -> Term:
        if self.integrates or (left - right).rational is not None:
            return super().maximum(left, right)
        term, due = self.path.symbol(Symbol("maximum", tuple(sorted((left, right), key=str)), ("",)))
        if due:
            self.path.know((term - left, "=="), given=[(left - right, ">=")])
            self.path.know((term - right, "=="), given=[(left - right, "<=")])
        return term

    def minimum(self, left: Term, right: Term) -> Term:
        return left + right - self.maximum(left, right)

    def median(self, first: Term, second: Term, third: Term) -> Term:
        if self.integrates:
            return super().median(first, second, third)
        return self.maximum(self.minimum(first, second), self.minimum(self.maximum(first, second), third))


def _variable(path: Path, name: str) -> Term:
    return path.symbol(Symbol("variable", (), (name,)))[0]


def _population(setting: Setting, region: Region, integrates: bool) -> tuple[Measure, Groups | None]:
    """The law of the bliss points, and the joint law with people's own strengths if that is known."""
    source = setting.source if integrates else None
    if isinstance(source, Population):
        require_polynomial(source)
        return Explicit.of(region, source), Groups.of(region, source) if isinstance(source, Grouped) else None
    known = ["centered", *sorted(filter(greatest_density, setting.families)), "symmetric", "continuous"]
    unknown = Abstract(region, next((family for family in known if family in setting.families), "any"))
    if source:
        scope: dict[Node, Term] = {Name(name): _variable(region.path, name) for name in sorted(setting.parameters)}
        with suppress(Unsupported):
            return written_out(region, source, Reduction(Dynamics(unknown, Rule()), scope).fold)
    return unknown, None
