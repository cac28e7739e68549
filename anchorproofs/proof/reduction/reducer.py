"""A tree of the language as a rational function, on one path."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial, reduce
from itertools import compress

from anchorproofs.errors import Undefined, UnknownNode, Unsupported
from anchorproofs.language.core.builtins import (
    BUILTINS,
    NEVER_REDUCED,
    START,
    STRENGTH,
    Argument,
    arguments,
    builtin_name,
    is_random,
)
from anchorproofs.language.core.operations import Algebra
from anchorproofs.language.core.rounds import has_slots, is_a_rule
from anchorproofs.language.core.schedules import first_strengths, is_schedule
from anchorproofs.language.core.tree import (
    OWN_STRENGTHS,
    Arithmetic,
    Binder,
    Call,
    Compare,
    FixedPoint,
    Logic,
    Name,
    Node,
    Number,
    Own,
    Round,
)
from anchorproofs.language.core.variables import STRENGTH_OF
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.numbers.real import Real, rational
from anchorproofs.proof.reduction import functions
from anchorproofs.proof.reduction.dynamics import Dynamics, Strength
from anchorproofs.proof.reduction.joint_laws import Person
from anchorproofs.proof.reduction.measures import Explicit
from anchorproofs.proof.reduction.own_rules import Drawn, ReducedRule, over_a_round
from anchorproofs.proof.reduction.parametric import written_out
from anchorproofs.proof.reduction.regions import CellKind
from anchorproofs.proof.reduction.terms import ONE, ZERO, Term, total

MOST_SUMMANDS = 200
MOST_ROUNDS = 4
# The values of names, and of the random variables that an enclosing integral has fixed.
Scope = Mapping[Node, Term]
_Integrand = Callable[[Scope], Term]
# The strength of each draw: lam_U for U, and lam_V for V.
DRAWS: dict[Node, Node] = {Name(draw): Own(strength, ()) for draw, strength in STRENGTH_OF.items()}
_U = Name("U")


@dataclass(frozen=True)
class _Reduced(Node):
    """A part of a random variable that is not random, with its value."""

    value: Term


@dataclass(frozen=True)
class StationaryOutcome(Node):
    """O(lam)."""

    lam: Strength


@dataclass(frozen=True)
class Outcome(Node):
    """X(rounds, start, lam). Under a schedule, `lam` is the last round's strength, and follows the `earlier` ones."""

    rounds: Term
    start: Node
    lam: Strength
    earlier: tuple[Term, ...] = ()

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.start,)

    def strength(self, to_go: int) -> Strength:
        """The strength of the next round, with so many to go."""
        return self.earlier[1 - to_go] if self.earlier and to_go > 1 else self.lam


class Reduction(Algebra[Term]):
    """The value of a tree on one path. Each comparison is settled there, so a condition's value is exactly 1 or 0."""

    def __init__(self, dynamics: Dynamics, scope: Scope) -> None:
        super().__init__(dynamics.rule)
        self.dynamics, self.measure, self.region, self.scope = dynamics, dynamics.measure, dynamics.region, scope

    def value(self, node: Node, scope: Scope) -> Term:
        return Reduction(self.dynamics, scope).fold(node)

    def truth(self, node: Node, *, strict: bool = False) -> bool | None:
        """Whether a statement or an assumption holds, or None where it is undefined.

        Any one operand may settle `and` or `or`, so a proof skips the fewest cases. If `strict`, all must be defined.
        """
        if not isinstance(node, Logic):
            with suppress(Undefined):
                return bool(self.fold(node) == ONE)
            return None
        decisive, answers = {"and": False, "or": True}[node.op], []
        for arg in node.args:
            answers.append(self.truth(arg, strict=strict))
            if answers[-1] is decisive and not strict:
                return decisive
        if None in answers:
            return None
        return decisive if decisive in answers else not decisive

    def constant(self, value: Real) -> Term:
        return Term.of(value.low)

    def is_zero(self, value: Term) -> bool:
        return value.is_zero

    def divide(self, top: Term, bottom: Term) -> Term:
        return self.region.divide(top, bottom)

    def power(self, base: Term, exponent: Term) -> Term:
        return functions.power(self.region, base, exponent)

    def minimum(self, left: Term, right: Term) -> Term:
        return self.region.ordered(left, right)[0]

    def maximum(self, left: Term, right: Term) -> Term:
        return self.region.ordered(left, right)[1]

    def median(self, first: Term, second: Term, third: Term) -> Term:
        return self.region.median(first, second, third)

    def absolute(self, value: Term) -> Term:
        return self.maximum(-value, value)

    def indicator(self, relation: str, difference: Term) -> Term:
        return ONE if self.region.holds(difference, relation) else ZERO

    def function(self, node: Call, argument: Term) -> Term:
        of_population = {"G": self.measure.cdf, "b": self.measure.drift, "SC": self.measure.social_cost}
        if node.op in of_population:
            return of_population[node.op](argument)
        if node.op in functions.ELEMENTARY:
            return functions.ELEMENTARY[node.op](self.region, argument)
        raise UnknownNode(node)

    def argument(self, place: Argument, node: Node) -> Term:
        value = self.fold(node)
        if place.range and place.range.is_whole and functions.whole_parts(self.region.path, value) is None:
            raise Unsupported(f"{place.words} is not a whole combination of t and n")
        if place.range and not all(self.region.holds(value - limit, op) for op, limit in place.range.limits):
            raise Undefined(place.requirement)
        return value

    def leaf(self, node: Node) -> Term:
        if isinstance(node, _Reduced):
            return node.value
        if isinstance(node, Number):
            return Term.of(rational(node.value))
        if isinstance(node, Name | Own | StationaryOutcome | Outcome) and node in self.scope:
            return self.scope[node]
        if isinstance(node, Own):
            return self.personal(node)
        if isinstance(node, FixedPoint):
            return self.dynamics.fixed_point(self.own_rule(node.args[0]))
        name = builtin_name(node)
        match name:
            case "pi":
                return functions.pi(self.region.path)
            case "theta":
                return self.dynamics.fixed_point()
            case "median":
                return self.measure.median()
            case "distortion":
                least = self.divide(ONE, self.measure.social_cost(self.measure.median()))
                return least * self.dynamics.stationary(self.measure.social_cost, self._strength(node))
            case "E" | "P" | "Var":
                return self._bracket(name, *map(self._lower, node.children))
            case "density":
                return self._density(*node.children)
            case "under":
                measure, own = written_out(self.region, node.children[0], self.fold)
                dynamics = Dynamics(measure, self.rule, self.dynamics.reach, repr((measure, own)), own)
                return Reduction(dynamics, self.scope).fold(node.children[1])
            case "integral" if isinstance(node, Binder):
                return self.measure.integral(partial(self._body, node), *map(self.fold, node.args[1:]))
            case "sum" if isinstance(node, Binder):
                return self._sum(node)
            case _ if name in NEVER_REDUCED:
                raise Unsupported(f"{name} has no closed form")
        raise UnknownNode(node)

    def personal(self, node: Own) -> Term:
        """A number that comes from people's own strengths, or θ where all are given one."""
        match node.op, node.args:
            case "theta", (given,):
                self.argument(STRENGTH, given)
                return self.dynamics.fixed_point()
            case "theta", ():
                return self.dynamics.fixed_point(OWN_STRENGTHS)
            case (("lam_min" | "lam_max"), ()):
                extreme = self.minimum if node.op == "lam_min" else self.maximum
                return reduce(extreme, self.dynamics.people(OWN_STRENGTHS).held_strengths())
        raise UnknownNode(node)

    def _strength(self, node: Node) -> Strength:
        """The strength of a chain. Where all people have the same one of their own, it is that number."""
        place, written = arguments(node)[-1]
        if isinstance(written, Round):
            return self.own_rule(written)
        if written != OWN_STRENGTHS:
            return self.argument(place, written)
        shared = list(self.dynamics.own.parts) if self.dynamics.own else []
        return shared[0] if len(shared) == 1 else OWN_STRENGTHS

    def own_rule(self, node: Node) -> ReducedRule:
        """The rule that a tree is. Equal rules are one object."""
        if not is_a_rule(node):
            raise Unsupported("a schedule has no stationary law")
        rule = ReducedRule(node, self, self.measure)
        return self.dynamics.rules.setdefault(rule.name, rule)

    def _body(self, node: Binder, point: Term) -> Term:
        return self.value(node.args[0], {**self.scope, Name(node.variable): point})

    def _sum(self, node: Binder) -> Term:
        low, high = (self.argument(*end).whole for end in arguments(node)[1:])
        if low is None or high is None or high - low >= MOST_SUMMANDS:
            raise Unsupported(f"a sum needs whole numbers as limits, and at most {MOST_SUMMANDS} terms")
        return total(self._body(node, Term.of(index)) for index in range(low, high + 1))

    def _density(self, of: Node, at: Node) -> Term:
        """The slope of the CDF, where it is the same on both sides. At 0 and at 1 only the inner side counts."""
        if not isinstance(self.measure, Explicit):
            raise Unsupported("a density under an unknown G must be the whole expression")
        variable, point, slopes = self._lower(of), self.fold(at), []

        def cdf(z: Term) -> Term:
            return self.mean(Compare("<=", (variable, _Reduced(z))))

        for side, end in ((CellKind.BEFORE, 0), (CellKind.AFTER, 1)):
            if self.region.holds(point - end, "!="):
                z, formula = self.region.beside(cdf, point, side)
                slope = formula.derivative(z)
                if self.region.holds(slope.denominator.at(z, point), "=="):
                    raise Unsupported("a density is unbounded")
                slopes.append(slope.at(z, point))
        if self.region.holds(slopes[0] - slopes[-1], "!="):
            raise Undefined("a density jumps here")
        return slopes[0]

    def _bracket(self, name: str, body: Node, *given: Node) -> Term:
        """E, P or Var of a lowered tree, `given` a condition if there is one."""
        scale = self.divide(ONE, self.mean(given[0]) if given else ONE)
        mean = scale * self.mean(body, *given)
        if name == "Var":
            return scale * self.mean(Arithmetic("*", (body, body)), *given) - mean**2
        return mean

    def _lower(self, node: Node, place: Argument | None = None) -> Node:
        """The tree with values for all that is not random, and with one node for each source of randomness."""
        if not is_random(node):
            return _Reduced(self.argument(place, node) if place else self.fold(node))
        if isinstance(node, Logic):
            return self.up_to_settled(node, self._lower, lambda arg: arg.value if isinstance(arg, _Reduced) else None)
        if isinstance(node, Own):
            return node if self.rule.independent else DRAWS[_U]
        name = builtin_name(node)
        if name is None:
            if isinstance(node, Name):
                raise Unsupported(f"{node.name} is an arbitrary law")
            return map_children(node, self._lower)
        if BUILTINS[name].is_pointwise:
            return node.with_children(tuple(self._lower(arg, place) for place, arg in arguments(node)))
        if name in ("U", "V"):
            return node if self.rule.independent else _U
        if name == "O":
            return StationaryOutcome(self._strength(node))
        if name == "under":
            raise Unsupported("a random variable under another population has no closed form: put the bracket inside")
        if name != "X":
            raise UnknownNode(node)
        rounds = self.argument(*arguments(node)[0])
        earlier, lam = self._scheduled(node, rounds) if is_schedule(node.children[-1]) else ((), self._strength(node))
        start = self._lower(node.children[1], START)
        if isinstance(start, Outcome) and start.lam == lam and not (earlier or start.earlier):
            return Outcome(rounds + start.rounds, start.start, lam)
        if any(isinstance(part, Outcome) for part in walk(start)):
            raise Unsupported("a chain starts from a chain of another strength")
        return Outcome(rounds, start, lam, earlier)

    def _scheduled(self, chain: Node, rounds: Term) -> tuple[tuple[Term, ...], Strength]:
        """The strengths of a schedule's earlier rounds, and that of its last. A constant schedule is one strength."""
        schedule = chain.children[-1]
        count = rounds.whole if has_slots(schedule.children[0]) else 1
        if count is None or count > MOST_ROUNDS:
            raise Unsupported(f"a schedule is integrated round by round, for a fixed t up to {MOST_ROUNDS}")
        try:
            *earlier, last = [self.argument(STRENGTH, lam) for lam in first_strengths(schedule, count)] or [ZERO]
        except Undefined:
            # With no rounds, no strength is read. To leave that case out would prove what fails in it.
            if self.region.holds(rounds, "=="):
                return (), ZERO
            raise
        return tuple(earlier), last

    def mean(self, body: Node, given: Node | None = None) -> Term:
        """E[body; given] of lowered trees: over O, then U and V, then the draws of the chains."""
        parts = parts_of(body, given)
        stationary = list(dict.fromkeys(part for part in parts if isinstance(part, StationaryOutcome)))
        if len(stationary) > 1:
            raise Unsupported("stationary outcomes at two strengths have no joint law")
        draws = [draw for draw, strength in DRAWS.items() if draw in parts or strength in parts]

        def over(sources: list[Node], scope: Scope) -> Term:
            if not sources:
                return self._over_chains(partial(self.integrand, body, given), outcomes_among(parts), scope)
            source = sources[0]

            def rest(point: Term) -> Term:
                return over(sources[1:], {**scope, source: point})

            def with_strength(person: Person) -> Term:
                return over(sources[1:], {**scope, source: person.bliss, DRAWS[source]: person.lam})

            if isinstance(source, StationaryOutcome):
                return self.dynamics.stationary(rest, source.lam)
            if DRAWS[source] in parts:
                return self.dynamics.people(OWN_STRENGTHS).mean(with_strength)
            return self.measure.mean(rest)

        try:
            return over([*stationary, *draws], {})
        except Undefined as error:
            # The point may carry no mass, and then the mean exists: skipping the case would be unsound.
            raise Unsupported(f"a random quantity may be undefined ({error})") from None

    def integrand(self, body: Node, given: Node | None, scope: Scope) -> Term:
        return self.value(body, scope) if given is None or self.value(given, scope) == ONE else ZERO

    def _over_chains(self, function: _Integrand, outcomes: list[Outcome], scope: Scope) -> Term:
        """The function's mean over the outcomes of chains that share their draws: by moments, or round by round."""
        starts = [Reduction(self.dynamics, scope).argument(START, outcome.start) for outcome in outcomes]
        counts = [outcome.rounds.whole for outcome in outcomes]
        concrete = [count for count in counts if count is not None]
        if len(concrete) < len(outcomes) or min(concrete, default=0) > 1:
            try:
                return self._from_shared_state(function, outcomes, starts, scope)
            except Unsupported as error:
                if len(concrete) < len(outcomes):
                    raise
                if max(concrete) > MOST_ROUNDS:
                    raise Unsupported(f"{error}, and integration round by round stops at {MOST_ROUNDS}") from None
        return self._round_by_round(function, outcomes, starts, concrete, scope)

    def _from_shared_state(
        self, function: _Integrand, outcomes: list[Outcome], starts: list[Term], scope: Scope
    ) -> Term:
        """The mean over one chain that is seen at several times, by conditioning on its state at the earliest."""
        base, lam = outcomes[0].rounds, outcomes[0].lam
        gaps = [(outcome.rounds - base).whole for outcome in outcomes]
        offsets = [gap for gap in gaps if gap is not None]
        chains = {(start, outcome.lam) for start, outcome in zip(starts, outcomes, strict=True)}
        if None in gaps or len(chains) > 1 or any(outcome.earlier for outcome in outcomes):
            raise Unsupported("coupled chains are integrated for a few rounds only")
        lead = min(offsets)
        if base.whole is None:
            # X(t + 1, x) goes back to X(t, x), so that separate brackets speak of one law.
            multiples = dict(functions.whole_parts(self.region.path, base) or ())
            if min(multiples.values()) >= 0:
                lead = min(lead, -multiples.get(ONE, 0))
        counts = [offset - lead for offset in offsets]

        def given_state(state: Term) -> Term:
            return self._round_by_round(function, outcomes, [state] * len(outcomes), counts, scope)

        return self.dynamics.after(given_state, base + lead, starts[0], lam)

    def _round_by_round(
        self, function: _Integrand, outcomes: list[Outcome], states: list[Term], counts: list[int], scope: Scope
    ) -> Term:
        """The function's mean, by one integral for each round. Each chain has a state, and a count of rounds to go."""
        if max(counts, default=0) > MOST_ROUNDS:
            raise Unsupported(f"integration round by round is past the limit of {MOST_ROUNDS} rounds")
        if not any(counts):
            return function({**scope, **dict(zip(outcomes, states, strict=True))})
        chains = list(zip(states, map(Outcome.strength, outcomes, counts), counts, strict=True))

        def from_states(moved: list[Term]) -> Term:
            return self._round_by_round(function, outcomes, moved, [max(count - 1, 0) for count in counts], scope)

        def by_medians(u: Person, v: Person) -> Term:
            return from_states([self.dynamics.step(x, u, v, lam) if count else x for x, lam, count in chains])

        def by_rules(drawn: Drawn) -> Term:
            return from_states(
                [rule.step(x, drawn) if n else x for rule, x, n in zip(rules, states, counts, strict=True)]
            )

        rules = [outcome.lam for outcome in outcomes if isinstance(outcome.lam, ReducedRule)]
        if not rules:
            return self.dynamics.over_pair(by_medians, [(state, lam) for state, lam, count in chains if count])
        if len(rules) < len(outcomes):
            raise Unsupported("a chain of a rule has no joint law with a chain of another kind")
        return over_a_round(by_rules, list(compress(rules, counts)))


def parts_of(*trees: Node | None) -> list[Node]:
    return [part for tree in trees if tree for part in walk(tree)]


def outcomes_among(parts: list[Node]) -> list[Outcome]:
    return list(dict.fromkeys(part for part in parts if isinstance(part, Outcome)))
