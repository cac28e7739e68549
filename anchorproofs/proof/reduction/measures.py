"""A population as something to integrate against, and those given by atoms and polynomial densities."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import comb

from flint import fmpq_poly

from anchorproofs.chains.populations import Population
from anchorproofs.errors import Unsupported
from anchorproofs.numbers import algebraic
from anchorproofs.numbers.real import Real
from anchorproofs.proof.reduction import functions
from anchorproofs.proof.reduction.antiderivatives import integral
from anchorproofs.proof.reduction.regions import CellKind, Function, Region
from anchorproofs.proof.reduction.terms import HALF, ONE, ZERO, Term, total


class Measure(ABC):
    def __init__(self, region: Region) -> None:
        self.region = region

    @abstractmethod
    def mean(self, function: Function) -> Term:
        """E[function(U)]."""

    @abstractmethod
    def cdf(self, point: Term) -> Term: ...

    @abstractmethod
    def zero(self, drift: Function) -> Term:
        """The zero of a continuous drift that falls strictly, and points into the hull from both its ends."""

    @abstractmethod
    def median(self) -> Term: ...

    @abstractmethod
    def hull(self) -> tuple[Term, Term]:
        """An interval that holds the support."""

    @abstractmethod
    def is_symmetric(self) -> bool:
        """True only if U and 1 - U have one law."""

    def integral(self, function: Function, low: Term, high: Term) -> Term:
        return integral(self.region, function, low, high)

    def social_cost(self, point: Term) -> Term:
        def distance(bliss: Term) -> Term:
            low, high = self.region.ordered(bliss, point)
            return high - low

        return self.mean(distance)

    def drift(self, point: Term) -> Term:
        """The paper's b, which is about two people in any chain."""
        return self.mean(lambda u: self.mean(lambda v: self.region.median(u, v, point))) - point


@dataclass(frozen=True)
class Block:
    """The density scale * r^rising * (1 - r)^falling on [low, high]."""

    low: Term
    high: Term
    scale: Term
    rising: int = 0
    falling: int = 0

    def density(self, point: Term) -> Term:
        return self.scale * point**self.rising * (1 - point) ** self.falling


class Explicit(Measure):
    """Atoms (position, weight), and blocks of positive mass."""

    def __init__(self, region: Region, atoms: list[tuple[Term, Term]], blocks: list[Block]) -> None:
        super().__init__(region)
        self.atoms, self.blocks = atoms, blocks

    def __repr__(self) -> str:
        """It tells two laws apart."""
        return repr((self.atoms, self.blocks))

    @staticmethod
    def of(region: Region, population: Population) -> Explicit:
        """The population's Beta parameters must be whole."""

        def term(value: Real) -> Term:
            assert value.exact is not None
            return functions.exact(region.path, value.exact)

        parts = population.parts
        blocks = [Block(Term.of(a), Term.of(b), term(weight) / (b - a)) for a, b, weight in parts.blocks]
        for first, second, weight in parts.betas:
            a, b = int(first.low) - 1, int(second.low) - 1
            blocks.append(Block(ZERO, ONE, term(weight) * (a + b + 1) * comb(a + b, a), a, b))
        return Explicit(region, [(Term.of(x), term(weight)) for x, weight in parts.atoms], blocks)

    def scaled(self, share: Term) -> Explicit:
        """This law as a part of a mixture. Only `mean` and `is_symmetric` apply to a part."""
        # A block of no mass would make G flat where a root of it is taken to be isolated.
        blocks = [replace(one, scale=one.scale * share) for one in self.blocks if self.region.holds(share, ">")]
        return Explicit(self.region, [(x, weight * share) for x, weight in self.atoms], blocks)

    def mean(self, function: Function) -> Term:
        def over(block: Block) -> Term:
            return self.integral(lambda r: function(r) * block.density(r), block.low, block.high)

        return total(weight * function(x) for x, weight in self.atoms) + total(map(over, self.blocks))

    def cdf(self, point: Term) -> Term:
        return self.mean(lambda bliss: ONE if self.region.holds(bliss - point, "<=") else ZERO)

    def hull(self) -> tuple[Term, Term]:
        return self._breaks[0], self._breaks[-1]

    def is_symmetric(self) -> bool:
        atoms = [(1 - x, weight) for x, weight in reversed(self.atoms)]
        blocks = [Block(1 - b.high, 1 - b.low, b.scale, b.falling, b.rising) for b in reversed(self.blocks)]
        return atoms == self.atoms and blocks == self.blocks

    def zero(self, drift: Function) -> Term:
        for low, high in pairwise(self._breaks):
            if self.region.holds(drift(high), "<="):
                # Where strengths differ, the drift also has a kink at each point where two stances cross.
                *inner, last = self.region.pieces(drift, low, high, CellKind.STATE)
                cell, formula = next((one for one in inner if self.region.holds(drift(one[0].high), "<=")), last)
                return self._root(formula, cell.variable, cell.low, cell.high)
        return self._breaks[-1]

    def median(self) -> Term:
        return (self._crossing(">=") + self._crossing(">")) / 2

    def _crossing(self, relation: str) -> Term:
        """The infimum of the points where G is at least, or above, 1/2."""
        for low, high in pairwise(self._breaks):
            if self.region.holds(self.cdf(low) - HALF, relation):
                return low
            variable, formula = self.region.beside(self.cdf, high, CellKind.BEFORE)
            if self.region.holds(formula.at(variable, high) - HALF, relation):
                return self._root(formula - HALF, variable, low, high)
        return self._breaks[-1]

    def _root(self, formula: Term, variable: Term, low: Term, high: Term) -> Term:
        """The zero of a polynomial that is strictly monotone between `low` and `high`."""
        coefficients = formula.coefficients(variable)
        if len(coefficients) < 2:
            raise Unsupported("a root is not isolated")
        if len(coefficients) == 2:
            return self.region.divide(-coefficients[0], coefficients[1])
        numbers = [term.rational for term in (low, high, *coefficients) if term.rational is not None]
        if len(numbers) < len(coefficients) + 2:
            return functions.root(self.region.path, coefficients, low, high)
        return functions.exact(self.region.path, algebraic.root_between(fmpq_poly(numbers[2:]), *numbers[:2]))

    @cached_property
    def _breaks(self) -> list[Term]:
        points = [x for x, _ in self.atoms] + [end for b in self.blocks for end in (b.low, b.high)]
        found: list[Term] = []
        for point in points:
            signs = [self.region.sign(point - other) for other in found]
            if 0 not in signs:
                found.insert(signs.count(1), point)
        return found
