"""A statement's tree in one case, at one effort."""

from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx, fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.errors import Imprecise, InputError, Undefined, Unsupported
from anchorproofs.evaluation import distributions
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.distributions import Distribution
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.expectations import check_start, mean
from anchorproofs.evaluation.integrals import Integrand, integral
from anchorproofs.evaluation.points import Points
from anchorproofs.evaluation.random_variables import Chain, Draw, Free, Known, Stationary, digest, key
from anchorproofs.language import limits
from anchorproofs.language.builtins import LAWS, is_random, strength
from anchorproofs.language.operations import Value, explicit
from anchorproofs.language.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Branch,
    Call,
    Name,
    Node,
    Number,
    free_names,
    map_children,
)
from anchorproofs.model.functionals import functionals_of
from anchorproofs.model.update import RULE, Rule
from anchorproofs.numbers import elementary
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import ONE, ZERO, Real, holds, maximum, median, total


class Evaluator(Points):
    """Each inexact result is named after what it is, so equal quantities cancel exactly."""

    def __init__(self, case: Case, effort: Effort, rule: Rule = RULE) -> None:
        self.numbers = dict(case.numbers)
        super().__init__(Engine(case.population, effort, rule), self.numbers)
        self.laws, self.effort = case.laws, effort
        self._results: dict[str, Real] = {}
        self._terms = 0

    def value(self, node: Node) -> Real:
        """An enclosure of an expression, or of the indicator of a condition."""
        with ctx.workprec(128 + 2 * self.effort.bits):
            result: Real = self.fold(node)
        return result

    def truth(self, node: Node) -> bool | None:
        return holds("!=", self.value(node))

    def curve(self, node: Node, variable: str, end: int) -> Piecewise:
        """An expression, or a condition's indicator, as a function of one variable on [0, end]."""
        with ctx.workprec(128 + 2 * self.effort.bits), self._binding(variable):
            return Integrand(self.engine, (fmpq(0), fmpq(end))).fold(self._lower(node, variable))

    def arithmetic(self, node: Arithmetic) -> Real:
        if node.op in ("+", "-", "neg"):
            return super().arithmetic(node)
        left, right = (self.fold(arg) for arg in node.args)
        result = left * right if node.op == "*" else left / right if node.op == "/" else elementary.power(left, right)
        return _named(result, node.op, [left, right])

    def call(self, node: Call, args: list[Value]) -> Real:
        if node.op in ("step", "stance"):
            _check_strength(args[-1])
        return _named(super().call(node, args), node.op, args)

    def leaf(self, node: Node) -> Real:
        if isinstance(node, Number):
            return Real.of(node.value)
        if isinstance(node, Name):
            return self._name(node)
        if isinstance(node, Bracket):
            return self._bracket(node)
        if isinstance(node, Binder):
            return self._sum(node) if node.op == "sum" else self._integral(node)
        assert isinstance(node, Call)
        if node.op == "distortion":
            return self._distortion(node)
        args = [self._lower(arg) for arg in explicit(node)]
        name = digest(key(node.with_children(tuple(args))))
        if name not in self._results:
            self._results[name] = self._of_laws(node, args).named(name)
        return self._results[name]

    def _name(self, node: Name) -> Real:
        if node.name in self.numbers:
            return self.numbers[node.name]
        match node.name:
            case "pi":
                return elementary.pi()
            case "theta" | "median":
                found = self.engine.functionals.fixed_point if node.name == "theta" else self.engine.functionals.median
                return found.named(node.name)
            case "distortion":
                return self._distortion(node)
        raise InputError(f"{node.name} has no value: give it one, as in --set {node.name}={_example(node.name)}")

    def _distortion(self, node: Name | Call) -> Real:
        outcome, engine = Stationary(self._strength(node)), self.engine.for_distortion
        least = engine.functionals.least_cost
        if least.exact is not None:
            return mean(Arithmetic("/", (Call("SC", (outcome,)), Known(least))), engine)
        if not least.sign():
            raise Imprecise("the least social cost may be zero")
        # Dividing the function by an enclosure would blur it most where it is largest, far from the mass.
        scale = Real.of(least.middle)
        scaled = mean(Arithmetic("/", (Call("SC", (outcome,)), Known(scale))), engine)
        return (scaled * (scale / least)).named(f"distortion {outcome.key}")

    def _strength(self, node: Name | Call) -> fmpq:
        value: Real = self.fold(strength(node))
        _check_strength(value)
        if not value.is_rational:
            raise Unsupported("the chain runs at a rational anchoring strength only")
        return value.low

    def _count(self, node: Node, most: int, what: str) -> int:
        value: Real = self.fold(node)
        if value.exact is None and value.low.ceil() <= value.high:
            raise Imprecise(f"{what} is not known exactly")
        if not value.is_whole:
            raise Undefined(f"{what} must be a whole number, not {value}")
        if abs(value.low) > most:
            raise InputError(f"{what} is past the limit of {most:,}")
        return int(value.low)

    def _rounds(self, node: Node) -> int:
        rounds = self._count(node, limits.ROUNDS, "the number of rounds")
        if rounds < 0:
            raise Undefined("the number of rounds is negative")
        return rounds

    def _of_laws(self, node: Call, args: list[Node]) -> Real:
        last = args[-1].value if isinstance(args[-1], Known) else ZERO
        if node.op in ("quantile", "density"):
            law = Distribution(args[0], self.engine)
            return law.quantile(last) if node.op == "quantile" else law.density(last)
        if node.op in ("W1", "TV"):
            distance = distributions.wasserstein if node.op == "W1" else distributions.total_variation
            return distance(*(Distribution(arg, self.engine) for arg in args))
        mixing = self.engine.mixing(self._strength(node))
        if node.op == "d_mix":
            return mixing.distance(self._rounds(node.args[0]))
        eps: Real = self.fold(node.args[0])
        if not holds(">", eps):
            raise (Undefined if eps.high <= 0 else Imprecise)("a mixing time needs a positive distance")
        return mixing.time(eps) if node.op == "t_mix" else mixing.variation_time(eps)

    def _bracket(self, node: Bracket) -> Real:
        body, *given = (self._lower(arg) for arg in node.args)

        def average(tree: Node) -> Real:
            if not given:
                return mean(tree, self.engine)
            chance = mean(given[0], self.engine)
            if chance.sign() == 0:
                raise Undefined("a condition has probability 0")
            return mean(Arithmetic("if", (given[0], tree)), self.engine) / chance

        result = average(body)
        if node.op == "Var":
            # Centring first keeps the errors of the two moments from dwarfing a small variance.
            centre = result if result.exact is not None else Real.of(result.middle)
            square = Arithmetic("^", (Arithmetic("-", (body, Known(centre))), Known(Real.of(2))))
            result = maximum(average(square) - (result - centre) ** 2, ZERO)
        elif node.op == "P" and (result.low < 0 or result.high > 1):
            result = median(ZERO, result, ONE)
        return result.named(digest(key(node.with_children((body, *given)))))

    @contextmanager
    def _binding(self, name: str) -> Iterator[None]:
        outer = self.numbers.pop(name, None)
        try:
            yield
        finally:
            self.numbers.pop(name, None)
            if outer is not None:
                self.numbers[name] = outer

    def _sum(self, node: Binder) -> Real:
        first, last = (self._count(end, limits.TERMS, "a limit of a sum") for end in node.args[1:])
        terms = []
        with self._binding(node.variable):
            # The greatest index first: the work for the longest chain serves the others.
            for index in reversed(range(first, last + 1)):
                self._terms += 1
                if self._terms > 10 * limits.TERMS:
                    raise InputError(f"the sums are past the limit of {10 * limits.TERMS:,} terms in all")
                self.numbers[node.variable] = Real.of(index)
                terms.append(self.fold(node.args[0]))
        return total(terms)

    def _integral(self, node: Binder) -> Real:
        start, end = (self.fold(limit) for limit in node.args[1:])
        with self._binding(node.variable):
            body = self._lower(node.args[0], node.variable)
        return _named(integral(body, start, end, self.engine), "integral " + key(body), [start, end])

    def _lower(self, node: Node, variable: str | None = None) -> Node:
        """Replace all that is neither random nor a function of `variable` by its value."""
        if not is_random(node) and (variable is None or variable not in free_names(node)):
            return Known(self.fold(node))
        if isinstance(node, Name):
            return Free() if node.name == variable else self._source(node)
        assert isinstance(node, Branch)
        if node.op in ("O", "X"):
            assert isinstance(node, Call)
            if variable and any(variable in free_names(arg) for i, arg in enumerate(node.args) if i != 1):
                raise Unsupported("the variable of an integral cannot be a strength or a number of rounds")
            return self._source(node) if node.op == "O" else self._chain(node, variable)
        plain = isinstance(node, Bracket) and node.op != "Var" and len(node.args) == 1
        if isinstance(node, Binder | Bracket | Call) and not (plain or node.op in self.POINTWISE | {"density"}):
            raise Unsupported(f"{node.op} cannot depend on the variable of an integral")
        is_anchored = node.op in ("step", "stance")
        written = node.with_children(explicit(node)) if isinstance(node, Call) else node
        lowered = map_children(written, lambda child: self._lower(child, variable))
        if is_anchored and isinstance(lowered.children[-1], Known):
            _check_strength(lowered.children[-1].value)
        return lowered

    def _source(self, node: Name | Call) -> Node:
        name = node.name if isinstance(node, Name) else node.op
        if name == "O":
            return Stationary(self._strength(node))
        if name not in LAWS:
            return Draw(name if self.rule.independent else "U", self.engine.functionals)
        if name not in self.laws:
            raise InputError(f'{name} has no law: give it one, as in --set {name}="atoms(0: 1/2, 1: 1/2)"')
        return Draw(name, functionals_of(self.laws[name], self.effort.bits))

    def _chain(self, node: Call, variable: str | None) -> Node:
        rounds, lam, start = (
            self._rounds(node.args[0]),
            self._strength(node),
            self._lower(node.args[1], variable),
        )
        check_start(start, self.engine)
        if isinstance(start, Known):
            start = Known(start.value if start.value.exact is not None else median(ZERO, start.value, ONE))
        if isinstance(start, Chain) and start.lam == lam:
            return Chain(rounds + start.t, start.start, lam)
        return Chain(rounds, start, lam) if rounds else start


def _named(result: Real, operation: str, args: list[Real]) -> Real:
    if result.exact is not None or result.form is not None:
        return result
    keys = [arg.key for arg in args]
    return result if None in keys else result.named(digest(f"{operation}{keys}"))


def _check_strength(value: Real) -> None:
    if holds(">=", value) is False or holds("<", value - 1) is False:
        raise Undefined(f"an anchoring strength must be at least 0 and below 1, not {value}")


def _example(name: str) -> str:
    return "3" if name in ("t", "n") else "1/2"
