"""From the pieces of a formula in LaTeX to those of the plain language. Nothing is expanded, included or run.

A plain text passes through too, since it may have a subscript or an exponent in braces. Fractions, sums, norms and
cases keep a command of their own, so that syntax.py can tell where their reach is in doubt.

Only what cannot change a meaning is dropped here: sizes, styles and labels. A space stays with the piece after it, for
spacing.py. A font is put to fonts.py, and the shape of a bracket to brackets.py.
"""

import re
from collections import deque
from collections.abc import Collection, Iterator
from itertools import islice

from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.spellings import ALIASES, COMMANDS, GAPS, GREEK, SOFT_ALIASES, Space
from anchorproofs.language.core.variables import FAMILIES, POINTS, STRENGTHS, VARIABLES
from anchorproofs.language.reading.brackets import ARGUMENT, SHAPED, plain_brackets
from anchorproofs.language.reading.fonts import FONTS, Fonts
from anchorproofs.language.reading.messages import Ambiguous, Misplaced, suggestion
from anchorproofs.language.reading.scanner import Piece, bound_names, is_latex, is_number, is_word, scanned
from anchorproofs.numbers.real import SIGNS

_Rest = deque[Piece]
_PROSE = {r"\text", r"\textrm", r"\textup", r"\mbox"}
_SIZE = re.compile(r"\\(left|right|middle|[bB]igg?[lrm]?)")
_DISPLAY = re.compile(r"(equation|align|aligned|gather|gathered|multline|split|displaymath|eqnarray)\*?")
_KEPT = (r"\frac", r"\|", *SHAPED)
_READ = (*COMMANDS, *GAPS, *_KEPT, *FONTS, *_PROSE, r"\sqrt", r"\abs", r"\int", r"\sum", r"\left", r"\right")
# TeX sets a formula between these as one line, however its source is broken.
_DELIMITER = re.compile(r"\$|(?<!\\)\\[\[(]|\\begin(?!\{d?cases)")
_AFTER_A_STOP, _LONG_BLANK = r"(?<=[0-9]\.)\s+", r"\s{2,}|\s*[\n\r\t\u2001\u2003]\s*"
_IN_A_CONDITION = {*SIGNS, *VARIABLES, *FAMILIES, "uniform"}
# No negative number can be written with these alone.
_SIGNLESS = {*VARIABLES, *BUILTINS, *ARGUMENT, r"\frac", *"+*/^()[],"} - {"b", "log", "integral", "stance", "step"}
_MIXING_TIMES = {"W1": "t_mix", "TV": "t_mix_tv", "tv": "t_mix_tv"}


class LatexReader:
    """`words` are never read as products of their letters. If the population `is_grouped`, theta_G is not its theta."""

    def __init__(self, text: str, words: Collection[str], is_grouped: bool = False) -> None:
        self.text, self.by_tex, self.words = text, is_latex(text), words
        self._aliases = {word: plain for word, plain in SOFT_ALIASES.items() if not (is_grouped and plain == "theta")}
        self._raw = list(scanned(text, words))
        self.bound = bound_names(self._raw)
        self._letters = {word for word in (*words, *(piece.text for piece in self._raw)) if len(word) == 1}
        self._letters |= {letter for found in re.findall(r"d[a-z]\b", text) for letter in found if r"\int" in text}
        self._has_upright_d = bool(re.search(r"\\(mathrm|text|operatorname) ?(\{d\}|d\b)", text))
        self._plain_differential: Piece | None = None
        self._depth, self._gap, self._fonts = 0, Space.NONE, Fonts()
        blanks = _AFTER_A_STOP if _DELIMITER.search(text) else f"{_AFTER_A_STOP}|{_LONG_BLANK}"
        self._line_starts = {blank.end() for blank in re.finditer(blanks, text)}
        self._indent = Space.WIDE | Space.INDENT if r"\begin{multline" in text else Space.NONE
        self._written_out = 0

    def pieces(self) -> list[Piece]:
        found = plain_brackets(self._read(deque(self._raw)), self.text)
        if self._plain_differential and any(piece.text == "d" for piece in found):
            raise Misplaced(
                r"d is a variable here too: write the differential as \mathrm{d}", self._plain_differential.at
            )
        return found

    def _read(self, rest: _Rest) -> list[Piece]:
        found: list[Piece] = []
        # For each integral that is open, the pieces that follow its variable.
        integrals: list[list[Piece]] = []
        self._depth += 1
        while rest:
            at = rest[0].at
            # The whole text is at depth 1.
            if self._depth > limits.NESTING + 1:
                raise Misplaced(f"nesting is past the limit of {limits.NESTING}", at)
            gap, self._gap = self._gap | Space.LINE if at in self._line_starts else self._gap, Space.NONE
            if integrals and self._takes_differential(rest):
                read = [Piece(ARGUMENT[1], at), Piece(",", at), *self._variable(rest), *integrals.pop()]
            elif rest[0].text == r"\int":
                low, high = self._limits(rest, r"\int_a^b ... \,dr")
                integrals.append([*_at(at, ","), *low, *_at(at, ","), *high, *_at(at, ")")])
                read = _at(at, f"integral ( {ARGUMENT[0]}")
            else:
                read = self._next(rest)
            found += self._after(gap, read)
        if integrals:
            raise Misplaced(r"end the integral with its variable, as in \,dr", integrals[0][0].at)
        self._depth -= 1
        return found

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

    def _variable(self, rest: _Rest) -> list[Piece]:
        """The r of dr."""
        found = self._next(rest)
        _skip_spaces(rest, Space.NONE)
        is_raised = rest and re.match("[_^⁺⁻⁰¹²³⁴-⁹]|[*][*]", rest[0].text)
        if is_raised or any(piece.text == "^" for piece in found):
            meant = r"\int_a^b ... 2r\,dr, for an integral against r^2"
            raise Ambiguous(r"(\int_a^b ... \,dr)^2, for a power of the integral", meant, found[0].at if found else 0)
        return found

    def _takes_differential(self, rest: _Rest) -> bool:
        self._split_letters(rest)
        start = [piece.text for piece in islice(rest, 4)]
        if start[0] in (*FONTS, *_PROSE) and (start[1:2] == ["d"] or start[1:] == ["{", "d", "}"]):
            rest.popleft()
            self._argument(rest)
        elif start[0] == "d" and not self._has_upright_d:
            self._plain_differential = rest.popleft()
        else:
            return False
        _skip_spaces(rest)
        if not rest:
            raise Misplaced("the variable of the integral should come here", len(self.text.rstrip()))
        return True

    def _next(self, rest: _Rest) -> list[Piece]:
        """What the next piece stands for, with any arguments that it takes."""
        self._split_letters(rest)
        text, at, _ = piece = rest.popleft()
        self._fonts.note(text, at)
        if text in ("^", "_") and text not in self.bound and self._takes_a_plus(rest):
            return [Piece("⁺", at)]
        if text == "^" and self._may_be_a_negative_part(rest):
            raise Ambiguous("a^{-b}, for a power", "max(-a, 0), for the negative part", at)
        if text == "^" and rest and (rest[0].text == "{" or (self.by_tex and is_number(rest[0].text))):
            return [piece, *self._group(rest, "^")]
        if is_word(text) and text.endswith("_") and text not in self.bound and text.count("_") == 1 < len(text):
            rest.appendleft(Piece("_", at + len(text) - 1))
            text = text[:-1]
        found = self._command(piece, rest) if text[0] in "\\$&~" and self.by_tex else [Piece(text, at)]
        found = [one._replace(text=self._plain(one.text)) for one in found]
        is_named = len(found) == 1 and is_word(found[0].text)
        return self._after(found[0].gap, list(self._with_scripts(found[0], rest))) if is_named else found

    def _may_be_a_negative_part(self, rest: _Rest) -> bool:
        """Whether a minus with no braces follows the mark of a power, and might be all that is raised."""
        start = [piece.text for piece in islice(rest, 2)]
        return start[:1] == ["-"] and (start[-1] == "-" or (self.by_tex and not is_number(start[-1])))

    def _takes_a_plus(self, rest: _Rest) -> bool:
        """That of a positive part. In plain text x^+y might be a power."""
        start = [piece.text for piece in islice(rest, 3)]
        is_bare = start[:1] == ["+"] and (self.by_tex or not re.match(r"[\w(|]", "".join(start[1:2])))
        for _ in range(1 if is_bare else 3 * (start == ["{", "+", "}"])):
            rest.popleft()
        return is_bare or start == ["{", "+", "}"]

    def _plain(self, text: str) -> str:
        return ALIASES.get(text) or (text if text in self.bound else self._aliases.get(text, text))

    def _split_letters(self, rest: _Rest) -> None:
        """In LaTeX, xy is x times y if each letter has a meaning and the word has none."""
        text, at, _ = rest[0]
        if not (self.by_tex and text.isalpha() and self._letters.issuperset(text)):
            return
        if text in GREEK.values() and text not in self.bound and not set(text) <= set(VARIABLES):
            raise Ambiguous("\\" + text, r" \cdot ".join(text), at)
        if text not in self.words:
            rest.popleft()
            rest.extendleft(Piece(text[i], at + i) for i in reversed(range(len(text))))

    def _command(self, piece: Piece, rest: _Rest) -> list[Piece]:
        text, at, _ = piece
        if text in GAPS:
            self._gap |= GAPS[text] | (self._indent if GAPS[text] is Space.ROW else Space.NONE)
            return []
        match plain := COMMANDS.get(text, text):
            case r"\frac":
                return [Piece(r"\frac", at), *self._group(rest, ""), *self._group(rest, text)]
            case r"\sqrt" if rest and rest[0].text == "[":
                root = _root(self._read(_until(rest, "]", piece)), self._group(rest, text), at)
                self._written_out += len(root)
                if self._written_out > limits.EXPANDED:
                    raise Misplaced(f"with its roots written out, this is past the limit of {limits.EXPANDED:,}", at)
                return root
            case r"\sqrt" | r"\abs":
                return [Piece(text[1:], at), *([] if rest and rest[0].text == "(" else self._group(rest, text))]
            case r"\sum":
                rest.appendleft(piece)
                low, high = self._limits(rest, r"\sum_{i=a}^{b}")
                return [piece, *low, *high]
            case r"\|" if rest and rest[0].text == "_":
                rest.popleft()
                if _joined(self._read(self._argument(rest))).upper() != "TV":
                    raise Misplaced(r"the only norm is \|A - B\|_{TV}: write W1(A, B) or |a - b|", at)
                return _at(at, r"\|_TV")
            case r"\label" | r"\tag":
                self._skip_label(piece, rest)
                return []
            case r"\tilde" | r"\widetilde":
                if not is_word(name := _joined(self._read(self._argument(rest)))):
                    raise Misplaced("a tilde stands on one letter", at)
                return [Piece(name + "tilde", at)]
            case r"\begin" | r"\end":
                return self._environment(piece, rest)
        if _SIZE.fullmatch(text):
            return _sized(piece, rest)
        if text in FONTS or text in _PROSE:
            return self._in_a_font(piece, rest)
        if text not in COMMANDS and text not in _KEPT:
            raise Misplaced(
                f"unknown command {text}" + (suggestion(text, _READ, 0.8) or ": macros are not expanded"), at
            )
        return [Piece(plain, at)]

    def _skip_label(self, command: Piece, rest: _Rest) -> None:
        """A tag is printed beside the formula, where it may state a condition."""
        if rest and rest[0].text == "*":
            rest.popleft()
        words = {self._plain(COMMANDS.get(piece.text, piece.text)) for piece in self._argument(rest)}
        if command.text == r"\tag" and words & _IN_A_CONDITION:
            raise Ambiguous("A for B, if the tag is a condition", "A alone, if the tag is a remark", command.at)

    def _in_a_font(self, command: Piece, rest: _Rest) -> list[Piece]:
        """A word in a font is one name. Prose is read word by word, and its letters are those of the formula."""
        inside = self._argument(rest)
        word, is_prose, at = _joined(inside).replace(r"\_", "_"), command.text in _PROSE, command.at
        # An upright letter in a subscript, or before one, is part of a name such as theta_G or t_mix.
        is_in_a_name = self.text.endswith(("_", "_{"), 0, at) or (rest and rest[0].text[0] == "_")
        is_upright = is_prose or command.text == r"\mathrm"
        says_nothing = is_upright and (is_in_a_name or (is_prose and len(word) != 1))
        with self._fonts.set_in(None if says_nothing else command.text):
            if word == "1" or (is_word(word) and not is_prose):
                self._fonts.note(word, at)
                return [Piece(word, at)]
            self._gap |= Space.NONE if inside else Space.NORMAL
            words, self.words = self.words, {*self.words, *(one.text for one in inside if is_prose)}
            found, self.words = self._read(inside), words
        return found if is_prose else [*_at(at, "{"), *found, *_at(at, "}")]

    def _environment(self, piece: Piece, rest: _Rest) -> list[Piece]:
        name = _joined(self._argument(rest))
        if _DISPLAY.fullmatch(name):
            self._gap |= Space.END
            return []
        if name not in ("cases", "dcases") or piece.text == r"\end":
            raise Misplaced(f"{name} is not read: give the formula alone", piece.at)
        rest.appendleft(piece)
        found, row, inside = _at(piece.at, r"\cases"), deque[Piece](), _until(rest, r"\end", piece)
        self._argument(rest)
        if any(one.text == r"\begin" for one in inside):
            raise Misplaced("nothing can begin inside cases", piece.at)
        for one in [*inside, Piece("\\\\", piece.at)]:
            if one.text not in ("&", "\\\\"):
                row.append(one)
            elif cell := self._read(row):
                cell = cell[cell[0].text in ("if", "for") : len(cell) - (cell[-1].text in (",", "."))]
                found += [*cell, Piece(r"\when" if one.text == "&" else r"\row", one.at)]
        return [*found, Piece(r"\endcases", piece.at)]

    def _with_scripts(self, name: Piece, rest: _Rest) -> Iterator[Piece]:
        """A name with its subscript, as one word if that is a word or a whole number."""
        if rest and rest[0].text[0] == "_" and rest[0].text not in ("_", *self.bound) and rest[0].at == name.at + 1:
            yield Piece(self._plain(name.text + rest.popleft().text), name.at)
            return
        # A superscript that comes last is left to be read as a power.
        scripts = self._scripts(rest, "^_" if "_" not in self.bound and _has_subscript(rest) else "")
        below, above = (self._read(scripts.get(mark, deque())) for mark in "_^")
        if len(below) == 1 and (is_word(below[0].text) or re.fullmatch("[0-9]+", below[0].text)):
            name, below = Piece(self._plain(f"{name.text}_{below[0].text}"), name.at), []
        if name.text == "t_mix" and self.by_tex:
            above = above or self._read(self._scripts(rest, "^").get("^", deque()))
        if name.text == "t_mix" and (kind := _MIXING_TIMES.get(_joined(above).strip("()"))):
            name, above = Piece(kind, name.at), []
        yield from (
            [Piece(name.text + "_{", name.at), *_at(name.at, "{"), *below, *_at(name.at, "}")] if below else [name]
        )
        yield from [Piece("^", name.at), *_grouped(above, name.at)] if above else []

    def _scripts(self, rest: _Rest, marks: str) -> dict[str, _Rest]:
        """The argument of each of these marks that comes next, in their order."""
        found: dict[str, _Rest] = {}
        for wanted in marks:
            if not rest or rest[0].text != wanted or wanted in found:
                continue
            mark = rest.popleft()
            found[mark.text] = self._argument(rest, mark.text)
            if not found[mark.text]:
                raise Misplaced("these braces are empty", mark.at)
        return found

    def _limits(self, rest: _Rest, usage: str) -> tuple[list[Piece], list[Piece]]:
        at = rest.popleft().at
        _skip_spaces(rest)
        scripts = self._scripts(rest, "^_^")
        if len(scripts) < 2:
            raise Misplaced(f"give both limits, as in {usage}", at)
        low, high = (_grouped(self._read(scripts[mark]), at) for mark in "_^")
        return low, high

    def _group(self, rest: _Rest, after: str) -> list[Piece]:
        at = rest[0].at if rest else 0
        return _grouped(self._read(self._argument(rest, after)), at)

    def _argument(self, rest: _Rest, after: str = "") -> _Rest:
        """What TeX takes as an argument: a group in braces, or one character or command.

        Of a number it takes the first digit alone, which is seldom meant if more follow the last argument, `after`.
        """
        if not rest:
            raise Misplaced("the text ends too early: an argument in braces should come here", len(self.text.rstrip()))
        self._split_letters(rest)
        text, at, _ = first = rest[0]
        if text == "{":
            return _until(rest, "}", first)
        if text in ("(", "[", "}"):
            raise Misplaced("put this argument in braces", at)
        rest.popleft()
        if self.by_tex and is_number(text) and len(text.removesuffix(".")) > 1:
            if after:
                raise Ambiguous(f"{after}{{{text}}}", f"{after}{{{text[0]}}} \\cdot {text[1:]}", at)
            rest.appendleft(Piece(text[1:], at + 1))
            return deque([Piece(text[0], at)])
        return deque(
            [first, *_at(at, "{"), *self._argument(rest), *_at(at, "}")] if text in (*FONTS, *_PROSE) else [first]
        )


def _at(at: int, texts: str) -> list[Piece]:
    return [Piece(text, at) for text in texts.split()]


def _grouped(pieces: list[Piece], at: int) -> list[Piece]:
    return [Piece(ARGUMENT[0], at), *pieces, Piece(ARGUMENT[1], at)]


def _root(degree: list[Piece], radicand: list[Piece], at: int) -> list[Piece]:
    """A root as a power. A negative number has an odd root and no such power, so its root is written apart."""
    exponent = [*_at(at, "^ ( 1 /"), *_grouped(degree, at), Piece(")", at)]
    is_odd = re.fullmatch("[0-9]*[13579]", _joined(degree))
    is_a_complement = re.fullmatch(f"1-({'|'.join((*POINTS, *STRENGTHS))})", _joined(radicand[1:-1]))
    if not is_odd or is_a_complement or all(piece.text in _SIGNLESS or is_number(piece.text) for piece in radicand):
        return _grouped([*radicand, *exponent], at)
    above, below = ([*_at(at, start), *radicand, *_at(at, ", 0 )"), *exponent] for start in ("max (", "- max ( -"))
    return _grouped([*above, *below], at)


def _skip_spaces(rest: _Rest, widest: Space = Space.THIN | Space.NORMAL) -> None:
    while rest and GAPS.get(rest[0].text, Space.END) in widest:
        rest.popleft()


def _joined(pieces: Collection[Piece]) -> str:
    return "".join(piece.text for piece in pieces)


def _until(rest: _Rest, closer: str, opener: Piece) -> _Rest:
    """Take the next piece, and all up to a `closer` that is outside braces. Return what was between them."""
    rest.popleft()
    found, depth = deque[Piece](), 0
    while rest:
        piece = rest.popleft()
        if piece.text == closer and not depth:
            return found
        depth += (piece.text == "{") - (piece.text == "}")
        found.append(piece)
    raise Misplaced(f"nothing closes this: close with '{closer}'", opener.at)


def _has_subscript(rest: _Rest) -> bool:
    """Whether one comes next, or after a superscript."""
    depth = 0
    for place, piece in enumerate(rest):
        if not depth and (place != 1 if place else piece.text != "^"):
            return piece.text == "_"
        depth += (piece.text == "{") - (piece.text == "}")
    return False


def _sized(size: Piece, rest: _Rest) -> list[Piece]:
    """A size says nothing, except of a bar: whether it opens, closes or conditions."""
    side = {"left": "l", "right": "r", "middle": "m"}.get(size.text[1:], size.text[-1])
    if rest and rest[0].text in ("|", r"\vert") and side in "lrm":
        return _at(rest.popleft().at, {"l": r"\lvert", "r": r"\rvert", "m": "given"}[side])
    if rest and rest[0].text == ".":
        raise Misplaced("an empty delimiter is not read: write both brackets", size.at)
    return []
