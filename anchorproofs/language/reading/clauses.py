"""What follows `for` and `where`: ranges of variables, and definitions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from anchorproofs.language.core.tree import Call, Compare, Logic, Name, Node
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.language.core.written import Definition, Indexed, Within, joined
from anchorproofs.language.printing.text import chained, to_text
from anchorproofs.language.reading.messages import Ambiguous, Misplaced


def with_tails(sections: Sequence[tuple[str, tuple[Node, ...]]]) -> Node:
    """Each section is the statement itself, or a list: `items` after a leading `for`, `conditions` or `definitions`."""
    lists = [(kind, items) for kind, items in sections if kind in ("items", "conditions", "definitions")]
    body = next((items[0] for kind, items in sections if (kind, items) not in lists), None)
    if body is None:
        *leading, body = lists[0][1]
        lists[0] = ("items", tuple(leading))
        if not leading:
            raise Misplaced("write `for x in [0, 1], ...` with the statement after a comma or a colon", body.at)
    if len(later := [items for kind, items in lists if kind == "conditions"]) > 1:
        raise Misplaced("one `for` covers the whole statement: for separate cases write `A implies B`", later[1][0].at)
    conditions: list[Node] = []
    definitions: list[Definition] = []
    for kind, items in lists:
        for item in _one_by_one(items):
            if kind == "definitions" and (definition := as_definition(item)):
                definitions.append(definition)
            elif _is_a_range(item):
                conditions.append(item)
            else:
                wanted = (
                    "a definition of a new name, such as m = E[U]"
                    if kind == "definitions"
                    else "a range such as d in (0, 1]"
                )
                raise Misplaced(f"expected {wanted}. To assume another thing, write `A implies B`", item.at)
    return joined(body, tuple(conditions), tuple(definitions))


def as_definition(node: Node) -> Definition | None:
    if isinstance(node, Compare) and node.op == "==" and isinstance(node.args[0], Name | Call | Indexed):
        return Definition(*node.args, at=node.args[0].at)
    return None


def _one_by_one(items: Sequence[Node]) -> Iterator[Node]:
    """`x, y in [0, 1]` gives a range to each. A name with no range after it stands alone."""
    for first, second in pairwise(items):
        if isinstance(first, Compare) and isinstance(second, Compare) and _share_bounds(first, second):
            (low, one), (other, high) = first.children, second.children
            both = (f"{to_text(low)} {first.op} {to_text(name)} {second.op} {to_text(high)}" for name in (one, other))
            raise Ambiguous(", ".join(both), f"{to_text(first)} and {to_text(second)}", second.at)
    waiting: list[Name] = []
    for item in (
        part for one in items for part in ([one] if isinstance(one, Logic) and chained(one) else conjuncts(one))
    ):
        if isinstance(item, Name):
            waiting.append(item)
            continue
        if waiting and not isinstance(item, Within):
            names = ", ".join(name.name for name in waiting)
            raise Misplaced(
                f"give {names} a condition of its own, or list it before `in`, as in `p, q in [0, 1]`", waiting[0].at
            )
        yield from (replace(item, args=(name, *item.args[1:])) for name in waiting if isinstance(item, Within))
        yield item
        waiting = []
    yield from waiting


def _share_bounds(first: Compare, second: Compare) -> bool:
    """Whether the two read as `0 < a, b < 1`."""
    is_name = [isinstance(side, Name) for side in (*first.args, *second.args)]
    return (
        is_name == [False, True, True, False]
        and first.op[0] == second.op[0] in "<>"
        and first.args[1] != second.args[0]
    )


def _is_a_range(node: Node) -> bool:
    """Whether it may limit a variable. Anything else after `for ... and` might be a second statement."""
    if isinstance(node, Logic | Compare):
        return any(isinstance(side, Name) for link in conjuncts(node) for side in link.children)
    return isinstance(node, Name) or (isinstance(node, Within) and isinstance(node.args[0], Name))
