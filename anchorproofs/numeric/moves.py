"""The two functions through which a population moves the chain: A = G^2 and C = (1 - G)^2.

A(u) is the chance that both participants are at or below u, and C(u) that both are above it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from flint import ctx, fmpq

from anchorproofs.model.piecewise import Piecewise
from anchorproofs.model.polynomials import Poly, balls, centred, compose, economised, polynomial
from anchorproofs.model.profile import Profile, profile
from anchorproofs.model.ranges import ranges
from anchorproofs.model.real import rational, total
from anchorproofs.numeric.effort import Effort
from anchorproofs.numeric.floats import FloatPiecewise

_MANY_PIECES = 48
_STEEP = 1_000


@dataclass(frozen=True, eq=False)
class Moves:
    """Stand-ins for A and C with fixed coefficients, on the same breaks.

    Each is off by two terms: one of integral at most `area` in absolute value, and one whose running
    integral from either end stays within `ripple`.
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
        second, by parts, costs its ripple times sup|w| on each side, and times the variation of w.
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
        return 2 * self.area * steepest + self.ripple * (2 * steepest + variation)


def moves(profile: Profile, tolerance: float, low: fmpq, high: fmpq) -> Moves:
    """The moves of a population on [low, high], stretched to [0, 1]. Its support must lie there."""
    parts = profile.population.parts
    return _moves(profile, tolerance if len(parts.atoms) + len(parts.blocks) > _MANY_PIECES else 0, low, high)


def moves_for(function: Piecewise, known: Profile, effort: Effort, low: fmpq, high: fmpq) -> Moves:
    """Moves that are accurate enough for `function`: what the stand-ins cost grows with its slope."""
    steepest = float(function.map(lambda piece: piece.derivative()).range().magnitude)
    if steepest < _STEEP:
        return moves(known, effort.tolerance, low, high)
    finer = replace(effort, magnified=1, tolerance=max(effort.tolerance / steepest, min(effort.tolerance, 1e-18)))
    return moves(profile(known.population, max(finer.bits, known.bits)), finer.tolerance, low, high)


@lru_cache(maxsize=16)
def _moves(profile: Profile, tolerance: float, low: fmpq, high: fmpq) -> Moves:
    with ctx.workprec(256):
        cdf = profile.outline.restricted(low, high).pulled_back(low, high - low)
        squares = [cdf * cdf, (1 - cdf) * (1 - cdf)]
        ripple = fmpq(0)
        if tolerance:
            squares, ripple = _pooled(cdf, squares, rational(tolerance) / 16)
        (below, first), (above, second) = map(_fixed, squares)
    heaviest = max((float(weight) for _, weight in profile.population.parts.atoms), default=0)
    return Moves(below, above, max(first, second), ripple, heaviest)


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


def _pooled(cdf: Piecewise, squares: list[Piecewise], allowed: fmpq) -> tuple[list[Piecewise], fmpq]:
    """Replace runs of small pieces by their means.

    A function with values in an interval of length d differs from its mean over a cell of width w by a
    running integral of at most d*w/4, which returns to 0 at the cell's end. For A and C, d is at most
    twice the rise of G.
    """
    starts = [cdf.at(x).low for x in cdf.breaks[:-1]]
    finishes = [cdf.at(x, left=True).high for x in cdf.breaks[1:]]
    runs, first = [], 0
    for last in range(len(cdf.pieces)):
        if last > first and (finishes[last] - starts[first]) * (cdf.breaks[last + 1] - cdf.breaks[first]) > 2 * allowed:
            runs.append((first, last))
            first = last
    runs.append((first, len(cdf.pieces)))

    def pooled(square: Piecewise) -> Piecewise:
        area = square.antiderivative()

        def piece(i: int, j: int) -> Poly:
            a, b = cdf.breaks[i], cdf.breaks[j]
            return square.pieces[i] if j == i + 1 else polynomial([(area.at(b) - area.at(a)) / (b - a)])

        return Piecewise([*(cdf.breaks[i] for i, _ in runs), fmpq(1)], [piece(i, j) for i, j in runs])

    return [pooled(square) for square in squares], allowed if len(runs) < len(cdf.pieces) else fmpq(0)
