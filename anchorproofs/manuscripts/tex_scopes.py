"""What is open at a point of a document, which decides the macros that hold there and whether the text is in doubt."""

import re
from collections import ChainMap
from collections.abc import MutableMapping
from dataclasses import dataclass

_COMMAND = re.compile(r"\\([A-Za-z@]+)\s*")


@dataclass(frozen=True)
class Macro:
    """One that is not understood is opaque: its arguments are not filled in, and its body shows what it may do."""

    body: str
    parameters: int = 0
    default: str | None = None
    is_opaque: bool = False


@dataclass(eq=False)
class Frame:
    """A group, a command's argument or an environment. LaTeX may drop, move or repeat the text of an obscure one."""

    name: str
    is_obscure: bool
    is_branch: bool  # of a test such as \ifthenelse, which may drop it, but does not move it
    macros: MutableMapping[str, Macro]


class Scopes:
    def __init__(self) -> None:
        self.open = [Frame("document", False, False, {})]
        self.macros = ChainMap(self.open[0].macros)
        self.branches: list[bool] = []  # for each open conditional, whether its value is known

    @property
    def in_doubt(self) -> bool:
        """Whether only LaTeX can tell if it runs the text at hand, here and once."""
        return any(scope.is_obscure for scope in self.open) or not all(self.branches)

    @property
    def may_move(self) -> bool:
        """Whether LaTeX may run it somewhere else, as it does a deferred proof, or a hook."""
        return any(scope.is_obscure and not scope.is_branch for scope in self.open)

    def enter(self, name: str, *, is_obscure: bool, is_branch: bool = False, is_group: bool = True) -> None:
        """A definition lasts until the group around it ends."""
        self.open.append(Frame(name, is_obscure, is_branch, {} if is_group else self.macros.maps[0]))
        self.macros.maps.insert(0, self.open[-1].macros)

    def leave(self, name: str) -> Frame | None:
        """Close the innermost scope of this name, if there is one."""
        if scope := next((scope for scope in self.open[:0:-1] if scope.name == name), None):
            self.open.remove(scope)
            self.macros.maps = [each.macros for each in reversed(self.open)]
        return scope

    def define(self, name: str, macro: Macro, *, is_global: bool = False) -> None:
        for macros in self.macros.maps[: None if is_global else 1]:
            macros[name] = macro

    def written_out(self, text: str) -> str:
        """A file name, a label or a number, with its macros replaced unless they are opaque."""
        for _ in range(8):
            text = _COMMAND.sub(
                lambda used: macro.body if (macro := self.macros.get(used[1])) and not macro.is_opaque else used[0],
                text[:1000],
            )
        return text

    def reached(self, text: str) -> set[str]:
        """The commands and environments that a text uses, itself or through macros."""
        seen: set[str] = set()
        while names := {*_COMMAND.findall(text), *re.findall(r"\\begin\s*\{(\w+)", text)} - seen:
            seen |= names
            text = " ".join(self.macros[name].body for name in names if name in self.macros)
        return seen
