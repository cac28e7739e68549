"""The macros and environments that a manuscript defines, as far as they bear on numbers and labels."""

import re
from collections.abc import Container
from dataclasses import dataclass, replace

from anchorproofs.manuscripts.tex_conditionals import Conditionals
from anchorproofs.manuscripts.tex_source import Cursor

_STRUCTURE = re.compile(
    r"begin|end|label|input|include|chapter|(sub)*section|appendix|\w*(new|declare)\w*theorem\w*|(ref)?stepcounter"
    r"|(set|addto)counter|(number|counter)within|tag|(?!if).+(true|false)|(new|renew)(environment|command)|g?def"
)
_COMMAND = re.compile(r"\\([A-Za-z@]+)\s*")
_DEEPEST_TEXT = 8
UNKNOWN = r"\unknown"  # stands for text that only TeX could tell


@dataclass(frozen=True)
class Macro:
    """`parameters` are written as for xparse: m, o, O{default}, s, and b for the body of an environment."""

    body: str
    parameters: tuple[str, ...] = ()
    is_from_style: bool = False

    @property
    def uses(self) -> set[int]:
        """How often the body holds each parameter."""
        return {self.body.count(f"#{place + 1}") for place in range(len(self.parameters))}

    def applied(self, name: str, source: Cursor) -> str:
        values = {f"#{place}": _argument(kind, name, source) for place, kind in enumerate(self.parameters, 1)}
        return re.sub(r"##|#\d", lambda match: values.get(match[0], "#" * (match[0] == "##")), self.body)


class Macros:
    """As in LaTeX, an environment is two macros, \\name and \\endname, and a counter prints as \\thename."""

    def __init__(self, conditionals: Conditionals) -> None:
        self.defined: dict[str, Macro] = {}
        self.in_style = False
        self._conditionals = conditionals
        self._local_formats: dict[str, int] = {}  # the depth of the group that set each

    def written_out(self, text: str) -> str:
        """A file name, a label or a number, with its macros replaced."""
        for _ in range(_DEEPEST_TEXT):
            text = _COMMAND.sub(lambda used: self.defined.get(used[1], Macro(used[0])).body, text[:1000])
        return text

    def record(self, name: str, macro: Macro, depth: int = 0) -> None:
        old = self.defined.get(name, macro)
        if self._conditionals.undecided and old.body.split() != macro.body.split():
            # Either definition may hold. One that hides its argument must not hide it from the reader.
            if name.startswith("the") or not (macro.parameters or "\\" in macro.body):
                macro = Macro(UNKNOWN)
            elif 0 in old.uses | macro.uses:
                macro = replace(macro, body=rf"\ifx{{}}{old.body}\else {macro.body}\fi")
        self.defined[name] = replace(macro, is_from_style=self.in_style)
        if macro.body != UNKNOWN:
            self._conditionals.look_alikes.add(name)
        if name.startswith("the"):
            self._local_formats[name] = depth

    def leave_group(self, depth: int) -> None:
        for name in [name for name, set_at in self._local_formats.items() if set_at > depth]:
            self.record(name, Macro(UNKNOWN))

    def define(self, name: str, source: Cursor, depth: int, theorems: Container[str]) -> bool:
        """Record the command just read, if it is a definition, and say whether it was."""
        if name == "let":
            new, _, old = source.argument()[1:], source.take(r"\s*="), source.argument()[1:]
            if old in self._conditionals.flags:
                self._conditionals.set(new, self._conditionals.flags[old])
            self.record(new, Macro(f"\\{old}") if old in theorems else self.defined.get(old, Macro(UNKNOWN)), depth)
        elif re.fullmatch("[gex]?def", name):
            new, parameters = source.argument()[1:], source.take(r"[^{]*").count("#")
            self.record(new, Macro(source.argument(), ("m",) * parameters), 0 if name[0] in "gx" else depth)
        elif form := re.fullmatch(
            r"(?i)(?:new|renew|provide|declare)(robust|document|)(command|environment|environ|tcolorbox)", name
        ):
            source.star()
            kind, _ = form[2].lower(), source.optional()
            new, macro = source.argument().removeprefix("\\"), _macro(source, form[1] == "Document" or "TC" in name)
            if kind == "environment":
                self.record(f"end{new}", Macro(source.argument()))
            elif kind == "tcolorbox":
                macro = replace(macro, body=rf"\begin{{tcolorbox}}[{macro.body}]")
            if kind == "environ" or (kind == "environment" and macro.body == r"\comment"):
                macro = Macro(macro.body.replace(r"\BODY", f"#{len(macro.parameters) + 1}"), (*macro.parameters, "b"))
            if not (name.lower().startswith("provide") and new in self.defined):
                self.record(new, macro, depth)
        else:
            return False
        return True

    def followed(self, name: str, theorems: Container[str]) -> Macro | None:
        """A macro that holds structure, or that may hide its argument. Others cannot change a number."""
        if (macro := self.defined.get(name)) is None:
            return None
        is_switch = macro.uses == {1} and re.search(r"\\(if(?!f\b)|not(toggle|bool))", macro.body)
        if is_switch or macro.uses == {0} or (macro.parameters and macro.body.startswith(r"\ifx{}")):
            return macro
        seen, pending = {name}, [macro]
        while pending:
            used = set(_COMMAND.findall(pending.pop().body)) - seen
            if any(_STRUCTURE.fullmatch(command) or command in theorems for command in used):
                return macro
            seen |= used
            pending += [self.defined[command] for command in used if command in self.defined and "@" not in command]
        return None


def _macro(source: Cursor, is_xparse: bool) -> Macro:
    if is_xparse:
        parameters = re.findall(r"[A-Za-z](?:\{[^{}]*\})?", source.argument())
    else:
        count, default = source.optional() or "", source.optional()
        parameters = ["m"] * (int(count) if re.fullmatch("[0-9]", count) else 0)
        if default is not None:
            parameters[:1] = [f"O{{{default}}}"]
    return Macro(source.argument(), tuple(parameters))


def _argument(kind: str, name: str, source: Cursor) -> str:
    if kind[0] in "oO":
        return kind[2:-1] if (given := source.optional()) is None else given
    if kind == "s":
        source.star()
    return source.argument() if kind == "m" else source.body(name) if kind == "b" else ""
