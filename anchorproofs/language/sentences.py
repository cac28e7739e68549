"""What only a sentence needs, taken out: a full stop, the comma before `then`, `all` after `for`, a second `for`."""

from collections.abc import Collection, Iterator, Sequence

from anchorproofs.language.messages import Misplaced
from anchorproofs.language.scanner import CLOSERS, OPENERS, Piece
from anchorproofs.language.spellings import AFTER_FOR, BREAK, SHAPES

_SYNONYMS = {"nondecreasing": "increasing", "nonincreasing": "decreasing"}


def without_prose(pieces: Sequence[Piece], bound: Collection[str]) -> list[Piece]:
    """A word that a sum or an integral has `bound` is a variable, and no part of the prose."""
    places = [index for index, piece in enumerate(pieces) if piece.text != BREAK]
    words = [None if pieces[index].text in bound else pieces[index].text for index in places]
    dropped, is_listing = set(), False
    for order, (word, before, after) in enumerate(zip(words, [None, *words], [*words[1:], ""], strict=False)):
        is_listing = word == "for" or (is_listing and word not in ("where", ":"))
        # A list that leads ends with the statement, so its last `for` may be one that follows the statement.
        if (
            is_listing
            and word in (",", "and")
            and after == "for"
            and (words[0] != "for" or _goes_on(words[order + 1 :]))
        ):
            dropped.add(places[order + 1])
        elif (before == "for" and word in AFTER_FOR) or (
            word in (",", ".") and after in ("", "then", "for", "where", "and", "or", "implies")
        ):
            dropped.add(places[order])
    kept = [piece for index, piece in enumerate(pieces) if index not in dropped]
    return kept if "is" in bound else list(_with_shapes(kept))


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
            text += word.text * (word.text not in ("-", "weakly", "monotonically", "monotone", BREAK))
        strictly, name = ("strictly ", text[8:]) if text.startswith("strictly") else ("", _SYNONYMS.get(text, text))
        if name not in SHAPES or word.text != "in":
            raise Misplaced(f"write `e is increasing in x`, or {', '.join(SHAPES[1:-1])} or {SHAPES[-1]}", piece.at)
        yield from (Piece(strictly + name, piece.at), word)
