"""The choices that a grammar with one token of lookahead cannot make: bars, calls and unwritten products."""

from collections.abc import Iterator

from lark import Token
from lark.lark import PostLex

from anchorproofs.errors import InputError
from anchorproofs.language import limits
from anchorproofs.language.builtins import written_as
from anchorproofs.language.tree import Binder, Bracket, Name
from anchorproofs.language.variables import UNKNOWN_CONSTANT, VARIABLES

_ENDS = {"NUMBER", "NAME", "SUPERSCRIPT", "_CLOSE", "_CLOSE_SQUARE", "_CLOSE_BAR"}
_STARTS = {"NAME", "FUNCTION", "BRACKET", "_OPEN", "OPEN_BAR"}
_OPENERS, _CLOSERS = ("_OPEN", "_OPEN_SQUARE"), ("_CLOSE", "_CLOSE_SQUARE")
_WORDS = {"and": "_AND", "or": "_OR", "given": "_GIVEN"}
_NEVER_CALLED = {*VARIABLES, *written_as(Name), UNKNOWN_CONSTANT}
# Other spellings, and the names that they stand for.
ALIASES = {
    **dict.fromkeys(("lambda", "λ"), "lam"),
    **{stem + index: "lam1" for stem in ("lam", "lambda", "λ") for index in ("1", "_1", "₁")},
    **{stem + index: "lam2" for stem in ("lam", "lambda", "λ") for index in ("2", "_2", "₂")},
    **dict.fromkeys(("ε", "ϵ", "epsilon"), "eps"),
    **{"θ": "theta", "π": "pi", "μ": "mu", "µ": "mu", "ν": "nu", "√": "sqrt", "ln": "log", "W₁": "W1"},
    **{"Pr": "P", "𝔼": "E", "ℙ": "P", "Beta": "beta", "Uniform": "uniform"},
}


class Misplaced(InputError):
    """An error at an offset in the text. The parser adds the line that points at it."""

    def __init__(self, message: str, at: int) -> None:
        super().__init__(message)
        self.at = at


class Disambiguator(PostLex):
    always_accept = ("BAR",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        tokens = list(stream)
        open_bars, previous, bound = [0], "", _bound_names(tokens)
        for index, token in enumerate(tokens):
            kind, value = token.type, ALIASES.get(token.value, token.value)
            if kind == "NAME":
                following = tokens[index + 1].type if index + 1 < len(tokens) else ""
                kind = _name_kind(value, following, bound)
            elif kind == "BAR":
                kind = _bar_kind(tokens, index, previous in _ENDS, open_bars)
                open_bars[-1] += {"OPEN_BAR": 1, "_CLOSE_BAR": -1}.get(kind, 0)
            elif kind in _OPENERS:
                open_bars.append(0)
            elif kind in _CLOSERS and len(open_bars) > 1:
                open_bars.pop()
            if len(open_bars) > limits.NESTING:
                raise Misplaced(f"nesting is past the limit of {limits.NESTING}", token.start_pos or 0)
            if previous in _ENDS and kind in _STARTS:
                yield Token.new_borrow_pos("_ADJACENT", value, token)
            yield Token.new_borrow_pos(kind, value, token)
            previous = kind


def _bound_names(tokens: list[Token]) -> set[str]:
    """Names that stand between two commas in a text with a binder, so that `r(1 - r)` is a product."""
    if {token.value for token in tokens}.isdisjoint(written_as(Binder)):
        return set()
    triples = zip(tokens, tokens[1:], tokens[2:], strict=False)
    return {name.value for before, name, after in triples if before == after == "," and name != "b"}


def _name_kind(name: str, following: str, bound: set[str]) -> str:
    if name in _WORDS:
        return _WORDS[name]
    if following == "_OPEN_SQUARE" and name in written_as(Bracket):
        return "BRACKET"
    called = following == "_OPEN" and name not in _NEVER_CALLED and name not in bound
    return "FUNCTION" if called else "NAME"


def _bar_kind(tokens: list[Token], index: int, after_operand: bool, open_bars: list[int]) -> str:
    """A bar after an operand closes `|x|` if one is open. Else it opens one if it has a partner."""
    if not after_operand:
        return "OPEN_BAR"
    if open_bars[-1]:
        return "_CLOSE_BAR"
    depth = later = 0
    for token in tokens[index + 1 :]:
        depth += (token.type in _OPENERS) - (token.type in _CLOSERS)
        if depth < 0:
            break
        later += depth == 0 and token.type == "BAR"
    return "OPEN_BAR" if later % 2 else "_GIVEN"
