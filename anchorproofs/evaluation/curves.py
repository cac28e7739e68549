"""A lowered tree with one source, as a piecewise-polynomial function of that source."""

from collections.abc import Callable, Sequence

from flint import fmpq, fmpq_poly

from anchorproofs.bounds import taylor
from anchorproofs.bounds.observable import Observable
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.points import Points
from anchorproofs.evaluation.random_variables import Known, Mapped, Source
from anchorproofs.language import limits
from anchorproofs.language.operations import Algebra
from anchorproofs.language.tree import Call, Compare, Node, walk
from anchorproofs.numbers import elementary, signs
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.polynomials import polynomial
from anchorproofs.numbers.real import Real

_SLICES = 256
_EXACT_DEGREE = 4


def may_jump(node: Node, engine: Engine) -> bool:
    return any(
        isinstance(part, Compare) or (isinstance(part, Call) and part.op == "G" and bool(engine.functionals.law.atoms))
        for part in walk(node)
    )


def observable(node: Node, source: Source, engine: Engine) -> Observable:
    curve = Curves(engine, UNIT_INTERVAL).fold(node)
    if not may_jump(node, engine):
        return Observable(curve)
    return Observable(curve, lambda x: Points(engine, {source.key: Real.of(x)}).fold(node))


class Curves(Algebra):
    def __init__(self, engine: Engine, domain: Sequence[fmpq]) -> None:
        super().__init__(engine.rule)
        self.engine, self.domain = engine, domain
        self.tolerance = engine.effort.tolerance / 16

    def constant(self, value: Real) -> Piecewise:
        # Exact arithmetic in a large number field is slow, and a function's mean is enclosed anyway.
        is_dear = value.irrational is not None and value.irrational.field.minimal.degree() > _EXACT_DEGREE
        return Piecewise.constant(Real(value.low, value.high) if is_dear else value, self.domain)

    def leaf(self, node: Node) -> Piecewise:
        return Piecewise.identity(self.domain)

    def fold(self, node: Node) -> Piecewise:
        curve: Piecewise = super().fold(node)
        if curve.degree > 4 * limits.DEGREE:
            raise InputError(f"a polynomial's degree is past the limit of {4 * limits.DEGREE}")
        return curve

    def maximum(self, left: Piecewise, right: Piecewise) -> Piecewise:
        return signs.positive_part(left - right) + right

    def indicator(self, relation: str, difference: Piecewise) -> Piecewise:
        return signs.indicator(relation, difference)

    def raised(self, base: Piecewise, exponent: Node) -> Piecewise:
        if not isinstance(exponent, Known):
            logarithm = taylor.apply(taylor.logarithm, elementary.log, base, self.tolerance)
            return taylor.apply(taylor.exponential, elementary.exp, logarithm * self.fold(exponent), self.tolerance)
        power = exponent.value
        return taylor.apply(taylor.power(power.ball()), lambda y: elementary.power(y, power), base, self.tolerance)

    def apply(self, node: Call | Mapped, argument: Piecewise) -> Piecewise:
        if node.op == "sqrt":
            return self.raised(argument, Known(Real.of(fmpq(1, 2))))
        if node.op in ("exp", "log"):
            series = taylor.exponential if node.op == "exp" else taylor.logarithm
            return taylor.apply(series, elementary.FUNCTIONS[node.op], argument, self.tolerance)
        if node.op in ("ceil", "floor"):
            raise Unsupported(f"{node.op} of a variable with a density cannot be enclosed")
        if isinstance(node, Mapped):
            return _composed(node.curve, node.curve.at, argument)
        reach = argument.range()
        outer = self.engine.function_on(node.op, min(reach.low, fmpq(0)), max(reach.high, fmpq(1)))
        return _composed(outer, lambda x: self.engine.function_at(node.op, x), argument)


def _composed(outer: Piecewise, at: Callable[[Real], Real], inner: Piecewise) -> Piecewise:
    """outer(inner(x)): exactly where `inner` is a rational line, and by thin slices elsewhere."""
    parts = []
    for left, width, piece in inner.cells():
        if isinstance(piece, fmpq_poly) and piece.degree() == 1:
            parts.append(outer.pulled_back(piece[0] - piece[1] * left, piece[1]).restricted(left, left + width))
            continue
        slices = int((width * _SLICES).ceil()) if piece.degree() > 0 else 1
        breaks = [left + width * fmpq(k, slices) for k in range(slices + 1)]
        thin = Piecewise((left, left + width), (piece,)).cut(breaks)
        values = (at(Piecewise((fmpq(0), size), (part,)).range()) for _, size, part in thin.cells())
        parts.append(Piecewise(breaks, [polynomial([value]) for value in values]))
    return Piecewise.joined(parts)
