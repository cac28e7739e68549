"""The tree that every reader of a statement shares."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction


@dataclass(frozen=True)
class Node:
    """`at` is the node's offset in the text it came from. It takes no part in equality."""

    at: int = field(default=0, compare=False, repr=False, kw_only=True)

    @property
    def children(self) -> tuple[Node, ...]:
        return ()

    def with_children(self, children: tuple[Node, ...]) -> Node:
        return self


@dataclass(frozen=True)
class Number(Node):
    """A decimal literal, never negative. `number` builds the tree of any other rational."""

    value: Fraction


@dataclass(frozen=True)
class Name(Node):
    name: str


@dataclass(frozen=True)
class Branch(Node):
    """A node with operands: `op` says what is done with `args`."""

    op: str
    args: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.args

    def with_children(self, children: tuple[Node, ...]) -> Node:
        return replace(self, args=children)


class Arithmetic(Branch):
    """`+ - * / ^` with two operands, or `neg` with one."""


class Call(Branch):
    """A built-in function, or a form of population."""


class Bracket(Branch):
    """`E`, `Var` or `P` of the first operand, given the second if there is one."""


class Compare(Branch):
    """One of `< <= == != >= >` between two operands. A chain is the `and` of its links."""


class Logic(Branch):
    """`and` or `or` of two or more conditions."""


class Pair(Branch):
    """`a: b`, an entry of `atoms(...)` or `mix(...)`."""


@dataclass(frozen=True)
class Binder(Branch):
    """`integral` or `sum` over `variable`. The operands are the body and the two limits."""

    variable: str


def number(value: Fraction | int) -> Node:
    """The tree of a rational number."""
    if value < 0:
        return Arithmetic("neg", (number(-value),))
    top = Number(Fraction(value.numerator))
    return top if value.denominator == 1 else Arithmetic("/", (top, Number(Fraction(value.denominator))))


def walk(node: Node) -> Iterator[Node]:
    """The node and everything below it, parents first."""
    yield node
    for child in node.children:
        yield from walk(child)


def map_children(node: Node, change: Callable[[Node], Node]) -> Node:
    return node.with_children(tuple(change(child) for child in node.children))


def free_names(node: Node) -> frozenset[str]:
    """The names written in the tree, less those that an `integral` or a `sum` binds."""
    if isinstance(node, Name):
        return frozenset({node.name})
    names = [free_names(child) for child in node.children]
    if isinstance(node, Binder):
        names[0] -= {node.variable}
    return frozenset().union(*names)


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """Replace free names. The replacements must not use a name that the tree binds."""
    if isinstance(node, Name):
        return values.get(node.name, node)
    if isinstance(node, Binder):
        body, *limits = node.args
        inside = {name: value for name, value in values.items() if name != node.variable}
        return node.with_children((substitute(body, inside), *(substitute(end, values) for end in limits)))
    return map_children(node, lambda child: substitute(child, values))


def conjuncts(node: Node) -> list[Node]:
    """The conditions that `and` joins, or the node alone."""
    if isinstance(node, Logic) and node.op == "and":
        return [part for child in node.args for part in conjuncts(child)]
    return [node]


def is_condition(node: Node) -> bool:
    return isinstance(node, Compare | Logic)
