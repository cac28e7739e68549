"""What the grammar leaves open: known names, numbers of arguments, and where a random variable may stand."""

from collections.abc import Iterable
from difflib import get_close_matches
from fractions import Fraction

from anchorproofs.errors import InputError
from anchorproofs.language import limits
from anchorproofs.language.builtins import (
    BUILTINS,
    INDEX,
    START,
    STRENGTH,
    TIME,
    Argument,
    arguments,
    builtin_name,
    is_random,
    written_as,
)
from anchorproofs.language.tokens import Misplaced
from anchorproofs.language.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Name, Node, Pair
from anchorproofs.language.variables import LAWS, STRENGTHS, UNKNOWN_CONSTANT, VARIABLES
from anchorproofs.numbers.real import Real


def validate(node: Node, *, condition: bool, extra: tuple[str, ...] = ()) -> None:
    """Raise `Misplaced` at the first fault of the tree."""
    alone = (name for name, row in BUILTINS.items() if row.stands_alone)
    _visit(node, condition, False, frozenset({*VARIABLES, *alone, *extra}))


def suggestion(word: str, known: Iterable[str]) -> str:
    """`; did you mean ...?` if a known word is close to this one, and nothing otherwise."""
    names = sorted(known)
    close = [name for name in names if name.lower() == word.lower()] or get_close_matches(word, names, 1)
    return f"; did you mean {close[0]}?" if close else ""


def _visit(node: Node, condition: bool, random: bool, names: frozenset[str]) -> None:
    """`condition` says what is expected here, and `random` whether a random variable may stand here."""
    if isinstance(node, Pair):
        raise Misplaced("a pair a: b belongs in a population", node.at)
    if isinstance(node, Name):
        _check_name(node, names)
    elif isinstance(node, Call | Bracket | Binder):
        _check_call(node)
    name = builtin_name(node) or (node.name if isinstance(node, Name) else "")
    if not random and (name in LAWS or (builtin_name(node) and BUILTINS[name].is_random)):
        raise Misplaced(f"{name} is a random variable: put it inside E[...], Var[...] or P[...]", node.at)
    if builtin_name(node):
        for index, (place, operand) in enumerate(arguments(node)):
            bound = {node.variable} if isinstance(node, Binder) and index == 0 else set()
            may_be_random = place.takes in ("law", "event") or (random and place.takes == "value")
            _visit(operand, place.takes == "event", may_be_random, names | bound)
            _check_literal(place, operand)
    else:
        for child in node.children:
            _visit(child, isinstance(node, Logic), random, names)
        if isinstance(node, Arithmetic) and node.op == "^":
            _check_power(node)
    if condition and not isinstance(node, Compare | Logic):
        raise Misplaced("expected a comparison: add <=, == or >= and another side", node.at)
    if isinstance(node, Compare | Logic) and not condition:
        raise Misplaced("expected a number, not a comparison: P[...] gives its probability", node.at)


def _check_name(node: Name, names: frozenset[str]) -> None:
    if node.name in names:
        return
    if node.name in written_as(Bracket):
        raise Misplaced(f"{node.name} takes square brackets: write {node.name}[...]", node.at)
    if node.name in BUILTINS:
        raise Misplaced(f"{node.name} is a function: write {BUILTINS[node.name].usage}", node.at)
    if node.name == UNKNOWN_CONSTANT:
        raise Misplaced("C is the constant that `sharpen` finds: here, write a number", node.at)
    hint = suggestion(node.name, names) or f"; the variables are {', '.join(VARIABLES)}"
    raise Misplaced(f"unknown name {node.name}{hint}", node.at)


def _check_call(node: Call | Bracket | Binder) -> None:
    if isinstance(node, Call) and node.op in written_as(Bracket):
        raise Misplaced(f"{node.op} takes square brackets: write {node.op}[...]", node.at)
    if node.op not in written_as(type(node)):
        functions = [*written_as(Call), *written_as(Binder)]
        hint = suggestion(node.op, functions) or f"; the functions are {', '.join(functions)}"
        raise Misplaced(f"unknown function {node.op}{hint}", node.at)
    row = BUILTINS[node.op]
    spare = len(node.args) - len(row.arguments)
    if spare < 0 or (spare > bool(row.optional) and not row.is_variadic):
        raise Misplaced(f"wrong number of arguments: write {row.usage}", node.at)
    taken = {*BUILTINS, *LAWS, *STRENGTHS, UNKNOWN_CONSTANT}.difference(written_as(Binder))
    if isinstance(node, Binder) and node.variable in taken:
        raise Misplaced(f"{node.variable} has a meaning already: take another variable, such as r", node.at)


def _check_literal(place: Argument, operand: Node) -> None:
    """Refuse at once a number as written that describes no chain, or that is past a limit."""
    value = _constant(operand)
    if value is None:
        return
    if place in (STRENGTH, TIME, START) and place.range and not place.range.holds(Real.of(value)):
        raise Misplaced(place.requirement, operand.at)
    if place is TIME and value > limits.ROUNDS:
        raise Misplaced(f"the number of rounds is past the limit of {limits.ROUNDS:,}", operand.at)
    if place is INDEX and abs(value) > limits.TERMS:
        raise Misplaced(f"this sum is past the limit of {limits.TERMS:,} terms", operand.at)


def _check_power(node: Arithmetic) -> None:
    _constant(node)
    if is_random(node.args[0]) and abs(_constant(node.args[1]) or Fraction(0)) > limits.DEGREE:
        raise Misplaced(f"this power of a random variable is past the limit of {limits.DEGREE}", node.at)


def _constant(node: Node) -> Fraction | None:
    try:
        return limits.constant_value(node)
    except InputError as error:
        raise Misplaced(str(error), node.at) from None
