"""Integrals in dr, and means over a population. `Explicit` is one that atoms and polynomial densities give."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import comb

from anchorproofs.chains.populations import Population
from anchorproofs.errors import Unsupported
from anchorproofs.numbers import algebraic
from anchorproofs.numbers.real import Real
from anchorproofs.proof.reduction import functions
from anchorproofs.proof.reduction.regions import Cell, CellKind, Function, Region
from anchorproofs.proof.reduction.terms import HALF, ONE, ZERO, Term, polynomial, rational_polynomial, total


class Measure(ABC):
    """The law of the bliss points, as something to integrate against."""

    def __init__(self, region: Region) -> None:
        self.region = region

    @abstractmethod
    def mean(self, function: Function) -> Term:
        """E[function(U)]."""

    @abstractmethod
    def cdf(self, point: Term) -> Term: ...

    @abstractmethod
    def zero(self, drift: Function, rule: str = "") -> Term:
        """The zero of a continuous drift that falls strictly, and points into the hull from both its ends.

        The drift of a `rule`, which is given by its name, need only point into [0, 1].
        """

    @abstractmethod
    def median(self) -> Term: ...

    @abstractmethod
    def hull(self) -> tuple[Term, Term]:
        """An interval that holds the support."""

    @abstractmethod
    def is_symmetric(self) -> bool:
        """Whether U and 1 - U are known to have one law."""

    def integral(self, function: Function, low: Term, high: Term) -> Term:
        """The signed integral of function(r) dr."""
        if self.region.holds(low - high, "<", ties=False):
            pieces = self.region.pieces(function, low, high, CellKind.LENGTH)
            return total(self._integral_over(cell, formula) for cell, formula in pieces)
        if self.region.holds(low - high, ">", ties=False):
            return -self.integral(function, high, low)
        return ZERO

    def _integral_over(self, cell: Cell, formula: Term) -> Term:
        """The integral in dr of one formula in the cell's variable."""
        self.region.require_explicit(formula, cell.variable)
        top, bottom = formula.numerator.coefficients(cell.variable), formula.denominator.coefficients(cell.variable)
        if len(bottom) > 1:
            return _integral_over_quadratic(self.region, top, bottom, cell)
        return polynomial_integral(top, cell.low, cell.high) / bottom[0]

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

    @staticmethod
    def beta(a: int, b: int, mass: Term = ONE) -> Block:
        return Block(ZERO, ONE, mass * (a + b - 1) * comb(a + b - 2, a - 1), a - 1, b - 1)

    def density(self, point: Term) -> Term:
        return self.scale * point**self.rising * (1 - point) ** self.falling


class Explicit(Measure):
    """A law that is made of atoms, each a position with its weight, and of blocks of positive mass."""

    def __init__(self, region: Region, atoms: list[tuple[Term, Term]], blocks: list[Block]) -> None:
        super().__init__(region)
        self.atoms, self.blocks = atoms, blocks

    def __repr__(self) -> str:
        """Text that tells two laws apart."""
        return repr((self.atoms, self.blocks))

    @staticmethod
    def of(region: Region, population: Population) -> Explicit:
        """The law of a population that `require_polynomial` accepts."""

        def term(value: Real) -> Term:
            assert value.exact is not None
            return functions.exact(region.path, value.exact)

        parts = population.parts
        blocks = [Block(Term.of(a), Term.of(b), term(weight) / (b - a)) for a, b, weight in parts.blocks]
        blocks += [Block.beta(int(a.low), int(b.low), term(weight)) for a, b, weight in parts.betas]
        return Explicit(region, [(Term.of(x), term(weight)) for x, weight in parts.atoms], blocks)

    def scaled(self, share: Term) -> Explicit:
        """This law as a part of a mixture. Only `mean` and `is_symmetric` apply to a part."""
        # A block of no mass would make G flat where a root of it is taken to be isolated.
        blocks = [replace(block, scale=block.scale * share) for block in self.blocks if self.region.holds(share, ">")]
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

    def gaps(self) -> list[tuple[Term, Term]]:
        """The open intervals in the hull that have no mass."""

        def covers(block: Block, low: Term) -> bool:
            return self.region.holds(low - block.low, ">=") and self.region.holds(low - block.high, "<")

        return [(low, high) for low, high in pairwise(self._breaks) if not any(covers(b, low) for b in self.blocks)]

    def zero(self, drift: Function, rule: str = "") -> Term:
        for low, high in pairwise([ZERO, ONE] if rule else self._breaks):
            if self.region.holds(drift(high), "<="):
                # Where strengths differ, the drift also has a kink at each point where two stances cross.
                for cell, formula in self.region.pieces(drift, low, high, CellKind.STATE):
                    if cell.high == high or self.region.holds(drift(cell.high), "<="):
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
        rational = rational_polynomial(coefficients)
        if rational is None or low.rational is None or high.rational is None:
            return functions.root(self.region.path, coefficients, low, high)
        return functions.exact(self.region.path, algebraic.root_between(rational, low.rational, high.rational))

    @cached_property
    def _breaks(self) -> list[Term]:
        """The atoms and the ends of the blocks, in order and each once."""
        points = [x for x, _ in self.atoms] + [end for b in self.blocks for end in (b.low, b.high)]
        breaks: list[Term] = []
        for point in points:
            signs = [self.region.sign(point - other) for other in breaks]
            if 0 not in signs:
                breaks.insert(signs.count(1), point)
        return breaks


def polynomial_integral(coefficients: list[Term], low: Term, high: Term) -> Term:
    primitive = [ZERO, *(c / (k + 1) for k, c in enumerate(coefficients))]
    return polynomial(primitive, high) - polynomial(primitive, low)


def _integral_over_quadratic(region: Region, top: list[Term], bottom: list[Term], cell: Cell) -> Term:
    """The integral of top/bottom. The remainder (p + q*r)/((r - centre)^2 + spread^2) gives a log and an arctangent."""
    if len(bottom) != 3 or region.holds(bottom[1] ** 2 - 4 * bottom[0] * bottom[2], ">="):
        raise Unsupported("an integrand is not a polynomial, or a polynomial over a positive quadratic")
    rest = [c / bottom[2] for c in top] + [ZERO]
    constant, linear = bottom[0] / bottom[2], bottom[1] / bottom[2]
    quotient: list[Term] = []
    while len(rest) > 2:
        quotient.insert(0, rest.pop())
        rest[-1] -= quotient[0] * linear
        rest[-2] -= quotient[0] * constant
    centre = -linear / 2
    square = constant - centre**2
    spread = functions.sqrt(region, square)
    start, end = cell.low - centre, cell.high - centre
    growth = functions.log(region, (end**2 + square) / (start**2 + square))
    angle = functions.atan(region, end / spread) - functions.atan(region, start / spread)
    whole = polynomial_integral(quotient, cell.low, cell.high)
    return whole + rest[1] * growth / 2 + polynomial(rest, centre) * angle / spread
