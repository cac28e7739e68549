"""A statement's tree in many cases at once, in floats: the model on which the global search runs.

It takes a fraction of a millisecond a case, and is good to three or four digits. The last axis of every value runs over
the cases. Each source of randomness, and the variable of each sum or integral, gets a new axis in front.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.errors import UnknownNode
from anchorproofs.estimates.blocks import Blocks, Quadrature, rows
from anchorproofs.estimates.grid_chains import GridChains
from anchorproofs.estimates.moves import gauss
from anchorproofs.language.builtins import arguments, builtin_name, is_random
from anchorproofs.language.limits import constant_value
from anchorproofs.language.operations import Algebra
from anchorproofs.language.tree import Arithmetic, Binder, Call, Name, Node, Number
from anchorproofs.language.variables import POINTS
from anchorproofs.model.populations import Population
from anchorproofs.model.update import RULE
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import SIGNS, Real

_LARGEST_ARRAY, _MOST_TERMS = 3_000_000, 300
_ROUNDING = 1e-14


class Unmodelled(Exception):
    """The model has no way to compute this quantity. The search then estimates its cases one by one."""


@dataclass(frozen=True)
class Batch:
    """Many cases: each number is an array over them."""

    size: int
    population: Blocks | None
    numbers: Mapping[str, Floats]
    laws: Mapping[str, Blocks]

    @staticmethod
    def of_one(population: Population | None, numbers: Mapping[str, Real], laws: Mapping[str, Population]) -> "Batch":
        values = {name: np.full(1, float(value)) for name, value in numbers.items()}
        blocks = {name: Blocks.near(law) for name, law in laws.items()}
        return Batch(1, Blocks.near(population) if population else None, values, blocks)


@dataclass
class _Sources:
    """The sources that the tree inside one bracket has read so far, and the chance of each choice of their values."""

    chances: Floats
    shares_participants: bool
    values: dict[Node, Floats] = field(default_factory=dict)


class FloatModel(Algebra[Floats]):
    """A `coarse` model has fewer nodes and other rounding, so its distance from the fine one shows the error.

    A chain has about 4 `fineness` nodes. A `smooth` model has ramps for the steps of `t_mix`, `floor` and `ceil`.
    """

    def __init__(self, batch: Batch, fineness: int = 10, *, coarse: bool = False, smooth: bool = False) -> None:
        super().__init__(RULE)
        self.batch, self.coarse, self.smooth = batch, coarse, smooth
        self.fineness = round(fineness * (0.7 if coarse else 1))
        self.numbers, self._outer = dict(batch.numbers), np.ones(batch.size)
        self._bracket: _Sources | None = None
        self._chains: dict[Node, GridChains] = {}

    def fold(self, node: Node) -> Floats:
        value = super().fold(node)
        METER.add(0.015 + value.size * 2e-6)
        return value

    def constant(self, value: Real) -> Floats:
        return np.full(self.batch.size, float(value))

    def arithmetic(self, node: Arithmetic, args: list[Floats]) -> Floats:
        value = super().arithmetic(node, args)
        # What cancels to the last digits is mostly rounding, and must not look the same in both models.
        return value + _ROUNDING * np.abs(args[0]) if self.coarse and node.op in "+-" and not self._bracket else value

    def divide(self, top: Floats, bottom: Floats) -> Floats:
        return np.where(bottom == 0, np.nan, top / bottom)

    def power(self, base: Floats, exponent: Floats) -> Floats:
        return base * base if (exponent == 2).all() else base**exponent

    def maximum(self, left: Floats, right: Floats) -> Floats:
        return np.maximum(left, right)

    def indicator(self, relation: str, difference: Floats) -> Floats:
        signs = np.sign(difference) * (np.abs(difference) > _ROUNDING)
        return sum((signs == sign for sign in SIGNS[relation]), np.zeros(1))

    def is_zero(self, value: Floats) -> bool:
        return False

    def function(self, node: Call, argument: Floats) -> Floats:
        match node.op:
            case "G":
                return self.population.cdf(argument)
            case "b":
                return self.population.drift(argument)
            case "SC":
                return self.population.social_cost(argument)
            case "floor":
                return argument - 0.5 if self.smooth else np.floor(argument + 100 * _ROUNDING)
            case "sqrt" | "exp" | "log":
                found: Floats = getattr(np, node.op)(argument)
                return found
        raise UnknownNode(node)

    def leaf(self, node: Node) -> Floats:
        name = builtin_name(node)
        if isinstance(node, Number):
            return self.constant(Real.of(node.value))
        if is_random(node):
            return self._once(node, partial(self._source, node))
        if name is None and isinstance(node, Name):
            return self.numbers[node.name]
        operands = [operand for _, operand in arguments(node)]
        match name:
            case "pi":
                return np.full(self.batch.size, np.pi)
            case "theta":
                return self.population.fixed_point
            case "median":
                return self.population.median
            case "distortion":
                cost = self._mean(Call("SC", (Call("O", tuple(operands)),)))
                return self.divide(cost, self.population.social_cost(self.population.median))
            case "E" | "P":
                return self._mean(*operands)
            case "Var":
                values, chances = self._law(*operands)
                return np.sum(chances * (values - np.sum(chances * values, axis=0)) ** 2, axis=0)
            case "quantile":
                return self._quantile(operands[0], self.fold(operands[1]))
            case "W1":
                return self._wasserstein(*operands)
            case "d_mix":
                return self._chain(operands[1]).distance(self._per_case(operands[0]))
            case "t_mix":
                return self._chain(operands[1]).mixing_time(self._per_case(operands[0]), self.smooth)
            case "under" if isinstance(law := operands[0], Name):
                inner = copy(self)
                inner.batch, inner._chains = replace(self.batch, population=self.batch.laws[law.name]), {}
                return inner.fold(operands[1])
            case "sum" | "integral" if isinstance(node, Binder):
                return self._over_a_range(node)
        raise Unmodelled(name)

    @property
    def population(self) -> Blocks:
        assert self.batch.population
        return self.batch.population

    @cached_property
    def _cuts(self) -> Floats:
        """The points of the case."""
        points = [value[None] for name, value in self.batch.numbers.items() if name in POINTS]
        atoms = [law.ends[:4] for law in self.batch.laws.values()]
        return np.concatenate([np.empty((0, self.batch.size)), *points, *atoms])

    def _order(self, law: Blocks) -> int:
        """The Gauss points for each block."""
        return max(8 // len(law.mass), 2) - self.coarse

    def _per_case(self, node: Node) -> Floats:
        value = self.fold(node)
        if value.ndim > 1:
            raise Unmodelled("a chain that depends on the variable of a sum")
        return value

    def _chain(self, strength: Node) -> GridChains:
        lam = self._per_case(strength)
        if strength not in self._chains:
            order = self._order(self.population)
            self._chains[strength] = GridChains(self.population, lam, self._cuts, self.fineness, order)
        return self._chains[strength]

    def _once(self, source: Node, values: Callable[[], Floats]) -> Floats:
        assert self._bracket
        if source not in self._bracket.values:
            self._bracket.values[source] = values()
        return self._bracket.values[source]

    def _source(self, node: Node) -> Floats:
        name = builtin_name(node)
        if name == "X":
            return self._outcome(*(operand for _, operand in arguments(node)))
        if name == "O":
            chain = self._chain(arguments(node)[0][1])
            return self._on_a_new_axis(chain.nodes, chain.stationary)
        assert isinstance(node, Name)
        return self._draw(self.batch.laws.get(node.name) or self.population)

    def _draw(self, law: Blocks) -> Floats:
        return self._on_a_new_axis(*law.draws(np.concatenate([self._cuts, law.median[None]]), self._order(law) + 1))

    def _outcome(self, time: Node, start: Node, strength: Node) -> Floats:
        assert self._bracket
        rounds, lam = constant_value(time), self.fold(strength)
        if self._bracket.shares_participants:
            u, v = (self._once(Name(name), partial(self._draw, self.population)) for name in ("first", "second"))
            x = self.fold(start)
            return x + (1 - lam) * (self.median(x, u, v) - x) if rounds else x
        if rounds is not None and rounds <= 1 + self.population.is_discrete:
            x = self.fold(start)
            for _ in range(int(rounds)):
                x = x + (1 - lam) * (self._on_a_new_axis(*self.population.medians(x, self._order(self.population))) - x)
            return x
        chain = self._chain(strength)
        excess = self._excess(time, start, chain)
        return self._on_a_new_axis(chain.nodes, excess + rows(chain.stationary, excess[0]))

    def _excess(self, time: Node, start: Node, chain: GridChains) -> Floats:
        points, chances = self._law(start)
        return chain.excess(chain.law(points, chances), self.fold(time))

    def _on_a_new_axis(self, points: Floats, chances: Floats) -> Floats:
        assert self._bracket
        earlier = self._bracket.chances
        if earlier.size * len(chances) > _LARGEST_ARRAY:
            raise Unmodelled("too many sources in one bracket")
        self._bracket.chances = earlier * rows(chances, earlier)
        return rows(points, earlier)

    def _law(self, body: Node, *given: Node) -> Quadrature:
        """The values of a random tree along the first axis, and their chances."""
        leaves = [leaf for tree in (body, *given) for leaf in _random_leaves(tree)]
        chains = {leaf for leaf in leaves if builtin_name(leaf) == "X"}
        long = [chain for chain in chains if constant_value(chain.children[0]) not in (0, 1)]
        starts = {leaf for chain in chains for leaf in _random_leaves(chain.children[1])}
        # A grid forgets its start, and its participants.
        is_nested = any(builtin_name(leaf) == "X" for leaf in starts)
        if (len(chains) > 1 and (long or is_nested)) or (long and not starts.isdisjoint(leaves)):
            raise Unmodelled("the joint law of a long chain and another")
        outer, self._bracket = self._bracket, _Sources(self._outer, len(chains) > 1)
        try:
            values, *conditions = (self.fold(tree) for tree in (body, *given))
            chances = self._bracket.chances * (conditions[0] if given else 1)
        finally:
            self._bracket = outer
        METER.add(0.03 + chances.size * 1e-5)
        values, chances = (part.reshape(-1, *self._outer.shape) for part in np.broadcast_arrays(values, chances))
        return np.where(chances == 0, 0, values), self.divide(chances, chances.sum(axis=0)) if given else chances

    def _mean(self, body: Node, *given: Node) -> Floats:
        if not given:
            match body:
                case Call("abs", (Arithmetic("-", ends) as gap,)) if _are_coupled(*ends):
                    return np.abs(self._mean(gap))
                case Arithmetic("-", (first, second)) if _are_coupled(first, second):
                    chain = self._chain(arguments(first)[-1][1])
                    ours, theirs = (self._excess(one.children[0], one.children[1], chain) for one in (first, second))
                    return chain.mean(ours - theirs)
                case Arithmetic("*", factors) if ordered := _start_and_chain(*factors):
                    return self._joint_mean(*ordered)
                case Arithmetic("+" | "-" | "neg", terms):
                    return self.arithmetic(body, [self._mean(term) for term in terms])
        values, chances = self._law(body, *given)
        return np.sum(values * chances, axis=0)

    def _joint_mean(self, factor: Node, outcome: Node) -> Floats:
        """E[f(A) X(t, A)]. Tilting the law of A by f - E f moves the chain's mean by the covariance."""
        time, start, strength = (operand for _, operand in arguments(outcome))
        chain, (points, chances), (values, _) = self._chain(strength), self._law(start), self._law(factor)
        average = np.sum(values * chances, axis=0)
        laws = (chain.law(points, weights) for weights in (chances * (1 + values - average), chances))
        tilted, plain = (chain.mean(chain.excess(law, self.fold(time))) for law in laws)
        found: Floats = tilted - plain + average * self._mean(outcome)
        return found

    def _quantile(self, variable: Node, level: Floats) -> Floats:
        if variable in (Name("U"), Name("V")):
            return self.population.quantile(level)
        values, chances = self._law(variable)
        order = np.argsort(values, axis=0)
        values, chances = (np.take_along_axis(part, order, 0) for part in (values, chances))
        is_reached = np.cumsum(chances, axis=0) >= np.maximum(level - _ROUNDING, _ROUNDING)
        return np.min(np.where(is_reached, values, np.inf), axis=0)

    def _wasserstein(self, first: Node, second: Node) -> Floats:
        (ours, gains), (theirs, losses) = self._law(first), self._law(second)
        values, steps = np.concatenate([ours, theirs]), np.concatenate([gains, -losses])
        order = np.argsort(values, axis=0)
        values, steps = (np.take_along_axis(part, order, 0) for part in (values, steps))
        return np.sum(np.abs(np.cumsum(steps, axis=0)[:-1]) * np.diff(values, axis=0), axis=0)

    def _over_a_range(self, node: Binder) -> Floats:
        start, end = (self.fold(limit) * self._outer for limit in node.args[1:])
        points, weights = self._terms(start, end) if node.op == "sum" else self._gauss_points(start, end)
        with self._binding(node.variable, points):
            return np.sum(np.where(weights == 0, 0, self.fold(node.args[0]) * weights), axis=0)

    def _terms(self, first: Floats, last: Floats) -> Quadrature:
        count = np.nan_to_num(last - first + 1).max()
        if count > _MOST_TERMS:
            raise Unmodelled("a long sum")
        points = first + rows(np.arange(max(count, 1.0))[:, None], first)
        return points, (points <= last + 0.5).astype(np.float64)

    def _gauss_points(self, start: Floats, end: Floats) -> Quadrature:
        known = [self._cuts, *([self.population.ends] if self.batch.population else [])]
        low, high = np.minimum(start, end), np.maximum(start, end)
        even = low + (high - low) * rows(np.linspace(0, 1, 4 if self.coarse else 7)[:, None], low)
        cuts = np.sort(np.concatenate([even, np.clip(rows(np.concatenate(known), low), low, high)]), axis=0)
        widths = np.diff(cuts, axis=0)
        points = np.concatenate([cuts[:-1] + widths * s for s in gauss(3)[0]])
        return points, np.concatenate([widths * w for w in gauss(3)[1]]) * np.sign(end - start)

    @contextmanager
    def _binding(self, name: str, points: Floats) -> Iterator[None]:
        if points.size > _LARGEST_ARRAY:
            raise Unmodelled("too many sums and integrals inside each other")
        before = self.numbers, self._outer
        self.numbers, self._outer = {**self.numbers, name: points}, np.ones_like(points)
        try:
            yield
        finally:
            self.numbers, self._outer = before


def _random_leaves(node: Node) -> list[Node]:
    """The sources in a random tree, without those that its chains start from."""
    if not is_random(node):
        return []
    if isinstance(node, Name) or builtin_name(node) in ("O", "X"):
        return [node]
    return [leaf for child in node.children for leaf in _random_leaves(child)]


def _are_coupled(first: Node, second: Node) -> bool:
    """Whether the two are one long chain from two points. They then keep their order."""
    if not builtin_name(first) == builtin_name(second) == "X" or constant_value(first.children[0]) in (0, 1):
        return False
    is_one_chain = arguments(first)[::2] == arguments(second)[::2]
    return is_one_chain and not any(is_random(chain.children[1]) for chain in (first, second))


def _start_and_chain(*factors: Node) -> tuple[Node, Node] | None:
    """The two factors in that order, if one is a long chain and the other reads only the source that it starts from."""
    for factor, chain in (factors, factors[::-1]):
        is_long = builtin_name(chain) == "X" and constant_value(chain.children[0]) not in (0, 1)
        if is_long and builtin_name(chain.children[1]) != "X" and {*_random_leaves(factor)} == {chain.children[1]}:
            return factor, chain
    return None
