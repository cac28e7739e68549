"""The macros and environments that a manuscript defines, as far as they bear on numbers and labels."""

import re
from collections.abc import Container
from dataclasses import dataclass

from anchorproofs.manuscripts.tex_conditionals import Conditionals
from anchorproofs.manuscripts.tex_source import Cursor, key_values

_STRUCTURE = re.compile(
    r"begin|end|label|input|include|chapter|(sub)*section|appendix|\w*(new|declare)\w*theorem\w*|(ref)?stepcounter"
    r"|(set|addto)counter|(number|counter)within|tag|(?!if).+(true|false)|(new|renew)(environment|command)|g?def"
)
_DEFINITION = re.compile(r"(?i)(?:new|renew|provide|declare)(?:robust|(document))?(command|environ(?:ment)?|tcolorbox)")
_COMMAND = re.compile(r"\\([A-Za-z@]+)\s*")


@dataclass(frozen=True)
class Macro:
    """One that is not understood is opaque: it takes no arguments, and its body only shows what it may do."""

    body: str
    parameters: int = 0
    default: str | None = None
    is_opaque: bool = False

    def applied(self, source: Cursor) -> str:
        values = [] if self.default is None else [self.default if (given := source.optional()) is None else given]
        values += [source.argument() for _ in range(self.parameters - len(values))]
        named = {f"#{place}": value for place, value in enumerate(values, 1)}
        return re.sub(r"#[#\d]", lambda used: named.get(used[0], "#"), self.body)


class Macros:
    """As in LaTeX, an environment is two macros, \\name and \\endname, and a counter prints as \\thename."""

    def __init__(self, conditionals: Conditionals) -> None:
        self.defined: dict[str, Macro] = {}
        self._conditionals = conditionals

    def written_out(self, text: str) -> str:
        """A file name, a label or a number, with its macros replaced unless they are opaque."""
        plain = {name: macro.body for name, macro in self.defined.items() if not macro.is_opaque}
        for _ in range(8):
            text = _COMMAND.sub(lambda used: plain.get(used[1], used[0]), text[:1000])
        return text

    def record(self, name: str, macro: Macro, *, is_opaque: bool = False) -> None:
        if self._conditionals.in_doubt and (old := self.defined.get(name)) and old.body != macro.body:
            macro = Macro(old.body if macro.body in old.body else f"{old.body} {macro.body}")  # either may hold
        self.defined[name] = Macro(macro.body, is_opaque=True) if is_opaque or self._conditionals.in_doubt else macro
        self._conditionals.look_alikes.add(name)

    def define(self, name: str, source: Cursor, *, is_local: bool) -> bool:
        """Record the command just read, if it is a definition, and say whether it was."""
        if name == "let":
            new, _, old = source.argument()[1:], source.take(r"\s*="), source.argument()
            if new.startswith("if"):
                self._conditionals.set(new, self._conditionals.flags.get(old[1:]))
            else:
                self.record(new, self.defined.get(old[1:], Macro(old)), is_opaque=True)
        elif re.fullmatch("[gex]?def", name):
            new, parameters, body = source.argument()[1:], source.take(r"[^{]*").strip(), source.argument()
            is_plain = re.fullmatch(r"(#\d)*", parameters) and "@" not in body and name[0] not in "ex"
            self.record(new, Macro(body, parameters.count("#")), is_opaque=is_local or not is_plain)
        elif form := _DEFINITION.fullmatch(name):
            _, _, new = source.star(), source.optional(), source.argument().removeprefix("\\")
            signature = source.argument() if form[1] or "TC" in name else None  # of xparse
            count, default, body = source.optional() or "0", source.optional(), source.argument()
            is_opaque = is_local or signature is not None or form[2] == "Environ" or "@" in body
            if form[2].lower() == "environment":
                self.record(f"end{new}", Macro(source.argument()), is_opaque=is_opaque)
            elif form[2].lower() == "tcolorbox":
                body = rf"\label{{{key_values(body).get('label', '')}}}"
            if not (name.lower().startswith("provide") and new in self.defined):
                self.record(new, Macro(body, int(count[0]) if count.isdecimal() else 0, default), is_opaque=is_opaque)
        else:
            return False
        return True

    def matters(self, name: str, theorems: Container[str]) -> bool:
        """Whether a macro holds structure, or hides its argument. Others cannot change a number."""
        seen: set[str] = set()
        pending = {name} & self.defined.keys()
        while pending:
            seen |= pending
            pending = {used for each in pending for used in _COMMAND.findall(self.defined[each].body)} - seen
            if any(used in theorems or _STRUCTURE.fullmatch(used) for used in pending):
                return True
            pending &= self.defined.keys()
        return bool(seen) and not self.defined[name].body
