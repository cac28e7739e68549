"""Covariances. For any a and b,

    Cov(A, B) = E[(A - a)(B - b)] - (E A - a)(E B - b),

and near the two means these spare the result their doubt. Along the chain there is also a relative bound. With
m(x) = E X(t, x) and a copy A' of A, Cov(A, X(t, A)) is half the mean of (A - A')(m(A) - m(A')). So it is Var[A] times a
value between the least and the greatest slope of m, however small those are.
"""

from collections.abc import Callable
from dataclasses import replace

from anchorproofs.bounds.effort import Effort
from anchorproofs.chains.own_rule import OwnRule
from anchorproofs.evaluation.engine import ON_REQUEST, Engine
from anchorproofs.evaluation.expectations import mean
from anchorproofs.evaluation.lowered import Known, Run, Stationary, digest, key, plainest
from anchorproofs.language.core.tree import Arithmetic, Bracket, Node
from anchorproofs.numbers.real import Real


def covariance_of(node: Node) -> tuple[Node, Node] | None:
    """A and B, if the node is E[A*B] - E[A]*E[B], as a covariance is written out."""
    match node:
        case Arithmetic("-", (Bracket("E", (Arithmetic("*", (first, second)),)), Arithmetic("*", means))):
            if means == (Bracket("E", (first,)), Bracket("E", (second,))):
                return first, second
    return None


def covariance(first: Node, second: Node, engine: Engine, variance: Callable[[Node], Real]) -> Real:
    """The covariance of two lowered trees."""
    if key(first) == key(second):
        return variance(first)
    product, rest = centred_product(first, second, engine)
    result = mean(product, engine) - rest
    start, end = sorted((first, second), key=lambda factor: factor.t if isinstance(factor, Run) else 0)
    is_median = isinstance(end, Run) and not isinstance(end.lam, OwnRule)
    if isinstance(end, Run) and is_median and result.width * 100 > result.magnitude and _rounds_between(start, end):
        slopes, rounds = engine.slopes(end.lam), _rounds_between(start, end)
        result = engine.narrowed(result, lambda: slopes.extremes(rounds) * variance(start))
    return result.named(digest(f"Cov{sorted([key(first), key(second)])}"))


def centred_product(first: Node, second: Node, engine: Engine) -> tuple[Node, Real]:
    """(A - a)(B - b) and (E A - a)(E B - b), for an a and a b near the two means."""
    if engine.effort.work >= ON_REQUEST:
        # The doubts of the two means are multiplied, so each needs half the digits.
        engine = engine.at(Effort(engine.effort.tolerance**0.5 / 8, engine.effort.work // 8))
    means = [mean(factor, engine) for factor in (first, second)]
    a, b = (Real.of(float(average)) for average in means)
    product = Arithmetic("*", (Arithmetic("-", (first, Known(a))), Arithmetic("-", (second, Known(b)))))
    return product, (means[0] - a) * (means[1] - b)


def by_its_covariance(tree: Node, engine: Engine) -> Real | None:
    """E[O*X(t, O)], if that is the tree and a width is asked for. An error in m counts far less in the covariance."""
    if not (isinstance(tree, Arithmetic) and tree.op == "*" and engine.effort.work >= ON_REQUEST):
        return None
    start, end = sorted(tree.args, key=lambda factor: isinstance(factor, Run))
    if not (isinstance(start, Stationary) and isinstance(end, Run) and key(plainest(end)) == start.key):
        return None
    product, rest = centred_product(start, end, engine)
    finer = engine.at(replace(engine.effort, tolerance=engine.effort.tolerance / 4))
    return mean(product, engine) - rest + mean(start, finer) ** 2


def _rounds_between(start: Node, end: Run) -> int:
    """The t for which `end` is X(t, start), or 0 if there is none. If `start` is a run, it is not the longer."""
    if isinstance(start, Run) and (key(start.start), start.lam) == (key(end.start), end.lam):
        return end.t - start.t
    return end.t if key(end.start) == key(start) else 0
