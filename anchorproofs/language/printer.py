"""A tree as text that parses back to it."""

from fractions import Fraction
from itertools import pairwise

from anchorproofs.errors import UnknownNode
from anchorproofs.language.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Name, Node, Number

SUM, PRODUCT, SIGN, POWER, ATOM = range(3, 8)
_LEVELS = {"or": 0, "and": 1, "+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "neg": SIGN, "^": POWER}


def level(node: Node) -> int:
    """How tightly the node's operator binds."""
    if isinstance(node, Arithmetic | Logic):
        return _LEVELS[node.op]
    return 2 if isinstance(node, Compare) else ATOM


def decimal(value: Fraction) -> str:
    """The digits of a literal, which is a finite decimal."""
    places = 0
    while 10**places % value.denominator:
        places += 1
    digits = str(value.numerator * 10**places // value.denominator).rjust(places + 1, "0")
    return f"{digits[:-places]}.{digits[-places:]}" if places else digits


def chained(node: Logic) -> list[Compare]:
    """The links of `a <= b <= c`, or nothing if the node is not such a chain."""
    links = [arg for arg in node.args if isinstance(arg, Compare)]
    joined = all(first.args[1] == second.args[0] for first, second in pairwise(links))
    return links if node.op == "and" and len(links) == len(node.args) and joined else []


def to_text(node: Node) -> str:
    if isinstance(node, Number):
        return decimal(node.value)
    if isinstance(node, Name):
        return node.name
    if isinstance(node, Arithmetic):
        return _arithmetic(node)
    if isinstance(node, Logic):
        if links := chained(node):
            return to_text(links[0]) + "".join(f" {link.op} {to_text(link.args[1])}" for link in links[1:])
        return f" {node.op} ".join(_within(arg, level(node) + 1) for arg in node.args)
    args = [to_text(arg) for arg in node.children]
    if isinstance(node, Bracket):
        return f"{node.op}[{' | '.join(args)}]"
    if isinstance(node, Binder):
        args.insert(1, node.variable)
    if isinstance(node, Binder | Call):
        return f"{node.op}({', '.join(args)})"
    if isinstance(node, Compare):
        return f" {node.op} ".join(args)
    raise UnknownNode(node)


def _within(node: Node, least: int) -> str:
    return to_text(node) if level(node) >= least else f"({to_text(node)})"


def _arithmetic(node: Arithmetic) -> str:
    if node.op == "neg":
        return "-" + _within(node.args[0], SIGN)
    left, right = node.args
    if node.op == "^":
        return f"{_within(left, ATOM)}^{_within(right, POWER)}"
    sign = f" {node.op} " if level(node) == SUM else node.op
    return _within(left, level(node)) + sign + _within(right, level(node) + 1)
