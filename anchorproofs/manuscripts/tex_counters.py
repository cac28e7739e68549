"""LaTeX's counters: their values, what resets them, and how they print."""

import re
from collections import defaultdict

from anchorproofs.manuscripts.tex_conditionals import Conditionals
from anchorproofs.manuscripts.tex_macros import UNKNOWN, Macro, Macros
from anchorproofs.manuscripts.tex_source import Cursor, plain_number

_NUMERAL = re.compile(r"\\@?(arabic|alph|Alph|roman|Roman)\s*(?:\{([^{}\\]*)\}|\{?\\c@([A-Za-z@]+)\s*)")
_ROMAN = ((100, "C"), (90, "XC"), (50, "L"), (40, "XL"), (10, "X"), (9, "IX"), (5, "V"), (4, "IV"), (1, "I"))
_LEVELS = ("chapter", "section", "subsection", "subsubsection")
# LaTeX steps these out of sight.
_UNCOUNTED = re.compile(r"part|(sub)?paragraph|figure|table|algorithm|footnote|enum[iv]+")


class Counters:
    """A counter has the value None where only TeX could tell, as does one that was never declared."""

    def __init__(self, macros: Macros, conditionals: Conditionals) -> None:
        self._macros, self._conditionals = macros, conditionals
        self._values: dict[str, int | None] = {"secnumdepth": 3}
        self._parents: defaultdict[str, set[str]] = defaultdict(set)
        self._aliases: dict[str, str] = {}

    def follow(self, name: str, source: Cursor) -> bool:
        """Act on the command just read, if it concerns counters, and say whether it did."""
        match name:
            case "stepcounter" | "refstepcounter":
                self.step(source.argument())
            case "setcounter" | "addtocounter":
                counter, text = source.argument(), self._macros.written_out(source.argument())
                value = int(text) if re.fullmatch(r"[+-]?\d{1,9}", text) else None
                if other := re.fullmatch(r"\\value\s*\{([^{}]*)\}", text):
                    value = self._value(other[1])
                start = self._value(counter) if name == "addtocounter" else 0
                self._assign(counter, None if start is None or value is None else start + value)
            case "tag" | "notag" | "nonumber":
                self._assign("equation", None)
            case "newcounter":
                self.declare(source.argument(), parent=source.optional(), separator=None)
            case "newaliascnt":
                self.declare(source.argument(), shared=source.argument())
            case "numberwithin" | "counterwithin" | "@addtoreset" | "counterwithout" | "@removefromreset":
                keeps_format, style = source.star() or name[0] == "@", source.optional() or r"\arabic"
                counter, parent = source.argument(), source.argument()
                parents, is_added = self._parents[self._own(counter)], name.endswith(("within", "addtoreset"))
                if self._conditionals.undecided and is_added != (parent in parents):
                    self.lose(counter)
                elif not keeps_format:
                    self._format(counter, (rf"\the{parent}." if is_added else "") + f"{style}{{{counter}}}")
                (parents.add if is_added else parents.discard)(parent)
            case "appendix" | "appendices":
                top = "chapter" if "chapter" in self._values else "section"
                for level in _LEVELS[_LEVELS.index(top) :][:2]:
                    self._assign(level, 0)
                is_usual = (
                    self._macros.defined[f"the{top}"].body != UNKNOWN
                    and not self._macros.defined.get(name, Macro("")).is_from_style
                )
                self._format(top, rf"\Alph{{{top}}}" if is_usual else UNKNOWN)
                return False  # so that a redefinition is followed too
            case _:
                return False
        return True

    def declare(
        self, name: str, shared: str | None = None, parent: str | None = None, separator: str | None = "."
    ) -> None:
        """With no `separator`, the parent resets the counter but is no part of its number."""
        self._aliases.pop(name, None)
        if shared and shared != name:
            self._aliases[name] = self._own(shared)
            self._format(name, rf"\the{shared}")
        elif not _UNCOUNTED.fullmatch(name):
            self._values[name], self._parents[name] = 0, {parent} if parent else set()
            prefix = rf"\the{parent} {separator}" if parent and separator is not None else ""
            self._format(name, rf"{prefix}\arabic{{{name}}}")

    def lose(self, name: str) -> None:
        """Give up on a counter for the rest of the document."""
        self._values.pop(self._own(name), None)

    def step(self, name: str, *, is_known: bool = True) -> None:
        value, pending = self._value(name), [self._own(name)]
        self._assign(name, value + 1 if is_known and value is not None else None)
        for parent in pending:
            for child in [child for child, of in self._parents.items() if parent in of and child not in pending]:
                self._assign(child, 0 if is_known else None)
                pending.append(child)

    def start_section(self, name: str) -> None:
        deepest = self._value("secnumdepth")
        is_main = name != "chapter" or self._conditionals.flags["if@mainmatter"]
        if is_main is not False and (deepest is None or _LEVELS.index(name) <= deepest):
            self.step(name, is_known=None not in (deepest, is_main))

    def printed(self, name: str) -> str | None:
        text = self._macros.written_out(self._macros.defined.get(f"the{name}", Macro(UNKNOWN)).body)
        return plain_number(_NUMERAL.sub(lambda used: _numeral(used[1], self._value(used[2] or used[3])), text))

    def _format(self, name: str, template: str) -> None:
        self._macros.record(f"the{name}", Macro(template))

    def _assign(self, name: str, value: int | None) -> None:
        if self._own(name) in self._values and value != self._value(name):
            self._values[self._own(name)] = None if self._conditionals.undecided else value

    def _value(self, name: str) -> int | None:
        return self._values.get(self._own(name))

    def _own(self, name: str) -> str:
        return self._aliases.get(name, name)


def _numeral(style: str, value: int | None) -> str:
    if value is None:
        return UNKNOWN
    if style.lower() == "alph" and 0 <= value <= 26:
        text = chr(ord("A") + value - 1) if value else ""
    elif style.lower() == "roman" and 0 <= value < 400:
        text = ""
        for size, letters in _ROMAN:
            count, value = divmod(value, size)
            text += letters * count
    else:
        return str(value)
    return text if style[0].isupper() else text.lower()
