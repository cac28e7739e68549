"""Where one sentence ends and the next begins. The grammar sees neither gaps nor punctuation, so both are read here.

What only prose needs is taken out: a full stop, the comma before `then`, `all` after `for`, a second `for`.
Where a space, a row or the end of a formula may change the meaning, the text is refused, with both readings.
Otherwise `x >= 1/2` and a next row `-1 <= x` would be joined into `x >= 1/2 - 1 <= x`.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.spellings import AFTER_FOR, SHAPES
from anchorproofs.language.reading.messages import Ambiguous, Misplaced, warn
from anchorproofs.language.reading.scanner import OUTSIDE, Formula, Piece, Space, is_latex, is_number
from anchorproofs.numbers.real import SIGNS

_BREAK = Space.WIDE | Space.ROW | Space.END
_INDENTED_ROW = Space.ROW | Space.WIDE
_RELATIONS = (*SIGNS, "in", "is")
# From the one that binds most tightly.
_CONNECTIVES = ("and", "or", "implies")
_BETWEEN_SENTENCES = (",", ":", "if", "then", "for", "where", "given", r"\when", r"\row")
# A range is about a variable. A comparison that starts with one of these looks like a claim.
_QUANTITIES = {"E", "Var", "P", "Cov", "W1", "TV"} | {name for name, row in BUILTINS.items() if row.reads_population}
_QUANTITIES -= {"theta", "median", "b"}
_SYNONYMS = {"nondecreasing": "increasing", "nonincreasing": "decreasing"}


def without_punctuation(formula: Formula) -> Formula:
    """The formula as the grammar takes it. Refuse one whose punctuation suggests another reading."""
    _refuse_misleading_pauses(formula)
    prose, kept, pause = set(_prose(formula)), [], Space.NONE
    for place, piece in enumerate(formula.pieces):
        if place in prose:
            pause |= piece.gap | Space.WIDE
        else:
            kept.append(piece._replace(gap=piece.gap | pause) if pause and piece.text in ("and", ",") else piece)
            pause = Space.NONE
    # An empty piece ends the last list.
    for items in _lists(Formula([*kept, Piece("", 0)], formula.bound)):
        for item in items[1:]:
            _refuse_if_a_statement(item)
    return Formula(kept if "is" in formula.bound else list(_with_shapes(kept)), formula.bound)


def _refuse_misleading_pauses(formula: Formula) -> None:
    """Refuse `A or B, and C`: the pause is longest at the connective that the grammar binds most tightly."""
    # For each bracket, the connectives of its present sentence, each with the length of the pause before it.
    sentences: dict[int, set[tuple[str, tuple[bool, bool]]]] = defaultdict(set)
    for place, (text, at, gap) in enumerate(formula.pieces):
        sentence = sentences[formula.around[place]]
        if formula.word(place) in _CONNECTIVES:
            # A comma or a full stop is a longer pause than any gap.
            sentence.add((text, (formula.text(place - 1) in (",", "."), bool(gap & _BREAK))))
            for (tight, long), (loose, short) in product(sorted(sentence), repeat=2):
                if _CONNECTIVES.index(tight) < _CONNECTIVES.index(loose) and long > short:
                    first, last = (tight, loose) if text == loose else (loose, tight)
                    raise Ambiguous(f"(A {first} B) {last} C", f"A {first} (B {last} C)", at)
        elif text in _BETWEEN_SENTENCES and formula.text(place + 1) not in _CONNECTIVES:
            sentence.clear()


def _prose(formula: Formula) -> Iterator[int]:
    """The places of the pieces that only prose needs."""
    is_listing = False
    for place, piece in enumerate(formula.pieces):
        word, after = formula.word(place), formula.word(place + 1)
        is_listing = word == "for" or (is_listing and word not in ("where", ":"))
        is_a_second_for = is_listing and word in (",", "and") and after == "for"
        # A list that leads ends with the statement, so its last `for` may be one that follows the statement.
        if is_a_second_for and (formula.word(0) != "for" or _goes_on(formula, place)):
            yield place + 1
        elif word == "." and after == "for" and _goes_on(formula, place):
            raise Ambiguous("A for B, C, with two ranges", "A and (B implies C), for two sentences", piece.at)
        elif word in (",", ".") and after in ("", "then", "for", "where", *_CONNECTIVES):
            yield place
        if word == "for" and after in AFTER_FOR:
            yield place + 1


def _goes_on(formula: Formula, place: int) -> bool:
    """Whether a comma or a colon follows in the same bracket, with more after it."""
    return any(formula.text(later) in (",", ":") and formula.text(later + 1) for later in formula.later(place))


def _lists(formula: Formula) -> Iterator[list[list[Piece]]]:
    """The items of each list after `for` or `where`.

    An item starts with the word or the comma before it. Whatever is inside brackets is left out.
    """
    items: list[list[Piece]] = []
    for place in formula.within[OUTSIDE]:
        piece, word = formula.pieces[place], formula.word(place)
        if word in ("for", "where", ":", "if", ""):
            is_leading = items and items[0][0] is formula.pieces[0] and word != ":"
            # A list that leads ends at the last comma, where the statement starts.
            commas = [index for index, item in enumerate(items) if item[0].text == ","]
            yield items[: max(commas, default=0)] if is_leading else items
            items = [[piece]] if word in ("for", "where") else []
        elif items and word in (",", "and"):
            items.append([piece])
        elif items:
            items[-1].append(piece)


def _refuse_if_a_statement(item: Sequence[Piece]) -> None:
    """Refuse or question an item of a list that may be a second statement: it would be assumed, and not checked."""
    words = [piece.text for piece in item[1:]]
    relation = next((word for word in words if word in SIGNS), None)
    if relation is None:
        return
    gap, at, left = item[0].gap | item[1].gap, item[1].at, words[: words.index(relation)]
    is_about_the_chain = any(word in _QUANTITIES for word in left) or left[:2] == ["b", "("]
    starts_a_row = Space.ROW in gap and Space.WIDE not in gap and relation != "=="
    if starts_a_row or (is_about_the_chain and gap & ~(Space.THIN | Space.NORMAL)):
        raise Ambiguous("C implies A, if this C is a condition", "A and C before the list, for two statements", at)
    if is_about_the_chain:
        note = "a comparison after `for` or `where` is assumed, and is not checked"
        warn(f"{note}. If that is meant, write it before `implies`")


def _with_shapes(pieces: Sequence[Piece]) -> Iterator[Piece]:
    """The pieces, with all that stands between `is` and `in` as one."""
    rest = iter(pieces)
    for piece in rest:
        yield piece
        if piece.text != "is":
            continue
        text, word = "", piece
        for word in rest:
            if word.text == "in":
                break
            if word.text not in ("-", "weakly", "monotonically", "monotone"):
                text += word.text
        shape = _SYNONYMS.get(text, text.removeprefix("strictly"))
        if not re.search("creas|conv|conc|monot", text):
            raise Misplaced("`is` is read only before a shape, such as `increasing`: write this as a formula", piece.at)
        if shape not in SHAPES or word.text != "in":
            raise Misplaced(f"write `e is increasing in x`, or {', '.join(SHAPES[1:-1])} or {SHAPES[-1]}", piece.at)
        yield Piece(f"strictly {shape}" if text.startswith("strictly") else shape, piece.at)
        yield word


class Spacing:
    """The gaps between the pieces of a formula, which was read from this `text`."""

    def __init__(self, formula: Formula, text: str) -> None:
        self._pieces, self._text = formula.pieces, text
        self._between_comparisons = {place for places in formula.within.values() for place in _cuts(formula, places)}

    def refuse_if_apart(self, place: int, is_operand: bool) -> None:
        """Refuse the piece at `place`, which follows an operand, if it might start something new."""
        text, at, gap = self._pieces[place]
        if is_operand and self._is_a_numbering(place):
            raise Ambiguous("the formula with no number, if this numbers it", "a*b, for a product", at)
        if not gap:
            return
        may_start_a_statement = place in self._between_comparisons
        if is_operand and (gap & _BREAK or (may_start_a_statement and gap is not Space.THIN)):
            raise Ambiguous("A and B, for two statements; or A for B, if B is a range", "a*b, for a product", at)
        is_sign = text in ("+", "-") and may_start_a_statement and not self._is_spaced_as_a_sum(place)
        if is_sign or (Space.END in gap and text in ("+", "-", "*", "/", "^")):
            raise Ambiguous("A and B, for two statements", f"a {text} b with no gap before the sign, for one", at)

    def _is_spaced_as_a_sum(self, place: int) -> bool:
        """Whether the gaps around a sign show that it stands between two terms."""
        text, at, gap = self._pieces[place]
        if text == "+" and (_INDENTED_ROW in gap or not gap & _BREAK):
            return True
        if gap is Space.LINE or Space.INDENT in gap:
            is_a_list = self._text.lstrip().startswith("- ")
            return self._text[at + 1 : at + 2].isspace() and not is_a_list
        after = self._pieces[min(place + 1, len(self._pieces) - 1)].gap
        return Space.ROW not in gap and bool(after) and (Space.WIDE in after or Space.WIDE not in gap)

    def _is_a_numbering(self, place: int) -> bool:
        """Whether a factor starts at `place` that is, or that follows, the number of an equation or of an item."""
        words = [piece.text for piece in self._pieces[place : place + 4]]
        first = [piece.text for piece in self._pieces[:place]] if place <= 3 else []
        is_an_item = _is_a_bracketed_number(first) or (len(first) == 1 and re.fullmatch(r"[0-9]+\.", first[0]))
        is_an_equation = _is_a_bracketed_number(words[:3]) and not re.match("[_^⁰¹²³⁴-⁹⁻]", "".join(words[3:]))
        _, at, gap = self._pieces[place]
        return bool(is_an_item or is_an_equation) and (bool(gap) or self._text[at - 1].isspace())

    def looks_like_a_factor(self, place: int, inside: Sequence[Piece]) -> bool:
        """Whether the parentheses that open at `place` stand apart from the name before them, as in O (1 - x)."""
        _, at, gap = self._pieces[place]
        is_after_a_blank = not is_latex(self._text) and self._text[at - 1].isspace()
        is_a_sum = any(piece.text in ("+", "-") for piece in inside)
        return bool(gap & _BREAK) or (is_a_sum and (bool(gap) or is_after_a_blank))


def _is_a_bracketed_number(words: Sequence[str]) -> bool:
    return len(words) == 3 and words[0] in ("(", "[") and is_number(words[1]) and words[2] in (")", "]")


def _cuts(formula: Formula, places: Sequence[int]) -> Iterator[int]:
    """Those `places` of one bracket at whose gap a chain of comparisons could be cut into two whole statements."""
    pieces, is_in_a_chain = formula.pieces, False
    # The gaps since the last relation of the chain.
    gaps: list[int] = []
    for place in places:
        gap, word = pieces[place].gap, formula.word(place)
        if gap and is_in_a_chain:
            if gap & (Space.ROW | Space.LINE):
                # A line, or an indented row, with no relation in it only goes on with the one above.
                while gaps and (pieces[gaps[-1]].gap is Space.LINE or _INDENTED_ROW in pieces[gaps[-1]].gap):
                    gaps.pop()
            gaps.append(place)
        if word in _RELATIONS:
            yield from gaps
            is_in_a_chain, gaps = True, []
        elif word in _CONNECTIVES or word in _BETWEEN_SENTENCES:
            is_in_a_chain, gaps = False, []
