"""Rational functions over the rationals in numbered symbols, always in lowest terms.

A case analysis runs one computation on path after path, so most of its arithmetic has been done before. Equal terms are
therefore one object, and the results of operations are kept.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property, wraps
from itertools import compress
from math import comb, gcd, lcm
from typing import Any, NamedTuple, TypeVar, cast
from weakref import WeakValueDictionary

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from anchorproofs.errors import Unsupported
from anchorproofs.proof.child import BUDGET

SYMBOLS = 96
MOST_TERMS = 50_000
MOST_DEGREE = 1_000
MOST_BITS = 200_000
# Up to this many bits, the length of a coefficient adds nothing to the counted work.
_SHORT = 2_000

_RING: Any = fmpq_mpoly_ctx.get(("s", SYMBOLS), "lex")
_UNIT = _RING.constant(1)
_TERMS: WeakValueDictionary[_Value, Term] = WeakValueDictionary()
_Operation = TypeVar("_Operation", bound=Callable[..., Any])


class _Results:
    """The results of operations on terms, with the work that each took. All go once they may be too large."""

    MOST_MONOMIALS = 1_000_000

    def __init__(self) -> None:
        self.known: dict[tuple[Any, ...], tuple[Any, int]] = {}
        self.monomials = 0

    def kept(self, operation: _Operation) -> _Operation:
        """Keep the operation's results. It is charged each time, so that no answer depends on what came before."""
        known = self.known

        @wraps(operation)
        def recalled(*operands: Any) -> Any:
            key = operation, *operands
            if entry := known.get(key):
                BUDGET.spend(entry[1])
                return entry[0]
            before = BUDGET.spent
            result = operation(*operands)
            work = BUDGET.spent - before
            self.monomials += 10 + len(operands[0].top) + work
            if self.monomials > self.MOST_MONOMIALS:
                known.clear()
                self.monomials = 0
            known[key] = result, work
            return result

        return cast(_Operation, recalled)


kept = _Results().kept


class _Value(NamedTuple):
    """What tells terms apart. FLINT's polynomials have no hash, and python-flint 0.9 leaks memory for their text."""

    summary: int
    top: Any
    bottom: Any

    def __hash__(self) -> int:
        return self.summary


class Term:
    """The rational function `top / bottom`, with a monic `bottom`. A caller that divides shows the divisor is not 0.

    `rational` is its value if it is a constant, and `bits` the length of its longest coefficient.
    """

    top: Any
    bottom: Any
    bits: int
    symbols: tuple[int, ...]
    rational: fmpq | None

    def __new__(cls, top: Any, bottom: Any = _UNIT) -> Term:
        if not bottom.is_one():
            common = top.gcd(bottom) * bottom.leading_coefficient()
            top, bottom = top / common, bottom / common
        coefficients = top.coeffs()
        bits = max(_height(bottom), *map(fmpq.height_bits, coefficients), 0)
        if bits > _SHORT:
            _spend_on_digits(len(top) + len(bottom), bits)
        symbols = _symbols(top) if bottom.is_one() else tuple(sorted({*_symbols(top), *_symbols(bottom)}))
        value = _Value(hash((symbols, *(c.p for c in coefficients[:20]), bits, top.total_degree())), top, bottom)
        term = _TERMS.get(value)
        if term is None:
            term = _TERMS[value] = super().__new__(cls)
            term.top, term.bottom, term.bits, term.symbols = top, bottom, bits, symbols
            term.rational = None if symbols else coefficients[0] if coefficients else fmpq(0)
        return term

    @staticmethod
    def of(value: Term | fmpq | int) -> Term:
        return value if isinstance(value, Term) else Term(_RING.constant(value))

    @staticmethod
    @cache
    def symbol(index: int) -> Term:
        if index >= SYMBOLS:
            raise Unsupported(f"the formula is past the limit of {SYMBOLS} distinct quantities")
        return Term(_RING.gen(index))

    @cached_property
    def text(self) -> str:
        return str(self.top) if self.bottom.is_one() else f"({self.top})/({self.bottom})"

    @property
    def whole(self) -> int | None:
        value = self.rational
        return int(value.p) if value is not None and value.q == 1 else None

    @property
    def is_zero(self) -> bool:
        return bool(self.top.is_zero())

    @cached_property
    def degree(self) -> int:
        return int(self.top.total_degree())

    @property
    def is_linear(self) -> bool:
        return bool(self.bottom.is_one() and self.degree <= 1)

    @property
    @kept
    def numerator(self) -> Term:
        return Term(self.top)

    @property
    @kept
    def denominator(self) -> Term:
        return Term(self.bottom)

    def has(self, symbol: Term) -> bool:
        return symbol.symbols[0] in self.symbols

    def monomials(self) -> list[tuple[fmpq, list[tuple[int, int]]]]:
        """The numerator, as coefficients with their (symbol, power) pairs."""
        return [(c, [(i, int(powers[i])) for i in self.symbols if powers[i]]) for powers, c in self.top.terms()]

    def coefficients(self, symbol: Term) -> list[Term]:
        """The coefficients of a polynomial in `symbol`, from the constant up."""
        return list(self._coefficients(symbol)) if self.has(symbol) else [self]

    @kept
    def _coefficients(self, symbol: Term) -> list[Term]:
        if self.denominator.has(symbol):
            raise Unsupported("an integrand is not a polynomial")
        BUDGET.spend(10 * len(self.top))
        rest, coefficients = self.top, []
        while not rest.is_zero():
            rest, constant = divmod(rest, symbol.top)
            coefficients.append(Term(constant, self.bottom))
        return coefficients

    @kept
    def at(self, symbol: Term, value: Term) -> Term:
        """The term with `value` in the place of `symbol`."""
        top, bottom = (polynomial(p.coefficients(symbol), value) for p in (self.numerator, self.denominator))
        return top / bottom

    @kept
    def derivative(self, symbol: Term) -> Term:
        (index,) = symbol.symbols
        top = self.top.derivative(index) * self.bottom - self.top * self.bottom.derivative(index)
        return Term(top, self.bottom**2)

    def __bool__(self) -> bool:
        raise TypeError("a term has no truth value: ask its path for the sign")

    def __repr__(self) -> str:
        return self.text

    @kept
    def __add__(self, operand: Term | fmpq | int) -> Term:
        other = Term.of(operand)
        BUDGET.spend(20 + len(self.top) + len(other.top))
        if self.bottom == other.bottom:
            return Term(self.top + other.top, self.bottom)
        top = _times(self.top, other.bottom) + _times(other.top, self.bottom)
        return Term(top, _times(self.bottom, other.bottom))

    @kept
    def __neg__(self) -> Term:
        return Term(-self.top, self.bottom)

    @kept
    def __sub__(self, operand: Term | fmpq | int) -> Term:
        return self + -operand

    def __rsub__(self, operand: fmpq | int) -> Term:
        return -self + operand

    @kept
    def __mul__(self, operand: Term | fmpq | int) -> Term:
        other = Term.of(operand)
        return Term(_times(self.top, other.top), _times(self.bottom, other.bottom))

    @kept
    def __truediv__(self, operand: Term | fmpq | int) -> Term:
        other = Term.of(operand)
        if other.is_zero:
            raise Unsupported("a formula is singular")
        return Term(_times(self.top, other.bottom), _times(self.bottom, other.top))

    def __rtruediv__(self, operand: fmpq | int) -> Term:
        return Term.of(operand) / self

    @kept
    def __pow__(self, power: int) -> Term:
        if power < 0:
            return 1 / self**-power
        return Term(_power(self.top, power), _power(self.bottom, power)) if power else ONE

    __radd__ = __add__
    __rmul__ = __mul__


def _symbols(poly: Any) -> tuple[int, ...]:
    return () if poly.is_constant() else tuple(compress(range(SYMBOLS), poly.degrees()))


def _height(poly: Any) -> int:
    """The bits of the longest coefficient."""
    return 1 if poly is _UNIT else max(map(fmpq.height_bits, poly.coeffs()), default=0)


def _spend_on_digits(coefficients: int, bits: int) -> None:
    """Count the work on so many long coefficients."""
    if bits > 2 * MOST_BITS:
        raise Unsupported(f"a coefficient is past the limit of {MOST_BITS:,} bits")
    BUDGET.spend(int(coefficients * (bits / 100) ** 1.4))


ZERO, ONE, HALF = Term.of(0), Term.of(1), Term.of(fmpq(1, 2))


def total(terms: Iterable[Term]) -> Term:
    return sum(terms, ZERO)


def polynomial(coefficients: Sequence[Term], point: Term) -> Term:
    value = ZERO
    for coefficient in reversed(coefficients):
        value = value * point + coefficient
    return value


def rational_polynomial(coefficients: Sequence[Term]) -> fmpq_poly | None:
    """The polynomial with these coefficients, if all of them are rational."""
    numbers = [c.rational for c in coefficients if c.rational is not None]
    return fmpq_poly(numbers) if len(numbers) == len(coefficients) else None


def shifted(coefficients: Sequence[Term], centre: Term) -> list[Term]:
    """The coefficients of the same polynomial in powers of (variable - centre)."""
    result = list(coefficients)
    for start in range(len(result)):
        for i in reversed(range(start, len(result) - 1)):
            result[i] += centre * result[i + 1]
    return result


@kept
def factored(term: Term) -> tuple[fmpq, tuple[tuple[Term, int], ...]]:
    """The term as a constant and powers of irreducible polynomials. The denominator's have negative powers."""
    BUDGET.spend(100 + 20 * (len(term.top) + len(term.bottom)))
    (above, tops), (below, bottoms) = _factors(term.top), _factors(term.bottom)
    factors = [(Term(p), int(k)) for p, k in tops] + [(Term(p), -int(k)) for p, k in bottoms]
    if len(factors) > 1:
        factors.sort(key=lambda entry: (len(entry[0].text), entry[0].text))
    return above / below, tuple(factors)


def _factors(poly: Any) -> Any:
    """A constant, and irreducible factors with coprime whole coefficients and a positive lead, as FLINT gives them.

    FLINT is slow to see that a*s + b, with a and b free of the symbol s, has one factor beside those of gcd(a, b).
    """
    degrees = () if poly.is_constant() else poly.degrees()
    if 1 not in degrees:
        return poly.factor()
    common = poly.gcd(poly.derivative(degrees.index(1)))
    rest = poly / common
    coefficients = rest.coeffs()
    size = fmpq(gcd(*(int(c.p) for c in coefficients)), lcm(*(int(c.q) for c in coefficients)))
    content = size if coefficients[0] > 0 else -size
    constant, others = _factors(common)
    return content * constant, [(rest / content, 1), *others]


def _times(left: Any, right: Any) -> Any:
    if len(left) * len(right) > 100 * MOST_TERMS:
        raise Unsupported(f"a polynomial is past the limit of {MOST_TERMS:,} terms")
    BUDGET.spend(10 + len(left) * len(right))
    if len(left) > 1 and len(right) > 1:
        bits = _height(left) + _height(right)
        if bits > _SHORT:
            _spend_on_digits(len(left) * len(right), bits)
    return left * right


def _power(base: Any, power: int) -> Any:
    if base.is_zero() or base.is_one():
        return base
    degree = int(base.total_degree()) * power
    if degree > MOST_DEGREE:
        raise Unsupported(f"a polynomial is past the limit of degree {MOST_DEGREE:,}")
    bits = _height(base) * power
    if bits > MOST_BITS:
        raise Unsupported(f"a power is past the limit of {MOST_BITS:,} bits")
    count = len(Term(base).symbols)
    size = min(comb(len(base) + power - 1, power), comb(degree + count, count))
    if size > MOST_TERMS:
        raise Unsupported(f"a polynomial is past the limit of {MOST_TERMS:,} terms")
    BUDGET.spend(20 + size)
    if bits > _SHORT:
        _spend_on_digits(size * len(base), bits)
    return base**power
