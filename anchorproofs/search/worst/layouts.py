"""The domain as a cube for the global search: a point of the cube is a case, with a population of one layout.

Extremes sit on coincidences more often than not, so each has a share of the cube to itself: an atom at 0 or 1, a
strength at an end of its range, and a point on an atom, at a landmark or on another point.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np
from flint import fmpq

from anchorproofs.chains import populations
from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.errors import InputError
from anchorproofs.estimates.anchored_blocks import AnchoredBlocks
from anchorproofs.estimates.blocks import Blocks
from anchorproofs.estimates.float_model import Batch
from anchorproofs.evaluation.case import Case, out_of_range
from anchorproofs.language.core.builtins import STRENGTH, arguments, builtin_name
from anchorproofs.language.core.limits import ROUNDS, constant_value
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.variables import GROUPED, LAWS, POINTS, SHAPED, STRENGTHS, SYMMETRIC, WITH_ATOMS
from anchorproofs.language.core.walks import walk
from anchorproofs.numbers.ranges import Floats
from anchorproofs.search.cases.densities import limits_the_density, member_near, moved_into
from anchorproofs.search.cases.equalities import placed
from anchorproofs.search.cases.parameters import Kind, decimal
from anchorproofs.search.cases.placement import reach
from anchorproofs.search.cases.regrouping import pace
from anchorproofs.search.cases.scales import scale_of
from anchorproofs.search.cases.strength_limits import least_strength
from anchorproofs.search.cases.symmetry import symmetrised
from anchorproofs.verdicts.domain import Domain

# The width of the block that stands for an atom, in a family that has none.
_NARROW = fmpq(1, 10**6)
# The least distance between two numbers that are tried close together. Below it, floats see only their own error.
CLOSEST = fmpq(1, 2000)


@dataclass(frozen=True)
class PopulationLayout:
    """So many atoms, blocks with gaps between them, or bins with none. `share` is its part of the search.

    Weights are on a log scale, from `lightest` times the first to as many times more. Very light atoms make many bounds
    nearly tight, which draws a search away from all else. So some layouts have none.

    There are so many `groups`, each with a strength and with all of the pieces. Or each piece `has_own_strength`.
    """

    form: Literal["atoms", "blocks", "bins"]
    count: int
    share: float
    lightest: float = 1e-4
    groups: int = 0
    has_own_strength: bool = False

    @property
    def dimension(self) -> int:
        """The ends, the weights but one, and then the least strength with what places the others."""
        strengths = self.count + 1 if self.has_own_strength else max(2 * self.groups - 1, 0)
        return max(self.ends + self.count - 1, 0) + strengths

    @property
    def ends(self) -> int:
        return {"atoms": self.count, "blocks": 2 * self.count, "bins": self.count + 1}[self.form]


def layouts(family: str | None) -> list[PopulationLayout]:
    """A symmetric population is laid out on [0, 1/2] and mirrored. With no family there is nothing to lay out."""
    if family is None:
        return [PopulationLayout("atoms", 0, 1)]
    if family in GROUPED:
        return _grouped_layouts(family)
    if family in SHAPED:
        counts = (2, 3, 4, 6) if family == "unimodal" else (1,)
        return [PopulationLayout("bins", count, 1, 0.01) for count in counts]
    atoms = [(2, 1, 1e-4), (3, 2, 0.05), (3, 2, 1e-4), (4, 2, 0.05), (4, 1, 1e-4), (6, 1, 0.05)]
    if family in SYMMETRIC:
        atoms = [(2, 2, 1e-4), (3, 2, 0.05), (3, 2, 1e-4), (4, 1, 0.05)]
    found = [PopulationLayout("atoms", *row) for row in atoms]
    weight = (0.5 if family in WITH_ATOMS else 1) * (family != "discrete")
    return found + [PopulationLayout("blocks", 2, weight), PopulationLayout("bins", 3, weight, 0.01)] * bool(weight)


def _grouped_layouts(family: str) -> list[PopulationLayout]:
    """An independent population is a mixed one too, and has many people for few numbers."""
    alike, own = partial(PopulationLayout, groups=2), partial(PopulationLayout, has_own_strength=True)
    if family == "mixed":
        people = [(2, 1.5, 1e-4), (2, 0.5, 0.05), (3, 2, 0.05), (3, 2, 1e-4), (4, 2, 0.05)]
        return [*(own("atoms", *row) for row in people), alike("atoms", 3, 1, 0.02), own("blocks", 2, 0.5, 0.05)]
    atoms = [(2, 1, 1e-4), (3, 3, 0.02), (3, 2, 1e-4), (4, 1.5, 0.05)]
    return [*(alike("atoms", *row) for row in atoms), alike("atoms", 3, 1, 0.02, groups=3), alike("bins", 3, 0.5, 0.01)]


def rounds_to_mix(domain: Domain, tree: Node | None) -> int:
    """Rounds enough for the chain to mix well, even if the statement or the domain holds a strength near 1."""
    strengths = [reach(domain, name)[0] for name in domain.free if name in STRENGTHS]
    strengths += [float(value) for name, value in domain.fixed.numbers.items() if name in STRENGTHS]
    places = (pair for node in (walk(tree) if tree else ()) if builtin_name(node) for pair in arguments(node))
    strengths += [float(constant_value(node) or 0) for place, node in places if place is STRENGTH]
    if isinstance(domain.source, Grouped):
        strengths.append(1 - pace(domain.source))
    if domain.family in GROUPED:
        strengths.append(least_strength(domain))
    return round(min(max(64, 16 / max(1 - max(strengths, default=0), 1e-9)), ROUNDS))


class Cube:
    """A count ranges over so many `rounds`. Of two `neighbours`, one is placed by its distance from the other."""

    def __init__(
        self, domain: Domain, layout: PopulationLayout, rounds: float = 64, neighbours: Sequence[tuple[str, str]] = ()
    ) -> None:
        self.domain, self.layout, self.rounds = domain, layout, rounds
        self._beside = {second: first for first, second in neighbours}
        self.reaches = {name: reach(domain, name) for name in domain.free if name not in LAWS}
        self._scales = {name: scale_of(domain, name) for name in domain.own}
        # One of the user's own variables is a point if it stays in [0, 1] and does not shape the population.
        inside = [name for name, scale in self._scales.items() if scale.low >= 0 and scale.high <= 1]
        self._points = (*POINTS, *inside * (not domain.form))
        source = domain.source
        self._given = Blocks.near(source) if isinstance(source, Population) and domain.has_population else None
        self._given_own = AnchoredBlocks.near(source) if isinstance(source, Grouped) and self._given else None
        self._least_strength = least_strength(domain) if domain.family in GROUPED else 0
        self._laws = {name: Blocks.near(law) for name, law in domain.fixed.laws.items()}
        self.dimension = layout.dimension + sum(3 if name in LAWS else 1 for name in domain.free)

    def batch(self, points: Floats) -> Batch:
        """The cases at these points, one to a column."""
        return self._decoded(points)[0]

    def case(self, point: Floats) -> Case | None:
        """The case at one point, in short decimals, if the assumptions can be met near it."""
        batch, half = self._decoded(point[:, None])
        free, known = self.domain.free, _landmarks(batch.population, batch.own)
        numbers = {name: value for name, value in batch.numbers.items() if name in free}
        landmarks = {
            name: at for at in known for name in numbers if name in self._points and numbers[name] == known[at]
        }
        try:
            population = self._population(half, batch.own) if half else None
            case = Case(
                symmetrised(population) if population and self.domain.family in SYMMETRIC else population,
                {name: decimal(value[0]) for name, value in numbers.items()},
                {name: _atoms(law) for name, law in batch.laws.items() if name in free},
                landmarks,
            )
        except (InputError, ValueError):
            return None
        if any(out_of_range(name, value) for name, value in case.numbers.items()):
            return None
        return placed(self.domain, case, nearest=True)

    def with_another_atom(self, point: Floats, random: np.random.Generator) -> tuple["Cube", Floats]:
        """A cube with one more atom, and rows of points in it: each is near this one, with the new atom anywhere."""
        grown, count, members = copy(self), self.layout.count, []
        grown.layout = replace(self.layout, count=count + 1)
        grown.dimension = self.dimension + grown.layout.dimension - self.layout.dimension
        for _ in range(10 + 2 * grown.dimension):
            near, place = point + 0.03 * random.standard_normal(len(point)), random.random()
            rank = int(np.sum(near[2:count] < place))
            places, values = [count, count + rank], [place, 0.5 + random.random() / 2]
            if self.layout.has_own_strength:
                places, values = [*places, 2 * count + 1 + rank], [*values, random.random()]
            members.append(np.insert(near, places, values))
        return grown, np.clip(members, 0, 1)

    def _decoded(self, points: Floats) -> tuple[Batch, Blocks | None]:
        """The batch, and the blocks that were laid out, before any mirroring."""
        coordinates, size, fixed = iter(points), points.shape[1], self.domain.fixed
        laid = self._laid_out(coordinates) if self.layout.count else None
        population = self._given.repeated(size) if self._given else laid
        if laid and self.domain.family in SYMMETRIC:
            halves = ((laid.low, 1 - laid.high), (laid.high, 1 - laid.low), (laid.mass / 2, laid.mass / 2))
            population = Blocks(*(np.concatenate([left, right[::-1]]) for left, right in halves))
        if laid and self.domain.family and limits_the_density(self.domain.family):
            population = moved_into(self.domain.family, laid)
        own = self._given_own.repeated(size) if self._given_own else None
        if laid and self.domain.family in GROUPED:
            own = self._with_strengths(laid, coordinates)
        laws = {name: law.repeated(size) for name, law in self._laws.items()}
        numbers = {name: np.full(size, float(value)) for name, value in fixed.numbers.items()}
        marks = [np.zeros(size), np.ones(size), *(numbers[name] for name in POINTS if name in numbers)]
        if population and {*self._points, *LAWS, *fixed.landmarks} & {*self.domain.variables}:
            known = _landmarks(population, own)
            numbers |= {name: known[landmark] for name, landmark in fixed.landmarks.items()}
            marks += [*known.values(), *population.ends[: 12 * (len(population.ends) <= 12)]]
        for name in self.domain.free:
            if name in LAWS:
                places = np.sort([_among(marks, next(coordinates)) for _ in range(2)], axis=0)
                share = _eased(next(coordinates), 0.2)
                laws[name] = Blocks(places, places, np.array([share, 1 - share]))
            elif name in self._beside and self._beside[name] in numbers:
                numbers[name] = self._close_to(numbers[self._beside[name]], name, next(coordinates))
            elif name in self._points:
                numbers[name] = _among([np.clip(mark, *self.reaches[name]) for mark in marks], next(coordinates))
                marks.append(numbers[name])
            else:
                numbers[name] = self._number(name, next(coordinates))
        return Batch(size, population, numbers, laws, own), laid

    def _number(self, name: str, coordinate: Floats) -> Floats:
        low, high = self.reaches[name]
        share = _stretched(coordinate, 0.05)
        if name in self._scales:
            return np.asarray(self._scales[name].at(share))
        if name in self.domain.counts:
            return np.minimum(np.ceil(low) + np.round((max(self.rounds, low) + 1) ** share - 1), np.floor(high))
        forth = Kind.of(name, self.domain).value[0]
        value: Floats = np.asarray(forth(share))
        # The scale stops short of 1, which no strength may reach. An end that an assumption sets is reached.
        return low + (high - low) * value / (1 if high == 1 else forth(1.0))

    def _close_to(self, other: Floats, name: str, coordinate: Floats) -> Floats:
        """On either side of the other number, at a distance that is on a log scale."""
        (low, high), side = self.reaches[name], 2 * coordinate - 1
        distance = (1.001 * float(CLOSEST)) ** (1 - np.abs(side))
        return np.clip(other + np.sign(side) * distance, low, 0.999 if name in STRENGTHS and high == 1 else high)

    def _laid_out(self, coordinates: Iterator[Floats]) -> Blocks:
        layout, top = self.layout, 0.5 if self.domain.family in SYMMETRIC else 1
        # Most quantities only scale with the support, so for most of the cube it is as wide as it can be.
        low = top * np.maximum(next(coordinates) - 0.7, 0) / 0.3001
        high = top - (top - low) * np.maximum(next(coordinates) - 0.7, 0) / 0.3001
        inner = np.sort([low + (high - low) * _eased(next(coordinates), 0) for _ in range(layout.ends - 2)], axis=0)
        ends = np.array([low, *inner, high])
        weights = self._weights([next(coordinates) for _ in range(layout.count - 1)], len(low))
        sides = {"atoms": (ends, ends), "blocks": (ends[::2], ends[1::2]), "bins": (ends[:-1], ends[1:])}[layout.form]
        return Blocks(*sides, weights)

    def _weights(self, coordinates: Sequence[Floats], size: int) -> Floats:
        spreads = [2 * coordinate - 1 for coordinate in coordinates]
        weights = np.array([np.ones(size), *(self.layout.lightest ** (0.3 * s + 0.7 * s**3) for s in spreads)])
        return np.asarray(weights / weights.sum(axis=0))

    def _with_strengths(self, bliss: Blocks, coordinates: Iterator[Floats]) -> AnchoredBlocks:
        """The least strength has a coordinate of its own, and each 1 - lam is a share of the greatest.

        The shares go down to the square of the lightest weight, which is the chance that two such people meet.
        """
        layout = self.layout
        greatest = (1 - self._least_strength) * (
            1 - Kind.STRENGTH.value[0](np.maximum(next(coordinates) - 0.2, 0) / 0.8)
        )
        size, count = len(greatest), layout.count if layout.has_own_strength else layout.groups - 1
        places = [np.maximum(next(coordinates) - 0.1, 0) / 0.9 for _ in range(count)]
        shares = np.array([layout.lightest ** (0.5 * s + 1.5 * s**3) for s in places])
        if layout.has_own_strength:
            return AnchoredBlocks(bliss, bliss, greatest * (shares / shares.max(axis=0)))
        weights = self._weights([next(coordinates) for _ in range(count)], size)
        return AnchoredBlocks.independent(bliss, greatest * np.array([np.ones(size), *shares]), weights)

    def _population(self, blocks: Blocks, own: AnchoredBlocks | None) -> Population:
        if own is None:
            return self._bliss(blocks)
        if self.layout.has_own_strength:
            laws = [
                self._bliss(Blocks(*row)) for row in np.stack([blocks.low, blocks.high, blocks.mass], 1)[:, :, None]
            ]
        else:
            laws = [self._bliss(blocks)] * self.layout.groups
        weights, pulls = own.people.mass.reshape(len(laws), -1).sum(axis=1), own.pulls.reshape(len(laws), -1)[:, 0]
        people = zip(laws, weights, pulls, strict=True)
        return populations.grouped((law, decimal(weight, 10), 1 - decimal(pull)) for law, weight, pull in people)

    def _bliss(self, blocks: Blocks) -> Population:
        if (family := self.domain.family) and limits_the_density(family):
            return member_near(family, *(part[:, 0].tolist() for part in (blocks.low, blocks.high, blocks.mass)))
        has_atoms = family in WITH_ATOMS
        if blocks.is_discrete and has_atoms:
            return _atoms(blocks)
        parts: list[Population] = []
        for low, high in zip(blocks.low[:, 0], blocks.high[:, 0], strict=True):
            start, end = decimal(low).low, decimal(high).low
            if end - start < _NARROW and not has_atoms:
                start, end = start * (1 - _NARROW), start * (1 - _NARROW) + _NARROW
            parts.append(populations.uniform(start, end) if start < end else populations.atoms([(start, 1)]))
        return populations.mixture(zip(parts, (decimal(mass, 10) for mass in blocks.mass[:, 0]), strict=True))


def _atoms(blocks: Blocks) -> Population:
    pairs = zip(blocks.low[:, 0], blocks.mass[:, 0], strict=True)
    return populations.atoms((decimal(x), decimal(mass, 10)) for x, mass in pairs)


def _landmarks(population: Blocks | None, own: AnchoredBlocks | None) -> dict[str, Floats]:
    if population is None:
        return {}
    return {"theta": (own or population).fixed_point, "median": population.median, "E[U]": population.mean}


def _stretched(coordinate: Floats, flat: float) -> Floats:
    """From 0 to 1, with a share `flat` of the coordinate's range at each."""
    return np.clip((coordinate - flat) / (1 - 2 * flat), 0, 1)


def _eased(coordinate: Floats, flat: float) -> Floats:
    """The same, and slow near both ends, so that close to an end is not rare."""
    s = _stretched(coordinate, flat)
    return s * s * (3 - 2 * s)


def _among(marks: list[Floats], coordinate: Floats) -> Floats:
    """A point on one of the marks or between two. Every gap gets the same share of the coordinate, however short."""
    ordered, scaled = np.sort(marks, axis=0), coordinate * (len(marks) - 1)
    gap, columns = np.minimum(scaled.astype(int), len(marks) - 2), np.arange(len(coordinate))
    left, right, share = ordered[gap, columns], ordered[gap + 1, columns], _eased(scaled - gap, 0.1)
    return np.where(share == 1, right, left + (right - left) * share)
