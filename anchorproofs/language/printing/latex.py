"""A tree as LaTeX that parses back to it, in the paper's notation. It needs amsmath and amssymb."""

import re

from anchorproofs.errors import UnknownNode
from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.spellings import GREEK
from anchorproofs.language.core.tree import OWN_STRENGTHS, Arithmetic, Binder, Branch, Call, Form, Name, Node, Number
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.core.walks import free_names
from anchorproofs.language.core.written import Indexed
from anchorproofs.language.printing.text import ATOM, POWER, PRODUCT, SIGN, SUM, TextPrinter, level

_SIGNS = {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne", ">=": r"\ge", ">": ">"}
_SIGNS |= {"implies": r"\Rightarrow", "in": r"\in", "|": r"\mid", "@": r"\,@\,"}
_SYMBOLS = {name: "\\" + name for name in GREEK.values()}
_SYMBOLS |= {"lam": r"\lambda", "lam1": r"\lambda_1", "lam2": r"\lambda_2", "eps": r"\varepsilon"}
_SYMBOLS |= {"ell": r"\ell", "lam_min": r"\lambda_{\min}", "lam_max": r"\lambda_{\max}"}
_SYMBOLS |= {"inf": r"\infty", "Q": r"\mathcal{Q}", "Utilde": r"\widetilde{U}", "Vtilde": r"\widetilde{V}"}


def to_latex(node: Node) -> str:
    return LatexPrinter().show(node)


class LatexPrinter(TextPrinter):
    comma = r",\ "

    def within(self, node: Node, least: int) -> str:
        binds = POWER if _is_wide(node) or _is_fraction(node) else level(node)
        return self.show(node) if binds >= least else self.fenced(self.show(node))

    def name(self, name: str) -> str:
        """A name by itself, and so without the subscript that an argument would give it."""
        row = BUILTINS.get(name)
        # A user may take b, sum and integral for variables.
        if row and row.latex and row.kind is not Binder and name != "b":
            return row.latex.removesuffix("_{#1}")
        if name in _SYMBOLS:
            return _SYMBOLS[name]
        stem, _, below = name.partition("_")
        if not row and stem.isalpha() and below.isalnum() and "_" not in self.name(stem):
            return f"{self.name(stem)}_{{{below if below.isdigit() else self.name(below)}}}"
        return name if len(name) == 1 and name != "_" else r"\mathrm{" + name.replace("_", r"\_") + "}"

    def label(self, text: str) -> str:
        return r"\text{" + text.replace("_", r"\_") + "}"

    def set_of_numbers(self, name: str) -> str:
        return rf"\mathbb{{{name}}}"

    def infix(self, sign: str) -> str:
        return f" {_SIGNS[sign]} " if sign in _SIGNS else r"\ " + self.prefix(sign)

    def prefix(self, word: str) -> str:
        return rf"\text{{{word}}}\ "

    def fenced(self, text: str) -> str:
        return self.enclosed("()", text) if r"\frac" in text or r"\left" in text else f"({text})"

    def enclosed(self, brackets: str, text: str) -> str:
        left, right = (r"\{", r"\}") if brackets == "{}" else (brackets[0], brackets[1])
        return rf"\left{left}{text}\right{right}"

    def arithmetic(self, node: Arithmetic) -> str:
        match node.op, node.args:
            case "neg", (operand,):
                return "-" + self.within(operand, POWER)
            case "/", (top, bottom):
                return rf"\frac{{{self.show(top)}}}{{{self.show(bottom)}}}"
            case "^", (base, exponent):
                return f"{self.within(base, ATOM)}^{{{self.show(exponent)}}}"
            case "*", (left, right):
                sign = r" \cdot " if needs_a_dot(node) else r"\,"
                return self.closed(left, PRODUCT) + sign + self.within(right, POWER)
            case "+" | "-", (left, right):
                least = POWER if level(right) == SIGN else PRODUCT
                return f"{self.closed(left, SUM)} {node.op} {self.within(right, least)}"
        raise UnknownNode(node)

    def closed(self, node: Node, least: int) -> str:
        """The text of a left operand, in parentheses also if what follows would seem to belong to a sum's terms."""
        last = _last(node)
        ends_in_a_sum = isinstance(last, Binder) and last.op == "sum"
        return self.fenced(self.show(node)) if ends_in_a_sum else self.within(node, least)

    def call(self, node: Branch) -> str:
        """The built-in's pattern with its marks filled in, and then the other arguments in parentheses."""
        match node.op, node.args:
            case "indicator", (condition,):
                return r"\mathbf{1}" + self.enclosed("{}", self.show(condition))
            case "binom", (top, bottom):
                return rf"\binom{{{self.show(top)}}}{{{self.show(bottom)}}}"
            case "rule", (formula, *outcome):
                # LaTeX has no name U1.
                people = {name: Name(f"U_{name[1:]}") for name in free_names(formula) if re.fullmatch(r"U\d+", name)}
                node = Call("rule", (substitute(formula, people), *outcome))
        row = BUILTINS.get(node.op)
        texts = {str(place): self.show(arg) for place, arg in enumerate(node.args, 1) if arg != OWN_STRENGTHS}
        if isinstance(node, Binder):
            texts |= {"1": self.within(node.args[0], PRODUCT), "v": self.name(node.variable)}
        if node.op in ("W1", "TV"):
            # Bare, a sum would look like a mixture.
            texts |= {str(i): self.fenced(self.show(arg)) for i, arg in enumerate(node.args, 1) if level(arg) == SUM}
        if isinstance(node, Form):
            pattern = rf"\mathrm{{{node.op}}}"
        else:
            pattern = row.latex if row and row.latex else self.name(node.op)
        head = re.sub(r"#(\w)", lambda mark: texts.pop(mark[1], "?"), pattern)
        rest = list(texts.values())
        if row and row.optional and len(node.args) > len(row.arguments) and OWN_STRENGTHS not in node.args:
            # A semicolon sets the strength apart.
            rest[-2:] = ["; ".join(rest[-2:])]
        return head + self.fenced(", ".join(rest)) if rest else head


def _is_wide(node: Node) -> bool:
    """Whether the node is printed as an operator, so that a power after it would seem to belong to its operand."""
    return isinstance(node, Binder) or (isinstance(node, Call) and node.op in ("log", "exp"))


def _is_fraction(node: Node) -> bool:
    return isinstance(node, Arithmetic) and node.op == "/"


def _last(node: Node) -> Node:
    """The operand that is printed last."""
    is_inline = isinstance(node, Arithmetic) and node.op not in ("/", "^")
    return _last(node.children[-1]) if is_inline else node


def needs_a_dot(product: Arithmetic) -> bool:
    """Whether the right factor, with no dot, would bind too tightly, or look like a part of a number or of a call."""
    left, right = product.args
    if isinstance(left, Arithmetic) and (left.op == "neg" or (left.op == "*" and needs_a_dot(left))):
        return True
    last = _last(left)
    if isinstance(last, Binder) and last.variable in free_names(right):
        return True
    may_be_called = isinstance(last, Indexed) or (isinstance(last, Name) and last.name not in VARIABLES)
    return _opening(right) == "number" or (may_be_called and _opening(right) == "parenthesis")


def _opening(factor: Node) -> str:
    """What a factor starts with on the page: a number or a fraction, a parenthesis, or a name."""
    if isinstance(factor, Arithmetic) and factor.op == "^":
        base = factor.args[0]
        return "parenthesis" if level(base) < ATOM or _is_wide(base) else _opening(base)
    if isinstance(factor, Number) or _is_fraction(factor):
        return "number"
    return "parenthesis" if level(factor) < POWER else "name"
