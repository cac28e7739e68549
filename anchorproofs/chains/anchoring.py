"""Who anchors how strongly, and what follows for one round: its law, and the point at which it has no drift.

One strength for everyone is the case of a single group. From the outcome x, a stance has the CDF

    F(z) = sum over the groups of weight * G(x + (z - x)/(1 - lam)),

and the next outcome is the median of x and two such stances.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache, reduce
from operator import add

from flint import fmpq

from anchorproofs.chains.functionals import Functionals
from anchorproofs.chains.laws import Law
from anchorproofs.chains.populations import Group, Grouped, Population
from anchorproofs.chains.update import RULE
from anchorproofs.errors import Unsupported
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real, total

_ROOT_BITS = 128
_SECANTS = 200


class Everyone(Enum):
    OWN = "everyone uses their own strength"


OWN = Everyone.OWN
# The strength at which a chain runs. OWN is used only where the population has two strengths or more.
Anchoring = fmpq | Everyone


@dataclass(frozen=True)
class Anchored:
    """A group, with the functionals of its bliss points."""

    bliss: Functionals
    weight: Real
    lam: fmpq


def own_groups(population: Population | None) -> tuple[Group, ...]:
    if not isinstance(population, Grouped):
        raise Unsupported("the people of this population have no strengths of their own")
    return population.groups


def own_anchoring(population: Population | None) -> Anchoring:
    first, *others = own_groups(population)
    return OWN if others else first.lam


def groups_of(known: Functionals, lam: Anchoring) -> tuple[Anchored, ...]:
    """The groups of a chain, in rising order of strength."""
    return (Anchored(known, ONE, lam),) if isinstance(lam, fmpq) else _own_groups(known)


@lru_cache(maxsize=8)
def _own_groups(known: Functionals) -> tuple[Anchored, ...]:
    groups = own_groups(known.population)
    return tuple(Anchored(Functionals(one.bliss, known.bits), one.weight, one.lam) for one in groups)


def next_law(known: Functionals, x: fmpq, lam: Anchoring) -> Law:
    """The law of the next outcome from x (Propositions B.1 to B.3, for one group).

    The chain moves to the nearer of two stances that are on one side of x. The rest of the mass stays at x.
    """
    groups = groups_of(known, lam)
    stay = 1 - known.cdf(Real.of(x), left=True) ** 2 - (1 - known.cdf(Real.of(x))) ** 2
    return Law.mixed([*(_adopted(group, groups, x) for group in groups), Law(((x, stay),))])


def _adopted(group: Anchored, groups: Sequence[Anchored], x: fmpq) -> Law:
    """The moves to a stance of this group. Each is weighted by the chance, in either order, of one that is farther."""
    # Beside the bliss point u, a member of another group takes the same stance from x + ratio*(u - x).
    others = [(one, (1 - group.lam) / (1 - one.lam)) for one in groups]

    def weight_at(u: fmpq) -> Real:
        both_sides = total(
            one.bliss.cdf(Real.of(x + ratio * (u - x)), left=left) * one.weight
            for one, ratio in others
            for left in (True, False)
        )
        return (both_sides if u < x else 2 - both_sides if u > x else ZERO) * group.weight

    below = reduce(add, (_stretched(one.bliss.law.cdf, x, ratio) * (2 * one.weight) for one, ratio in others))
    farther = (2 - below) if x == 0 else below.restricted(fmpq(0), x).extended(*UNIT_INTERVAL, 0, 2 - below)
    jumps = [x + (position - x) / ratio for one, ratio in others for position, _ in one.bliss.law.atoms]
    moving = group.bliss.law.weighted(farther * group.weight, weight_at, [x, *jumps])
    origin = RULE.stance(fmpq(0), x, group.lam)
    return moving.image(origin, RULE.stance(fmpq(1), x, group.lam) - origin)


def _stretched(cdf: Piecewise, x: fmpq, ratio: fmpq) -> Piecewise:
    """u -> cdf(x + ratio*(u - x)), on [0, 1]."""
    return cdf if ratio == 1 else cdf.pulled_back(x - ratio * x, ratio).extended(*UNIT_INTERVAL, 0, 1)


def mean_step(groups: Sequence[Anchored], x: fmpq) -> Real:
    """E X(1, x) - x, which is the integral of (1 - F)^2 above x less that of F^2 below it."""
    below = reduce(add, (_stretched(one.bliss.coarse_cdf, x, 1 / (1 - one.lam)) * one.weight for one in groups))
    upward, downward = ((side * side).antiderivative() for side in (1 - below, below))
    return upward.at(fmpq(1)) - upward.at(x) - downward.at(x)


def own_fixed_point(known: Functionals) -> Real:
    """The zero of the mean step, where everyone uses the strength that they have, if they have one."""
    if not isinstance(known.population, Grouped) or len(known.population.groups) == 1:
        return known.fixed_point.named("theta")
    return _zero_of_the_mean_step(known).named("own theta")


@lru_cache(maxsize=8)
def _zero_of_the_mean_step(known: Functionals) -> Real:
    """The mean step falls at a rate between (1 - lam_max)/2 and 1 - lam_min, so each of its values brackets the zero.

    Secants choose where to look. For atoms the mean step is linear in pieces, and a secant ends on the zero itself.
    """
    groups = groups_of(known, OWN)
    rates = Real((1 - groups[-1].lam) / 2, 1 - groups[0].lam)
    found, x, seen = UNIT, fmpq(0), list[tuple[fmpq, fmpq, fmpq]]()
    for _ in range(_SECANTS):
        step = mean_step(groups, x)
        found = found.meet(x + step / rates)
        if found.is_rational or step.sign() is None:
            break
        seen.append((x, step.middle, found.width))
        if len(seen) == 1:
            x = fmpq(1)
            continue
        (before, rise, _), is_slow = seen[-2], len(seen) > 3 and 2 * found.width > seen[-4][2]
        x = x - step.middle * (x - before) / (step.middle - rise) if step.middle != rise else found.middle
        if is_slow or not found.low <= x <= found.high:
            x = found.middle
        if x.height_bits() > 8 * _ROOT_BITS or not known.population.is_discrete:
            if found.width * 2**_ROOT_BITS < 1:
                break
            x = x if x.height_bits() < _ROOT_BITS else fmpq((x * 4**_ROOT_BITS).floor(), 4**_ROOT_BITS)
    return found
