"""Walks that treat every node alike, through its children, and so need no branch for a new one."""

from collections.abc import Callable, Iterator, Sequence

from anchorproofs.language.core.tree import Binder, Logic, Name, Node, remembered


def walk(node: Node) -> Iterator[Node]:
    """The node and everything below it, parents first."""
    waiting = [node]
    while waiting:
        part = waiting.pop()
        yield part
        waiting += part.children[::-1]


def map_children(node: Node, change: Callable[[Node], Node]) -> Node:
    return node.with_children(tuple([change(child) for child in node.children]))


@remembered
def free_names(node: Node) -> frozenset[str]:
    """The names written in the tree, less those that an `integral` or a `sum` binds."""
    if isinstance(node, Name):
        return frozenset({node.name})
    names = [free_names(child) for child in node.children]
    if isinstance(node, Binder):
        names[0] -= {node.variable}
    return frozenset().union(*names)


def conjuncts(node: Node) -> list[Node]:
    """The conditions that `and` joins, or the node alone."""
    if isinstance(node, Logic) and node.op == "and":
        return [part for child in node.args for part in conjuncts(child)]
    return [node]


def conjunction(nodes: Sequence[Node]) -> Node:
    """The `and` of one or more conditions."""
    parts = tuple(part for node in nodes for part in conjuncts(node))
    return parts[0] if len(parts) == 1 else Logic("and", parts, at=parts[0].at)
