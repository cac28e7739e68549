"""Which facts to offer Z3 for a goal: ever longer lists, with the nearest first.

The facts are cases of known theorems that may bear on the goal: their instances, their averages and their limits.
"""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from itertools import chain, islice, permutations, product
from typing import NamedTuple

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.builtins import builtin_name, is_random
from anchorproofs.language.core.tree import Arithmetic, Bracket, Call, Compare, Name, Node
from anchorproofs.language.core.variables import LAWS, STRENGTHS
from anchorproofs.language.core.walks import walk
from anchorproofs.numbers.real import SIGNS
from anchorproofs.proof.rules import averaging, axioms, logic
from anchorproofs.proof.rules.assertions import (
    NOUGHT,
    UNIT,
    Assertion,
    DoesNotFollow,
    Setting,
    point_ranges,
    variables_of,
)
from anchorproofs.proof.rules.linearity import NormalForm
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import origin, source, split
from anchorproofs.search.tactics import matching
from anchorproofs.search.tactics.matching import Values, is_hard, quantities, strengths, topic
from anchorproofs.search.tactics.standard_facts import Maker, standard_facts

MOST_FACTS, _MOST_QUANTITIES = 40, 30
# Always the same object for one assertion, so that its cases are worked out once.
_supposed = cache(logic.suppose)
_Supply = Callable[[Sequence[Node]], Iterable[Theorem]]
"""The facts that speak of some quantities."""
_PAIR: Values = {"u": Name("U"), "v": Name("V")}
_Version = tuple[Theorem, frozenset[str]]
"""A theorem, and those of its names that are the goal's."""
# The work that Z3 gets to show that an assumption is needless.
_TIDYING = 1_000_000


@dataclass(frozen=True)
class FactLists:
    """The lists of facts for one goal. `steps` are proved, and the `cited` only supposed.

    Each fact that is considered passes through `usable`.
    """

    goal: Assertion
    steps: Sequence[Theorem]
    cited: Sequence[Assertion]
    usable: Callable[[Iterable[Theorem]], Iterator[Theorem]]

    def nearest(self) -> Iterator[list[Theorem]]:
        """Lists of the steps as they stand, and then of their cases."""
        return self._from([self._of_the_steps], rounds=1, exhaustively=False)

    def lists(self, *, rounds: int, exhaustively: bool) -> Iterator[list[Theorem]]:
        """The nearest lists, and then the others of so many `rounds`. If `exhaustively`, the last list is long."""
        cited = [partial(self._facts, leads_on=False)] if self.cited else []
        return self._from([self._of_the_steps, *cited, self._facts], rounds=rounds, exhaustively=exhaustively)

    def _from(self, supplies: Sequence[_Supply], *, rounds: int, exhaustively: bool) -> Iterator[list[Theorem]]:
        goal, tried = self.goal, list[list[Theorem]]([[]])
        facts = written = as_they_stand(self.steps, goal)
        for supply in supplies:
            for more in chain([[]], _widening(supply, goal, written, rounds)):
                # For one population, integration knows more of a quantity than the facts say.
                facts = written + more if goal.setting.population else _connected(written + more, quantities(goal))
                if facts[:MOST_FACTS] not in tried:
                    tried.append(facts[:MOST_FACTS])
                    yield tried[-1]
                # Further facts would only fall off the end of the list.
                if len(facts) >= MOST_FACTS and not exhaustively:
                    break
        if exhaustively and len(facts) > MOST_FACTS:
            yield facts[: 4 * MOST_FACTS]

    def _cases(self, known: Sequence[Theorem], pool: Sequence[Node]) -> Iterator[Theorem]:
        covering = (theorem for theorem in known if theorem.assertion.covers(self.goal.setting))
        return self.usable(_cases_of(covering, self.goal, pool))

    def _of_the_steps(self, pool: Sequence[Node]) -> Iterator[Theorem]:
        return self._cases(self.steps[::-1], pool)

    def _facts(self, pool: Sequence[Node], leads_on: bool = True) -> Iterator[Theorem]:
        """Facts of every kind. Unless it `leads_on`, a cited theorem is used only where it speaks of nothing new."""
        yield from self._cases([*reversed(self.steps), *axioms.definitions(self.goal.setting)], pool)
        cited = self._cases(list(map(_supposed, self.cited)), pool)
        in_pool = set(pool)
        yield from (fact for fact in cited if leads_on or not novelty(fact, self.goal, in_pool).in_all)
        yield from self.usable(_accepted(standard_facts(self.goal, pool)))


def as_they_stand(steps: Sequence[Theorem], goal: Assertion) -> list[Theorem]:
    """The steps that can be read at the goal's own variables."""
    facts: list[Theorem] = []
    for step in steps:
        stated = step.assertion
        if stated.variables <= goal.variables | {*STRENGTHS} and stated.covers(goal.setting):
            facts += _instances(step, (), goal.setting)
    forms = set(map(_form, quantities(goal)))
    return sorted(facts, key=lambda fact: forms.isdisjoint(map(_form, quantities(fact.assertion))))


def _form(quantity: Node) -> Node:
    return split(quantity)[0]


def _widening(supply: _Supply, goal: Assertion, given: list[Theorem], rounds: int) -> Iterator[list[Theorem]]:
    """Ever more facts. Each round adds to the pool the quantities that the last one's facts spoke of."""
    pool, asked = list(quantities(goal)), set(quantities(replace(goal, assumptions=())))
    facts: list[Theorem] = []
    for done in range(rounds):
        distinct: dict[Hashable, Theorem] = {}
        for fact in chain(given, facts, supply(pool)):
            distinct.setdefault(_content(fact.assertion, goal), fact)
        new = [fact for said, fact in distinct.items() if said and fact not in given and fact not in facts]
        in_pool = set(pool)
        distance = {fact: novelty(fact, goal, in_pool) for fact in new}
        new.sort(key=lambda fact: (distance[fact], asked.isdisjoint(quantities(fact.assertion))))
        yield facts + [fact for fact in new if not distance[fact].in_all]
        if done < 2:
            yield facts + [fact for fact in new if not distance[fact].hard]
        facts += new
        pool = list(dict.fromkeys(chain(pool, *(quantities(fact.assertion) for fact in facts))))[:_MOST_QUANTITIES]


class Novelty(NamedTuple):
    """How many hard quantities, and how many things in all, a fact speaks of that the goal and the pool do not."""

    hard: int
    in_all: int


def novelty(fact: Theorem, goal: Assertion, pool: Collection[Node]) -> Novelty:
    new = [quantity for quantity in _uncancelled(fact.assertion) if quantity not in pool]
    return Novelty(sum(map(is_hard, new)), len(new) + len(_free_names(fact.assertion) - _free_names(goal)))


def _connected(facts: list[Theorem], own: Sequence[Node]) -> list[Theorem]:
    """The facts, less those that bound a hard quantity of a form of which nothing else speaks."""
    spoken = [set(map(_form, filter(is_hard, _uncancelled(fact.assertion)))) for fact in facts]
    counts = Counter(chain(map(_form, own), *spoken))
    kept = [fact for fact, forms in zip(facts, spoken, strict=True) if all(counts[form] > 1 for form in forms)]
    return facts if kept == facts else _connected(kept, own)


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


def _accepted(makers: Iterable[Maker]) -> Iterator[Theorem]:
    """The theorems that no rule refuses, and whose normal form is within the limits."""
    for make in makers:
        with suppress(DoesNotFollow, Unsupported):
            theorem = make()
            quantities(theorem.assertion)
            yield theorem


@lru_cache(maxsize=20_000)
def _instances(theorem: Theorem, values: tuple[tuple[str, Node], ...], setting: Setting) -> list[Theorem]:
    """The theorem at these values, or nothing if the rule refuses it."""
    return list(_accepted([partial(logic.instance, theorem, dict(values), setting)]))


def _cases_of(theorems: Iterable[Theorem], goal: Assertion, pool: Sequence[Node]) -> Iterator[Theorem]:
    """The theorems' cases that speak of a quantity of the pool, or that are the goal letter for letter."""
    drawn = matching.outcomes(pool)
    drawn += filter(None, [matching.round_before(outcome, goal.setting) for outcome in drawn])
    drawn = list(dict.fromkeys([*drawn, *map(origin, drawn)]))
    forms, topics, lams = matching.by_form(pool), set(map(topic, pool)), strengths(drawn)
    for theorem in theorems:
        stated, values = theorem.assertion, Values()
        if matching.as_written(stated.conclusion, goal.conclusion, stated.variables - theorem.held, values):
            yield from _instances(theorem, tuple(values.items()), goal.setting)
        for version, own in _versions(theorem, goal, drawn, topics, lams):
            names = version.assertion.variables - version.held - own - {*LAWS}
            spoken = variables_of(*quantities(version.assertion))
            for matched in matching.matches(quantities(version.assertion), forms, names, goal.setting):
                for whole in _completed(matched, names, version.assertion, goal):
                    # A variable that is not the goal's may have any value, so a quantity of it says next to nothing.
                    if variables_of(*(whole.get(name, Name(name)) for name in spoken)) <= goal.variables:
                        yield from _instances(version, tuple(whole.items()), goal.setting)


def _completed(values: Values, names: frozenset[str], general: Assertion, goal: Assertion) -> Iterator[Values]:
    """The values, with one for each other name: itself if the goal has it, and otherwise each of some plain values."""

    def options(name: str) -> list[Node]:
        if name in goal.variables and (name not in STRENGTHS or name not in variables_of(general.conclusion)):
            return [Name(name)]
        if name in STRENGTHS:
            return list(dict.fromkeys([*strengths(goal.trees), NOUGHT]))
        return [Name(name), NOUGHT, UNIT, Name("theta")] if _is_point(name, general) else [Name(name)]

    left = sorted(names - values.keys())
    # A case in which more is guessed than matched is seldom of use.
    if len({*left} - {*goal.variables, *STRENGTHS}) <= (2 if values else 1):
        for choice in islice(product(*map(options, left)), 16):
            yield values | dict(zip(left, choice, strict=True))


@lru_cache(maxsize=20_000)
def _is_point(name: str, assertion: Assertion) -> bool:
    return all(limit in assertion.assumptions for limit in point_ranges([name]))


def _versions(
    theorem: Theorem, goal: Assertion, drawn: list[Node], topics: set[frozenset[str]], lams: list[Node]
) -> Iterator[_Version]:
    """The theorem, and what it says of the goal's random variables."""
    yield theorem, frozenset()
    general = theorem.assertion
    laws = sorted(general.variables.intersection(LAWS))
    is_relevant = laws and not topics.isdisjoint(map(topic, quantities(general)))
    points = [name for name in sorted(general.variables - {*_PAIR}) if _is_point(name, general)]
    # The theorem's strength is set first, as the normal form depends on which strengths are the same.
    for lam in lams if lams and "lam" in general.variables else [Name("lam")]:
        for choice in islice(permutations(drawn, len(laws)), 36) if is_relevant else ():
            yield from _of_laws(theorem, tuple(zip(laws, choice, strict=True)), lam, goal.setting)
        for name, outcome in product(points, filter(is_random, drawn)):
            yield from _averaged(theorem, name, outcome, lam, goal.setting)
    yield from ((consequence, frozenset[str]()) for consequence in _consequences(theorem))


@lru_cache(maxsize=5_000)
def _of_laws(theorem: Theorem, laws: tuple[tuple[str, Node], ...], lam: Node, setting: Setting) -> list[_Version]:
    """The theorem with random variables for its laws. Its own variables are kept apart from theirs."""
    own, general = variables_of(*(law for _, law in laws)), theorem.assertion
    clashes = sorted(general.variables & own - theorem.held - {*LAWS, "lam"} - general.setting.wholes)
    values: Values = dict(
        zip(clashes, map(Name, matching.fresh(own | general.variables, len(clashes), "w")), strict=True)
    )
    if "t" in own & general.variables - theorem.held and "n" not in own | general.variables:
        values["t"] = Name("n")
    maker = partial(logic.instance, theorem, values | {"lam": lam, **dict(laws)}, setting)
    return [(special, own | variables_of(lam)) for special in _accepted([maker])]


@lru_cache(maxsize=5_000)
def _averaged(theorem: Theorem, name: str, outcome: Node, lam: Node, setting: Setting) -> list[_Version]:
    def make() -> Theorem:
        pair = {point: draw for point, draw in _PAIR.items() if point in theorem.assertion.variables}
        special = _tidied(logic.instance(theorem, {"lam": lam}, setting), [name, *pair])
        return averaging.average(special, pair | {name: outcome})

    return [(mean, variables_of(outcome, lam)) for mean in _accepted([make])]


@lru_cache(maxsize=5_000)
def _consequences(theorem: Theorem) -> list[Theorem]:
    """What follows with no goal in view."""
    general = theorem.assertion
    pair = {name: draw for name, draw in _PAIR.items() if name in general.variables}
    makers: list[Maker] = [partial(averaging.overlap, theorem)]
    if pair:
        makers.append(lambda: averaging.average(_tidied(theorem, list(pair)), pair))
    elif theorem.held:
        makers.append(partial(_one_round_more, theorem))
    for part in dict.fromkeys(walk(general.conclusion)):
        if isinstance(part, Arithmetic) and part.op == "^" and isinstance(part.args[1], Name):
            makers.append(partial(averaging.limit, theorem, part.args[0], part.args[1].name))
    return list(_accepted(makers))


def _one_round_more(theorem: Theorem) -> Theorem:
    """The theorem, for chains that start one round later."""
    later: Values = {}
    for outcome in (part for part in walk(theorem.assertion.conclusion) if source(part) == "X"):
        start = origin(outcome)
        if isinstance(start, Name) and not source(start) and not builtin_name(start):
            later[start.name] = Call("step", (start, Name("u"), Name("v"), outcome.children[2]))
    moved = logic.instance(theorem, later, theorem.assertion.setting)
    return averaging.average(_tidied(moved, list(_PAIR), theorem.assertion.assumptions), _PAIR)


def _tidied(theorem: Theorem, names: list[str], given: Sequence[Node] = ()) -> Theorem:
    """The theorem, assuming only of these variables that they lie in [0, 1], if the rest follows from that."""
    stated, ranges = theorem.assertion, point_ranges(names)
    kept = [assumed for assumed in stated.assumptions if assumed in ranges or variables_of(assumed).isdisjoint(names)]
    dropped = [assumed for assumed in stated.assumptions if assumed not in kept]
    if not dropped:
        return theorem
    if not any(builtin_name(part) == "step" for assumed in dropped for part in walk(assumed)):
        raise DoesNotFollow("the theorem assumes something of the variable")
    tidy = replace(stated, assumptions=(*given, *kept, *ranges))
    with suppress(DoesNotFollow):
        return logic.algebra(tidy, [theorem], integrates=False, work=_TIDYING)
    return logic.algebra(tidy, [theorem], integrates=True, work=_TIDYING)
