"""What a probabilist would take for granted about the quantities of a statement.

Each is only supposed here. One that a proof comes to use is then proved by the rules, like any other step.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, permutations

from anchorproofs.language.core.builtins import builtin_name, is_random
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Name, Node, Number, number
from anchorproofs.language.core.walks import walk
from anchorproofs.proof.rules import averaging, axioms, logic
from anchorproofs.proof.rules.assertions import NOUGHT, UNIT, Assertion, Setting, in_range, variables_of
from anchorproofs.proof.rules.linearity import NormalForm
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import in_unit_interval, origin, pointwise_parts, source
from anchorproofs.search.tactics.lifting import fresh, with_points
from anchorproofs.search.tactics.matching import filled, outcomes

Maker = Callable[[], Theorem]
"""A fact is made on request, since a rule may refuse it."""
_UPDATE = logic.suppose(Assertion.of(Setting(), [], filled("step(x, u, v) == (1 - lam)*med(u, v, x) + lam*x")))


def standard_facts(goal: Assertion, pool: Sequence[Node]) -> Iterator[Maker]:
    setting = goal.setting
    for quantity in pool:
        if isinstance(quantity, Bracket):
            yield from _of_a_mean(setting, quantity)
        elif isinstance(quantity, Binder):
            yield from _of_a_binder(setting, quantity)
        elif (name := builtin_name(quantity)) in ("W1", "TV"):
            yield partial(axioms.any_coupling, setting, name or "", *quantity.children)
            for between in (one for one in outcomes(pool) if one not in quantity.children):
                yield partial(axioms.triangle, setting, name or "", quantity.children[0], between, quantity.children[1])
        elif name == "G":
            yield partial(_stated, setting, "G(a) == P[U <= a]", a=quantity.children[0])
        elif name == "SC":
            yield partial(_stated, setting, "0 <= SC(median) <= SC(a)", a=quantity.children[0])
    for first, second in combinations([one for one in pool if isinstance(one, Bracket)], 2):
        if source(first.args[0]) == source(second.args[0]) == "X":
            pair = {"a": first.args[0], "c": second.args[0]}
            yield from (partial(_surely, setting, text, **pair) for text in ("a - c <= |a - c|", "c - a <= |a - c|"))
        laws = [body.children[0] for body in (first.args[0], second.args[0]) if builtin_name(body) == "SC"]
        if len(laws) == 2 and all(map(source, laws)):
            yield partial(_stated, setting, "|E[SC(A)] - E[SC(B)]| <= W1(A, B)", A=laws[0], B=laws[1])
    for part in dict.fromkeys(walk(goal.conclusion)):
        if builtin_name(part) == "step" and not is_random(part):
            yield partial(
                logic.instance, _UPDATE, dict(zip(("x", "u", "v", "lam"), part.children, strict=True)), setting
            )
    # The normal form multiplies a power out, so these are found in the statement as it was written.
    for part in walk(goal.conclusion):
        if isinstance(part, Arithmetic) and part.op == "^" and is_random(part) and isinstance(part.args[1], Number):
            yield from _of_a_power(setting, part.args[0], int(part.args[1].value))
    whole = [part for part in dict.fromkeys(walk(goal.conclusion)) if builtin_name(part) in ("ceil", "floor", "t_mix")]
    gap = next(one for one in axioms.definitions() if one.rule == "whole numbers")
    for low, high in permutations(whole, 2):
        yield partial(logic.instance, gap, {"t": low, "n": high}, setting)


def _of_a_mean(setting: Setting, mean: Bracket) -> Iterator[Maker]:
    body, surely = mean.args[0], partial(partial, _surely, setting)
    name, factors = builtin_name(body), _factors(body)
    if all(isinstance(one, Compare) or source(one) or builtin_name(one) in ("G", "SC") for one in factors):
        yield surely("a >= 0", a=body)
        yield surely("a <= 1", a=body)
        if len(factors) > 1:
            yield from (surely("a <= c", a=body, c=one) for one in dict.fromkeys(factors))
    if len(factors) == 2 and factors[0] == factors[1]:
        yield surely("(a - E[a])^2 >= 0", a=factors[0])
    if name == "abs":
        inner = body.children[0]
        texts = ("a <= |a|", "-a <= |a|", "2*E[|a|]*|a| <= a^2 + E[|a|]^2", "|a| <= 1")
        yield from (surely(text, a=inner) for text in texts)
    elif name in ("max", "min"):
        yield from (surely("a >= c" if name == "max" else "a <= c", a=body, c=one) for one in body.children)
    elif name == "SC":
        yield surely("SC(median) <= SC(a)", a=body.children[0])
        yield surely("SC(a) <= SC(theta) + |a - theta|", a=body.children[0])
    elif name == "b" and source(outcome := body.children[0]) == "O":
        yield surely("E[X(1, a)] - a == (1 - lam)*b(a)", a=outcome, lam=outcome.children[0])
    elif isinstance(body, Compare) and body.op != "==":
        yield from _of_a_tail(setting, body)


def _of_a_power(setting: Setting, base: Node, order: int) -> Iterator[Maker]:
    texts = {2: ["a^2 >= 0", "a^2 <= |a|"]}.get(order, ["a^k <= a^2"])
    return (partial(_surely, setting, text, a=base, k=number(order)) for text in texts)


def _of_a_tail(setting: Setting, event: Compare) -> Iterator[Maker]:
    """Markov's and Chebyshev's inequalities, for the event a < c or a <= c and for its complement."""
    form = NormalForm(setting)
    terms = form.expanded(event.args[0])
    a = form.tree({factors: k for factors, k in terms.items() if any(map(is_random, factors))})
    c = form.of(Arithmetic("-", (a, event.args[0])))
    inequality = partial(partial, _surely, setting, c=c, p=event)
    if builtin_name(a) == "abs" or source(a):
        yield inequality("c*(1 - p) <= a", a=a)
    if builtin_name(a) == "abs":
        yield inequality("c^2*(1 - p) <= a^2", "c >= 0", a=a.children[0])
    elif source(a):
        for centre in (Name("theta"), Bracket("E", (a,))):
            yield inequality("(c - m)^2*(1 - p) <= (a - m)^2", "c >= m", a=a, m=centre)
            yield inequality("(c - m)^2*p <= (a - m)^2", "c <= m", a=a, m=centre)


def _of_a_binder(setting: Setting, node: Binder) -> Iterator[Maker]:
    if node.op == "sum":
        longer = node.with_children((*node.args[:2], Arithmetic("+", (node.args[2], UNIT))))
        yield from (
            partial(axioms.end_term, setting, one, first=end) for one in (node, longer) for end in (True, False)
        )
    for density in (part for part in walk(node.args[0]) if builtin_name(part) == "density"):
        yield partial(_without_density, setting, node, density.children[0])


def _without_density(setting: Setting, integral: Binder, outcome: Node) -> Theorem:
    (name,), atom = fresh(variables_of(integral)), origin(outcome) if source(outcome) == "X" else NOUGHT
    atomless = Assertion.of(setting, [], filled("P[A == z] == 0", A=outcome, z=Name(name)))
    atomless = replace(atomless, assumptions=(*atomless.assumptions, Compare("!=", (Name(name), atom))))
    return averaging.change_of_variables(logic.suppose(atomless), integral)


def _stated(setting: Setting, text: str, /, **parts: Node) -> Theorem:
    return logic.suppose(Assertion.of(setting, [], filled(text, **parts)))


def _surely(setting: Setting, text: str, /, *given: str, **parts: Node) -> Theorem:
    """The mean of an inequality between random variables that holds at every value of theirs."""
    drawn = dict.fromkeys(one for part in parts.values() for one in _outermost(part))
    points = dict(zip(drawn, map(Name, fresh(variables_of(*parts.values()), len(drawn))), strict=True))
    # A mean that the text takes of a part is a number, and stays a mean.
    inner = next((one for one in ("E[a]", "E[|a|]") if one in text), None)
    means, text = ({"m": filled(inner, **parts)}, text.replace(inner, "m")) if inner else ({}, text)
    placed = {name: with_points(part, points) for name, part in parts.items()} | means
    stated = Assertion.of(setting, [filled(one, **placed) for one in given], filled(text, **placed))
    ranges = [limit for point in points.values() for limit in in_range(point)]
    starts = [limit for outcome in drawn for limit in in_unit_interval(outcome)]
    lemma = logic.suppose(replace(stated, assumptions=(*stated.assumptions, *ranges, *starts)))
    return averaging.average(lemma, {point.name: outcome for outcome, point in points.items()})


def _outermost(node: Node) -> list[Node]:
    """The draws and chains of a random expression, without the starts of the chains."""
    found = [part for part in pointwise_parts(node) if source(part)]
    starts = [part for chain in found if isinstance(chain, Call) for part in pointwise_parts(*chain.children[1:2])]
    return [one for one in found if found.count(one) > starts.count(one)]


def _factors(node: Node) -> list[Node]:
    return (
        [one for arg in node.args for one in _factors(arg)]
        if isinstance(node, Arithmetic) and node.op == "*"
        else [node]
    )
