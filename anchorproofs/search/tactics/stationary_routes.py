"""Long shots for a stationary law: the mean of a convex function, and one chain as a perturbation of another."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import permutations

from anchorproofs.language.core.tree import Arithmetic, Bracket, Call, Compare, Logic, Name, Node
from anchorproofs.language.core.walks import walk
from anchorproofs.proof.rules import averaging, axioms, logic
from anchorproofs.proof.rules.assertions import UNIT, Assertion, point_ranges, reads_own
from anchorproofs.proof.rules.linearity import NormalForm
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import U, V, replaced, source, sources
from anchorproofs.search.tactics.backward_steps import Route, at_points
from anchorproofs.search.tactics.matching import filled, fresh, is_hard, smaller_first
from anchorproofs.search.tactics.standard_facts import UPDATE
from anchorproofs.search.tactics.standard_lemmas import rate_of

# Z3 stalls on the convexity of a polynomial of a higher degree.
_MOST_DEGREE = 4


def stationary_routes(goal: Assertion) -> Iterator[Route]:
    match smaller_first(goal.conclusion):
        case Compare("<=", (Call("W1", laws), large)) if {*map(source, laws)} == {"O"}:
            for first, second in permutations(laws):
                yield _by_perturbation(goal, first, second, large)
        case Compare("<=", sides):
            yield from _by_convexity(goal, *sides)


def _by_convexity(goal: Assertion, small: Node, large: Node) -> Iterator[Route]:
    """The routes to a bound on E f(O) for a convex f, from above, or for a concave f, from below.

    A round mixes O with M = med(O, U, V), so stationarity gives E f(O) <= E f(M) for a convex f. The premise adds a
    multiple of the difference to the bound, and is free of λ.
    """
    means = {part for part in walk(goal.conclusion) if isinstance(part, Bracket) and is_hard(part)}
    outcomes = {part for part in walk(goal.conclusion) if source(part) in ("O", "X")}
    if len(means) != 1 or len(outcomes) != 1 or goal.setting.people != 2 or reads_own(goal.conclusion):
        return
    (mean,), (outcome,), names = means, outcomes, fresh(goal.variables, 4)
    if mean.op != "E" or len(mean.args) > 1 or sources(*mean.args) != {"O"}:
        return
    if max(map(len, NormalForm(goal.setting).expanded(mean.args[0])), default=0) > _MOST_DEGREE:
        return
    (s, m, u, v), (lam,) = map(Name, names), outcome.children

    def f(point: Node) -> Node:
        value = replaced(mean.args[0], {outcome: point})
        return value if mean in walk(small) else Arithmetic("neg", (value,))

    def chord(end: Node, between: Node) -> Node:
        return filled("a <= lam*p + (1 - lam)*q", a=f(between), p=f(s), q=f(end), lam=lam)

    def for_points(conclusion: Node, *points: Name) -> Assertion:
        return Assertion(goal.setting, (*goal.assumptions, *point_ranges([one.name for one in points])), conclusion)

    convexity = chord(m, filled("lam*s + (1 - lam)*m", s=s, m=m, lam=lam))

    def by_stationarity(bound: Node, premise: Theorem) -> Theorem:
        convex, drift = (logic.algebra(for_points(one, s, m), [premise], False) for one in (convexity, bound))
        middle = Call("med", (u, v, s))
        case = logic.instance(convex, {m.name: middle}, goal.setting)
        update = logic.instance(UPDATE, {"x": s, "u": u, "v": v, "lam": lam}, goal.setting)
        one_round = for_points(chord(middle, Call("step", (s, u, v, lam))), s, u, v)
        mixed = logic.algebra(one_round, [case, update], integrates=False)
        means = [
            averaging.average(mixed, {s.name: outcome, u.name: U, v.name: V}),
            averaging.average(drift, {s.name: outcome, m.name: outcome}),
        ]
        return logic.algebra(goal, means, integrates=False)

    a, c = (at_points(side, {outcome: s}) for side in (small, large))
    for weight in (1, 2):
        bound = filled(f"a + {weight}*(E[q] - p) <= c", a=a, c=c, p=f(s), q=f(Call("med", (s, U, V))))
        yield Route(for_points(Logic("and", (convexity, bound)), s, m), partial(by_stationarity, bound))


def _by_perturbation(goal: Assertion, first: Node, second: Node, large: Node) -> Route:
    """The route to W1(first, second), by how far a round of the first chain moves the second's stationary law."""
    moved, kept = (Call("X", (UNIT, second, law.children[0])) for law in (first, second))
    parts = {"A": first, "B": second, "p": moved, "q": kept, "k": rate_of(first, goal.setting), "c": large}
    texts = ("E[|p - q|] <= (1 - k)*c", "W1(p, A) <= k*W1(B, A)", "k < 1")
    premise = replace(goal, conclusion=Logic("and", tuple(filled(text, **parts) for text in texts)))

    def by_the_triangle(theorem: Theorem) -> Theorem:
        triangle = axioms.triangle(goal.setting, "W1", first, moved, second)
        coupling = axioms.any_coupling(goal.setting, "W1", moved, kept)
        return logic.algebra(goal, [theorem, triangle, coupling], integrates=False)

    return Route(premise, by_the_triangle)
