"""LaTeX's counters: their values, what resets them, and how they print."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from string import ascii_uppercase

from anchorproofs.manuscripts.macros import Macro, Scopes
from anchorproofs.manuscripts.source import Cursor, plain_number

_NUMERAL = re.compile(r"\\(arabic|alph|Alph|roman|Roman)\s*\{([^{}\\]*)\}")
_ROMAN_TENS = ("", "X", "XX", "XXX", "XL", "L", "LX", "LXX", "LXXX", "XC")
_ROMAN_UNITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_ROMAN = [tens + units for tens in _ROMAN_TENS for units in _ROMAN_UNITS][1:]
# LaTeX steps these out of sight.
_UNCOUNTED = re.compile(r"part|(sub)?paragraph|figure|table|algorithm|footnote|enum[iv]+")


@dataclass(eq=False)
class Counter:
    """A counter, with those that it `resets`.

    A change in doubt leaves no value until the next reset. One that may recur anywhere loses the count for good.
    """

    value: int | None = None
    is_lost: bool = True
    resets: set["Counter"] = field(default_factory=set)


class Counters:
    def __init__(self, scopes: Scopes) -> None:
        self._scopes = scopes
        self.named: defaultdict[str, Counter] = defaultdict(Counter)  # several names may share one

    def follow(self, command: str, source: Cursor) -> bool:
        """Act on the command just read, if it concerns counters, and say whether it did."""
        match command:
            case "stepcounter" | "refstepcounter":
                self.step(source.argument())
            case "setcounter" | "addtocounter":
                name, value = source.argument(), self._integer(source.argument())
                start = self.named[name].value if command == "addtocounter" else 0
                self._assign(self.named[name], None if start is None or value is None else start + value)
            case "newcounter":
                name = source.argument()
                self.declare(name, parent=source.optional())
                self._print_as(name, rf"\arabic{{{name}}}")
            case "newaliascnt":
                self.declare(source.argument(), shared=source.argument())
            case "numberwithin" | "counterwithin" | "counterwithout" | "@addtoreset" | "@removefromreset":
                keeps_form, style = source.star() or "@" in command, source.optional() or r"\arabic"
                name, parent = source.argument(), source.argument()
                if command in ("counterwithout", "@removefromreset"):
                    self.named[parent].resets.discard(self.named[name])
                    prefix = ""
                else:
                    self.named[parent].resets.add(self.named[name])
                    prefix = rf"\the{parent}."
                self.named[name].is_lost |= self._scopes.in_doubt
                if not keeps_form:
                    self._print_as(name, rf"{prefix}{style}{{{name}}}")
            case _:
                return False
        return True

    def declare(self, name: str, shared: str | None = None, parent: str | None = None, separator: str = ".") -> None:
        """Make a counter. A declaration in doubt is believed if it is the only one, since LaTeX would need it."""
        old, self.named[name] = self.named[name], self.named[shared] if shared else Counter(0, is_lost=False)
        if _UNCOUNTED.fullmatch(name) or (self._scopes.in_doubt and f"the{name}" in self._scopes.macros):
            old.is_lost = self.named[name].is_lost = True
        if parent and not shared:
            self.named[parent].resets.add(self.named[name])
            self.named[name].is_lost |= self.named[parent].is_lost
        prefix = rf"\the{parent}{{}}{separator}" if parent else ""
        if shared != name:
            self._print_as(name, rf"\the{shared}" if shared else rf"{prefix}\arabic{{{name}}}")

    def step(self, name: str, *, is_known: bool = True) -> None:
        """Step a counter and reset those within it. A name with a # is an opaque macro's argument, and may be any."""
        family = [*self.named.values()] if "#" in name else [self.named[name]]
        for counter in family:
            family += counter.resets.difference(family)
        stepped, *within = family
        following = None if stepped.value is None else stepped.value + 1
        self._assign(stepped, following if is_known and not stepped.is_lost else None)
        for counter in within:
            self._assign(counter, 0 if is_known and not stepped.is_lost else None)

    def printed(self, name: str) -> str | None:
        form = self._scopes.written_out(rf"\the{name}")
        return None if self._scopes.in_doubt else plain_number(_NUMERAL.sub(self._numeral, form))

    def _assign(self, counter: Counter, value: int | None) -> None:
        counter.value = None if self._scopes.in_doubt else value
        counter.is_lost |= self._scopes.may_move

    def _print_as(self, name: str, form: str) -> None:
        self._scopes.define(f"the{name}", Macro(form), is_global=True)

    def _integer(self, text: str) -> int | None:
        text = self._scopes.written_out(text)
        if read := re.fullmatch(r"\\(?:value|arabic)\s*\{(.*)\}", text):
            counter = self.named[read[1]]
            return None if counter.is_lost else counter.value
        return int(text) if re.fullmatch(r"[+-]?\d{1,9}", text) else None

    def _numeral(self, command: re.Match[str]) -> str:
        """The digits or letters that a command such as \\Alph{section} prints, or the command if they are not known."""
        style, value = command[1], self._integer(rf"\value{{{command[2]}}}")
        if value is not None and style == "arabic":
            return str(value)
        numerals = ascii_uppercase if style.lower() == "alph" else _ROMAN
        if value is None or not 0 < value <= len(numerals):
            return command[0]
        return numerals[value - 1] if style[0].isupper() else numerals[value - 1].lower()
