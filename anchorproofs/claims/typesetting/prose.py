"""Typeset prose as plain data, which report.json stores and each form renders, and the means to write it.

It is written as text in which $...$ is a formula. The functions here give the other marks that such text may hold.
"""

import re
from collections.abc import Iterable, Sequence
from typing import TypedDict

from anchorproofs.claims.typesetting.lines import width

Span = tuple[str, str, int]
"""A kind, its content, and the number of a display or 0.

`text` and `emphasis` hold plain text, and `math` and `display` LaTeX. A `reference` is to the display of its number.
"""
Paragraph = Sequence[Span]

_MARK = re.compile(r"\x02([a-z]+)(\d+):([^\x03]*)\x03|\$([^$]*)\$")
# A wider formula is displayed, even if it was written in the line.
WIDEST_IN_A_LINE = 20


class Passage(TypedDict):
    """A statement, and what is known of it. `kind` is lemma, conjecture, question or counterexample."""

    kind: str
    statement: list[Paragraph]
    heading: str
    argument: list[Paragraph]


def _marked(kind: str, content: str, number: int = 0) -> str:
    return f"\x02{kind}{number}:{content}\x03"


def display(latex: str, number: int = 0) -> str:
    return _marked("display", latex, number)


def reference(number: int) -> str:
    return _marked("reference", "", number)


def emphasis(words: str) -> str:
    return _marked("emphasis", words)


def literal(text: str) -> str:
    """Text that stays text, whatever marks it holds. All of a user's that is no formula goes through here."""
    return _marked("text", re.sub("[\x02\x03]", "\N{REPLACEMENT CHARACTER}", text))


def listed(items: Iterable[str]) -> str:
    """The items as "a, b and c"."""
    *others, last = list(items) or [""]
    return f"{', '.join(others)} and {last}" if others else last


def paragraph(*sentences: str) -> Paragraph:
    """The spans of these sentences. A display takes in the punctuation that follows it."""
    spans: list[Span] = []

    def add_text(words: str) -> None:
        kind, content, number = spans[-1] if spans else ("", "", 0)
        if kind == "display" and words.startswith((".", ",", ";")):
            spans[-1], words = (kind, content + words[0], number), words[1:]
        if kind == "text":
            spans[-1] = (kind, content + words, 0)
        elif words:
            spans.append(("text", words, 0))

    text, end = re.sub(" {2,}", " ", " ".join(filter(None, sentences))), 0
    for mark in _MARK.finditer(text):
        add_text(text[end : mark.start()])
        kind, number, content, formula = mark.groups()
        if kind == "text":
            add_text(content)
        elif kind:
            spans.append((kind, content, int(number)))
        else:
            spans.append(("display" if width(formula) > WIDEST_IN_A_LINE else "math", formula, 0))
        end = mark.end()
    add_text(text[end:])
    return spans
