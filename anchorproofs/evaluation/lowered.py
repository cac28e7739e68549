"""The value of a lowered tree: what its engines have in common, and the plainest of them."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import reduce

from anchorproofs.bounds.effort import METER
from anchorproofs.errors import InputError, UnknownNode, Unsupported
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.random_variables import Known, Mapped, Restricted, Source
from anchorproofs.language.core import limits
from anchorproofs.language.core.operations import Algebra, Value
from anchorproofs.language.core.tree import Bracket, Call, Node
from anchorproofs.numbers import elementary, real
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real


class LoweredAlgebra(Algebra[Value]):
    @abstractmethod
    def source(self, node: Source) -> Value: ...

    @abstractmethod
    def mapped(self, curve: Piecewise, argument: Value) -> Value: ...

    @abstractmethod
    def as_number(self, value: Value) -> Real | None:
        """An enclosure of the value, if it is held as a constant."""

    @abstractmethod
    def raised(self, base: Value, exponent: Value) -> Value:
        """A power whose exponent is not a whole number from 0."""

    def fold(self, node: Node) -> Value:
        METER.add(0.01)
        return super().fold(node)

    def leaf(self, node: Node) -> Value:
        if isinstance(node, Known):
            return self.constant(node.value)
        if isinstance(node, Source):
            return self.source(node)
        if isinstance(node, Mapped):
            return self.mapped(node.curve, self.fold(node.args[0]))
        if isinstance(node, Restricted):
            condition = self.fold(node.args[0])
            return (
                condition if self.is_zero(condition) else condition * self.guarded(condition, self.fold, node.args[1])
            )
        if isinstance(node, Bracket) or is_density(node):
            raise Unsupported("in this place, another bracket or a density cannot depend on an integral's variable")
        raise UnknownNode(node)

    def is_zero(self, value: Value) -> bool:
        number = self.as_number(value)
        return number is not None and number.is_rational and number.low == 0

    def divide(self, top: Value, bottom: Value) -> Value:
        number = self.as_number(bottom)
        return top * (self.raised(bottom, self.constant(-ONE)) if number is None else self.constant(1 / number))

    def power(self, base: Value, exponent: Value) -> Value:
        number = self.as_number(exponent)
        if number is None or not number.is_whole or number.low < 0:
            return self.raised(base, exponent)
        if number.low > limits.DEGREE:
            raise InputError(f"a power of a random variable is past the limit of {limits.DEGREE}")
        return reduce(lambda product, _: product * base, range(int(number.low)), self.constant(ONE))


def is_density(node: Node) -> bool:
    return isinstance(node, Call) and node.op == "density"


class Points(LoweredAlgebra[Real]):
    """At one point, or over one box: each source is a Real."""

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
        # Theta is the root of b, which no enclosure of it can show.
        if node.op == "b" and argument.key == UNIT.named("theta").key:
            return ZERO
        if node.op in ("G", "b", "SC"):
            return self.engine.functionals.at(node.op, argument)
        raise UnknownNode(node)
