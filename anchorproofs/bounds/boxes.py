"""A bound on a stationary mean that holds for every λ in a box, even one that reaches up to 1.

Write a = 1 - λ. A round moves x to x + aΔ, where the law of Δ = med(x, U, V) - x does not depend on λ. Let

    Q_a h(x) = E[h(x + aΔ) - h(x)]/a,    and Q_0 h = b*h', where b = EΔ is the drift.

Q_a h has mean zero under the stationary law at that λ. If h is convex, its difference quotients rise with a, and so
does Q_a h. A broken line h is p - m for two convex ones: p takes its upward kinks, and m its downward ones. So for
every a > 0 between a0 and a1,

    E f(O) = E[(f + Q_a h)(O)] <= max (f + Q_a1 p - Q_a0 m),

over the hull of the support, which O never leaves. At a kink, Q_0 may take either slope. A lower bound is one for -f.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.bounds.transfer import transfer
from anchorproofs.chains.chain import Chain
from anchorproofs.chains.functionals import drift_of
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import rational_form
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.ranges import ranges
from anchorproofs.numbers.real import PRECISION, rational


@dataclass(frozen=True, order=True)
class Box:
    """Every λ from `low` to `high`, both included, but never λ = 1."""

    low: fmpq
    high: fmpq

    def __post_init__(self) -> None:
        if not (0 <= self.low <= self.high <= 1 and self.low < 1):
            raise AssertionError(f"[{self.low}, {self.high}] is no box of anchoring strengths")

    @property
    def width(self) -> fmpq:
        return self.high - self.low

    @property
    def middle(self) -> fmpq:
        return (self.low + self.high) / 2


@dataclass(frozen=True)
class BrokenLine:
    """A continuous function with these `slopes` between its `knots`, which rise from end to end of the support."""

    knots: Sequence[fmpq]
    slopes: Sequence[fmpq]


def greatest_mean(function: Piecewise, h: BrokenLine, box: Box, chain: Chain) -> fmpq:
    """A number that E f(O) is at most at every λ in the box, for a continuous f. The chain's own strength is not read.

    The population must have a CDF with rational polynomial pieces, on more than one point.
    """
    low, high = span = chain.population.support
    if (h.knots[0], h.knots[-1]) != span or any(left >= right for left, right in pairwise(h.knots)):
        raise AssertionError("the knots of a broken line must rise from end to end of the support")
    kernel = Kernel.of(Chain(chain.functionals, box.low, chain.rule), span)
    if not kernel.is_exact:
        raise AssertionError("a box of strengths needs an exact kernel")
    METER.add((len(h.knots) + len(function.pieces) + 2 * kernel.breaks) * work_at_a_knot(chain))
    with precision(PRECISION):
        # The kernel has the support stretched to [0, 1], and so must f and h.
        fixed, errors = function.restricted(low, high).pulled_back(low, high - low).centred()
        knots = [(knot - low) / (high - low) for knot in h.knots[:-1]]
        kinks = [(after - before) * (high - low) for before, after in pairwise([fmpq(0), *h.slopes])]
        # The first slope may go to either part, since Q_a of a straight line does not depend on a.
        upward = _slope_of(knots, [kinks[0], *(max(kink, fmpq(0)) for kink in kinks[1:])])
        downward = _slope_of(knots, [fmpq(0), *(max(-kink, fmpq(0)) for kink in kinks[1:])])
        gained = transfer((upward * (1 / (1 - box.low))).antiderivative(), kernel, fixed.map(rational_form))
        if box.high < 1:
            kernel = Kernel.alone(kernel.groups[0].bliss, box.high)
            lost = transfer((downward * (1 / (1 - box.high))).antiderivative(), kernel, Piecewise.constant(0))
        else:
            cdf = chain.functionals.coarse_cdf.restricted(low, high).pulled_back(low, high - low)
            lost = drift_of(cdf, chain.rule) * downward
        METER.add((len(gained.pieces) + len(lost.pieces)) * (0.03 + 0.002 * gained.degree))
        curve = gained - lost
        return rational(float(ranges(curve.pieces, curve.widths)[1].max())) + max(errors)


def work_at_a_knot(chain: Chain) -> float:
    """What a density of a high degree adds, at each knot, to the work that `transfer` counts."""
    return (chain.functionals.coarse_cdf.degree * chain.rule.people) ** 3 / 50_000


def _slope_of(knots: Sequence[fmpq], kinks: Sequence[fmpq]) -> Piecewise:
    """The slope on [0, 1] of the broken line with these kinks. The first is its slope at 0."""
    steps = [step for step in zip(knots, accumulate(kinks), kinks, strict=True) if step[2] or not step[0]]
    return Piecewise([*(knot for knot, _, _ in steps), fmpq(1)], [fmpq_poly([slope]) for _, slope, _ in steps])
