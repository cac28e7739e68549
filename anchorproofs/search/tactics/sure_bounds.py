"""What holds of chains with probability 1: two coupled ones keep their order, and a round moves one only so far."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial, reduce
from itertools import permutations

from anchorproofs.language.core.builtins import is_random
from anchorproofs.language.core.rewriting import negated, substitute
from anchorproofs.language.core.schedules import has_a_schedule, is_schedule, strength_at
from anchorproofs.language.core.tree import OWN_STRENGTHS, Arithmetic, Bracket, Call, Compare, Name, Node, number
from anchorproofs.language.core.walks import conjunction
from anchorproofs.proof.rules import averaging, axioms, logic
from anchorproofs.proof.rules.assertions import NOUGHT, UNIT, Assertion, Setting, point_ranges, variables_of
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import pointwise_parts, replaced, source
from anchorproofs.search.tactics.backward_steps import Route, at_points
from anchorproofs.search.tactics.matching import Values, assertion_from, filled, fresh, is_hard, outcomes, smaller_first

_ORDER = "x <= y implies P[X(t, x) <= X(t, y)] >= 1"
_NO_WIDER = "x <= y implies P[X(t, y) - X(t, x) <= y - x] >= 1"
_NO_NARROWER = "x <= y implies P[X(t, y) - X(t, x) >= LEAST^t*(y - x)] >= 1"
_REACH = ("P[X(t, x) >= LEAST^t*x] >= 1", "P[1 - X(t, x) >= LEAST^t*(1 - x)] >= 1")
# The sets of bounds to try, from the weakest.
_CHOICES = ((_ORDER,), (_ORDER, _NO_WIDER), (_NO_NARROWER,), (_NO_NARROWER, _NO_WIDER), _REACH[:1], _REACH[1:], _REACH)
# More than the two sides of a goal are likely to differ by.
_PENALTY = 100


def with_sure_bounds(goal: Assertion, route: Route) -> Iterator[Route]:
    """A route by averaging, whose premise need hold only at the points that the chains can reach together.

    Elsewhere its larger side gains a penalty, whose mean is 0.
    """
    chains = [chain for chain in route.drawn.values() if source(chain) == "X" and not is_random(chain.children[1])]
    chains = list(filter(is_hard, chains))
    pairs = [(a, c) for a, c in permutations(chains, 2) if a.children[::2] == c.children[::2]]
    points: dict[Node, Node] = {chain: Name(name) for name, chain in route.drawn.items()}
    stated = smaller_first(route.premise.conclusion)
    for texts in _CHOICES if isinstance(stated, Compare) and stated.op == "<=" else ():
        if "LEAST" in "".join(texts) and any(map(has_a_schedule, chains)):
            continue
        ends = [(chain,) for chain in chains] if texts[0] in _REACH else pairs
        if cases := [(_sure(text, chains, goal.setting), chains) for text in texts for chains in ends]:
            facts = [fact for fact, _ in cases]
            misses = (replaced(_miss(fact.assertion, chains), points) for fact, chains in cases)
            total = reduce(lambda left, right: Arithmetic("+", (left, right)), misses)
            small, large = stated.children
            conclusion = filled("a <= c + k*p", a=small, c=large, k=number(_PENALTY), p=total)
            yield Route(replace(route.premise, conclusion=conclusion), partial(_without_penalty, goal, route, facts))


def by_the_median(goal: Assertion) -> Iterator[Route]:
    """The route to a mean over one round of many people with their own strengths, by what any median surely does."""
    stated, setting = smaller_first(goal.conclusion), goal.setting
    general = [axiom for axiom in axioms.definitions(setting) if axiom.rule == "properties of a median"]
    chains = [chain for chain in outcomes([stated]) if chain.children[::2] == (UNIT, OWN_STRENGTHS)] if general else []
    if not (chains and isinstance(stated, Compare) and stated.op in ("<=", "==")):
        return
    facts, misses = [], []
    for axiom, count in zip(general, (1, 2), strict=True):
        for ends in permutations(chains, count):
            facts.append(logic.instance(axiom, {"xy"[k]: end.children[1] for k, end in enumerate(ends)}, setting))
            misses.append(_miss(facts[-1].assertion, ends))
    drawn = dict(zip(fresh(goal.variables, len(chains)), chains, strict=True))
    points: dict[Node, Node] = {chain: Name(name) for name, chain in drawn.items()}
    total = replaced(reduce(lambda left, right: Arithmetic("+", (left, right)), misses), points)
    small, large = (at_points(side, points) for side in stated.args)
    sides = [(small, large), (large, small)][: 1 + (stated.op == "==")]
    bounds = [filled("a <= c + k*p", a=a, c=c, k=number(_PENALTY), p=total) for a, c in sides]
    premise = Assertion(setting, (*goal.assumptions, *point_ranges(drawn)), conjunction(bounds))

    def averaged(theorem: Theorem) -> Theorem:
        each = (logic.algebra(replace(premise, conclusion=bound), [theorem], integrates=False) for bound in bounds)
        return logic.algebra(goal, [*(averaging.average(one, drawn) for one in each), *facts], integrates=False)

    yield Route(premise, averaged)


def _sure(text: str, chains: tuple[Node, ...], setting: Setting) -> Theorem:
    rounds, _, lam = chains[0].children
    values: Values = {"t": rounds} | {name: chain.children[1] for name, chain in zip("xy", chains, strict=False)}
    general = _supposed(text, setting.people, lam == OWN_STRENGTHS)
    if is_schedule(lam):
        # No instance gives a schedule, so the statement needs an induction of its own.
        assumed = [given for given in general.assertion.assumptions if "lam" not in variables_of(given)]
        sure = substitute(general.assertion.conclusion, values | {"lam": lam})
        return logic.suppose(Assertion.of(setting, [substitute(given, values) for given in assumed], sure))
    return logic.instance(general, values if lam == OWN_STRENGTHS else values | {"lam": lam}, setting)


@cache
def _supposed(text: str, people: int, is_own: bool) -> Theorem:
    setting = Setting(people=people, strengths="mixed" if is_own else "one")
    return logic.suppose(assertion_from(text.replace("LEAST", "lam_min" if is_own else "lam"), setting))


def _miss(sure: Assertion, chains: tuple[Node, ...]) -> Node:
    """The indicator that a sure event fails, where its starts are in the order that it assumes."""
    (event,) = sure.conclusion.children[0].children
    starts = tuple(chain.children[1] for chain in chains)
    return Arithmetic("*", (Compare("<=", starts), negated(event))) if len(starts) == 2 else negated(event)


def _without_penalty(goal: Assertion, route: Route, facts: list[Theorem], premise: Theorem) -> Theorem:
    return logic.algebra(goal, [route.rule(premise), *facts], integrates=False)


def by_invariance(goal: Assertion, prove: Callable[[Assertion], Theorem | None]) -> Theorem | None:
    """A proof that an event about chains after t rounds is sure: it holds at the start, and a round keeps it."""
    match smaller_first(goal.conclusion):
        case Compare("<=" | "==", (one, Bracket("P", (event,)))) | Compare("==", (Bracket("P", (event,)), one)) if (
            one == UNIT
        ):
            pass
        case Compare("<=" | "==", (Bracket("P", (failure,)), nought)) if nought == NOUGHT:
            event = negated(failure)
        case _:
            return None
    chains = list(dict.fromkeys(filter(source, pointwise_parts(event))))
    counts = {chain.children[0] if source(chain) == "X" else None for chain in chains}
    count = counts.pop() if len(counts) == 1 else None
    if not isinstance(count, Name):
        return None
    names = fresh(goal.variables, len(chains))
    drawn = dict(zip(names, chains, strict=True))
    sure = replace(goal, conclusion=Compare(">=", (Bracket("P", (event,)), UNIT)))
    now = replaced(event, {chain: Name(name) for name, chain in drawn.items()})
    later = substitute(now, {count.name: Arithmetic("+", (count, UNIT))})
    lams = {name: strength_at(chain.children[2], count) for name, chain in drawn.items()}
    moved: Values = {name: Call("X", (UNIT, Name(name), lam)) for name, lam in lams.items()}
    chance, in_range = Bracket("P", (substitute(later, moved),)), (*goal.assumptions, *point_ranges(names))
    kept = prove(Assertion(goal.setting, (*in_range, now), Compare(">=", (chance, UNIT))))
    if not kept:
        return None

    def mean_of(condition: Compare, values: Mapping[str, Node], *facts: Theorem) -> Theorem:
        pointwise = logic.algebra(Assertion(goal.setting, in_range, condition), facts, integrates=False)
        return averaging.average(pointwise, dict(values))

    growth = mean_of(Compare(">=", (chance, now)), drawn, kept, mean_of(Compare(">=", (later, NOUGHT)), moved))
    start = logic.algebra(sure.at({count.name: NOUGHT}), integrates=False)
    step = logic.algebra(sure.at_next(count.name), [logic.suppose(sure, count.name), growth], integrates=False)
    theorem = logic.induction(sure, count.name, start, step)
    if goal == sure:
        return theorem
    return logic.algebra(goal, [theorem, mean_of(Compare("<=", (now, UNIT)), drawn)], integrates=False)
