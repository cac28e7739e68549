"""Notation's nodes. They keep what was written, for printing. No engine sees them: expansion.py rewrites them."""

from dataclasses import dataclass

from anchorproofs.language.core.tree import Branch, Node


class Connective(Branch):
    """`not` of one condition, or an implication between two, written with `implies` or with `if`."""


class Within(Branch):
    """The first operand is in a set. `op` is N or R, or the brackets around the other operands, as (] or {}."""


class Shape(Branch):
    """The first operand is increasing, decreasing, convex or concave in the second, which is a variable."""


@dataclass(frozen=True)
class Indexed(Branch):
    """`O_{t + 1}` or `F_{x/2}(z)`: the first `count` operands are subscripts. A name such as `O_t` is one word."""

    count: int


@dataclass(frozen=True)
class Definition(Node):
    """`head` is a name, perhaps with subscripts and parameters."""

    head: Node
    body: Node

    def __hash__(self) -> int:
        return hash(self.head)

    @property
    def children(self) -> tuple[Node, ...]:
        return self.head, self.body


@dataclass(frozen=True)
class Scoped(Node):
    """`body for conditions where definitions`, with at least one condition or definition."""

    body: Node
    conditions: tuple[Node, ...]
    definitions: tuple[Definition, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.body, *self.conditions, *self.definitions


def joined(body: Node, conditions: tuple[Node, ...], definitions: tuple[Definition, ...]) -> Node:
    return Scoped(body, conditions, definitions) if conditions or definitions else body


def apart(node: Node) -> tuple[Node, tuple[Node, ...], tuple[Definition, ...]]:
    return (node.body, node.conditions, node.definitions) if isinstance(node, Scoped) else (node, (), ())
