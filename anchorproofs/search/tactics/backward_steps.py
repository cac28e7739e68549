"""For each rule, the premises from which it would give a goal."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import permutations

from anchorproofs.language.core.builtins import builtin_name, is_random
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Name, Node
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.proof.rules import averaging
from anchorproofs.proof.rules.assertions import NOUGHT, UNIT, Assertion, variables_of
from anchorproofs.proof.rules.linearity import NormalForm, normalised
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import source
from anchorproofs.search.tactics.lifting import at_points, for_points, fresh, tangent, with_points
from anchorproofs.search.tactics.matching import filled, is_hard, outcomes, quantities, round_before, smaller_first

# For the drift rule: a function h of the state s, and the multiples of E[h(X(1, s))] - h(s) to try.
_DRIFTS = {"(s - theta)^2": ("1/(1 - lam)", "2/(1 - lam^2)"), "s": ("2/(1 - lam)", "-2/(1 - lam)")}


@dataclass(frozen=True)
class Route:
    """Once the premise is proved, `rule` gives a theorem from which algebra should reach the goal."""

    premise: Assertion
    rule: Callable[[Theorem], Theorem]


def routes(goal: Assertion) -> Iterator[Route]:
    if not isinstance(stated := smaller_first(goal.conclusion), Compare) or stated.op == "!=":
        return
    for rule in (_by_supremum, _by_coupling, _by_layers, _by_the_pair, _by_a_later_start, _by_average):
        yield from rule(goal, stated)


def _by_supremum(goal: Assertion, stated: Compare) -> Iterator[Route]:
    (small, large), (name,) = stated.args, fresh(goal.variables)
    texts = {"d_mix": "W1(X(a, s), O) <= c", "t_mix_tv": "TV(X(c, s), O) <= a"}
    if text := texts.get(builtin_name(small) or ""):
        premise = filled(text, a=small.children[0], lam=small.children[1], c=large, s=Name(name))
        yield Route(for_points(goal, [name], premise), averaging.worst_start)


def _by_coupling(goal: Assertion, stated: Compare) -> Iterator[Route]:
    small, large = (normalised(side, goal.setting) for side in stated.args)
    x, y = map(Name, names := fresh(goal.variables, 2))
    for distance in (part for part in dict.fromkeys(walk(large)) if builtin_name(part) in ("W1", "TV")):
        ends = [{law: point} for law, point in zip(distance.children, (x, y), strict=True)]
        constant, whole = (_replaced(large, distance, value) for value in (NOUGHT, UNIT))
        if builtin_name(small) in ("W1", "TV"):
            sides = sorted(small.children, key=lambda side: with_points(side, ends[0]) == side)
            gap = small.with_children(tuple(map(with_points, sides, ends)))
        else:
            gap = filled("p - (a - q)", a=small, p=at_points(small, ends[0]), q=at_points(small, ends[1]))
        cost = "|x - y|" if builtin_name(distance) == "W1" else "P[x != y]"
        factor = NormalForm(goal.setting).of(Arithmetic("-", (whole, constant)))
        premise = filled(f"d <= a + c*{cost}", d=gap, a=constant, c=factor, x=x, y=y)
        first, second = distance.children
        yield Route(for_points(goal, names, premise), partial(averaging.coupling, first=first, second=second))


def _replaced(node: Node, old: Node, new: Node) -> Node:
    return new if node == old else map_children(node, lambda child: _replaced(child, old, new))


def _by_layers(goal: Assertion, stated: Compare) -> Iterator[Route]:
    (name,) = fresh(goal.variables, stem="r")
    integrals = [part for part in walk(stated) if isinstance(part, Binder) and part.op == "integral"]
    if not integrals or not variables_of(*(limits := integrals[0].args[1:])) <= goal.variables:
        return

    def integrand(node: Node) -> Node | None:
        if isinstance(node, Binder):
            return substitute(node.args[0], {node.variable: Name(name)}) if node.args[1:] == limits else node
        return None

    def spread(side: Node) -> Node:
        """What is not under an integral is spread evenly over the range."""
        rest = tangent(side, lambda node: NOUGHT if isinstance(node, Binder) and node.args[1:] == limits else None)
        inner = tangent(side, integrand)
        if NormalForm(goal.setting).of(rest) == NOUGHT:
            return inner
        return filled("a - c + c/(q - p)", a=inner, c=rest, p=limits[0], q=limits[1])

    between = (Compare(">", (Name(name), limits[0])), Compare("<", (Name(name), limits[1])))
    premise = Assertion(goal.setting, (*goal.assumptions, *between), map_children(stated, spread))
    yield Route(premise, partial(averaging.layers, name=name, low=limits[0], high=limits[1]))


def _drawn(goal: Assertion) -> list[Node]:
    means = [one for one in quantities(replace(goal, assumptions=())) if isinstance(one, Bracket | Binder)]
    return [one for one in outcomes(means) if is_random(one) and variables_of(one) <= goal.variables]


def _averaging(goal: Assertion, stated: Compare, points: dict[Node, Node], drawn: dict[str, Node]) -> Route:
    """The goal with `points` for its random variables, to be averaged with the `drawn` for their variables."""
    premise = map_children(normalised(stated, goal.setting), partial(at_points, points=points))
    return Route(for_points(goal, drawn, premise), partial(averaging.average, outcomes=drawn))


def _by_the_pair(goal: Assertion, stated: Compare) -> Iterator[Route]:
    """What holds of one round whoever takes part in it."""
    drawn, (u, v) = _drawn(goal), fresh(goal.variables, 2, "p")
    if drawn and all(source(one) == "X" and one.children[0] == UNIT and not is_hard(one) for one in drawn):
        steps: dict[Node, Node] = {
            one: Call("step", (one.children[1], Name(u), Name(v), one.children[2])) for one in drawn
        }
        yield _averaging(goal, stated, steps, {u: Name("U"), v: Name("V")})


def _by_a_later_start(goal: Assertion, stated: Compare) -> Iterator[Route]:
    """Beside X(t, x), both O and X(t + 1, y) are chains of t rounds from a random start."""
    drawn, (name,) = _drawn(goal), fresh(goal.variables)
    for chain, other in permutations(drawn, 2):
        if source(chain) == "X" and is_hard(chain):
            rounds, _, lam = chain.children
            later: dict[Node, Node] = {other: Call("X", (rounds, Name(name), lam))}
            if other == Call("O", (lam,)):
                yield _averaging(goal, stated, later, {name: other})
            elif (before := round_before(other, goal.setting)) and before.children[::2] == (rounds, lam):
                yield _averaging(goal, stated, later, {name: Call("X", (UNIT, *other.children[1:]))})


def _by_average(goal: Assertion, stated: Compare) -> Iterator[Route]:
    setting, drawn = goal.setting, _drawn(goal)
    # A chain that is seen one round apart is one random variable, and one more round.
    later = {one: before for one in drawn if (before := round_before(one, setting)) in drawn}
    drawn = [one for one in drawn if one not in later]
    hard = [one for one in drawn if is_hard(one)]
    for group in dict.fromkeys(tuple(one) for one in [hard, *([one] for one in hard), drawn] if one):
        names = fresh(goal.variables, len(group))
        points: dict[Node, Node] = dict(zip(group, map(Name, names), strict=True))
        points |= {one: Call("X", (UNIT, points[b], one.children[2])) for one, b in later.items() if b in points}
        yield (route := _averaging(goal, stated, points, dict(zip(names, group, strict=True))))
        if len(group) == 1 and source(group[0]) == "O" and stated.op != "==":
            for function, weight in ((function, one) for function, weights in _DRIFTS.items() for one in weights):
                drift = f"a + {weight}*(E[{function.replace('s', 'X(1, s)', 1)}] - {function}) <= c"
                sides = dict(zip("ac", route.premise.conclusion.children, strict=True))
                premise = filled(drift, s=Name(names[0]), lam=group[0].children[0], **sides)
                yield Route(for_points(goal, names, premise), route.rule)


def last_rounds(goal: Assertion, count: str) -> Iterator[Assertion]:
    """What would carry the goal from one value of the count to the next: that its slack shrinks by at most a factor."""
    if not isinstance(stated := goal.conclusion, Compare) or stated.op not in ("<=", ">=", "=="):
        return
    after = goal.at({count: Arithmetic("+", (Name(count), UNIT))})
    powers = [
        part.args[0]
        for part in walk(stated)
        if isinstance(part, Arithmetic) and part.args[1:] == (Name(count),) and part.op == "^"
    ]
    for rate in dict.fromkeys(powers or [UNIT]):
        sides = zip(after.conclusion.children, stated.args, strict=True)
        yield replace(
            after, conclusion=stated.with_children(tuple(filled("a - k*c", a=a, k=rate, c=c) for a, c in sides))
        )
