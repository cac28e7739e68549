"""The macros and environments that a manuscript defines, as far as they bear on numbers and labels."""

import re
from dataclasses import dataclass

from anchorproofs.manuscripts.tex_counters import Counters
from anchorproofs.manuscripts.tex_source import Cursor

_STRUCTURE = frozenset(
    {"begin", "end", "label", "input", "include", "chapter", "section", "subsection", "appendix", "newtheorem"}
    | {"declaretheorem", "setcounter"}
)


@dataclass(frozen=True)
class _Macro:
    body: str
    parameters: int = 0
    default: str | None = None


class Macros:
    """An environment is held as two macros, "begin name" and "end name"."""

    def __init__(self, counters: Counters) -> None:
        self._counters = counters
        self._macros: dict[str, _Macro] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._macros

    def written_out(self, text: str) -> str:
        """A file name with its macros replaced."""
        return re.sub(r"\\([A-Za-z]+)\s*", lambda used: self._macros.get(used[1], _Macro(used[0])).body, text)

    def define(self, name: str, source: Cursor) -> bool:
        """Record the command just read, if it is a definition, and say whether it was."""
        match name:
            case "newcommand" | "renewcommand" | "providecommand" | "DeclareRobustCommand":
                source.star()
                self._record(source.argument().removeprefix("\\"), _macro(source))
            case "def" | "gdef" | "edef":
                macro, parameters = source.argument().removeprefix("\\"), source.take(r"[^{]*")
                self._record(macro, _Macro(source.argument(), parameters.count("#")))
            case "newenvironment" | "renewenvironment":
                source.star()
                environment = source.argument()
                self._macros[f"begin {environment}"] = _macro(source)
                self._macros[f"end {environment}"] = _Macro(source.argument())
            case "NewDocumentCommand" | "RenewDocumentCommand" | "NewDocumentEnvironment":
                for _ in range(4 if name.endswith("Statement") else 3):
                    source.argument()
            case _:
                return False
        return True

    def _record(self, name: str, macro: _Macro) -> None:
        if name.startswith("the"):
            self._counters.format(name.removeprefix("the"), macro.body)
        self._macros[name] = macro

    def expansion(self, name: str, source: Cursor) -> str:
        """Use a macro that holds structure, or that hides its argument. Others cannot change a number."""
        macro = self._macros.get(name)
        if macro is None or not (self._holds_structure(macro, {name}) or not macro.body):
            return ""
        arguments = []
        if macro.default is not None:
            given = source.optional()
            arguments.append(macro.default if given is None else given)
        arguments += [source.argument() for _ in range(macro.parameters - len(arguments))]
        values = {f"#{place}": argument for place, argument in enumerate(arguments, 1)}
        return re.sub(r"#\d", lambda match: values.get(match[0], ""), macro.body)

    def _holds_structure(self, macro: _Macro, seen: set[str]) -> bool:
        used = set(re.findall(r"\\([A-Za-z@]+)", macro.body))
        inner = (used & self._macros.keys()) - seen
        seen |= inner
        return bool(used & _STRUCTURE) or any(self._holds_structure(self._macros[name], seen) for name in inner)


def _macro(source: Cursor) -> _Macro:
    parameters, default = source.optional() or "", source.optional()
    return _Macro(source.argument(), int(parameters) if re.fullmatch("[0-9]", parameters) else 0, default)
