"""A tree as LaTeX, in the paper's notation. It needs amsmath and amssymb."""

import re

from anchorproofs.errors import UnknownNode
from anchorproofs.language.builtins import BUILTINS
from anchorproofs.language.printer import ATOM, POWER, PRODUCT, SIGN, SUM, chained, decimal, level
from anchorproofs.language.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Name, Node, Number
from anchorproofs.language.variables import VARIABLE_LATEX

_RELATIONS = {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne", ">=": r"\ge", ">": ">"}


def to_latex(node: Node) -> str:
    if isinstance(node, Number):
        return decimal(node.value)
    if isinstance(node, Name):
        return _name(node.name)
    if isinstance(node, Arithmetic):
        return _arithmetic(node)
    if isinstance(node, Call | Binder):
        return _call(node)
    if isinstance(node, Compare):
        return to_latex(node.args[0]) + _link(node)
    if isinstance(node, Logic):
        if links := chained(node):
            return to_latex(links[0].args[0]) + "".join(map(_link, links))
        return rf"\ \text{{{node.op}}}\ ".join(_within(arg, level(node) + 1) for arg in node.args)
    if isinstance(node, Bracket):
        return _name(node.op) + r"\left[" + r" \mid ".join(map(to_latex, node.args)) + r"\right]"
    raise UnknownNode(node)


def _name(name: str) -> str:
    """A name by itself, and so without the subscript that an argument would give it."""
    row = BUILTINS.get(name)
    if symbol := row.latex.removesuffix("_{#1}") if row and row.kind is not Binder else VARIABLE_LATEX.get(name):
        return symbol
    return name if len(name) == 1 and name != "_" else r"\mathrm{" + name.replace("_", r"\_") + "}"


def _link(node: Compare) -> str:
    return f" {_RELATIONS[node.op]} {to_latex(node.args[1])}"


def _fenced(text: str) -> str:
    return rf"\left({text}\right)" if "\\frac" in text or "\\left" in text else f"({text})"


def _ends_open(node: Node) -> bool:
    """Whether what is printed next would seem to belong to a sum's body."""
    if isinstance(node, Arithmetic):
        return node.op in ("*", "neg") and _ends_open(node.args[-1])
    return isinstance(node, Binder) and node.op == "sum"


def _within(node: Node, least: int) -> str:
    is_fraction = isinstance(node, Arithmetic) and node.op == "/"
    binds = POWER if is_fraction or isinstance(node, Binder) else level(node)
    return to_latex(node) if binds >= least else _fenced(to_latex(node))


def _arithmetic(node: Arithmetic) -> str:
    if node.op == "neg":
        return "-" + _within(node.args[0], POWER)
    left, right = node.args
    if node.op == "/":
        return rf"\frac{{{to_latex(left)}}}{{{to_latex(right)}}}"
    if node.op == "^":
        return f"{{{_within(left, ATOM)}}}^{{{to_latex(right)}}}"
    if node.op == "*":
        first = _fenced(to_latex(left)) if _ends_open(left) else _within(left, PRODUCT)
        second = _within(right, POWER)
        return first + (r" \cdot " if second.lstrip("{")[0].isdigit() or second[:5] == r"\frac" else r"\,") + second
    if node.op in ("+", "-"):
        return f"{_within(left, SUM)} {node.op} {_within(right, POWER if level(right) == SIGN else PRODUCT)}"
    raise UnknownNode(node)


def _call(node: Call | Binder) -> str:
    row = BUILTINS[node.op]
    texts = {str(place): to_latex(arg) for place, arg in enumerate(node.args, 1)}
    if isinstance(node, Binder):
        texts |= {"1": _within(node.args[0], PRODUCT), "v": _name(node.variable)}
    head = re.sub(r"#(\w)", lambda mark: texts.pop(mark[1]), row.latex or _name(node.op))
    rest = list(texts.values())
    if len(rest) > 1 and row.optional and len(node.args) > len(row.arguments):
        rest[-2:] = ["; ".join(rest[-2:])]
    return head + (_fenced(", ".join(rest)) if rest else "")
