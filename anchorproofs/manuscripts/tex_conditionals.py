"""TeX's conditionals. A branch that is plainly off is skipped, and one that only TeX can decide is read in doubt."""

import re

from anchorproofs.manuscripts.tex_scopes import Scopes
from anchorproofs.manuscripts.tex_source import Cursor

_TEX_CONDITIONALS = re.compile(r"if(|x|num|dim|odd|case|cat|defined|csname|[mhv]mode|true|false|void|eof|pdf|@.*)")
_LOOK_ALIKES = re.compile(r"iff|if(def|undef|cs).*")  # an arrow, and etoolbox's tests, which need no \fi


def follow_conditional(name: str, source: Cursor, scopes: Scopes) -> bool:
    """Act on the command just read, if it is part of a conditional, and say whether it opened one."""
    if name == "unless" or _opens(name, source, scopes):
        value = _value(name, source, scopes)
        if value is not False or _skip_branch(source, scopes) == "else":
            scopes.branches.append(value is not None)
        return True
    if name == "else" and scopes.branches and scopes.branches[-1]:
        _skip_branch(source, scopes)
        scopes.branches.pop()
    elif name in ("fi", "repeat"):
        del scopes.branches[-1:]
    return False


def switch(name: str, scopes: Scopes) -> bool | None:
    """The value of \\if<name>, or None where only TeX could tell."""
    macro = scopes.macros.get(f"if{name}")
    return {r"\iftrue": True, r"\iffalse": False}.get(macro.body if macro else rf"\if{name}")


def _value(name: str, source: Cursor, scopes: Scopes) -> bool | None:
    if name in ("ifx", "ifdefined", "unless"):  # the commands that these look at are not run
        tested = source.take(r"(\s*\\[A-Za-z@]+)" + "{1,2}" * (name == "ifx"))
        return (name == "ifdefined" and scopes.written_out(tested) != tested) or None
    if name in ("if", "ifnum") and (test := source.take(r"\s*(\\[A-Za-z]+\s*=\s*\d+|\d\\[A-Za-z]+)")):
        digits = re.fullmatch(r"\s*(\d)=?\s*(\d)", scopes.written_out(test))  # as in \ifnum\full=1 and \if1\blind
        return digits[1] == digits[2] if digits and ("=" in test) == (name == "ifnum") else None
    return False if name == "if" and source.take(r"\s*0(?!0)") else switch(name[2:], scopes)


def _opens(name: str, source: Cursor, scopes: Scopes) -> bool:
    if not name.startswith("if") or _TEX_CONDITIONALS.fullmatch(name):
        return name.startswith("if")
    if macro := scopes.macros.get(name):
        return bool(re.fullmatch(r"(\s*\\if[A-Za-z@]*)+", macro.body))
    # An unseen package may have declared it. Then a brace tells \ifbool{long} from \ifxetex.
    return not _LOOK_ALIKES.fullmatch(name) and source.peek() not in ("{", "}", "[")


def _skip_branch(source: Cursor, scopes: Scopes) -> str:
    unended, depth = source.error("this conditional is never ended: add \\fi"), 0
    while (name := source.command()) is not None:
        if depth == 0 and name in ("else", "fi", "repeat"):
            return name
        if name in ("newif", "let", "def", "newcommand"):
            source.take(r"\s*\\if[A-Za-z@]+")
        depth += _opens(name, source, scopes) - (name in ("fi", "repeat"))
    raise unended
