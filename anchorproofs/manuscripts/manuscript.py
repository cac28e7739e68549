"""The statements of a LaTeX manuscript, and which claims check them."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from anchorproofs.errors import InputError
from anchorproofs.manuscripts.tex_aux import find_aux, read_aux
from anchorproofs.manuscripts.tex_document import Document
from anchorproofs.manuscripts.tex_environments import Statement
from anchorproofs.manuscripts.tex_theorems import USUAL_KINDS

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
    statements = tuple(filter(_asserts, document.found.theorems))
    unrecognised = tuple(filter(_asserts, document.found.unrecognised))
    notes = list(dict.fromkeys(document.notes))
    seen = document.found.theorems + document.found.unknown
    if left_out := Counter(found.kind for found in seen if not _asserts(found)):
        notes.append(f"Left out, as asserting nothing: {', '.join(f'{k} ({n})' for k, n in left_out.items())}.")
    unknown = [each for each in document.found.unknown if _asserts(each) and each not in unrecognised]
    doubted = [each for each in statements if each.may_be_skipped and each.numbering != "aux"]
    listed = {
        "Left out, as text that LaTeX does not typeset": document.skipped,
        "Left out, as environments that are not known, though they may be statements": _by_environment(unknown),
        "Listed, though only LaTeX can tell whether it typesets them": [each.label or each.name for each in doubted],
    }
    notes += [f"{what}: {', '.join(names)}." for what, names in listed.items() if names]
    if not statements:
        others = ", ".join(dict.fromkeys(found.environment for found in unrecognised))
        notes += [f"These environments have labels, but are not recognised: {others}."] if others else []
        advice = "give the main .tex file, and put the class or package that declares its theorems beside it."
        raise InputError(" ".join([f"found no statement in {file}: {advice}", *notes]))
    if any(statement.numbering == "unknown" for statement in statements):
        notes.append("A number shown as ? is known only to LaTeX: give the statement a label of its own, and compile.")
    return Manuscript(statements, frozenset(document.found.labels), unrecognised, tuple(notes))


def _by_environment(uses: Sequence[Statement]) -> list[str]:
    """Each environment with the number of its uses, and the place of the first."""
    first = {use.environment: use for use in reversed(uses)}
    counts = Counter(use.environment for use in uses)
    return [f"{name} ({count}, from {first[name].file}:{first[name].line})" for name, count in counts.items()]


def _consult(aux: Path, document: Document) -> None:
    """Correct what the walk found by what LaTeX did, if the .aux file is up to date."""
    try:
        references, parts = read_aux(aux)
    except InputError as error:  # as when LaTeX was stopped in the middle of a line
        document.notes.append(f"{aux} is damaged, so it was not used: compile again ({error}).")
        return
    for file in document.files:
        # An included file has its own, which \includeonly leaves as it was.
        written = next((part for part in parts if f"{part.stem}.tex" == file.name), aux)
        if file.stat().st_mtime > written.stat().st_mtime:
            document.notes.append(f"{written} is older than {file}, so it was not used: compile again.")
            return
    found = document.found
    absent = [each for each in found.theorems if each.label and each.label not in references]
    if lacking := next((each.label for each in absent if not each.may_be_skipped), None):
        document.notes.append(f"{aux} lacks {lacking}: compile again, or comment out what LaTeX does not typeset.")
        references = {}
    else:
        document.notes += [f"Left out, since LaTeX did not typeset it: {each.label}." for each in absent]
        found.theorems = [each for each in found.theorems if each not in absent]
    hidden = [
        Statement(counter, counter, aux, None, label)
        for label, (_, counter) in references.items()
        if (counter in document.declared or counter in USUAL_KINDS)
        and not (label in found.labels or _GENERATED.search(label))
    ]
    found.unrecognised += hidden
    found.labels |= references.keys()
    numbers = {s: references.get(s.label or "", (None,))[0] for s in found.theorems if s.numbering != "unnumbered"}
    # One miscount, or one statement that the walk missed, casts doubt on every count that LaTeX does not confirm.
    is_miscounted = any(each.number and number and each.number != number for each, number in numbers.items())
    for each, number in numbers.items():
        if number or lacking or hidden or is_miscounted:
            each.number, each.numbering = number, "aux" if number else "unknown"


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
    others = ((s, tuple(name for name, label in claims if label and label == s.label)) for s in manuscript.unrecognised)
    return Coverage(tuple(found), tuple(stale), tuple(others), manuscript.notes)


def _asserts(found: Statement) -> bool:
    if not set(USUAL_KINDS.values()).isdisjoint(re.findall(r"\w+", found.kind.title())):
        return True  # as "Theorem and Definition" does
    names = {found.kind.casefold().rpartition(" ")[2], found.environment.casefold().removesuffix("*")}
    return _NOT_ASSERTIONS.isdisjoint(names | {name.removesuffix("s") for name in names})
