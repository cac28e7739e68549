"""The law of two participants from one group, as the chain sees it: A = G^2 and C = (1 - G)^2.

A(u) is the chance that both are at or below u, and C(u) that both are above it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import fmpq

from anchorproofs.bounds.interpolation import Partition, stand_ins
from anchorproofs.chains.functionals import Functionals
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import balls, centred, compose, economised, rational_form
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.ranges import Floats, ranges
from anchorproofs.numbers.real import PRECISION, rational, total

# Given functions on [0, 1], a partition and values on it that are near them, or None to keep them as they are.
Fit = Callable[[Sequence[Piecewise]], tuple[Partition, list[Floats]] | None]


@dataclass(frozen=True, eq=False)
class PairLaw:
    """`below` is near A and `above` near C. They have fixed coefficients and the same breaks.

    The error of each is a sum of two functions. The first, from the model of a Beta, has an integral of at most `area`
    in absolute value. The second, from smoothing over many atoms, has an antiderivative within `ripple` of 0.
    """

    below: Piecewise
    above: Piecewise
    area: fmpq
    ripple: fmpq
    heaviest_atom: float

    @cached_property
    def cdf(self) -> Piecewise:
        """Near G = (1 + A - C)/2, with errors of the same two kinds and sizes."""
        return (1 + self.below.map(rational_form) - self.above.map(rational_form)) / 2

    def error(self, h: Piecewise) -> fmpq:
        """How far those errors can move (Kh - h)/(1 - lam) for a continuous h, at any x and lam.

        That quantity integrates w = h' against C and A. The first term costs sup|w| times its area. The
        second, by parts, costs its ripple times sup|w| at each of four ends, and times the variation of w.
        """
        if not (self.area or self.ripple):
            return fmpq(0)
        slope = h.derivative()
        steepest = slope.range().magnitude
        if not self.ripple:
            return 2 * self.area * steepest
        return 2 * self.area * steepest + self.ripple * (4 * steepest + variation(slope))


def variation(function: Piecewise) -> fmpq:
    """A bound on the total variation of a function with fixed coefficients."""
    low, high = ranges(function.derivative().pieces, function.widths)
    jumps = total(abs(function.at(x) - function.at(x, left=True)) for x in function.breaks).high
    return sum((width * rational(max(-a, b)) for width, a, b in zip(function.widths, low, high, strict=True)), jumps)


def pair_law(functionals: Functionals, low: fmpq, high: fmpq, fit: Fit | None = None) -> PairLaw:
    """The pair's law on [low, high], stretched to [0, 1]. The population's support must lie there."""
    with precision(PRECISION):
        cdf = functionals.coarse_cdf.restricted(low, high).pulled_back(low, high - low)
        squares, error = [cdf * cdf, (1 - cdf) * (1 - cdf)], fmpq(0)
        if fit and (proposal := fit(areas := [square.antiderivative() for square in squares])):
            areas, error = stand_ins(areas, *proposal)
            squares = [area.derivative() for area in areas]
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
