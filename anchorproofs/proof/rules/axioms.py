"""What the definitions give at once. None of it speaks of how the chain moves."""

from functools import cache, partial

from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Name, Node
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.language.reading.parser import parse_statement
from anchorproofs.proof.rules.assertions import UNIT, Assertion, DoesNotFollow, Setting, require
from anchorproofs.proof.rules.randomness import is_bounded
from anchorproofs.proof.rules.setting import ONE_STRENGTH
from anchorproofs.proof.rules.theorem import Theorem, inference, made

_HIGHEST_MEDIAN = "2*median - quantile(U, 1/2)"
# Each row: a name, what is assumed, and what then holds.
_DEFINITIONS = (
    ("definitions of W1 and TV", "", "0 <= W1(mu, nu) <= TV(mu, nu) <= 1"),
    ("definition of d_mix", "", "W1(X(t, x), O) <= d_mix(t)"),
    ("definition of t_mix", "d_mix(t) <= c", "t_mix(c) <= t"),
    ("definition of t_mix", "", "d_mix(t_mix(c)) <= c and t_mix(c) >= 0"),
    ("definition of a quantile", "", "0 <= quantile(mu, z) <= 1"),
    ("definition of a quantile", "", "P[mu < quantile(mu, z)] <= z <= P[mu <= quantile(mu, z)]"),
    ("definition of a quantile", "0 < z <= P[mu <= x]", "quantile(mu, z) <= x"),
    ("definition of the median", "", f"quantile(U, 1/2) <= {_HIGHEST_MEDIAN} <= 1 and P[U < {_HIGHEST_MEDIAN}] <= 1/2"),
    ("whole numbers", "t < n", "t + 1 <= n"),
)
# With one strength, integration finds this.
_OF_OWN_STRENGTHS = (("definition of theta", "", "E[X(1, theta)] == theta"),)
# A median is monotone in its arguments, and moves with them when all move alike. So it lies between the least and the
# greatest of them, and so does its change. Where a round is a step of two people, algebra finds this.
_OF_A_MEDIAN = (
    ("properties of a median", "", "P[lam_min*x <= X(1, x) <= 1 - lam_min*(1 - x)] == 1"),
    ("properties of a median", "x <= y", "P[lam_min*(y - x) <= X(1, y) - X(1, x) <= y - x] == 1"),
)


def definitions(setting: Setting | None = None) -> tuple[Theorem, ...]:
    """The definitions for the kind of chain that the setting has, which by default is the paper's."""
    setting = setting or Setting()
    return _definitions(setting.people, setting.has_own_strengths)


@cache
def _definitions(people: int, are_own: bool) -> tuple[Theorem, ...]:
    setting, theorems = Setting(people=people, strengths="mixed" if are_own else ONE_STRENGTH), []
    read = partial(parse_statement, extra="c", is_grouped=are_own)
    for name, assumed, statement in (
        _DEFINITIONS + _OF_OWN_STRENGTHS * are_own + _OF_A_MEDIAN * (are_own and people > 2)
    ):
        for conclusion in conjuncts(read(statement)):
            theorems.append(made(Assertion.of(setting, [read(assumed)] if assumed else [], conclusion), name))
    return tuple(theorems)


@inference
def any_coupling(setting: Setting, metric: str, first: Node, second: Node) -> Theorem:
    """A distance is at most the cost of the coupling that the two random variables have in one bracket."""
    _require_distance(metric, first, second)
    pair = (first, second)
    if metric == "W1":
        cost = Bracket("E", (Call("abs", (Arithmetic("-", pair),)),))
    else:
        cost = Bracket("P", (Compare("!=", pair),))
    return made(Assertion(setting, (), Compare("<=", (Call(metric, pair), cost))), f"definition of {metric}")


@inference
def triangle(setting: Setting, metric: str, first: Node, between: Node, last: Node) -> Theorem:
    """The triangle inequality. W1 is a norm of the gap between two CDFs, and TV of that between two laws."""
    _require_distance(metric, first, between, last)
    detour = Arithmetic("+", (Call(metric, (first, between)), Call(metric, (between, last))))
    return made(Assertion(setting, (), Compare("<=", (Call(metric, (first, last)), detour))), "triangle inequality")


def _require_distance(metric: str, *laws: Node) -> None:
    require(metric in ("W1", "TV") and all(map(is_bounded, laws)), "a distance is between two bounded random variables")


@inference
def end_term(setting: Setting, total: Node, first: bool) -> Theorem:
    """A sum that is not empty is its first or its last term, plus the rest."""
    if not isinstance(total, Binder) or total.op != "sum":
        raise DoesNotFollow("only a sum has terms")
    (body, low, high), index = total.args, total.variable
    require(setting.is_integer(low) and setting.is_integer(high), "the limits of a sum must be whole")
    shifted = substitute(body, {index: Arithmetic("+", (Name(index), UNIT))}) if first else body
    rest = total.with_children((shifted, low, Arithmetic("-", (high, UNIT))))
    parts = Arithmetic("+", (substitute(body, {index: low if first else high}), rest))
    return made(Assertion(setting, (Compare("<=", (low, high)),), Compare("==", (total, parts))), "definition of a sum")
