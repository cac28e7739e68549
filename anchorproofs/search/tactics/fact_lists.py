"""Which facts to offer Z3 for a goal: ever longer lists, with the nearest first."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import chain

from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.variables import STRENGTHS
from anchorproofs.proof.rules import axioms, logic
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.quantities import split
from anchorproofs.search.tactics.forward_steps import cases, instances, made
from anchorproofs.search.tactics.matching import gist, is_hard, letters, quantities, uncancelled
from anchorproofs.search.tactics.standard_facts import standard_facts

MOST_FACTS, _MOST_QUANTITIES = 40, 30
# Always the same object for one assertion, so that its cases are worked out once.
_supposed = cache(logic.suppose)
_Source = Callable[[Sequence[Node]], Iterable[Theorem]]
"""The facts that speak of some quantities."""


@dataclass(frozen=True)
class FactLists:
    """`steps` are proved, and the `cited` only supposed. Each fact that is considered passes through `usable`."""

    goal: Assertion
    steps: Sequence[Theorem]
    cited: Sequence[Assertion]
    usable: Callable[[Iterable[Theorem]], Iterator[Theorem]]

    def nearest(self) -> Iterator[list[Theorem]]:
        """The steps as they stand, and then their cases."""
        return self._from([self._of_the_steps], widely=False, exhaustively=False)

    def lists(self, *, widely: bool, exhaustively: bool) -> Iterator[list[Theorem]]:
        """The nearest, and then all else. If `exhaustively`, the last list is long."""
        cited = [partial(self._facts, leads_on=False)] * bool(self.cited)
        return self._from([self._of_the_steps, *cited, self._facts], widely=widely, exhaustively=exhaustively)

    def _from(self, sources: Sequence[_Source], *, widely: bool, exhaustively: bool) -> Iterator[list[Theorem]]:
        goal, tried = self.goal, list[list[Theorem]]([[]])
        facts = written = as_they_stand(self.steps, goal)
        for more in chain([[]], *(_widening(source, goal, written, widely) for source in sources)):
            # For one population, integration knows more of a quantity than the facts say.
            facts = written + more if goal.setting.population else _connected(written + more, quantities(goal))
            if facts[:MOST_FACTS] not in tried:
                tried.append(facts[:MOST_FACTS])
                yield tried[-1]
        if exhaustively and len(facts) > MOST_FACTS:
            yield facts[: 4 * MOST_FACTS]

    def _cases(self, known: Sequence[Theorem], pool: Sequence[Node]) -> Iterator[Theorem]:
        covering = (theorem for theorem in known if theorem.assertion.setting.includes(self.goal.setting))
        return self.usable(fact for theorem in covering for fact in cases(theorem, self.goal, pool))

    def _of_the_steps(self, pool: Sequence[Node]) -> Iterator[Theorem]:
        return self._cases(self.steps[::-1], pool)

    def _facts(self, pool: Sequence[Node], leads_on: bool = True) -> Iterator[Theorem]:
        """Unless it `leads_on`, a cited theorem is used only where it speaks of nothing new."""
        yield from self._cases([*reversed(self.steps), *axioms.definitions()], pool)
        cited = self._cases(list(map(_supposed, self.cited)), pool)
        yield from (fact for fact in cited if leads_on or not novelty(fact, self.goal, pool)[1])
        yield from self.usable(made(standard_facts(self.goal, pool)))


def as_they_stand(steps: Sequence[Theorem], goal: Assertion) -> list[Theorem]:
    """The steps that can be read at the goal's own variables."""
    forms = {split(one)[0] for one in quantities(goal)}
    found: list[Theorem] = []
    for step in steps:
        stated = step.assertion
        if stated.variables <= goal.variables | {*STRENGTHS} and stated.setting.includes(goal.setting):
            found += instances(step, (), goal.setting)
    return sorted(found, key=lambda fact: forms.isdisjoint(split(one)[0] for one in quantities(fact.assertion)))


def _widening(source: _Source, goal: Assertion, given: list[Theorem], widely: bool) -> Iterator[list[Theorem]]:
    """Ever more facts. Each round adds to the pool the quantities that the last one's facts spoke of."""
    pool, asked = list(quantities(goal)), set(quantities(replace(goal, assumptions=())))
    found: list[Theorem] = []
    for rounds_left in (2, 1, 0) if widely else (1,):
        distinct: dict[Hashable, Theorem] = {}
        for fact in chain(given, found, source(pool)):
            distinct.setdefault(gist(fact.assertion, goal), fact)
        new = [fact for said, fact in distinct.items() if said and fact not in given and fact not in found]
        distance = {fact: novelty(fact, goal, pool) for fact in new}
        new.sort(key=lambda fact: (distance[fact], asked.isdisjoint(quantities(fact.assertion))))
        yield found + [fact for fact in new if not distance[fact][1]]
        if rounds_left:
            yield found + [fact for fact in new if not distance[fact][0]]
        found += new
        pool = list(dict.fromkeys([*pool, *(one for fact in found for one in quantities(fact.assertion))]))
        del pool[_MOST_QUANTITIES:]


def novelty(fact: Theorem, goal: Assertion, pool: Sequence[Node]) -> tuple[int, int]:
    """How many hard quantities, and how many things in all, the fact speaks of that the goal and the pool do not."""
    new = [one for one in uncancelled(fact.assertion) if one not in pool]
    return sum(map(is_hard, new)), len(new) + len(letters(fact.assertion) - letters(goal))


def _connected(facts: list[Theorem], own: Sequence[Node]) -> list[Theorem]:
    """Without the facts that bound a hard quantity of a form of which nothing else speaks."""
    spoken = [{split(one)[0] for one in uncancelled(fact.assertion) if is_hard(one)} for fact in facts]
    counts = Counter([*(split(one)[0] for one in own), *(one for some in spoken for one in some)])
    kept = [fact for fact, some in zip(facts, spoken, strict=True) if all(counts[one] > 1 for one in some)]
    return facts if kept == facts else _connected(kept, own)
