"""Where a space, a row or the end of a formula may change the meaning. There the text is refused, with both readings.

The grammar sees no gaps. So it would join `x >= 1/2` and a next row `-1 <= x` into `x >= 1/2 - 1 <= x`.
"""

import re
from collections.abc import Collection, Sequence

from anchorproofs.language.core.spellings import Space
from anchorproofs.language.reading.messages import Ambiguous
from anchorproofs.language.reading.scanner import CLOSERS, OPENERS, Piece, is_latex, is_number
from anchorproofs.numbers.real import SIGNS

_BREAK = Space.WIDE | Space.ROW | Space.END
_INDENTED_ROW = Space.ROW | Space.WIDE
_RELATIONS = (*SIGNS, "in", "is")
# From the one that binds most tightly.
_CONNECTIVES = ("and", "or", "implies")
_BETWEEN_SENTENCES = (",", ":", "if", "then", "for", "where", "given", r"\when", r"\row")


class Spacing:
    """The gaps between the `pieces` of a text. A word that a sum or an integral has `bound` is a variable."""

    def __init__(self, pieces: Sequence[Piece], bound: Collection[str], text: str) -> None:
        self._pieces, self._text = pieces, text
        self._between_comparisons = _between_comparisons(pieces, bound)

    def refuse_if_apart(self, index: int, is_operand: bool) -> None:
        """Refuse the piece at `index`, which follows an operand, if it might start something new."""
        text, at, gap = self._pieces[index]
        if is_operand and self._is_a_numbering(index):
            raise Ambiguous("the formula with no number, if this numbers it", "a*b, for a product", at)
        if not gap:
            return
        may_start_a_statement = index in self._between_comparisons
        if is_operand and (gap & _BREAK or (may_start_a_statement and gap is not Space.THIN)):
            raise Ambiguous("A and B, for two statements; or A for B, if B is a range", "a*b, for a product", at)
        is_sign = text in ("+", "-") and may_start_a_statement and not self._is_spaced_as_a_sum(index)
        if is_sign or (Space.END in gap and text in ("+", "-", "*", "/", "^")):
            raise Ambiguous("A and B, for two statements", f"a {text} b with no gap before the sign, for one", at)

    def _is_spaced_as_a_sum(self, index: int) -> bool:
        """Whether the gaps around a sign show that it stands between two terms."""
        text, at, gap = self._pieces[index]
        if text == "+" and (_INDENTED_ROW in gap or not gap & _BREAK):
            return True
        if gap is Space.LINE or Space.INDENT in gap:
            is_a_list = self._text.lstrip().startswith("- ")
            return self._text[at + 1 : at + 2].isspace() and not is_a_list
        after = self._pieces[min(index + 1, len(self._pieces) - 1)].gap
        return Space.ROW not in gap and bool(after) and (Space.WIDE in after or Space.WIDE not in gap)

    def _is_a_numbering(self, index: int) -> bool:
        """Whether a factor starts at `index` that is, or that follows, the number of an equation or of an item."""
        words = [piece.text for piece in self._pieces[index : index + 4]]
        first = [piece.text for piece in self._pieces[:index]] if index <= 3 else []
        is_an_item = _is_a_bracketed_number(first) or (len(first) == 1 and re.fullmatch(r"[0-9]+\.", first[0]))
        is_an_equation = _is_a_bracketed_number(words[:3]) and not re.match("[_^⁰¹²³⁴-⁹⁻]", "".join(words[3:]))
        _, at, gap = self._pieces[index]
        return bool(is_an_item or is_an_equation) and (bool(gap) or self._text[at - 1].isspace())

    def looks_like_a_factor(self, index: int, inside: Sequence[Piece]) -> bool:
        """Whether the parentheses that open at `index` stand apart from the name before them, as in O (1 - x)."""
        _, at, gap = self._pieces[index]
        is_after_a_blank = not is_latex(self._text) and self._text[at - 1].isspace()
        is_a_sum = any(piece.text in ("+", "-") for piece in inside)
        return bool(gap & _BREAK) or (is_a_sum and (bool(gap) or is_after_a_blank))


def _is_a_bracketed_number(words: Sequence[str]) -> bool:
    return len(words) == 3 and words[0] in ("(", "[") and is_number(words[1]) and words[2] in (")", "]")


def _between_comparisons(pieces: Sequence[Piece], bound: Collection[str]) -> set[int]:
    """The places of the gaps at which a chain of comparisons could be cut into two whole statements."""
    found: set[int] = set()
    # For each bracket that is open, the gaps since its last relation, or None if it has had no relation.
    waiting: list[list[int] | None] = [None]
    for index, (text, _, gap) in enumerate(pieces):
        word, gaps = None if text in bound else text, waiting[-1]
        if gap and gaps is not None:
            if gap & (Space.ROW | Space.LINE):
                # A line, or an indented row, with no relation in it only goes on with the one above.
                while gaps and (pieces[gaps[-1]].gap is Space.LINE or _INDENTED_ROW in pieces[gaps[-1]].gap):
                    gaps.pop()
            gaps.append(index)
        if word in _RELATIONS:
            found.update(gaps or ())
            waiting[-1] = []
        elif word in (*_CONNECTIVES, *_BETWEEN_SENTENCES):
            waiting[-1] = None
        elif word in OPENERS:
            waiting.append(None)
        elif word in CLOSERS and len(waiting) > 1:
            waiting.pop()
    return found


def refuse_misleading_pauses(pieces: Sequence[Piece], bound: Collection[str]) -> None:
    """Refuse `A or B, and C`: the pause is longest at the connective that the grammar binds most tightly."""
    # For each bracket that is open, the connectives of its present sentence with the pauses before them.
    sentences: list[set[tuple[str, int]]] = [set()]
    for index, (text, at, gap) in enumerate(pieces):
        if text in OPENERS:
            sentences.append(set())
        elif text in CLOSERS and len(sentences) > 1:
            sentences.pop()
        elif text in _CONNECTIVES and text not in bound:
            is_after_a_stop = index > 0 and pieces[index - 1].text in (",", ".")
            sentences[-1].add((text, 2 * is_after_a_stop + bool(gap & _BREAK)))
            for tight, long in sorted(sentences[-1]):
                for loose, short in sorted(sentences[-1]):
                    if _CONNECTIVES.index(tight) < _CONNECTIVES.index(loose) and long > short:
                        first, last = (tight, loose) if text == loose else (loose, tight)
                        raise Ambiguous(f"(A {first} B) {last} C", f"A {first} (B {last} C)", at)
        elif text in _BETWEEN_SENTENCES and not any(p.text in _CONNECTIVES for p in pieces[index + 1 : index + 2]):
            sentences[-1] = set()
