"""One enclosure for an expression in several stationary means, so that their errors cancel as their values do.

Around the middles a and b of two enclosures, AB = bA + aB - ab + (A - a)(B - b). So the expression is the mean of one
random variable, plus a rest whose width is of the second order. That mean gets a single certificate.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

from anchorproofs.errors import Imprecise, Unsupported
from anchorproofs.evaluation.covariance import centred_product, covariance_of
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.evaluation.expectations import mean
from anchorproofs.evaluation.lowered import Known, Stationary, origins, squared_distance
from anchorproofs.language.core.tree import Arithmetic, Bracket, Node, Number
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.real import ONE, PRECISION, ZERO, Real


@dataclass(frozen=True)
class _Linear:
    """The number `rest` plus the sum of weight * E[body] over the `terms`. The weights are exact."""

    terms: tuple[tuple[Real, Node], ...]
    rest: Real

    def __add__(self, other: "_Linear") -> "_Linear":
        return _Linear(self.terms + other.terms, self.rest + other.rest)

    def times(self, weight: Real) -> "_Linear":
        return _Linear(tuple((weight * factor, body) for factor, body in self.terms), weight * self.rest)


def in_one_piece(node: Node, evaluator: Evaluator) -> Real:
    """Another enclosure of the node's value. It is the plain one, unless several means read one stationary outcome."""
    with precision(PRECISION):
        linear = _linearised(node, evaluator)
        if len(linear.terms) > 1 and len({name for _, body in linear.terms for name in origins(body)}) == 1:
            terms: list[Node] = [Arithmetic("*", (Known(weight), body)) for weight, body in linear.terms]
            with suppress(Unsupported, Imprecise):
                return mean(reduce(lambda a, b: Arithmetic("+", (a, b)), terms), evaluator.engine) + linear.rest
    return evaluator.value(node)


def _linearised(node: Node, evaluator: Evaluator) -> _Linear:
    if factors := covariance_of(node):
        first, second = map(evaluator.lowered, factors)
        product, rest = centred_product(first, second, evaluator.engine)
        return _Linear(((ONE, product),), -rest) if _reads_one_outcome(product) else _Linear((), evaluator.value(node))
    match node:
        case Arithmetic("+" | "-" as sign, (left, right)):
            return _linearised(left, evaluator) + _linearised(right, evaluator).times(ONE if sign == "+" else -ONE)
        case Arithmetic("neg", (operand,)):
            return _linearised(operand, evaluator).times(-ONE)
        case Arithmetic("*", (left, right)):
            return _product(*((_linearised(side, evaluator), evaluator.value(side)) for side in (left, right)))
        case Arithmetic("^", (base, Number(value))) if value == 2:
            return _product(*[(_linearised(base, evaluator), evaluator.value(base))] * 2)
        case Arithmetic("/", (top, bottom)):
            inverse = ONE / evaluator.value(bottom)
            return _product((_linearised(top, evaluator), evaluator.value(top)), (_Linear((), inverse), inverse))
        case Bracket("E" | "P" | "Var" as name, (written,)):
            body = evaluator.lowered(written)
            if _reads_one_outcome(body):
                return _variance(body, evaluator) if name == "Var" else _Linear(((ONE, body),), ZERO)
    return _Linear((), evaluator.value(node))


def _reads_one_outcome(body: Node) -> bool:
    return [type(source) for source in origins(body).values()] == [Stationary]


def _product(first: tuple[_Linear, Real], second: tuple[_Linear, Real]) -> _Linear:
    """Each factor comes with its plain enclosure."""
    a, b = Real.of(first[1].middle), Real.of(second[1].middle)
    return first[0].times(b) + second[0].times(a) + _Linear((), (first[1] - a) * (second[1] - b) - a * b)


def _variance(body: Node, evaluator: Evaluator) -> _Linear:
    average = mean(body, evaluator.engine)
    centre = Real.of(average.middle)
    return _Linear(((ONE, squared_distance(body, centre)),), -((average - centre) ** 2))
