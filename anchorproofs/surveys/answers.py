"""From the text of a cell to a position on [0, 1], to a weight, or to an anchoring strength."""

from fractions import Fraction

from anchorproofs.errors import InputError
from anchorproofs.surveys.cell_text import doubtful_mark, folded, is_gap, number
from anchorproofs.surveys.scale import UNIT_SCALE, Scale
from anchorproofs.surveys.workbook import UNCOMPUTED


class AnswerReader:
    """Reads cells in the light of the whole file, and remembers what it assumed."""

    def __init__(self, scale: Scale, codes: frozenset[str], marks: set[str], delimiter: str | None) -> None:
        self._scale, self._codes = scale, codes
        self._numeric_codes = [code for code in map(number, codes) if code is not None]
        # A workbook's numbers arrive with decimal points.
        self._marks = marks | {"."} if delimiter is None else marks
        # Semicolons are the sign of a locale in which a point separates thousands.
        self._trusts_points = delimiter != ";"
        self._grouping: set[str] = set()
        self._decimal_commas = False
        self._codes_as_strengths: set[str] = set()

    def position(self, text: str) -> Fraction | None:
        if is_gap(text) or (self._codes and folded(text) in self._codes):
            return None
        answer = self._number(text, self._scale)
        if answer is None:
            raise InputError(f"{text[:60]!r} is not a number. If it means no answer, add it to --missing")
        if answer in self._numeric_codes:
            return None
        if text.endswith("%") and self._scale.high > 1:
            raise InputError(f"{text} is a share of 1, not a point of {self._scale.text}: leave out --scale")
        position = self._scale.position(answer)
        if position is None:
            raise InputError(
                f"{text} is off the scale {self._scale.text}. If it is a code for no answer, add it to "
                "--missing; otherwise give the ends of the scale with --scale LOW:HIGH"
            )
        return position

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
        is_code = folded(text) in self._codes or lam in self._numeric_codes
        if lam is not None and 0 <= lam < 1:
            # 0 often stands for no answer, and is also the strength of a person who is not anchored.
            if is_code:
                self._codes_as_strengths.add(f"{float(lam):g}")
            return lam
        if is_code:
            return None
        if lam is None:
            raise InputError(f"the strength {text[:60]!r} is not a number. If it means no answer, add it to --missing")
        if lam == 1:
            raise InputError(f"the strength {text} is outside [0, 1): give one below 1, such as 0.99")
        raise InputError(
            f"the strength {text} is outside [0, 1): write it as in 0.75 or 75%, since --scale is for the answers "
            "alone. If it is a code for no answer, add it to --missing"
        )

    def notes(self) -> list[str]:
        notes = [f"{mark!r} was read as a separator of thousands" for mark in sorted(self._grouping)]
        notes += [f"{code} is in --missing, but was kept as a strength" for code in sorted(self._codes_as_strengths)]
        return [*notes, "commas were read as decimal marks"] if self._decimal_commas else notes

    def _number(self, text: str, scale: Scale | None) -> Fraction | None:
        if text == UNCOMPUTED:
            raise InputError("the formula has no saved value: open the workbook in a spreadsheet and save it")
        value = number(text)
        if value is None:
            return None
        if mark := doubtful_mark(text):
            if self._separates_thousands(mark, text, value, scale):
                self._grouping.add(mark)
                return value * 1000
            self._decimal_commas |= mark == ","
        elif "," in text and "," in self._marks:
            self._decimal_commas = True
        return value

    def _separates_thousands(self, mark: str, text: str, value: Fraction, scale: Scale | None) -> bool:
        if len(self._marks) == 1:
            return mark not in self._marks
        if mark == "." and self._trusts_points and not self._marks:
            return False
        if scale is not None and scale.position(value * 1000) is None:
            return False
        raise InputError(f"{text} could be {float(value)} or {value * 1000}: write it as {text}0 or as {value * 1000}")
