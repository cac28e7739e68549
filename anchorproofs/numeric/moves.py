"""The two functions through which a population moves the chain: A = G^2 and C = (1 - G)^2.

A(u) is the chance that both participants are at or below u, and C(u) that both are above it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from flint import ctx, fmpq

from anchorproofs.model.piecewise import Piecewise
from anchorproofs.model.polynomials import balls, centred, compose, economised
from anchorproofs.model.profile import Profile, profile
from anchorproofs.model.ranges import ranges
from anchorproofs.model.real import rational, total
from anchorproofs.numeric.coarse import Grain, coarsened, grain
from anchorproofs.numeric.effort import Effort
from anchorproofs.numeric.floats import FloatPiecewise

_STEEP = 1_000


@dataclass(frozen=True, eq=False)
class Moves:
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


def moves_for(function: Piecewise, known: Profile, effort: Effort, low: fmpq, high: fmpq) -> Moves:
    """Moves that are accurate enough for `function`: what the stand-ins cost grows with its slope."""
    steepest = float(function.map(lambda piece: piece.derivative()).range().magnitude)
    if steepest > _STEEP:
        effort = replace(effort, magnified=1, tolerance=max(effort.tolerance / steepest, min(effort.tolerance, 1e-18)))
        known = profile(known.population, max(effort.bits, known.bits))
    return moves(known, low, high, grain(known.population, effort))


@lru_cache(maxsize=16)
def moves(profile: Profile, low: fmpq, high: fmpq, fineness: Grain | None = None) -> Moves:
    """The moves of a population on [low, high], stretched to [0, 1]. Its support must lie there."""
    with ctx.workprec(256):
        cdf = profile.outline.restricted(low, high).pulled_back(low, high - low)
        squares, error = [cdf * cdf, (1 - cdf) * (1 - cdf)], fmpq(0)
        if fineness:
            areas, error = coarsened([square.antiderivative() for square in squares], fineness)
            squares = [area.map(lambda piece: piece.derivative()) for area in areas] if error else squares
        (below, first), (above, second) = map(_fixed, squares)
    heaviest = max((float(weight) for _, weight in profile.population.parts.atoms), default=0)
    return Moves(below, above, max(first, second), error, heaviest)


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
