"""Notation's nodes. They keep what was written, for printing. No engine sees them: expansion.py rewrites them."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from anchorproofs.language.core.spellings import ALIASES
from anchorproofs.language.core.tree import Branch, Call, Name, Node, Number, remembered
from anchorproofs.language.core.variables import VARIABLES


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
class Use:
    """A name as it is used, or defined: `F_x(z)` has the name F_x, the stem F, the subscript x and the argument z."""

    name: str | None
    stem: str
    subscripts: tuple[Node, ...]
    arguments: tuple[Node, ...]

    @property
    def subscript_parameters(self) -> list[str | None]:
        """The name of each subscript of a definition, or None for one that is only a label, as in sigma_max."""
        names = [node.name if isinstance(node, Name) else "" for node in self.subscripts]
        return [name if name in VARIABLES or (len(name) == 1 and name.islower()) else None for name in names]

    @property
    def parameters(self) -> list[str | None]:
        """The `subscript_parameters`, and then the name of each argument, or None for one that is no name."""
        return [*self.subscript_parameters, *(node.name if isinstance(node, Name) else None for node in self.arguments)]


@remembered
def use_of(node: Name | Call | Indexed) -> Use:
    if isinstance(node, Indexed):
        return Use(None, node.op, node.args[: node.count], node.args[node.count :])
    name = node.name if isinstance(node, Name) else node.op
    stem, _, below = name.partition("_")
    if not (stem and below):
        return Use(name, name, (), node.children)
    # Decimal has no limit on digits, as Fraction has.
    subscript = Number(Fraction(Decimal(below))) if below.isdecimal() else Name(ALIASES.get(below, below), at=node.at)
    return Use(name, stem, (subscript,), node.children)


@dataclass(frozen=True)
class Definition(Node):
    """`head = body`, where the head is a name, perhaps with subscripts and parameters."""

    head: Node
    body: Node

    def __hash__(self) -> int:
        return hash(self.head)

    @property
    def children(self) -> tuple[Node, ...]:
        return self.head, self.body

    @property
    def use(self) -> Use:
        return use_of(self.head)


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
    """The body of a statement, its conditions after `for`, and its definitions after `where`."""
    return (node.body, node.conditions, node.definitions) if isinstance(node, Scoped) else (node, (), ())
