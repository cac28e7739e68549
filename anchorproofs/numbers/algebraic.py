"""Exact real algebraic numbers, as polynomials in the generator of a number field.

A polynomial is reduced modulo the generator's minimal polynomial, so a number is rational just when its polynomial is
constant. An `Algebraic` is therefore never 0, and enough digits always tell its sign.
"""

from __future__ import annotations

import copyreg
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from math import isqrt, prod
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_mat, fmpq_poly, fmpz

from anchorproofs.numbers.precision import precision

MAX_JOINT_DEGREE = 32
Bounds = tuple[fmpq, fmpq]
# FLINT's polynomials do not pickle, so one travels to another process as its coefficients.
copyreg.pickle(fmpq_poly, lambda poly: (fmpq_poly, (poly.coeffs(),)))


def ball(low: fmpq, high: fmpq) -> arb:
    """A ball that contains [low, high]."""
    return arb(low) if low == high else arb(low).union(arb(high))


def ends(value: arb) -> Bounds:
    """The exact ends of a finite ball."""
    centre, radius = value.mid().fmpq(), value.rad().fmpq()
    return centre - radius, centre + radius


def real_roots(poly: fmpq_poly, bits: int) -> list[Bounds]:
    """An interval around each real root. If no root is repeated, Arb gives them disjoint and in order."""
    with precision(bits):
        roots: Any = poly.numer().complex_roots()
    return [ends(root.real) for root, _ in roots if root.imag.is_zero()]


def narrow_root(poly: fmpq_poly, low: fmpq, high: fmpq, bits: int) -> Bounds:
    """Shrink an interval over which `poly` changes sign to a width of 2^-bits.

    The secant picks one of `parts` equal parts. A hit squares `parts`; a miss bisects.
    """
    parts, goal = 4, fmpq(1, 2**bits)
    while high - low > goal:
        left, right = poly(low), poly(high)
        if left == 0 or right == 0:
            return (low, low) if left == 0 else (high, high)
        size = (high - low) / parts
        start = low + size * (parts * left / (left - right)).floor()
        if poly(start) * poly(start + size) <= 0:
            low, high, parts = start, start + size, min(parts * parts, 2**bits)
        else:
            middle = (low + high) / 2
            low, high = (low, middle) if left * poly(middle) <= 0 else (middle, high)
            parts = max(4, isqrt(parts))
    return low, high


@dataclass(frozen=True, eq=False)
class Field:
    """The rationals with one root adjoined: the only root of the irreducible `minimal` in [low, high]."""

    minimal: fmpq_poly
    low: fmpq
    high: fmpq
    text: str | None = None

    @property
    def degree(self) -> int:
        return self.minimal.degree()

    def same_as(self, other: Field) -> bool:
        """Whether the two have one generator."""
        if self is other:
            return True
        low, high = max(self.low, other.low), min(self.high, other.high)
        return self.minimal == other.minimal and low <= high and self.minimal(low) * self.minimal(high) < 0

    def __str__(self) -> str:
        if self.text:
            return self.text
        roots = real_roots(self.minimal, 2 * (self.high - self.low).height_bits())
        index = sum(high < self.low for _, high in roots)
        return f"CRootOf({_polynomial_text(fmpq_poly(self.minimal.numer()), 'x')}, {index})"


@dataclass(frozen=True, eq=False)
class Algebraic:
    """An irrational number: `poly`, reduced and not constant, at the generator of `field`."""

    field: Field
    poly: fmpq_poly

    @property
    def size(self) -> int:
        """About the bits in all of its coefficients."""
        return max(self.poly.numer().height_bits(), self.poly.denom().bit_length()) * self.field.degree

    def bounds(self, bits: int) -> Bounds:
        """Rationals on either side of the number, which close in on it as `bits` grows."""
        bits += self.poly.numer().height_bits() + self.poly.degree()
        root = narrow_root(self.field.minimal, self.field.low, self.field.high, bits)
        with precision(bits + 64):
            return ends(arb_poly(self.poly)(ball(*root)))

    def sign(self) -> int:
        bits = 128
        while True:
            low, high = self.bounds(bits)
            if low > 0 or high < 0:
                return 1 if low > 0 else -1
            bits *= 2

    def __str__(self) -> str:
        return _polynomial_text(self.poly, str(self.field))


Exact = fmpq | Algebraic


def combine(left: Exact, right: Exact, op: Callable[[fmpq_poly, fmpq_poly], fmpq_poly]) -> Exact | None:
    """The sum or the product that `op` makes, or None if the two fields together are too large to work in."""
    first, second = (v.poly if isinstance(v, Algebraic) else fmpq_poly([v]) for v in (left, right))
    fields = [value.field for value in (left, right) if isinstance(value, Algebraic)]
    if not fields:
        return op(first, second)[0]
    if fields[0].same_as(fields[-1]):
        return _element(fields[0], op(first, second))
    if fields[0].degree * fields[1].degree > MAX_JOINT_DEGREE:
        return None
    joint, alpha, beta = _join(*fields)
    return _element(joint, op(first(alpha), second(beta)))


def invert(value: Algebraic) -> Exact:
    divisor, inverse, _ = value.poly.xgcd(value.field.minimal)
    return _element(value.field, inverse / divisor[0])


def square_root(value: Exact) -> Exact | None:
    """The root of a number that is not negative, or None if its field would be too large."""
    if isinstance(value, fmpq):
        return _rational_root(value)
    if 2 * value.field.degree > MAX_JOINT_DEGREE:
        return None

    def bounds(bits: int) -> Bounds:
        with precision(bits):
            return ends(ball(*value.bounds(bits)).nonnegative_part().sqrt())

    squared = _equation(value)(fmpq_poly([0, 0, 1]))
    return _element(_field_at(squared, bounds, f"sqrt({value})"), fmpq_poly([0, 1]))


def root_between(poly: fmpq_poly, low: fmpq, high: fmpq) -> Exact:
    """The only root of `poly` in [low, high]."""
    factors = [poly] if poly.degree() == 1 else [factor for factor, _ in poly.factor()[1]]
    factor = next(factor for factor in factors if factor(low) * factor(high) <= 0)
    factor /= factor.leading_coefficient()
    if factor.degree() == 1:
        return -factor[0]
    if factor.degree() == 2:
        spread = _rational_root(factor[1] ** 2 / 4 - factor[0])
        assert isinstance(spread, Algebraic)
        return _element(spread.field, spread.poly * (1 if factor(high) > 0 else -1) - factor[1] / 2)
    return Algebraic(Field(factor, *narrow_root(factor, low, high, 200)), fmpq_poly([0, 1]))


def exact_real_roots(poly: fmpq_poly) -> list[Exact]:
    """The real roots from the least, each as often as its multiplicity."""
    factors, roots = poly.factor()[1], []
    for low, high in real_roots(prod((factor for factor, _ in factors), start=fmpq_poly([1])), 200):
        factor, times = next((factor, times) for factor, times in factors if factor(low) * factor(high) <= 0)
        roots += [root_between(factor, low, high)] * times
    return roots


def are_equal(first: Algebraic, second: Algebraic) -> bool:
    """Whether two numbers are the same root of one minimal polynomial. Their fields need not be joined for that."""
    return _field_at(_equation(first), first.bounds, "").same_as(_field_at(_equation(second), second.bounds, ""))


def _equation(value: Algebraic) -> fmpq_poly:
    """A polynomial of which the number is a root."""
    return _multiplication(value.poly, value.field.minimal).charpoly()


def _element(field: Field, poly: fmpq_poly) -> Exact:
    poly %= field.minimal
    return poly[0] if poly.degree() < 1 else Algebraic(field, poly)


def _rational_root(value: fmpq) -> Exact:
    """The square root of p/q, as sqrt(p*q)/q with small square factors taken outside."""
    whole = value.p * value.q
    if whole.is_square():
        return fmpq(whole.isqrt(), value.q)
    outside = 1
    for prime, power in whole.factor_smooth(12):
        outside *= int(prime) ** (power // 2)
    return Algebraic(_quadratic_field(int(whole) // outside**2), fmpq_poly([0, fmpq(outside, value.q)]))


@lru_cache(maxsize=256)
def _quadratic_field(radicand: int) -> Field:
    scaled = isqrt(radicand << 400)
    return Field(
        fmpq_poly([-radicand, 0, 1]), fmpq(scaled, 2**200), fmpq(scaled + 1, 2**200), f"sqrt({fmpz(radicand)})"
    )


def _multiplication(poly: fmpq_poly, modulus: fmpq_poly) -> fmpq_mat:
    """The matrix of multiplying by `poly` modulo `modulus`. Row i is the image of x^i."""
    size = modulus.degree()
    rows = [poly.left_shift(i) % modulus for i in range(size)]
    return fmpq_mat([[row[j] for j in range(size)] for row in rows])


@lru_cache(maxsize=256)
def _join(first: Field, second: Field) -> tuple[Field, fmpq_poly, fmpq_poly]:
    """A field generated by gamma = alpha + k*beta, and alpha and beta as polynomials in gamma."""
    x = fmpq_poly([0, 1])
    left, right = _multiplication(x, first.minimal), _multiplication(x, second.minimal)
    basis = [(i, j) for i in range(left.nrows()) for j in range(right.nrows())]
    # In the basis alpha^i beta^j, `times` multiplies by gamma. The first k is taken whose powers of gamma span it all.
    for k in count(1):
        rows = [[left[i, a] * int(j == b) + k * right[j, b] * int(i == a) for i, j in basis] for a, b in basis]
        times = fmpq_mat(rows)
        powers = [fmpq_mat([[int(term == (0, 0))] for term in basis])]
        while len(powers) < len(basis):
            powers.append(times * powers[-1])
        change = fmpq_mat([column.entries() for column in powers]).transpose()
        if change.det() != 0:
            break
    alpha = fmpq_poly(change.solve(fmpq_mat([[int(term == (1, 0))] for term in basis])).entries())

    def bounds(bits: int) -> Bounds:
        (a, b), (c, d) = Algebraic(first, x).bounds(bits), Algebraic(second, x).bounds(bits)
        return a + k * c, b + k * d

    joint = _field_at(times.charpoly(), bounds, f"({first} + {k}*{second})" if k > 1 else f"({first} + {second})")
    beta = (x - alpha) / k
    if joint.degree == first.degree:
        return first, x, _in_powers_of(alpha, beta, joint.minimal)
    if joint.degree == second.degree:
        return second, _in_powers_of(beta, alpha, joint.minimal), x
    return joint, alpha, beta


def _in_powers_of(generator: fmpq_poly, target: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly:
    """`target` as a polynomial in another generator of the same field."""
    size = modulus.degree()
    columns = [generator**power % modulus for power in range(size)]
    change = fmpq_mat([[column[i] for column in columns] for i in range(size)])
    return fmpq_poly(change.solve(fmpq_mat([[(target % modulus)[i]] for i in range(size)])).entries())


def _field_at(poly: fmpq_poly, bounds: Callable[[int], Bounds], text: str) -> Field:
    """The field of the root of `poly` that `bounds` encloses."""
    bits = 200
    while True:
        low, high = bounds(bits)
        near = [
            Field(factor / factor.leading_coefficient(), a, b, text)
            for factor, _ in poly.factor()[1]
            for a, b in real_roots(factor, bits)
            if a <= high and low <= b
        ]
        if len(near) == 1:
            return near[0]
        bits *= 2


def _polynomial_text(poly: fmpq_poly, generator: str) -> str:
    terms = []
    for power, coefficient in enumerate(poly.coeffs()):
        if coefficient == 0:
            continue
        size = abs(coefficient)
        base = generator if power == 1 else f"{generator}^{power}"
        scaled = ("" if size.p == 1 else f"{size.p}*") + base + ("" if size.q == 1 else f"/{size.q}")
        terms.append(("- " if coefficient < 0 else "+ ") + (scaled if power else str(size)))
    text = " ".join(terms)
    return text[2:] if text[0] == "+" else "-" + text[2:]
