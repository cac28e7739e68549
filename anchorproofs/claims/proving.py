"""The proof of one statement: its written steps in their order, each found by the search, and then the statement."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from anchorproofs.claims.declarations import Clause
from anchorproofs.proof import logic
from anchorproofs.proof.assertions import Assertion
from anchorproofs.proof.logic import Theorem
from anchorproofs.proof.prover import WORK
from anchorproofs.search.tactics.proof_search import Citation, OutOfSearch, Search
from anchorproofs.symbolic.child import Stopped
from anchorproofs.verdicts.goals import goals

# In the prover's units: the work of one question to Z3, and of the whole search for one statement.
_BRIEF, _THOROUGH = (1_000_000, 16_000_000), (WORK, 2 * WORK)


@dataclass(frozen=True)
class Gap:
    """The first step that did not follow. A step of a step has a number such as 2.1."""

    number: str
    step: Clause


@dataclass
class Attempt:
    """`theorems` are the clause's goals, if all were proved. `steps` are those of its steps that stand by themselves."""

    theorems: list[Theorem] = field(default_factory=list)
    steps: list[Theorem] = field(default_factory=list)
    cited: dict[Theorem, str] = field(default_factory=dict)
    gap: Gap | None = None
    stopped: str | None = None


def attempt(clause: Clause, citations: Sequence[Citation], effort: float = 1) -> Attempt:
    found = Attempt()
    budgets = [_BRIEF, _THOROUGH] if clause.proof else [_BRIEF]

    def searched(steps: list[Theorem], task: Callable[[Search], Theorem | None]) -> Theorem | None:
        for work, total in budgets:
            try:
                with suppress(OutOfSearch):
                    if theorem := task(Search(citations, work, total * effort, steps, found.cited)):
                        return theorem
            except Stopped as error:
                found.stopped = str(error)
        return None

    def proved(one: Clause, known: list[Theorem], number: str) -> tuple[list[Theorem], list[Theorem]]:
        """The clause's theorems, and what is known after its steps. They may use the clause as an induction does."""
        wanted, steps = goals(one.conjecture), list(known)
        counts = sorted(wanted[0].variables & wanted[0].setting.wholes) if len(wanted) == 1 and one.proof else []
        counts = [count for count in counts if not any(count in step.held for step in known)][:1]
        granted = [logic.suppose(wanted[0], count) for count in counts]
        for index, step in enumerate(one.proof, 1):
            theorems, steps = proved(step, [*granted, *(s for s in steps if s not in granted)], f"{number}{index}.")
            steps = [s for s in steps if s not in granted] + theorems
            found.gap = found.gap or (None if theorems else Gap(f"{number}{index}", step))
        plain = [step for step in steps if not any(step.hypotheses & other.hypotheses for other in granted)]
        tasks = [partial(_in_some_setting, goal=goal) for goal in wanted]
        if len(plain) < len(steps):
            by_induction = partial(Search.by_induction, goal=wanted[0], count=counts[0], hypothesis=granted[0])
            if theorem := searched(steps, by_induction):
                return [theorem], plain
        proofs = []
        for task in tasks:
            if not (theorem := searched(plain, task)):
                return [], plain
            proofs.append(theorem)
        return proofs, plain

    found.theorems, found.steps = proved(clause, [], "")
    return found


def _in_some_setting(search: Search, goal: Assertion) -> Theorem | None:
    """A population of many parts costs many cases, so the goal is first tried for the families that it is in."""
    if (goal.setting.population or "").count(",") > 2 and not search.steps:
        wider = replace(goal, setting=replace(goal.setting, population=None))
        if theorem := search.prove(wider):
            return logic.instance(theorem, {}, goal.setting)
    return search.prove(goal)
