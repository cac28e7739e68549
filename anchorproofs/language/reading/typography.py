r"""The font of a letter and the shape of a bracket. Each is dropped only where it cannot change the meaning.

A font can make a letter another symbol: \mathbb{V} is no draw, and \mathcal{D} need not be the D beside it.
A bracket must be closed by its own kind, and a comma in a list must part two numbers.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.variables import UNKNOWN_CONSTANT
from anchorproofs.language.reading.messages import Ambiguous, Misplaced, warn
from anchorproofs.language.reading.scanner import Formula, Piece

FONTS = (*(rf"\math{font}" for font in ("rm", "sf", "bb", "bbm", "ds", "bf", "it", "cal")), r"\operatorname")
_ITALIC, _UPRIGHT = r"\mathit", r"\mathrm"
# The mean, the probability and the two sets of numbers are written in every font but the calligraphic one.
_IN_ANY_FONT = "EPNR"
# Two shapes of one Greek letter, which have one name in the language.
_VARIANTS = {r"\epsilon": r"\varepsilon", r"\theta": r"\vartheta", "ϵ": "ε"}
_VARIANTS |= {second: first for first, second in _VARIANTS.items()}

# What stands around the argument of a command, where the page shows no bracket.
ARGUMENT = (r"\bgroup", r"\egroup")
_FUNCTIONS = {r"\lfloor": "floor", r"\lceil": "ceil", r"\lvert": "abs"}
# An interval may close with either of two brackets. Anywhere else the grammar refuses the wrong one.
_CLOSED_BY = {"(": (")", "]"), "[": ("]", ")"), "{": ("}",), r"\{": (r"\}",), ARGUMENT[0]: ARGUMENT[1:]}
_CLOSED_BY |= {opener: (r"\r" + opener[2:],) for opener in _FUNCTIONS}
_CLOSERS = {closer for closers in _CLOSED_BY.values() for closer in closers}
SHAPED = tuple(bracket for opener in _FUNCTIONS for bracket in (opener, *_CLOSED_BY[opener]))
_OF_A_SET = ("med", "min", "max")


class Fonts:
    """The letters of one text. A font is dropped only from a letter that is the writer's own, and has no other font."""

    def __init__(self) -> None:
        self._font: str | None = _ITALIC
        self._seen: dict[str, str] = {}

    @contextmanager
    def set_in(self, command: str | None) -> Iterator[None]:
        """Give letters this command's font meanwhile. With None they stand in prose, where a font says nothing."""
        outer = self._font
        self._font = command if command is None or command.startswith(r"\math") else _UPRIGHT
        try:
            yield
        finally:
            self._font = outer

    @property
    def is_plain(self) -> bool:
        """Whether a digit in the present font is only a number."""
        return self._font in (None, _ITALIC, _UPRIGHT)

    def note(self, text: str, at: int) -> None:
        """Refuse a piece of the text if its font or its shape might make it another symbol."""
        if text in _VARIANTS and text not in self._seen:
            self._seen[text] = _ITALIC
            if _VARIANTS[text] in self._seen:
                warn(f"{_VARIANTS[text]} and {text} are read as one symbol. For two, take another letter")
        if text == "1" and not self.is_plain:
            raise Misplaced("this may be an indicator: for the number, write 1 in no font", at)
        if self._font is None or not re.match("[A-Za-z](_|$)", text):
            return
        letter = text[0]
        if letter in _IN_ANY_FONT and self._font != r"\mathcal":
            return
        shown = letter if self._font == _ITALIC else f"{self._font}{{{letter}}}"
        if self._font != _ITALIC and letter in (*BUILTINS, UNKNOWN_CONSTANT):
            other = "Var[...], for a variance" if letter == "V" else f"a name of your own, if {shown} is another symbol"
            raise Ambiguous(f"{letter} in no font, for the language's {letter}", other, at)
        if self._seen.setdefault(letter, self._font) != self._font:
            raise Ambiguous(f"{shown} throughout, for one symbol", "another letter, for two", at)


def plain_brackets(pieces: Sequence[Piece], text: str) -> list[Piece]:
    r"""The pieces, with \lfloor x \rfloor as floor(x), and with med(\{a, b, c\}) and med{a, b, c} as med(a, b, c)."""
    plain, dropped = list(_paired(pieces)), set()
    formula = Formula(tuple(plain))
    for start, end in formula.closing.items():
        is_only_argument = (formula.text(start - 1), formula.text(end + 1)) == ("(", ")")
        if formula.text(start) == r"\{" and is_only_argument and formula.text(start - 2) in _OF_A_SET:
            dropped |= {start, end}
        if formula.text(start) in ("{", r"\{") or formula.text(start - 1) in _OF_A_SET:
            _refuse_commas_in_numbers([formula.pieces[comma].at for comma in formula.commas(start)], text)
        if (formula.text(start - 1), formula.text(start)) == ("med", "{") and formula.commas(start):
            plain[start], plain[end] = plain[start]._replace(text="("), plain[end]._replace(text=")")
    return [piece for place, piece in enumerate(plain) if place not in dropped]


def _paired(pieces: Sequence[Piece]) -> Iterator[Piece]:
    """The pieces with parentheses for the brackets that the grammar lacks, once each has met its own kind."""
    opened: list[Piece] = []
    for piece in pieces:
        if piece.text in _CLOSED_BY:
            opened.append(piece)
        elif piece.text in _CLOSERS and opened:
            _refuse_a_mismatch(opened.pop(), piece)
        if piece.text in _FUNCTIONS:
            yield from (piece._replace(text=_FUNCTIONS[piece.text]), Piece("(", piece.at))
        elif piece.text in (*ARGUMENT, *SHAPED):
            yield piece._replace(text="(" if piece.text == ARGUMENT[0] else ")")
        else:
            yield piece


def _refuse_a_mismatch(opener: Piece, closer: Piece) -> None:
    closers = _CLOSED_BY[opener.text]
    if closer.text in closers:
        return
    if {opener.text, closer.text} in ({r"\lfloor", r"\rceil"}, {r"\lceil", r"\rfloor"}):
        meant = f"{_FUNCTIONS[opener.text]}(a), closed with {closers[0]}"
        raise Ambiguous("floor(a + 1/2), for the nearest whole number", meant, closer.at)
    if opener.text == ARGUMENT[0]:
        raise Misplaced("nothing opens this bracket inside the braces or the integral that it stands in", closer.at)
    raise Misplaced(f"this bracket is not closed by its own kind: close with '{closers[0]}'", opener.at)


def _refuse_commas_in_numbers(commas: Sequence[int], text: str) -> None:
    """Refuse a comma between digits, if the other `commas` of its list, given by offset, are written otherwise."""
    has_semicolons = any(text[at] == ";" for at in commas)
    has_spaces = any(re.match(r",(\s|\\[,; ]|~)", text[at : at + 3]) for at in commas)
    for at in commas:
        digits = re.match(r"[0-9],([0-9]+)", text[at - 1 : at + 5])
        if digits and (has_semicolons or (has_spaces and len(digits[1]) == 3)):
            raise Ambiguous("1500 or 1.5, for one number", "1, 500 with a space, for two", at)
