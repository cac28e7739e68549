"""A case as its free numbers, which a search can vary. Each has a coordinate in [0, 1]."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import partial

import numpy as np

from anchorproofs.chains import populations
from anchorproofs.chains.populations import Atoms, Beta, Grouped, Histogram, Mixture, Population, Uniform
from anchorproofs.errors import InputError, UnknownNode
from anchorproofs.evaluation.case import Case, out_of_range
from anchorproofs.language.core.variables import LAWS, STRENGTHS, SYMMETRIC
from anchorproofs.numbers.real import ONE, Real
from anchorproofs.search.cases.densities import limits_the_density
from anchorproofs.search.cases.placement import settled
from anchorproofs.search.cases.regrouping import members
from anchorproofs.search.cases.scales import VariableScale, scale_of
from anchorproofs.search.cases.symmetry import halved, symmetrised
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.families import belongs


class Kind(Enum):
    """Each kind has its map from a coordinate to a value, and back."""

    POSITION = (lambda s: s, lambda x: x)
    # Relative to the largest weight. The last stretch before 0 drops the atom or the bin.
    WEIGHT = (lambda s: 0 if s < 1e-3 else (s / (1.001 - s)) ** 2, lambda w: 1.001 * w**0.5 / (1 + w**0.5))
    SHAPE = (lambda s: 0.05 * 4000**s, lambda a: math.log(a / 0.05, 4000))
    STRENGTH = (lambda s: 1 - (1 - s * (1 - 0.001**0.5)) ** 2, lambda x: (1 - (1 - x) ** 0.5) / (1 - 0.001**0.5))
    # A group's strength. 1 - lam goes down to 1e-12, since only so slow a group can balance a very light one.
    OWN_STRENGTH = (lambda s: 1 - 1e-12 ** (s * s), lambda x: math.log(max(1 - x, 1e-12), 1e-12) ** 0.5)
    COUNT = (lambda s: np.round(65**s - 1), lambda t: math.log(t + 1, 65))
    TOLERANCE = (lambda s: 0.999999 * (0.01 + 0.99 * s) ** 3, lambda x: ((x / 0.999999) ** (1 / 3) - 0.01) / 0.99)
    # One of the user's own variables, which has a scale of its own.
    REAL = (float, float)

    @staticmethod
    def of(name: str, domain: Domain) -> "Kind":
        if name in domain.own:
            return Kind.REAL
        if name == "eps":
            return Kind.TOLERANCE
        return Kind.STRENGTH if name in STRENGTHS else Kind.COUNT if name in domain.counts else Kind.POSITION


@dataclass(frozen=True)
class Parameter:
    """`name` is a variable, or says which number of a population this is."""

    kind: Kind
    value: Real
    name: str
    scale: VariableScale | None = None

    @property
    def coordinate(self) -> float:
        back = self.scale.coordinate if self.scale else self.kind.value[1]
        return float(min(max(back(float(self.value)), 0), 1))

    def at(self, coordinate: float) -> Real:
        """The value at a coordinate, as a short decimal."""
        forth = self.scale.at if self.scale else self.kind.value[0]
        value = float(forth(min(max(coordinate, 0), 1)))
        if self.kind is Kind.OWN_STRENGTH:
            return 1 - decimal(1 - value, 10)
        return decimal(value, 4 if self.kind is Kind.SHAPE else 10)


def decimal(value: float, digits: int = 12) -> Real:
    return Real.of(Fraction(f"{value:.{digits}g}"))


_Visit = Callable[[Kind, Real, str], Real]


class Parameters:
    """The free numbers of one case.

    With `tied`, equal numbers of one kind move as one, as x on an atom does, and a point at a landmark stays there.
    """

    def __init__(self, domain: Domain, case: Case, *, tied: bool = False) -> None:
        self.domain, self.case, self.tied = domain, case, tied
        self.free: list[Parameter] = []
        self._slots: list[int] = []

        def record(kind: Kind, value: Real, name: str) -> Real:
            twins = (i for i, parameter in enumerate(self.free) if parameter.kind is kind and parameter.value == value)
            slot = next(twins, None) if tied and kind not in (Kind.WEIGHT, Kind.COUNT, Kind.REAL) else None
            self._slots.append(len(self.free) if slot is None else slot)
            self.free += [Parameter(kind, value, name, scale_of(domain, name) if kind is Kind.REAL else None)] * (
                slot is None
            )
            return value

        self._rebuilt(record)

    @property
    def values(self) -> list[Real]:
        return [parameter.value for parameter in self.free]

    def with_values(self, values: Sequence[Real]) -> Case | None:
        """The nearest case of the domain with these values, if there is one."""
        slots = iter(self._slots)
        try:
            case = self._rebuilt(lambda kind, value, name: values[next(slots)])
        except InputError:
            return None
        if any(out_of_range(name, value) for name, value in case.numbers.items()):
            return None
        family = self.domain.family
        if family and case.population and limits_the_density(family) and not belongs(case.population, family):
            return None
        return settled(self.domain, case, nearest=True)

    def with_value(self, index: int, value: Real) -> Case | None:
        return self.with_values([value if i == index else parameter.value for i, parameter in enumerate(self.free)])

    def at(self, coordinates: Sequence[float]) -> Case | None:
        """A parameter whose coordinate has not moved keeps its exact value."""
        pairs = zip(self.free, coordinates, strict=True)
        return self.with_values([one.value if s == one.coordinate else one.at(s) for one, s in pairs])

    def _rebuilt(self, visit: _Visit) -> Case:
        case, family = self.case, self.domain.family
        population, numbers, laws = case.population, dict(case.numbers), dict(case.laws)
        landmarks: dict[str, str] = {}
        for name in self.domain.free:
            if name in LAWS:
                laws[name] = _visited(laws[name], visit, name)
            elif name not in case.landmarks:
                numbers[name] = visit(Kind.of(name, self.domain), numbers[name], name)
            else:
                near = decimal(float(numbers[name]), 15)
                numbers[name] = near if self.tied else visit(Kind.POSITION, near, name)
                landmarks |= {name: case.landmarks[name]} if numbers[name] == near else {}
        if population and family in SYMMETRIC:
            population = symmetrised(_visited(halved(population), visit, "the population"))
        elif isinstance(population, Grouped) and family:
            population = _visited_groups(population, visit, family == "independent")
        elif population and family:
            population = _visited(population, visit, "the population")
        return Case(population, numbers, laws, landmarks)


def _weights(visit: _Visit, owner: str, values: Sequence[Real]) -> list[Real]:
    top = max(range(len(values)), key=lambda index: values[index].middle)
    name = f"a weight of {owner}"
    return [ONE if i == top else visit(Kind.WEIGHT, w / values[top], name) for i, w in enumerate(values)]


def _visited_groups(population: Grouped, visit: _Visit, is_independent: bool) -> Grouped:
    """Independent groups share the numbers of one law of bliss points. Otherwise each atom has its own strength."""
    owner = "the population"
    if is_independent:
        groups = list(population.groups)
        laws = [_visited(groups[0].bliss, visit, owner)] * len(groups)
    else:
        groups = members(population)
        laws = [_visited(group.bliss, visit, owner) for group in groups]
    strengths = [visit(Kind.OWN_STRENGTH, Real.of(group.lam), f"a strength of {owner}") for group in groups]
    weights = _weights(visit, owner, [group.weight for group in groups])
    return populations.grouped(zip(laws, weights, strengths, strict=True))


def _visited(population: Population, visit: _Visit, owner: str) -> Population:
    weights = partial(_weights, visit, owner)
    match population:
        case Atoms(points):
            places = [visit(Kind.POSITION, Real.of(x), f"an atom of {owner}") for x, _ in points]
            return populations.atoms(zip(places, weights([weight for _, weight in points]), strict=True))
        case Uniform(low, high):
            ends = [visit(Kind.POSITION, Real.of(x), f"an end of {owner}") for x in (low, high)]
            return populations.uniform(*sorted(ends, key=lambda end: end.middle))
        case Beta(a, b):
            return populations.beta(*(visit(Kind.SHAPE, p, f"a Beta parameter of {owner}") for p in (a, b)))
        case Histogram(heights):
            return _in_whole_numbers(weights(heights))
    if not isinstance(population, Mixture):
        raise UnknownNode(population)
    parts = [_visited(part, visit, owner) for part, _ in population.components]
    mixed = populations.mixture(zip(parts, weights([share for _, share in population.components]), strict=True))
    return mixed if len(mixed.components) > 1 else mixed.components[0][0]


def _in_whole_numbers(heights: Sequence[Real]) -> Population:
    scale = math.lcm(*(int(height.low.q) for height in heights if height.is_rational))
    return populations.histogram(height * (scale if scale <= 1000 else 1) for height in heights)
