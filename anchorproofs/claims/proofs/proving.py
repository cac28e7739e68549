"""The proof of one statement: its written steps in their order, each found by the search, and then the statement.

The steps are also put to cases by the numerical engine, which shares no reasoning with the rules.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from anchorproofs.bounds.effort import METER
from anchorproofs.claims.declarations import Clause, Grant
from anchorproofs.claims.proofs import own_records
from anchorproofs.claims.proofs.granted import put_to_the_search, to_suppose
from anchorproofs.claims.proofs.missing import Stuck
from anchorproofs.claims.proofs.own_records import Problem
from anchorproofs.claims.results import WrittenStep
from anchorproofs.claims.witnesses import Witness
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.proof.child import Stopped
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import NOUGHT, Assertion, DoesNotFollow
from anchorproofs.proof.rules.logic import Hypothesis, Theorem
from anchorproofs.search.cases.draws import Draws
from anchorproofs.search.tactics.probing import is_false
from anchorproofs.search.tactics.proof_search import BRIEF, THOROUGH, Citation, OutOfSearch, Search
from anchorproofs.search.worst.worst_case import counterexamples, search
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.goals import goals

# The cases for a step that follows and for one that does not, and the units of work that the optimiser gets for that.
_FEW, _MANY, _BUDGET = 20, 100, 1_000
# A brief cross-check of a step draws so many cases, aims to spend the first number of units, and stops at the second.
_FEWEST, _QUICK, _MOST_FOR_A_STEP = 8, 5, 100
# The length that the search takes a granted statement to have. Of two facts that would do, it drops the longer.
_LAST_RESORT = 1_000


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
    return _Proving(clause, citations, effort, inherited, records).run()


_Task = Callable[[Search], Theorem | None]


class _Proving:
    """One attempt, while it is made."""

    def __init__(
        self,
        clause: Clause,
        citations: Sequence[Citation],
        effort: float,
        inherited: Sequence[Grant],
        records: Path | None,
    ) -> None:
        self.clause, self.effort, self.records, self.attempted = clause, effort, records, Attempt(effort=effort)
        self.citations = list(map(self._watched, citations))
        self.own = [grant for grant in clause.grants if not put_to_the_search(grant).counterexample]
        self.grants = [*self.own, *(grant for grant in inherited if grant not in clause.grants)]

    def run(self) -> Attempt:
        attempted = self.attempted
        attempted.theorems = self._proved(self.clause, [], "") or []
        supposed = self._supposed(self.clause)
        used = {supposed[h] for theorem in attempted.theorems for h in theorem.hypotheses}
        attempted.follows_from = tuple(dict.fromkeys(grant.conjecture.text for grant in self.grants if grant in used))
        return attempted

    def _watched(self, citation: Citation) -> Citation:
        """The citation, which now notes it if it cannot be proved."""

        def prove() -> Theorem | None:
            if (theorem := citation.prove()) is None:
                self.attempted.unproved.append(watched)
            return theorem

        watched = replace(citation, prove=prove)
        return watched

    def _supposed(self, stated: Clause) -> dict[Hypothesis, Grant]:
        """What a proof of this clause may rest on. Of two grants that say the same, the first counts."""
        grants = reversed(self.grants)
        return {Hypothesis(goal): grant for grant in grants for goal in to_suppose(grant.conjecture, stated.conjecture)}

    def _proved(self, stated: Clause, known: list[Theorem], number: str) -> list[Theorem] | None:
        """The clause's theorems, if it follows. So does any step that the prover proves, perhaps with none."""
        attempted, wanted, count = self.attempted, goals(stated.conjecture), stated.induction
        assumed = {goal: logic.suppose(goal, count) for goal in wanted if count in goal.variables & goal.setting.wholes}
        known = [step for step in known if not (count and step.held)]
        steps = [*assumed.values(), *known]
        for index, step in enumerate(stated.proof, 1):
            if (theorems := self._proved(step, steps, f"{number}{index}.")) is None:
                attempted.gap = attempted.gap or f"{number}{index}"
                break
            steps += theorems
        attempted.steps += [step for step in steps if not step.held]
        inductions = frozenset(h for step in known for h in step.hypotheses if h.count)
        proofs: list[Theorem] = []
        stuck = None if wanted else Stuck(None)
        for goal in wanted:
            task: _Task = partial(Search.prove_a_step if self.clause.proof else _in_some_setting, goal=goal)
            if goal in assumed:
                task = partial(Search.by_induction, goal=goal, count=str(count), hypothesis=assumed[goal])
            elif number:
                task = partial(self._as_a_step, goal=goal)
            if (theorem := self._reached(stated, goal, steps, inductions, task)) is None:
                stuck = self._stuck(Stuck(goal, steps, self._citations(stated)), count if goal in assumed else None)
                break
            proofs.append(theorem)
        if stuck and not (number and stated.conjecture.prove().status == "proved"):
            attempted.stuck = attempted.stuck or stuck
            return None
        return proofs

    def _as_a_step(self, search: Search, goal: Assertion) -> Theorem | None:
        """A proof of a step. Earlier steps can crowd a search, so it also gets the one that it would have alone."""
        with suppress(OutOfSearch, DoesNotFollow, Unsupported):
            if theorem := search.prove_a_step(goal):
                return theorem
        alone = Search(self.citations, BRIEF[0], BRIEF[1] * self.effort, cited=search.cited)
        return None if is_false(goal) else _in_some_setting(alone, goal)

    def _stuck(self, stuck: Stuck, count: str | None) -> Stuck:
        """Where the search stopped. In an induction over `count`, that is at the start or at the next case."""
        if not (count and stuck.goal):
            return stuck
        start = Stuck(stuck.goal.at({count: NOUGHT}), [step for step in stuck.steps if not step.held], stuck.citations)
        granted = frozenset(self._supposed(self.clause))
        search = Search(start.citations, BRIEF[0], BRIEF[1] * self.effort, [*start.steps], granted=granted)
        has_started = self._found(partial(Search.prove, goal=stuck.goal.at({count: NOUGHT})), search)
        return stuck._replace(goal=stuck.goal.at_next(count)) if has_started else start

    def _citations(self, stated: Clause) -> list[Citation]:
        """The clause's own grants, and then all that is proved."""
        own = [(h, grant) for h, grant in self._supposed(stated).items() if grant in self.own]
        return [*(_citation(h, grant) for h, grant in reversed(own)), *self.citations]

    def _reached(
        self, stated: Clause, goal: Assertion, steps: list[Theorem], inductions: frozenset[Hypothesis], task: _Task
    ) -> Theorem | None:
        """The goal, from a record or else from a search. A brief search first tries to do without a new grant."""
        attempted, supposed = self.attempted, self._supposed(stated)
        steps = [step for step in steps if all(h.count or h in supposed for h in step.hypotheses)]
        in_use = frozenset(h for step in steps for h in step.hypotheses if not h.count)
        limits = THOROUGH if self.clause.proof and not attempted.gap else BRIEF
        plain = Problem(goal, steps, self.citations, inductions | in_use, limits[1] * self.effort)
        tries = [(plain, limits)]
        if any(h not in in_use or grant in self.own for h, grant in supposed.items()):
            # Any new step or citation may make a grant needless. So this record is filed under them all.
            citations = self._citations(stated)
            context: tuple[Assertion | str, ...] = (
                *(step.assertion for step in steps),
                *(citation.name for citation in citations),
            )
            resting = replace(plain, citations=citations, hypotheses=inductions.union(supposed), context=context)
            tries = [(plain, BRIEF), (resting, limits)]
        for problem, _ in tries:
            theorem = own_records.replayed(self.records, problem, attempted.cited) if self.records else None
            if theorem and self._may_rest(theorem, supposed):
                return theorem
        for problem, (work, total) in tries:
            granted = problem.hypotheses - inductions
            theorem = self._found(
                task, Search(problem.citations, work, total * self.effort, steps, attempted.cited, granted=granted)
            )
            if theorem and theorem.hypotheses <= problem.hypotheses and self._may_rest(theorem, supposed):
                self._name_the_grants(theorem, supposed)
                if self.records:
                    solved = plain if theorem.hypotheses <= inductions else problem
                    own_records.keep(
                        self.records, replace(solved, budget=total * self.effort), theorem, attempted.cited
                    )
                return theorem
        return None

    def _name_the_grants(self, theorem: Theorem, supposed: Mapping[Hypothesis, Grant]) -> None:
        """Enter in `cited` each theorem under this one that only supposes a grant, so that an outline names it."""
        cited, pending, seen = self.attempted.cited, [theorem], set()
        while pending:
            one = pending.pop()
            if one.hypotheses & supposed.keys() and one not in cited and one not in seen:
                seen.add(one)
                pending += one.premises
                if not one.premises:
                    cited[one] = _name(supposed[Hypothesis(one.assertion)])

    def _found(self, task: _Task, search: Search) -> Theorem | None:
        try:
            with suppress(OutOfSearch, DoesNotFollow, Unsupported):
                return task(search)
        except Stopped as error:
            self.attempted.stopped = str(error)
        return None

    @staticmethod
    def _may_rest(theorem: Theorem, supposed: Mapping[Hypothesis, Grant]) -> bool:
        """Whether no grant under the theorem is false. Another claim's is searched only now that it is needed."""
        return not any(put_to_the_search(supposed[h]).counterexample for h in theorem.hypotheses if not h.count)


def _citation(hypothesis: Hypothesis, grant: Grant) -> Citation:
    goal = hypothesis.assertion
    return Citation(_name(grant), goal, partial(logic.suppose, goal), _LAST_RESORT, is_preferred=True)


def _name(grant: Grant) -> str:
    return f"granted: {grant.conjecture.text}"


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
    steps = []
    for number, step in clause.numbered():
        follows = number != attempted.gap
        evidence = Evidence(step.conjecture, (_FEWEST if is_brief else _FEW) if follows else _MANY)
        # The rules can speak of a quantity that no enclosure reaches. Such a step has no cases.
        with suppress(InputError), METER.limited(limit / (20 if follows else 4)):
            if not follows:
                search(evidence, seed, _BUDGET, tightness=False)
            elif is_brief:
                with METER.limited(_MOST_FOR_A_STEP):
                    Draws(evidence, seed).judge_the_quickest(_QUICK)
            else:
                draws = Draws(evidence, seed)
                draws.begin(limit / 100)
                draws.finish(limit / 100)
        witness = Witness.of(*counterexamples(evidence, seed, _BUDGET)[0]) if evidence.violations else None
        if witness and attempted.theorems and not (attempted.gap or any(one.hypotheses for one in attempted.cited)):
            raise AssertionError(f"{step.conjecture.text} was proved, and yet fails at {witness.setting}")
        steps.append(WrittenStep(number, step.conjecture.text, follows, evidence.counts, witness))
        if not follows:
            break
    return tuple(steps)
