"""Walks that treat every node alike, through its children, and so need no branch for a new one."""

from collections.abc import Callable, Iterator, Mapping

from anchorproofs.language.tree import Binder, Logic, Name, Node


def walk(node: Node) -> Iterator[Node]:
    """The node and everything below it, parents first."""
    yield node
    for child in node.children:
        yield from walk(child)


def map_children(node: Node, change: Callable[[Node], Node]) -> Node:
    return node.with_children(tuple(change(child) for child in node.children))


def free_names(node: Node) -> frozenset[str]:
    """The names written in the tree, less those that an `integral` or a `sum` binds."""
    if isinstance(node, Name):
        return frozenset({node.name})
    names = [free_names(child) for child in node.children]
    if isinstance(node, Binder):
        names[0] -= {node.variable}
    return frozenset().union(*names)


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """Replace free names. The replacements must not use a name that the tree binds."""
    if isinstance(node, Name):
        return values.get(node.name, node)
    if isinstance(node, Binder):
        body, *limits = node.args
        inside = {name: value for name, value in values.items() if name != node.variable}
        return node.with_children((substitute(body, inside), *(substitute(end, values) for end in limits)))
    return map_children(node, lambda child: substitute(child, values))


def conjuncts(node: Node) -> list[Node]:
    """The conditions that `and` joins, or the node alone."""
    if isinstance(node, Logic) and node.op == "and":
        return [part for child in node.args for part in conjuncts(child)]
    return [node]
