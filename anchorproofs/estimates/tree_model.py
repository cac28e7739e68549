"""The float model on trees: a statement in many cases at once, whose trees have one shape.

As in chains/geometry.py, a point is at some depth on the path from the root to a vertex. Here it is the complex number
vertex + depth·i, so that it passes through the float model as any other value does.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from anchorproofs.chains.geometry import Geometry, geometry_of
from anchorproofs.chains.trees import Point, Tree
from anchorproofs.estimates.float_model import Batch, FloatModel, Unmodelled
from anchorproofs.estimates.floats import Indices
from anchorproofs.language.core.builtins import arguments, builtin_name
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.tree import Call, Name, Node, OnTree
from anchorproofs.numbers.meter import METER
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import Real

Places = Any
_MOST_MOVES = 1_000_000
# The built-ins, besides the operations on values, that mean on a tree what the float model of the line computes.
_AS_ON_THE_LINE = (None, "pi", "E", "P", "Var", "sum", "U", "V", "O", "X")


@dataclass(frozen=True)
class Forest:
    """Trees of one `shape`. The `depths` and the `masses` have a row for each vertex, and a column for each tree."""

    shape: Geometry
    depths: Floats
    masses: Floats

    @cached_property
    def vertices(self) -> Places:
        return np.arange(len(self.depths))[:, None] + 1j * self.depths

    @cached_property
    def _forks(self) -> Floats:
        paths = self.shape.paths
        return self.depths.take([[max({*first} & {*second}) for second in paths] for first in paths], axis=0)

    def fork(self, first: Places, second: Places) -> Places:
        """The point at which the paths from the root to two points part."""
        depth = self._forks[first.real.astype(int), second.real.astype(int), np.arange(self.depths.shape[1])]
        METER.add(0.015 + depth.size * 4e-5)
        return first.real + 1j * np.minimum(depth, np.minimum(first.imag, second.imag))

    def distance(self, first: Places, second: Places) -> Floats:
        return np.asarray((first + second - 2 * self.fork(first, second)).imag)

    def part_way(self, start: Places, end: Places, share: Floats) -> Places:
        fork = self.fork(start, end).imag
        length = share * (start.imag + end.imag - 2 * fork)
        rest = length - (start.imag - fork)
        return np.where(rest <= 0, start - 1j * length, end.real + 1j * (fork + rest))

    def middle(self, first: Places, second: Places, third: Places) -> Places:
        """The median of three points is the deepest of their forks."""
        deepest = self.fork(first, second)
        for fork in (self.fork(second, third), self.fork(third, first)):
            deepest = np.where(fork.imag > deepest.imag, fork, deepest)
        return deepest

    def step(self, outcome: Places, u: Places, v: Places, lam: Floats) -> Places:
        return self.middle(outcome, *(self.part_way(outcome, bliss, 1 - lam) for bliss in (u, v)))

    def mean_distance(self, place: Places, power: int = 1) -> Floats:
        return np.asarray((self.distance(place[..., None, :], self.vertices) ** power * self.masses).sum(axis=-2))

    @cached_property
    def pairs(self) -> tuple[Places, Places, Floats]:
        """The two people of a round, in either order, and their chance."""
        (inhabited,) = np.nonzero(self.masses.any(axis=1))
        u, v = (inhabited[seat] for seat in np.triu_indices(len(inhabited)))
        return self.vertices[u], self.vertices[v], self.masses[u] * self.masses[v] * np.where(u == v, 1, 2)[:, None]

    @cached_property
    def tops(self) -> Floats:
        """The depth of the top of each edge. Edge k ends at vertex k + 1."""
        return self.depths[[self.shape.parent(edge) for edge in self.shape.edges]]

    def along(self, share: Floats) -> Places:
        """The point at this share of each edge. The last two axes run over the edges and the trees."""
        return self.vertices[1:].real + 1j * (self.tops + share * (self.depths[1:] - self.tops))

    def minimiser(self, function: Callable[[Places], Floats]) -> Places:
        """Where a function is least that is a convex quadratic on each edge."""
        top, middle, bottom = function(self.along(np.array([0, 0.5, 1])[:, None, None]))
        slope, bend = 4 * middle - 3 * top - bottom, 4 * (top + bottom - 2 * middle)
        best = self.along(np.clip(-slope / np.maximum(bend, 1e-300), 0, 1))
        return np.take_along_axis(best, function(best).argmin(axis=0)[None], 0)[0]

    def landmark(self, name: str) -> Places:
        return self.minimiser(self._potential if name == "theta" else self.mean_distance)

    def _potential(self, place: Places) -> Floats:
        """E[t l - t^2/2], where t is the distance to the path between two people, and l to the nearer of them."""
        u, v, chances = self.pairs
        to_u, to_v = (self.distance(place[..., None, :], bliss) for bliss in (u, v))
        to_the_path = (to_u + to_v - self.distance(u, v)) / 2
        return np.asarray((to_the_path * (np.minimum(to_u, to_v) - to_the_path / 2) * chances).sum(axis=-2))

    def nodes(self, cells: int) -> Places:
        """The root, and then the middle and the lower end of each of the equal cells of each edge."""
        inner = self.along(np.arange(1, 2 * cells + 1)[:, None, None] / (2 * cells)).swapaxes(0, 1)
        return np.concatenate([self.vertices[:1], *inner])

    def on_nodes(self, places: Places, chances: Floats, cells: int) -> Floats:
        """Laws as weights on the nodes, which give every quadratic on a cell its mean. Some weights are negative.

        The axes of `places` are the laws, their points and the trees. Those of the result are trees, laws and nodes.
        """
        laws, _, trees = places.shape
        columns, size = np.arange(trees), 1 + 2 * cells * len(self.tops)
        parents = np.array([0, *map(self.shape.parent, self.shape.edges)])
        vertex = np.maximum(places.real.astype(int), 1)
        for _ in range(max(map(len, self.shape.paths)) - 2):
            vertex = np.where(
                (places.imag < self.tops[vertex - 1, columns]) & (parents[vertex] > 0), parents[vertex], vertex
            )
        top = self.tops[vertex - 1, columns]
        scaled = np.nan_to_num(cells * (places.imag - top) / (self.depths[vertex, columns] - top)).clip(0, cells)
        cell = np.minimum(scaled.astype(int), cells - 1)
        s, middle = scaled - cell, 2 * (cells * (vertex - 1) + cell) + 1
        upper = np.where(cell > 0, middle - 1, 2 * cells * parents[vertex])
        nodes = np.array([upper, middle, middle + 1]) + size * (np.arange(laws)[:, None, None] + laws * columns)
        weights = np.array([(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)]) * chances
        METER.add(0.15 + places.size * 1e-4 + trees * laws * size**2 * 1e-7)
        sums = np.bincount(nodes.ravel(), weights.ravel(), trees * laws * size)
        return np.asarray(sums, dtype=float).reshape(trees, laws, size)


@dataclass(frozen=True)
class TreeBatch(Batch):
    """Many cases on trees. The points are among the `numbers`."""

    forest: Forest = field(kw_only=True)

    @staticmethod
    def of_a_tree(tree: Tree, numbers: Mapping[str, Real], points: Mapping[str, Point]) -> "TreeBatch":
        shape, masses = geometry_of(tree), dict(tree.masses)
        columns = np.array(
            [[float(d), float(masses.get(v, 0))] for v, d in zip(shape.names, shape.depths, strict=True)]
        )
        values = {name: np.full(1, float(value)) for name, value in numbers.items()}
        places = {name: shape.place(point) for name, point in points.items()}
        values |= {name: np.full(1, vertex + 1j * float(depth)) for name, (vertex, depth) in places.items()}
        return TreeBatch(1, None, values, {}, forest=Forest(shape, columns[:, :1], columns[:, 1:]))

    def chosen(self, columns: Indices) -> "TreeBatch":
        forest = replace(self.forest, depths=self.forest.depths[:, columns], masses=self.forest.masses[:, columns])
        return TreeBatch(len(columns), None, super().chosen(columns).numbers, {}, forest=forest)


class TreeModel(FloatModel):
    """The float model of a `TreeBatch`, for two people. A chain has 0.8 `fineness` nodes on each edge."""

    @cached_property
    def forest(self) -> Forest:
        if self.rule.people > 2 or not isinstance(self.batch, TreeBatch):
            raise Unmodelled("more than two people on a tree")
        return self.batch.forest

    @property
    def _cells(self) -> int:
        return round(0.4 * self.fineness)

    def call(self, node: Call, args: list[Floats]) -> Floats:
        match node.op, args if np.iscomplexobj(args[0]) else None:
            case _, None:
                return super().call(node, args)
            case "SC", [place]:
                return self.forest.mean_distance(place)
            case "med", [_, _, _]:
                return np.asarray(self.forest.middle(*args))
            case "stance", [bliss, outcome, lam]:
                return np.asarray(self.forest.part_way(outcome, bliss, 1 - lam))
            case "step", [_, _, _, _]:
                return np.asarray(self.forest.step(*args))
        raise Unmodelled(node.op)

    def leaf(self, node: Node) -> Floats:
        forest = self.forest
        match node.op if isinstance(node, OnTree) else builtin_name(node):
            case "dist":
                return forest.distance(*map(self.fold, node.children))
            case "diameter":
                return np.asarray(forest.distance(forest.vertices[:, None], forest.vertices).max(axis=(0, 1)))
            case "variance":
                return forest.mean_distance(forest.minimiser(partial(forest.mean_distance, power=2)), 2)
            case "theta" | "median" as name:
                return np.asarray(forest.landmark(name))
            case "distortion":
                cost = self._mean(Call("SC", (Call("O", node.children),)))
                return self.divide(cost, forest.mean_distance(forest.vertices).min(axis=0))
            case name if name not in _AS_ON_THE_LINE:
                raise Unmodelled(name)
        return super().leaf(node)

    def _source(self, node: Node) -> Floats:
        forest, sources = self.forest, self._sources
        if builtin_name(node) in ("U", "V"):
            return sources.on_a_new_axis(forest.vertices, forest.masses)
        *run, strength = (operand for _, operand in arguments(node))
        lam = self._per_case(self.fold(strength))
        if run and constant_value(run[0]) == 1:
            # All the runs of a bracket meet one pair.
            u, v, chances = forest.pairs
            numbers = np.arange(len(u))[:, None] + np.zeros(self.batch.size)
            pair = sources.once(Name("the pair"), partial(sources.on_a_new_axis, numbers, chances))
            met = pair.astype(int), np.arange(self.batch.size)
            return np.asarray(forest.step(self.fold(run[1]), u[met], v[met], lam))
        if sources.shares_participants:
            raise Unmodelled("the joint law of two runs")
        nodes = forest.nodes(self._cells)
        if nodes.size * len(forest.pairs[0]) > _MOST_MOVES:
            raise Unmodelled("a large tree")
        moves = forest.on_nodes(forest.step(nodes[:, None], *forest.pairs[:2], lam), forest.pairs[2], self._cells)
        return sources.on_a_new_axis(nodes, (self._after(moves, *run) if run else _stationary(moves, lam)).T)

    def _after(self, moves: Floats, time: Node, start: Node) -> Floats:
        """The law on the nodes so many rounds after the start, by repeated squaring."""
        places, chances = self._law(start)
        self._per_case(places[0])
        law = self.forest.on_nodes(places[None], chances, self._cells)
        rounds = np.nan_to_num(self._per_case(self.fold(time))).clip(0, 2**20).astype(int)
        while rounds.any():
            METER.add(0.03 + moves.size * len(moves[0]) * 1e-7)
            law, moves, rounds = np.where(rounds[:, None, None] % 2, law @ moves, law), moves @ moves, rounds // 2
        return law[:, 0]


def model_of(batch: Batch, fineness: int = 10, **options: Any) -> FloatModel:
    """The float model that reads this batch."""
    return (TreeModel if isinstance(batch, TreeBatch) else FloatModel)(batch, fineness, **options)


def _stationary(moves: Floats, lam: Floats) -> Floats:
    size = moves.shape[-1]
    balance = (np.eye(size) - moves.swapaxes(1, 2)) / (1 - lam)[:, None, None] + 1
    try:
        return np.asarray(np.linalg.solve(balance, np.ones((len(moves), size, 1)))[..., 0])
    except np.linalg.LinAlgError:
        return np.full(moves.shape[:2], np.nan)
