"""A tree as text that parses back to it."""

from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from anchorproofs.errors import UnknownNode
from anchorproofs.language.core.rounds import as_written
from anchorproofs.language.core.tree import (
    OWN_STRENGTHS,
    Arithmetic,
    Binder,
    Bracket,
    Branch,
    Call,
    Compare,
    FixedPoint,
    Form,
    Logic,
    Name,
    Node,
    Number,
    OnTree,
    Own,
    Pair,
    Round,
    Slot,
    TreeForm,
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


class TextPrinter:
    """The layout of each kind of node. The LaTeX printer keeps it, and changes how the parts are spelled."""

    # Between two items after `for` or `where`.
    comma = ", "

    def show(self, node: Node) -> str:
        match node:
            case Number(value):
                return decimal(value)
            case Name(name):
                return self.name(name)
            case Arithmetic():
                return self.arithmetic(node)
            case Round():
                return self.call(as_written(node))
            case TreeForm():
                return self._tree(node)
            case Call() | Binder() | Form() | OnTree() | Own() | Slot() | FixedPoint():
                return self.call(node)
            case Compare():
                return self._chain([node])
            case Logic(op, operands):
                if links := chained(node):
                    return self._chain(links)
                return self.infix(op).join(self.within(operand, level(node) + 1) for operand in operands)
            case Connective("not", (denied,)):
                return self.prefix("not") + self.within(denied, DENIAL)
            case Connective(op, operands):
                sides = [self.within(operand, EITHER) for operand in operands]
                return self.prefix(op) + self.infix("then").join(sides) if op == "if" else self.infix(op).join(sides)
            case Definition(head, body):
                return f"{self.show(head)} = {self.within(body, SUM)}"
        return self._listing(node, [self.show(child) for child in node.children])

    def _tree(self, node: TreeForm) -> str:
        labels = [*map("-".join, node.edges), *node.inhabited]
        entries = [f"{self.label(label)}: {self.show(arg)}" for label, arg in zip(labels, node.args, strict=True)]
        edges, masses = entries[: len(node.edges)], entries[len(node.edges) :]
        return f"{self.name(node.op)}({', '.join(edges)}; {', '.join(masses)})"

    def label(self, text: str) -> str:
        """An edge or a vertex of a tree."""
        return text

    def _chain(self, links: list[Compare]) -> str:
        first = self.within(links[0].args[0], SUM)
        return first + "".join(self.infix(link.op) + self.within(link.args[1], SUM) for link in links)

    def _listing(self, node: Node, texts: list[str]) -> str:
        """The text of a node whose operands, which have these `texts`, never need parentheses."""
        match node:
            case Bracket(op):
                count = 2 if op == "Cov" else 1
                inside = self.infix("|").join([", ".join(texts[:count]), *texts[count:]])
                return self.name(op) + self.enclosed("[]", inside)
            case Scoped(_, conditions):
                split = 1 + len(conditions)
                tails = {"for": texts[1:split], "where": texts[split:]}
                return texts[0] + "".join(
                    self.infix(word) + self.comma.join(tail) for word, tail in tails.items() if tail
                )
            case Indexed(stem, _, count):
                name = f"{self.name(stem)}_{{{', '.join(texts[:count])}}}"
                return name + self.fenced(", ".join(texts[count:])) if texts[count:] else name
            case Within(op):
                members = self.enclosed(op, ", ".join(texts[1:])) if texts[1:] else self.set_of_numbers(op)
                return texts[0] + self.infix("in") + members
            case Shape(op):
                return self.infix(f"is {op} in").join(texts)
            case Pair():
                return self.infix("@").join([": ".join(texts[:2]), *texts[2:]])
        raise UnknownNode(node)

    def within(self, node: Node, least: int) -> str:
        """The text of an operand, in parentheses unless it binds at the level `least` or more tightly."""
        return self.show(node) if level(node) >= least else self.fenced(self.show(node))

    def name(self, name: str) -> str:
        return name

    def set_of_numbers(self, name: str) -> str:
        return name

    def infix(self, sign: str) -> str:
        return f" {sign} "

    def prefix(self, word: str) -> str:
        return f"{word} "

    def fenced(self, text: str) -> str:
        return f"({text})"

    def enclosed(self, brackets: str, text: str) -> str:
        return brackets[0] + text + brackets[1]

    def arithmetic(self, node: Arithmetic) -> str:
        if node.op == "neg":
            return "-" + self.within(node.args[0], SIGN)
        left, right = node.args
        if node.op == "^":
            return f"{self.within(left, ATOM)}^{self.within(right, POWER)}"
        sign = f" {node.op} " if level(node) == SUM else node.op
        return self.within(left, level(node)) + sign + self.within(right, level(node) + 1)

    def call(self, node: Branch) -> str:
        texts = [self.show(arg) for arg in node.args if arg != OWN_STRENGTHS]
        if isinstance(node, Binder):
            texts.insert(1, node.variable)
        return f"{node.op}({', '.join(texts)})" if texts else node.op


def to_text(node: Node) -> str:
    return TextPrinter().show(node)
