"""TeX's conditionals. A branch is skipped when its value is plain; otherwise both are read."""

import re

from anchorproofs.manuscripts.tex_source import Cursor

_TEX_CONDITIONALS = re.compile(r"if(|x|num|dim|odd|case|cat|defined|csname|[mhv]mode|inner|void|eof|pdf|@.*)")


class Conditionals:
    def __init__(self) -> None:
        self._flags = {"iftrue": True, "iffalse": False}
        self._branches: list[bool] = []  # for each open conditional, whether its \else is skipped

    def follow(self, name: str, source: Cursor) -> bool:
        """Act on the command just read, if it concerns conditionals, and say whether it did."""
        setting = re.fullmatch(r"(.+)(true|false)", name)
        if self._is_conditional(name):
            value = False if name == "if" and source.take(r"\s*0(?!0)") else self._flags.get(name)
            if value is not False or self._skip_branch(source) == "else":
                self._branches.append(value is True)
        elif name in ("else", "fi") and self._branches:
            if name == "else" and self._branches[-1]:
                self._skip_branch(source)
            if name == "fi" or self._branches[-1]:
                self._branches.pop()
        elif name == "newif":
            self._flags[source.argument().removeprefix("\\")] = False
        elif name == "let":
            flag = source.argument().removeprefix("\\")
            source.take(r"\s*=")
            if (other := source.argument().removeprefix("\\")) in self._flags:
                self._flags[flag] = self._flags[other]
        elif setting and f"if{setting[1]}" in self._flags:
            self._flags[f"if{setting[1]}"] = setting[2] == "true"
        else:
            return False
        return True

    def _is_conditional(self, name: str) -> bool:
        return name in self._flags or bool(_TEX_CONDITIONALS.fullmatch(name))

    def _skip_branch(self, source: Cursor) -> str:
        unended, depth = source.error("this conditional is never ended: add \\fi"), 0
        while (name := source.command()) is not None:
            if depth == 0 and name in ("else", "fi"):
                return name
            depth += self._is_conditional(name) - (name == "fi")
        raise unended
