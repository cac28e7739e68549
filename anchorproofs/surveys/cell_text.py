"""What the text of one cell means: a name, a gap, or an exact number."""

import html
import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction

_GAPS = frozenset({"", ".", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "\\n"})
_LONGEST_NUMBER = 400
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
    if len(text) > _LONGEST_NUMBER:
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
        text = text.rstrip("% ")
        if (match := _DECIMAL.fullmatch(text)) and match[3]:
            marks.add(match[3])
        elif match := _GROUPED.fullmatch(text):
            marks.update(match[3][0] if match[3] else {".": ",", ",": "."}.get(match[2], ""))
    return marks
