"""LaTeX's counters: their values, what resets them, and how they print."""

import re

from anchorproofs.manuscripts.tex_conditionals import Conditionals
from anchorproofs.manuscripts.tex_macros import Macro, Macros
from anchorproofs.manuscripts.tex_source import Cursor, plain_number

LEVELS = ("chapter", "section", "subsection", "subsubsection")
_NUMERAL = re.compile(r"\\(arabic|alph|Alph|roman|Roman)\s*\{([^{}\\]*)\}")
_ROMAN_UNITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
# LaTeX steps these out of sight.
_UNCOUNTED = re.compile(r"part|(sub)?paragraph|figure|table|algorithm|footnote|enum[iv]+")


class Counters:
    """A counter that changes in doubt, or in a way that is not followed, is lost: it has no value from then on."""

    def __init__(self, macros: Macros, conditionals: Conditionals) -> None:
        self._values = {"secnumdepth": 3}
        self._macros, self._conditionals = macros, conditionals
        self._resets: set[tuple[str, str]] = set()  # a parent, and the counter that it resets
        self._aliases: dict[str, str] = {}

    def follow(self, name: str, source: Cursor) -> None:
        """Act on the command just read, if it concerns counters."""
        match name:
            case "stepcounter" | "refstepcounter":
                self.step(source.argument())
            case "setcounter":
                counter, text = source.argument(), source.argument()
                self.assign(counter, int(text) if re.fullmatch(r"\d{1,9}", text) else None)
            case "newcounter":
                self.declare(counter := source.argument(), parent=source.optional())
                self._macros.record(f"the{counter}", Macro(rf"\arabic{{{counter}}}"))
            case "newaliascnt":
                self.declare(source.argument(), shared=source.argument())
            case "numberwithin" | "counterwithin" if source.peek() == "{" and not self._conditionals.in_doubt:
                self._put_within(source.argument(), source.argument())
            case (
                "numberwithin"
                | "addtocounter"
                | "@addtoreset"
                | "@removefromreset"
                | "counterwithin"
                | "counterwithout"
            ):
                *_, counter = source.star(), source.optional(), source.argument()
                self.assign(counter, None)
            case "tag" | "notag" | "nonumber":
                self.assign("equation", None)

    def declare(self, name: str, shared: str | None = None, parent: str | None = None) -> None:
        self._aliases[name] = self._own(shared) if shared else name
        self._macros.record(
            f"the{name}", Macro(rf"\the{shared}" if shared and shared != name else rf"\arabic{{{name}}}")
        )
        if not shared:
            self._values[name] = 0
        if parent and not shared:
            self._put_within(name, parent)
        if self._conditionals.in_doubt or _UNCOUNTED.fullmatch(name):
            self.assign(name, None)

    def assign(self, name: str, value: int | None) -> None:
        if "#" in name:  # the argument of an opaque macro, which may be any counter
            self._values.clear()
        if (
            self._values.pop(self._own(name), None) is not None
            and value is not None
            and not self._conditionals.in_doubt
        ):
            self._values[self._own(name)] = value

    def step(self, name: str) -> None:
        family = [self._own(name)]
        is_silent = name in LEVELS and LEVELS.index(name) > self._values.get("secnumdepth", -1)
        self.assign(name, None if is_silent else self._values.get(family[0], 0) + 1)
        for each in family:
            family += [child for parent, child in self._resets if parent == each and child not in family]
        for child in family[1:]:
            self.assign(child, 0 if family[0] in self._values else None)

    def start_appendix(self) -> None:
        top, below = LEVELS[:2] if "thechapter" in self._macros.defined else LEVELS[1:3]
        self.assign(top, None if "appendix" in self._macros.defined else 0)
        self.assign(below, 0 if top in self._values else None)
        self._macros.record(f"the{top}", Macro(rf"\Alph{{{top}}}"))

    def printed(self, name: str) -> str | None:
        macro = self._macros.defined.get(f"the{name}")
        if macro is None or macro.is_opaque or self._conditionals.in_doubt:
            return None
        return plain_number(_NUMERAL.sub(self._numeral, self._macros.written_out(macro.body)))

    def _numeral(self, used: re.Match[str]) -> str:
        """Digits or letters. A command that cannot be written out stays as it is."""
        style, value = used[1], self._values.get(self._own(used[2]))
        if value is None or (style != "arabic" and not 0 < value <= 26):
            return used[0]
        text = chr(ord("A") + value - 1) if style.lower() == "alph" else "X" * (value // 10) + _ROMAN_UNITS[value % 10]
        return str(value) if style == "arabic" else text if style[0].isupper() else text.lower()

    def _put_within(self, name: str, parent: str) -> None:
        self._resets.add((self._own(parent), self._own(name)))
        self._macros.record(f"the{name}", Macro(rf"\the{parent}.\arabic{{{name}}}"))

    def _own(self, name: str) -> str:
        return self._aliases.get(name, name)
