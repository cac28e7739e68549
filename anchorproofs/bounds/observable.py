"""A function of the outcome, and continuous functions that hold it between them."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from flint import fmpq, fmpq_poly

from anchorproofs.chains.laws import Law
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.real import Real, hull

_CELLS = 32


@dataclass(frozen=True, eq=False)
class Observable:
    """A function on [0, 1]. If it may jump, `at_point` gives its value at any one point."""

    curve: Piecewise
    at_point: Callable[[fmpq], Real] | None = None

    def mean(self, law: Law) -> Real:
        return law.weighted(self.curve, self.at_point).mass

    @property
    def is_a_step_function(self) -> bool:
        return self.curve.degree == 0 and self.curve.is_rational

    def symmetrised(self) -> "Observable":
        """(f(x) + f(1 - x))/2, which has the mean of f under a symmetric law. It is f, if that has fewer pieces."""
        curve, at_point = self.curve, self.at_point
        if not curve.is_rational or any(a + b != 1 for a, b in zip(curve.breaks, curve.breaks[::-1], strict=True)):
            return self
        even = (curve + curve.pulled_back(fmpq(1), fmpq(-1))) / 2
        return Observable(even, at_point and (lambda x: (at_point(x) + at_point(1 - x)) / 2))

    def mean_by_parts(self, cdf: Piecewise, reach: fmpq, error: fmpq | int = 0) -> Real:
        """The mean of a step function, from an enclosure of a CDF F that is within `error` of the true one in W1.

        Each envelope g has the mean g(1) - int g' F, to within that error times its greatest slope.
        """
        below, above = (
            (g.at(fmpq(1)) - (g.derivative() * cdf).integral()).widened(error * g.derivative().range().magnitude)
            for g in self.envelopes(reach)
        )
        return Real(below.low, above.high)

    def envelopes(self, reach: fmpq) -> tuple[Piecewise, Piecewise]:
        """A continuous function below this one and another above it, which differ within `reach` of a jump."""
        fixed, errors = self.curve.centred()
        slack = Piecewise(fixed.breaks, [fmpq_poly([error]) for error in errors])
        values = [self.at_point(x) if self.at_point else self.curve.at(x) for x in fixed.breaks]
        lower = -_raised(slack - fixed, [-value for value in values], reach)
        return lower, _raised(fixed + slack, values, reach)


def majorant(breaks: Sequence[fmpq], heights: Sequence[fmpq]) -> Piecewise:
    """A broken line on a few equal cells of [0, 1] that is above the step function with these breaks and heights."""
    nodes = [fmpq(k, _CELLS) for k in range(_CELLS + 1)]
    # Each node is as high as any step that meets a cell beside it.
    beside = ((bisect_right(breaks, x - nodes[1]) - 1, bisect_left(breaks, x + nodes[1])) for x in nodes)
    tops = [fmpq((max(heights[max(first, 0) : last]) * 2**20).ceil(), 2**20) for first, last in beside]
    return Piecewise(nodes, [fmpq_poly([left, (right - left) * _CELLS]) for left, right in pairwise(tops)])


def _raised(curve: Piecewise, values: list[Real], reach: fmpq) -> Piecewise:
    """Add ramps, which are never negative, until both limits at each break reach the highest value there."""
    result = curve
    for x, value in zip(curve.breaks, values, strict=True):
        left, right = curve.at(x, left=True), curve.at(x)
        top = hull((left, right, value)).high
        if top - min(left.low, right.low) > 0:
            rise, fall = top - left.low, top - right.low
            ramps = (fmpq_poly([0, rise / reach]), fmpq_poly([fall, -fall / reach]))
            result += Piecewise((x - reach, x, x + reach), ramps).extended(*UNIT_INTERVAL, 0, 0)
    return result
