"""The meaning of arithmetic, conditions and the pointwise built-ins, stated once for the evaluator and the prover."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import reduce
from typing import Any, Generic, TypeVar

from anchorproofs.chains.update import Rule
from anchorproofs.errors import Imprecise, Undefined, UnknownNode
from anchorproofs.language.core.builtins import BUILTINS, Argument, arguments
from anchorproofs.language.core.tree import Arithmetic, Call, Compare, Logic, Node
from anchorproofs.numbers.real import ONE, Real

# Whatever an engine computes with: a Real, a piecewise function, a polynomial on a cell, or a prover's term.
# Each adds, subtracts and multiplies.
Value = TypeVar("Value", bound=Any)
Item = TypeVar("Item")


class Algebra(ABC, Generic[Value]):
    """A walk that gives a tree its value. A condition's value is its indicator, 1 or 0."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule

    @abstractmethod
    def constant(self, value: Real) -> Value: ...

    @abstractmethod
    def leaf(self, node: Node) -> Value:
        """The value of whatever is not an operation on values. It raises `UnknownNode` at one that it does not know."""

    @abstractmethod
    def function(self, node: Call, argument: Value) -> Value:
        """G, b, SC, sqrt, log, exp or floor. It raises `UnknownNode` at any other."""

    @abstractmethod
    def divide(self, top: Value, bottom: Value) -> Value: ...

    @abstractmethod
    def power(self, base: Value, exponent: Value) -> Value:
        """With 0^0 = 1. A negative base needs a whole exponent."""

    @abstractmethod
    def maximum(self, left: Value, right: Value) -> Value: ...

    @abstractmethod
    def indicator(self, relation: str, difference: Value) -> Value: ...

    @abstractmethod
    def is_zero(self, value: Value) -> bool:
        """True only if the value is known to be 0."""

    def minimum(self, left: Value, right: Value) -> Value:
        return -self.maximum(-left, -right)

    def median(self, first: Value, second: Value, third: Value) -> Value:
        return self.maximum(self.minimum(first, second), self.minimum(self.maximum(first, second), third))

    def middle(self, *values: Value) -> Value:
        """The median of an odd number of values. Dropping the greatest and the least of them leaves it as it is."""
        rest = list(values)
        while len(rest) > 3:
            for extreme, opposite in ((self.maximum, self.minimum), (self.minimum, self.maximum)):
                dropped = rest.pop()
                for index, value in enumerate(rest):
                    dropped, rest[index] = extreme(dropped, value), opposite(dropped, value)
        return self.median(*rest)

    def absolute(self, value: Value) -> Value:
        return self.maximum(value, -value)

    def argument(self, place: Argument, node: Node) -> Value:
        """The value of one operand. An engine that reads a statement as it was written checks its range here."""
        return self.fold(node)

    def fold(self, node: Node) -> Value:
        if isinstance(node, Arithmetic):
            return self.arithmetic(node, [self.fold(arg) for arg in node.args])
        if isinstance(node, Compare):
            return self.indicator(node.op, self.fold(node.args[0]) - self.fold(node.args[1]))
        if isinstance(node, Logic):
            return self._logic(node, self.fold, lambda value: value)[0]
        if isinstance(node, Call) and node.op in BUILTINS and BUILTINS[node.op].is_pointwise:
            return self.call(node, [self.argument(*pair) for pair in arguments(node)])
        return self.leaf(node)

    def arithmetic(self, node: Arithmetic, args: list[Value]) -> Value:
        match node.op, args:
            case "neg", [value]:
                return -value
            case "+", [left, right]:
                return left + right
            case "-", [left, right]:
                return left - right
            case "*", [left, right]:
                return left * right
            case "/", [left, right]:
                return self.divide(left, right)
            case "^", [left, right]:
                return self.power(left, right)
        raise UnknownNode(node)

    def call(self, node: Call, args: list[Value]) -> Value:
        match node.op:
            case "med":
                return self.middle(*args)
            case "min":
                return reduce(self.minimum, args)
            case "max":
                return reduce(self.maximum, args)
            case "abs":
                return self.absolute(*args)
            case "ceil":
                return -self.function(Call("floor", node.args), -args[0])
            case "step":
                # The built-in is a round of two people in any chain. It has one strength for both, or one for each.
                outcome, u, v, *strengths = args
                return self.rule.step(outcome, [(u, strengths[0]), (v, strengths[-1])], self.middle)
            case "stance":
                return self.rule.stance(*args)
        return self.function(node, args[0])

    def up_to_settled(self, node: Logic, lower: Callable[[Node], Node], known: Callable[[Node], Value | None]) -> Node:
        """A random condition with its operands lowered, up to the first that is not random and settles it."""
        operands = self._logic(node, lower, known)[1]
        return Logic(node.op, tuple(operands)) if len(operands) > 1 else operands[0]

    def _logic(
        self, node: Logic, read: Callable[[Node], Item], value_of: Callable[[Item], Value | None]
    ) -> tuple[Value, list[Item]]:
        """Read from the left until the result is settled. `or` is the complement of the `and` of complements."""
        if node.op not in ("and", "or"):
            raise UnknownNode(node)
        one, product, items = self.constant(ONE), self.constant(ONE), []
        for arg in node.args:
            items.append(self.guarded(product, read, arg))
            if (value := value_of(items[-1])) is not None:
                product = product * (value if node.op == "and" else one - value)
            if self.is_zero(product):
                break
        return product if node.op == "and" else one - product, items

    def guarded(self, guard: Value, read: Callable[[Node], Item], node: Node) -> Item:
        """Read a node that counts only where the indicator `guard` is 1."""
        try:
            return read(node)
        except Undefined as error:
            if self.is_zero(guard - self.constant(ONE)):
                raise
            raise Imprecise(f"a quantity may be undefined where a condition holds ({error})") from None
