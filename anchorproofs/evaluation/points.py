"""A lowered tree at one point, or over one box: each source is a Real."""

from collections.abc import Mapping

from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.random_variables import Leaf, Mapped
from anchorproofs.language.operations import Algebra
from anchorproofs.language.tree import Arithmetic, Call, Node
from anchorproofs.numbers import elementary, real
from anchorproofs.numbers.real import UNIT, Real


class Points(Algebra):
    def __init__(self, engine: Engine, values: Mapping[str, Real]) -> None:
        super().__init__(engine.rule)
        self.engine, self.values = engine, values

    def constant(self, value: Real) -> Real:
        return value

    def leaf(self, node: Node) -> Real:
        assert isinstance(node, Leaf)
        return self.values[node.key]

    def is_zero(self, value: Real) -> bool:
        return value.is_rational and value.low == 0

    def maximum(self, left: Real, right: Real) -> Real:
        return real.maximum(left, right)

    def median(self, first: Real, second: Real, third: Real) -> Real:
        return real.median(first, second, third)

    def absolute(self, value: Real) -> Real:
        return abs(value)

    def indicator(self, relation: str, difference: Real) -> Real:
        answer = real.holds(relation, difference)
        return UNIT if answer is None else Real.of(int(answer))

    def apply(self, node: Call | Mapped, argument: Real) -> Real:
        if isinstance(node, Mapped):
            return node.curve.at(argument)
        if node.op in elementary.FUNCTIONS:
            return elementary.FUNCTIONS[node.op](argument)
        return self.engine.function_at(node.op, argument)

    def raised(self, base: Real, exponent: Node) -> Real:
        return elementary.power(base, self.fold(exponent))

    def arithmetic(self, node: Arithmetic) -> Real:
        if node.op == "^":
            return self.raised(self.fold(node.args[0]), node.args[1])
        result: Real = super().arithmetic(node)
        return result
