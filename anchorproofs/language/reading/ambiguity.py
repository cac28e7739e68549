"""Texts that the grammar would accept and that a reader could take in two ways. Each is refused, with both."""

import re
import warnings
from typing import Any

from lark import Token, Tree

from anchorproofs.errors import AssumptionWarning
from anchorproofs.language.core.builtins import is_random
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Name, Node, Number
from anchorproofs.language.core.variables import COUNTS, LAWS, POINTS, STRENGTHS
from anchorproofs.language.core.walks import free_names, walk
from anchorproofs.language.core.written import Indexed
from anchorproofs.language.printing.text import ATOM, PRODUCT, SUM, level, to_text
from anchorproofs.language.reading.messages import Ambiguous

_OF_LAWS = ("W1", "TV", "quantile", "density", "Var")
_OF_A_POINT = {
    "O": "for a start X(t, {0})",
    "distortion": "for the distortion of a point SC({0})/SC(median)",
}
_WITH_ARGUMENTS = ("call", "bracket", "round_bracket")
# In these rules of the grammar, the operands as written are not the node's own.
_ONE_OPERAND = ("group", "square", "curly", "braced", "keep", "sum", "norm")


def refuse_if_ambiguous(tree: Tree[Token], node: Node, by_tex: bool) -> None:
    """`tree` says how the `node` was written. Its operands have passed already."""
    written: list[Any] = [child for child in tree.children if isinstance(child, Tree)]
    if tree.data == "positive_part" and written[0].data in ("fraction", "braced", "round_bracket"):
        raise Ambiguous(to_text(node), "the positive part of the last operand alone", node.at)
    is_a_power = tree.data == "applied" and written[0].data in ("binary", "superscript")
    if is_a_power and written[0].children[0].data == "braced":
        power = node.children[0]
        raise Ambiguous(to_text(node), to_text(_with_body(power, _with_body(node, power.children[0]))), node.at)
    if isinstance(node, Arithmetic) and node.op == "^":
        _question_power(node, by_tex)
    if isinstance(node, Arithmetic) and tree.data in ("binary", "juxtapose", "superscript", "negate"):
        unseen = _with_unseen_braces(written, node, tree.data == "juxtapose")
        readings = unseen or (node.op != "neg" and _of_operation(tree, node, by_tex))
        if readings:
            first, second = (one if isinstance(one, str) else to_text(one) for one in readings)
            raise Ambiguous(first, second, node.at)
    if isinstance(node, Call | Bracket) and node.op in _OF_LAWS and tree.data in _WITH_ARGUMENTS:
        for how, operand in zip(written[0].children, node.args, strict=False):
            _refuse_if_a_law(how, operand, may_mix=by_tex and node.op in ("W1", "TV"))
    if by_tex:
        for how, operand in zip(written, node.children, strict=False):
            is_raised = how is written[0] and (tree.data == "positive_part" or getattr(node, "op", "") == "^")
            if not is_raised and tree.data not in _ONE_OPERAND:
                refuse_if_an_integer_part(how, operand, is_factor=getattr(node, "op", "") == "*")


def _question_power(node: Arithmetic, by_tex: bool) -> None:
    """Warn of O_t^x and O^{lam1} in LaTeX, where a superscript often gives a start or a strength."""
    base, exponent = (to_text(one) if isinstance(one, Name | Indexed) else "" for one in node.args)
    if by_tex and re.match(r"(O|distortion|theta)(_|$)", base) and exponent in (*POINTS, *STRENGTHS):
        note = f"{to_text(node)} is read as a power. For a start write X(t, x), and for a strength O(lam1)"
        warnings.warn(note, AssumptionWarning, stacklevel=2)


def _refuse_if_a_law(how: Any, operand: Node, may_mix: bool) -> None:
    """Refuse an argument that is read as arithmetic, and that looks like a law."""
    if how.data == "juxtapose" and operand.children[0] == Name("pi") and how.children[-1].data in ("group", "square"):
        raise Ambiguous("O(lam1), for the stationary law", f"{to_text(operand)}, for a multiple of 3.14...", operand.at)
    is_sum = how.data == "binary" and getattr(operand, "op", "") == "+"
    if may_mix and is_sum and all(map(_names_a_law, operand.children)):
        mixture = "mix(1: ..., 1: ...) as a value of mu, for a mixture"
        raise Ambiguous(mixture, f"({to_text(operand)}), for a sum of draws", operand.at)


def refuse_pi_as_a_law(operand: Node) -> None:
    """Where a law is expected, the paper's pi is the stationary one, and a superscript on it is a label."""
    base = operand.args[0] if isinstance(operand, Arithmetic) and operand.op == "^" else operand
    if base == Name("pi") and not is_random(operand):
        raise Ambiguous("O or O(lam1), for the stationary law", f"1*{to_text(operand)}, for the number", base.at)


def question_strength(name: str, strength: Node) -> None:
    """Refuse a strength that is a number of rounds, as in O(t). Warn of distortion(x) and O(1 - lam)."""
    names = free_names(strength)
    if names and names <= {*COUNTS} and all(map(_keeps_whole, walk(strength))):
        rounds = to_text(strength)
        raise Ambiguous(f"O_{{{rounds}}}, after so many rounds", f"O(lam) for lam = {rounds}", strength.at)
    is_a_point = names and names <= {*POINTS, "theta", "median"}
    if name in ("O", "distortion") and (is_a_point or re.fullmatch(r"1 [-+] lam[12]?", to_text(strength))):
        text = to_text(strength)
        note = f"{name}({text}) is read with {text} as the anchoring strength. For a product write {name}*({text})"
        note += f", and {_OF_A_POINT[name].format(text)}" if is_a_point else ""
        warnings.warn(note, AssumptionWarning, stacklevel=2)


def _keeps_whole(node: Node) -> bool:
    if isinstance(node, Number):
        return node.value.denominator == 1
    return isinstance(node, Name) or (isinstance(node, Arithmetic) and node.op in ("+", "-", "*"))


def refuse_if_an_integer_part(how: Any, node: Node, is_factor: bool = False) -> None:
    """Square and curly brackets that have nothing to group may be the integer part and the fractional part."""
    if how.data not in ("square", "curly"):
        return
    text, is_often_rounded = to_text(node), getattr(node, "op", "") in ("/", "log")
    is_a_coefficient = is_factor and free_names(node).isdisjoint((*COUNTS, "eps"))
    if how.data == "square" and (isinstance(node, Name | Number) or (is_often_rounded and not is_a_coefficient)):
        raise Ambiguous(f"({text}), if the brackets only group", f"floor({text}), for the integer part", node.at)
    if how.data == "curly" and level(node) > SUM:
        meant = f"{text} - floor({text}), for the fractional part"
        raise Ambiguous(f"({text}), if the brackets only group", meant, node.at)


def _with_unseen_braces(written: list[Any], node: Arithmetic, is_unwritten: bool) -> tuple[Node, str] | None:
    """Braces group in the source, and are not seen on the page."""
    least = {"^": (ATOM, 0), "+": (0, 0), "-": (0, PRODUCT), "/": (PRODUCT, PRODUCT + 1)}.get(node.op, (PRODUCT,) * 2)
    if is_unwritten and (start := _braced_start(written[1])):
        is_after_a_digit = _last_factor(written[0], node.args[0])[0] == "number"
        if start in ("negate", "keep") or (start == "number" and is_after_a_digit):
            return node, "the same with no braces, as the page shows it"
    if not any(
        how.data == "braced" and level(arg) < low for how, arg, low in zip(written, node.args, least, strict=False)
    ):
        return None
    return node, "-" * (node.op == "neg") + node.op.join(map(to_text, node.args))


def _braced_start(how: Any, is_braced: bool = False) -> str | None:
    """The rule of the grammar for what an operand starts with, if braces open before that."""
    if how.data in ("braced", "binary", "juxtapose", "superscript"):
        return _braced_start(how.children[1 if how.data == "braced" else 0], is_braced or how.data == "braced")
    return str(how.data) if is_braced else None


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
    if node.op == "/" and not by_tex and first == "binary" and to_text(left).endswith("^1"):
        note = f"{to_text(node)} is read as a quotient. For a root, put the exponent in parentheses"
        warnings.warn(note, AssumptionWarning, stacklevel=2)
    if node.op == "^" and first == "fraction":
        return node, left.with_children((node.with_children((left.children[0], right)), left.children[1]))
    if node.op == "^" and (_is_round_mean(first, left) or (by_tex and first == "call" and _is_logarithm(left))):
        return node, _with_body(left, node.with_children((left.children[0], right)))
    if is_unwritten and not by_tex and _has_a_bare_exponent(written[0], left):
        base, exponent = last[1].children
        longer = last[1].with_children((base, Arithmetic("*", (exponent, right))))
        return Arithmetic("*", (last[1], right)), longer
    is_fraction = "fraction" in (written[-1].data, _braced_start(written[-1]))
    if is_unwritten and last[0] == "number" and is_fraction and _is_plain_fraction(right):
        return Arithmetic("*", (last[1], right)), Arithmetic("+", (last[1], right))
    is_integral = by_tex and last[0] == "call" and isinstance(last[1], Binder)
    is_open = (
        (is_integral and getattr(last[1], "variable", "") in free_names(right))
        or last[0] == "applied"
        or (is_unwritten and _is_round_mean(*last))
    )
    is_next_one = getattr(right, "op", None) == getattr(last[1], "op", "")
    reaches = (node.op == "/" or is_unwritten) and is_open and not is_next_one
    if reaches or (level(node) == SUM and last[0] == "sum" and not isinstance(right, Binder)):
        inside = _with_body(last[1], node.with_children((last[1].children[0], right)))
        return node.with_children((last[1], right)), inside
    return None


def _has_a_bare_exponent(how: Any, node: Node) -> bool:
    """Whether a term ends as e^x or a^-x does, where the exponent might go on."""
    if how.data == "juxtapose":
        return _has_a_bare_exponent(how.children[-1], node.children[-1])
    if how.data != "binary" or getattr(node, "op", "") != "^":
        return False
    exponent = how.children[-1].data
    return bool(exponent == "negate" or (node.children[0] == Name("e") and exponent in ("name", "number")))


def _last_factor(how: Any, node: Node) -> tuple[str, Node]:
    """How the operand that is written last in a term was written, and its node."""
    if how.data == "keep" or (how.data == "braced" and how.children[-1].data == "number"):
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
