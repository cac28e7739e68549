"""The commands that define a macro, an environment or a switch.

As in LaTeX, an environment is two macros, \\name and \\endname, and a switch is a macro for \\iftrue or \\iffalse.
"""

import re
from dataclasses import replace

from anchorproofs.manuscripts.tex_scopes import Macro, Scopes
from anchorproofs.manuscripts.tex_source import Cursor, key_values

_DEFINITION = re.compile(r"(?i)(?:new|renew|provide|declare)(?:robust|(document))?(command|environ(?:ment)?|tcolorbox)")
# As in \newtoggle{long}, \booltrue{long} and \setboolean{long}{true}, of etoolbox and ifthen.
_SWITCH = re.compile(r"newif|(new|provide|set|)(toggle|bool|boolean)(true|false|)")
# LaTeX's internals can do anything, except those that are followed here.
_INTERNAL = re.compile(r"\\(?!@addtoreset|@removefromreset|[\w@]+(true|false)\b)[A-Za-z]*@")


def follow_definition(name: str, source: Cursor, scopes: Scopes) -> bool:
    """Record the command just read, if it is a definition, and say whether it was."""
    is_global = name in ("global", "gdef", "xdef")
    name = source.take(r"\s*\\[A-Za-z@]+").strip()[1:] if name == "global" else name
    if name == "let":
        new, _, old = source.argument()[1:], source.take(r"\s*="), source.argument()
        macro = scopes.macros.get(old[1:], Macro(old, is_opaque=True))
    elif re.fullmatch("[gex]?def", name):
        new, parameters, body = source.argument()[1:], source.take(r"[^{]*").strip(), source.argument()
        is_plain = re.fullmatch(r"(#\d)*", parameters) and not (name[0] in "ex" and "\\" in body)
        macro = Macro(body, parameters.count("#"), is_opaque=not is_plain)
    elif form := _DEFINITION.fullmatch(name):
        new, macro = _latex_definition(form, source, scopes)
    elif (switch := _SWITCH.fullmatch(name)) and (name == "newif" or switch[1] or switch[3]):
        new = ("iftoggle " if switch[2] == "toggle" else "if") + source.argument().removeprefix("\\if")
        macro = Macro(r"\if" + (source.argument() if switch[1] == "set" else switch[3] or "false"))
    elif (setting := re.fullmatch(r"(.+)(true|false)", name)) and f"if{setting[1]}" in scopes.macros:
        new, macro = f"if{setting[1]}", Macro(rf"\if{setting[2]}")
    else:
        return False
    if not (name.lower().startswith("provide") and new in scopes.macros):
        scopes.define(new, _as_understood(new, macro, scopes), is_global=is_global)
    return True


def applied(macro: Macro, source: Cursor) -> str:
    """The body of a macro, filled in with the arguments at the cursor."""
    values = [] if macro.default is None else [macro.default if (given := source.optional()) is None else given]
    values += [source.passage() for _ in range(macro.parameters - len(values))]
    named = {f"#{place}": value for place, value in enumerate(values, 1)}
    return re.sub(r"#[#\d]", lambda used: named.get(used[0], "#"), macro.body)


def forget_prefix(counter: str | None, scopes: Scopes) -> None:
    """The key `use counter` of tcolorbox rewrites how that counter prints."""
    if r"\the" in scopes.macros.get(f"the{counter}", Macro("")).body:
        scopes.define(f"the{counter}", Macro(r"\unknown"))


def _latex_definition(form: re.Match[str], source: Cursor, scopes: Scopes) -> tuple[str, Macro]:
    _, options, new = source.star(), key_values(source.optional() or ""), source.argument().removeprefix("\\")
    signature = source.argument() if form[1] or "TC" in form[0] else ""  # of xparse
    count, default, body = source.optional() or "0", source.optional(), source.argument()
    if form[2].lower() == "environment":
        scopes.define(f"end{new}", _as_understood(f"end{new}", Macro(source.argument()), scopes))
    elif form[2].lower() == "tcolorbox":
        body = rf"\label{{{key_values(body).get('label', '')}}}"
        body += "".join(rf"\refstepcounter{{{options[key] or new}}}" for key in options if "counter" in key)
        forget_prefix(options.get("use counter"), scopes)
    if re.fullmatch(r"[m+ ]+", signature):
        count, signature = str(signature.count("m")), ""
    elif form[2] == "Environ" or signature.endswith("b"):  # these take their whole text as an argument
        body += r"\BODY"
    return new, Macro(body, int(count[0]) if count.isdecimal() else 0, default, is_opaque=bool(signature))


def _as_understood(name: str, macro: Macro, scopes: Scopes) -> Macro:
    """Classes spell \\arabic{section} as \\@arabic\\c@section. After a definition in doubt, either meaning may hold."""
    body = re.sub(r"\\@(arabic|[aA]lph|[rR]oman)\s*(\{)?\\c@(\w+)(?(2)\})", r"\\\1{\3}", macro.body)
    body = re.sub(r"\\c@(\w+)\s*=?\s*\\z@", r"\\setcounter{\1}{0}", body).replace("\n", " ")
    macro = replace(macro, body=body, is_opaque=macro.is_opaque or bool(_INTERNAL.search(body)))
    if scopes.in_doubt and macro != (old := scopes.macros.get(name, Macro("", is_opaque=True))):
        return Macro(old.body if body in old.body else f"{old.body} {body}", is_opaque=True)
    return macro
