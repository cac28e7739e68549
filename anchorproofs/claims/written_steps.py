"""The steps of a written proof, put to cases by the numerical engine, which shares no reasoning with the rules."""

from contextlib import suppress

from anchorproofs.bounds.effort import METER
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.proving import Attempt
from anchorproofs.claims.results import Witness, WrittenStep
from anchorproofs.errors import InputError
from anchorproofs.proof.prover import Proof
from anchorproofs.search.draws import Draws
from anchorproofs.search.worst_case import counterexamples, search
from anchorproofs.verdicts.evidence import Evidence

# The cases for a step that follows and for one that does not, and the units of work that the optimiser gets for that.
_FEW, _MANY, _BUDGET = 20, 100, 1_000
_NOT_ASKED = Proof("unknown", "the step is only put to cases")


def put_to_cases(clause: Clause, found: Attempt, seed: str, limit: float, few: int | None = None) -> tuple[WrittenStep, ...]:
    """Each step up to the first that did not follow. That one is searched for a counterexample.

    A step that follows gets a `few` cases, and work in proportion.
    """
    steps, few = [], few or _FEW
    for number, step in clause.numbered():
        follows = not found.gap or number != found.gap.number
        evidence = Evidence(step.conjecture, few if follows else _MANY, _NOT_ASKED)
        # The rules can speak of a quantity that no enclosure reaches. Such a step has no cases.
        with suppress(InputError), METER.limited(limit * few / 400 if follows else limit / 4):
            if follows:
                (draws := Draws(evidence, seed)).begin(limit / 100)
                draws.finish(limit / 100)
            else:
                search(evidence, seed, _BUDGET, tightness=False)
        witness = Witness.of(*counterexamples(evidence, seed, _BUDGET)[0]) if evidence.violations else None
        if witness and found.theorems and not found.gap:
            raise AssertionError(f"{step.conjecture.text} was proved, and yet fails at {witness.setting}")
        steps.append(WrittenStep(number, step.conjecture.text, follows, evidence.counts, witness))
        if not follows:
            break
    return tuple(steps)
