"""What the text of one Python file imports, defines and uses. Nothing is run."""

import ast
import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

Dotted = tuple[str, ...]
"""`a.b.c` as ("a", "b", "c"). Each dot that opens a relative import is an empty word."""

_FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_IMPORTERS = ("import_module", "importorskip", "__import__")
_IMPORT = re.compile(r"(?:from +(\.*)([\w.]*)[ \\\r\n]+)?import\w* *(\([^)]*\)|(?:.*\\\r?\n)*.*)")
_CALLED = re.compile(r"(?<=@)[\w.]+|[\w.]+(?=\()")


class Script:
    """A name that is bound more than once may stand for any of its meanings."""

    def __init__(self, path: Path) -> None:
        self.path, self.content = path, b""
        with suppress(OSError):
            self.content = path.read_bytes() if path.is_file() else b""

    @property
    def text(self) -> str:
        return self.content.decode(errors="replace")

    def may_import(self) -> Iterator[Dotted]:
        """All that it imports, and some that it does not. This is far quicker than parsing it."""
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
            for found in _IMPORT.finditer(self.text):
                with suppress(SyntaxError, ValueError):
                    imports += ast.parse(found[0]).body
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
        found = defaultdict(list)
        for node in ast.walk(self.tree):
            match node:
                case ast.Import(aliases):
                    for alias in aliases:
                        words = _words(0, alias.name)
                        found[alias.asname or words[0]].append(words if alias.asname else words[:1])
                case ast.ImportFrom(module, aliases, level):
                    for alias in aliases:
                        found[alias.asname or alias.name].append((*_words(level, module or ""), alias.name))
                case ast.Assign([ast.Name(name)], value) if source := _imported_by_call(value):
                    found[name].append(source)
        return dict(found)

    @cached_property
    def defined(self) -> dict[str, list[ast.AST]]:
        """The code behind each function, class and variable of the module."""
        found: dict[str, list[ast.AST]] = defaultdict(list)
        for node in at_import(self.tree):
            match node:
                case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                    found[node.name] += [*node.body, *getattr(node, "bases", ())]
                # What `claim("...")` returns is a finished claim, and using that states nothing more.
                case ast.Assign(_, ast.Call(called, [_, *_])) if dotted(called)[-1:] == ("claim",):
                    pass
                case ast.Assign([ast.Name(name), *_], value) | ast.AnnAssign(ast.Name(name), _, ast.expr() as value):
                    found[name].append(value)
        return dict(found)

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
        yield (node := pending.pop())
        pending += [*node.decorator_list, node.args] if isinstance(node, _FUNCTIONS) else ast.iter_child_nodes(node)


def names_in(nodes: Iterable[ast.AST]) -> set[Dotted]:
    return {name for node in nodes if isinstance(getattr(node, "ctx", None), ast.Load) and (name := dotted(node))}


def dotted(node: ast.AST) -> Dotted:
    if isinstance(node, ast.Attribute):
        return (*owner, node.attr) if (owner := dotted(node.value)) else ()
    return (node.id,) if isinstance(node, ast.Name) else _imported_by_call(node)


def _imported_by_call(node: ast.AST) -> Dotted:
    """The module in a call such as `pytest.importorskip("anchorproofs")`."""
    match node:
        case ast.Call(ast.Name(id=name) | ast.Attribute(attr=name), [ast.Constant(str(module)), *_]):
            return _words(0, module) if name in _IMPORTERS else ()
    return ()
