"""How one goal is reached: from a record if there is one, and else by a search that has not failed before."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from anchorproofs.claims.proofs import own_records
from anchorproofs.claims.proofs.failures import Failure
from anchorproofs.claims.proofs.granted import Grants
from anchorproofs.claims.proofs.own_records import Problem, digest_of
from anchorproofs.errors import Unsupported
from anchorproofs.proof.child import Stopped
from anchorproofs.proof.rules.assertions import Assertion, DoesNotFollow
from anchorproofs.proof.rules.logic import Hypothesis, Theorem
from anchorproofs.search.tactics.probing import is_false
from anchorproofs.search.tactics.proof_search import BRIEF, Citation, OutOfSearch, Search

Way = Callable[[Search, Assertion], Theorem | None]
Limits = tuple[float, float]
"""The work of one question to Z3, and that of a whole search at an effort of 1."""


class Task(NamedTuple):
    """A goal, and the way in which a search goes about it. The `name` tells that way from the others."""

    goal: Assertion
    name: str
    way: Way


class Searcher:
    """The searches for the goals of one proof, which keep what they find in the folder `records`.

    It notes what they have `cited`, the `unproved` citations that they turned to, and why the clock `stopped` one.
    """

    def __init__(self, citations: Sequence[Citation], effort: float, records: Path | None) -> None:
        self.citations, self.effort, self.records = list(map(self._watched, citations)), effort, records
        self.cited: dict[Theorem, str] = {}
        self.unproved: list[Citation] = []
        self.stopped: str | None = None
        self._may_end_otherwise = False

    def reach(
        self, task: Task, steps: Sequence[Theorem], inductions: frozenset[Hypothesis], grants: Grants, limits: Limits
    ) -> Theorem | None:
        """The task's goal from the steps. It may rest on the `grants`, and on the hypotheses of the `inductions`."""
        steps = [step for step in steps if all(h.count or h in grants.hypotheses for h in step.hypotheses)]
        in_use = frozenset(h for step in steps for h in step.hypotheses if not h.count)
        plain = Problem(task.goal, steps, self.citations, inductions | in_use, limits[1] * self.effort)
        tries = [(plain, limits)]
        if grants.citations or not in_use.issuperset(grants.hypotheses):
            # A brief search first tries to do without a new grant.
            tries = [(plain, BRIEF), (_resting_on(grants, plain), limits)]

        for problem, _ in tries:
            theorem = own_records.replayed(self.records, problem, self.cited) if self.records else None
            if theorem and grants.support(theorem):
                return theorem
        for problem, (work, total) in tries:
            theorem = self.search(task, problem, (work, total))
            if theorem and theorem.hypotheses <= problem.hypotheses and grants.support(theorem):
                grants.enter_names(theorem, self.cited)
                if self.records:
                    solved = plain if theorem.hypotheses <= inductions else problem
                    own_records.keep(self.records, replace(solved, budget=total * self.effort), theorem, self.cited)
                return theorem
        return None

    def search(self, task: Task, problem: Problem, limits: Limits) -> Theorem | None:
        """The task's goal from one search, unless that very search is on record as having failed."""
        failure = Failure(self.records, task.name, limits, self.effort, self.records and self._facts_of(problem))
        if failure.is_on_record():
            return None
        granted = frozenset(h for h in problem.hypotheses if not h.count)
        search = Search(problem.citations, limits[0], limits[1] * self.effort, [*problem.steps], self.cited, granted)
        # A grant for one population may fail in the search's own cases, and so may what follows from it.
        search.probes = not any(is_false(hypothesis.assertion) for hypothesis in granted)
        self._may_end_otherwise = False
        theorem = self._found(task, search)
        if not (theorem or self._may_end_otherwise):
            failure.record()
        return theorem

    def _found(self, task: Task, search: Search) -> Theorem | None:
        try:
            with suppress(OutOfSearch, DoesNotFollow, Unsupported):
                return task.way(search, task.goal)
        except Stopped as error:
            self.stopped, self._may_end_otherwise = str(error), True
        return None

    def _watched(self, citation: Citation) -> Citation:
        """The citation, which now notes it if it is not proved outright. It may be by the next run."""

        def prove() -> Theorem | None:
            theorem = citation.prove()
            if theorem is None:
                self.unproved.append(watched)
            if theorem is None or theorem.hypotheses:
                self._may_end_otherwise = True
            return theorem

        watched = replace(citation, prove=prove)
        return watched

    def _facts_of(self, problem: Problem) -> list[object]:
        """All that a search reads of the problem, as JSON."""
        steps = [(digest_of(step.assertion), step.rule, _digests(step.hypotheses)) for step in problem.steps]
        grants = [digest_of(one.assertion) for one in problem.citations[: len(problem.citations) - len(self.citations)]]
        return [problem.key, steps, _digests(problem.hypotheses), grants, self._library]

    @cached_property
    def _library(self) -> str:
        return digest_of([(one.assertion, one.length, one.is_preferred) for one in self.citations])


def _resting_on(grants: Grants, plain: Problem) -> Problem:
    """The problem with the grants. Any new step or citation may make one needless, so it is filed under them all."""
    citations = [*grants.citations, *plain.citations]
    context: list[Assertion | str] = [*(step.assertion for step in plain.steps), *(one.name for one in citations)]
    hypotheses = plain.hypotheses.union(grants.hypotheses)
    return replace(plain, citations=citations, hypotheses=hypotheses, context=tuple(context))


def _digests(hypotheses: Iterable[Hypothesis]) -> list[str]:
    return sorted(map(digest_of, hypotheses))
