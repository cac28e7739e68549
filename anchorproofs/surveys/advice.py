"""What to tell the user about cells that cannot be read.

`--missing` drops rows, so it is advised only when every such cell of the column looks like "no answer".
"""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from anchorproofs.surveys.labels import is_usual_code, says_no_answer
from anchorproofs.surveys.scale import UNIT_SCALE, Scale, WordScale, listed

_MOST_SHOWN = 12


@dataclass(frozen=True)
class Answer:
    """One cell. `numeral` and `label` are its number as written and its words, and either may be empty."""

    text: str
    numeral: str
    label: str
    value: Fraction | None

    def __str__(self) -> str:
        if self.numeral != self.text:
            return repr(self.text[:60])
        return f"{self.text} ({self.label[:60]!r})" if self.label else self.text

    @property
    def looks_missing(self) -> bool:
        """A label outweighs its number: "9 - Far right" is a point of a wider scale."""
        if self.label:
            return says_no_answer(self.label)
        return self.value is not None and is_usual_code(self.value)


def for_answers(unread: Sequence[Answer], scale: Scale | WordScale) -> str:
    """The fix for a column whose distinct `unread` cells have no place on the scale."""
    if isinstance(scale, WordScale):
        return _for_words(unread, scale)
    real = [answer for answer in unread if not answer.looks_missing]
    if words := [answer.text for answer in real if answer.value is None]:
        return (
            "An answer must be one number, with or without a label. If the answers are words, list them all "
            f'in order, as in --scale "Disagree,Neutral,Agree". These were not read: {_shown(words)}'
        )
    bare = [answer.value for answer in unread if answer.value is not None and not says_no_answer(answer.label)]
    # With no scale given, or just past one of its ends, a number such as 9 or -1 may well be an answer.
    is_near = scale.low - 1 in bare or scale.high + 1 in bare
    # So may -1, -2 and -3 beside 1:3, on a scale that has no middle.
    is_mirror = scale.low == 1 and scale.high <= len(bare) and all(-k in bare for k in range(1, int(scale.high) + 1))
    if real or (bare and scale is UNIT_SCALE) or is_near or is_mirror:
        off = sorted((answer for answer in unread if answer.value is not None), key=lambda answer: answer.value or 0)
        others = f". These are off it: {_shown([answer.text for answer in off])}" if off[1:] else ""
        return f"Give the ends of the whole scale with --scale LOW:HIGH{others}"
    return _to_drop(unread)


def _for_words(unread: Sequence[Answer], scale: WordScale) -> str:
    def is_next_to_a_point(answer: Answer) -> bool:
        """As 9 is, if "Left,2,3,4,5,6,7,8,Right" leaves it out."""
        value = None if answer.label else answer.value
        return value is not None and (value - 1 in scale.positions or value + 1 in scale.positions)

    real = [answer for answer in unread if not answer.looks_missing or is_next_to_a_point(answer)]
    if not real:
        return _to_drop(unread)
    fix = f"Give --scale every answer, in order. It lacks {_shown([answer.label or answer.text for answer in real])}"
    are_codes = not any(answer.label for answer in real) and all(isinstance(key, str) for key in scale.positions)
    return fix + ". If the answers are numbers, give their ends instead, as in --scale 1:7" * are_codes


def for_strengths(unread: Sequence[Answer]) -> str:
    if all(answer.looks_missing for answer in unread):
        return _to_drop(unread)
    return "Write it as in 0.75 or 75%, since --scale is for the answers alone"


def _to_drop(unread: Sequence[Answer]) -> str:
    codes = listed(dict.fromkeys(answer.numeral or answer.text for answer in unread))
    cells = ", ".join(map(str, unread[:_MOST_SHOWN]))
    subject = f"each of {cells}" if unread[1:] else "it"
    return f"If {subject} means no answer, add to --missing: {shlex.quote(codes)}"


def _shown(texts: Sequence[str]) -> str:
    more = f", and {len(texts) - _MOST_SHOWN} more" if len(texts) > _MOST_SHOWN else ""
    return ", ".join(repr(text[:60]) for text in texts[:_MOST_SHOWN]) + more
