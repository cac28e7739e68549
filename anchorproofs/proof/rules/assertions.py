"""What the rules prove: for every chain of a setting and all values, the assumptions imply the conclusion.

Here every operation has a value, so that no rule need ask what is defined. Where the language gives none:

- 1/0, a root, a logarithm or a power outside its domain, and a mean given a null event, are 0;
- so is an integral that does not exist, a sum whose limits are not whole, and a mixing time at no positive distance;
- a strength or a number of rounds outside its range is 0, and a chain may start at any real number;
- stationary outcomes at two strengths are coupled by rank, and anything else has some value that no rule knows.

In a case where a statement is defined, none of this changes its truth. A variable is any real number, or a whole number
from 0 if the setting says so. Its range is among the assumptions.

The rules read only well-formed trees, whoever offers them. Those are the trees of the language's core, with two
liberties: a condition may stand for its indicator, and an argument may be outside its range. People's own strengths
stand only as the strength of a chain. They are no number, so no variable can take them as its value. The same
goes for a schedule. A round to which it gives a strength outside [0, 1) has the strength 0, as any other would.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import chain

from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import BUILTINS, arguments, builtin_name, free_variables, is_random
from anchorproofs.language.core.rewriting import NEGATED, substitute
from anchorproofs.language.core.rounds import has_slots
from anchorproofs.language.core.schedules import ROUND, is_schedule
from anchorproofs.language.core.tree import (
    OWN_STRENGTHS,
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
    Round,
    Slot,
    number,
    remembered,
    shared,
)
from anchorproofs.language.core.variables import (
    COUNTS,
    EXTREME_STRENGTHS,
    LAWS,
    POINT_RANGE,
    RANGES,
    STRENGTH_OF,
    UNKNOWN_CONSTANT,
    Range,
)
from anchorproofs.language.core.walks import conjuncts, free_names
from anchorproofs.language.reading.validation import check_call
from anchorproofs.proof.rules.setting import DoesNotFollow as DoesNotFollow
from anchorproofs.proof.rules.setting import Malformed as Malformed
from anchorproofs.proof.rules.setting import Setting as Setting
from anchorproofs.proof.rules.setting import is_numeric_variable as is_numeric_variable
from anchorproofs.proof.rules.setting import require as require
from anchorproofs.proof.rules.setting import require_form as require_form

NOUGHT, UNIT = shared(number(0)), shared(number(1))
LEAST_COST = Call("SC", (Name("median"),))
# Instances and normal forms are larger than the statements that they come from.
MOST_NODES, MOST_DEPTH = 5 * limits.EXPANDED, 2 * limits.DEPTH
KINDS = (Number, Name, Arithmetic, Call, Bracket, Compare, Logic, Binder, Own, Round, Slot)
_OWN = (*STRENGTH_OF.values(), *EXTREME_STRENGTHS, "theta", OWN_STRENGTHS.op)
_OPERANDS = {"+": 2, "-": 2, "*": 2, "/": 2, "^": 2, "neg": 1}
# What depends on how many people meet. `step` and `b` are about two in every chain.
_OF_THE_CHAIN = ("O", "X", "theta", "distortion", "d_mix", "t_mix", "t_mix_tv")
_NO_RULES = "the rules of proof do not speak of a rule of one's own"
_TOO_LARGE = f"a formula is past the limit of {MOST_NODES:,} operations, or {MOST_DEPTH} deep"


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
        is_matched = self.setting.has_own_strengths or not any(map(reads_own, self.trees))
        require_form(is_matched, "only where people have their own strengths can an assertion speak of those")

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

    def covers(self, setting: Setting) -> bool:
        """Whether the assertion holds in that setting too. If it reads no chain, any number of people will do."""
        if setting.people != self.setting.people and not any(map(_reads_a_chain, self.trees)):
            setting = replace(setting, people=self.setting.people)
        return self.setting.includes(setting)

    def at(self, values: Mapping[str, Node]) -> "Assertion":
        *assumptions, conclusion = (_substituted(tree, *values.items()) for tree in self.trees)
        return Assertion(self.setting, tuple(assumptions), conclusion)

    def at_next(self, count: str) -> "Assertion":
        return self.at({count: Arithmetic("+", (Name(count), UNIT))})


@remembered
def reads_own(node: Node) -> bool:
    """Whether the tree reads people's own strengths."""
    return isinstance(node, Own) or any(map(reads_own, node.children))


@remembered
def _reads_a_chain(node: Node) -> bool:
    name = node.op if isinstance(node, Own) else builtin_name(node)
    return name in _OF_THE_CHAIN or any(map(_reads_a_chain, node.children))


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
    """The conditions that a number lies in the range. Own strengths and a schedule are no numbers, and have none."""
    return [Compare(relation, (node, number(limit))) for relation, limit in allowed.limits if is_a_number(node)]


def is_a_number(node: Node) -> bool:
    """Whether the node is more than the strength of a chain, or than a part of a schedule that changes with t."""
    return not (node == OWN_STRENGTHS or isinstance(node, Round) or has_slots(node))


def point_ranges(names: Iterable[str]) -> list[Node]:
    """The conditions that these variables lie in [0, 1]."""
    return [limit for name in names for limit in _point_range(name)]


@lru_cache(maxsize=1_000)
def _point_range(name: str) -> tuple[Node, ...]:
    return tuple(map(shared, in_range(Name(name))))


def needs(node: Node) -> Iterator[Node]:
    """Conditions without which the node is undefined. Below `and`, `or`, a sum or an integral, a part may go unread."""
    if isinstance(node, Logic | Binder | Round):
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
        require_form(is_a_number(tree), "the time of a schedule cannot stand outside it")
        require_form(not is_random(tree), "a random variable must stand in a bracket")


def _is_condition(node: Node) -> bool:
    return isinstance(node, Compare | Logic)


def _extent(node: object) -> tuple[int, int]:
    """Check a tree, and return its number of nodes and its depth. A shared part counts each time that it is used."""
    if type(node) in KINDS and isinstance(node, Node):
        return _checked_extent(node)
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
    elif isinstance(node, Own):
        is_known = type(node.op) is str and node.op in _OWN and type(node.args) is tuple and not node.args
        require_form(is_known, f"{node.op!r} is nothing that people's own strengths give")
    elif isinstance(node, Slot):
        if type(node.op) is not str or type(node.args) is not tuple or node != ROUND:
            raise Unsupported(_NO_RULES)
    elif isinstance(node, Branch):
        is_typed = type(node.op) is str and type(node.args) is tuple
        require_form(is_typed and node.args, "an operation must have a name, and a tuple of operands")
        if isinstance(node, Call | Bracket | Binder):
            _check_builtin(node)
        elif isinstance(node, Round):
            if not is_schedule(node) or len(node.args) != 1:
                raise Unsupported(_NO_RULES)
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
    name = builtin_name(node)
    numbers = node.children[: len(BUILTINS[name].arguments)] if name in _OF_THE_CHAIN else node.children
    require_form(OWN_STRENGTHS not in numbers, "people's own strengths are no number")
    others = node.children[:2] if name == "X" else node.children
    require_form(not any(isinstance(child, Round) for child in others), "a schedule is only the strength of an X")
    # A time that is put in for a schedule's own would be captured there.
    require_form(not (isinstance(node, Binder) and has_slots(node)), "a schedule can hold no sum or integral")
    for place, operand in arguments(node) if name else ():
        require_form(place.takes != "event" or _is_condition(operand), "an event must be a condition")
        require_form(place.takes != "number" or not is_random(operand), "a number cannot be random")
