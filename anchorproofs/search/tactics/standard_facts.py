"""What a probabilist would take for granted about the quantities of a statement.

Each is only supposed here. One that a proof comes to use is then proved by the rules, like any other step.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import combinations, permutations, product

from anchorproofs.language.core.builtins import builtin_name, is_random
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Name, Node, Number, Own, number
from anchorproofs.language.core.walks import walk
from anchorproofs.proof.rules import averaging, axioms, inequalities, logic
from anchorproofs.proof.rules.assertions import NOUGHT, UNIT, Assertion, Setting, reads_own, variables_of
from anchorproofs.proof.rules.linearity import NormalForm
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import (
    LAM_MAX,
    LAM_MIN,
    LAM_U,
    LAM_V,
    in_unit_interval,
    origin,
    pointwise_parts,
    ranges_of,
    replaced,
    source,
)
from anchorproofs.search.tactics.matching import filled, fresh, outcomes

Maker = Callable[[], Theorem]
"""What makes a fact. It is called on request, since a rule may refuse the fact."""
UPDATE = logic.suppose(Assertion.of(Setting(), [], filled("step(x, u, v) == (1 - lam)*med(u, v, x) + lam*x")))


def standard_facts(goal: Assertion, pool: Sequence[Node]) -> Iterator[Maker]:
    setting = goal.setting
    for quantity in pool:
        yield from _of_a_quantity(setting, quantity, pool)
    for first, second in combinations([mean.args[0] for mean in pool if isinstance(mean, Bracket)], 2):
        yield from _of_two_means(setting, first, second)
    yield from _as_written(setting, goal.conclusion)


def _of_a_quantity(setting: Setting, quantity: Node, pool: Sequence[Node]) -> Iterator[Maker]:
    match quantity:
        case Bracket(_, (body, *_)):
            yield from _of_a_mean(setting, body)
        case Binder():
            yield from _of_a_binder(setting, quantity)
        case Call("W1" | "TV" as metric, (first, last)):
            yield partial(axioms.any_coupling, setting, metric, first, last)
            others = (outcome for outcome in outcomes(pool) if outcome not in (first, last))
            yield from (partial(axioms.triangle, setting, metric, first, between, last) for between in others)
        case Call("G", (point,)):
            yield partial(supposed, setting, "G(a) == P[U <= a]", a=point)
        case Call("SC", (point,)):
            yield partial(supposed, setting, "0 <= SC(median) <= SC(a)", a=point)


def _of_two_means(setting: Setting, first: Node, second: Node) -> Iterator[Maker]:
    if source(first) == source(second) == "X":
        for text in ("a - c <= |a - c|", "c - a <= |a - c|"):
            yield partial(averaged, setting, text, a=first, c=second)


def _as_written(setting: Setting, conclusion: Node) -> Iterator[Maker]:
    """Facts on steps, powers and whole numbers. They are no quantities, and the normal form multiplies a power out."""
    parts = dict.fromkeys(walk(conclusion))
    for step in (part for part in parts if builtin_name(part) == "step" and not is_random(part)):
        yield partial(logic.instance, UPDATE, dict(zip(("x", "u", "v", "lam"), step.children, strict=True)), setting)
    for part in walk(conclusion):
        if isinstance(part, Arithmetic) and part.op == "^" and is_random(part) and isinstance(part.args[1], Number):
            order = int(part.args[1].value)
            for text in ("a^2 >= 0", "a^2 <= |a|") if order == 2 else ("a^k <= a^2",):
                yield partial(averaged, setting, text, a=part.args[0], k=number(order))
    for part in parts:
        if builtin_name(part) in ("E", "integral", "sum") and _is_a_product_of_two(part):
            yield partial(inequalities.cauchy_schwarz, setting, part)
    for first, second in combinations([part.children[0] for part in parts if _is_a_variance(part)], 2):
        yield partial(inequalities.cauchy_schwarz, setting, filled("E[(A - E[A])*(B - E[B])]", A=first, B=second))
    gap = next(theorem for theorem in axioms.definitions() if theorem.rule == "whole numbers")
    for low, high in permutations([part for part in parts if builtin_name(part) in ("ceil", "floor", "t_mix")], 2):
        yield partial(logic.instance, gap, {"t": low, "n": high}, setting)


def _is_a_variance(node: Node) -> bool:
    return builtin_name(node) == "Var" and len(node.children) == 1


def _is_a_product_of_two(total: Node) -> bool:
    """Whether the body of a mean, an integral or a sum is a product of two factors that both vary."""
    match total.children[0]:
        case Arithmetic("*", factors) if isinstance(total, Binder):
            return all(total.variable in variables_of(factor) for factor in factors)
        case Arithmetic("*", factors):
            return all(map(is_random, factors))
    return False


def _of_a_mean(setting: Setting, body: Node) -> Iterator[Maker]:
    surely = partial(partial, averaged, setting)
    name, factors = builtin_name(body), _factors(body)
    if all(isinstance(part, Compare) or source(part) or builtin_name(part) in ("G", "SC") for part in factors):
        yield surely("a >= 0", a=body)
        yield surely("a <= 1", a=body)
        if len(factors) > 1:
            yield from (surely("a <= c", a=body, c=factor) for factor in dict.fromkeys(factors))
    if len(factors) == 2 and factors[0] == factors[1]:
        yield surely("(a - E[a])^2 >= 0", a=factors[0])
    if {*(body.children if name in ("max", "min") else [body])} <= {LAM_U, LAM_V}:
        yield surely("a >= c", a=body, c=LAM_MIN)
        yield surely("a <= c", a=body, c=LAM_MAX)
    if name == "abs":
        inner = body.children[0]
        texts = ("a <= |a|", "-a <= |a|", "2*E[|a|]*|a| <= a^2 + E[|a|]^2", "|a| <= 1")
        yield from (surely(text, a=inner) for text in texts)
    elif name in ("max", "min"):
        yield from (surely("a >= c" if name == "max" else "a <= c", a=body, c=arg) for arg in body.children)
    elif name == "SC":
        yield surely("SC(median) <= SC(a)", a=body.children[0])
    elif name == "b" and source(body.children[0]) == "O" and setting.people == 2:
        outcome = body.children[0]
        yield surely("E[X(1, a)] - a == (1 - lam)*b(a)", a=outcome, lam=outcome.children[0])
    elif isinstance(body, Compare) and body.op != "==":
        yield from _of_a_tail(setting, body)


def _of_a_tail(setting: Setting, event: Compare) -> Iterator[Maker]:
    """Markov's and Chebyshev's inequalities, for the event a < c or a <= c and for its complement."""
    form = NormalForm(setting)
    terms = form.expanded(event.args[0])
    a = form.tree({factors: k for factors, k in terms.items() if any(map(is_random, factors))})
    c = form.of(Arithmetic("-", (a, event.args[0])))
    inequality = partial(partial, averaged, setting, c=c, p=event)
    if builtin_name(a) == "abs" or source(a):
        yield inequality("c*(1 - p) <= a", a=a)
    if builtin_name(a) == "abs":
        yield inequality("c^2*(1 - p) <= a^2", "c >= 0", a=a.children[0])
    elif source(a):
        for centre in (Own("theta", ()) if reads_own(a) else Name("theta"), Bracket("E", (a,))):
            yield inequality("(c - m)^2*(1 - p) <= (a - m)^2", "c >= m", a=a, m=centre)
            yield inequality("(c - m)^2*p <= (a - m)^2", "c <= m", a=a, m=centre)


def _of_a_binder(setting: Setting, node: Binder) -> Iterator[Maker]:
    if node.op == "sum":
        longer = node.with_children((*node.args[:2], Arithmetic("+", (node.args[2], UNIT))))
        for total, first in product((node, longer), (True, False)):
            yield partial(axioms.end_term, setting, total, first)
    for density in (part for part in walk(node.args[0]) if builtin_name(part) == "density"):
        yield partial(_without_density, setting, node, density.children[0])


def _without_density(setting: Setting, integral: Binder, outcome: Node) -> Theorem:
    (name,), atom = fresh(variables_of(integral)), origin(outcome) if source(outcome) == "X" else NOUGHT
    atomless = Assertion.of(setting, [], filled("P[A == z] == 0", A=outcome, z=Name(name)))
    atomless = replace(atomless, assumptions=(*atomless.assumptions, Compare("!=", (Name(name), atom))))
    return averaging.change_of_variables(logic.suppose(atomless), integral)


@lru_cache(maxsize=5_000)
def supposed(setting: Setting, text: str, /, **parts: Node) -> Theorem:
    """The statement with these parts filled in, as its own hypothesis."""
    return logic.suppose(Assertion.of(setting, [], filled(text, **parts)))


@lru_cache(maxsize=5_000)
def averaged(setting: Setting, text: str, /, *given: str, **parts: Node) -> Theorem:
    """The mean of an inequality between random variables that holds at every value of theirs."""
    drawn = dict.fromkeys(outcome for part in parts.values() for outcome in outermost(part))
    names = fresh(variables_of(*parts.values()), len(drawn))
    points = dict(zip(drawn, map(Name, names), strict=True))
    # A mean that the text takes of a part is a number, and stays a mean.
    inner = next((mean for mean in ("E[a]", "E[|a|]") if mean in text), None)
    means, text = ({"m": filled(inner, **parts)}, text.replace(inner, "m")) if inner else ({}, text)
    placed = {name: replaced(part, points) for name, part in parts.items()} | means
    stated = Assertion.of(setting, [filled(condition, **placed) for condition in given], filled(text, **placed))
    starts = [limit for outcome in drawn for limit in in_unit_interval(outcome)]
    values = dict(zip(names, drawn, strict=True))
    lemma = logic.suppose(replace(stated, assumptions=(*stated.assumptions, *ranges_of(values), *starts)))
    return averaging.average(lemma, values)


def outermost(node: Node) -> list[Node]:
    """The draws and chains of a random expression, without the starts of the chains."""
    drawn = [part for part in pointwise_parts(node) if source(part)]
    starts = [part for chain in drawn if isinstance(chain, Call) for part in pointwise_parts(*chain.children[1:2])]
    return [outcome for outcome in drawn if drawn.count(outcome) > starts.count(outcome)]


def _factors(node: Node) -> list[Node]:
    if isinstance(node, Arithmetic) and node.op == "*":
        return [factor for arg in node.args for factor in _factors(arg)]
    return [node]
