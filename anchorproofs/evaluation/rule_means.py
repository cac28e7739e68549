"""Means under a rule of one's own: by its list of maps on a few atoms, and by integration elsewhere.

The certificate is the same: E f(O) lies in the range of f + Kh - h, for a continuous h. Where a law has a stand-in, K
is off by at most the rule's doubt times the steepest slope of h, and its bend times the variation of that slope.
"""

from collections.abc import Iterator
from functools import cached_property
from operator import neg

from flint import arb_poly, fmpq, fmpq_poly

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.integrated import Integrated, contracts, contracts_at_once
from anchorproofs.bounds.observable import Observable
from anchorproofs.chains.laws import Law, gathered
from anchorproofs.chains.own_rule import OwnRule
from anchorproofs.errors import Unsupported
from anchorproofs.estimates.floats import may_fail
from anchorproofs.estimates.splines import Splines, first_knots, split
from anchorproofs.evaluation import map_means
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import centred, coefficients, height
from anchorproofs.numbers.ranges import ranges
from anchorproofs.numbers.real import ONE, ZERO, Real, rational, to_float, total
from anchorproofs.numbers.signs import crossing, root_cost

_MOST_MOMENTS, _MOST_KNOTS, _PASSES = 24, 120, 16
_SHORT_STEP, _LONG_RAMPS = fmpq(1, 100), (fmpq(1, 128), fmpq(1, 1024))
# An exact iterate is kept while its pieces times its degree, its degree, and its bits are within these.
_EXACT_SIZE, _EXACT_DEGREE, _EXACT_BITS = 200, 24, 4_000


class RuleMeans:
    """What is worked out for one rule at one effort."""

    def __init__(self, rule: OwnRule, effort: Effort) -> None:
        self.rule, self.effort = rule, effort
        self._most_knots = min(8 + effort.work // 150, _MOST_KNOTS)
        self._certificates, self._stand_ins = Splines(lambda h: self._kernel(h) - h), Splines(neg)
        self._iterates: dict[str, list[tuple[Piecewise, fmpq]]] = {}

    @cached_property
    def _kernel(self) -> Integrated:
        return Integrated(self.rule)

    @cached_property
    def _contracts(self) -> bool:
        return contracts(self.rule)

    def require_one_law(self) -> None:
        if not self._contracts:
            raise Unsupported(
                "O has no value here, since the rule is not shown to have one stationary law: its mean absolute slope "
                "in x is not shown to be below 1 everywhere, over one round or several. X(t, x) still has a value"
            )

    @cached_property
    def exact_law(self) -> Law | None:
        """The stationary law, if it is a few atoms."""
        self.require_one_law()
        listed = self.rule.maps and self.rule.maps.exact_law
        return Law(gathered((x, mass) for (_, x), mass in listed)) if listed else None

    @property
    def reach(self) -> fmpq:
        """The length of the ramp that takes the place of a jump."""
        blur = to_float(self.rule.doubt + self.rule.bend) ** 0.5
        return rational(max(self.effort.tolerance / 16, 1 / (64 * self.effort.work), blur))

    def stationary_mean(self, function: Observable) -> Real:
        self.require_one_law()
        if not function.at_point and (exact := self._by_moments(function.curve)) is not None:
            return exact
        # Steps that are far shorter than a cell of a mesh call for a smooth h.
        if self.rule.maps and self.rule.longest_step >= _SHORT_STEP:
            return map_means.stationary_mean(self.rule.maps, [function], self.effort)
        if not function.at_point:
            return self._certified(function.curve, self.effort.tolerance)
        enclosure = self._between_ramps(function, self.reach)
        # Atoms copy a steep ramp to more places than a few knots can follow.
        for reach in _LONG_RAMPS:
            if self.reach < reach < enclosure.width / 12:
                enclosure = enclosure.meet(self._between_ramps(function, reach))
        return enclosure

    def _between_ramps(self, function: Observable, reach: fmpq) -> Real:
        below, above = (self._certified(side, 6 * float(reach)) for side in function.envelopes(reach))
        return Real(below.low, above.high)

    def _by_moments(self, function: Piecewise) -> Real | None:
        """The mean of a polynomial, if K keeps the degree of each power. Then E O^n = E K O^n gives them in turn."""
        function = function.simplified()
        if len(function.pieces) > 1 or function.degree > _MOST_MOMENTS or self.rule.doubt or self.rule.bend:
            return None
        moments = [ONE]
        for n in range(1, function.degree + 1):
            image, *others = (
                self._kernel(Piecewise(function.breaks, [fmpq_poly([1]).left_shift(n)])).simplified().pieces
            )
            if others or image.degree() > n or image[n] == 1:
                return None
            moments.append(total(moment * image[k] for k, moment in enumerate(moments)) / (1 - image[n]))
        poly, error = (
            centred(function.pieces[0], fmpq(1))
            if isinstance(function.pieces[0], arb_poly)
            else (function.pieces[0], fmpq(0))
        )
        return total(c * moment for c, moment in zip(coefficients(poly), moments, strict=False)).widened(error)

    def _first_knots(self, function: Piecewise) -> list[fmpq]:
        """Where f and its images are least smooth: its breaks, the kernel's, and what a round sends to its breaks."""
        terms = self._kernel.terms
        ends = [end for low, high, _, _ in terms for end in (low, high)]
        sources = ((y - line[0]) / line[1] for _, _, line, _ in terms if line[1] for y in function.breaks[1:-1])
        return first_knots(self._most_knots * 2 // 3, function.breaks, ends, sources)

    def _certified(self, function: Piecewise, tolerance: float) -> Real:
        best = function.range()
        for h, enclosure in self._fits(self._certificates, function, self._first_knots(function), tolerance):
            blurred = enclosure.widened(self._doubt(h))
            best = best.meet(blurred)
            if 2 * enclosure.width < blurred.width - enclosure.width:
                break
        return best

    def _fits(
        self, splines: Splines, function: Piecewise, knots: list[fmpq], tolerance: float
    ) -> Iterator[tuple[Piecewise, Real]]:
        """Ever finer continuous h, each with the range of f + operator(h), as far as the tolerance or the effort."""
        allowed = max(rational(tolerance), 3 * max(function.centred()[1]), function.range().magnitude / 10**13)
        with may_fail():
            for _ in range(_PASSES):
                h = splines.slope(function, knots).antiderivative()
                residual = function + splines.operator(h)
                METER.add(0.1 * len(residual.pieces))
                yield h, (enclosure := residual.range())
                if enclosure.width <= allowed or len(knots) >= self._most_knots:
                    return
                knots = split(knots, residual, self._most_knots)

    def _doubt(self, h: Piecewise) -> fmpq:
        doubt = self.rule.doubt and self.rule.doubt * h.derivative().range().magnitude
        return doubt + (self.rule.bend and self.rule.bend * _variation(h.derivative()))

    def iterate(self, name: str, function: Piecewise, rounds: int) -> Piecewise:
        """K^t f for a continuous f, which `name` stands for. K never increases a sup norm, so errors add."""
        known = self._iterates.setdefault(name, [(function.simplified(), fmpq(0))])
        while len(known) <= rounds:
            last, error = known[-1]
            if self.rule.maps and (self.rule.doubt or not _is_short(last)):
                left = rounds + 1 - len(known)
                return map_means.iterate(self.rule.maps, [Observable(last)], left, self.effort)[0]
            if not _is_short(last):
                # K keeps a function within its range.
                if (values := last.range()).width < max(rational(self.effort.tolerance), error) / 4:
                    return Piecewise.constant(values.widened(error))
                last, gap = self._shortened(last, self._first_knots(known[0][0]), self.effort.tolerance / rounds)
                error += gap
            known.append((self._kernel(last).simplified(), error + self._doubt(last)))
        return known[rounds][0].blurred(known[rounds][1])

    def _shortened(self, function: Piecewise, knots: list[fmpq], tolerance: float) -> tuple[Piecewise, fmpq]:
        """A continuous rational function with few pieces, and its distance from this one."""
        fits = [(Piecewise.constant(0), function.range()), *self._fits(self._stand_ins, function, knots, tolerance)]
        h, rest = min(fits, key=lambda fit: fit[1].width)
        centre = rational(float(rest))
        return h + centre, (rest - centre).magnitude

    def after(self, function: Observable, rounds: int) -> Piecewise | None:
        """K^t f for an f that may jump, if the round is a list of maps."""
        return map_means.iterate(self.rule.maps, [function], rounds, self.effort)[0] if self.rule.maps else None

    @cached_property
    def fixed_point(self) -> Real:
        """Theta, the one zero of the mean step. That is at least 0 at 0, and at most 0 at 1."""
        fall = Piecewise.identity() - self._kernel(Piecewise.identity())
        # Where a round contracts, the mean step falls strictly.
        if not (contracts_at_once(self.rule) or (not self.rule.doubt and _has_one_zero(fall))):
            raise Unsupported("theta has no value here, since the rule's mean step is not shown to have just one zero")
        METER.add(root_cost(fall))
        return crossing(fall.simplified().blurred(self.rule.doubt), ZERO).named(f"theta of {self.rule}")


def _variation(function: Piecewise) -> fmpq:
    """A bound on the total variation: the sizes of the jumps, plus each piece's width times its steepest slope."""
    jumps = total(abs(function.at(x) - function.at(x, left=True)) for x in function.breaks[1:-1])
    lows, highs = (side.tolist() for side in ranges(function.derivative().pieces, function.widths))
    return sum((w * rational(max(-a, b)) for w, a, b in zip(function.widths, lows, highs, strict=True)), jumps.high)


def _is_short(function: Piecewise) -> bool:
    size = len(function.pieces) * function.degree
    is_small = size <= _EXACT_SIZE and function.degree <= _EXACT_DEGREE
    return is_small and function.is_rational and max(map(height, function.pieces)) <= _EXACT_BITS


def _has_one_zero(function: Piecewise) -> bool:
    """Whether a continuous rational function is shown to have at most one zero."""
    count = sum(function.at(x) == ZERO for x in function.breaks)
    for _, width, piece in function.cells():
        for factor, _ in piece.factor()[1]:
            if factor(0) and factor(width):
                count += sum(z.imag == 0 and not (z.real < 0 or z.real > width) for z, _ in factor.complex_roots())
    return count == 1
