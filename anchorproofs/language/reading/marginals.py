"""A random variable under another population has a law, and no joint law with any other. Here that is enforced.

It may start chains, whose participants are fresh. It may be a term of a mean, which is the sum of the terms' means.
"""

from collections.abc import Iterator

from anchorproofs.language.core.builtins import arguments, builtin_name, is_random
from anchorproofs.language.core.tree import Arithmetic, Bracket, Name, Node, Own
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Misplaced


def refuse_joint_laws(node: Node) -> None:
    """Refuse a built-in that would read a random variable under another population together with a second one."""
    laws = [operand for place, operand in arguments(node) if place.takes in ("law", "event")]
    if builtin_name(node) == "under":
        laws.append(node.children[1])
    if isinstance(node, Bracket) and (node.op != "E" or len(laws) > 1):
        _require_one_law(*laws)
        return
    for part in _terms(laws[0]) if isinstance(node, Bracket) else laws:
        _require_one_law(part)


def random_leaves(node: Node) -> list[Node]:
    """The draws, the outcomes and the variables under another population that a tree is a function of."""
    if not is_random(node):
        return []
    if isinstance(node, Name | Own) or builtin_name(node) in ("O", "X", "under"):
        return [node]
    return [leaf for child in node.children for leaf in random_leaves(child)]


def _origins(node: Node) -> Iterator[Node]:
    """The random leaves, with what a chain starts from in place of the chain."""
    for leaf in random_leaves(node):
        yield from _origins(leaf.children[1]) if builtin_name(leaf) == "X" else [leaf]


def _terms(node: Node) -> Iterator[Node]:
    """The random variables of which the node is a linear combination."""
    random = [child for child in node.children if is_random(child)]
    match node:
        case Arithmetic("+" | "-" | "neg"):
            is_linear = True
        case Arithmetic("*" | "/" as op, (_, right)):
            is_linear = len(random) == 1 if op == "*" else not is_random(right)
        case _:
            is_linear = False
    yield from (term for child in random for term in _terms(child)) if is_linear else [node]


def _require_one_law(*trees: Node) -> None:
    origins = [origin for tree in trees for origin in _origins(tree)]
    foreign = next((origin for origin in origins if builtin_name(origin) == "under"), None)
    if foreign is None:
        return
    leaves = [leaf for tree in trees for leaf in random_leaves(tree)]
    others = [origin for origin in origins if origin != foreign]
    if foreign in leaves:
        others += [leaf for leaf in leaves if foreign not in _origins(leaf)]
    if others:
        raise Misplaced(
            f"{to_text(foreign)} has no joint law with {to_text(others[0])}: `under` gives a law alone. "
            "Compare the two with W1 or TV, or put the whole bracket inside `under`",
            foreign.at,
        )
