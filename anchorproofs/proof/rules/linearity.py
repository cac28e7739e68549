"""A normal form, in which equal means, integrals and sums are more often the same tree.

Each is split into those of single products, and what is constant in it moves out. For a mean, four facts are used:

- linearity, of what is bounded;
- independence: the mean of a product of factors that share no source is the product of their means, and V has U's law;
- the Markov property: X(s, X(t, x)) is X(s + t, x), and for two people step(x, U, V) is a first round;
- stationarity: X(t, O) has the law of O, if both have the same strength, or both have people's own.

A schedule starts anew in each X, so for it the Markov property is another: X(t + 1, x) is a round from X(t, x), at the
strength that the schedule has at t.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache, reduce
from typing import NamedTuple

from anchorproofs.errors import Unsupported
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import arguments, builtin_name, is_random
from anchorproofs.language.core.rewriting import substitute, unused
from anchorproofs.language.core.rounds import has_slots
from anchorproofs.language.core.schedules import is_schedule, strength_at
from anchorproofs.language.core.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    Logic,
    Name,
    Node,
    Number,
    number,
    remembered,
    shared,
)
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.language.printing.text import to_text
from anchorproofs.proof.rules.assertions import LEAST_COST, MOST_NODES, NOUGHT, UNIT, Setting, variables_of
from anchorproofs.proof.rules.randomness import (
    LAM_U,
    LAM_V,
    U,
    V,
    is_bounded,
    origin,
    pointwise_parts,
    replaced,
    source,
    sources,
    sources_in,
)

MOST_PRODUCTS, MOST_FACTORS = 2_000, 12
# A short sum is written out term by term, unless more sums than this are nested in one another.
_MOST_NESTED_SUMS = 3
Products = dict[tuple[Node, ...], Fraction]
"""A sum of products of factors, with their coefficients. A condition is a factor too: its indicator."""
_ONE: Products = {(): Fraction(1)}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_COMPLEMENTS = {">": "<=", ">=": "<", "!=": "=="}


@lru_cache(maxsize=20_000)
def normalised(node: Node, setting: Setting) -> Node:
    """The same number or condition, with all that takes a law or binds a variable in normal form."""
    if isinstance(node, Bracket | Binder) or builtin_name(node) in ("distortion", "W1", "TV", "quantile"):
        return NormalForm(setting).of(node)
    return shared(map_children(node, lambda child: normalised(child, setting)))


class NormalForm(NamedTuple):
    """The normal form inside some integrals and sums, whose variables are `bound`. The `counts` are whole, from 0."""

    setting: Setting
    bound: frozenset[str] = frozenset()
    counts: frozenset[str] = frozenset()

    def of(self, node: Node) -> Node:
        return _normal(self, node)

    def tree(self, products: Products) -> Node:
        """The tree of a sum of products. Terms that vary alike are gathered, so that each has one coefficient."""
        gathered: dict[tuple[Node, ...], list[Node]] = defaultdict(list)
        for factors in self._in_order(products):
            constant = [factor for factor in factors if not self._varies(factor)]
            gathered[tuple(filter(self._varies, factors))].append(_product([number(products[factors]), *constant]))
        return _total(_product([_total(terms), *factors]) for factors, terms in gathered.items())

    def expanded(self, node: Node) -> Products:
        return dict(_expansion(self, node))

    def _expanded(self, node: Node) -> Products:
        if isinstance(node, Number):
            return _scaled(_ONE, node.value)
        if isinstance(node, Arithmetic):
            return self._arithmetic(node.op, *map(self.expanded, node.args))
        if isinstance(node, Compare):
            return self._indicator(node.op, self.expanded(Arithmetic("-", node.args)))
        if isinstance(node, Logic):
            parts = map(self.expanded, node.args)
            return reduce(_times, parts) if node.op == "and" else _complement(reduce(_times, map(_complement, parts)))
        if isinstance(node, Bracket):
            return self._bracket(node)
        if isinstance(node, Binder):
            return self._binder(node)
        name = builtin_name(node)
        if name and arguments(node):
            args = [self._law(arg) if place.takes == "law" else self.of(arg) for place, arg in arguments(node)]
            return self._call(name, args)
        return _factor(node)

    def _varies(self, node: Node) -> bool:
        return is_random(node) or bool(self.bound and self.bound & variables_of(node))

    def _in_order(self, products: Products) -> list[tuple[Node, ...]]:
        """The products that are random first, then the others that vary, and the constant term last."""

        def place(factors: tuple[Node, ...]) -> tuple[object, ...]:
            is_certain, is_constant = not any(map(is_random, factors)), not any(map(self._varies, factors))
            return is_certain, is_constant, not factors, *map(_key, factors)

        return sorted(products, key=place) if len(products) > 1 else list(products)

    def _arithmetic(self, op: str, left: Products, right: Products = _ONE) -> Products:
        constant = right.get((), Fraction(0)) if right.keys() <= {()} else None
        if op in ("+", "-"):
            return _sum([left, right if op == "+" else _scaled(right, -1)])
        if op in ("*", "neg"):
            return _times(left, right) if op == "*" else _scaled(left, -1)
        if op == "/":
            inverse = _scaled(_ONE, 1 / constant) if constant else _factor(Arithmetic("/", (UNIT, self.tree(right))))
            return _times(left, inverse)
        if constant in range(MOST_FACTORS + 1):
            return reduce(_times, [left] * int(constant or 0), _ONE)
        return _factor(Arithmetic(op, (self.tree(left), self.tree(right))))

    def _monic(self, products: Products) -> tuple[Fraction, Node]:
        """The leading coefficient, and the rest."""
        lead = products[self._in_order(products)[0]] if products else Fraction(1)
        return lead, self.tree(_scaled(products, 1 / lead))

    def _indicator(self, relation: str, difference: Products) -> Products:
        lead, rest = self._monic(difference)
        relation = relation if lead > 0 else _MIRRORED[relation]
        indicator = _factor(Compare(_COMPLEMENTS.get(relation, relation), (rest, NOUGHT)))
        return _complement(indicator) if relation in _COMPLEMENTS else indicator

    def _call(self, name: str, args: list[Node]) -> Products:
        if name == "distortion":
            cost = Bracket("E", (Call("SC", (Call("O", tuple(args)),)),))
            return self.expanded(Arithmetic("/", (cost, LEAST_COST)))
        if name == "abs":
            lead, rest = self._monic(self.expanded(args[0]))
            return _scaled(_factor(Call("abs", (rest,))), abs(lead))
        if name == "X":
            rounds, start, lam = args
            if rounds == NOUGHT:
                return self.expanded(start)
            if is_schedule(lam):
                return self._scheduled(rounds, start, lam)
            if source(start) == "X" and start.children[2] == lam and self._are_counts(rounds, start.children[0]):
                args = [self.of(Arithmetic("+", (rounds, start.children[0]))), *start.children[1:]]
        is_symmetric = name in ("min", "max", "med", "W1", "TV")
        return _factor(Call(name, tuple(sorted(args, key=_key) if is_symmetric else args)))

    def _scheduled(self, rounds: Node, start: Node, schedule: Node) -> Products:
        """A chain with a schedule. A constant one is a strength. Of any other, a few last rounds are split off."""
        if not has_slots(schedule.children[0]):
            return self.expanded(Call("X", (rounds, start, schedule.children[0])))
        before = self.of(Arithmetic("-", (rounds, UNIT)))
        if self._are_counts(before) and self.expanded(before).get((), 0) < MOST_FACTORS:
            earlier = Call("X", (before, start, schedule))
            return self.expanded(Call("X", (UNIT, earlier, strength_at(schedule, before))))
        return _factor(Call("X", (rounds, start, schedule)))

    def _are_counts(self, *nodes: Node) -> bool:
        """Whether each node is surely a whole number from 0, as it is if sums and products make it of such."""
        plain = all(isinstance(p, Name | Number) or _is(p, "+") or _is(p, "*") for node in nodes for p in walk(node))
        return plain and self._are_integers(*nodes)

    def _are_integers(self, *nodes: Node) -> bool:
        return all(self.setting.is_integer(node, self.counts) for node in nodes)

    def _bracket(self, node: Bracket) -> Products:
        body, *given = node.args
        if not all(map(is_bounded, node.args)):
            return _factor(node)
        if node.op == "Var":
            square, mean = (Bracket("E", (part, *given)) for part in (_product([body, body]), body))
            return self.expanded(Arithmetic("-", (square, _product([mean, mean]))))
        if given:
            means = (Bracket("E", (part,)) for part in (Arithmetic("*", (body, *given)), *given))
            return self.expanded(Arithmetic("/", tuple(means)))
        return _sum(
            _scaled(reduce(_times, map(self._mean, _independent(factors, self.setting)), _ONE), coefficient)
            for factors, coefficient in self.expanded(body).items()
        )

    def _mean(self, factors: list[Node]) -> Products:
        body = _product(sorted(factors, key=_key))
        if not is_random(body):
            return _factor(body)
        simpler = _same_law(body, self.setting)
        return _factor(Bracket("E", (body,))) if simpler == body else self._bracket(Bracket("E", (simpler,)))

    def _law(self, node: Node) -> Node:
        if not is_bounded(node):
            return node
        node = self.of(node)
        simpler = _same_law(node, self.setting)
        return node if simpler == node else self._law(simpler)

    def _binder(self, node: Binder) -> Products:
        """A short sum written out, or else a sum or an integral for each product, with its constant factors outside."""
        body, low, high = node.args[0], self.of(node.args[1]), self.of(node.args[2])
        if node.op == "sum":
            ends = [self.expanded(end) for end in (low, high)]
            if self._are_integers(low, high) and all(end.keys() <= {()} for end in ends):
                first, last = (int(end.get((), 0)) for end in ends)
                if last - first < MOST_FACTORS and _nested_sums(node) <= _MOST_NESTED_SUMS:
                    indices = map(number, range(first, last + 1))
                    return _sum(self.expanded(substitute(body, {node.variable: index})) for index in indices)
        elif not is_bounded(body, frozenset([node.variable])):
            return _factor(node)
        # No statement can have a variable of this name.
        inner = unused("#", self.bound | variables_of(body))
        counts = self.counts | {inner} if node.op == "sum" and self._are_counts(low) else self.counts
        inside = NormalForm(self.setting, self.bound | {inner}, counts)
        terms = []
        for factors, coefficient in inside.expanded(substitute(body, {node.variable: Name(inner)})).items():
            kept = _product([factor for factor in factors if inner in variables_of(factor)])
            outside = tuple(factor for factor in factors if inner not in variables_of(factor))
            name = unused("r", variables_of(kept) | {part.variable for part in walk(kept) if isinstance(part, Binder)})
            if kept == UNIT and node.op == "integral":
                whole = self.expanded(Arithmetic("-", (high, low)))
            else:
                whole = _factor(Binder(node.op, (substitute(kept, {inner: Name(name)}), low, high), name))
            terms.append(_times({outside: coefficient}, whole))
        return _sum(terms)


@lru_cache(maxsize=50_000)
def _expansion(form: NormalForm, node: Node) -> Products:
    """The node multiplied out. That can make a tree grow exponentially, so its size is checked at each operation."""
    products = form._expanded(node)
    if sum(_size(factor) for factors in products for factor in factors) > MOST_NODES:
        raise Unsupported(f"a normal form is past the limit of {MOST_NODES:,} operations")
    if any(max(abs(k.numerator), k.denominator).bit_length() > limits.BITS for k in products.values()):
        raise Unsupported(f"a coefficient is past the limit of {limits.BITS:,} bits")
    return products


@remembered
def _size(node: Node) -> int:
    return 1 + sum(map(_size, node.children))


@remembered
def _nested_sums(node: Node) -> int:
    return (builtin_name(node) == "sum") + max(map(_nested_sums, node.children), default=0)


@lru_cache(maxsize=50_000)
def _normal(form: NormalForm, node: Node) -> Node:
    return shared(form.tree(form.expanded(node)))


def _independent(factors: tuple[Node, ...], setting: Setting) -> list[list[Node]]:
    """The factors, in groups that share no source."""
    groups: list[list[Node]] = []
    for factor in factors:
        linked = [group for group in groups if sources_in(setting, *group) & sources_in(setting, factor)]
        apart = [group for group in groups if group not in linked]
        groups = [*apart, [factor, *(member for group in linked for member in group)]]
    return groups


@lru_cache(maxsize=50_000)
def _same_law(body: Node, setting: Setting) -> Node:
    """A random variable with the same law, and simpler if that can be."""
    parts, drawn = list(pointwise_parts(body)), sources_in(setting, body)
    # A source of the second person's takes the name of the first's, if that one is not drawn.
    renamed: dict[Node, Node] = {
        second: first
        for first, second in ((U, V), (LAM_U, LAM_V))
        if second in parts and drawn.isdisjoint(sources_in(setting, first))
    }
    if renamed:
        return replaced(body, renamed)
    chains = [part for part in parts if source(part) == "X"]
    # If U and V only ever meet as a pair, before the first round of every chain, they are that first round.
    steps = [p for p in parts if builtin_name(p) == "step" and p.children[1:3] == (U, V) and setting.people == 2]
    if steps and all(origin(chain) in steps for chain in chains) and not _drawn_outside(body, steps) & {"U", "V"}:
        starts = [step.children[0] for step in steps]
        if not sources(*starts) & {"U", "V", "X"}:
            return replaced(body, {step: Call("X", (UNIT, step.children[0], step.children[3])) for step in steps})
    # If O and the early rounds are seen only through X(t, O), that is a new O.
    for chain in chains:
        _, start, lam = chain.children
        is_first = all(chain in pointwise_parts(other) for other in chains)
        if is_first and start == Call("O", (lam,)) and "O" not in _drawn_outside(body, [chain]):
            return replaced(body, {chain: start})
    return body


def _drawn_outside(body: Node, parts: list[Node]) -> frozenset[str]:
    return sources(replaced(body, dict.fromkeys(parts, NOUGHT)))


@remembered
def _key(node: Node) -> str:
    return to_text(node)


def _is(node: Node, op: str) -> bool:
    return isinstance(node, Arithmetic) and node.op == op


def _factor(node: Node) -> Products:
    return {(shared(node),): Fraction(1)}


def _scaled(products: Products, by: Fraction | int) -> Products:
    return {factors: coefficient * by for factors, coefficient in products.items() if by}


def _sum(terms: Iterable[Products]) -> Products:
    total: Products = {}
    for products in terms:
        for factors, coefficient in products.items():
            total[factors] = total[factors] + coefficient if factors in total else coefficient
    return {factors: coefficient for factors, coefficient in total.items() if coefficient}


def _complement(products: Products) -> Products:
    return _sum([_ONE, _scaled(products, -1)])


def _times(left: Products, right: Products) -> Products:
    if len(left) * len(right) > MOST_PRODUCTS:
        raise Unsupported(f"a product is past the limit of {MOST_PRODUCTS:,} terms")

    def joined(first: tuple[Node, ...], second: tuple[Node, ...]) -> Iterator[Node]:
        yield from first
        # An indicator is its own square.
        yield from (factor for factor in second if not (isinstance(factor, Compare) and factor in first))

    return _sum({tuple(sorted(joined(f, g), key=_key)): a * b} for f, a in left.items() for g, b in right.items())


def _product(nodes: list[Node]) -> Node:
    return _joined("*", [node for node in nodes if node != UNIT] or [UNIT])


def _total(nodes: Iterable[Node]) -> Node:
    return _joined("+", list(nodes) or [NOUGHT])


def _joined(op: str, nodes: list[Node]) -> Node:
    """The sum or product as a balanced tree, so that a long one is not deep."""
    half = (len(nodes) + 1) // 2
    return nodes[0] if len(nodes) == 1 else Arithmetic(op, (_joined(op, nodes[:half]), _joined(op, nodes[half:])))
