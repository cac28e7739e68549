"""The formation rules: which trees and names the rules of proof will read, whoever offers them.

A tree is well formed if it is one of the language's core, with two liberties. A condition may stand for a number, its
indicator. And an argument may be outside its range, since `assertions.py` gives every operation a value.
"""

from collections.abc import Sequence
from fractions import Fraction

from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import BUILTINS, arguments, builtin_name, is_random
from anchorproofs.language.core.rewriting import NEGATED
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
    remembered,
)
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.reading.scanner import is_word
from anchorproofs.language.reading.validation import check_call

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


def require_form(condition: object, words: str) -> None:
    if not condition:
        raise Malformed(words)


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
    """Each must be a well-formed condition that is not random."""
    require_form(type(assumptions) in (tuple, list), "the assumptions must be a tuple of conditions")
    for tree in (*assumptions, conclusion):
        require_tree(tree)
        require_form(_is_condition(tree), "an assumption or a conclusion must be a condition")
        require_form(not is_random(tree), "a random variable must stand in a bracket")


def _is_condition(node: Node) -> bool:
    return isinstance(node, Compare | Logic)


def _extent(node: object) -> tuple[int, int]:
    """Check a tree, and return its number of nodes and its depth. A shared part counts each time that it is used."""
    if isinstance(node, Own):
        raise Unsupported("the rules speak of chains in which everyone has one strength")
    if not isinstance(node, Node) or type(node) not in KINDS:
        raise Malformed(f"expected a tree of the language's core, not a {type(node).__name__}")
    return _checked_extent(node)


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
    """The node's own value, name or operator, and the number of its operands."""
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
    """Each operand is what its place takes: a condition, or a number that is not random."""
    if isinstance(node, Logic):
        require_form(all(map(_is_condition, node.args)), f"`{node.op}` must join conditions")
    for place, operand in arguments(node) if builtin_name(node) else ():
        require_form(place.takes != "event" or _is_condition(operand), "an event must be a condition")
        require_form(place.takes != "number" or not is_random(operand), "a number cannot be random")
