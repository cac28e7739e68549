"""A tree as text that parses back to it."""

from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from anchorproofs.errors import UnknownNode
from anchorproofs.language.core.tree import (
    OWN_STRENGTHS,
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    Form,
    Logic,
    Name,
    Node,
    Number,
    Own,
    Pair,
)
from anchorproofs.language.core.written import Connective, Definition, Indexed, Scoped, Shape, Within

IMPLICATION, EITHER, BOTH, DENIAL, RELATION, SUM, PRODUCT, SIGN, POWER, ATOM = range(10)
_LEVELS = {"implies": IMPLICATION, "if": IMPLICATION, "or": EITHER, "and": BOTH, "not": DENIAL}
_LEVELS |= {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "neg": SIGN, "^": POWER}


def level(node: Node) -> int:
    """How tightly the node's operator binds."""
    if isinstance(node, Arithmetic | Logic | Connective):
        return _LEVELS[node.op]
    return RELATION if isinstance(node, Compare | Within | Shape) else ATOM


def decimal(value: Fraction) -> str:
    """The digits of a literal, which is a finite decimal."""
    places = 0
    while 10**places % value.denominator:
        places += 1
    digits = str(Decimal(value.numerator * 10**places // value.denominator)).rjust(places + 1, "0")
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
    if isinstance(node, Compare):
        return f" {node.op} ".join(_within(arg, SUM) for arg in node.args)
    if isinstance(node, Connective):
        first, last = (_within(arg, DENIAL if node.op == "not" else EITHER) for arg in (node.args[0], node.args[-1]))
        return {"not": f"not {last}", "implies": f"{first} implies {last}", "if": f"if {first} then {last}"}[node.op]
    if isinstance(node, Definition):
        return f"{to_text(node.head)} = {_within(node.body, SUM)}"
    args = [to_text(arg) for arg in node.children if arg != OWN_STRENGTHS]
    if isinstance(node, Scoped):
        split = 1 + len(node.conditions)
        tails = {"for": args[1:split], "where": args[split:]}
        return args[0] + "".join(f" {word} {', '.join(items)}" for word, items in tails.items() if items)
    if isinstance(node, Bracket):
        return f"{node.op}[{in_a_bracket(node, args, ' | ')}]"
    if isinstance(node, Binder):
        args.insert(1, node.variable)
    if isinstance(node, Binder | Call | Form | Own):
        return f"{node.op}({', '.join(args)})" if args else node.op
    if isinstance(node, Indexed):
        return f"{node.op}_{{{', '.join(args[: node.count])}}}" + f"({', '.join(args[node.count :])})" * (
            len(args) > node.count
        )
    if isinstance(node, Within):
        return f"{args[0]} in {node.op[0]}{', '.join(args[1:])}{node.op[1:]}"
    if isinstance(node, Shape):
        return f"{args[0]} is {node.op} in {args[1]}"
    if isinstance(node, Pair):
        return " @ ".join([": ".join(args[:2]), *args[2:]])
    raise UnknownNode(node)


def in_a_bracket(node: Bracket, args: list[str], bar: str) -> str:
    count = 1 + (node.op == "Cov")
    return bar.join([", ".join(args[:count]), *args[count:]])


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
