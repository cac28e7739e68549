"""The phrases of a lemma: one hypothesis, or one conclusion, in words and formulas.

Every word must be read. One that no phrase has is refused, since it may deny, quantify or assume something.
"""

import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import suppress
from typing import Literal, NamedTuple

from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.spellings import GREEK
from anchorproofs.language.core.tree import Bracket, Call, Compare, Name, Node
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.core.walks import conjuncts, walk
from anchorproofs.language.core.written import Connective, Indexed, Within, use_of
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.passages import Passage
from anchorproofs.language.reading.scanner import is_latex
from anchorproofs.language.reading.syntax import parse_tree
from anchorproofs.language.reading.tokens import Vocabulary

F = r"#\d+"
_WORDS = {*BUILTINS, *VARIABLES, *GREEK.values(), "inf", "indicator", "binom"}
_NEGATIONS = "not|no|never|cannot|neither|nor|unless|except|fails?|false|non[a-z]*|without|asymmetric"
_DRAWN = re.compile(r"\\(?:stackrel|overset)\s*\{.*?\}\s*\{?\\sim\}?|\\sim(?:_\{.*?\}+)?(?![A-Za-z])|∼|(?<=\s)~")
_NAME = r"(?:\\[A-Za-z]+|[^\W\d_][^\W_]*)(?:_(?:\{[^{}]*\}|\\?\w+))?'?"
_LIST = re.compile(rf"((?:{_NAME}\s*,(?:\s|\\[, ])*)+)({_NAME})(.*)", re.DOTALL)
# What the language has a name for. The words may go on with "of G".
NAMED = {
    "(deliberative )?fixed point": "theta",
    "(population )?median": "median",
    "population mean|mean(?= of )": "E[U]",
    "population variance|variance(?= of )": "Var[U]",
    "(stationary )?distortion": "distortion",
    "stationary mean": "E[O]",
    "stationary variance": "Var[O]",
    "stationary outcome": "O",
    "stationary (distribution|law|measure)": "pi_lam",
    "social cost( function)?": "SC",
    "drift( function)?": "b",
    "(transition )?kernel": "K",
    "anchoring (strength|parameter)": "lam",
    "mixing time": "t_mix",
}
_RELATIONS = {
    "(is|be) (at most|bounded (from )?above by|(less|smaller) than or equal to)|never exceeds|does not exceed": "<=",
    "(is|be) (at least|bounded (from )?below by|(greater|larger) than or equal to)": ">=",
    "(is|be) (strictly )?(less|smaller) than": "<",
    "(is|be) (strictly )?(greater|larger) than|exceeds": ">",
    "(is|be)( exactly| equal to| given by)?|equals": "==",
}
SIGN_WORDS = {"positive": "> 0", "negative": "< 0", "nonnegative": ">= 0", "nonpositive": "<= 0", "zero": "== 0"}
_SHAPE = "(strictly |weakly |monotonically |monotone )?((?:non)?(?:in|de)creasing|convex|concave)"


class Given(NamedTuple):
    """What a hypothesis gives. A variable that is only named is a `condition` too.

    The `text` of a `draw` is the law of `name`, and that of a `population` is a family or a form. That of an
    `independence` is its names, with commas between them.
    """

    kind: Literal["condition", "definition", "draw", "population", "independence"]
    text: str = ""
    name: str = ""


class Phrases:
    """A cursor over a passage, whose formulas stand as #0, #1 and so on among its words."""

    def __init__(self, text: str, passage: Passage, known: Vocabulary, defined: Collection[str]) -> None:
        self._tokens, self._known, self._end = passage.tokens, known, len(text.rstrip())
        # A formula alone must be read by the same rules as in its text.
        self.mark = "$" if passage.is_delimited else r"\!" if is_latex(text) else ""
        self._rest = "".join(
            f"#{k} " if is_formula else f"{word} " for k, (word, _, is_formula) in enumerate(self._tokens)
        )
        self._rest = re.sub("(?<= )[.;] here ", ", where ", self._rest)
        self._trees: dict[str, Node | None] = {}
        self.place = 0
        self.is_defined = frozenset(defined).__contains__

    @property
    def at(self) -> int:
        """The offset of the next token."""
        index = self._rest.count(" ", 0, self.place)
        return self._tokens[index].at if index < len(self._tokens) else self._end

    @property
    def is_at_the_end(self) -> bool:
        return self.place == len(self._rest)

    def sees(self, pattern: str) -> re.Match[str] | None:
        return re.compile(f"(?:{pattern}) ").match(self._rest, self.place)

    def take(self, pattern: str) -> re.Match[str] | None:
        if match := self.sees(pattern):
            self.place = match.end()
        return match

    def since(self, place: int) -> str:
        """The words that have been taken since this place."""
        return self._rest[place : self.place]

    def between(self, at: int) -> list[str]:
        """The words that have been taken since this offset in the text."""
        return [token.text for token in self._tokens if at <= token.at < self.at]

    def ahead(self) -> list[str]:
        """The formulas that are still to come."""
        return list(map(self.formula, re.findall(F, self._rest[self.place :])))

    def is_after(self, pattern: str) -> bool:
        """Whether the words that were taken last match."""
        return bool(re.search(f"(?:^| )(?:{pattern}) $", self.since(0)))

    def formula(self, word: str | None) -> str:
        """The text for which a word such as #3 stands."""
        return self._tokens[int(word.strip()[1:])].text if word else ""

    def unread(self) -> Misplaced:
        """The refusal of what comes next."""
        if self.is_at_the_end or self.sees("[.]"):
            return Misplaced("the text ends too early: a conclusion should come here", self.at)
        denial = self.sees(rf"(?:[a-z]+ |{F} ){{0,4}}?({_NEGATIONS})")
        if denial and not re.match("non(neg|pos|inc|dec)", denial[1]):
            return Misplaced(
                f"a negation in words is not read ({denial[1]!r}): state the opposite as a formula", self.at
            )
        if self.is_after(F) and self.plain(self.formula(self.since(0).split()[-1])) == "G" and self.sees("is|has"):
            return Misplaced("what G is like can only be assumed, as in `If G is symmetric, then ...`", self.at)
        if self.sees(rf"{F} {F}|(?<=[0-9] ){F}"):
            return Misplaced("nothing joins these two formulas: put `and`, `then` or `for` between them", self.at)
        words = re.split(" [.,;:] ", self._rest[self.place :])[0].split()[:6]
        quoted = " ".join("..." if word[0] == "#" else word for word in words)
        advice = "No word is skipped, since it may change the meaning: write this part as a formula, or leave it out"
        return Misplaced(f'the wording "{quoted}" is not read. {advice}', self.at)

    def tree(self, text: str) -> Node | None:
        """A formula by itself, only to tell what kind it is. It is None if that fails: the whole text will say why."""
        if text not in self._trees:
            self._trees[text], spelled = None, re.sub(r"^beta\(", "Beta(", text)
            with suppress(InputError), warnings.catch_warnings(action="ignore"):
                self._trees[text] = parse_tree(f"{self.mark}{spelled}{self.mark}", known=self._known)
        return self._trees[text]

    def plain(self, text: str) -> str:
        """A formula as the language prints it, or nothing if it cannot be read alone."""
        tree = self.tree(text)
        return to_text(tree) if tree else ""

    def names(self, text: str) -> set[str]:
        tree = self.tree(text)
        return _names(walk(tree)) if tree else set(re.findall("[A-Za-z]+", text))

    def variables(self, text: str) -> set[str]:
        """The names that stand alone on one side of a comparison, other than the language's quantities."""
        return set(ranged(self.tree(text)))

    def reached(self, text: str, givens: Iterable[Given]) -> set[str]:
        """The names that a formula uses, itself or through the definitions among these."""
        return self._through(self.names(text), givens, walk)

    def averaged(self, bracket: Bracket, givens: Iterable[Given]) -> set[str]:
        """The names that a bracket reaches outside any inner one."""
        nodes = (node for operand in bracket.args for node in _outside_brackets(operand))
        return self._through(_names(nodes), givens, _outside_brackets)

    def _through(self, names: set[str], givens: Iterable[Given], nodes: Callable[[Node], Iterator[Node]]) -> set[str]:
        trees = {given.name: self.tree(given.text) for given in givens if given.kind == "definition" and given.text}
        while used := [name for name in trees if name in names or f"{name.partition('_')[0]}_t" in names]:
            bodies = [tree.children[-1] for tree in map(trees.pop, used) if tree]
            names = names | _names(node for body in bodies for node in nodes(body))
        return names

    def is_a_comparison(self, text: str) -> bool:
        tree = self.tree(text)
        return tree is None or all(isinstance(part, Compare | Within | Connective) for part in conjuncts(tree))

    def may_be_of_a_constant(self, text: str) -> bool:
        """Whether a condition is only about names of the writer's own, as in "where c > 0"."""
        return (self.variables(text) or self.names(text)).isdisjoint(VARIABLES)

    def is_a_range(self, text: str) -> bool:
        """Whether a formula only names or limits variables, and reads nothing of the chain but theta and the median."""
        trees = [self.tree(each) for each in listed(text)]
        return all(tree and all(map(_limits_a_variable, conjuncts(tree))) for tree in trees)

    def subject(self) -> str | None:
        """A formula, or the name of a quantity in words."""
        start = self.place
        self.take(f"the (?:function|map|mapping|quantity|sequence|ratio)(?= {F})")
        if found := self.take(f"(?:the )?({F})"):
            return self.formula(found[1])
        meaning = self.named()
        if meaning and (found := self.take(F)):
            symbol = self.formula(found[0])
            if self.is_called(meaning, symbol):
                return "O" if drawn(symbol) else symbol
        elif meaning:
            return meaning
        self.place = start
        return None

    def named(self) -> str | None:
        """What the words that come next are called in the language, if they name something."""
        for words, meaning in NAMED.items():
            if self.take(f"(?:the )?(?:{words})"):
                owner = self.sees(f"of (?:the population )?({F})")
                if owner and self.plain(self.formula(owner[1])) == "G":
                    self.place = owner.end()
                self.take("of the population" if "stationary" not in words else "of the (?:anchored |markov )?chain")
                return None if self.sees("of") else meaning
        return None

    def is_called(self, meaning: str, symbol: str) -> bool:
        """Whether a formula is the language's own symbol for this."""
        if meaning == "O" and (draw := drawn(symbol)):
            return self.is_called("O", draw[0]) and self.is_called("pi_lam", draw[1])
        spellings = {"O": ("O_inf",), "pi_lam": ("pi_{lam, G}", "pi"), "SC": ("SC(x)",), "b": ("b(x)",)}
        return self.plain(symbol) in (meaning, *spellings.get(meaning, ()))

    def _has_a_name(self, subject: str) -> bool:
        return any(subject == meaning or self.is_called(meaning, subject) for meaning in NAMED.values())

    def alternatives(self) -> str | None:
        """One assertion, or several with `or` between them."""
        follows_and = self.is_after("and")
        self.take("either")
        options = [self._assertion()]
        while options[-1] and self.take("(?:, )?or"):
            options.append(self._assertion())
        if None in options or len(options) == 1:
            return options[-1]
        if follows_and or self.sees("(?:, )?and"):
            raise Ambiguous("(A or B) and C", "A or (B and C)", self.at)
        return " or ".join(f"({option})" for option in options)

    def _assertion(self) -> str | None:
        """One comparison or shape, as a text of the language."""
        start, subject = self.place, self.subject()
        if subject and (text := self._shape(subject) or self._related(subject)):
            return text
        if subject and self.is_a_comparison(subject):
            self.take("holds")
            return subject
        if subject and not self.sees("is|are|has|be"):
            self.place = start
        return None

    def _related(self, subject: str) -> str | None:
        if self.is_a_comparison(subject) and self.tree(subject):
            return None
        if sign := self.take(f"(?:is|be) (?:strictly (?=pos|neg))?({'|'.join(SIGN_WORDS)})"):
            return f"{subject} {SIGN_WORDS[sign[1]]}"
        for words, relation in {**_RELATIONS, "satisfies": ""}.items():
            if found := self.take(f"(?:{words})(?: :)? (?P<right>{F})"):
                right = self.formula(found["right"])
                tree = self.tree(right)
                if not self.is_a_comparison(right) or (tree is None and relation):
                    return f"{subject} {relation} {right}" if relation else None
                # In "the fixed point is theta = 1/2", the formula says it all.
                is_restated = tree and self.is_called(self.plain(subject), to_text(conjuncts(tree)[0].children[0]))
                if (relation == "==" and is_restated) or (not relation and self._has_a_name(subject)):
                    return right
                self.place = found.start()
        return None

    def _shape(self, subject: str) -> str | None:
        start, shape = self.place, self.take(f"is (?:an? )?{_SHAPE}(?: function)?")
        if not shape:
            return None
        variable, _, value = re.sub(r"\\mapsto|↦", "↦", subject).rpartition("↦")
        if named := self.take(f"(?:in|of|as a function of|with respect to) ({F})"):
            variable = self.formula(named[1]) if variable.strip() in ("", self.formula(named[1])) else "?"
        if not variable and self.plain(value) in ("SC", "b", "G"):
            variable, value = "x", f"{value}(x)"
        tree = self.tree(value)
        if not variable and isinstance(tree, Call) and len(tree.args) == 1 and isinstance(tree.args[0], Name):
            variable = tree.args[0].name
        if not isinstance(self.tree(variable), Name):
            self.place = start
            raise Misplaced("name the one variable of this shape, as in `is increasing in lam`", self.at)
        text = f"{value} is {shape[1] or ''}{shape[2]} in {variable}"
        interval = self.take(f"(?:on|over) ({F})")
        within = f"{variable} in {self.formula(interval[1])}" if interval else ""
        is_whole = re.fullmatch(r"[xyzuv] in \[0, 1\]|lam in \[0, 1\)", self.plain(within) if within else "")
        return f"{within} implies {text}" if within and not is_whole else text


def _names(nodes: Iterable[Node]) -> set[str]:
    """The names in these nodes and their subscripts. Z_1 or Z_{t+1} also counts as Z_t, but O_inf is no O_t."""
    uses = [use_of(node) for node in nodes if isinstance(node, Name | Call | Indexed)]
    names = {use.name for use in uses if use.name}
    names |= {f"{use.stem}_t" for use in uses if use.subscripts and use.name not in ("O_0", "O_inf", "Q_inf")}
    # A word may yet prove to be a product of letters, which another formula introduces.
    names |= {letter for name in names if name.isalpha() and name not in _WORDS for letter in name}
    return names | {below.name for use in uses for below in use.subscripts if isinstance(below, Name)}


def _outside_brackets(node: Node) -> Iterator[Node]:
    if not isinstance(node, Bracket):
        yield node
        yield from (part for child in node.children for part in _outside_brackets(child))


def ranged(tree: Node | None) -> list[str]:
    """The names to which a formula gives a range."""
    links = [link.args[0] if isinstance(link, Connective) else link for link in (conjuncts(tree) if tree else [])]
    sides = [link.args[:1] if isinstance(link, Within) else link.children or [link] for link in links]
    names = (side.name for both in sides for side in both if isinstance(side, Name) and side.name not in BUILTINS)
    return list(dict.fromkeys(name for name in names if not name.startswith("O_") and name != "e"))


def _limits_a_variable(link: Node) -> bool:
    link = link.args[0] if isinstance(link, Connective) and link.op == "not" else link
    sides = [link] if isinstance(link, Name) else link.children if isinstance(link, Compare | Within) else []
    has_a_variable = any(isinstance(side, Name) and side.name not in BUILTINS for side in sides)
    quantities = (
        part for part in walk(link) if isinstance(part, Bracket | Call | Indexed) or part == Name("distortion")
    )
    return has_a_variable and all(isinstance(part, Call) and part.op in ("min", "max", "sqrt") for part in quantities)


def listed(text: str) -> list[str]:
    r"""One formula for each name of a list such as x, y \in [0, 1]. Any other formula stands alone."""
    found = _LIST.fullmatch(text)
    if not found:
        return [text]
    return [
        f"{name.removeprefix(chr(92) + ' ')} {found[3]}".strip() for name in (*re.findall(_NAME, found[1]), found[2])
    ]


def drawn(text: str) -> tuple[str, str, bool] | None:
    r"""The name and the law of U \sim G, and whether it is marked as independent. It is None for any other formula."""
    sign = _DRAWN.search(text)
    name = text[: sign.start()].strip() if sign else ""
    if sign is None or not re.fullmatch(_NAME, name):
        return None
    return name, text[sign.end() :].strip(), "iid" in sign[0].replace(".", "")
