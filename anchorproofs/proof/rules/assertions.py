"""What the rules prove: for every population of a setting and all values, the assumptions imply the conclusion.

Here every operation has a value, so that no rule need ask what is defined. Where the language gives none:

- 1/0, a root, a logarithm or a power outside its domain, and a mean given a null event, are 0;
- so is an integral that does not exist, a sum whose limits are not whole, and a mixing time at no positive distance;
- a strength or a number of rounds outside its range is 0, and a chain may start at any real number;
- stationary outcomes at two strengths are coupled by rank, and anything else has some value that no rule knows.

In a case where a statement is defined, none of this changes its truth. A variable is any real number, or a whole number
from 0 if the setting says so. Its range is among the assumptions.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import arguments, builtin_name, free_variables, is_random
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    Logic,
    Name,
    Node,
    Number,
    number,
    remembered,
)
from anchorproofs.language.core.variables import COUNTS, GROUPED, POINT_RANGE, RANGES, UNKNOWN_CONSTANT, Range
from anchorproofs.language.core.walks import conjuncts, free_names
from anchorproofs.language.reading.population_text import family_named, has_groups, parse_population
from anchorproofs.proof.rules.formation import DoesNotFollow as DoesNotFollow
from anchorproofs.proof.rules.formation import Malformed, is_numeric_variable, require_form, require_statements

NOUGHT, UNIT = number(0), number(1)
LEAST_COST = Call("SC", (Name("median"),))


def require(condition: object, words: str) -> None:
    if not condition:
        raise DoesNotFollow(words)


@dataclass(frozen=True)
class Setting:
    """The populations that lie in all of `families`, and are `population` if that text is given.

    The text means the population that it parses to. `wholes` are the variables that are whole numbers.
    """

    families: frozenset[str] = frozenset()
    population: str | None = None
    wholes: frozenset[str] = frozenset(COUNTS)

    def __post_init__(self) -> None:
        for names in (self.families, self.wholes):
            are_names = type(names) is frozenset and all(type(name) is str for name in names)
            require_form(are_names, "a setting's families and whole numbers must be frozen sets of names")
        for name in self.wholes:
            is_real = name == UNKNOWN_CONSTANT or (name in RANGES and name not in COUNTS)
            require_form(is_numeric_variable(name) and not is_real, f"{name!r} cannot be a whole number")
        require_form(self.population is None or type(self.population) is str, "a setting's population must be text")
        try:
            unknown = sorted(name for name in self.families if family_named(name) != name or name in GROUPED)
            is_grouped = self.population is not None and has_groups(parse_population(self.population))
        except InputError as error:
            raise Malformed(str(error)) from None
        require_form(not unknown, f"these are no families of bliss points: {unknown}")
        require_form(not is_grouped, "a setting's population must be bliss points alone, with no strengths")

    def includes(self, other: "Setting") -> bool:
        return self.families <= other.families and self.population in (None, other.population)

    def is_integer(self, node: Node, indices: Collection[str] = ()) -> bool:
        """True only if the node is an integer, whatever the values of its variables. The `indices` are whole too."""
        if isinstance(node, Arithmetic):
            return node.op in ("+", "-", "*", "neg") and all(self.is_integer(one, indices) for one in node.args)
        if isinstance(node, Number):
            return node.value.denominator == 1
        if isinstance(node, Name):
            return node.name in self.wholes or node.name in indices
        return builtin_name(node) in ("floor", "ceil", "t_mix")


@dataclass(frozen=True)
class Assertion:
    """In the setting, the assumptions imply the conclusion. One that is not well formed cannot be made."""

    setting: Setting
    assumptions: tuple[Node, ...]
    conclusion: Node

    def __post_init__(self) -> None:
        require_form(type(self.setting) is Setting, "an assertion's setting must be a Setting")
        require_statements(self.assumptions, self.conclusion)
        assumed = (explicit(part) for assumption in self.assumptions for part in conjuncts(assumption))
        object.__setattr__(self, "assumptions", tuple(dict.fromkeys(assumed)))
        object.__setattr__(self, "conclusion", explicit(self.conclusion))

    @staticmethod
    def of(setting: Setting, assumptions: Sequence[Node], conclusion: Node) -> "Assertion":
        """A statement of the language. It assumes its variables' ranges, and what it needs in order to be defined."""
        require_statements(assumptions, conclusion)
        *assumed, last = trees = [part for tree in assumptions for part in conjuncts(tree)] + [conclusion]
        names = [name for name in free_variables(*trees) if name in RANGES and name not in COUNTS]
        found = [limit for name in names for limit in in_range(Name(name), RANGES[name])]
        found += [part for tree in assumed for part in (*needs(tree), tree)]
        return Assertion(setting, (*found, *needs(last)), last)

    @property
    def trees(self) -> tuple[Node, ...]:
        return (*self.assumptions, self.conclusion)

    @cached_property
    def variables(self) -> frozenset[str]:
        return variables_of(*self.trees)

    def at(self, values: Mapping[str, Node]) -> "Assertion":
        *assumptions, conclusion = (substitute(tree, values) for tree in self.trees)
        return Assertion(self.setting, tuple(assumptions), conclusion)


def explicit(node: Node) -> Node:
    """With every strength written out. Every tree that a rule reads has passed through here."""
    return node if _is_explicit(node) else substitute(node, {"lam": Name("lam")})


@remembered
def _is_explicit(node: Node) -> bool:
    is_written_out = not builtin_name(node) or len(arguments(node)) == len(node.children)
    return is_written_out and all(map(_is_explicit, node.children))


@lru_cache(maxsize=50_000)
def variables_of(*nodes: Node) -> frozenset[str]:
    constant = {UNKNOWN_CONSTANT} & {name for node in nodes for name in free_names(node)}
    return frozenset([*free_variables(*nodes), *constant])


def in_range(node: Node, allowed: Range = POINT_RANGE) -> list[Node]:
    return [Compare(relation, (node, number(limit))) for relation, limit in allowed.limits]


def needs(node: Node) -> Iterator[Node]:
    """Conditions without which the node is undefined. Below `and`, `or`, a sum or an integral, a part may go unread."""
    if isinstance(node, Logic | Binder):
        return
    for child in node.children:
        yield from needs(child)
    name, found = builtin_name(node), list[Node]()
    if isinstance(node, Arithmetic) and node.op == "/":
        found = [Compare("!=", (node.args[1], NOUGHT))]
    elif name in ("sqrt", "log"):
        found = [Compare(">=" if name == "sqrt" else ">", (node.children[0], NOUGHT))]
    elif isinstance(node, Bracket) and len(node.args) == 2:
        found = [Compare(">", (Bracket("P", node.args[1:]), NOUGHT))]
    elif name:
        found = [limit for place, one in arguments(node) if place.range for limit in in_range(one, place.range)]
        found += [Compare(">", (LEAST_COST, NOUGHT))] * (name == "distortion")
    yield from (one for one in found if not is_random(one) and not isinstance(one.children[0], Number))
