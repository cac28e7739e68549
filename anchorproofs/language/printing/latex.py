"""A tree as LaTeX that parses back to it, in the paper's notation. It needs amsmath and amssymb."""

import re

from anchorproofs.errors import UnknownNode
from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.spellings import GREEK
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
from anchorproofs.language.core.variables import VARIABLE_LATEX, VARIABLES
from anchorproofs.language.core.walks import free_names
from anchorproofs.language.core.written import Connective, Definition, Indexed, Scoped, Shape, Within
from anchorproofs.language.printing.text import (
    ATOM,
    DENIAL,
    EITHER,
    POWER,
    PRODUCT,
    SIGN,
    SUM,
    chained,
    decimal,
    in_a_bracket,
    level,
)

_RELATIONS = {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne", ">=": r"\ge", ">": ">"}
_SYMBOLS = {name: "\\" + name for name in GREEK.values()} | VARIABLE_LATEX
_SYMBOLS |= {"lam_min": r"\lambda_{\min}", "lam_max": r"\lambda_{\max}"}
_SYMBOLS |= {"inf": r"\infty", "Q": r"\mathcal{Q}", "Utilde": r"\widetilde{U}", "Vtilde": r"\widetilde{V}"}


def to_latex(node: Node) -> str:
    if isinstance(node, Number):
        return decimal(node.value)
    if isinstance(node, Name):
        return _name(node.name)
    if isinstance(node, Arithmetic):
        return _arithmetic(node)
    if isinstance(node, Own):
        return _call(Call(node.op, node.args))
    if isinstance(node, Call | Binder | Form):
        return _call(node)
    if isinstance(node, Compare):
        return _within(node.args[0], SUM) + _link(node)
    if isinstance(node, Logic):
        if links := chained(node):
            return to_latex(links[0].args[0]) + "".join(map(_link, links))
        return _words(node.op).join(_within(arg, level(node) + 1) for arg in node.args)
    if isinstance(node, Connective):
        first, last = (_within(arg, DENIAL if node.op == "not" else EITHER) for arg in (node.args[0], node.args[-1]))
        forms = {"not": rf"\text{{not}}\ {last}", "if": rf"\text{{if}}\ {first}{_words('then')}{last}"}
        return forms.get(node.op, rf"{first} \Rightarrow {last}")
    if isinstance(node, Definition):
        return f"{to_latex(node.head)} = {_within(node.body, SUM)}"
    return _listing(node, [to_latex(arg) for arg in node.children])


def _listing(node: Node, args: list[str]) -> str:
    """The nodes whose operands never need parentheses."""
    if isinstance(node, Bracket):
        return _name(node.op) + r"\left[" + in_a_bracket(node, args, r" \mid ") + r"\right]"
    if isinstance(node, Scoped):
        split = 1 + len(node.conditions)
        tails = {"for": args[1:split], "where": args[split:]}
        return args[0] + "".join(_words(word) + r",\ ".join(items) for word, items in tails.items() if items)
    if isinstance(node, Indexed):
        called = _fenced(", ".join(args[node.count :])) if len(args) > node.count else ""
        return f"{_name(node.op)}_{{{', '.join(args[: node.count])}}}{called}"
    if isinstance(node, Within):
        left, right = (r"\{", r"\}") if node.op == "{}" else (node.op[0], node.op[-1])
        inside = rf"\left{left}{', '.join(args[1:])}\right{right}" if args[1:] else rf"\mathbb{{{node.op}}}"
        return rf"{args[0]} \in {inside}"
    if isinstance(node, Shape):
        return args[0] + _words(f"is {node.op} in") + args[1]
    if isinstance(node, Pair):
        return r" \,@\, ".join([": ".join(args[:2]), *args[2:]])
    raise UnknownNode(node)


def _words(text: str) -> str:
    return rf"\ \text{{{text}}}\ "


def _name(name: str) -> str:
    """A name by itself, and so without the subscript that an argument would give it."""
    row = BUILTINS.get(name)
    is_operator = row and row.kind is not Binder and name != "b"
    if symbol := row.latex.removesuffix("_{#1}") if row and is_operator else _SYMBOLS.get(name):
        return symbol
    stem, _, below = name.partition("_")
    if not row and stem.isalpha() and below.isalnum() and "_" not in _name(stem):
        return f"{_name(stem)}_{{{below if below.isdigit() else _name(below)}}}"
    return name if len(name) == 1 and name != "_" else r"\mathrm{" + name.replace("_", r"\_") + "}"


def _link(node: Compare) -> str:
    return f" {_RELATIONS[node.op]} {_within(node.args[1], SUM)}"


def _fenced(text: str) -> str:
    return rf"\left({text}\right)" if "\\frac" in text or "\\left" in text else f"({text})"


def _last(node: Node) -> Node:
    """The operand that is printed last."""
    is_inline = isinstance(node, Arithmetic) and node.op not in ("/", "^")
    return _last(node.children[-1]) if is_inline else node


def _closed(node: Node, least: int) -> str:
    """In parentheses too if what is printed next would seem to belong to a sum's terms."""
    last = _last(node)
    return _fenced(to_latex(node)) if isinstance(last, Binder) and last.op == "sum" else _within(node, least)


def _within(node: Node, least: int) -> str:
    is_wide = isinstance(node, Binder) or (isinstance(node, Call) and node.op in ("log", "exp"))
    binds = POWER if is_wide or (isinstance(node, Arithmetic) and node.op == "/") else level(node)
    return to_latex(node) if binds >= least else _fenced(to_latex(node))


def _arithmetic(node: Arithmetic) -> str:
    if node.op == "neg":
        return "-" + _within(node.args[0], POWER)
    left, right = node.args
    if node.op == "/":
        return rf"\frac{{{to_latex(left)}}}{{{to_latex(right)}}}"
    if node.op == "^":
        return f"{_within(left, ATOM)}^{{{to_latex(right)}}}"
    if node.op == "*":
        return _closed(left, PRODUCT) + (r" \cdot " if _needs_a_dot(node) else r"\,") + _within(right, POWER)
    if node.op in ("+", "-"):
        return f"{_closed(left, SUM)} {node.op} {_within(right, POWER if level(right) == SIGN else PRODUCT)}"
    raise UnknownNode(node)


def _needs_a_dot(product: Arithmetic) -> bool:
    """Without one, a factor binds more tightly than a sign or a dot before it, and may look like a number or a call."""
    left, right = product.args
    if isinstance(left, Arithmetic) and (left.op == "neg" or (left.op == "*" and _needs_a_dot(left))):
        return True
    last = _last(left)
    if isinstance(last, Binder) and last.variable in free_names(right):
        return True
    may_be_called = isinstance(last, Name | Indexed) and getattr(last, "name", "") not in VARIABLES
    return _opening(right) in ("number", "fraction") or (may_be_called and _opening(right) == "parenthesis")


def _opening(factor: Node) -> str:
    if isinstance(factor, Arithmetic) and factor.op == "^":
        base = factor.args[0]
        is_fenced = level(base) < ATOM or isinstance(base, Binder) or getattr(base, "op", "") in ("log", "exp")
        return "parenthesis" if is_fenced else _opening(base)
    if isinstance(factor, Arithmetic) and factor.op == "/":
        return "fraction"
    return "number" if isinstance(factor, Number) else "parenthesis" if level(factor) < POWER else "name"


def _call(node: Call | Binder | Form) -> str:
    row = None if isinstance(node, Form) else BUILTINS.get(node.op)
    texts = {str(place): to_latex(arg) for place, arg in enumerate(node.args, 1) if arg != OWN_STRENGTHS}
    if isinstance(node, Binder):
        texts |= {"1": _within(node.args[0], PRODUCT), "v": _name(node.variable)}
    if node.op in ("W1", "TV"):
        # Bare, a sum would look like a mixture.
        texts |= {str(i): _fenced(to_latex(arg)) for i, arg in enumerate(node.args, 1) if level(arg) == SUM}
    pattern = rf"\mathrm{{{node.op}}}" if isinstance(node, Form) else (row and row.latex) or _name(node.op)
    head = re.sub(r"#(\w)", lambda mark: texts.pop(mark[1], "?"), pattern)
    rest = list(texts.values())
    if (
        len(rest) > 1
        and row
        and row.optional
        and len(node.args) > len(row.arguments)
        and OWN_STRENGTHS not in node.args
    ):
        rest[-2:] = ["; ".join(rest[-2:])]
    return head + (_fenced(", ".join(rest)) if rest else "")
