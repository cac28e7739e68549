"""The search for one proof: by algebra from cases of what is known, then backward through a rule, then by induction."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Node
from anchorproofs.language.core.walks import conjuncts, walk
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import NOUGHT, Assertion, DoesNotFollow
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.search.tactics.backward_steps import last_rounds, routes
from anchorproofs.search.tactics.fact_lists import MOST_FACTS, FactLists, as_they_stand, novelty
from anchorproofs.search.tactics.matching import has_hard_mean, is_hard, quantities, smaller_first
from anchorproofs.search.tactics.probing import is_false

_DEPTH, _NARROW_SHARE = 3, 1 / 4
# How many of the latest steps are tried by themselves, and how many facts are tried one at a time.
_FEW, _SINGLES = 3, 8
# Proofs whose lengths differ by less than this count as alike.
_FEW_STEPS = 4
# In the prover's units of work: what one question costs before Z3 starts, and what it costs to consider one fact.
_QUESTION, _FACT = 10_000, 4_000
# The work that a question gets before any fact is sought, and one in which nothing is integrated.
_GLANCE, _MANY_FACTS = 100_000, 1_000_000
# For a mean that integration cannot reduce, integrating a long list of facts is slow and seldom gives a proof. It is
# tried only if this much work is left, as it is for a written step or with more effort.
_AMPLE, _FEW_FACTS = 20_000_000, 16
# The ways to put a question, in the order in which they are tried: whether it integrates, or has each mean as a symbol.
_AS_SYMBOLS, _INTEGRATED, _EITHER = (False,), (True,), (False, True)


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


_Way = Callable[[Assertion, int], Theorem | None]


@dataclass
class Search:
    """The search for a proof from the written `steps` and the `citations`, with so much work `left`.

    Each question to Z3 gets `work` at the most. A search that `is_narrow` uses no facts but the steps, and leaves out
    the slowest ways.
    """

    citations: Sequence[Citation]
    work: float
    left: float
    steps: list[Theorem] = field(default_factory=list)
    cited: dict[Theorem, str] = field(default_factory=dict)
    is_narrow: bool = False
    # What the user has granted. A proof may keep these as hypotheses.
    granted: frozenset[logic.Hypothesis] = frozenset()
    _unproved: set[Assertion] = field(default_factory=set)
    _failures: dict[Assertion, list[_Failure]] = field(default_factory=dict)

    def prove(self, goal: Assertion, depth: int = _DEPTH) -> Theorem | None:
        parts = conjuncts(goal.conclusion)
        if len(parts) > 1:
            return self._from_all(goal, parts, depth)
        with suppress(Unsupported, DoesNotFollow):
            if theorem := self._algebra(goal, [], _INTEGRATED, _GLANCE):
                return theorem
            if is_false(goal):
                return None
            ways: list[_Way] = [self._from_the_latest, self._backward]
            # Integrals over one range are most often compared at each point of it.
            if len({part.children[1:] for part in walk(goal.conclusion) if builtin_name(part) == "integral"}) == 1:
                ways.reverse()
            return self._in_turn(goal, depth, [*ways, self._induction])
        return None

    def from_the_steps(self, goal: Assertion) -> Theorem | None:
        """A short way to the goal, as most steps of a written proof have. It spends nothing of the search's budget."""
        with suppress(OutOfSearch):
            return replace(self, left=self.left * _NARROW_SHARE, is_narrow=True).prove(goal, 1)
        return None

    def _in_turn(self, goal: Assertion, depth: int, ways: Sequence[_Way]) -> Theorem | None:
        """A proof by algebra, by these ways, or by integration. Each but the last may spend a share of what is left."""
        lists: list[list[Theorem]] = []
        first: _Way = partial(self._unintegrated, lists=lists)
        for way in (first, *ways):
            with self._share(2 / 3):
                if theorem := way(goal, depth):
                    return theorem
        return None if self.is_narrow else self._integrated(goal, lists)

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

    def _from_all(self, goal: Assertion, parts: Sequence[Node], depth: int) -> Theorem | None:
        proofs = []
        for part in parts:
            if (proof := self.prove(replace(goal, conclusion=part), depth)) is None:
                return None
            proofs.append(proof)
        return self._algebra(goal, proofs)

    def _unintegrated(self, goal: Assertion, depth: int, lists: list[list[Theorem]]) -> Theorem | None:
        """A proof by algebra, with every mean as a symbol. The lists of facts that fail are kept in `lists`."""
        lists.clear()
        unproved = len(self._unproved)
        offered = FactLists(goal, self.steps, [citation.assertion for citation in self.citations], self._usable)
        wide = offered.lists(rounds=3 if depth else 1, exhaustively=depth == _DEPTH)
        for facts in offered.nearest() if self.is_narrow else wide:
            lists.append(facts)
            if theorem := self._algebra(goal, facts, _AS_SYMBOLS, _MANY_FACTS):
                return theorem
            if len(self._unproved) > unproved:
                return self._unintegrated(goal, depth, lists)
        return None

    def _from_the_latest(self, goal: Assertion, _: int) -> Theorem | None:
        """A proof by integration, from nothing or from the last few steps."""
        latest = self._latest(goal)
        return (
            self._in_order(goal)
            or self._from_any(goal, [[]], self.work / (4 if latest else 2))
            or self._from_any(goal, latest, self.work / 3)
        )

    def _in_order(self, goal: Assertion) -> Theorem | None:
        """A proof that spares cases: it assumes the steps that put numbers in order, and nothing about a mean."""
        orders = [step for step in as_they_stand(self.steps, goal) if _is_an_order(step.assertion.conclusion)]
        orders = [step for step in orders if {*step.assertion.assumptions} <= {*goal.assumptions}]
        kept = [assumed for assumed in goal.assumptions if not any(isinstance(part, Bracket) for part in walk(assumed))]
        bare = replace(goal, assumptions=(*kept, *(step.assertion.conclusion for step in orders)))
        theorem = self._from_any(bare, [[]], self.work / 3) if bare != goal else None
        return self._algebra(goal, [theorem, *orders], _AS_SYMBOLS) if theorem else None

    def _latest(self, goal: Assertion) -> list[list[Theorem]]:
        written = as_they_stand(self.steps, goal)
        lists = ([step for step in written if step.premises[0] in self.steps[-count:]] for count in (1, _FEW))
        return list(filter(None, lists))

    def _integrated(self, goal: Assertion, lists: list[list[Theorem]]) -> Theorem | None:
        """A proof by integration. That is slow, so it gets single facts, and then lists without what it can find."""
        is_long_shot = not goal.setting.population and has_hard_mean(goal) and self.left < _AMPLE
        lists = [facts for facts in lists if len(facts) <= (_FEW_FACTS if is_long_shot else MOST_FACTS)]
        needed = [[fact for fact in facts if not _is_an_easy_mean(fact)] for facts in lists]
        singles = [[fact] for fact in dict.fromkeys(chain(*needed)) if not novelty(fact, goal, quantities(goal)).in_all]
        return (
            self._from_any(goal, singles[:_SINGLES], 3 * _GLANCE)
            or self._from_any(goal, needed + lists, self.work / 4)
            or self._from_any(goal, [[], *self._latest(goal), *needed], self.work)
        )

    def _from_any(self, goal: Assertion, lists: list[list[Theorem]], work: float) -> Theorem | None:
        """A proof by integration from one of the lists."""
        failures = self._failures.setdefault(goal, [])
        for facts in dict.fromkeys(tuple(self._usable(facts, 0)) for facts in lists):
            given = frozenset(fact.assertion for fact in facts)
            if not any(failure.rules_out(given, work) for failure in failures):
                before = self.left
                if theorem := self._algebra(goal, facts, _INTEGRATED, work):
                    return theorem
                failures.append(_Failure(given, work, ran_out=before - self.left >= work))
        return None

    def _backward(self, goal: Assertion, depth: int) -> Theorem | None:
        if not depth:
            return None
        match smaller_first(goal.conclusion):
            case Compare("<=", (Call("abs", (inner,)), large)):
                sides = (inner, Arithmetic("neg", (inner,)))
                return self._from_all(goal, [Compare("<=", (side, large)) for side in sides], depth)
        for route in routes(goal):
            with suppress(DoesNotFollow):
                # No work goes into a premise that the rule would refuse.
                route.rule(logic.suppose(route.premise))
                premise = None if is_false(route.premise) else self.prove(route.premise, depth - 1)
                theorem = self._algebra(goal, [route.rule(premise)]) if premise else None
                if theorem:
                    return theorem
        return None

    def _induction(self, goal: Assertion, depth: int) -> Theorem | None:
        for count in sorted(goal.variables & goal.setting.wholes) if depth == _DEPTH else ():
            if theorem := self.by_induction(goal, count, logic.suppose(goal, count)):
                return theorem
        return None

    def by_induction(self, goal: Assertion, count: str, hypothesis: Theorem) -> Theorem | None:
        after, steps = goal.at_next(count), self.steps
        # What rests on the hypothesis of another induction is of no use here.
        usable = [known for known in steps if known.hypotheses <= hypothesis.hypotheses | self.granted]
        step = None
        try:
            self.steps = [known for known in usable if not known.held]
            if (start := self.prove(goal.at({count: NOUGHT}), _DEPTH - 1)) is None:
                return None
            self.steps = list(dict.fromkeys([hypothesis, *usable]))
            with self._share(1 / 2):
                step = self._in_turn(after, _DEPTH - 1, [self._from_the_latest])
        finally:
            self.steps = steps
        for change in () if step else last_rounds(goal, count):
            proof = None if is_false(change) else self._backward(change, _DEPTH - 1)
            step = self._algebra(after, [hypothesis, proof]) if proof else None
            if step:
                break
        return logic.induction(goal, count, start, step) if step else None

    def _usable(self, facts: Iterable[Theorem], cost: float = _FACT) -> Iterator[Theorem]:
        for fact in facts:
            self._spend(cost)
            if all(hypothesis.assertion not in self._unproved for hypothesis in fact.hypotheses):
                yield fact

    def _algebra(
        self, goal: Assertion, facts: Sequence[Theorem], modes: Sequence[bool] = _EITHER, work: float = math.inf
    ) -> Theorem | None:
        for integrates in modes:
            if (used := self._work_to_show(facts, goal, integrates, min(work, self.work))) is not None:
                return self._settled(self._from_fewest(list(facts), goal, integrates, min(work, self.work), used))
        return None

    def _from_fewest(
        self, facts: list[Theorem], goal: Assertion, integrates: bool, work: float, used: float
    ) -> Theorem:
        """The goal from some of the facts, of which none can be left out. The costly and the late go first.

        This spends nothing of the budget, so that a proof once theorem is not lost.
        """
        lengths = {citation.assertion: citation.length for citation in self.citations}
        kept = sorted(facts, key=lambda fact: sum(lengths.get(h.assertion, 0) for h in fact.hypotheses) // _FEW_STEPS)
        # Where a question is slow, it is asked again only to spare the proof of something that is supposed.
        needed = [fact for fact in kept if integrates and used > _GLANCE and all(h.count for h in fact.hypotheses)]
        kept = [fact for fact in kept if fact not in needed]
        size, enough = len(kept), min(2 * used + _GLANCE, work)
        # Runs of facts are left out: halves, then quarters, and so on down to single facts.
        while size := (size + 1) // 2:
            for end in range(len(kept), 0, -size):
                rest = kept[: max(end - size, 0)] + kept[end:]
                fewer = needed + rest
                if logic.entails(tuple(fact.assertion for fact in fewer), goal, integrates, enough)[0]:
                    facts, kept, work = fewer, rest, enough
            if size == 1:
                break
        return logic.algebra(goal, facts, integrates, work)

    def _work_to_show(self, facts: Sequence[Theorem], goal: Assertion, integrates: bool, work: float) -> float | None:
        """The work with which Z3 got the goal from the facts, or None if it did not."""
        is_shown, used = logic.entails(tuple(fact.assertion for fact in facts), goal, integrates, work)
        self.left -= used
        if not is_shown:
            self._spend(_QUESTION)
        return used + _QUESTION if is_shown else None

    def _spend(self, work: float) -> None:
        self.left -= work
        if self.left < 0:
            raise OutOfSearch

    def _settled(self, theorem: Theorem) -> Theorem | None:
        """The theorem, with all that it only supposed now proved. What cannot be proved is never supposed again."""
        for assertion in sorted((h.assertion for h in theorem.hypotheses - self.granted if not h.count), key=repr):
            citation = citation_of(assertion, self.citations)
            # While a standard fact is being proved, it may not be supposed.
            self._unproved.add(assertion)
            proof = citation.prove() if citation else self._standard(assertion)
            if not proof or proof.hypotheses - self.granted:
                return None
            self._unproved.remove(assertion)
            if citation:
                self.cited[proof] = citation.name
            theorem = logic.discharge(theorem, proof)
        return theorem

    def _standard(self, fact: Assertion) -> Theorem | None:
        alone = Search((), self.work, self.left, _unproved=self._unproved)
        try:
            return (
                alone.prove(fact, 1) if any(map(is_hard, quantities(fact))) else alone._algebra(fact, [], _INTEGRATED)
            )
        finally:
            self.left = alone.left


def _is_an_order(condition: Node) -> bool:
    return not any(isinstance(part, Arithmetic | Binder | Logic) for part in walk(condition))


def _is_an_easy_mean(fact: Theorem) -> bool:
    return fact.rule == "average" and not has_hard_mean(fact.assertion)
