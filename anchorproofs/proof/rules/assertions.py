"""What the rules prove: for every population of a setting and all values, the assumptions imply the conclusion.

Here every operation has a value, so that no rule need ask what is defined. Where the language gives none:

- 1/0, a root, a logarithm or a power outside its domain, and a mean given a null event, are 0;
- so is an integral that does not exist, a sum whose limits are not whole, and a mixing time at no positive distance;
- a strength or a number of rounds outside its range is 0, and a chain may start at any real number;
- stationary outcomes at two strengths are coupled by rank, and anything else has some value that no rule knows.

In a case where a statement is defined, none of this changes its truth. A variable is any real number, or a whole number
from 0 if the setting says so. Its range is among the assumptions.

The rules read only well-formed trees, whoever offers them. Those are the trees of the language's core, with two
liberties: a condition may stand for its indicator, and an argument may be outside its range.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import chain

from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import BUILTINS, arguments, builtin_name, free_variables, is_random
from anchorproofs.language.core.rewriting import NEGATED, substitute
from anchorproofs.language.core.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Branch,
    Call,
    Compare,
    Logic,
    Name,
    Node,
    Number,
    Own,
    number,
    remembered,
    shared,
)
from anchorproofs.language.core.variables import COUNTS, GROUPED, LAWS, POINT_RANGE, RANGES, UNKNOWN_CONSTANT, Range
from anchorproofs.language.core.walks import conjuncts, free_names
from anchorproofs.language.reading.population_text import family_named, has_groups, parse_population
from anchorproofs.language.reading.scanner import is_word
from anchorproofs.language.reading.validation import check_call

NOUGHT, UNIT = shared(number(0)), shared(number(1))
LEAST_COST = Call("SC", (Name("median"),))
# Instances and normal forms are larger than the statements that they come from.
MOST_NODES, MOST_DEPTH = 5 * limits.EXPANDED, 2 * limits.DEPTH
KINDS = (Number, Name, Arithmetic, Call, Bracket, Compare, Logic, Binder)
_OPERANDS = {"+": 2, "-": 2, "*": 2, "/": 2, "^": 2, "neg": 1}
# The language lets a variable have the name of these built-ins, and of no other.
_ALSO_VARIABLES = ("b", "integral", "sum", "under")
_TOO_LARGE = f"a formula is past the limit of {MOST_NODES:,} operations, or {MOST_DEPTH} deep"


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
        """Whether the node is surely an integer, whatever the values of its variables. The `indices` are whole too."""
        if isinstance(node, Arithmetic):
            return node.op in ("+", "-", "*", "neg") and all(self.is_integer(arg, indices) for arg in node.args)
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
        assumed = chain.from_iterable(map(_explicit_conjuncts, self.assumptions))
        object.__setattr__(self, "assumptions", tuple(dict.fromkeys(assumed)))
        object.__setattr__(self, "conclusion", explicit(self.conclusion))

    def __hash__(self) -> int:
        return hash((self.conclusion, len(self.assumptions)))

    @staticmethod
    def of(setting: Setting, assumptions: Sequence[Node], conclusion: Node) -> "Assertion":
        """What a statement asserts. It assumes its variables' ranges, and what it needs in order to be defined."""
        require_statements(assumptions, conclusion)
        *assumed, last = trees = [part for tree in assumptions for part in conjuncts(tree)] + [conclusion]
        names = [name for name in free_variables(*trees) if name in RANGES and name not in COUNTS]
        ranges = [limit for name in names for limit in in_range(Name(name), RANGES[name])]
        given = [part for tree in assumed for part in (*needs(tree), tree)]
        return Assertion(setting, (*ranges, *given, *needs(last)), last)

    @property
    def trees(self) -> tuple[Node, ...]:
        return (*self.assumptions, self.conclusion)

    @cached_property
    def variables(self) -> frozenset[str]:
        return variables_of(*self.trees)

    def at(self, values: Mapping[str, Node]) -> "Assertion":
        *assumptions, conclusion = (_substituted(tree, *values.items()) for tree in self.trees)
        return Assertion(self.setting, tuple(assumptions), conclusion)

    def at_next(self, count: str) -> "Assertion":
        return self.at({count: Arithmetic("+", (Name(count), UNIT))})


@lru_cache(maxsize=50_000)
def _substituted(node: Node, *values: tuple[str, Node]) -> Node:
    return shared(substitute(node, dict(values)))


@remembered
def _explicit_conjuncts(node: Node) -> tuple[Node, ...]:
    return tuple(map(explicit, conjuncts(node)))


@remembered
def explicit(node: Node) -> Node:
    """The tree with every strength written out. Every tree that a rule reads has passed through here."""
    return shared(node if _is_explicit(node) else substitute(node, {"lam": Name("lam")}))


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


def point_ranges(names: Iterable[str]) -> list[Node]:
    """The conditions that these variables lie in [0, 1]."""
    return [limit for name in names for limit in _point_range(name)]


@lru_cache(maxsize=1_000)
def _point_range(name: str) -> tuple[Node, ...]:
    return tuple(map(shared, in_range(Name(name))))


def needs(node: Node) -> Iterator[Node]:
    """Conditions without which the node is undefined. Below `and`, `or`, a sum or an integral, a part may go unread."""
    if isinstance(node, Logic | Binder):
        return
    for child in node.children:
        yield from needs(child)
    yield from (need for need in _own_needs(node) if not is_random(need) and not isinstance(need.children[0], Number))


def _own_needs(node: Node) -> Iterator[Node]:
    name = builtin_name(node)
    if isinstance(node, Arithmetic) and node.op == "/":
        yield Compare("!=", (node.args[1], NOUGHT))
    elif name in ("sqrt", "log"):
        yield Compare(">=" if name == "sqrt" else ">", (node.children[0], NOUGHT))
    elif isinstance(node, Bracket) and len(node.args) == 2:
        yield Compare(">", (Bracket("P", node.args[1:]), NOUGHT))
    elif name:
        yield from (limit for place, arg in arguments(node) if place.range for limit in in_range(arg, place.range))
    if name == "distortion":
        yield Compare(">", (LEAST_COST, NOUGHT))


def is_numeric_variable(name: object) -> bool:
    """Whether a variable that stands for a number can have this name."""
    return (
        type(name) is str and is_word(name) and name not in LAWS and (name not in BUILTINS or name in _ALSO_VARIABLES)
    )


def require_tree(node: object) -> None:
    """Raise `Malformed` if the tree is not well formed, and `Unsupported` if the rules cannot speak of it."""
    try:
        _extent(node)
    except RecursionError:
        raise Unsupported(_TOO_LARGE) from None


def require_statements(assumptions: Sequence[Node], conclusion: Node) -> None:
    """Raise `Malformed` unless each tree is a well-formed condition that is not random."""
    require_form(type(assumptions) in (tuple, list), "the assumptions must be a tuple of conditions")
    for tree in (*assumptions, conclusion):
        require_tree(tree)
        require_form(_is_condition(tree), "an assumption or a conclusion must be a condition")
        require_form(not is_random(tree), "a random variable must stand in a bracket")


def _is_condition(node: Node) -> bool:
    return isinstance(node, Compare | Logic)


def _extent(node: object) -> tuple[int, int]:
    """Check a tree, and return its number of nodes and its depth. A shared part counts each time that it is used."""
    if type(node) in KINDS and isinstance(node, Node):
        return _checked_extent(node)
    if isinstance(node, Own):
        raise Unsupported("the rules speak of chains in which everyone has one strength")
    raise Malformed(f"expected a tree of the language's core, not a {type(node).__name__}")


@remembered
def _checked_extent(node: Node) -> tuple[int, int]:
    _check_fields(node)
    size = depth = 1
    for child_size, child_depth in map(_extent, node.children):
        size, depth = size + child_size, max(depth, child_depth + 1)
    if size > MOST_NODES or depth > MOST_DEPTH:
        raise Unsupported(_TOO_LARGE)
    _check_sorts(node)
    return size, depth


def _check_fields(node: Node) -> None:
    """Check the node's own value, name or operator, and the number of its operands."""
    if isinstance(node, Number):
        require_form(_is_decimal(node.value), "a literal must be a Fraction that is a finite decimal, from 0")
    elif isinstance(node, Name):
        is_known = type(node.name) is str and (node.name in LAWS or builtin_name(node))
        require_form(is_known or is_numeric_variable(node.name), f"{node.name!r} is not a name of the language")
    elif isinstance(node, Branch):
        is_typed = type(node.op) is str and type(node.args) is tuple
        require_form(is_typed and node.args, "an operation must have a name, and a tuple of operands")
        if isinstance(node, Call | Bracket | Binder):
            _check_builtin(node)
        else:
            require_form(_is_operator(node), f"{node.op!r} is no such operator on {len(node.args)} operands")


def _is_decimal(value: object) -> bool:
    if type(value) is not Fraction or value < 0:
        return False
    return pow(10, value.denominator.bit_length(), value.denominator) == 0


def _is_operator(node: Branch) -> bool:
    if isinstance(node, Compare):
        return node.op in NEGATED and len(node.args) == 2
    if isinstance(node, Logic):
        return node.op in ("and", "or") and len(node.args) >= 2
    return _OPERANDS.get(node.op) == len(node.args)


def _check_builtin(node: Call | Bracket | Binder) -> None:
    if node.op == "under":
        raise Unsupported("the rules speak of one population at a time")
    if isinstance(node, Binder):
        require_form(is_numeric_variable(node.variable), f"{node.variable!r} cannot be a bound variable")
    try:
        check_call(node)
    except InputError as error:
        raise Malformed(str(error)) from None


def _check_sorts(node: Node) -> None:
    """Check that each operand is what its place takes: a condition, or a number that is not random."""
    if isinstance(node, Logic):
        require_form(all(map(_is_condition, node.args)), f"`{node.op}` must join conditions")
    for place, operand in arguments(node) if builtin_name(node) else ():
        require_form(place.takes != "event" or _is_condition(operand), "an event must be a condition")
        require_form(place.takes != "number" or not is_random(operand), "a number cannot be random")
