"""The exact law of a lowered tree whose sources all have finitely many values, from the update rule."""

from collections.abc import Sequence
from itertools import product
from math import prod

from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.bounds.exact_stationary import exact_law
from anchorproofs.chains.anchoring import OWN, groups_of
from anchorproofs.chains.laws import Atom
from anchorproofs.chains.update import Rule
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.lowered import Points
from anchorproofs.evaluation.random_variables import Chain, Draw, Source, Stationary, origins, sources
from anchorproofs.language.core.tree import Node
from anchorproofs.numbers.real import ONE, Real

_State = tuple[fmpq, ...]
# A bliss point, its chance, and the strength that it has in each chain.
_Person = tuple[fmpq, Real, list[fmpq]]


def enumerated(tree: Node, engine: Engine, limit: int) -> list[tuple[Real, Real]] | None:
    """(value, probability) pairs, or None if a law is not discrete or there are more than `limit` steps."""
    chains = [source for source in sources(tree).values() if isinstance(source, Chain)]
    if chains and not engine.functionals.population.is_discrete:
        return None
    if any(isinstance(source, Chain) for chain in chains for source in sources(chain.start).values()):
        return None
    laws = {name: _atoms(source, engine) for name, source in origins(tree).items()}
    count = prod(len(atoms) for atoms in laws.values())
    if not count or (count > limit and (chains or len(laws) > 1)):
        return None
    result, people = [], _people(chains, engine)
    for choice in product(*laws.values()):
        values = {name: Real.of(x) for name, (x, _) in zip(laws, choice, strict=True)}
        chance = prod((weight for _, weight in choice), start=ONE)
        starts = [Points(engine, values).fold(chain.start) for chain in chains]
        if not all(start.is_rational for start in starts):
            return None
        law = _joint_law(tuple(start.low for start in starts), chains, people, engine.rule, limit // count)
        if law is None:
            return None
        names = [chain.key for chain in chains]
        for state, weight in law:
            values |= zip(names, map(Real.of, state), strict=True)
            result.append((Points(engine, values).fold(tree), chance * weight))
    return result


def _atoms(source: Source, engine: Engine) -> tuple[Atom, ...]:
    """The atoms of a discrete source, and none for any other."""
    if isinstance(source, Draw) and source.functionals.population.is_discrete:
        return source.functionals.population.parts.atoms
    law = exact_law(engine.kernel.population, source.lam) if isinstance(source, Stationary) else None
    return law.atoms if law else ()


def _people(chains: Sequence[Chain], engine: Engine) -> list[_Person]:
    """People are told apart by their strength only if a chain uses it."""
    if not chains:
        return []
    groups = groups_of(engine.functionals, OWN if any(chain.lam is OWN for chain in chains) else fmpq(0))
    return [
        (u, weight * group.weight, [group.lam if chain.lam is OWN else chain.lam for chain in chains])
        for group in groups
        for u, weight in group.bliss.population.parts.atoms
    ]


def _joint_law(
    starts: _State, chains: Sequence[Chain], people: Sequence[_Person], rule: Rule, limit: int
) -> list[tuple[_State, Real]] | None:
    """The law of chains that see the same participants, or None if listing it takes more than `limit` steps."""
    law, rounds = [(starts, ONE)], max((chain.t for chain in chains), default=0)
    for done in range(rounds):
        cost = len(law) * len(people) ** 2 * len(starts)
        if cost * (rounds - done) > limit:
            return None
        METER.add(cost * 0.02)
        limit -= cost
        independent = ((u, v, a, b, p * q) for (u, p, a), (v, q, b) in product(people, repeat=2))
        pairs = independent if rule.independent else ((u, u, a, a, weight) for u, weight, a in people)
        following: dict[str, tuple[_State, Real]] = {}
        for (state, chance), (u, v, ours, theirs, weight) in product(law, pairs):
            moved = tuple(
                rule.step(x, [(u, lam_u), (v, lam_v)], lambda *three: sorted(three)[1]) if done < chain.t else x
                for x, chain, lam_u, lam_v in zip(state, chains, ours, theirs, strict=True)
            )
            # Text is the key because hashing a rational is slow.
            name, mass = str(moved), chance * weight
            following[name] = (moved, following[name][1] + mass if name in following else mass)
        law = list(following.values())
    return law
