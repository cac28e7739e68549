"""The paths of a derivation, merged into the fewest cases that are easy to find.

Most forks part off an edge, such as lam = 0 or x = 1, where the neighbouring formula is right too. A fork
is removed when Z3 shows that one side's formulas give the right value on every path of the other.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import takewhile

from anchorproofs.proof.reduction.abstract import Abstract
from anchorproofs.proof.reduction.measures import Measure
from anchorproofs.proof.reduction.paths import Path, Symbol
from anchorproofs.proof.reduction.satisfiability import Disjunction, Literal
from anchorproofs.proof.reduction.terms import HALF, ONE, ZERO, Term


@dataclass(frozen=True)
class Formula:
    path: Path
    measure: Measure
    value: Term


@dataclass(frozen=True)
class _Fork:
    literal: Literal
    yes: Formula | _Fork
    no: Formula | _Fork


Piece = tuple[list[Literal], Formula]
_MOST_POLISHED = 16


def merged(leaves: list[Formula]) -> list[Piece]:
    """Conditions with their formulas. The first case whose conditions all hold applies."""
    columns = zip(*(leaf.path.facts for leaf in leaves), strict=False)
    shared = [column[0] for column in takewhile(lambda column: len(set(column)) == 1, columns)]
    solver = leaves[0].path.explorer.solver
    cases = _listed(_tree(leaves, 0))
    while len(cases) <= _MOST_POLISHED and (fewer := _without_one(cases, leaves)):
        cases = fewer
    for conditions, _ in cases:
        for literal in list(conditions):
            others = [(other,) for other in conditions if other != literal]
            if not solver.possible([*shared, *others, (literal.negated(),)]):
                conditions.remove(literal)
    return cases


def _tree(leaves: list[Formula], depth: int) -> Formula | _Fork:
    if len(leaves) == 1:
        return leaves[0]
    literal = leaves[0].path.choices[depth]
    sides = [[leaf for leaf in leaves if (leaf.path.choices[depth] == literal) is side] for side in (True, False)]
    if not sides[1]:
        return _tree(leaves, depth + 1)
    yes, no = (_tree(side, depth + 1) for side in sides)
    for tree, others in ((yes, sides[1]), (no, sides[0])):
        if all(_covers(tree, leaf, ()) for leaf in others):
            return tree
    return _Fork(literal, yes, no)


def _covers(tree: Formula | _Fork, leaf: Formula, route: tuple[Literal, ...]) -> bool:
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
        facts = [clause for clause in path.facts if not _has_a_power(path, clause)]
        return path.explorer.solver.possible([*facts, *((one,) for one in (*route, literal))])

    def stands_at(args: tuple[Term, ...]) -> bool:
        pairs = zip(symbol.args, args, strict=True)
        return not any(may_hold(Literal.of(a - b, "!=")) for a, b in pairs)

    if isinstance(measure, Abstract) and symbol.kind in ("G", "G_left", "area"):
        for point in (ZERO, ONE, HALF):
            if stands_at((point,)):
                if symbol.kind == "area":
                    return measure.area(int(symbol.tag[0]), int(symbol.tag[1]), point)
                return measure.level(point, left=symbol.kind == "G_left")
    for other, term in known.items():
        if (other.kind, other.tag) == (symbol.kind, symbol.tag) and stands_at(other.args):
            return term
    return path.explorer.term(symbol)


def _has_a_power(path: Path, clause: Disjunction) -> bool:
    factors = (factor for literal in clause for factor in literal.factors)
    return any(symbol.kind == "power" for factor in factors for _, symbol in path.explorer.inside(factor))


def _without_one(cases: list[Piece], leaves: list[Formula]) -> list[Piece] | None:
    """The list less a case that the others can serve, perhaps once a < becomes <= or the reverse."""
    for index, (_, dropped) in enumerate(cases[:-1]):
        rest = cases[:index] + cases[index + 1 :]
        literals = dict.fromkeys(literal for conditions, _ in rest for literal in conditions)
        for turned in (None, *(literal for literal in literals if literal.relation not in ("==", "!="))):
            evidence = [([_toggled(c) if c == turned else c for c in conditions], leaf) for conditions, leaf in rest]
            tree = _chained(evidence)
            if all(_covers(tree, leaf, ()) for leaf in (dropped, *leaves)):
                return evidence
    return None


def _toggled(literal: Literal) -> Literal:
    return Literal(literal.factors, tuple(sorted({0}.symmetric_difference(literal.signs))))


def _chained(cases: list[Piece]) -> Formula | _Fork:
    tree: Formula | _Fork = cases[-1][1]
    for conditions, leaf in reversed(cases[:-1]):
        otherwise, tree = tree, leaf
        for literal in reversed(conditions):
            tree = _Fork(literal, tree, otherwise)
    return tree


def _listed(tree: Formula | _Fork) -> list[Piece]:
    if isinstance(tree, Formula):
        return [([], tree)]
    literal, first, second = tree.literal, _listed(tree.yes), _listed(tree.no)
    if len(first) > len(second):
        literal, first, second = literal.negated(), second, first
    return [([literal, *conditions], leaf) for conditions, leaf in first] + second
