"""A tree in the paper's notation, for a reader and not for the parser. No part of it is too wide for a line."""

import re
from collections.abc import Collection, Sequence
from functools import reduce

from anchorproofs.claims.typesetting.glossary import Glossary
from anchorproofs.claims.typesetting.lines import width
from anchorproofs.claims.typesetting.ranges import constant
from anchorproofs.claims.typesetting.simplifying import simplified
from anchorproofs.language.core.builtins import BUILTINS, STRENGTH
from anchorproofs.language.core.tree import (
    OWN_STRENGTHS,
    Arithmetic,
    Binder,
    Bracket,
    Branch,
    Call,
    Name,
    Node,
    Number,
    Own,
    Pair,
    number,
)
from anchorproofs.language.core.variables import LAWS, POINTS, STRENGTHS
from anchorproofs.language.core.walks import walk
from anchorproofs.language.core.written import Indexed, use_of
from anchorproofs.language.printing.latex import LatexPrinter, needs_a_dot
from anchorproofs.language.printing.text import ATOM, POWER, PRODUCT, SIGN, SUM, decimal, level
from anchorproofs.language.reading.population_text import form_name

# In ems: the widest part that no line may break, and the widest pair of brackets that grows with what it holds.
_WIDEST, _NARROW = 21, 11
_DIGITS, _LETTERS, _MOST_TERMS = 20, 16, 12
_TALL = re.compile(r"\\(?:frac|int|sum|binom)(?![a-z])")
_FENCES = {"{}": (r"\{", r"\}"), "abs": (r"\lvert ", r"\rvert "), "floor": (r"\lfloor ", r"\rfloor ")}
_FENCES |= {"ceil": (r"\lceil ", r"\rceil ")}
_HEADS = {"med": r"\operatorname{Med}", "SC": r"\mathsf{SC}", "b": "b_G", "CRootOf": r"\operatorname{Root}"}
_HEADS |= {"t_mix": r"t_{\mathrm{mix}}^{(W_1)}", "t_mix_tv": r"t_{\mathrm{mix}}^{(\mathrm{TV})}"}
_BRACKETS = {"E": (r"\mathbb{E}", "[]"), "P": (r"\Pr", "()"), "Var": (r"\operatorname{Var}", "()")}
_BRACKETS |= {"Cov": (r"\operatorname{Cov}", "()")}


class Notation(LatexPrinter):
    """The printer of one passage. It keeps clear of the names that the user has `taken`, and notes what its own mean.

    If the population `is_grouped`, a strength that is left out is each person's own.
    """

    comma = ", "

    def __init__(self, taken: Collection[str] = (), is_grouped: bool = False) -> None:
        self.glossary, self.is_grouped = Glossary(taken), is_grouped
        self._tell, self._is_free = self.glossary.note, self.glossary.is_free
        # A part may be measured before it is placed. Printing it twice at each level would take for ever.
        self._shown: dict[Node, str] = {}

    def _letter(self, letter: str, word: str) -> str:
        return letter if self._is_free(letter) else rf"\operatorname{{{word}}}"

    def show(self, node: Node) -> str:
        if node not in self._shown:
            self._shown[node] = self._printed(node)
        return self._shown[node]

    def _printed(self, node: Node) -> str:
        if isinstance(node, Name | Call | Indexed):
            use = use_of(node)
            self._tell(f"{use.stem}_" if use.subscripts and use.name not in BUILTINS else "")
            self._tell(use.name or "")
            if use.stem in ("O", "Q") and use.subscripts and self._is_free(use.stem):
                self._start(use.subscripts[0])
        match node:
            case Number(value):
                return r"\allowbreak ".join(_chunks(decimal(value), _DIGITS))
            case Own(name, args):
                return self.show(Call(name, args) if args else Name(name))
            case Name("O" | "distortion" | "theta" as name):
                return self.call(Call(name, ()))
            case Name(name) if name in LAWS:
                letter = self._letter("Y", "draw")
                self._tell("draw", f"${letter}$ with a law as its subscript is an independent draw from that law")
                return f"{letter}_{{{self.name(name)}}}"
            case Bracket(op, args):
                texts, count = list(map(self.show, args)), 2 if op == "Cov" else 1
                return _BRACKETS[op][0] + self.enclosed(
                    _BRACKETS[op][1], r" \mid ".join([", ".join(texts[:count]), *texts[count:]])
                )
            case Indexed(stem, args, count) if width(", ".join(map(self.show, args[:count]))) > _WIDEST:
                return self.name(stem) + self._arguments(args)
        return super().show(node)

    def _start(self, time: Node) -> None:
        if time == Name("inf"):
            self._outcome(())
        elif self._is_free("O"):
            self._tell("O_")
            self._tell("O_0")

    def name(self, name: str) -> str:
        if (stem := name.rstrip("'")) != name:
            return f"{{{self.name(stem)}{name.removeprefix(stem)}}}"
        plain = name.replace("₁", "1").replace("₂", "2")
        if len(name) > _LETTERS:
            return r"\allowbreak ".join(rf"\mathrm{{{part}}}".replace("_", r"\_") for part in _chunks(plain, _LETTERS))
        return super().name(plain)

    def set_of_numbers(self, name: str) -> str:
        return r"\mathbb{N}_0" if name == "N" else super().set_of_numbers(name)

    def fenced(self, text: str) -> str:
        return self.enclosed("()", text)

    def enclosed(self, brackets: str, text: str) -> str:
        left, right = _FENCES.get(brackets) or (brackets[0], brackets[1])
        if _TALL.search(text):
            sizes = (r"\left", r"\right") if width(text) <= _NARROW else (r"\biggl", r"\biggr")
        else:
            sizes = (
                (r"\bigl", r"\bigr") if r"\bigl" in text or (left in text and width(text) > _NARROW / 2) else ("", "")
            )
        return f"{sizes[0]}{left}{text}{sizes[1]}{right}"

    def script(self, node: Node) -> str:
        """A subscript or an exponent, in which a fraction of two numbers is written with a slash."""
        if _is_a_ratio(node):
            return "/".join(map(self.show, node.children))
        return self.show(node)

    def arithmetic(self, node: Arithmetic) -> str:
        match node.op, node.args:
            case "neg", (operand,):
                return "-" + self.within(operand, PRODUCT if level(operand) != SIGN else POWER)
            case "/", (top, bottom):
                return self._quotient(top, bottom, is_small=_is_a_ratio(node))
            case "^", (base, exponent):
                power = self.script(exponent)
                if width(power) > _WIDEST:
                    return r"\operatorname{pow}" + self.fenced(f"{self.show(base)}, {power}")
                return f"{self.within(base, ATOM)}^{{{power}}}"
            case "*", (left, right):
                first, second = self.closed(left, PRODUCT), self.within(right, POWER)
                is_tight = (isinstance(left, Number) or _is_a_ratio(left)) and width(first) < _NARROW / 3
                return first + (r" \cdot " if needs_a_dot(node) else "" if is_tight else r"\,") + second
        return super().arithmetic(node)

    def closed(self, node: Node, least: int) -> str:
        return self.within(node, least) if least == SUM else super().closed(node, least)

    def _quotient(self, top: Node, bottom: Node, is_small: bool) -> str:
        above, below = self.show(top), self.show(bottom)
        if max(width(above), width(below)) <= _WIDEST:
            return rf"\{'t' * (is_small and len(above + below) <= 4)}frac{{{above}}}{{{below}}}"
        above = above if level(top) >= POWER else self.fenced(above)
        if width(below) <= _WIDEST:
            return rf"\frac{{1}}{{{below}}} \cdot {above}"
        return rf"{above} \cdot {self.fenced(below)}^{{-1}}"

    def _arguments(self, nodes: Sequence[Node], strengths: Sequence[Node] = ()) -> str:
        if strengths:
            self._tell(";", "an argument after a semicolon is the strength that everyone then has")
        return self.fenced("; ".join(", ".join(map(self.show, group)) for group in (nodes, strengths) if group))

    def _subscripted(self, head: str, *below: Node) -> str:
        """The head with these subscripts. Wide ones follow it in brackets."""
        texts = ", ".join(map(self.script, below))
        return (
            head
            if not below
            else f"{head}_{{{texts}}}"
            if width(texts) <= _WIDEST
            else head + self.enclosed("[]", texts)
        )

    def call(self, node: Branch) -> str:
        if isinstance(node, Binder):
            return self._binder(node)
        row, args = BUILTINS.get(node.op), tuple(arg for arg in node.args if arg != OWN_STRENGTHS)
        count = len(row.arguments) if row and row.optional is STRENGTH else len(args)
        args, strengths = args[:count], args[count:]
        match node.op, args:
            case "O", _:
                return self._outcome(strengths)
            case "distortion", _:
                return self._distortion(strengths)
            case "theta", _:
                return self._fixed_point(args)
            case "X", (time, Name("U")) if not strengths and all(map(self._is_free, ("O", "O_0"))):
                return self.show(Indexed("O", (time,), 1))
            case "X", (time, start):
                shared = "with the same fresh participants from every start"
                self._tell("X", f"$X_t(x)$ is the outcome $t$ rounds after the start $x$, {shared}")
                return self._subscripted("X", time) + self._arguments([start], strengths)
            case "step", (start, *people):
                head = self._letter("T", "step")
                rule = r"= (1 - \lambda)\operatorname{Med}(x, u, v) + \lambda x$ is one round of two people from $x$"
                own = "$ is one round from $x$ with the bliss points $u$ and $v$"
                self._tell("step", f"${head}(x, u, v) {own if self.is_grouped else rule}")
                return head + self._arguments([start, *people], strengths)
            case "stance", _:
                self._tell(
                    "stance", r"$\operatorname{Anchor}(u, x)$ is the stance of the bliss point $u$, anchored to $x$"
                )
                return r"\operatorname{Anchor}" + self._arguments(args, strengths)
            case "W1", _:
                return "W_1" + self.fenced(", ".join(map(self.law, args)))
            case "TV", _:
                return r"d_{\mathrm{TV}}" + self.fenced(", ".join(map(self.law, args)))
            case "quantile", (Name("U"), chance):
                self._tell("quantile of U", "$G^{-1}(p)$ is the least $p$-quantile of $G$, within its support")
                return "G^{-1}" + self._arguments([chance])
            case "density", (Name("U"), point) if self._is_free("g"):
                return self.show(Call("g", (point,)))
            case "density", (Call("X", (Number(1), Name(start))), point) if self._is_free("k") and start in POINTS:
                return self.show(Indexed("k", (Name(start), point), 1))
            case "quantile" | "density", _:
                meaning = (
                    "the least $z$-quantile of $A$"
                    if node.op == "quantile"
                    else "the density of $A$ at $z$, apart from its atoms"
                )
                self._tell(node.op, rf"$\operatorname{{{node.op}}}(A, z)$ is {meaning}")
            case "under", (law, body):
                return self._under(self.population(law), body)
            case "indicator", (condition,) if self._is_free("indicator"):
                return r"\mathbf{1}" + self.enclosed("{}", self.show(condition))
            case "binom", _ if self._is_free("binom") and all(width(self.show(arg)) <= _WIDEST for arg in args):
                return r"\binom" + "".join(f"{{{self.show(arg)}}}" for arg in args)
            case "abs" | "floor" | "ceil", (operand,):
                return self.enclosed(node.op, self.show(operand))
            case "log", (Arithmetic("/", sides) as ratio,) if width(self.show(ratio)) <= _NARROW / 2:
                return r"\log" + self.fenced("/".join(self.within(side, ATOM) for side in sides))
            case "sqrt", (operand,):
                inside = self.show(operand)
                return (
                    rf"\sqrt{{{inside}}}" if width(inside) <= _WIDEST else r"\operatorname{sqrt}" + self.fenced(inside)
                )
        head = _HEADS.get(node.op) or self.name(node.op)
        return re.sub(r"^\\mathrm(?=\{\w+\}$)", r"\\operatorname", head) + self._arguments(args, strengths)

    def _binder(self, node: Binder) -> str:
        (body, *ends), variable = node.args, self.name(node.variable)
        low, high = map(self.script, ends)
        if width(f"{variable} = {low} {high}") > _WIDEST:
            return rf"\operatorname{{{node.op}}}" + self.fenced(f"{self.show(body)}, {variable}, {low}, {high}")
        if node.op == "sum":
            return rf"\sum_{{{variable}={low}}}^{{{high}}} {self.within(body, PRODUCT)}"
        return rf"\int_{{{low}}}^{{{high}}} {self.within(body, PRODUCT)}\,\mathrm{{d}}{variable}"

    def _outcome(self, strengths: Sequence[Node]) -> str:
        def symbol(*given: Node) -> str:
            return self._subscripted("O", *given, *[Name("inf")] * self._is_free("O_inf"))

        if strengths:
            shown = symbol(Name("lam'"))
            self._tell("O at", rf"${shown}$ is the stationary outcome when everyone has the strength $\lambda'$")
        else:
            self._tell("O", f"${symbol()}$ is an independent draw from the stationary law")
        return symbol(*strengths)

    def _distortion(self, given: Sequence[Node]) -> str:
        self._tell("distortion")
        if not given or constant(given[0]) is not None or _is_named(given[0], *STRENGTHS):
            return r"\mathsf{Distortion}" + self.fenced(self._outcome(given))
        if not any(isinstance(part, Name | Call | Indexed) and use_of(part).stem in "OXUV" for part in walk(given[0])):
            self._tell("distortion at", "the distortion of a strength is that of its stationary outcome")
        return r"\mathsf{Distortion}" + self._arguments(given)

    def _fixed_point(self, strengths: Sequence[Node]) -> str:
        if strengths:
            self._tell("theta at", r"$\theta_G$ is the deliberative fixed point when everyone has one strength")
        elif self.is_grouped:
            self._tell("own theta", r"$\theta$ is the point from which the chain's expected move is zero")
        else:
            self._tell("theta", r"$\theta_G$ is the deliberative fixed point, from which the expected move is zero")
        return r"\theta" if self.is_grouped and not strengths else r"\theta_G"

    def _under(self, law: str, body: Node) -> str:
        if width(law) > _NARROW:
            self._tell("under", r"$\operatorname{under}(H, A)$ is the value of $A$ when the population is $H$")
            return r"\operatorname{under}" + self.fenced(f"{law}, {self.show(body)}")
        self._tell("[]", r"$[A]_{G = H}$ is the value of $A$ when the population is $H$")
        return f"{self.enclosed('[]', self.show(body))}_{{G = {law}}}"

    def law(self, node: Node) -> str:
        """The law of a random variable, or a law as the user wrote it."""
        match node:
            case Name(name) if name in (*LAWS, "G"):
                return self.name(name)
            case Name("U" | "V"):
                return "G"
            case Name("O") | Call("O") if not self.is_grouped and OWN_STRENGTHS not in node.children:
                self._tell("pi", r"$\pi_{\lambda, G}$ is the stationary law at the strength $\lambda$")
                return self._subscripted(r"\pi", *(node.children or [Name("lam")]), Name("G"))
            case Call("X", (time, start, *strengths)) if self._is_free("K") and (
                _is_a_point(start) or _is_a_law(start)
            ):
                self._tell("K")
                kernel = self._subscripted("K", *(given for given in strengths if given != OWN_STRENGTHS))
                if width(rounds := self.script(time)) <= _WIDEST:
                    return rf"{self.law(start)} {kernel}" + f"^{{{rounds}}}" * (rounds != "1")
            case Arithmetic("*", (start, kernel)) if self._is_free("K") and _is_a_kernel(kernel):
                return f"{self.law(start)} {self.show(kernel)}"
            case _ if _is_a_point(node):
                return self._subscripted(r"\delta", node)
            case Name() | Indexed() if use_of(node).stem in ("delta", "pi") and self._is_free(use_of(node).stem):
                return self.show(node)
        self._tell("law", r"$\mathcal{L}(\cdot)$ is the law of a random variable")
        return r"\mathcal{L}" + self.fenced(self.show(node))

    def population(self, tree: Node, is_normalised: bool = False) -> str:
        """A population as a measure. With strengths, it is the joint law of the bliss point and the strength."""
        name, entries = form_name(tree), tree.children
        if name == "uniform":
            return r"\operatorname{Unif}" + self.enclosed("[]", ", ".join(map(self.show, entries)) or "0, 1")
        if name == "histogram":
            self._tell(
                name, r"$\operatorname{Hist}$ has a constant density on each of equal bins, in the given proportions"
            )
        if name in ("beta", "histogram"):
            return rf"\operatorname{{{name[:4].title()}}}" + self._arguments(entries)
        if name not in ("atoms", "mix"):
            return self.law(tree)
        weights = [entry.children[name == "atoms"] for entry in entries]
        terms = [
            self._component(entry, weight, name, is_normalised) for entry, weight in zip(entries, weights, strict=True)
        ]
        return " + ".join(terms) if is_normalised else self._normalised(" + ".join(terms), weights)

    def _normalised(self, measure: str, weights: Sequence[Node]) -> str:
        """The measure over the sum of its weights."""
        unknown = [weight for weight in weights if constant(weight) is None]
        if len(unknown) > _MOST_TERMS:
            self._tell("mass", r"$\mathcal{Z}$ is the sum of the weights that follow it")
            return r"\frac{1}{\mathcal{Z}}\," + self.fenced(measure)
        known = number(sum(filter(None, map(constant, weights))))
        mass = simplified(reduce(lambda total, weight: Arithmetic("+", (total, weight)), unknown, known))
        return (
            measure
            if constant(mass) == 1
            else rf"{self.show(Arithmetic('/', (number(1), mass)))}\,{self.fenced(measure)}"
        )

    def _component(self, entry: Node, weight: Node, form: str, is_normalised: bool) -> str:
        assert isinstance(entry, Pair)
        first, second, *strength = entry.args
        if form == "atoms":
            part = self._subscripted(r"\delta", first)
        else:
            part = self.population(second, is_normalised)
            part = self.fenced(part) if form_name(second) in ("atoms", "mix") and second.children[1:] else part
        part += "".join(r" \otimes " + self._subscripted(r"\delta", lam) for lam in strength)
        return part if constant(weight) == 1 else rf"{self.within(weight, PRODUCT)}\,{part}"


def _chunks(text: str, size: int) -> list[str]:
    return (
        [text] if len(text) <= size else [text[start : start + size // 2] for start in range(0, len(text), size // 2)]
    )


def _is_named(node: Node, *names: str) -> bool:
    return isinstance(node, Name) and node.name in names


def _is_a_ratio(node: Node) -> bool:
    return isinstance(node, Arithmetic) and node.op == "/" and all(isinstance(arg, Number) for arg in node.args)


def _is_a_point(node: Node) -> bool:
    return constant(node) is not None or _is_named(node, *POINTS, "theta", "median")


def _is_a_law(node: Node) -> bool:
    return _is_named(node, *LAWS, "U", "V", "O") or (isinstance(node, Call) and node.op in ("O", "X"))


def _is_a_kernel(node: Node) -> bool:
    base = node.args[0] if isinstance(node, Arithmetic) and node.op == "^" else node
    return isinstance(base, Name | Indexed) and use_of(base).stem == "K"
