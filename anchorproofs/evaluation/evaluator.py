"""A statement's tree in one case, at one effort."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from flint import fmpq

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.chains.chain import Anchoring, Chain, own_anchoring, own_fixed_point, own_groups
from anchorproofs.chains.functionals import functionals_of
from anchorproofs.chains.own_rule import OwnRule
from anchorproofs.chains.populations import Population
from anchorproofs.chains.trees import Tree
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import Imprecise, InputError, Undefined, UnknownNode, Unsupported
from anchorproofs.evaluation.brackets import bracket, distortion
from anchorproofs.evaluation.case import LANDMARKS, Case
from anchorproofs.evaluation.covariance import covariance, covariance_of
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.expectations import defined_throughout
from anchorproofs.evaluation.integrals import Integrand, integral, span
from anchorproofs.evaluation.lowered import (
    Draw,
    Free,
    Known,
    Points,
    Run,
    Source,
    Stationary,
    Strength,
    digest,
    key,
    sources,
)
from anchorproofs.evaluation.marginals import as_a_source, of_laws
from anchorproofs.evaluation.mixing import Mixing, RuleMixing
from anchorproofs.evaluation.own_rules import own_rule
from anchorproofs.evaluation.schedules import Schedules
from anchorproofs.evaluation.under import carried, people_of, population_of
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import (
    BUILTINS,
    START,
    STRENGTH,
    TIME,
    Argument,
    arguments,
    builtin_name,
    free_variables,
    is_random,
)
from anchorproofs.language.core.rounds import is_a_rule
from anchorproofs.language.core.schedules import is_schedule
from anchorproofs.language.core.tree import (
    OWN_STRENGTHS,
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    FixedPoint,
    Logic,
    Name,
    Node,
    Number,
    Own,
    TreeForm,
)
from anchorproofs.language.core.variables import COUNTS, LAWS, STRENGTH_OF
from anchorproofs.language.core.walks import free_names, map_children
from anchorproofs.numbers import elementary
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.precision import any_digits, precision
from anchorproofs.numbers.real import ONE, PRECISION, UNIT, ZERO, Real, total
from anchorproofs.numbers.signs import root_cost

# The name of an integral's variable, and the functions on its range. It is None outside an integral.
_Variable = tuple[str, Integrand] | None


class Evaluator(Points):
    """Each inexact result is named after what it is, so equal quantities cancel exactly."""

    def __init__(self, case: Case, effort: Effort, rule: Rule = RULE) -> None:
        self.case, self.numbers, self.laws = case, dict(case.numbers), case.laws
        super().__init__(Engine(case.population, effort, rule), {})
        self._results: dict[str, Real] = {}
        self._engines: dict[str, Engine] = {}
        self._terms = 0
        self._schedules = Schedules()
        self._on_a_tree = None
        if isinstance(case.population, Tree):
            from anchorproofs.evaluation.on_a_tree import OnATree

            self._on_a_tree = OnATree(case.population, case, self)

    def value(self, node: Node) -> Real:
        """An enclosure of an expression, or of the indicator of a condition."""
        if self.case.fault:
            raise Undefined(self.case.fault)
        with precision(PRECISION), any_digits():
            return self.fold(node)

    def curve(self, node: Node, variable: str, ends: tuple[fmpq, fmpq]) -> Piecewise:
        """An expression, or a condition's indicator, as a function of one variable between two ends."""
        integrand = Integrand(self.engine, ends)
        with precision(PRECISION), self._binding(variable):
            return integrand.fold(self._lower(node, (variable, integrand)))

    def lowered(self, node: Node) -> Node:
        """The body of a bracket, with all that is not random replaced by its value."""
        return self._lower(node)

    def fold(self, node: Node) -> Real:
        if self._on_a_tree:
            return self._on_a_tree.value(node) if self._on_a_tree.reads(node) else super().fold(node)
        if factors := covariance_of(node):
            first, second = map(self._lower, factors)
            return covariance(first, second, self.engine, partial(bracket, self.engine, "Var"))
        return super().fold(node)

    def arithmetic(self, node: Arithmetic, args: list[Real]) -> Real:
        result = super().arithmetic(node, args)
        return result if node.op in ("+", "-", "neg") else _named(result, node.op, args)

    def call(self, node: Call, args: list[Real]) -> Real:
        return _named(super().call(node, args), node.op, args)

    def argument(self, place: Argument, node: Node) -> Real:
        value = self.fold(node)
        is_inside = place.range.holds(value) if place.range else True
        if is_inside is None:
            raise Imprecise(f"{place.requirement}, and its enclosure {value} does not show that it is")
        if not is_inside:
            raise Undefined(f"{place.requirement}, not {value}")
        return value

    def leaf(self, node: Node) -> Real:
        if isinstance(node, Number):
            return Real.of(node.value)
        if isinstance(node, Own):
            return self._own(node)
        if isinstance(node, FixedPoint):
            return self.engine.under_rule(own_rule(node.args[0], self.engine, self.fold)).fixed_point
        name = builtin_name(node)
        if name is None and isinstance(node, Name):
            value, landmark = self.numbers.get(node.name), self.case.landmarks.get(node.name)
            # Unless a sum has bound the name, a point at a landmark is enclosed at this effort.
            if landmark and value is self.case.numbers.get(node.name):
                return LANDMARKS[landmark](
                    self.engine.functionals.population, self.engine.effort.bits, self.case.people
                )
            if value is not None:
                return value
            example = "3" if node.name in COUNTS else "1/2"
            raise InputError(f"{node.name} has no value: give it one, as in --set {node.name}={example}")
        match name:
            case "pi":
                return elementary.pi()
            case "theta":
                return self._theta()
            case "median":
                return self.engine.functionals.median.named(name)
            case "distortion":
                return distortion(self.engine, self._strength(node))
            case "E" | "P" | "Var":
                return bracket(self.engine, name, *(self._lower(arg) for arg in node.children))
            case "under":
                return self._under(*node.children)
            case "sum" if isinstance(node, Binder):
                return self._sum(node)
            case "integral" if isinstance(node, Binder):
                return self._integral(node)
            case "quantile" | "density" | "W1" | "TV":
                args = tuple(self._operand(place, arg) for place, arg in arguments(node))
                return self._once(key(Call(name, args)), partial(of_laws, name, args, self.engine))
            case "d_mix" | "t_mix" | "t_mix_tv":
                size, lam = Known(self.argument(*arguments(node)[0])), self._strength(node)
                return self._once(f"{name}({key(size)},{lam})", partial(self._mixing, name, size.value, lam))
        raise UnknownNode(node)

    def _once(self, name: str, compute: Callable[[], Real]) -> Real:
        label = digest(name)
        if label not in self._results:
            self._results[label] = compute().named(label)
        return self._results[label]

    def _theta(self) -> Real:
        """Theta where everyone has one strength, on which it does not depend. A wrong model keeps the true theta."""
        population = self.engine.functionals.population
        return Chain.of(population, self.engine.effort.bits, fmpq(0), Rule(self.rule.people)).fixed_point

    def _own(self, node: Own) -> Real:
        known = self.engine.functionals
        groups = own_groups(known.population)
        match node:
            case Own("lam_min" | "lam_max" as end):
                return Real.of(groups[0 if end == "lam_min" else -1].lam)
            case Own("theta", (lam,)):
                self.argument(STRENGTH, lam)
                return self._theta()
            case Own("theta"):
                return own_fixed_point(known.population, self.engine.effort.bits, self.rule.people)
        raise UnknownNode(node)

    def _inside(self, law: Node, body: Node) -> "Evaluator":
        """The evaluator of the body of `under`. Each population has one engine, so that its work is done once."""
        population = population_of(law, self.fold, self._population)
        self._engines.setdefault(people_of(self.engine.population), self.engine)
        engine = self._engines.get(people := people_of(population))
        if engine is None:
            engine = self._engines[people] = type(self.engine)(population, self.engine.effort, self.rule)
            engine.affords_means = self.engine.affords_means
            if self._terms and not isinstance(law, Name | TreeForm):
                # Each term of a sum may set up a population, and find the root of its drift, of twice G's degree.
                METER.add(4 * root_cost(engine.functionals.coarse_cdf))
        names = (name for name in free_variables(body) if name not in LAWS)
        numbers = {name: carried(self.fold(Name(name)), self.engine, engine) for name in names}
        inner = Evaluator(Case(engine.population, numbers, self.laws), engine.effort, self.rule)
        inner.engine, inner._engines, inner._terms = engine, self._engines, self._terms
        return inner

    def _population(self, name: str) -> Population:
        return (self._law(name) if name in LAWS else self.engine).functionals.population

    def _under(self, law: Node, body: Node) -> Real:
        inner = self._inside(law, body)
        value, self._terms = inner.fold(body), inner._terms
        return carried(value, inner.engine, self.engine)

    def _lowered_under(self, law: Node, body: Node) -> Node:
        inner = self._inside(law, body)
        tree, self._terms = inner._lower(body), inner._terms
        return as_a_source(tree, inner.engine, self.engine)

    def _strength(self, node: Node) -> Anchoring:
        place, written = arguments(node)[-1]
        if is_a_rule(written):
            return own_rule(written, self.engine, self.fold)
        if written == OWN_STRENGTHS:
            return own_anchoring(self.engine.functionals.population)
        value = self.argument(place, written)
        if not value.is_rational:
            raise Unsupported("the chain runs at a rational anchoring strength only")
        return value.low

    def _mixing(self, name: str, size: Real, lam: Anchoring) -> Real:
        mixing = RuleMixing(self.engine, lam) if isinstance(lam, OwnRule) else Mixing(self.engine, lam)
        if name == "d_mix":
            return mixing.distance(_rounds(size))
        return mixing.time(size) if name == "t_mix" else mixing.variation_time(size)

    @contextmanager
    def _binding(self, name: str) -> Iterator[None]:
        """Inside, the name has no value but what is given to it there."""
        outer, self.numbers = self.numbers, {other: value for other, value in self.numbers.items() if other != name}
        try:
            yield
        finally:
            self.numbers = outer

    def _sum(self, node: Binder) -> Real:
        first, last = (int(self.argument(*end).low) for end in arguments(node)[1:])
        if max(abs(first), abs(last)) > limits.TERMS:
            raise InputError(f"a limit of a sum is past the limit of {limits.TERMS:,}")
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
        if start == end:
            return ZERO
        try:
            with self._binding(node.variable):
                body = self._lower(node.args[0], (node.variable, Integrand(self.engine, span(start, end))))
            return _named(integral(body, start, end, self.engine), "integral " + key(body), [start, end])
        except Undefined as error:
            if start.is_rational and end.is_rational:
                raise
            # The span of the two enclosures is a little wider than the true one.
            raise Unsupported(f"an integrand has no value at or near its irrational limits: {error}") from None

    def _lower(self, node: Node, free: _Variable = None) -> Node:
        """Replace all that is neither random nor a function of the `free` variable by its value."""
        if not _varies(node, free):
            return Known(self.fold(node))
        if isinstance(node, Logic):
            lower = partial(self._lower, free=free)
            return self.up_to_settled(node, lower, lambda part: part.value if isinstance(part, Known) else None)
        if isinstance(node, Own):
            if node.args:
                raise Unsupported("the variable of an integral cannot be a strength")
            return Strength(self._draw(next(draw for draw, name in STRENGTH_OF.items() if name == node.op)))
        name = builtin_name(node)
        if name is None:
            if isinstance(node, Name):
                return self._law(node.name) if node.name in LAWS else Free()
            return map_children(node, lambda child: self._lower(child, free))
        if name in ("U", "V"):
            return self._draw(name)
        if name == "under" and not (free and free[0] in free_names(node)):
            return self._lowered_under(*node.children)
        if name in ("O", "X"):
            if any(_varies(arg, free) for place, arg in arguments(node) if place is not START):
                raise Unsupported("the variable of an integral cannot be a strength or a number of rounds")
            return Stationary(self._strength(node)) if name == "O" else self._run(node, free)
        if BUILTINS[name].is_pointwise or isinstance(node, Bracket) or name == "density":
            return node.with_children(tuple(self._operand(place, arg, free) for place, arg in arguments(node)))
        if BUILTINS[name].is_random:
            raise UnknownNode(node)
        raise Unsupported(f"{name} cannot depend on the variable of an integral")

    def _operand(self, place: Argument, node: Node, free: _Variable = None) -> Node:
        """A lowered operand that is known to be in its range."""
        if not _varies(node, free):
            return Known(self.argument(place, node))
        lowered = self._lower(node, free)
        if place.range is None or (place is START and isinstance(lowered, Source)):
            return lowered
        if free and not is_random(node):
            inside = tuple(Compare(op, (lowered, Known(Real.of(limit)))) for op, limit in place.range.limits)
            is_inside = free[1].as_number(free[1].fold(Logic("and", inside)).simplified()) == ONE
        else:
            with defined_throughout():
                reach = Points(self.engine, dict.fromkeys(sources(lowered), UNIT)).fold(lowered)
            is_inside = place.range.holds(reach) is True
        if not is_inside:
            raise Unsupported(f"{place.requirement}, and one that varies must plainly be so, as min(U, V) is")
        return lowered

    def _draw(self, name: str) -> Draw:
        return Draw(name if self.rule.independent else "U", self.engine.functionals)

    def _law(self, name: str) -> Draw:
        if name not in self.laws:
            raise InputError(f'{name} has no law: give it one, as in --set {name}="atoms(0: 1/2, 1: 1/2)"')
        return Draw(name, functionals_of(self.laws[name], self.engine.effort.bits))

    def _run(self, node: Node, free: _Variable) -> Node:
        time, start = node.children[:2]
        if is_schedule(schedule := node.children[-1]):
            rounds = _rounds(self.argument(TIME, time))
            return self._schedules.run(rounds, self._operand(START, start, free), schedule, self.fold)
        rounds, lam, start = _rounds(self.argument(TIME, time)), self._strength(node), self._operand(START, start, free)
        if isinstance(start, Run) and start.lam == lam:
            return Run(rounds + start.t, start.start, lam)
        return Run(rounds, start, lam) if rounds else start


def _varies(node: Node, free: _Variable) -> bool:
    return is_random(node) or (free is not None and free[0] in free_names(node))


def _named(result: Real, operation: str, args: list[Real]) -> Real:
    if result.exact is not None or result.form is not None:
        return result
    keys = [arg.key for arg in args]
    return result if None in keys else result.named(digest(f"{operation}{keys}"))


def _rounds(value: Real) -> int:
    if value.low > limits.ROUNDS:
        raise InputError(f"the number of rounds is past the limit of {limits.ROUNDS:,}")
    return int(value.low)
