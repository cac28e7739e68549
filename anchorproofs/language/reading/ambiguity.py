"""Texts that the grammar would accept and that a reader could take in two ways. Each is refused, with both."""

import re
from dataclasses import dataclass

from anchorproofs.language.core.builtins import is_random
from anchorproofs.language.core.tree import Arithmetic, Binder, Branch, Name, Node, Number
from anchorproofs.language.core.variables import COUNTS, LAWS, POINTS, STRENGTHS
from anchorproofs.language.core.walks import free_names, walk
from anchorproofs.language.core.written import Indexed
from anchorproofs.language.printing.text import ATOM, PRODUCT, SUM, level, to_text
from anchorproofs.language.reading.messages import Ambiguous, warn

_OF_LAWS = ("W1", "TV", "quantile", "density", "Var")
_OF_A_POINT = {"O": "for a start X(t, {0})", "distortion": "for the distortion of a point SC({0})/SC(median)"}
# The rules of the grammar that list their arguments in brackets, and those that are operations of arithmetic.
_WITH_ARGUMENTS = ("call", "bracket", "round_bracket")
_OPERATIONS = ("binary", "juxtapose", "superscript", "negate")
# How tightly each operand must bind, to need no brackets. For any other operation it is as a product does.
_UNBRACKETED = {"^": (ATOM, 0), "+": (0, 0), "-": (0, PRODUCT), "/": (PRODUCT, PRODUCT + 1)}


@dataclass(frozen=True)
class Phrase:
    """A node, and how it was written: by which `rule` of the grammar, and with which `operands`."""

    rule: str
    node: Node
    operands: tuple["Phrase", ...]

    @property
    def op(self) -> str:
        return self.node.op if isinstance(self.node, Branch) else ""


def refuse_if_ambiguous(phrase: Phrase, by_tex: bool) -> None:
    """Refuse a phrase that has a second reading, or warn of an unlikely one. Its operands have passed already."""
    rule, node, operands = phrase.rule, phrase.node, phrase.operands
    if rule == "positive_part" and operands[0].rule in ("fraction", "braced", "round_bracket"):
        raise Ambiguous(node, "the positive part of the last operand alone", node.at)
    # \Exp{A}^2
    if rule == "applied" and operands[0].rule in ("binary", "superscript") and operands[0].operands[0].rule == "braced":
        raise Ambiguous(node, _regrouped(node, operands[0].node), node.at)
    if phrase.op == "^" and by_tex:
        _question_superscript(node)
    if rule in _OPERATIONS:
        _refuse_unseen_braces(phrase)
        _refuse_doubtful_operation(phrase, by_tex)
    if rule in _WITH_ARGUMENTS and phrase.op in _OF_LAWS:
        for operand in operands:
            _refuse_if_a_law(operand, may_mix=by_tex and phrase.op in ("W1", "TV"))
    if by_tex and rule not in (*_WITH_ARGUMENTS, "indexed", "sum"):
        is_raised = rule == "positive_part" or phrase.op == "^"
        for operand in operands[1:] if is_raised else operands:
            if operand.node in node.children:
                refuse_if_an_integer_part(operand, is_factor=phrase.op == "*")


def _question_superscript(power: Node) -> None:
    """Warn of O_t^x and O^{lam1} in LaTeX, where a superscript often gives a start or a strength."""
    base, exponent = (to_text(side) if isinstance(side, Name | Indexed) else "" for side in power.children)
    if re.match(r"(O|distortion|theta)(_|$)", base) and exponent in (*POINTS, *STRENGTHS):
        warn(f"{to_text(power)} is read as a power. For a start write X(t, x), and for a strength O(lam1)")


def _refuse_unseen_braces(phrase: Phrase) -> None:
    """Refuse braces that matter: they group in the source, and are not seen on the page."""
    node, operands = phrase.node, phrase.operands
    if phrase.rule == "juxtapose":
        # x{-1} and 1{2}
        start, is_after_a_digit = _braced_start(operands[1]), _last_factor(operands[0]).rule == "number"
        if start in ("negate", "keep") or (start == "number" and is_after_a_digit):
            raise Ambiguous(node, "the same with no braces, as the page shows it", node.at)
    # 2{x + y}
    for operand, least in zip(operands, _UNBRACKETED.get(phrase.op, (PRODUCT, PRODUCT)), strict=False):
        if operand.rule == "braced" and level(operand.node) < least:
            texts = [to_text(child) for child in node.children]
            raise Ambiguous(node, f"-{texts[0]}" if phrase.op == "neg" else phrase.op.join(texts), node.at)


def _refuse_doubtful_operation(phrase: Phrase, by_tex: bool) -> None:
    if phrase.op == "/":
        _refuse_doubtful_quotient(phrase, by_tex)
    elif phrase.op == "^":
        _refuse_doubtful_power(phrase, by_tex)
    elif phrase.rule == "juxtapose":
        _refuse_doubtful_product(phrase, by_tex)
    if phrase.rule in ("binary", "juxtapose") and _may_reach_on(phrase, by_tex):
        last, right = _last_factor(phrase.operands[0]).node, phrase.operands[1].node
        outside = phrase.node.with_children((last, right))
        raise Ambiguous(outside, _regrouped(outside, last), phrase.node.at)


def _refuse_doubtful_quotient(phrase: Phrase, by_tex: bool) -> None:
    node, (top, divisor) = phrase.node, phrase.operands
    # 1/2 lam
    if divisor.rule == "juxtapose":
        raise Ambiguous(node, _with_divisor_cut_short(top.node, divisor), node.at)
    # 1/\sum_{i=1}^n i x
    if divisor.rule == "sum" and level(divisor.node.children[0]) == PRODUCT:
        terms = divisor.node.children[0]
        quotient = node.with_children((top.node, _with_first(divisor.node, terms.children[0])))
        raise Ambiguous(node, _with_first(terms, quotient), node.at)
    # x^1/2
    if not by_tex and top.rule == "binary" and to_text(top.node).endswith("^1"):
        warn(f"{to_text(node)} is read as a quotient. For a root, put the exponent in parentheses")


def _refuse_doubtful_power(phrase: Phrase, by_tex: bool) -> None:
    node, base, last = phrase.node, phrase.operands[0], phrase.operands[-1]
    # O_t^{(x)}
    if by_tex and last.rule == "group" and last.operands[0].rule == "group" and not node.children[1].children:
        raise Ambiguous(node, "O(lam1) or X(t, x), for a strength or a start", node.at)
    # \frac{a}{b}^2, E(A)^2 and \log(x)^2
    is_logarithm = by_tex and base.rule == "call" and base.op in ("log", "exp")
    if base.rule == "fraction" or _is_round_mean(base) or is_logarithm:
        raise Ambiguous(node, _regrouped(node, base.node), node.at)


def _refuse_doubtful_product(phrase: Phrase, by_tex: bool) -> None:
    left, right = phrase.operands
    last, at = _last_factor(left), phrase.node.at
    product = Arithmetic("*", (last.node, right.node))
    # e^-2t
    if not by_tex and _has_a_bare_exponent(left):
        base, exponent = last.node.children
        raise Ambiguous(product, Arithmetic("^", (base, Arithmetic("*", (exponent, right.node)))), at)
    # 2\frac12
    is_fraction = "fraction" in (right.rule, _braced_start(right))
    if last.rule == "number" and is_fraction and all(isinstance(part, Number) for part in right.node.children):
        raise Ambiguous(product, Arithmetic("+", product.args), at)


def _may_reach_on(phrase: Phrase, by_tex: bool) -> bool:
    r"""Whether the left operand ends in an operator that might take the right one too, as in \log 2x."""
    last, right = _last_factor(phrase.operands[0]), phrase.operands[1]
    if phrase.op in ("+", "-"):
        return last.rule == "sum" and not isinstance(right.node, Binder)
    # In \log x \log y, the second operator ends the first.
    if right.op == last.op or not (phrase.op == "/" or phrase.rule == "juxtapose"):
        return False
    if last.rule == "call" and isinstance(last.node, Binder):
        return by_tex and last.node.variable in free_names(right.node)
    return last.rule == "applied" or (phrase.rule == "juxtapose" and _is_round_mean(last))


def _refuse_if_a_law(argument: Phrase, may_mix: bool) -> None:
    """Refuse an argument that is read as arithmetic, and that looks like a law."""
    rule, node = argument.rule, argument.node
    if rule == "juxtapose" and node.children[0] == Name("pi") and argument.operands[1].rule in ("group", "square"):
        raise Ambiguous("O(lam1), for the stationary law", f"{to_text(node)}, for a multiple of 3.14...", node.at)
    if may_mix and rule == "binary" and argument.op == "+" and all(map(_names_a_law, node.children)):
        mixture = "mix(1: ..., 1: ...) as a value of mu, for a mixture"
        raise Ambiguous(mixture, f"({to_text(node)}), for a sum of draws", node.at)


def refuse_if_an_integer_part(phrase: Phrase, is_factor: bool = False) -> None:
    """Refuse square or curly brackets that have nothing to group: they may be the integer or the fractional part."""
    if phrase.rule not in ("square", "curly"):
        return
    node, text = phrase.node, to_text(phrase.node)
    is_a_coefficient = is_factor and free_names(node).isdisjoint((*COUNTS, "eps"))
    is_often_rounded = phrase.op in ("/", "log") and not is_a_coefficient
    if phrase.rule == "square" and (isinstance(node, Name | Number) or is_often_rounded):
        raise Ambiguous(f"({text}), if the brackets only group", f"floor({text}), for the integer part", node.at)
    if phrase.rule == "curly" and level(node) > SUM:
        meant = f"{text} - floor({text}), for the fractional part"
        raise Ambiguous(f"({text}), if the brackets only group", meant, node.at)


def refuse_pi_as_a_law(operand: Node) -> None:
    """Refuse pi where a law is expected: the paper's is the stationary law, and a superscript on it is a label."""
    base = operand.args[0] if isinstance(operand, Arithmetic) and operand.op == "^" else operand
    if base == Name("pi") and not is_random(operand):
        raise Ambiguous("O or O(lam1), for the stationary law", f"1*{to_text(operand)}, for the number", base.at)


def question_strength(name: str, strength: Node) -> None:
    """Refuse a strength that is a number of rounds, as in O(t). Warn of distortion(x) and O(1 - lam)."""
    names, text = free_names(strength), to_text(strength)
    if names and names <= {*COUNTS} and all(map(_keeps_whole, walk(strength))):
        raise Ambiguous(f"O_{{{text}}}, after so many rounds", f"O(lam) for lam = {text}", strength.at)
    is_a_point = names and names <= {*POINTS, "theta", "median"}
    if name in _OF_A_POINT and (is_a_point or re.fullmatch(r"1 [-+] lam[12]?", text)):
        note = f"{name}({text}) is read with {text} as the anchoring strength. For a product write {name}*({text})"
        warn(f"{note}, and {_OF_A_POINT[name].format(text)}" if is_a_point else note)


def _keeps_whole(node: Node) -> bool:
    if isinstance(node, Number):
        return node.value.denominator == 1
    return isinstance(node, Name) or (isinstance(node, Arithmetic) and node.op in ("+", "-", "*"))


def _braced_start(phrase: Phrase, is_braced: bool = False) -> str | None:
    """The rule of the grammar for what a phrase starts with, if braces open before that."""
    if phrase.rule in ("braced", "binary", "juxtapose", "superscript"):
        return _braced_start(phrase.operands[0], is_braced or phrase.rule == "braced")
    return phrase.rule if is_braced else None


def _last_factor(phrase: Phrase) -> Phrase:
    """The operand that is written last in a term."""
    is_inline = phrase.rule in ("keep", "juxtapose", "negate") or (phrase.rule == "binary" and phrase.op != "^")
    if is_inline or (phrase.rule == "braced" and phrase.operands[0].rule == "number"):
        return _last_factor(phrase.operands[-1])
    return phrase


def _has_a_bare_exponent(phrase: Phrase) -> bool:
    """Whether a term ends as e^x or a^-x does, where the exponent might go on."""
    if phrase.rule == "juxtapose":
        return _has_a_bare_exponent(phrase.operands[-1])
    if phrase.rule != "binary" or phrase.op != "^":
        return False
    base, exponent = phrase.operands
    return exponent.rule == "negate" or (base.node == Name("e") and exponent.rule in ("name", "number"))


def _is_round_mean(phrase: Phrase) -> bool:
    return phrase.rule == "round_bracket" and phrase.op == "E"


def _names_a_law(node: Node) -> bool:
    return any(isinstance(part, Name) and part.name in (*LAWS, "G", "pi") for part in walk(node))


def _with_divisor_cut_short(top: Node, divisor: Phrase) -> Node:
    """a/b*c for a/b c."""
    if divisor.rule != "juxtapose":
        return Arithmetic("/", (top, divisor.node))
    return Arithmetic("*", (_with_divisor_cut_short(top, divisor.operands[0]), divisor.operands[1].node))


def _regrouped(outer: Node, inner: Node) -> Node:
    """g(f(a)) for f(g(a)), where `inner` is the first operand of `outer`."""
    return _with_first(inner, _with_first(outer, inner.children[0]))


def _with_first(node: Node, operand: Node) -> Node:
    return node.with_children((operand, *node.children[1:]))
