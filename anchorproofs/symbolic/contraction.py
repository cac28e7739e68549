"""The factor by which a round of a rule contracts: the supremum over x of E|F'(x)|.

It is the least c for which E|X(1, x) - X(1, y)| <= c|x - y|. For a family it is a bound, in which G(x) may
be any level in [0, 1].
"""

from collections import defaultdict
from copy import copy
from functools import partial, reduce

from anchorproofs.errors import Unsupported
from anchorproofs.numbers.algebraic import exact_real_roots
from anchorproofs.proof.reduction import functions
from anchorproofs.proof.reduction.abstract import Abstract
from anchorproofs.proof.reduction.measures import Block, Explicit
from anchorproofs.proof.reduction.own_rules import Drawn, ReducedRule, over_a_round
from anchorproofs.proof.reduction.reducer import Reduction
from anchorproofs.proof.reduction.regions import Cell, CellKind, Region
from anchorproofs.proof.reduction.terms import ONE, ZERO, Term, factored, rational_polynomial, total
from anchorproofs.symbolic.merging import LEVEL


def contraction(reduction: Reduction, rule: ReducedRule) -> dict[str, Term]:
    """The factor, and 1 or 0 for whether it is below 1."""
    region = rule.region
    try:
        peaks = [peak for cell, slope in rule.slopes(reduction.absolute) for peak in _peaks(region, cell, slope)]
    except Unsupported:
        if not isinstance(rule.measure, Abstract):
            raise
        level = region.explorer.term(LEVEL)
        peaks = _candidates(region, _worst_slope(reduction, rule, level), level, ZERO, ONE)
    factor = reduce(reduction.maximum, dict.fromkeys(peaks))
    return {"factor": factor, "contracts": reduction.indicator("<", factor - 1)}


def _worst_slope(reduction: Reduction, rule: ReducedRule, level: Term) -> Term:
    """A bound on E|F'(x)| where G(x) is this level: for each choice of who is below x, the steepest that F can be."""
    region, anywhere = rule.region, copy(rule)
    anywhere.measure = Explicit(region, [], [Block(ZERO, ONE, ONE)])
    slopes: dict[tuple[bool, ...], dict[Term, None]] = defaultdict(dict)

    def note(x: Term, drawn: Drawn) -> Term:
        below = tuple(region.holds(drawn[person] - x, "<") for person in rule.people)
        slope = reduction.absolute(rule.step(x, drawn).derivative(x))
        if region.explorer.depth(slope) >= 0:
            raise Unsupported("the slope of the rule has a density")
        slopes[below][slope] = None
        return ZERO

    region.pieces(lambda x: over_a_round(partial(note, x), [anywhere]), ZERO, ONE, CellKind.LENGTH)
    return total(
        level ** sum(below) * (1 - level) ** below.count(False) * reduce(reduction.maximum, steepest)
        for below, steepest in slopes.items()
    )


def _peaks(region: Region, cell: Cell, slope: Term) -> list[Term]:
    """The values among which the mean slope has its greatest on a cell."""
    moving = [(term, symbol) for term, symbol in region.explorer.inside(slope) if region.explorer.depth(term) >= 0]
    if not moving:
        return [slope]
    (variable, symbol), *others = moving
    if others or symbol.kind not in ("cell", "G"):
        raise Unsupported("the mean slope of the rule is no function of one variable")
    return _candidates(region, slope, variable, *((ZERO, ONE) if symbol.kind == "G" else (cell.low, cell.high)))


def _candidates(region: Region, function: Term, variable: Term, low: Term, high: Term) -> list[Term]:
    """The values of a function at the ends of an interval, and wherever it may turn."""
    factors = factored(function.derivative(variable))[1]
    turns = [root for factor, _ in factors for root in _roots(region, factor, variable)]
    inside = [turn for turn in turns if region.holds(turn - low, ">") and region.holds(turn - high, "<")]
    return [function.at(variable, point) for point in (low, high, *inside)]


def _roots(region: Region, factor: Term, variable: Term) -> list[Term]:
    coefficients = factor.coefficients(variable)
    if len(coefficients) <= 2:
        is_flat = len(coefficients) == 1 or region.holds(coefficients[1], "==")
        return [] if is_flat else [-coefficients[0] / coefficients[1]]
    if (rational := rational_polynomial(coefficients)) is None:
        raise Unsupported("the mean slope of the rule is greatest at a root with symbolic coefficients")
    return [functions.exact(region.path, root) for root in exact_real_roots(rational)]
