"""TeX's conditionals. A branch is skipped when its value is plain; otherwise both are read, as undecided."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from anchorproofs.manuscripts.tex_source import Cursor

_TEX_CONDITIONALS = re.compile(r"if(|x|num|dim|odd|case|cat|defined|csname|[mhv]mode|inner|void|eof|pdf|@.*)")
# The switches of etoolbox and ifthen, as in \newtoggle{long}, \booltrue{long} and \setboolean{long}{true}.
_SWITCH = re.compile(r"(new|set|)(?:toggle|bool|boolean)(true|false|)")


class Conditionals:
    """The value of a flag or a branch is None where only TeX could tell."""

    def __init__(self) -> None:
        self.flags: dict[str, bool | None] = {"iftrue": True, "iffalse": False, "if@mainmatter": True}
        self.look_alikes = {"iff"}  # commands that only begin with "if"
        self._branches: list[bool | None] = []

    @property
    def undecided(self) -> bool:
        return None in self._branches

    @contextmanager
    def branch(self, value: bool | None) -> Iterator[None]:
        """Read inside one branch, and forget any conditional that is left open there."""
        outer, self._branches = self._branches, [*self._branches, None if value is None else False]
        try:
            yield
        finally:
            self._branches = outer

    def set(self, flag: str, value: bool | None) -> None:
        self.flags[flag] = None if self.undecided and self.flags.get(flag, value) != value else value

    def follow(self, name: str, source: Cursor) -> bool:
        """Act on the command just read, if it concerns conditionals that end with \\fi, and say whether it did."""
        if name == "unless" or self._opens(name, source):
            value = self._value(source.command() or "" if name == "unless" else name, source)
            value = not value if name == "unless" and value is not None else value
            if value is not False or self._skip_branch(source) == "else":
                self._branches.append(value)
        elif name in ("else", "fi") and self._branches:
            if name == "else" and self._branches[-1]:
                self._skip_branch(source)
            if name == "fi" or self._branches[-1]:
                self._branches.pop()
        elif name == "newif":
            self.set(source.argument().removeprefix("\\"), False)
        elif (switch := _SWITCH.fullmatch(name)) and any(switch.groups()):
            flag, word = source.argument(), source.argument() if switch[1] == "set" else switch[2] or "false"
            self.set(f"if{flag}", {"true": True, "false": False}.get(word))
        elif (setting := re.fullmatch(r"(.+)(true|false)", name)) and f"if{setting[1]}" in self.flags:
            self.set(f"if{setting[1]}", setting[2] == "true")
        else:
            return False
        return True

    def test(self, name: str, condition: str) -> bool | None:
        """The value of a conditional whose branches are arguments, such as \\iftoggle{long}."""
        if name == "ifthenelse" and (boolean := re.fullmatch(r"\\boolean\s*\{([^{}]*)\}", condition)):
            return self.flags.get(f"if{boolean[1]}")
        value = self.flags.get(f"if{condition}") if name.endswith(("toggle", "bool")) else None
        return not value if name.startswith("not") and value is not None else value

    def _opens(self, name: str, source: Cursor) -> bool:
        """An unseen package may have declared it. Then a brace tells \\iftoggle{long} from \\ifxetex."""
        if name in self.flags or _TEX_CONDITIONALS.fullmatch(name):
            return True
        return name.startswith("if") and name not in self.look_alikes and source.peek() not in ("{", "}", "[")

    def _value(self, name: str, source: Cursor) -> bool | None:
        if name in ("ifx", "ifdefined"):  # their operands are compared, not run
            source.take(r"(\s*\\(?!else\b|fi\b)[A-Za-z@]+){1,2}" if name == "ifx" else r"\s*\\[A-Za-z@]+")
        return False if name == "if" and source.take(r"\s*0(?![0\\])") else self.flags.get(name)

    def _skip_branch(self, source: Cursor) -> str:
        unended, depth = source.error("this conditional is never ended: add \\fi"), 0
        while (name := source.command()) is not None:
            if depth == 0 and name in ("else", "fi"):
                return name
            if name in ("newif", "let", "def", "newcommand"):
                source.take(r"\s*\\if[A-Za-z@]+")
            depth += self._opens(name, source) - (name == "fi")
        raise unended
