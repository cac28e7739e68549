"""From text to a tree, by the grammar alone: nothing that a user writes is executed."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedToken

from anchorproofs.errors import InputError, UnknownNode
from anchorproofs.language import limits
from anchorproofs.language.builtins import written_as
from anchorproofs.language.tokens import Disambiguator, Misplaced
from anchorproofs.language.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Name, Node, Number, Pair
from anchorproofs.language.validation import validate
from anchorproofs.language.walks import conjuncts

_RELATIONS = {"=": "==", "≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!="}
_OPERATORS = {"PLUS": "+", "MINUS": "-", "TIMES": "*", "OVER": "/", "POWER": "^"}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789", "⁻")
_CHARACTER_HINTS = {
    "\\": "write names without LaTeX, as in lam or theta",
    "{": "group with ( and )",
    "&": "join conditions with and",
}


def parse_statement(text: str, *, extra: tuple[str, ...] = ()) -> Node:
    """A condition, such as `distortion <= 1.3`. `extra` are further names that it may use."""
    with pointing(text):
        node = parse_tree(text)
        validate(node, condition=True, extra=extra)
    return node


def parse_expression(text: str, *, extra: tuple[str, ...] = ()) -> Node:
    """A number, such as `E[(O - theta)^2]`."""
    with pointing(text):
        node = parse_tree(text)
        validate(node, condition=False, extra=extra)
    return node


def parse_tree(text: str, longest: int = limits.STATEMENT_LENGTH) -> Node:
    """The tree of a text, with its names not yet checked. Call it under `pointing`."""
    if not isinstance(text, str):
        raise InputError(f"expected text, not {text!r}")
    if len(text) > longest:
        raise InputError(f"the text has {len(text):,} characters, past the limit of {longest:,}")
    if not text.strip():
        raise InputError("the text is empty")
    try:
        return _build(_grammar().parse(text), 0)
    except UnexpectedCharacters as error:
        hint = _CHARACTER_HINTS.get(error.char, "remove it")
        raise Misplaced(f"{error.char!r} is not in the language: {hint}", error.pos_in_stream or 0) from None
    except UnexpectedToken as error:
        raise _unexpected(error, text) from None


@contextmanager
def pointing(text: str) -> Iterator[None]:
    """Turn an error at an offset into a message that points at the place."""
    try:
        yield
    except Misplaced as error:
        start = max(0, error.at - 60)
        line = "".join(c if c.isprintable() else " " for c in text[start : error.at + 60])
        raise InputError(f"{error}\n  {line}\n  {' ' * (error.at - start)}^") from None


@cache
def _grammar() -> Lark:
    source = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(source, parser="lalr", lexer="basic", postlex=Disambiguator())


def _unexpected(error: UnexpectedToken, text: str) -> Misplaced:
    token = error.token
    closers = {"_CLOSE": ")", "_CLOSE_SQUARE": "]", "_CLOSE_BAR": "|"}
    accepted = error.accepts or ()
    missing = [closer for kind, closer in closers.items() if kind in accepted]
    if "NUMBER" in accepted:
        hint = "a number or a name should come here"
    elif token.type == "_OPEN_SQUARE":
        hint = "only E, Var and P take square brackets; group with ( and )"
    elif token.type == "NUMBER":
        hint = "put an operator before it"
    elif missing:
        hint = f"close with {missing[0]!r}"
    else:
        hint = "nothing opens it" if token.type in closers else "remove it"
    if token.type == "$END":
        return Misplaced(f"the text ends too early: {hint}", len(text.rstrip()))
    return Misplaced(f"unexpected {token.value!r}: {hint}", token.start_pos or 0)


def _literal(text: str, at: int) -> Number:
    digits, _, exponent = text.lower().partition("e")
    if len(text) > limits.DIGITS or len(digits) + abs(int(exponent or 0)) > limits.DIGITS:
        raise Misplaced(f"this number is past the limit of {limits.DIGITS:,} digits", at)
    return Number(Fraction(text), at=at)


def _build(tree: Tree[Token], depth: int) -> Node:
    tokens = [child for child in tree.children if isinstance(child, Token)]
    at = (tokens[0].start_pos or 0) if tokens else 0
    if depth > limits.DEPTH:
        raise Misplaced(f"operations are stacked past the limit of {limits.DEPTH}", at)
    branches: list[Any] = [child for child in tree.children if isinstance(child, Tree)]
    nodes = tuple(_build(child, depth + 1) for child in branches)
    match tree.data:
        case "number":
            return _literal(tokens[0].value, at)
        case "name":
            return Name(tokens[0].value, at=at)
        case "group" | "keep":
            return nodes[0]
        case "negate":
            return Arithmetic("neg", nodes, at=at)
        case "juxtapose":
            return Arithmetic("*", nodes, at=nodes[1].at)
        case "binary":
            if tokens[0].type == "OVER" and branches[1].data == "juxtapose":
                raise Misplaced("a/b c can be read in two ways: write a/(b*c) or a/b*c", at)
            return Arithmetic(_OPERATORS[tokens[0].type], nodes, at=at)
        case "superscript":
            power: Node = _literal(tokens[0].translate(_SUPERSCRIPTS), at)
            if tokens[0].startswith("⁻"):
                power = Arithmetic("neg", (power,), at=at)
            return Arithmetic("^", (nodes[0], power), at=at)
        case "absolute":
            return Call("abs", nodes, at=at)
        case "bracket":
            return Bracket(tokens[0].value, nodes, at=at)
        case "call" if tokens[0].value in written_as(Binder):
            if len(nodes) != 4 or not isinstance(nodes[1], Name):
                raise Misplaced(f"write {tokens[0].value}(expression, variable, from, to)", at)
            return Binder(tokens[0].value, (nodes[0], *nodes[2:]), nodes[1].name, at=at)
        case "call":
            return Call(tokens[0].value, nodes, at=at)
        case "pair":
            return Pair(":", nodes, at=nodes[0].at)
        case "compare":
            links = tuple(
                Compare(_RELATIONS.get(op.value, op.value), nodes[i : i + 2], at=op.start_pos or 0)
                for i, op in enumerate(tokens)
            )
            return links[0] if len(links) == 1 else Logic("and", links, at=at)
        case "all_of":
            return Logic("and", tuple(part for node in nodes for part in conjuncts(node)), at=nodes[0].at)
        case "any_of":
            return Logic("or", nodes, at=nodes[0].at)
    raise UnknownNode(tree.data)
