"""Populations in which people have their own strengths: what the search reads of one, and how it changes one.

A change of the strengths alone treats each group as a whole, so it keeps them independent of the bliss points.
"""

from collections.abc import Callable, Iterator

from flint import fmpq

from anchorproofs.chains import populations
from anchorproofs.chains.populations import Atoms, Group, Grouped, Mixture, Parts, Population
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.variables import STRENGTHS
from anchorproofs.numbers.real import Real


def pieces(population: Population) -> Parts:
    """The atoms, blocks and Betas of every group, for counting. One that two groups share is there twice."""
    if not isinstance(population, Grouped):
        return population.parts
    laws = [group.bliss.parts for group in population.groups]
    return Parts(
        tuple(atom for law in laws for atom in law.atoms),
        tuple(block for law in laws for block in law.blocks),
        tuple(beta for law in laws for beta in law.betas),
    )


def members(population: Grouped) -> list[Group]:
    """The groups, split until each has one atom or one component of a mixture."""

    def split(bliss: Population, weight: Real) -> Iterator[tuple[Population, Real]]:
        if isinstance(bliss, Atoms):
            yield from ((populations.atoms([(x, 1)]), weight * share) for x, share in bliss.points)
        elif isinstance(bliss, Mixture):
            yield from (one for part, share in bliss.components for one in split(part, weight * share))
        else:
            yield bliss, weight

    return [Group(*part, group.lam) for group in population.groups for part in split(group.bliss, group.weight)]


def pace(population: Grouped) -> float:
    """E min(1 - lam_U, 1 - lam_V). The chain mixes about as fast as if everyone had the strength 1 - pace."""
    people = [(float(group.weight), float(1 - group.lam)) for group in population.groups]
    return sum(p * q * min(a, b) for p, a in people for q, b in people)


def slowest_pace(case: Case) -> float:
    """That of the slowest chain that the case may speak of: 1 - lam for a variable, or the population's own."""
    paces = [1 - float(case.numbers[name]) for name in STRENGTHS if name in case.numbers]
    return min([1.0, *paces, *([pace(case.population)] if isinstance(case.population, Grouped) else [])])


def with_bliss(population: Grouped, change: Callable[[Population], Population]) -> Grouped:
    return populations.grouped((change(group.bliss), group.weight, group.lam) for group in population.groups)


def with_strength(population: Grouped, change: Callable[[fmpq], fmpq]) -> Grouped:
    return populations.grouped((group.bliss, group.weight, change(group.lam)) for group in population.groups)


def extremes(population: Grouped) -> tuple[fmpq, fmpq]:
    return population.groups[0].lam, population.groups[-1].lam


def with_extreme(population: Grouped, side: int, lam: fmpq) -> Grouped:
    """With `lam` as the least strength, on side 0, or as the greatest. The groups that it passes take it too."""
    old, nearer = extremes(population)[side], (max, min)[side]
    return with_strength(population, lambda other: lam if other == old else nearer(other, lam))
