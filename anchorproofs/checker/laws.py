"""The law of a random variable, between a law below it and a law above it in the stochastic order.

The law below has the greater CDF. Where the law is known exactly, the two are one object.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise, product
from math import ceil, floor, prod
from typing import Any

from .case import SOURCES, Case, is_random, order_statistic
from .intervals import ONE, UNITY, ZERO, Interval, length
from .limits import CELLS, METER, NoMethod, NotConfirmed
from .polynomials import Piecewise, step_at, steps
from .trees import Tree, U, V, is_condition, operation, text
from .witnesses import law_with_cdf

_FEW_ATOMS = 64
Bracket = tuple[Piecewise, Piecewise]
# Parts of the sample space, each with an enclosure of a value and with its exact probability.
Cells = list[tuple[Interval, Fraction]]


def sources(tree: Tree) -> list[Tree]:
    """The sources of randomness in a tree: its draws and outcomes, with those that its chains start from."""
    METER.count(5)
    if not is_random(tree):
        return []
    if tree[0] in SOURCES:
        return [tree, *sources(tree[2])] if tree[0] == "X" else [tree]
    return list(dict.fromkeys(source for operand in tree[1:] for source in sources(operand)))


def are_independent(*trees: Tree) -> bool:
    """Whether no two trees share a person or a draw. All X share their people, and all O count as one draw."""
    names = [{source[0].removeprefix("lam_") for source in sources(tree)} for tree in trees]
    return sum(map(len, names)) == len(set().union(*names))


def core(tree: Tree) -> Tree:
    """The least subtree of which a random tree is a function. That of (O - 1)^2 is O, and that of O - U is O - U."""
    METER.count(5 * len(tree))
    inner = set() if tree[0] in SOURCES else {core(operand) for operand in tree[1:] if is_random(operand)}
    return inner.pop() if len(inner) == 1 else tree


def source_like(case: Case, tree: Tree) -> Tree | None:
    """A source that has the law of this tree, if it is one itself or is a round of the two people U and V."""
    if tree[0] in ("U", "V", "mu", "nu", "O", "X"):
        return tree
    others = [operand for operand in tree[1:] if operand not in (U, V)]
    if case.people != 2 or tree.count(U) != 1 or tree.count(V) != 1 or any(map(is_random, others)):
        return None
    match tree[0], others:
        case "step", [x, strength] if {tree[2], tree[3]} == {U, V}:
            return ("X", ONE, x, strength)
        case "med", [x]:
            return ("X", ONE, x, ZERO)
        case "min" | "max" as name, []:
            return ("X", ONE, ZERO if name == "min" else ONE, ZERO)
    return None


def has_jumps(tree: Tree) -> bool:
    """Whether the tree may be discontinuous in its sources."""
    METER.count(5)
    if not is_random(tree) or tree[0] in SOURCES:
        return False
    return is_condition(tree) or tree[0] in ("G", "floor", "ceil") or any(map(has_jumps, tree[1:]))


def bracket(case: Case, tree: Tree) -> Bracket:
    """The CDFs of a law below that of the tree, and of a law above it."""
    below, above = case.once(("law", tree), lambda: _bracket(case, tree))
    return (below, below) if below is above or (below - above).is_zero else (below, above)


def _bracket(case: Case, tree: Tree) -> Bracket:
    if not is_random(tree):
        return step_at(case.value(tree).low), step_at(case.value(tree).high)
    match source_like(case, tree):
        case ("O", _) as outcome:
            return _stationary(case, outcome)
        case ("X", *_) as run:
            return _after_rounds(case, run)
        case (name,):
            cdf = (case.population if name in ("U", "V") else case.law(name)).cdf
            return cdf, cdf
    listed = cells(case, tree)
    return steps((x.low, mass) for x, mass in listed), steps((x.high, mass) for x, mass in listed)


def _stationary(case: Case, tree: Tree) -> Bracket:
    """If a law L is below LK, then L <= LK <= LK^2 <= ..., and so L is below the stationary law. Likewise above.

    A step function is at least a CDF if it is so just before each of its steps, and at most if it is so at each.
    """
    chain = case.chain(tree[1])
    if exact := chain.stationary_atoms:
        return exact, exact
    below, above = map(law_with_cdf, case.witness("cdfs", text(tree), chain))
    after_below, after_above = chain.forward(below.jumps()), chain.forward(above.jumps())
    if any(below(z, left=True) < after_below(z, left=True) for z in below.breaks):
        raise NotConfirmed("a round does not raise the law that should be below the stationary one")
    if any(above(z) > after_above(z) for z in above.breaks):
        raise NotConfirmed("a round does not lower the law that should be above the stationary one")
    return below, above


def start_of(run: Tree) -> Tree:
    """The start of an X. It must be another X, whose rounds come first, or else have no X in it."""
    if operation(run[2]) != "X" and any(source[0] == "X" for source in sources(run[2])):
        raise NoMethod("a chain starts from a function of a chain")
    return run[2]


def is_in_the_unit_interval(law: Bracket) -> bool:
    return law[0].breaks[0] >= 0 and law[1].breaks[-1] <= 1


def _after_rounds(case: Case, run: Tree) -> Bracket:
    """A round keeps the order, so it is enough to round one law down before each round, and the other up."""
    chain, (below, above) = case.chain(run[3]), bracket(case, start_of(run))
    if not is_in_the_unit_interval((below, above)):
        raise NotConfirmed("the start of a chain may be outside [0, 1]")
    for _ in range(case.count(run[1])):
        down, up = _rounded(case, below, is_up=False), _rounded(case, above, is_up=True)
        below = chain.forward(down.jumps())
        above = below if up is down else chain.forward(up.jumps())
    return below, above


def grid(case: Case, dimensions: int = 1) -> list[Fraction]:
    """The ends of equal cells of [0, 1], for a list of the values of so many sources."""
    count = case.count(case.witnesses.get("cells", str(dimensions), dimensions), 1, CELLS)
    METER.count(5 * count)
    return [Fraction(k, count) for k in range(count + 1)]


def _rounded(case: Case, cdf: Piecewise, is_up: bool, dimensions: int = 1) -> Piecewise:
    """A law on few points that is above this one, or below it. The heaviest atoms stay where they are."""
    if cdf.degree == 0 and len(cdf.breaks) <= _FEW_ATOMS:
        return cdf
    points, first, last = grid(case, dimensions), cdf.breaks[0], cdf.breaks[-1]
    if cdf.degree == 0 and len(cdf.breaks) <= len(points):
        return cdf
    heaviest = sorted(cdf.jumps(), key=lambda atom: -atom[1])[: len(points) // 4]
    nodes = sorted({first, last, *(x for x in points if first < x < last), *(x for x, _ in heaviest)})
    levels = [cdf(a) if is_up else cdf(b, left=True) for a, b in pairwise(nodes)]
    if any(length(level) > 256 for level in levels):
        levels = [min(Fraction((floor if is_up else ceil)(level * 2**64), 2**64), cdf(last)) for level in levels]
    return steps((x, b - a) for x, (a, b) in zip(nodes, pairwise([ZERO, *levels, cdf(last)]), strict=True))


def _cells_between(case: Case, law: Bracket, dimensions: int) -> Cells:
    """At each level, the quantile of a law lies between those of a law below it and of a law above it."""
    sides = _rounded(case, law[0], False, dimensions), _rounded(case, law[1], True, dimensions)
    levels = [[side(x) for x in side.breaks] for side in sides]
    return [
        (Interval(*(side.breaks[bisect_left(own, top)] for side, own in zip(sides, levels, strict=True))), top - bottom)
        for bottom, top in pairwise(sorted({ZERO, *levels[0], *levels[1]}))
    ]


def cells(case: Case, tree: Tree) -> Cells:
    """The values of a random tree, part by part. They are exact if its sources have few values."""
    source = core(tree)
    if source_like(case, source):
        return [(case.value(tree, {source: x}), mass) for x, mass in _cells_between(case, bracket(case, source), 1)]
    return [(case.value(tree, at), mass) for at, mass in _jointly(case, sources(tree))]


def _jointly(case: Case, named: list[Tree]) -> Iterator[tuple[dict[Tree, Interval], Fraction]]:
    """Every way for these sources to fall, with its probability. The chains follow the update rule itself."""
    runs = [source for source in named if source[0] == "X"]
    draws = list(dict.fromkeys(((name.removeprefix("lam_"), *rest) for name, *rest in named if name != "X")))
    if sum(draw[0] == "O" for draw in draws) > 1:
        raise NoMethod("stationary outcomes at two strengths have no joint law")
    if any(operation(start_of(run)) == "X" for run in runs):
        raise NoMethod("a chain that starts from another is coupled with a third variable")
    dimensions = len(draws) + case.people * max((case.count(run[1]) for run in runs), default=0)

    def people() -> list[tuple[Interval, Fraction | None, Fraction]]:
        groups = case.population.parts.items()
        return [(x, lam, mass) for lam, cdf in groups for x, mass in _cells_between(case, (cdf, cdf), dimensions)]

    def ways(draw: Tree) -> list[tuple[dict[Tree, Interval], Fraction]]:
        if draw not in (U, V):
            return [({draw: x}, mass) for x, mass in _cells_between(case, bracket(case, draw), dimensions)]
        own = ("lam_" + draw[0],)
        return [({draw: x} | ({} if lam is None else {own: Interval.of(lam)}), mass) for x, lam, mass in people()]

    kinds = people() if runs else []
    for choice in product(*map(ways, draws)):
        at, chance = {draw: x for drawn, _ in choice for draw, x in drawn.items()}, prod(mass for _, mass in choice)
        for outcomes, mass in _coupled(case, runs, at, kinds).items():
            METER.count(10, length(mass))
            yield at | dict(zip(runs, outcomes, strict=True)), chance * mass


def _coupled(
    case: Case, runs: list[Tree], at: dict[Tree, Interval], people: list[tuple[Interval, Fraction | None, Fraction]]
) -> dict[tuple[Interval, ...], Fraction]:
    """The joint law of chains that share their people, round by round."""
    lengths, strengths = [case.count(run[1]) for run in runs], [case.chain(run[3]).lam for run in runs]
    starts = tuple(case.value(run[2], at) for run in runs)
    if any(x.low < 0 or x.high > 1 for x in starts):
        raise NotConfirmed("the start of a chain may be outside [0, 1]")

    def step(x: Interval, lam: Fraction | None, drawn: tuple[tuple[Interval, Any, Fraction], ...]) -> Interval:
        anchored = ((u, Interval.of(own if lam is None else lam)) for u, own, _ in drawn)
        middle: Interval = order_statistic([x, *((UNITY - s) * u + s * x for u, s in anchored)], case.people // 2)
        return middle

    law = {starts: ONE}
    for time in range(max(lengths, default=0)):
        METER.count(len(law) * len(people) ** case.people * 20)
        before, law = law, defaultdict(Fraction)
        for (state, mass), drawn in product(before.items(), product(people, repeat=case.people)):
            moved = zip(state, strengths, lengths, strict=True)
            after = tuple(step(x, lam, drawn) if time < rounds else x for x, lam, rounds in moved)
            law[after] += mass * prod(chance for _, _, chance in drawn)
    return law
