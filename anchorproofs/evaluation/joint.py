"""The monotone coupling in exact arithmetic: several chains that see the same participants."""

import random
from collections.abc import Sequence
from itertools import product

from flint import fmpq

from anchorproofs.model.functionals import Functionals
from anchorproofs.model.laws import Atom
from anchorproofs.model.update import RULE, Rule
from anchorproofs.numbers.real import ONE, Real
from anchorproofs.numbers.signs import crossing

State = tuple[fmpq, ...]
_DRAW_BITS = 96


def _median(first: fmpq, second: fmpq, third: fmpq) -> fmpq:
    return sorted((first, second, third))[1]


def pairs(atoms: Sequence[Atom], rule: Rule) -> list[tuple[fmpq, fmpq, Real]]:
    """The joint law of the two participants."""
    if not rule.independent:
        return [(u, u, weight) for u, weight in atoms]
    return [(u, v, p * q) for (u, p), (v, q) in product(atoms, repeat=2)]


def joint_law(
    starts: State, rounds: Sequence[int], strengths: State, atoms: Sequence[Atom], rule: Rule, limit: int
) -> list[tuple[State, Real]] | None:
    """The law of coupled chains, each run for its own number of rounds, by enumerating the participants.

    It is None if that takes more than `limit` steps.
    """
    law = [(starts, ONE)]
    for done in range(max(rounds, default=0)):
        cost = len(law) * len(atoms) ** 2 * len(starts)
        if cost * (max(rounds) - done) > limit:
            return None
        limit -= cost
        following: dict[str, tuple[State, Real]] = {}
        for (state, chance), (u, v, weight) in product(law, pairs(atoms, rule)):
            moved = tuple(
                rule.step(x, u, v, lam, _median) if done < t else x
                for x, t, lam in zip(state, rounds, strengths, strict=True)
            )
            # Text is the key because hashing a rational is slow.
            key, mass = str(moved), chance * weight
            following[key] = (moved, following[key][1] + mass if key in following else mass)
        law = list(following.values())
    return law


def draw_stationary(functionals: Functionals, lam: fmpq, width: fmpq, rng: random.Random) -> Real:
    """One draw from the stationary law, by coupling from the past (Propp and Wilson, 1996).

    Chains from 0 and from 1 are run to the present from ever earlier, with the same participants in the
    same rounds. The draw lies between them. At lam = 0 they meet, and the draw is one of the bliss points.
    """
    past: list[tuple[Real, Real]] = []
    scale = max(int((1 / width).ceil()), 1) * 2**64 if width else 0
    while True:
        past += [(_draw(functionals, rng), _draw(functionals, rng)) for _ in range(len(past) + 1)]
        low, high = fmpq(0), fmpq(1)
        for u, v in reversed(past):
            low, high = (
                RULE.step(low, u.low, v.low, lam, _median),
                RULE.step(high, u.high, v.high, lam, _median),
            )
            if lam and scale:
                low, high = fmpq((low * scale).floor(), scale), fmpq((high * scale).ceil(), scale)
        if high - low <= width:
            return Real(low, high)


def _draw(functionals: Functionals, rng: random.Random) -> Real:
    """A bliss point, from the first bits of a uniform number."""
    bits = rng.getrandbits(_DRAW_BITS)
    low, high = (
        crossing(functionals.law.cdf, Real.of(fmpq(k, 2**_DRAW_BITS)), strict=k == 0) for k in (bits, bits + 1)
    )
    return Real(low.low, high.high)
