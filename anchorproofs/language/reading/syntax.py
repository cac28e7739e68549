"""From text to the tree of what was written, by the grammar alone: nothing that a user writes is executed."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from lark import Lark, Token, Tree, UnexpectedToken

from anchorproofs.errors import InputError, UnknownNode
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import BUILTINS, written_as
from anchorproofs.language.core.spellings import AFTER_FOR, ALIASES, KEYWORDS, SOFT_ALIASES
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Name, Node, Number, Pair
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.core.walks import conjunction
from anchorproofs.language.core.written import Connective, Indexed, Shape, Within
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.ambiguity import refuse_if_ambiguous, refuse_if_an_integer_part
from anchorproofs.language.reading.clauses import with_tails
from anchorproofs.language.reading.latex_reader import LatexReader
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.scanner import is_word
from anchorproofs.language.reading.tokens import Disambiguator, Vocabulary

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789", "⁻")
_MOST_DOUBTFUL_BARS = 12
# These rules of the grammar are brackets, and no operations.
_GROUPS = ("group", "square", "curly", "braced")


def parse_tree(text: str, longest: int = limits.STATEMENT_LENGTH, known: Vocabulary = Vocabulary()) -> Node:  # noqa: B008
    """The tree of a text, with its names not yet checked. Call it under `pointing`."""
    if not isinstance(text, str):
        raise InputError(f"expected text, not {text!r}")
    if len(text) > longest:
        raise InputError(f"the text has {len(text):,} characters, past the limit of {longest:,}")
    if not text.strip():
        raise InputError("the text is empty")
    names = {name.removesuffix("_") for name in known.functions | known.others}
    known = replace(known, is_grouped=known.is_grouped or "@" in text)
    words = {*BUILTINS, *VARIABLES, *ALIASES, *SOFT_ALIASES, *KEYWORDS, *AFTER_FOR, *names, "mix", "TV"}
    reader = LatexReader(text, words, known.is_grouped)
    source = Disambiguator(reader.pieces(), reader.bound, known, text)
    tokens = list(source.tokens())

    def parsed(stream: Iterable[Token]) -> Node:
        return _build(_parse(stream, len(text.rstrip())), 0, reader.by_tex)

    # In a text with no LaTeX and no notation, a bar closes whenever it can.
    is_strict = reader.by_tex or not {"_FOR", "_WHERE", "IMPLIES", "IF", "NOT", "_IN"}.isdisjoint(source.kinds)
    doubtful, readings = source.doubtful_bars * is_strict, []
    if len(doubtful) > _MOST_DOUBTFUL_BARS:
        raise Misplaced("too many bars could open or close: write abs(...)", source.pieces[doubtful[0]].at)
    for place in [None, *doubtful] if doubtful else ():
        with suppress(Misplaced):
            readings.append((parsed(source.tokens(place)) if place else parsed(tokens), place))
    if len(readings) > 1:
        raise Ambiguous(to_text(readings[0][0]), to_text(readings[1][0]), source.pieces[readings[1][1] or 0].at)
    return readings[0][0] if readings else parsed(tokens)


@cache
def _grammar() -> Lark:
    return Lark(Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8"), parser="lalr", lexer="basic")


def _parse(tokens: Iterable[Token], end: int) -> Any:
    parser = _grammar().parse_interactive("")
    try:
        for token in tokens:
            parser.feed_token(token)
        return parser.feed_token(Token("$END", "", end))
    except UnexpectedToken as error:
        raise _unexpected(error.token, parser.accepts()) from None  # type: ignore[no-untyped-call]


def _unexpected(token: Token, accepted: set[str]) -> Misplaced:
    closers = {"_CLOSE": ")", "_CLOSE_SQUARE": "]", "CLOSE_END": "]", "_CLOSE_BAR": "|", "_CLOSE_BRACE": "}"}
    closers["_CLOSE_CURLY"] = r"\}"
    missing = [closer for kind, closer in closers.items() if kind in accepted]
    if token.type == "IF":
        hint = "write `if A then B` or `B for A`, and put an `if` in parentheses after `and`"
    elif "OPEN_END" in accepted:
        hint = "write an interval such as (0, 1], or N or R"
    elif "NUMBER" in accepted:
        hint = "a number or a name should come here"
    elif token.type == "NUMBER":
        hint = "put an operator before it"
    elif missing:
        hint = f"close with {missing[0]!r}"
    elif "_THEN" in accepted:
        hint = "write `if A then B`"
    elif token.type == "_COMMA":
        hint = "join two statements with `and`, or put `for` before a range"
    else:
        hint = "nothing opens it" if token.type in closers else "remove it"
    opening = "the text ends too early" if token.type == "$END" else f"unexpected {token.value!r}"
    return Misplaced(f"{opening}: {hint}", token.start_pos or 0)


def _literal(text: str, at: int) -> Number:
    digits, _, exponent = text.lower().partition("e")
    most = limits.WHOLE_DIGITS if text.isdecimal() else limits.DIGITS
    if len(text) > most or len(digits) + abs(int(exponent or 0)) > most:
        raise Misplaced(f"this number is past the limit of {most:,} digits", at)
    # Decimal has no limit on digits, as Fraction has.
    return Number(Fraction(Decimal(text)), at=at)


def _build(tree: Tree[Token], depth: int, by_tex: bool) -> Node:
    words = [child for child in tree.children if isinstance(child, Token)]
    if depth > limits.DEPTH:
        raise Misplaced(f"operations are stacked past the limit of {limits.DEPTH}", _place(words))
    branches: list[Any] = [child for child in tree.children if isinstance(child, Tree)]
    if tree.data in ("start", "prefixed"):
        lists = [branch.children[0] if branch.data in ("conditions", "definitions") else branch for branch in branches]
        kinds = [str(branch.data) for branch in branches]
        sections = [_listed(one, depth, by_tex) for one in lists]
        if by_tex:
            refuse_if_an_integer_part(lists[0], sections[0][0])
        return with_tails(list(zip(kinds, sections, strict=True)))
    if tree.data == "implication" and words[0].type == "IMPLIES" and _is_bare_implication(branches[1]):
        raise Ambiguous("A implies (B implies C)", "(A implies B) and (B implies C)", _place(words))
    below = depth if tree.data in _GROUPS else depth + 1
    node = _node(str(tree.data), words, [_listed(branch, below, by_tex) for branch in branches])
    refuse_if_ambiguous(tree, node, by_tex)
    if tree.data != "compare" and any(branch.data == "cases" for branch in branches):
        raise Misplaced("cases must be the whole last side of a comparison", node.at)
    return node


def _listed(tree: Any, depth: int, by_tex: bool) -> tuple[Node, ...]:
    items = tree.children if tree.data == "items" else [tree]
    return tuple(_build(one, depth, by_tex) for one in items if isinstance(one, Tree))


def _place(words: list[Token]) -> int:
    return (words[0].start_pos or 0) if words else 0


def _is_bare_implication(tree: Any) -> bool:
    return tree.data == "implication" and isinstance(tree.children[1], Token)


def _node(rule: str, words: list[Token], lists: list[tuple[Node, ...]]) -> Node:
    """The node of one rule of the grammar. Each of `lists` is one operand, or several with commas between them."""
    nodes, word, at = tuple(node for one in lists for node in one), words[0].value if words else "", _place(words)
    match rule:
        case "number":
            return _literal(word, at)
        case "name":
            return Name(word, at=at)
        case _ if rule in (*_GROUPS, "keep"):
            return nodes[0]
        case "negate":
            return Arithmetic("neg", nodes, at=at)
        case "juxtapose":
            return Arithmetic("*", nodes, at=nodes[1].at)
        case "binary" | "fraction":
            return Arithmetic(word if rule == "binary" else "/", nodes, at=at)
        case "superscript":
            power: Node = _literal(word.translate(_SUPERSCRIPTS), at)
            return Arithmetic("^", (nodes[0], Arithmetic("neg", (power,), at=at) if word[0] == "⁻" else power), at=at)
        case "absolute":
            return Call("abs", nodes, at=at)
        case "norm":
            if not (isinstance(nodes[0], Arithmetic) and nodes[0].op == "-"):
                raise Misplaced("the norm takes the difference of two laws: write TV(A, B)", at)
            return Call("TV", nodes[0].args, at=at)
        case "bracket" | "round_bracket":
            operands = [conjunction(lists[0])] if word == "P" else lists[0]
            if len(operands) != 1 + (word == "Cov"):
                usage = "Cov[A, B]" if word == "Cov" else f"{word}[A] or {word}[A | B]"
                raise Misplaced(f"wrong number of arguments: write {usage}", at)
            return Bracket(word, (*operands, *map(conjunction, lists[1:])), at=at)
        case "applied" | "call":
            return _call(word, nodes, at)
        case "sum":
            if not (isinstance(nodes[0], Compare) and nodes[0].op == "==" and isinstance(nodes[0].args[0], Name)):
                raise Misplaced(r"write \sum_{i=a}^{b}", at)
            return Binder("sum", (nodes[2], nodes[0].args[1], nodes[1]), nodes[0].args[0].name, at=at)
        case "indexed":
            is_chain = word == "X" and len(lists) == 2
            return Call(word, nodes, at=at) if is_chain else Indexed(word, nodes, len(lists[0]), at=at)
        case "pair":
            return Pair(":", nodes, at=nodes[0].at)
        case "one_group":
            return Call("mix", (Pair(":", (Number(Fraction(1)), *nodes), at=nodes[0].at),), at=nodes[0].at)
        case "cases":
            for first, second in (pair for one in lists for pair in pairwise(one)):
                if first.children[:1] == second.children[:1]:
                    both, either = (f"{to_text(first)} {join} {to_text(second)}" for join in ("and", "or"))
                    raise Ambiguous(both, either, second.at)
            return Call("cases", tuple(map(conjunction, lists)), at=at)
        case "compare":
            links = [Compare(op.value, nodes[i : i + 2], at=op.start_pos or 0) for i, op in enumerate(words)]
            return conjunction([*links[:-1], *_by_cases(links[-1])])
        case "all_of":
            return conjunction(nodes)
        case "any_of":
            return Logic("or", nodes, at=nodes[0].at)
        case "denied" | "implication":
            return Connective(word, nodes, at=at)
        case "shape":
            return Shape(word, nodes, at=at)
        case "interval":
            return Within(word + words[1].value, nodes, at=at)
        case "finite_set":
            return Within("{}", nodes, at=at)
        case "positive_part":
            return Call("max", (nodes[0], Number(Fraction(0))), at=at)
        case "member":
            if word not in ("N", "R"):
                raise Misplaced("write an interval such as (0, 1], or N or R", at)
            return Within(word, nodes, at=at)
    raise UnknownNode(rule)


def _call(name: str, args: tuple[Node, ...], at: int) -> Node:
    if name in written_as(Bracket):
        return Bracket(name, args, at=at)
    if name in written_as(Binder):
        if len(args) != 4 or not isinstance(args[1], Name):
            raise Misplaced(f"write {name}(expression, variable, from, to)", at)
        return Binder(name, (args[0], *args[2:]), args[1].name, at=at)
    if name.startswith("X_") and (name[2:].isdigit() or (is_word(name[2:]))):
        return Call("X", (_literal(name[2:], at) if name[2:].isdigit() else Name(name[2:], at=at), *args), at=at)
    return Call(name, args, at=at)


def _by_cases(link: Compare) -> list[Node]:
    """A comparison with cases, as one implication for each."""
    left, right = link.args
    if not (isinstance(right, Call) and right.op == "cases" and right.args and len(right.args) % 2 == 0):
        return [link]
    values, conditions = right.args[::2], list(right.args[1::2])
    if len(conditions) > 1 and conditions[-1] in (Name("otherwise"), Name("else")):
        earlier = Logic("or", tuple(conditions[:-1])) if len(conditions) > 2 else conditions[0]
        conditions[-1] = Connective("not", (earlier,), at=conditions[-1].at)
    pairs = zip(conditions, values, strict=True)
    return [Connective("implies", (when, link.with_children((left, value))), at=when.at) for when, value in pairs]
