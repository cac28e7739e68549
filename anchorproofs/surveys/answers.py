"""From the text of a cell to a position on [0, 1], to a weight, or to an anchoring strength.

The error for a cell that cannot be read gives the fix. `--missing` drops rows, so it is advised only when every such
cell of the column looks like "no answer".
"""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from anchorproofs.errors import InputError
from anchorproofs.surveys.cell_text import (
    doubtful_mark,
    is_gap,
    is_usual_code,
    number,
    out_of,
    says_no_answer,
    split_label,
)
from anchorproofs.surveys.scale import UNIT_SCALE, Coding, Scale, WordScale, listed
from anchorproofs.surveys.table import Table, first_of
from anchorproofs.surveys.workbook import UNCOMPUTED

Column = Mapping[str, str]  # each distinct clean cell, with the label that the file keeps for it, or ""
_PAIR = re.compile(r"(-?\d{1,3}),(0|[1-9]\d{0,2})")
_MOST_BOXES = 21  # a longer scale is not answered by ticking a box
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
        """Whether it seems to mean "no answer". A label outweighs its number, as in "9 - Far right"."""
        if self.label:
            return says_no_answer(self.label)
        return self.value is not None and is_usual_code(self.value)

    @property
    def wordings(self) -> tuple[str, ...]:
        """What an option may call this answer. A stored code that has a label goes by that label."""
        if not self.label:
            return (self.text,)
        if self.numeral != self.text:
            return self.text, self.label
        labelled = split_label(self.label)
        return (self.label, labelled.label) if labelled else (self.label,)


class AnswerReader:
    """A reader of cells in the light of the whole file. It adds what it assumed to the table's remarks."""

    def __init__(self, coding: Coding, answers: Column, strengths: Column, marks: set[str], table: Table) -> None:
        self._coding, self._scale = coding, coding.scale
        self._answers, self._strengths = answers, strengths
        self._delimiter, self._remarks = table.delimiter, table.remarks
        # The numbers of a file that is not text arrive with decimal points.
        self._marks = marks | {"."} if table.delimiter is None else marks

    def position(self, text: str) -> Fraction | None:
        answer = self._answer(text)
        if self._is_dropped(answer):
            return None
        scale = self._scale
        if isinstance(scale, Scale) and answer.value is not None:
            self._check_reading(answer, scale)
        if (position := self._place(answer)) is not None:
            if isinstance(scale, Scale) and answer.text != answer.numeral:
                self._remarks.add_first("an answer with a label was read by its number", answer, answer.numeral)
            if isinstance(scale, Scale) and answer.label and says_no_answer(answer.label):
                self._remarks.add(f"{answer} was counted as an answer")
            return position
        kept = (cell for cell in map(self._answer, self._answers) if not self._is_dropped(cell))
        fix = _fix_for_answers([cell for cell in kept if self._place(cell) is None], scale)
        fault = "not a number" if answer.value is None and isinstance(scale, Scale) else f"off the scale {scale.text}"
        raise InputError(f"{answer} is {fault}. {fix}")

    def weight(self, text: str) -> Fraction | None:
        if is_gap(text):
            return None
        weight = self._number(text, None)
        if weight is None or weight.numerator < 0:
            fault = "not a number" if weight is None else "negative"
            raise InputError(f"the weight {text[:60]!r} is {fault}: correct it, or check --weights")
        return weight

    def strength(self, text: str) -> Fraction | None:
        if is_gap(text):
            return None
        lam = self._number(text, UNIT_SCALE)
        is_code = self._is_code(self._strength(text))
        if lam is not None and 0 <= lam < 1:
            # 0 often stands for no answer, and is also the strength of a person who is not anchored.
            if is_code:
                self._remarks.add(f"{float(lam):g} is in --missing, but was kept as a strength")
            return lam
        if is_code:
            return None
        if lam == 1:
            raise InputError(f"the strength {text} is outside [0, 1): give one below 1, such as 0.99")
        kept = (cell for cell in map(self._strength, self._strengths) if not (is_gap(cell.text) or self._is_code(cell)))
        fix = _fix_for_strengths([cell for cell in kept if cell.value is None or not 0 <= cell.value < 1])
        fault = "not a number" if lam is None else "outside [0, 1)"
        raise InputError(f"the strength {self._strength(text)} is {fault}. {fix}")

    def _answer(self, text: str) -> Answer:
        numbers = self._scale if isinstance(self._scale, Scale) else None
        # Beside a scale of words a number is only compared, so its marks need no settling.
        value = number(text) if numbers is None and text != UNCOMPUTED else self._number(text, numbers)
        whole = out_of(text)
        if value is not None and whole and numbers and numbers.high > 1:
            if whole != numbers.high:
                raise InputError(
                    f"{text} could be {value} or {value * whole} out of {whole}, and the scale is {numbers.text}: "
                    "write it as a decimal, or leave out --scale if every answer is a share of 1"
                )
            value *= whole
            self._remarks.add_first(f"an answer out of {whole} was read as a point of the scale", text, value)
        if stored := self._answers.get(text):
            return Answer(text, "" if value is None else text, stored, value)
        if value is not None:
            return Answer(text, text, "", value)
        if labelled := split_label(text):
            return Answer(text, labelled.number, labelled.label, number(labelled.number))
        return Answer(text, "", text, None)

    def _strength(self, text: str) -> Answer:
        value = number(text)
        if value is None:
            return Answer(text, "", text, None)
        return Answer(text, text, self._strengths.get(text, ""), value)

    def _is_code(self, answer: Answer) -> bool:
        """Whether --missing names the answer. A number there is the cell's own, and never a label such as "4"."""
        codes = self._coding.missing
        words = (wording for wording in answer.wordings if number(wording) is None)
        return bool(codes) and (answer.value in codes or any(map(self._coding.is_missing, words)))

    def _is_dropped(self, answer: Answer) -> bool:
        if is_gap(answer.text) and isinstance(self._scale, WordScale):
            # Among words, "None" is as likely an answer as a gap.
            is_word = answer.text.casefold() == "none" or self._place(answer) is not None
            return not is_word or self._is_code(answer)
        return is_gap(answer.text) or self._is_code(answer)

    def _place(self, answer: Answer) -> Fraction | None:
        if isinstance(self._scale, Scale):
            return None if answer.value is None else self._scale.position(answer.value)
        return next((place for place in map(self._scale.position, answer.wordings) if place is not None), None)

    def _check_reading(self, answer: Answer, scale: Scale) -> None:
        """Refuse a number that could be meant in another way."""
        is_half_point = self._delimiter == ";" and answer.numeral.endswith(",5")
        if self._may_be_two_ticks(answer.numeral) and not (is_half_point or self._shows_decimal_commas):
            decimal = answer.numeral.replace(",", ".")
            raise InputError(
                f"{answer.numeral!r} could be two answers or the decimal {decimal}: keep one answer, or write {decimal}"
            )
        labelled = split_label(answer.text) if answer.label else None
        if labelled and labelled.follows_dash and answer.value and scale.position(-answer.value) is not None:
            raise InputError(f"{answer} could be {answer.numeral} or -{answer.numeral}: write its number alone")

    def _may_be_two_ticks(self, text: str) -> bool:
        """Whether a cell such as "3,4" could list two points of the scale, or a point and a code for no answer."""
        scale, pair = self._scale, _PAIR.fullmatch(text)
        if not (pair and isinstance(scale, Scale) and 1 < scale.steps < _MOST_BOXES):
            return False
        first, second = map(Fraction, pair.groups())
        are_boxes = all(scale.position(tick) is not None or tick in self._coding.missing for tick in (first, second))
        # Where commas do not part the cells they are often decimal marks, and exports list ticks in rising order.
        return are_boxes and (first != second if self._delimiter in (",", None) else first < second)

    @cached_property
    def _shows_decimal_commas(self) -> bool:
        """Whether some answer, such as 3,25 on a scale of 1:7, has a comma that can only be a decimal mark."""
        decimals = (text for text in self._answers if "," in text and number(text) is not None)
        return not all(self._may_be_two_ticks(text) for text in decimals)

    def _number(self, text: str, scale: Scale | None) -> Fraction | None:
        if text == UNCOMPUTED:
            raise InputError(
                "the formula has no saved value, or only a stand-in: recalculate it in a spreadsheet, and save"
            )
        value = number(text)
        if value is None:
            return None
        mark = doubtful_mark(text)
        if mark and self._separates_thousands(mark, text, value, scale):
            self._remarks.add(f"{mark!r} was read as a separator of thousands")
            return value * 1000
        if mark == "," or ("," in text and "," in self._marks):
            self._remarks.add("commas were read as decimal marks")
        return value

    def _separates_thousands(self, mark: str, text: str, value: Fraction, scale: Scale | None) -> bool:
        if len(self._marks) == 1:
            return mark not in self._marks
        # Semicolons are the sign of a locale in which a point separates thousands.
        if mark == "." and self._delimiter != ";" and not self._marks:
            return False
        if scale is not None and scale.position(value * 1000) is None:
            return False
        raise InputError(f"{text} could be {float(value)} or {value * 1000}: write it as {text}0 or as {value * 1000}")


def check_codes(labels: Mapping[str, str], scale: Scale) -> None:
    """Refuse a scale that the labels number in one way and the codes in another, as when "0 - Left" is stored as 1."""
    shown = {}
    for code, label in labels.items():
        labelled = split_label(label)
        value = number(labelled.number if labelled else label)
        if value is not None and number(code) is not None:
            shown[value] = code
    if scale.low in shown and scale.high in shown:
        for value, code in shown.items():
            if scale.position(value) is not None and value != number(code):
                raise InputError(
                    f"the answer {labels[code]!r} is stored as {code}, so the scale {scale.text} is ambiguous: "
                    "give --scale the labels in order, or the ends of the codes if those are in order"
                )


def _fix_for_answers(unread: Sequence[Answer], scale: Scale | WordScale) -> str:
    """The fix for a column whose distinct `unread` cells have no place on the scale."""
    if isinstance(scale, WordScale):
        return _fix_for_words(unread, scale)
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
    return _advice_to_drop(unread)


def _fix_for_words(unread: Sequence[Answer], scale: WordScale) -> str:
    def is_next_to_a_point(answer: Answer) -> bool:
        """Whether it is a number beside one of the scale's, as 9 is if "Left,2,3,4,5,6,7,8,Right" leaves it out."""
        value = None if answer.label else answer.value
        return value is not None and (value - 1 in scale.positions or value + 1 in scale.positions)

    real = [answer for answer in unread if not answer.looks_missing or is_next_to_a_point(answer)]
    if not real:
        return _advice_to_drop(unread)
    fix = f"Give --scale every answer, in order. It lacks {_shown([answer.label or answer.text for answer in real])}"
    are_codes = not any(answer.label for answer in real) and all(isinstance(key, str) for key in scale.positions)
    if are_codes:
        fix += ". If the answers are numbers, give their ends instead, as in --scale 1:7"
    return fix


def _fix_for_strengths(unread: Sequence[Answer]) -> str:
    if all(answer.looks_missing for answer in unread):
        return _advice_to_drop(unread)
    return "Write it as in 0.75 or 75%, since --scale is for the answers alone"


def _advice_to_drop(unread: Sequence[Answer]) -> str:
    codes = listed(dict.fromkeys(answer.numeral or answer.text for answer in unread))
    cells = ", ".join(map(str, unread[:_MOST_SHOWN]))
    subject = f"each of {cells}" if unread[1:] else "it"
    return f"If {subject} means no answer, add to --missing: {shlex.quote(codes)}"


def _shown(texts: Sequence[str]) -> str:
    return first_of([repr(text[:60]) for text in texts], _MOST_SHOWN)
