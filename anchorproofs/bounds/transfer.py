"""One round applied to a piecewise polynomial h, with no approximation: Kh(x) = E h(next outcome from x).

With F the CDF of a stance from x, Proposition B.2 gives

    Kh(x) = h(x) + int_x^1 h'(z) (1 - F(z))^2 dz - int_0^x h'(z) F(z)^2 dz.

That is h(x) less the integral of h' Q, for the Q of `edges`. Integrating by parts until Q is used up, with H_n the
n-th antiderivative of h,

    Kh(x) = h(x) + sum over the lines z = y(x) of sum_n (-1)^n s_n(x) H_n(y(x)),

where s_n is the jump of Q's n-th derivative across that line. The sweep walks x from 0 to 1. A line's term changes
only where its jump does, or where y(x) passes a break of h. The terms cancel heavily, so balls get as many bits as the
largest term needs.

For one group, with 1/lam in place of lam, the same formula advances a CDF by one round.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import groupby
from math import factorial
from operator import itemgetter
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_poly

from anchorproofs.bounds.edges import Edge, Jump, combined, diagonal, edges, jumps_of
from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.rounds import Round
from anchorproofs.numbers.meter import LONG, product_cost
from anchorproofs.numbers.piecewise import Piecewise, merged
from anchorproofs.numbers.polynomials import Poly, balls, compose
from anchorproofs.numbers.precision import precision

_ZERO, _ONE = fmpq(0), fmpq(1)
_KINK, _NEW_JUMP, _DIAGONAL = range(3)
_FEW_SECONDS = 5_000
_LOW_DEGREE = 128


def transfer(function: Piecewise, chain: Round, plus: Piecewise) -> Piecewise:
    """K function - function + plus, on [0, 1], in balls.

    Both functions must be rational: the sweep carries its terms far beyond their own cells, where any
    doubt in a coefficient would swamp the result.
    """
    bits = _bits((function, plus), chain)
    with precision(bits):
        return _Transfer(arb_poly, bits, chain, function.map(balls), plus.map(balls)).run()


def exact_transfer(function: Piecewise, chain: Round) -> Piecewise:
    """K function, for rational pair laws. `function` is 0 left of its domain, and its last piece goes on."""
    return _Transfer(fmpq_poly, 0, chain, function, function).run().simplified()


def is_too_long(function: Piecewise, chain: Round) -> bool:
    """Whether the length of the numbers alone would make `exact_transfer` take more than a few seconds."""
    return chain.size(len(function.pieces)) * _long_cost(function, chain, _exact_bits(function, chain)) > _FEW_SECONDS


def _exact_bits(function: Piecewise, chain: Round) -> int:
    """About how much longer an exact round makes the coefficients."""
    numbers = [*function.breaks, *(x for one in chain.groups for x in (one.lam, *one.pair.below.breaks))]
    return (function.degree + chain.degree) * max(x.height_bits() for x in numbers)


def _long_cost(function: Piecewise, chain: Round, bits: int) -> float:
    """What long coefficients add to the work at one event of the sweep."""
    if bits <= LONG:
        return 0
    terms = function.degree + chain.degree + 1
    return (chain.degree + 4) * (1 + chain.cross_degree) * product_cost(terms, bits)


def _bits(functions: Sequence[Piecewise], chain: Round) -> int:
    def largest(part: Piecewise, scale: fmpq) -> int:
        terms = [term for piece in part.pieces for term in balls(compose(piece, _ZERO, scale)).coeffs()]
        sizes = [term.abs_upper().man_exp() for term in terms]
        return max([0, *(mantissa.bit_length() + int(exponent) for mantissa, exponent in sizes)])

    with precision(64):
        parts = ((part, one.lam) for one in chain.groups for part in (one.pair.below, one.pair.above))
        spread = max(largest(part, 1 / abs(1 - lam)) for part, lam in parts) + chain.degree
        needed = 128 + spread * (1 + chain.is_mixed) + max(largest(f, _ONE) + f.degree for f in functions)
    return -(-needed // 64) * 64


def _scaled(ring: Any, poly: Poly, weights: Sequence[Any]) -> Poly:
    return ring([term * weight for term, weight in zip(poly.coeffs(), weights, strict=False)])


@lru_cache(maxsize=2)
def _lines(ring: Any, bits: int, chain: Round) -> tuple[list[Edge], list[Piecewise]]:
    """The edges, with (-1)^n s_n as the n-th coefficient of each jump, and the same for the diagonal."""
    weights, found = [(-1) ** n * factorial(n) for n in range(chain.degree + 1)], []
    for edge in edges(ring, chain):
        jumps = [(x, [_scaled(ring, part, weights) for part in jump]) for x, jump in edge.jumps]
        found.append(replace(edge, jumps=jumps))
    return found, [part if n % 2 else -part for n, part in enumerate(diagonal(ring, chain))]


class _Transfer:
    """A function is held by its derivatives at a point, so that a sum over its antiderivatives is one product."""

    def __init__(self, ring: Any, bits: int, chain: Round, function: Piecewise, plus: Piecewise) -> None:
        self.ring, self.function, self.plus, self.order = ring, function, plus, chain.degree
        self.factorials = [factorial(n) for n in range(self.order + function.degree + 1)]
        self.cost = (0.03 + 0.003 * len(self.factorials)) * (1 + chain.cross_degree)
        self.cost += plus.degree**2 / 40_000 if plus.degree > _LOW_DEGREE else 0
        self.cost += _long_cost(function, chain, bits or _exact_bits(function, chain))
        METER.add((4 * chain.crossings + chain.breaks * len(chain.groups)) * self.cost)
        self.edges, self.diagonal = _lines(ring, bits, chain)
        self.kinks = [_scaled(ring, jump, self.factorials) for jump in jumps_of(ring, function)]
        number = arb if ring is arb_poly else fmpq
        # These weights turn derivatives at y into a polynomial in the distance that x goes, for a line of slope lam.
        self.decay = [[number(one.lam) ** n / size for n, size in enumerate(self.factorials)] for one in chain.groups]
        self.kink = cache(lambda group, j: _scaled(ring, self.kinks[j], self.decay[group]))
        self.top = function
        for _ in range(self.order):
            self.top = self.top.antiderivative()

    def _beside(self, y: fmpq) -> Poly:
        """The last antiderivative just right of y, as a polynomial in the distance from y."""
        return self.top.local(y) if y >= self.top.breaks[0] else self.ring()

    def _term(self, edge: Edge, jump: Jump, x: fmpq, derivatives: Poly, order: int) -> Poly:
        """An edge's term just right of x, for the function whose antiderivative of this order has these derivatives."""
        decay, result = self.decay[edge.group], None
        for part in reversed(jump):
            term = _scaled(self.ring, (part * derivatives).right_shift(order), decay)
            result = term if result is None else result * fmpq_poly([x, 1]) + term
        return result

    def _whole_term(self, edge: Edge, jump: Jump, x: fmpq) -> Poly:
        derivatives = _scaled(self.ring, self._beside(edge.origin + edge.lam * x), self.factorials)
        return self._term(edge, jump, x, derivatives, self.order)

    def _on_the_diagonal(self, x: fmpq) -> Poly:
        result, antiderivative = self.plus.local(x), self._beside(x)
        for jump in reversed(self.diagonal):
            result += jump.local(x) * antiderivative
            antiderivative = antiderivative.derivative()
        return result

    def _events(self) -> list[tuple[fmpq, int, int, int]]:
        """(x, kind, i, j): at x, edge i passes break j of h, or takes its j-th jump; or the diagonal's term changes."""
        nodes = self.function.breaks[:-1]
        events = []
        for i, edge in enumerate(self.edges):
            passed = range(bisect_right(nodes, edge.origin), bisect_left(nodes, edge.origin + edge.lam))
            events += [((nodes[j] - edge.origin) / edge.lam, _KINK, i, j) for j in passed]
        METER.add(len(events) * self.cost)
        for i, edge in enumerate(self.edges):
            events += [(x, _NEW_JUMP, i, j) for j, (x, _) in enumerate(edge.jumps) if j]
        breaks = merged([*nodes, *self.plus.breaks, *self.diagonal[0].breaks])
        METER.add(len(breaks) * self.cost)
        events += [(x, _DIAGONAL, 0, 0) for x in breaks if 0 < x < 1]
        # The sort is stable, so at one x an edge passes a break of h before it takes a new jump.
        # Floats put them nearly in order first, which spares most comparisons of rationals.
        return sorted(sorted(events, key=lambda event: float(event[0])), key=itemgetter(0))

    def run(self) -> Piecewise:
        jumps = [edge.jumps[0][1] for edge in self.edges]
        own, anchor = self._on_the_diagonal(_ZERO), _ZERO
        current = sum((self._whole_term(edge, edge.jumps[0][1], _ZERO) for edge in self.edges), own)
        breaks, pieces = [_ZERO], [current]
        for x, events in groupby(self._events(), key=itemgetter(0)):
            current = compose(current, x - breaks[-1])
            for _, kind, i, j in events:
                if kind == _KINK and not self.order:
                    # Atoms alone: the jump is a number.
                    current += self.kink(self.edges[i].group, j) * jumps[i][0]
                elif kind == _KINK:
                    current += self._term(self.edges[i], jumps[i], x, self.kinks[j], 0)
                elif kind == _NEW_JUMP:
                    before, jumps[i] = jumps[i], self.edges[i].jumps[j][1]
                    current += self._whole_term(self.edges[i], combined(jumps[i], before, -1), x)
                else:
                    previous, own = compose(own, x - anchor), self._on_the_diagonal(x)
                    current, anchor = current + own - previous, x
            breaks.append(x)
            pieces.append(current)
        return Piecewise([*breaks, _ONE], pieces)
