"""A first mesh, with nodes where the solution is expected to bend. This is a heuristic and proves nothing.

A kink of f or a break of G puts a kink in the solution. A kink at n gives rise to another at every x from
which the chain moves to n by way of a break of G: as sharp if that break is an atom, and smoother if not.
With several groups, there is also a kink at each x from which two atoms take the same stance.
"""

from typing import NamedTuple

import numpy as np

from anchorproofs.bounds.kernel import Kernel, Sides
from anchorproofs.chains.populations import Group
from anchorproofs.estimates.floats import FloatPiecewise, float_sides, float_strength
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.numbers.ranges import Floats

_GENERATIONS = 60
_MOST_KINKS = 600
_MOST_TIED = 200
_CROWD = 150


class _Kinks(NamedTuple):
    """Points at which the solution bends, and by about how much its slope changes at each."""

    points: Floats
    sizes: Floats

    @staticmethod
    def together(*parts: "_Kinks") -> "_Kinks":
        return _Kinks(np.concatenate([part.points for part in parts]), np.concatenate([part.sizes for part in parts]))

    def inside(self) -> "_Kinks":
        is_inside = (self.points > 0) & (self.points < 1)
        return _Kinks(self.points[is_inside], self.sizes[is_inside])

    def largest(self, count: int, above: float) -> "_Kinks":
        order = np.argsort(-self.sizes, kind="stable")[:count]
        order = order[self.sizes[order] > above]
        return _Kinks(self.points[order], self.sizes[order])


class _Breaks(NamedTuple):
    """The breaks of every group's G. Each field has one entry for each break."""

    points: Floats
    lam: Floats
    # The mass of the atom there, and the greatest chance of a move to its stance.
    atom: Floats
    adopted: Floats
    # How sharply the law of a move breaks at that stance, for a move down to it and for one up to it.
    down: Floats
    up: Floats
    # The chance of any move from the break itself.
    moving: Floats


def most_cells(kernel: Kernel, work: int) -> int:
    """The cells that a certificate may have. A density makes the matrix full, which limits them further."""
    cells = max(8, work // kernel.breaks)
    return min(cells, 60 + int(2 * work**0.5)) if kernel.degree else cells


def first_mesh(function: FloatPiecewise, kernel: Kernel, tolerance: float, most: int) -> Mesh:
    """A mesh of at most about `most` cells, for the means of this function to within the tolerance."""
    breaks = _Breaks(*np.hstack([_breaks_of(group, kernel) for group in kernel.groups]))
    steepest = max(float(np.abs(function.slopes).sum(axis=0).max()), 1e-300)
    accuracy = tolerance / steepest

    # Heavy atoms leave the solution with many kinks, where a high degree gains nothing.
    is_rough = (breaks.lam.max() * breaks.adopted).max() > 30 * accuracy**0.5
    degree = 3 if is_rough else int(np.clip(1.5 - 0.8 * np.log10(accuracy), 4, 16))
    negligible = 3 * accuracy**0.5 if is_rough else 100 * accuracy

    of_the_function = _Kinks(function.breaks, np.abs(function.jumps(function.slopes, 0, 0)) / steepest)
    of_the_population = _Kinks(breaks.points, (breaks.down + breaks.up) * 0.3)
    first = _Kinks.together(of_the_function, of_the_population, _ties(breaks)).inside()
    if not is_rough and not kernel.degree and (first.sizes > negligible).sum() > _CROWD:
        # Light atoms are too many for a node each. A few cells of a higher degree follow them together.
        return Mesh(np.linspace(0, 1, min(most, 24) + 1), min(degree + 3, 16))

    # A density joins every two cells within a step of each other, so a crowd of kinks makes the matrix full.
    count = min(most // 2, _MOST_KINKS // 8 if kernel.degree and not is_rough else _MOST_KINKS)
    anchored = _Breaks(*(column[breaks.lam > 0] for column in breaks))
    generations = [first]
    for _ in range(_GENERATIONS):
        latest = generations[-1].largest(count, above=negligible)
        if not len(latest.points):
            break
        generations.append(_preimages(latest, anchored))
    kinks = _Kinks.together(*generations).largest(count, above=negligible)
    graded = (_graded(group.bliss, kernel, accuracy) for group in kernel.groups)
    return Mesh(np.concatenate([kinks.points, np.linspace(0, 1, 5), *graded]), degree)


def _breaks_of(group: Group[Sides], kernel: Kernel) -> _Breaks:
    below, above = float_sides(group.bliss)
    points, lam, weight = below.breaks, float_strength(group.lam), float(group.weight)
    # A change of slope counts as the jump that it builds up over the cells beside it.
    reach = np.minimum(np.minimum(np.append(below.halves, 1), np.append(1, below.halves)), 0.03 / (1 - lam))
    jumps, sharpness = [], []
    for side, outside in ((below, (0, 1)), (above, (1, 0))):
        # About half of the other groups' stances are taken to lie beyond.
        effect = weight * kernel.passing_slope(weight * side(points) + (1 - weight) / 2)
        jumps.append(effect * np.abs(side.jumps(side.table, *outside)))
        sharpness.append(jumps[-1] + effect * np.abs(side.jumps(side.slopes, 0, 0)) * reach / 3)
    atom = weight * np.abs(below.jumps(below.table, 0, 1))
    has_density = len(below.table) > 1
    adopted = np.full(len(points), 2 * weight * group.bliss.heaviest_atom) if has_density else np.maximum(*jumps)
    moving = np.maximum(kernel.passing(below(points)) + kernel.passing(above(points)), 0.5)
    return _Breaks(points, np.full(len(points), lam), atom, adopted, sharpness[0], sharpness[1], moving)


def _ties(breaks: _Breaks) -> _Kinks:
    """The starts from which the heavier atoms of two groups take the same stance."""
    lam, atom = breaks.lam, breaks.atom
    heavy = np.argsort(-atom, kind="stable")[:_MOST_TIED]
    firmer, looser = (heavy[index] for index in np.nonzero(lam[heavy, None] > lam[heavy]))
    stances_from_zero, apart = (1 - lam) * breaks.points, lam[firmer] - lam[looser]
    starts = (stances_from_zero[looser] - stances_from_zero[firmer]) / apart
    return _Kinks(starts, 2 * atom[firmer] * atom[looser] * apart / (1 - lam.min()))


def _preimages(kinks: _Kinks, breaks: _Breaks) -> _Kinks:
    """The starts from which the stance of a break is at one of these kinks. Each generation of kinks is milder."""
    starts = (kinks.points[:, None] - (1 - breaks.lam) * breaks.points) / breaks.lam
    sharpness = np.where(breaks.points < starts, breaks.down, breaks.up)
    sizes = kinks.sizes[:, None] * breaks.lam * sharpness / breaks.moving
    is_new = np.abs(starts - kinks.points[:, None]) > 1e-14
    return _Kinks(starts[is_new], np.minimum(sizes[is_new], 0.95 * kinks.sizes.max())).inside()


def _graded(sides: Sides, kernel: Kernel, accuracy: float) -> Floats:
    """The breaks of a Beta model, which shrink toward a singular end as the solution's cells must."""
    below = float_sides(sides)[0]
    if not sides.area or len(below.table) == 1:
        return np.zeros(0)
    rise = np.diff(np.sqrt(np.abs(kernel.passing(below(below.breaks)))))
    return np.compress(rise * below.halves > 1000 * accuracy, below.breaks[1:])
