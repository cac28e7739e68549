"""Lowered trees: their leaves, and their value at a point.

To *lower* a bracket's body is to replace everything that is not random by its value in one case. That leaves a small
tree over known numbers and sources of randomness. Each has a `key`: equal keys mean the same random variable.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from hashlib import blake2b
from itertools import count

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.chain import Anchoring
from anchorproofs.chains.functionals import Functionals
from anchorproofs.chains.laws import Law
from anchorproofs.errors import InputError, UnknownNode, Unsupported
from anchorproofs.evaluation.engine import Engine
from anchorproofs.language.core import limits
from anchorproofs.language.core.operations import Algebra, Value
from anchorproofs.language.core.tree import Arithmetic, Bracket, Branch, Call, Compare, Logic, Node
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.numbers import elementary, real
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real


@dataclass(frozen=True, eq=False)
class Known(Node):
    value: Real
    serial: int = field(default_factory=count().__next__)


class Source(Node):
    """A variable with values in [0, 1]."""

    @cached_property
    def key(self) -> str:
        return key(self)


@dataclass(frozen=True, eq=False)
class Draw(Source):
    """An independent draw from the population of `functionals`."""

    name: str
    functionals: Functionals

    @property
    def law(self) -> Law:
        return self.functionals.law


@dataclass(frozen=True, eq=False)
class Strength(Source):
    """The own strength of the person whose bliss point is `draw`."""

    draw: Draw


@dataclass(frozen=True, eq=False)
class Stationary(Source):
    """The stationary outcome."""

    lam: Anchoring


@dataclass(frozen=True, eq=False)
class Run(Source):
    """The outcome after a run of t >= 1 rounds from `start`. All runs in a bracket share their participants."""

    t: int
    start: Node
    lam: Anchoring


@dataclass(frozen=True, eq=False)
class Foreign(Source):
    """A lowered tree under another population, that of `engine`. Only its law may be read.

    `law` gives that piece by piece, if the effort allows it.
    """

    name: str
    tree: Node
    engine: Engine
    law: Callable[[], Law | None]


# An outcome of the chain: after some rounds, or at stationarity.
Outcome = Run | Stationary


class Free(Source):
    """The variable of an integral, or a stand-in for the one source of a function."""


@dataclass(frozen=True, eq=False)
class Mapped(Branch):
    """`curve` of the one operand. `op` names the curve."""

    curve: Piecewise


class Restricted(Branch):
    """The second operand where the first, a condition, holds, and 0 elsewhere."""


def key(node: Node) -> str:
    match node:
        case Known():
            return node.value.key or f"unnamed {node.serial}"
        case Draw() | Foreign():
            return node.name
        case Strength():
            return f"strength({node.draw.name})"
        case Stationary():
            return f"O({node.lam})"
        case Run():
            return f"X({node.t},{key(node.start)},{node.lam})"
        case Free():
            return "free"
    if isinstance(node, Arithmetic | Call | Bracket | Compare | Logic | Mapped | Restricted):
        return f"{node.op}({','.join(map(key, node.args))})"
    raise UnknownNode(node)


def digest(text: str) -> str:
    """A short name for a long key."""
    return blake2b(text.encode(), digest_size=16).hexdigest()


def sources(node: Node) -> dict[str, Source]:
    """The sources that stand in the tree, without those that the runs start from."""
    return {part.key: part for part in walk(node) if isinstance(part, Source)}


def runs(node: Node) -> list[Run]:
    """The runs of the chain that stand in the tree."""
    return [source for source in sources(node).values() if isinstance(source, Run)]


def origins(node: Node) -> dict[str, Source]:
    """The draws and stationary outcomes behind the tree, with those that its runs start from."""
    behind: dict[str, Source] = {}
    for name, source in sources(node).items():
        behind |= origins(source.start) if isinstance(source, Run) else {name: source}
    return behind


def replaced(node: Node, changes: dict[str, Node]) -> Node:
    """The tree with some of its sources replaced."""
    if isinstance(node, Source):
        return changes.get(node.key, node)
    return map_children(node, lambda child: replaced(child, changes))


def plainest(source: Node) -> Node:
    """O for a run from O at the same strength, which has the same law. Any other tree is left as it is."""
    if isinstance(source, Run) and isinstance(source.start, Stationary) and source.start.lam == source.lam:
        return source.start
    return source


def squared_distance(tree: Node, centre: Real) -> Node:
    return Arithmetic("^", (Arithmetic("-", (tree, Known(centre))), Known(Real.of(2))))


class LoweredAlgebra(Algebra[Value]):
    """What the engines that give a lowered tree a value have in common."""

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
            if self.is_zero(condition):
                return condition
            return condition * self.guarded(condition, self.fold, node.args[1])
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
