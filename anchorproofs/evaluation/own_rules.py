"""From the formula of a rule to its regions in one case, and to the rounds of runs that share their people.

In a lowered formula `Free` is the outcome x, and each seat is a `Draw`. Runs share the seats that have one name.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import combinations_with_replacement, product
from math import comb, prod

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.functionals import functionals_of
from anchorproofs.chains.own_rule import Meeting, OwnRule, Part
from anchorproofs.chains.polytopes import Polytope
from anchorproofs.chains.populations import Population, uniform
from anchorproofs.chains.stand_ins import exact_parts, on_knots, stand_in
from anchorproofs.chains.update import RULE, orders_of
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.evaluation.engine import THOROUGH, Engine
from anchorproofs.evaluation.lowered import (
    Draw,
    Free,
    Known,
    LoweredAlgebra,
    Points,
    Run,
    Source,
    digest,
    key,
    replaced,
    runs,
    sources,
)
from anchorproofs.evaluation.under import population_of
from anchorproofs.language.core import tree
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.rounds import OUTCOME, has_slots
from anchorproofs.language.core.tree import Arithmetic, Call, Name, Node, Slot
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.language.printing.text import to_text
from anchorproofs.numbers.piecewise import UNIT_INTERVAL
from anchorproofs.numbers.real import ONE, UNIT, ZERO, Real

MOST_DENSITIES = 5
_X, _DRAW, _NUMBER = Free().key, "draw ", "draw of "
# U and V are the two people of the paper's round too.
_SEATS = {"U": "first", "V": "second"}
_MOST_ATOMS, _MOST_BINS, _MOST_CELLS, _GRID = 6_000, 1_600, 256, 2**50


def own_rule(node: Node, engine: Engine, value: Callable[[Node], Real]) -> OwnRule:
    """The rule in the engine's case, given the `value` of each of its numbers.

    For the regions, an irrational number gets a seat too: it is somewhere in a short interval.
    """
    written: dict[str, str] = {}
    numbers: dict[str, Node] = {}

    def lowered(part: Node) -> Node:
        if not has_slots(part) and value(part).is_rational:
            return Known(value(part))
        if has_slots(part) and not isinstance(part, Slot):
            return map_children(part, lowered)
        if part == OUTCOME:
            return Free()
        if isinstance(part, tree.Draw):
            known = functionals_of(population_of(part.law, value, _unnamed), engine.effort.bits)
            seat = Draw(f"{_DRAW}{to_text(part.args[1])}: {digest(known.population.text)}", known)
            written[seat.name] = f"draw({to_text(part.law)})"
        elif isinstance(part, Slot):
            seat = Draw(_SEATS.get(part.op, f"person {part.op}"), engine.functionals)
            written[seat.name] = part.op
        else:
            seat = Draw(f"{_NUMBER}{key(Known(value(part)))}", functionals_of(uniform(), 0))
            low, high = (fmpq((end * _GRID).floor(), _GRID) for end in (value(part).low, value(part).high))
            width = Real.of(high - low + fmpq(1, _GRID))
            numbers[seat.name] = Known((value(part) - low) / width)
            return Arithmetic("+", (Known(Real.of(low)), Arithmetic("*", (Known(width), seat))))
        return seat

    formula = lowered(node.children[0])
    name = f"rule {digest(f'{key(formula)} under {engine.population}')}"
    if name not in engine.own_rules:
        seats = _Seats([formula])
        factors = _factors(seats, formula)
        parts, doubt = _parts(seats, formula, engine, factors)
        bend, room = fmpq(0), min(engine.effort.work // max(25, 3 * seats.count([*map(len, parts)])), _MOST_CELLS)
        for factor in factors:
            atoms, chord, rounding = on_knots(seats.draws[factor].functionals, max(int(room ** (1 / len(factors))), 4))
            parts[seats.names.index(factor)], steepest = atoms, _steepest(formula, factor, engine)
            doubt, bend = doubt + rounding * steepest, bend + chord * steepest
        doubt += sum(_steepest(formula, seat, engine) for seat in numbers)
        meetings = [Meeting(some, ways, _regions(formula, seats.names, some)) for some, ways in seats.filled(parts)]
        variables = [f"{one} = {value(Name(one))}" for one in free_variables(node) if one not in LAWS]
        for meeting in meetings:
            _require_the_interval(meeting, ["x", *map(written.get, seats.names)], variables)
        engine.own_rules[name] = OwnRule(name, replaced(formula, numbers), meetings, doubt, bend)
    return engine.own_rules[name]


def _unnamed(name: str) -> Population:
    raise Unsupported(f"the law of a draw must be written out, and cannot hold {name}")


def _require_the_interval(meeting: Meeting, names: list[str | None], variables: list[str]) -> None:
    for region, form in meeting.regions:
        for corner, outcome in zip(region.corners, region.values(form), strict=True):
            if not 0 <= outcome <= 1:
                point = [f"{name} = {at}" for name, at in zip(names, corner.point, strict=False) if name]
                where = ", ".join(point + variables)
                raise InputError(
                    f"a rule must stay in [0, 1], and this one is {outcome} at {where}: clip it, as in med(0, ..., 1)"
                )


class _Seats:
    """The seats of some formulas. The first few are `alike`: people whose order makes no difference to any formula."""

    def __init__(self, formulas: Sequence[Node]) -> None:
        self.draws = {name: s for formula in formulas for name, s in sources(formula).items() if isinstance(s, Draw)}
        self.names = sorted(self.draws, key=lambda name: (name.startswith(_DRAW), name))
        people = [name for name in self.names if not name.startswith(_DRAW)]
        # A swap and a rotation give every order.
        orders = (people[1::-1] + people[2:], people[1:] + people[:1])
        changes: list[dict[str, Node]] = [{a: self.draws[b] for a, b in zip(people, o, strict=True)} for o in orders]
        is_symmetric = all(_unordered(replaced(f, change)) == _unordered(f) for f in formulas for change in changes)
        self.alike = len(people) if is_symmetric else 0

    def count(self, sizes: Sequence[int]) -> int:
        """The number of ways that `filled` lists, for so many parts in each seat."""
        return prod(sizes[self.alike :]) * (comb(sizes[0] + self.alike - 1, self.alike) if self.alike else 1)

    def filled(self, parts: Sequence[Sequence[Part]]) -> Iterator[tuple[list[Part], int]]:
        """Each choice of one part for each seat, with the number of orders that it stands for."""
        for chosen in combinations_with_replacement(range(len(parts[0]) if self.alike else 0), self.alike):
            ways = orders_of(chosen)
            yield from (([*(parts[0][k] for k in chosen), *rest], ways) for rest in product(*parts[self.alike :]))


def _unordered(node: Node) -> str:
    """A key that ignores the order of the operands of a sum, a product, med, min and max."""
    if not isinstance(node, Arithmetic | Call):
        return key(node)
    operands = list(map(_unordered, node.args))
    return f"{node.op}({','.join(sorted(operands) if node.op in ('+', '*', 'med', 'min', 'max') else operands)})"


def _factors(seats: _Seats, formula: Node) -> list[str]:
    """The draws to put on knots: those with a density that multiply what varies, if the formula is affine in them."""
    fixed = {name for name, seat in seats.draws.items() if seat.functionals.population.is_discrete}
    factors: set[str] = set()
    for term in (part for part in walk(formula) if isinstance(part, Arithmetic) and part.op == "*"):
        sides = [sources(side).keys() - fixed for side in term.args]
        if all(sides):
            factors |= next((side for side in sides if all(name.startswith(_DRAW) for name in side)), set())
    return sorted(name for name in factors if not name.startswith(_NUMBER) and _is_affine(formula, name))


def _is_affine(node: Node, seat: str) -> bool:
    """Whether a formula is affine in one seat, wherever x and the other seats are."""
    readers = [child for child in node.children if seat in sources(child)]
    is_linear = isinstance(node, Arithmetic) and (node.op != "*" or len(readers) == 1)
    return not readers or (is_linear and all(_is_affine(child, seat) for child in readers))


def _parts(seats: _Seats, formula: Node, engine: Engine, factors: Sequence[str]) -> tuple[list[list[Part]], fmpq]:
    """The parts in each seat, and the doubt. A law that is not rational or has too many parts gets a stand-in."""
    # Until a factor is put on knots, the uniform law holds its seat.
    laws = [functionals_of(uniform(), 0) if name in factors else seats.draws[name].functionals for name in seats.names]
    work = engine.effort.work
    exact = [exact_parts(law, (64 if work >= THOROUGH else 24) // len(laws)) for law in laws]
    sizes = [len(parts) if parts else _MOST_ATOMS for parts in exact]
    allowed = min(max(work // 2, 250), _MOST_ATOMS)
    if not all(law.population.is_discrete for law in laws) or seats.count(sizes) > allowed:
        allowed = min(max(work // 40, 10), _MOST_BINS)
    bins = max((n for n in range(2, 65) if seats.count([min(size, n) for size in sizes]) <= allowed), default=2)
    is_affordable = all(exact) and seats.count(sizes) <= max(allowed, 250)
    chosen, doubt = {}, fmpq(0)
    for name, law, parts in zip(seats.names, laws, exact, strict=True):
        if law not in chosen:
            is_kept = parts and (is_affordable or len(parts) <= max(bins, 8))
            chosen[law] = (parts, fmpq(0)) if is_kept else stand_in(law, bins)
        doubt += chosen[law][1] and chosen[law][1] * _steepest(formula, name, engine)
    result = [chosen[law][0] for law in laws]
    if sum(any(part.low < part.high for part in parts) for parts in result) > MOST_DENSITIES:
        raise Unsupported(f"a rule may have {MOST_DENSITIES} people and draws with a density, or with very many atoms")
    return result, doubt


def _steepest(node: Node, seat: str, engine: Engine) -> fmpq:
    """A bound on the slope of a formula in one seat."""
    if not isinstance(node, Arithmetic | Call):
        return fmpq(key(node) == seat)
    slopes = [_steepest(arg, seat, engine) for arg in node.args]
    if node.op not in ("*", "/"):
        return max(slopes) if isinstance(node, Call) else sum(slopes, fmpq(0))
    left, right = (Points(engine, dict.fromkeys(sources(arg), UNIT)).fold(arg).magnitude for arg in node.args)
    return slopes[0] / right if node.op == "/" else slopes[0] * right + slopes[1] * left


class _Undecided(Exception):
    """A comparison goes both ways on a region. The one argument is the difference of its sides."""


class _OnARegion(LoweredAlgebra[fmpq_mpoly]):
    def __init__(self, region: Polytope, values: Mapping[str, fmpq_mpoly]) -> None:
        super().__init__(RULE)
        self.region, self.values = region, values

    def constant(self, value: Real) -> fmpq_mpoly:
        return self.values[_X] * 0 + value.low

    def source(self, node: Source) -> fmpq_mpoly:
        return self.values[node.key]

    def as_number(self, value: fmpq_mpoly) -> Real | None:
        return Real.of(sum(value.coeffs(), fmpq(0))) if value.is_constant() else None

    def arithmetic(self, node: Arithmetic, args: list[fmpq_mpoly]) -> fmpq_mpoly:
        result = super().arithmetic(node, args)
        return result if result.total_degree() <= 1 else self._refuse()

    def maximum(self, left: fmpq_mpoly, right: fmpq_mpoly) -> fmpq_mpoly:
        gaps = self.region.values(left - right)
        METER.add(0.004 * len(gaps))
        if min(gaps) < 0 < max(gaps):
            raise _Undecided(left - right)
        return left if min(gaps) >= 0 else right

    def _refuse(self, *_: object, **__: object) -> fmpq_mpoly:
        raise Unsupported(
            "in a rule, a factor of x, a person or a draw must be rational, a draw with a few atoms, or a draw with a "
            "density that does not multiply itself and is outside every med, min, max and abs"
        )

    function = mapped = raised = indicator = _refuse


def _regions(formula: Node, names: Sequence[str], parts: Sequence[Part]) -> list[tuple[Polytope, fmpq_mpoly]]:
    """The box of these parts, cut until the formula is affine on each region."""
    variables = fmpq_mpoly_ctx.get(("v", len(names) + 2), "lex").gens()
    sides = [UNIT_INTERVAL, *((part.low, part.high) for part in parts), (fmpq(0), fmpq(0))]
    values = {
        n: v if low < high else v * 0 + low for n, v, (low, high) in zip([_X, *names], variables, sides, strict=False)
    }
    regions, pending = [], [Polytope.box(variables, sides)]
    while pending:
        region = pending.pop()
        try:
            regions.append((region, _OnARegion(region, values).fold(formula)))
        except _Undecided as cut:
            METER.add(0.05 + 0.001 * len(region.corners) ** 2)
            pending += region.halves(*cut.args)
    return regions


def _shared(coupled: Sequence[Run], engine: Engine) -> dict[str, Node] | None:
    """The formula of each run, if they can be coupled: each follows a rule or the paper, and a draw has one law."""
    formulas = {}
    for run in coupled:
        if isinstance(run.lam, OwnRule):
            formulas[run.key] = run.lam.formula
        elif isinstance(run.lam, fmpq) and engine.rule == RULE:
            people = (Draw(name, engine.functionals) for name in _SEATS.values())
            formulas[run.key] = Call("step", (Free(), *people, Known(Real.of(run.lam))))
        else:
            return None
    names = {name for formula in formulas.values() for name in sources(formula)}
    return formulas if len({name.partition(":")[0] for name in names}) == len(names) else None


def has_a_rule(coupled: Sequence[Run]) -> bool:
    return any(isinstance(run.lam, OwnRule) for run in coupled)


def written_out(node: Node, engine: Engine) -> Node:
    """The tree with each run replaced by its formula, if each is one round and they can be coupled."""
    coupled = runs(node)
    formulas = _shared(coupled, engine) if all(run.t == 1 for run in coupled) else None
    return (
        replaced(node, {run.key: replaced(formulas[run.key], {_X: run.start}) for run in coupled}) if formulas else node
    )


def joint_law(
    starts: tuple[fmpq, ...], coupled: Sequence[Run], engine: Engine, limit: int
) -> list[tuple[tuple[fmpq, ...], Real]] | None:
    """The law of runs that share their rounds, or None if a law has a density or it takes more than `limit` steps."""
    if not (formulas := _shared(coupled, engine)):
        return None
    if not all(part.value.is_rational for f in formulas.values() for part in walk(f) if isinstance(part, Known)):
        return None
    seats = _Seats(list(formulas.values()))
    laws = [seats.draws[name].law for name in seats.names]
    count, rounds = seats.count([len(law.atoms) for law in laws]), max(run.t for run in coupled)
    if not all(law.is_discrete for law in laws) or 8 * count * len(coupled) > limit:
        return None
    meetings = []
    for parts, ways in seats.filled([[Part(x, x, fmpq_poly(), mass) for x, mass in law.atoms] for law in laws]):
        each = [Meeting(parts, ways, _regions(formulas[run.key], seats.names, parts)) for run in coupled]
        meetings.append((each[0].chance, [meeting.pieces for meeting in each]))
    law = [(starts, ONE)]
    for done in range(rounds):
        cost = len(law) * count * len(starts)
        if cost * (rounds - done) > limit:
            return None
        METER.add(cost * 0.02)
        limit -= cost
        following: dict[str, tuple[tuple[fmpq, ...], Real]] = {}
        for (weight, maps), (state, chance) in product(meetings, law):
            steps = zip(state, maps, coupled, strict=True)
            moved = tuple(
                next(p for p in pieces if x <= p.high).at(x) if done < run.t else x for x, pieces, run in steps
            )
            following[str(moved)] = moved, chance * weight + following.get(str(moved), (moved, ZERO))[1]
        law = list(following.values())
    return law
