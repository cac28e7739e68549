"""What surrounds the import of a checks file. This module loads in every pytest run, so it is light.

Each claim that is stated is entered in a register, so that none is lost. And the file imports the modules beside it,
even if another folder has modules of the same names.
"""

import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from pkgutil import iter_modules
from types import FrameType
from typing import Any, NamedTuple

from anchorproofs.errors import InputError

PACKAGE = "anchorproofs"
SITE_FOLDERS = {"site-packages", "dist-packages"}
# These stay as they are: pytest sees to each conftest.py itself.
_SHARED = {PACKAGE, "__main__", "conftest"}
# A module's claims are listed under this name in the module itself, so one that is imported is not found twice.
REGISTER = "__claims__"


class Stated(NamedTuple):
    """A claim that was stated. It `is_registered` if that was during an import, which put it on its module's list."""

    claim: Any  # A `Claim`, whose module imports this one.
    is_registered: bool


_listeners: list[list[Stated]] = []


def place_of(caller: FrameType) -> FrameType:
    """The top-level line that led to this call, through any helpers. In a test or a thread, the call itself."""
    frame: FrameType | None = caller
    while frame and not str(frame.f_globals.get("__name__")).startswith("_pytest."):
        if frame.f_code.co_name == "<module>":
            return frame
        frame = frame.f_back
    return caller


def enter(claim: object, place: FrameType) -> None:
    """Register the claim with its module, and tell the innermost listener of it."""
    is_at_import = place.f_code.co_name == "<module>"
    if is_at_import:
        place.f_globals.setdefault(REGISTER, []).append(claim)
    if _listeners:
        _listeners[-1].append(Stated(claim, is_at_import and place.f_globals.get("__name__") != "__main__"))
    elif not is_at_import and "PYTEST_CURRENT_TEST" in os.environ:
        raise InputError("nothing would check this claim, as pytest's plugin is off: add -p anchorproofs.plugin")


@contextmanager
def listening() -> Iterator[list[Stated]]:
    """A list that receives each claim stated inside, in any thread. An outer listener does not hear of them."""
    heard: list[Stated] = []
    _listeners.append(heard)
    try:
        yield heard
    finally:
        _listeners[:] = [listener for listener in _listeners if listener is not heard]


@cache
def is_own(path: Path) -> bool:
    """Whether the path is in the user's own code, and neither Python's nor an installed package's."""
    return SITE_FOLDERS.isdisjoint(path.parts) and not path.is_relative_to(sysconfig.get_path("stdlib"))


def import_root(path: Path) -> Path:
    """The file's folder, or in a package, the folder that holds the package."""
    folder = path.parent
    while (folder / "__init__.py").is_file() and folder.name.isidentifier():
        folder = folder.parent
    return folder


@contextmanager
def among_neighbours(path: Path) -> Iterator[None]:
    """Set aside the namesakes of this file's neighbours, and put them back afterwards.

    Its folder joins the end of `sys.path`, so a neighbour never hides a module of Python's or an installed one.
    """
    root = import_root(path)
    sys.path += [folder for folder in dict.fromkeys(map(str, (root, path.parent))) if folder not in sys.path]
    names = _modules_in(root) - _SHARED
    rivals = (k for k, entry in enumerate(sys.path) if is_own(Path(entry)) and names & _modules_in(Path(entry)))
    first = next(rivals, len(sys.path))
    namesakes = {name for name in names if _is_from_elsewhere(name, root)}
    aside = {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in namesakes}
    sys.path.insert(first, str(root))
    try:
        yield
    finally:
        if str(root) in sys.path:
            sys.path.remove(str(root))
        for name in [name for name in sys.modules if name.partition(".")[0] in namesakes]:
            del sys.modules[name]
        sys.modules.update(aside)


def _modules_in(folder: Path) -> set[str]:
    return {module.name for module in iter_modules([str(folder)])}


def _is_from_elsewhere(name: str, root: Path) -> bool:
    file = getattr(sys.modules.get(name), "__file__", None)
    return file is not None and is_own(Path(file)) and import_root(Path(file)).resolve() != root.resolve()
