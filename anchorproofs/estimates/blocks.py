"""Many populations at once, in floats, and the kernel of one round among their people.

A population is a row of uniform blocks, and an atom is a block of no width. The last axis of every array runs over the
populations. A point may have any axes before that one.

A person with the strength L has the pull A = 1 - L, and from the outcome x takes the stance x + A(U - x). The stances
are blocks too. If a mass q of them lies beyond a point, the next outcome passes that point with the chance B(q).
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.chains.update import Rule
from anchorproofs.estimates.floats import Indices
from anchorproofs.estimates.moves import gauss
from anchorproofs.numbers.ranges import Floats

# A law as points and their chances, along the first axis.
Quadrature = tuple[Floats, Floats]
_MOST_KEPT = 16
# Where densities are added up, a narrower block counts as an atom, or its height would swamp the others.
_THINNEST = 1e-9
_MOST_STEPS, _CONVERGED = 30, 1e-13


def rows(table: Floats, beside: Floats) -> Floats:
    """The table, with its first axis moved out past every axis of `beside`."""
    return table.reshape(len(table), *[1] * (beside.ndim + 1 - table.ndim), *table.shape[1:])


def expectation(values: Floats, chances: Floats) -> Floats:
    return (values * chances).sum(axis=0)


def sorted_together(keys: Floats, *tables: Floats) -> list[Floats]:
    """The keys and the tables, with each column in the rising order of its keys. All have one shape."""
    order = np.argsort(keys, axis=0, kind="stable")
    places = order * order[0].size + np.arange(order[0].size).reshape(order.shape[1:])
    return [table.take(places) for table in (keys, *tables)]


@dataclass(frozen=True, eq=False)
class Blocks:
    """Laws on the line. Row k holds the k-th block from the left, and the masses add up to 1.

    The blocks do not overlap, but `disjoint` and `draws` also take blocks that do, in any order.
    """

    low: Floats
    high: Floats
    mass: Floats
    # What `fixed_point` has found so far.
    thetas: dict[Rule, Floats] = field(default_factory=dict, kw_only=True)

    @staticmethod
    def near(population: Population) -> Blocks:
        """One population. Betas, and the lighter of many atoms or blocks, are smoothed into a histogram."""
        parts = population.parts
        heaviest = sorted(parts.atoms, key=lambda atom: -float(atom[1]))[:_MOST_KEPT]
        atoms = {float(x): float(weight) for x, weight in heaviest}
        for start, end, weight in parts.blocks:
            if float(start) == float(end):
                atoms[float(end)] = atoms.get(float(end), 0) + float(weight)
        ends = [0.0, 1.0, *atoms, *(float(end) for block in parts.blocks[:_MOST_KEPT] for end in block[:2])]
        if parts.betas or max(len(parts.atoms), len(parts.blocks)) > _MOST_KEPT:
            grid, shares = np.sin(np.linspace(0, np.pi / 2, 2_000)) ** 2, np.linspace(0, 1, 17)
            ends += [*shares, *np.interp(shares[1:-1], population.float_cdf(grid), grid)]
        # Each edge has an atom, and each gap between two edges a block. Those with no mass are dropped.
        edges = np.unique(ends)
        jumps, levels = np.array([atoms.get(x, 0) for x in edges.tolist()]), population.float_cdf(edges)
        masses = np.diff(np.column_stack([levels - jumps, levels]).ravel())
        twice, kept = np.repeat(edges, 2), masses > 1e-13
        return Blocks(twice[:-1][kept, None], twice[1:][kept, None], masses[kept, None] / masses[kept].sum())

    def chosen(self, columns: Indices) -> Blocks:
        """The laws with these indices, which may repeat."""
        thetas = {rule: theta[columns] for rule, theta in self.thetas.items()}
        return Blocks(*(part.take(columns, axis=1) for part in (self.low, self.high, self.mass)), thetas=thetas)

    def disjoint(self) -> Blocks:
        """The same law, in blocks that run from left to right and do not overlap."""
        if self.is_discrete:
            points, mass = sorted_together(self.low, self.mass)
            return Blocks(points, points, mass)
        is_atom = self.high - self.low < _THINNEST
        height = np.where(is_atom, 0, self.mass / np.maximum(self.high - self.low, _THINNEST))
        # An atom's two ends are equal, so the gap that follows the first of them has no width, and takes its mass.
        ends, rises, atoms = sorted_together(
            np.concatenate([self.low, np.where(is_atom, self.low, self.high)]),
            np.concatenate([height, -height]),
            np.concatenate([is_atom * self.mass, np.zeros_like(height)]),
        )
        mass = np.maximum(np.cumsum(rises, axis=0)[:-1], 0) * np.diff(ends, axis=0) + atoms[:-1]
        return Blocks(ends[:-1], ends[1:], mass / mass.sum(axis=0))

    @cached_property
    def is_discrete(self) -> bool:
        return bool((self.low == self.high).all())

    @cached_property
    def ends(self) -> Floats:
        return self.low if self.is_discrete else np.concatenate([self.low, self.high])

    @cached_property
    def mean(self) -> Floats:
        return expectation((self.low + self.high) / 2, self.mass)

    @cached_property
    def median(self) -> Floats:
        return (self.quantile(np.array([0.5 - 1e-15])) + self.quantile(np.array([0.5 + 1e-15]))) / 2

    def cdf(self, x: Floats) -> Floats:
        _, above = self._shares(x)
        return expectation(1 - above, rows(self.mass, x))

    def quantile(self, level: Floats) -> Floats:
        before, low, high, mass = (rows(part, level) for part in (self.beyond[0], self.low, self.high, self.mass))
        points = low + (high - low) * np.clip((level - before) / mass, 0, 1)
        return np.max(np.where(before < level, points, self.low[0]), axis=0)

    def social_cost(self, x: Floats) -> Floats:
        low, high = rows(self.low, x), rows(self.high, x)
        below, _ = self._shares(x)
        inside = (high - low) * (below**2 + (1 - below) ** 2) / 2
        return expectation(inside + np.abs(x - np.clip(x, low, high)), rows(self.mass, x))

    def drift(self, x: Floats, rule: Rule) -> Floats:
        """The mean step from x, where the stances have this law."""
        points, chances = self.medians(x, 2, rule)
        return expectation(points - x, chances)

    def medians(self, x: Floats, order: int, rule: Rule) -> Quadrature:
        """The law of the median of x and stances with this law. Its moments are exact up to the degree 2*order - 2.

        A stance with the mass q beyond it is adopted with the chance dB(q). The rest of the mass stays at x.
        """
        low, high, mass, left, right = (rows(part, x) for part in (self.low, self.high, self.mass, *self.beyond))
        below, above = self._shares(x)
        if self.is_discrete:
            downward, upward = (_passing_slope(rule, beyond, beyond + mass) for beyond in (left, right))
            points, chances = np.broadcast_to(low, below.shape), mass * (below * downward + above * upward)
        else:
            # Two more people raise the degree of B by two, which takes one more Gauss point.
            fractions, weights = (rows(part, below) for part in gauss(order + rule.people // 2 - 1))
            moves = []
            for far_end, near_end, share, beyond in ((low, high, below, left), (high, low, above, right)):
                length, weight = (near_end - far_end) * share, mass * share
                q = beyond + weight * fractions
                moves.append((far_end + length * fractions, weights * weight * _passing_slope(rule, q, q)))
            points, chances = (
                np.concatenate(parts).reshape(-1, *below.shape[1:]) for parts in zip(*moves, strict=True)
            )
        stay = 1 - chances.sum(axis=0, keepdims=True)
        return np.concatenate([points, np.broadcast_to(x, stay.shape)]), np.concatenate([chances, stay])

    def draws(self, cuts: Floats, order: int) -> tuple[Floats, Floats, Indices]:
        """The law of U, with so many Gauss points between any two of `cuts` in each block, and each point's block."""
        if self.is_discrete:
            return self.low, self.mass, np.arange(len(self.mass))[:, None]
        shares = np.sort(np.concatenate([self._shares(cuts)[0], np.ones_like(self.mass)[:, None]], axis=1), axis=1)
        steps = np.diff(shares, axis=1, prepend=0)
        fractions, weights = (part[:, None, None, None] for part in gauss(order))
        points = self.low[:, None] + (self.high - self.low)[:, None] * (shares - steps * fractions)
        points, chances = (part.reshape(-1, part.shape[-1]) for part in (points, self.mass[:, None] * steps * weights))
        # Most cuts miss most blocks. The points that they leave without mass are dropped.
        kept = np.argsort(chances == 0, axis=0, kind="stable")[: (chances != 0).sum(axis=0).max()]
        block = kept // shares.shape[1] % len(self.mass)
        return np.take_along_axis(points, kept, 0), np.take_along_axis(chances, kept, 0), block

    @cached_property
    def beyond(self) -> tuple[Floats, Floats]:
        """The mass q that lies beyond each block: to its left, and to its right."""
        return np.cumsum(self.mass, axis=0) - self.mass, np.cumsum(self.mass[::-1], axis=0)[::-1] - self.mass

    def _shares(self, x: Floats) -> tuple[Floats, Floats]:
        """The share of each block that is below x, and the share that is above."""
        low, high = rows(self.low, x), rows(self.high, x)
        if self.is_discrete:
            return (low < x).astype(float), (high > x).astype(float)
        width = np.maximum(high - low, 1e-300)
        return ((x - low) / width).clip(0, 1), ((high - x) / width).clip(0, 1)


def _passing_slope(rule: Rule, p: Floats, q: Floats) -> Floats:
    """(B(q) - B(p))/(q - p), or B'(p) if q = p. Horner's rule does the division, so a light atom keeps its digits."""
    *coefficients, leading = rule.passing_coefficients[1:]
    term: Floats | int = leading
    slope = term
    for coefficient in reversed(coefficients):
        term = term * p + coefficient
        slope = slope * q + term
    return np.asarray(slope)


@dataclass(frozen=True, eq=False)
class AnchoredBlocks:
    """Populations with their strengths. Row k of `pulls` is that of block k of `people`, or a single row is everyone's.

    Those blocks may overlap. `bliss` is the same law of bliss points, in blocks that do not.
    """

    bliss: Blocks
    people: Blocks
    pulls: Floats
    thetas: dict[Rule, Floats] = field(default_factory=dict)

    @staticmethod
    def alike(bliss: Blocks, lam: Floats) -> AnchoredBlocks:
        """A single group, in which everyone has the strength lam."""
        return AnchoredBlocks(bliss, bliss, (1 - lam)[None])

    @staticmethod
    def independent(bliss: Blocks, pulls: Floats, shares: Floats) -> AnchoredBlocks:
        """Groups with these pulls and these shares of the people, and one law of bliss points."""
        low, high, mass = (np.tile(part, (len(pulls), 1)) for part in (bliss.low, bliss.high, bliss.mass))
        pulls, shares = (np.repeat(part, len(bliss.mass), axis=0) for part in (pulls, shares))
        return AnchoredBlocks(bliss, Blocks(low, high, mass * shares), pulls)

    @staticmethod
    def near(population: Grouped) -> AnchoredBlocks:
        tables = []
        for group in population.groups:
            law, pull = Blocks.near(group.bliss), float(1 - group.lam)
            tables.append((law.low, law.high, law.mass * float(group.weight), np.full_like(law.mass, pull)))
        low, high, mass, pulls = map(np.concatenate, zip(*tables, strict=True))
        return AnchoredBlocks(Blocks.near(population), Blocks(low, high, mass), pulls)

    def chosen(self, columns: Indices) -> AnchoredBlocks:
        thetas = {rule: theta[columns] for rule, theta in self.thetas.items()}
        return AnchoredBlocks(self.bliss.chosen(columns), self.people.chosen(columns), self.pulls[:, columns], thetas)

    @property
    def is_one_group(self) -> bool:
        return len(self.pulls) == 1


class Kernel:
    """One round in each of many populations. The outcome picks an aim, and goes the share `pace` of the way to it.

    The pace is the mean of the pull that a round adopts if everyone pulls the same way: 1 - lam, in a single group.
    Aims are of the size of bliss points however short the steps are, and so they keep their digits.
    """

    def __init__(self, population: AnchoredBlocks, rule: Rule) -> None:
        self.population, self.rule = population, rule
        self.pace: Floats = population.pulls[0]
        if not population.is_one_group:
            pulls = Blocks(population.pulls, population.pulls, population.people.mass).disjoint()
            self.pace = pulls.drift(np.zeros_like(self.pace), rule)

    def stances(self, x: Floats) -> Blocks:
        """The law of a stance from x, at 1/pace times its distance. In a single group, that is the bliss point."""
        if self.population.is_one_group:
            return self.population.bliss
        people, reach = self.population.people, rows(self.population.pulls / self.pace, x)
        low, high = (x + reach * (rows(ends, x) - x) for ends in (people.low, people.high))
        return Blocks(low, high, np.broadcast_to(rows(people.mass, x), low.shape)).disjoint()

    def aims(self, x: Floats, order: int) -> Quadrature:
        """The law of the aim from x."""
        return self.stances(x).medians(x, order, self.rule)

    def cost(self, x: Floats) -> float:
        """The work of putting the stances from x in order."""
        return 0 if self.population.is_one_group else 0.15 + x.size * len(self.population.people.ends) * 6e-5


def fixed_point(population: Blocks | AnchoredBlocks, rule: Rule) -> Floats:
    """Theta, the zero of the mean step. Where everyone has one strength, it depends on the bliss points alone."""
    if rule not in population.thetas:
        if isinstance(population, Blocks):
            theta = _zero_of_the_drift(population, rule)
        else:
            theta = fixed_point(population.bliss, rule)
            if not population.is_one_group:
                theta = _bracketed_zero(Kernel(population, rule), theta)
        population.thetas[rule] = theta
    return population.thetas[rule]


def _zero_of_the_drift(population: Blocks, rule: Rule) -> Floats:
    # The drift falls at the rate B(G) + B(1 - G), which is between 1/2 and 1. For atoms it is linear between them.
    if population.is_discrete:
        level = np.cumsum(population.mass, axis=0)[:-1]
        down, up = rule.passing(level), rule.passing(population.beyond[1][:-1])
        gaps = np.diff(population.low, axis=0)
        falls = gaps * (down + up)
        # The drift at the left end of each gap says how much of that gap lies before the zero.
        drifts = expectation(gaps, up) - (np.cumsum(falls, axis=0) - falls)
        return np.asarray(population.low[0] + np.minimum(np.maximum(drifts / (down + up), 0), gaps).sum(axis=0))
    x = population.mean
    for _ in range(7):
        level = population.cdf(x)
        step = population.drift(x, rule) / (rule.passing(level) + rule.passing(1 - level))
        x = x + step
        # Newton's method squares the error at each step.
        if not (np.abs(step) > _CONVERGED).any():
            break
    return x


def _bracketed_zero(kernel: Kernel, x: Floats) -> Floats:
    """The zero of the mean step, by Newton's method from x. The slope may vary greatly, so steps stay in a bracket."""
    people = kernel.population.people
    low, high = people.low.min(axis=0), people.high.max(axis=0)
    for _ in range(_MOST_STEPS):
        pair = np.array([x, x + np.where(2 * x < low + high, 1e-8, -1e-8)])
        drift, nearby = kernel.stances(pair).drift(pair, kernel.rule)
        low, high = np.where(drift >= 0, x, low), np.where(drift <= 0, x, high)
        step = drift * (pair[1] - x) / (drift - nearby)
        is_inside = (low < x + step) & (x + step < high)
        before, x = x, np.where(np.abs(step) < _CONVERGED, x, np.where(is_inside, x + step, (low + high) / 2))
        if not (np.abs(x - before) > _CONVERGED).any():
            break
    return x
