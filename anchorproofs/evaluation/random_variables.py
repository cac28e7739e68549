"""The leaves of a lowered tree: known numbers, and the sources of randomness.

To *lower* a bracket's body is to replace everything that is not random by its value in one case. That leaves a small
tree over these leaves. Each has a `key`: equal keys mean the same random variable.
"""

from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b
from itertools import count

from anchorproofs.chains.anchoring import Anchoring
from anchorproofs.chains.functionals import Functionals
from anchorproofs.errors import UnknownNode
from anchorproofs.language.core.tree import Arithmetic, Bracket, Branch, Call, Compare, Logic, Node
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import Real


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


@dataclass(frozen=True, eq=False)
class Strength(Source):
    """The own strength of the person whose bliss point is `draw`."""

    draw: Draw


@dataclass(frozen=True, eq=False)
class Stationary(Source):
    """The stationary outcome."""

    lam: Anchoring


@dataclass(frozen=True, eq=False)
class Chain(Source):
    """The outcome t >= 1 rounds after `start`. All chains in a bracket share their participants."""

    t: int
    start: Node
    lam: Anchoring


# An outcome of the chain: after some rounds, or at stationarity.
Outcome = Chain | Stationary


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
        case Draw():
            return node.name
        case Strength():
            return f"strength({node.draw.name})"
        case Stationary():
            return f"O({node.lam})"
        case Chain():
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
    """The sources that stand in the tree, without those that the chains start from."""
    return {part.key: part for part in walk(node) if isinstance(part, Source)}


def origins(node: Node) -> dict[str, Source]:
    """The draws and stationary outcomes behind the tree, with those that its chains start from."""
    found: dict[str, Source] = {}
    for name, source in sources(node).items():
        found |= origins(source.start) if isinstance(source, Chain) else {name: source}
    return found


def replaced(node: Node, changes: dict[str, Node]) -> Node:
    """The tree with some of its sources replaced."""
    if isinstance(node, Source):
        return changes.get(node.key, node)
    return map_children(node, lambda child: replaced(child, changes))
