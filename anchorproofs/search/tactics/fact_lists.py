"""Which facts to offer Z3 for a goal: ever longer lists, with the nearest first."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from itertools import chain, filterfalse
from typing import NamedTuple

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Arithmetic, Bracket, Compare, Name, Node
from anchorproofs.language.core.variables import LAWS, STRENGTHS
from anchorproofs.language.core.walks import walk
from anchorproofs.numbers.real import SIGNS
from anchorproofs.proof.rules import axioms, logic
from anchorproofs.proof.rules.assertions import UNIT, Assertion, Setting
from anchorproofs.proof.rules.linearity import NormalForm
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import split
from anchorproofs.search.tactics import matching
from anchorproofs.search.tactics.instances import Pool, accepted, cases_of, either_way, instances, restating
from anchorproofs.search.tactics.matching import Values, is_hard, quantities
from anchorproofs.search.tactics.related_means import related_facts
from anchorproofs.search.tactics.relevance import bearing, connected, denial, may_bear_on, words
from anchorproofs.search.tactics.standard_facts import standard_facts

MOST_FACTS, _MOST_QUANTITIES = 120, 40
# A theorem about more quantities than this is a step of some long argument, and of use only to a goal like it.
_MOST_SPOKEN = 5
# Always the same object for one assertion, so that its cases are worked out once.
_supposed = cache(logic.suppose)
_Supply = Callable[[Pool], Iterable[Theorem]]
"""The facts that speak of some quantities."""


@dataclass(frozen=True)
class FactLists:
    """The lists of facts for one goal. `steps` are proved, and the `cited` only supposed. The `preferred` go first.

    `lemmas` gives the standard lemmas for a pool. Each fact that is considered passes through `usable`.
    """

    goal: Assertion
    steps: Sequence[Theorem]
    cited: Sequence[Assertion]
    preferred: Sequence[Assertion]
    lemmas: Callable[[Pool], Iterable[Assertion]]
    usable: Callable[[Iterable[Theorem]], Iterator[Theorem]]

    def nearest(self) -> Iterator[list[Theorem]]:
        """Lists of the steps as they stand, then of their cases, and of the theorems that state the goal."""
        yield from self._from([(self._of_the_steps, 1)])
        yield from self._the_same()

    def lists(self, *, rounds: int, exhaustively: bool) -> Iterator[list[Theorem]]:
        """The nearest lists, and then others that go so many `rounds` from the goal.

        If `exhaustively`, the last lists hold cases of every theorem, and the very last is long.
        """
        yield from self._the_same()
        supplies: list[tuple[_Supply, int]] = [(self._of_the_steps, rounds)] if self.steps else []
        if self.preferred:
            supplies.append((partial(self._facts, close=self.preferred, others=()), rounds))
        supplies.append((partial(self._facts, close=(), others=self.cited), rounds))
        if exhaustively:
            supplies.append((partial(self._facts, close=self.cited, others=()), 2))
        yield from self._from(supplies, exhaustively=exhaustively)

    def _the_same(self) -> Iterator[list[Theorem]]:
        lemmas = self.lemmas(Pool(self.goal, quantities(self.goal)))
        for known in (self.cited, lemmas):
            cases = (case for one in self._covering(map(_supposed, known)) for case in restating(one, self.goal))
            if same := list(self.usable(cases)):
                yield same

    def _from(self, supplies: Sequence[tuple[_Supply, int]], *, exhaustively: bool = False) -> Iterator[list[Theorem]]:
        goal, tried = self.goal, list[list[Theorem]]([[]])
        written = as_they_stand(self.steps, goal)
        for supply, rounds in supplies:
            facts = written
            for more in chain([[]], _widening(supply, goal, written, rounds)):
                # For one population, integration knows more of a quantity than the facts say.
                facts = written + more if goal.setting.population else connected(written + more, goal)
                if facts[:MOST_FACTS] not in tried:
                    tried.append(facts[:MOST_FACTS])
                    yield tried[-1]
                # Further facts would only fall off the end of the list.
                if len(facts) >= MOST_FACTS and not exhaustively:
                    break
            if exhaustively and len(facts) > MOST_FACTS:
                yield facts[: 2 * MOST_FACTS]

    def _covering(self, known: Iterable[Theorem]) -> Iterator[Theorem]:
        return (theorem for theorem in known if theorem.assertion.covers(self.goal.setting))

    def _cases(self, known: Iterable[Theorem], pool: Pool, *, is_close: bool) -> Iterator[Theorem]:
        return self.usable(case for one in self._covering(known) for case in cases_of(one, pool, is_close=is_close))

    def _of_the_steps(self, pool: Pool) -> Iterator[Theorem]:
        return self._cases(self.steps[::-1], pool, is_close=True)

    def _facts(self, pool: Pool, close: Sequence[Assertion], others: Sequence[Assertion]) -> Iterator[Theorem]:
        """Facts of every kind. Of the `others`, only those are read that have the pool's words."""
        yield from self._of_the_steps(pool)
        yield from self._cases(map(_supposed, close), pool, is_close=True)
        defined = (
            one for one in axioms.definitions(self.goal.setting) if may_bear_on(one.assertion, pool.words | {"P"})
        )
        most = max(_MOST_SPOKEN, len(quantities(self.goal)) + 2)
        likely = [one for one in others if may_bear_on(one, pool.words) and len(quantities(one)) <= most]
        likely += self.lemmas(pool)
        yield from self._cases([*defined, *map(_supposed, likely)], pool, is_close=False)
        yield from self.usable(accepted(chain(standard_facts(self.goal, pool.members), related_facts(pool))))


def as_they_stand(steps: Sequence[Theorem], goal: Assertion) -> list[Theorem]:
    """The steps that can be read at the goal's own variables."""
    facts: list[Theorem] = []
    for step in steps:
        stated = step.assertion
        if stated.variables <= goal.variables | {*STRENGTHS} and stated.covers(goal.setting):
            same: Values = {name: Name(name) for name in sorted(stated.variables - step.held - {*LAWS})}
            for values in either_way(same, stated, goal):
                facts += instances(step, tuple(values.items()), goal.setting)
    forms = set(map(_form, quantities(goal)))
    return sorted(facts, key=lambda fact: forms.isdisjoint(map(_form, quantities(fact.assertion))))


def _form(quantity: Node) -> Node:
    return split(quantity)[0]


def _widening(supply: _Supply, goal: Assertion, given: list[Theorem], rounds: int) -> Iterator[list[Theorem]]:
    """Ever more facts. Each round takes those that give a bound which is wanted, and the pool takes their quantities.

    A quantity that strays from the goal's own outcomes joins the pool a round later, and its facts go last.
    """
    pool, asked = list(quantities(goal)), set(quantities(replace(goal, assumptions=())))
    strays, facts, waiting = _strays_from(goal), list[Theorem](), list[Node]()
    for _ in range(rounds):
        known = (denial(goal), *(fact.assertion for fact in given + facts))
        wanted = frozenset().union(*(bearing(one).wants for one in known))
        distinct: dict[Hashable, Theorem] = {}
        for fact in chain(given, facts, supply(Pool(goal, pool))):
            distinct.setdefault(_content(fact.assertion, goal), fact)
        in_pool, old = set(pool), {*given, *facts}
        new = [fact for said, fact in distinct.items() if said and fact not in old]
        new = [fact for fact in new if (gives := bearing(fact.assertion).gives) & wanted or not gives]
        distance = {fact: novelty(fact, goal, in_pool) for fact in new}
        new.sort(key=lambda fact: (distance[fact], asked.isdisjoint(quantities(fact.assertion))))
        # No later round says more of a quantity that the last one brings in.
        closing = (fact for fact in new if not distance[fact].in_all)
        yield sorted([*facts, *closing], key=lambda fact: any(map(strays, quantities(fact.assertion))))
        facts += new
        if rounds == 1:
            yield facts
        touching = [step for step in given if not in_pool.isdisjoint(quantities(step.assertion))]
        brought = [quantity for fact in new + touching for quantity in quantities(fact.assertion)]
        pool = list(dict.fromkeys([*pool, *filterfalse(strays, brought), *waiting]))[:_MOST_QUANTITIES]
        waiting = brought


def _strays_from(goal: Assertion) -> Callable[[Node], bool]:
    """The test of whether a quantity is about something else than the goal's chains, if the goal has any."""
    own = quantities(goal)
    lams = set(matching.strengths(filter(is_hard, own)))

    @cache
    def strays(quantity: Node) -> bool:
        is_of_strengths = words([quantity]) == {"lam_U"}
        return bool(lams) and not (
            quantity in own or is_of_strengths or lams.intersection(matching.strengths([quantity]))
        )

    return strays


class Novelty(NamedTuple):
    """How many hard quantities, and how many things in all, a fact speaks of that the goal and the pool do not."""

    hard: int
    in_all: int


def novelty(fact: Theorem, goal: Assertion, pool: Collection[Node]) -> Novelty:
    new = [quantity for quantity in _uncancelled(fact.assertion) if quantity not in pool]
    return Novelty(sum(map(is_hard, new)), len(new) + len(_free_names(fact.assertion) - _free_names(goal)))


@lru_cache(maxsize=20_000)
def _uncancelled(fact: Assertion) -> tuple[Node, ...]:
    """The fact's quantities, but for those that cancel between its two sides, as stationarity makes some do."""
    if isinstance(fact.conclusion, Compare):
        with suppress(Unsupported):
            gap = NormalForm(fact.setting).of(Arithmetic("-", fact.conclusion.args))
            left = quantities(replace(fact, conclusion=fact.conclusion.with_children((gap, UNIT))))
            return tuple(node for node in quantities(fact) if node in left or not isinstance(node, Bracket))
    return quantities(fact)


@lru_cache(maxsize=20_000)
def _free_names(assertion: Assertion) -> frozenset[str]:
    """The assertion's variables, and `theta` and `median` if it uses them."""
    named = {builtin_name(part) for tree in assertion.trees for part in walk(tree)}
    return assertion.variables | {"theta", "median"}.intersection(named)


def _content(fact: Assertion, goal: Assertion) -> Hashable:
    """What a fact adds to the goal's assumptions, however it is written. None if it plainly says nothing."""
    said = _sides_apart(fact.conclusion, fact.setting)
    assumed = {_sides_apart(given, fact.setting) for given in fact.assumptions if given not in goal.assumptions}
    return None if said is True or False in assumed else (said, frozenset(assumed - {True}))


@lru_cache(maxsize=20_000)
def _sides_apart(condition: Node, setting: Setting) -> Hashable:
    """The relation and the difference of the sides, or the condition's truth if that difference is a number."""
    stated = matching.smaller_first(condition)
    if isinstance(stated, Compare):
        with suppress(Unsupported):
            gap = NormalForm(setting).expanded(Arithmetic("-", stated.args))
            relation, constant = stated.op, gap.get((), 0)
            if gap.keys() <= {()}:
                return (constant > 0) - (constant < 0) in SIGNS[relation]
            return relation, frozenset(gap.items())
    return condition
