"""The choices that a grammar with one token of lookahead cannot make: bars, calls and unwritten products."""

import warnings
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from lark import Token

from anchorproofs.errors import AssumptionWarning
from anchorproofs.language.core.builtins import BUILTINS, written_as
from anchorproofs.language.core.spellings import KEYWORDS
from anchorproofs.language.core.tree import Bracket, Name
from anchorproofs.language.core.variables import EXTREME_STRENGTHS, STRENGTH_OF, UNKNOWN_CONSTANT, VARIABLES
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.scanner import CLOSERS, OPENERS, Piece, is_latex, is_number, is_word, partners
from anchorproofs.language.reading.sentences import without_prose
from anchorproofs.language.reading.spacing import Spacing, refuse_misleading_pauses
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


@dataclass(frozen=True)
class Vocabulary:
    """Names that have a meaning from outside the text. `O_` stands for O with any subscript.

    If the population `is_grouped`, theta may take a strength. Elsewhere `theta(...)` is a product.
    """

    functions: frozenset[str] = frozenset()
    others: frozenset[str] = frozenset()
    is_grouped: bool = False

    def __or__(self, later: "Vocabulary") -> "Vocabulary":
        names = self.functions - later.others | later.functions, self.others - later.functions | later.others
        return Vocabulary(*names, self.is_grouped or later.is_grouped)


def stem(name: str) -> str:
    """`O_` for `O_t`, and the name itself if it has no subscript."""
    return "".join(name.partition("_")[:2])


class Disambiguator:
    """`bound` are the names that sums and integrals bind: none is a keyword or a function."""

    def __init__(self, pieces: Sequence[Piece], bound: Collection[str], known: Vocabulary, text: str) -> None:
        self.bound, self.by_tex = bound, is_latex(text)
        refuse_misleading_pauses(pieces, bound)
        self.pieces = without_prose(pieces, bound)
        self._spacing = Spacing(self.pieces, bound, text)
        self._closing = partners(self.pieces)
        named = [i for i, piece in enumerate(self.pieces) if is_word(piece.text.removesuffix("{"))]
        bare = {self._name(i) for i in named if self._text(self._after_name(i)) not in _BRACKETS}
        self.known = known | Vocabulary(others=frozenset(bare)) | Vocabulary(frozenset(self._defined_functions()))
        self.kinds = [self._kind(index) for index in range(len(self.pieces))]
        for index in (i + 1 for i, kind in enumerate(self.kinds) if kind == "_IN"):
            if index in self._closing:
                ends = index, self._closing[index]
                for end, side in zip(ends, ("OPEN", "CLOSE"), strict=True):
                    self.kinds[end] = f"{side}_SET" if self._text(end)[-1] in "{}" else f"{side}_END"
        # Bars after an operand and before another, which close one absolute value and might open another.
        self.doubtful_bars: list[int] = []

    def tokens(self, opening: int | None = None) -> Iterator[Token]:
        """With the bar at the place `opening` taken to open, wherever it stands."""
        open_bars, previous = [0], ""
        # The places where a second argument starts, or the first term of a sum. No product is meant there.
        arguments: set[int] = set()
        for index, ((text, at, _), kind) in enumerate(zip(self.pieces, self.kinds, strict=True)):
            previous = "" if index in arguments else previous
            if kind == "BAR":
                kind = self._bar_kind(index, previous in _ENDS and index != opening, open_bars[-1])
                open_bars[-1] += {"OPEN_BAR": 1, "_CLOSE_BAR": -1}.get(kind, 0)
                is_before_operand = self.kinds[index + 1 : index + 2] in ([one] for one in (*_STARTS, "NUMBER"))
                self.doubtful_bars += [index] * (kind == "_CLOSE_BAR" and is_before_operand and opening is None)
            elif text in OPENERS:
                open_bars.append(0)
            elif text in CLOSERS and len(open_bars) > 1:
                open_bars.pop()
            if kind in ("FRACTION", "SUM", "CALLED_STEM") and index + 1 in self._closing:
                arguments.add(second := self._closing[index + 1] + 1)
                arguments |= {self._closing.get(second, 0) + 1} if kind == "SUM" else set()
            is_coefficient = self.by_tex and previous in ("_CLOSE", "_CLOSE_CURLY") and text[0] != "."
            is_factor = kind in _STARTS or (kind == "NUMBER" and is_coefficient)
            if previous in _ENDS:
                self._spacing.refuse_if_apart(index, is_factor or kind == "NUMBER")
            if previous in _ENDS and is_factor:
                yield Token("_ADJACENT", text, at)
            yield Token(kind, text.removesuffix("_{") if "STEM" in kind else text, at)
            previous = kind

    def _text(self, index: int) -> str:
        return self.pieces[index].text if 0 <= index < len(self.pieces) else ""

    def _name(self, index: int) -> str:
        text = self._text(index)
        return text[:-1] if text.endswith("_{") else text

    def _after_name(self, index: int) -> int:
        return self._closing.get(index + 1, index) + 1 if self._text(index).endswith("_{") else index + 1

    def _defined_functions(self) -> Iterator[str]:
        """Each f in `where f(r) = ...`."""
        texts = [piece.text for piece in self.pieces]
        for index in range(texts.index("where") + 1, len(texts)) if "where" in {*texts} - {*self.bound} else ():
            end = self._closing.get(self._after_name(index))
            if texts[index - 1] in ("where", ",", "and") and end and self._text(end + 1) == "==":
                yield from (self._name(index), stem(texts[index]))

    def _kind(self, index: int) -> str:
        text, at, _ = self.pieces[index]
        if text in _KINDS:
            return _KINDS[text]
        if is_number(text):
            return "NUMBER"
        if text.removeprefix("⁻")[:1] in (*"⁰¹²³⁴⁵⁶⁷⁸⁹",):
            return "SUPERSCRIPT"
        if index and self._text(index - 1) == "is" and "is" not in self.bound:
            return "SHAPE"
        if text in KEYWORDS and text not in self.bound:
            return "_" * (text not in _KEPT_KEYWORDS) + text.upper()
        if not is_word(name := self._name(index)) or (text == "_" and text not in self.bound):
            raise Misplaced(f"{text!r} is not in the language: {_CHARACTER_HINTS.get(text, 'remove it')}", at)
        following = self._text(self._after_name(index))
        is_called = following in _BRACKETS and self._is_function(name)
        if following == "(" and name not in self.bound and self._text(index - 1) != "in":
            self._weigh_call_and_product(index, is_called)
        if text != name:
            return "CALLED_STEM" if is_called else "STEM"
        if is_called:
            return "BRACKET" if name in (*written_as(Bracket), "Cov") else "FUNCTION"
        is_operand = is_number(following) or following in ("|", "{", r"\frac") or is_word(following)
        is_prefix = stem(name) in _PREFIXES and name not in self.bound and following not in KEYWORDS
        return "PREFIX" if is_prefix and (is_operand or following.endswith("_{")) else "NAME"

    def _weigh_call_and_product(self, index: int, is_called: bool) -> None:
        """Refuse a name before parentheses that looks like a call and is read as a product, or the reverse."""
        name, at, start = self._name(index), self.pieces[index].at, self._after_name(index)
        inside = self.pieces[start + 1 : self._closing.get(start, start)] if not is_called or name in _ALONE else []
        if is_called and inside and self._spacing.looks_like_a_factor(start, inside):
            raise Ambiguous(f"{name}*(...), for a product", f"{name}(...) with no space, for a strength", at)
        words, is_raised = [piece.text for piece in inside], self._text(start + len(inside) + 2) == "^"
        is_a_quotient = {"/", r"\frac"} & {*words} and not {"+", "-"} & {*words} and not is_raised
        # No one puts parentheses around a factor that is one name, or one number with no power.
        is_needless = len(words) == 1 and not (is_raised and is_number(words[0]))
        is_the_papers = stem(name) in _OF_THE_PAPER or name == "pi" or (name == "theta" and self.by_tex)
        if is_called or not (is_needless or (is_a_quotient and is_the_papers)):
            return
        product = f"{name}*{words[0] if is_needless else '(...)'}"
        if name == "pi":
            raise Ambiguous(
                f"{product}, for a product with 3.14...", "O(lam1), for the stationary law at a strength", at
            )
        if is_the_papers:
            meant = "O(lam1), X(t, x) or under(mu, theta), for a strength, a start or a population"
            raise Ambiguous(f"{product}, for a product", meant, at)
        if self.by_tex:
            raise Ambiguous(f"{product}, for a product", "f(r) with `where f(r) = ...`, for a function", at)
        hint = "Where everyone has one strength, write theta alone" if name == "theta" else f"{name} is no function"
        note = f"{name}({inside[0].text}) is read as the product {product}. {hint}"
        warnings.warn(note, AssumptionWarning, stacklevel=2)

    def _is_function(self, name: str) -> bool:
        """Whether a bracket after the name holds its arguments, and is no factor."""
        if name in (*self.bound, *VARIABLES, *written_as(Name), UNKNOWN_CONSTANT):
            return name == "theta" and self.known.is_grouped
        # Of the forms of population, this one may also stand alone.
        if name in BUILTINS or name == "uniform":
            return True
        meant = next((one for one in (name, stem(name)) if one in self.known.functions | self.known.others), None)
        if meant is None:
            return name not in (*STRENGTH_OF.values(), *EXTREME_STRENGTHS, "theta_G")
        return meant in self.known.functions

    def _bar_kind(self, index: int, after_operand: bool, open_bars: int) -> str:
        """A bar after an operand closes `|x|` if one is open. Else it opens one if it has a partner."""
        if not after_operand:
            return "OPEN_BAR"
        if open_bars:
            return "_CLOSE_BAR"
        depth = later = 0
        for piece in self.pieces[index + 1 :]:
            depth += (piece.text in OPENERS) - (piece.text in CLOSERS)
            if depth < 0:
                break
            later += depth == 0 and piece.text == "|"
        return "OPEN_BAR" if later % 2 else "_GIVEN"


_CHARACTER_HINTS = {"&": "join conditions with and", "_": "a subscript follows a name", "%": "write 5/100 for 5%"}
