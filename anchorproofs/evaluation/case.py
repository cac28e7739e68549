"""A case: one population, and a value for each variable."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from anchorproofs.errors import InputError
from anchorproofs.language import limits
from anchorproofs.language.population_text import parse_number, parse_population
from anchorproofs.language.tokens import ALIASES
from anchorproofs.language.validation import suggestion
from anchorproofs.language.variables import COUNTS, LAWS, RANGES, VARIABLES
from anchorproofs.model.populations import Population
from anchorproofs.numbers.real import Real

Given = str | int | float | Fraction | Population | Real


@dataclass(frozen=True)
class Case:
    """`laws` holds the laws of `mu` and `nu`, and `numbers` every other variable."""

    population: Population | None = None
    numbers: Mapping[str, Real] = field(default_factory=dict)
    laws: Mapping[str, Population] = field(default_factory=dict)

    @staticmethod
    def of(population: Population | None, values: Mapping[str, Given] | None) -> Case:
        """Read and check a user's values. A float means the decimal that it prints as."""
        numbers, laws = {}, {}
        for written, value in (values or {}).items():
            name = ALIASES.get(written, written)
            if name not in VARIABLES:
                hint = suggestion(name, VARIABLES) or f"; the variables are {', '.join(VARIABLES)}"
                raise InputError(f"{written} is not a variable{hint}")
            try:
                if name in LAWS:
                    laws[name] = value if isinstance(value, Population) else parse_population(str(value))
                else:
                    numbers[name] = value if isinstance(value, Real) else parse_number(str(value))
            except InputError as error:
                raise InputError(f"in the value of {name}: {error}") from None
        for name, number in numbers.items():
            if fault := out_of_range(name, number):
                raise InputError(f"{name} = {number} is out of range: {name} must be {fault}")
        return Case(population, numbers, laws)

    @property
    def values(self) -> dict[str, str]:
        """The values as text of the language, in the order of its variables."""
        given: dict[str, Real | Population] = {**self.numbers, **self.laws}
        return {name: str(given[name]) for name in VARIABLES if name in given}

    def changed(self, **numbers: Real) -> Case:
        return Case(self.population, {**self.numbers, **numbers}, self.laws)

    def __str__(self) -> str:
        settings = [f"{name} = {value}" for name, value in self.values.items()]
        return ", ".join(([f"population {self.population}"] if self.population else []) + settings)


def out_of_range(name: str, value: Real) -> str | None:
    """What the variable must be, if this value is not that."""
    if name in COUNTS and value.low > limits.ROUNDS:
        return f"within the limit of {limits.ROUNDS:,}"
    return None if RANGES[name].holds(value) is True else RANGES[name].words
