"""Populations in the families that limit a density: unimodal, log-concave and bounded."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from anchorproofs.chains import populations
from anchorproofs.chains.populations import Population
from anchorproofs.estimates.blocks import Blocks
from anchorproofs.language.core.variables import SHAPED
from anchorproofs.language.reading.population_text import greatest_density
from anchorproofs.numbers.real import to_float

# A spike of a unimodal density is no higher than this.
_HIGHEST = Fraction(10**6)


def limits_the_density(family: str | None) -> bool:
    return family in SHAPED or bool(family and greatest_density(family))


def moved_into_family(family: str, blocks: Blocks) -> Blocks:
    """Blocks or atoms, changed until they are in the family. The arrays may hold floats or exact fractions.

    Mixing the quantile function with 1/c of the uniform one keeps a density below c, and turns an atom into a block of
    height c. Bins with no gaps between them are made unimodal by filling their valleys. One block is log-concave.
    """
    low, high, mass = blocks.low, blocks.high, blocks.mass
    most = greatest_density(family) or _HIGHEST
    share = 1 / (most if mass.dtype == object else to_float(most))
    after = np.cumsum(mass, axis=0)
    low, high = (after - mass) * share + low * (1 - share), after * share + high * (1 - share)
    if family == "unimodal":
        heights = mass / (high - low)
        mass = np.minimum(np.maximum.accumulate(heights), np.maximum.accumulate(heights[::-1])[::-1]) * (high - low)
    return Blocks(low, high, mass / mass.sum(axis=0))


def member_near(family: str, lows: Sequence[float], highs: Sequence[float], masses: Sequence[float]) -> Population:
    """An exact member of the family, from these blocks with their numbers rounded to nine places."""
    levels = [Fraction(0), *(round(Fraction(level / sum(masses)), 9) for level in accumulate(masses))]
    rows = [
        (*(round(Fraction(x), 9) for x in ends), max(after - before, Fraction(1, 10**9)))
        for *ends, (before, after) in zip(lows, highs, pairwise(levels), strict=True)
    ]
    low, high, mass = np.array(rows, dtype=object).T
    moved = moved_into_family(family, Blocks(low, high, mass / mass.sum()))
    parts = [(populations.uniform(a, b), w) for a, b, w in zip(moved.low, moved.high, moved.mass, strict=True)]
    return populations.mixture(parts) if len(parts) > 1 else parts[0][0]
