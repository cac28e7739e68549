"""The unit cube of a domain of trees: the lengths and masses of one shape of tree, and then the free variables."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from flint import fmpq

from anchorproofs.chains.geometry import geometry_of
from anchorproofs.chains.trees import TREE_LANDMARKS, Tree
from anchorproofs.estimates.float_model import Unmodelled
from anchorproofs.estimates.floats import Indices
from anchorproofs.estimates.tree_model import Forest, TreeBatch
from anchorproofs.evaluation.case import Case
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import Real
from anchorproofs.search.cases.parameters import fitted_with_population
from anchorproofs.search.cases.scales import LENGTH, decimal, scale_of, value_range
from anchorproofs.search.cases.trees import address_along, edge_count, grown
from anchorproofs.search.worst.layouts import Cube, PopulationLayout, eased
from anchorproofs.verdicts.domain import Domain

# The share of a point's coordinate that goes to each landmark, and of a fork's that leaves it empty.
_AT_A_LANDMARK, _EMPTY = 0.1, 0.3
# One edge, a tripod, a path of three, a star of four leaves and an H, each with its share of the search.
_SHAPES = {(0,): 1, (0, 1, 1): 3, (0, 1): 1, (0, 1, 1, 1): 1.5, (0, 1, 1, 3, 3): 1.5}


@dataclass(frozen=True)
class TreeLayout(PopulationLayout):
    """One shape of tree, in which vertex k + 1 hangs from `parents[k]`. Vertex 0 is a leaf."""

    parents: tuple[int, ...] = ()

    @property
    def dimension(self) -> int:
        return 2 * len(self.parents)

    def lengths_and_masses(self, coordinates: Iterator[Floats]) -> tuple[Floats, Floats]:
        """It reads the longest length, and then the lengths and the masses as multiples of the first."""
        # Most statements only scale with the tree, so the longest edge is 1 on most of its coordinate.
        unit = LENGTH.at(np.interp(next(coordinates), [0, 0.2, 0.8, 1], [0, 0.5, 0.5, 1]))
        lengths = np.array([np.ones_like(unit), *map(LENGTH.at, islice(coordinates, len(self.parents) - 1))])
        spreads = np.array(list(islice(coordinates, len(self.parents))))
        masses = self.weights(iter(spreads), self.count, len(unit))
        # The top of a coordinate gives the lightest masses.
        is_a_fork = np.bincount(self.parents, minlength=self.count)[1:, None] > 1
        masses[1:] *= ~(is_a_fork & (spreads > 1 - _EMPTY))
        return unit * (lengths / lengths.max(axis=0)), masses / masses.sum(axis=0)


class TreeCube(Cube):
    """The cases of a domain of trees that have one shape. A point's coordinate runs over landmarks and edges."""

    layout: TreeLayout

    def __init__(self, domain: Domain, layout: TreeLayout, rounds: float) -> None:
        self.domain, self.layout, self.rounds = domain, layout, rounds
        numbers = [name for name in domain.free if name not in domain.points]
        self._ranges = {name: value_range(domain, name) for name in numbers}
        self._scales = {name: scale_of(domain, name) for name in numbers}
        ones = [fmpq(1)] * layout.count
        self._shape = grown(layout.parents, ones, ones) if layout.count else domain.source

    def batch(self, points: Floats) -> TreeBatch:
        fixed, coordinates, columns = self.domain.fixed, iter(points), np.arange(points.shape[1])
        if not isinstance(self._shape, Tree):
            raise Unmodelled("a tree with variables")
        batch = TreeBatch.of_a_tree(self._shape, fixed.numbers, fixed.points).chosen(0 * columns)
        forest, shape = batch.forest, geometry_of(self._shape)
        if self.layout.count:
            lengths, masses = self.layout.lengths_and_masses(coordinates)
            depths = [sum((lengths[k - 1] for k in path[1:]), 0 * lengths[0]) for path in shape.paths]
            forest = Forest(shape, np.array(depths), masses)
        numbers = {**batch.numbers, **{name: forest.landmark(at) for name, at in fixed.landmarks.items()}}
        ends = np.array([[shape.names.index(name) for name in edge[:2]] for edge in self._shape.edges])
        for name, s in zip(self.domain.free, coordinates, strict=True):
            if name in self._scales:
                numbers[name] = self.on_its_scale(name, s)
            else:
                edge, share = self._edge_and_share(s)
                start, end = forest.vertices[ends[edge].T, columns]
                numbers[name] = forest.part_way(start, end, share)
                for k, at in enumerate(TREE_LANDMARKS):
                    if (is_there := s // _AT_A_LANDMARK == k).any():
                        numbers[name] = np.where(is_there, forest.landmark(at), numbers[name])
        return replace(batch, numbers=numbers, forest=forest)

    def case(self, point: Floats) -> Case | None:
        coordinates, population, numbers, landmarks = iter(point[:, None]), None, {}, {}
        if self.layout.count:
            drawn = self.layout.lengths_and_masses(coordinates)
            population = grown(self.layout.parents, *([decimal(x, 8).low for x in one[:, 0]] for one in drawn))
        for name, s in zip(self.domain.free, coordinates, strict=True):
            if name in self._scales:
                numbers[name] = decimal(self.on_its_scale(name, s)[0])
            elif (k := int(s[0] // _AT_A_LANDMARK)) < len(TREE_LANDMARKS):
                landmarks[name] = TREE_LANDMARKS[k]
            else:
                edge, share = self._edge_and_share(s)
                numbers[name] = Real.of(address_along(2 * int(edge[0]), decimal(share[0], 8).low))
        return fitted_with_population(self.domain, Case(population, numbers, landmarks=landmarks))

    def _edge_and_share(self, coordinate: Floats) -> tuple[Indices, Floats]:
        scaled = np.interp(coordinate, [_AT_A_LANDMARK * len(TREE_LANDMARKS), 1], [0, edge_count(self._shape) - 1e-9])
        return scaled.astype(np.intp), eased(scaled % 1, 0.15)


def tree_cubes(domain: Domain, rounds: float) -> list[Cube]:
    shapes = _SHAPES.items() if domain.family else [((), 1)]
    layouts = [TreeLayout("tree", len(shape) + bool(shape), share, 0.003, parents=shape) for shape, share in shapes]
    return [TreeCube(domain, layout, rounds) for layout in layouts]
