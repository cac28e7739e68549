"""The limit λ → 1, in which the stationary outcome is θ: a bound on E SC(O) or on E O gives the same for θ."""

from collections.abc import Iterator
from functools import partial

from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Arithmetic, Call, Compare, Logic, Name, Node
from anchorproofs.language.core.variables import STRENGTHS
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.proof.rules import averaging, logic
from anchorproofs.proof.rules.assertions import NOUGHT, UNIT, Assertion
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.search.tactics.backward_steps import Route
from anchorproofs.search.tactics.matching import filled, is_quantity, smaller_first

# A number of the fixed point, and the stationary mean that is within sqrt(1 - lam) of it.
_LIMITS = {"SC(theta)": "E[SC(O)]", "theta": "E[O]"}


def by_strong_anchoring(goal: Assertion) -> Iterator[Route]:
    """The route by the goal's like for O, at every strength above the goal's own, and with an error that vanishes."""
    stated = smaller_first(goal.conclusion)
    lam = next((Name(name) for name in STRENGTHS if name not in goal.variables), None)
    count = min(goal.setting.wholes - goal.variables, default=None)
    if not (isinstance(stated, Compare) and stated.op == "<=" and lam and count):
        return
    for limit, mean in ((filled(text), filled(other, lam=lam)) for text, other in _LIMITS.items()):
        small, large = (_outside_means(side, limit, mean) for side in stated.args)
        has_a_chain = any(builtin_name(part) in ("O", "X") for part in walk(stated))
        if (small, large) != stated.args and not (has_a_chain and limit == Name("theta")):
            floors = [NOUGHT, *(Name(name) for name in STRENGTHS if name in goal.variables)]
            ranges = [*(Compare("<=", (floor, lam)) for floor in floors), Compare("<", (lam, UNIT))]
            bound = filled("a <= c + sqrt(1 - lam)", a=small, c=large, lam=lam)
            near = filled("|m - q| <= sqrt(1 - lam)", m=mean, q=limit, lam=lam)
            premise = Assertion(goal.setting, (*goal.assumptions, *ranges), Logic("and", (bound, near)))
            floor = Call("max", tuple(floors)) if len(floors) > 1 else NOUGHT
            yield Route(premise, partial(_in_the_limit, goal, limit, lam.name, floor, count))


def _outside_means(node: Node, old: Node, new: Node) -> Node:
    if node == old:
        return new
    return node if is_quantity(node) else map_children(node, lambda child: _outside_means(child, old, new))


def _in_the_limit(goal: Assertion, limit: Node, lam: str, floor: Node, count: str, premise: Theorem) -> Theorem:
    """The goal, from the premise at strengths for which sqrt(1 - lam) is at most 2^-n."""
    half, (small, large) = filled("1/2"), smaller_first(goal.conclusion).children
    error = Arithmetic("^", (half, Name(count)))
    case = logic.instance(premise, {lam: filled("1 - (1 - c)*d^2", c=floor, d=error)}, goal.setting)
    at_1, at_0 = (_outside_means(Arithmetic("-", (small, large)), limit, value) for value in (UNIT, NOUGHT))
    nearly = filled("a <= c + (1 + |p - q|)*d", a=small, c=large, p=at_1, q=at_0, d=error)
    bound = logic.algebra(Assertion(goal.setting, goal.assumptions, nearly), [case], integrates=False)
    return averaging.limit(bound, half, count)
