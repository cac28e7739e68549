"""Counterexamples on disk, and rechecking one with no search."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anchorproofs.chains.update import RULE, Rule
from anchorproofs.claims.results import MORE_PEOPLE, OTHER_CHAINS, PAPERS_CHAIN, CheckResult
from anchorproofs.claims.witnesses import Witness
from anchorproofs.claims.wording import Wording, json_of, table
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.inputs import described
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.language.reading.variants import variant_of
from anchorproofs.verdicts.conjecture import Conjecture, conjectures
from anchorproofs.verdicts.decision import recheck
from anchorproofs.verdicts.readings import Reading
from anchorproofs.writing import write_together


@dataclass(frozen=True)
class Verification:
    """What became of a saved counterexample. `outcome` is `confirmed`, `rejected` or `undecided`."""

    statement: str
    outcome: str
    reason: str
    witness: Witness | None
    wording: Wording

    @property
    def exit_status(self) -> int:
        return {"confirmed": 0, "rejected": 1, "undecided": 3}[self.outcome]

    def to_json(self) -> dict[str, Any]:
        fields = {"statement": self.statement, "outcome": self.outcome, "reason": self.reason}
        return fields | {"case": json_of(self.witness)} | self.wording.to_json()

    def __str__(self) -> str:
        lines = [f"{self.outcome}: {self.reason}", self.statement, table(self.wording.rows), self.witness]
        return "\n".join(str(line) for line in lines if line)


def save(result: CheckResult, path: Path) -> None:
    text = json.dumps({"format": PAPERS_CHAIN, **result.to_json()}, indent=1, ensure_ascii=False)
    write_together({path: text.encode() + b"\n"})


def verify(path: Path) -> Verification:
    """Judge the saved case afresh. The sides that the file records are not read."""
    whole, parts, case = _read(path)
    part, outcome, reason, finding = recheck(parts, case)
    witness = Witness.of(part.domain.completed(case), finding) if isinstance(finding, Reading) else None
    return Verification(to_text(whole), outcome, reason, witness, Wording.of(parts))


def _read(path: Path) -> tuple[Node, list[Conjecture], Case]:
    try:
        saved = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON ({error}): give a file from `anchorproofs check --save`") from None
    version = saved.get("format", PAPERS_CHAIN) if isinstance(saved, dict) else PAPERS_CHAIN
    if version not in (PAPERS_CHAIN, MORE_PEOPLE, OTHER_CHAINS):
        raise InputError(f"{path} has format {version!r}, and this release reads formats 1 to 3: upgrade it")
    try:
        stored, source = saved["counterexample"], saved.get("population", "any")
        rule = Rule(saved["people"] if version != PAPERS_CHAIN else saved.get("people", RULE.people))
        if version == PAPERS_CHAIN and rule != RULE:
            raise InputError(f"format {PAPERS_CHAIN} is for two people, and the file names {rule.people}")
        variant = variant_of(saved.get("schedule"), saved.get("rule"), rule.people)
        if variant and version != OTHER_CHAINS:
            raise InputError(f"format {version} has no {variant.option}, and the file names one")
        # Text from a file is parsed, and never taken for the name of another file.
        whole, parts = conjectures(
            saved["statement"],
            described(source),
            saved.get("assume", ()),
            saved.get("values"),
            rule=rule,
            variant=variant,
        )
        population = None if stored["population"] is None else parse_population(stored["population"])
        own = [name for part in parts for name in part.domain.variables if name not in VARIABLES]
        return whole, parts, Case.of(population, stored["values"], own)
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{path} holds no counterexample: give a file from `anchorproofs check --save`") from None
    except InputError as error:
        raise InputError(f"in {path}: {error}") from None
