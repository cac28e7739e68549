"""Which names in the user's files lead to `claim`, through their own functions and the modules that they import."""

import ast
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

from anchorproofs.claims.neighbours import PACKAGE, is_own
from anchorproofs.claims.scripts import Dotted, Script, at_import, dotted, names_in

Reference = tuple[Path, Dotted]
"""A name, and the file in which it is used."""
Vertex = TypeVar("Vertex", bound=Hashable)

_CLAIM = ((PACKAGE, "claim"), (PACKAGE, "claims", "declarations", "claim"))
# A cycle of imports or of assignments can make a name ever longer.
_MOST_WORDS = 8


class References:
    """One reading of the files: each is read once. An installed module is followed only for a name `claim`."""

    def __init__(self) -> None:
        self._script, self._modules, self._names = cache(Script), cache(_modules), cache(_names)
        self._folders = cache(_import_folders)
        self._unrelated: set[Path] = set()
        self._harmless: set[Reference] = set()

    def states_claims(self, path: Path) -> bool:
        """Whether importing this file may run `claim`. One with a slip in it must fail, and not vanish from the run."""
        path = path.absolute()
        return path.suffix == ".py" and self._is_related(path) and self._lead(path, self._script(path).used_at_import())

    def idle_claims(self, path: Path) -> Iterator[tuple[int, str]]:
        """Each line that seems to state a claim, though no import of the file will. With it comes the reason."""
        for node in at_import(self._script(path).tree):
            match node:
                case ast.If(test, body) if ast.unparse(test) == "__name__ == '__main__'":
                    for line in (line for line in body if self._lead(path, names_in(at_import(line)))):
                        yield line.lineno, 'it is under `if __name__ == "__main__"`. Move it to the top level'
                case ast.Expr(ast.Call(called, [])) if dotted(called)[-1:] == ("claim",):
                    if self._lead(path, [dotted(called)]):
                        yield node.lineno, "it has no statement. Give one, or put @ before it to decorate a function"

    def _is_related(self, path: Path) -> bool:
        """Whether it, or a file that it imports, names the package. Most do not, and need no parsing."""

        def imports(file: Path) -> Iterator[Path]:
            sources = set(self._script(file).may_import())
            return (module for source in sources for module, _ in self._found(file, source))

        return _reaches([path], imports, lambda file: PACKAGE.encode() in self._script(file).content, self._unrelated)

    def _lead(self, path: Path, names: Iterable[Dotted]) -> bool:
        return _reaches([(path, name) for name in names], self._meanings, lambda one: one[1] in _CLAIM, self._harmless)

    def _meanings(self, reference: Reference) -> Iterator[Reference]:
        """What is used in turn, if this name is."""
        path, name = reference
        if not 0 < len(name) <= _MOST_WORDS or not self._is_related(path):
            return
        script = self._script(path)
        sources = [(*source, *name[1:]) for source in script.imported.get(name[0], ())]
        for source in sources + [(*source[:-1], *name) for source in script.imported.get("*", ())]:
            yield from (found := self._found(path, source))
            if source in _CLAIM:
                yield path, source
            # The file may extend `sys.path` as it runs. Then its words are all that there is to go by.
            elif not found and source[-1] == "claim" and b"sys.path" in script.content:
                yield path, _CLAIM[0]
        if script.is_broken and not sources and f"def {name[0]}" in script.text:
            yield from ((path, used) for used in script.used_at_import())
        for code in script.defined.get(name[0], ()):
            yield from [(path, (*alias, *name[1:]))] if (alias := dotted(code)) else ()
            yield from ((path, used) for used in names_in(ast.walk(code)))

    def _found(self, path: Path, source: Dotted) -> list[Reference]:
        """The files that an import in this one may run, however it is started, each with the rest of the name."""
        if level := source.count(""):
            return [one for up in path.parents[level - 1 : level] for one in self._modules(up, source[level:], True)]
        if not source or source[0] == PACKAGE:
            return []
        folders = self._folders(path.parent, (*sys.path,), source[-1] == "claim")
        return [one for top in folders if source[0] in self._names(top) for one in self._modules(top, source, False)]


def _import_folders(folder: Path, entries: tuple[str, ...], installed_too: bool) -> list[Path]:
    on_the_path = (Path(entry).absolute() for entry in entries)
    return list(dict.fromkeys((folder, *folder.parents, *(top for top in on_the_path if installed_too or is_own(top)))))


def _names(folder: Path) -> set[str]:
    with suppress(OSError):
        return {path.name.removesuffix(".py") for path in folder.iterdir()}
    return set()


def _modules(folder: Path, words: Dotted, is_package: bool) -> list[Reference]:
    """Each file along a dotted name, with the rest of that name."""
    found = []
    with suppress(OSError):
        if is_package and (folder / "__init__.py").is_file():
            found.append((folder / "__init__.py", words))
        if words and (file := folder / f"{words[0]}.py").is_file():
            found.append((file, words[1:]))
        if words and (folder / words[0]).is_dir():
            found += _modules(folder / words[0], words[1:], True)
    return found


def _reaches(
    starts: list[Vertex],
    onward: Callable[[Vertex], Iterable[Vertex]],
    is_goal: Callable[[Vertex], bool],
    dead: set[Vertex],
) -> bool:
    """A search that fails adds all that it saw to `dead`, so that no later one goes there again."""
    seen, pending = set(), list(starts)
    while pending:
        if (vertex := pending.pop()) not in seen and vertex not in dead:
            if is_goal(vertex):
                return True
            seen.add(vertex)
            pending += onward(vertex)
    dead |= seen
    return False
