"""Integration against an unknown G, atoms included.

Write a draw as Q(p), with Q the quantile function and the rank p uniform. Over an open interval (a, c) the
rank runs from G(a) to G(c-), and for an absolutely continuous f, integration by parts gives

    k * integral of f(Q(p)) p^(k-1) dp = f(c) G(c-)^k - f(a) G(a)^k - integral of f'(r) G(r)^k dr.

So every result is a polynomial in values of G and in areas, the integrals of r^j G(r)^k from 0 to a
point. Inside an integral the symbol G(u) is the rank of the draw u, and each cut adds its own atom.
"""

from math import comb

from anchorproofs.errors import UnknownNode, Unsupported
from anchorproofs.language.core.variables import FAMILIES, SYMMETRIC, WITH_ATOMS
from anchorproofs.language.reading.population_text import greatest_density
from anchorproofs.numbers.real import rational
from anchorproofs.proof.reduction.measures import Measure
from anchorproofs.proof.reduction.paths import Symbol
from anchorproofs.proof.reduction.regions import Cell, CellKind, Function, Region
from anchorproofs.proof.reduction.terms import HALF, ONE, ZERO, Term, total


class Abstract(Measure):
    """Every population of a family at once."""

    def __init__(self, region: Region, family: str) -> None:
        super().__init__(region)
        self.path, self.explorer = region.path, region.explorer
        self.continuous, self.symmetric = family not in WITH_ATOMS, family in SYMMETRIC
        # Of a unimodal or a log-concave density, nothing is used but that it is one.
        self.steepest = greatest_density(family)
        if family not in FAMILIES and not self.steepest:
            raise UnknownNode(family)

    def hull(self) -> tuple[Term, Term]:
        return ZERO, ONE

    def is_symmetric(self) -> bool:
        return self.symmetric

    def mean(self, function: Function) -> Term:
        pieces = self.region.pieces(function, ZERO, ONE, CellKind.LENGTH if self.continuous else CellKind.RANKED)
        result = total(self._mean_over(cell, formula) for cell, formula in pieces)
        for point in [ZERO, *(cell.high for cell, _ in pieces)]:
            mass = self.level(point) - self.level(point, left=True)
            if not mass.is_zero:
                result += mass * function(point)
        return result

    def cdf(self, point: Term) -> Term:
        if self.region.is_ranked(point):
            raise Unsupported("G of a draw depends on the atoms of G")
        if self.region.holds(point, "<"):
            return ZERO
        return ONE if self.region.holds(point - 1, ">") else self.level(point)

    def zero(self, drift: Function, rule: str = "") -> Term:
        """θ, as one symbol for each rule. So a problem may ask for the zero of only one drift of a median."""
        if self.symmetric and drift(HALF).is_zero:
            return HALF
        term, due = self.path.symbol(Symbol("theta", tag=(rule,) if rule else ()))
        if due:
            self.path.know((term, ">="), (term - 1, "<="))
            self.path.know((drift(term), "=="))
        return term

    def median(self) -> Term:
        if self.symmetric:
            return HALF
        term, due = self.path.symbol(Symbol("median"))
        if due:
            self.path.know((term, ">="), (term - 1, "<="))
            self.path.know((self.level(term) - HALF, ">="), (self.level(term, left=True) - HALF, "<="))
        return term

    def area(self, j: int, k: int, point: Term) -> Term:
        """The integral of r^j G(r)^k from 0 to a point of [0, 1]."""
        if k == 0 or point.is_zero:
            return point ** (j + 1) / (j + 1)
        if self._is_mirrored(point):
            return self.area(j, k, HALF) + total(
                (-1) ** (i + m) * comb(j, i) * comb(k, m) * (self.area(i, m, HALF) - self.area(i, m, 1 - point))
                for i in range(j + 1)
                for m in range(k + 1)
            )
        symbol = Symbol("area", (point,), (j, k))
        term, due = self.path.symbol(symbol)
        if due:
            for (other,), _ in [((ZERO,), ZERO), *self.path.kin(symbol)]:
                self._relate_areas(j, k, other, point)
                self._relate_areas(j, k, point, other)
        return term

    def _relate_areas(self, j: int, k: int, low: Term, high: Term) -> None:
        """Record the signs of some integrals from `low` to `high`, of polynomials in G that cannot be negative."""
        if low == ONE:
            return
        area = [self.area(j, m, high) - self.area(j, m, low) for m in range(k + 1)]
        weighted = [area]
        if j:
            # r^j lies between low * r^(j - 1) and high * r^(j - 1).
            lower = [self.area(j - 1, m, high) - self.area(j - 1, m, low) for m in range(k + 1)]
            pairs = list(zip(area, lower, strict=True))
            weighted = [[a - low * b for a, b in pairs], [high * b - a for a, b in pairs]]
        facts = []
        for row in weighted:
            facts += [(row[k], ">="), (row[k - 1] * (HALF if self.symmetric else ONE) - row[k], ">=")]
            if k >= 2:
                facts.append((row[k] - row[k - 1] + row[k - 2] / 4, ">="))
        if j == 0 and k == 1:
            facts.append((area[1] - self.level(low) * area[0], ">="))
            facts.append((area[1] - self.level(high, left=True) * area[0], "<="))
        self.path.know(*facts, given=[(low - high, "<=")])

    def _is_mirrored(self, point: Term) -> bool:
        """Whether G is read at 1 - point. A symmetric G is read on [0, 1/2] alone, which builds the symmetry in."""
        return self.symmetric and self.explorer.depth(point) < 0 and self.region.holds(point - HALF, ">")

    def level(self, point: Term, *, left: bool = False) -> Term:
        """G at a point of [0, 1], or its limit from the left."""
        if self.continuous or self.region.kind(point) in (CellKind.LENGTH, CellKind.RANKED):
            left = False
        if point.is_zero and (left or self.continuous):
            return ZERO
        if point == ONE and not left:
            return ONE
        if self.symmetric and point == HALF and (self.continuous or not left):
            return HALF if self.continuous else 1 - self.level(HALF, left=True)
        if self._is_mirrored(point):
            return 1 - self.level(1 - point, left=not left)
        symbol = Symbol("G_left" if left else "G", (point,))
        term, due = self.path.symbol(symbol)
        if due:
            self._describe_level(symbol, term)
        return term

    def _describe_level(self, symbol: Symbol, term: Term) -> None:
        """Record the facts about a new value of G: its range, its symmetry, and its order among the other values."""
        point, left = symbol.args[0], symbol.kind == "G_left"
        self.path.know((term, ">="), (term - 1, "<="))
        if left or self.continuous:
            self.path.know((term, "=="), given=[(point, "==")])
        if not left:
            self.path.know((term - 1, "=="), given=[(point - 1, "==")])
        if self.symmetric and not left:
            self.path.know((term - self.level(HALF), "=="), given=[(point - HALF, "==")])
            self.path.know((term - HALF, "<="), given=[(point - HALF, "<")])
        elif self.symmetric:
            self.path.know((term - HALF, "<="))
        if self.steepest and self.explorer.depth(point) < 0:
            self._limit_slope(point, term, Term.of(rational(self.steepest)))
        for other, value in list(self.path.met.items()):
            if other.kind in ("G", "G_left") and other != symbol:
                gap, other_left = point - other.args[0], other.kind == "G_left"
                self.path.know((term - value, "<="), given=[(gap, "<" if other_left and not left else "<=")])
                self.path.know((term - value, ">="), given=[(gap, ">" if left and not other_left else ">=")])

    def _limit_slope(self, point: Term, level: Term, slope: Term) -> None:
        """Record that between two points, G rises by at most `slope` times their distance."""
        known = [(other.args[0], value) for other, value in self.path.met.items() if other.kind == "G"]
        for other, value in [(ZERO, ZERO), (ONE, ONE), *known]:
            for relation, side in (("<=", ">="), (">=", "<=")):
                self.path.know((level - value - slope * (point - other), relation), given=[(point - other, side)])

    def _integral_over(self, cell: Cell, formula: Term) -> Term:
        """The integral in dr of a polynomial in G(r). Each power of G gives areas."""
        without_g, *factors = formula.coefficients(self.explorer.term(Symbol("G", (cell.variable,))))
        areas = ZERO
        for k, factor in enumerate(factors, 1):
            self.region.require_explicit(factor, cell.variable)
            for j, coefficient in enumerate(factor.coefficients(cell.variable)):
                if not coefficient.is_zero:
                    areas += coefficient * (self.area(j, k, cell.high) - self.area(j, k, cell.low))
        return areas + super()._integral_over(cell, without_g)

    def _mean_over(self, cell: Cell, formula: Term) -> Term:
        """The integral against G over one open cell, by parts."""
        variable = cell.variable
        rank = self.explorer.term(Symbol("G", (variable,)))
        inside = self.explorer.inside(formula, "area")
        areas = [(term, *exponents(symbol)) for term, symbol in inside if symbol.args == (variable,)]

        def value(factor: Term, point: Term) -> Term:
            for term, j, k in areas:
                factor = factor.at(term, self.area(j, k, point))
            self.region.require_explicit(factor, variable)
            return factor.at(variable, point)

        if self.explorer.depth(formula.denominator) >= self.explorer.depth(variable):
            raise Unsupported("an integrand is not a polynomial")
        ends, inner = ZERO, ZERO
        for power, factor in enumerate(formula.coefficients(rank), 1):
            top = value(factor, cell.high) * self.level(cell.high, left=True) ** power
            ends += (top - value(factor, cell.low) * self.level(cell.low) ** power) / power
            slope = total(factor.derivative(term) * variable**j * rank**k for term, j, k in areas)
            inner += (slope + factor.derivative(variable)) * rank**power / power
        return ends - self._integral_over(cell, inner)


def exponents(area: Symbol) -> tuple[int, int]:
    """The j and k of the symbol for an integral of r^j G(r)^k."""
    return int(area.tag[0]), int(area.tag[1])
