"""Real numbers that are exact, or enclosed between two rationals.

The contract: the true value lies in [low, high], and every operation keeps it so. The ends are exact
rationals, moved outward when they grow long, so there is no NaN and no hidden precision. A result that is too long to
hold exactly is enclosed, so no one operation takes long.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from flint import arb, fmpq, fmpq_poly, fmpz

from anchorproofs.errors import Imprecise, Undefined, Unsupported
from anchorproofs.numbers import algebraic
from anchorproofs.numbers.algebraic import Algebraic, Exact, ball, ends
from anchorproofs.numbers.meter import LONG, METER, product_cost, reducing_cost
from anchorproofs.numbers.precision import precision

# Every evaluation works at this precision, so that what is cached does not depend on who asked first.
PRECISION = 256
# The longest rational that is held exactly, and the same for all the coefficients of an algebraic number.
EXACT_BITS, ALGEBRAIC_BITS = 200_000, 1_000_000

# A linear combination of named quantities. Each name has its coefficient and the two ends of its enclosure.
# The name "" stands for the number 1.
Form = dict[str, tuple[fmpq, fmpq, fmpq]]
_ONE = fmpq(1)


class Real:
    """A real number. `irrational` holds it exactly if it is algebraic.

    An inexact number may carry a `form`, its expression as a linear combination of named quantities.
    Equal names cancel, so a quantity less itself is exactly 0 however wide its enclosure.
    """

    __slots__ = ("form", "high", "irrational", "low")

    def __init__(self, low: fmpq, high: fmpq, irrational: Algebraic | None = None, form: Form | None = None):
        if low is not high and low != high:
            bits = max(low.height_bits(), high.height_bits())
            if bits > LONG:
                METER.record(product_cost(1, bits))
            if bits > 4 * PRECISION:
                with precision(PRECISION):
                    low, high = _ends(arb(low))[0], _ends(arb(high))[1]
        self.low, self.high, self.irrational, self.form = low, high, irrational, form

    @staticmethod
    def of(value: Operand | Algebraic | arb | Fraction | float) -> Real:
        """The number that `value` is, or for a ball, the enclosure that it is."""
        if isinstance(value, Real):
            return value
        if isinstance(value, fmpq):
            return Real(value, value)
        if isinstance(value, Algebraic):
            METER.record(reducing_cost(value.size // 4) * 100)
            return Real(*value.bounds(160), value)
        if isinstance(value, arb):
            return Real(*_ends(value))
        exact = rational(value)
        return Real(exact, exact)

    @property
    def is_rational(self) -> bool:
        return self.low is self.high or self.low == self.high

    @property
    def is_whole(self) -> bool:
        return self.is_rational and self.low.q == 1

    @property
    def exact(self) -> Exact | None:
        return self.low if self.is_rational else self.irrational

    @property
    def width(self) -> fmpq:
        return self.high - self.low

    @property
    def middle(self) -> fmpq:
        return self.low if self.low is self.high else (self.low + self.high) / 2

    @property
    def magnitude(self) -> fmpq:
        return max(-self.low, self.high)

    def ball(self) -> arb:
        return ball(self.low, self.high)

    def sign(self) -> int | None:
        """-1, 0 or 1, or None if the enclosure does not tell."""
        if self.low > 0:
            return 1
        if self.high < 0:
            return -1
        if self.is_rational:
            return 0
        return self.irrational.sign() if self.irrational else None

    def named(self, name: str) -> Real:
        """The same number as an unknown called `name`. One name must always mean one number."""
        if self.exact is not None or self.form is not None:
            return self
        return Real(self.low, self.high, form={name: (_ONE, self.low, self.high)})

    @property
    def key(self) -> str | None:
        """A text that identifies the number, if it is exact or has a form."""
        if self.form is not None:
            return "{" + "+".join(f"{term[0]}*{name}" for name, term in sorted(self.form.items())) + "}"
        if self.irrational is not None:
            field = self.irrational.field
            return f"<{self.irrational.poly};{field.minimal};{field.low}>"
        return str(self.low) if self.is_rational else None

    def widened(self, error: fmpq | float) -> Real:
        """An enclosure of every number within `error` of this one."""
        error = rational(error)
        return Real(self.low - error, self.high + error) if error else self

    def meet(self, other: Real) -> Real:
        """The tighter enclosure that two enclosures of one number give."""
        low, high = max(self.low, other.low), min(self.high, other.high)
        if low > high:
            raise AssertionError(f"two enclosures of one number are disjoint: {self!r} and {other!r}")
        return next((value for value in (self, other) if value.exact is not None), Real(low, high))

    def __add__(self, operand: Operand) -> Real:
        if not isinstance(operand, _OPERANDS):
            return NotImplemented
        other = operand if type(operand) is Real else Real.of(operand)
        low = self.low + other.low
        if self.low is self.high and other.low is other.high:
            return _computed(low, self.low, other.low)
        if self.form is not None or other.form is not None:
            left, right = self._form(), other._form()
            if left is not None and right is not None:
                return _add_forms(left, right)
        return _settled(low, self.high + other.high, _exactly(operator.add, self, other))

    def __mul__(self, operand: Operand) -> Real:
        if not isinstance(operand, _OPERANDS):
            return NotImplemented
        other = operand if type(operand) is Real else Real.of(operand)
        if self.low is self.high and other.low is other.high:
            return _computed(self.low * other.low, self.low, other.low)
        for scaled, factor in ((self, other), (other, self)):
            if scaled.form is not None and factor.is_rational:
                return _from_form({n: (c * factor.low, a, b) for n, (c, a, b) in scaled.form.items()})
        corners = [a * b for a in (self.low, self.high) for b in (other.low, other.high)]
        return _settled(min(corners), max(corners), _exactly(operator.mul, self, other))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Real:
        if self.low is self.high:
            opposite = -self.low
            return Real(opposite, opposite)
        return self * _MINUS_ONE

    def __sub__(self, other: Operand) -> Real:
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        return self + -other

    def __rsub__(self, other: Operand) -> Real:
        return -self + other

    def __truediv__(self, operand: Operand) -> Real:
        other = Real.of(operand)
        sign = other.sign()
        if sign == 0:
            raise Undefined("division by zero")
        if sign is None:
            raise Imprecise("a divisor may be zero")
        # An inverse is longer than the number by about the factor of its degree.
        root = other.irrational
        if root is not None and root.size * root.field.degree <= ALGEBRAIC_BITS:
            return self * Real.of(algebraic.invert(root))
        if other.low <= 0 <= other.high:
            raise Imprecise("a divisor is too close to zero to enclose its inverse")
        if other.is_rational:
            return self * (1 / other.low)
        if self.form is not None and other.form is not None:
            # If one form is a multiple of the other, the quotient is exact.
            name = next(iter(other.form))
            ratio = self.form[name][0] / other.form[name][0] if name in self.form else _ONE
            if (self - other * ratio).sign() == 0:
                return Real.of(ratio)
        return self * Real(1 / other.high, 1 / other.low)

    def __rtruediv__(self, other: Operand) -> Real:
        return Real.of(other) / self

    def __abs__(self) -> Real:
        if self.low >= 0:
            return self
        sign = -1 if self.high <= 0 else self.sign()
        return Real(fmpq(0), self.magnitude) if sign is None else self * sign

    def __pow__(self, power: int) -> Real:
        if power < 0:
            return 1 / self**-power
        if self.is_rational and self.low.height_bits() * power <= EXACT_BITS:
            return _computed(self.low**power)
        if power < 2:
            return self if power else ONE
        if self.irrational is not None and power <= 1000:
            half = self ** (power // 2)
            return half * half * self ** (power % 2)
        base = self if power % 2 else abs(self)
        return Real(_power(base.low, power).low, _power(base.high, power).high)

    def __eq__(self, other: object) -> bool:
        """Whether the two are known to be one number. False does not say that they differ: `holds` tells that."""
        return isinstance(other, _OPERANDS) and (self is other or (self - other).sign() == 0)

    def __hash__(self) -> int:
        return hash(round(float(self), 9))

    def __float__(self) -> float:
        return to_float(self.middle)

    def __repr__(self) -> str:
        exact = self.exact
        return f"[{scientific(self.low, 17)}, {scientific(self.high, 17)}]" if exact is None else str(exact)

    def _form(self) -> Form | None:
        """The number as a linear combination. A bare enclosure has none, since it names no one number."""
        if self.form is not None:
            return self.form
        if self.is_rational:
            return {"": (self.low, _ONE, _ONE)}
        return None if self.irrational is None else {str(self.key): (_ONE, self.low, self.high)}


Operand = Real | fmpq | int
_OPERANDS, _RATIONALS = (Real, fmpq, int), (fmpq, fmpz, int)
_MOST_FIELDS, _JOINT_BITS = 64, 16_000
_HUGE = fmpq(2**1000)
# A result is held between _LEAST and its inverse in size, and a step on the way to one between _FLOOR and _CEILING.
_LEAST = fmpq(1, 2**EXACT_BITS)
_LEAST_BALL = arb(_LEAST)
_FLOOR_RATIONAL = _LEAST**4
_FLOOR, _CEILING = arb(_FLOOR_RATIONAL), arb(1 / _FLOOR_RATIONAL)
_TOO_LARGE = f"a number is past the limit of {EXACT_BITS:,} bits"


def rational(value: fmpq | fmpz | Fraction | float) -> fmpq:
    """The exact value of a rational, an integer or a float."""
    if isinstance(value, _RATIONALS):
        return fmpq(value)
    try:
        return fmpq(*value.as_integer_ratio())
    except (OverflowError, ValueError):
        raise Imprecise("a bound is not finite") from None


def to_float(value: fmpq | Fraction | float) -> float:
    """The nearest float, but at most 2^1000 in size, where `float` would raise `OverflowError`.

    A very small number becomes 0.0. So the result may steer a search or set a tolerance, and must not decide a sign.
    """
    exact = value if isinstance(value, fmpq) else rational(value)
    return float(exact if exact.height_bits() <= 1000 else max(min(exact, _HUGE), -_HUGE))


def scientific(value: fmpq | Fraction | float, digits: int) -> str:
    """The number to so many significant digits, as the format `g` writes a float, but of any size."""
    exact = rational(value)
    if not exact or 1 / _HUGE < abs(exact) < _HUGE:
        return f"{float(exact):.{digits}g}"
    return f"{to_decimal(exact, digits):g}"


def to_decimal(value: fmpq | Decimal | float, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    """A number of any size, rounded to so many significant digits, with no trailing zeros."""
    context = Context(prec=digits, rounding=rounding, Emin=MIN_EMIN, Emax=MAX_EMAX)
    # FLINT writes out a long integer far faster than Python converts one.
    top, bottom = (str(value.p), str(value.q)) if isinstance(value, fmpq) else (value, 1)
    return context.divide(Decimal(top), Decimal(bottom)).normalize(context)


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def between(low: fmpq | float, high: fmpq | float) -> Real:
    return Real(rational(low), rational(high))


def hull(values: Iterable[Real]) -> Real:
    """An enclosure of a number that is one of `values`."""
    items = list(values)
    if len(items) == 1:
        return items[0]
    return Real(min(value.low for value in items), max(value.high for value in items))


def total(values: Iterable[Real]) -> Real:
    terms = list(values)
    irrationals = [term.irrational for term in terms if term.irrational]
    if len(irrationals) > _MOST_FIELDS and len({str(root.field.minimal) for root in irrationals}) > _MOST_FIELDS:
        # No field of a workable degree holds them all, and joining a few at a time is slow.
        terms = [Real(term.low, term.high) if term.irrational else term for term in terms]
    return _by_halves(terms)


def _by_halves(terms: list[Real]) -> Real:
    """Adding to a form costs as much as the form is long, so a long sum is not taken from left to right."""
    return sum(terms, ZERO) if len(terms) <= 16 else _by_halves(terms[::2]) + _by_halves(terms[1::2])


def maximum(left: Real, right: Real) -> Real:
    if left.low >= right.high:
        return left
    if right.low >= left.high:
        return right
    sign = (left - right).sign()
    if sign is None:
        return Real(max(left.low, right.low), max(left.high, right.high))
    return left if sign >= 0 else right


def minimum(left: Real, right: Real) -> Real:
    if left.high <= right.low:
        return left
    return right if right.high <= left.low else -maximum(-left, -right)


def median(first: Real, second: Real, third: Real) -> Real:
    if first.is_rational and second.is_rational and third.is_rational:
        return sorted((first, second, third), key=lambda value: value.low)[1]
    return maximum(minimum(first, second), minimum(maximum(first, second), third))


def holds(relation: str, difference: Real) -> bool | None:
    """Whether `difference relation 0`, or None if the enclosure does not tell."""
    sign = difference.sign()
    if sign is not None:
        return sign in SIGNS[relation]
    # The enclosure holds 0, and so it allows every sign between those of its ends.
    least, greatest = -1 if difference.low < 0 else 0, 1 if difference.high > 0 else 0
    answers = {possible in SIGNS[relation] for possible in range(least, greatest + 1)}
    return answers.pop() if len(answers) == 1 else None


def all_hold(answers: Iterable[bool | None]) -> bool | None:
    """The `and` of the answers, where None means that one is not known."""
    given = set(answers)
    if False in given:
        return False
    return None if None in given else True


def difference(left: Real, right: Real) -> Real:
    """left - right. Two exact numbers whose fields are too large to join are told apart by more digits."""
    gap = left - right
    if gap.sign() is None and left.irrational and right.irrational:
        (a, b), (c, d) = (value.bounds(4 * PRECISION) for value in (left.irrational, right.irrational))
        return Real(a - d, b - c)
    return gap


def _power(base: fmpq, power: int) -> Real:
    with precision(PRECISION + power.bit_length()):
        return bounded(arb(base) ** power) if base else ZERO


def bounded(value: arb) -> Real:
    """A ball as a Real, without writing out the digits of one that is astronomically large or small."""
    size = value.abs_upper()
    if size < _LEAST_BALL:
        return Real(fmpq(0) if value >= 0 else -_LEAST, fmpq(0) if value <= 0 else _LEAST)
    if size.is_finite() and size * _LEAST_BALL > 1:
        raise Unsupported(_TOO_LARGE)
    return Real.of(value)


def tamed(value: arb) -> arb:
    """A ball that holds `value`, and has no centre or radius too small to be written out as a rational."""
    centre, radius = value.mid(), value.rad()
    if 0 < centre.abs_upper() < _FLOOR:
        return arb(0, radius + _FLOOR)
    return arb(centre, _FLOOR) if 0 < radius < _FLOOR else value


def _ends(value: arb) -> tuple[fmpq, fmpq]:
    """Rationals on either side of a ball. A step on the way to a result may be some way past the limit on bits."""
    if not value.is_finite():
        raise Imprecise("an enclosure is unbounded")
    size = value.abs_upper()
    if size > _CEILING:
        raise Unsupported(_TOO_LARGE)
    if size < _FLOOR:
        return fmpq(0) if value >= 0 else -_FLOOR_RATIONAL, fmpq(0) if value <= 0 else _FLOOR_RATIONAL
    return ends(tamed(value))


def _computed(value: fmpq, *operands: fmpq) -> Real:
    """The result of an exact operation, enclosed if it is too long to keep."""
    bits = value.height_bits()
    if bits > LONG:
        shortest = min((operand.height_bits() for operand in operands), default=0)
        METER.record(product_cost(1, bits) + reducing_cost(shortest))
        if bits > EXACT_BITS:
            with precision(PRECISION):
                return bounded(arb(value))
    return Real(value, value)


def _is_slow_to_join(first: Exact, second: Exact) -> bool:
    """Whether a field that holds both would have so long an equation that its roots take seconds to tell apart."""
    if not (isinstance(first, Algebraic) and isinstance(second, Algebraic)) or first.field.same_as(second.field):
        return False
    p, q = first.field.minimal.numer(), second.field.minimal.numer()
    bits = p.degree() * q.height_bits() + q.degree() * p.height_bits()
    return p.degree() * q.degree() * bits > _JOINT_BITS


def _exactly(operation: Callable[[fmpq_poly, fmpq_poly], fmpq_poly], left: Real, right: Real) -> Exact | None:
    """The exact result, if both numbers are exact and it is short enough to work with."""
    first, second = left.exact, right.exact
    if first is None or second is None or _is_slow_to_join(first, second):
        return None
    result = algebraic.combine(first, second, operation)
    if not isinstance(result, Algebraic):
        return result
    size, degree = result.size, result.field.degree
    is_joined = all(isinstance(operand, Algebraic) and operand.field.degree < degree for operand in (first, second))
    METER.record(reducing_cost(size // 4) + (degree**3 / 1_000 if is_joined and degree > 8 else 0))
    return result if size <= ALGEBRAIC_BITS else None


def _settled(low: fmpq, high: fmpq, exact: Exact | None) -> Real:
    """The result in [low, high]. If it is exact and the ends have lost their digits, they are computed afresh."""
    if isinstance(exact, fmpq):
        return _computed(exact)
    if exact is not None and (high - low) * 2**100 > min(abs(low), abs(high)):
        return Real.of(exact)
    return Real(low, low) if low == high else Real(low, high, exact)


def _add_forms(left: Form, right: Form) -> Real:
    merged = dict(left)
    for name, (coefficient, low, high) in right.items():
        merged[name] = (coefficient + merged[name][0] if name in merged else coefficient, low, high)
    return _from_form(merged)


def _from_form(form: Form) -> Real:
    """The enclosure of a linear combination, in which each quantity takes the end that suits its sign."""
    form = {name: term for name, term in form.items() if term[0]}
    low = sum((c * (a if c > 0 else b) for c, a, b in form.values()), fmpq(0))
    high = sum((c * (b if c > 0 else a) for c, a, b in form.values()), fmpq(0))
    longest = max((c.height_bits() for c, _, _ in form.values()), default=0)
    METER.record(len(form) * reducing_cost(longest))
    return _computed(low) if low == high else Real(low, high, form=form if longest <= EXACT_BITS else None)


SIGNS = {"<": (-1,), "<=": (-1, 0), "==": (0,), "!=": (-1, 1), ">=": (0, 1), ">": (1,)}
ZERO, ONE, _MINUS_ONE = Real.of(0), Real.of(1), Real.of(-1)
UNIT = between(0, 1)
