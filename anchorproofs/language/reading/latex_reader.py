"""From the pieces of a formula in LaTeX to those of the plain language. Nothing is expanded, included or run.

A plain text passes through too, since it may have a subscript or an exponent in braces. Fractions, sums, norms and
cases keep a command of their own, so that syntax.py can tell where their reach is in doubt.

Only what cannot change a meaning is dropped here: sizes, styles and labels. A space stays with the piece after it, for
gaps.py. A font and the shape of a bracket are put to typography.py.
"""

import re
from collections.abc import Collection

from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.rewriting import NEGATED
from anchorproofs.language.core.spellings import ALIASES, COMMANDS, GREEK, INDICATOR, SOFT_ALIASES
from anchorproofs.language.core.variables import FAMILIES, POINTS, STRENGTHS, VARIABLES
from anchorproofs.language.reading.messages import AGAINST_A_LAW, Ambiguous, Misplaced, suggestion
from anchorproofs.language.reading.probability_notation import without_shorthands
from anchorproofs.language.reading.scanner import (
    GAPS,
    Formula,
    Piece,
    Space,
    Unread,
    is_latex,
    is_number,
    is_word,
    pieces_at,
)
from anchorproofs.language.reading.typography import ARGUMENT, FONTS, SHAPED, Fonts, plain_brackets
from anchorproofs.numbers.real import SIGNS

_PROSE = {r"\text", r"\textrm", r"\textup", r"\textnormal", r"\textsf", r"\textsc", r"\textit", r"\mbox"}
_FACES = (*FONTS, *_PROSE)
_SIZE = re.compile(r"\\(left|right|middle|[bB]igg?[lrm]?)")
DISPLAY = re.compile(r"(equation|align|aligned|gather|gathered|multline|split|displaymath|eqnarray)\*?")
_KEPT = (r"\frac", r"\|", *SHAPED)
_READ = (*COMMANDS, *GAPS, *_KEPT, *_FACES, r"\sqrt", r"\abs", r"\int", r"\sum", r"\left", r"\right")
# With those that only a lemma's prose, or the lesson of a refusal, gives a meaning.
_OTHERS = "middle label tag begin end tilde widetilde not bm boldsymbol stackrel overset iff mapsto emph _"
KNOWN_COMMANDS = {*_READ, *(f"\\{name}" for name in _OTHERS.split())}
KNOWN_COMMANDS |= {rf"\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")}
# TeX sets a formula between these as one line, however its source is broken.
_DELIMITER = re.compile(r"\$|(?<!\\)\\[\[(]|\\begin(?!\{d?cases)")
_AFTER_A_STOP, _LONG_BLANK = r"(?<=[0-9]\.)\s+", r"\s{2,}|\s*[\n\r\t\u2001\u2003]\s*"
_IN_A_CONDITION = {*SIGNS, *VARIABLES, *FAMILIES, "uniform"}
# No negative number can be written with these alone.
_SIGNLESS = {*VARIABLES, *BUILTINS, *ARGUMENT, r"\frac", *"+*/^()[],"} - {"b", "log", "integral", "stance", "step"}
# The names that drafts give to these operators.
_OPERATORS = {"Median": "med", "Prob": "P"}
_MIXING_TIMES = {"W1": "t_mix", "TV": "t_mix_tv", "tv": "t_mix_tv"}


class LatexReader:
    """The reader of one text, in which the `words` are never products of their letters.

    If the statement `has_many_thetas`, theta_G is kept apart from theta.
    """

    def __init__(self, text: str, words: Collection[str], has_many_thetas: bool) -> None:
        self._text, self._by_tex, self._words = text, is_latex(text), words
        self._aliases = {
            word: plain for word, plain in SOFT_ALIASES.items() if not (has_many_thetas and plain == "theta")
        }
        self._raw = Unread.of(text, words)
        self._bound = Formula(list(self._raw)).binder_variables()
        # The letters that have a meaning by themselves.
        self._letters = {word for word in (*words, *(piece.text for piece in self._raw)) if len(word) == 1}
        if r"\int" in text:
            self._letters.update(*re.findall(r"d[a-z]\b", text))
        self._has_upright_d = bool(re.search(r"\\(mathrm|text|operatorname) ?(\{d\}|d\b)", text))
        self._plain_differential: Piece | None = None
        blanks = _AFTER_A_STOP if _DELIMITER.search(text) else f"{_AFTER_A_STOP}|{_LONG_BLANK}"
        self._line_starts = {blank.end() for blank in re.finditer(blanks, text)}
        self._row = Space.ROW | Space.WIDE | Space.INDENT if r"\begin{multline" in text else Space.ROW
        # The gap that waits for the next piece which the page shows.
        self._gap = Space.NONE
        self._depth, self._written_out, self._fonts = 0, 0, Fonts()

    def formula(self) -> Formula:
        pieces = without_shorthands(plain_brackets(self._read(self._raw), self._text), {*self._words, *self._bound})
        if self._plain_differential and any(piece.text == "d" for piece in pieces):
            message = r"d is a variable here too: write the differential as \mathrm{d}"
            raise Misplaced(message, self._plain_differential.at)
        return Formula(pieces, self._bound)

    def _read(self, rest: Unread) -> list[Piece]:
        """Take all of `rest`, and return the plain pieces that it stands for."""
        pieces: list[Piece] = []
        # For each integral that is open, the pieces that follow its variable.
        integrals: list[list[Piece]] = []
        self._depth += 1
        while rest:
            at = rest[0].at
            # The whole text is at depth 1.
            if self._depth > limits.NESTING + 1:
                raise Misplaced(f"nesting is past the limit of {limits.NESTING}", at)
            gap = self._gap | Space.LINE if at in self._line_starts else self._gap
            self._gap = Space.NONE
            if integrals and self._takes_differential(rest):
                read = [*pieces_at(at, f"{ARGUMENT[1]} ,"), *self._variable(rest), *integrals.pop()]
            elif rest.take(r"\int"):
                low, high = self._limits(rest, at, r"\int_a^b ... \,dr")
                integrals.append([Piece(",", at), *low, Piece(",", at), *high, Piece(")", at)])
                read = pieces_at(at, f"integral ( {ARGUMENT[0]}")
            else:
                read = self._next(rest)
            pieces += self._after(gap, read)
        if integrals:
            raise Misplaced(r"end the integral with its variable, as in \,dr", integrals[0][0].at)
        self._depth -= 1
        return pieces

    def _after(self, gap: Space, read: list[Piece]) -> list[Piece]:
        """The pieces, with the gap before the first. If the page shows none of them, the gap waits for the next."""
        if not gap:
            return read
        if read and read[0].text != "}":
            return [read[0]._replace(gap=gap | read[0].gap), *read[1:]]
        if Space.THIN in gap & self._gap:
            gap |= Space.NORMAL
        if Space.ROW in gap and Space.WIDE in gap & self._gap:
            gap |= Space.INDENT
        self._gap |= gap
        return read

    def _variable(self, rest: Unread) -> list[Piece]:
        """The r of dr."""
        variable = self._read(self._argument(rest)) if rest.first == "{" else self._next(rest)
        rest.skip_spaces(Space.NONE)
        after = "".join(rest.upcoming(3))
        if _joined(variable).startswith("pi_") or re.fullmatch(r"\(\\?[^\W\d]+\)", after):
            raise Misplaced(AGAINST_A_LAW, variable[0].at if variable else 0)
        if re.match("[_^⁺⁻⁰¹²³⁴-⁹]|[*][*]", rest.first) or any(piece.text == "^" for piece in variable):
            meant, at = r"\int_a^b ... 2r\,dr, for an integral against r^2", variable[0].at if variable else 0
            raise Ambiguous(r"(\int_a^b ... \,dr)^2, for a power of the integral", meant, at)
        return variable

    def _takes_differential(self, rest: Unread) -> bool:
        """Take the d of dr if it comes next, and return whether it did."""
        self._split_letters(rest)
        if rest.first == "d" and not self._has_upright_d:
            self._plain_differential = rest.popleft()
        elif rest.first not in _FACES or not (rest.take(rest.first, "d") or rest.take(rest.first, "{", "d", "}")):
            return False
        rest.skip_spaces()
        if not rest:
            raise Misplaced("the variable of the integral should come here", len(self._text.rstrip()))
        return True

    def _next(self, rest: Unread) -> list[Piece]:
        """What the next piece stands for, with any arguments that it takes."""
        self._split_letters(rest)
        text, at, _ = piece = rest.popleft()
        self._fonts.note(text, at)
        if text in ("^", "_") and text not in self._bound and self._takes_a_plus(rest):
            return [Piece("⁺", at)]
        if text == "^" and self._may_be_a_negative_part(rest):
            raise Ambiguous("a^{-b}, for a power", "max(-a, 0), for the negative part", at)
        if text == "^" and (rest.first == "{" or (self._by_tex and is_number(rest.first))):
            return [piece, *self._group(rest, "^")]
        if is_word(text) and text.endswith("_") and text not in self._bound and text.count("_") == 1 < len(text):
            rest.appendleft(Piece("_", at + len(text) - 1))
            text = text[:-1]
        spelled = self._command(piece, rest) if text[0] in "\\$&~" and self._by_tex else [Piece(text, at)]
        plain = [part._replace(text=self._plain(part.text)) for part in spelled]
        if _joined(plain) == "∉":
            return pieces_at(at, "not in")
        if len(plain) == 1 and is_word(plain[0].text):
            return self._after(plain[0].gap, self._with_scripts(plain[0], rest))
        return plain

    def _may_be_a_negative_part(self, rest: Unread) -> bool:
        """Whether a minus with no braces follows the mark of a power, and might be all that is raised."""
        start = rest.upcoming(2)
        return rest.first == "-" and (start[-1] == "-" or (self._by_tex and not is_number(start[-1])))

    def _takes_a_plus(self, rest: Unread) -> bool:
        """Take the plus of a positive part if it comes next, and return whether it did."""
        may_be_a_power = not self._by_tex and re.match(r"\+[\w(|]", "".join(rest.upcoming(2)))
        return rest.take("{", "+", "}") or (not may_be_a_power and rest.take("+"))

    def _plain(self, text: str) -> str:
        return ALIASES.get(text) or (text if text in self._bound else self._aliases.get(text, text))

    def _split_letters(self, rest: Unread) -> None:
        """In LaTeX, turn a next word xy into x and y, if each letter has a meaning and the word has none."""
        text, at, _ = rest[0]
        if not (self._by_tex and text.isalpha() and self._letters.issuperset(text)):
            return
        if text in GREEK.values() and text not in self._bound and not set(text) <= set(VARIABLES):
            raise Ambiguous("\\" + text, r" \cdot ".join(text), at)
        if text not in self._words:
            rest.popleft()
            rest.extendleft(Piece(text[i], at + i) for i in reversed(range(len(text))))

    def _command(self, piece: Piece, rest: Unread) -> list[Piece]:
        text, at, _ = piece
        if text in GAPS:
            self._gap |= self._row if GAPS[text] is Space.ROW else GAPS[text]
            return []
        plain = COMMANDS.get(text, text)
        match plain:
            case r"\frac":
                return [Piece(r"\frac", at), *self._group(rest, ""), *self._group(rest, text)]
            case r"\binom":
                top, bottom = self._group(rest, ""), self._group(rest, text)
                return [*pieces_at(at, "binom ("), *top, Piece(",", at), *bottom, Piece(")", at)]
            case r"\bm" | r"\boldsymbol" if rest.take("{", "1", "}") or rest.take("1"):
                return [Piece(INDICATOR, at)]
            case r"\not":
                relation = _joined(self._read(self._argument(rest)))
                if relation not in (*NEGATED, "in"):
                    raise Misplaced(r"\not is read only before a comparison or \in", at)
                return [Piece(NEGATED.get(relation, "∉"), at)]
            case r"\stackrel" | r"\overset":
                above, relation = _joined(self._argument(rest)), _joined(self._read(self._argument(rest)))
                if not re.fullmatch(r"(\\\w+)?\{?(i\.?i\.?d\.?\}?∼|def\}?==)", above + relation):
                    raise Misplaced(r"a mark on a relation is read only as i.i.d. on \sim, or as def on =", at)
                return [Piece(relation, at)]
            case r"\sqrt" if rest.take("["):
                root = _root(self._read(rest.until("]", piece)), self._group(rest, text), at)
                self._written_out += len(root)
                if self._written_out > limits.EXPANDED:
                    raise Misplaced(f"with its roots written out, this is past the limit of {limits.EXPANDED:,}", at)
                return root
            case r"\sqrt" | r"\abs":
                return [Piece(text[1:], at), *([] if rest.first == "(" else self._group(rest, text))]
            case r"\sum":
                low, high = self._limits(rest, at, r"\sum_{i=a}^{b}")
                return [piece, *low, *high]
            case r"\|" if rest.take("_"):
                if _joined(self._read(self._argument(rest))).upper() != "TV":
                    raise Misplaced(r"the only norm is \|A - B\|_{TV}: write W1(A, B) or |a - b|", at)
                return [Piece(r"\|_TV", at)]
            case r"\label" | r"\tag":
                rest.take("*")
                words = {self._plain(COMMANDS.get(word.text, word.text)) for word in self._argument(rest)}
                # A tag is printed beside the formula, where it may state a condition.
                if text == r"\tag" and words & _IN_A_CONDITION:
                    raise Ambiguous("A for B, if the tag is a condition", "A alone, if the tag is a remark", at)
                return []
            case r"\tilde" | r"\widetilde":
                name = _joined(self._read(self._argument(rest)))
                if not is_word(name):
                    raise Misplaced("a tilde stands on one letter", at)
                return [Piece(name + "tilde", at)]
            case r"\begin" | r"\end":
                return self._environment(piece, rest)
        if _SIZE.fullmatch(text):
            return _sized(piece, rest)
        if text in _FACES:
            return self._in_a_font(piece, rest)
        if text not in COMMANDS and text not in _KEPT:
            hint = "If it is a macro of yours, give the file that defines it with --preamble"
            raise Misplaced(f"unknown command {text}{suggestion(text, _READ, 0.8) or '.'} {hint}", at)
        return [Piece(plain, at)]

    def _in_a_font(self, command: Piece, rest: Unread) -> list[Piece]:
        """The argument of a font. A word in it is one name, but prose is read word by word, as part of the formula."""
        if command.text == r"\operatorname":
            rest.take("*")
        inside = self._argument(rest)
        word, is_prose, at = _joined(inside).replace(r"\_", "_"), command.text in _PROSE, command.at
        # An upright letter in a subscript, or before one, is part of a name such as theta_G or t_mix.
        is_in_a_name = self._text.endswith(("_", "_{"), 0, at) or rest.first.startswith("_")
        is_upright = is_prose or command.text == r"\mathrm"
        says_nothing = is_upright and (is_in_a_name or (is_prose and len(word) != 1))
        with self._fonts.set_in(None if says_nothing else command.text):
            if word == "1" and not self._fonts.is_plain:
                return [Piece(INDICATOR, at)]
            if word == "1" or (is_word(word) and not is_prose):
                self._fonts.note(word, at)
                return [Piece(self._operator(word), at)]
            if not inside:
                self._gap |= Space.NORMAL
            if not is_prose:
                return _braced(self._read(inside), at)
            outer, self._words = self._words, {*self._words, *(piece.text for piece in inside)}
            prose = self._read(inside)
            self._words = outer
            return prose

    def _operator(self, word: str) -> str:
        """The language's name for an operator that is set in a font, unless the writer gives the word a meaning."""
        if word not in _OPERATORS or word in self._words:
            return word
        is_declared = re.search(
            rf"(where|with|for).*{word}\}}?(\([^()]*\))? *(:?=|\\coloneq|\\?in\b)", self._text, re.S
        )
        return word if is_declared else _OPERATORS[word]

    def _environment(self, piece: Piece, rest: Unread) -> list[Piece]:
        name = _joined(self._argument(rest))
        if DISPLAY.fullmatch(name):
            self._gap |= Space.END
            return []
        if name not in ("cases", "dcases") or piece.text == r"\end":
            raise Misplaced(f"{name} is not read: give the formula alone", piece.at)
        inside = rest.until(r"\end", piece)
        self._argument(rest)
        if any(part.text == r"\begin" for part in inside):
            raise Misplaced("nothing can begin inside cases", piece.at)
        cases, unread = [Piece(r"\cases", piece.at)], Unread()
        for part in [*inside, Piece("\\\\", piece.at)]:
            if part.text not in ("&", "\\\\"):
                unread.append(part)
            elif cell := self._read(unread):
                start = 1 if cell[0].text in ("if", "for") else 0
                end = -1 if cell[-1].text in (",", ".") else None
                cases += [*cell[start:end], Piece(r"\when" if part.text == "&" else r"\row", part.at)]
        return [*cases, Piece(r"\endcases", piece.at)]

    def _with_scripts(self, name: Piece, rest: Unread) -> list[Piece]:
        """A name with its subscript, as one word if that is a word or a whole number."""
        text, at, _ = name
        if rest.first.startswith("_") and rest.first not in ("_", *self._bound) and rest[0].at == at + 1:
            return [Piece(self._plain(text + rest.popleft().text), at)]
        # A superscript that comes last is left to be read as a power.
        scripts = self._scripts(rest, "^_") if "_" not in self._bound and rest.has_subscript() else {}
        below, above = (self._read(scripts.get(mark, Unread())) for mark in "_^")
        if len(below) == 1 and (is_word(below[0].text) or re.fullmatch("[0-9]+", below[0].text)):
            name, below = Piece(self._plain(f"{text}_{below[0].text}"), at), []
        if name.text == "t_mix":
            if self._by_tex and not above:
                above = self._read(self._scripts(rest, "^").get("^", Unread()))
            if mixing_time := _MIXING_TIMES.get(_joined(above).strip("()")):
                name, above = Piece(mixing_time, at), []
        pieces = [Piece(name.text + "_{", at), *_braced(below, at)] if below else [name]
        return [*pieces, Piece("^", at), *_grouped(above, at)] if above else pieces

    def _scripts(self, rest: Unread, marks: str) -> dict[str, Unread]:
        """The argument of each of these marks that comes next, in their order."""
        scripts: dict[str, Unread] = {}
        for mark in marks:
            if rest.first == mark and mark not in scripts:
                at = rest.popleft().at
                scripts[mark] = self._argument(rest, mark)
                if not scripts[mark]:
                    raise Misplaced("these braces are empty", at)
        return scripts

    def _limits(self, rest: Unread, at: int, usage: str) -> list[list[Piece]]:
        """The lower and the upper limit of the sum or the integral at this offset."""
        rest.skip_spaces()
        scripts = self._scripts(rest, "^_^")
        if len(scripts) < 2:
            raise Misplaced(f"give both limits, as in {usage}", at)
        return [_grouped(self._read(scripts[mark]), at) for mark in "_^"]

    def _group(self, rest: Unread, after: str) -> list[Piece]:
        at = rest[0].at if rest else 0
        return _grouped(self._read(self._argument(rest, after)), at)

    def _argument(self, rest: Unread, after: str = "") -> Unread:
        """What TeX takes as an argument: a group in braces, or one character or command.

        Of a number it takes the first digit alone, which is seldom meant if more follow the last argument, `after`.
        """
        if not rest:
            raise Misplaced("the text ends too early: an argument in braces should come here", len(self._text.rstrip()))
        self._split_letters(rest)
        text, at, _ = first = rest.popleft()
        if text == "{":
            return rest.until("}", first)
        if text in ("(", "[", "}"):
            raise Misplaced("put this argument in braces", at)
        if self._by_tex and is_number(text) and len(text.removesuffix(".")) > 1:
            if after:
                raise Ambiguous(f"{after}{{{text}}}", f"{after}{{{text[0]}}} \\cdot {text[1:]}", at)
            rest.appendleft(Piece(text[1:], at + 1))
            return Unread([Piece(text[0], at)])
        return Unread([first, *_braced(self._argument(rest), at)] if text in _FACES else [first])


def _grouped(pieces: list[Piece], at: int) -> list[Piece]:
    return [Piece(ARGUMENT[0], at), *pieces, Piece(ARGUMENT[1], at)]


def _braced(pieces: Collection[Piece], at: int) -> list[Piece]:
    return [Piece("{", at), *pieces, Piece("}", at)]


def _joined(pieces: Collection[Piece]) -> str:
    return "".join(piece.text for piece in pieces)


def _root(degree: list[Piece], radicand: list[Piece], at: int) -> list[Piece]:
    """A root as a power. A negative number has an odd root and no such power, so its root is written apart."""
    exponent = [*pieces_at(at, "^ ( 1 /"), *_grouped(degree, at), Piece(")", at)]
    is_odd = re.fullmatch("[0-9]*[13579]", _joined(degree))
    is_a_complement = re.fullmatch(f"1-({'|'.join((*POINTS, *STRENGTHS))})", _joined(radicand[1:-1]))
    if not is_odd or is_a_complement or all(piece.text in _SIGNLESS or is_number(piece.text) for piece in radicand):
        return _grouped([*radicand, *exponent], at)
    above, below = (
        [*pieces_at(at, start), *radicand, *pieces_at(at, ", 0 )"), *exponent] for start in ("max (", "- max ( -")
    )
    return _grouped([*above, *below], at)


def _sized(size: Piece, rest: Unread) -> list[Piece]:
    """What a size stands for: nothing, except that of a bar it says whether it opens, closes or conditions."""
    side = {"left": "l", "right": "r", "middle": "m"}.get(size.text[1:], size.text[-1])
    if rest.first in ("|", r"\vert") and side in "lrm":
        return [Piece({"l": r"\lvert", "r": r"\rvert", "m": "given"}[side], rest.popleft().at)]
    if rest.first == ".":
        raise Misplaced("an empty delimiter is not read: write both brackets", size.at)
    return []
