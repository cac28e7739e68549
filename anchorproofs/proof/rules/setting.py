"""The chains that an assertion holds for, and how a rule refuses."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property, lru_cache

from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import BUILTINS, builtin_name, free_variables
from anchorproofs.language.core.tree import Arithmetic, Form, Name, Node, Number
from anchorproofs.language.core.variables import COUNTS, GROUPED, LAWS, RANGES, UNKNOWN_CONSTANT
from anchorproofs.language.reading.expansion import Expander
from anchorproofs.language.reading.population_text import (
    family_named,
    has_groups,
    has_variables,
    parse_population,
    population_tree,
)
from anchorproofs.language.reading.scanner import is_word
from anchorproofs.language.reading.validation import validate_form

ONE_STRENGTH = "one"
# The language lets a variable have the name of these built-ins, and of no other.
_ALSO_VARIABLES = ("b", "integral", "sum", "under")


class DoesNotFollow(Exception):
    """A rule does not apply. The message names the condition that fails."""


class Malformed(DoesNotFollow, InputError):
    """A rule was given a tree, a setting or another argument that has no meaning."""


def require(condition: object, words: str) -> None:
    if not condition:
        raise DoesNotFollow(words)


def require_form(condition: object, words: str) -> None:
    if not condition:
        raise Malformed(words)


@dataclass(frozen=True)
class Setting:
    """The chains of so many `people` whose population lies in all of `families`, and is `population` if that is given.

    The families are of the bliss points. With none, those have any law on [0, 1]. The text `population` means the
    population that it parses to. `wholes` are the variables that are whole numbers.

    `strengths` is "mixed" if people have their own, and "independent" if those are also independent of the bliss
    points. If it is "one", an assertion gives each of its chains one number as everyone's strength. So it speaks of
    the bliss points alone, and stays true whatever strengths people have of their own.
    """

    families: frozenset[str] = frozenset()
    population: str | None = None
    wholes: frozenset[str] = frozenset(COUNTS)
    people: int = RULE.people
    strengths: str = ONE_STRENGTH

    def __post_init__(self) -> None:
        for names in (self.families, self.wholes):
            are_names = type(names) is frozenset and all(type(name) is str for name in names)
            require_form(are_names, "a setting's families and whole numbers must be frozen sets of names")
        for name in self.wholes:
            is_real = name == UNKNOWN_CONSTANT or (name in RANGES and name not in COUNTS)
            require_form(is_numeric_variable(name) and not is_real, f"{name!r} cannot be a whole number")
        require_form(self.population is None or type(self.population) is str, "a setting's population must be text")
        is_known = type(self.strengths) is str and self.strengths in (ONE_STRENGTH, *GROUPED)
        require_form(is_known, "a setting's strengths must be one, mixed or independent")
        try:
            Rule(self.people)
            unknown = sorted(name for name in self.families if family_named(name) != name or name in GROUPED)
            is_matched = self.source is None or has_groups(self.source) == self.has_own_strengths
        except InputError as error:
            raise Malformed(str(error)) from None
        require_form(not unknown, f"these are no families of bliss points: {unknown}")
        require_form(is_matched, "a setting's population has strengths if its people have their own, and only then")
        require_form(self.parameters.isdisjoint(self.wholes), "a population's variables must be real numbers")

    @property
    def has_own_strengths(self) -> bool:
        return self.strengths != ONE_STRENGTH

    @property
    def source(self) -> Population | Form | None:
        """The population that the text means. One with strengths of its own may have variables."""
        return None if self.population is None else _source(self.population)

    @cached_property
    def parameters(self) -> frozenset[str]:
        """The population's variables. Another value would make another population, so no rule lets one vary."""
        return frozenset(free_variables(self.source) if isinstance(self.source, Form) else ())

    def includes(self, other: "Setting") -> bool:
        """Whether all that holds in this setting holds in the other."""
        bliss = other.source.marginal.text if self.population and isinstance(other.source, Grouped) else None
        return (
            self.families <= other.families
            and self.population in (None, other.population, bliss)
            and self.people == other.people
            and (not self.has_own_strengths or other.strengths in (self.strengths, "independent"))
        )

    def is_integer(self, node: Node, indices: Collection[str] = ()) -> bool:
        """Whether the node is surely an integer, whatever the values of its variables. The `indices` are whole too."""
        if isinstance(node, Arithmetic):
            return node.op in ("+", "-", "*", "neg") and all(self.is_integer(arg, indices) for arg in node.args)
        if isinstance(node, Number):
            return node.value.denominator == 1
        if isinstance(node, Name):
            return node.name in self.wholes or node.name in indices
        return builtin_name(node) in ("floor", "ceil", "t_mix")


@lru_cache(maxsize=100)
def _source(text: str) -> Population | Form:
    if not (has_groups(text) and has_variables(text)):
        return parse_population(text)
    form = Expander().form(population_tree(text))
    validate_form(form, free_variables(form))
    require_form(all(map(is_numeric_variable, free_variables(form))), "a population's variables must be numbers")
    return form


def is_numeric_variable(name: object) -> bool:
    """Whether a variable that stands for a number can have this name."""
    return (
        type(name) is str and is_word(name) and name not in LAWS and (name not in BUILTINS or name in _ALSO_VARIABLES)
    )
