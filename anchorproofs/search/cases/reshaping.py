"""What the search reads of a population, and how it reshapes one: by symmetry, or in its people's strengths.

A change of the strengths alone treats each group as a whole, so it keeps them independent of the bliss points.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from flint import fmpq

from anchorproofs.chains import populations
from anchorproofs.chains.populations import Atoms, Group, Grouped, Histogram, Mixture, Population, Uniform, mirrored
from anchorproofs.chains.trees import Tree
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.variables import STRENGTHS
from anchorproofs.numbers.real import Real

_HALF = fmpq(1, 2)


@dataclass(frozen=True)
class Marks:
    """The numbers of a population that a variable may coincide with: its atoms and blocks' ends, and its strengths."""

    points: tuple[fmpq, ...] = ()
    strengths: tuple[fmpq, ...] = ()

    def including(self, population: Population) -> "Marks":
        if isinstance(population, Tree):
            return self
        atoms = [x for x, _ in population.parts.atoms]
        ends = [end for low, high, _ in population.parts.blocks for end in (low, high)]
        groups = population.groups if isinstance(population, Grouped) else ()
        return Marks((*self.points, *atoms, *ends), (*self.strengths, *(group.lam for group in groups)))


NO_MARKS = Marks()


def piece_counts(case: Case) -> Iterator[tuple[int, int, int]]:
    """The numbers of atoms, blocks and Betas in each law of a case. A piece that two groups share counts twice.

    Each vertex of a tree counts as an atom.
    """
    for law in filter(None, [case.population, *case.laws.values()]):
        if isinstance(law, Tree):
            yield len(law.vertices), 0, 0
            continue
        parts = [group.bliss.parts for group in law.groups] if isinstance(law, Grouped) else [law.parts]
        yield sum(len(p.atoms) for p in parts), sum(len(p.blocks) for p in parts), sum(len(p.betas) for p in parts)


def pace(population: Grouped) -> float:
    """E min(1 - lam_U, 1 - lam_V). The chain mixes about as fast as if everyone had the strength 1 - pace."""
    people = [(float(group.weight), float(1 - group.lam)) for group in population.groups]
    return sum(p * q * min(a, b) for p, a in people for q, b in people)


def slowest_pace(case: Case) -> float:
    """The pace of the slowest chain that the case may speak of: 1 - lam for a variable, or the population's own."""
    paces = [1 - float(case.numbers[name]) for name in STRENGTHS if name in case.numbers]
    if isinstance(case.population, Grouped):
        paces.append(pace(case.population))
    return min([1.0, *paces])


# Symmetry


def symmetrised(population: Population) -> Population:
    """The even mixture of a population and its mirror image, in its plainest form."""
    image = mirrored(population)
    match population, image:
        case Atoms(points), Atoms(others):
            return populations.atoms([*points, *others])
        case Histogram(heights), Histogram(others) if heights != others:
            return populations.histogram(a + b for a, b in zip(heights, others, strict=True))
        case Uniform(low, high), _ if _HALF in (low, high):
            return populations.uniform(min(low, 1 - high), max(high, 1 - low))
        case Mixture(components), _:
            return populations.mixture((symmetrised(part), share) for part, share in components)
    return population if population == image else populations.mixture([(population, 1), (image, 1)])


def halved(population: Population) -> Population:
    """A population with few free numbers that `symmetrised` turns into this symmetric one."""
    match population:
        case Atoms(points):
            return populations.atoms((x, w * 2 if x < _HALF else w) for x, w in points if x <= _HALF)
        case Uniform(low, _):
            return populations.uniform(low, _HALF)
        case Mixture(((first, share), (second, other))) if share == other and second == mirrored(first):
            return first
        case Mixture(components):
            return populations.mixture((halved(part), share) for part, share in components)
    return population


# People's own strengths


def split_groups(population: Grouped) -> list[Group[Population]]:
    """The groups, split until each has one atom or one component of a mixture."""

    def split(bliss: Population, weight: Real) -> Iterator[tuple[Population, Real]]:
        if isinstance(bliss, Atoms):
            yield from ((populations.atoms([(x, 1)]), weight * share) for x, share in bliss.points)
        elif isinstance(bliss, Mixture):
            for part, share in bliss.components:
                yield from split(part, weight * share)
        else:
            yield bliss, weight

    return [Group(*part, group.lam) for group in population.groups for part in split(group.bliss, group.weight)]


def extreme_strengths(population: Grouped) -> tuple[fmpq, fmpq]:
    """lam_min and lam_max."""
    return population.groups[0].lam, population.groups[-1].lam


def with_bliss(population: Grouped, change: Callable[[Population], Population]) -> Grouped:
    return populations.grouped((change(group.bliss), group.weight, group.lam) for group in population.groups)


def with_extreme_strength(population: Grouped, side: int, lam: fmpq) -> Grouped:
    """The population with `lam` as lam_min, on side 0, or as lam_max. The groups that it passes take it too."""
    old, nearer = extreme_strengths(population)[side], (max, min)[side]
    return _with_strengths(population, lambda own: lam if own == old else nearer(own, lam))


def scaled_to_lam_min(population: Grouped, lam_min: fmpq) -> Grouped:
    """The population with every 1 - lam scaled by one factor. That keeps theta, and the ratio of any two."""
    factor = (1 - lam_min) / (1 - extreme_strengths(population)[0])
    return _with_strengths(population, lambda lam: 1 - (1 - lam) * factor)


def _with_strengths(population: Grouped, change: Callable[[fmpq], fmpq]) -> Grouped:
    return populations.grouped((group.bliss, group.weight, change(group.lam)) for group in population.groups)
