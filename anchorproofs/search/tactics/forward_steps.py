"""The cases of a known theorem that may bear on a goal: its instances, its averages and its limits."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from itertools import islice, permutations, product

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.builtins import builtin_name, is_random
from anchorproofs.language.core.tree import Arithmetic, Call, Name, Node
from anchorproofs.language.core.variables import LAWS, STRENGTHS
from anchorproofs.language.core.walks import walk
from anchorproofs.proof.rules import averaging, logic
from anchorproofs.proof.rules.assertions import NOUGHT, UNIT, Assertion, DoesNotFollow, Setting, in_range, variables_of
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import origin, source
from anchorproofs.search.tactics.lifting import fresh
from anchorproofs.search.tactics.matching import (
    Values,
    as_written,
    matches,
    outcomes,
    quantities,
    round_before,
    strengths,
    topic,
)
from anchorproofs.search.tactics.standard_facts import Maker

_PAIR: Values = {"u": Name("U"), "v": Name("V")}
_Version = tuple[Theorem, frozenset[str]]
"""A theorem, and those of its names that are the goal's."""
_TIDYING = 1_000_000


def made(makers: Iterable[Maker]) -> Iterator[Theorem]:
    """Those that no rule refuses."""
    for make in makers:
        with suppress(DoesNotFollow, Unsupported):
            theorem = make()
            quantities(theorem.assertion)
            yield theorem


@lru_cache(maxsize=20_000)
def instances(theorem: Theorem, values: tuple[tuple[str, Node], ...], setting: Setting) -> list[Theorem]:
    """The one at these values, or none if the rule refuses it."""
    return list(made([partial(logic.instance, theorem, dict(values), setting)]))


def cases(theorem: Theorem, goal: Assertion, pool: Sequence[Node]) -> Iterator[Theorem]:
    """Those that speak of a quantity of the pool, or that are the goal letter for letter."""
    values: Values = {}
    if as_written(theorem.assertion.conclusion, goal.conclusion, theorem.assertion.variables - theorem.held, values):
        yield from instances(theorem, tuple(values.items()), goal.setting)
    drawn = outcomes(pool)
    drawn += [one for outcome in drawn if (one := round_before(outcome, goal.setting)) and one not in drawn]
    drawn += [one for one in dict.fromkeys(map(origin, drawn)) if one not in drawn]
    for version, own in _versions(theorem, goal, tuple(drawn), set(map(topic, pool))):
        names = version.assertion.variables - version.held - own - {*LAWS}
        found = matches(quantities(version.assertion), pool, names, goal.setting)
        for whole in (one for values in found for one in _completed(values, names, version.assertion, goal)):
            yield from instances(version, tuple(whole.items()), goal.setting)


def _completed(values: Values, names: frozenset[str], general: Assertion, goal: Assertion) -> Iterator[Values]:
    """A variable that no quantity settles keeps its name if the goal has it. If not, it takes some plain values."""

    def options(name: str) -> list[Node]:
        if name in goal.variables and (name not in STRENGTHS or name not in variables_of(general.conclusion)):
            return [Name(name)]
        if name in STRENGTHS:
            return list(dict.fromkeys([*strengths(goal.trees), NOUGHT]))
        return [Name(name), NOUGHT, UNIT, Name("theta")] if _is_point(name, general) else [Name(name)]

    left = sorted(names - values.keys())
    # A case in which more is guessed than matched is seldom of use.
    if sum(name not in (*goal.variables, *STRENGTHS) for name in left) <= 1 + bool(values):
        yield from (
            values | dict(zip(left, choice, strict=True)) for choice in islice(product(*map(options, left)), 16)
        )


def _is_point(name: str, assertion: Assertion) -> bool:
    return all(limit in assertion.assumptions for limit in in_range(Name(name)))


def _versions(
    theorem: Theorem, goal: Assertion, drawn: tuple[Node, ...], topics: set[frozenset[str]]
) -> Iterator[_Version]:
    """The theorem, and what it says of the goal's random variables."""
    yield theorem, frozenset()
    general = theorem.assertion
    laws = sorted(general.variables.intersection(LAWS))
    is_relevant = laws and not topics.isdisjoint(map(topic, quantities(general)))
    points = [name for name in sorted(general.variables - {*_PAIR}) if _is_point(name, general)]
    # The theorem's strength is set first, as the normal form depends on which strengths are the same.
    for lam in ("lam" in general.variables and strengths(drawn)) or [Name("lam")]:
        for choice in islice(permutations(drawn, len(laws)), 36) if is_relevant else ():
            yield from _of_laws(theorem, tuple(zip(laws, choice, strict=True)), lam, goal.setting)
        for name, outcome in product(points, filter(is_random, drawn)):
            yield from _averaged(theorem, name, outcome, lam, goal.setting)
    yield from ((one, frozenset[str]()) for one in _consequences(theorem))


@lru_cache(maxsize=5_000)
def _of_laws(theorem: Theorem, laws: tuple[tuple[str, Node], ...], lam: Node, setting: Setting) -> list[_Version]:
    """The theorem's own variables are kept apart from those of the laws."""
    own, general = variables_of(*(law for _, law in laws)), theorem.assertion
    clashes = sorted(general.variables & own - theorem.held - {*LAWS, "lam"} - general.setting.wholes)
    values: Values = dict(zip(clashes, map(Name, fresh(own | general.variables, len(clashes), "w")), strict=True))
    if "t" in own & general.variables - theorem.held and "n" not in own | general.variables:
        values["t"] = Name("n")
    maker = partial(logic.instance, theorem, values | {"lam": lam, **dict(laws)}, setting)
    return [(one, own | variables_of(lam)) for one in made([maker])]


@lru_cache(maxsize=5_000)
def _averaged(theorem: Theorem, name: str, outcome: Node, lam: Node, setting: Setting) -> list[_Version]:
    def make() -> Theorem:
        pair = {one: draw for one, draw in _PAIR.items() if one in theorem.assertion.variables}
        special = _tidied(logic.instance(theorem, {"lam": lam}, setting), [name, *pair])
        return averaging.average(special, pair | {name: outcome})

    return [(one, variables_of(outcome, lam)) for one in made([make])]


@lru_cache(maxsize=5_000)
def _consequences(theorem: Theorem) -> list[Theorem]:
    """What follows with no goal in view."""
    general = theorem.assertion
    pair = {name: draw for name, draw in _PAIR.items() if name in general.variables}
    makers: list[Callable[[], Theorem]] = [partial(averaging.overlap, theorem)]
    makers += [lambda: averaging.average(_tidied(theorem, list(pair)), pair)] * bool(pair)
    makers += [partial(_one_round_more, theorem)] * bool(theorem.held and not pair)
    for part in dict.fromkeys(walk(general.conclusion)):
        if isinstance(part, Arithmetic) and part.op == "^" and isinstance(count := part.args[1], Name):
            makers.append(partial(averaging.limit, theorem, part.args[0], count.name))
    return list(made(makers))


def _one_round_more(theorem: Theorem) -> Theorem:
    """The theorem, for chains that start one round later."""
    chains = [part for part in walk(theorem.assertion.conclusion) if source(part) == "X"]
    starts = {start: chain for chain in chains if isinstance(start := origin(chain), Name) and not source(start)}
    later: Values = {
        start.name: Call("step", (start, Name("u"), Name("v"), chain.children[2]))
        for start, chain in starts.items()
        if not builtin_name(start)
    }
    moved = logic.instance(theorem, later, theorem.assertion.setting)
    return averaging.average(_tidied(moved, list(_PAIR), theorem.assertion.assumptions), _PAIR)


def _tidied(theorem: Theorem, names: list[str], given: Sequence[Node] = ()) -> Theorem:
    """With no assumption on these variables but that they lie in [0, 1], if the others follow from that."""
    stated, ranges = theorem.assertion, [limit for name in names for limit in in_range(Name(name))]
    kept = [one for one in stated.assumptions if one in ranges or variables_of(one).isdisjoint(names)]
    if len(kept) == len(stated.assumptions):
        return theorem
    if not any(builtin_name(part) == "step" for one in stated.assumptions if one not in kept for part in walk(one)):
        raise DoesNotFollow("the theorem assumes something of the variable")
    tidy = replace(stated, assumptions=(*given, *kept, *ranges))
    with suppress(DoesNotFollow):
        return logic.algebra(tidy, [theorem], False, _TIDYING)
    return logic.algebra(tidy, [theorem], True, _TIDYING)
