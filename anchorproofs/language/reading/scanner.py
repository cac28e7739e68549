"""From characters to pieces: numbers, words, signs and LaTeX commands."""

import re
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import written_as
from anchorproofs.language.core.spellings import Space
from anchorproofs.language.core.tree import Binder
from anchorproofs.language.reading.messages import Ambiguous, Misplaced

OPENERS, CLOSERS = ("(", "[", "{", r"\{"), (")", "]", "}", r"\}")
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_WORD = r"[A-Za-z_][A-Za-z0-9_₁₂]*"
_OTHER = r"λ(?:_?[12]|[₁₂])?|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|<=|>=|==>|==|!=|=>|:=|\*\*|\\[A-Za-z]+|\\.|\S"
_PIECE = re.compile(f"{_NUMBER}|{_WORD}|{_OTHER}", re.S)
_LETTERS = re.compile("[A-Za-z]+|_")
# A percent sign that may mean a hundredth, or a remainder on the last line, is no comment. It is left to be refused.
_REMAINDER = r" ?(?:[0-9]+|[a-z]) *(?:[-+*/<>=)\\].*)?\Z"
_COMMENT = rf"(?:(?<=[\n\]}}$]) *%|(?<![\\0-9])(?<![0-9] )%(?!{_REMAINDER})).*"
_LABEL = r"\\label\{[^{}]*\}"
# The star and the length that may follow the end of a row, and the position of an `aligned` or a `gathered`.
_OPTION = r"(?<=\\\\)\*?(?: *\[ *-?[0-9.]+ ?(?:mm|cm|pt|ex|em)\])?|(?<=ed\})\[[tbc]\]"
_UNSEEN = re.compile(f"{_COMMENT}|{_LABEL}|{_OPTION}")
# No one writes 1e - 3 for e - 3.
_MAY_BE_EULERS = re.compile(r"(?!1(?:\.0*)?e)([0-9.]+)e([+-])([0-9]+)")
_THOUSANDS = re.compile(r"(?<![0-9.])([0-9]{1,3}),(?:\\! ?|(?:\\, ?)?(?=0))([0-9]{3})(?![0-9])")


class Piece(NamedTuple):
    text: str
    at: int
    gap: Space = Space.NONE


def is_number(text: str) -> bool:
    return bool(re.match(r"\.?[0-9]", text))


def is_word(text: str) -> bool:
    return bool(re.fullmatch(_WORD, text))


def is_latex(text: str) -> bool:
    return "\\" in text or "$" in text


def scanned(text: str, words: Collection[str]) -> Iterator[Piece]:
    """In LaTeX a digit or a subscript ends a word, unless the whole is one of `words`."""
    by_tex, at = is_latex(text), 0
    if eaten := re.search(r"\n[ue](?![A-Za-z])", text):
        raise Misplaced(r'if this is \nu or \ne, use a raw string, r"..."; if not, indent the line', eaten.start())
    text = _UNSEEN.sub(lambda found: " " * len(found[0]), text) if by_tex else text
    if found := _THOUSANDS.search(text):
        raise Ambiguous(f"{found[1]}{found[2]}, one number", f"{found[1]}, {int(found[2])}, for two", found.start())
    if by_tex and (found := re.search(r"(?<=[0-9)i-nt])!=", text)):
        raise Ambiguous(r"\ne", "a factorial, which the language lacks: write out its value", found.start())
    while found := _PIECE.search(text, at):
        if by_tex and (parts := _MAY_BE_EULERS.fullmatch(found[0])):
            size, sign, power = parts.groups()
            raise Ambiguous(rf"{size}\,e {sign} {power}", rf"{size} \cdot 10^{{{sign}{power}}}", found.start())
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
        if len(waiting) > limits.NESTING:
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
