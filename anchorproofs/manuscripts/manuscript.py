"""The statements of a LaTeX manuscript, and which claims check them."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from anchorproofs.errors import InputError
from anchorproofs.manuscripts.tex_aux import find_aux, read_aux
from anchorproofs.manuscripts.tex_document import USUAL_KINDS, Document, Statement

# These share counters with theorems, but assert nothing.
_NOT_ASSERTIONS = frozenset(
    {"definition", "defn", "def", "example", "remark", "rem", "note", "notation", "convention", "assumption"}
    | {"axiom", "hypothesis", "condition", "problem", "question", "exercise", "solution", "case", "step"}
    | {"algorithm", "construction", "protocol", "proof", "acknowledgement", "acknowledgment"}
)
# The labels that apxproof, thmtools and proof-at-the-end add to a statement.
_GENERATED = re.compile(r"@|prAtEnd|-apx$")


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

    def to_json(self) -> dict[str, object]:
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
    if aux := aux or find_aux(file):
        _consult(aux, document)
    statements = tuple(filter(_asserts, document.environments))
    unrecognised = tuple(filter(_asserts, document.unrecognised))
    notes = list(dict.fromkeys(document.notes))
    if left_out := Counter(found.kind for found in document.environments if not _asserts(found)):
        notes.append(f"Left out, as asserting nothing: {', '.join(f'{k} ({n})' for k, n in left_out.items())}.")
    if not statements:
        others = ", ".join(dict.fromkeys(found.environment for found in unrecognised))
        notes += [f"These environments have labels, but are not recognised: {others}."] if others else []
        advice = "give the main .tex file, and put the class or package that declares its theorems beside it."
        raise InputError(" ".join([f"found no statement in {file}: {advice}", *notes]))
    if any(statement.numbering == "unknown" for statement in statements):
        notes.append("A number shown as ? is known only to LaTeX: give the statement a label of its own, and compile.")
    return Manuscript(statements, frozenset(document.labels), unrecognised, tuple(notes))


def _consult(aux: Path, document: Document) -> None:
    """Correct what the walk found by what LaTeX did, if the .aux file is up to date."""
    try:
        references = read_aux(aux)
    except InputError as error:  # as when LaTeX was stopped in the middle of a line
        document.notes.append(f"{aux} is damaged, so it was not used: compile again ({error}).")
        return
    if newer := next((file for file in document.files if file.stat().st_mtime > aux.stat().st_mtime), None):
        document.notes.append(f"{aux} is older than {newer}, so it was not used: compile again.")
        return
    absent = [found for found in document.environments if found.label and found.label not in references]
    lacking = [found.label for found in absent if not found.may_be_skipped]
    if lacking:
        document.notes.append(f"{aux} lacks {lacking[0]}: compile again, or comment out what LaTeX does not typeset.")
    else:
        document.notes += [f"Left out, since LaTeX did not typeset it: {found.label}." for found in absent]
        document.environments = [found for found in document.environments if found not in absent]
        for label, reference in references.items():
            is_theorem = reference.counter in document.declared or reference.counter in USUAL_KINDS
            if is_theorem and label not in document.labels and not _GENERATED.search(label):
                document.unrecognised.append(Statement(reference.counter, reference.counter, aux, None, label))
        document.labels |= references.keys()
    numbered = [found for found in document.environments if found.numbering != "unnumbered"]
    written = [references[s.label].number if s.label in references else None for s in numbered]
    # One miscount, or one statement that the walk missed, casts doubt on every count that LaTeX does not confirm.
    miscounted = any(
        found.number and number and found.number != number for found, number in zip(numbered, written, strict=True)
    )
    for found, number in zip(numbered, written, strict=True):
        if number and (not lacking or number == found.number):
            found.number, found.numbering = number, "aux"
        elif miscounted or any(other.file == aux for other in document.unrecognised):
            found.number, found.numbering = None, "unknown"


def match_claims(manuscript: Manuscript, claims: Sequence[tuple[str, str | None]]) -> Coverage:
    """Match (name, label) pairs to statements: by label, or by name where either has no label."""
    taken = {statement.label for statement in manuscript.statements} - {None}

    def checks(name: str, label: str | None, statement: Statement) -> bool:
        if label is not None and statement.label is not None:
            return label == statement.label
        # Numbers shift as a paper grows, so a claim that another statement's label holds stays with it.
        return name == statement.name and label not in taken

    found = ((s, tuple(name for name, label in claims if checks(name, label, s))) for s in manuscript.statements)
    stale = ((name, label) for name, label in claims if label is not None and label not in manuscript.labels)
    others = ((s, tuple(name for name, label in claims if label == s.label)) for s in manuscript.unrecognised)
    return Coverage(tuple(found), tuple(stale), tuple(others), manuscript.notes)


def _asserts(found: Statement) -> bool:
    if not set(USUAL_KINDS.values()).isdisjoint(re.findall(r"\w+", found.kind.title())):
        return True  # as "Theorem and Definition" does
    names = {found.kind.casefold().rpartition(" ")[2], found.environment.casefold().removesuffix("*")}
    return _NOT_ASSERTIONS.isdisjoint(names | {name.removesuffix("s") for name in names})
