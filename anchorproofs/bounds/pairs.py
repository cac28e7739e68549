"""The two functions through which a population pair the chain: A = G^2 and C = (1 - G)^2.

A(u) is the chance that both participants are at or below u, and C(u) that both are above it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from flint import ctx, fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.estimates.floats import FloatPiecewise
from anchorproofs.estimates.stand_ins import Resolution, coarsened, grain
from anchorproofs.model.functionals import Functionals, functionals_of
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import balls, centred, compose, economised
from anchorproofs.numbers.ranges import ranges
from anchorproofs.numbers.real import rational, total

_STEEP = 1_000


@dataclass(frozen=True, eq=False)
class PairLaw:
    """Stand-ins for A and C with fixed coefficients, on the same breaks.

    Each is off by two terms: one of integral at most `area` in absolute value, and one with an
    antiderivative that stays within `ripple` of 0.
    """

    below: Piecewise
    above: Piecewise
    area: fmpq
    ripple: fmpq
    heaviest_atom: float

    @property
    def has_density(self) -> bool:
        return max(self.below.degree, self.above.degree) > 0

    @cached_property
    def floats(self) -> tuple[FloatPiecewise, FloatPiecewise]:
        return FloatPiecewise(self.below, self.above.degree), FloatPiecewise(self.above, self.below.degree)

    def error(self, potential: Piecewise) -> fmpq:
        """How far the stand-ins can move (Kh - h)/(1 - lam) for a continuous h, at any x and lam.

        That quantity integrates w = h' against C and A. The first term costs sup|w| times its area. The
        second, by parts, costs its ripple times sup|w| at each of four ends, and times the variation of w.
        """
        if not (self.area or self.ripple):
            return fmpq(0)
        slope = potential.map(lambda piece: piece.derivative())
        steepest = slope.range().magnitude
        if not self.ripple:
            return 2 * self.area * steepest
        low, high = ranges([piece.derivative() for piece in slope.pieces], slope.widths)
        variation = total(abs(slope.at(x) - slope.at(x, left=True)) for x in slope.breaks).high + sum(
            (width * rational(max(-a, b)) for width, a, b in zip(slope.widths, low, high, strict=True)),
            fmpq(0),
        )
        return 2 * self.area * steepest + self.ripple * (4 * steepest + variation)


def pair_law_for(function: Piecewise, known: Functionals, effort: Effort, low: fmpq, high: fmpq) -> PairLaw:
    """PairLaw that are accurate enough for `function`: what the stand-ins cost grows with its slope."""
    steepest = float(function.map(lambda piece: piece.derivative()).range().magnitude)
    if steepest > _STEEP:
        effort = replace(effort, magnified=1, tolerance=max(effort.tolerance / steepest, min(effort.tolerance, 1e-18)))
        known = functionals_of(known.population, max(effort.bits, known.bits))
    return pair_law(known, low, high, grain(known.population, effort))


@lru_cache(maxsize=16)
def pair_law(functionals: Functionals, low: fmpq, high: fmpq, fineness: Resolution | None = None) -> PairLaw:
    """The pair of a population on [low, high], stretched to [0, 1]. Its support must lie there."""
    with ctx.workprec(256):
        cdf = functionals.outline.restricted(low, high).pulled_back(low, high - low)
        squares, error = [cdf * cdf, (1 - cdf) * (1 - cdf)], fmpq(0)
        if fineness:
            areas, error = coarsened([square.antiderivative() for square in squares], fineness)
            squares = [area.map(lambda piece: piece.derivative()) for area in areas] if error else squares
        (below, first), (above, second) = map(_fixed, squares)
    heaviest = max((float(weight) for _, weight in functionals.population.parts.atoms), default=0)
    return PairLaw(below, above, max(first, second), error, heaviest)


def _fixed(function: Piecewise) -> tuple[Piecewise, fmpq]:
    """Fixed coefficients, at the least degree that the uncertainty leaves meaningful, and the area lost."""
    pieces, area = [], fmpq(0)
    for _, width, piece in function.cells():
        poly, error = centred(piece, width)
        if error and poly.degree() > 2:
            poly, lost = centred(economised(balls(compose(poly, width / 2, width / 2)), 2 * float(error)), fmpq(1))
            poly, error = compose(poly, fmpq(-1), 2 / width), error + lost
            poly, lost = centred(poly, width)
            error += lost
        pieces.append(poly)
        area += error * width
    return Piecewise(function.breaks, pieces), area
