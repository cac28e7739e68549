"""For each rule, the premises from which it would give a goal.

Most are statements at a point, of which the goal is the mean or the integral.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import permutations

from anchorproofs.language.core.builtins import builtin_name, is_random
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.schedules import has_a_schedule
from anchorproofs.language.core.tree import (
    OWN_STRENGTHS,
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    Logic,
    Name,
    Node,
    Number,
    Own,
    number,
)
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.proof.rules import averaging, inequalities, logic, middle_two, people
from anchorproofs.proof.rules.assertions import (
    NOUGHT,
    UNIT,
    Assertion,
    DoesNotFollow,
    Setting,
    point_ranges,
    reads_own,
    variables_of,
)
from anchorproofs.proof.rules.linearity import NormalForm, normalised
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import (
    LAM_U,
    LAM_V,
    U,
    V,
    pointwise_parts,
    ranges_of,
    replaced,
    source,
    sources,
)
from anchorproofs.search.tactics.matching import (
    filled,
    fresh,
    is_hard,
    outcomes,
    quantities,
    round_before,
    smaller_first,
)

# For the drift rule: a function h of the state s and of m = θ, and the multiples of E[h(X(1, s))] - h(s) to try.
_DRIFTS = {
    "(s - m)^2": ("1/(1 - lam)", "2/(1 - lam^2)", "1", "-1"),
    "s": ("2/(1 - lam)", "-2/(1 - lam)", "1/(1 - lam)", "-1/(1 - lam)"),
}
# A slope of each function at a. For a convex one it is a subgradient, so the tangent gives Jensen's inequality.
_SLOPES = {"SC": "2*G(a) - 1", "abs": "2*P[a >= 0] - 1", "exp": "exp(a)", "sqrt": "1/(2*sqrt(a))"}


@dataclass(frozen=True)
class Route:
    """Once the premise is proved, `rule` gives a theorem from which algebra should reach the goal.

    If the rule is an average, `drawn` are the random variables that it puts for the premise's points.
    """

    premise: Assertion
    rule: Callable[[Theorem], Theorem]
    drawn: Mapping[str, Node] = field(default_factory=dict)


def routes(goal: Assertion) -> Iterator[Route]:
    stated = smaller_first(goal.conclusion)
    if not isinstance(stated, Compare) or stated.op == "!=":
        return
    yield from _by_other_bliss_points(goal)
    ways = [_by_supremum, _by_coupling, _by_hardy, _by_the_people, _by_layers, _by_the_pair, _by_a_later_start]
    for rule in (*ways, _by_average, _by_jensen):
        yield from rule(goal, stated)


def _by_supremum(goal: Assertion, stated: Compare) -> Iterator[Route]:
    (small, large), (name,) = stated.args, fresh(goal.variables)
    texts = {"d_mix": "W1(X(a, s), O) <= c", "t_mix_tv": "TV(X(c, s), O) <= a"}
    if text := texts.get(builtin_name(small) or ""):
        premise = filled(text, a=small.children[0], lam=small.children[1], c=large, s=Name(name))
        yield Route(_for_points(goal, [name], premise), averaging.worst_start)


def _by_coupling(goal: Assertion, stated: Compare) -> Iterator[Route]:
    small, large = (normalised(side, goal.setting) for side in stated.args)
    names = fresh(goal.variables, 2)
    x, y = map(Name, names)
    for distance in (part for part in dict.fromkeys(walk(large)) if builtin_name(part) in ("W1", "TV")):
        ends = [{law: point} for law, point in zip(distance.children, (x, y), strict=True)]
        constant, whole = (_everywhere(large, distance, value) for value in (NOUGHT, UNIT))
        if builtin_name(small) in ("W1", "TV"):
            sides = sorted(small.children, key=lambda side: replaced(side, ends[0]) == side)
            gap = small.with_children(tuple(map(replaced, sides, ends)))
        else:
            gap = filled("p - (a - q)", a=small, p=at_points(small, ends[0]), q=at_points(small, ends[1]))
        cost = "|x - y|" if builtin_name(distance) == "W1" else "P[x != y]"
        factor = NormalForm(goal.setting).of(Arithmetic("-", (whole, constant)))
        premise = filled(f"d <= a + c*{cost}", d=gap, a=constant, c=factor, x=x, y=y)
        first, second = distance.children
        yield Route(_for_points(goal, names, premise), partial(averaging.coupling, first=first, second=second))


def _everywhere(node: Node, old: Node, new: Node) -> Node:
    """The node with `new` for `old`, inside brackets too."""
    return new if node == old else map_children(node, lambda child: _everywhere(child, old, new))


def _by_layers(goal: Assertion, stated: Compare) -> Iterator[Route]:
    (name,) = fresh(goal.variables, stem="r")
    integrals = [part for part in walk(stated) if isinstance(part, Binder) and part.op == "integral"]
    limits = integrals[0].args[1:] if integrals else ()
    if not limits or not variables_of(*limits) <= goal.variables:
        return

    def integrand(node: Node) -> Node | None:
        if isinstance(node, Binder):
            return substitute(node.args[0], {node.variable: Name(name)}) if node.args[1:] == limits else node
        return None

    def spread(side: Node) -> Node:
        """The side's integrand, with what is not under an integral spread evenly over the range."""
        rest = _tangent(side, lambda node: NOUGHT if isinstance(node, Binder) and node.args[1:] == limits else None)
        inner = _tangent(side, integrand)
        form, length = NormalForm(goal.setting), Arithmetic("-", limits[::-1])
        if form.of(rest) == NOUGHT:
            return inner
        # A multiple of the range's length is spread without dividing, as that length may be 0.
        height = _everywhere(rest, length, UNIT)
        if form.of(rest) == form.of(Arithmetic("*", (height, length))):
            return filled("a - c + k", a=inner, c=rest, k=height)
        return filled("a - c + c/(q - p)", a=inner, c=rest, p=limits[0], q=limits[1])

    between = (Compare(">", (Name(name), limits[0])), Compare("<", (Name(name), limits[1])))
    premise = Assertion(goal.setting, (*goal.assumptions, *between), map_children(stated, spread))
    yield Route(premise, partial(averaging.layers, name=name, low=limits[0], high=limits[1]))


def _by_hardy(goal: Assertion, stated: Compare) -> Iterator[Route]:
    """The routes to an integral of weight*f that is at most 0, where the weight is monotone."""
    match stated:
        case Compare("<=", (Binder("integral", (Arithmetic("*"), *ends)) as integral, large)):
            x, y = _named(goal, "x", "y")
        case _:
            return
    for from_the_left in (True, False) if (*ends, large) == (NOUGHT, UNIT, NOUGHT) else ():
        premise = _for_points(goal, [x, y], inequalities.premise_of_hardy(integral, x, y, from_the_left))
        in_order = replace(premise, assumptions=(*premise.assumptions, Compare("<=", (Name(x), Name(y)))))
        yield Route(in_order, partial(inequalities.hardy, integral=integral, x=x, y=y))


def _by_jensen(goal: Assertion, stated: Compare) -> Iterator[Route]:
    """The routes that read one side as a function of a mean: the smaller as convex, or the larger as concave."""
    names = _named(goal, "x", "y", "z")
    x, y, z = map(Name, names)
    for side, relation in zip(stated.args, ("<=", ">="), strict=True):
        means = {part for part in walk(side) if builtin_name(part) == "E" and len(part.children) == 1} - {side}
        for mean in sorted(means, key=repr)[:2]:
            if variables_of(mean) <= goal.variables and mean.children[0] in walk(stated.args[relation == "<="]):
                premise = _for_points(goal, names, inequalities.chord(_everywhere(side, mean, x), relation, *names))
                # For a linear function the rule says nothing.
                if not NormalForm(goal.setting).expanded(Arithmetic("-", premise.conclusion.children)):
                    continue
                assumed = (*premise.assumptions, Compare("<=", (x, y)), Compare("<=", (y, z)))
                yield Route(
                    replace(premise, assumptions=assumed), partial(inequalities.jensen, outcome=mean.children[0])
                )


def _by_other_bliss_points(goal: Assertion) -> Iterator[Route]:
    """The route that reads f(U) and f(V) as two bliss points, if the goal sees U and V in no other way."""
    bodies = [part.args[0] for part in walk(goal.conclusion) if isinstance(part, Bracket)]
    parts = dict.fromkeys(pointwise_parts(*bodies))
    for bliss in (part for part in parts if part.children and sources(part) == {"U"} and U in pointwise_parts(part)):
        twin = replaced(bliss, {U: V, LAM_U: LAM_V})
        blanked = [_everywhere(_everywhere(tree, bliss, UNIT), twin, UNIT) for tree in goal.trees]
        if twin in parts and not isinstance(bliss, Compare | Logic) and {U, V}.isdisjoint(walk(blanked[-1])):
            kept = [tree for tree, rest in zip(goal.trees, blanked, strict=True) if {U, V}.isdisjoint(walk(rest))]
            *assumed, conclusion = trees = [_everywhere(_everywhere(tree, bliss, U), twin, V) for tree in kept]
            strengths = "mixed" if any(map(reads_own, trees)) else Setting.strengths
            setting = Setting(wholes=goal.setting.wholes, people=goal.setting.people, strengths=strengths)
            yield Route(Assertion(setting, tuple(assumed), conclusion), partial(_moved, bliss, goal))


def _moved(bliss: Node, goal: Assertion, theorem: Theorem) -> Theorem:
    """The goal, from the theorem for other bliss points. That those lie in [0, 1] is supposed of each person."""
    moved = logic.instance(people.other_bliss_points(theorem, bliss), {}, goal.setting)
    drawn = dict(zip(_named(goal, "u", "lam1"), (U, LAM_U)[: 1 + goal.setting.has_own_strengths], strict=False))
    inside = filled("P[0 <= a <= 1] == 1", a=replaced(bliss, {draw: Name(name) for name, draw in drawn.items()}))
    supposed = logic.suppose(Assertion(goal.setting, (*goal.assumptions, *ranges_of(drawn)), inside))
    return logic.algebra(goal, [moved, averaging.average(supposed, drawn)], integrates=False)


def _by_the_people(goal: Assertion, stated: Compare) -> Iterator[Route]:
    """The route by what holds of any two people with strengths of their own, and of any value of O.

    It reads the goal as it is written, since the normal form parts what belongs to one pair.
    """
    if not reads_own(stated):
        return
    rounds: list[Theorem] = []

    def written_out(mean: Node) -> Node:
        if not isinstance(mean, Bracket):
            return map_children(mean, written_out)
        if "X" in sources(*mean.args) and variables_of(mean) <= goal.variables:
            with suppress(DoesNotFollow):
                rounds.append(people.first_round(goal.setting, mean))
                return rounds[-1].assertion.conclusion.children[1]
        return mean

    paired = written_out(_paired(stated))
    parts = set(walk(paired))
    if {LAM_U, LAM_V}.isdisjoint(parts) or any(source(part) == "X" for part in parts):
        return
    draws = {"u": U, "v": V, "lam1": LAM_U, "lam2": LAM_V, "x": Call("O", (OWN_STRENGTHS,))}
    drawn = {name: draw for name, draw in zip(_named(goal, *draws), draws.values(), strict=True) if draw in parts}
    premise = map_children(paired, partial(at_points, points={draw: Name(name) for name, draw in drawn.items()}))

    def averaged(theorem: Theorem) -> Theorem:
        mean = averaging.average(theorem, drawn)
        return logic.algebra(goal, [mean, *rounds], integrates=False) if rounds else mean

    yield Route(Assertion(goal.setting, (*goal.assumptions, *ranges_of(drawn)), premise), averaged)


def _paired(node: Node) -> Node:
    """The node with one mean over two people for each product of two means over one."""
    match node:
        case Arithmetic("^", (Bracket() as first, power)) if power == number(2):
            second = first
        case Arithmetic("*", (Bracket() as first, Bracket() as second)):
            pass
        case _:
            return node if isinstance(node, Bracket) else map_children(node, _paired)
    if any(mean.op == "Var" or len(mean.args) > 1 or sources(*mean.args) != {"U"} for mean in (first, second)):
        return node
    return Bracket("E", (Arithmetic("*", (first.args[0], replaced(second.args[0], {U: V, LAM_U: LAM_V}))),))


def _named(goal: Assertion, *wanted: str) -> list[str]:
    """These names for new variables, as a written step would have them, but a fresh one where the goal has it."""
    taken = goal.variables | goal.setting.parameters
    spare = iter(fresh(taken, len(wanted)))
    return [next(spare) if name in taken else name for name in wanted]


def _drawn(goal: Assertion) -> list[Node]:
    """The draws and chains in the means of the goal's conclusion."""
    means = [node for node in quantities(replace(goal, assumptions=())) if isinstance(node, Bracket | Binder)]
    return [outcome for outcome in outcomes(means) if is_random(outcome) and variables_of(outcome) <= goal.variables]


def _averaging(goal: Assertion, stated: Node, points: Mapping[Node, Node], drawn: dict[str, Node]) -> Route:
    """The goal with `points` for its random variables, to be averaged with the `drawn` for their variables."""
    premise = map_children(stated, partial(at_points, points=points))
    return Route(_for_points(goal, drawn, premise), partial(averaging.average, outcomes=drawn), drawn)


def _by_the_pair(goal: Assertion, stated: Compare) -> Iterator[Route]:
    """The route by what holds of one round, whoever takes part in it."""
    drawn, (u, v) = _drawn(goal), fresh(goal.variables, 2, "p")
    chains = [outcome for outcome in drawn if outcome not in (U, V)]
    are_two = goal.setting.people == 2 or not chains
    is_one_round = all(source(chain) == "X" and chain.children[0] == UNIT and not is_hard(chain) for chain in chains)
    if reads_own(stated) or not ((chains or V in drawn) and is_one_round and (are_two or chains == drawn)):
        return
    points: dict[Node, Node] = {U: Name(u), V: Name(v)}
    points |= {chain: Call("step", (chain.children[1], Name(u), Name(v), chain.children[2])) for chain in chains}
    plain = normalised(stated, goal.setting)
    for version in dict.fromkeys([plain, _over_both(plain)]) if are_two else [plain]:
        route = _averaging(goal, version, points, {u: U, v: V})
        yield route if are_two else Route(route.premise, partial(middle_two.middle_two, u=u, v=v))


def _over_both(node: Node) -> Node:
    """The node with each mean over one person as the mean over both, and each social cost as such a mean."""
    if builtin_name(node) == "SC" and not is_random(node):
        return _over_both(filled("E[|a - U|]", a=node.children[0]))
    if not isinstance(node, Bracket):
        return map_children(node, _over_both)
    body = node.args[0]
    return filled("E[(a + c)/2]", a=body, c=replaced(body, {U: V})) if sources(body) == {"U"} else node


def _by_a_later_start(goal: Assertion, stated: Compare) -> Iterator[Route]:
    """The routes that read O or X(t + 1, y), beside X(t, x), as a chain of t rounds from a random start."""
    drawn, (name,) = _drawn(goal), fresh(goal.variables)
    for chain, other in permutations(drawn, 2):
        if source(chain) == "X" and is_hard(chain):
            rounds, _, lam = chain.children
            later, before = {other: Call("X", (rounds, Name(name), lam))}, round_before(other, goal.setting)
            if other == Call("O", (lam,)):
                yield _averaging(goal, normalised(stated, goal.setting), later, {name: other})
            elif before and before.children[::2] == (rounds, lam):
                yield _averaging(
                    goal, normalised(stated, goal.setting), later, {name: Call("X", (UNIT, *other.children[1:]))}
                )


def _by_average(goal: Assertion, stated: Compare) -> Iterator[Route]:
    drawn = _drawn(goal)
    # A chain that is seen one round apart is one random variable, and one more round.
    earlier = {outcome: round_before(outcome, goal.setting) for outcome in drawn}
    drawn = [outcome for outcome in drawn if earlier[outcome] not in earlier]
    hard = tuple(filter(is_hard, drawn))
    for group in filter(None, dict.fromkeys([hard, *((outcome,) for outcome in hard), tuple(drawn)])):
        names = fresh(goal.variables, len(group))
        points: dict[Node, Node] = dict(zip(group, map(Name, names), strict=True))
        for chain, before in earlier.items():
            if before and before in group:
                points[chain] = Call("X", (UNIT, points[before], chain.children[2]))
        route = _averaging(goal, normalised(stated, goal.setting), points, dict(zip(names, group, strict=True)))
        yield route
        if len(group) == 1 and source(group[0]) == "O" and stated.op != "==":
            for premise in _with_drifts(route.premise.conclusion, Name(names[0]), lam=group[0].children[0]):
                yield Route(_for_points(goal, names, premise), route.rule)


def _with_drifts(inequality: Node, state: Name, lam: Node) -> Iterator[Node]:
    """The inequality, with multiples of E[h(X(1, s))] - h(s) on its smaller side. Their stationary mean is 0."""
    small, large = inequality.children
    # Where people have their own strengths, a pair moves at least as its more anchored member would.
    slow = Bracket("E", (Call("max", (LAM_U, LAM_V)),)) if lam == OWN_STRENGTHS else lam
    theta = Own("theta", ()) if lam == OWN_STRENGTHS else Name("theta")
    for h, weights in _DRIFTS.items():
        drift = f"E[{h.replace('s', 'X(1, s)', 1)}] - {h}"
        for weight in weights:
            yield filled(
                f"a + w*({drift}) <= c", a=small, c=large, s=state, lam=lam, m=theta, w=filled(weight, lam=slow)
            )


def last_rounds(goal: Assertion, count: str) -> Iterator[Assertion]:
    """What would carry the goal from one value of the count to the next: that its slack shrinks by at most a factor."""
    stated = goal.conclusion
    if not isinstance(stated, Compare) or stated.op not in ("<=", ">=", "=="):
        return
    after = goal.at_next(count)
    powers = [part for part in walk(stated) if isinstance(part, Arithmetic) and part.op == "^"]
    rates = [power.args[0] for power in powers if power.args[1] == Name(count)]
    if has_a_schedule(stated):
        # The factor changes with the round, and is likely to be that by which the bound does.
        bound = _varying_factors(smaller_first(stated).children[1], count)
        rates += [UNIT, Arithmetic("/", (substitute(bound, {count: Arithmetic("+", (Name(count), UNIT))}), bound))]
    for rate in dict.fromkeys(rates or [UNIT]):
        sides = zip(after.conclusion.children, stated.args, strict=True)
        changes = tuple(filled("a - k*c", a=later, k=rate, c=now) for later, now in sides)
        yield replace(after, conclusion=stated.with_children(changes))


def _varying_factors(node: Node, count: str) -> Node:
    """A product or a quotient, without the factors that are free of the count."""
    if isinstance(node, Arithmetic) and node.op in ("*", "/"):
        return map_children(node, partial(_varying_factors, count=count))
    return node if count in variables_of(node) else UNIT


def _for_points(goal: Assertion, names: Collection[str], conclusion: Node) -> Assertion:
    """The conclusion, under the goal's assumptions, for all values of these variables in [0, 1]."""
    return Assertion(goal.setting, (*goal.assumptions, *point_ranges(names)), conclusion)


def at_points(node: Node, points: Mapping[Node, Node]) -> Node:
    """A number whose mean over the points is the node: each mean gives way to what it is the mean of."""

    def inside(mean: Node) -> Node | None:
        body = replaced(mean.args[0], points) if isinstance(mean, Bracket) else None
        if body is None or body == mean.children[0]:
            return None
        return mean.with_children((body,)) if is_random(body) else body

    return _tangent(node, inside)


def _tangent(node: Node, inside: Callable[[Node], Node | None]) -> Node:
    """The node to first order, as each part for which `inside` has an answer moves to that answer."""
    if (answer := inside(node)) is not None:
        return answer
    if isinstance(node, Binder):
        return node.with_children((_tangent(node.args[0], inside), *node.args[1:]))
    if not isinstance(node, Arithmetic | Call):
        return node
    parts, moved = node.args, tuple(_tangent(arg, inside) for arg in node.args)
    if moved == parts:
        return node
    a, new, kept = parts[0], moved[0], moved[1:] == parts[1:]
    if node.op in ("+", "-", "neg") or (node.op == "*" and (kept or new == a)) or (node.op == "/" and kept):
        return node.with_children(moved)
    if node.op == "*":
        return filled("p*c + a*q - a*c", a=a, c=parts[1], p=new, q=moved[1])
    if node.op == "^" and isinstance(parts[1], Number) and parts[1] != UNIT:
        return filled("a^k + k*a^(k - 1)*(p - a)", a=a, k=parts[1], p=new)
    if node.op in _SLOPES:
        return filled(f"{node.op}(a) + ({_SLOPES[node.op]})*(p - a)", a=a, p=new)
    return node
