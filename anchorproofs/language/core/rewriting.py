"""Changes to a tree of the core that keep its meaning plain: substitution and negation."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import count

from anchorproofs.errors import UnknownNode
from anchorproofs.language.core.builtins import BUILTINS, STRENGTH, arguments, builtin_name, has_strength_lam
from anchorproofs.language.core.tree import Binder, Call, Compare, Logic, Name, Node
from anchorproofs.language.core.walks import conjunction, free_names, map_children

NEGATED = {"<=": ">", "<": ">=", ">=": "<", ">": "<=", "==": "!=", "!=": "=="}


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """Replace free names, and the `lam` that is left unwritten. A bound variable is renamed before it can capture."""
    if free_names(node).isdisjoint(values) and not ("lam" in values and has_strength_lam(node)):
        return node
    name = builtin_name(node)
    if "lam" in values and name and BUILTINS[name].optional is STRENGTH:
        node = Call(name, tuple(operand for _, operand in arguments(node)), at=node.at)
    if isinstance(node, Name):
        return values.get(node.name, node)
    if not isinstance(node, Binder):
        return map_children(node, lambda child: substitute(child, values))
    body, *ends = node.args
    read = free_names(body) | {"lam"}
    inside = {name: value for name, value in values.items() if name != node.variable and name in read}
    incoming = {name for value in inside.values() for name in free_names(value)}
    if node.variable in incoming:
        fresh = unused(node.variable, read | incoming)
        inside[node.variable] = Name(fresh)
        node = replace(node, variable=fresh)
    return node.with_children((substitute(body, inside), *(substitute(end, values) for end in ends)))


def unused(name: str, taken: Collection[str]) -> str:
    """The name with a subscript that sets it apart."""
    # lam_2 is another spelling of lam2.
    candidates = (f"{name}_{k}" for k in count(3 if name == "lam" else 2))
    return next(candidate for candidate in candidates if candidate not in taken)


def negated(node: Node) -> Node:
    """The opposite condition. It is undefined where the condition is."""
    if isinstance(node, Compare):
        return Compare(NEGATED[node.op], node.args, at=node.at)
    if isinstance(node, Logic) and node.op in ("and", "or"):
        parts = tuple(map(negated, node.args))
        return Logic("or", parts, at=node.at) if node.op == "and" else conjunction(parts)
    raise UnknownNode(node)
