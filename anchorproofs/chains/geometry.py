"""Distances, medians and stances on a tree, and the points that its population determines.

The tree hangs from its first vertex. A `Place` is the point at some depth on the path from there down to a vertex. Two
such paths part at one depth, and all else follows by sums, minima and maxima. So the formulas are generic in the kind
of number, as those of update.py are.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial
from itertools import product
from operator import itemgetter
from typing import Any, NamedTuple

from flint import fmpq

from anchorproofs.chains.trees import Point, Tree
from anchorproofs.chains.update import Rule


class Place(NamedTuple):
    """The point at this `depth` on the path from the root to the `vertex`, which is given by its number."""

    vertex: int
    depth: Any


ROOT = Place(0, fmpq(0))


class Geometry:
    """A tree whose vertices are numbered from the root, each after its parent. An edge goes by its lower vertex."""

    def __init__(self, tree: Tree) -> None:
        self.names, self.depths = [tree.vertices[0]], [fmpq(0)]
        # The vertices from the root down to each vertex.
        self.paths = [[0]]
        for parent, name in enumerate(self.names):
            for start, end, length in tree.edges:
                child = {start: end, end: start}.get(name)
                if child is not None and child not in self.names:
                    self.paths.append([*self.paths[parent], len(self.names)])
                    self.names.append(child)
                    self.depths.append(self.depths[parent] + length)
        self.edges = range(1, len(self.names))
        self.vertices = [Place(*pair) for pair in enumerate(self.depths)]
        self.people = [(self.vertices[self.names.index(name)], mass) for name, mass in tree.masses]
        self._forks = [[self.depths[max({*first} & {*second})] for second in self.paths] for first in self.paths]

    @cached_property
    def is_a_path(self) -> bool:
        leaves = [vertex for vertex in self.edges if vertex not in map(self.parent, self.edges)]
        return len(leaves) == 1 or (len(leaves) == 2 and not self._forks[leaves[0]][leaves[1]])

    def parent(self, edge: int) -> int:
        return self.paths[edge][-2]

    def ends(self, edge: int) -> tuple[fmpq, fmpq]:
        """The depths of the top and the bottom of an edge."""
        return self.depths[self.parent(edge)], self.depths[edge]

    def place(self, point: Point) -> Place:
        """The place of a point that is on the tree."""
        start = self.vertices[self.names.index(point.start)]
        end = start if point.end is None else self.vertices[self.names.index(point.end)]
        return self.toward(start, end, point.offset)

    def point(self, place: Place) -> Point:
        edge, depth = self.lowest(place)
        if depth == self.depths[edge]:
            return Point(self.names[edge])
        return Point(self.names[self.parent(edge)], self.names[edge], depth - self.ends(edge)[0])

    def lowest(self, place: Place) -> Place:
        """The same place, named by the first vertex at or below it. So equal points have equal names."""
        return Place(next(k for k in self.paths[place.vertex] if self.depths[k] >= place.depth), place.depth)

    def _fork(self, first: Place, second: Place) -> Any:
        """The depth at which the paths from the root to two places part."""
        return min(self._forks[first.vertex][second.vertex], first.depth, second.depth)

    def distance(self, first: Place, second: Place) -> Any:
        return first.depth + second.depth - self._fork(first, second) * 2

    def toward(self, start: Place, end: Place, length: Any) -> Place:
        """The place so far along the path from `start` to `end`, which climbs to their fork and then descends."""
        rest = length - (start.depth - self._fork(start, end))
        if rest <= 0:
            return Place(start.vertex, start.depth - length)
        return Place(end.vertex, start.depth - length + rest * 2)

    def middle(self, *places: Place) -> Place:
        """The median of an odd number of places: the deepest point that has most of them at or below it."""
        reached = (sorted(self._fork(place, other) for other in places)[len(places) // 2] for place in places)
        return max(map(Place, (place.vertex for place in places), reached), key=itemgetter(1))

    def stance(self, bliss: Place, outcome: Place, lam: fmpq) -> Place:
        return self.toward(outcome, bliss, self.distance(outcome, bliss) * (1 - lam))

    def step(self, outcome: Place, people: Sequence[Place], lam: fmpq) -> Place:
        return self.middle(outcome, *(self.stance(bliss, outcome, lam) for bliss in people))

    def social_cost(self, place: Place) -> Any:
        return sum(self.distance(place, bliss) * mass for bliss, mass in self.people)

    @cached_property
    def diameter(self) -> Any:
        return max(self.distance(*pair) for pair in product(self.vertices, repeat=2))

    @cached_property
    def median(self) -> Place:
        """The midpoint of the points of least social cost, which form a path between two vertices."""
        costs = {vertex: self.social_cost(vertex) for vertex in self.vertices}
        best = [vertex for vertex, cost in costs.items() if cost == min(costs.values())]
        start, end = max(product(best, repeat=2), key=lambda pair: self.distance(*pair))
        return self.toward(start, end, self.distance(start, end) / 2)

    @cached_property
    def variance(self) -> fmpq:
        """The least over x of E dist(x, U)^2."""
        centre = self._balance(lambda beyond: beyond)
        return sum((self.distance(centre, bliss) ** 2 * mass for bliss, mass in self.people), fmpq(0))

    def landmark(self, name: str, rule: Rule) -> Place:
        """The median, or theta: the point from which the outcome drifts in no direction."""
        return self.median if name == "median" else self._balance(rule.passing)

    def _balance(self, passing: Callable[[fmpq], fmpq]) -> Place:
        """The point at which no side pulls more than the rest. A side pulls by the integral over it of B(q).

        Down an edge, the net pull falls at the rate B(q) + B(1 - q), for the mass q below. So it is positive just on
        the path from the root to that point.
        """
        deepest = ROOT
        for edge in self.edges:
            top, bottom = self.ends(edge)
            net, rate = fmpq(0), fmpq(0)
            for sign, side in zip((1, -1), self._sides(edge), strict=True):
                beyond = fmpq(0)
                for gap, mass in sorted(((self.distance(Place(edge, top), u), mass) for u, mass in side), reverse=True):
                    net += sign * gap * (passing(beyond + mass) - passing(beyond))
                    beyond += mass
                rate += passing(beyond)
            if net > 0:
                deepest = Place(edge, min(bottom, top + net / rate))
        return deepest

    def _sides(self, edge: int) -> tuple[list[tuple[Place, fmpq]], ...]:
        """The people below an edge, and the others."""
        below = [person for person in self.people if edge in self.paths[person[0].vertex]]
        return below, [person for person in self.people if person not in below]

    def foot(self, edge: int) -> Place | None:
        """The point at which the way from an edge joins the paths between the people, unless the edge is on one."""
        if all(self._sides(edge)):
            return None
        end, first = self.vertices[edge], self.people[0][0]
        return min((self.middle(end, first, bliss) for bliss, _ in self.people), key=partial(self.distance, end))

    def unanchored_law(self, rule: Rule) -> list[tuple[Place, fmpq]]:
        """The law of O at strength 0. It lies on the vertices, and the flows across each edge balance."""
        chances = [fmpq(1)] + [fmpq(0)] * len(self.edges)
        for edge in self.edges:
            down, up = (rule.passing(sum((mass for _, mass in side), fmpq(0))) for side in self._sides(edge))
            chances[edge] += down / (down + up)
            chances[self.parent(edge)] -= down / (down + up)
        return [(vertex, chance) for vertex, chance in zip(self.vertices, chances, strict=True) if chance]


geometry_of = lru_cache(maxsize=16)(Geometry)
