"""From a statement about means or integrals, to one at a point of which it is the mean or the integral."""

from collections.abc import Callable, Collection, Mapping
from itertools import count

from anchorproofs.language.core.builtins import builtin_name, is_random
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Name, Node, Number
from anchorproofs.language.core.walks import map_children
from anchorproofs.proof.rules.assertions import UNIT, Assertion, in_range
from anchorproofs.search.tactics.matching import filled

# A slope of each function at a. For a convex one it is a subgradient, so the tangent gives Jensen's inequality.
_SLOPES = {"SC": "2*G(a) - 1", "abs": "2*P[a >= 0] - 1", "exp": "exp(a)", "sqrt": "1/(2*sqrt(a))"}


def fresh(taken: Collection[str], number: int = 1, stem: str = "s") -> list[str]:
    names = (name for k in count() if (name := f"{stem}_{k}" if k else stem) not in taken)
    return [next(names) for _ in range(number)]


def for_points(goal: Assertion, names: Collection[str], conclusion: Node, *more: Node) -> Assertion:
    """The conclusion, under the goal's assumptions, for all values of these variables in [0, 1]."""
    ranges = [limit for name in names for limit in in_range(Name(name))]
    return Assertion(goal.setting, (*goal.assumptions, *ranges, *more), conclusion)


def with_points(node: Node, points: Mapping[Node, Node]) -> Node:
    """A random expression, with points for some of its random variables."""
    if node in points:
        return points[node]
    return map_children(node, lambda child: with_points(child, points)) if is_random(node) else node


def at_points(node: Node, points: Mapping[Node, Node]) -> Node:
    """A number whose mean over the points is the node: each mean gives way to what it is the mean of."""

    def inside(mean: Node) -> Node | None:
        if not isinstance(mean, Bracket) or (body := with_points(mean.args[0], points)) == mean.args[0]:
            return None
        return mean.with_children((body,)) if is_random(body) else body

    return tangent(node, inside)


def tangent(node: Node, inside: Callable[[Node], Node | None]) -> Node:
    """The node to first order, as each part for which `inside` has an answer moves to that answer."""
    if (found := inside(node)) is not None:
        return found
    if isinstance(node, Binder):
        return node.with_children((tangent(node.args[0], inside), *node.args[1:]))
    if not isinstance(node, Arithmetic | Call):
        return node
    parts, moved = node.args, tuple(tangent(one, inside) for one in node.args)
    if moved == parts:
        return node
    a, new, kept = parts[0], moved[0], moved[1:] == parts[1:]
    if node.op in ("+", "-", "neg") or (node.op == "*" and (kept or new == a)) or (node.op == "/" and kept):
        return node.with_children(moved)
    if node.op == "*":
        return filled("p*c + a*q - a*c", a=a, c=parts[1], p=new, q=moved[1])
    if node.op == "^" and isinstance(parts[1], Number) and parts[1] != UNIT:
        return filled("a^k + k*a^(k - 1)*(p - a)", a=a, k=parts[1], p=new)
    if (name := builtin_name(node)) in _SLOPES:
        return filled(f"{name}(a) + ({_SLOPES[name or '']})*(p - a)", a=a, p=new)
    return node
