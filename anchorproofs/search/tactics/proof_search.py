"""The search for one proof: by algebra from cases of what is known, then backward through a rule, then by induction."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from anchorproofs.errors import Unsupported
from anchorproofs.language.builtins import builtin_name
from anchorproofs.language.tree import Arithmetic, Compare, Name, Node
from anchorproofs.language.walks import conjuncts
from anchorproofs.proof import axioms, logic
from anchorproofs.proof.assertions import NOUGHT, UNIT, Assertion, DoesNotFollow
from anchorproofs.proof.logic import Theorem
from anchorproofs.proof.quantities import split
from anchorproofs.search.tactics.backward_steps import last_rounds, routes
from anchorproofs.search.tactics.forward_steps import cases, made
from anchorproofs.search.tactics.matching import is_hard, quantities
from anchorproofs.search.tactics.standard_facts import standard_facts

_DEPTH, _MOST_FACTS, _MOST_QUANTITIES = 3, 40, 30
# In the prover's units of work: what one question costs before Z3 starts, and what it costs to consider one fact.
_QUESTION, _FACT = 10_000, 4_000


class OutOfSearch(Exception):
    """The budget is spent."""


@dataclass(frozen=True)
class Citation:
    """A statement that the search may lean on. `prove` is called only if a proof does, and may find that it cannot."""

    name: str
    assertion: Assertion
    prove: Callable[[], Theorem | None]


@dataclass
class Search:
    """`steps` are the theorems that are written out on the way to the goal. Each question to Z3 gets `work` at the most."""

    citations: Sequence[Citation]
    work: float
    left: float
    steps: list[Theorem] = field(default_factory=list)
    cited: dict[Theorem, str] = field(default_factory=dict)
    _unproved: set[Assertion] = field(default_factory=set)

    def prove(self, goal: Assertion, depth: int = _DEPTH) -> Theorem | None:
        with suppress(Unsupported, DoesNotFollow):
            return (
                self._split(goal, depth)
                or self._forward(goal, depth)
                or self._backward(goal, depth)
                or self._induction(goal, depth)
            )
        return None

    def _split(self, goal: Assertion, depth: int) -> Theorem | None:
        """By algebra alone, or one conjunct at a time."""
        if found := self._algebra(goal, [], [True]):
            return found
        parts = conjuncts(goal.conclusion)
        return self._from_all(goal, parts, depth) if len(parts) > 1 else None

    def _from_all(self, goal: Assertion, parts: Sequence[Node], depth: int) -> Theorem | None:
        proofs = []
        for part in parts:
            if not (proof := self.prove(replace(goal, conclusion=part), depth)):
                return None
            proofs.append(proof)
        return self._algebra(goal, proofs)

    def _forward(self, goal: Assertion, depth: int) -> Theorem | None:
        while True:
            unproved = len(self._unproved)
            for facts in self._selections(goal, depth):
                if found := self._algebra(goal, facts):
                    return found
                if len(self._unproved) > unproved:
                    break
            else:
                return None

    def _backward(self, goal: Assertion, depth: int) -> Theorem | None:
        if not depth:
            return None
        if isinstance(stated := goal.conclusion, Compare) and stated.op in ("<=", ">="):
            small, large = stated.args if stated.op == "<=" else stated.args[::-1]
            if builtin_name(small) == "abs":
                sides = (small.children[0], Arithmetic("neg", small.children))
                return self._from_all(goal, [Compare("<=", (side, large)) for side in sides], depth)
        for route in routes(goal):
            with suppress(DoesNotFollow):
                # No work goes into a premise that the rule would refuse.
                route.rule(logic.suppose(route.premise))
                if (premise := self.prove(route.premise, depth - 1)) and (
                    found := self._algebra(goal, [route.rule(premise)])
                ):
                    return found
        return None

    def _induction(self, goal: Assertion, depth: int) -> Theorem | None:
        held = {name for step in self.steps for name in step.held}
        for count in sorted(goal.variables & goal.setting.wholes - held) if depth == _DEPTH else ():
            if found := self.by_induction(goal, count, logic.suppose(goal, count)):
                return found
        return None

    def by_induction(self, goal: Assertion, count: str, hypothesis: Theorem) -> Theorem | None:
        if not (start := self.prove(goal.at({count: NOUGHT}), _DEPTH - 1)):
            return None
        after, steps = goal.at({count: Arithmetic("+", (Name(count), UNIT))}), self.steps
        try:
            self.steps = list(dict.fromkeys([hypothesis, *steps]))
            step = self._split(after, 0) or self._forward(after, _DEPTH - 1)
        finally:
            self.steps = steps
        for change in () if step else last_rounds(goal, count):
            if (proof := self._backward(change, _DEPTH - 1)) and (step := self._algebra(after, [hypothesis, proof])):
                break
        return logic.induction(goal, count, start, step) if step else None

    def _selections(self, goal: Assertion, depth: int) -> Iterator[list[Theorem]]:
        """Lists of facts to try, the nearest first."""
        own, tried = quantities(goal), list[list[Theorem]]([[]])
        written = self._written(goal)

        def untried(facts: list[Theorem]) -> Iterator[list[Theorem]]:
            facts = _connected([*written, *facts], own)[:_MOST_FACTS]
            if facts not in tried:
                tried.append(facts)
                yield facts

        yield from untried([])
        pool, found = list(own), list[Theorem]()
        for _ in range(2 if depth else 1):
            known = {fact.assertion for fact in (*written, *found)}
            new = sorted(
                {fact.assertion: fact for fact in self._facts(goal, pool) if fact.assertion not in known}.values(),
                key=lambda fact: _novelty(fact, pool),
            )
            yield from untried(found + [fact for fact in new if not _novelty(fact, pool)[0]])
            found += new
            pool = list(dict.fromkeys([*pool, *(one for fact in found for one in quantities(fact.assertion))]))[
                :_MOST_QUANTITIES
            ]
        if depth:
            known = {fact.assertion for fact in (*written, *found)}
            closing = {
                fact.assertion: fact
                for fact in self._facts(goal, pool)
                if fact.assertion not in known and not any(_novelty(fact, pool))
            }
            yield from untried(found + list(closing.values()))

    def _written(self, goal: Assertion) -> list[Theorem]:
        """The steps that can be read just as they stand."""
        forms = {split(one)[0] for one in quantities(goal)}
        found = []
        for step in self.steps:
            stated = step.assertion
            if stated.variables <= goal.variables | {"lam", "lam1", "lam2"} and stated.setting.includes(goal.setting):
                found += made(iter([lambda step=step: logic.instance(step, {}, goal.setting)]))
        return sorted(found, key=lambda fact: forms.isdisjoint(split(one)[0] for one in quantities(fact.assertion)))

    def _facts(self, goal: Assertion, pool: Sequence[Node]) -> Iterator[Theorem]:
        cited = [_supposed(one.assertion) for one in self.citations]
        known = [
            one
            for one in (*reversed(self.steps), *cited, *axioms.definitions())
            if one.assertion.setting.includes(goal.setting)
        ]
        found = [fact for theorem in known for fact in cases(theorem, goal, pool)]
        for fact in (*found, *made(standard_facts(goal, pool))):
            self._spend(_FACT)
            if all(one.assertion not in self._unproved for one in fact.hypotheses):
                yield fact

    def _algebra(
        self, goal: Assertion, facts: Sequence[Theorem], modes: Sequence[bool] = (False, True)
    ) -> Theorem | None:
        for integrates in modes:
            if self._entails(facts, goal, integrates):
                needed = _fewest(list(facts), lambda some, mode=integrates: self._entails(some, goal, mode))
                return self._settled(logic.algebra(goal, needed, integrates, self.work))
        return None

    def _entails(self, facts: Sequence[Theorem], goal: Assertion, integrates: bool) -> bool:
        self._spend(_QUESTION)
        is_shown, work = logic.entails(tuple(fact.assertion for fact in facts), goal, integrates, self.work)
        self.left -= work
        return is_shown

    def _spend(self, work: float) -> None:
        self.left -= work
        if self.left < 0:
            raise OutOfSearch

    def _settled(self, theorem: Theorem) -> Theorem | None:
        """With all that was only supposed now proved. What cannot be is never supposed again."""
        for assertion in sorted((one.assertion for one in theorem.hypotheses if not one.count), key=repr):
            citation = next((one for one in self.citations if one.assertion == assertion), None)
            # While a standard fact is being proved, it may not be supposed.
            self._unproved.add(assertion)
            proof = citation.prove() if citation else self._standard(assertion)
            if not proof or proof.hypotheses:
                return None
            self._unproved.remove(assertion)
            self.cited |= {proof: citation.name} if citation else {}
            theorem = logic.discharge(theorem, proof)
        return theorem

    def _standard(self, fact: Assertion) -> Theorem | None:
        alone = Search((), self.work, self.left, _unproved=self._unproved)
        try:
            return alone.prove(fact, 1) if any(map(is_hard, quantities(fact))) else alone._split(fact, 0)
        finally:
            self.left = alone.left


_SUPPOSED: dict[Assertion, Theorem] = {}


def _supposed(assertion: Assertion) -> Theorem:
    """Always the same object, so that its cases are worked out once."""
    return _SUPPOSED.setdefault(assertion, logic.suppose(assertion))


def _novelty(fact: Theorem, pool: Sequence[Node]) -> tuple[int, int]:
    """How many hard quantities, and how many in all, the fact has that the pool has not."""
    new = [one for one in quantities(fact.assertion) if one not in pool]
    return sum(map(is_hard, new)), len(new)


def _connected(facts: list[Theorem], own: Sequence[Node]) -> list[Theorem]:
    """Without the facts that bound a hard quantity of which nothing else speaks."""
    return facts


def _fewest(facts: list[Theorem], suffice: Callable[[list[Theorem]], bool]) -> list[Theorem]:
    """Some of the facts that suffice, and of which none can be left out. Later ones are the first to go."""
    size = len(facts)
    while size:
        size, end = size // 2, len(facts)
        while end > 0 and size + len(facts) > 0:
            start = max(end - max(size, 1), 0)
            if suffice(fewer := facts[:start] + facts[end:]):
                facts = fewer
            end = start
        size = size if size > 1 else 0
    return facts
