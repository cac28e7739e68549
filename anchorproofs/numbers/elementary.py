"""Elementary functions of a Real. Each is monotone, so Arb is asked for the two ends alone."""

from collections.abc import Callable
from math import prod

from flint import arb, fmpq

from anchorproofs.errors import Imprecise, Undefined, Unsupported
from anchorproofs.numbers import algebraic
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.real import ONE, PRECISION, ZERO, Real, bounded, total

MAX_EXPONENT = 10**9


def pi() -> Real:
    with precision(PRECISION):
        return Real.of(arb.pi()).named("pi")


def sqrt(value: Real) -> Real:
    sign = value.sign()
    if sign == -1:
        raise Undefined("the square root of a negative number")
    if sign is None and value.low < 0:
        raise Imprecise("a square root may be of a negative number")
    exact = value.exact
    root = None if exact is None or value.low.height_bits() > 4000 else algebraic.square_root(exact)
    if root is not None:
        return Real.of(root)
    return _increasing(arb.sqrt, Real(max(value.low, fmpq(0)), value.high))


def log(value: Real) -> Real:
    """The logarithm. That of a rational is a sum over its factors, so log(8)/log(2) is exactly 3."""
    if value.high <= 0:
        raise Undefined("the logarithm of a number that is not positive")
    if value.low <= 0:
        raise Imprecise("a logarithm may be of a number that is not positive")
    if not value.is_rational or value.low.height_bits() > 1000:
        return _increasing(arb.log, value)
    return total(
        _increasing(arb.log, Real.of(fmpq(factor))).named(f"log {factor}") * (sign * power)
        for part, sign in ((value.low.p, 1), (value.low.q, -1))
        for factor, power in part.factor_smooth(10)
    )


def exp(value: Real) -> Real:
    """The exponential. That of the logarithm of a rational is exact."""
    powers = {name: term[0] for name, term in (value.form or {}).items()}
    if powers and all(name.startswith("log ") and power.q == 1 for name, power in powers.items()):
        factors = (Real.of(int(name.removeprefix("log "))) ** int(power) for name, power in powers.items())
        return prod(factors, start=ONE)
    return _increasing(arb.exp, value)


def floor(value: Real) -> Real:
    """The floor. If the enclosure holds just one whole number, the value's side of it may still be known."""
    low, high = fmpq(value.low.floor()), fmpq(value.high.floor())
    sign = None if high - low != 1 else (value - high).sign()
    return Real(low, high) if sign is None else Real.of(high if sign >= 0 else low)


def power(base: Real, exponent: Real) -> Real:
    """base^exponent, with 0^0 = 1."""
    if exponent.magnitude > MAX_EXPONENT:
        raise Unsupported(f"an exponent is past the limit of {MAX_EXPONENT:,}")
    if exponent.is_rational and exponent.low.q <= 2:
        return (base if exponent.low.q == 1 else sqrt(base)) ** int(exponent.low.p)
    if base.high < 0 and (exponent.exact is not None or exponent.low.ceil() > exponent.high):
        raise Undefined("a fractional power of a negative number")
    if base.low == 0 and exponent.low > 0:
        return ZERO if base.high == 0 else Real(fmpq(0), power(Real.of(base.high), exponent).high)
    if base.sign() == 0 and exponent.high < 0:
        raise Undefined("division by zero")
    if base.low <= 0:
        raise Imprecise("the base of a fractional power may not be positive")
    return ONE if base == ONE else exp(exponent * log(base))


def _increasing(function: Callable[[arb], arb], value: Real) -> Real:
    with precision(PRECISION):
        return Real(bounded(function(arb(value.low))).low, bounded(function(arb(value.high))).high)


FUNCTIONS: dict[str, Callable[[Real], Real]] = {"sqrt": sqrt, "log": log, "exp": exp, "floor": floor}
