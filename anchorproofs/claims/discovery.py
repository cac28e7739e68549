"""Which files state claims. This module loads in every pytest run, so it imports nothing heavy."""

import ast
import os
import tokenize
from collections.abc import Iterator
from pathlib import Path

_SKIPPED_FOLDERS = ("__pycache__", "build", "dist", "node_modules", "site-packages", "venv")


def paper_folder() -> Path:
    """The paper's claims: inside the package once it is installed, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / "checks" if (package / "checks").is_dir() else package.parent / "checks"


def source_of(path: Path) -> str:
    with tokenize.open(path) as file:
        return file.read()


def states_claims(path: Path) -> bool:
    """Whether importing this file would run `claim`, as far as its text shows."""
    try:
        if path.suffix != ".py" or b"anchorproofs" not in (raw := path.read_bytes()) or b"claim" not in raw:
            return False
        tree = ast.parse(raw)
    except OSError:
        return False
    except (SyntaxError, ValueError):
        # A checks file with a slip in it must fail, and not vanish from the run.
        return b"claim(" in raw
    imports = (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    names = {"claim"} | {a.asname for node in imports for a in node.names if a.name == "claim" and a.asname}
    helpers = (node for node in tree.body if isinstance(node, ast.FunctionDef))
    names |= {node.name for node in helpers if any(_calls(part, names) for part in node.body)}
    return _calls(tree, names)


def _calls(node: ast.AST, names: set[str]) -> bool:
    """Whether one of the names is called, or used as a decorator, outside any function's body."""
    if isinstance(node, ast.FunctionDef):
        return any(_is_named(item, names) or _calls(item, names) for item in node.decorator_list)
    if isinstance(node, ast.Call) and _is_named(node.func, names):
        return True
    return any(_calls(child, names) for child in ast.iter_child_nodes(node))


def _is_named(node: ast.AST, names: set[str]) -> bool:
    return getattr(node, "id", None) in names or getattr(node, "attr", None) == "claim"


def claim_files(folder: Path) -> Iterator[Path]:
    for root, folders, files in os.walk(folder):
        visible = (name for name in folders if not name.startswith(".") and name not in _SKIPPED_FOLDERS)
        folders[:] = sorted(name for name in visible if not Path(root, name, "pyvenv.cfg").exists())
        yield from (path for name in sorted(files) if states_claims(path := Path(root, name)))
