"""Answers that join a number to a label, such as "1 - Very liberal", and the usual ways to code "no answer"."""

import re
from dataclasses import dataclass
from fractions import Fraction

from anchorproofs.surveys.cell_text import folded

_LONGEST_ANSWER = 400
_SHORTEST_JOINED_LABEL = 4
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
    """Whether these are words such as "Refused" or "Don't know". No row is dropped on this ground alone."""
    return all(_NO_ANSWER.fullmatch(part.strip()) for part in folded(words).split("/"))


def is_usual_code(value: Fraction) -> bool:
    """Whether surveys often write this number for "no answer", as they do -9, 77 and 999."""
    return bool(_USUAL_CODE.fullmatch(str(value)))
