"""A lowered tree with one source, as a piecewise-polynomial function of that source."""

from collections.abc import Callable, Sequence
from functools import partial

from flint import fmpq, fmpq_poly

from anchorproofs.bounds import taylor
from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.observable import Observable
from anchorproofs.errors import InputError, Undefined, UnknownNode, Unsupported
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.lowered import Known, LoweredAlgebra, Mapped, Points, Restricted, Source
from anchorproofs.language.core import limits
from anchorproofs.language.core.tree import Arithmetic, Call, Logic, Node
from anchorproofs.numbers import elementary, signs
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.polynomials import polynomial
from anchorproofs.numbers.real import ONE, Real

_SLICES, _MOST_SLICES = 256, 4_096
_EXACT_DEGREE = 4
_CONTINUOUS = frozenset({"b", "SC", "stance", "step", "med", "min", "max", "abs", "sqrt", "log", "exp"})


def may_jump(node: Node, engine: Engine) -> bool:
    """False only if the tree is a continuous function of its sources, wherever it is defined."""
    is_continuous = isinstance(node, Known | Source | Arithmetic | Logic | Mapped | Restricted) or (
        isinstance(node, Call) and (node.op in _CONTINUOUS or (node.op == "G" and not engine.functionals.law.atoms))
    )
    return not is_continuous or any(may_jump(child, engine) for child in node.children)


def observable(node: Node, source: Source, engine: Engine) -> Observable:
    curve = Curves(engine, UNIT_INTERVAL).fold(node)
    if not may_jump(node, engine):
        return Observable(curve)
    return Observable(curve, lambda x: Points(engine, {source.key: Real.of(x)}).fold(node))


class Curves(LoweredAlgebra[Piecewise]):
    def __init__(self, engine: Engine, domain: Sequence[fmpq]) -> None:
        super().__init__(engine.rule)
        self.engine, self.domain = engine, domain
        self.tolerance = engine.effort.tolerance / 16

    def constant(self, value: Real) -> Piecewise:
        # Exact arithmetic in a large number field is slow, and a function's mean is enclosed anyway.
        is_dear = value.irrational is not None and value.irrational.field.minimal.degree() > _EXACT_DEGREE
        return Piecewise.constant(Real(value.low, value.high) if is_dear else value, self.domain)

    def source(self, node: Source) -> Piecewise:
        return Piecewise.identity(self.domain)

    def mapped(self, curve: Piecewise, argument: Piecewise) -> Piecewise:
        return _composed(curve, curve.at, argument)

    def as_number(self, value: Piecewise) -> Real | None:
        # Equal pieces are not enough: the function may differ at the break between them, where an atom may lie.
        return value.at(self.domain[0]) if len(value.pieces) == 1 and value.degree == 0 else None

    def fold(self, node: Node) -> Piecewise:
        curve = super().fold(node)
        METER.add(len(curve.pieces) * (0.01 + 0.002 * curve.degree))
        _check_degree(curve.degree)
        return curve

    def power(self, base: Piecewise, exponent: Piecewise) -> Piecewise:
        number = self.as_number(exponent)
        if number is not None and number.is_whole and number.low <= limits.DEGREE:
            _check_degree(base.degree * int(number.low))
        return super().power(base, exponent)

    def maximum(self, left: Piecewise, right: Piecewise) -> Piecewise:
        return signs.positive_part(left - right) + right

    def indicator(self, relation: str, difference: Piecewise) -> Piecewise:
        return signs.indicator(relation, difference)

    def raised(self, base: Piecewise, exponent: Piecewise) -> Piecewise:
        power = self.as_number(exponent)
        if power is not None:
            return self._expanded(taylor.power(power.ball()), lambda y: elementary.power(y, power), base)
        try:
            return self.function(Call("exp", ()), self.function(Call("log", ()), base) * exponent)
        except Undefined:
            raise Unsupported("a power whose exponent varies needs a positive base") from None

    def function(self, node: Call, argument: Piecewise) -> Piecewise:
        match node.op:
            case "sqrt":
                return self.raised(argument, self.constant(ONE / 2))
            case "exp":
                return self._expanded(taylor.exponential, elementary.exp, argument)
            case "log":
                return self._expanded(taylor.logarithm, elementary.log, argument)
            case "floor":
                raise Unsupported("floor and ceil of a variable with a density cannot be enclosed")
            case "G" | "b" | "SC":
                reach = argument.range()
                outer = self.engine.function_on(node.op, min(reach.low, fmpq(0)), max(reach.high, fmpq(1)))
                composed = _composed(outer, partial(self.engine.functionals.at, node.op), argument)
                return self.engine.approximated(composed) if argument.degree > 1 else composed
        raise UnknownNode(node)

    def _expanded(self, coefficient: taylor.Coefficient, crude: Callable[[Real], Real], inner: Piecewise) -> Piecewise:
        return self.engine.approximated(taylor.apply(coefficient, crude, inner, self.tolerance))


def _check_degree(degree: int) -> None:
    if degree > limits.POLYNOMIAL_DEGREE:
        raise InputError(f"a polynomial's degree is past the limit of {limits.POLYNOMIAL_DEGREE}")


def _composed(outer: Piecewise, at: Callable[[Real], Real], inner: Piecewise) -> Piecewise:
    """outer(inner(x)): exactly where `inner` is a rational line, and by thin slices elsewhere."""
    parts = []
    for left, width, piece in inner.cells():
        if isinstance(piece, fmpq_poly) and piece.degree() == 1:
            parts.append(outer.pulled_back(piece[0] - piece[1] * left, piece[1]).restricted(left, left + width))
            continue
        slices = min(int((width * _SLICES).ceil()), _MOST_SLICES) if piece.degree() > 0 else 1
        METER.record(0.2 * (slices - 1))
        breaks = [left + width * fmpq(k, slices) for k in range(slices + 1)]
        thin = Piecewise((left, left + width), (piece,)).cut(breaks)
        values = (at(Piecewise((fmpq(0), size), (part,)).range()) for _, size, part in thin.cells())
        parts.append(Piecewise(breaks, [polynomial([value]) for value in values]))
    return Piecewise.joined(parts)
