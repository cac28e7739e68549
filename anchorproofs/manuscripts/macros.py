"""The macros that hold at a point of a document, and whether only LaTeX can tell if it runs the text there.

As in LaTeX, an environment is two macros, \\name and \\endname, and a switch is a macro for \\iftrue or \\iffalse.
A branch of a conditional that is plainly off is skipped, and one that only TeX can decide is read in doubt.
"""

import re
from collections import ChainMap
from collections.abc import MutableMapping, Sequence
from dataclasses import dataclass, replace

from anchorproofs.manuscripts.source import Cursor, key_values

_COMMAND = re.compile(r"\\([A-Za-z@]+)\s*")
_NEXT_COMMAND = r"\s*\\[A-Za-z@]+"
_DEFINITION = re.compile(r"(?i)(?:new|renew|provide|declare)(?:robust|(document))?(command|environ(?:ment)?|tcolorbox)")
_PAIRED = re.compile(r"DeclarePairedDelimiter(|X|XPP)")
_ONE_SYMBOL = re.compile(r"\\[A-Za-z]+(\s*\{\w+\}|\s+\w)?")
# As in \newtoggle{long}, \booltrue{long} and \setboolean{long}{true}, of etoolbox and ifthen.
_SWITCH = re.compile(r"(new|provide|set)?(toggle|bool|boolean)(true|false)?")
# LaTeX's internals can do anything, except those that are followed here.
_INTERNAL = re.compile(r"\\(?!@addtoreset|@removefromreset|[\w@]+(true|false)\b)[A-Za-z]*@")
_TEX_CONDITIONALS = re.compile(r"if(|x|num|dim|odd|case|cat|defined|csname|[mhv]mode|true|false|void|eof|pdf|@.*)")
_LOOK_ALIKES = re.compile(r"iff|if(def|undef|cs).*")  # an arrow, and etoolbox's tests, which need no \fi


@dataclass(frozen=True)
class Macro:
    r"""A macro. One that is not understood is opaque: it is given no arguments, and its body shows what it may do.

    An alias is \let to a command that the document has not defined. One that `is_sized` may be given a star or a size.
    """

    body: str
    parameters: int = 0
    default: str | None = None
    is_opaque: bool = False
    is_alias: bool = False
    is_sized: bool = False

    def applied(self, source: Cursor) -> str:
        """The body, filled in with the arguments at the cursor."""
        return self.filled(self.arguments(source))

    def arguments(self, source: Cursor) -> list[str | None]:
        """The arguments at the cursor, with None for each that is missing."""
        values: list[str | None] = []
        if self.is_sized and not source.star():
            source.optional()
        if self.default is not None:
            given = source.optional()
            values.append(self.default if given is None else given)
        missing = range(self.parameters - len(values))
        return values + [None if source.peek() in ("", "}") else source.passage() for _ in missing]

    def filled(self, values: Sequence[str | None]) -> str:
        """The body, with these arguments."""
        named = {f"#{place}": value or "" for place, value in enumerate(values, 1)}
        parts = re.split(r"(#[#\d])", self.body)
        return "".join(named.get(part, "#") if place % 2 else part for place, part in enumerate(parts))


@dataclass(eq=False)
class Scope:
    """A group, a command's argument or an environment. LaTeX may drop, move or repeat the text of an obscure one."""

    name: str
    is_obscure: bool
    is_branch: bool  # of a test such as \ifthenelse, which may drop it, but does not move it
    macros: MutableMapping[str, Macro]


class Scopes:
    def __init__(self) -> None:
        self.open = [Scope("document", False, False, {})]
        self.macros = ChainMap(self.open[0].macros)
        self.branches: list[bool] = []  # for each open conditional, whether its value is known
        self.history: list[tuple[str, Macro]] = []  # every definition so far

    @property
    def in_doubt(self) -> bool:
        """Whether only LaTeX can tell if it runs the text at hand, here and once."""
        return any(scope.is_obscure for scope in self.open) or not all(self.branches)

    @property
    def may_move(self) -> bool:
        """Whether LaTeX may run it somewhere else, as it does a deferred proof, or a hook."""
        return any(scope.is_obscure and not scope.is_branch for scope in self.open)

    def enter(self, name: str, *, is_obscure: bool, is_branch: bool = False, is_group: bool = True) -> None:
        """Open a scope. If it is a group, the definitions made in it end with it."""
        self.open.append(Scope(name, is_obscure, is_branch, {} if is_group else self.macros.maps[0]))
        self.macros.maps.insert(0, self.open[-1].macros)

    def leave(self, name: str) -> Scope | None:
        """Close the innermost scope of this name, if there is one."""
        if scope := next((scope for scope in self.open[:0:-1] if scope.name == name), None):
            self.open.remove(scope)
            self.macros.maps = [remaining.macros for remaining in reversed(self.open)]
        return scope

    def define(self, name: str, macro: Macro, *, is_global: bool = False) -> None:
        self.history.append((name, macro))
        for macros in self.macros.maps if is_global else self.macros.maps[:1]:
            macros[name] = macro

    def body_of(self, name: str) -> str:
        return self.macros[name].body if name in self.macros else ""

    def written_out(self, text: str) -> str:
        """A file name, a label or a number, with its macros replaced unless they are opaque."""

        def expansion(command: re.Match[str]) -> str:
            macro = self.macros.get(command[1])
            return macro.body if macro and not macro.is_opaque else command[0]

        for _ in range(8):
            text = _COMMAND.sub(expansion, text[:1000])
        return text

    def reached(self, text: str) -> set[str]:
        """The commands and environments that a text uses, itself or through macros."""
        seen: set[str] = set()
        while names := {*_COMMAND.findall(text), *re.findall(r"\\begin\s*\{(\w+)", text)} - seen:
            seen |= names
            text = " ".join(self.macros[name].body for name in names if name in self.macros)
        return seen

    def depended_on(self, text: str) -> set[str]:
        """The macros on which a text depends: those that it reaches, the ends of its environments, and its switches."""
        names = self.reached(text)
        names |= {f"end{name}" for name in names}
        names |= self.reached(" ".join(map(self.body_of, names)))
        tests = re.findall(r"\\(?:not|if)?(toggle|bool|boolean)\s*\{(\w+)", " ".join([text, *map(self.body_of, names)]))
        names |= {f"iftoggle {name}" if kind == "toggle" else f"if{name}" for kind, name in tests}
        return names & self.macros.keys()

    def switch(self, name: str) -> bool | None:
        """The value of \\if<name>, or None where only TeX could tell."""
        macro = self.macros.get(f"if{name}")
        return {r"\iftrue": True, r"\iffalse": False}.get(macro.body if macro else rf"\if{name}")

    def forget_prefix(self, counter: str | None) -> None:
        """Give up on a counter that prints another before it, which tcolorbox's key `use counter` rewrites."""
        if r"\the" in self.body_of(f"the{counter}"):
            self.define(f"the{counter}", Macro(r"\unknown"))


def follow_definition(name: str, source: Cursor, scopes: Scopes) -> bool:
    """Record the command just read, if it is a definition, and say whether it was."""
    is_global = name in ("global", "gdef", "xdef")
    if name == "global":
        name = source.take(_NEXT_COMMAND).strip()[1:]
    switch, setting = _SWITCH.fullmatch(name), re.fullmatch(r"(.+)(true|false)", name)
    if name == "let":
        new, _, old = source.argument()[1:], source.take(r"\s*="), source.argument()
        macro = scopes.macros.get(old[1:], Macro(old, is_opaque=True, is_alias=True))
    elif re.fullmatch("[gex]?def", name):
        new, parameters, body = source.argument()[1:], source.take(r"[^{]*").strip(), source.argument()
        is_plain = re.fullmatch(r"(#\d)*", parameters) and not (name in ("edef", "xdef") and "\\" in body)
        macro = Macro(body, parameters.count("#"), is_opaque=not is_plain)
    elif form := _DEFINITION.fullmatch(name):
        new, macro = _latex_definition(form, source, scopes)
    elif name == "DeclareMathOperator":
        _, new, body = source.star(), source.argument()[1:], source.argument()
        macro = Macro(body if _ONE_SYMBOL.fullmatch(body) else rf"\operatorname{{{body}}}")
    elif form := _PAIRED.fullmatch(name):
        new, macro = source.argument()[1:], _paired_delimiter(form[1], source)
    elif name == "newif":
        new, macro = "if" + source.argument().removeprefix(r"\if"), Macro(r"\iffalse")
    elif switch and (switch[1] or switch[3]):
        new = ("iftoggle " if switch[2] == "toggle" else "if") + source.argument().removeprefix(r"\if")
        macro = Macro(r"\if" + (source.argument() if switch[1] == "set" else switch[3] or "false"))
    elif setting and f"if{setting[1]}" in scopes.macros:
        new, macro = f"if{setting[1]}", Macro(rf"\if{setting[2]}")
    else:
        return False
    if not (name.lower().startswith("provide") and new in scopes.macros):
        scopes.define(new, _as_understood(new, macro, scopes), is_global=is_global)
    return True


def _paired_delimiter(variant: str, source: Cursor) -> Macro:
    r"""The macro that \DeclarePairedDelimiter defines, or its `variant` X or XPP."""
    count = (source.optional() or "0") if variant else "1"
    before = source.argument() if variant == "XPP" else ""
    left, right = source.argument(), source.argument()
    after = source.argument() if variant == "XPP" else ""
    inside = source.argument().replace(r"\delimsize", r"\middle") if variant else "#1"
    body = rf"{before}\left{left} {inside}\right{right} {after}"
    return Macro(body, int(count[0]) if count.isdecimal() else 0, is_sized=True)


def _latex_definition(form: re.Match[str], source: Cursor, scopes: Scopes) -> tuple[str, Macro]:
    """The name and the macro that \\newcommand or one of its kin defines."""
    is_xparse, kind = form[1] or "TC" in form[0], form[2]
    source.star()
    options, new = key_values(source.optional() or ""), source.argument().removeprefix("\\")
    signature = source.argument() if is_xparse else ""
    count, default, body = source.optional() or "0", source.optional(), source.argument()
    if kind.lower() == "environment":
        scopes.define(f"end{new}", _as_understood(f"end{new}", Macro(source.argument()), scopes))
    elif kind.lower() == "tcolorbox":
        body = rf"\label{{{key_values(body).get('label', '')}}}"
        body += "".join(rf"\refstepcounter{{{options[key] or new}}}" for key in options if "counter" in key)
        scopes.forget_prefix(options.get("use counter"))
    if plain := re.fullmatch(r"(?:O\{([^{}]*)\})?([m+ ]+)", signature):
        count, default, signature = str(plain[2].count("m") + (plain[1] is not None)), plain[1], ""
    elif kind == "Environ" or signature.endswith("b"):  # these take their whole text as an argument
        body += r"\BODY"
    return new, Macro(body, int(count[0]) if count.isdecimal() else 0, default, is_opaque=bool(signature))


def _as_understood(name: str, macro: Macro, scopes: Scopes) -> Macro:
    """The macro as it is stored. After a definition in doubt, either the old meaning or the new one may hold."""
    # Classes spell \arabic{section} as \@arabic\c@section.
    body = re.sub(r"\\@(arabic|[aA]lph|[rR]oman)\s*(\{)?\\c@(\w+)(?(2)\})", r"\\\1{\3}", macro.body)
    body = re.sub(r"\\c@(\w+)\s*=?\s*\\z@", r"\\setcounter{\1}{0}", body).replace("\n", " ")
    macro = replace(macro, body=body, is_opaque=macro.is_opaque or bool(_INTERNAL.search(body)))
    old = scopes.macros.get(name, Macro("", is_opaque=True))
    if scopes.in_doubt and macro != old:
        return Macro(old.body if body in old.body else f"{old.body} {body}", is_opaque=True)
    return macro


def follow_conditional(name: str, source: Cursor, scopes: Scopes) -> bool:
    """Act on the command just read, if it is part of a conditional, and say whether it opened one."""
    if name == "unless" or _opens_conditional(name, source, scopes):
        value = _test(name, source, scopes)
        if value is not False or _skip_branch(source, scopes) == "else":
            scopes.branches.append(value is not None)
        return True
    if name == "else" and scopes.branches and scopes.branches[-1]:
        _skip_branch(source, scopes)
        scopes.branches.pop()
    elif name in ("fi", "repeat") and scopes.branches:
        scopes.branches.pop()
    return False


def _test(name: str, source: Cursor, scopes: Scopes) -> bool | None:
    """Read the test of a conditional. Return its value, or None where only TeX could tell."""
    if name in ("ifx", "ifdefined", "unless"):  # the commands that these look at are not run
        tested = source.take(f"({_NEXT_COMMAND}){{1,2}}" if name == "ifx" else _NEXT_COMMAND)
        return True if name == "ifdefined" and scopes.written_out(tested) != tested else None
    test = source.take(r"\s*(\\[A-Za-z]+\s*=\s*\d+|\d\\[A-Za-z]+)") if name in ("if", "ifnum") else ""
    if test:  # as in \ifnum\full=1 and \if1\blind
        digits = re.fullmatch(r"\s*(\d)=?\s*(\d)", scopes.written_out(test))
        return digits[1] == digits[2] if digits and ("=" in test) == (name == "ifnum") else None
    return False if name == "if" and source.take(r"\s*0(?!0)") else scopes.switch(name.removeprefix("if"))


def _opens_conditional(name: str, source: Cursor, scopes: Scopes) -> bool:
    if not name.startswith("if") or _TEX_CONDITIONALS.fullmatch(name):
        return name.startswith("if")
    if macro := scopes.macros.get(name):
        return bool(re.fullmatch(r"(\s*\\if[A-Za-z@]*)+", macro.body))
    # An unseen package may have declared it. Then a brace tells \ifbool{long} from \ifxetex.
    return not _LOOK_ALIKES.fullmatch(name) and source.peek() not in ("{", "}", "[")


def _skip_branch(source: Cursor, scopes: Scopes) -> str:
    """Step over a branch with the conditionals inside it, and return the command that ends it."""
    unended, depth = source.error("this conditional is never ended: add \\fi"), 0
    while (name := source.command()) is not None:
        if depth == 0 and name in ("else", "fi", "repeat"):
            return name
        if name in ("newif", "let", "def", "newcommand"):
            source.take(r"\s*\\if[A-Za-z@]+")
        elif name in ("fi", "repeat"):
            depth -= 1
        elif _opens_conditional(name, source, scopes):
            depth += 1
    raise unended
