"""The choices that a grammar with one token of lookahead cannot make: bars, calls and unwritten products."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from lark import Token

from anchorproofs.language.core.builtins import BUILTINS, written_as
from anchorproofs.language.core.rounds import ARGUMENT
from anchorproofs.language.core.spellings import KEYWORDS
from anchorproofs.language.core.tree import Bracket, Name
from anchorproofs.language.core.variables import EXTREME_STRENGTHS, STRENGTH_OF, UNKNOWN_CONSTANT, VARIABLES
from anchorproofs.language.reading.gaps import Spacing
from anchorproofs.language.reading.messages import Ambiguous, Misplaced, warn
from anchorproofs.language.reading.scanner import Formula, is_latex, is_number, is_word
from anchorproofs.numbers.real import SIGNS

_KINDS = {
    **dict.fromkeys(SIGNS, "RELATION"),
    **{"+": "PLUS", "-": "MINUS", "*": "TIMES", "/": "OVER", "^": "POWER", ",": "_COMMA", ":": "_COLON", "|": "BAR"},
    **{"(": "_OPEN", ")": "_CLOSE", "[": "_OPEN_SQUARE", "]": "_CLOSE_SQUARE", "{": "OPEN_BRACE", "}": "_CLOSE_BRACE"},
    **{r"\frac": "FRACTION", r"\sum": "SUM", r"\|": "NORM", r"\|_TV": "_CLOSE_NORM"},
    **{r"\{": "_OPEN_CURLY", r"\}": "_CLOSE_CURLY", "⁺": "POSITIVE_PART", "@": "_AT"},
    **{r"\cases": "CASES", r"\when": "_WHEN", r"\row": "_ROW", r"\endcases": "_CLOSE_CASES"},
}
_BRACKETS = ("(", "[", r"\{")
_KEPT_KEYWORDS = ("not", "implies", "if")
# The kinds of token with which an operand ends, and those with which one starts.
_ENDS = {"NUMBER", "NAME", "SUPERSCRIPT", "_CLOSE", "_CLOSE_SQUARE", "_CLOSE_BRACE", "_CLOSE_BAR", "_CLOSE_NORM"}
_ENDS |= {"_CLOSE_CURLY", "CLOSE_END", "CLOSE_SET", "POSITIVE_PART"}
_STARTS = {"NAME", "FUNCTION", "BRACKET", "PREFIX", "STEM", "CALLED_STEM", "FRACTION", "SUM", "NORM", "OPEN_BAR"}
_STARTS |= {"_OPEN", "_OPEN_SQUARE", "_OPEN_CURLY", "OPEN_BRACE"}
# These may stand before their operand with no brackets.
_PREFIXES = ("log", "log_", "exp", "sqrt", "E", "Var")
# These are numbers or random variables by themselves, and may also take a strength.
_ALONE = ("O", "distortion", "theta")
# Of these a reader might take `O_t(x)` for a value at x.
_OF_THE_PAPER = ("O_", "Q_", "pi_", "Utilde_", "Vtilde_")
_CHARACTER_HINTS = {"&": "join conditions with and", "_": "a subscript follows a name", "%": "write 5/100 for 5%"}
_CHARACTER_HINTS |= dict.fromkeys(
    "∼~", r"give a law as a hypothesis, as in `If O_0 \sim G, then ...`, or in a subscript"
)


@dataclass(frozen=True)
class Vocabulary:
    """Names that have a meaning from outside the text. `O_` stands for O with any subscript.

    Where people have their own strengths, or under a rule, a statement `has_many_thetas`: theta may take a strength.
    Elsewhere `theta(...)` is a product.
    """

    functions: frozenset[str] = frozenset()
    others: frozenset[str] = frozenset()
    has_many_thetas: bool = False

    def __or__(self, later: "Vocabulary") -> "Vocabulary":
        names = self.functions - later.others | later.functions, self.others - later.functions | later.others
        return Vocabulary(*names, self.has_many_thetas or later.has_many_thetas)


def name_pattern(name: str) -> str:
    """`O_` for `O_t`, and the name itself if it has no subscript."""
    return "".join(name.partition("_")[:2])


class Disambiguator:
    """The kind of token that each piece of a formula is, given the `known` names and those that the formula shows."""

    def __init__(self, formula: Formula, known: Vocabulary, text: str) -> None:
        self._formula, self._by_tex, self._spacing = formula, is_latex(text), Spacing(formula, text)
        self._text, self._bound, self._closing = formula.text, formula.bound, formula.closing
        places = range(len(formula.pieces))
        named = [place for place in places if is_word(self._name(place))]
        bare = {self._name(place) for place in named if self._text(self._after_name(place)) not in _BRACKETS}
        self._known = known | Vocabulary(others=frozenset(bare)) | Vocabulary(frozenset(self._defined_functions()))
        self.kinds = [self._kind(place) for place in places]
        for start, end in self._closing.items():
            if formula.word(start - 1) == "in":
                for place, side in ((start, "OPEN"), (end, "CLOSE")):
                    self.kinds[place] = f"{side}_SET" if self._text(place)[-1] in "{}" else f"{side}_END"
        # Bars after an operand and before another, which close one absolute value and might open another.
        self.doubtful_bars: list[int] = []

    def tokens(self, opening: int | None = None) -> Iterator[Token]:
        """The tokens for the grammar. The bar at the place `opening` is taken to open, wherever it stands."""
        open_bars, previous, later_arguments = Counter[int](), "", set(self._later_arguments())
        for place, ((text, at, _), kind) in enumerate(zip(self._formula.pieces, self.kinds, strict=True)):
            is_after_operand = previous in _ENDS and place not in later_arguments
            if kind == "BAR":
                kind = self._bar_kind(place, is_after_operand and place != opening, open_bars)
                if kind == "_CLOSE_BAR" and opening is None and self._starts_an_operand(place + 1):
                    self.doubtful_bars.append(place)
            if is_after_operand:
                self._spacing.refuse_if_apart(place, kind in _STARTS or kind == "NUMBER")
                may_be_a_coefficient = self._by_tex and previous in ("_CLOSE", "_CLOSE_CURLY") and text[0] != "."
                if kind in _STARTS or (kind == "NUMBER" and may_be_a_coefficient):
                    yield Token("_ADJACENT", text, at)
            yield Token(kind, text.removesuffix("_{") if "STEM" in kind else text, at)
            previous = kind

    def _later_arguments(self) -> Iterator[int]:
        """The places at which a second argument starts, or the first term of a sum. No product is meant there."""
        for place, kind in enumerate(self.kinds):
            if kind in ("FRACTION", "SUM", "CALLED_STEM") and place + 1 in self._closing:
                second = self._closing[place + 1] + 1
                yield second
                if kind == "SUM" and second in self._closing:
                    yield self._closing[second] + 1

    def _starts_an_operand(self, place: int) -> bool:
        return place < len(self.kinds) and self.kinds[place] in (*_STARTS, "NUMBER")

    def _bar_kind(self, place: int, is_after_operand: bool, open_bars: Counter[int]) -> str:
        """Whether a bar opens, closes or conditions. It is counted among the `open_bars` of its bracket.

        After an operand, it closes `|x|` if one is open. Otherwise it opens one if it has a partner.
        """
        bracket = self._formula.around[place]
        if is_after_operand and open_bars[bracket]:
            open_bars[bracket] -= 1
            return "_CLOSE_BAR"
        if is_after_operand and sum(self._text(later) == "|" for later in self._formula.later(place)) % 2 == 0:
            return "_GIVEN"
        open_bars[bracket] += 1
        return "OPEN_BAR"

    def _name(self, place: int) -> str:
        """The text at a place, with `O_` for the `O_{` that stands before a subscript in braces."""
        text = self._text(place)
        return text[:-1] if text.endswith("_{") else text

    def _after_name(self, place: int) -> int:
        """The place that follows a name and its subscript."""
        return self._closing.get(place + 1, place) + 1 if self._text(place).endswith("_{") else place + 1

    def _defined_functions(self) -> Iterator[str]:
        """Each f in `where f(r) = ...`."""
        is_after_where = False
        for place in range(len(self._formula.pieces)):
            if is_after_where and self._text(place - 1) in ("where", ",", "and"):
                end = self._closing.get(self._after_name(place))
                if end and self._text(end + 1) == "==":
                    yield from (self._name(place), name_pattern(self._text(place)))
            is_after_where |= self._formula.word(place) == "where"

    def _kind(self, place: int) -> str:
        text, at, _ = self._formula.pieces[place]
        if text in _KINDS:
            return _KINDS[text]
        if is_number(text):
            return "NUMBER"
        if text.removeprefix("⁻").startswith(tuple("⁰¹²³⁴⁵⁶⁷⁸⁹")):
            return "SUPERSCRIPT"
        if self._formula.word(place - 1) == "is":
            return "SHAPE"
        if self._formula.word(place) in KEYWORDS:
            # The grammar leaves a token out of its tree if the kind starts with an underscore.
            return text.upper() if text in _KEPT_KEYWORDS else f"_{text.upper()}"
        if not is_word(self._name(place)) or self._formula.word(place) == "_":
            raise Misplaced(f"{text!r} is not in the language: {_CHARACTER_HINTS.get(text, 'remove it')}", at)
        return self._name_kind(place)

    def _name_kind(self, place: int) -> str:
        name, following = self._name(place), self._text(self._after_name(place))
        is_called = following in _BRACKETS and (self._is_function(name) or self._is_theta_of_a_round(place))
        if following == "(" and name not in self._bound and self._text(place - 1) != "in":
            self._weigh_call_and_product(place, is_called)
        if self._text(place) != name:
            return "CALLED_STEM" if is_called else "STEM"
        if is_called:
            return "BRACKET" if name in (*written_as(Bracket), "Cov") else "FUNCTION"
        is_operand = is_number(following) or following in ("|", "{", r"\frac") or is_word(following)
        is_prefix = name_pattern(name) in _PREFIXES and name not in self._bound and following not in KEYWORDS
        return "PREFIX" if is_prefix and (is_operand or following.endswith("_{")) else "NAME"

    def _is_function(self, name: str) -> bool:
        """Whether a bracket after the name holds its arguments, and is no factor."""
        if name in (*self._bound, *VARIABLES, *written_as(Name), UNKNOWN_CONSTANT):
            return name == "theta" and self._known.has_many_thetas
        # Of the forms of population, this one may also stand alone.
        if name in BUILTINS or name == "uniform":
            return True
        for spelling in (name, name_pattern(name)):
            if spelling in self._known.functions | self._known.others:
                return spelling in self._known.functions
        return name not in (*STRENGTH_OF.values(), *EXTREME_STRENGTHS, "theta_G")

    def _is_theta_of_a_round(self, place: int) -> bool:
        """Whether `theta(rule(` or `theta(schedule(` starts here, and the user has no such name of their own."""
        kind, taken = self._text(place + 2), {*self._known.functions, *self._known.others, *self._bound}
        return self._text(place) == "theta" and kind in ARGUMENT and kind not in taken

    def _weigh_call_and_product(self, place: int, is_called: bool) -> None:
        """Refuse a name before parentheses that looks like a call and is read as a product, or the reverse."""
        name, at, start = self._name(place), self._formula.pieces[place].at, self._after_name(place)
        if is_called and name not in _ALONE:
            return
        inside = self._formula.pieces[start + 1 : self._closing.get(start, start)]
        if is_called and inside and self._spacing.looks_like_a_factor(start, inside):
            raise Ambiguous(f"{name}*(...), for a product", f"{name}(...) with no space, for a strength", at)
        words, is_raised = [piece.text for piece in inside], self._text(start + len(inside) + 2) == "^"
        is_a_quotient = {"/", r"\frac"} & {*words} and not {"+", "-"} & {*words} and not is_raised
        # No one puts parentheses around a factor that is one name, or one number with no power.
        is_needless = len(words) == 1 and not (is_raised and is_number(words[0]))
        is_the_papers = name_pattern(name) in _OF_THE_PAPER or name == "pi" or (name == "theta" and self._by_tex)
        if is_called or not (is_needless or (is_a_quotient and is_the_papers)):
            return
        product = f"{name}*{words[0] if is_needless else '(...)'}"
        if name == "pi":
            meant = "O(lam1), for the stationary law at a strength"
            raise Ambiguous(f"{product}, for a product with 3.14...", meant, at)
        if is_the_papers:
            meant = "O(lam1), X(t, x) or under(mu, theta), for a strength, a start or a population"
            raise Ambiguous(f"{product}, for a product", meant, at)
        if self._by_tex:
            raise Ambiguous(f"{product}, for a product", "f(r) with `where f(r) = ...`, for a function", at)
        hint = "Where everyone has one strength, write theta alone" if name == "theta" else f"{name} is no function"
        warn(f"{name}({words[0]}) is read as the product {product}. {hint}")
