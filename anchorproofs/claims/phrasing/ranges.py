"""What goes without saying: the conditions that follow from the ranges of the variables, by interval arithmetic."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import arguments, builtin_name
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    Name,
    Node,
    Number,
    Own,
    number,
    remembered,
)
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.walks import walk
from anchorproofs.proof.rules.assertions import Setting
from anchorproofs.search.tactics.matching import smaller_first


class End(NamedTuple):
    value: Fraction | float
    is_open: bool = False


class Interval(NamedTuple):
    low: End = End(-math.inf, True)
    high: End = End(math.inf, True)


Ranges = Mapping[str, Interval]
_ZERO, _ONE = End(Fraction(0)), End(Fraction(1))
_UNIT, _FROM_ZERO, _POSITIVE = Interval(_ZERO, _ONE), Interval(_ZERO), Interval(End(Fraction(0), True))
_STRENGTH = Interval(_ZERO, End(Fraction(1), True))
_VALUES = {
    **dict.fromkeys(("U", "V", "O", "theta", "median", "G", "P", *LAWS), _UNIT),
    **dict.fromkeys(("abs", "Var", "SC", "W1", "TV", "sqrt", "d_mix", "t_mix", "t_mix_tv"), _FROM_ZERO),
    **dict.fromkeys(("exp", "pi"), _POSITIVE),
}
# Each of these lies among the values of its first so many operands.
_AMONG = {"E": 1, "stance": 2, "step": 3, "min": None, "max": None, "med": None}
# Past this size a number counts as unknown. A smaller one can be added to an infinite float.
_MOST_BITS = 500


def constant(node: Node) -> Fraction | None:
    """The value of a tree of literals, unless it is huge."""
    with suppress(InputError):
        value = constant_value(node)
        if value is not None and _is_small(value):
            return value
    return None


@remembered
def limit_in(condition: Node) -> tuple[str, bool, End] | None:
    """The variable that the condition compares with a number, whether that is its upper end, and the end."""
    match smaller_first(condition):
        case Compare("<" | "<=" as relation, (small, large)):
            for variable, other, is_upper in ((small, large, True), (large, small, False)):
                if isinstance(variable, Name) and not builtin_name(variable) and (value := constant(other)) is not None:
                    return variable.name, is_upper, End(value, relation == "<")
    return None


def ranges_of(conditions: Iterable[Node]) -> dict[str, Interval]:
    """The narrowest interval that the conditions give each variable by comparing it with a number."""
    ranges: dict[str, Interval] = {}
    for name, is_upper, end in filter(None, map(limit_in, conditions)):
        low, high = ranges.get(name, Interval())
        if is_upper:
            ranges[name] = Interval(low, min(high, end, key=lambda end: (end.value, not end.is_open)))
        else:
            ranges[name] = Interval(max(low, end), high)
    return ranges


def is_evident(condition: Node, ranges: Ranges) -> bool:
    """Whether the condition surely holds throughout the ranges."""
    match smaller_first(condition):
        case Compare("<" | "<=" | "!=" as relation, (small, large)):
            gap = _interval(Arithmetic("-", (large, small)), ranges)
            if relation == "!=":
                return _is_positive(gap) or _is_positive(_negated(gap))
            return _is_positive(gap) if relation == "<" else gap.low.value >= 0
    return False


def is_surely_defined(tree: Node, ranges: Ranges, setting: Setting) -> bool:
    """Whether the tree has a value throughout the ranges, if the population is no single point."""
    binders = [node for node in walk(tree) if isinstance(node, Binder)]
    others = {node.variable for node in binders if node.op != "sum" or not isinstance(node.args[1], Number)}
    counts = {node.variable for node in binders} - others - setting.wholes.union(ranges)
    known = {name: ranges[name] for name in ranges.keys() - {node.variable for node in binders}}
    known |= dict.fromkeys(counts, _FROM_ZERO)

    def meets(operand: Node, relation: str, limit: int = 0) -> bool:
        return is_evident(Compare(relation, (operand, number(limit))), known)

    def is_safe(node: Node) -> bool:
        match node:
            case Arithmetic("/", (_, divisor)):
                return meets(divisor, "!=")
            case Arithmetic("^", (base, power)):
                return meets(base, ">") or (meets(power, ">=") and (setting.is_integer(power) or meets(base, ">=")))
            case Call("log" | "sqrt" as op, (operand,)):
                return meets(operand, ">" if op == "log" else ">=")
            case Bracket(_, (_, _)) | Call("density" | "under"):
                return False
            case Call() | Binder():
                return all(
                    all(meets(operand, *limit) for limit in place.range.limits)
                    and (not place.range.is_whole or setting.is_integer(operand, counts))
                    for place, operand in arguments(node)
                    if place.range
                )
        return True

    return all(map(is_safe, walk(tree)))


def _interval(node: Node, ranges: Ranges) -> Interval:
    """An interval that holds the node's value wherever it has one."""
    if (value := constant(node)) is not None:
        return Interval(End(value), End(value))
    if isinstance(node, Own):
        return _UNIT if node.op == "theta" else _STRENGTH
    if isinstance(node, Name):
        return _VALUES.get(node.name) or ranges.get(node.name, Interval())
    name, inner = builtin_name(node), [_interval(operand, ranges) for operand in node.children]
    if isinstance(node, Arithmetic):
        found = _arithmetic(node, inner[0], inner[-1])
        return found if all(isinstance(end.value, float) or _is_small(end.value) for end in found) else Interval()
    if name in _AMONG:
        return _hull([end for interval in inner[: _AMONG[name]] for end in interval])
    if name in ("quantile", "X") and _hull([*inner[name == "X"], *_UNIT]) == _UNIT:
        return _UNIT
    if name == "log" and inner[0].low.value >= 1:
        return Interval(End(Fraction(0), inner[0].low != _ONE))
    return _POSITIVE if name in ("sqrt", "ceil") and _is_positive(inner[0]) else _VALUES.get(name or "", Interval())


def _is_small(value: Fraction) -> bool:
    return max(abs(value.numerator), value.denominator).bit_length() <= _MOST_BITS


def _arithmetic(node: Arithmetic, left: Interval, right: Interval) -> Interval:
    if node.op == "neg":
        return _negated(left)
    if node.op in ("+", "-"):
        pairs = zip(left, right if node.op == "+" else _negated(right), strict=True)
        return Interval(*(End(a.value + b.value, a.is_open or b.is_open) for a, b in pairs))
    if node.op == "^":
        exponent = constant(node.args[1])
        if _is_positive(left):
            return _POSITIVE
        return _FROM_ZERO if left.low.value >= 0 or (exponent is not None and exponent % 2 == 0) else Interval()
    if node.op == "/":
        if not _is_positive(right):
            return Interval()
        right = Interval(_inverse(right.high), _inverse(right.low))
    return _hull([_times(a, b) for a in left for b in right])


def _inverse(end: End) -> End:
    if end.value in (0, math.inf):
        return End(Fraction(0) if end.value else math.inf, True)
    return End(1 / end.value, end.is_open)


def _times(first: End, second: End) -> End:
    if first.value and second.value:
        return End(first.value * second.value, first.is_open or second.is_open)
    return End(Fraction(0), _ZERO not in (first, second))


def _hull(ends: list[End]) -> Interval:
    return Interval(min(ends), max(ends, key=lambda end: (end.value, not end.is_open)))


def _negated(interval: Interval) -> Interval:
    return Interval(*(End(-end.value, end.is_open) for end in reversed(interval)))


def _is_positive(interval: Interval) -> bool:
    return interval.low > _ZERO
