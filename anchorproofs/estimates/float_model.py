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

from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.chains.update import RULE, Person, Rule
from anchorproofs.errors import UnknownNode
from anchorproofs.estimates.blocks import (
    AnchoredBlocks,
    Blocks,
    Kernel,
    Quadrature,
    expectation,
    fixed_point,
    rows,
    sorted_together,
)
from anchorproofs.estimates.floats import Indices
from anchorproofs.estimates.grid_chains import GridChains
from anchorproofs.estimates.mixtures import blocks_of
from anchorproofs.estimates.moves import gauss
from anchorproofs.estimates.rule_kernels import RuleKernel
from anchorproofs.estimates.scheduled_grids import ScheduledChains
from anchorproofs.language.core.builtins import arguments, builtin_name, free_variables, is_random, speaks_of_a_tree
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.operations import Algebra
from anchorproofs.language.core.rounds import is_a_rule, numbers_in
from anchorproofs.language.core.schedules import first_strengths, is_schedule, strength_at
from anchorproofs.language.core.tree import OWN_STRENGTHS, Arithmetic, Binder, Call, FixedPoint, Name, Node, Number, Own
from anchorproofs.language.core.variables import POINTS, STRENGTH_OF
from anchorproofs.language.core.walks import walk
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.population_text import has_groups
from anchorproofs.numbers.meter import METER
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import SIGNS, Real

_LARGEST_ARRAY, _MOST_TERMS = 3_000_000, 300
_ROUNDING = 1e-14
# A schedule is followed round by round, and a case with more rounds than this has no value.
_MOST_SCHEDULED = 512
# The most ends of blocks, in all groups together, and the work of finding the theta of people's own strengths.
_MOST_ENDS, _OWN_THETA = 512, 0.5
_PERSON_OF = {strength: Name(person) for person, strength in STRENGTH_OF.items()}


class Unmodelled(Exception):
    """The model has no way to compute this quantity. The search then estimates its cases one by one."""


@dataclass(frozen=True)
class Batch:
    """Many cases: each number is an array over them. `own` is the population with its own strengths, if it has any."""

    size: int
    population: Blocks | None
    numbers: Mapping[str, Floats]
    laws: Mapping[str, Blocks]
    own: AnchoredBlocks | None = None

    @staticmethod
    def of_one(population: Population | None, numbers: Mapping[str, Real], laws: Mapping[str, Population]) -> "Batch":
        values = {name: np.full(1, float(value)) for name, value in numbers.items()}
        blocks = {name: Blocks.near(law) for name, law in laws.items()}
        own = AnchoredBlocks.near(population) if isinstance(population, Grouped) else None
        return Batch(1, Blocks.near(population) if population else None, values, blocks, own)

    def chosen(self, columns: Indices) -> "Batch":
        """The cases with these indices, which may repeat."""
        return Batch(
            len(columns),
            self.population.chosen(columns) if self.population else None,
            {name: value[columns] for name, value in self.numbers.items()},
            {name: law.chosen(columns) for name, law in self.laws.items()},
            self.own.chosen(columns) if self.own else None,
        )


@dataclass
class _Sources:
    """The sources that the tree inside one bracket has read so far, and the chance of each choice of their values."""

    chances: Floats
    shares_participants: bool
    values: dict[Node, Floats] = field(default_factory=dict)
    # Of each person who has been drawn, if people have their own.
    strengths: dict[Node, Floats] = field(default_factory=dict)

    def once(self, source: Node, draw: Callable[[], Floats]) -> Floats:
        """The values of a source, which is drawn when the bracket first reads it."""
        if source not in self.values:
            self.values[source] = draw()
        return self.values[source]

    def on_a_new_axis(self, points: Floats, chances: Floats) -> Floats:
        """The points as the values of a new source. Their chances are those given the earlier sources."""
        earlier = self.chances
        if earlier.size * len(chances) > _LARGEST_ARRAY:
            raise Unmodelled("too many sources in one bracket")
        self.chances = earlier * rows(chances, earlier)
        return rows(points, earlier)


class FloatModel(Algebra[Floats]):
    """The walk that gives a tree its value in each case of a batch.

    A chain has about 4 `fineness` nodes. A `coarse` model has fewer nodes and other rounding, so its distance from the
    fine one shows the error. A `smooth` model has ramps for the steps of `t_mix`, `floor` and `ceil`.
    The chains and theta follow the `rule`, while `b` and `step` are always those of two people.
    """

    def __init__(
        self, batch: Batch, fineness: int = 10, *, coarse: bool = False, smooth: bool = False, rule: Rule = RULE
    ) -> None:
        if not rule.is_median:
            raise Unmodelled("a round that is no median")
        super().__init__(rule)
        self.batch, self.coarse, self.smooth = batch, coarse, smooth
        self.fineness = round(fineness * (0.7 if coarse else 1))
        self.numbers = dict(batch.numbers)
        # Ones, with an axis for each sum or integral that the walk is inside.
        self._outer = np.ones(batch.size)
        self._bracket: _Sources | None = None
        self._chains: dict[Node, GridChains] = {}
        self._rules: dict[Node, RuleKernel] = {}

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

    def minimum(self, left: Floats, right: Floats) -> Floats:
        return np.minimum(left, right)

    def middle(self, *values: Floats) -> Floats:
        if len(values) > 3:
            METER.add(len(values) ** 2 * np.broadcast(*values).size * 1e-6)
        return super().middle(*values)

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
                return self.population.drift(argument, RULE)
            case "SC":
                return self.population.social_cost(argument)
            case "floor":
                return argument - 0.5 if self.smooth else np.floor(argument + 100 * _ROUNDING)
            case "sqrt" | "exp" | "log":
                return getattr(np, node.op)(argument)
        raise UnknownNode(node)

    def leaf(self, node: Node) -> Floats:
        name = builtin_name(node)
        if isinstance(node, Number):
            return self.constant(Real.of(node.value))
        if isinstance(node, Own):
            return self._of_own_strengths(node)
        if isinstance(node, FixedPoint):
            return self._rule_kernel(node.args[0]).theta
        if is_random(node):
            return self._sources.once(node, partial(self._source, node))
        if name is None and isinstance(node, Name):
            return self.numbers[node.name]
        operands = [operand for _, operand in arguments(node)]
        match name:
            case "pi":
                return np.full(self.batch.size, np.pi)
            case "theta":
                return fixed_point(self.population, self.rule)
            case "median":
                return self.population.median
            case "distortion":
                cost = self._mean(Call("SC", (Call("O", tuple(operands)),)))
                return self.divide(cost, self.population.social_cost(self.population.median))
            case "E":
                return self._mean(*operands)
            case "P":
                return self._chance(*operands)
            case "Var":
                values, chances = self._law(*operands)
                return expectation((values - expectation(values, chances)) ** 2, chances)
            case "quantile":
                return self._quantile(operands[0], self.fold(operands[1]))
            case "W1":
                return self._wasserstein(*operands)
            case "d_mix" | "t_mix" if is_a_rule(operands[1]):
                raise Unmodelled("the worst start of a rule, which need not keep order")
            case "d_mix":
                return self._chain(operands[1]).distance(self._per_case(self.fold(operands[0])))
            case "t_mix":
                return self._chain(operands[1]).mixing_time(self._per_case(self.fold(operands[0])), self.smooth)
            case "under":
                inner, defined = self._under(operands[0])
                return inner.fold(operands[1]) * defined
            case "sum" | "integral" if isinstance(node, Binder):
                return self._over_a_range(node)
        raise Unmodelled(name)

    @property
    def population(self) -> Blocks:
        assert self.batch.population
        return self.batch.population

    @property
    def _own(self) -> AnchoredBlocks:
        assert self.batch.own
        return self.batch.own

    def _under(self, law: Node) -> tuple["FloatModel", Floats]:
        """The model for another population, and a factor that is NaN in the cases where there is none."""

        def named(name: Node) -> Blocks:
            return self.batch.laws.get(to_text(name)) or self.population

        if has_groups(law) or speaks_of_a_tree(law):
            raise Unmodelled("another population that is a tree, or has strengths of its own")
        population, defined = blocks_of(law, lambda part: self._per_case(self.fold(part)), named, self.batch.size)
        model = copy(self)
        model.batch, model._chains = replace(self.batch, population=population, own=None), {}
        model._rules = {}
        return model, defined

    def _of_own_strengths(self, node: Own) -> Floats:
        match node.op:
            case "theta":
                # Where all have one strength, theta does not depend on it.
                return fixed_point(self.population if node.args else self._anchored(OWN_STRENGTHS), self.rule)
            case "lam_min":
                return 1 - np.max(self._own.pulls, axis=0)
            case "lam_max":
                return 1 - np.min(self._own.pulls, axis=0)
            case name if name in _PERSON_OF:
                return self._strength_of(_PERSON_OF[name])
        raise UnknownNode(node)

    def _anchored(self, strength: Node) -> AnchoredBlocks:
        """The population, with everyone at this strength or at their own."""
        if strength != OWN_STRENGTHS:
            return AnchoredBlocks.alike(self.population, self.fold(strength))
        if len(self._own.people.ends) > _MOST_ENDS:
            raise Unmodelled("too many groups")
        METER.add(_OWN_THETA)
        return self._own

    @cached_property
    def _cuts(self) -> Floats:
        """The points of the case and the atoms of its laws, where a function may bend."""
        points = [value[None] for name, value in self.batch.numbers.items() if name in POINTS]
        atoms = [law.ends[:4] for law in self.batch.laws.values()]
        return np.concatenate([np.empty((0, self.batch.size)), *points, *atoms])

    def _order(self, law: Blocks) -> int:
        """The number of Gauss points for each block."""
        order = max(8 // len(law.mass), 2)
        return order - 1 if self.coarse else order

    def _per_case(self, value: Floats) -> Floats:
        if value.ndim > 1:
            raise Unmodelled("a chain that depends on the variable of a sum")
        return value

    def _chain(self, strength: Node, time: Node | None = None) -> GridChains:
        if time and is_schedule(strength):
            return self._scheduled(strength, self.fold(time) * self._outer)
        kernel = self._rule_kernel(strength) if is_a_rule(strength) else Kernel(self._anchored(strength), self.rule)
        self._per_case(kernel.pace)
        if strength not in self._chains:
            self._chains[strength] = GridChains(kernel, self._cuts, self.fineness, self._order(self.population))
        return self._chains[strength]

    def _rule_kernel(self, rule: Node) -> RuleKernel:
        for number in numbers_in(rule.children[0]):
            self._per_case(self.fold(number))
        kernel = self._rules.get(rule) or RuleKernel.of(rule, self, self.population, self.fineness)
        if kernel is None:
            raise Unmodelled("a rule with too many people and draws, or with a density that has variables")
        return self._rules.setdefault(rule, kernel)

    def _scheduled(self, schedule: Node, rounds: Floats) -> GridChains:
        """The chains under a schedule, for so many rounds."""
        for name in free_variables(schedule):
            self._per_case(self.numbers[name])
        last = np.clip(np.nan_to_num(rounds).reshape(-1, self.batch.size).max(axis=0), 1, _MOST_SCHEDULED) - 1
        times = np.arange(last.max() + 1)[:, None] + np.zeros(self.batch.size)
        with self._binding("#round", times):
            strengths = self._in_range(strength_at(schedule, Name("#round"))) + 0 * times
        order = self._order(self.population)
        return ScheduledChains(self.population, self.rule, strengths, last, self._cuts, self.fineness, order)

    def _in_range(self, strength: Node) -> Floats:
        """The strength of a scheduled round, or NaN where it is none."""
        lam = self.fold(strength)
        return np.where((lam >= -100 * _ROUNDING) & (lam < 1), lam, np.nan)

    def _in_each_round(self, strength: Node, rounds: int) -> list[AnchoredBlocks]:
        if not is_schedule(strength):
            return [self._anchored(strength)] * rounds
        return [AnchoredBlocks.alike(self.population, self._in_range(lam)) for lam in first_strengths(strength, rounds)]

    @property
    def _sources(self) -> _Sources:
        assert self._bracket
        return self._bracket

    def _source(self, node: Node) -> Floats:
        name = builtin_name(node)
        if name == "X":
            return self._outcome(*(operand for _, operand in arguments(node)))
        if name == "O":
            strength = arguments(node)[0][1]
            chain = self._chain(strength)
            is_unique = self._rule_kernel(strength).contracts if is_a_rule(strength) else 1
            return self._sources.on_a_new_axis(chain.nodes, chain.stationary * is_unique)
        if name == "under":
            inner, defined = self._under(node.children[0])
            values, chances = inner._law(node.children[1])
            return self._sources.on_a_new_axis(values, chances * defined)
        assert isinstance(node, Name)
        return self._draw(node)

    def _draw(self, source: Name) -> Floats:
        """A draw from the law of that name, or else a person, whose strength is noted with their bliss point."""
        if source.name in self.batch.laws:
            law, own = self.batch.laws[source.name], None
        else:
            law, own = self.population, self.batch.own
        cuts, earlier = np.concatenate([self._cuts, law.median[None]]), self._sources.chances
        points, chances, blocks = (own.people if own else law).draws(cuts, self._order(law) + 1)
        if own:
            self._sources.strengths[source] = rows(1 - np.take_along_axis(own.pulls, blocks, 0), earlier)
        return self._sources.on_a_new_axis(points, chances)

    def _strength_of(self, person: Name) -> Floats:
        self._sources.once(person, partial(self._draw, person))
        return self._sources.strengths[person]

    def _outcome(self, time: Node, start: Node, strength: Node) -> Floats:
        """X(time, start): from the people if another chain meets them too, else from the kernel or on a grid."""
        rounds = constant_value(time)
        if is_a_rule(strength) and rounds in (0, 1):
            return self._by_a_rule(strength, start) if rounds else self.fold(start)
        if self._sources.shares_participants:
            (population,) = self._in_each_round(strength, 1)
            people = [self._participant(seat, population) for seat in range(self.rule.people)]
            x = self.fold(start)
            return self.rule.step(x, people, self.middle) if rounds else x
        if rounds is not None and rounds <= (2 if self.population.is_discrete else 1) and not is_a_rule(strength):
            populations, x = self._in_each_round(strength, int(rounds)), self.fold(start)
            for population in populations:
                kernel = Kernel(population, self.rule)
                if x.size * len(population.pulls) > _LARGEST_ARRAY:
                    raise Unmodelled("too many stances in one bracket")
                METER.add(kernel.cost(x))
                x = x + kernel.pace * (self._sources.on_a_new_axis(*kernel.aims(x, self._order(self.population))) - x)
            return x
        chain = self._chain(strength, time)
        excess = self._excess(time, start, chain)
        return self._sources.on_a_new_axis(chain.nodes, excess + rows(chain.stationary, excess[0]))

    def _by_a_rule(self, rule: Node, start: Node) -> Floats:
        """One round of a rule. Chains from starts of one age share their people and draws."""
        kernel, x = self._rule_kernel(rule), self.fold(start)
        age = sum(builtin_name(part) == "X" and is_random(start) for part in walk(start))
        draws = {slot: partial(self._sources.on_a_new_axis, *law) for slot, law in kernel.laws.items()}
        return kernel.step(x, {slot: self._sources.once(Name(f"{slot} {age}"), draw) for slot, draw in draws.items()})

    def _participant(self, seat: int, population: AnchoredBlocks) -> Person:
        person = Name(f"participant {seat}")
        bliss = self._sources.once(person, partial(self._draw, person))
        return bliss, 1 - population.pulls[0] if population.is_one_group else self._strength_of(person)

    def _excess(self, time: Node, start: Node, chain: GridChains) -> Floats:
        """The law of X(time, start) on the chain's nodes, less the stationary law."""
        return chain.excess(chain.law(*self._law(start)), self.fold(time))

    def _law(self, body: Node, *given: Node) -> Quadrature:
        """The values of a random tree along the first axis, and their chances."""
        outer, self._bracket = self._bracket, _Sources(self._outer, _shares_participants(body, *given))
        try:
            values, *conditions = (self.fold(tree) for tree in (body, *given))
            chances = self._sources.chances * (conditions[0] if given else 1)
        finally:
            self._bracket = outer
        METER.add(0.03 + chances.size * 1e-5)
        values, chances = (part.reshape(-1, *self._outer.shape) for part in np.broadcast_arrays(values, chances))
        return np.where(chances == 0, 0, values), self.divide(chances, chances.sum(axis=0)) if given else chances

    def _mean(self, body: Node, *given: Node) -> Floats:
        """E[body | given]. A grid has no joint laws, so order and linearity are used to do without them."""
        if not given:
            match body:
                case Call("abs", (Arithmetic("-", ends) as gap,)) if _are_coupled(*ends) and not is_a_rule(
                    ends[0].children[-1]
                ):
                    return np.abs(self._mean(gap))
                case Arithmetic("-", ends) if _are_coupled(*ends):
                    chain = self._chain(arguments(ends[0])[-1][1], ends[0].children[0])
                    first, second = (self._excess(end.children[0], end.children[1], chain) for end in ends)
                    return chain.mean(first - second)
                case Arithmetic("*", (factor, outcome)) if _reads_only_the_start(factor, outcome):
                    return self._joint_mean(factor, outcome)
                case Arithmetic("*", (outcome, factor)) if _reads_only_the_start(factor, outcome):
                    return self._joint_mean(factor, outcome)
                case Arithmetic("+" | "-" | "neg", terms):
                    return self.arithmetic(body, [self._mean(term) for term in terms])
        return expectation(*self._law(body, *given))

    def _chance(self, event: Node, *given: Node) -> Floats:
        """P[event | given]. A grid's law rings in its tails, by about as much as its negative chances add up to.

        A smaller chance is noise. The two models take the two ends of that noise, so that it shows as their error.
        """
        happens, chances = self._law(event, *given)
        chance, noise = expectation(happens, chances), -np.minimum(chances, 0).sum(axis=0)
        return np.where(chance < noise, noise * self.coarse, chance)

    def _joint_mean(self, factor: Node, outcome: Node) -> Floats:
        """E[f(A) X(t, A)]. Tilting the law of A by f - E f moves the chain's mean by the covariance."""
        time, start, strength = (operand for _, operand in arguments(outcome))
        chain = self._chain(strength, time)
        points, chances = self._law(start)
        values, _ = self._law(factor)
        average = expectation(values, chances)
        laws = (chain.law(points, weights) for weights in (chances * (1 + values - average), chances))
        tilted, plain = (chain.mean(chain.excess(law, self.fold(time))) for law in laws)
        return tilted - plain + average * self._mean(outcome)

    def _quantile(self, variable: Node, level: Floats) -> Floats:
        if variable in (Name("U"), Name("V")):
            return self.population.quantile(level)
        values, chances = sorted_together(*self._law(variable))
        is_reached = np.cumsum(chances, axis=0) >= np.maximum(level - _ROUNDING, _ROUNDING)
        return np.min(np.where(is_reached, values, np.inf), axis=0)

    def _wasserstein(self, first: Node, second: Node) -> Floats:
        (ours, gains), (theirs, losses) = self._law(first), self._law(second)
        values, steps = sorted_together(np.concatenate([ours, theirs]), np.concatenate([gains, -losses]))
        areas = np.cumsum(steps, axis=0)[:-1] * np.diff(values, axis=0)
        leaves = {builtin_name(leaf) for side in (first, second) for leaf in _random_leaves(side)}
        if "under" in leaves and len(areas) > 4 * self.fineness:
            # Two populations have two grids, whose CDFs cross at every node. So areas first cancel in a few runs.
            areas = np.add.reduceat(areas, np.arange(0, len(areas), len(areas) // self.fineness), axis=0)
        return np.sum(np.abs(areas), axis=0)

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
    """The sources in a random tree, without those that its chains start from. A strength's source is its person."""
    if not is_random(node):
        return []
    if isinstance(node, Own):
        return [_PERSON_OF[node.op]]
    if isinstance(node, Name) or builtin_name(node) in ("O", "X", "under"):
        return [node]
    return [leaf for child in node.children for leaf in _random_leaves(child)]


def _is_long_chain(node: Node) -> bool:
    """Whether the node is an outcome that may be more than one round from its start."""
    return builtin_name(node) == "X" and constant_value(node.children[0]) not in (0, 1)


def _shares_participants(*trees: Node) -> bool:
    """Whether several chains in the trees meet the same people. A joint law that no grid has is `Unmodelled`."""
    leaves = [leaf for tree in trees for leaf in _random_leaves(tree)]
    chains = {leaf for leaf in leaves if builtin_name(leaf) == "X"}
    starts = {leaf for chain in chains for leaf in _random_leaves(chain.children[1])}
    is_long, is_nested = any(map(_is_long_chain, chains)), any(builtin_name(leaf) == "X" for leaf in starts)
    # A grid forgets its participants, and its start.
    if (len(chains) > 1 and (is_long or is_nested)) or (is_long and not starts.isdisjoint(leaves)):
        raise Unmodelled("the joint law of a long chain and another")
    return len(chains) > 1


def _are_coupled(first: Node, second: Node) -> bool:
    """Whether the two are one long chain from two points. They then keep their order."""
    if not (_is_long_chain(first) and _is_long_chain(second)):
        return False
    is_one_chain = arguments(first)[::2] == arguments(second)[::2]
    return is_one_chain and not any(is_random(chain.children[1]) for chain in (first, second))


def _reads_only_the_start(factor: Node, chain: Node) -> bool:
    """Whether `chain` is long, and the only source of `factor` is the one that it starts from."""
    if not _is_long_chain(chain):
        return False
    start = chain.children[1]
    return builtin_name(start) != "X" and set(_random_leaves(factor)) == {start}
