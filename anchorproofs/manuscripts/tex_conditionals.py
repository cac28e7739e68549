"""Whether LaTeX is sure to run the text at hand, here and once. A branch that is plainly off is skipped."""

import re

from anchorproofs.manuscripts.tex_source import Cursor

_TEX_CONDITIONALS = re.compile(r"if(|x|num|dim|odd|case|cat|defined|csname|[mhv]mode|inner|void|eof|pdf|@.*)")
# The switches of etoolbox and ifthen, as in \newtoggle{long}, \booltrue{long} and \setboolean{long}{true}.
_SWITCH = re.compile(r"(new|set|)(?:toggle|bool|boolean)(true|false|)")


class Conditionals:
    """The value of a flag or a branch is None where only TeX could tell."""

    def __init__(self) -> None:
        self.flags: dict[str, bool | None] = {"iftrue": True, "iffalse": False}
        self.look_alikes = {"iff"}  # commands that only begin with "if"
        self.branches: list[bool | None] = []
        self.groups = 0  # open braces: a command that takes their text may drop, move or repeat it
        self.obscure: set[object] = set()  # so may these: open environments that are unknown, files read in part

    @property
    def in_doubt(self) -> bool:
        return bool(self.groups or self.obscure) or None in self.branches

    def set(self, flag: str, value: bool | None) -> None:
        self.flags[flag] = None if self.in_doubt else value

    def follow(self, name: str, source: Cursor) -> None:
        """Act on the command just read, if it concerns groups, switches or conditionals that end with \\fi."""
        if name in ("{", "begingroup", "}", "endgroup"):
            self.groups = max(0, self.groups + (1 if name in ("{", "begingroup") else -1))
        elif name in ("ifx", "ifdefined", "unless"):  # the command after one of these is not run
            source.take(r"\s*\\[A-Za-z@]+")
            self.branches.append(None)
        elif self._opens(name, source):
            value = False if name == "if" and source.take(r"\s*0(?![0\\])") else self.flags.get(name)
            if value is not False or self._skip_branch(source) == "else":
                self.branches.append(value)
        elif name in ("else", "fi") and self.branches:
            if name == "else" and self.branches[-1]:
                self._skip_branch(source)
            if name == "fi" or self.branches[-1]:
                self.branches.pop()
        elif name == "newif":
            self.set(source.argument().removeprefix("\\"), False)
        elif (switch := _SWITCH.fullmatch(name)) and any(switch.groups()):
            flag, word = source.argument(), source.argument() if switch[1] == "set" else switch[2] or "false"
            self.set(f"if{flag}", {"true": True, "false": False}.get(word))
        elif (setting := re.fullmatch(r"(.+)(true|false)", name)) and f"if{setting[1]}" in self.flags:
            self.set(f"if{setting[1]}", setting[2] == "true")

    def _opens(self, name: str, source: Cursor) -> bool:
        """An unseen package may have declared it. Then a brace tells \\ifbool{long} from \\ifxetex."""
        if name in self.flags or _TEX_CONDITIONALS.fullmatch(name):
            return True
        return name.startswith("if") and name not in self.look_alikes and source.peek() not in ("{", "}", "[")

    def _skip_branch(self, source: Cursor) -> str:
        unended, depth = source.error("this conditional is never ended: add \\fi"), 0
        while (name := source.command()) is not None:
            if depth == 0 and name in ("else", "fi"):
                return name
            if name in ("newif", "let", "def", "newcommand"):
                source.take(r"\s*\\if[A-Za-z@]+")
            depth += self._opens(name, source) - (name == "fi")
        raise unended
