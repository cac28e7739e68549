"""The mirror image s → 1 − s of a symmetric population.

If U and 1 − U have one law, so do all the people who are drawn and their mirror images. A stance and a median both
commute with the mirror. So the chain from 1 − x among the mirrored people is 1 − X(t, x). Then 1 − O is stationary
too, and a chain has one stationary law.
"""

from anchorproofs.language.core.builtins import is_random
from anchorproofs.language.core.tree import Arithmetic, Bracket, Compare, Node
from anchorproofs.language.core.walks import map_children
from anchorproofs.proof.rules.assertions import UNIT, Assertion, Setting, reads_own, require
from anchorproofs.proof.rules.randomness import is_bounded, source
from anchorproofs.proof.rules.theorem import Theorem, inference, made


@inference
def mirror(setting: Setting, body: Node) -> Theorem:
    """For a symmetric population, a random variable has the same mean when everyone's bliss point is mirrored."""
    require("symmetric" in setting.families, "the population must be symmetric")
    # Mirrored bliss points need not have the same strengths.
    require(not reads_own(body), "everyone must have one strength")
    require(is_bounded(body), "what is averaged must be bounded")
    means = Bracket("E", (body,)), Bracket("E", (_mirrored(body),))
    return made(Assertion(setting, (), Compare("==", means)), "symmetry")


def _mirrored(node: Node) -> Node:
    """What the node is among the mirrored people. A number stays as it is, and so does a draw from mu or nu."""
    if source(node) in ("U", "V", "O", "X"):
        return Arithmetic("-", (UNIT, _opposite(node)))
    return map_children(node, _mirrored) if is_random(node) else node


def _opposite(node: Node) -> Node:
    """1 less what the node is among the mirrored people. A chain that goes on from another still does."""
    if source(node) == "X":
        rounds, start, lam = node.children
        return node.with_children((rounds, _opposite(start), lam))
    return node if source(node) in ("U", "V", "O") else Arithmetic("-", (UNIT, _mirrored(node)))
