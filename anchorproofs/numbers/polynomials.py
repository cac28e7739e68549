"""Polynomials with rational, algebraic or ball coefficients, under one set of functions.

A ball polynomial is read pointwise: at each t, the true value is what some choice of coefficients from
the balls gives. Sums, products and composition keep that true, and so does integration over t >= 0.
Differentiation does not, so it is applied only to polynomials whose coefficients are known to be fixed.
"""

from collections.abc import Sequence
from functools import cache
from itertools import zip_longest
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz_poly

from anchorproofs.errors import Imprecise
from anchorproofs.numbers.meter import LONG, METER, product_cost, reducing_cost
from anchorproofs.numbers.real import EXACT_BITS, ZERO, Real, tamed, total

# fmpq_poly, FieldPoly or arb_poly. Any two of them add and multiply.
Poly = Any
# The bits that all the coefficients of one exact polynomial may have.
MOST_BITS = 400_000_000


class FieldPoly:
    """A polynomial with exact coefficients, one or more of them irrational."""

    def __init__(self, coefficients: Sequence[Real]) -> None:
        self.coefficients = coefficients

    def degree(self) -> int:
        return len(self.coefficients) - 1

    def integral(self) -> Poly:
        return polynomial([ZERO, *(c / (k + 1) for k, c in enumerate(self.coefficients))])

    def derivative(self) -> Poly:
        return polynomial([c * k for k, c in enumerate(self.coefficients)][1:])

    def __add__(self, other: Poly) -> Poly:
        if isinstance(other, arb_poly):
            return balls(self) + other
        return polynomial([a + b for a, b in zip_longest(self.coefficients, coefficients(other), fillvalue=ZERO)])

    def __mul__(self, other: Poly) -> Poly:
        if isinstance(other, arb_poly):
            return balls(self) * other
        left, right = self.coefficients, coefficients(other)
        powers = range(len(left) + len(right) - 1)
        products = ((a * right[n - k] for k, a in enumerate(left) if 0 <= n - k < len(right)) for n in powers)
        return polynomial(list(map(total, products)))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Poly:
        return FieldPoly([-c for c in self.coefficients])

    def __sub__(self, other: Poly) -> Poly:
        return self + -other

    def __rsub__(self, other: Poly) -> Poly:
        return -self + other


def polynomial(terms: Sequence[Real]) -> Poly:
    """The polynomial with these coefficients, in the most exact form that they allow."""
    if all(term.is_rational for term in terms):
        return fmpq_poly([term.low for term in terms])
    if any(term.exact is None for term in terms):
        return arb_poly([term.ball() for term in terms])
    while terms[-1].sign() == 0:
        terms = terms[:-1]
    return FieldPoly(terms)


def coefficients(poly: Poly) -> Sequence[Real]:
    return poly.coefficients if isinstance(poly, FieldPoly) else [Real.of(c) for c in poly.coeffs()]


def balls(poly: Poly) -> arb_poly:
    """The polynomial with each coefficient enclosed in a ball."""
    if isinstance(poly, FieldPoly):
        return arb_poly([c.ball() for c in poly.coefficients])
    return poly if isinstance(poly, arb_poly) else arb_poly(poly)


def height(poly: Poly) -> int:
    """The bits of the longest exact coefficient. Balls have a fixed length, and count as 0."""
    if isinstance(poly, FieldPoly):
        return max(height(c.irrational.poly) if c.irrational else c.low.height_bits() for c in poly.coefficients)
    return max(poly.numer().height_bits(), poly.denom().bit_length()) if isinstance(poly, fmpq_poly) else 0


def _count(terms: int, bits: int, products: float = 1) -> None:
    """Count the work that is about to go into an exact polynomial of this size, if its coefficients are long."""
    if terms * bits > MOST_BITS:
        raise Imprecise(f"an exact polynomial is past the limit of {MOST_BITS:,} bits")
    if bits > LONG and terms * bits > 16 * LONG:
        METER.add(products * product_cost(terms, bits) + reducing_cost(bits) / 4)


def times(left: Poly, right: Poly) -> Poly:
    """The product, with its work counted."""
    if not (isinstance(left, arb_poly) or isinstance(right, arb_poly)):
        degrees, heights = (left.degree(), right.degree()), (height(left), height(right))
        # A short factor makes a product quick.
        _count(sum(degrees) + 1, sum(heights), products=min((min(degrees) + 1) * min(heights) / LONG, 3))
    return left * right


def compose(poly: Poly, shift: fmpq, scale: fmpq | int = 1) -> Poly:
    """The polynomial t -> poly(shift + scale*t)."""
    if poly.degree() < 1 or (not shift and scale == 1):
        return poly
    if isinstance(poly, arb_poly):
        return poly(arb_poly([shift, scale]))
    line = fmpq_poly([shift, scale])
    _count(poly.degree() + 1, height(poly) + poly.degree() * height(line), products=4)
    if not isinstance(poly, FieldPoly):
        return poly(line)
    result: Poly = fmpq_poly()
    for coefficient in reversed(poly.coefficients):
        result = result * line + polynomial([coefficient])
    return result


def value_at(poly: Poly, t: Real | fmpq) -> Real:
    """The value at t. It is exact if the coefficients and t are, unless it would be too long."""
    t = Real.of(t)
    if isinstance(poly, fmpq_poly) and t.is_rational and poly.degree() > 1:
        bits = height(poly) + poly.degree() * t.low.height_bits()
        if bits > 4 * EXACT_BITS:
            return Real.of(balls(poly)(t.ball()))
        METER.record(reducing_cost(bits))
    if t.is_rational and not isinstance(poly, FieldPoly):
        return Real.of(poly(t.low))
    if isinstance(poly, arb_poly) or t.exact is None:
        return Real.of(balls(poly)(t.ball()))
    result = ZERO
    for coefficient in reversed(coefficients(poly)):
        result = result * t + coefficient
    return result


def constant_at(poly: Poly, t: fmpq) -> Poly:
    """The value at t, as a constant polynomial of the same kind."""
    if isinstance(poly, fmpq_poly):
        _count(poly.degree() + 1, height(poly) + poly.degree() * t.height_bits())
    return polynomial([value_at(poly, t)]) if isinstance(poly, FieldPoly) else type(poly)([poly(t)])


def centred(poly: Poly, width: fmpq) -> tuple[Poly, fmpq]:
    """A polynomial with fixed coefficients, and a bound on its distance from `poly` over [0, width]."""
    if isinstance(poly, fmpq_poly):
        return poly, fmpq(0)
    terms = list(map(tamed, balls(poly).coeffs()))
    radius = arb_poly([term.rad() for term in terms])(width)
    return arb_poly([term.mid() for term in terms]), Real.of(radius).high


def rational_form(poly: Poly) -> fmpq_poly:
    """A polynomial with fixed coefficients, as `centred` gives it, with rationals in place of balls."""
    return poly if isinstance(poly, fmpq_poly) else fmpq_poly([term.fmpq() for term in poly.coeffs()])


def blurred(poly: Poly, error: fmpq | arb) -> Poly:
    """`poly`, give or take `error` at every point."""
    return balls(poly) + arb(0, error) if error != 0 else poly


@cache
def _chebyshev(degree: int) -> fmpz_poly:
    return fmpz_poly.chebyshev_t(degree)


def economised(poly: arb_poly, allowed: float | arb) -> arb_poly:
    """A polynomial of lower degree on [-1, 1]: each Chebyshev term removed goes into the error."""
    error = arb(0)
    for degree in range(poly.degree(), 0, -1):
        size = poly[degree] / 2 ** (degree - 1)
        if not error + abs(size) < allowed:
            break
        poly, error = (poly - arb_poly(_chebyshev(degree)) * size).truncate(degree), error + abs(size)
    result: arb_poly = blurred(poly, error.upper())
    return result
