"""What the text of one cell means: a name, a gap, an exact number, or a number with a label, as in "1 - Left"."""

import html
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

_GAPS = frozenset({"", ".", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "\\n"})
_LONGEST_ANSWER = 400
_SHORTEST_JOINED_LABEL = 4
_PLAIN = {
    **dict.fromkeys(map(ord, "\u00a0\u2009\u202f"), " "),
    **dict.fromkeys(map(ord, "\u2212\u2013"), "-"),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f"), ""),
    **{code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)},  # full-width forms
}

# The rich text of an online survey.
_BREAK = re.compile(r"</?(br|p|div)(\s[^<>]*|/)?>", re.IGNORECASE)
_STYLE = re.compile(r"</?(b|i|u|em|strong|span|font)(\s[^<>]*)?>", re.IGNORECASE)
_ENTITY = re.compile(r"&(\w{2,8}|#\w{1,7});")

_DECIMAL = re.compile(r"([+-]?)(?=[.,]?\d)(\d*)(?:([.,])(\d*))?(?:[eE]([+-]?\d{1,3}))?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '’])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d*)?")
_RATIO = re.compile(r"([+-]?\d+) ?/ ?(\d+)")
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")

_NUMBER = r"(?P<bracket>[(\[])?(?P<number>[+-]?\d+(?:[.,]\d\d?)?)(?(bracket)[)\]])"
# A second number, a question, a bound or a list of answers makes a text no label.
# A semicolon before a small letter is no list, as in "Moderate; middle of the road".
_LABEL = r"(?P<label>\(?[^\W\d_](?:[^\d?;|<>≤≥~%]|;(?= [a-z]))*?)"
_NUMBER_FIRST = re.compile(rf"{_NUMBER}(?P<mark> ?(?:--|[-—:=.)]) ?| |){_LABEL}")
_LABEL_FIRST = re.compile(rf"{_LABEL}(?P<mark> --? |- ?| ?[—:=] ?| |){_NUMBER}")
# Archives put the code before a label that already has it, as in "(1) 1. Left".
_REPEATED_CODE = re.compile(r"\((-?\d+)\) (?=\1[ .])")

# Words that change the number beside them, as in "about 3" and "5 or more".
_HEDGE_BEFORE = re.compile(
    r"(.* )?(about|around|approx\.?|approximately|roughly|nearly|almost|over|under|above|below|than|at least|at most"
    r"|up to|or|minus|negative)|not|maybe|ca\.?|circa"
)
_HEDGE_AFTER = re.compile(r"(or|and|of|out of) .*|plus|ish|k|per ?cent|hundred|thousand|million")
# A spreadsheet turns the range 1-2 into the date 2-Jan. "Question 1" is a heading, and "Mean: 4" a summary.
_NO_LABEL = re.compile(
    r"(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)\.?|question|item|wave|round|part|table|mean|sum|sd"
)

_NO_ANSWER = re.compile(
    r"refus(ed|al)( to answer)?|(i )?do( not|n['’]?t) know|dk|no (answer|response)|not (answered|asked|applicable)"
    r"|inapplicable|(i )?(prefer|(would )?rather) not( to)? (say|answer)|declined?( to answer)?|skipped|missing"
    r"|(i )?have( not|n['’]?t) thought( much)?( about (it|this))?|can(not|['’]?t) choose"
)
_USUAL_CODE = re.compile(r"-[1-9]|9|-?(66+|77+|88+|9+[6-9])")


def clean(cell: str) -> str:
    """The cell without padding, enclosing quotes, HTML styling or typographic variants of digits, spaces and signs."""
    if "<" in cell or "&" in cell:
        cell = _ENTITY.sub(lambda match: html.unescape(match[0]), _STYLE.sub("", _BREAK.sub(" ", cell)))
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_PLAIN)
    cell = cell.strip()
    if cell.startswith('="'):  # how exports stop a spreadsheet from reformatting a cell
        cell = cell[1:]
    if len(cell) > 1 and cell[0] in "'\"‘“" and cell[-1] in "'\"’”":
        return cell[1:-1].strip()
    return cell


def folded(name: str) -> str:
    """A name in the form in which names are compared."""
    return " ".join(clean(name).casefold().split())


def is_gap(text: str) -> bool:
    """Whether a clean cell is empty, or one of the usual ways to write "no answer"."""
    return text.casefold() in _GAPS


def number(text: str) -> Fraction | None:
    """The exact value of a clean cell, or None. A lone point or comma is a decimal mark."""
    if len(text) > _LONGEST_ANSWER:
        return None
    if match := _DECIMAL.fullmatch(text):
        sign, whole, _, decimals, exponent = match.groups("")
        digits, power = int(sign + whole + decimals), int(exponent or 0) - len(decimals)
        return Fraction(digits, 10**-power) if power < 0 else Fraction(digits * 10**power)
    if match := _GROUPED.fullmatch(text):
        return number(match[1].replace(match[2], "") + (match[3] or ""))
    if match := _RATIO.fullmatch(text):
        return Fraction(int(match[1]), int(match[2])) if int(match[2]) else None
    if text.endswith("%") and text.count("%") == 1:
        percent = number(text[:-1].rstrip())
        return None if percent is None else percent / 100
    return None


def out_of(text: str) -> int | None:
    """The whole that a number is written as a share of: 10 for 7/10, and 100 for 70%."""
    if ratio := _RATIO.fullmatch(text):
        return int(ratio[2])
    return 100 if text.endswith("%") else None


def doubtful_mark(text: str) -> str | None:
    """The mark in a number such as 1,234, which could be a decimal mark or separate thousands."""
    match = _TWO_READINGS.fullmatch(text)
    return match[1] if match else None


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these clean cells show beyond doubt."""
    marks: set[str] = set()
    for text in texts:
        is_new = ("." in text and "." not in marks) or ("," in text and "," not in marks)
        if not is_new or doubtful_mark(text):
            continue
        if mark := _decimal_mark(text.rstrip("% ")):
            marks.add(mark)
    return marks


def _decimal_mark(text: str) -> str | None:
    """The number's decimal mark. If it has none, points between its thousands imply a comma, and commas a point."""
    if match := _DECIMAL.fullmatch(text):
        return match[3]
    if match := _GROUPED.fullmatch(text):
        return match[3][0] if match[3] else {".": ",", ",": "."}.get(match[2])
    return None


@dataclass(frozen=True)
class Labelled:
    number: str
    label: str
    follows_dash: bool = False  # as in "Left - 3", where the dash could be a minus sign


def split_label(text: str) -> Labelled | None:
    """The number and the label of a clean cell that has one of each, in either order."""
    if len(text) > _LONGEST_ANSWER:
        return None
    text = " ".join(text.split())
    if repeated := _REPEATED_CODE.match(text):
        text = text[repeated.end() :]
    match = _NUMBER_FIRST.fullmatch(text) or _LABEL_FIRST.fullmatch(text)
    if match is None:
        return None
    label, mark, is_label_first = match["label"], match["mark"], match.re is _LABEL_FIRST
    if label.startswith("(") and label.endswith(")"):
        label = label[1:-1]
    if _NO_LABEL.fullmatch(label.casefold()):
        return None
    if not mark.strip() and not match["bracket"]:
        if (_HEDGE_BEFORE if is_label_first else _HEDGE_AFTER).fullmatch(label.casefold()):
            return None
        # A label loses its line break in "Right10", but "Q1" and "1st" have none.
        if not mark and not (len(label) >= _SHORTEST_JOINED_LABEL and label[0].isupper() and label[-1].isalpha()):
            return None
    return Labelled(match["number"], label, is_label_first and "-" in mark and match["number"][0].isdigit())


def says_no_answer(words: str) -> bool:
    """Whether the words are such as "Refused" or "Don't know". No row is dropped on this ground alone."""
    return all(_NO_ANSWER.fullmatch(part.strip()) for part in folded(words).split("/"))


def is_usual_code(value: Fraction) -> bool:
    """Whether surveys often write this number for "no answer", as they do -9, 77 and 999."""
    return bool(_USUAL_CODE.fullmatch(str(value)))
