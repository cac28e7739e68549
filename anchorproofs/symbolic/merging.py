"""A derivation in fewer parts: its paths merged into cases, and its areas gathered into integrals.

Most forks part off an edge, such as lam = 0 or x = 1, where the neighbouring formula is right too. A fork
is removed when Z3 shows that one side's formulas give the right value on every path of the other.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise, takewhile

from anchorproofs.proof.reduction.abstract import Abstract, exponents
from anchorproofs.proof.reduction.measures import Measure, polynomial_integral
from anchorproofs.proof.reduction.paths import Path, Symbol
from anchorproofs.proof.reduction.satisfiability import Literal, factors_of
from anchorproofs.proof.reduction.terms import HALF, ONE, ZERO, Term, total

POINT, LEVEL = Symbol("point"), Symbol("level")
"""r and G(r) inside an integrand."""


@dataclass(frozen=True)
class Formula:
    """The value of an expression on one path."""

    path: Path
    measure: Measure
    value: Term


@dataclass(frozen=True)
class _Fork:
    literal: Literal
    yes: _Tree
    no: _Tree


_Tree = Formula | _Fork
Piece = tuple[list[Literal], Formula]
_MOST_POLISHED = 16


def merged(leaves: list[Formula]) -> list[Piece]:
    """The fewest cases that are easy to find, as conditions with formulas. The first whose conditions hold applies."""
    columns = zip(*(leaf.path.facts for leaf in leaves), strict=False)
    shared = [column[0] for column in takewhile(lambda column: len(set(column)) == 1, columns)]
    solver = leaves[0].path.explorer.solver
    cases = _listed(_tree(leaves, 0))
    if len(cases) <= _MOST_POLISHED:
        while fewer := _without_one(cases, leaves):
            cases = fewer
    # A condition that the rest of its case implies is left out.
    for conditions, _ in cases:
        for literal in list(conditions):
            others = [(other,) for other in conditions if other != literal]
            if not solver.possible([*shared, *others, (literal.negated(),)]):
                conditions.remove(literal)
    return cases


def _tree(leaves: list[Formula], depth: int) -> _Tree:
    """The forks of these paths from `depth` on, less each fork of which one side covers the other."""
    if len(leaves) == 1:
        return leaves[0]
    literal = leaves[0].path.choices[depth]
    holding = [leaf for leaf in leaves if leaf.path.choices[depth] == literal]
    failing = [leaf for leaf in leaves if leaf.path.choices[depth] != literal]
    if not failing:
        return _tree(leaves, depth + 1)
    yes, no = _tree(holding, depth + 1), _tree(failing, depth + 1)
    for tree, others in ((yes, failing), (no, holding)):
        if all(_covers(tree, leaf, ()) for leaf in others):
            return tree
    return _Fork(literal, yes, no)


def _covers(tree: _Tree, leaf: Formula, route: tuple[Literal, ...]) -> bool:
    """Whether the tree gives the leaf's value all over the leaf's path, where the conditions of `route` hold."""
    path = leaf.path
    if isinstance(tree, _Fork):
        branches = ((tree.yes, (*route, tree.literal)), (tree.no, (*route, tree.literal.negated())))
        return all(_covers(branch, leaf, way) for branch, way in branches if path.admits(*way))
    if tree.value == leaf.value:
        return True
    top, bottom = tree.value.numerator, tree.value.denominator
    known = dict(path.met)
    for term, symbol in path.explorer.inside(tree.value):
        if symbol not in path.met:
            if symbol.kind not in ("G", "G_left", "g", "area", "power"):
                return False
            if any(path.admits(*route, Literal.of(arg.denominator, "==")) for arg in symbol.args):
                return False
            known[symbol] = _counterpart(symbol, known, leaf, route)
            top, bottom = top.at(term, known[symbol]), bottom.at(term, known[symbol])
    wrong = (Literal.of(bottom, "=="), Literal.of(top - bottom * leaf.value, "!="))
    return not any(path.admits(*route, literal) for literal in wrong)


def _counterpart(symbol: Symbol, known: dict[Symbol, Term], leaf: Formula, route: tuple[Literal, ...]) -> Term:
    """What a symbol of another path is equal to on this one. At worst it stays, with no facts about it."""
    path, measure = leaf.path, leaf.measure

    def may_hold(literal: Literal) -> bool:
        if symbol.kind != "power":
            return path.admits(*route, literal)
        # What is known of powers does not help to compare their bases, and Z3 can drown in it.
        facts = [fact for fact in path.facts if not any(path.explorer.inside(p, "power") for p in factors_of([fact]))]
        return path.explorer.solver.possible([*facts, *((condition,) for condition in (*route, literal))])

    def stands_at(args: tuple[Term, ...]) -> bool:
        pairs = zip(symbol.args, args, strict=True)
        return not any(may_hold(Literal.of(a - b, "!=")) for a, b in pairs)

    if isinstance(measure, Abstract) and symbol.kind in ("G", "G_left", "area"):
        for point in (ZERO, ONE, HALF):
            if stands_at((point,)):
                if symbol.kind == "area":
                    return measure.area(*exponents(symbol), point)
                return measure.level(point, left=symbol.kind == "G_left")
    for other, term in known.items():
        if (other.kind, other.tag) == (symbol.kind, symbol.tag) and stands_at(other.args):
            return term
    return path.explorer.term(symbol)


def _without_one(cases: list[Piece], leaves: list[Formula]) -> list[Piece] | None:
    """The cases less one that the others can serve, perhaps once a < becomes <= or the reverse."""
    for index, (_, dropped) in enumerate(cases[:-1]):
        rest = cases[:index] + cases[index + 1 :]
        literals = dict.fromkeys(literal for conditions, _ in rest for literal in conditions)
        for turned in (None, *(literal for literal in literals if literal.relation not in ("==", "!="))):
            fewer = [([_toggled(c) if c == turned else c for c in conditions], leaf) for conditions, leaf in rest]
            tree = _chained(fewer)
            if all(_covers(tree, leaf, ()) for leaf in (dropped, *leaves)):
                return fewer
    return None


def _toggled(literal: Literal) -> Literal:
    """The inequality with < for <=, or the reverse."""
    return Literal(literal.factors, tuple(sorted({0}.symmetric_difference(literal.signs))))


def _chained(cases: list[Piece]) -> _Tree:
    """The tree that tries the cases in order."""
    tree: _Tree = cases[-1][1]
    for conditions, leaf in reversed(cases[:-1]):
        otherwise, tree = tree, leaf
        for literal in reversed(conditions):
            tree = _Fork(literal, tree, otherwise)
    return tree


def _listed(tree: _Tree) -> list[Piece]:
    """The cases of a tree. At each fork the side with fewer cases comes first, and only it needs the condition."""
    if isinstance(tree, Formula):
        return [([], tree)]
    literal, first, second = tree.literal, _listed(tree.yes), _listed(tree.no)
    if len(first) > len(second):
        literal, first, second = literal.negated(), second, first
    return [([literal, *conditions], leaf) for conditions, leaf in first] + second


@dataclass(frozen=True)
class Stretch:
    """The integral from `low` to `high` of a polynomial in `POINT` and `LEVEL`."""

    low: Term
    high: Term
    integrand: Term


def gathered(path: Path, term: Term) -> tuple[Term, list[Stretch]]:
    """A remainder and integrals that add up to the term. There are none unless it is linear in the areas."""
    explorer = path.explorer
    areas = explorer.inside(term, "area")
    weights = [term.derivative(inner) for inner, _ in areas]
    if not areas or any(explorer.inside(weight, "area") for weight in weights):
        return term, []
    ends = list(dict.fromkeys(symbol.args[0] for _, symbol in areas))
    ends = [ZERO, *sorted(ends, key=lambda end: sum(path.implies(other - end, "<=") for other in ends))]
    point, level = explorer.term(POINT), explorer.term(LEVEL)
    rest = term - total(weight * inner for weight, (inner, _) in zip(weights, areas, strict=True))
    stretches = []
    for index, (low, high) in enumerate(pairwise(ends)):
        integrand = ZERO
        for weight, (_, symbol) in zip(weights, areas, strict=True):
            if symbol.args[0] in ends[index + 1 :]:
                j, k = exponents(symbol)
                integrand += weight * point**j * level**k
        if high == ONE:
            # An upper tail reads best in powers of 1 - G.
            shift = integrand.at(level, ONE)
            integrand, rest = integrand - shift, rest + plain_integral(path, Stretch(low, high, shift))
        if not integrand.is_zero:
            stretches.append(Stretch(low, high, integrand))
    return rest, stretches


def plain_integral(path: Path, stretch: Stretch) -> Term:
    """The value of a stretch whose integrand is free of G."""
    return polynomial_integral(stretch.integrand.coefficients(path.explorer.term(POINT)), stretch.low, stretch.high)
