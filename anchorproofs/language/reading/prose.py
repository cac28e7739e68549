"""The door to a lemma as a draft words it, with "Let", "Then" and "When G is uniform".

passages.py parts its words from its formulas. clauses.py reads its sentences, with phrases.py, hypotheses.py
and population_words.py. scopes.py gives each conclusion its hypotheses. restating.py makes one statement of them,
which is then read as any other.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

from anchorproofs.errors import InputError
from anchorproofs.language.core import limits
from anchorproofs.language.reading.clauses import Clauses
from anchorproofs.language.reading.declarations import Definitions, shared, vocabulary
from anchorproofs.language.reading.messages import (
    EQUIVALENCE,
    MORE_PEOPLE,
    OTHER_MODELS,
    OWN_STRENGTHS,
    Misplaced,
    pointing,
    warn,
)
from anchorproofs.language.reading.passages import Passage
from anchorproofs.language.reading.phrases import Phrases
from anchorproofs.language.reading.restating import Restating

_COUNTS = {"two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "seven": 7, "eight": 8, "nine": 9, "ten": 10}
_PEOPLE = re.compile(
    rf"(?i)(?<![-+\w\\])(?<![-+] )({'|'.join(_COUNTS)}|[0-9]{{1,4}})\W+(?:people|participants|agents|voters)"
)
# The words that the language itself has. A text with no other is prose only if it has several sentences or a law.
_PLAIN_WORDS = re.compile(
    r"[.,;:]|and|or|not|if|then|for|all|every|each|any|where|with|when|whenever|in|is|implies|given|strictly|weakly"
    r"|(non)?(in|de)creasing|convex|concave|monoton\w+"
)
_LAW = re.compile(r"(?:[^{}]|\{0\})*?(\\sim|\\stackrel|\\overset|∼| ~ )")


@dataclass(frozen=True)
class Restated:
    """A lemma as one statement of the language, with each family or form that it says the population is."""

    text: str
    populations: tuple[str, ...]


def restated(
    text: str, refusal: InputError, define: Definitions, values: Collection[str], is_grouped: bool, people: int
) -> Restated:
    """A lemma as a statement of the language. If the text is no prose, the language's own `refusal` of it stands."""
    if not text.strip() or len(text) > limits.STATEMENT_LENGTH:
        raise refusal
    if "Beta" in text:
        # The language writes beta for the law, so a parameter of that name needs another.
        text = re.sub(r"\\beta(?![A-Za-z_])", r"\\beta_0 ", text)
    definitions = shared(define, is_grouped)
    defined = {definition.use.stem for definition in definitions}
    with pointing(text):
        passage = Passage(text, {*defined, *values})
    is_prose = _goes_beyond_the_language(passage)
    # The language has said what is in doubt about a formula with a few words after it.
    is_in_doubt = "two ways" in str(refusal) and not (passage.is_delimited and text.lstrip()[0].isalpha())
    if not is_prose and (is_in_doubt or all(token.is_formula for token in passage.tokens)):
        raise refusal
    try:
        with pointing(passage.body, spared=[EQUIVALENCE, *_settled(passage.body, is_grouped, people)]):
            words = Phrases(text, passage, vocabulary(definitions, values, is_grouped), defined)
            restating = Restating(words, Clauses(words).conclusions())
            lemma = Restated(restating.statement(), restating.populations())
    except InputError as error:
        raise (error if is_prose or passage.is_delimited else refusal) from None
    names_a_family = re.search(r"(?i)uniform|symmetric|centered|beta|discrete|continuous", passage.title)
    if (names_a_family and not lemma.populations) or re.search(
        r"[=<>]|\\[lg]e|people|agents|small|large", passage.title
    ):
        warn(f"the title [{passage.title}] is only a name: a hypothesis must stand in the lemma itself")
    return lemma


def _goes_beyond_the_language(passage: Passage) -> bool:
    """Whether a text has what only prose has: a heading, another word, a law, or a second sentence."""
    words = ["" if token.is_formula else token.text for token in passage.tokens]
    has_a_law = any(_LAW.match(token.text) for token in passage.tokens)
    has_a_word = any(word and not _PLAIN_WORDS.fullmatch(word) for word in words)
    return passage.is_headed or has_a_law or has_a_word or "." in words[:-1]


def _settled(body: str, is_grouped: bool, people: int) -> list[str]:
    """Refuse a lemma about another model. Return the advice on models that the options have followed already."""
    counts = {_COUNTS.get(word.lower()) or int(word) for word in _PEOPLE.findall(body)}
    for count in sorted(counts - {people}):
        if count % 2 or not 2 <= count <= 10:
            raise InputError(f"there is no option for {count} people: --people takes an even number from 2 to 10")
        raise InputError(f"this is about {count} people in a round, and not {people}: give --people {count}")
    settled = [MORE_PEOPLE] * bool(counts) + [OWN_STRENGTHS] * (is_grouped and "_i" not in body)
    for pattern, lesson in OTHER_MODELS.items():
        if lesson not in settled and (sign := re.search(pattern, body)):
            with pointing(body, spared=None):
                raise Misplaced(lesson, sign.start())
    if re.search(r"[$)]\s*(people|participants|agents|voters)\b", _PEOPLE.sub("", body)):
        raise InputError(MORE_PEOPLE)
    return settled
