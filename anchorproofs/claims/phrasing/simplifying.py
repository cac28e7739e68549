"""A tree with the signs, the units and the order that a person would write. Its value stays the same."""

from collections.abc import Iterator
from functools import reduce

from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Node, Number, number, remembered
from anchorproofs.language.core.walks import map_children

_ZERO, _ONE = number(0), number(1)


@remembered
def simplified(node: Node) -> Node:
    """The tree without what a rule or a substitution leaves behind, such as 1*x, a + -b and n + 1 - 1."""
    node = map_children(node, simplified)
    match node:
        case Arithmetic("+", (Number(left_value), Number(right_value))):
            return Number(left_value + right_value)
        case Arithmetic("+" | "-" | "neg"):
            return _total(list(_terms(node)))
        case Arithmetic("*" | "/" as op, (Arithmetic("neg", (size,)), right)):
            return simplified(Arithmetic("neg", (Arithmetic(op, (size, right)),)))
        case Arithmetic("*", (left, right)):
            return _product(left, right)
        case Arithmetic("/" | "^", (left, right)) if right == _ONE:
            return left
        case Arithmetic("^", (_, right)) if right == _ZERO:
            return _ONE
        case Arithmetic("^", (left, Number())) if left == _ZERO:
            return _ZERO
        case Bracket("E", (Number() as sure,)):
            return sure
        case Binder(_, (body, *_)) if body == _ZERO:
            return _ZERO
        case Call("indicator", (Compare(op, (Arithmetic("-", sides), right)),)) | Bracket(
            "P", (Compare(op, (Arithmetic("-", sides), right)),)
        ) if right == _ZERO:
            return node.with_children((Compare(op, sides),))
    return node


def _product(left: Node, right: Node) -> Node:
    if _ZERO in (left, right) or _ONE in (left, right):
        return _ZERO if _ZERO in (left, right) else left if right == _ONE else right
    if left == right:
        return Arithmetic("^", (left, number(2)))
    if isinstance(left, Arithmetic) and left.op == "*" and left.args[1] == right:
        return Arithmetic("*", (left.args[0], _product(right, right)))
    match right:
        case Arithmetic("neg", (size,)):
            return simplified(Arithmetic("neg", (_product(left, size),)))
        case Arithmetic("*", (middle, last)):
            return _product(_product(left, middle), last)
        case Arithmetic("/", (top, bottom)) if top == _ONE and not isinstance(bottom, Number):
            return Arithmetic("/", (left, bottom))
    return Arithmetic("*", (left, right))


def _terms(node: Node, sign: int = 1, opens: bool = False) -> Iterator[tuple[int, Node]]:
    """The terms of a sum with their signs. A sum that is subtracted is one term, unless this `opens` it."""
    match node:
        case Arithmetic("neg", (size,)):
            yield from _terms(size, -sign, opens)
        case Arithmetic("+" | "-" as op, (left, right)) if sign > 0 or opens:
            yield from _terms(left, sign, opens)
            yield from _terms(right, sign if op == "+" else -sign, opens)
        case _ if node != _ZERO:
            yield sign, node


def _total(terms: list[tuple[int, Node]]) -> Node:
    """The sum without the terms that cancel. It starts with one that is added, if that is the second."""
    opened = [part for sign, term in terms for part in _terms(term, sign, opens=True)]
    left: list[tuple[int, Node]] = []
    for sign, term in opened:
        if (-sign, term) in left:
            left.remove((-sign, term))
        else:
            left.append((sign, term))
    terms = left if len(left) < len(opened) else terms
    if [sign for sign, _ in terms[:2]] == [-1, 1]:
        terms[:2] = terms[1::-1]
    if not terms:
        return _ZERO
    first = terms[0][1] if terms[0][0] > 0 else Arithmetic("neg", (terms[0][1],))
    return reduce(lambda total, term: Arithmetic("+" if term[0] > 0 else "-", (total, term[1])), terms[1:], first)
