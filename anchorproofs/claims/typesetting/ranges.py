"""What goes without saying: the conditions that follow from the ranges of the variables, by interval arithmetic."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import arguments, builtin_name, free_variables
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Form, Name, Node, Number, Own
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.walks import walk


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
# Past this size a number counts as unknown. A smaller one can be added to an infinite float.
_MOST_BITS = 500


def smaller_first(condition: Node) -> Node:
    """The condition, with `>` and `>=` turned round."""
    if isinstance(condition, Compare) and condition.op in (">", ">="):
        return Compare(condition.op.replace(">", "<"), condition.args[::-1])
    return condition


def constant(node: Node) -> Fraction | None:
    """The value of a tree of literals, unless it is huge."""
    with suppress(InputError):
        value = constant_value(node)
        if value is not None and max(abs(value.numerator), value.denominator).bit_length() <= _MOST_BITS:
            return value
    return None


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


def is_surely_defined(node: Node, ranges: Ranges, wholes: frozenset[str]) -> bool:
    """Whether the tree has a value throughout the ranges, if the population is no single point."""

    def meets(operand: Node, relation: str, limit: int = 0) -> bool:
        return is_evident(Compare(relation, (operand, Number(Fraction(limit)))), ranges)

    def is_whole(operand: Node) -> bool:
        if isinstance(operand, Arithmetic):
            return operand.op not in ("/", "^") and all(map(is_whole, operand.args))
        if isinstance(operand, Number):
            return operand.value.denominator == 1
        return builtin_name(operand) in ("floor", "ceil") or (isinstance(operand, Name) and operand.name in wholes)

    is_safe = True
    match node:
        case Binder(op, (body, low, high)):
            ends = [_interval(end, ranges) for end in (low, high)]
            between = Interval(ends[0].low, ends[1].high) if op == "sum" else _hull([*ends[0], *ends[1]])
            counted = wholes | {node.variable} if op == "sum" else wholes - {node.variable}
            is_safe = is_surely_defined(body, {**ranges, node.variable: between}, counted)
            return is_safe and all(
                is_surely_defined(e, ranges, wholes) and (op != "sum" or is_whole(e)) for e in (low, high)
            )
        case Arithmetic("/", (_, divisor)):
            is_safe = meets(divisor, "!=")
        case Arithmetic("^", (base, exponent)):
            is_safe = meets(base, ">") or (meets(exponent, ">=") and (is_whole(exponent) or meets(base, ">=")))
        case Call("log" | "sqrt" as op, (operand,)):
            is_safe = meets(operand, ">" if op == "log" else ">=")
        case Bracket(_, (_, _)) | Call("density"):
            return False
        case Form():
            return not free_variables(node)
        case Call("under", (_, body)) if any(builtin_name(part) == "distortion" for part in walk(body)):
            return False
        case Call():
            places = [(place.range, operand) for place, operand in arguments(node) if place.range]
            is_safe = all(meets(operand, *limit) for allowed, operand in places for limit in allowed.limits)
            is_safe = is_safe and all(is_whole(operand) for allowed, operand in places if allowed.is_whole)
    return is_safe and all(is_surely_defined(child, ranges, wholes) for child in node.children)


def _interval(node: Node, ranges: Ranges) -> Interval:
    """An interval that holds the node's value wherever it has one."""
    if (value := constant(node)) is not None:
        return Interval(End(value), End(value))
    if isinstance(node, Own):
        return _UNIT if node.op == "theta" else _STRENGTH
    if isinstance(node, Name) and node.name not in _VALUES:
        return ranges.get(node.name, Interval())
    if isinstance(node, Arithmetic):
        found = _arithmetic(node, *(_interval(operand, ranges) for operand in node.args))
        sizes = (
            max(abs(end.value.numerator), end.value.denominator) for end in found if isinstance(end.value, Fraction)
        )
        return found if max(sizes, default=0).bit_length() <= _MOST_BITS else Interval()
    name = node.name if isinstance(node, Name) else builtin_name(node)
    inner = [_interval(operand, ranges) for operand in node.children]
    if name in ("min", "max", "med", "E", "quantile", "X", "step", "stance"):
        # Each lies among the values of some of its operands, and a chain also among the population's.
        among = {
            "E": inner[:1],
            "quantile": inner[:1],
            "X": [*inner[1:2], _UNIT],
            "step": inner[:3],
            "stance": inner[:2],
        }
        low, high = _hull([end for interval in among.get(name, inner) for end in interval])
        is_closed = name == "quantile"
        return Interval(End(low.value), End(high.value)) if is_closed else Interval(low, high)
    if name == "log" and inner[0].low.value >= 1:
        return Interval(End(Fraction(0), inner[0].low != _ONE))
    if name in ("sqrt", "ceil") and _is_positive(inner[0]):
        return _POSITIVE
    return _VALUES.get(name or "", Interval())


def _arithmetic(node: Arithmetic, left: Interval, right: Interval = Interval()) -> Interval:  # noqa: B008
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
