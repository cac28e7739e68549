"""The Beta distribution with real parameters, as piecewise polynomials with proven errors.

On a cell with centre m and half-width h, the density is g(m)(1 + ps)^A (1 - qs)^B for s in [-1, 1],
where A = a - 1, B = b - 1, p = h/m and q = h/(1 - m). Since |log(1 + z) - z| <= psi(|z|) for
psi(r) = -log(1 - r) - r, that product is at most M = exp(|Ap - Bq| R + |A| psi(pR) + |B| psi(qR)) on
the circle |s| = R. Cauchy's estimate then bounds what N terms of its series leave by M/(R^N (1 - 1/R)).

Cells shrink geometrically toward 0 and 1, where the density may be unbounded. The last one at each end is the
*tail*: its mass is known, and how the mass is spread inside it is not.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

from flint import arb, arb_poly, fmpq

from anchorproofs.errors import Imprecise
from anchorproofs.numbers.algebraic import ball
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import blurred, compose, economised
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real

_TERMS = 64
_DEEPEST = 700
_CELLS = 64


@dataclass(frozen=True)
class Tail:
    """Mass without atoms, somewhere in (low, high)."""

    low: fmpq
    high: fmpq
    mass: Real


@dataclass(frozen=True)
class BetaModel:
    """`density` leaves out the tails, and is None unless the model is pointwise."""

    cdf: Piecewise
    density: Piecewise | None
    tails: tuple[Tail, ...]


def beta_cdf(a: Real, b: Real, x: fmpq) -> Real:
    """The regularised incomplete beta function, to about 30 digits."""
    if not 0 < x < 1:
        return ZERO if x <= 0 else ONE
    if x > fmpq(1, 2):
        return 1 - beta_cdf(b, a, 1 - x)
    for bits in (160, 640, 2560, 10240, 40960):
        with precision(bits):
            # Parameters are read as exact numbers, so that they sharpen with the precision.
            first, second = (ball(*p.irrational.bounds(bits)) if p.irrational else p.ball() for p in (a, b))
            value = arb(x).beta_lower(first, second, regularized=True)
        if value.is_finite() and value.rel_accuracy_bits() > 100:
            return Real.of(value).meet(UNIT)
    raise Imprecise(f"the CDF of beta({a}, {b}) at {x} is out of reach")


@lru_cache(maxsize=96)
def beta_model(a: Real, b: Real, bits: int, pointwise: bool) -> BetaModel:
    """A model whose CDF is off by about 2^-bits: at every point if `pointwise`, and on average if not."""
    # Large parameters give the two binomial series huge terms, which cancel in their product.
    with precision(2 * bits + 128 + _TERMS * max(0, int(max(a.high, b.high)).bit_length() - 6)):
        left = _Half(a, b, 2.0**-bits, pointwise)
        right = left if a == b else _Half(b, a, 2.0**-bits, pointwise)
        one, mirror = fmpq(1), fmpq(-1)
        cdf = Piecewise.joined([left.cdf, 1 - right.cdf.pulled_back(one, mirror)])
        tails = (left.tail, Tail(1 - right.tail.high, one, right.tail.mass))
        if not pointwise:
            return BetaModel(cdf, None, tails)
        return BetaModel(cdf, Piecewise.joined([left.density, right.density.pulled_back(one, mirror)]), tails)


class _Half:
    """The model on [0, 1/2], built from left to right."""

    def __init__(self, a: Real, b: Real, tolerance: float, pointwise: bool) -> None:
        self.tolerance, self.pointwise = tolerance, pointwise
        first, second = a.ball(), b.ball()
        self.log_norm = first.lgamma() + second.lgamma() - (first + second).lgamma()
        self.exponents = (first - 1, second - 1)
        self.binomials = [_binomial_series(exponent) for exponent in self.exponents]
        depth = self._depth(float(a), float(b))
        edge = fmpq(1, 2**depth)
        self.tail = Tail(fmpq(0), edge, beta_cdf(a, b, edge))
        self.reached = self.tail.mass.ball()
        self.breaks = [fmpq(0), edge]
        self.cdfs, self.densities = [arb_poly([ball(fmpq(0), self.tail.mass.high)])], [arb_poly()]
        while depth > 1:
            depth -= 1 if pointwise or depth % 2 == 0 else 2
            self._advance(fmpq(1, 2**depth))
        self.cdf, self.density = Piecewise(self.breaks, self.cdfs), Piecewise(self.breaks, self.densities)

    def _depth(self, a: float, b: float) -> int:
        """The tail is [0, 2^-depth]. Its mass m enters a pointwise integral as m^2, and a mean as m*width."""
        scale = (-float(self.log_norm) - math.log(a)) / math.log(2)
        goal = math.log2(self.tolerance)
        depth = max((scale - goal) / (a + 1), (scale - goal / 2) / a if self.pointwise else 0)
        return min(max(2, math.ceil(depth)), _DEEPEST)

    def _advance(self, end: fmpq) -> None:
        start = self.breaks[-1]
        half = (end - start) / 2
        series = self._series(start + half, half)
        if series is not None:
            terms, remainder = series
            mass = (terms * half).integral()
            cdf = blurred(mass - mass(-1) + self.reached, 2 * half * remainder)
            allowed = self.tolerance / (1 if self.pointwise else _CELLS * float(half))
            short = economised(cdf, allowed)
            if short.degree() <= (20 if self.pointwise else 10) or half * 1024 < start:
                self.reached = cdf(1)
                self.breaks.append(end)
                self.cdfs.append(compose(short, fmpq(-1), 1 / half))
                if self.pointwise:
                    density = economised(blurred(terms, remainder), self.tolerance / (_CELLS * float(half)))
                    self.densities.append(compose(density, fmpq(-1), 1 / half))
                return
        self._advance(min(2 * start, start + half))
        self._advance(end)

    def _series(self, centre: fmpq, half: fmpq) -> tuple[arb_poly, arb] | None:
        """The density as a polynomial in s and a bound on the rest, or None if the cell is too wide."""
        (first, second), p, q = self.exponents, half / centre, half / (1 - centre)
        height = (first * arb(centre).log() + second * arb(1 - centre).log() - self.log_norm).exp()
        allowed = arb(self.tolerance / (4 * _CELLS)) / half

        def peak(radius: fmpq) -> arb:
            bends = (abs(e) * (-arb(1 - r).log() - r) for e, r in ((first, p * radius), (second, q * radius)))
            return height * (abs(first * p - second * q) * radius + sum(bends)).exp() / (1 - 1 / radius)

        widest = fmpq(15, 16) / p
        for radius in (widest, (widest + 3) / 4, (widest + 15) / 16):
            bound = peak(radius)
            length = max(0, math.ceil(float((bound / allowed).log()) / math.log(float(radius))))
            if length <= _TERMS:
                left, right = (
                    s.truncate(length)(arb_poly([0, r])) for s, r in zip(self.binomials, (p, -q), strict=True)
                )
                return (left * right).truncate(length) * height, (bound / arb(radius) ** length).upper()
        return None


def _binomial_series(exponent: arb) -> arb_poly:
    terms = [arb(1)]
    for k in range(_TERMS):
        terms.append(terms[-1] * (exponent - k) / (k + 1))
    return arb_poly(terms)
