"""Expectations over a few independent draws, by integrating the expression itself.

Thresholds cut [0, 1] into points and open gaps. A cell puts each draw on a point or in a gap, and orders
the draws that share a gap. On a cell, med, min, max, abs and comparisons of linear terms all take one
branch, so the expression is a polynomial there, and `ordered_moment` integrates it. A comparison that a
cell does not settle asks for another threshold. One between two draws on different scales, as two stances may be, asks
for one draw to be put on the other's scale. Where neither helps, the cell is bounded as a box.

This is the route that starts from the update rule, and so the one that the kernel's formulas answer to.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate, combinations, pairwise, product
from math import comb
from typing import Any

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.ordered import Word, ordered_moment
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.lowered import Draw, Known, LoweredAlgebra, Points, Source, replaced
from anchorproofs.language.core import limits
from anchorproofs.language.core.tree import Arithmetic, Node
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise, merged
from anchorproofs.numbers.real import ONE, SIGNS, ZERO, Real, maximum, minimum, total

Powers = tuple[int, ...]
# The variables in one gap, by their indices: groups of tied variables, from left to right.
Order = tuple[tuple[int, ...], ...]
_MOST_THRESHOLDS = 40
# A product of a few terms is part of the price of its node. One of too many is left to another route.
_FEW_TERMS, _MOST_TERMS = 200, 10_000
_LOW_DEGREE = 16
_SLIVER = fmpq(1, 2**16)


class NotPolynomial(Exception):
    """The expression is not a polynomial on this cell. `thresholds` would help, if there are any.

    So would `line`, which is (i, shift, scale): to take shift + scale times variable i as the variable.
    """

    def __init__(self, thresholds: Sequence[fmpq] = (), line: tuple[int, fmpq, fmpq] | None = None) -> None:
        self.thresholds, self.line = thresholds, line


@dataclass(frozen=True)
class _Polynomial:
    """A monomial is the sorted tuple of its variables' indices, each as often as its power."""

    terms: dict[Powers, Real]

    def __add__(self, other: _Polynomial) -> _Polynomial:
        terms = dict(self.terms)
        for powers, value in other.terms.items():
            terms[powers] = terms[powers] + value if powers in terms else value
        return _Polynomial({powers: value for powers, value in terms.items() if value.low or value.high})

    def __neg__(self) -> _Polynomial:
        return _Polynomial({powers: -value for powers, value in self.terms.items()})

    def __sub__(self, other: _Polynomial) -> _Polynomial:
        return self + -other

    def __rsub__(self, other: int) -> _Polynomial:
        return _Polynomial({(): Real.of(other)}) - self

    def __truediv__(self, other: int) -> _Polynomial:
        return self * _Polynomial({(): ONE / other})

    def __mul__(self, other: _Polynomial) -> _Polynomial:
        pairs = len(self.terms) * len(other.terms)
        if pairs > 10 * _MOST_TERMS:
            raise NotPolynomial
        if pairs > _FEW_TERMS:
            METER.add(0.01 * pairs)
        terms: dict[Powers, Real] = {}
        for (first, a), (second, b) in product(self.terms.items(), other.terms.items()):
            powers = tuple(sorted(first + second))
            terms[powers] = terms[powers] + a * b if powers in terms else a * b
        return _Polynomial(terms)


class _OrderedCell(LoweredAlgebra[_Polynomial]):
    """One cell: `fixed` places some variables on points, and `gaps` orders the others."""

    def __init__(self, engine: Engine, names: list[str], fixed: dict[int, fmpq], gaps: list[tuple[fmpq, fmpq, Order]]):
        super().__init__(engine.rule)
        self.gaps = gaps
        self.values = {names[i]: self.constant(Real.of(x)) for i, x in fixed.items()}
        self.box = {names[i]: Real.of(x) for i, x in fixed.items()}
        for low, high, order in gaps:
            self.values |= {names[i]: _Polynomial({group[:1]: ONE}) for group in order for i in group}
            self.box |= {names[i]: Real(low, high) for group in order for i in group}

    def constant(self, value: Real) -> _Polynomial:
        return _Polynomial({(): value} if value.low or value.high else {})

    def source(self, node: Source) -> _Polynomial:
        return self.values[node.key]

    def as_number(self, value: _Polynomial) -> Real | None:
        return None if any(value.terms) else value.terms.get((), ZERO)

    def power(self, base: _Polynomial, exponent: _Polynomial) -> _Polynomial:
        number = self.as_number(exponent)
        if number is not None and number.is_whole and 1 < number.low <= limits.DEGREE and base.terms:
            times, variables = int(number.low), len({index for powers in base.terms for index in powers})
            degree = times * max(map(len, base.terms))
            terms = min(comb(len(base.terms) + times - 1, times), comb(degree + variables, variables))
            if terms > _MOST_TERMS or degree > limits.POLYNOMIAL_DEGREE:
                raise NotPolynomial
        return super().power(base, exponent)

    def maximum(self, left: _Polynomial, right: _Polynomial) -> _Polynomial:
        return left if self._sign(left - right) >= 0 else right

    def minimum(self, left: _Polynomial, right: _Polynomial) -> _Polynomial:
        return left if self._sign(left - right) <= 0 else right

    def median(self, first: _Polynomial, second: _Polynomial, third: _Polynomial) -> _Polynomial:
        if self._sign(first - second) > 0:
            first, second = second, first
        return self.maximum(first, self.minimum(second, third))

    def indicator(self, relation: str, difference: _Polynomial) -> _Polynomial:
        return self.constant(ONE if self._sign(difference) in SIGNS[relation] else ZERO)

    def _not_polynomial(self, *_: object, **__: object) -> _Polynomial:
        raise NotPolynomial

    function = mapped = raised = _not_polynomial

    def _sign(self, polynomial: _Polynomial) -> int:
        """The sign of a linear term inside the cell, from its values at the corners."""
        terms = polynomial.terms
        if any(len(powers) > 1 for powers in terms):
            raise NotPolynomial
        least = most = offset = terms.get((), ZERO)
        slopes = [value for powers, value in terms.items() if powers]
        if not slopes:
            sign = offset.sign()
            if sign is None:
                raise NotPolynomial
            return sign
        for low, high, order in self.gaps:
            # At a corner, the last few groups are at the top of the gap and the others at its bottom.
            tails = list(accumulate(terms[g[:1]] for g in reversed(order) if g[:1] in terms))
            if tails:
                base, length = tails[-1] * low, Real.of(high - low)
                least += base + reduce(minimum, tails, ZERO) * length
                most += base + reduce(maximum, tails, ZERO) * length
        # A linear term that is not constant has no extreme inside the cell, so a weak sign at the corners is strict.
        if any(slope.sign() in (-1, 1) for slope in slopes):
            if least.low >= 0 or least.sign() in (0, 1):
                return 1
            if most.high <= 0 or most.sign() in (0, -1):
                return -1
        if len(slopes) == 2 and all(value.is_rational for value in terms.values()):
            (_, index, lesser), (_, _, greater) = sorted((abs(c.low), p[0], c.low) for p, c in terms.items() if p)
            raise NotPolynomial(line=(index, -offset.low / greater, -lesser / greater))
        root = -offset / slopes[0] if len(slopes) == 1 and slopes[0].sign() in (-1, 1) else None
        raise NotPolynomial(() if root is None else (root.low, root.high))


class Integration:
    """E[tree] over `draws`. With an `outer` source it is a `curve` in that source, save at finitely many points.

    Unless `rough`, it raises NotPolynomial where it would bound a cell of any size as a box.
    """

    def __init__(self, tree: Node, draws: list[Draw], outer: Source | None, engine: Engine, rough: bool) -> None:
        self.tree, self.draws, self.engine, self.rough = tree, draws, engine, rough
        self.laws = [draw.law for draw in draws]
        self.names = [draw.key for draw in draws] + ([outer.key] if outer else [])
        self.outer = len(draws) if outer else None
        slices = int(min(max(engine.effort.work / 4, 1), 20_000) ** (1 / len(self.names))) if rough else 1
        self.thresholds = [fmpq(k, slices) for k in range(slices + 1)]
        self.most = slices + _MOST_THRESHOLDS
        # A moment is a number, unless it is a function of the outer source: that has as many pieces as the laws.
        pieces = sum(len(law.cdf.pieces) for law in self.laws)
        METER.add(pieces * 0.05)
        self.cost_of_a_term = 0.1 + 0.002 * pieces
        if outer:
            self.cost_of_a_term += 0.2 + 0.01 * pieces
        self.cost_of_a_degree = 0.001 * pieces

    def _polynomials(self) -> list[tuple[_OrderedCell, Real, _Polynomial]]:
        may_rescale = not self.rough
        while True:
            try:
                return [(cell, weight, self._polynomial(cell)) for cell, weight in self._cells()]
            except NotPolynomial as error:
                if error.thresholds:
                    self.thresholds = merged([*self.thresholds, *error.thresholds])
                elif may_rescale and error.line:
                    self._rescale(*error.line)
                    may_rescale = False
                else:
                    raise

    def _rescale(self, index: int, shift: fmpq, scale: fmpq) -> None:
        """From here on, the name of this draw stands for shift + scale times the draw."""
        if index == self.outer or not (0 <= shift <= 1 and 0 <= shift + scale <= 1):
            raise NotPolynomial
        moved = Arithmetic("-", (self.draws[index], Known(Real.of(shift))))
        self.tree = replaced(self.tree, {self.names[index]: Arithmetic("/", (moved, Known(Real.of(scale))))})
        self.laws[index] = self.laws[index].image(shift, scale)
        self.thresholds = merged([*UNIT_INTERVAL, shift, shift + scale])

    def mean(self) -> Real:
        return total(self._integral(*cell) for cell in self._polynomials())

    def curve(self) -> Piecewise:
        cells = self._polynomials()
        spans = list(pairwise(self.thresholds))
        parts = [Piecewise.constant(0, span) for span in spans]
        for cell in cells:
            span = next((low, high) for low, high, order in cell[0].gaps if (self.outer,) in order)
            parts[spans.index(span)] += self._integral(*cell)
        atoms = merged([fmpq(0), fmpq(1), *(x for law in self.laws for x, _ in law.atoms)])
        return Piecewise.joined(parts) + Piecewise.constant(0).cut(atoms)

    def _polynomial(self, cell: _OrderedCell) -> _Polynomial:
        try:
            return cell.fold(self.tree)
        except NotPolynomial as error:
            fresh = [x for x in error.thresholds if 0 < x < 1 and x not in self.thresholds]
            if fresh and len(self.thresholds) < self.most:
                raise NotPolynomial(fresh) from None
            sliver = error.thresholds and error.thresholds[1] - error.thresholds[0] < _SLIVER and not fresh
            if not (self.rough or sliver or not cell.gaps):
                raise NotPolynomial(line=error.line) from None
        return cell.constant(Points(self.engine, cell.box).fold(self.tree))

    def _cells(self) -> Iterator[tuple[_OrderedCell, Real]]:
        """Each cell that may have mass, with the weight of its draws that sit on thresholds."""
        spans = list(pairwise(self.thresholds))
        places: list[list[tuple[int, Real | None]]] = [
            [(k, law.atom(x)) for k, x in enumerate(self.thresholds) if law.atom(x).sign() != 0]
            + [(k, None) for k, (a, b) in enumerate(spans) if (law.below(b) - law.upto(a)).sign() != 0]
            for law in self.laws
        ]
        if self.outer is not None:
            places.append([(k, None) for k in range(len(spans))])
        for choice in product(*places):
            weight, fixed = ONE, {}
            members: dict[int, tuple[int, ...]] = {}
            for index, (k, mass) in enumerate(choice):
                if mass is None:
                    members[k] = (*members.get(k, ()), index)
                else:
                    weight, fixed[index] = weight * mass, self.thresholds[k]
            for orders in product(*(self._orders(group) for group in members.values())):
                gaps = [(*spans[k], order) for k, order in zip(members, orders, strict=True)]
                yield _OrderedCell(self.engine, self.names, fixed, gaps), weight

    def _orders(self, group: tuple[int, ...]) -> Iterator[Order]:
        """Every order of the variables, with ties among those whose laws have atoms."""
        if not group:
            yield ()
        for size in range(1, len(group) + 1):
            for first in combinations(group, size):
                if size == 1 or all(i != self.outer and self.laws[i].atoms for i in first):
                    rest = tuple(i for i in group if i not in first)
                    yield from ((first, *order) for order in self._orders(rest))

    def _integral(self, cell: _OrderedCell, weight: Real, polynomial: _Polynomial) -> Any:
        high_degrees = sum(len(powers) for powers in polynomial.terms if len(powers) > _LOW_DEGREE)
        METER.add(len(polynomial.terms) * self.cost_of_a_term + high_degrees * self.cost_of_a_degree)
        result: Any = ZERO
        for powers, coefficient in polynomial.terms.items():
            term: Any = coefficient * weight
            for low, high, order in cell.gaps:
                if (self.outer,) not in order:
                    term = term * ordered_moment(self._word(order, powers), low, high)
                    continue
                assert self.outer is not None
                place, x = order.index((self.outer,)), Piecewise.identity((low, high))
                term = term * Piecewise((low, high), (fmpq_poly([low, 1]) ** powers.count(self.outer),))
                term *= ordered_moment(self._word(order[:place], powers), low, x)
                term *= ordered_moment(self._word(order[place + 1 :], powers), x, high)
            result = result + term
        return result

    def _word(self, order: Order, powers: Powers) -> Word:
        return tuple(tuple((self.laws[i], powers.count(i)) for i in group) for group in order)
