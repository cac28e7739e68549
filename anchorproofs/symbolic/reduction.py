"""A tree of the language as a rational function, on one path."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import reduce

from flint import fmpq

from anchorproofs.errors import Undefined, Unsupported
from anchorproofs.language.builtins import FUNCTIONS, is_random, strength
from anchorproofs.language.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    Logic,
    Name,
    Node,
    Number,
    is_condition,
    map_children,
    walk,
)
from anchorproofs.symbolic import functions
from anchorproofs.symbolic.dynamics import Dynamics
from anchorproofs.symbolic.measures import Explicit
from anchorproofs.symbolic.regions import CellKind
from anchorproofs.symbolic.terms import ONE, ZERO, Term, total

MOST_SUMMANDS = 200
MOST_ROUNDS = 4
Scope = Mapping[Node, Term]
"""The values of names, and of the random variables that an enclosing integral has fixed."""
_U, _V = Name("U"), Name("V")


@dataclass(frozen=True)
class _Reduced(Node):
    value: Term


@dataclass(frozen=True)
class _StationaryOutcome(Node):
    lam: Term


@dataclass(frozen=True)
class _Walk(Node):
    rounds: Term
    start: Node
    lam: Term

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.start,)


class Reduction:
    def __init__(self, chain: Dynamics) -> None:
        self.chain, self.measure, self.region = chain, chain.measure, chain.region

    def value(self, node: Node, scope: Scope) -> Term:
        """The value of an expression, or the indicator of a condition."""
        if isinstance(node, _Reduced):
            return node.value
        if isinstance(node, Number):
            return Term.of(fmpq(node.value.numerator, node.value.denominator))
        if isinstance(node, Arithmetic):
            return self._arithmetic(node.op, [self.value(arg, scope) for arg in node.args])
        if isinstance(node, Call):
            return self._call(node, scope)
        if isinstance(node, Bracket):
            return self._bracket(node, scope)
        if isinstance(node, Binder):
            return self._binder(node, scope)
        if is_condition(node):
            return ONE if self.truth(node, scope) else ZERO
        if node in scope:
            return scope[node]
        assert isinstance(node, Name)
        match node.name:
            case "pi":
                return functions.pi(self.region.path)
            case "theta":
                return self.measure.fixed_point()
            case "median":
                return self.measure.median()
            case "distortion":
                return self._call(Call("distortion", ()), scope)
        raise Unsupported(f"{node.name} has no closed form")

    def truth(self, node: Node, scope: Scope, *, strict: bool = False) -> bool:
        """Read from the left until it is settled. If `strict`, every quantity in it must be defined."""
        if isinstance(node, _Reduced):
            return node.value == ONE
        if isinstance(node, Compare):
            return self.region.holds(self.value(node.args[0], scope) - self.value(node.args[1], scope), node.op)
        assert isinstance(node, Logic)
        answers = (self.truth(arg, scope, strict=strict) for arg in node.args)
        return (all if node.op == "and" else any)(list(answers) if strict else answers)

    def lazy_truth(self, node: Node, scope: Scope) -> bool | None:
        """As `truth`, but any operand may settle `and` or `or`, so a proof skips the fewest cases.

        None stands for undefined.
        """
        if not isinstance(node, Logic):
            with suppress(Undefined):
                return self.truth(node, scope)
            return None
        decisive, undefined = node.op == "or", False
        for arg in node.args:
            answer = self.lazy_truth(arg, scope)
            if answer is decisive:
                return decisive
            undefined |= answer is None
        return None if undefined else not decisive

    def _arithmetic(self, op: str, args: list[Term]) -> Term:
        left, right = args[0], args[-1]
        match op:
            case "neg":
                return -left
            case "+":
                return left + right
            case "-":
                return left - right
            case "*":
                return left * right
            case "/":
                return self.region.divide(left, right)
        return functions.power(self.region, left, right)

    def _call(self, node: Call, scope: Scope) -> Term:
        region, measure = self.region, self.measure
        if node.op == "density":
            return self._density(node, scope)
        if FUNCTIONS[node.op].laws or "mix" in node.op:
            raise Unsupported(f"{node.op} has no closed form")
        args = [self.value(arg, scope) for arg in node.args]
        match node.op:
            case "stance":
                return Term.of(self.chain.rule.stance(args[0], args[1], self._strength(node, scope)))
            case "step":
                return self.chain.step(args[0], args[1], args[2], self._strength(node, scope))
            case "distortion":
                least = region.divide(ONE, measure.social_cost(measure.median()))
                return least * self.chain.stationary(measure.social_cost, self._strength(node, scope))
            case "med":
                return region.median(*args)
            case "min" | "max":
                return reduce(lambda a, b: region.ordered(a, b)[node.op == "max"], args)
            case "abs":
                return region.ordered(-args[0], args[0])[1]
            case "ceil":
                return -functions.floor(region, -args[0])
            case "G" | "b" | "SC":
                return {"G": measure.cdf, "b": measure.drift, "SC": measure.social_cost}[node.op](args[0])
            case "sqrt":
                return functions.sqrt(region, args[0])
        return {"log": functions.log, "exp": functions.exp, "floor": functions.floor}[node.op](region, args[0])

    def _strength(self, node: Name | Call, scope: Scope) -> Term:
        lam = self.value(strength(node), scope)
        if self.region.holds(lam, "<") or self.region.holds(lam - 1, ">="):
            raise Undefined("an anchoring strength must be at least 0 and below 1")
        return lam

    def _binder(self, node: Binder, scope: Scope) -> Term:
        low, high = (self.value(end, scope) for end in node.args[1:])

        def body(point: Term) -> Term:
            return self.value(node.args[0], {**scope, Name(node.variable): point})

        if node.op == "integral":
            return self.measure.integral(body, low, high)
        if low.whole is None or high.whole is None or high.whole - low.whole >= MOST_SUMMANDS:
            raise Unsupported(f"a sum needs whole numbers as limits, and at most {MOST_SUMMANDS} terms")
        return total(body(Term.of(index)) for index in range(low.whole, high.whole + 1))

    def _density(self, node: Call, scope: Scope) -> Term:
        """The slope of the CDF, where it is the same on both sides."""
        if not isinstance(self.measure, Explicit):
            raise Unsupported("a density under an unknown G must be the whole expression")
        variable, point = self._lower(node.args[0], scope), self.value(node.args[1], scope)
        slopes = []
        for side in (CellKind.BEFORE, CellKind.AFTER):
            level, cdf = self.region.beside(lambda z: self._mean(Compare("<=", (variable, _Reduced(z)))), point, side)
            slope = cdf.derivative(level)
            if self.region.holds(slope.denominator.at(level, point), "=="):
                raise Unsupported("a density is unbounded")
            slopes.append(slope.at(level, point))
        if self.region.holds(slopes[0] - slopes[1], "!="):
            raise Undefined("a density jumps here")
        return slopes[0]

    def _bracket(self, node: Bracket, scope: Scope) -> Term:
        body, *given = (self._lower(arg, scope) for arg in node.args)
        chance = self._mean(given[0]) if given else ONE
        scale = self.region.divide(ONE, chance)
        mean = scale * self._mean(body, *given)
        if node.op != "Var":
            return mean
        return scale * self._mean(Arithmetic("*", (body, body)), *given) - mean**2

    def _lower(self, node: Node, scope: Scope) -> Node:
        """Replace all that is not random by its value, and name the sources of randomness."""
        if not is_random(node):
            return _Reduced(self.value(node, scope))
        if isinstance(node, Name | Call):
            head = node.name if isinstance(node, Name) else node.op
            if head == "O":
                return _StationaryOutcome(self._strength(node, scope))
            if isinstance(node, Name):
                if node not in (_U, _V):
                    raise Unsupported(f"{head} is an arbitrary law")
                return node if self.chain.rule.independent else _U
            if head == "X":
                return self._lower_walk(node, scope)
            if FUNCTIONS[head].anchored:
                args = [self._lower(arg, scope) for arg in node.args[: FUNCTIONS[head].count]]
                return node.with_children((*args, _Reduced(self._strength(node, scope))))
        return map_children(node, lambda child: self._lower(child, scope))

    def _lower_walk(self, node: Call, scope: Scope) -> Node:
        rounds, lam = self.value(node.args[0], scope), self._strength(node, scope)
        if functions.whole_parts(self.region.path, rounds) is None:
            raise Unsupported("a number of rounds is not a whole combination of t and n")
        if self.region.holds(rounds, "<"):
            raise Undefined("the number of rounds is negative")
        start = self._lower(node.args[1], scope)
        if isinstance(start, _Reduced):
            self._check_start(start.value)
        if isinstance(start, _Walk) and start.lam == lam:
            return _Walk(rounds + start.rounds, start.start, lam)
        if any(isinstance(part, _Walk) for part in walk(start)):
            raise Unsupported("a chain starts from a chain of another strength")
        return _Walk(rounds, start, lam)

    def _check_start(self, start: Term) -> Term:
        if self.region.holds(start, "<") or self.region.holds(start - 1, ">"):
            raise Undefined("the chain starts outside [0, 1]")
        return start

    def _mean(self, body: Node, given: Node | None = None) -> Term:
        """E[body; given] of lowered trees: over O, then U and V, then the draws of the chains."""
        parts = [part for tree in (body, given) if tree for part in walk(tree)]
        outcomes = list(dict.fromkeys(part for part in parts if isinstance(part, _StationaryOutcome)))
        if len(outcomes) > 1:
            raise Unsupported("stationary outcomes at two strengths have no joint law")
        walks = list(dict.fromkeys(part for part in parts if isinstance(part, _Walk)))

        def integrand(scope: Scope) -> Term:
            return self.value(body, scope) if given is None or self.truth(given, scope) else ZERO

        def over(sources: list[Node], scope: Scope) -> Term:
            if not sources:
                return self._over_walks(integrand, walks, scope)
            source = sources[0]

            def rest(point: Term) -> Term:
                return over(sources[1:], {**scope, source: point})

            if isinstance(source, _StationaryOutcome):
                return self.chain.stationary(rest, source.lam)
            return self.measure.mean(rest)

        try:
            return over([*outcomes, *(draw for draw in (_U, _V) if draw in parts)], {})
        except Undefined as error:
            # The point may carry no mass, and then the mean exists: skipping the case would be unsound.
            raise Unsupported(f"a random quantity may be undefined ({error})") from None

    def _over_walks(self, function: Callable[[Scope], Term], walks: list[_Walk], scope: Scope) -> Term:
        starts = [self._check_start(self.value(entry.start, scope)) for entry in walks]
        counts = [entry.rounds.whole for entry in walks]
        concrete = [count for count in counts if count is not None]
        if len(concrete) < len(walks) or min(concrete, default=0) > 1:
            try:
                return self._from_shared_state(function, walks, starts, scope)
            except Unsupported:
                if len(concrete) < len(walks) or max(concrete) > MOST_ROUNDS:
                    raise
        return self._round_by_round(function, walks, starts, concrete, scope)

    def _from_shared_state(
        self, function: Callable[[Scope], Term], walks: list[_Walk], starts: list[Term], scope: Scope
    ) -> Term:
        """One chain seen at several times: condition on its state at the earliest."""
        base, lam = walks[0].rounds, walks[0].lam
        offsets = [gap for entry in walks if (gap := (entry.rounds - base).whole) is not None]
        if len(offsets) < len(walks) or len(set(zip(starts, (w.lam for w in walks), strict=True))) > 1:
            raise Unsupported("coupled chains are integrated for a few rounds only")
        lead = min(offsets)
        if base.whole is None:
            # X(t + 1, x) goes back to X(t, x), so that separate brackets speak of one law.
            parts = dict(functions.whole_parts(self.region.path, base) or ())
            if min(parts.values()) >= 0 and -parts.get(ONE, 0) <= lead:
                lead = -parts.get(ONE, 0)
        counts = [offset - lead for offset in offsets]

        def given_state(state: Term) -> Term:
            return self._round_by_round(function, walks, [state] * len(walks), counts, scope)

        return self.chain.after(given_state, base + lead, starts[0], lam)

    def _round_by_round(
        self,
        function: Callable[[Scope], Term],
        walks: list[_Walk],
        states: list[Term],
        counts: list[int],
        scope: Scope,
    ) -> Term:
        if max(counts, default=0) > MOST_ROUNDS:
            raise Unsupported(f"integration round by round is past the limit of {MOST_ROUNDS} rounds")
        if not any(counts):
            return function({**scope, **dict(zip(walks, states, strict=True))})

        def next_round(u: Term, v: Term) -> Term:
            moved = [
                self.chain.step(state, u, v, entry.lam) if count else state
                for entry, state, count in zip(walks, states, counts, strict=True)
            ]
            return self._round_by_round(function, walks, moved, [max(c - 1, 0) for c in counts], scope)

        return self.chain.over_pair(next_round)
