"""From characters to pieces: numbers, words, signs and LaTeX commands, with the gaps and the brackets among them."""

import re
from collections import defaultdict, deque
from collections.abc import Collection, Iterator, Sequence
from enum import Flag, auto
from itertools import islice
from typing import NamedTuple

from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import written_as
from anchorproofs.language.core.tree import Binder
from anchorproofs.language.reading.messages import Ambiguous, Misplaced

_OPENERS, _CLOSERS = ("(", "[", "{", r"\{"), (")", "]", "}", r"\}")
_BRACES = {"{": 1, "}": -1}
# The place of the bracket around a piece that stands in none.
OUTSIDE = -1
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_WORD = r"[A-Za-z_][A-Za-z0-9_₁₂]*"
_OTHER = r"λ(?:_?[12]|[₁₂])?|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|<=|>=|==>|==|!=|=>|:=|\*\*|\\[A-Za-z]+|\\.|\S"
_PIECE = re.compile(f"{_NUMBER}|{_WORD}|{_OTHER}", re.S)
_LETTERS = re.compile("[A-Za-z]+|_")
# A percent sign that may mean a hundredth, or a remainder on the last line, is no comment. It is left to be refused.
_REMAINDER = r" ?(?:[0-9]+|[a-z]) *(?:[-+*/<>=)\\].*)?\Z"
_COMMENT = rf"(?:(?<=[\n\]}}$]) *%|(?<![\\0-9])(?<![0-9] )%(?!{_REMAINDER})).*"
# A label's text must pass no check. latex_reader.py skips one that is written in another way, with the tags.
_LABEL = r"\\label\{[^{}]*\}"
# The star and the length that may follow the end of a row, and the position of an `aligned` or a `gathered`.
_OPTION = r"(?<=\\\\)\*?(?: *\[ *-?[0-9.]+ ?(?:mm|cm|pt|ex|em)\])?|(?<=ed\})\[[tbc]\]"
_UNSEEN = re.compile(f"{_COMMENT}|{_LABEL}|{_OPTION}")
# No one writes 1e - 3 for e - 3.
_MAY_BE_EULERS = re.compile(r"(?!1(?:\.0*)?e)([0-9.]+)e([+-])([0-9]+)")
_THOUSANDS = re.compile(r"(?<![0-9.])([0-9]{1,3}),(?:\\! ?|(?:\\, ?)?(?=0))([0-9]{3})(?![0-9])")


class Space(Flag):
    """What parts a piece of a text from the piece before it. gaps.py says where that may change the meaning."""

    NONE = 0
    THIN = auto()
    NORMAL = auto()
    # In a text that TeX does not set: a new line, a tab or a long blank. In any text: the blank after a full stop.
    LINE = auto()
    # A quad, or the next column.
    WIDE = auto()
    ROW = auto()
    # A row that is indented past its column, or any row of a `multline`. It goes on from the row above.
    INDENT = auto()
    # The start or the end of a formula.
    END = auto()


GAPS = {
    **dict.fromkeys((r"\,", r"\:", r"\>", r"\thinspace"), Space.THIN),
    **dict.fromkeys((r"\;", "\\ ", "\\\n", "~", r"\enspace"), Space.NORMAL),
    **dict.fromkeys((r"\quad", r"\qquad", "&"), Space.WIDE),
    "\\\\": Space.ROW,
    **dict.fromkeys(("$", r"\[", r"\]", r"\(", r"\)"), Space.END),
    # These move nothing apart.
    **dict.fromkeys((r"\!", r"\displaystyle", r"\textstyle", r"\limits", r"\nolimits"), Space.NONE),
    **dict.fromkeys((r"\nonumber", r"\notag"), Space.NONE),
}


class Piece(NamedTuple):
    """A number, a word, a sign or a command, with its offset in the text and the gap before it."""

    text: str
    at: int
    gap: Space = Space.NONE


def is_number(text: str) -> bool:
    return bool(re.match(r"\.?[0-9]", text))


def is_word(text: str) -> bool:
    return bool(re.fullmatch(_WORD, text))


def is_latex(text: str) -> bool:
    return "\\" in text or "$" in text


def without_unseen(text: str) -> str:
    """A text in LaTeX with blanks for its comments and labels, so that all else keeps its offset."""
    return _UNSEEN.sub(lambda unseen: " " * len(unseen[0]), text)


def _scanned(text: str, words: Collection[str]) -> Iterator[Piece]:
    """The pieces of a text. In LaTeX a digit or a subscript ends a word, unless the whole is one of `words`."""
    by_tex, at = is_latex(text), 0
    if eaten := re.search(r"\n[ue](?![A-Za-z])", text):
        raise Misplaced(r'if this is \nu or \ne, use a raw string, r"..."; if not, indent the line', eaten.start())
    if by_tex:
        text = without_unseen(text)
    if digits := _THOUSANDS.search(text):
        high, low = digits.groups()
        raise Ambiguous(f"{high}{low}, one number", f"{high}, {int(low)}, for two", digits.start())
    factorial = re.search(r"(?<=[0-9)i-nt])!=", text)
    if by_tex and factorial:
        raise Ambiguous(r"\ne", "a factorial, which the language lacks: write out its value", factorial.start())
    while match := _PIECE.search(text, at):
        if by_tex and match[0] not in words:
            if parts := _MAY_BE_EULERS.fullmatch(match[0]):
                size, sign, power = parts.groups()
                raise Ambiguous(rf"{size}\,e {sign} {power}", rf"{size} \cdot 10^{{{sign}{power}}}", match.start())
            match = _LETTERS.match(text, match.start()) or match
        yield Piece(match[0], match.start())
        at = match.end()


def pieces_at(at: int, texts: str) -> list[Piece]:
    """A piece at this offset for each word of `texts`."""
    return [Piece(text, at) for text in texts.split()]


class Unread(deque[Piece]):
    """The pieces that are still to be read."""

    @staticmethod
    def of(text: str, words: Collection[str]) -> "Unread":
        return Unread(_scanned(text, words))

    @property
    def first(self) -> str:
        """The text of the next piece, or nothing at the end."""
        return self[0].text if self else ""

    def upcoming(self, count: int) -> list[str]:
        return [piece.text for piece in islice(self, count)]

    def take(self, *texts: str) -> bool:
        """Take the next pieces if they have these texts, and return whether they had."""
        if self.upcoming(len(texts)) != list(texts):
            return False
        for _ in texts:
            self.popleft()
        return True

    def skip_spaces(self, widest: Space = Space.THIN | Space.NORMAL) -> None:
        while self.first in GAPS and GAPS[self.first] in widest:
            self.popleft()

    def until(self, closer: str, opener: Piece) -> "Unread":
        """Take all up to a `closer` that is outside braces, and return what stood before it."""
        inside, depth = Unread(), 0
        while self:
            if not depth and self.take(closer):
                return inside
            depth += _BRACES.get(self.first, 0)
            inside.append(self.popleft())
        raise Misplaced(f"nothing closes this: close with '{closer}'", opener.at)

    def has_subscript(self) -> bool:
        """Whether a subscript comes next, or after a superscript."""
        if self.first != "^":
            return self.first == "_"
        depth = 0
        for place, piece in enumerate(self):
            if place > 1 and not depth:
                return piece.text == "_"
            depth += _BRACES.get(piece.text, 0)
        return False


class Formula:
    """A sequence of pieces, and how its brackets nest. Two partners may differ in kind, as in (0, 1].

    A bracket is known by the place at which it opens. `closing` gives the place at which it closes, and `within` the
    places that stand directly in it, up to that one. `around` gives the bracket in which each place stands.
    A name that a sum or an integral has `bound` is a variable, even if it is spelled as a keyword or a function.
    """

    def __init__(self, pieces: Sequence[Piece], bound: Collection[str] = ()) -> None:
        self.pieces, self.bound = pieces, bound
        self.closing: dict[int, int] = {}
        self.within: dict[int, list[int]] = defaultdict(list)
        self.around: list[int] = []
        opened = [OUTSIDE]
        for place, piece in enumerate(pieces):
            self.within[opened[-1]].append(place)
            self.around.append(opened[-1])
            if piece.text in _OPENERS:
                opened.append(place)
            elif piece.text in _CLOSERS and opened[-1] != OUTSIDE:
                self.closing[opened.pop()] = place
            if len(opened) > limits.NESTING + 1:
                raise Misplaced(f"nesting is past the limit of {limits.NESTING}", piece.at)

    def text(self, place: int) -> str:
        """The text of the piece at a place, or nothing past either end."""
        return self.pieces[place].text if 0 <= place < len(self.pieces) else ""

    def word(self, place: int) -> str | None:
        """The `text` at a place, or None if it is a bound variable."""
        return None if self.text(place) in self.bound else self.text(place)

    def later(self, place: int) -> list[int]:
        """The places after this one that stand in the same bracket."""
        return [later for later in self.within[self.around[place]] if later > place]

    def commas(self, bracket: int) -> list[int]:
        return [place for place in self.within[bracket] if self.text(place) == ","]

    def binder_variables(self) -> set[str]:
        """The second argument of each `sum(...)` and `integral(...)`."""
        binders = written_as(Binder)
        calls = [bracket for bracket in self.closing if self.text(bracket - 1) in binders]
        seconds = {self.text(comma + 1) for bracket in calls for comma in self.commas(bracket)[:1]}
        return set(filter(is_word, seconds))
