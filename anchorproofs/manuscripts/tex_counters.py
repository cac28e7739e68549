"""LaTeX's counters: their values, what resets them, and how they print."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from anchorproofs.manuscripts.tex_scopes import Macro, Scopes
from anchorproofs.manuscripts.tex_source import Cursor, plain_number

_NUMERAL = re.compile(r"\\(arabic|alph|Alph|roman|Roman)\s*\{([^{}\\]*)\}")
_ROMAN_TENS = ("", "X", "XX", "XXX", "XL", "L", "LX", "LXX", "LXXX", "XC")
_ROMAN_UNITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
# LaTeX steps these out of sight.
_UNCOUNTED = re.compile(r"part|(sub)?paragraph|figure|table|algorithm|footnote|enum[iv]+")


@dataclass(eq=False)
class Tally:
    """A change in doubt leaves no value until the next reset. One that may recur anywhere loses the count for good."""

    value: int | None = None
    is_lost: bool = True
    resets: set["Tally"] = field(default_factory=set)


class Counters:
    def __init__(self, scopes: Scopes) -> None:
        self._scopes = scopes
        self.tallies: defaultdict[str, Tally] = defaultdict(Tally)  # names that share a counter share its tally

    def follow(self, name: str, source: Cursor) -> bool:
        """Act on the command just read, if it concerns counters, and say whether it did."""
        match name:
            case "stepcounter" | "refstepcounter":
                self.step(source.argument())
            case "setcounter" | "addtocounter":
                counter, value = source.argument(), self._integer(source.argument())
                start = self.tallies[counter].value if name == "addtocounter" else 0
                self._assign(self.tallies[counter], None if start is None or value is None else start + value)
            case "newcounter":
                self.declare(counter := source.argument(), parent=source.optional())
                self._print_as(counter, rf"\arabic{{{counter}}}")
            case "newaliascnt":
                self.declare(source.argument(), shared=source.argument())
            case "numberwithin" | "counterwithin" | "counterwithout" | "@addtoreset" | "@removefromreset":
                keeps_form, style = source.star() or "@" in name, source.optional() or r"\arabic"
                counter, parent, is_within = source.argument(), source.argument(), not re.search("out|remove", name)
                (set.add if is_within else set.discard)(self.tallies[parent].resets, self.tallies[counter])
                self.tallies[counter].is_lost |= self._scopes.in_doubt
                if not keeps_form:
                    self._print_as(counter, rf"\the{parent}." * is_within + rf"{style}{{{counter}}}")
            case _:
                return False
        return True

    def declare(self, name: str, shared: str | None = None, parent: str | None = None, separator: str = ".") -> None:
        """A declaration in doubt is believed if it is the only one, since the counter could not be used without it."""
        old, self.tallies[name] = self.tallies[name], self.tallies[shared] if shared else Tally(0, is_lost=False)
        if _UNCOUNTED.fullmatch(name) or (self._scopes.in_doubt and f"the{name}" in self._scopes.macros):
            old.is_lost = self.tallies[name].is_lost = True
        if parent and not shared:
            self.tallies[parent].resets.add(self.tallies[name])
            self.tallies[name].is_lost |= self.tallies[parent].is_lost
        prefix = rf"\the{parent}{{}}{separator}" if parent else ""
        if shared != name:
            self._print_as(name, rf"\the{shared}" if shared else rf"{prefix}\arabic{{{name}}}")

    def step(self, name: str, *, is_known: bool = True) -> None:
        """A name with a # in it is the argument of an opaque macro, and may be any counter."""
        family = [*self.tallies.values()] if "#" in name else [self.tallies[name]]
        for tally in family:
            family += tally.resets.difference(family)
        values = [None if family[0].value is None else family[0].value + 1] + [0] * len(family)
        for tally, value in zip(family, values, strict=False):
            self._assign(tally, value if is_known and not family[0].is_lost else None)

    def printed(self, name: str) -> str | None:
        form = self._scopes.written_out(rf"\the{name}")
        return None if self._scopes.in_doubt else plain_number(_NUMERAL.sub(self._numeral, form))

    def _assign(self, tally: Tally, value: int | None) -> None:
        tally.value = None if self._scopes.in_doubt else value
        tally.is_lost |= self._scopes.may_move

    def _print_as(self, name: str, form: str) -> None:
        self._scopes.define(f"the{name}", Macro(form), is_global=True)

    def _integer(self, text: str) -> int | None:
        if other := re.fullmatch(r"\\(?:value|arabic)\s*\{(.*)\}", text := self._scopes.written_out(text)):
            return None if self.tallies[other[1]].is_lost else self.tallies[other[1]].value
        return int(text) if re.fullmatch(r"[+-]?\d{1,9}", text) else None

    def _numeral(self, used: re.Match[str]) -> str:
        """Digits or letters. A command that cannot be written out stays as it is."""
        style, value = used[1].lower(), self._integer(rf"\value{{{used[2]}}}")
        if value is None or style == "arabic" or not 0 < value <= (26 if style == "alph" else 99):
            return str(value) if value is not None and style == "arabic" else used[0]
        text = chr(ord("A") + value - 1) if style == "alph" else _ROMAN_TENS[value // 10] + _ROMAN_UNITS[value % 10]
        return text if used[1][0].isupper() else text.lower()
