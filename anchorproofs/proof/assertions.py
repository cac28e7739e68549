"""What the rules prove: for every population of a setting and all values, the assumptions imply the conclusion.

Here every operation has a value, so that no rule need ask what is defined. Where the language gives none:

- 1/0, a root, a logarithm or a power outside its domain, and a mean given a null event, are 0;
- so is an integral that does not exist, a sum whose limits are not whole, and a mixing time at no positive distance;
- a strength or a number of rounds outside its range is 0, and a chain may start at any real number;
- stationary outcomes at two strengths are coupled by rank, and anything else has some value that no rule knows.

In a case where a statement is defined, none of this changes its truth. A variable is any real number, or a whole number
from 0 if the setting says so. Its range is among the assumptions.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from anchorproofs.errors import Unsupported
from anchorproofs.language.builtins import arguments, builtin_name, free_variables, is_random
from anchorproofs.language.rewriting import substitute
from anchorproofs.language.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    Logic,
    Name,
    Node,
    Number,
    Own,
    number,
    remembered,
)
from anchorproofs.language.variables import COUNTS, POINT_RANGE, RANGES, UNKNOWN_CONSTANT, Range
from anchorproofs.language.walks import conjuncts, free_names

NOUGHT, UNIT = number(0), number(1)
LEAST_COST = Call("SC", (Name("median"),))


class DoesNotFollow(Exception):
    """A rule does not apply. The message names the condition that fails."""


def require(condition: object, words: str) -> None:
    if not condition:
        raise DoesNotFollow(words)


@dataclass(frozen=True)
class Setting:
    """The populations that lie in all of `families`, and are `population` if that text is given."""

    families: frozenset[str] = frozenset()
    population: str | None = None
    wholes: frozenset[str] = frozenset(COUNTS)

    def includes(self, other: "Setting") -> bool:
        return self.families <= other.families and self.population in (None, other.population)

    def is_integer(self, node: Node) -> bool:
        """True only if the node is an integer, whatever the values of its variables."""
        if isinstance(node, Arithmetic):
            return node.op in ("+", "-", "*", "neg") and all(map(self.is_integer, node.args))
        if isinstance(node, Number):
            return node.value.denominator == 1
        return builtin_name(node) in ("floor", "ceil", "t_mix") or (isinstance(node, Name) and node.name in self.wholes)


@dataclass(frozen=True)
class Assertion:
    setting: Setting
    assumptions: tuple[Node, ...]
    conclusion: Node

    def __post_init__(self) -> None:
        assumed = (explicit(part) for assumption in self.assumptions for part in conjuncts(assumption))
        object.__setattr__(self, "assumptions", tuple(dict.fromkeys(assumed)))
        object.__setattr__(self, "conclusion", explicit(self.conclusion))
        require(not any(map(is_random, self.trees)), "a random variable must stand in a bracket")

    @staticmethod
    def of(setting: Setting, assumptions: Iterable[Node], conclusion: Node) -> "Assertion":
        """A statement of the language. It assumes its variables' ranges, and what it needs in order to be defined."""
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
    """It reads the whole tree, and refuses what the rules cannot speak of."""
    if isinstance(node, Own):
        raise Unsupported("the rules speak of chains in which everyone has one strength")
    if (name := builtin_name(node)) == "under":
        raise Unsupported("the rules speak of one population at a time")
    below = [_is_explicit(child) for child in node.children]
    return all(below) and (not name or len(arguments(node)) == len(below))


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
