"""Texts that the grammar would accept and that a reader could take in two ways. Each is refused, with both."""

from typing import Any

from lark import Token, Tree

from anchorproofs.language.messages import Ambiguous
from anchorproofs.language.printer import ATOM, PRODUCT, SUM, level, to_text
from anchorproofs.language.tree import Arithmetic, Binder, Bracket, Call, Name, Node, Number
from anchorproofs.language.variables import LAWS
from anchorproofs.language.walks import walk


def refuse_if_ambiguous(tree: Tree[Token], node: Node, by_tex: bool) -> None:
    """`tree` says how the `node` was written. Its operands have passed already."""
    written: list[Any] = [child for child in tree.children if isinstance(child, Tree)]
    if tree.data == "positive_part" and written[0].data in ("fraction", "braced", "round_bracket"):
        raise Ambiguous(to_text(node), "the positive part of the last operand alone", node.at)
    if isinstance(node, Arithmetic) and tree.data in ("binary", "juxtapose", "superscript", "negate"):
        readings = _with_unseen_braces(written, node) or (node.op != "neg" and _of_operation(tree, node, by_tex))
        if readings:
            first, second = (one if isinstance(one, str) else to_text(one) for one in readings)
            raise Ambiguous(first, second, node.at)
    if by_tex and tree.data == "call" and isinstance(node, Call) and node.op in ("W1", "TV"):
        for argument, operand in zip(written[0].children, node.args, strict=False):
            if argument.data == "name" and operand == Name("pi"):
                raise Ambiguous("O, for the stationary law", "(pi), for the number", operand.at)
            if (
                argument.data == "binary"
                and getattr(operand, "op", "") == "+"
                and all(map(_names_a_law, operand.children))
            ):
                raise Ambiguous(
                    "mix(1: ..., 1: ...) as a value of mu, for a mixture",
                    f"({to_text(operand)}), for a sum of draws",
                    operand.at,
                )


def _with_unseen_braces(written: list[Any], node: Arithmetic) -> tuple[Node, str] | None:
    """Braces group in the source, and are not seen on the page."""
    least = {"^": (ATOM, 0), "+": (0, 0), "-": (0, PRODUCT), "/": (PRODUCT, PRODUCT + 1)}.get(node.op, (PRODUCT,) * 2)
    if not any(
        how.data == "braced" and level(arg) < low for how, arg, low in zip(written, node.args, least, strict=False)
    ):
        return None
    return node, "-" * (node.op == "neg") + node.op.join(map(to_text, node.args))


def _of_operation(tree: Tree[Token], node: Arithmetic, by_tex: bool) -> tuple[Node, Node | str] | None:
    written: list[Any] = [child for child in tree.children if isinstance(child, Tree)]
    (left, right), is_unwritten = node.args, tree.data == "juxtapose"
    first, last = written[0].data, _last_factor(written[0], left)
    if node.op == "/" and written[1].data == "juxtapose":
        return node, _with_divisor_cut_short(written[1], node)
    if node.op == "/" and written[1].data == "sum" and level(right.children[0]) == PRODUCT:
        body = right.children[0]
        return node, body.with_children(
            (node.with_children((left, _with_body(right, body.children[0]))), body.children[1])
        )
    if node.op == "^" and by_tex and _is_a_label(written[-1]) and not right.children:
        return node, "O(lam1) or X(t, x), for a strength or a start"
    if node.op == "^" and first == "fraction":
        return node, left.with_children((node.with_children((left.children[0], right)), left.children[1]))
    if node.op == "^" and (_is_round_mean(first, left) or (by_tex and first == "call" and _is_logarithm(left))):
        return node, _with_body(left, node.with_children((left.children[0], right)))
    if is_unwritten and last[0] == "number" and written[1].data == "fraction" and _is_plain_fraction(right):
        return Arithmetic("*", (last[1], right)), Arithmetic("+", (last[1], right))
    is_open = last[0] == "applied" or (is_unwritten and _is_round_mean(*last))
    is_next_one = getattr(right, "op", None) == getattr(last[1], "op", "")
    reaches = (node.op == "/" or is_unwritten) and is_open and not is_next_one
    if reaches or (level(node) == SUM and last[0] == "sum" and not isinstance(right, Binder)):
        inside = _with_body(last[1], node.with_children((last[1].children[0], right)))
        return node.with_children((last[1], right)), inside
    return None


def _last_factor(how: Any, node: Node) -> tuple[str, Node]:
    """How the operand that is written last in a term was written, and its node."""
    if how.data == "keep":
        return _last_factor(how.children[-1], node)
    if how.data in ("juxtapose", "negate", "binary") and isinstance(node, Arithmetic) and node.op != "^":
        return _last_factor(how.children[-1], node.args[-1])
    return str(how.data), node


def _with_divisor_cut_short(how: Any, node: Arithmetic) -> Node:
    """a/b*c for a/b c."""
    top, divisor = node.args
    if how.data != "juxtapose":
        return node
    rest = _with_divisor_cut_short(how.children[0], Arithmetic("/", (top, divisor.children[0])))
    return Arithmetic("*", (rest, divisor.children[1]))


def _with_body(node: Node, body: Node) -> Node:
    return node.with_children((body, *node.children[1:]))


def _is_a_label(exponent: Any) -> bool:
    """Whether it is written as ^{(...)}."""
    return bool(exponent.data == "group" and exponent.children[0].data == "group")


def _names_a_law(node: Node) -> bool:
    return any(isinstance(part, Name) and part.name in (*LAWS, "G", "pi") for part in walk(node))


def _is_round_mean(how: str, node: Node) -> bool:
    return how == "round_bracket" and isinstance(node, Bracket) and node.op == "E"


def _is_logarithm(node: Node) -> bool:
    return isinstance(node, Call) and node.op in ("log", "exp")


def _is_plain_fraction(node: Node) -> bool:
    return all(isinstance(part, Number) for part in node.children)
