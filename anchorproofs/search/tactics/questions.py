"""How the search asks the rule of algebra: within a budget, with the fewest facts, and proving what it supposed."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.search.tactics.fewest import fewest
from anchorproofs.search.tactics.guidance import facts_that_matter

# Proofs whose lengths differ by less than this count as alike. One of so many such units is long.
_FEW_STEPS, _LONG_PROOF = 4, 5
# Up to so many facts go to Z3 as they are.
_SHORT_LIST = 4
# In the prover's units of work: what one question costs before Z3 starts, and what it costs to consider one fact.
_QUESTION, _FACT = 10_000, 4_000
# The work that a question gets before any fact is sought, and one in which nothing is integrated.
GLANCE, _MANY_FACTS = 100_000, 1_000_000
# The ways to put a question, in the order in which they are tried: whether it integrates, or has each mean as a symbol.
AS_SYMBOLS, INTEGRATED, EITHER = (False,), (True,), (False, True)


class OutOfSearch(Exception):
    """The budget is spent."""


@dataclass(frozen=True)
class Citation:
    """A statement that the search may lean on. `prove` is called only if a proof does, and may find that it cannot.

    `length` is about how many steps that takes. Of two that would do, the shorter is cited. One that
    `is_preferred` is looked at before the others.
    """

    name: str
    assertion: Assertion
    prove: Callable[[], Theorem | None]
    length: int
    is_preferred: bool = False


def citation_of(assertion: Assertion, citations: Iterable[Citation]) -> Citation | None:
    return next((citation for citation in citations if citation.assertion == assertion), None)


@dataclass(frozen=True)
class _Failure:
    """Facts from which integration did not reach a goal with so much work."""

    facts: frozenset[Assertion]
    work: float
    ran_out: bool

    def rules_out(self, facts: frozenset[Assertion], work: float) -> bool:
        """Whether a try is in vain: more facts only take more work, and more work helps only if it ran out."""
        return self.facts <= facts and work <= self.work if self.ran_out else self.facts == facts


@dataclass
class Questions(ABC):
    """The questions of one search, which has so much work `left`. Each gets `work` at the most.

    The theorems of the `citations` that a proof has used are kept in `cited`. A proof may keep what the user has
    `granted` as hypotheses.
    """

    citations: Sequence[Citation]
    work: float
    left: float
    steps: list[Theorem] = field(default_factory=list)
    cited: dict[Theorem, str] = field(default_factory=dict)
    granted: frozenset[logic.Hypothesis] = frozenset()
    _unproved: set[Assertion] = field(default_factory=set)
    _failures: dict[Assertion, list[_Failure]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._lengths = {citation.assertion: citation.length for citation in self.citations}

    @abstractmethod
    def _standard(self, fact: Assertion) -> Theorem | None:
        """A proof of something that was supposed, and that no citation states."""

    @contextmanager
    def _share(self, share: float) -> Iterator[None]:
        """Let the block spend this share of the work that is left. If that runs out, only the block ends."""
        kept = self.left * (1 - share)
        self.left -= kept
        try:
            with suppress(OutOfSearch):
                yield
        finally:
            self.left += kept
        self._spend(0)

    def _spend(self, work: float) -> None:
        self.left -= work
        if self.left < 0:
            raise OutOfSearch

    def _usable(self, facts: Iterable[Theorem], cost: float = _FACT) -> Iterator[Theorem]:
        for fact in facts:
            self._spend(cost)
            if all(hypothesis.assertion not in self._unproved for hypothesis in fact.hypotheses):
                yield fact

    def _from_some(self, goal: Assertion, facts: list[Theorem]) -> Theorem | None:
        """A proof by algebra from those of the facts that matter."""
        if len(facts) > _SHORT_LIST:
            facts = sorted(facts, key=self._length)
            cheap = sum(self._length(fact) < _LONG_PROOF for fact in facts)
            chosen, used = facts_that_matter(tuple(fact.assertion for fact in facts), cheap, goal, self.work)
            if chosen is not None:
                facts = [facts[index] for index in chosen]
            # Choosing is slow where there are many cases. A few facts can then do without it.
            elif used < self.work or len(facts) > 3 * _SHORT_LIST:
                self._spend(used + _QUESTION)
                return None
        return self._algebra(goal, facts, AS_SYMBOLS, _MANY_FACTS)

    def _length(self, fact: Theorem) -> int:
        """About how many steps it takes to prove what the fact supposes, in units of `_FEW_STEPS`."""
        supposed = (hypothesis.assertion for hypothesis in fact.hypotheses)
        return sum(self._lengths.get(assertion, 0) for assertion in supposed) // _FEW_STEPS

    def _from_any(self, goal: Assertion, lists: list[list[Theorem]], work: float) -> Theorem | None:
        """A proof by integration from one of the lists."""
        failures = self._failures.setdefault(goal, [])
        for facts in dict.fromkeys(tuple(self._usable(facts, 0)) for facts in lists):
            given = frozenset(fact.assertion for fact in facts)
            if not any(failure.rules_out(given, work) for failure in failures):
                before = self.left
                if theorem := self._algebra(goal, facts, INTEGRATED, work):
                    return theorem
                failures.append(_Failure(given, work, ran_out=before - self.left >= work))
        return None

    def _algebra(
        self, goal: Assertion, facts: Sequence[Theorem], modes: Sequence[bool] = EITHER, work: float = math.inf
    ) -> Theorem | None:
        for integrates in modes:
            if (used := self._work_to_show(facts, goal, integrates, min(work, self.work))) is not None:
                return self._settled(self._from_fewest(list(facts), goal, integrates, min(work, self.work), used))
        return None

    def _from_fewest(
        self, facts: list[Theorem], goal: Assertion, integrates: bool, work: float, used: float
    ) -> Theorem:
        """The goal from some of the facts, of which none can be left out. The costly and the late go first.

        This spends nothing of the budget, so that a proof once found is not lost.
        """
        kept = sorted(facts, key=self._length)
        # Where a question is slow, it is asked again only to spare the proof of something that is supposed.
        needed = [fact for fact in kept if integrates and used > GLANCE and all(h.count for h in fact.hypotheses)]
        kept = [fact for fact in kept if fact not in needed]
        enough = min(2 * used + GLANCE, work)

        def are_enough(some: list[Theorem]) -> bool:
            return logic.entails(tuple(fact.assertion for fact in needed + some), goal, integrates, enough)[0]

        fewer = fewest(kept, are_enough)
        if fewer != kept:
            facts, work = needed + fewer, enough
        return logic.algebra(goal, facts, integrates, work)

    def _work_to_show(self, facts: Sequence[Theorem], goal: Assertion, integrates: bool, work: float) -> float | None:
        """The work with which Z3 got the goal from the facts, or None if it did not."""
        is_shown, used = logic.entails(tuple(fact.assertion for fact in facts), goal, integrates, work)
        self.left -= used
        if not is_shown:
            self._spend(_QUESTION)
        return used + _QUESTION if is_shown else None

    def _settled(self, theorem: Theorem) -> Theorem | None:
        """The theorem, with all that it only supposed now proved. What cannot be proved is never supposed again."""
        for assertion in sorted((h.assertion for h in theorem.hypotheses - self.granted if not h.count), key=repr):
            citation = citation_of(assertion, self.citations)
            # While a standard fact is being proved, it may not be supposed.
            if assertion in self._unproved:
                return None
            self._unproved.add(assertion)
            proof = citation.prove() if citation else self._standard(assertion)
            if not proof or proof.hypotheses - self.granted:
                return None
            self._unproved.remove(assertion)
            if citation:
                self.cited[proof] = citation.name
            theorem = logic.discharge(theorem, proof)
        return theorem
