"""The cases of a theorem that speak of some quantities: its instances, its averages and its limits."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from itertools import islice, permutations, product

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.builtins import builtin_name, is_random
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.schedules import has_a_schedule
from anchorproofs.language.core.tree import OWN_STRENGTHS, Arithmetic, Call, Compare, Name, Node, remembered
from anchorproofs.language.core.variables import LAWS, STRENGTHS
from anchorproofs.language.core.walks import walk
from anchorproofs.proof.rules import averaging, logic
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
from anchorproofs.proof.rules.randomness import origin, source
from anchorproofs.search.tactics import matching
from anchorproofs.search.tactics.matching import Values, quantities, strengths, topic
from anchorproofs.search.tactics.relevance import OF_MANY_ROUNDS, words

_PAIR: Values = {"u": Name("U"), "v": Name("V")}
_Version = tuple[Theorem, frozenset[str]]
"""A theorem, and those of its names that are the goal's."""
# The work that Z3 gets to show that an assumption is needless.
_TIDYING = 1_000_000
# How many orders of a goal's variables are read, and how many of those are tried as a theorem's.
_MOST_ORDERS, _MOST_RENAMINGS = 5_040, 24


class Pool:
    """The quantities that a goal has led to."""

    def __init__(self, goal: Assertion, members: Sequence[Node]) -> None:
        self.goal, self.members = goal, members
        self.forms, self.words = matching.by_form(members), words(members)
        self.drawn = self.drawn_in(members)
        self.strengths = [lam for lam in strengths(self.drawn) if lam != OWN_STRENGTHS]

    def drawn_in(self, members: Sequence[Node]) -> list[Node]:
        """The outcomes of some quantities, with those one round before them, and their starts."""
        drawn = matching.outcomes(members)
        drawn += filter(None, [matching.round_before(outcome, self.goal.setting) for outcome in drawn])
        return list(dict.fromkeys([*drawn, *map(origin, drawn)]))

    @cached_property
    def starts(self) -> list[Node]:
        """The random variables that chains start from. Under a schedule, each round starts from the one before."""
        chains, is_scheduled = [one for one in self.drawn if source(one) == "X"], has_a_schedule(self.goal.conclusion)
        starts = (chain.children[1] if is_scheduled else origin(chain) for chain in chains)
        return list(dict.fromkeys(filter(is_random, starts)))


def accepted(makers: Iterable[Callable[[], Theorem]]) -> Iterator[Theorem]:
    """The theorems that no rule refuses, and whose normal form is within the limits."""
    for make in makers:
        with suppress(DoesNotFollow, Unsupported):
            theorem = make()
            quantities(theorem.assertion)
            yield theorem


@lru_cache(maxsize=20_000)
def instances(theorem: Theorem, values: tuple[tuple[str, Node], ...], setting: Setting) -> list[Theorem]:
    """The theorem at these values, or nothing if the rule refuses it."""
    return list(accepted([partial(logic.instance, theorem, dict(values), setting)]))


def restating(theorem: Theorem, goal: Assertion) -> list[Theorem]:
    """The case of the theorem that has the goal's conclusion: letter for letter, or with other names and order."""
    stated, values = theorem.assertion, Values()
    sides = map(matching.smaller_first, (stated.conclusion, goal.conclusion))
    if matching.as_written(*sides, names=stated.variables - theorem.held, values=values):
        return instances(theorem, tuple(values.items()), goal.setting)
    if _built_ins(stated.conclusion) != _built_ins(goal.conclusion):
        return []
    own, theirs = (sorted(variables_of(one.conclusion)) for one in (stated, goal))
    wanted = _gap(goal.conclusion, goal.setting)
    if len(own) == len(theirs) and wanted and len(wanted) == len(_gap(stated.conclusion, goal.setting)):
        sorts, new_sorts = [_sort(name, stated) for name in own], {name: _sort(name, goal) for name in theirs}
        orders = islice(permutations(theirs), _MOST_ORDERS)
        for names in islice((order for order in orders if [*map(new_sorts.get, order)] == sorts), _MOST_RENAMINGS):
            values = dict(zip(own, map(Name, names), strict=True))
            if _gap(substitute(stated.conclusion, values), goal.setting) == wanted:
                return instances(theorem, tuple(values.items()), goal.setting)
    return []


@remembered
def _built_ins(node: Node) -> frozenset[str | None]:
    return frozenset([builtin_name(node)]).union(*map(_built_ins, node.children)) - {"E", "P", "Var"}


def _sort(name: str, assertion: Assertion) -> tuple[bool, ...]:
    return name in LAWS, name in STRENGTHS, name in assertion.setting.wholes, _is_point(name, assertion)


@lru_cache(maxsize=5_000)
def _gap(condition: Node, setting: Setting) -> frozenset[tuple[tuple[Node, ...], Fraction]]:
    """The terms of a comparison's smaller side less its larger one, up to a factor. An equation's have no signs."""
    stated = matching.smaller_first(condition)
    with suppress(Unsupported):
        if isinstance(stated, Compare) and (gap := NormalForm(setting).expanded(Arithmetic("-", stated.args))):
            scale = max(map(abs, gap.values()))
            return frozenset((term, (abs(k) if stated.op == "==" else k) / scale) for term, k in gap.items())
    return frozenset()


def cases_of(theorem: Theorem, pool: Pool, *, is_close: bool) -> Iterator[Theorem]:
    """The theorem's cases that speak of a quantity of the pool. If it `is_close` to the goal, more means are taken."""
    goal = pool.goal
    yield from restating(theorem, goal)
    for version, own in _versions(theorem, pool, is_close):
        general = version.assertion
        names = general.variables - version.held - own - {*LAWS} - general.setting.parameters
        spoken = variables_of(*quantities(general))
        # A theorem about a chain is of no use for what it says of the population besides.
        of_chains = [
            one for one in quantities(general) if words([one]) & OF_MANY_ROUNDS and "X" in words(general.trees)
        ]
        for matched in matching.matches(of_chains or quantities(general), pool.forms, names, goal.setting):
            for whole in _completed(matched, names, general, goal, frozenset() if is_close else spoken):
                # A variable that is not the goal's may have any value, so a quantity of it says next to nothing.
                read = spoken if is_close else variables_of(general.conclusion) - {*LAWS}
                points = [value for name, value in whole.items() if name in spoken and _is_point(name, general)]
                is_trivial = len({*points}) < len(points) and not is_close
                if variables_of(*(whole.get(name, Name(name)) for name in read)) <= goal.variables and not is_trivial:
                    for values in either_way(whole, general, goal):
                        yield from instances(version, tuple(values.items()), goal.setting)


def either_way(values: Values, general: Assertion, goal: Assertion) -> Iterator[Values]:
    """The values, and also with two of them swapped if the theorem assumes an order of those and the goal does not."""
    yield values
    for assumed in general.assumptions:
        match matching.smaller_first(assumed):
            case Compare("<=" | "<" as op, (Name(low), Name(high))) if {low, high} <= values.keys():
                if Compare(op, (values[low], values[high])) not in map(matching.smaller_first, goal.assumptions):
                    yield values | {low: values[high], high: values[low]}
                return


def _completed(
    values: Values, names: frozenset[str], general: Assertion, goal: Assertion, unguessed: frozenset[str]
) -> Iterator[Values]:
    """The values, with one for each other name: itself if the goal has it, and otherwise each of some plain values.

    No point is guessed for a name that is `unguessed`.
    """

    def options(name: str) -> list[Node]:
        if name in goal.variables and (name not in STRENGTHS or name not in variables_of(general.conclusion)):
            return [Name(name)]
        if name in STRENGTHS:
            own = [lam for lam in strengths(goal.trees) if lam != OWN_STRENGTHS]
            is_one_of_two = len(general.variables.intersection(STRENGTHS)) > 1
            return list(dict.fromkeys([*own, NOUGHT])) if is_one_of_two or not (own and unguessed) else own
        is_guessed = _is_point(name, general) and name not in unguessed
        return [Name(name), NOUGHT, UNIT, matching.centre(goal)] if is_guessed else [Name(name)]

    left = sorted(names - values.keys())
    # A case in which more is guessed than matched is seldom of use.
    if len({*left} - {*goal.variables, *STRENGTHS}) <= (2 if values else 1):
        for choice in islice(product(*map(options, left)), 16):
            yield values | dict(zip(left, choice, strict=True))


@lru_cache(maxsize=20_000)
def _is_point(name: str, assertion: Assertion) -> bool:
    return all(limit in assertion.assumptions for limit in point_ranges([name]))


def _versions(theorem: Theorem, pool: Pool, is_close: bool) -> Iterator[_Version]:
    """The theorem, and what it says of the pool's random variables."""
    yield theorem, frozenset()
    general, setting, spoken = theorem.assertion, pool.goal.setting, words(theorem.assertion.trees)
    laws = sorted(general.variables.intersection(LAWS))
    points = [name for name in sorted(general.variables - {*_PAIR}) if _is_point(name, general)]
    if is_close:
        outcomes = list(filter(is_random, pool.drawn))
    elif spoken <= pool.words and spoken - {"SC", "U", "abs", "O", "outcome"} and "X" not in spoken:
        outcomes = [outcome for outcome in pool.drawn if source(outcome) not in (None, "U", "V")]
    else:
        outcomes = pool.starts if "X" in spoken and len(points) == 1 else []
    # The theorem's strength is set first, as the normal form depends on which strengths are the same.
    for lam in pool.strengths if pool.strengths and "lam" in general.variables else [Name("lam")]:
        for choice in _laws_for(general, len(laws), pool, is_close) if laws else ():
            yield from _of_laws(theorem, tuple(zip(laws, choice, strict=True)), lam, setting)
        for name, outcome in product(points, outcomes):
            yield from _averaged(theorem, name, outcome, lam, setting)
    if is_close:
        yield from ((consequence, frozenset[str]()) for consequence in _consequences(theorem))


def _laws_for(general: Assertion, count: int, pool: Pool, is_close: bool) -> Iterable[tuple[Node, ...]]:
    """The random variables that may stand for a theorem's laws: those of a quantity that is like one of its own."""
    of_laws = [one for one in quantities(general) if len(variables_of(one).intersection(LAWS)) == count]
    topics = set(map(topic, quantities(general) if is_close else of_laws))
    alike = [member for member in pool.members if topic(member) in topics]
    if is_close:
        return islice(permutations(pool.drawn, count), 36) if alike else ()
    are_starts = "X" in words(of_laws)
    choices: list[tuple[Node, ...]] = []
    for member in alike:
        own = matching.outcomes([member])
        drawn = [one for one in pool.drawn_in([member]) if source(one) != "X" or one not in own] if are_starts else own
        choices += permutations(drawn, count)
    return dict.fromkeys(choices)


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
    return [(special, own | variables_of(lam)) for special in accepted([maker])]


@lru_cache(maxsize=5_000)
def _averaged(theorem: Theorem, name: str, outcome: Node, lam: Node, setting: Setting) -> list[_Version]:
    def make() -> Theorem:
        pair = {point: draw for point, draw in _PAIR.items() if point in theorem.assertion.variables}
        special = _tidied(logic.instance(theorem, {"lam": lam}, setting), [name, *pair])
        return averaging.average(special, pair | {name: outcome})

    return [(mean, variables_of(outcome, lam)) for mean in accepted([make])]


@lru_cache(maxsize=5_000)
def _consequences(theorem: Theorem) -> list[Theorem]:
    """What follows with no goal in view."""
    general = theorem.assertion
    pair = {name: draw for name, draw in _PAIR.items() if name in general.variables}
    makers: list[Callable[[], Theorem]] = [partial(averaging.overlap, theorem)]
    if pair:
        makers.append(lambda: averaging.average(_tidied(theorem, list(pair)), pair))
    elif theorem.held and general.setting.people == 2 and not general.setting.has_own_strengths:
        makers.append(partial(_one_round_more, theorem))
    for part in dict.fromkeys(walk(general.conclusion)):
        if isinstance(part, Arithmetic) and part.op == "^" and isinstance(part.args[1], Name):
            makers.append(partial(averaging.limit, theorem, part.args[0], part.args[1].name))
    return list(accepted(makers))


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
