"""The notation that rests on a piece of mathematics, which no definition could state, and its meaning in the core.

- An interval is a pair of comparisons.
- `stance` and `step` of the people U and V, who have strengths of their own, are the update rule written out.
- An indicator is a condition that stands as a factor, and a binomial coefficient is written out.
- By the Markov property `E[f(O_{t+1}) | O_t = x]` is `E[f(X(1, x))]`, even where that event is null. A schedule
  goes on from its round t.
- `e is increasing in x` and its kin are inequalities between the values of e at two or three points.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial, reduce
from math import comb, factorial
from typing import cast

from anchorproofs.chains.update import RULE
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import arguments, builtin_name, free_variables, is_random, uses_population
from anchorproofs.language.core.rewriting import substitute, unused
from anchorproofs.language.core.schedules import from_round
from anchorproofs.language.core.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    Form,
    Logic,
    Name,
    Node,
    Number,
    Own,
    number,
)
from anchorproofs.language.core.variables import COUNTS, POINTS, RANGES, STRENGTH_OF, STRENGTHS
from anchorproofs.language.core.walks import conjunction, free_names, map_children
from anchorproofs.language.core.written import Shape
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Misplaced

_INFINITY, _MINUS_INFINITY = Name("inf"), Arithmetic("neg", (Name("inf"),))
_STRENGTH_OF: dict[Node, Node] = {Name(draw): Own(name, ()) for draw, name in STRENGTH_OF.items()}
# A binomial coefficient with a number up to this is a polynomial, or a list of its values.
_LONGEST_WRITTEN_OUT = 30


def bounds(brackets: str, subject: Node, ends: Sequence[Node]) -> Iterator[Node]:
    """The comparisons that put the subject in an interval, or in N if it is whole."""
    low, high = ends or (number(0) if brackets == "N" else _MINUS_INFINITY, _INFINITY)
    if low != _MINUS_INFINITY:
        yield Compare("<" if brackets[0] == "(" else "<=", (low, subject), at=subject.at)
    if high != _INFINITY:
        yield Compare("<" if brackets[-1] == ")" else "<=", (subject, high), at=subject.at)


def indicator(condition: Node, at: int) -> Node:
    """1 where the condition holds, and 0 elsewhere."""
    if is_random(condition):
        return Arithmetic("*", (number(1), condition), at=at)
    return Bracket("P", (condition,), at=at)


def indicated(node: Node) -> Node | None:
    """The condition of a random `indicator`, or None for any other node."""
    is_a_multiple = isinstance(node, Arithmetic) and node.op == "*" and node.args[0] == number(1)
    return node.children[1] if is_a_multiple and isinstance(node.children[1], Compare | Logic) else None


def binomial(top: Node, bottom: Node, at: int) -> Node:
    """The number of ways to choose `bottom` of `top`. If `bottom` is a number as written, `top` may be any real."""
    n, k = limits.constant_value(top), limits.constant_value(bottom)
    if k is not None and k.denominator == 1 and 0 <= k <= _LONGEST_WRITTEN_OUT:
        if n is not None and n.denominator == 1 and n >= 0:
            return number(comb(int(n), int(k)))
        factors = [Arithmetic("-", (top, number(j))) if j else top for j in range(int(k))] or [number(1)]
        return Arithmetic("/", (reduce(_times, factors), number(factorial(int(k)))), at=at)
    is_real = any(name in RANGES and name not in COUNTS for name in free_variables(top, bottom))
    if is_real or uses_population(top, bottom) or any(v is not None and (v < 0 or v.denominator > 1) for v in (n, k)):
        raise Misplaced(f"binom(n, k) takes whole numbers, or any n if k is a number up to {_LONGEST_WRITTEN_OUT}", at)
    if n is not None and n <= _LONGEST_WRITTEN_OUT:
        chosen = (indicator(Compare("==", (bottom, number(j))), at) for j in range(int(n) + 1))
        terms = [_times(number(comb(int(n), j)), is_j) for j, is_j in enumerate(chosen)]
        return reduce(lambda left, right: Arithmetic("+", (left, right), at=at), terms)
    # The core has no product, so this sums logarithms. Rounding makes the whole number exact.
    taken = free_names(top) | free_names(bottom)
    j = Name(unused("j", taken) if "j" in taken else "j")
    rest = Call("max", (Arithmetic("-", (top, bottom)), number(0)))
    logarithm = Call("log", (Arithmetic("/", (Arithmetic("+", (rest, j)), j)),))
    ways = Call("exp", (Binder("sum", (logarithm, number(1), bottom), j.name),))
    is_possible = conjunction([Compare("<=", (number(0), bottom)), Compare("<=", (bottom, top))])
    return _times(indicator(is_possible, at), Call("floor", (Arithmetic("+", (ways, number(Fraction(1, 2)))),)))


def _times(left: Node, right: Node) -> Node:
    return Arithmetic("*", (left, right), at=left.at)


@dataclass(frozen=True)
class _Term:
    """A tree as a kind of number, so that the update rule writes out its own formula."""

    node: Node

    def __add__(self, other: "_Term") -> "_Term":
        return _Term(Arithmetic("+", (self.node, other.node)))

    def __mul__(self, other: "_Term") -> "_Term":
        return _Term(Arithmetic("*", (self.node, other.node)))

    def __rsub__(self, other: int) -> "_Term":
        return _Term(Arithmetic("-", (number(other), self.node)))


def with_own_strengths(call: Call, is_grouped: bool) -> Node | None:
    """A `stance` or a `step` written out with a strength for each person, or None if it has one for all."""
    if call.op == "stance":
        people, outcome, given = call.args[:1], call.args[1], list(call.args[2:])
    else:
        outcome, people, given = call.args[0], call.args[1:3], list(call.args[3:])
    if given and given[0] in _STRENGTH_OF.values():
        strengths = given * len(people)
    elif not given and is_grouped and any(map(is_random, people)):
        if not all(person in _STRENGTH_OF for person in people):
            message = f"only U and V have a strength of their own: give {call.op} one, as its last argument"
            raise Misplaced(message, call.at)
        strengths = [_STRENGTH_OF[person] for person in people]
    else:
        return None
    pairs = zip(people, strengths, strict=True)
    terms = [RULE.stance(_Term(person), _Term(outcome), _Term(lam)) for person, lam in pairs]
    stances: list[Node] = [replace(term.node, at=call.at) for term in terms]
    if call.op == "stance":
        return stances[0]
    return cast(Node, RULE.bargain(stances, outcome, lambda *nodes: Call("med", nodes, at=call.at)))


class _ReadsThePast(Exception):
    pass


def given_the_state(bodies: Sequence[Node], condition: Node) -> tuple[Node, ...] | None:
    """A bracket's bodies started afresh from the state, or None if they read anything but the chain's future."""
    present, state = sorted(condition.children, key=is_random, reverse=True)
    if is_random(state) or not is_random(present):
        return None

    def restarted(node: Node) -> Node:
        if not is_random(node):
            return node
        if node == present and builtin_name(present) != "X":
            return state
        if rounds := _rounds_after(present, node):
            past = present.children[0] if builtin_name(present) == "X" else None
            strength = (from_round(lam, past) if past else lam for lam in node.children[2:])
            return node.with_children((rounds, state, *strength))
        if not node.children or builtin_name(node) in ("X", "O", "under"):
            raise _ReadsThePast
        return map_children(node, restarted)

    try:
        return tuple(map(restarted, bodies))
    except _ReadsThePast:
        return None


def _rounds_after(present: Node, node: Node) -> Node | None:
    """How many rounds the node comes after the `present` outcome, or None if it is not in that one's future."""
    if builtin_name(node) != "X":
        return None
    time, start = node.children[:2]
    if builtin_name(present) != "X":
        # The present is the start, from which a chain of any strength runs.
        return time if start == present else None
    if arguments(node)[1:] != arguments(present)[1:]:
        return None
    now = present.children[0]
    (base, offset), (base_now, offset_now) = _with_offset(time), _with_offset(now)
    if base == base_now and offset >= offset_now:
        return number(offset - offset_now)
    if isinstance(time, Arithmetic) and time.op == "+" and now in time.args:
        return time.args[1] if time.args[0] == now else time.args[0]
    return None


def _with_offset(time: Node) -> tuple[Node | None, Fraction]:
    """t and -1 for t - 1."""
    match time:
        case Number(value):
            return None, value
        case Arithmetic("+" | "-" as sign, (base, Number(value))):
            return base, value if sign == "+" else -value
    return time, Fraction(0)


@dataclass(frozen=True)
class AtPoints:
    """A shape's inequality, what it further assumes, and those of the variables that it adds which are in N."""

    tree: Node
    hypotheses: tuple[Node, ...]
    wholes: tuple[str, ...]


def refuse_if_vacuous(shape: Shape, assumed: Sequence[Node], form: Form | None, fixed: Collection[str]) -> None:
    """Refuse a shape whose value does not read its variable, or whose variable is tied to one that stays still."""
    value, name = shape.args[0], to_text(shape.args[1])

    def read(tree: Node) -> set[str]:
        return {*free_variables(tree, *([form] if form and uses_population(tree) else []))} - {*fixed}

    for condition in assumed:
        if isinstance(condition, Compare) and condition.op == "==" and read(condition) > {name}:
            message = f"{to_text(condition)} ties {name} to a variable that stays still: define that one with `where`"
            raise Misplaced(message, shape.at)
    if name not in read(value):
        raise Misplaced(f"{to_text(value)} does not depend on {name}", shape.at)


def compared_at_points(
    shape: Shape, is_whole: bool, assumed: Sequence[Node], form: Form | None, taken: Collection[str]
) -> AtPoints:
    """A shape as an inequality between values of its variable, each of which meets what is `assumed`.

    If the population's `form` reads the variable, each point has its own population.
    No two points are taken to be neighbours or to have a midpoint, so the range may have gaps.
    """
    value, name = shape.args[0], to_text(shape.args[1])
    is_monotone, or_equal = shape.op.endswith("creasing"), "" if shape.op.startswith("strictly") else "="
    kin = COUNTS if is_whole else next((kind for kind in (STRENGTHS, POINTS) if name in kind), ())
    limits = ((">=", 0),) if is_whole else RANGES[name].limits if name in RANGES else ()
    added: list[str] = []
    points: list[Node] = [Name(name)]
    hypotheses: list[Node] = []
    for _ in range(1 if is_monotone else 2):
        # A built-in variable of the same kind has the range already.
        spare = next((variable for variable in kin if variable not in (*taken, *added, name)), None)
        added.append(spare or unused("k" if is_whole else name, {*taken, *added}))
        new, last = Name(added[-1]), points[-1]
        if is_whole:
            points.append(Arithmetic("+", (Arithmetic("+", (last, number(1))), new)))
        else:
            points.append(new)
            hypotheses.append(Compare("<" + or_equal, (last, new)))
        if not spare:
            hypotheses += [Compare(op, (new, number(limit))) for op, limit in limits]

    def at(point: Node, tree: Node) -> Node:
        if isinstance(tree, Logic | Compare):
            return map_children(tree, partial(at, point))
        if form and name in free_names(form) and uses_population(tree):
            tree = Call("under", (form, tree))
        return substitute(tree, {name: point}) if name in free_variables(tree) else tree

    for point in points[1:]:
        hypotheses += [at(point, condition) for condition in assumed if at(point, condition) != condition]
    values = [value, *(at(point, value) for point in points[1:])]
    if not is_monotone:
        # The middle value against the chord, with both sides multiplied by the chord's length.
        gaps = [Arithmetic("-", (points[i], points[j])) for i, j in ((2, 1), (2, 0), (1, 0))]
        first, middle, last = (Arithmetic("*", pair) for pair in zip(gaps, values, strict=True))
        values = [middle, Arithmetic("+", (first, last))]
    relation = "<" if shape.op.endswith(("increasing", "convex")) else ">"
    return AtPoints(Compare(relation + or_equal, tuple(values)), tuple(hypotheses), tuple(added) if is_whole else ())
