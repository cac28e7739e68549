"""The tree that every reader of a statement shares."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache, wraps
from operator import attrgetter, is_
from typing import Any, TypeVar


@dataclass(frozen=True)
class Node:
    """A node of a tree. `at` is its offset in the text that it came from, and takes no part in equality."""

    at: int = field(default=0, compare=False, repr=False, kw_only=True)

    @property
    def children(self) -> tuple[Node, ...]:
        return ()

    def with_children(self, children: tuple[Node, ...]) -> Node:
        return self

    def __getstate__(self) -> dict[str, object]:
        """The fields, without what is `remembered`: another process hashes text in its own way."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}


_Value = TypeVar("_Value")


def remembered(function: Callable[[Any], _Value]) -> Callable[[Node], _Value]:
    """Make each node keep its value of this function, so that a part which many trees share is read once."""
    key = f"_{function.__module__}.{function.__qualname__}"

    @wraps(function)
    def read(node: Node) -> _Value:
        kept: dict[str, _Value] = node.__dict__
        if key not in kept:
            kept[key] = function(node)
        return kept[key]

    return read


@dataclass(frozen=True)
class Number(Node):
    """A decimal literal, never negative. `number` builds the tree of any other rational."""

    value: Fraction

    def __post_init__(self) -> None:
        assert self.value >= 0

    @remembered
    def __hash__(self) -> int:
        return hash(self.value)


@dataclass(frozen=True)
class Name(Node):
    name: str

    def __hash__(self) -> int:
        return hash(self.name)


@dataclass(frozen=True)
class Branch(Node):
    """A node with operands: `op` says what is done with `args`."""

    op: str
    args: tuple[Node, ...]

    children = property(attrgetter("args"))

    def with_children(self, children: tuple[Node, ...]) -> Node:
        """The node with these operands, or itself if they are its own: shared parts are quick to compare."""
        if len(children) == len(self.args) and all(map(is_, children, self.args)):
            return self
        if isinstance(self, _PLAIN):
            return type(self)(self.op, children, at=self.at)
        return replace(self, args=children)

    @remembered
    def __hash__(self) -> int:
        return hash((self.op, self.args))


class Arithmetic(Branch):
    """`+ - * / ^` with two operands, or `neg` with one."""


class Call(Branch):
    """A built-in function."""


class Form(Branch):
    """A population as it is written, such as `beta(a, a)`. Its numbers may depend on variables."""


class Bracket(Branch):
    """`E`, `Var` or `P` of the first operand, given the second if there is one."""


class Compare(Branch):
    """One of `< <= == != >= >` between two operands. A chain is the `and` of its links."""


class Logic(Branch):
    """`and` or `or` of two or more conditions."""


class Pair(Branch):
    """`a: b` or `a: b @ strength`, an entry of `atoms(...)` or `mix(...)`."""


class Own(Branch):
    """What only a population with strengths of its own has. No tree about any other population holds this node.

    `lam_U`, `lam_V`, `lam_min` and `lam_max` have no operands. `theta` has none, or the one strength that all are
    given. `strengths` stands in the place of a chain's strength, where everyone uses their own. It is no number, so
    nothing that is known of one strength can be applied to it.
    """


OWN_STRENGTHS = Own("strengths", ())


class Round(Branch):
    """How a round goes, in the place of a chain's strength: `schedule(...)` or `rule(...)` of one formula.

    Like `strengths` it is no number, so nothing that is known of one strength can be applied to it.
    """


class Slot(Branch):
    """What the formula of a `Round` is a function of: the time `t`, the outcome `x`, or a person such as `U`.

    It is no variable of the statement, so no substitution reaches it.
    """


class Draw(Slot):
    """`draw(law, k)` in a rule: its k-th independent draw in each round. Equal nodes are one draw."""

    @property
    def law(self) -> Node:
        return self.args[0]


class FixedPoint(Branch):
    """`theta` of the rule that is its one operand."""


@dataclass(frozen=True)
class TreeForm(Form):
    """A tree as it is written. The operands are the lengths of the `edges`, then the masses of the `inhabited`."""

    edges: tuple[tuple[str, str], ...]
    inhabited: tuple[str, ...]


class OnTree(Branch):
    """`dist` of two points of a tree, or its `diameter` or `variance`. No statement about the line holds this node."""


@dataclass(frozen=True)
class Binder(Branch):
    """`integral` or `sum` over `variable`. The operands are the body and the two limits."""

    variable: str


_PLAIN = (Arithmetic, Call, Bracket, Compare, Logic)


@lru_cache(maxsize=100_000)
def shared(node: Node) -> Node:
    """One object for all equal trees of the core. It compares at once, and is `remembered` once."""
    if isinstance(node, Branch):
        node = node.with_children(tuple(map(shared, node.args)))
    return node


@lru_cache(maxsize=1_000)
def number(value: Fraction | int) -> Node:
    """The tree of a rational number."""
    if value < 0:
        return Arithmetic("neg", (number(-value),))
    top = Number(Fraction(value.numerator))
    return top if value.denominator == 1 else Arithmetic("/", (top, Number(Fraction(value.denominator))))
