"""Solve a statement for its constant C: the value at which the two sides are equal, and the side on which it holds.

Where C stands in the base of a power, the base is taken to be positive. A divisor keeps the sign that it has there.
"""

from collections.abc import Sequence
from fractions import Fraction

from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Arithmetic, Call, Compare, Name, Node, number
from anchorproofs.language.core.variables import UNKNOWN_CONSTANT
from anchorproofs.language.core.walks import walk
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.verdicts.conjecture import Conjecture

_CONSTANT = Name(UNKNOWN_CONSTANT)


def with_constant(clauses: Sequence[Conjecture]) -> Conjecture:
    """The one inequality that C stands in."""
    if any(_occurrences(assumption) for clause in clauses for assumption in clause.scope.assumptions):
        raise InputError("C must stand in the conclusion, and not in a range or a hypothesis")
    bounds = [clause for clause in clauses if isinstance(clause.statement, Node) and _occurrences(clause.statement)]
    if not bounds:
        raise InputError('the statement has no C: write the constant to find as C, as in "distortion <= C"')
    if len(bounds) > 1 or not isinstance(bounds[0].statement, Compare) or bounds[0].statement.op in ("==", "!="):
        raise InputError("C must stand in one inequality: sharpen each bound by itself")
    return bounds[0]


def critical_value(inequality: Compare) -> tuple[Node, Node]:
    """Solve the inequality for C. Return (C*, s): it holds for C ≥ C* if s > 0, and for C ≤ C* if s < 0."""
    large, small = _larger_first(inequality)
    if _occurrences(inequality) == 1:
        return _solved(large, small, number(1)) if _occurrences(large) else _solved(small, large, number(-1))
    if not _is_linear(Arithmetic("-", (large, small))):
        raise Unsupported("where C stands more than once, the statement must be linear in it")
    at_zero, at_one = margin(inequality, Fraction(0)), margin(inequality, Fraction(1))
    return Arithmetic("/", (at_zero, Arithmetic("-", (at_zero, at_one)))), Arithmetic("-", (at_one, at_zero))


def margin(inequality: Compare, constant: Fraction) -> Node:
    """The side that should be the larger less the other, at one value of C."""
    return substitute(Arithmetic("-", _larger_first(inequality)), {UNKNOWN_CONSTANT: number(constant)})


def _larger_first(inequality: Compare) -> tuple[Node, ...]:
    return inequality.args if inequality.op[0] == ">" else inequality.args[::-1]


def _occurrences(node: Node) -> int:
    return sum(part == _CONSTANT for part in walk(node))


def _is_linear(node: Node) -> bool:
    if node == _CONSTANT or not _occurrences(node):
        return True
    if not isinstance(node, Arithmetic):
        return False
    places = [index for index, arg in enumerate(node.args) if _occurrences(arg)]
    is_kept = {"+": True, "-": True, "neg": True, "*": len(places) == 1, "/": places == [0]}.get(node.op, False)
    return is_kept and all(map(_is_linear, node.args))


# Each operation undone, by the place in it of the operand that holds C. That operand makes the operation equal to x
# when it is the first formula, with y for the other operand. The operation rises in it where the second is positive.
# A square root makes a formula undefined for x < 0, which no positive base reaches.
_UNDONE = {
    "neg": [("-x", "-1")],
    "exp": [("log(x)", "1")],
    "log": [("exp(x)", "1")],
    "sqrt": [("sqrt(x)^4", "1")],
    "+": [("x - y", "1"), ("x - y", "1")],
    "-": [("x + y", "1"), ("y - x", "-1")],
    "*": [("x/y", "y"), ("x/y", "y")],
    "/": [("x*y", "y"), ("y/x", "-y")],
    "^": [("sqrt(x)^(2/y)", "y"), ("log(x)/log(y)", "log(y)")],
}


def _solved(side: Node, target: Node, slope: Node) -> tuple[Node, Node]:
    """The C at which `side` equals `target`, and `slope` times the sign of each operation around it."""
    if side == _CONSTANT:
        return target, slope
    if not isinstance(side, Arithmetic | Call) or side.op not in _UNDONE:
        raise Unsupported("C must stand outside brackets, and outside every function but sqrt, exp and log")
    place = 0 if _occurrences(side.args[0]) else 1
    known = {"x": target, "y": side.args[-1 - place]}
    value, sign = (substitute(parse_expression(text), known) for text in _UNDONE[side.op][place])
    return _solved(side.args[place], value, Arithmetic("*", (slope, sign)))
