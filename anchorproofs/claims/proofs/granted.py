"""Statements that a user grants: a search for a counterexample to each, and the proofs that may rest on it.

The rules only suppose a granted statement. So each theorem that rests on one says so, and can never make a verdict.
"""

from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any

from anchorproofs.bounds.effort import METER, MINUTE
from anchorproofs.claims.declarations import Grant
from anchorproofs.claims.witnesses import Witness
from anchorproofs.claims.wording import Wording, json_of, source_text
from anchorproofs.language.core.tree import Node
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.search.cases.draws import Draws
from anchorproofs.search.worst.worst_case import begun, counterexamples, search
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.evidence import Counts, Evidence
from anchorproofs.verdicts.goals import goals

# The random cases for a granted statement, and the units of work that the optimiser gets.
_CASES, _BUDGET = 200, 1_000


@dataclass(frozen=True)
class Granted:
    """A granted statement, and how it did on cases."""

    conjecture: Conjecture
    cases: Counts
    counterexample: Witness | None

    @property
    def statement(self) -> str:
        return self.conjecture.text

    def __str__(self) -> str:
        scope = dict(Wording.of([self.conjecture]).rows)["for"]
        if not to_suppose(self.conjecture, self.conjecture):
            return f"granted: {self.statement}\n  which the rules cannot take as given"
        return f"granted: {self.statement}" + (f"\n  for {scope}" if scope else "")

    def to_json(self) -> dict[str, Any]:
        stated = {"statement": self.statement, "population": source_text(self.conjecture.domain.source)}
        return stated | {"cases": asdict(self.cases), "counterexample": json_of(self.counterexample)}


@lru_cache(maxsize=1_000)
def put_to_the_search(grant: Grant) -> Granted:
    """The grant, searched for a counterexample. Its draws and its budget are its own, whichever proof asks first."""
    conjecture, seed, budget = grant.conjecture, f"granted {grant.conjecture.text}", _BUDGET * grant.effort
    evidence = Evidence(conjecture, _CASES, conjecture.prove())
    with METER.apart(MINUTE * grant.effort / 4):
        if not evidence.is_proved:
            search(
                evidence, seed, budget, tightness=False, draws=begun(Draws(evidence, seed, roughly=True, screens=True))
            )
    with METER.apart(4 * _BUDGET):
        witness = Witness.of(*counterexamples(evidence, seed, _BUDGET)[0]) if evidence.violations else None
    return Granted(conjecture, evidence.counts, witness)


def to_suppose(granted: Conjecture, stated: Conjecture) -> list[Assertion]:
    """What a proof of the `stated` may suppose.

    The rules may read a statement as one about more cases. That is safe in what they prove, and not in what they
    suppose. They forget which law is fixed, and how a population depends on its variables. Of one population they may
    keep only its families, so a statement about one serves that one alone.
    """
    domain, wanted = granted.domain, goals(granted)
    if any(goal.variables & domain.fixed.laws.keys() for goal in wanted):
        return []
    if not domain.has_population or isinstance(domain.source, str):
        return wanted
    is_the_same = source_text(domain.source) == source_text(stated.domain.source)
    return wanted if is_the_same and not isinstance(domain.source, Node) else []
