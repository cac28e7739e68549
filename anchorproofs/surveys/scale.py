"""The options that say how answers are coded: the ends of the scale, and the codes for "no answer"."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from anchorproofs.errors import InputError
from anchorproofs.surveys.cell_text import clean, folded, number


@dataclass(frozen=True)
class Scale:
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

    @cached_property
    def _in_whole_numbers(self) -> tuple[int, int, int]:
        unit = self.low.denominator * self.high.denominator
        return int(self.low * unit), int((self.high - self.low) * unit), unit


UNIT_SCALE = Scale(Fraction(0), Fraction(1), "0:1")


def parse_scale(scale: str | Sequence[object] | None) -> Scale:
    """Read "1:7" or (1, 7). No scale means 0:1."""
    if scale is None:
        return UNIT_SCALE
    texts = [clean(str(end)) for end in (scale if isinstance(scale, tuple | list) else str(scale).split(":"))]
    ends = [end for end in map(number, texts) if end is not None]
    if len(texts) != 2 or len(ends) != 2:
        raise InputError(f"cannot read the scale {scale!r}: give its two ends, as in --scale 1:7 or --scale=-3:3")
    if ends[0] >= ends[1]:
        raise InputError(f"the scale {':'.join(texts)} must rise: give its lower end first, as in --scale 1:7")
    return Scale(ends[0], ends[1], ":".join(texts))


def parse_missing(missing: str | Sequence[object]) -> frozenset[str]:
    """Read "77,88" or [77, 88]. A code may be a word, such as "refused"."""
    codes = missing if isinstance(missing, Sequence) and not isinstance(missing, str) else str(missing).split(",")
    return frozenset(folded(str(code)) for code in codes) - {""}
