"""What only a sentence needs, taken out: a full stop, the comma before `then`, `all` after `for`, a second `for`."""

from collections.abc import Collection, Iterator, Sequence

from anchorproofs.language.messages import Ambiguous, Misplaced
from anchorproofs.language.scanner import CLOSERS, OPENERS, Piece
from anchorproofs.language.spellings import AFTER_FOR, SHAPES, Space

_SYNONYMS = {"nondecreasing": "increasing", "nonincreasing": "decreasing"}


def without_prose(pieces: Sequence[Piece], bound: Collection[str]) -> list[Piece]:
    """A word that a sum or an integral has `bound` is a variable, and no part of the prose."""
    words = [None if piece.text in bound else piece.text for piece in pieces]
    dropped, is_listing, is_tail = set(), False, False
    for index, (word, before, after) in enumerate(zip(words, [None, *words], [*words[1:], ""], strict=False)):
        is_listing = word == "for" or (is_listing and word not in ("where", ":"))
        is_tail = word in ("for", "where") or (is_tail and word != ":")
        # A list that leads ends with the statement, so its last `for` may be one that follows the statement.
        if (
            is_listing
            and word in (",", "and")
            and after == "for"
            and (words[0] != "for" or _goes_on(words[index + 1 :]))
        ):
            dropped.add(index + 1)
        elif word == "." and after == "for" and _goes_on(words[index + 1 :]):
            raise Ambiguous("A for B, C, with two ranges", "A and (B implies C), for two sentences", pieces[index].at)
        elif (before == "for" and word in AFTER_FOR) or (
            word in (",", ".") and after in ("", "then", "for", "where", "and", "or", "implies")
        ):
            dropped.add(index)
        elif is_tail and word in (",", "and") and after and Space.ROW in pieces[index].gap | pieces[index + 1].gap:
            _refuse_a_row_in_a_list(words[index + 1 :], is_listing, words[0] == "for", pieces[index + 1].at)
    kept = [piece for index, piece in enumerate(pieces) if index not in dropped]
    return kept if "is" in bound else list(_with_shapes(kept))


def _refuse_a_row_in_a_list(row: Sequence[str | None], is_range: bool, may_be_the_statement: bool, at: int) -> None:
    """After `for` or `where`, a row that holds a comparison might be assumed, or might be asserted."""
    relation = next((word for word in row if word in ("<", "<=", "==", "!=", ">=", ">", "in")), "in")
    is_definition = relation == "==" and not is_range
    if relation != "in" and not is_definition and (_goes_on(row) or not may_be_the_statement):
        raise Ambiguous("A for B, C in one row, if C is a range", "(B implies A) and C, for two statements", at)


def _goes_on(words: Sequence[str | None]) -> bool:
    """Whether a comma or a colon follows, outside brackets."""
    depth = 0
    for word in words[:-1]:
        depth += (word in OPENERS) - (word in CLOSERS)
        if not depth and word in (",", ":"):
            return True
    return False


def _with_shapes(pieces: Sequence[Piece]) -> Iterator[Piece]:
    """With all that stands between `is` and `in` as one piece."""
    rest = iter(pieces)
    for piece in rest:
        yield piece
        if piece.text != "is":
            continue
        text, word = "", piece
        for word in rest:
            if word.text == "in":
                break
            text += word.text * (word.text not in ("-", "weakly", "monotonically", "monotone"))
        strictly, name = ("strictly ", text[8:]) if text.startswith("strictly") else ("", _SYNONYMS.get(text, text))
        if name not in SHAPES or word.text != "in":
            raise Misplaced(f"write `e is increasing in x`, or {', '.join(SHAPES[1:-1])} or {SHAPES[-1]}", piece.at)
        yield from (Piece(strictly + name, piece.at), word)
