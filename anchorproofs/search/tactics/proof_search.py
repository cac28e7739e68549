"""The search for one proof: by algebra from cases of what is known, then backward through a rule, then by induction."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Compare, Logic, Node
from anchorproofs.language.core.walks import conjuncts, walk
from anchorproofs.proof.child import WORK
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import NOUGHT, Assertion, DoesNotFollow
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.search.tactics.backward_steps import Route, last_rounds, routes
from anchorproofs.search.tactics.fact_lists import FactLists, as_they_stand, novelty
from anchorproofs.search.tactics.instances import Pool, accepted
from anchorproofs.search.tactics.lemma_texts import LEMMAS, Lemma
from anchorproofs.search.tactics.matching import has_hard_mean, is_hard, quantities, two_sided
from anchorproofs.search.tactics.probing import is_false
from anchorproofs.search.tactics.questions import AS_SYMBOLS, EITHER, GLANCE, INTEGRATED, Questions
from anchorproofs.search.tactics.questions import Citation as Citation
from anchorproofs.search.tactics.questions import OutOfSearch as OutOfSearch
from anchorproofs.search.tactics.questions import citation_of as citation_of
from anchorproofs.search.tactics.relevance import words
from anchorproofs.search.tactics.standard_facts import standard_facts
from anchorproofs.search.tactics.standard_lemmas import offered, read
from anchorproofs.search.tactics.stationary_routes import stationary_routes
from anchorproofs.search.tactics.strong_anchoring import by_strong_anchoring
from anchorproofs.search.tactics.sure_bounds import by_invariance, by_the_median, with_sure_bounds

# The work of one question to Z3 and of a whole search: for a lemma under `check`, and where a proof is asked for.
BRIEF, THOROUGH = (2_000_000, 20_000_000), (8_000_000, 60_000_000)
_DEPTH, _NARROW_SHARE = 3, 1 / 4
# How many of the latest steps are tried by themselves, and how many facts are tried one at a time.
_FEW, _SINGLES = 3, 8
# Up to so many citations, as a claim of the paper has, are all read closely.
_FEW_CITATIONS = 40
# The most facts that are integrated together, as a long shot and where that is promising.
_TO_INTEGRATE = (16, 40)
_Way = Callable[[Assertion, int], Theorem | None]


@dataclass
class Search(Questions):
    """The search for a proof from the written `steps` and the `citations`.

    A search that `is_narrow` uses no facts but the steps, and leaves out the slowest ways. One that `is_thorough`, as
    any is that has more than the brief budget, also tries the long shots. One that `probes` drops a goal that fails in
    some plain case.
    """

    is_narrow: bool = False
    is_thorough: bool = False
    probes: bool = True
    lemmas: Sequence[Lemma] = LEMMAS
    _is_last_resort: bool = False
    _places: dict[Assertion, int] = field(default_factory=dict)
    _lists: dict[Assertion, list[list[Theorem]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.is_thorough = self.is_thorough or self.left > BRIEF[1]

    def prove(self, goal: Assertion, depth: int = _DEPTH) -> Theorem | None:
        parts = conjuncts(goal.conclusion)
        if len(parts) > 1:
            return self._from_all(goal, parts, depth)
        with suppress(Unsupported, DoesNotFollow):
            if theorem := self._from_any(goal, [[]], GLANCE):
                return theorem
            if (self.is_thorough or depth < _DEPTH) and self._is_false(goal):
                return None
            ways: list[_Way] = [self._unintegrated, self._from_the_latest, self._backward]
            # Integrals over one range are most often compared at each point of it.
            if len({part.children[1:] for part in walk(goal.conclusion) if builtin_name(part) == "integral"}) == 1:
                ways = [self._unintegrated, self._backward, self._from_the_latest]
            # A premise about one round most often needs no fact.
            elif depth < _DEPTH and not (self.steps or any(map(is_hard, quantities(goal)))):
                ways = [self._from_the_latest, self._unintegrated, self._backward]
                # Z3 can stall on the integrals of a premise that is easy for each pair of people.
                if self._is_last_resort:
                    ways.reverse()
            ways = [self._by_invariance, self._without_densities, *ways, self._induction]
            theorem = self._in_turn(goal, depth, ways) or self._from_both_sides(goal, depth)
            return theorem or self._last_resort(goal, depth)
        return None

    def _is_false(self, goal: Assertion) -> bool:
        return self.probes and is_false(goal)

    def fact_lists(self, goal: Assertion) -> FactLists:
        def lemmas(pool: Pool) -> Iterator[Assertion]:
            for place, statement in offered(self.lemmas, pool):
                self._places[statement] = place
                self._lengths.setdefault(statement, self.lemmas[place].length)
                yield statement

        are_few = len(self.citations) <= _FEW_CITATIONS
        preferred = [citation.assertion for citation in self.citations if citation.is_preferred or are_few]
        return FactLists(goal, self.steps, [one.assertion for one in self.citations], preferred, lemmas, self._usable)

    def prove_a_step(self, goal: Assertion) -> Theorem | None:
        """A proof of a written step: by a short way, by the whole search, or with all the work that the prover has."""
        with suppress(OutOfSearch):
            if theorem := self._from_the_steps(goal) or self.prove(goal):
                return theorem
        with suppress(DoesNotFollow):
            if (goal.setting.population or not has_hard_mean(goal)) and not self._is_false(goal):
                return logic.algebra(goal, work=WORK)
        return None

    def _from_the_steps(self, goal: Assertion) -> Theorem | None:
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
                self._from_any(kept, [[]], GLANCE) or self._backward(kept, 1) or self._from_any(kept, [[]], self.work)
            )

        with suppress(DoesNotFollow):
            return by_invariance(goal, proved)
        return None

    def _without_densities(self, goal: Assertion, _: int) -> Theorem | None:
        """A proof by integration, once each integral against a density is written as a mean."""
        integrals = [quantity for quantity in quantities(goal) if "density" in words([quantity])]
        facts = accepted(standard_facts(goal, integrals) if integrals else ())
        means = [fact for fact in facts if fact.rule == "change of variables"]
        return self._from_any(goal, [means], self.work) if means else None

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

    def _from_the_latest(self, goal: Assertion, _: int) -> Theorem | None:
        """A proof by integration, from nothing or from the last few steps."""
        latest = self._latest(goal)
        return (
            self._in_order(goal)
            or self._from_any(goal, [[]], self.work / (4 if latest else 1))
            or self._from_any(goal, latest, self.work / 3)
        )

    def _in_order(self, goal: Assertion) -> Theorem | None:
        """A proof that spares cases: it assumes the steps that put numbers in order, and nothing about a mean."""
        orders = [step for step in as_they_stand(self.steps, goal) if _is_an_order(step.assertion.conclusion)]
        orders = [step for step in orders if {*step.assertion.assumptions} <= {*goal.assumptions}]
        kept = [assumed for assumed in goal.assumptions if not any(isinstance(part, Bracket) for part in walk(assumed))]
        bare = replace(goal, assumptions=(*kept, *(step.assertion.conclusion for step in orders)))
        theorem = self._from_any(bare, [[]], self.work / 3) if bare != goal else None
        return self._algebra(goal, [theorem, *orders], AS_SYMBOLS) if theorem else None

    def _latest(self, goal: Assertion) -> list[list[Theorem]]:
        written = as_they_stand(self.steps, goal)
        lists = ([step for step in written if step.premises[0] in self.steps[-count:]] for count in (1, _FEW))
        return list(filter(None, lists))

    def _integrated(self, goal: Assertion, depth: int) -> Theorem | None:
        """A proof by integration. That is slow, so it gets single facts, and then lists without what it can find."""
        is_promising = bool(goal.setting.population or (self.is_thorough and (depth == _DEPTH or self.steps)))
        if not is_promising and (depth < _DEPTH or has_hard_mean(goal)):
            return None
        most, offered = _TO_INTEGRATE[is_promising], self._lists.get(goal, [])
        lists = [facts for facts in offered if len(facts) <= most]
        needed = [some for facts in offered if len(some := [f for f in facts if not _is_an_easy_mean(f)]) <= most]
        facts = list(dict.fromkeys(fact for fact in chain(*offered) if not _is_an_easy_mean(fact)))
        singles = [[fact] for fact in facts if not novelty(fact, goal, quantities(goal)).in_all]
        # For one population, an equation may bring in a higher moment, of which integration then knows more.
        equations = list(filter(_is_an_equation, facts))[:most] if goal.setting.population else []
        return (
            self._from_any(goal, singles[:_SINGLES], 3 * GLANCE)
            or self._from_any(goal, [equations, *needed, *lists], self.work / 4)
            or self._from_any(goal, [equations, [], *self._latest(goal), *needed], self.work)
        )

    def _backward(self, goal: Assertion, depth: int) -> Theorem | None:
        if not depth:
            return None
        if bounds := two_sided(goal.conclusion):
            return self._from_all(goal, bounds, depth)
        return self._by_one_of(self._likely_routes(goal, depth), goal, depth)

    def _last_resort(self, goal: Assertion, depth: int) -> Theorem | None:
        """A proof by a long shot for a stationary law, or by a premise about one round that takes more work."""
        if depth < _DEPTH or not self.is_thorough:
            return None
        tried = chain(stationary_routes(goal), () if any(map(is_hard, quantities(goal))) else routes(goal))
        likely = (route for route in tried if not self._is_false(route.premise))
        with suppress(OutOfSearch):
            harder = replace(self, work=max(self.work, 2 * BRIEF[0]), _is_last_resort=True)
            return harder._by_one_of(likely, goal, depth)
        return None

    def _by_one_of(self, likely: Iterable[Route], goal: Assertion, depth: int) -> Theorem | None:
        for route in likely:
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
                (one for one in chain([route], with_sure_bounds(goal, route)) if not self._is_false(one.premise)), 1
            )
        if depth == _DEPTH and (self.is_thorough or self.steps or words(goal.trees) == {"SC"}):
            yield from (route for route in by_strong_anchoring(goal) if not self._is_false(route.premise))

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
            proof = None if self._is_false(change) else self._backward(change, _DEPTH - 1)
            step = self._algebra(after, [hypothesis, proof]) if proof else None
            if step:
                break
        return logic.induction(goal, count, start, step) if step else None

    def _standard(self, fact: Assertion) -> Theorem | None:
        """A proof of a standard fact or lemma. It has a budget of its own, so that a proof once found is not lost."""
        if fact in self._places:
            return self.by_its_steps(fact, self._places[fact])
        alone = Search((), THOROUGH[0], BRIEF[1], lemmas=(), _unproved=self._unproved)
        with suppress(OutOfSearch):
            if not any(map(is_hard, quantities(fact))):
                return (
                    alone._algebra(fact, [], INTEGRATED) or alone._backward(fact, 1) or alone._induction(fact, _DEPTH)
                )
            at_once = alone._algebra(fact, [], EITHER, GLANCE) or alone._by_invariance(fact, 1)
            return at_once or alone._backward(fact, 1) or alone.prove(fact, 1)
        return None

    def by_its_steps(self, statement: Assertion, place: int) -> Theorem | None:
        """A proof of the standard lemma at this place, which may use those before it."""
        lemma, proved = self.lemmas[place], list[Theorem]()

        def search(is_narrow: bool = False) -> Search:
            fresh = replace(self, work=THOROUGH[0], left=BRIEF[1], is_thorough=False, _failures={})
            return replace(fresh, steps=proved, lemmas=self.lemmas[:place], is_narrow=is_narrow)

        def proof_of(step: Assertion) -> Theorem | None:
            at_once = search(is_narrow=True)._unintegrated(step, 1) or search()._from_any(step, [[]], GLANCE)
            return at_once or search()._backward(step, _DEPTH) or search().prove(step)

        with suppress(OutOfSearch):
            for step in lemma.steps:
                if (theorem := proof_of(read(step, statement.setting))) is None:
                    return None
                proved.append(theorem)
            if lemma.is_by_induction:
                return search().by_induction(statement, "t", logic.suppose(statement, "t"))
            return proof_of(statement)
        return None


def _is_an_order(condition: Node) -> bool:
    return not any(isinstance(part, Arithmetic | Binder | Logic) for part in walk(condition))


def _is_an_equation(fact: Theorem) -> bool:
    return isinstance(fact.assertion.conclusion, Compare) and fact.assertion.conclusion.op == "=="


def _is_an_easy_mean(fact: Theorem) -> bool:
    return fact.rule == "average" and not has_hard_mean(fact.assertion)
