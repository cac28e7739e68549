"""One round applied to a piecewise polynomial h, with no approximation: Kh(x) = E h(next outcome from x).

With b = 1 - lam and y(u) = lam*x + b*u, Proposition B.2 gives

    Kh(x) = h(x) + b * [ int_x^1 h'(y(u)) C(u) du - int_0^x h'(y(u)) A(u) du ].

Integrating by parts until A and C are used up, with H_k the k-th antiderivative of h and q = A + C,

    Kh(x) = h(x) - sum_k (-1/b)^k q^(k)(x) H_k(x) + sum_g sum_k (-1/b)^k s_k(g) H_k(y(g)),

where g runs over the breaks of G, and s_k(g) is the jump at g of the k-th derivative of A if g <= x, and
of -C if g > x. The sweep walks x from 0 to 1. The last sum changes only where x passes a g, or some y(g)
passes a break of h. Its terms cancel heavily, so balls get as many bits as the largest term needs.

With 1/lam in place of lam, the same formula advances a CDF by one round.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import groupby
from math import factorial
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_poly

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.pairs import PairLaw
from anchorproofs.numbers.piecewise import Piecewise, merged
from anchorproofs.numbers.polynomials import Poly, balls, compose
from anchorproofs.numbers.precision import precision

_ZERO, _ONE = fmpq(0), fmpq(1)


def transfer(function: Piecewise, pair: PairLaw, lam: fmpq, plus: Piecewise) -> Piecewise:
    """K function - function + plus, on [0, 1], in balls.

    Both functions must be rational: the sweep carries its terms far beyond their own cells, where any
    doubt in a coefficient would swamp the result.
    """
    with precision(_bits((function, plus), pair, lam)):
        parts = (part.map(balls) for part in (function, pair.below, pair.above, plus))
        return _Transfer(arb_poly, lam, *parts).run()


def exact_transfer(function: Piecewise, pair: PairLaw, lam: fmpq) -> Piecewise:
    """K function, for a rational pair law. `function` is 0 left of its domain, and its last piece goes on."""
    return _Transfer(fmpq_poly, lam, function, pair.below, pair.above, function).run().simplified()


def size(cells: int, pair: PairLaw) -> int:
    """About how many pieces a transfer of a function with this many pieces has."""
    return cells * (len(pair.below.pieces) + 1)


def _bits(functions: Sequence[Piecewise], pair: PairLaw, lam: fmpq) -> int:
    def largest(part: Piecewise, scale: fmpq) -> int:
        terms = [term for piece in part.pieces for term in balls(compose(piece, _ZERO, scale)).coeffs()]
        sizes = [term.abs_upper().man_exp() for term in terms]
        return max([0, *(mantissa.bit_length() + int(exponent) for mantissa, exponent in sizes)])

    with precision(64):
        spread = max(largest(part, 1 / abs(1 - lam)) for part in (pair.below, pair.above))
        return 128 + spread + pair.below.degree + max(largest(f, _ONE) + f.degree for f in functions)


class _Transfer:
    def __init__(
        self, ring: Any, lam: fmpq, function: Piecewise, below: Piecewise, above: Piecewise, plus: Piecewise
    ) -> None:
        self.ring, self.lam, self.function, self.plus = ring, lam, function, plus
        self.breaks, self.both = below.breaks, below + above
        self.order = max(below.degree, above.degree)
        number = arb if ring is arb_poly else fmpq
        self.step = number(-1 / (1 - lam))
        weights = [self.step**k * factorial(k) for k in range(self.order + 1)]
        self.below, self.above = self._jumps(below, weights), self._jumps(-above, weights)
        self.kinks = self._jumps(function, [factorial(k) for k in range(function.degree + 1)])
        self.decay = [number(lam) ** n / factorial(n) for n in range(self.order + function.degree + 1)]
        self.top = function
        for _ in range(self.order):
            self.top = self.top.antiderivative()

    def _jumps(self, part: Piecewise, weights: Sequence[Any]) -> list[Poly]:
        """At each break, the jumps of the Taylor coefficients times `weights`, with 0 outside the domain."""
        arriving = [self.ring(), *(compose(piece, width) for _, width, piece in part.cells())]
        leaving = [*part.pieces, self.ring()]
        return [self._scaled(new - old, weights) for old, new in zip(arriving, leaving, strict=True)]

    def _scaled(self, poly: Poly, weights: Sequence[Any]) -> Poly:
        return self.ring([term * weight for term, weight in zip(poly.coeffs(), weights, strict=False)])

    def _tower(self, y: fmpq) -> list[Poly]:
        """H_0, H_1, ... just right of y, as polynomials in the distance from y."""
        tower = [self.top.local(y) if y >= self.top.breaks[0] else self.ring()]
        for _ in range(self.order):
            tower.append(tower[-1].derivative())
        return tower[::-1]

    def _term(self, jumps: Poly, tower: list[Poly]) -> Poly:
        term = sum((poly * jump for jump, poly in zip(jumps.coeffs(), tower, strict=False)), self.ring())
        return compose(term, _ZERO, self.lam)

    def _own(self, x: fmpq, tower: list[Poly]) -> Poly:
        """The terms that depend on x alone."""
        result, factor = self.plus.local(x), self.both.local(x)
        for poly in tower[: factor.degree() + 1]:
            result -= factor * poly
            factor = factor.derivative() * self.step
        return result

    def _events(self) -> list[tuple[fmpq, int, int]]:
        """(x, i, j): y(break i of G) passes break j of h at x. (x, i, -1): x passes break i of G."""
        lam, nodes = self.lam, self.function.breaks[:-1]
        events = [(g, i, -1) for i, g in enumerate(self.breaks) if 0 < g < 1]
        events += [(x, -1, -1) for x in merged([*nodes, *self.plus.breaks]) if 0 < x < 1]
        for i, g in enumerate(self.breaks):
            origin = (1 - lam) * g
            for j in range(bisect_right(nodes, origin), bisect_left(nodes, origin + lam)):
                events.append(((nodes[j] - origin) / lam, i, j))
        events.sort(key=lambda event: event[0])
        return events

    def run(self) -> Piecewise:
        own, anchor = self._own(_ZERO, self._tower(_ZERO)), _ZERO
        current = own
        for i, g in enumerate(self.breaks):
            current += self._term((self.above if i else self.below)[i], self._tower((1 - self.lam) * g))
        breaks, pieces = [_ZERO], [current]
        events = self._events()
        METER.add((len(events) + len(self.breaks)) * (0.03 + 0.003 * len(self.decay)))
        for x, group in groupby(events, key=lambda event: event[0]):
            current = compose(current, x - breaks[-1])
            tower = None
            for _, i, j in group:
                if j >= 0:
                    jumps = (self.below if self.breaks[i] < x else self.above)[i]
                    current += self._scaled(jumps * self.kinks[j], self.decay)
                    continue
                if tower is None:
                    tower = self._tower(x)
                    previous, own = compose(own, x - anchor), self._own(x, tower)
                    current, anchor = current + own - previous, x
                if i >= 0:
                    current += self._term(self.below[i] - self.above[i], tower)
            breaks.append(x)
            pieces.append(current)
        return Piecewise([*breaks, _ONE], pieces)
