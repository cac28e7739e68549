"""From characters to pieces: numbers, words, signs and LaTeX commands."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from anchorproofs.language import limits
from anchorproofs.language.builtins import written_as
from anchorproofs.language.messages import Misplaced
from anchorproofs.language.tree import Binder

OPENERS, CLOSERS = ("(", "[", "{", r"\{"), (")", "]", "}", r"\}")
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_WORD = r"[A-Za-z_][A-Za-z0-9_₁₂]*"
_OTHER = r"λ(?:_?[12]|[₁₂])?|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|<=|>=|==>|==|!=|=>|:=|\*\*|\\[A-Za-z]+|\\.|\S"
_PIECE = re.compile(f"{_NUMBER}|{_WORD}|{_OTHER}", re.S)
_LETTERS = re.compile("[A-Za-z]+|_")
# A comment, or the gap that may follow the end of a row. Percent after a number is left to be refused.
_UNSEEN = re.compile(r"(?<![\\0-9])(?<![0-9] )%.*|(?<=\\\\)\[[0-9.]+ ?(?:mm|pt|ex|em)\]")


class Piece(NamedTuple):
    text: str
    at: int


def is_number(text: str) -> bool:
    return bool(re.match(r"\.?[0-9]", text))


def is_word(text: str) -> bool:
    return bool(re.fullmatch(_WORD, text))


def is_latex(text: str) -> bool:
    return "\\" in text or "$" in text


def scanned(text: str, words: Collection[str]) -> Iterator[Piece]:
    """In LaTeX a digit or a subscript ends a word, unless the whole is one of `words`."""
    by_tex, at = is_latex(text), 0
    if by_tex and (eaten := re.search(r"\n[ue](?![A-Za-z])", text)):
        raise Misplaced(r'if this is \nu or \ne, use a raw string, r"..."; if not, indent the line', eaten.start())
    text = _UNSEEN.sub(lambda found: " " * len(found[0]), text) if by_tex else text
    while found := _PIECE.search(text, at):
        if by_tex and found[0] not in words:
            found = _LETTERS.match(text, found.start()) or found
        yield Piece(found[0], found.start())
        at = found.end()


def partners(pieces: Sequence[Piece]) -> dict[int, int]:
    """For each bracket that opens, the place of the one that closes it. Their kinds may differ, as in (0, 1]."""
    waiting, found = [], {}
    for index, piece in enumerate(pieces):
        if piece.text in OPENERS:
            waiting.append(index)
        elif piece.text in CLOSERS and waiting:
            found[waiting.pop()] = index
        if len(waiting) >= limits.NESTING:
            raise Misplaced(f"nesting is past the limit of {limits.NESTING}", piece.at)
    return found


def bound_names(pieces: Sequence[Piece]) -> set[str]:
    """The second argument of each `sum(...)` and `integral(...)`."""
    closing, names, binders = partners(pieces), set(), written_as(Binder)
    for start, end in closing.items():
        if start and pieces[start - 1].text in binders:
            index = start + 1
            while index < end and pieces[index].text != ",":
                index = closing.get(index, index) + 1
            names |= {piece.text for piece in pieces[index + 1 : end][:1] if is_word(piece.text)}
    return names
