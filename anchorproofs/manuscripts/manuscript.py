"""The statements of a LaTeX manuscript, numbered as its .aux file says where it can, and which claims check them."""

import glob
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anchorproofs.errors import InputError
from anchorproofs.manuscripts.document import Document
from anchorproofs.manuscripts.environments import USUAL_KINDS, Statement
from anchorproofs.manuscripts.source import Cursor, plain_number

# These share counters with theorems, but assert nothing.
_NOT_ASSERTIONS = frozenset(
    {"definition", "defn", "def", "example", "remark", "rem", "note", "notation", "convention", "assumption"}
    | {"axiom", "hypothesis", "condition", "problem", "question", "exercise", "solution", "case", "step"}
    | {"algorithm", "construction", "protocol", "proof", "acknowledgement", "acknowledgment"}
)
# The labels that apxproof, thmtools and proof-at-the-end add to a statement.
_GENERATED = re.compile(r"@|prAtEnd|-apx$")
# apxproof wraps a number in a link, and memoir pairs it with a title.
_WRAPPED = re.compile(r"\\axp@forward@link\s*\{[^{}]*\}|\\M@TitleReference\s*(\{[^{}]*\}).*")


@dataclass(frozen=True)
class Manuscript:
    """The statements in reading order, and every label, those of equations and sections too."""

    statements: tuple[Statement, ...]
    labels: frozenset[str]
    unrecognised: tuple[Statement, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Coverage:
    """Each statement with the names of its claims, and the (name, label) of claims whose label is gone."""

    checks: tuple[tuple[Statement, tuple[str, ...]], ...]
    stale: tuple[tuple[str, str], ...]
    unrecognised: tuple[tuple[Statement, tuple[str, ...]], ...]
    notes: tuple[str, ...]

    @property
    def unchecked(self) -> tuple[Statement, ...]:
        return tuple(statement for statement, claims in self.checks if not claims)

    def to_json(self) -> dict[str, Any]:
        def row(s: Statement, claims: tuple[str, ...]) -> dict[str, object]:
            return {"label": s.label, "file": str(s.file), "line": s.line, "claims": list(claims)}

        return {
            "statements": [{"name": s.name, **row(s, claims), "numbering": s.numbering} for s, claims in self.checks],
            "stale": [{"name": name, "label": label} for name, label in self.stale],
            "unrecognised": [{"environment": s.environment, **row(s, claims)} for s, claims in self.unrecognised],
            "notes": list(self.notes),
        }


def read_manuscript(path: str | os.PathLike[str], aux: Path | None = None) -> Manuscript:
    """Read a LaTeX file, those it includes and its .aux file. Raises `InputError` with the place of a fault."""
    file = Path(path)
    if file.suffix.lower() in (".pdf", ".aux"):
        raise InputError(f"{file} is LaTeX's output: give the manuscript's main .tex file")
    if aux is not None and not (aux.suffix.lower() == ".aux" and os.path.isfile(aux)):
        raise InputError(f"there is no .aux file {aux}: give the one that LaTeX wrote for {file.name}")
    document = Document(file)
    if aux := aux or _find_aux(file):
        _consult(aux, document)
    statements = tuple(filter(_asserts, document.environments.theorems))
    unrecognised = tuple(filter(_asserts, document.environments.unrecognised))
    notes = _notes(document, statements)
    if not statements:
        if others := ", ".join(dict.fromkeys(use.environment for use in unrecognised)):
            notes.append(f"These environments have labels, but are not recognised: {others}.")
        advice = "give the main .tex file, and put the class or package that declares its theorems beside it."
        raise InputError(" ".join([f"found no statement in {file}: {advice}", *notes]))
    return Manuscript(statements, frozenset(document.environments.labels), unrecognised, tuple(notes))


def match_claims(manuscript: Manuscript, claims: Sequence[tuple[str, str | None]]) -> Coverage:
    """Match (name, label) pairs to statements: by label, or by name where either has no label."""
    taken = {statement.label for statement in manuscript.statements} - {None}

    def checks(name: str, label: str | None, statement: Statement) -> bool:
        if label is not None and statement.label is not None:
            return label == statement.label
        # Numbers shift as a paper grows, so a claim that another statement's label holds stays with it.
        return name == statement.name and label not in taken

    checked = ((s, tuple(name for name, label in claims if checks(name, label, s))) for s in manuscript.statements)
    stale = ((name, label) for name, label in claims if label is not None and label not in manuscript.labels)
    others = ((s, tuple(name for name, label in claims if label and label == s.label)) for s in manuscript.unrecognised)
    return Coverage(tuple(checked), tuple(stale), tuple(others), manuscript.notes)


def _asserts(use: Statement) -> bool:
    if not set(USUAL_KINDS.values()).isdisjoint(re.findall(r"\w+", use.kind.title())):
        return True  # as "Theorem and Definition" does
    names = {use.kind.casefold().rpartition(" ")[2], use.environment.casefold().removesuffix("*")}
    return _NOT_ASSERTIONS.isdisjoint(names | {name.removesuffix("s") for name in names})


def _notes(document: Document, statements: Sequence[Statement]) -> list[str]:
    """What the list of statements leaves out, and what is in doubt about it."""
    uses = document.environments
    no_assertions = Counter(use.kind for use in uses.theorems + uses.unknown if not _asserts(use))
    unknown: dict[str, list[Statement]] = {}
    for use in uses.unknown:
        if _asserts(use) and use not in uses.unrecognised:
            unknown.setdefault(use.environment, []).append(use)
    doubted = [use for use in statements if use.may_be_skipped and use.numbering != "aux"]
    listed = {
        "Left out, as asserting nothing": [f"{kind} ({count})" for kind, count in no_assertions.items()],
        "Left out, as text that LaTeX does not typeset": document.skipped,
        "Left out, as environments that are not known, though they may be statements": [
            f"{name} ({len(same)}, from {same[0].place})" for name, same in unknown.items()
        ],
        "Listed, though only LaTeX can tell whether it typesets them": [use.label or use.name for use in doubted],
    }
    notes = list(dict.fromkeys(document.notes))
    notes += [f"{what}: {', '.join(names)}." for what, names in listed.items() if names]
    if any(statement.numbering == "unknown" for statement in statements):
        notes.append("A number shown as ? is known only to LaTeX: give the statement a label of its own, and compile.")
    return notes


def _find_aux(paper: Path) -> Path | None:
    """The .aux file beside the paper, or else the newest in a folder there that holds no other copy of the paper."""
    beside = paper.with_suffix(".aux")
    if beside.is_file():
        return beside
    built = (aux for aux in paper.parent.glob(f"*/{glob.escape(beside.name)}") if aux.is_file())
    return max((aux for aux in built if not aux.with_name(paper.name).exists()), key=os.path.getmtime, default=None)


def _read_aux(path: Path) -> tuple[dict[str, str | None], dict[str, str], list[Path]]:
    """Each label's number, if it is plain; its counter, if hyperref or cleveref records it; and the files read."""
    numbers: dict[str, str | None] = {}
    counters = {}
    files = [path]  # and those of included chapters
    for file in files:
        source = Cursor.of(file)
        while (name := source.command()) is not None:
            if name == "@input":
                chapter = path.parent / source.argument()
                if chapter.is_file() and chapter not in files:
                    files.append(chapter)
            elif name == "newlabel":
                label, fields = source.argument(), source.inserted(source.argument())
                number, _, _, anchor = (fields.argument() for _ in range(4))
                if label.endswith("@cref"):  # as in [lemma][2][1]1.2, straight after the label itself
                    label = label.removesuffix("@cref")
                    numbers[label], counters[label] = numbers.get(label), number[1:].partition("]")[0]
                else:
                    printed = plain_number(_WRAPPED.sub(r"\1", number))
                    is_on_two_things = label in numbers and numbers[label] != printed
                    numbers[label], counters[label] = None if is_on_two_things else printed, anchor.partition(".")[0]
    return numbers, counters, files


def _consult(aux: Path, document: Document) -> None:
    """Correct what the walk found by what LaTeX did, if the .aux file is up to date."""
    try:
        numbers, counters, aux_files = _read_aux(aux)
    except InputError as error:  # as when LaTeX was stopped in the middle of a line
        document.notes.append(f"{aux} is damaged, so it was not used: compile again ({error}).")
        return
    for file in document.files:
        # An included file has its own, which \includeonly leaves as it was.
        written = next((own for own in aux_files if f"{own.stem}.tex" == file.name), aux)
        if file.stat().st_mtime > written.stat().st_mtime:
            document.notes.append(f"{written} is older than {file}, so it was not used: compile again.")
            return
    uses = document.environments
    absent = [theorem for theorem in uses.theorems if theorem.label and theorem.label not in numbers]
    if lacking := next((theorem.label for theorem in absent if not theorem.may_be_skipped), None):
        document.notes.append(f"{aux} lacks {lacking}: compile again, or comment out what LaTeX does not typeset.")
        _renumber(uses.theorems, {}, is_complete=False)
        return
    document.notes += [f"Left out, since LaTeX did not typeset it: {theorem.label}." for theorem in absent]
    uses.theorems = [theorem for theorem in uses.theorems if theorem not in absent]
    hidden = [
        Statement(counter, counter, aux, None, label)
        for label, counter in counters.items()
        if (counter in uses.declared or counter in USUAL_KINDS)
        and not (label in uses.labels or _GENERATED.search(label))
    ]
    uses.unrecognised += hidden
    uses.labels |= numbers.keys()
    _renumber(uses.theorems, numbers, is_complete=not hidden)


def _renumber(theorems: list[Statement], numbers: dict[str, str | None], *, is_complete: bool) -> None:
    """Take LaTeX's numbers. One miscount, or one statement that was missed, casts doubt on every other count."""
    by_latex = {theorem: numbers.get(theorem.label or "") for theorem in theorems if theorem.numbering != "unnumbered"}
    is_miscounted = any(number and theorem.number not in (None, number) for theorem, number in by_latex.items())
    for theorem, number in by_latex.items():
        if number or is_miscounted or not is_complete:
            theorem.number, theorem.numbering = number, "aux" if number else "unknown"
