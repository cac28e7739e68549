"""A tree in the paper's notation, for a reader and not for the parser. No part of it is too wide for a line."""

import re
from collections.abc import Collection, Sequence
from functools import reduce

from anchorproofs.claims.phrasing.ranges import constant
from anchorproofs.claims.phrasing.simplifying import simplified
from anchorproofs.claims.typesetting.glossary import ON_A_TREE, UNDER_A_RULE, Glossary
from anchorproofs.claims.typesetting.lines import widest_piece, width
from anchorproofs.language.core import tree
from anchorproofs.language.core.builtins import BUILTINS, STRENGTH
from anchorproofs.language.core.rounds import ARGUMENT, as_written, is_a_rule
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Branch, Call, Name, Node, Number, Own, number
from anchorproofs.language.core.variables import LAWS, POINTS, STRENGTHS
from anchorproofs.language.core.written import Connective, Indexed, Within, use_of
from anchorproofs.language.printing.latex import LatexPrinter, needs_a_dot
from anchorproofs.language.printing.text import ATOM, POWER, PRODUCT, SIGN, SUM, decimal, level
from anchorproofs.language.reading.population_text import FORMS, form_name, parse_point
from anchorproofs.numbers.real import fraction

# In ems: the widest part that no line may break, and the widest pair of brackets that grows with what it holds.
_WIDEST, _NARROW = 24, 11
# A longer number or name may break, and a longer sum of weights gets a letter.
_LONGEST_WORD, _MOST_WEIGHTS = 20, 12
_TALL = re.compile(r"\\(?:frac|int|sum|binom)(?![a-z])")
_FENCES = {name: (rf"\l{mark} ", rf"\r{mark} ") for name, mark in (("abs", "vert"), ("floor",) * 2, ("ceil",) * 2)}
_FENCES |= {"{}": (r"\{", r"\}")}
_HEADS = {"med": r"\operatorname{Med}", "SC": r"\mathsf{SC}", "b": "b_G", "stance": r"\operatorname{Anchor}"}
_HEADS |= {"t_mix": r"t_{\mathrm{mix}}^{(W_1)}", "t_mix_tv": r"t_{\mathrm{mix}}^{(\mathrm{TV})}"}
_HEADS |= {"distortion": r"\mathsf{Distortion}", "TV": r"d_{\mathrm{TV}}", "CRootOf": r"\operatorname{Root}"}


class Notation(LatexPrinter):
    """The printer of one passage. It keeps clear of the names that the user has `taken`, and notes its own symbols.

    If the population `is_grouped`, a strength that is left out is each person's own. With a `default` round it is
    that schedule or that rule, which the statement gives once.
    """

    comma = ", "

    def __init__(
        self,
        taken: Collection[str] = (),
        is_grouped: bool = False,
        default: tree.Round | None = None,
        is_on_a_tree: bool = False,
    ) -> None:
        self.is_grouped, self.default, self.is_on_a_tree = is_grouped, default, is_on_a_tree
        self._has_a_rule = default is not None and is_a_rule(default)
        self.glossary = Glossary(taken, ON_A_TREE if is_on_a_tree else UNDER_A_RULE if self._has_a_rule else {})
        self._note, self._is_free = self.glossary.note, self.glossary.is_free
        # A part may be measured before it is placed. Printing it twice at each level would take for ever.
        self._shown: dict[Node, str] = {}

    def show(self, node: Node) -> str:
        if node not in self._shown:
            text = self._printed(node)
            if isinstance(node, Branch) and width(text) > _WIDEST and widest_piece(text) > _WIDEST:
                text = self._in_a_row(node)
            self._shown[node] = text
        return self._shown[node]

    def _in_a_row(self, node: Branch) -> str:
        """The node with no fraction, root or script of its own, since no line can break inside one."""
        if not isinstance(node, Call | Binder | Indexed) and node.op not in ("/", "^"):
            return self._printed(node)
        if node.op == "/":
            return rf"{self.within(node.args[0], POWER)} \cdot {self.fenced(self.show(node.args[1]))}^{{-1}}"
        operands = [self.population(arg) if isinstance(arg, tree.Form) else self.show(arg) for arg in _given(node)]
        if isinstance(node, Binder):
            operands.insert(1, self.name(node.variable))
        name = "pow" if node.op == "^" else node.op
        return (rf"\operatorname{{{name}}}" if name in BUILTINS and name.isalpha() else self._head(name)) + self.fenced(
            ", ".join(operands)
        )

    def _printed(self, node: Node) -> str:
        if isinstance(node, Name | Call | Indexed):
            self.glossary.note_a_name(use_of(node))
        match node:
            case Number(value):
                return r"\allowbreak ".join(_chunks(decimal(value)))
            case tree.Round():
                return self.show(as_written(node))
            case Call(name, (*operands, last)) | tree.FixedPoint(name, (*operands, last)) if last == self.default:
                return self.show(Call(name, tuple(operands)))
            case Own(name, args) | tree.FixedPoint(name, args) | tree.OnTree(name, args):
                return self.show(Call(name, args) if args else Name(name))
            case Name("O" | "distortion" | "theta" as name):
                return self.call(Call(name, ()))
            case Name(name) if name in LAWS and self._is_free("Y"):
                return self._note("a draw", f"Y_{{{self.name(name)}}}")
            case Connective("not", (Within(_, (subject, *_)) as member,)):
                return self.show(member).replace(rf"{self.show(subject)} \in ", rf"{self.show(subject)} \notin ", 1)
            case Bracket("P" | "Var" | "Cov" as op, args):
                texts, count = list(map(self.show, args)), 2 if op == "Cov" else 1
                return self._head(op) + self.fenced(r" \mid ".join([", ".join(texts[:count]), *texts[count:]]))
        return super().show(node)

    def name(self, name: str) -> str:
        if (stem := name.rstrip("'")) != name:
            return f"{{{self.name(stem)}{name.removeprefix(stem)}}}"
        first, *others = _chunks(name.replace("₁", "1").replace("₂", "2"))
        return r"\allowbreak ".join(
            [super().name(first), *(rf"\mathrm{{{part}}}".replace("_", r"\_") for part in others)]
        )

    def _head(self, name: str) -> str:
        """The name of a function. One that is a word is set as an operator."""
        return _HEADS.get(name) or re.sub(r"^\\mathrm(?=\{\w+\}$)", r"\\operatorname", self.name(name))

    def set_of_numbers(self, name: str) -> str:
        return r"\mathbb{N}_0" if name == "N" else super().set_of_numbers(name)

    def fenced(self, text: str) -> str:
        return self.enclosed("()", text)

    def enclosed(self, brackets: str, text: str) -> str:
        left, right = _FENCES.get(brackets) or (brackets[0], brackets[1])
        if _TALL.search(text) and width(text) <= _NARROW:
            return rf"\left{left}{text}\right{right}"
        if _TALL.search(text):
            return rf"\biggl{left}{text}\biggr{right}"
        is_nested = r"\bigl" in text or (left in text and width(text) > _NARROW / 2)
        return rf"\bigl{left}{text}\bigr{right}" if is_nested else left + text + right

    def closed(self, node: Node, least: int) -> str:
        return self.within(node, least) if least == SUM else super().closed(node, least)

    def arithmetic(self, node: Arithmetic) -> str:
        match node.op, node.args:
            case "neg", (operand,):
                return "-" + self.within(operand, POWER if level(operand) == SIGN else PRODUCT)
            case "/", (Number(top), Number(bottom)) if max(top, bottom) < 100:
                return super().arithmetic(node).replace(r"\frac", r"\tfrac")
            case "^", (base, exponent):
                return f"{self.within(base, ATOM)}^{{{self._script(exponent)}}}"
            case "*", (left, right) if not needs_a_dot(node) and isinstance(left, Number) and left.value < 1000:
                return self.show(left) + self.within(right, POWER)
        return super().arithmetic(node)

    def _script(self, *nodes: Node) -> str:
        """Subscripts or an exponent. A fraction of two numbers is written with a slash there."""
        return ", ".join("/".join(map(self.show, n.children)) if _is_a_ratio(n) else self.show(n) for n in nodes)

    def _subscripted(self, head: str, *below: Node) -> str:
        text = self._script(*below)
        if width(text) > _WIDEST * 3 / 4:
            return head + self.enclosed("[]", text)
        return f"{head}_{{{text}}}" if below else head

    def _arguments(self, nodes: Sequence[Node], strengths: Sequence[Node] = ()) -> str:
        if strengths and not any(map(_is_a_round, strengths)):
            self._note("a strength")
        return self.fenced("; ".join(", ".join(map(self.show, group)) for group in (nodes, strengths) if group))

    def call(self, node: Branch) -> str:
        if isinstance(node, Binder):
            body, variable = self.within(node.args[0], PRODUCT), self.name(node.variable)
            low, high = map(self._script, node.args[1:])
            if node.op == "sum":
                return rf"\sum_{{{variable}={low}}}^{{{high}}} {body}"
            return rf"\int_{{{low}}}^{{{high}}} {body}\,\mathrm{{d}}{variable}"
        row, args = BUILTINS.get(node.op), _given(node)
        count = len(row.arguments) if row and row.optional is STRENGTH else len(args)
        args, strengths = args[:count], args[count:]
        match node.op, args:
            case "O", _ if any(map(_is_a_round, strengths)):
                return self.show(Name("O")) + self._arguments([], strengths)
            case "O", _ if self._is_free("O_inf"):
                return self._note("O at" if strengths else "O_inf", self._subscripted("O", *strengths, Name("inf")))
            case "distortion", _:
                is_a_strength = (
                    not strengths
                    or _is_named(strengths[0], *STRENGTHS)
                    or _is_a_round(strengths[0])
                    or constant(strengths[0]) is not None
                )
                return self._head(node.op) + self._arguments([Call("O", strengths)] if is_a_strength else strengths)
            case "theta", _ if any(map(_is_a_round, args)):
                return self._note("rule theta", r"\theta") + self._arguments(args)
            case "theta", _ if self._has_a_rule:
                return self._note("rule theta", r"\theta")
            case "draw", (law, *label) if self._is_free("draw"):
                return self._head("draw") + self.fenced(", ".join([self.population(law), *map(self.show, label)]))
            case "theta", _ if self.is_grouped:
                return self._note("theta at", r"\theta_G") if args else self._note("own theta", r"\theta")
            case "theta", _:
                return self._note("one theta", r"\theta_G")
            case "X", (time, Name("U")) if not strengths and self._is_free("O_") and self._is_free("O_0"):
                return self.show(Indexed("O", (time,), 1))
            case "X", (time, start):
                return self._note("a chain", self._subscripted("X", time) + self._arguments([start], strengths))
            case "step", _:
                head = "T" if self._is_free("T") else self._head("step")
                return self._note("a round", head) + self._arguments(args, strengths)
            case "W1" | "TV", _:
                return self._head(node.op) + self.fenced(", ".join(map(self.law, args)))
            case "quantile", (Name("U"), chance):
                return self._note("a quantile", "G^{-1}" + self._arguments([chance]))
            case "density", (Name("U"), point) if self._is_free("g"):
                return self.show(Call("g", (point,)))
            case "under", (law, value):
                return self._note(
                    "a population", f"{self.enclosed('[]', self.show(value))}_{{G = {self.population(law)}}}"
                )
            case "abs" | "floor" | "ceil", (operand,):
                return self.enclosed(node.op, self.show(operand))
            case "log", (Arithmetic("/", sides) as ratio,) if width(self.show(ratio)) <= _NARROW / 2:
                return r"\log" + self.fenced("/".join(self.within(side, ATOM) for side in sides))
            case "sqrt" | "indicator" | "binom", _:
                return super().call(node)
        return self._head(node.op) + (self._arguments(args, strengths) if args or strengths else "")

    def law(self, node: Node) -> str:
        """The law of a random variable, or a law as the user wrote it."""
        match node:
            case Name("O") | Call("O" | "X") if self.default or any(map(_is_a_round, node.children)):
                pass
            case Name(name) if name in (*LAWS, "G", "U", "V"):
                return self.name(name) if name in LAWS else "G"
            case Name("O") | Call("O") if not self.is_grouped and tree.OWN_STRENGTHS not in node.children:
                return self._note("a law", self._subscripted(r"\pi", *(node.children or [Name("lam")]), Name("G")))
            case Call("X", (time, start, *_)) if self._is_free("K") and (_is_a_point(start) or _is_a_law(start)):
                kernel = self._note("K", self._subscripted("K", *_given(node)[2:]))
                power = "" if time == number(1) else f"^{{{self._script(time)}}}"
                return f"{self.law(start)} {kernel}{power}"
            case Arithmetic("*", (start, kernel)) if self._is_free("K") and self.show(kernel).startswith("K"):
                is_a_sum = form_name(start) in ("atoms", "mix")
                return f"{self.fenced(self.law(start)) if is_a_sum else self.law(start)} {self.show(kernel)}"
            case _ if _is_a_point(node):
                return self._subscripted(r"\delta", node)
            case _ if form_name(node) in FORMS and self._is_free(form_name(node)):
                return self.population(node)
            case Name() | Indexed() if use_of(node).stem in ("delta", "pi") and self._is_free(use_of(node).stem):
                return self.show(node)
        return self._note("any law", r"\mathcal{L}" + self.fenced(self.show(node)))

    def population(self, node: Node, is_normalised: bool = False) -> str:
        """A population as a measure. With strengths, it is the joint law of the bliss point and the strength."""
        name, entries = form_name(node), node.children
        if isinstance(node, tree.TreeForm):
            return self._note("a tree", super().show(node).replace(r"\mathrm{tree}", r"\operatorname{Tree}", 1))
        if name == "uniform":
            return r"\operatorname{Unif}" + self.enclosed("[]", ", ".join(map(self.show, entries)) or "0, 1")
        if name in ("beta", "histogram"):
            return self._note(f"a {name}", rf"\operatorname{{{name[:4].title()}}}") + self._arguments(entries)
        if name not in ("atoms", "mix"):
            return self.law(node)
        terms, weights = [], []
        for first, second, *strength in (entry.children for entry in entries):
            if name == "atoms":
                weight, part = second, self._subscripted(r"\delta", first)
            else:
                weight, part = first, self.population(second, is_normalised)
                part = self.fenced(part) if form_name(second) in ("atoms", "mix") and second.children[1:] else part
            part += "".join(r" \otimes " + self._subscripted(r"\delta", lam) for lam in strength)
            terms.append(part if constant(weight) == 1 else rf"{self.within(weight, PRODUCT)}\,{part}")
            weights.append(weight)
        mass = number(1) if is_normalised else self._mass(weights)
        measure = " + ".join(terms)
        return (
            measure
            if mass == number(1)
            else rf"{self.show(Arithmetic('/', (number(1), mass)))}\,{self.fenced(measure)}"
        )

    def label(self, text: str) -> str:
        return r"\allowbreak ".join(map(super().label, _chunks(text)))

    def point(self, text: str) -> str:
        """A point of a tree, from its text."""
        point = parse_point(text)
        if point.end is None:
            return self.label(point.start)
        offset = self.show(number(fraction(point.offset)))
        return self._note("a point", self.fenced(f"{self.label(point.start)}, {self.label(point.end)}; {offset}"))

    def _mass(self, weights: Sequence[Node]) -> Node:
        unknown = [weight for weight in weights if constant(weight) is None]
        if len(unknown) > _MOST_WEIGHTS:
            self._note("a mass")
            return Name("Z_G")
        known = number(sum(filter(None, map(constant, weights))))
        return simplified(reduce(lambda total, weight: Arithmetic("+", (total, weight)), unknown, known))


def _given(node: Branch) -> tuple[Node, ...]:
    """The operands that are printed."""
    return tuple(arg for arg in node.args if arg != tree.OWN_STRENGTHS)


def _is_a_round(node: Node) -> bool:
    """Whether the node is a schedule or a rule, in the core or as it was written."""
    return isinstance(node, Call | tree.Round) and node.op in ARGUMENT


def _chunks(word: str) -> list[str]:
    size = len(word) if len(word) <= _LONGEST_WORD else _LONGEST_WORD // 2
    return [word[start : start + size] for start in range(0, len(word), size)]


def _is_named(node: Node, *names: str) -> bool:
    return isinstance(node, Name) and node.name in names


def _is_a_ratio(node: Node) -> bool:
    return isinstance(node, Arithmetic) and node.op == "/" and all(isinstance(arg, Number) for arg in node.args)


def _is_a_point(node: Node) -> bool:
    return constant(node) is not None or _is_named(node, *POINTS, "theta", "median")


def _is_a_law(node: Node) -> bool:
    return _is_named(node, *LAWS, "U", "V", "O") or (isinstance(node, Call) and node.op in ("O", "X"))
