"""A law close to another. A bound on how far something moves with the population is tightest, or fails, there."""

from collections.abc import Callable, Iterator

import numpy as np

from anchorproofs.estimates.blocks import Blocks
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.walks import free_names, walk
from anchorproofs.numbers.ranges import Floats
from anchorproofs.verdicts.domain import POPULATION, Domain

# The least share of a block that is moved, and the least distance in W1. Below it, floats see only their own error.
_LEAST_SHARE, _NEAREST = 0.01, 1e-4


def compared_laws(domain: Domain, tree: Node | None) -> tuple[tuple[str, str], ...]:
    """Each free law that `under` reads, after the population or the law that it is likely to be compared with."""
    unders = (node for node in (walk(tree) if tree else ()) if builtin_name(node) == "under")
    read = {name for node in unders for name in free_names(node.children[0])}
    laws = [POPULATION] * domain.has_population + [name for name in LAWS if name in domain.variables]
    laws.sort(key=lambda name: name in domain.free)
    return tuple((laws[0], name) for name in laws[1:] if name in domain.free and not read.isdisjoint(laws))


def with_mass_moved(law: Blocks, place: Callable[[Floats], Floats], coordinates: Iterator[Floats]) -> Blocks:
    """The law with a share of one block moved to one `place`. It reads the block, the share and the place."""
    block = np.minimum(next(coordinates) * len(law.mass), len(law.mass) - 1).astype(int)
    share = _LEAST_SHARE ** np.maximum(1.1 * next(coordinates) - 0.1, 0)
    moved = law.mass * share * (np.arange(len(law.mass))[:, None] == block)
    point = place(next(coordinates))[None]
    # A law that would be too near gives way to one that is far: everyone at the farther end.
    is_too_near = (moved * np.abs(point - (law.low + law.high) / 2)).sum(axis=0) < _NEAREST
    moved, point = np.where(is_too_near, law.mass, moved), np.where(is_too_near, law.mean < 0.5, point)
    rows = ((law.low, point), (law.high, point), (law.mass - moved, moved.sum(axis=0)[None]))
    return Blocks(*map(np.concatenate, rows)).disjoint()
