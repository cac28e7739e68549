"""Integrals in dr, cell by cell: of polynomials, of powers of an unknown G, and over a quadratic."""

from collections.abc import Callable

from anchorproofs.errors import Unsupported
from anchorproofs.proof.reduction import functions
from anchorproofs.proof.reduction.paths import Symbol
from anchorproofs.proof.reduction.regions import Cell, CellKind, Function, Region
from anchorproofs.proof.reduction.terms import ZERO, Term, polynomial, total

Area = Callable[[int, int, Term], Term]
"""(j, k, a) to the integral of r^j G(r)^k from 0 to a."""


def integral(region: Region, function: Function, low: Term, high: Term, area: Area | None = None) -> Term:
    if region.holds(low - high, "<", ties=False):
        pieces = region.pieces(function, low, high, CellKind.LENGTH)
        return total(over_cell(region, formula, cell, area) for cell, formula in pieces)
    if region.holds(low - high, ">", ties=False):
        return -integral(region, function, high, low, area)
    return ZERO


def over_cell(region: Region, formula: Term, cell: Cell, area: Area | None = None) -> Term:
    """The integral of one formula in the cell's variable."""
    variable, result = cell.variable, ZERO
    if area is not None:
        formula, *powers = formula.coefficients(region.explorer.term(Symbol("G", (variable,))))
        for k, factor in enumerate(powers, 1):
            region.require_explicit(factor, variable)
            for j, coefficient in enumerate(factor.coefficients(variable)):
                if not coefficient.is_zero:
                    result += coefficient * (area(j, k, cell.high) - area(j, k, cell.low))
    region.require_explicit(formula, variable)
    top, bottom = formula.numerator.coefficients(variable), formula.denominator.coefficients(variable)
    if len(bottom) > 1:
        return result + _over_quadratic(region, top, bottom, cell)
    return result + of_polynomial(top, cell.low, cell.high) / bottom[0]


def of_polynomial(coefficients: list[Term], low: Term, high: Term) -> Term:
    primitive = [ZERO, *(c / (k + 1) for k, c in enumerate(coefficients))]
    return polynomial(primitive, high) - polynomial(primitive, low)


def _over_quadratic(region: Region, top: list[Term], bottom: list[Term], cell: Cell) -> Term:
    """Divide out, then (p + q*r)/((r - centre)^2 + spread^2) gives a logarithm and an arctangent."""
    if len(bottom) != 3 or region.holds(bottom[1] ** 2 - 4 * bottom[0] * bottom[2], ">="):
        raise Unsupported("an integrand is not a polynomial, or a polynomial over a positive quadratic")
    rest = [c / bottom[2] for c in top] + [ZERO]
    constant, linear = bottom[0] / bottom[2], bottom[1] / bottom[2]
    quotient: list[Term] = []
    while len(rest) > 2:
        quotient.insert(0, rest.pop())
        rest[-1] -= quotient[0] * linear
        rest[-2] -= quotient[0] * constant
    centre = -linear / 2
    square = constant - centre**2
    spread = functions.sqrt(region, square)
    start, end = cell.low - centre, cell.high - centre
    growth = functions.log(region, (end**2 + square) / (start**2 + square))
    angle = functions.atan(region, end / spread) - functions.atan(region, start / spread)
    whole = of_polynomial(quotient, cell.low, cell.high)
    return whole + rest[1] * growth / 2 + polynomial(rest, centre) * angle / spread
