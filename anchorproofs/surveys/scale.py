"""The options that say how answers are coded: the scale, and the codes for "no answer"."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from anchorproofs.errors import InputError
from anchorproofs.surveys.cell_text import clean, folded, number, says_no_answer, split_label


@dataclass(frozen=True)
class Scale:
    """Answers that are numbers: `low` stands for 0, and `high` for 1."""

    low: Fraction
    high: Fraction
    text: str

    def position(self, answer: Fraction) -> Fraction | None:
        """The answer's place in [0, 1], or None if it is off the scale."""
        # In whole numbers, since this runs once for each distinct answer.
        low, span, unit = self._in_whole_numbers
        top, bottom = answer.as_integer_ratio()
        top, bottom = top * unit - low * bottom, span * bottom
        return Fraction(top, bottom) if 0 <= top <= bottom else None

    @property
    def steps(self) -> int:
        """The number of steps from one end to the other, or 0 if an end is not a whole number."""
        return int(self.high - self.low) if self.low.denominator == self.high.denominator == 1 else 0

    @cached_property
    def _in_whole_numbers(self) -> tuple[int, int, int]:
        unit = self.low.denominator * self.high.denominator
        return int(self.low * unit), int((self.high - self.low) * unit), unit


UNIT_SCALE = Scale(Fraction(0), Fraction(1), "0:1")


@dataclass(frozen=True)
class WordScale:
    """Answers in words, at equal steps from 0 to 1."""

    positions: dict[str | Fraction, Fraction]
    text: str

    def position(self, answer: str) -> Fraction | None:
        return self.positions.get(_key(answer))


@dataclass(frozen=True)
class Coding:
    """The scale of the answers, and the codes for "no answer"."""

    scale: Scale | WordScale
    missing: frozenset[str | Fraction]

    def is_point(self, text: str) -> bool:
        """Whether a clean cell is a number, or one of the scale's words."""
        return number(text) is not None or (isinstance(self.scale, WordScale) and self.scale.position(text) is not None)

    def is_missing(self, text: str) -> bool:
        return bool(self.missing) and _key(text) in self.missing

    def is_answer(self, text: str) -> bool:
        """Whether a clean cell has the form of an answer, or of a refusal to give one."""
        return self.is_point(text) or self.is_missing(text) or says_no_answer(text) or bool(split_label(text))


def parse_coding(scale: str | Sequence[object] | None, missing: str | Sequence[object]) -> Coding:
    """The coding that --scale and --missing give. `missing` is "77,88" or [77, 88], and a code may be a word."""
    return Coding(_parse_scale(scale), frozenset(map(_key, _items(missing))) - {""})


def scale_option(scale: str | Sequence[object]) -> str:
    """The text that gives this scale on the command line."""
    if isinstance(scale, str):
        return scale
    return ":".join(map(str, scale)) if isinstance(_parse_scale(scale), Scale) else listed(scale)


def listed(items: Iterable[object]) -> str:
    """The items as --scale and --missing take them, with quotes around one that holds a comma."""
    line = io.StringIO()
    csv.writer(line).writerow(" ".join(str(item).split()) for item in items)
    return line.getvalue().rstrip()


def _parse_scale(scale: str | Sequence[object] | None) -> Scale | WordScale:
    """Read "1:7" or (1, 7), or else "No,Maybe,Yes" or a list of such words. No scale means 0:1."""
    if scale is None:
        return UNIT_SCALE
    texts = [clean(str(end)) for end in (scale if isinstance(scale, tuple | list) else str(scale).split(":"))]
    ends = [end for end in map(number, texts) if end is not None]
    if len(texts) == len(ends) == 2:
        if ends[0] >= ends[1]:
            raise InputError(f"the scale {':'.join(texts)} must rise: give its lower end first, as in --scale 1:7")
        return Scale(ends[0], ends[1], ":".join(texts))
    words = _items(scale)
    if len(words) < 2 or not all(words) or not any(letter.isalpha() for word in words for letter in word):
        raise InputError(
            f"cannot read the scale {scale!r}: give its two ends, as in --scale 1:7 or --scale=-3:3, "
            'or its words in order, as in --scale "Disagree,Neutral,Agree"'
        )
    positions: dict[str | Fraction, Fraction] = {}
    for step, word in enumerate(words):
        if _key(word) in positions:
            raise InputError(f"the scale has {word!r} twice: name each answer once")
        positions[_key(word)] = Fraction(step, len(words) - 1)
    return WordScale(positions, listed(words))


def _items(given: str | Sequence[object]) -> list[str]:
    if isinstance(given, str) or not isinstance(given, Sequence):
        given = next(csv.reader([" ".join(str(given).split())], skipinitialspace=True))
    return [clean(str(item)) for item in given]


def _key(answer: str) -> str | Fraction:
    """The form in which answers are compared: a number's value, or words without case, spaces and curly apostrophes."""
    value = number(answer)
    return folded(answer).replace(" ", "").replace("’", "'") if value is None else value
