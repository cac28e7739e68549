"""A population at the vertices of a tree, and a point of that tree. Each prints as text that parses back to it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from math import lcm

from flint import fmpq

from anchorproofs.chains.populations import Parts, Population, Quantity
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.numbers.real import Real

MOST_VERTICES, MOST_BITS = 32, 512
VERTEX = "[A-Za-z0-9][A-Za-z0-9_]*"
# The points that every tree has a name for.
TREE_LANDMARKS = ("theta", "median")
USAGE = "write the edges with their lengths, a semicolon, and the masses, as in tree(a-c: 1, b-c: 2; a: 3, b: 1)"
_CYCLE = (
    "the edge {} closes a cycle, and only trees are supported: on a cycle shortest paths are not unique, and the "
    "choice matters. Costs add over a product of trees, such as a cube: state each factor with `under`"
)


@dataclass(frozen=True)
class Point:
    """The vertex `start`, or the point at the distance `offset` from it on its edge to `end`."""

    start: str
    end: str | None = None
    offset: fmpq = field(default_factory=fmpq)

    def __str__(self) -> str:
        return self.start if self.end is None else f"{self.start}-{self.end}: {self.offset}"

    def to_json(self) -> dict[str, str]:
        return {"point": str(self)}


@dataclass(frozen=True)
class Tree(Population):
    """The `edges` with their lengths, and the positive `masses` of vertices, which add up to 1."""

    edges: tuple[tuple[str, str, fmpq], ...]
    masses: tuple[tuple[str, fmpq], ...]

    @property
    def parts(self) -> Parts:
        """A tree has no parts. All that is computed of a law on [0, 1] starts here, and so is refused."""
        raise Unsupported("this is for a population on [0, 1], and has not been carried over to trees")

    @cached_property
    def vertices(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for edge in self.edges for name in edge[:2]))

    def fault_of(self, point: Point) -> str | None:
        """Why the point is not on this tree, if it is not."""
        if point.start not in self.vertices:
            return f"the tree has no vertex {point.start}: its vertices are {', '.join(self.vertices)}"
        if point.end is None:
            return None
        lengths = [length for *ends, length in self.edges if {*ends} == {point.start, point.end}]
        if not lengths:
            return f"the tree has no edge {point.start}-{point.end}"
        return None if 0 <= point.offset <= lengths[0] else f"{point} is off its edge, which has length {lengths[0]}"

    def _text(self) -> str:
        edges = ", ".join(f"{start}-{end}: {length}" for start, end, length in self.edges)
        common = lcm(*(int(mass.q) for _, mass in self.masses))
        masses = ", ".join(f"{name}: {mass * common if common <= 1000 else mass}" for name, mass in self.masses)
        return f"tree({edges}; {masses})"


def tree(edges: Iterable[tuple[str, str, Quantity]], masses: Iterable[tuple[str, Quantity]]) -> Tree:
    """A tree from (vertex, vertex, length) triples and (vertex, mass) pairs. The masses are scaled to add up to 1."""
    lengths = tuple((start, end, plain(length, f"the length of {start}-{end}")) for start, end, length in edges)
    weights = [(name, plain(mass, f"the mass at {name}")) for name, mass in masses]
    check_shape([edge[:2] for edge in lengths], [name for name, _ in weights])
    for start, end, length in lengths:
        if length <= 0:
            raise InputError(f"the edge {start}-{end} has length {length}: lengths must be positive")
    for name, mass in weights:
        if mass < 0:
            raise InputError(f"the mass at {name} is {mass}: masses must be 0 or more")
    whole = sum(mass for _, mass in weights)
    if not whole:
        raise InputError("every mass is 0: give at least one vertex a positive mass")
    return Tree(lengths, tuple((name, plain(mass / whole, f"the share of {name}")) for name, mass in weights if mass))


def check_shape(edges: Iterable[tuple[str, str]], inhabited: Iterable[str]) -> None:
    """Refuse edges that form no tree, and a mass that stands at no vertex, or at the same one as another."""
    # Each vertex with all those that the edges so far join it to.
    joined: dict[str, set[str]] = {}
    seen = set[frozenset[str]]()
    for start, end in edges:
        if start == end:
            raise InputError(f"the edge {start}-{end} is a loop: an edge joins two different vertices")
        if frozenset([start, end]) in seen:
            raise InputError(f"the edge {start}-{end} is repeated: give each edge once")
        if end in joined.get(start, ()):
            raise InputError(_CYCLE.format(f"{start}-{end}"))
        seen.add(frozenset([start, end]))
        component = joined.get(start, {start}) | joined.get(end, {end})
        joined |= dict.fromkeys(sorted(component), component)
        if len(joined) > MOST_VERTICES:
            raise InputError(f"the tree is past the limit of {MOST_VERTICES} vertices")
    if not joined:
        raise InputError("a tree needs at least one edge")
    first = next(iter(joined))
    for name in joined:
        if name not in joined[first]:
            raise InputError(f"the graph is not connected: no path joins {first} to {name}")
        if name in TREE_LANDMARKS:
            raise InputError(f"{name} names a point of every tree already: give the vertex another name")
    names = list(inhabited)
    for place, name in enumerate(names):
        if name not in joined:
            raise InputError(f"there is a mass at {name}, which is no vertex: the vertices are {', '.join(joined)}")
        if name in names[:place]:
            raise InputError(f"the mass at {name} is given twice")


def plain(value: Quantity, words: str) -> fmpq:
    """A number of a tree, which is a short rational. An error calls it by these `words`."""
    number = Real.of(value)
    if not number.is_rational:
        raise InputError(f"{words} must be rational on a tree, not {number}")
    if number.low.height_bits() > MOST_BITS:
        raise InputError(f"{words} is past the limit of {MOST_BITS} bits for a number of a tree")
    return number.low
