"""The proof of one statement: its written steps in their order, each found by the search, and then the statement."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from anchorproofs.claims.declarations import Clause, Grant
from anchorproofs.claims.proofs.granted import Grants
from anchorproofs.claims.proofs.missing import Stuck
from anchorproofs.claims.proofs.own_records import Problem
from anchorproofs.claims.proofs.premises import WrittenStep, cross_checked, searched
from anchorproofs.claims.proofs.reaching import Searcher, Task, Way
from anchorproofs.errors import Unsupported
from anchorproofs.language.core.schedules import has_a_schedule
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import NOUGHT, Assertion, DoesNotFollow
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.search.tactics.probing import is_false
from anchorproofs.search.tactics.proof_search import BRIEF, THOROUGH, Citation, OutOfSearch, Search
from anchorproofs.verdicts.goals import goals, obstacle


@dataclass
class Attempt:
    """What a search for a proof gave.

    `theorems` are the clause's goals, if all were reached. `steps` are its steps that rest on no induction hypothesis.
    Any of them may rest on granted statements. The theorems rest on those that they `follow_from`.
    `gap` is the number of the first step that did not follow, such as 2.1 for a step of a step. The search was `stuck`
    there, or else at the clause itself. It turned in vain to the `unproved` citations.
    """

    theorems: list[Theorem] = field(default_factory=list)
    steps: list[Theorem] = field(default_factory=list)
    cited: dict[Theorem, str] = field(default_factory=dict)
    gap: str | None = None
    stopped: str | None = None
    follows_from: tuple[str, ...] = ()
    stuck: Stuck | None = None
    unproved: list[Citation] = field(default_factory=list)
    effort: float = 1


def attempt(
    clause: Clause,
    citations: Sequence[Citation],
    effort: float = 1,
    *,
    inherited: Sequence[Grant] = (),
    records: Path | None = None,
) -> Attempt:
    """Search for a proof of the clause through its written steps. It may lean on the `citations`.

    Those may rest on the `inherited` grants. What is found is kept in the folder `records`, and is not sought again.
    """
    searcher = Searcher(citations, effort, records)
    proving = _Proving(clause, searcher, inherited)
    theorems = proving.proved(clause, [], "") or []
    follows_from = dict.fromkeys(grant.conjecture.text for grant in proving.grants(clause).under(theorems))
    return Attempt(
        theorems,
        steps=proving.closed_steps,
        cited=searcher.cited,
        gap=proving.gap,
        stopped=searcher.stopped,
        follows_from=tuple(follows_from),
        stuck=proving.stuck,
        unproved=searcher.unproved,
        effort=effort,
    )


class _Proving:
    """The way through the written proof of a `lemma`. After the first gap, each search is brief."""

    def __init__(self, lemma: Clause, searcher: Searcher, inherited: Sequence[Grant]) -> None:
        self.lemma, self.searcher, self.inherited = lemma, searcher, inherited
        self.closed_steps: list[Theorem] = []
        self.gap: str | None = None
        self.stuck: Stuck | None = None

    def grants(self, stated: Clause) -> Grants:
        return Grants(stated.conjecture, self.lemma.grants, self.inherited)

    def proved(self, stated: Clause, known: list[Theorem], number: str) -> list[Theorem] | None:
        """The theorems of the lemma, or of its step with this number, or None if it does not follow."""
        wanted, count = goals(stated.conjecture), stated.induction
        supposed = {
            goal: logic.suppose(goal, count) for goal in wanted if count in goal.variables & goal.setting.wholes
        }
        known = [step for step in known if not (count and step.held)]
        steps = self._with_its_steps(stated, [*supposed.values(), *known], number)
        inductions, grants = frozenset(h for step in known for h in step.hypotheses if h.count), self.grants(stated)

        theorems: list[Theorem] = []
        stuck = None if wanted else Stuck(None, obstacle=obstacle(stated.conjecture))
        for goal in wanted:
            limits = THOROUGH if self.lemma.proof and not self.gap else BRIEF
            task = self._task(stated, goal, supposed.get(goal))
            if (theorem := self.searcher.reach(task, steps, inductions, grants, limits)) is None:
                stuck = Stuck(goal, steps, [*grants.citations, *self.searcher.citations])
                if goal in supposed:
                    stuck = self._in_the_induction(stuck, goal, str(count))
                break
            theorems.append(theorem)
        # A step that the prover proves does follow, even if the rules cannot read it.
        if stuck and not (number and stated.conjecture.prove().status == "proved"):
            self.stuck = self.stuck or stuck
            return None
        return theorems

    def _with_its_steps(self, stated: Clause, known: list[Theorem], number: str) -> list[Theorem]:
        """The `known` theorems, and those of the clause's own steps up to the first that does not follow."""
        steps = [*known]
        for index, step in enumerate(stated.proof, 1):
            if (theorems := self.proved(step, steps, f"{number}{index}.")) is None:
                self.gap = self.gap or f"{number}{index}"
                break
            steps += theorems
        self.closed_steps += [step for step in steps if not step.held]
        return steps

    def _task(self, stated: Clause, goal: Assertion, hypothesis: Theorem | None) -> Task:
        if hypothesis and stated.induction:
            by_induction: Way = partial(Search.by_induction, count=stated.induction, hypothesis=hypothesis)
            if has_a_schedule(goal.conclusion):
                # What coupled chains surely keep, such as their order, has an induction of its own.
                by_induction = partial(self._or_alone, by_induction)
            return Task(goal, f"by induction on {stated.induction}", by_induction)
        if stated is not self.lemma:
            return Task(goal, "as a step", partial(self._or_alone, Search.prove_a_step))
        return Task(goal, "from steps", Search.prove_a_step) if stated.proof else Task(goal, "alone", _in_some_setting)

    def _or_alone(self, way: Way, search: Search, goal: Assertion) -> Theorem | None:
        """A proof in this way. Earlier steps can crowd a search, so the goal also gets the one that it has alone."""
        with suppress(OutOfSearch, DoesNotFollow, Unsupported):
            if theorem := way(search, goal):
                return theorem
        alone = Search(self.searcher.citations, BRIEF[0], BRIEF[1] * self.searcher.effort, cited=search.cited)
        return None if is_false(goal) else _in_some_setting(alone, goal)

    def _in_the_induction(self, stuck: Stuck, goal: Assertion, count: str) -> Stuck:
        """Where an induction over `count` stopped: at its start, or else at the next case."""
        start, steps = goal.at({count: NOUGHT}), [step for step in stuck.steps if not step.held]
        problem = Problem(start, steps, stuck.citations, frozenset(self.grants(self.lemma).hypotheses), BRIEF[1])
        if self.searcher.search(Task(start, "as a start", Search.prove), problem, BRIEF):
            return stuck._replace(goal=goal.at_next(count))
        return Stuck(start, steps, stuck.citations)


def _in_some_setting(search: Search, goal: Assertion) -> Theorem | None:
    """A proof of the goal. A population of many parts costs many cases, so its families are tried first."""
    if (goal.setting.population or "").count(",") > 2:
        wider = replace(goal, setting=replace(goal.setting, population=None))
        if theorem := search.prove(wider):
            return logic.instance(theorem, {}, goal.setting)
    return search.prove(goal)


def put_to_cases(
    clause: Clause, attempted: Attempt, seed: str, limit: float, *, is_brief: bool = False
) -> tuple[WrittenStep, ...]:
    """The written steps with their cases, up to the first that did not follow. That one is searched for a violation.

    If it `is_brief`, a step that follows gets only the quickest of a few cases.
    """
    is_outright = attempted.theorems and not (attempted.gap or any(one.hypotheses for one in attempted.cited))
    steps = []
    for number, step in clause.numbered():
        follows = number != attempted.gap
        if follows:
            tried = cross_checked(step.conjecture, seed, limit, is_brief=is_brief)
        else:
            tried = searched(step.conjecture, seed, limit / 4)
        if tried.counterexample and is_outright:
            raise AssertionError(f"{tried.statement} was proved, and yet fails at {tried.counterexample.setting}")
        steps.append(WrittenStep(tried.conjecture, tried.cases, tried.counterexample, number, follows))
        if not follows:
            break
    return tuple(steps)
