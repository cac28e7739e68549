"""The proof of one statement: its written steps in their order, each found by the search, and then the statement."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from anchorproofs.claims.declarations import Clause
from anchorproofs.errors import Unsupported
from anchorproofs.proof.child import Stopped
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import Assertion, DoesNotFollow
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.search.tactics.proof_search import Citation, OutOfSearch, Search
from anchorproofs.verdicts.goals import goals

# In the prover's units: the work of one question to Z3, and of the whole search for one statement.
_BRIEF, _THOROUGH = (2_000_000, 20_000_000), (8_000_000, 60_000_000)


@dataclass(frozen=True)
class Gap:
    """The first step that did not follow. A step of a step has a number such as 2.1."""

    number: str
    step: Clause


@dataclass
class Attempt:
    """`theorems` are the clause's goals, if all were proved. `steps` are its steps that rest on no hypothesis."""

    theorems: list[Theorem] = field(default_factory=list)
    steps: list[Theorem] = field(default_factory=list)
    cited: dict[Theorem, str] = field(default_factory=dict)
    gap: Gap | None = None
    stopped: str | None = None


def attempt(clause: Clause, citations: Sequence[Citation], effort: float = 1) -> Attempt:
    found = Attempt()

    def searched(steps: list[Theorem], task: Callable[[Search], Theorem | None]) -> Theorem | None:
        work, total = _THOROUGH if clause.proof and not found.gap else _BRIEF
        try:
            with suppress(OutOfSearch, DoesNotFollow, Unsupported):
                return task(Search(citations, work, total * effort, steps, found.cited))
        except Stopped as error:
            found.stopped = str(error)
        return None

    def proved(one: Clause, known: list[Theorem], number: str) -> list[Theorem]:
        """The clause's theorems, if all are proved."""
        wanted, count = goals(one.conjecture), one.induction
        granted = [logic.suppose(goal, count) for goal in wanted if count in goal.variables & goal.setting.wholes]
        steps = [*granted, *(step for step in known if not (count and step.held))]
        for index, step in enumerate(one.proof, 1):
            steps += (theorems := proved(step, steps, f"{number}{index}."))
            if not theorems:
                found.gap = found.gap or Gap(f"{number}{index}", step)
                break
        found.steps += [step for step in steps if not step.hypotheses]
        proofs: list[Theorem] = []
        for goal in wanted:
            task = partial(_written if clause.proof else _in_some_setting, goal=goal)
            for hypothesis in (each for each in granted if each.assertion == goal):
                task = partial(Search.by_induction, goal=goal, count=str(count), hypothesis=hypothesis)
            if not (theorem := searched(steps, task)):
                return []
            proofs.append(theorem)
        return proofs

    found.theorems = proved(clause, [], "")
    return found


def _written(search: Search, goal: Assertion) -> Theorem | None:
    return search.from_the_steps(goal) or _in_some_setting(search, goal)


def _in_some_setting(search: Search, goal: Assertion) -> Theorem | None:
    """A population of many parts costs many cases, so the goal is first tried for the families that it is in."""
    if (goal.setting.population or "").count(",") > 2 and not search.steps:
        wider = replace(goal, setting=replace(goal.setting, population=None))
        if theorem := search.prove(wider):
            return logic.instance(theorem, {}, goal.setting)
    return search.prove(goal)
