"""Facts that tie a mean to others: by a Lipschitz bound, by the mirror image, or by a bound on a tail.

Like the standard facts, each is only supposed here, and proved once a proof turns out to need it.
"""

from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import permutations

from anchorproofs.language.core.builtins import builtin_name, is_random
from anchorproofs.language.core.schedules import has_a_schedule
from anchorproofs.language.core.tree import Arithmetic, Bracket, Call, Compare, Name, Node, Number, number
from anchorproofs.language.core.walks import walk
from anchorproofs.proof.rules import axioms, logic, symmetry
from anchorproofs.proof.rules.assertions import Assertion, Setting, require
from anchorproofs.proof.rules.linearity import NormalForm
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import origin, replaced, source
from anchorproofs.search.tactics.instances import Pool
from anchorproofs.search.tactics.matching import centre, filled, is_hard, smaller_first
from anchorproofs.search.tactics.probing import is_false
from anchorproofs.search.tactics.standard_facts import Maker, averaged, outermost, supposed
from anchorproofs.search.tactics.standard_lemmas import terms_of

_POINT = Name("?")


def related_facts(pool: Pool) -> Iterator[Maker]:
    goal, setting = pool.goal, pool.goal.setting
    written = [part for tree in goal.trees for part in walk(tree) if isinstance(part, Bracket) and len(part.args) == 1]
    means = [mean for mean in dict.fromkeys([*written, *pool.members]) if builtin_name(mean) == "E"]
    yield from _by_slopes(goal, [mean.children[0] for mean in means])
    for chance in (part for part in written if part.op == "P"):
        yield from _of_a_tail(goal, smaller_first(chance.args[0]))
    for variance in (part for part in written if part.op == "Var"):
        yield from _of_a_variance(setting, variance.args[0])
    bodies = (mean.children[0] for mean in means if mean in pool.members)
    for first, second in permutations([body for body in bodies if isinstance(body, Compare)], 2):
        yield from _of_two_tails(goal, first, second)
    for mean in means:
        match mean.children[0]:
            case Arithmetic("*", (Call("abs", (inner,)) as size, other)) if size == other:
                yield partial(averaged, setting, "|a|*|a| == a^2", a=inner)
    for distance in (part for part in walk(goal.conclusion) if builtin_name(part) == "W1"):
        yield partial(axioms.any_coupling, setting, "W1", *distance.children)
    for distance in (member for member in pool.members if builtin_name(member) == "W1"):
        yield from _of_a_distance(goal, *sorted(distance.children, key=is_random))
    if "symmetric" in setting.families:
        yield from (partial(symmetry.mirror, setting, mean.children[0]) for mean in means if mean in pool.members)
        yield from (partial(supposed, setting, f"{point} == 1/2") for point in ("theta", "median"))
    if Call("G", (Name("median"),)) in pool.members:
        yield partial(supposed, setting, "G(median) >= 1/2")
    yield from _of_powers(goal)


def _by_slopes(goal: Assertion, bodies: list[Node]) -> Iterator[Maker]:
    """E f(A) - E f(B) <= L*W1(A, B), for two means of one function with the slope L.

    A chain is also compared with its stationary law, and a social cost with that of θ or of one round's start.
    """
    outcomes: dict[Node, dict[Node, None]] = {}
    for body in bodies:
        match outermost(body):
            case [outcome, *same] if {*same} <= {outcome} and _slope(function := replaced(body, {outcome: _POINT})):
                outcomes.setdefault(function, {})[outcome] = None
    for function, drawn in outcomes.items():
        chains = [chain for chain in drawn if source(chain) == "X" and is_hard(chain)]
        stationary = [Call("O", chain.children[2:]) for chain in chains if _slope(function) == 1]
        stationary = [outcome for outcome in stationary if not has_a_schedule(outcome)]
        for first in dict.fromkeys([*drawn, *stationary]):
            for second in dict.fromkeys([*drawn, *stationary]):
                if first != second and (len(bodies) <= 4 or {source(first), source(second)} <= {"X", "O", "mu", "nu"}):
                    yield partial(_lipschitz, goal.setting, function, first, second)
            if builtin_name(function) == "SC":
                is_one_round = source(first) == "X" and not (is_hard(first) or is_random(origin(first)))
                for text in ("SC(a) <= SC(c) + |a - c|", "SC(c) <= SC(a) + |a - c|"):
                    yield partial(
                        averaged, goal.setting, text, a=first, c=origin(first) if is_one_round else centre(goal)
                    )


@lru_cache(maxsize=5_000)
def _lipschitz(setting: Setting, function: Node, first: Node, second: Node) -> Theorem:
    at_first, at_second = (_at(function, outcome) for outcome in (first, second))
    slope = number(_slope(function) or 0)
    return supposed(setting, "E[a] - E[c] <= k*W1(A, B)", a=at_first, c=at_second, k=slope, A=first, B=second)


def _at(function: Node, outcome: Node) -> Node:
    return (
        outcome if function == _POINT else function.with_children(tuple(_at(arg, outcome) for arg in function.children))
    )


def _slope(function: Node) -> int | None:
    """A likely bound on the slope of a function of the point, if its parts are at most 1 in size."""
    if _POINT not in walk(function):
        return 0
    if function == _POINT:
        return 1
    slopes = [slope for part in function.children if (slope := _slope(part)) is not None]
    if len(slopes) < len(function.children) or not isinstance(function, Arithmetic | Call):
        return None
    if function.op in ("abs", "SC", "b", "max", "min", "med", "neg"):
        return max(slopes)
    if function.op == "^" and isinstance(function.args[1], Number) and function.args[1].value.denominator == 1:
        return slopes[0] * int(function.args[1].value)
    return sum(slopes) if function.op in ("+", "-", "*") else None


def _of_a_variance(setting: Setting, body: Node) -> Iterator[Maker]:
    """Var f(A) <= L^2 Var A, by the mean square of f(A) - f(E A)."""
    outcome, *others = outermost(body) or [body]
    function = replaced(body, {outcome: _POINT})
    if function != _POINT and {*others} <= {outcome} and (slope := _slope(function)):
        mean = Bracket("E", (outcome,))
        parts = {"a": body, "c": _at(function, mean), "k": number(slope), "A": outcome, "q": mean}
        yield partial(averaged, setting, "(a - c)^2 <= k^2*(A - q)^2", **parts)


def _of_two_tails(goal: Assertion, first: Compare, second: Compare) -> Iterator[Maker]:
    """Facts on two events a < c or a <= c in normal form: which is likelier, and Chebyshev's bound outside both."""
    form, (low, high) = NormalForm(goal.setting), (first.args[0], second.args[0])
    gap = form.of(Arithmetic("-", (low, high)))
    if "==" not in (first.op, second.op) and not is_random(gap):
        inequality = partial(partial, averaged, goal.setting, p=first, q=second)
        yield inequality("p <= q", "d > 0" if (first.op, second.op) == ("<=", "<") else "d >= 0", d=gap)
        outcome, *_ = outermost(high)
        below, above = (form.of(filled("A - a - m", A=outcome, a=event, m=centre(goal))) for event in (low, high))
        if not is_random(above):
            text = "d^2*(p + 1 - q) <= (A - m)^2"
            yield inequality(text, "d > 0", "c + d <= 0", c=below, d=above, A=outcome, m=centre(goal))


def _of_a_tail(goal: Assertion, event: Node) -> Iterator[Maker]:
    """Markov's inequality for the event c <= a as it is written, and Chebyshev's around θ, where those seem true."""
    if not isinstance(event, Compare) or event.op[0] != "<" or is_random(event.args[0]):
        return
    (level, variable), drawn = event.args, outermost(event)
    inequality = partial(partial, _if_plausible, goal.setting, a=variable, c=level, p=event)
    if builtin_name(variable) != "abs" and not source(variable):
        yield inequality("c*p <= a")
        yield inequality("c*p <= |a|")
        if len({*drawn}) == 1:
            at_theta = replaced(variable, {drawn[0]: centre(goal)})
            yield inequality("(c - q)^2*p <= (A - m)^2", "c >= q", A=drawn[0], m=centre(goal), q=at_theta)


def _if_plausible(setting: Setting, text: str, /, *given: str, **parts: Node) -> Theorem:
    fact = averaged(setting, text, *given, **parts)
    require(not is_false(fact.premises[0].assertion), "the inequality fails at some point")
    return fact


def _of_a_distance(goal: Assertion, first: Node, last: Node) -> Iterator[Maker]:
    if not is_random(first):
        yield partial(supposed, goal.setting, "E[|A - c|] - E[|B - c|] <= W1(A, B)", A=last, B=first, c=first)
    elif source(first) == source(last) == "O":
        yield partial(axioms.triangle, goal.setting, "W1", first, centre(goal), last)
    elif {source(first), source(last)} == {"O", "X"}:
        chain, outcome = (first, last) if source(first) == "X" else (last, first)
        coupled = chain.with_children((chain.children[0], outcome, chain.children[2]))
        yield partial(axioms.any_coupling, goal.setting, "W1", chain, coupled)


def _of_powers(goal: Assertion) -> Iterator[Maker]:
    """A power beside a multiple of its exponent, and as an exponential if the goal has one or a logarithm."""
    parts = [part for tree in goal.trees for part in walk(tree)]
    # This is Bernoulli's inequality.
    for product in (part for part in parts if isinstance(part, Arithmetic) and part.op == "*"):
        for count in (
            factor for factor in product.args if isinstance(factor, Name) and factor.name in goal.setting.wholes
        ):
            yield partial(supposed, goal.setting, "1 - c^k <= k*(1 - c)", c=terms_of(goal)["least"], k=count)
    if not {"exp", "log"}.isdisjoint(map(builtin_name, parts)):
        bases = [part.args[0] for part in parts if isinstance(part, Arithmetic) and part.op == "^"]
        rate = terms_of(goal).get("rate")
        for base in dict.fromkeys([*bases, *([rate] if rate else [])]):
            for name in sorted(goal.variables & goal.setting.wholes):
                yield partial(logic.instance, _as_an_exponential(), {"c": base, "w": Name(name)}, goal.setting)


def _as_an_exponential() -> Theorem:
    parts = {"c": Name("c"), "w": Name("w")}
    return logic.suppose(Assertion(Setting(), (filled("c > 0", **parts),), filled("c^w == exp(w*log(c))", **parts)))
