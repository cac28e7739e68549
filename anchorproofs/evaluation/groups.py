"""Lowered trees that read a person's own strength. Each is brought to trees that read none."""

from dataclasses import replace

from anchorproofs.chains.anchoring import OWN, groups_of, own_anchoring
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.evaluation.random_variables import (
    Chain,
    Draw,
    Free,
    Known,
    Source,
    Stationary,
    Strength,
    key,
    origins,
)
from anchorproofs.language.core.tree import Arithmetic, Call, Node
from anchorproofs.language.core.variables import POINT_RANGE
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.numbers.real import ONE, Real


def by_group(tree: Node) -> list[tuple[Node, Real]]:
    """The tree given the group of a person whose strength it reads, and each group's weight. Empty if it reads none."""
    read = next((source for source in origins(tree).values() if isinstance(source, Strength)), None)
    if read is None:
        return []
    branches = []
    for group in groups_of(read.draw.functionals, OWN):
        member = Draw(f"{read.draw.name} at {group.lam}", group.bliss)
        branches.append((_put(tree, {read.key: Known(Real.of(group.lam)), read.draw.key: member}), group.weight))
    return branches


def _put(node: Node, changes: dict[str, Node]) -> Node:
    """With these sources replaced, in the starts of chains too."""
    if isinstance(node, Chain):
        return replace(node, start=_put(node.start, changes))
    if isinstance(node, Source):
        return changes.get(node.key, node)
    return map_children(node, lambda child: _put(child, changes))


def as_a_chain(tree: Node, rule: Rule) -> Node | None:
    """With X(1, x) for step(x, U, V), if nothing else reads U or V and there is no other chain. The law is the same."""
    people = {source.draw.key: source for source in origins(tree).values() if isinstance(source, Strength)}
    # The step is written out by the paper's rule, and a chain would follow the one that is given.
    if rule != RULE or people.keys() != {"U", "V"} or any(isinstance(node, Chain) for node in walk(tree)):
        return None

    def stance(lam: Strength, x: Node) -> Node:
        own_part = Arithmetic("*", (Arithmetic("-", (Known(ONE), lam)), lam.draw))
        return Arithmetic("+", (own_part, Arithmetic("*", (lam, x))))

    def rewritten(node: Node) -> Node:
        if isinstance(node, Call) and node.op == "med":
            x = node.args[2]
            is_a_start = isinstance(x, Stationary | Free) or (isinstance(x, Known) and POINT_RANGE.holds(x.value))
            if is_a_start and set(map(key, node.args[:2])) == {key(stance(lam, x)) for lam in people.values()}:
                return Chain(1, x, own_anchoring(people["U"].draw.functionals.population))
        return map_children(node, rewritten)

    result = rewritten(tree)
    return None if origins(result).keys() & {*people, *(lam.key for lam in people.values())} else result
