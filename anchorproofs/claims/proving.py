"""The proof of one statement: its written steps in their order, each found by the search, and then the statement.

The steps are also put to cases by the numerical engine, which shares no reasoning with the rules.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from anchorproofs.bounds.effort import METER
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.results import WrittenStep
from anchorproofs.claims.witnesses import Witness
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.proof.child import Stopped
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import Assertion, DoesNotFollow
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.search.cases.draws import Draws
from anchorproofs.search.tactics.proof_search import Citation, OutOfSearch, Search
from anchorproofs.search.worst.worst_case import counterexamples, search
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.goals import goals

# In the prover's units: the work of one question to Z3, and of the whole search for one statement.
_BRIEF, _THOROUGH = (2_000_000, 20_000_000), (8_000_000, 60_000_000)
# The cases for a step that follows and for one that does not, and the units of work that the optimiser gets for that.
_FEW, _MANY, _BUDGET = 20, 100, 1_000
# The units of work that a quick case takes.
_QUICK = 15


@dataclass
class Attempt:
    """What a search for a proof gave.

    `theorems` are the clause's goals, if all were proved. `steps` are its steps that rest on no hypothesis.
    `gap` is the number of the first step that did not follow, such as 2.1 for a step of a step.
    """

    theorems: list[Theorem] = field(default_factory=list)
    steps: list[Theorem] = field(default_factory=list)
    cited: dict[Theorem, str] = field(default_factory=dict)
    gap: str | None = None
    stopped: str | None = None


def attempt(clause: Clause, citations: Sequence[Citation], effort: float = 1) -> Attempt:
    """Search for a proof of the clause through its written steps. It may lean on the `citations`."""
    attempted = Attempt()

    def searched(steps: list[Theorem], task: Callable[[Search], Theorem | None]) -> Theorem | None:
        work, total = _THOROUGH if clause.proof and not attempted.gap else _BRIEF
        try:
            with suppress(OutOfSearch, DoesNotFollow, Unsupported):
                return task(Search(citations, work, total * effort, steps, attempted.cited))
        except Stopped as error:
            attempted.stopped = str(error)
        return None

    def proved(stated: Clause, known: list[Theorem], number: str) -> list[Theorem]:
        """The clause's theorems, if all are proved."""
        wanted, count = goals(stated.conjecture), stated.induction
        granted = {goal: logic.suppose(goal, count) for goal in wanted if count in goal.variables & goal.setting.wholes}
        steps = [*granted.values(), *(step for step in known if not (count and step.held))]
        for index, step in enumerate(stated.proof, 1):
            theorems = proved(step, steps, f"{number}{index}.")
            steps += theorems
            if not theorems:
                attempted.gap = attempted.gap or f"{number}{index}"
                break
        attempted.steps += [step for step in steps if not step.hypotheses]
        proofs: list[Theorem] = []
        for goal in wanted:
            if goal in granted:
                task = partial(Search.by_induction, goal=goal, count=str(count), hypothesis=granted[goal])
            else:
                task = partial(_written if clause.proof else _in_some_setting, goal=goal)
            if (theorem := searched(steps, task)) is None:
                return []
            proofs.append(theorem)
        return proofs

    attempted.theorems = proved(clause, [], "")
    return attempted


def _written(search: Search, goal: Assertion) -> Theorem | None:
    return search.from_the_steps(goal) or _in_some_setting(search, goal)


def _in_some_setting(search: Search, goal: Assertion) -> Theorem | None:
    """A proof of the goal. A population of many parts costs many cases, so its families are tried first."""
    if (goal.setting.population or "").count(",") > 2 and not search.steps:
        wider = replace(goal, setting=replace(goal.setting, population=None))
        if theorem := search.prove(wider):
            return logic.instance(theorem, {}, goal.setting)
    return search.prove(goal)


def put_to_cases(
    clause: Clause, attempted: Attempt, seed: str, limit: float, few: int | None = None
) -> tuple[WrittenStep, ...]:
    """The written steps with their cases, up to the first that did not follow. That one is searched for a violation.

    If only a `few` cases are wanted, a step that follows gets no more.
    """
    steps = []
    for number, step in clause.numbered():
        follows = number != attempted.gap
        evidence = Evidence(step.conjecture, (few or _FEW) if follows else _MANY)
        # The rules can speak of a quantity that no enclosure reaches. Such a step has no cases.
        with suppress(InputError), METER.limited(limit / (20 if follows else 4)):
            if follows:
                _cross_check(evidence, seed, limit / 100, is_brief=bool(few))
            else:
                search(evidence, seed, _BUDGET, tightness=False)
        witness = Witness.of(*counterexamples(evidence, seed, _BUDGET)[0]) if evidence.violations else None
        if witness and attempted.theorems and not attempted.gap:
            raise AssertionError(f"{step.conjecture.text} was proved, and yet fails at {witness.setting}")
        steps.append(WrittenStep(number, step.conjecture.text, follows, evidence.counts, witness))
        if not follows:
            break
    return tuple(steps)


def _cross_check(evidence: Evidence, seed: str, most_for_one: float, *, is_brief: bool) -> None:
    """Draw cases. If it `is_brief`, one gets the work that it needs, and the rest what a few quick ones take."""
    draws, wanted = Draws(evidence, seed), evidence.wanted
    if is_brief:
        evidence.wanted = 1
        draws.finish(most_for_one)
        evidence.wanted = wanted
    with METER.limited(_QUICK * wanted if is_brief else METER.left):
        draws.begin(most_for_one)
        draws.finish(most_for_one)
