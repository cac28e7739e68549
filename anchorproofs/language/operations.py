"""The meaning of the language's operations, once for every kind of value that a tree is evaluated to."""

from abc import ABC, abstractmethod
from functools import reduce
from typing import Any, ClassVar

from anchorproofs.errors import InputError
from anchorproofs.evaluation.random_variables import Known, Mapped
from anchorproofs.language import limits
from anchorproofs.language.builtins import FUNCTIONS
from anchorproofs.language.tree import Arithmetic, Call, Compare, Logic, Name, Node
from anchorproofs.model.update import Rule
from anchorproofs.numbers.real import ONE, Real

# A Real, a Piecewise or a polynomial on a cell. Each adds, subtracts and multiplies.
Value = Any


class Algebra(ABC):
    """A condition evaluates to its indicator. `if(condition, body)` is the body where it holds, and 0 elsewhere."""

    POINTWISE: ClassVar = frozenset(
        {"G", "b", "SC", "med", "min", "max", "abs", "sqrt", "log", "exp", "ceil", "floor", "step", "stance"}
    )

    def __init__(self, rule: Rule) -> None:
        self.rule = rule

    @abstractmethod
    def constant(self, value: Real) -> Value: ...

    @abstractmethod
    def leaf(self, node: Node) -> Value:
        """The value of whatever is not an operation on values."""

    @abstractmethod
    def maximum(self, left: Value, right: Value) -> Value: ...

    @abstractmethod
    def indicator(self, relation: str, difference: Value) -> Value: ...

    @abstractmethod
    def apply(self, node: Call | Mapped, argument: Value) -> Value:
        """A function of one argument, other than abs."""

    @abstractmethod
    def raised(self, base: Value, exponent: Node) -> Value:
        """A power whose exponent is not a whole number from 0."""

    def is_zero(self, value: Value) -> bool:
        return False

    def minimum(self, left: Value, right: Value) -> Value:
        return -self.maximum(-left, -right)

    def median(self, first: Value, second: Value, third: Value) -> Value:
        return self.maximum(self.minimum(first, second), self.minimum(self.maximum(first, second), third))

    def absolute(self, value: Value) -> Value:
        return self.maximum(value, -value)

    def fold(self, node: Node) -> Value:
        if isinstance(node, Known):
            return self.constant(node.value)
        if isinstance(node, Arithmetic):
            return self.arithmetic(node)
        if isinstance(node, Compare):
            return self.indicator(node.op, self.fold(node.args[0]) - self.fold(node.args[1]))
        if isinstance(node, Logic):
            return self._logic(node)
        if isinstance(node, Mapped):
            return self.apply(node, self.fold(node.args[0]))
        if isinstance(node, Call) and node.op in self.POINTWISE:
            return self.call(node, [self.fold(arg) for arg in explicit(node)])
        return self.leaf(node)

    def arithmetic(self, node: Arithmetic) -> Value:
        left, second = self.fold(node.args[0]), node.args[-1]
        if node.op == "neg":
            return -left
        if node.op == "if":
            return left if self.is_zero(left) else left * self.fold(second)
        if node.op == "^":
            return self._power(left, second)
        if node.op == "/" and isinstance(second, Known):
            return left * self.constant(1 / second.value)
        right = self.fold(second)
        if node.op == "/":
            return left * self.raised(right, Known(-ONE))
        return left + right if node.op == "+" else left - right if node.op == "-" else left * right

    def call(self, node: Call, args: list[Value]) -> Value:
        match node.op:
            case "med":
                return self.median(*args)
            case "min" | "max":
                return reduce(self.minimum if node.op == "min" else self.maximum, args)
            case "abs":
                return self.absolute(args[0])
            case "step":
                return self.rule.step(args[0], args[1], args[2], args[3], self.median)
            case "stance":
                return self.rule.stance(*args)
        return self.apply(node, args[0])

    def _power(self, base: Value, exponent: Node) -> Value:
        if not isinstance(exponent, Known) or not exponent.value.is_whole or exponent.value.low < 0:
            return self.raised(base, exponent)
        if exponent.value.low > limits.DEGREE:
            raise InputError(f"a power of a random variable is past the limit of {limits.DEGREE}")
        return reduce(lambda product, _: product * base, range(int(exponent.value.low)), self.constant(ONE))

    def _logic(self, node: Logic) -> Value:
        """`or` is the complement of the `and` of complements. A settled result skips the remaining conditions."""
        one, product = self.constant(ONE), self.constant(ONE)
        for arg in node.args:
            value = self.fold(arg)
            product = product * (value if node.op == "and" else one - value)
            if self.is_zero(product):
                break
        return product if node.op == "and" else one - product


def explicit(node: Call) -> tuple[Node, ...]:
    """The arguments of a call, with the anchoring strength written out."""
    signature = FUNCTIONS[node.op]
    return (*node.args, Name("lam")) if signature.anchored and len(node.args) == signature.count else node.args
