"""The exact law of a lowered tree whose sources all have finitely many values, from the update rule."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product
from math import comb, prod

from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.chain import OWN, Chain
from anchorproofs.chains.laws import Atom
from anchorproofs.chains.schedule import Schedule
from anchorproofs.chains.update import Rule, orders_of
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.lowered import Draw, Points, Run, Source, Stationary, origins, runs
from anchorproofs.evaluation.own_rules import has_a_rule, joint_law
from anchorproofs.language.core.tree import Node
from anchorproofs.numbers.real import ONE, Real

# The outcome of each run.
_State = tuple[fmpq, ...]
# A bliss point and a strength, with their chance.
_Kind = tuple[tuple[fmpq, fmpq], Real]


def enumerated(tree: Node, engine: Engine, limit: int) -> list[tuple[Real, Real]] | None:
    """(value, probability) pairs, or None if a law is not discrete or there are more than `limit` steps."""
    coupled = runs(tree)
    if coupled and (not engine.functionals.population.is_discrete or any(runs(run.start) for run in coupled)):
        return None
    if any(isinstance(run.lam, Schedule) and run.lam.doubt for run in coupled):
        return None
    laws = {name: _atoms(source, engine) for name, source in origins(tree).items()}
    count = prod(len(atoms) for atoms in laws.values())
    if not count or (count > limit and (coupled or len(laws) > 1)):
        return None
    result, kinds = [], _kinds_of_people(coupled, engine) if coupled else []
    for choice in product(*laws.values()):
        values = {name: Real.of(x) for name, (x, _) in zip(laws, choice, strict=True)}
        chance = prod((weight for _, weight in choice), start=ONE)
        starts = [Points(engine, values).fold(run.start) for run in coupled]
        if not all(start.is_rational for start in starts):
            return None
        if has_a_rule(coupled):
            law = joint_law(tuple(start.low for start in starts), coupled, engine, limit // count)
        else:
            law = _joint_law(tuple(start.low for start in starts), coupled, kinds, engine.rule, limit // count)
        if law is None:
            return None
        for state, weight in law:
            values |= {run.key: Real.of(x) for run, x in zip(coupled, state, strict=True)}
            result.append((Points(engine, values).fold(tree), chance * weight))
    return result


def _atoms(source: Source, engine: Engine) -> tuple[Atom, ...]:
    """The atoms of a discrete source, and none for any other."""
    if isinstance(source, Draw) and source.functionals.population.is_discrete:
        return source.law.atoms
    law = engine.exact_law(source.lam) if isinstance(source, Stationary) else None
    return law.atoms if law else ()


def _kinds_of_people(coupled: Sequence[Run], engine: Engine) -> list[_Kind]:
    """People are told apart by their own strength only if a run uses it."""
    groups = Chain(engine.functionals, OWN if any(run.lam is OWN for run in coupled) else fmpq(0)).groups
    return [((u, group.lam), mass * group.weight) for group in groups for u, mass in group.bliss.law.atoms]


def _meetings(kinds: int, rule: Rule) -> tuple[int, Iterator[tuple[int, ...]]]:
    """The ways to fill the seats of a round with so many kinds of people, and their number. A median ignores order."""
    if rule.is_median:
        return comb(kinds + rule.people - 1, rule.people), combinations_with_replacement(range(kinds), rule.people)
    if rule.independent:
        return kinds**rule.people, product(range(kinds), repeat=rule.people)
    return kinds, ((kind,) * rule.people for kind in range(kinds))


def _chance(seats: tuple[int, ...], kinds: Sequence[_Kind], rule: Rule) -> Real:
    """The chance of one of the `_meetings`."""
    if not rule.independent:
        return kinds[seats[0]][1]
    orders = orders_of(seats) if rule.is_median else 1
    return prod((kinds[kind][1] for kind in seats), start=Real.of(orders))


def _joint_law(
    starts: _State, coupled: Sequence[Run], kinds: Sequence[_Kind], rule: Rule, limit: int
) -> list[tuple[_State, Real]] | None:
    """The law of runs that see the same participants, or None if listing it takes more than `limit` steps."""

    def step(run: Run, done: int, x: fmpq, seats: tuple[int, ...]) -> fmpq:
        if done >= run.t:
            return x
        lam = run.lam.near[done] if isinstance(run.lam, Schedule) else run.lam
        people = [kinds[kind][0] if lam is OWN else (kinds[kind][0][0], lam) for kind in seats]
        outcome: fmpq = rule.step(x, people, lambda *points: sorted(points)[len(points) // 2])
        return outcome

    law, rounds = [(starts, ONE)], max((run.t for run in coupled), default=0)
    for done in range(rounds):
        count, meetings = _meetings(len(kinds), rule)
        cost = len(law) * count * len(starts) * (rule.people // 2)
        if cost * (rounds - done) > limit:
            return None
        METER.add(cost * 0.02)
        limit -= cost
        following: dict[str, tuple[_State, Real]] = {}
        for seats in meetings:
            weight = _chance(seats, kinds, rule)
            for state, chance in law:
                moved = tuple(step(run, done, x, seats) for x, run in zip(state, coupled, strict=True))
                # Text is the key because hashing a rational is slow.
                name, mass = str(moved), chance * weight
                following[name] = (moved, following[name][1] + mass if name in following else mass)
        law = list(following.values())
    return law
