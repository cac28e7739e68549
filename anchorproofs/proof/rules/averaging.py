"""The rules of analysis: from an inequality at every point to one between means, integrals, distances or limits."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from anchorproofs.language.core.builtins import builtin_name, is_random
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Name, Node
from anchorproofs.language.core.variables import STRENGTH_RANGE
from anchorproofs.language.core.walks import conjunction, map_children
from anchorproofs.proof.rules.assertions import (
    NOUGHT,
    UNIT,
    DoesNotFollow,
    in_range,
    point_ranges,
    require,
    variables_of,
)
from anchorproofs.proof.rules.linearity import NormalForm
from anchorproofs.proof.rules.randomness import (
    in_unit_interval,
    is_bounded,
    is_pointwise,
    mean_of,
    pointwise_parts,
    ranges_of,
    require_independent,
    source,
)
from anchorproofs.proof.rules.theorem import Theorem, derived, for_all, inference

_WEAKENED = {"<": "<=", "<=": "<=", "==": "==", ">=": ">=", ">": ">="}


@inference
def average(theorem: Theorem, outcomes: Mapping[str, Node]) -> Theorem:
    """From A <= B for all x, u, ... in [0, 1], to E[A] <= E[B] with random variables in their place.

    The premise holds at each value of the random variables, and a mean keeps the order of what is bounded.
    Of a variable that stands for a person's strength, the premise may assume that it lies from lam_min to lam_max.
    """
    relation, sides = comparison(theorem)
    require(all(is_bounded(side, frozenset(outcomes)) for side in sides), "what is averaged must be bounded")
    assumed = for_all(theorem, outcomes, ranges_of(outcomes))
    assumed += [limit for outcome in outcomes.values() for limit in in_unit_interval(outcome)]
    means = tuple(mean_of(side, outcomes, theorem.assertion.setting) for side in sides)
    return derived(theorem, "average", assumed, Compare(relation, means))


@inference
def layers(theorem: Theorem, name: str, low: Node, high: Node) -> Theorem:
    """From A <= B for all r between two limits, but for a few points, to the same between the integrals."""
    variable = Name(name)
    relation, sides = comparison(theorem)
    require(all(is_bounded(side, frozenset([name])) for side in sides), "what is integrated must be bounded")
    require(name not in variables_of(low, high), "the limits must be free of the variable")
    between: list[Node] = [Compare(">", (variable, low)), Compare("<", (variable, high))]
    for assumption in theorem.assertion.assumptions:
        match assumption:
            case Compare("!=", (left, point)) if left == variable and name not in variables_of(point):
                between.append(assumption)
    assumed = [*for_all(theorem, [name], between), Compare("<=", (low, high))]
    integrals = tuple(Binder("integral", (side, low, high), name) for side in sides)
    return derived(theorem, "layers", assumed, Compare(relation, integrals))


@inference
def limit(theorem: Theorem, rate: Node, count: str) -> Theorem:
    """From an inequality for all n, in which n stands only as rate^n, to the same with 0 for that power."""
    setting, (relation, sides) = theorem.assertion.setting, comparison(theorem)
    power = Arithmetic("^", (rate, Name(count)))

    def vanished(node: Node) -> Node:
        """The node with 0 for the power, but only where it is a polynomial in the power, and so continuous in it."""
        if node == power:
            return NOUGHT
        if isinstance(node, Arithmetic) and node.op == "/":
            return node.with_children((vanished(node.args[0]), node.args[1]))
        return map_children(node, vanished) if isinstance(node, Arithmetic) and node.op != "^" else node

    conclusion = Compare(relation, tuple(map(vanished, sides)))
    assumed = [given for given in theorem.assertion.assumptions if given != Compare(">=", (Name(count), NOUGHT))]
    require(count in setting.wholes - theorem.held, "a limit needs the inequality for every whole number")
    require(count not in variables_of(rate, conclusion, *assumed), "a limit's variable may stand only in the power")
    return derived(theorem, "limit", [*assumed, *in_range(rate, STRENGTH_RANGE)], conclusion)


@inference
def coupling(theorem: Theorem, first: Node, second: Node) -> Theorem:
    """From D(x, y) <= a + c*|x - y| for all x and y, to D(first, second) <= a + c*W1(first, second).

    This is the mean over a coupling that attains W1. With P[x != y] for |x - y|, it gives TV. D is f(x) - g(y), or the
    distance between a law that depends on x and one that depends on y: a distance is convex in the pair of laws.
    """
    match theorem.assertion.conclusion:
        case Compare("<=", (gap, Arithmetic("+", (constant, Arithmetic("*", (factor, cost)))))):
            metric, x, y = _cost(cost)
        case _:
            raise DoesNotFollow("a coupling needs a bound of the form a + c*|x - y|")
    ends = [{x: first}, {y: second}]
    is_distance = builtin_name(gap) in ("W1", "TV")
    is_difference = isinstance(gap, Arithmetic) and gap.op == "-"
    require(is_distance or is_difference, "a coupling bounds a distance or a difference")
    require(x != y and variables_of(constant, factor).isdisjoint({x, y}), "a and c must be free of the two points")
    mixed = []
    for side, end, other_point in zip(gap.children, ends, (y, x), strict=True):
        require(other_point not in variables_of(side), "each side must depend on its own point alone")
        require(is_bounded(side, frozenset(end)), "what is averaged must be bounded")
        if is_distance:
            require(is_pointwise(side, end), "a point must enter a law value by value")
            require_independent([side], end)
        mixed.append(substitute(side, end) if is_distance else mean_of(side, end))
    assumed = _for_all_points(theorem, [x, y]) + in_unit_interval(first) + in_unit_interval(second)
    bound = Arithmetic("+", (constant, Arithmetic("*", (factor, Call(metric, (first, second))))))
    return derived(theorem, "coupling", assumed, Compare("<=", (gap.with_children(tuple(mixed)), bound)))


def _cost(node: Node) -> tuple[str, str, str]:
    match node:
        case Call("abs", (Arithmetic("-", (Name(x), Name(y))),)):
            return "W1", x, y
        case Bracket("P", (Compare("!=", (Name(x), Name(y))),)):
            return "TV", x, y
    raise DoesNotFollow("the cost of a coupling must be |x - y| or P[x != y]")


@inference
def overlap(theorem: Theorem) -> Theorem:
    """From P[y < X(1, x) <= z] >= the integral of m from y to z, to TV(X(1, x), X(1, y)) <= (1 - its mass)*P[x != y].

    The premise is for all x and all y <= z, so every start gives a law that lies above the density m.
    """
    match theorem.assertion.conclusion:
        case Compare(">=", (Bracket("P", (event,)), Binder("integral", (body, Name(y), Name(z)), r))):
            require(isinstance(event, Logic) and isinstance(event.args[0], Compare), "the event must be an interval")
        case _:
            raise DoesNotFollow("an overlap needs a lower bound on the chance of each interval")
    chain = event.children[0].children[1]
    between = (Compare("<", (Name(y), chain)), Compare("<=", (chain, Name(z))))
    require(event == conjunction(between) and source(chain) == "X", "the event must be y < X(t, x) <= z")
    rounds, start, lam = chain.children
    if not isinstance(start, Name) or builtin_name(start):
        raise DoesNotFollow("the chain must start from a variable")
    names = [start.name, y, z]
    common = variables_of(rounds, lam) | variables_of(body) - {r}
    require(len({*names}) == 3 and common.isdisjoint(names), "the lower bound must be the same for every start")
    require(is_bounded(body, frozenset([r])), "what is integrated must be bounded")
    assumed = for_all(theorem, names, [*point_ranges(names), Compare("<=", (Name(y), Name(z)))])
    assumed += point_ranges([start.name, y])
    rest = Arithmetic("-", (UNIT, Binder("integral", (body, NOUGHT, UNIT), r)))
    bound = Arithmetic("*", (rest, Bracket("P", (Compare("!=", (start, Name(y))),))))
    distance = Call("TV", (chain, Call("X", (rounds, Name(y), lam))))
    return derived(theorem, "overlap", assumed, Compare("<=", (distance, bound)))


@inference
def worst_start(theorem: Theorem) -> Theorem:
    """From W1(X(t, x), O) <= c for all x, to d_mix(t) <= c. From the same in TV, to t_mix_tv(c) <= t."""
    match theorem.assertion.conclusion:
        case Compare("<=", (Call("W1" | "TV" as metric, (Call("X", (rounds, Name(x), lam)), outcome)), bound)):
            require(outcome == Call("O", (lam,)), "the chain and its stationary law must have one strength")
        case _:
            raise DoesNotFollow("a supremum needs a bound on the distance from X(t, x) to O")
    require(x not in variables_of(rounds, lam, bound), "the bound must be the same for every start")
    require(theorem.assertion.setting.is_integer(rounds), "the number of rounds must be whole")
    assumed = [*_for_all_points(theorem, [x]), Compare(">=", (rounds, NOUGHT)), *in_range(lam, STRENGTH_RANGE)]
    if metric == "W1":
        return derived(theorem, "definition of d_mix", assumed, Compare("<=", (Call("d_mix", (rounds, lam)), bound)))
    conclusion = Compare("<=", (Call("t_mix_tv", (bound, lam)), rounds))
    return derived(theorem, "definition of t_mix_tv", [*assumed, Compare(">", (bound, NOUGHT))], conclusion)


@inference
def change_of_variables(theorem: Theorem, integral: Node) -> Theorem:
    """From P[A = z] = 0 for all z but one, to an integral against the density of A as a mean over A off that atom.

    A is U or X(1, x), and the density is read at a + c*r with c > 0. With no atoms, a population of the language has a
    density. So has the rest of one round's law, as the outcome is then x or an affine image of a draw.
    """
    if not isinstance(integral, Binder) or integral.op != "integral":
        raise DoesNotFollow("only an integral has a change of variables")
    setting, name, (body, low, high) = theorem.assertion.setting, integral.variable, integral.args
    match theorem.assertion.conclusion, theorem.assertion.assumptions[-1:]:
        case Compare("==", (Bracket("P", (Compare("==", (outcome, Name(z))),)), chance)), (Compare("!=", (at, atom)),):
            require(chance == NOUGHT and at == Name(z) and z not in variables_of(outcome, atom), "one atom at the most")
        case _:
            raise DoesNotFollow("a change of variables needs to know the atoms")
    one_round = source(outcome) == "X" and outcome.children[0] == UNIT and not is_random(outcome.children[1])
    require("continuous" in setting.families and (outcome == Name("U") or one_round), "there must be a density")
    densities = [part for part in pointwise_parts(body) if builtin_name(part) == "density"]
    require(densities and densities[0].children[0] == outcome, "the integrand must hold that density")
    density, point = densities[0], densities[0].children[1]

    def without(node: Node) -> Node:
        return UNIT if node == density else map_children(node, without) if isinstance(node, Arithmetic) else node

    # The integrand must be weight*density(A, offset + slope*r).
    weight, offset = without(body), substitute(point, {name: NOUGHT})
    form = NormalForm(replace(setting, wholes=setting.wholes - {name}))
    slope = Arithmetic("-", (substitute(point, {name: UNIT}), offset))
    line = Arithmetic("+", (offset, Arithmetic("*", (slope, Name(name)))))
    require(form.of(body) == form.of(Arithmetic("*", (weight, density))), "the density must be a factor")
    require(form.of(point) == form.of(line) and name not in variables_of(outcome), "it must be read along a line")
    require(is_bounded(weight, frozenset([name])) and is_pointwise(weight, [name]), "its weight must be bounded")

    # The integral is then the mean of the weight at r = (A - offset)/slope, over the slope.
    ends = [substitute(point, {name: end}) for end in (low, high)]
    inside = [Compare(">", (outcome, ends[0])), Compare("<=", (outcome, ends[1])), Compare("!=", (outcome, atom))]
    weight = substitute(weight, {name: Arithmetic("/", (Arithmetic("-", (outcome, offset)), slope))})
    mean = Arithmetic("/", (Bracket("E", (Arithmetic("*", (weight, conjunction(inside))),)), slope))
    assumed = for_all(theorem, [z], theorem.assertion.assumptions[-1:]) + in_unit_interval(outcome)
    assumed += [Compare(">", (slope, NOUGHT)), Compare("<=", (low, high))]
    return derived(theorem, "change of variables", assumed, Compare("==", (integral, mean)))


def comparison(theorem: Theorem) -> tuple[str, tuple[Node, ...]]:
    conclusion = theorem.assertion.conclusion
    if not isinstance(conclusion, Compare) or conclusion.op not in _WEAKENED:
        raise DoesNotFollow("the premise must be one inequality or one equation")
    return _WEAKENED[conclusion.op], conclusion.args


def _for_all_points(theorem: Theorem, names: Collection[str]) -> list[Node]:
    return for_all(theorem, names, point_ranges(names))
