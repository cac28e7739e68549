"""A case as its free numbers, which a search can vary one by one, exactly."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from anchorproofs.chains import populations
from anchorproofs.chains.populations import Atoms, Beta, Grouped, Histogram, Mixture, Population, Uniform
from anchorproofs.chains.trees import Tree, tree
from anchorproofs.errors import InputError, UnknownNode
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.tree import Arithmetic, Compare, Node
from anchorproofs.language.core.variables import LAWS, SYMMETRIC
from anchorproofs.numbers.real import ONE, ZERO, Real
from anchorproofs.search.cases import scales
from anchorproofs.search.cases.densities import limits_the_density
from anchorproofs.search.cases.placement import all_fitted, fitted, shift_to_root
from anchorproofs.search.cases.reshaping import halved, split_groups, symmetrised
from anchorproofs.search.cases.scales import Scale, VariableScale, decimal, scale_of
from anchorproofs.search.cases.trees import address_along, address_of, rescaled, with_lengths
from anchorproofs.verdicts.domain import EFFORTS, POPULATION, Domain
from anchorproofs.verdicts.families import belongs

# It is given each free number of a case, with its scale and its name, and returns the number to put in its place.
_Visit = Callable[[Scale | VariableScale, Real, str], Real]
_MAY_BE_TIED = (scales.POSITION, scales.BETA_PARAMETER, scales.LAM, scales.GROUP_LAM, scales.EPS)


@dataclass(frozen=True)
class Parameter:
    """One free number. `name` is a variable, or says which number of a population this is."""

    scale: Scale | VariableScale
    value: Real
    name: str

    @property
    def coordinate(self) -> float:
        return float(min(max(self.scale.coordinate(float(self.value)), 0), 1))

    def at(self, coordinate: float) -> Real:
        """The value at a coordinate, as a short decimal."""
        value = float(self.scale.at(min(max(coordinate, 0), 1)))
        if self.scale is scales.GROUP_LAM:
            return 1 - decimal(1 - value, 10)
        return decimal(value, 4 if self.scale is scales.BETA_PARAMETER else 10)


class Parameters:
    """The free numbers of one case.

    With `tied`, equal numbers of one kind move as one, as x on an atom does, and a point at a landmark stays there.
    """

    def __init__(self, domain: Domain, case: Case, *, tied: bool = False) -> None:
        self.domain, self.case, self.tied = domain, case, tied
        self._scales = {name: scale_of(domain, name) for name in domain.free}
        self.free: list[Parameter] = []
        # For each number in the order of a visit, the index of its parameter.
        self._indices: list[int] = []
        self._rebuilt(self._record)

    def with_values(self, values: Sequence[Real]) -> Case | None:
        """The nearest case of the domain with these values, if there is one."""
        indices = iter(self._indices)
        try:
            case = self._rebuilt(lambda scale, value, name: values[next(indices)])
        except InputError:
            return None
        family = self.domain.family
        if family and case.population and limits_the_density(family) and not belongs(case.population, family):
            return None
        return fitted(self.domain, case)

    def with_value(self, index: int, value: Real) -> Case | None:
        return self.with_values([value if i == index else parameter.value for i, parameter in enumerate(self.free)])

    def at(self, coordinates: Sequence[float]) -> Case | None:
        """The case at these coordinates. A parameter whose coordinate has not moved keeps its exact value."""
        pairs = zip(self.free, coordinates, strict=True)
        return self.with_values([old.value if s == old.coordinate else old.at(s) for old, s in pairs])

    def _record(self, scale: Scale | VariableScale, value: Real, name: str) -> Real:
        twins = (i for i, parameter in enumerate(self.free) if parameter.scale is scale and parameter.value == value)
        twin = next(twins, None) if self.tied and scale in _MAY_BE_TIED else None
        if twin is not None:
            self._indices.append(twin)
        else:
            self._indices.append(len(self.free))
            self.free.append(Parameter(scale, value, name))
        return value

    def _rebuilt(self, visit: _Visit) -> Case:
        """The case with each free number replaced by what `visit` returns for it."""
        case, family = self.case, self.domain.family
        population, numbers, laws = case.population, dict(case.numbers), dict(case.laws)
        landmarks: dict[str, str] = {}
        for name in self.domain.free:
            if name in LAWS:
                laws[name] = _visited(laws[name], visit, name)
            elif name in case.points:
                address, has_moved = self._visited_point(visit, name)
                if name in case.landmarks and not has_moved:
                    landmarks[name] = case.landmarks[name]
                else:
                    numbers[name] = address
            elif name not in case.landmarks:
                numbers[name] = visit(self._scales[name], numbers[name], name)
            else:
                near = decimal(float(numbers[name]), 15)
                numbers[name] = near if self.tied else visit(scales.POSITION, near, name)
                if numbers[name] == near:
                    landmarks[name] = case.landmarks[name]
        if population and family in SYMMETRIC:
            population = symmetrised(_visited(halved(population), visit, POPULATION))
        elif isinstance(population, Grouped) and family:
            population = _visited_groups(population, visit, family == "independent")
        elif population and family:
            population = _visited(population, visit, POPULATION)
        return Case(population, numbers, laws, landmarks, people=self.domain.rule.people)

    def _visited_point(self, visit: _Visit, name: str) -> tuple[Real, bool]:
        """The address of a point of a tree, and whether it has moved. Its free number is its share of its edge."""
        assert isinstance(self.case.population, Tree)
        address = address_of(self.case.population, self.case.points[name])
        old = share = Real.of(address - address.floor())
        if not (self.tied and (name in self.case.landmarks or old == ZERO)):
            share = visit(scales.POSITION, old, f"{name}'s share of its edge")
        return Real.of(address_along(int(address.floor()), share.middle)), share != old


def _visited_weights(visit: _Visit, owner: str, weights: Sequence[Real]) -> list[Real]:
    """The largest weight is the unit of the others, and is not free."""
    top = max(range(len(weights)), key=lambda index: weights[index].middle)
    name = f"a weight of {owner}"
    return [ONE if i == top else visit(scales.WEIGHT, w / weights[top], name) for i, w in enumerate(weights)]


def _visited_groups(population: Grouped, visit: _Visit, is_independent: bool) -> Grouped:
    """Independent groups share the numbers of one law of bliss points. Otherwise each atom has its own strength."""
    if is_independent:
        groups = list(population.groups)
        laws = [_visited(groups[0].bliss, visit, POPULATION)] * len(groups)
    else:
        groups = split_groups(population)
        laws = [_visited(group.bliss, visit, POPULATION) for group in groups]
    strengths = [visit(scales.GROUP_LAM, Real.of(group.lam), f"a strength of {POPULATION}") for group in groups]
    weights = _visited_weights(visit, POPULATION, [group.weight for group in groups])
    return populations.grouped(zip(laws, weights, strengths, strict=True))


def _visited(population: Population, visit: _Visit, owner: str) -> Population:
    weights = partial(_visited_weights, visit, owner)
    match population:
        case Atoms(points):
            places = [visit(scales.POSITION, Real.of(x), f"an atom of {owner}") for x, _ in points]
            return populations.atoms(zip(places, weights([weight for _, weight in points]), strict=True))
        case Tree():
            lengths = [visit(scales.LENGTH, Real.of(edge[2]), "the length of an edge") for edge in population.edges]
            masses = weights([Real.of(mass) for _, mass in population.masses])
            pairs = zip(population.masses, masses, strict=True)
            reweighted = tree(population.edges, [(vertex, mass.middle) for (vertex, _), mass in pairs if mass != ZERO])
            return with_lengths(reweighted, [length.middle for length in lengths])
        case Uniform(low, high):
            ends = [visit(scales.POSITION, Real.of(x), f"an end of {owner}") for x in (low, high)]
            return populations.uniform(*sorted(ends, key=lambda end: end.middle))
        case Beta(a, b):
            return populations.beta(*(visit(scales.BETA_PARAMETER, p, f"a Beta parameter of {owner}") for p in (a, b)))
        case Histogram(heights):
            return _histogram_in_whole_numbers(weights(heights))
        case Mixture(components):
            parts = [_visited(part, visit, owner) for part, _ in components]
            mixed = populations.mixture(zip(parts, weights([share for _, share in components]), strict=True))
            return mixed if len(mixed.components) > 1 else mixed.components[0][0]
    raise UnknownNode(population)


def _histogram_in_whole_numbers(heights: Sequence[Real]) -> Population:
    scale = math.lcm(*(int(height.low.q) for height in heights if height.is_rational))
    return populations.histogram(height * (scale if scale <= 1000 else 1) for height in heights)


def fitted_with_population(domain: Domain, case: Case, *, nearest: bool = True) -> Case | None:
    """The case as `fitted` moves it, or else with its population moved onto an equation such as E[U] == 1/2.

    No random or evolved population meets such an equation by itself. But the mean, theta, the median and the CDF are
    each a ratio of two linear functions of any one weight or position, at least nearby, so one can be solved for.
    A tree is only scaled.
    """
    if moved := fitted(domain, case, nearest=nearest):
        return moved
    equations = [node for node in domain.assumptions if isinstance(node, Compare) and node.op == "=="]
    differences = [Arithmetic("-", node.args) for node in equations if {*free_variables(node)}.isdisjoint(domain.free)]
    if not domain.family or not differences:
        return None
    unassuming = replace(domain, assumptions=(), needs=frozenset({POPULATION, *domain.variables}))
    if domain.is_on_a_tree:
        placed = fitted(unassuming, case)
        return placed and next(all_fitted(domain, _rescaled_to_a_root(domain, placed, differences)), None)
    parameters = Parameters(unassuming, case)
    shifts = [shift for difference in differences for shift in _shifts_to_a_root(parameters, difference)]
    for index, shift in sorted(shifts, key=lambda pair: abs(float(pair[1]))):
        solved = parameters.with_value(index, parameters.free[index].value + shift)
        moved = fitted(domain, solved, nearest=nearest) if solved else None
        if moved:
            return moved
    return None


def _rescaled_to_a_root(domain: Domain, case: Case, differences: Sequence[Node]) -> Iterator[Case]:
    """The case with its tree scaled so as to make a difference 0, as diameter == 1 asks."""

    def difference_at(difference: Node, factor: Real) -> Real | None:
        scaled = rescaled(case, factor.low)
        return domain.evaluator(scaled, EFFORTS[0]).value(difference) if scaled else None

    shifts = (shift_to_root(partial(difference_at, difference), ONE, ONE) for difference in differences)
    return filter(None, (rescaled(case, 1 + shift.low) for shift in shifts if shift is not None))


def _shifts_to_a_root(parameters: Parameters, difference: Node) -> Iterator[tuple[int, Real]]:
    """The index of each number of the population, and the shift in that number alone that makes the difference 0."""

    def difference_at(index: int, value: Real) -> Real | None:
        case = parameters.with_value(index, value)
        return parameters.domain.evaluator(case, EFFORTS[0]).value(difference) if case else None

    for index, parameter in enumerate(parameters.free):
        if parameter.name not in parameters.domain.free and parameter.value.is_rational:
            step = Real.of(1 if parameter.value.low * 2 < 1 else -1) / 10**6
            if (shift := shift_to_root(partial(difference_at, index), parameter.value, step)) is not None:
                yield index, shift
