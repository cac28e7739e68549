"""A lemma's text as a row of words, punctuation and whole formulas, and a cursor over that row."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.spellings import ALIASES, SOFT_ALIASES
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.reading.latex_reader import DISPLAY
from anchorproofs.language.reading.messages import Misplaced
from anchorproofs.language.reading.prose.formulas import NAME, Given, Math, Reader
from anchorproofs.language.reading.scanner import is_latex, without_unseen
from anchorproofs.language.reading.tokens import Vocabulary

# Patterns for the cursor. F is any formula.
F, EVERY = r"#\d+", "(?:all|every|each|any)"
LAW = "(?:(?:population|probability|cumulative) )?(?:distribution(?: function)?|law|measure|cdf)s?"
_NEGATIONS = "not|no|never|cannot|neither|nor|unless|except|fails?|false|non[a-z]*|without|asymmetric"
# These words stand for the start of an item of a list, and for the end of a list that more sentences follow.
ITEM, AFTER_A_LIST = "•", "◦"
_STATEMENT = (
    r"(?i:\w*(?:lemma|theorem|proposition|corollary|conjecture)|(?:thm|lem|prop|cor|conj|claim|fact|observation))"
)
_TITLE = r"(?:\[(?P<title>(?:\$[^$]*\$|\{[^{}]*\}|[^\]${}])*)\])?"
_ENVIRONMENT = re.compile(
    rf"\s*\\begin\s*\{{(?P<kind>(?:{_STATEMENT}|(restatable))\*?)\}}\s*{_TITLE}(?(2)\{{{_STATEMENT}\}}\{{\w+\}})"
    r"(?P<body>.*)\\end\s*\{(?P=kind)\}\s*",
    re.DOTALL,
)
_HEADING = re.compile(rf"\s*(?=[A-Z]){_STATEMENT}(?: [A-Z]?[0-9.]*[0-9])?(?: \((?P<title>[^()]*)\))?[.:]\s")
_UNSEEN = re.compile(r"\\tag\*?\{[0-9.*]*\}|\\(?:nonumber|notag|noindent|qedhere|leavevmode|hfill)(?![A-Za-z])")
_TOKEN = re.compile(
    r"\\(?:begin|end)\s*\{[^{}]*\}(?:\[(?:label|\(?[a1i]\W)[^\]]*\])?|\\item(?![A-Za-z])(?:\s*\[\(?\w{1,3}[.)]?\])?"
    r"|\\(?:text(?:rm|up|it|bf|normal)?|mbox|emph)\s*\{|\\[A-Za-z]+|\\.|\$\$?|i\.i\.d\.?|[0-9]*\.[0-9]+|:="
    r"|[A-Za-z][A-Za-z0-9_']*(?:-[A-Za-z]{3,})*|\S",
    re.DOTALL,
)
_DELIMITER = re.compile(rf"\$\$?|\\[][()]|\\(?:begin|end)\s*\{{{DISPLAY.pattern}\}}")
_GAP = r"(?:\s|~|&|\\[,;:!\s\\]|\\q?quad\b)"
_SIGNS_FOR_WORDS = {r"\forall": "for all", "∀": "for all", r"\exists": "exists", "∃": "exists"}
_SIGNS_FOR_WORDS |= dict.fromkeys((r"\iff", r"\Leftrightarrow", r"\Longleftrightarrow", "⇔", "⟺"), "iff")
# These are words even beside a sign or a bracket.
_JOINING = re.compile(
    "(?i)and|or|not|if|iff|then|for|all|every|each|any|some|where|when|whenever|with|let|suppose|assume|fix|that|is|be"
    "|are|have|has|implies|most|least|than|exactly|equals|by|to|on|about|from|satisfies|otherwise|provided|unless"
)
_OPENING = re.compile(
    "If|For|Let|Then|When|Whenever|Suppose|Assume|Given|With|Fix|Provided|Under|Moreover|Consequently"
)
_NAMES = {*BUILTINS, *VARIABLES, *ALIASES, *ALIASES.values(), *SOFT_ALIASES} - {"median", "distortion", "density"}
_NAMES -= {"under", "Beta", "beta", "Uniform", "uniform", "step", "in", "Distortion"}
# The comma of `x, y \in [0, 1]`, of `0 < p, q < 1` and of 1,000 parts no two formulas.
_BEFORE_A_COMMA = re.compile(rf"(?:^|[,<>≤≥=]|\\[lg]eq?\b)\s*{NAME}\s*$")
_AFTER_A_COMMA = re.compile(
    rf"(?:\s|\\[, ])*{NAME}\s*(?:[,$<>≤≥∈∼~]|in\b|\\(?:in|[lg]eq?|sim|stackrel|overset)(?![A-Za-z])|be\b|are\b)"
)


class Token(NamedTuple):
    """A word in small letters, a mark of punctuation, or a formula without its delimiters."""

    text: str
    at: int
    is_formula: bool = False


class Passage:
    """The `tokens` of a text, and the `title` of its lemma if it has one. The writer's own `names` are no words."""

    def __init__(self, text: str, names: Collection[str]) -> None:
        self._text = _UNSEEN.sub(lambda unseen: " " * len(unseen[0]), without_unseen(text) if is_latex(text) else text)
        self._names = {*_NAMES, *names}
        whole, heading = _ENVIRONMENT.fullmatch(self._text), _HEADING.match(self._text)
        start, end = whole.span("body") if whole else (heading.end() if heading else 0, len(text))
        self.is_headed, self.title = bool(whole or heading), (whole or heading or {"title": ""})["title"] or ""
        self.body = " " * start + self._text[start:end]
        self.is_delimited = bool(_DELIMITER.search(self._text))
        self.tokens = list(self._tokens(start, end))

    def _tokens(self, start: int, end: int) -> Iterator[Token]:
        # What is open: the delimiters of formulas, and a brace for each \text.
        opened: list[str] = []
        depth, last = 0, None
        for match in _TOKEN.finditer(self._text, start, end):
            token, is_math = match[0], bool(opened) and opened[-1] != "{"
            words: str | None = None
            if _DELIMITER.fullmatch(token) and (not depth or (is_math and "\\begin" not in token)):
                if token.startswith((r"\end", r"\]", r"\)")) or (is_math and token[0] == "$"):
                    del opened[-1:]
                else:
                    opened.append(token)
                words, depth = "", 0
            elif depth:
                pass
            elif token == "}" and opened[-1:] == ["{"]:
                words = opened.pop()[:0]
            elif token.endswith("{") and token[1:2].isalpha() and self._opens_prose(match, is_math):
                opened.append("{")
                words = ""
            else:
                words = self._words(match, self._text[start : match.start()], is_math)
            if words is None:
                depth += token.endswith(("(", "[", "{")) or token.startswith(r"\begin")
                depth -= depth > 0 and (token in (")", "]", "}", r"\}") or token.startswith(r"\end"))
                continue
            formula = list(self._formula(start, match.start()))
            yield from formula
            last = formula[0] if formula else last
            # A display may hold its full stop out of sight, as the last row of `cases` does.
            if last and last.is_formula and words and _OPENING.fullmatch(token):
                words = f". {words}"
            last = None if words else last
            yield from (Token(word, match.start()) for word in words.split())
            start = match.end()
        if opened:
            raise Misplaced(f"the text ends too early: nothing closes a {opened[-1]}", end)
        yield from self._formula(start, end)

    def _formula(self, start: int, end: int) -> Iterator[Token]:
        text = self._text[start:end]
        first = re.match(f"{_GAP}*", text)
        assert first
        text = re.sub(rf"(?<!\s){_GAP}+$", "", text[first.end() :])
        if text:
            is_a_number = re.fullmatch(r"\((?:[ivx]+|[a-e1-9])\)", text) and self.is_delimited
            yield Token(ITEM, start) if is_a_number else Token(text, start + first.end(), True)

    def _opens_prose(self, command: re.Match[str], is_math: bool) -> bool:
        r"""Whether a \text holds words, and not a name such as \text{Var}."""
        inside = self._text[command.end() :].partition("}")[0]
        if self._text[: command.start()].endswith(("_", "^")):
            return False
        return " " in inside or bool(_JOINING.fullmatch(inside)) or (self.is_delimited and not is_math) or "." in inside

    def _words(self, match: re.Match[str], before: str, is_math: bool) -> str | None:
        """The words that a token stands for, or None if it is part of the formula that has begun with `before`."""
        token, after = match[0], self._text[match.end() :]
        if token in _SIGNS_FOR_WORDS:
            return _SIGNS_FOR_WORDS[token]
        if token == ",":
            is_in_a_list = _BEFORE_A_COMMA.search(before[-80:]) and _AFTER_A_COMMA.match(after)
            is_in_a_number = before[-1:].isdigit() and re.match(r"(\\[!,])?[0-9]{3}", after)
            if is_math and re.match(r"\s*\\\\(?!\s*(\\end|&?\s*\\(text|quad|forall)))", after):
                return ", and"
            return None if is_in_a_list or is_in_a_number else token
        if token in ".;:":
            return None if re.search(r"\\(left|right)$|\.$", before) or after[:1] == "." else token
        if is_math:
            return None
        if re.match(r"\\(begin|end)\s*\{(enumerate|itemize)", token):
            return f". {AFTER_A_LIST}" if token.startswith(r"\end") and re.match(r"\s*(?!where)\w", after) else ""
        if token.startswith(r"\item"):
            return ITEM
        if re.fullmatch(r"\\(eq|auto|[cC])?ref|\\cite\w*|\\footnote", token):
            return token
        if not token[0].isascii() or not token[0].isalpha():
            return None
        word = re.sub("[-.]", "", token.lower())
        if _JOINING.fullmatch(token):
            return word
        if token == "in":
            return None if before.strip() and re.match(r"\s*([([{]|\\\{|[NRZ]\b|\\math|\\Real)", after) else word
        if token in "aA" and re.match(r"\s+(?!in\b|and\b|is\b|be\b)([A-Za-z]{2}|\$)", after) and not before.strip():
            return word
        is_beside_a_sign = re.search(r"[-+*/^<>=≤≥|∼]\s*$|[0-9)\]]$", before[-20:]) or re.match(
            r"[([]|\s*([-+*/^<>=≤≥∈∼|]|!=|:=|~ |in\s*[([{]|\\(?!\[|\(|begin|end|item|emph|text|\w*ref|cite)[A-Za-z])",
            after,
        )
        is_a_name = len(token) == 1 or "_" in token or token.partition("-")[0] in self._names
        return None if is_a_name or is_beside_a_sign else word


class Words:
    """A cursor over a passage, whose formulas stand as #0, #1 and so on among its words.

    What a pattern finds is a list: all that it matched, and then each group. A word such as #3 comes as its formula.
    """

    def __init__(self, text: str, passage: Passage, known: Vocabulary, defined: Collection[str]) -> None:
        self._tokens, self._end, self.defined, self.place = passage.tokens, len(text.rstrip()), defined, 0
        self.math = Reader("$" if passage.is_delimited else r"\!" if is_latex(text) else "", known)
        row = "".join(f"#{k} " if token.is_formula else f"{token.text} " for k, token in enumerate(self._tokens))
        self._row = re.sub("(?<= )[.;] here ", ", where ", row)

    @property
    def at(self) -> int:
        """The offset of the next token."""
        index = self._row.count(" ", 0, self.place)
        return self._tokens[index].at if index < len(self._tokens) else self._end

    @property
    def ahead(self) -> str:
        return self._row[self.place :]

    def sees(self, pattern: str, *, takes: bool = False) -> list[Math]:
        if not (match := re.compile(f"(?:{pattern}) ").match(self._row, self.place)):
            return []
        self.place = match.end() if takes else self.place
        groups = (group.strip() for group in (match[0], *match.groups("")))
        return [self.formulas(group)[0] if re.fullmatch(F, group) else self.math(group) for group in groups]

    def take(self, pattern: str) -> list[Math]:
        return self.sees(pattern, takes=True)

    def formula(self, before: str = "") -> Math:
        """Take the next formula with the words `before` it. If they do not come next, it is empty."""
        return (self.take(f"(?:{before}) ({F})" if before else F) or [self.math("")])[-1]

    def formulas(self, row: str) -> list[Math]:
        return [self.math(self._tokens[int(word[1:])].text) for word in re.findall(F, row)]

    def since(self, place: int) -> str:
        """The words that have been taken since this place."""
        return self._row[place : self.place]

    def has_passed_a_stop(self, at: int) -> bool:
        return any(token.text == "." and at <= token.at < self.at for token in self._tokens)

    def is_after(self, pattern: str) -> bool:
        """Whether the words that were taken last match."""
        return bool(re.search(f"(?:^| )(?:{pattern}) $", self.since(0)))

    def conditions(self, *texts: str) -> list[Given]:
        return [Given("condition", self.math(text)) for text in texts]

    def unread(self) -> Misplaced:
        """The refusal of what comes next."""
        denial = self.sees(rf"(?:[a-z]+ |{F} ){{0,4}}?({_NEGATIONS})")
        if not self.ahead or self.sees("[.]"):
            why = "the text ends too early: a conclusion should come here"
        elif denial and not re.match("non(neg|pos|inc|dec)", denial[1]):
            why = f"a negation in words is not read ({denial[1]!r}): state the opposite as a formula"
        elif self.is_after(F) and self.formulas(self.since(0))[-1].plain == "G" and self.sees("is|has"):
            why = "what G is like can only be assumed, as in `If G is symmetric, then ...`"
        elif self.sees(rf"{F} {F}|(?<=[0-9] ){F}"):
            why = "nothing joins these two formulas: put `and`, `then` or `for` between them"
        else:
            quoted = re.sub(F, "...", " ".join(re.split(" [.,;:] ", self.ahead)[0].split()[:6]))
            why = f'the wording "{quoted}" is not read. No word is skipped, since it may change the meaning: '
            why += "write this part as a formula, or leave it out"
        return Misplaced(why, self.at)
