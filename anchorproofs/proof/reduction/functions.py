"""Roots, powers and transcendental functions: each value is a symbol with true facts about it."""

from collections.abc import Callable

from flint import arb, fmpq

from anchorproofs.errors import Undefined, Unsupported
from anchorproofs.numbers import algebraic
from anchorproofs.numbers.algebraic import Exact, ends
from anchorproofs.numbers.precision import precision
from anchorproofs.proof.reduction.paths import Path, Symbol
from anchorproofs.proof.reduction.regions import Region
from anchorproofs.proof.reduction.terms import ONE, ZERO, Term, polynomial

_BITS = 80
MOST_ROOT = 12


def exact(path: Path, value: Exact) -> Term:
    """An algebraic number as a polynomial in the generator of its field, a root that an interval isolates."""
    if isinstance(value, fmpq):
        return Term.of(value)
    field = value.field
    minimal = [Term.of(c) for c in field.minimal.coeffs()]
    low, high = field.low, field.high
    # Z3 slows on ends of 200 bits, so take the shortest ends that leave out every other root.
    roots = algebraic.real_roots(field.minimal, 256)
    for bits in range(0, 200, 4):
        start, end = fmpq((low * 2**bits).floor(), 2**bits), fmpq((high * 2**bits).ceil(), 2**bits)
        if sum(a <= end and start <= b for a, b in roots) == 1:
            low, high = start, end
            break
    return polynomial([Term.of(c) for c in value.poly.coeffs()], root(path, minimal, Term.of(low), Term.of(high)))


def root(path: Path, coefficients: list[Term], low: Term, high: Term) -> Term:
    """The root of a polynomial that has exactly one in [low, high]."""
    term, due = path.symbol(Symbol("root", (low, high, *coefficients)))
    if due:
        path.know((polynomial(coefficients, term), "=="), (term - low, ">="), (term - high, "<="))
    return term


def pi(path: Path) -> Term:
    term, due = path.symbol(Symbol("pi"))
    if due:
        _enclose(path, term, arb.pi)
    return term


def sqrt(region: Region, value: Term, order: int = 2) -> Term:
    if region.holds(value, "<"):
        raise Undefined("the root of a negative number")
    if order == 2 and value.rational is not None and value.rational.height_bits() < 4000:
        number = algebraic.square_root(value.rational)
        assert number is not None
        return exact(region.path, number)
    term, due = region.path.symbol(Symbol("radical", (value,), (order,)))
    if due:
        region.path.know((term**order - value, "=="), (term, ">="))
    return term


def power(region: Region, base: Term, exponent: Term) -> Term:
    """base^exponent with 0^0 = 1."""
    if (value := exponent.rational) is not None:
        if value.q > MOST_ROOT:
            raise Unsupported(f"a root is past the limit of order {MOST_ROOT}")
        raised = (base if value.q == 1 else sqrt(region, base, int(value.q))) ** abs(int(value.p))
        return raised if value >= 0 else region.divide(ONE, raised)
    parts = whole_parts(region.path, exponent)
    if (parts is None or any(count < 0 for _, count in parts)) and region.holds(base, "=="):
        sign = region.sign(exponent)
        if sign < 0:
            raise Undefined("division by zero")
        return ZERO if sign else ONE
    if parts is None:
        if region.holds(base, "<"):
            raise Unsupported("a negative number has an exponent that may or may not be whole")
        return exp(region, exponent * log(region, base))
    result = ONE
    for variable, count in parts:
        result *= (base if variable == ONE else _whole_power(region.path, base, variable)) ** count
    return result


def whole_parts(path: Path, term: Term) -> list[tuple[Term, int]] | None:
    """The term as whole multiples of 1 and of whole variables, if it is that."""
    are_counts = all(symbol.kind == "count" for _, symbol in path.explorer.inside(term))
    if not term.is_linear or not are_counts or any(c.q != 1 for c, _ in term.monomials()):
        return None
    return [(Term.symbol(powers[0][0]) if powers else ONE, int(c.p)) for c, powers in term.monomials()]


def _whole_power(path: Path, base: Term, count: Term) -> Term:
    """The symbol base^count, for a whole variable. It is monotone in the base and in the count."""
    if base == ONE:
        return ONE
    symbol = Symbol("power", (base, count))
    term, due = path.symbol(symbol)
    if not due:
        return term
    from_1, not_negative, up_to_1 = (count - 1, ">="), (base, ">="), (base - 1, "<=")
    path.know((term - 1, "=="), given=[(count, "==")])
    path.know((term - base, "=="), given=[(count - 1, "==")])
    path.know((term, "!="), given=[(base, "!=")])
    path.know((term, ">="), given=[not_negative])
    path.know((term - base, "<="), given=[from_1, not_negative, up_to_1])
    path.know((term - base, ">="), given=[from_1, (base - 1, ">=")])
    for (other_base, other_count), other in path.kin(symbol):
        for relation, opposite in (("<=", ">="), (">=", "<=")):
            if other_count == count:
                order = [not_negative, (other_base, ">="), (base - other_base, relation)]
                path.know((term - other, relation), given=order)
            elif other_base == base:
                path.know((term - other, opposite), given=[not_negative, up_to_1, (count - other_count, relation)])
    return term


def log(region: Region, value: Term) -> Term:
    if region.holds(value, "<="):
        raise Undefined("the logarithm of a number that is not positive")
    if value == ONE:
        return ZERO
    term, due = _increasing(region.path, "log", value, arb.log)
    if due:
        region.path.know((term - value + 1, "<="), (term - 1 + 1 / value, ">="))
        for (argument,), other in region.path.kin(Symbol("log", (value,))):
            # The logarithm lies below its tangents.
            region.path.know((term - other + 1 - value / argument, "<="), (other - term + 1 - argument / value, "<="))
            if argument * value == ONE:
                region.path.know((term + other, "=="))
        for (argument,), other in region.path.kin(Symbol("exp")):
            _inverse(region.path, argument, other, value, term)
    return term


def exp(region: Region, value: Term) -> Term:
    if value.is_zero:
        return ONE
    if value.rational is not None and abs(value.rational) > 1000:
        raise Unsupported("the argument of exp is past the limit of 1,000")
    term, due = _increasing(region.path, "exp", value, arb.exp)
    if due:
        region.path.know((term, ">"), (term - value - 1, ">="), (term * (1 - value) - 1, "<="))
        for (argument,), other in region.path.kin(Symbol("exp", (value,))):
            # The exponential lies above its tangents.
            gap = value - argument
            region.path.know((term - other * (1 + gap), ">="), (other - term * (1 - gap), ">="))
        for (argument,), other in region.path.kin(Symbol("log")):
            _inverse(region.path, value, term, argument, other)
    return term


def _inverse(path: Path, a: Term, exp_a: Term, c: Term, log_c: Term) -> None:
    """Record that exp(a) stands to c, and to 1/c, as a stands to their logarithms."""
    for relation in ("<", "==", ">"):
        path.know((exp_a - c, relation), given=[(a - log_c, relation)])
        path.know((exp_a * c - 1, relation), given=[(a + log_c, relation)])


def atan(region: Region, value: Term) -> Term:
    if value.whole in (-1, 0, 1):
        return value * pi(region.path) / 4
    if value.rational is not None and value.rational < 0:
        return -atan(region, -value)
    return _increasing(region.path, "atan", value, arb.atan)[0]


def floor(region: Region, value: Term) -> Term:
    if value.rational is not None:
        return Term.of(fmpq(value.rational.floor()))
    term, due = region.path.symbol(Symbol("floor", (value,)))
    if due:
        region.path.know((term - value, "<="), (term + 1 - value, ">"))
    return term


def _increasing(path: Path, kind: str, value: Term, function: Callable[[arb], arb]) -> tuple[Term, bool]:
    """A value of a strictly increasing function, and whether its other facts are due."""
    symbol = Symbol(kind, (value,))
    term, due = path.symbol(symbol)
    if due:
        for (argument,), other in path.kin(symbol):
            for relation in ("<", "==", ">"):
                path.know((term - other, relation), given=[(value - argument, relation)])
        if (point := value.rational) is not None:
            _enclose(path, term, lambda: function(arb(point)))
    return term, due


def _enclose(path: Path, term: Term, ball: Callable[[], arb]) -> None:
    """Record that the term lies in the ball, which is computed here to a fixed precision."""
    with precision(_BITS):
        low, high = ends(ball())
    path.know((term - low, ">="), (term - high, "<="))


ELEMENTARY: dict[str, Callable[[Region, Term], Term]] = {"sqrt": sqrt, "log": log, "exp": exp, "floor": floor}
