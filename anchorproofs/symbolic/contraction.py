"""The factor by which a round of a rule contracts: the supremum over x of E|F'(x)|.

It is the least c for which E|X(1, x) - X(1, y)| <= c|x - y|. For a family, G(x) may be any level in [0, 1].
"""

from collections.abc import Iterator
from functools import reduce

from anchorproofs.errors import Unsupported
from anchorproofs.numbers.algebraic import exact_real_roots
from anchorproofs.proof.reduction import functions
from anchorproofs.proof.reduction.own_rules import OwnRule
from anchorproofs.proof.reduction.reducer import Reduction
from anchorproofs.proof.reduction.regions import Cell, Region
from anchorproofs.proof.reduction.terms import ONE, ZERO, Term, factored, rational_polynomial


def contraction(reduction: Reduction, rule: OwnRule) -> dict[str, Term]:
    """The factor, and 1 or 0 for whether it is below 1."""
    peaks = (peak for cell, slope in rule.slopes(reduction.absolute) for peak in _peaks(rule.region, cell, slope))
    factor = reduce(reduction.maximum, dict.fromkeys(peaks))
    return {"factor": factor, "contracts": reduction.indicator("<", factor - 1)}


def _peaks(region: Region, cell: Cell, slope: Term) -> Iterator[Term]:
    """The values of the mean slope at the ends of its cell, and wherever it may turn."""
    moving = [(term, symbol) for term, symbol in region.explorer.inside(slope) if region.explorer.depth(term) >= 0]
    if not moving:
        yield slope
        return
    (variable, symbol), *others = moving
    if others or symbol.kind not in ("cell", "G"):
        raise Unsupported("the mean slope of the rule reads G at several points")
    low, high = (ZERO, ONE) if symbol.kind == "G" else (cell.low, cell.high)
    turns = [root for factor, _ in factored(slope.derivative(variable))[1] for root in _roots(region, factor, variable)]
    inside = [turn for turn in turns if region.holds(turn - low, ">") and region.holds(turn - high, "<")]
    yield from (slope.at(variable, point) for point in (low, high, *inside))


def _roots(region: Region, factor: Term, variable: Term) -> list[Term]:
    coefficients = factor.coefficients(variable)
    if len(coefficients) <= 2:
        is_flat = len(coefficients) == 1 or region.holds(coefficients[1], "==")
        return [] if is_flat else [-coefficients[0] / coefficients[1]]
    if (rational := rational_polynomial(coefficients)) is None:
        raise Unsupported("the mean slope of the rule is greatest at a root with symbolic coefficients")
    return [functions.exact(region.path, root) for root in exact_real_roots(rational)]
