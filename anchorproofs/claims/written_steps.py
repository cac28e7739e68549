"""The steps of a written proof, put to cases by the numerical engine, which shares no reasoning with the rules."""

from contextlib import suppress

from anchorproofs.bounds.effort import METER
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.proving import Attempt
from anchorproofs.claims.results import WrittenStep
from anchorproofs.claims.witnesses import Witness
from anchorproofs.errors import InputError
from anchorproofs.search.cases.draws import Draws
from anchorproofs.search.worst.worst_case import counterexamples, search
from anchorproofs.verdicts.evidence import Evidence

# The cases for a step that follows and for one that does not, and the units of work that the optimiser gets for that.
_FEW, _MANY, _BUDGET = 20, 100, 1_000
# The units of work that a quick case takes.
_QUICK = 15


def put_to_cases(
    clause: Clause, found: Attempt, seed: str, limit: float, few: int | None = None
) -> tuple[WrittenStep, ...]:
    """Each step up to the first that did not follow. That one is searched for a counterexample.

    If only a `few` cases are wanted, a step that follows gets no more.
    """
    steps = []
    for number, step in clause.numbered():
        follows = not found.gap or number != found.gap.number
        evidence = Evidence(step.conjecture, (few or _FEW) if follows else _MANY)
        # The rules can speak of a quantity that no enclosure reaches. Such a step has no cases.
        with suppress(InputError), METER.limited(limit / (20 if follows else 4)):
            if follows:
                _cross_check(evidence, seed, limit / 100, is_brief=bool(few))
            else:
                search(evidence, seed, _BUDGET, tightness=False)
        witness = Witness.of(*counterexamples(evidence, seed, _BUDGET)[0]) if evidence.violations else None
        if witness and found.theorems and not found.gap:
            raise AssertionError(f"{step.conjecture.text} was proved, and yet fails at {witness.setting}")
        steps.append(WrittenStep(number, step.conjecture.text, follows, evidence.counts, witness))
        if not follows:
            break
    return tuple(steps)


def _cross_check(evidence: Evidence, seed: str, most_for_one: float, *, is_brief: bool) -> None:
    """If it `is_brief`, one case gets the work that it needs, and the rest get what a few quick ones take."""
    draws, wanted = Draws(evidence, seed), evidence.wanted
    if is_brief:
        evidence.wanted = 1
        draws.finish(most_for_one)
        evidence.wanted = wanted
    with METER.limited(_QUICK * wanted if is_brief else METER.left):
        draws.begin(most_for_one)
        draws.finish(most_for_one)
