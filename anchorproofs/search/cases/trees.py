"""How the search holds a point of a tree while the tree changes, and how it makes a tree plainer.

A point's *address* is one number. Its whole part counts through the edges, each in both directions, and the rest is the
share of that edge from its start. So an address names a point of any tree, and a whole one names a vertex.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from string import ascii_lowercase
from typing import TYPE_CHECKING

from flint import fmpq

from anchorproofs.chains.trees import TREE_LANDMARKS, Point, Tree, tree
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.tree import TreeForm
from anchorproofs.language.core.variables import POINTS
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import Real

if TYPE_CHECKING:
    from anchorproofs.verdicts.domain import Domain

Edge = tuple[str, str, fmpq]
# The plainest trees, cheapest first: two people, then three on a tripod, and then three on a path.
PLAIN_TREES = (
    "tree(a-b: 1; a: 1, b: 1)",
    "tree(a-b: 1; a: 3, b: 1)",
    "tree(a-b: 1, b-c: 1, b-d: 1; a: 1, c: 1, d: 1)",
    "tree(a-b: 1, b-c: 1, b-d: 1; a: 4, c: 1, d: 1)",
    "tree(a-b: 1, b-c: 1; a: 1, b: 1, c: 1)",
)


def grown(parents: Sequence[int], lengths: Sequence[fmpq], masses: Sequence[fmpq]) -> Tree:
    """The tree on a, b, c, ..., in which each vertex after the first hangs from its parent. A mass may be 0."""
    names = ascii_lowercase
    edges = [(names[parent], names[k], lengths[k - 1]) for k, parent in enumerate(parents, 1)]
    return tree(edges, [(names[k], mass) for k, mass in enumerate(masses) if mass])


def with_lengths(old: Tree, lengths: Sequence[fmpq]) -> Tree:
    return tree([(a, b, length) for (a, b, _), length in zip(old.edges, lengths, strict=True)], old.masses)


# Addresses


def edge_count(source: object) -> int:
    """The number of edges of one tree, which may have variables. It is 0 for any other source of populations."""
    return len(source.edges) if isinstance(source, Tree | TreeForm) else 0


def _directed(population: Tree) -> list[Edge]:
    return [edge for a, b, length in population.edges for edge in ((a, b, length), (b, a, length))]


def address_of(population: Tree, point: Point) -> fmpq:
    edges = enumerate(_directed(population))
    return next(k + point.offset / length for k, (a, b, length) in edges if a == point.start and point.end in (None, b))


def address_along(edge: int, share: fmpq) -> fmpq:
    """The address at a share of a directed edge. Its far end is the start of the same edge, the other way."""
    return fmpq(edge ^ 1) if share >= 1 else edge + max(share, fmpq(0))


def point_at(population: Tree, address: fmpq) -> Point:
    edges, share = _directed(population), address - address.floor()
    start, end, length = edges[int(address.floor()) % len(edges)]
    return Point(start, end, share * length) if share else Point(start)


def addressed(case: Case) -> Case:
    """The case with an address among its numbers in the place of each point, so that its lengths may change."""
    population = case.population
    if not isinstance(population, Tree):
        # The statement reads neither the tree nor a point.
        return case
    points = {name: point for name, point in case.points.items() if name not in case.landmarks}
    addresses = {name: Real.of(address_of(population, point)) for name, point in points.items()}
    return replace(case, numbers={**case.numbers, **addresses}, points={})


def with_points(case: Case, population: Tree) -> Case:
    """The case on this tree, with a point in the place of each address among its numbers."""
    points = {name: point_at(population, value.middle) for name, value in case.numbers.items() if name in POINTS}
    numbers = {name: value for name, value in case.numbers.items() if name not in points}
    return replace(case, population=population, numbers=numbers, points={**case.points, **points})


def on_its_tree(domain: "Domain", case: Case) -> Case | None:
    """The case of a domain of trees, with a point for each address. None if its values give no tree or no point."""
    population = domain.source if isinstance(domain.source, Tree) else case.population
    if domain.form:
        numbers = {name: value for name, value in case.numbers.items() if name not in POINTS}
        population = Case(None, {**numbers, **domain.fixed.numbers}, form=domain.form).population
    if not isinstance(population, Tree):
        return None if domain.has_population else case
    placed = domain.completed(with_points(case, population))
    return None if placed.fault else placed


def moved_to(case: Case, name: str, point: Point) -> Case:
    landmarks = {other: at for other, at in case.landmarks.items() if other != name}
    return replace(case, points={**case.points, name: point}, landmarks=landmarks)


def with_a_point_moved(case: Case, name: str) -> Iterator[Case]:
    """The case with one point at each vertex, at each other point, and at each landmark."""
    if isinstance(case.population, Tree):
        places = [*map(Point, case.population.vertices), *case.points.values()]
        yield from (moved_to(case, name, place) for place in places)
        yield from (case.placed(**{name: landmark}) for landmark in TREE_LANDMARKS)


# Plainer trees


def rescaled(case: Case, factor: fmpq) -> Case | None:
    """The case with every length multiplied by a factor, if that is a tree within the limits."""
    assert isinstance(case.population, Tree)
    with suppress(InputError):
        lengths = [length * factor for _, _, length in case.population.edges]
        return with_points(addressed(case), with_lengths(case.population, lengths))
    return None


def plainer_trees(case: Case) -> Iterator[Case | None]:
    """The case with an edge contracted, shortest first; with equal lengths or masses; rescaled; or on a plain tree."""
    old = case.population
    assert isinstance(old, Tree)
    lengths = [length for _, _, length in old.edges]
    for a, b, length in sorted(old.edges, key=lambda edge: edge[2]) if len(lengths) > 1 else ():
        yield _contracted(case, a, b, fmpq(0))
        yield from (_contracted(case, *ends, length) for ends in ((a, b), (b, a)) if _degree(old, ends[1]) == 2)
    yield with_points(addressed(case), with_lengths(old, [fmpq(1)] * len(lengths)))
    yield replace(case, population=tree(old.edges, [(vertex, fmpq(1)) for vertex, _ in old.masses]))
    yield from (rescaled(case, 1 / unit) for unit in (min(lengths), max(lengths)))
    yield from (
        with_points(addressed(case), plain) for plain in map(parse_population, PLAIN_TREES) if isinstance(plain, Tree)
    )


def _degree(population: Tree, vertex: str) -> int:
    return sum(vertex in edge[:2] for edge in population.edges)


def _contracted(case: Case, kept: str, gone: str, extra: fmpq) -> Case | None:
    """The case with the vertex `gone` merged into its neighbour. Its other edges grow by `extra`."""
    old = case.population
    assert isinstance(old, Tree)
    names = dict(zip((vertex for vertex in old.vertices if vertex != gone), ascii_lowercase, strict=False))
    if len(names) < len(old.vertices) - 1:
        return None
    names[gone] = names[kept]
    edges = [(names[a], names[b], length + extra * (gone in (a, b))) for a, b, length in old.edges]
    masses: dict[str, fmpq] = {}
    for vertex, mass in old.masses:
        masses[names[vertex]] = masses.get(names[vertex], fmpq(0)) + mass

    def moved(point: Point) -> Point:
        start, end = names[point.start], point.end and names[point.end]
        return Point(start) if end in (None, start) else Point(start, end, point.offset)

    with suppress(InputError):
        smaller = tree([edge for edge in edges if edge[0] != edge[1]], sorted(masses.items()))
        return replace(case, population=smaller, points={name: moved(point) for name, point in case.points.items()})
    return None
