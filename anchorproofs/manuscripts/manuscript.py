"""The statements of a LaTeX manuscript, and which claims check them."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from anchorproofs.errors import InputError
from anchorproofs.manuscripts.tex_document import Document, Statement

# These share counters with theorems, but assert nothing.
_NOT_ASSERTIONS = frozenset(
    {"definition", "defn", "def", "example", "remark", "rem", "note", "notation", "convention", "assumption"}
    | {"axiom", "hypothesis", "condition", "problem", "question", "exercise", "solution", "case", "step"}
    | {"algorithm", "construction", "protocol", "proof", "acknowledgement", "acknowledgment"}
)


@dataclass(frozen=True)
class Manuscript:
    """The statements in reading order, and every label, those of equations and sections too."""

    statements: tuple[Statement, ...]
    labels: frozenset[str]


@dataclass(frozen=True)
class Coverage:
    """Each statement with the names of its claims, and the (name, label) of claims whose label is gone."""

    checks: tuple[tuple[Statement, tuple[str, ...]], ...]
    stale: tuple[tuple[str, str], ...]

    @property
    def unchecked(self) -> tuple[Statement, ...]:
        return tuple(statement for statement, claims in self.checks if not claims)

    def to_json(self) -> dict[str, object]:
        statements = [
            {"name": s.name, "label": s.label, "file": str(s.file), "line": s.line, "claims": list(claims)}
            for s, claims in self.checks
        ]
        return {"statements": statements, "stale": [{"name": name, "label": label} for name, label in self.stale]}


def read_manuscript(path: str | os.PathLike[str]) -> Manuscript:
    """Read a LaTeX file and those it includes. Raises `InputError` with the file and line of a fault."""
    file = Path(path)
    if file.suffix.lower() == ".pdf":
        raise InputError(f"{file} is a PDF: give the manuscript's main .tex file")
    document = Document(file)
    return Manuscript(tuple(filter(_asserts, document.environments)), frozenset(document.labels))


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
    return Coverage(tuple(found), tuple(stale))


def _asserts(found: Statement) -> bool:
    names = {found.kind.casefold().rpartition(" ")[2], found.environment.casefold().removesuffix("*")}
    return _NOT_ASSERTIONS.isdisjoint(names | {name.removesuffix("s") for name in names})
