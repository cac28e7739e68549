"""Claims from files, and which of them uses which."""

import re
import sys
import tokenize
import traceback
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from anchorproofs.claims.declarations import Claim
from anchorproofs.claims.departures import TWO_POPULATIONS, departures
from anchorproofs.claims.discovery import References, claim_files, paper_folder
from anchorproofs.claims.guard import OutOfTime
from anchorproofs.claims.importing import REGISTER, among_neighbours, import_root, listening
from anchorproofs.errors import InputError, ProcessDied
from anchorproofs.language.reading.messages import suggestion

if TYPE_CHECKING:
    from pytest import Mark

_EXCUSES = ("skip", "skipif", "xfail")
_NUMBER = re.compile(r"^\w+ ([A-Z]|\d+)\.(\d+)$")


@dataclass(frozen=True)
class ChecksFile:
    """A checks file as text, which can be sent to a machine that does not have it."""

    path: str
    text: str

    @staticmethod
    def at(path: Path) -> "ChecksFile":
        with tokenize.open(path) as file:
            return ChecksFile(str(path), file.read())


def checks_files(paths: Sequence[Path]) -> list[ChecksFile]:
    """The checks files among these files and folders, or the paper's if there are none."""
    files: dict[Path, None] = {}
    for path in paths or [paper_folder()]:
        if not path.exists():
            raise InputError(f"there is no file or folder {path}")
        if path.is_file() and path.suffix != ".py":
            raise InputError(f"{path} is not a checks file: give a Python file of claim(...) lines, or a folder")
        files |= dict.fromkeys(file.resolve() for file in (claim_files(path) if path.is_dir() else [path]))
    try:
        return list(map(ChecksFile.at, files))
    except (OSError, SyntaxError, UnicodeDecodeError) as error:
        raise InputError(f"a checks file cannot be read: {error}") from None


def load(given: Iterable[ChecksFile]) -> list[Claim]:
    """The claims of these files: numbered ones in the order of their numbers, then the rest, then new results.

    Those about people's own strengths come next, and last those about a schedule, another rule or trees.
    """

    def place(claim: Claim) -> tuple[list[str], bool, bool, bool, str, int]:
        number = None if claim.beyond else _NUMBER.search(claim.name)
        section, index = number.groups() if number else ("", "0")
        if section.isdigit():
            section = section.zfill(9)
        others = [name for name in departures(part.conjecture for part in claim.parts) if name != TWO_POPULATIONS]
        return others, claim.has_own_strengths, claim.beyond, number is None, section, int(index)

    return sorted((claim for source in given for claim in _claims_in(source)), key=place)


def marks_of(claim: Claim) -> list["Mark"]:
    """pytest's marks on the claim's function: those below `@claim`, and then those above it."""
    marked = dict.fromkeys([*(part.conjecture.statement for part in claim.parts), claim])
    return [mark for holder in marked for mark in getattr(holder, "pytestmark", ())]


def excused(given: Iterable[ChecksFile]) -> Iterator[tuple[Claim, str]]:
    """Each claim that pytest may skip or let fail, by a mark of its own or of its file, with that mark's name."""
    for source in given:
        shared = getattr(_imported(source), "pytestmark", [])
        for claim in _claims_in(source):
            marks = marks_of(claim) + (shared if isinstance(shared, list) else [shared])
            in_force = (mark.name for mark in marks if mark.name in _EXCUSES and mark.args != (False,))
            if name := next(in_force, None):
                yield claim, name


def _claims_in(source: ChecksFile) -> list[Claim]:
    return list(vars(_imported(source)).get(REGISTER, []))


@cache
def _imported(source: ChecksFile) -> ModuleType:
    module = ModuleType(f"anchorproofs_checks_{len(sys.modules)}")
    module.__file__, path = source.path, Path(source.path)
    module.__package__ = ".".join(path.parent.relative_to(import_root(path)).parts)
    sys.modules[module.__name__] = module
    try:
        # The caller decides which of these claims to check, so pytest is not told of them.
        with among_neighbours(path), listening():
            exec(compile(source.text, source.path, "exec"), vars(module))
    except (KeyboardInterrupt, OutOfTime, ProcessDied):
        raise
    # What `pytest.skip` and `pytest.importorskip` raise is no Exception.
    except BaseException as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == source.path]
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        place = f"{source.path}, line {lines[-1]}" if lines else source.path
        raise InputError(f"{place}: {cause}") from None
    return module


@cache
def paper_claims() -> tuple[Claim, ...]:
    return tuple(load(checks_files([])))


def is_the_papers(claim: Claim) -> bool:
    return claim.file.resolve().parent == paper_folder().resolve()


def used_by(claim: Claim, known: Sequence[Claim]) -> list[Claim]:
    """The claims that this one uses. A name is sought among `known`, then in its folder, then in the paper."""
    return [_named(name, claim, known) for name in claim.uses]


def citable_by(claim: Claim, known: Sequence[Claim]) -> list[Claim]:
    """The claims that this one uses, and then the true ones in the files that its `claims` names."""
    return used_by(claim, known) + [other for other in _offered_to(claim) if other.expect == "holds"]


@cache
def _offered_to(claim: Claim) -> list[Claim]:
    """The claims in the files that its `claims` names. If its own file is one, only those that come before it.

    A path is sought beside the claim's file, and then in the working folder.
    """
    if not claim.claim_files:
        return []
    own = claim.file.resolve()
    offered = claims_at(
        [own.parent / path if (own.parent / path).exists() else Path(path) for path in claim.claim_files]
    )
    if all(other.file != own for other in offered):
        return offered
    return [other for other in offered if (other.file, other.line) < (own, claim.line) and other.name != claim.name]


def claims_at(paths: Sequence[Path]) -> list[Claim]:
    """The claims in the files and folders that `--claims` names."""
    claims = load(checks_files(paths)) if paths else []
    if paths and not claims:
        raise InputError(f"there is no claim in {', '.join(map(str, paths))}: write claim(...) lines in a .py file")
    return claims


def check_uses(claims: Sequence[Claim], known: Sequence[Claim]) -> None:
    """Raise `InputError` at a use of an unknown or a false claim, or at a cycle."""
    # Two loads of one file give two copies of a claim, so a claim is known by its file and its name.
    graph: dict[tuple[Path, str], list[tuple[Path, str]]] = {}
    pending = list(claims)
    while pending:
        claim = pending.pop()
        key = claim.file.resolve(), claim.name
        if key not in graph:
            used = citable_by(claim, known)
            if false := [cited.name for cited in used if cited.expect == "refuted"]:
                raise InputError(f"{claim.name} uses {false[0]}, which is refuted")
            graph[key] = [(cited.file.resolve(), cited.name) for cited in used]
            pending += used
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle = " uses ".join(name for _, name in reversed(error.args[1]))
        raise InputError(f"the claims form a cycle: {cycle}") from None


def _named(name: str, user: Claim, known: Sequence[Claim]) -> Claim:
    def pools() -> Iterable[Sequence[Claim]]:
        yield [claim for claim in known if claim.file == user.file]
        if not is_the_papers(user):
            yield _offered_to(user)
            # A claim that came from another's `claims` may be the only one of its file that is known.
            if all(claim.file != user.file for claim in known) and References().states_claims(user.file):
                yield load(checks_files([user.file]))
            yield [claim for claim in known if claim.file.parent == user.file.parent]
            yield known
            if beside := list(filter(References().states_claims, sorted(user.file.parent.glob("*.py")))):
                yield load(checks_files(beside))
        yield paper_claims()

    names: set[str] = set()
    for pool in pools():
        namesakes = [claim for claim in pool if claim.name == name]
        if len(namesakes) > 1:
            raise InputError(f"{user.name} uses {name}, and {len(namesakes)} claims have that name")
        if namesakes:
            return namesakes[0]
        names |= {claim.name for claim in pool}
    raise InputError(f"{user.name} uses {name}, and no claim has that name{suggestion(name, names)}")
