"""Which files are checks files. That is told from their text alone, and nothing is run.

A file is one if a name that it uses at import leads to `claim`, through the user's own functions and modules.
"""

import ast
import os
import re
import sys
import sysconfig
import warnings
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import TypeVar

from anchorproofs.claims.importing import PACKAGE, SITE_FOLDERS, is_own

Dotted = tuple[str, ...]
"""`a.b.c` as ("a", "b", "c"). Each dot that opens a relative import is an empty word."""
Reference = tuple[Path, Dotted]
"""A name, and the file in which it is used."""
Vertex = TypeVar("Vertex", bound=Hashable)

_SKIPPED_FOLDERS = ("__pycache__", "build", "dist", "node_modules", "site-packages", "venv")
_CLAIM = ((PACKAGE, "claim"), (PACKAGE, "claims", "declarations", "claim"))
# A cycle of imports or of assignments can make a name ever longer.
_MOST_WORDS = 8
_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_IMPORTERS = ("import_module", "importorskip", "__import__")
_IMPORT = re.compile(r"(?:from +(\.*)([\w.]*)[ \\\r\n]+)?import\w* *(\([^)]*\)|(?:.*\\\r?\n)*.*)")
_CALLED = re.compile(r"(?<=@)[\w.]+|[\w.]+(?=\()")


def paper_folder() -> Path:
    """The paper's claims: inside the package once it is installed, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / "checks" if (package / "checks").is_dir() else package.parent / "checks"


def claim_files(folder: Path) -> Iterator[Path]:
    """The checks files in this folder and below it, outside virtual environments and build products."""
    references = References()
    for root, folders, files in os.walk(folder):
        visible = (name for name in folders if not name.startswith(".") and name not in _SKIPPED_FOLDERS)
        folders[:] = sorted(name for name in visible if not Path(root, name, "pyvenv.cfg").exists())
        yield from filter(references.states_claims, (Path(root, name) for name in sorted(files)))


class References:
    """The graph of which name refers to which, across files. Each file is read once."""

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
        """Whether this file, or one that it imports, names the package. Most do not, and need no parsing."""

        def imports(file: Path) -> Iterator[Path]:
            sources = set(self._script(file).may_import())
            return (module for source in sources for module, _ in self._targets(file, source))

        return _reaches([path], imports, lambda file: PACKAGE.encode() in self._script(file).content, self._unrelated)

    def _lead(self, path: Path, names: Iterable[Dotted]) -> bool:
        """Whether any of these names of the file leads to `claim`."""
        starts = [(path, name) for name in names]
        return _reaches(starts, self._meanings, lambda reference: reference[1] in _CLAIM, self._harmless)

    def _meanings(self, reference: Reference) -> Iterator[Reference]:
        """The references that are used in turn, if this one is."""
        path, name = reference
        if not 0 < len(name) <= _MOST_WORDS or not self._is_related(path):
            return
        script = self._script(path)
        sources = [(*source, *name[1:]) for source in script.imported.get(name[0], ())]
        for source in sources + [(*source[:-1], *name) for source in script.imported.get("*", ())]:
            targets = self._targets(path, source)
            yield from targets
            if source in _CLAIM:
                yield path, source
            # The file may extend `sys.path` as it runs. Then its words are all that there is to go by.
            elif not targets and source[-1] == "claim" and b"sys.path" in script.content:
                yield path, _CLAIM[0]
        if script.is_broken and not sources and f"def {name[0]}" in script.text:
            yield from ((path, used) for used in script.used_at_import())
        for code in script.defined.get(name[0], ()):
            if alias := dotted(code):
                yield path, (*alias, *name[1:])
            yield from ((path, used) for used in names_in(ast.walk(code)))

    def _targets(self, path: Path, source: Dotted) -> list[Reference]:
        """The files that an import in this one may run, however it is started, each with the rest of the name."""
        if level := source.count(""):
            return self._modules(path.parents[level - 1], source[level:], True) if level <= len(path.parents) else []
        if not source or source[0] == PACKAGE:
            return []
        folders = self._folders(path.parent, (*sys.path,), source[-1] == "claim", source[0])
        tops = (top for top in folders if source[0] in self._names(top))
        return [target for top in tops for target in self._modules(top, source, False)]


def _import_folders(folder: Path, entries: tuple[str, ...], installed_too: bool, name: str) -> list[Path]:
    """The folders in which a file in `folder` may find the module `name`: those above it, and those of `sys.path`.

    An installed file is not followed out of its own package, or the search would go through all that is installed.
    """
    above = [folder, *folder.parents]
    on_the_path = [Path(entry).absolute() for entry in entries]
    if not installed_too:
        above = [top for top in above if not _holds_libraries(top) or top / name in above]
        on_the_path = list(filter(is_own, on_the_path))
    return list(dict.fromkeys(above + on_the_path))


def _holds_libraries(folder: Path) -> bool:
    return folder.name in SITE_FOLDERS or folder == Path(sysconfig.get_path("stdlib"))


def _names(folder: Path) -> set[str]:
    with suppress(OSError):
        return {path.name.removesuffix(".py") for path in folder.iterdir()}
    return set()


def _modules(folder: Path, words: Dotted, is_package: bool) -> list[Reference]:
    """Each file along a dotted name, with the rest of that name."""
    files = []
    with suppress(OSError):
        if is_package and (folder / "__init__.py").is_file():
            files.append((folder / "__init__.py", words))
        if words and (folder / f"{words[0]}.py").is_file():
            files.append((folder / f"{words[0]}.py", words[1:]))
        if words and (folder / words[0]).is_dir():
            files += _modules(folder / words[0], words[1:], True)
    return files


def _reaches(
    starts: list[Vertex],
    onward: Callable[[Vertex], Iterable[Vertex]],
    is_goal: Callable[[Vertex], bool],
    dead: set[Vertex],
) -> bool:
    """Whether a goal can be reached. If not, all that was seen joins `dead`, where no later search goes."""
    seen, pending = set(), list(starts)
    while pending:
        vertex = pending.pop()
        if vertex not in seen and vertex not in dead:
            if is_goal(vertex):
                return True
            seen.add(vertex)
            pending += onward(vertex)
    dead |= seen
    return False


class Script:
    """What one Python file imports, defines and uses. A name that is bound twice may have either meaning."""

    def __init__(self, path: Path) -> None:
        self.path, self.content = path, b""
        with suppress(OSError):
            self.content = path.read_bytes() if path.is_file() else b""

    @property
    def text(self) -> str:
        return self.content.decode(errors="replace")

    def may_import(self) -> Iterator[Dotted]:
        """All that the file imports, and some that it does not. This is far quicker than parsing it."""
        for dots, module, listed in _IMPORT.findall(self.text):
            start = _words(len(dots), module)
            yield from ((*start, *_words(0, name)) for name in re.findall(r"[\w.]+|\*", listed))

    @cached_property
    def _parsed(self) -> tuple[ast.Module, bool]:
        """The tree and False, or if there is a syntax error, the imports that can still be read and True."""
        with warnings.catch_warnings(action="ignore"):
            with suppress(SyntaxError, ValueError, RecursionError):
                return ast.parse(self.content), False
            imports: list[ast.stmt] = []
            for line in _IMPORT.finditer(self.text):
                with suppress(SyntaxError, ValueError):
                    imports += ast.parse(line[0]).body
            return ast.Module(imports, []), True

    @property
    def tree(self) -> ast.Module:
        return self._parsed[0]

    @property
    def is_broken(self) -> bool:
        return self._parsed[1]

    @cached_property
    def imported(self) -> dict[str, list[Dotted]]:
        """Where each imported name comes from. `from a import *` is filed under "*"."""
        sources = defaultdict(list)
        for node in ast.walk(self.tree):
            match node:
                case ast.Import(aliases):
                    for alias in aliases:
                        words = _words(0, alias.name)
                        sources[alias.asname or words[0]].append(words if alias.asname else words[:1])
                case ast.ImportFrom(module, aliases, level):
                    for alias in aliases:
                        sources[alias.asname or alias.name].append((*_words(level, module or ""), alias.name))
                case ast.Assign([ast.Name(name)], value) if _imported_by_call(value):
                    sources[name].append(_imported_by_call(value))
        return dict(sources)

    @cached_property
    def defined(self) -> dict[str, list[ast.AST]]:
        """The code behind each function, class and variable of the module."""
        code: dict[str, list[ast.AST]] = defaultdict(list)
        for node in at_import(self.tree):
            match node:
                case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                    code[node.name] += [*node.body, *getattr(node, "bases", ())]
                # What `claim("...")` returns is a finished claim, and using that states nothing more.
                case ast.Assign(_, ast.Call(called, [_, *_])) if dotted(called)[-1:] == ("claim",):
                    pass
                case ast.Assign([ast.Name(name), *_], value) | ast.AnnAssign(ast.Name(name), _, ast.expr() as value):
                    code[name].append(value)
        return dict(code)

    def used_at_import(self) -> set[Dotted]:
        if self.is_broken:
            return {_words(0, name) for name in _CALLED.findall(self.text)}
        return names_in(at_import(self.tree))


def _words(dots: int, name: str) -> Dotted:
    return ("",) * dots + tuple(filter(None, name.split(".")))


def at_import(root: ast.AST) -> Iterator[ast.AST]:
    """The nodes outside any function's body."""
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        pending += [*node.decorator_list, node.args] if isinstance(node, _FUNCTIONS) else ast.iter_child_nodes(node)


def names_in(nodes: Iterable[ast.AST]) -> set[Dotted]:
    """The names that these nodes read."""
    return {dotted(node) for node in nodes if isinstance(getattr(node, "ctx", None), ast.Load)} - {()}


def dotted(node: ast.AST) -> Dotted:
    """The name that this node is, or () if it is none."""
    if isinstance(node, ast.Attribute):
        owner = dotted(node.value)
        return (*owner, node.attr) if owner else ()
    return (node.id,) if isinstance(node, ast.Name) else _imported_by_call(node)


def _imported_by_call(node: ast.AST) -> Dotted:
    """The module in a call such as `pytest.importorskip("anchorproofs")`."""
    match node:
        case ast.Call(ast.Name(id=name) | ast.Attribute(attr=name), [ast.Constant(str(module)), *_]):
            return _words(0, module) if name in _IMPORTERS else ()
    return ()
