"""The written steps of a proof and its granted statements, put to cases by the numerical engine.

That engine shares no reasoning with the rules. It cross-checks a step that follows, and searches the others.
"""

from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

from anchorproofs.bounds.effort import METER
from anchorproofs.claims.proofs.failures import Failure
from anchorproofs.claims.proofs.own_records import records_folder
from anchorproofs.claims.witnesses import Witness
from anchorproofs.claims.wording import Wording, json_of, source_text
from anchorproofs.errors import InputError
from anchorproofs.language.printing.text import to_text
from anchorproofs.search.cases.draws import Draws
from anchorproofs.search.worst.worst_case import begun, counterexamples, search
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.evidence import Counts, Evidence

# The random cases of a search: on every run, and in a full one. Then the units of work that its optimiser gets.
_FIRST, _CASES, _BUDGET = 30, 200, 1_000
# The cases that cross-check a step.
_FEW = 20
# A brief cross-check draws so many cases, aims to spend the first number of units, and stops at the second.
_FEWEST, _QUICK, _MOST_FOR_A_STEP = 8, 5, 100


@dataclass(frozen=True)
class Tried:
    """A statement, and how it did on cases."""

    conjecture: Conjecture
    cases: Counts
    counterexample: Witness | None

    @property
    def statement(self) -> str:
        return self.conjecture.text

    def to_json(self) -> dict[str, Any]:
        stated = {"statement": self.statement, "population": source_text(self.conjecture.domain.source)}
        return stated | {"cases": asdict(self.cases), "counterexample": json_of(self.counterexample)}


@dataclass(frozen=True)
class WrittenStep(Tried):
    """A step of a proof that was given, and whether it `follows` from those before it."""

    number: str
    follows: bool

    def to_json(self) -> dict[str, Any]:
        return {"number": self.number, "follows": self.follows} | super().to_json()


def cross_checked(step: Conjecture, seed: str, limit: float, *, is_brief: bool) -> Tried:
    """A step that follows, on a few cases. If the check `is_brief`, it gets only the quickest of them."""
    evidence = Evidence(step, _FEWEST if is_brief else _FEW)
    draws = Draws(evidence, seed)
    # The rules can speak of a quantity that no enclosure reaches. Such a step has no cases.
    with suppress(InputError), METER.limited(limit / 20):
        if is_brief:
            with METER.limited(_MOST_FOR_A_STEP):
                draws.judge_the_quickest(_QUICK)
        else:
            draws.begin(limit / 100)
            draws.finish(limit / 100)
    return Tried(step, evidence.counts, _simplest_violation(evidence, seed))


def searched(conjecture: Conjecture, seed: str, limit: float, effort: float = 1) -> Tried:
    """A statement on a few random cases, and then in a full search, unless that is on record as having failed.

    Only the first few cases are counted, so the result is the same with the record as without it.
    """
    proof = conjecture.prove()
    first = evidence = Evidence(conjecture, _FIRST, proof)
    with suppress(InputError), METER.apart(limit):
        if not first.is_proved:
            begun(Draws(first, seed, roughly=True, screens=True))
        if not (first.is_proved or first.violations):
            folder = records_folder() if conjecture.wording else None
            failure = Failure(folder, _in_full(conjecture), seed, limit, effort, proof.values)
            if not failure.is_on_record():
                evidence = Evidence(conjecture, _CASES, proof)
                draws = begun(Draws(evidence, seed, roughly=True, screens=True))
                search(evidence, seed, _BUDGET * effort, tightness=False, draws=draws)
                if not evidence.violations:
                    failure.record()
    with METER.apart(4 * _BUDGET):
        return Tried(conjecture, first.counts, _simplest_violation(evidence, seed))


def _in_full(conjecture: Conjecture) -> list[object]:
    """The statement with all that says which cases it is about, as JSON."""
    domain, assumed = conjecture.domain, list(map(to_text, conjecture.domain.assumptions))
    return [
        conjecture.text,
        source_text(domain.source),
        assumed,
        domain.fixed.values,
        Wording.of([conjecture]).to_json(),
    ]


def _simplest_violation(evidence: Evidence, seed: str) -> Witness | None:
    return Witness.of(*counterexamples(evidence, seed, _BUDGET)[0]) if evidence.violations else None
