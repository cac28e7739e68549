"""Signs on cells, and the splitting of a range until a function is one formula on each piece.

A variable of integration lives in an open interval whose ends depend on outer variables only. A factor
that is linear in the innermost variable has one sign on the cell, unless its root lies inside. Then the
cell is cut at the root and the function is run again on both halves. Placing the root is a question
about the outer variables, and at last about the parameters, where the path forks.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import Enum, auto

from anchorproofs.errors import Undefined, Unsupported
from anchorproofs.numbers.real import SIGNS
from anchorproofs.proof.reduction.paths import Path, Symbol
from anchorproofs.proof.reduction.terms import Term, factored, shifted

Function = Callable[[Term], Term]


class CellKind(Enum):
    LENGTH = auto()
    """Integrated against a law with no atoms, so single points do not count."""
    STATE = auto()
    """Any point may count, and the caller visits the cuts itself."""
    RANKED = auto()
    """A draw from an unknown G. Two draws on one atom are ordered by their ranks, as if distinct."""
    AFTER = auto()
    """Just above the point `low`."""
    BEFORE = auto()
    """Just below the point `low`."""


@dataclass(frozen=True)
class Cell:
    variable: Term
    kind: CellKind
    low: Term
    high: Term


class _Cut(Exception):
    """The cell at `depth` must be cut at `root`."""

    def __init__(self, depth: int, root: Term) -> None:
        self.depth, self.root = depth, root


class Region:
    """A path, and the cells of the integrals that are open on it."""

    def __init__(self, path: Path) -> None:
        self.path, self.explorer = path, path.explorer
        self.cells: list[Cell] = []

    def holds(self, term: Term, relation: str, *, ties: bool = True) -> bool:
        """Whether `term relation 0`. Without `ties`, the caller does not mind the answer where it is 0."""
        if term.rational is None and self.explorer.depth(term) < 0:
            return self.path.decide(term, relation)
        return self.sign(term, ties=ties) in SIGNS[relation]

    def sign(self, term: Term, *, ties: bool = True) -> int:
        if (value := term.rational) is not None:
            return (value > 0) - (value < 0)
        constant, factors = factored(term)
        sign = 1 if constant > 0 else -1
        for factor, power in factors:
            sign *= self._factor_sign(factor, ties) ** abs(power)
            if sign == 0:
                break
        return sign

    def ordered(self, first: Term, second: Term) -> tuple[Term, Term]:
        """The lesser of two terms, and the greater."""
        gap = first - second
        factors = factored(gap)[1] if gap.rational is None else ()
        if len(factors) > 1:
            # A factor such as lam cannot turn the order, and where it is 0 either order will do.
            for factor, power in factors:
                if factor.is_linear and self.explorer.depth(factor) < 0 and self.path.implies(factor, ">="):
                    gap /= factor**power
        return (first, second) if self.holds(gap, "<=", ties=False) else (second, first)

    def median(self, first: Term, second: Term, third: Term) -> Term:
        """The middle one of three. The first two need no order when `third`, the outcome, lies between them."""
        lower_ones, upper_ones = zip(self.ordered(first, third), self.ordered(second, third), strict=True)
        if lower_ones == (third, third):
            return self.ordered(first, second)[0]
        if upper_ones == (third, third):
            return self.ordered(first, second)[1]
        return third

    def divide(self, top: Term, bottom: Term) -> Term:
        if self.holds(bottom, "=="):
            raise Undefined("division by zero")
        return top / bottom

    def pieces(self, function: Function, low: Term, high: Term, kind: CellKind) -> list[tuple[Cell, Term]]:
        """The function's formula on each open cell between `low` and `high`, which must be in order."""
        pending, formulas = [(low, high)], []
        while pending:
            start, end = pending.pop()
            try:
                with self._cell(kind, start, end) as cell:
                    formulas.append((cell, function(cell.variable)))
            except _Cut as cut:
                if cut.depth != len(self.cells):
                    raise
                pending += [(cut.root, end), (start, cut.root)]
        return formulas

    def beside(self, function: Function, point: Term, kind: CellKind) -> tuple[Term, Term]:
        """A variable, and the function's formula in it just after or just before `point`."""
        with self._cell(kind, point, point) as cell:
            formula = function(cell.variable)
        self.require_explicit(formula, cell.variable)
        return cell.variable, formula

    def require_explicit(self, term: Term, variable: Term) -> None:
        """Refuse a term that depends on the variable through a symbol, as sqrt(r) does."""
        depth = self.explorer.depth(variable)
        for inner, symbol in self.explorer.inside(term):
            if inner != variable and self.explorer.depth(inner) >= depth:
                raise Unsupported(f"{symbol.kind} of a variable of integration is not a polynomial")

    def kind(self, term: Term) -> CellKind | None:
        """The kind of the open variable that the term is, if it is one."""
        return next((cell.kind for cell in self.cells if cell.variable == term), None)

    def is_ranked(self, term: Term) -> bool:
        return any(self.kind(inner) is CellKind.RANKED for inner, _ in self.explorer.inside(term))

    @contextmanager
    def _cell(self, kind: CellKind, low: Term, high: Term) -> Iterator[Cell]:
        self.cells.append(Cell(self.explorer.term(Symbol("cell", tag=(len(self.cells),))), kind, low, high))
        try:
            yield self.cells[-1]
        finally:
            self.cells.pop()

    def _factor_sign(self, factor: Term, ties: bool) -> int:
        depth = self.explorer.depth(factor)
        if depth < 0:
            return 1 if self.path.decide(factor, ">") else -1 if self.path.decide(factor, "<") else 0
        cell = self.cells[depth]
        self.require_explicit(factor, cell.variable)
        coefficients = factor.coefficients(cell.variable)
        if cell.kind in (CellKind.AFTER, CellKind.BEFORE):
            side = 1 if cell.kind is CellKind.AFTER else -1
            signs = (self.sign(c) * side**k for k, c in enumerate(shifted(coefficients, cell.low)))
            return next((sign for sign in signs if sign), 0)
        if len(coefficients) > 2:
            return self._curved_sign(factor)
        slope = self.sign(coefficients[1])
        if slope == 0:
            return self.sign(coefficients[0], ties=ties)
        root = -coefficients[0] / coefficients[1]
        if ties and self.is_ranked(root):
            raise Unsupported("a comparison of two draws depends on the atoms of G")
        if self.holds(root - cell.low, "<=", ties=False):
            return slope
        if self.holds(root - cell.high, ">=", ties=False):
            return -slope
        if self.is_ranked(root) and self.kind(root) is None:
            raise Unsupported("a region of integration has a slanted boundary, and G is unknown")
        raise _Cut(depth, root)

    def _curved_sign(self, factor: Term) -> int:
        if all(cell.kind in (CellKind.LENGTH, CellKind.STATE) for cell in self.cells):
            gaps = [gap for c in self.cells for gap in (c.variable - c.low, c.high - c.variable)]
            for sign, relation in ((1, ">"), (-1, "<")):
                if self.path.implies(factor, relation, [(gap, ">") for gap in gaps]):
                    return sign
        raise Unsupported("a region of integration has a curved boundary")
