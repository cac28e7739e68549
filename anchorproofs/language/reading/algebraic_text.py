"""An algebraic number as it is printed: `CRootOf(-1 + 2*x^3, 0)` is the least real root of that polynomial in x."""

from flint import fmpq_poly

from anchorproofs.language.core import limits
from anchorproofs.language.core.tree import Arithmetic, Call, Name, Node, Number
from anchorproofs.language.reading.messages import Misplaced
from anchorproofs.numbers.algebraic import exact_real_roots
from anchorproofs.numbers.real import Real, rational

ROOT = "CRootOf"
_USAGE = f"write {ROOT}(2*x^3 - 1, 0): a polynomial in x with rational coefficients, and a real root's place from 0"
_MOST_DEGREE = 1_000


def algebraic_number(node: Call) -> Real:
    """The root at that place. As in SymPy, roots are counted from the least, and with their multiplicities."""
    if len(node.args) != 2 or not isinstance(place := node.args[1], Number) or place.value.denominator != 1:
        raise Misplaced(_USAGE, node.at)
    roots = exact_real_roots(_polynomial(node.args[0]))
    if place.value >= len(roots):
        raise Misplaced(f"this polynomial has {len(roots)} real roots, which are counted from 0", place.at)
    return Real.of(roots[int(place.value)])


def _polynomial(node: Node) -> fmpq_poly:
    match node:
        case Number(value):
            return fmpq_poly([rational(value)])
        case Name("x"):
            return fmpq_poly([0, 1])
        case Arithmetic("neg", (operand,)):
            return -_polynomial(operand)
        case Arithmetic("+" | "-" as sign, (left, right)):
            return _polynomial(left) + _polynomial(right) * (1 if sign == "+" else -1)
        case Arithmetic("*", (left, right)):
            return _within_limits(_polynomial(left) * _polynomial(right), 1, node)
        case Arithmetic("/", (left, Number(divisor))) if divisor:
            return _polynomial(left) / rational(divisor)
        case Arithmetic("^", (base, Number(power))) if power.denominator == 1:
            return _within_limits(_polynomial(base), int(power), node) ** int(power)
    raise Misplaced(_USAGE, node.at)


def _within_limits(polynomial: fmpq_poly, power: int, node: Node) -> fmpq_poly:
    """The polynomial, unless this power of it would be too large to solve."""
    bits = polynomial.numer().height_bits() + polynomial.denom().bit_length()
    if polynomial.degree() * power > _MOST_DEGREE or bits * power > limits.BITS:
        raise Misplaced(f"this is past the limit of degree {_MOST_DEGREE:,}, or of {limits.BITS:,} bits", node.at)
    return polynomial
