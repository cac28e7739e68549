"""Symmetric populations from any others, and back."""

from flint import fmpq

from anchorproofs.chains import populations
from anchorproofs.chains.populations import Atoms, Histogram, Mixture, Population, Uniform, mirrored

_HALF = fmpq(1, 2)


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
