"""A lowered tree at one point, or over one box: each source is a Real."""

from collections.abc import Mapping

from anchorproofs.errors import UnknownNode
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.lowered import LoweredAlgebra
from anchorproofs.evaluation.random_variables import Source
from anchorproofs.language.tree import Call
from anchorproofs.numbers import elementary, real
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import UNIT, Real


class Points(LoweredAlgebra):
    def __init__(self, engine: Engine, values: Mapping[str, Real]) -> None:
        super().__init__(engine.rule)
        self.engine, self.values = engine, values

    def constant(self, value: Real) -> Real:
        return value

    def source(self, node: Source) -> Real:
        return self.values[node.key]

    def mapped(self, curve: Piecewise, argument: Real) -> Real:
        return curve.at(argument)

    def as_number(self, value: Real) -> Real:
        return value

    def divide(self, top: Real, bottom: Real) -> Real:
        return top / bottom

    def raised(self, base: Real, exponent: Real) -> Real:
        return elementary.power(base, exponent)

    power = raised

    def maximum(self, left: Real, right: Real) -> Real:
        return real.maximum(left, right)

    def median(self, first: Real, second: Real, third: Real) -> Real:
        return real.median(first, second, third)

    def absolute(self, value: Real) -> Real:
        return abs(value)

    def indicator(self, relation: str, difference: Real) -> Real:
        answer = real.holds(relation, difference)
        return UNIT if answer is None else Real.of(int(answer))

    def function(self, node: Call, argument: Real) -> Real:
        if node.op in elementary.FUNCTIONS:
            return elementary.FUNCTIONS[node.op](argument)
        if node.op in ("G", "b", "SC"):
            return self.engine.functionals.at(node.op, argument)
        raise UnknownNode(node)
