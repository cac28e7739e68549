"""What only a sentence needs, taken out: a full stop, the comma before `then`, `all` after `for`, a second `for`."""

import warnings
from collections.abc import Collection, Iterator, Sequence

from anchorproofs.errors import AssumptionWarning
from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.spellings import AFTER_FOR, SHAPES, Space
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.scanner import CLOSERS, OPENERS, Piece
from anchorproofs.numbers.real import SIGNS

# A range is about a variable. A comparison that starts with one of these looks like a claim.
_QUANTITIES = {"E", "Var", "P", "Cov", "W1", "TV"} | {name for name, row in BUILTINS.items() if row.reads_population}
_QUANTITIES -= {"theta", "median", "b"}
_SYNONYMS = {"nondecreasing": "increasing", "nonincreasing": "decreasing"}


def without_prose(pieces: Sequence[Piece], bound: Collection[str]) -> list[Piece]:
    """A word that a sum or an integral has `bound` is a variable, and no part of the prose."""
    words = [None if piece.text in bound else piece.text for piece in pieces]
    dropped, is_listing = set(), False
    for index, (word, before, after) in enumerate(zip(words, [None, *words], [*words[1:], ""], strict=False)):
        is_listing = word == "for" or (is_listing and word not in ("where", ":"))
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
    kept, pause = [], Space.NONE
    for index, piece in enumerate(pieces):
        if index in dropped:
            pause |= piece.gap | Space.WIDE
        else:
            kept.append(piece._replace(gap=piece.gap | pause) if pause and piece.text in ("and", ",") else piece)
            pause = Space.NONE
    for items in _lists(kept, bound):
        for item in items[1:]:
            _refuse_if_a_statement(item)
    return kept if "is" in bound else list(_with_shapes(kept))


def _lists(pieces: Sequence[Piece], bound: Collection[str]) -> Iterator[list[list[Piece]]]:
    """The items of each list after `for` or `where`.

    An item starts with the word or the comma before it. Whatever is inside brackets is left out.
    """
    items: list[list[Piece]] = []
    depth = 0
    for piece in (*pieces, Piece("", 0)):
        depth -= piece.text in CLOSERS
        word = None if depth > 0 or piece.text in bound else piece.text
        if word in ("for", "where", ":", "if", ""):
            is_leading = items and items[0][0] is pieces[0] and word != ":"
            # A list that leads ends at the last comma, where the statement starts.
            commas = [place for place, item in enumerate(items) if item[0].text == ","]
            yield items[: max(commas, default=0)] if is_leading else items
            items = [[piece]] if word in ("for", "where") else []
        elif items and word in (",", "and"):
            items.append([piece])
        elif items and depth <= 0:
            items[-1].append(piece)
        depth += piece.text in OPENERS


def _refuse_if_a_statement(item: Sequence[Piece]) -> None:
    """An item of a list is assumed. Refuse or question one that may be a second statement, left unchecked."""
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
        note = "a comparison after `for` or `where` is assumed, and is not checked. If that is meant, write it"
        warnings.warn(f"{note} before `implies`", AssumptionWarning, stacklevel=2)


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
