"""`integral(body, r, a, b)`: the body becomes a piecewise polynomial in r, which is integrated in balls."""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from operator import add

from flint import fmpq, fmpq_poly

from anchorproofs.chains.laws import Law
from anchorproofs.errors import Unsupported
from anchorproofs.evaluation.cells import Integration, NotPolynomial
from anchorproofs.evaluation.curves import Curves
from anchorproofs.evaluation.distributions import Distribution
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.expectations import defined_throughout, given_the_starts
from anchorproofs.evaluation.lowered import Draw, Free, Known, is_density, origins, sources
from anchorproofs.evaluation.people import as_a_run, by_group, by_middle_pair, one_round_expanded
from anchorproofs.language.core.tree import Arithmetic, Bracket, Compare, Node
from anchorproofs.language.core.walks import walk
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.real import ONE, Real

_FREE = Free().key


def span(start: Real, end: Real) -> tuple[fmpq, fmpq]:
    """An interval that holds both limits."""
    return min(start.low, end.low), max(start.high, end.high)


def integral(body: Node, start: Real, end: Real, engine: Engine) -> Real:
    """`body` is lowered, with `Free` for the variable, and the limits are not one rational."""
    low, high = span(start, end)
    if not _has_density(body):
        area = Integrand(engine, (low, high)).fold(body).antiderivative()
        return area.at(end) - area.at(start)
    if isinstance(body, Arithmetic) and body.op in ("+", "-"):
        left, right = (integral(arg, start, end, engine) for arg in body.args)
        return left + right if body.op == "+" else left - right
    if not (start.is_rational and end.is_rational):
        raise Unsupported("an integral of a density needs rational limits")
    return _against_density(body, (low, high), engine) * (1 if start.low == low else -1)


def _has_density(node: Node) -> bool:
    return any(map(is_density, walk(node)))


def _against_density(body: Node, domain: Sequence[fmpq], engine: Engine) -> Real:
    """A density may be unbounded, so it is taken as the measure to integrate against, and not as a factor."""
    rest, density = _split(body)
    curves = Integrand(engine, domain)
    variable, point = density.children
    law = Law() if isinstance(variable, Known) else Distribution(variable, engine).law
    argument = curves.fold(point).simplified()
    line = argument.pieces[0]
    if law is None or len(argument.pieces) > 1 or not isinstance(line, fmpq_poly) or line.degree() != 1:
        raise Unsupported("inside an integral, density takes U, mu or X(t, x) at a linear function of the variable")
    weight = curves.fold(rest).pulled_back(domain[0] - line[0] / line[1], 1 / line[1])
    return Law((), law.density, law.tails).weighted(weight.extended(*UNIT_INTERVAL, 0, 0)).mass / abs(line[1])


def _split(node: Node) -> tuple[Node, Node]:
    """A product as its one density and the rest."""
    if is_density(node):
        return Known(ONE), node
    if isinstance(node, Arithmetic) and node.op in ("*", "/", "neg"):
        places = [index for index, arg in enumerate(node.args) if _has_density(arg)]
        if places == [0] or (places == [1] and node.op == "*"):
            rest, density = _split(node.args[places[0]])
            return node.with_children(tuple(rest if i in places else arg for i, arg in enumerate(node.args))), density
    raise Unsupported("inside an integral, a density must be a single factor of a term")


class Integrand(Curves):
    """A function of the variable, which may stand inside a bracket."""

    def leaf(self, node: Node) -> Piecewise:
        if not isinstance(node, Bracket):
            return super().leaf(node)
        if node.op not in ("E", "P") or len(node.args) > 1:
            raise Unsupported("of the brackets, only E and P with no condition can depend on an integral's variable")
        if self.domain[0] < 0 or self.domain[-1] > 1:
            raise Unsupported("a bracket may depend on the variable of an integral over [0, 1] or a part of it only")
        with defined_throughout():
            return self._bracket(node.args[0]).restricted(self.domain[0], self.domain[-1])

    def _bracket(self, body: Node) -> Piecewise:
        if branches := by_group(body):
            if with_a_run := as_a_run(body, self.rule):
                return self._bracket(with_a_run)
            return reduce(add, (self._bracket(branch) * weight for branch, weight in branches))
        expanded = one_round_expanded(body, self.engine)
        others = [source for name, source in sources(expanded).items() if name != _FREE]
        draws = [source for source in others if isinstance(source, Draw)]
        if len(draws) == len(others) <= 3:
            with suppress(NotPolynomial):
                return Integration(expanded, draws, Free(), self.engine, rough=False).curve()
        if isinstance(body, Compare) and body.op not in ("==", "!="):
            for (variable, bound), below in ((body.args, "<"), (body.args[::-1], ">")):
                if isinstance(bound, Free) and _FREE not in origins(variable):
                    cdf = Distribution(variable, self.engine).cdf
                    return cdf if body.op[0] == below else 1 - cdf
        if len(draws) != len(others) and origins(body).keys() == {_FREE}:
            with suppress(NotPolynomial):
                return Curves(self.engine, UNIT_INTERVAL).fold(given_the_starts(body, self.engine))
        if branches := by_middle_pair(body, self.engine):
            return reduce(add, (self._bracket(branch) * weight for branch, weight in branches))
        if len(draws) != len(others) or len(draws) > 2:
            raise Unsupported("of O and X(t, x), only a probability such as P[O <= r] can stand inside an integral")
        return Integration(expanded, draws, Free(), self.engine, rough=True).curve()
