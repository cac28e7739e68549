"""A statement's tree for every λ in a box at once, in interval arithmetic.

Each enclosure holds the value at every λ of the box. So does each result of the usual evaluator's arithmetic, which
needs no more than that of its operands. Neither λ nor a stationary mean gets a name, so they never cancel. What does
not depend on λ is read by the usual evaluator, in a case that has no λ.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from flint import fmpq

from anchorproofs.bounds.boxes import Box, BrokenLine, greatest_mean
from anchorproofs.bounds.observable import Observable
from anchorproofs.errors import Imprecise, OverBudget, Undefined, UnknownNode, Unsupported
from anchorproofs.evaluation.cells import Integration, NotPolynomial
from anchorproofs.evaluation.curves import Curves, may_jump
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.evaluation.expectations import defined_throughout
from anchorproofs.evaluation.lowered import Draw, Free, key, sources, squared_distance
from anchorproofs.language.core.builtins import arguments, builtin_name, has_strength_lam, is_random
from anchorproofs.language.core.tree import Bracket, Call, Compare, Logic, Name, Node
from anchorproofs.language.core.walks import free_names
from anchorproofs.language.printing.text import to_text
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.real import ZERO, Real, holds, maximum

LAM = Name("lam")
_COST_OF_THE_OUTCOME = Call("SC", (Name("O"),))
_TAKEN = (
    "they take lam, numbers of the population, the distortion, and the mean or the variance of a continuous function "
    "of O"
)


class Mean(NamedTuple):
    """The stationary mean of `sign` times `body`, or with a `centre`, of `sign` times (body - centre)^2."""

    body: Node
    centre: fmpq | None
    sign: int


# What is proposed for each mean. One with no line may still tell the centre of a variance.
Lines = dict[Mean, BrokenLine | None]


@dataclass
class Shared:
    """What all boxes share: the evaluator of what does not depend on λ, its values, and the functions of O."""

    evaluator: Evaluator
    values: dict[Node, Real] = field(default_factory=dict)
    functions: dict[str, Piecewise] = field(default_factory=dict)


def reads_lam(node: Node) -> bool:
    return "lam" in free_names(node) or has_strength_lam(node)


class BoxEvaluator(Evaluator):
    """The evaluator for one box. A mean for which no line is proposed is bounded by the range of its function."""

    def __init__(self, shared: Shared, box: Box, lines: Lines) -> None:
        super().__init__(shared.evaluator.case, shared.evaluator.engine.effort, shared.evaluator.rule)
        self.shared, self.box, self.lines, self.engine = shared, box, lines, shared.evaluator.engine
        self._means: dict[tuple[Node, fmpq | None], Real] = {}
        # The left side less the right of each comparison that was read, and why a side had no value.
        self.gaps: list[Real] = []
        self.fault: Undefined | Imprecise | None = None

    def truth(self, condition: Node) -> bool | None:
        """True or False, if the condition has that value at every λ of the box, and otherwise None."""
        if isinstance(condition, Logic) and condition.op in ("and", "or"):
            answers = set(map(self.truth, condition.args))
            settling = condition.op == "or"
            return settling if settling in answers else None if None in answers else not settling
        if not isinstance(condition, Compare):
            raise UnknownNode(condition)
        try:
            gap = self.value(condition.args[0]) - self.value(condition.args[1])
        except OverBudget:
            raise
        except (Undefined, Imprecise) as error:
            self.fault = error
            return None
        self.gaps.append(gap)
        return holds(condition.op, gap)

    def fold(self, node: Node) -> Real:
        if reads_lam(node):
            # The usual evaluator's own `fold` has a shortcut for covariances, which needs one λ.
            return super(Evaluator, self).fold(node)
        if node not in self.shared.values:
            self.shared.values[node] = self.shared.evaluator.fold(node)
        return self.shared.values[node]

    def leaf(self, node: Node) -> Real:
        if node == LAM:
            return Real(self.box.low, self.box.high)
        name = builtin_name(node)
        if name == "distortion" and arguments(node)[-1][1] == LAM:
            return self._mean(_COST_OF_THE_OUTCOME) / self.engine.functionals.least_cost
        if not isinstance(node, Bracket):
            raise _refusal(node)
        if all(isinstance(source, Draw) for arg in node.args for source in sources(self._lower(arg)).values()):
            return super().leaf(node)
        if name == "P" or node.args[1:]:
            raise _refusal(node)
        (body,) = node.args
        if name == "E":
            return self._mean(body)
        centre = self.centre(body)
        return maximum(self._mean(body, centre) - (self._mean(body) - centre) ** 2, ZERO)

    def _lower(self, node: Node, free: Any = None) -> Node:
        """O becomes the free variable of a function."""
        name = builtin_name(node)
        if name == "O" and arguments(node)[-1][1] == LAM:
            return Free()
        if name in ("O", "X") or (name == "under" and is_random(node)):
            raise _refusal(node)
        return super()._lower(node, free)

    def _mean(self, body: Node, centre: fmpq | None = None) -> Real:
        if (body, centre) not in self._means:
            self._means[body, centre] = self._enclosed(body, centre)
        return self._means[body, centre]

    def _enclosed(self, body: Node, centre: fmpq | None) -> Real:
        function, (low, high) = self.function_of(body, centre), self.engine.functionals.population.support
        if low == high:
            return function.at(low)
        # Under a symmetric law a function has the mean of its even part, which may vary less, or not at all.
        even = Observable(function).symmetrised().curve if self.engine.functionals.is_symmetric else function
        reach = even.restricted(low, high).range()
        above, below = (self.greatest(Mean(body, centre, sign), function) for sign in (1, -1))
        least = reach.low if below is None else max(-below, reach.low)
        return Real(least, reach.high if above is None else min(above, reach.high))

    def function_of(self, body: Node, centre: fmpq | None = None) -> Piecewise:
        """A mean's body as a function of O, with any draws averaged out."""
        tree = self._lower(body) if centre is None else squared_distance(self._lower(body), Real.of(centre))
        if may_jump(tree, self.engine) or not all(isinstance(one, Draw | Free) for one in sources(tree).values()):
            raise _refusal(body)
        if key(tree) not in self.shared.functions:
            draws = [source for source in sources(tree).values() if isinstance(source, Draw)]
            try:
                with defined_throughout():
                    self.shared.functions[key(tree)] = (
                        Integration(tree, draws, Free(), self.engine, False).curve()
                        if draws
                        else Curves(self.engine, UNIT_INTERVAL).fold(tree)
                    )
            except NotPolynomial:
                raise _refusal(body, "its draws cannot be averaged out piece by piece") from None
        return self.shared.functions[key(tree)]

    # The two steps below are those that the search's subclass replaces.

    def centre(self, body: Node) -> fmpq:
        """The c in Var[A] = E(A - c)^2 - (E A - c)^2. Any will do."""
        return next((mean.centre for mean in self.lines if mean.body == body and mean.centre is not None), fmpq(0))

    def greatest(self, mean: Mean, function: Piecewise) -> fmpq | None:
        """An upper bound on the mean, if a line is proposed for it. The function of O is without the mean's sign."""
        line = self.lines.get(mean)
        if line is None:
            return None
        return greatest_mean(function * mean.sign, line, self.box, self.engine.chain(self.box.low))


def _refusal(node: Node, reason: str = _TAKEN) -> Unsupported:
    return Unsupported(f"boxes of λ do not take {to_text(node)}: {reason}")
