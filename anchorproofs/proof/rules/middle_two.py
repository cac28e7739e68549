"""A round of any number of people, as a round of two.

At one strength, the stances are in the order of the bliss points from every outcome. The median of an outcome and an
even number of stances is the median of that outcome and the middle two. So in each round there are two bliss points
u and v, the same for every chain, at which each X(1, x) is step(x, u, v).
"""

from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Bracket, Call, Compare, Name, Node
from anchorproofs.language.core.variables import STRENGTH_RANGE
from anchorproofs.language.core.walks import map_children
from anchorproofs.proof.rules.assertions import UNIT, in_range, point_ranges, require, variables_of
from anchorproofs.proof.rules.averaging import comparison
from anchorproofs.proof.rules.randomness import is_bounded, is_pointwise
from anchorproofs.proof.rules.theorem import Theorem, derived, for_all, inference


@inference
def middle_two(theorem: Theorem, u: str, v: str) -> Theorem:
    """From A <= B for all u and v, which enter only as step(x, u, v), to E[A] <= E[B] with X(1, x) in its place."""
    (relation, sides), pair = comparison(theorem), frozenset([u, v])
    require(u != v, "the two people must be free of each other")
    require(all(is_pointwise(side, pair) for side in sides), "the people must enter value by value")
    require(all(is_bounded(side, pair) for side in sides), "what is averaged must be bounded")
    assumed = for_all(theorem, pair, point_ranges(pair))

    def as_rounds(node: Node) -> Node:
        if builtin_name(node) == "step" and node.children[1:3] == (Name(u), Name(v)):
            start, _, _, lam = node.children
            assumed.extend(in_range(lam, STRENGTH_RANGE))
            return Call("X", (UNIT, start, lam))
        return node if pair.isdisjoint(variables_of(node)) else map_children(node, as_rounds)

    means = tuple(Bracket("E", (as_rounds(side),)) for side in sides)
    require(pair.isdisjoint(variables_of(*means)), "the people may enter only through one step")
    return derived(theorem, "the middle two people", assumed, Compare(relation, means))
