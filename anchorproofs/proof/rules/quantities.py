"""A mean, an integral or a distance as a function of the numbers in it."""

from functools import lru_cache

from anchorproofs.language.core.builtins import is_random
from anchorproofs.language.core.tree import Binder, Name, Node
from anchorproofs.proof.rules.assertions import variables_of


@lru_cache(maxsize=50_000)
def split(node: Node) -> tuple[Node, tuple[Node, ...]]:
    """The node with a numbered blank for each largest part that is a plain number, and those parts.

    E[|O(lam) - theta|] is the function E[|O(?0) - ?1|] of lam and theta.
    """
    numbers: list[Node] = []

    def inside(part: Node, bound: frozenset[str]) -> Node:
        own = frozenset([part.variable] if isinstance(part, Binder) else [])
        scopes = [bound | own, *[bound] * len(part.children)]
        return part.with_children(tuple(blanked(*pair) for pair in zip(part.children, scopes, strict=False)))

    def blanked(part: Node, bound: frozenset[str]) -> Node:
        if is_random(part) or not bound.isdisjoint(variables_of(part)):
            return inside(part, bound)
        numbers.append(part)
        return blank(len(numbers) - 1)

    return inside(node, frozenset()), tuple(numbers)


def blank(index: int) -> Name:
    """No statement can have a variable of this name."""
    return Name(f"?{index}")
