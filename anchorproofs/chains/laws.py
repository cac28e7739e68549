"""Measures on the line that are known piece by piece: atoms, a piecewise-polynomial density, and tails."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from flint import fmpq, fmpq_poly

from anchorproofs.chains.beta import Tail
from anchorproofs.errors import Imprecise
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise, merged
from anchorproofs.numbers.polynomials import polynomial
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real, median, total
from anchorproofs.numbers.signs import absolute

Atom = tuple[fmpq, Real]


def gathered(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
    """Sorted by position, with the weights at one position added up and the zero weights left out."""
    groups = groupby(sorted(atoms, key=lambda atom: atom[0]), key=lambda atom: atom[0])
    summed = ((position, total(weight for _, weight in group)) for position, group in groups)
    return tuple(atom for atom in summed if atom[1].sign() != 0)


def staircase(atoms: Sequence[Atom]) -> Piecewise:
    """The weight at or below x, for sorted atoms in [0, 1]."""
    breaks, levels = [fmpq(0)], [ZERO]
    for position, weight in atoms:
        if position == 0:
            levels[0] = weight
        elif position < 1:
            breaks.append(position)
            levels.append(levels[-1] + weight)
    return Piecewise([*breaks, fmpq(1)], [polynomial([level]) for level in levels])


@dataclass(frozen=True, eq=False)
class Law:
    """A measure on [0, 1]. `atomless_cdf`, if given, is a sharper CDF of the part without atoms.

    The true density can jump at `jumps` alone. Its other breaks are only where a model of a Beta changes polynomial.
    """

    atoms: tuple[Atom, ...] = ()
    density: Piecewise | None = None
    tails: tuple[Tail, ...] = ()
    jumps: tuple[fmpq, ...] = ()
    atomless_cdf: Piecewise | None = None

    def __post_init__(self) -> None:
        if self.atoms and not 0 <= self.atoms[0][0] <= self.atoms[-1][0] <= 1:
            raise AssertionError("a law has an atom outside [0, 1]")

    @staticmethod
    def point(position: fmpq) -> Law:
        return Law(((position, ONE),))

    @staticmethod
    def from_cdf(cdf: Piecewise) -> Law:
        """The probability law with this exact CDF."""
        sides = [(ZERO if x == 0 else cdf.at(x, left=True), ONE if x == 1 else cdf.at(x)) for x in cdf.breaks]
        atoms = gathered((x, right - left) for x, (left, right) in zip(cdf.breaks, sides, strict=True))
        return Law(atoms, cdf.derivative().simplified() if cdf.degree else None, jumps=tuple(cdf.breaks))

    @staticmethod
    def mixed(parts: Sequence[Law]) -> Law:
        densities = [part.density for part in parts if part.density]
        return Law(
            gathered(atom for part in parts for atom in part.atoms),
            sum(densities[1:], densities[0]) if densities else None,
            tuple(tail for part in parts for tail in part.tails),
            tuple(jump for part in parts for jump in part.jumps),
        )

    @property
    def is_discrete(self) -> bool:
        return self.density is None and not self.tails

    @cached_property
    def cdf(self) -> Piecewise:
        """The mass at or below x, for x < 1."""
        curve = staircase(self.atoms)
        if self.atomless_cdf:
            return curve + self.atomless_cdf
        for tail in self.tails:
            inside = Piecewise.constant(tail.mass * UNIT, (tail.low, tail.high))
            curve += inside.extended(fmpq(0), fmpq(1), 0, tail.mass)
        return curve + self.density.antiderivative() if self.density else curve

    @cached_property
    def mass(self) -> Real:
        return self.below(fmpq(1)) + self.atom(fmpq(1))

    def atom(self, x: fmpq) -> Real:
        index = bisect_left(self.atoms, x, key=lambda atom: atom[0])
        return self.atoms[index][1] if index < len(self.atoms) and self.atoms[index][0] == x else ZERO

    def below(self, x: fmpq) -> Real:
        """The mass strictly below x, for x in [0, 1]."""
        if x == 0:
            return ZERO
        if x == 1 and self.tails:
            parts = [*(w for position, w in self.atoms if position < 1), *(tail.mass for tail in self.tails)]
            return total(parts) + (self.density.integral() if self.density else ZERO)
        return self.cdf.at(x, left=True)

    def upto(self, x: fmpq) -> Real:
        """The mass at or below x."""
        return self.below(x) + self.atom(x)

    def weighted(
        self, function: Piecewise, at_atom: Callable[[fmpq], Real] | None = None, jumps: Iterable[fmpq] = ()
    ) -> Law:
        """The measure function(x) dLaw(x), given the function's value at an atom and the points where it may jump."""
        value = at_atom or function.at
        atoms = tuple((position, weight * value(position)) for position, weight in self.atoms)
        tails = tuple(replace(t, mass=t.mass * function.restricted(t.low, t.high).range()) for t in self.tails)
        return Law(atoms, self.density and self.density * function, tails, (*self.jumps, *jumps))

    def scaled(self, factor: Real) -> Law:
        return self if factor == ONE else self.weighted(Piecewise.constant(factor))

    def image(self, shift: fmpq, scale: fmpq) -> Law:
        """The law of shift + scale*x, for a scale other than 0 that keeps it in [0, 1]."""
        order = 1 if scale > 0 else -1
        spans = (((tail.low, tail.high)[::order], tail.mass) for tail in self.tails)
        density = self.density and self.density.pulled_back(-shift / scale, 1 / scale) * abs(1 / scale)
        return Law(
            tuple((shift + scale * position, weight) for position, weight in self.atoms)[::order],
            density and density.extended(fmpq(0), fmpq(1), 0, 0),
            tuple(Tail(shift + scale * a, shift + scale * b, mass) for (a, b), mass in spans),
            tuple(shift + scale * jump for jump in (*self.jumps, *UNIT_INTERVAL)),
        )

    def density_beside(self, z: fmpq) -> tuple[Real, Real]:
        """The density's limits at z from the left and from the right. At 0 and 1, both are the limit from inside."""
        if any(tail.low <= z <= tail.high for tail in self.tails):
            raise Imprecise("the density is not known this close to the end of a Beta distribution")
        if self.density is None or not 0 <= z <= 1:
            return ZERO, ZERO
        left, right = self.density.at(z, left=True), self.density.at(z)
        return (left, right) if z in self.jumps and 0 < z < 1 else (left.meet(right),) * 2


def wasserstein(first: Piecewise, second: Piecewise) -> Real:
    """W1 between two laws, as the area between their CDFs."""
    return absolute(first - second).integral()


def total_variation(first: Law, second: Law) -> Real:
    positions = merged(position for law in (first, second) for position, _ in law.atoms)
    distance = total(abs(first.atom(x) - second.atom(x)) for x in positions)
    nothing = Piecewise((fmpq(0), fmpq(1)), (fmpq_poly(),))
    distance += absolute((first.density or nothing) - (second.density or nothing)).integral()
    unknown = total(tail.mass for law in (first, second) for tail in law.tails)
    return median(ZERO, distance.widened(unknown.high) / 2, ONE)
