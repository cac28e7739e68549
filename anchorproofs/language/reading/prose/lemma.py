"""From a lemma in words to a statement of the language, unless it is no prose or is about another model."""

import re
from collections.abc import Collection

from anchorproofs.errors import InputError
from anchorproofs.language.core import limits
from anchorproofs.language.reading.declarations import Definitions, shared, vocabulary
from anchorproofs.language.reading.messages import EQUIVALENCE, pointing, warn
from anchorproofs.language.reading.other_models import settled
from anchorproofs.language.reading.prose.sentences import Sentences
from anchorproofs.language.reading.prose.statement import Statement
from anchorproofs.language.reading.prose.words import Passage, Words

# The words that the language itself has. A text with no other is prose only if it has several sentences or a law.
_PLAIN_WORDS = re.compile(
    r"[.,;:]|and|or|not|if|then|for|all|every|each|any|where|with|when|whenever|in|is|implies|given|strictly|weakly"
    r"|(non)?(in|de)creasing|convex|concave|monoton\w+"
)
_LAW = re.compile(r"(?:[^{}]|\{0\})*?(\\sim|\\stackrel|\\overset|∼| ~ )")


def restated(
    text: str, refusal: InputError, define: Definitions, values: Collection[str], is_grouped: bool, people: int
) -> Statement:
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
        with pointing(passage.body, spared=[EQUIVALENCE, *settled(passage.body, is_grouped, people)]):
            words = Words(text, passage, vocabulary(definitions, values, is_grouped), defined)
            lemma = Statement(words, Sentences(words).conclusions())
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
