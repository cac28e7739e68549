"""What the grammar leaves open: known names, numbers of arguments, and where a random variable may stand."""

from collections.abc import Iterable
from difflib import get_close_matches
from fractions import Fraction

from anchorproofs.errors import InputError
from anchorproofs.language import limits
from anchorproofs.language.builtins import (
    BINDERS,
    BRACKETS,
    CONSTANTS,
    FUNCTIONS,
    RANDOM,
    STRENGTHS,
    UNKNOWN_CONSTANT,
    VARIABLES,
    is_random,
)
from anchorproofs.language.tokens import Misplaced
from anchorproofs.language.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Logic,
    Name,
    Node,
    Pair,
    is_condition,
)


def validate(node: Node, *, condition: bool, extra: tuple[str, ...] = ()) -> None:
    """Raise `Misplaced` at the first fault of the tree."""
    _visit(node, condition, False, frozenset({*VARIABLES, *RANDOM, *CONSTANTS, *extra}))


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
        _check_name(node, random, names)
    elif isinstance(node, Call):
        _check_call(node, random, names)
    elif isinstance(node, Bracket):
        for index, arg in enumerate(node.args):
            _visit(arg, index == 1 or node.op == "P", True, names)
    elif isinstance(node, Binder):
        _check_binder(node, names)
    else:
        for child in node.children:
            _visit(child, isinstance(node, Logic), random, names)
        if isinstance(node, Arithmetic) and node.op == "^":
            _check_power(node)
    if condition and not is_condition(node):
        raise Misplaced("expected a comparison: add <=, == or >= and another side", node.at)
    if is_condition(node) and not condition:
        raise Misplaced("expected a number, not a comparison: P[...] gives its probability", node.at)


def _check_name(node: Name, random: bool, names: frozenset[str]) -> None:
    if node.name in RANDOM and not random:
        raise _outside_bracket(node.name, node.at)
    if node.name in names:
        return
    if node.name in FUNCTIONS:
        raise Misplaced(f"{node.name} is a function: write {FUNCTIONS[node.name].usage}", node.at)
    if node.name in BRACKETS:
        raise Misplaced(f"{node.name} takes square brackets: write {node.name}[...]", node.at)
    if node.name == UNKNOWN_CONSTANT:
        raise Misplaced("C is the constant that `sharpen` finds: here, write a number", node.at)
    hint = suggestion(node.name, names) or f"; the variables are {', '.join(VARIABLES)}"
    raise Misplaced(f"unknown name {node.name}{hint}", node.at)


def _outside_bracket(name: str, at: int) -> Misplaced:
    return Misplaced(f"{name} is a random variable: put it inside E[...], Var[...] or P[...]", at)


def _check_call(node: Call, random: bool, names: frozenset[str]) -> None:
    if node.op in BRACKETS:
        raise Misplaced(f"{node.op} takes square brackets: write {node.op}[...]", node.at)
    if node.op not in FUNCTIONS:
        hint = suggestion(node.op, [*FUNCTIONS, *BINDERS]) or f"; the functions are {', '.join(FUNCTIONS)}"
        raise Misplaced(f"unknown function {node.op}{hint}", node.at)
    signature = FUNCTIONS[node.op]
    spare = len(node.args) - signature.count
    if spare < 0 or (spare > signature.anchored and not signature.variadic):
        raise Misplaced(f"wrong number of arguments: write {signature.usage}", node.at)
    if node.op in ("O", "X") and not random:
        raise _outside_bracket(node.op, node.at)
    for index, arg in enumerate(node.args):
        is_strength = signature.anchored and index == signature.count
        is_time = index == 0 and node.op in ("X", "d_mix")
        fixed = is_strength or is_time or signature.laws > 0 or node.op.startswith("t_mix")
        _visit(arg, False, index < signature.laws or (random and not fixed), names)
        value = _constant(arg)
        if value is None:
            continue
        if is_strength and not 0 <= value < 1:
            raise Misplaced("an anchoring strength must be at least 0 and below 1", arg.at)
        if is_time and (value.denominator != 1 or not 0 <= value <= limits.ROUNDS):
            raise Misplaced(f"t must be a whole number from 0 to the limit of {limits.ROUNDS:,}", arg.at)
        if node.op == "X" and index == 1 and not 0 <= value <= 1:
            raise Misplaced("the chain starts in [0, 1]", arg.at)


def _check_binder(node: Binder, names: frozenset[str]) -> None:
    if node.variable in (*RANDOM, *CONSTANTS, *FUNCTIONS, *BRACKETS, *STRENGTHS, UNKNOWN_CONSTANT):
        raise Misplaced(f"{node.variable} has a meaning already: take another variable, such as r", node.at)
    body, lower, upper = node.args
    _visit(body, False, False, names | {node.variable})
    for end in (lower, upper):
        _visit(end, False, False, names)
        if node.op == "sum" and abs(_constant(end) or Fraction(0)) > limits.TERMS:
            raise Misplaced(f"this sum is past the limit of {limits.TERMS:,} terms", end.at)


def _check_power(node: Arithmetic) -> None:
    _constant(node)
    if is_random(node.args[0]) and abs(_constant(node.args[1]) or Fraction(0)) > limits.DEGREE:
        raise Misplaced(f"this power of a random variable is past the limit of {limits.DEGREE}", node.at)


def _constant(node: Node) -> Fraction | None:
    try:
        return limits.constant_value(node)
    except InputError as error:
        raise Misplaced(str(error), node.at) from None
