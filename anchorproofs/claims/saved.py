"""Counterexamples on disk, and rechecking one with no search."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anchorproofs.claims.results import CheckResult, Witness
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.language.parser import parse_statement
from anchorproofs.language.population_text import parse_population
from anchorproofs.language.variables import FAMILIES
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.decision import recheck
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.readings import Reading
from anchorproofs.writing import write_together

FORMAT = 1


@dataclass(frozen=True)
class Verification:
    """`outcome` is `confirmed`, `rejected` or `undecided`."""

    statement: str
    outcome: str
    reason: str
    witness: Witness | None

    @property
    def exit_status(self) -> int:
        return {"confirmed": 0, "rejected": 1, "undecided": 3}[self.outcome]

    def to_json(self) -> dict[str, Any]:
        case = self.witness and self.witness.to_json()
        return {"statement": self.statement, "outcome": self.outcome, "reason": self.reason, "case": case}

    def __str__(self) -> str:
        return f"{self.outcome}: {self.reason}\n{self.statement}" + (f"\n{self.witness}" if self.witness else "")


def save(result: CheckResult, path: Path) -> None:
    text = json.dumps({"format": FORMAT, **result.to_json()}, indent=1, ensure_ascii=False)
    write_together({path: text.encode() + b"\n"})


def verify(path: Path) -> Verification:
    """Judge the saved case afresh. The sides that the file records are not read."""
    conjecture, case = _read(path)
    outcome, reason, finding = recheck(conjecture, case)
    witness = Witness.of(conjecture.domain.completed(case), finding) if isinstance(finding, Reading) else None
    return Verification(conjecture.text, outcome, reason, witness)


def _read(path: Path) -> tuple[Conjecture, Case]:
    try:
        saved = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON ({error}): give a file from `anchorproofs check --save`") from None
    version = saved.get("format", FORMAT) if isinstance(saved, dict) else FORMAT
    if version != FORMAT:
        raise InputError(f"{path} has format {version!r}, and this release reads format {FORMAT}: upgrade it")
    try:
        found, source = saved["counterexample"], saved.get("population", "any")
        # Text from a file is parsed, and never taken for the name of another file.
        source = source if source in FAMILIES else parse_population(source)
        scope = Domain.of(source, saved.get("assume", ()), saved.get("values"))
        population = None if found["population"] is None else parse_population(found["population"])
        return Conjecture(parse_statement(saved["statement"]), scope), Case.of(population, found["values"])
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{path} holds no counterexample: give a file from `anchorproofs check --save`") from None
    except InputError as error:
        raise InputError(f"in {path}: {error}") from None
