"""Where LaTeX looks for a file that a manuscript names."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from anchorproofs.manuscripts.tex_scopes import Macro, Scopes
from anchorproofs.manuscripts.tex_source import Cursor

_ARGUMENT = re.compile(r"[{\[]([\w./ -]{1,200})[}\]]|input\s+([\w./-]+)")


class SearchPath:
    def __init__(self, folder: Path, scopes: Scopes) -> None:
        self.folder, self._scopes = folder, scopes
        self._imports: list[Path] = []  # the folders of the open \import commands, innermost first

    def find(self, name: str, source: Cursor) -> Path | None:
        """LaTeX does not look beside the file that gives the name. That place is tried last, for a part read alone."""
        name = self._scopes.written_out(name).strip('"')
        listed = re.findall(r"\{([^{}]*)\}", self._scopes.written_out(self._declared()))
        # The import package puts the whole search path before the main folder.
        order = [*self._imports, *listed, ""] if self._imports else ["", *listed]
        folders = [*(self.folder / folder for folder in order), source.file.parent]
        places = (folder / file for folder in folders for file in (f"{name}.tex", name))
        return next(filter(os.path.isfile, places), None)

    def extend(self, folders: str) -> None:
        self._scopes.define("input@path", Macro(self._declared() + folders), is_global=True)

    def _declared(self) -> str:
        return self._scopes.macros.get("input@path", Macro("")).body

    @contextmanager
    def importing(self, folder: str, *, is_relative: bool) -> Iterator[Path]:
        """Look in `folder` first, and give its path from the main folder. A relative one continues the open import."""
        outer = self._imports[0] if is_relative and self._imports else Path()
        self._imports.insert(0, outer / self._scopes.written_out(folder).strip('"'))
        try:
            yield self._imports[0]
        finally:
            del self._imports[0]

    def named_in(self, source: Cursor, read: Collection[Path]) -> list[Path]:
        """The .tex files that a text names in the argument of any command, known or not, other than those `read`."""
        names = dict.fromkeys(braced or bare for braced, bare in _ARGUMENT.findall(source.uncommented()))
        found = {name: path for name in names if (path := self.find(name, source)) and path.suffix == ".tex"}
        # Under an import, a name may have led to a file in another folder.
        return [
            path
            for name, path in found.items()
            if not any(file.samefile(path) or file.match(str(Path(name).parent / path.name)) for file in read)
        ]
