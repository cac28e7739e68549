"""A case: one population, and a value for each variable."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from anchorproofs.chains.chain import own_fixed_point
from anchorproofs.chains.functionals import functionals_of
from anchorproofs.chains.populations import Population
from anchorproofs.chains.trees import TREE_LANDMARKS, Point, Tree
from anchorproofs.chains.update import Rule
from anchorproofs.errors import Imprecise, InputError, Unsupported
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import in_order
from anchorproofs.language.core.spellings import ALIASES
from anchorproofs.language.core.tree import Form
from anchorproofs.language.core.variables import COUNTS, LAWS, POINTS, RANGES, VARIABLES
from anchorproofs.language.reading.messages import suggestion
from anchorproofs.language.reading.population_text import (
    given_number,
    has_groups,
    is_a_tree,
    parse_point,
    parse_population,
    population_at,
)
from anchorproofs.numbers.meter import METER
from anchorproofs.numbers.precision import any_digits, precision
from anchorproofs.numbers.real import PRECISION, Real

Given = str | int | float | Fraction | Population | Real | Point

# The points of a population at which a variable may be put. The evaluator gives theta and the median the same names,
# so x - theta is exactly 0 at x = theta, even where theta is only enclosed.
LANDMARKS: dict[str, Callable[[Population, int, int], Real]] = {
    "theta": own_fixed_point,
    "median": lambda population, bits, people: functionals_of(population, bits).median.named("median"),
    "E[U]": lambda population, bits, people: population.mean,
}
# The evaluator encloses a landmark afresh, so the number that a case holds need only be near.
_LANDMARK_BITS, _LANDMARK_WORK = 30, 20_000


@dataclass(frozen=True)
class Case:
    """`laws` holds the laws of `mu` and `nu`, and `numbers` every other variable.

    A variable in `landmarks` stands at that point of the population, and its number follows from that. With a `form`,
    such as beta(a, a), the population follows from the numbers. If they describe none, `fault` says why.
    The landmark theta is that of a round of so many `people`. On a tree, x and its kin are `points`, and no numbers.
    """

    population: Population | None = None
    numbers: Mapping[str, Real] = field(default_factory=dict)
    laws: Mapping[str, Population] = field(default_factory=dict)
    landmarks: Mapping[str, str] = field(default_factory=dict)
    form: Form | None = None
    people: int = 2
    points: Mapping[str, Point] = field(default_factory=dict)
    fault: str | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        if self.form:
            values = {name: value for name, value in self.numbers.items() if name not in self.landmarks}
            try:
                object.__setattr__(self, "population", population_at(self.form, values))
            except InputError as error:
                object.__setattr__(self, "population", None)
                object.__setattr__(self, "fault", f"these values describe no population: {error}")
        if isinstance(self.population, Tree):
            self._put_on(self.population)
        elif self.landmarks and self.population:
            placed = {
                name: _placed(landmark, self.population, self.people) for name, landmark in self.landmarks.items()
            }
            object.__setattr__(self, "numbers", {**self.numbers, **placed})

    def _put_on(self, tree: Tree) -> None:
        from anchorproofs.chains.geometry import geometry_of

        points = dict(self.points)
        for name, landmark in self.landmarks.items():
            geometry = geometry_of(tree)
            points[name] = geometry.point(geometry.landmark(landmark, Rule(self.people)))
        object.__setattr__(self, "points", points)
        for name, point in points.items():
            if fault := tree.fault_of(point):
                object.__setattr__(self, "fault", f"in the value of {name}: {fault}")

    @staticmethod
    def of(
        population: Population | None,
        values: Mapping[str, Given] | None,
        own: Collection[str] = (),
        is_on_a_tree: bool = False,
    ) -> Case:
        """Read and check a user's values. A float means the decimal that it prints as. `own` are further variables."""
        numbers, laws, landmarks, points, known = {}, {}, {}, {}, (*VARIABLES, *own)
        is_on_a_tree |= is_a_tree(population)
        for written, value in (values or {}).items():
            name = ALIASES.get(written, written)
            if name not in known:
                hint = suggestion(name, known) or f"; the variables are {', '.join(known)}"
                raise InputError(f"{written} is not a variable{hint}")
            landmark = ALIASES.get(value.strip(), value.strip()) if isinstance(value, str) else ""
            try:
                if name in LAWS:
                    laws[name] = value if isinstance(value, Population) else parse_population(str(value))
                    if is_a_tree(laws[name]):
                        raise InputError("a law is on [0, 1]: write this tree as the first argument of under")
                    if has_groups(laws[name]):
                        raise InputError("a law has no strengths: write this population as the first argument of under")
                elif is_on_a_tree and name in POINTS and landmark not in TREE_LANDMARKS:
                    points[name] = parse_point(str(value))
                elif landmark in LANDMARKS:
                    if not (name in POINTS if is_on_a_tree else may_be_a_point(name)):
                        raise InputError(f"only a point, such as x, can be put at {landmark}")
                    landmarks[name] = landmark
                else:
                    numbers[name] = given_number(value)
            except InputError as error:
                others = ", ".join(TREE_LANDMARKS if is_on_a_tree else LANDMARKS)
                hint = f"\na point may also be one of {others}" if name in POINTS else ""
                raise InputError(f"in the value of {name}: {error}{hint}") from None
        for name, number in numbers.items():
            if fault := out_of_range(name, number):
                raise InputError(f"{name} = {number} is out of range: {name} must be {fault}")
        return Case(population, numbers, laws, landmarks, points=points)

    @property
    def values(self) -> dict[str, str]:
        """The values as text of the language, in the order of its variables. An irrational landmark is named."""
        rational = {name: value for name, value in self.numbers.items() if value.is_rational}
        given: dict[str, object] = {**self.numbers, **self.landmarks, **rational, **self.points, **self.laws}
        return {name: str(given[name]) for name in in_order(given)}

    def changed(self, /, **numbers: Real) -> Case:
        """The case with these numbers. A point that takes the number of a point at a landmark stands there too."""
        landmarks = {name: at for name, at in self.landmarks.items() if name not in numbers}
        for name, value in numbers.items():
            source = next((other for other in self.landmarks if value is self.numbers.get(other)), None)
            if source and may_be_a_point(name):
                landmarks[name] = self.landmarks[source]
        return replace(self, numbers={**self.numbers, **numbers}, landmarks=landmarks)

    def placed(self, /, **landmarks: str) -> Case:
        return replace(self, landmarks={**self.landmarks, **landmarks})

    def __str__(self) -> str:
        settings = [f"{name} = {value}" for name, value in self.values.items()]
        return ", ".join(([f"population {self.population}"] if self.population else []) + settings)


def _placed(landmark: str, population: Population, people: int) -> Real:
    """A case can be made when the budget has run out, so the work on its landmarks has an account of its own."""
    try:
        with precision(PRECISION), any_digits(), METER.apart(_LANDMARK_WORK):
            return LANDMARKS[landmark](population, _LANDMARK_BITS, people)
    except Imprecise as error:
        raise Unsupported(f"no point can be put at {landmark} in this population: {error}") from None


def may_be_a_point(name: str) -> bool:
    return name in POINTS or name not in VARIABLES


def out_of_range(name: str, value: Real) -> str | None:
    """What a built-in variable must be, if this value is not that. The range of any other is among the assumptions."""
    if name in COUNTS and value.low > limits.ROUNDS:
        return f"within the limit of {limits.ROUNDS:,}"
    return None if name not in RANGES or RANGES[name].holds(value) is True else RANGES[name].words
