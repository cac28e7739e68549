"""Each bracket is closed by its own kind, and a comma in a list parts two numbers. Only then is a shape dropped."""

import re
from collections.abc import Iterator, Sequence

from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.scanner import Piece, partners

# What stands around the argument of a command, where the page shows no bracket.
ARGUMENT = (r"\bgroup", r"\egroup")
_FUNCTIONS = {r"\lfloor": "floor", r"\lceil": "ceil", r"\lvert": "abs"}
# An interval may close with either of two brackets. Anywhere else the grammar refuses the wrong one.
_CLOSED_BY = {"(": (")", "]"), "[": ("]", ")"), "{": ("}",), r"\{": (r"\}",), ARGUMENT[0]: ARGUMENT[1:]}
_CLOSED_BY |= {opener: (r"\r" + opener[2:],) for opener in _FUNCTIONS}
_CLOSERS = {closer for closers in _CLOSED_BY.values() for closer in closers}
SHAPED = tuple(bracket for opener in _FUNCTIONS for bracket in (opener, *_CLOSED_BY[opener]))
_OF_A_SET = ("med", "min", "max")


def plain_brackets(pieces: Sequence[Piece], text: str) -> list[Piece]:
    r"""The pieces of this text, with \lfloor x \rfloor as floor(x), and med(\{a, b, c\}) as med(a, b, c)."""
    found = list(_paired(pieces))
    words, closing, dropped = [piece.text for piece in found], partners(found), set()
    for start, end in closing.items():
        before = words[max(start - 2, 0) : start]
        is_only_argument = len(before) == 2 and before[0] in _OF_A_SET and words[end + 1 : end + 2] == [")"]
        if words[start] == r"\{" and is_only_argument and before[1] == "(":
            dropped |= {start, end}
        if words[start] in ("{", r"\{") or (before and before[-1] in _OF_A_SET):
            _refuse_commas_in_numbers(list(_commas(found, start, closing)), text)
    return [piece for place, piece in enumerate(found) if place not in dropped]


def _paired(pieces: Sequence[Piece]) -> Iterator[Piece]:
    opened: list[Piece] = []
    for piece in pieces:
        if piece.text in _CLOSED_BY:
            opened.append(piece)
        elif piece.text in _CLOSERS and opened and piece.text not in _CLOSED_BY[(opener := opened.pop()).text]:
            raise _mismatch(opener, piece)
        if piece.text in _FUNCTIONS:
            yield from (piece._replace(text=_FUNCTIONS[piece.text]), Piece("(", piece.at))
        elif piece.text in (*ARGUMENT, *SHAPED):
            yield piece._replace(text="(" if piece.text == ARGUMENT[0] else ")")
        else:
            yield piece


def _mismatch(opener: Piece, closer: Piece) -> Misplaced:
    if {opener.text, closer.text} in ({r"\lfloor", r"\rceil"}, {r"\lceil", r"\rfloor"}):
        meant = f"{_FUNCTIONS[opener.text]}(a), closed with {_CLOSED_BY[opener.text][0]}"
        return Ambiguous("floor(a + 1/2), for the nearest whole number", meant, closer.at)
    if opener.text == ARGUMENT[0]:
        return Misplaced("nothing opens this bracket inside the braces or the integral that it stands in", closer.at)
    return Misplaced(
        f"this bracket is not closed by its own kind: close with '{_CLOSED_BY[opener.text][0]}'", opener.at
    )


def _commas(pieces: Sequence[Piece], start: int, closing: dict[int, int]) -> Iterator[int]:
    """The offsets of the commas and semicolons that part the entries of one list."""
    place = start + 1
    while place < closing[start]:
        if pieces[place].text == ",":
            yield pieces[place].at
        place = closing.get(place, place) + 1


def _refuse_commas_in_numbers(commas: Sequence[int], text: str) -> None:
    """In a list of any length, a comma between digits may belong to a number if the entries are parted otherwise."""
    has_semicolons = any(text[at] == ";" for at in commas)
    has_spaces = any(re.match(r",(\s|\\[,; ]|~)", text[at : at + 3]) for at in commas)
    for at in commas:
        digits = re.match(r"[0-9],([0-9]+)", text[at - 1 : at + 5])
        if digits and (has_semicolons or (has_spaces and len(digits[1]) == 3)):
            raise Ambiguous("1500 or 1.5, for one number", "1, 500 with a space, for two", at)
