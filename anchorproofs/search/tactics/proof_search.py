"""The search for one proof: by algebra from cases of what is known, then backward through a rule, then by induction."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Node
from anchorproofs.language.core.walks import conjuncts, walk
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import NOUGHT, Assertion, DoesNotFollow
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.search.tactics.backward_steps import Route, last_rounds, routes
from anchorproofs.search.tactics.fact_lists import FactLists, as_they_stand, novelty
from anchorproofs.search.tactics.fewest import fewest
from anchorproofs.search.tactics.instances import Pool
from anchorproofs.search.tactics.matching import has_hard_mean, is_hard, quantities, smaller_first
from anchorproofs.search.tactics.probing import is_false
from anchorproofs.search.tactics.questions import facts_that_matter
from anchorproofs.search.tactics.relevance import words
from anchorproofs.search.tactics.standard_lemmas import LEMMAS, Lemma, offered
from anchorproofs.search.tactics.strong_anchoring import by_strong_anchoring
from anchorproofs.search.tactics.sure_bounds import by_invariance, by_the_median, with_sure_bounds

_DEPTH, _NARROW_SHARE = 3, 1 / 4
# How many of the latest steps are tried by themselves, and how many facts are tried one at a time.
_FEW, _SINGLES = 3, 8
# Proofs whose lengths differ by less than this count as alike.
_FEW_STEPS, _LONG_PROOF = 4, 5
# Up to so many facts go to Z3 as they are.
_SHORT_LIST = 8
# Up to so many citations, as a claim of the paper has, are all read closely.
_FEW_CITATIONS = 40
# The most facts that are integrated together, as a long shot and where that is promising.
_TO_INTEGRATE = (16, 40)
# In the prover's units of work: what one question costs before Z3 starts, and what it costs to consider one fact.
_QUESTION, _FACT = 10_000, 4_000
# The work that a question gets before any fact is sought, and one in which nothing is integrated.
_GLANCE, _MANY_FACTS = 100_000, 1_000_000
# The work of one question to Z3 and of a whole search: for a lemma under `check`, and where a proof is asked for.
BRIEF, THOROUGH = (2_000_000, 20_000_000), (8_000_000, 60_000_000)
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
    the slowest ways. One that `is_thorough`, as any is that has more than the brief budget, also tries the long shots.
    """

    citations: Sequence[Citation]
    work: float
    left: float
    steps: list[Theorem] = field(default_factory=list)
    cited: dict[Theorem, str] = field(default_factory=dict)
    is_narrow: bool = False
    is_thorough: bool = False
    lemmas: Sequence[Lemma] = LEMMAS
    # What the user has granted. A proof may keep these as hypotheses.
    granted: frozenset[logic.Hypothesis] = frozenset()
    _unproved: set[Assertion] = field(default_factory=set)
    _places: dict[Assertion, int] = field(default_factory=dict)
    _lists: dict[Assertion, list[list[Theorem]]] = field(default_factory=dict)
    _failures: dict[Assertion, list[_Failure]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.is_thorough = self.is_thorough or self.left > BRIEF[1]
        self._lengths = {citation.assertion: citation.length for citation in self.citations}

    def prove(self, goal: Assertion, depth: int = _DEPTH) -> Theorem | None:
        parts = conjuncts(goal.conclusion)
        if len(parts) > 1:
            return self._from_all(goal, parts, depth)
        with suppress(Unsupported, DoesNotFollow):
            if theorem := self._from_any(goal, [[]], _GLANCE):
                return theorem
            if (self.is_thorough or depth < _DEPTH) and is_false(goal):
                return None
            ways: list[_Way] = [self._by_invariance, self._unintegrated, self._from_the_latest, self._backward]
            # Integrals over one range are most often compared at each point of it.
            if len({part.children[1:] for part in walk(goal.conclusion) if builtin_name(part) == "integral"}) == 1:
                ways[2:] = ways[:1:-1]
            elif depth < _DEPTH and not (self.steps or any(map(is_hard, quantities(goal)))):
                ways[1:3] = ways[2:0:-1]
            return self._in_turn(goal, depth, [*ways, self._induction]) or self._from_both_sides(goal, depth)
        return None

    def fact_lists(self, goal: Assertion) -> FactLists:
        def lemmas(pool: Pool) -> Iterator[Assertion]:
            for place, statement in offered(self.lemmas, pool):
                self._places[statement] = place
                self._lengths.setdefault(statement, self.lemmas[place].length)
                yield statement

        are_few = len(self.citations) <= _FEW_CITATIONS
        preferred = [citation.assertion for citation in self.citations if citation.is_preferred or are_few]
        return FactLists(goal, self.steps, [one.assertion for one in self.citations], preferred, lemmas, self._usable)

    def from_the_steps(self, goal: Assertion) -> Theorem | None:
        """A short way to the goal, as most steps of a written proof have. It spends nothing of the search's budget."""
        with suppress(OutOfSearch):
            return replace(self, left=self.left * _NARROW_SHARE, is_narrow=True).prove(goal, 1)
        return None

    def _in_turn(self, goal: Assertion, depth: int, ways: Sequence[_Way]) -> Theorem | None:
        """A proof by these ways, or by integration. Each but the last may spend a share of what is left."""
        for way in ways:
            with self._share(2 / 3):
                if theorem := way(goal, depth):
                    return theorem
        return None if self.is_narrow else self._integrated(goal, depth)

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

    def _by_invariance(self, goal: Assertion, _: int) -> Theorem | None:
        def proved(kept: Assertion) -> Theorem | None:
            return (
                self._from_any(kept, [[]], _GLANCE) or self._backward(kept, 1) or self._from_any(kept, [[]], self.work)
            )

        with suppress(DoesNotFollow):
            return by_invariance(goal, proved)
        return None

    def _unintegrated(self, goal: Assertion, depth: int) -> Theorem | None:
        """A proof by algebra, with every mean as a symbol. The lists of facts that fail are kept."""
        self._lists[goal], unproved, lists = [], len(self._unproved), self.fact_lists(goal)
        rounds = 4 if depth == _DEPTH else 3 if depth and any(map(is_hard, quantities(goal))) else 1 + self.is_thorough
        wide = lists.lists(rounds=rounds, exhaustively=depth == _DEPTH and self.is_thorough)
        for facts in lists.nearest() if self.is_narrow else wide:
            self._lists[goal].append(facts)
            if theorem := self._from_some(goal, facts):
                return theorem
            if len(self._unproved) > unproved:
                return self._unintegrated(goal, depth)
        return None

    def _from_some(self, goal: Assertion, facts: list[Theorem]) -> Theorem | None:
        """A proof by algebra from those of the facts that matter."""
        if len(facts) > _SHORT_LIST:
            facts = sorted(facts, key=self._length)
            cheap = sum(self._length(fact) < _LONG_PROOF for fact in facts)
            chosen, used = facts_that_matter(tuple(fact.assertion for fact in facts), cheap, goal, self.work)
            if chosen is None:
                self._spend(used + _QUESTION)
                return None
            facts = [facts[index] for index in chosen]
        return self._algebra(goal, facts, _AS_SYMBOLS, _MANY_FACTS)

    def _length(self, fact: Theorem) -> int:
        """About how many steps it takes to prove what the fact supposes, in units of `_FEW_STEPS`."""
        supposed = (hypothesis.assertion for hypothesis in fact.hypotheses)
        return sum(self._lengths.get(assertion, 0) for assertion in supposed) // _FEW_STEPS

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

    def _integrated(self, goal: Assertion, depth: int) -> Theorem | None:
        """A proof by integration. That is slow, so it gets single facts, and then lists without what it can find."""
        is_promising = self.is_thorough or bool(goal.setting.population) or "integral" in words(goal.trees)
        if not is_promising and (depth < _DEPTH or has_hard_mean(goal)):
            return None
        most, offered = _TO_INTEGRATE[is_promising], self._lists.get(goal, [])
        lists = [facts for facts in offered if len(facts) <= most]
        needed = [some for facts in offered if len(some := [f for f in facts if not _is_an_easy_mean(f)]) <= most]
        facts = list(dict.fromkeys(fact for fact in chain(*offered) if not _is_an_easy_mean(fact)))
        singles = [[fact] for fact in facts if not novelty(fact, goal, quantities(goal)).in_all]
        # An equation may turn a hard quantity into some that integration reduces.
        hard, equations = set(filter(is_hard, quantities(goal))), list(filter(_is_an_equation, facts))[:most]
        if not goal.setting.population:
            equations = [fact for fact in equations if hard.intersection(quantities(fact.assertion))]
        return (
            self._from_any(goal, singles[:_SINGLES], 3 * _GLANCE)
            or self._from_any(goal, [equations, *needed, *lists], self.work / 4)
            or self._from_any(goal, [equations, [], *self._latest(goal), *needed], self.work)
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
        for route in self._likely_routes(goal, depth):
            with suppress(DoesNotFollow):
                # No work goes into a premise that the rule would refuse.
                route.rule(logic.suppose(route.premise))
                premise = self.prove(route.premise, depth - 1)
                theorem = self._algebra(goal, [route.rule(premise)]) if premise else None
                if theorem:
                    return theorem
        return None

    def _from_both_sides(self, goal: Assertion, depth: int) -> Theorem | None:
        """A proof of an equation from two inequalities."""
        match goal.conclusion:
            case Compare("==", sides) if depth == _DEPTH and has_hard_mean(goal):
                return self._from_all(goal, [Compare(relation, sides) for relation in ("<=", ">=")], depth)
        return None

    def _likely_routes(self, goal: Assertion, depth: int) -> Iterator[Route]:
        """The routes whose premises seem true."""
        for route in chain(by_the_median(goal), routes(goal)):
            yield from islice(
                (one for one in chain([route], with_sure_bounds(goal, route)) if not is_false(one.premise)), 1
            )
        if depth == _DEPTH and (self.is_thorough or self.steps):
            yield from (route for route in by_strong_anchoring(goal) if not is_false(route.premise))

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
                step = self._in_turn(after, _DEPTH - 1, [self._unintegrated, self._from_the_latest])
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

        This spends nothing of the budget, so that a proof once found is not lost.
        """
        kept = sorted(facts, key=self._length)
        # Where a question is slow, it is asked again only to spare the proof of something that is supposed.
        needed = [fact for fact in kept if integrates and used > _GLANCE and all(h.count for h in fact.hypotheses)]
        kept = [fact for fact in kept if fact not in needed]
        enough = min(2 * used + _GLANCE, work)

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

    def _spend(self, work: float) -> None:
        self.left -= work
        if self.left < 0:
            raise OutOfSearch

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

    def _standard(self, fact: Assertion) -> Theorem | None:
        """A proof of a standard fact or lemma. It has a budget of its own, so that a proof once found is not lost."""
        if fact in self._places:
            return self._through_its_steps(fact, self._places[fact])
        alone = Search((), THOROUGH[0], BRIEF[1], lemmas=(), _unproved=self._unproved)
        with suppress(OutOfSearch):
            if not any(map(is_hard, quantities(fact))):
                return alone._algebra(fact, [], _INTEGRATED) or alone._backward(fact, 1)
            at_once = alone._algebra(fact, [], _EITHER, _GLANCE) or alone._by_invariance(fact, 1)
            return at_once or alone._backward(fact, 1) or alone.prove(fact, 1)
        return None

    def _through_its_steps(self, statement: Assertion, place: int) -> Theorem | None:
        lemma, proved = self.lemmas[place], list[Theorem]()

        def search() -> Search:
            earlier = self.lemmas[:place]
            return Search(
                self.citations, THOROUGH[0], BRIEF[1], proved, self.cited, lemmas=earlier, _unproved=self._unproved
            )

        with suppress(OutOfSearch):
            for step in islice(lemma.assertions(statement.setting), 1, None):
                if (theorem := search().prove(step)) is None:
                    return None
                proved.append(theorem)
            if lemma.is_by_induction:
                return search().by_induction(statement, "t", logic.suppose(statement, "t"))
            return search().prove(statement)
        return None


def _is_an_order(condition: Node) -> bool:
    return not any(isinstance(part, Arithmetic | Binder | Logic) for part in walk(condition))


def _is_an_equation(fact: Theorem) -> bool:
    return isinstance(fact.assertion.conclusion, Compare) and fact.assertion.conclusion.op == "=="


def _is_an_easy_mean(fact: Theorem) -> bool:
    return fact.rule == "average" and not has_hard_mean(fact.assertion)
