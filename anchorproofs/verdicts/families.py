"""Whether a population is in a family. None means that enclosures cannot tell."""

from itertools import groupby, pairwise
from math import comb

from flint import arb, fmpq

from anchorproofs.chains.populations import Grouped, Parts, Population, mirrored
from anchorproofs.errors import UnknownNode
from anchorproofs.evaluation.api import evaluate
from anchorproofs.language.core.variables import GROUPED, SHAPED, SYMMETRIC, WITH_ATOMS
from anchorproofs.language.reading.population_text import greatest_density, is_a_tree
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.real import PRECISION, ZERO, Real, all_hold, holds, total


def belongs(population: Population, family: str) -> bool | None:
    if is_a_tree(population) or is_a_tree(family):
        return is_a_tree(population) and is_a_tree(family)
    if isinstance(population, Grouped) != (family in GROUPED):
        return False
    if isinstance(population, Grouped):
        first, *rest = (group.bliss for group in population.groups)
        return family == "mixed" or all_hold([_is_one_law(first, bliss) for bliss in rest])
    if family not in WITH_ATOMS and not population.is_continuous:
        return False
    if family in ("any", "continuous", "discrete"):
        return family != "discrete" or population.is_discrete
    if family in SYMMETRIC:
        return _is_one_law(population, mirrored(population))
    if family in SHAPED:
        return _has_the_shape(population.parts, family)
    if (most := greatest_density(family)) is None:
        raise UnknownNode(family)
    return _stays_below(population.parts, Real.of(most))


def _is_one_law(first: Population, second: Population) -> bool | None:
    """Whether two populations have the same law. Two mixtures of Betas may, though their lists differ."""
    entries = (entry for law in (first.parts, second.parts) for entry in (*law.atoms, *law.blocks, *law.betas))
    # Two numbers that are only enclosed can print alike, and differ.
    is_exact = all(value.exact is not None for entry in entries for value in entry if isinstance(value, Real))
    if is_exact and _listed(first) == _listed(second):
        return True
    laws = {"mu": first, "nu": second}
    if holds("==", evaluate("E[mu] - E[nu]", values=laws).real) is False:
        return False
    return holds("==", evaluate("TV(mu, nu)", values=laws).real)


def _listed(population: Population) -> list[list[str]]:
    parts = population.parts
    return [sorted(map(str, kind)) for kind in (parts.atoms, parts.blocks, parts.betas)]


def steps_of(parts: Parts) -> list[tuple[fmpq, fmpq, Real]]:
    """The density of the blocks, as (low, high, height) from their first end to their last. A gap has height 0."""
    ends = sorted({end for block in parts.blocks for end in block[:2]})
    return [
        (low, high, total(weight / (b - a) for a, b, weight in parts.blocks if a <= low and high <= b))
        for low, high in pairwise(ends)
    ]


def _has_the_shape(parts: Parts, family: str) -> bool | None:
    """Whether the density is unimodal, or log-concave, as the family asks."""
    if parts.betas:
        # A Beta has two modes only if both parameters are below 1, and is log-concave only if neither is.
        if parts.blocks or len(parts.betas) > 1:
            return None
        below = [holds("<", shape - 1) for shape in parts.betas[0][:2]]
        return None if None in below else not (all(below) if family == "unimodal" else any(below))
    changes = [(after[2] - before[2]).sign() for before, after in pairwise(steps_of(parts))]
    if None in changes:
        return None
    turns = [sign for sign, _ in groupby(sign for sign in changes if sign)]
    # A log-concave density has no jump inside its support.
    return turns in ([], [1], [-1], [1, -1]) if family == "unimodal" else not turns


def _stays_below(parts: Parts, most: Real) -> bool | None:
    """Whether the density never passes `most`. It is at least each of its terms, and at most the sum of their peaks."""
    peaks = []
    for a, b, weight in parts.betas:
        if any(holds("<", shape - 1) for shape in (a, b)):
            return False
        if not (a.is_rational and b.is_rational):
            return None
        peaks.append(weight * _peak(a.low - 1, b.low - 1))
    heights = [height for _, _, height in steps_of(parts)] or [ZERO]
    if all_hold([holds("<=", height + total(peaks) - most) for height in heights]):
        return True
    return False if any(holds(">", term - most) for term in (*peaks, *heights)) else None


def _peak(rising: fmpq, falling: fmpq) -> Real:
    """The greatest value of the density that is proportional to x^rising (1 - x)^falling."""
    degree = rising + falling
    if not rising or not falling:
        return Real.of(degree + 1)
    if rising.q == falling.q == 1:
        ways = (degree + 1) * comb(int(degree), int(rising))
        return Real.of(ways * (rising / degree) ** int(rising) * (falling / degree) ** int(falling))
    with precision(PRECISION):
        logs = (arb(k) * arb(k / degree).log() - arb(k + 1).lgamma() for k in (rising, falling))
        return Real.of(sum(logs, arb(degree + 2).lgamma()).exp())
