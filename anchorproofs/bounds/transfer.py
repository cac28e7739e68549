"""One round applied to a piecewise polynomial h, with no approximation: Kh(x) = E h(next outcome from x).

Kh(x) is h(x) less the integral of h' Q, for the Q of kernel.py. Integrating by parts until Q is used up, with H_n the
n-th antiderivative of h,

    Kh(x) = h(x) + sum over the lines z = y(x) of sum_n (-1)^n s_n(x) H_n(y(x)),

where s_n is the jump of Q's n-th derivative across that line. The sweep walks x from 0 to 1. A line's term changes
only where its jump does, or where y(x) passes a break of h. The terms cancel heavily, so balls get as many bits as the
largest term needs.

With 1/lam in place of each lam, the same formula advances a CDF by one round.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import groupby
from math import factorial
from operator import itemgetter, mul
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_poly

from anchorproofs.bounds.edges import Edge, Series, beside_breaks, diagonal, edges
from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.numbers.meter import LONG, product_cost
from anchorproofs.numbers.piecewise import Piecewise, merged
from anchorproofs.numbers.polynomials import Poly, balls, compose
from anchorproofs.numbers.precision import precision

_ZERO, _ONE = fmpq(0), fmpq(1)
_KINK, _NEW_JUMP, _DIAGONAL = range(3)
_FEW_SECONDS = 5_000
_LOW_DEGREE = 128


def transfer(function: Piecewise, kernel: Kernel, plus: Piecewise) -> Piecewise:
    """K function - function + plus, on [0, 1], in balls.

    Both functions must be rational: the sweep carries its terms far beyond their own cells, where any
    doubt in a coefficient would swamp the result.
    """
    bits = _bits((function, plus), kernel)
    with precision(bits):
        return _Transfer(arb_poly, bits, kernel, function.map(balls), plus.map(balls)).run()


def exact_transfer(function: Piecewise, kernel: Kernel) -> Piecewise:
    """K function, for a rational kernel. `function` is 0 left of its domain, and its last piece goes on."""
    return _Transfer(fmpq_poly, 0, kernel, function, function).run().simplified()


def is_too_long(function: Piecewise, kernel: Kernel) -> bool:
    """Whether the length of the numbers alone would make `exact_transfer` take more than a few seconds."""
    return (
        kernel.size(len(function.pieces)) * _long_cost(function, kernel, _exact_bits(function, kernel)) > _FEW_SECONDS
    )


def _exact_bits(function: Piecewise, kernel: Kernel) -> int:
    """About how much longer an exact round makes the coefficients."""
    numbers = [*function.breaks, *(x for group in kernel.groups for x in (group.lam, *group.bliss.below.breaks))]
    return (function.degree + kernel.degree) * max(x.height_bits() for x in numbers)


def _long_cost(function: Piecewise, kernel: Kernel, bits: int) -> float:
    """What long coefficients add to the work at one event of the sweep."""
    if bits <= LONG:
        return 0
    terms = function.degree + kernel.degree + 1
    return (kernel.degree + 4) * _terms_of_a_jump(kernel) * product_cost(terms, bits)


def _terms_of_a_jump(kernel: Kernel) -> int:
    return 1 + kernel.degree - kernel.side_degree


def _bits(functions: Sequence[Piecewise], kernel: Kernel) -> int:
    """The precision at which the largest term of the sweep still leaves 128 bits."""

    def largest(part: Piecewise, scale: fmpq) -> int:
        terms = [term for piece in part.pieces for term in balls(compose(piece, _ZERO, scale)).coeffs()]
        sizes = [term.abs_upper().man_exp() for term in terms]
        return max([0, *(mantissa.bit_length() + int(exponent) for mantissa, exponent in sizes)])

    with precision(64):
        sides = ((side, group.lam) for group in kernel.groups for side in (group.bliss.below, group.bliss.above))
        spread = max(largest(side, 1 / abs(1 - lam)) for side, lam in sides) + kernel.degree
        reach = max(_ONE, *(group.lam for group in kernel.groups))
        needed = 128 + spread * kernel.passing_degree + max(largest(f, reach) + f.degree for f in functions)
    return -(-needed // 64) * 64


def _scaled(ring: Any, poly: Poly, weights: Sequence[Any]) -> Poly:
    return ring(list(map(mul, poly.coeffs(), weights)))


@lru_cache(maxsize=2)
def _lines(ring: Any, bits: int, kernel: Kernel) -> tuple[list[Edge], list[Piecewise]]:
    """The edges, with (-1)^n s_n as the n-th coefficient of each jump, and the same for the diagonal."""
    weights, lines = [(-1) ** n * factorial(n) for n in range(kernel.degree + 1)], []
    for edge in edges(ring, kernel):
        jumps = [(x, Series([_scaled(ring, part, weights) for part in jump.terms])) for x, jump in edge.jumps]
        lines.append(replace(edge, jumps=jumps))
    return lines, [term * -weight for term, weight in zip(diagonal(ring, kernel), weights, strict=True)]


class _Transfer:
    """A function is held by its derivatives at a point, so that a sum over its antiderivatives is one product."""

    def __init__(self, ring: Any, bits: int, kernel: Kernel, function: Piecewise, plus: Piecewise) -> None:
        self.ring, self.function, self.plus, self.order = ring, function, plus, kernel.degree
        number = arb if ring is arb_poly else fmpq
        self.factorials = [number(factorial(n)) for n in range(self.order + function.degree + 1)]
        self.cost = (0.03 + 0.003 * len(self.factorials)) * _terms_of_a_jump(kernel)
        if plus.degree > _LOW_DEGREE:
            self.cost += plus.degree**2 / 40_000
        self.cost += _long_cost(function, kernel, bits or _exact_bits(function, kernel))
        # To find a jump, B is applied to a series.
        cost_of_a_jump = self.cost * max(kernel.passing_degree // 2, 1)
        METER.add((4 * kernel.crossings + kernel.breaks * len(kernel.groups)) * cost_of_a_jump)
        self.edges, self.diagonal = _lines(ring, bits, kernel)
        self.kinks = [_scaled(ring, right - left, self.factorials) for left, right in beside_breaks(ring, function)]
        # These weights turn derivatives at y into a polynomial in the distance that x goes, for a line of slope lam.
        self.decay = [
            [number(group.lam) ** n / size for n, size in enumerate(self.factorials)] for group in kernel.groups
        ]
        self.top = function
        for _ in range(self.order):
            self.top = self.top.antiderivative()

    def _beside(self, y: fmpq) -> Poly:
        """The last antiderivative just right of y, as a polynomial in the distance from y."""
        return self.top.local(y) if y >= self.top.breaks[0] else self.ring()

    def _term(self, edge: Edge, jump: Series, x: fmpq, derivatives: Poly, order: int) -> Poly:
        """An edge's term just right of x, for the function whose antiderivative of this order has these derivatives."""
        decay, position, result = self.decay[edge.group], self.ring([x, 1]), None
        for part in reversed(jump.terms):
            term = _scaled(self.ring, (part * derivatives).right_shift(order), decay)
            result = term if result is None else result * position + term
        return result

    def _whole_term(self, edge: Edge, jump: Series, x: fmpq) -> Poly:
        derivatives = _scaled(self.ring, self._beside(edge.origin + edge.lam * x), self.factorials)
        return self._term(edge, jump, x, derivatives, self.order)

    def _on_the_diagonal(self, x: fmpq) -> Poly:
        result, antiderivative, index = self.plus.local(x), self._beside(x), self.diagonal[0].index(x)
        for jump in reversed(self.diagonal):
            result += compose(jump.pieces[index], x - jump.breaks[index]) * antiderivative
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
        kink = cache(lambda group, j: _scaled(self.ring, self.kinks[j], self.decay[group]))
        for x, events in groupby(self._events(), key=itemgetter(0)):
            current = compose(current, x - breaks[-1])
            for _, kind, i, j in events:
                if kind == _KINK and not self.order:
                    # Atoms alone: the jump is a number.
                    current += kink(self.edges[i].group, j) * jumps[i].terms[0]
                elif kind == _KINK:
                    current += self._term(self.edges[i], jumps[i], x, self.kinks[j], 0)
                elif kind == _NEW_JUMP:
                    before, jumps[i] = jumps[i], self.edges[i].jumps[j][1]
                    current += self._whole_term(self.edges[i], jumps[i] - before, x)
                else:
                    previous, own = compose(own, x - anchor), self._on_the_diagonal(x)
                    current, anchor = current + own - previous, x
            breaks.append(x)
            pieces.append(current)
        return Piecewise([*breaks, _ONE], pieces)
