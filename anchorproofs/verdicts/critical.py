"""Solve a statement for its constant C: the value at which the two sides are equal."""

from fractions import Fraction

from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.tree import Arithmetic, Call, Compare, Name, Node, number
from anchorproofs.language.variables import UNKNOWN_CONSTANT
from anchorproofs.language.walks import conjuncts, substitute, walk

_CONSTANT = Name(UNKNOWN_CONSTANT)


def with_constant(statement: Node) -> Compare:
    """The one inequality of the statement that C stands in."""
    found = [clause for clause in conjuncts(statement) if _count(clause)]
    if not found:
        raise InputError('the statement has no C: write the constant to find as C, as in "distortion <= C"')
    if len(found) > 1 or not isinstance(found[0], Compare) or found[0].op in ("==", "!="):
        raise InputError("C must stand in one inequality: sharpen each bound by itself")
    return found[0]


def critical_value(inequality: Compare) -> Node:
    left, right = inequality.args
    if _count(inequality) == 1:
        return _solved(left, right) if _count(left) else _solved(right, left)
    difference = Arithmetic("-", (left, right))
    if not _is_linear(difference):
        raise Unsupported("where C stands more than once, the statement must be linear in it")
    at_zero, at_one = (substitute(difference, {UNKNOWN_CONSTANT: number(k)}) for k in (0, 1))
    return Arithmetic("/", (at_zero, Arithmetic("-", (at_zero, at_one))))


def margin(inequality: Compare, constant: Fraction) -> Node:
    """The side that should be the larger less the other, at one value of C."""
    sides = inequality.args if inequality.op[0] == ">" else inequality.args[::-1]
    return substitute(Arithmetic("-", sides), {UNKNOWN_CONSTANT: number(constant)})


def _count(node: Node) -> int:
    return sum(part == _CONSTANT for part in walk(node))


def _is_linear(node: Node) -> bool:
    if node == _CONSTANT or not _count(node):
        return True
    if not isinstance(node, Arithmetic):
        return False
    places = [index for index, arg in enumerate(node.args) if _count(arg)]
    is_kept = {"+": True, "-": True, "neg": True, "*": len(places) == 1, "/": places == [0]}.get(node.op, False)
    return is_kept and all(map(_is_linear, node.args))


def _solved(side: Node, target: Node) -> Node:
    """The C at which `side` equals `target`, by undoing each operation around it."""
    if side == _CONSTANT:
        return target
    if isinstance(side, Call) and side.op in ("sqrt", "exp", "log"):
        # The fourth power of a root is the square, and is undefined where the target is negative.
        square = Arithmetic("^", (Call("sqrt", (target,)), number(4)))
        undone = {"exp": Call("log", (target,)), "log": Call("exp", (target,)), "sqrt": square}
        return _solved(side.args[0], undone[side.op])
    if not isinstance(side, Arithmetic):
        raise Unsupported("C must stand outside brackets, and outside every function but sqrt, exp and log")
    if side.op == "neg":
        return _solved(side.args[0], Arithmetic("neg", (target,)))
    is_first = bool(_count(side.args[0]))
    inner, other = side.args if is_first else side.args[::-1]
    match side.op, is_first:
        case "^", True:
            return _solved(inner, Arithmetic("^", (target, Arithmetic("/", (number(1), other)))))
        case "^", False:
            return _solved(inner, Arithmetic("/", (Call("log", (target,)), Call("log", (other,)))))
        case "-" | "/", False:
            return _solved(inner, Arithmetic(side.op, (other, target)))
    return _solved(inner, Arithmetic({"+": "-", "-": "+", "*": "/", "/": "*"}[side.op], (target, other)))
