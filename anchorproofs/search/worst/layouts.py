"""The domain as a unit cube, over which the global search runs.

A layout fixes the form of the population, such as three atoms. A point of the cube is then a case: its first
coordinates give the population, and the rest give the free variables, in order. `Cube.batch` decodes many points at
once for the float model, and `Cube.case` decodes one into an exact case.

Extremes sit on coincidences more often than not, so each has a share of the cube to itself: an atom at 0 or 1, a
strength at an end of its range, and a point on an atom, at a landmark or on another point.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Literal

import numpy as np
from flint import fmpq

from anchorproofs.chains import populations
from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.chains.update import Rule
from anchorproofs.errors import InputError
from anchorproofs.estimates.blocks import AnchoredBlocks, Blocks, fixed_point
from anchorproofs.estimates.float_model import Batch
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import STRENGTH, arguments, builtin_name
from anchorproofs.language.core.limits import ROUNDS, constant_value
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.variables import GROUPED, LAWS, POINTS, SHAPED, STRENGTHS, SYMMETRIC, WITH_ATOMS
from anchorproofs.language.core.walks import walk
from anchorproofs.numbers.ranges import Floats
from anchorproofs.search.cases.densities import limits_the_density, member_near, moved_into_family
from anchorproofs.search.cases.parameters import fitted_with_population
from anchorproofs.search.cases.placement import least_strength
from anchorproofs.search.cases.reshaping import pace, symmetrised
from anchorproofs.search.cases.scales import LAM, decimal, scale_of, value_range
from anchorproofs.search.worst.nearby import with_mass_moved
from anchorproofs.verdicts.domain import Domain

# The width of the block that stands for an atom, in a family that has none.
_NARROW = fmpq(1, 10**6)
# The least distance between two numbers that are tried close together. Below it, floats see only their own error.
CLOSEST = fmpq(1, 2000)
# A point is put on the atoms and the ends of a population only if there are no more than this.
_MOST_ENDS = 12
# Two atoms that are within this share of the support do the work of one.
_COINCIDING = 0.005

# The coordinates that are still to be read. Each is an array, with one entry for each case of a batch.
_Coordinates = Iterator[Floats]


@dataclass(frozen=True)
class PopulationLayout:
    """A population of `count` pieces: atoms, blocks with gaps between them, or bins with none.

    `share` is the layout's part of the search. Weights are on a log scale, from `lightest` times the first to as many
    times more. Very light atoms make many bounds nearly tight, which draws a search away from all else, so some layouts
    have none.

    If people have their own strengths, either so many `groups` each have a strength and all of the pieces, or each
    piece `has_own_strength`.
    """

    form: Literal["atoms", "blocks", "bins", "tree"]
    count: int
    share: float
    lightest: float = 1e-4
    groups: int = 0
    has_own_strength: bool = False

    @property
    def dimension(self) -> int:
        """The number of coordinates that `bliss_points` and `with_strengths` read."""
        if not self.count:
            return 0
        for_strengths = self.count + 1 if self.has_own_strength else max(2 * self.groups - 1, 0)
        return self._ends + self.count - 1 + for_strengths

    @property
    def _ends(self) -> int:
        return {"atoms": self.count, "blocks": 2 * self.count, "bins": self.count + 1}[self.form]

    def bliss_points(self, coordinates: _Coordinates, top: float) -> Blocks:
        """The pieces on [0, top]. It reads the support's two ends, the inner ends, and the weights but the first."""
        # Most quantities only scale with the support, so for most of the cube it is as wide as it can be.
        low = top * np.maximum(next(coordinates) - 0.7, 0) / 0.3001
        high = top - (top - low) * np.maximum(next(coordinates) - 0.7, 0) / 0.3001
        inner = np.sort([low + (high - low) * eased(s, 0) for s in islice(coordinates, self._ends - 2)], axis=0)
        ends = np.array([low, *inner, high])
        sides = {"atoms": (ends, ends), "blocks": (ends[::2], ends[1::2]), "bins": (ends[:-1], ends[1:])}[self.form]
        return Blocks(*sides, self.weights(coordinates, self.count, len(low)))

    def with_strengths(self, bliss: Blocks, coordinates: _Coordinates, least: float) -> AnchoredBlocks:
        """The pieces with strengths from `least` up. It reads lam_min, the other strengths, and any groups' weights.

        Each 1 - lam is a share of 1 - lam_min. The shares go down to the square of the lightest weight, which is the
        chance that two such people meet.
        """
        greatest_pull = (1 - least) * (1 - LAM.at(np.maximum(next(coordinates) - 0.2, 0) / 0.8))
        size, count = len(greatest_pull), self.count if self.has_own_strength else self.groups - 1
        depths = [np.maximum(s - 0.1, 0) / 0.9 for s in islice(coordinates, count)]
        shares = np.array([self.lightest ** (0.5 * s + 1.5 * s**3) for s in depths])
        if self.has_own_strength:
            return AnchoredBlocks(bliss, bliss, greatest_pull * (shares / shares.max(axis=0)))
        weights = self.weights(coordinates, self.groups, size)
        return AnchoredBlocks.independent(bliss, greatest_pull * np.array([np.ones(size), *shares]), weights)

    def weights(self, coordinates: _Coordinates, count: int, size: int) -> Floats:
        spreads = [2 * s - 1 for s in islice(coordinates, count - 1)]
        weights = np.array([np.ones(size), *(self.lightest ** _depth(s) for s in spreads)])
        return np.asarray(weights / weights.sum(axis=0))


def layouts(family: str | None) -> list[PopulationLayout]:
    """The layouts that are searched in a family. With no family there is one, of no pieces."""
    atoms, blocks = partial(PopulationLayout, "atoms"), partial(PopulationLayout, "blocks")
    bins = partial(PopulationLayout, "bins")
    if family is None:
        return [atoms(0, 1)]
    if family in SHAPED:
        return [bins(count, 1, 0.01) for count in ((2, 3, 4, 6) if family == "unimodal" else (1,))]
    # Each row has a count of atoms, its share of the search, and the lightest weight.
    if family == "mixed":
        rows = [(2, 1.5, 1e-4), (2, 0.5, 0.05), (3, 2, 0.05), (3, 2, 1e-4), (4, 2, 0.05)]
        # An independent population is a mixed one too, and has many people for few numbers.
        others = [atoms(3, 1, 0.02, groups=2), blocks(2, 0.5, 0.05, has_own_strength=True)]
        return [atoms(*row, has_own_strength=True) for row in rows] + others
    if family == "independent":
        rows = [(2, 1, 1e-4), (3, 3, 0.02), (3, 2, 1e-4), (4, 1.5, 0.05)]
        others = [atoms(3, 1, 0.02, groups=3), bins(3, 0.5, 0.01, groups=2)]
        return [atoms(*row, groups=2) for row in rows] + others
    if family in SYMMETRIC:
        rows = [(2, 2, 1e-4), (3, 2, 0.05), (3, 2, 1e-4), (4, 1, 0.05)]
    else:
        rows = [(2, 1, 1e-4), (3, 2, 0.05), (3, 2, 1e-4), (4, 2, 0.05), (4, 1, 1e-4), (6, 1, 0.05)]
    share = 0.5 if family in WITH_ATOMS else 1
    others = [] if family == "discrete" else [blocks(2, share), bins(3, share, 0.01)]
    return [atoms(*row) for row in rows] + others


def rounds_to_mix(domain: Domain, tree: Node | None) -> int:
    """Rounds enough for the chain to mix well, even if the statement or the domain holds a strength near 1."""
    strengths = [value_range(domain, name)[0] for name in domain.free if name in STRENGTHS]
    strengths += [float(value) for name, value in domain.fixed.numbers.items() if name in STRENGTHS]
    for call in filter(builtin_name, walk(tree) if tree else ()):
        strengths += [float(constant_value(node) or 0) for role, node in arguments(call) if role is STRENGTH]
    if isinstance(domain.source, Grouped):
        strengths.append(1 - pace(domain.source))
    if domain.family in GROUPED:
        strengths.append(least_strength(domain))
    return round(min(max(64, 16 / max(1 - max(strengths, default=0), 1e-9)), ROUNDS))


class Cube:
    """The cases of a domain whose populations have one layout.

    A count ranges over so many `rounds`. Of two `neighbours`, the second is placed by its distance from the first.
    """

    def __init__(
        self, domain: Domain, layout: PopulationLayout, rounds: float = 64, neighbours: Sequence[tuple[str, str]] = ()
    ) -> None:
        self.domain, self.layout, self.rounds = domain, layout, rounds
        self._neighbour_of = {second: first for first, second in neighbours}
        self._ranges = {name: value_range(domain, name) for name in domain.free if name not in LAWS}
        self._scales = {name: scale_of(domain, name) for name in domain.free}
        self._points = list(POINTS)
        if not domain.form:
            # One of the user's own variables is a point if it stays in [0, 1] and does not shape the population.
            self._points += [name for name in domain.own if 0 <= self._ranges[name][0] <= self._ranges[name][1] <= 1]
        self._least_strength = least_strength(domain) if domain.family in GROUPED else 0
        given = domain.source if isinstance(domain.source, Population) and domain.has_population else None
        self._fixed = Batch.of_one(given, domain.fixed.numbers, domain.fixed.laws)

    @property
    def dimension(self) -> int:
        """The layout's coordinates, one for each free number, and three for each free law, which has two atoms."""
        return self.layout.dimension + sum(3 if name in LAWS else 1 for name in self.domain.free)

    def axis_of(self, name: str) -> int:
        """Which coordinate gives this free number."""
        earlier = self.domain.free[: self.domain.free.index(name)]
        return self.layout.dimension + sum(3 if other in LAWS else 1 for other in earlier)

    def batch(self, points: Floats) -> Batch:
        """The cases at these points, one to a column."""
        coordinates, size = iter(points), points.shape[1]
        fixed = self._fixed.chosen(np.zeros(size, dtype=int))
        population, own = self._population(coordinates) if self.domain.family else (fixed.population, fixed.own)
        numbers, laws = dict(fixed.numbers), dict(fixed.laws)

        # The marks are the places that a point may coincide with.
        marks = [np.zeros(size), np.ones(size), *(numbers[name] for name in POINTS if name in numbers)]
        if population and {*self._points, *LAWS, *self.domain.fixed.landmarks} & {*self.domain.variables}:
            landmarks = _landmarks(population, own, self.domain.rule)
            numbers |= {name: landmarks[at] for name, at in self.domain.fixed.landmarks.items()}
            marks += landmarks.values()
            if len(population.ends) <= _MOST_ENDS:
                marks += list(population.ends)

        for name in self.domain.free:
            if name in LAWS and name in self._neighbour_of:
                near = laws.get(self._neighbour_of[name]) or population
                assert near
                places = partial(_among, [*marks, *near.ends[:_MOST_ENDS]])
                laws[name] = with_mass_moved(near, places, coordinates)
            elif name in LAWS:
                laws[name] = _two_atoms(marks, coordinates)
            elif self._neighbour_of.get(name) in numbers:
                numbers[name] = self._close_to(numbers[self._neighbour_of[name]], name, next(coordinates))
            elif name in self._points:
                numbers[name] = _among([np.clip(mark, *self._ranges[name]) for mark in marks], next(coordinates))
                marks.append(numbers[name])
            else:
                numbers[name] = self.on_its_scale(name, next(coordinates))
        return Batch(size, population, numbers, laws, own)

    def case(self, point: Floats) -> Case | None:
        """The case at one point, in short decimals, if the assumptions can be met near it."""
        column = point[:, None]
        batch = self.batch(column)
        numbers = {name: value for name, value in batch.numbers.items() if name in self.domain.free}
        landmarks: dict[str, str] = {}
        if batch.population:
            for at, place in _landmarks(batch.population, batch.own, self.domain.rule).items():
                landmarks |= {name: at for name in numbers if name in self._points and numbers[name] == place}
        try:
            case = Case(
                self._exact_population(self._pieces(iter(column)), batch.own) if self.layout.count else None,
                {name: decimal(value[0]) for name, value in numbers.items()},
                {name: _exact_law(law) for name, law in batch.laws.items() if name in self.domain.free},
                landmarks,
                people=self.domain.rule.people,
            )
        except (InputError, ValueError):
            return None
        return fitted_with_population(self.domain, case)

    def with_close_atoms_merged(self, point: Floats) -> tuple["Cube", Floats]:
        """About the same case in a cube with fewer atoms, if two all but coincide and have no strength of their own."""
        count = self.layout.count
        if count < 3 or self.layout.has_own_strength:
            return self, point
        atoms = self._pieces(iter(point[:, None]))
        gaps, masses = np.diff(atoms.low[:, 0]), atoms.mass[:, 0]
        left = int(gaps.argmin())
        if gaps[left] > _COINCIDING * gaps.sum():
            return self, point
        masses = np.add.reduceat(masses, np.delete(np.arange(count), left + 1))
        # The two outer atoms have the first two coordinates, so it is an inner one that goes.
        inner, spreads = np.delete(np.sort(point[2:count]), max(left - 1, 0)), np.linspace(-1, 1, 1001)
        depths = np.log(masses[1:] / masses[0]) / np.log(self.layout.lightest)
        weights = (1 + np.interp(depths, _depth(spreads), spreads)) / 2
        smaller = copy(self)
        smaller.layout = replace(self.layout, count=count - 1)
        return smaller.with_close_atoms_merged(np.concatenate([point[:2], inner, weights, point[2 * count - 1 :]]))

    def with_another_atom(self, point: Floats, random: np.random.Generator) -> tuple["Cube", Floats]:
        """A cube with one more atom, and rows of points in it: each is near this one, with the new atom anywhere."""
        grown, count, members = copy(self), self.layout.count, []
        grown.layout = replace(self.layout, count=count + 1)
        for _ in range(10 + 2 * grown.dimension):
            near, position = point + 0.03 * random.standard_normal(len(point)), random.random()
            # The inner atoms are sorted, so the new one's weight and strength go in at its rank among them.
            rank = int(np.sum(near[2:count] < position))
            indices, values = [count, count + rank], [position, 0.5 + random.random() / 2]
            if self.layout.has_own_strength:
                indices.append(2 * count + 1 + rank)
                values.append(random.random())
            members.append(np.insert(near, indices, values))
        return grown, np.clip(members, 0, 1)

    # From coordinates to floats

    def _pieces(self, coordinates: _Coordinates) -> Blocks:
        """The layout's pieces. A symmetric population is laid out on [0, 1/2], to be mirrored."""
        return self.layout.bliss_points(coordinates, 0.5 if self.domain.family in SYMMETRIC else 1)

    def _population(self, coordinates: _Coordinates) -> tuple[Blocks, AnchoredBlocks | None]:
        """The law of the bliss points, and the same with people's own strengths if they have any."""
        family = self.domain.family
        assert family
        pieces = self._pieces(coordinates)
        if family in GROUPED:
            return pieces, self.layout.with_strengths(pieces, coordinates, self._least_strength)
        if family in SYMMETRIC:
            return _with_mirror_image(pieces), None
        return moved_into_family(family, pieces) if limits_the_density(family) else pieces, None

    def on_its_scale(self, name: str, coordinate: Floats) -> Floats:
        (low, high), scale = self._ranges[name], self._scales[name]
        share = _flat_at_the_ends(coordinate, 0.05)
        if name in self.domain.own:
            return scale.at(share)
        if name in self.domain.counts:
            return np.minimum(np.ceil(low) + np.round((max(self.rounds, low) + 1) ** share - 1), np.floor(high))
        # The scale stops short of 1, which no strength may reach. An end that an assumption sets is reached.
        return low + (high - low) * scale.at(share) / (1 if high == 1 else scale.at(1.0))

    def _close_to(self, neighbour: Floats, name: str, coordinate: Floats) -> Floats:
        """A value on either side of the neighbour, at a distance that is on a log scale."""
        (low, high), side = self._ranges[name], 2 * coordinate - 1
        distance = (1.001 * float(CLOSEST)) ** (1 - np.abs(side))
        return np.clip(neighbour + np.sign(side) * distance, low, 0.999 if name in STRENGTHS and high == 1 else high)

    # From the floats of one case to exact numbers

    def _exact_population(self, pieces: Blocks, own: AnchoredBlocks | None) -> Population:
        if own is None:
            bliss = self._exact_bliss(pieces)
            return symmetrised(bliss) if self.domain.family in SYMMETRIC else bliss
        if self.layout.has_own_strength:
            rows = zip(pieces.low, pieces.high, pieces.mass, strict=True)
            laws = [self._exact_bliss(Blocks(low[None], high[None], mass[None])) for low, high, mass in rows]
        else:
            laws = [self._exact_bliss(pieces)] * self.layout.groups
        weights, pulls = own.people.mass.reshape(len(laws), -1).sum(axis=1), own.pulls.reshape(len(laws), -1)[:, 0]
        groups = zip(laws, weights, pulls, strict=True)
        return populations.grouped((law, decimal(weight, 10), 1 - decimal(pull)) for law, weight, pull in groups)

    def _exact_bliss(self, pieces: Blocks) -> Population:
        family = self.domain.family
        lows, highs, masses = (part[:, 0].tolist() for part in (pieces.low, pieces.high, pieces.mass))
        if family and limits_the_density(family):
            return member_near(family, lows, highs, masses)
        return _exact_law(pieces, family in WITH_ATOMS)


def _exact_law(pieces: Blocks, has_atoms: bool = True) -> Population:
    if pieces.is_discrete and has_atoms:
        return _exact_atoms(pieces)
    lows, highs, masses = (part[:, 0].tolist() for part in (pieces.low, pieces.high, pieces.mass))
    parts: list[Population] = []
    for low, high in zip(lows, highs, strict=True):
        start, end = decimal(low).low, decimal(high).low
        if end - start < _NARROW and not has_atoms:
            start, end = start * (1 - _NARROW), start * (1 - _NARROW) + _NARROW
        parts.append(populations.uniform(start, end) if start < end else populations.atoms([(start, 1)]))
    return populations.mixture(zip(parts, (decimal(mass, 10) for mass in masses), strict=True))


def _exact_atoms(atoms: Blocks) -> Population:
    pairs = zip(atoms.low[:, 0], atoms.mass[:, 0], strict=True)
    return populations.atoms((decimal(x), decimal(mass, 10)) for x, mass in pairs)


def _with_mirror_image(half: Blocks) -> Blocks:
    sides = ((half.low, 1 - half.high), (half.high, 1 - half.low), (half.mass / 2, half.mass / 2))
    return Blocks(*(np.concatenate([left, right[::-1]]) for left, right in sides))


def _landmarks(population: Blocks, own: AnchoredBlocks | None, rule: Rule) -> dict[str, Floats]:
    return {"theta": fixed_point(own or population, rule), "median": population.median, "E[U]": population.mean}


def _two_atoms(marks: list[Floats], coordinates: _Coordinates) -> Blocks:
    positions = np.sort([_among(marks, s) for s in islice(coordinates, 2)], axis=0)
    weight = eased(next(coordinates), 0.2)
    return Blocks(positions, positions, np.array([weight, 1 - weight]))


def _among(marks: list[Floats], coordinate: Floats) -> Floats:
    """A point on one of the marks or between two. Every gap gets the same share of the coordinate, however short."""
    ordered, scaled = np.sort(marks, axis=0), coordinate * (len(marks) - 1)
    gap, columns = np.minimum(scaled.astype(int), len(marks) - 2), np.arange(len(coordinate))
    left, right, share = ordered[gap, columns], ordered[gap + 1, columns], eased(scaled - gap, 0.1)
    return np.where(share == 1, right, left + (right - left) * share)


def _depth(spread: Floats) -> Floats:
    """A weight's logarithm, as a share of the lightest's. Both run from -1 to 1, and mild weights get the most room."""
    return 0.3 * spread + 0.7 * spread**3


def _flat_at_the_ends(coordinate: Floats, flat: float) -> Floats:
    """A ramp from 0 to 1, which spends a share `flat` of the coordinate's range at each."""
    return np.clip((coordinate - flat) / (1 - 2 * flat), 0, 1)


def eased(coordinate: Floats, flat: float) -> Floats:
    """A ramp that is flat at its ends and also slow near them, so that close to an end is not rare."""
    s = _flat_at_the_ends(coordinate, flat)
    return s * s * (3 - 2 * s)
