"""Moments of independent variables over the event that they fall in a given order.

A word is a list of letters, and a letter is a set of tied variables, each with its law and a power. Let
S(word; a, b) be the expected product of the powers over the event a < first letter < second < ... < b.
Cutting the event at a gives Chen's identity, in terms of running integrals T from the far left:

    T(word; below b) = sum over the ways to split word as (head, tail) of T(head; up to a) * S(tail; a, b).

So one table for each word serves every interval. Nothing here knows the kernel: these are the integrals
over the participants against which the kernel is checked.
"""

from functools import lru_cache
from typing import Any

from flint import fmpq, fmpq_poly

from anchorproofs.chains.laws import Law
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.real import ONE, Real

Letter = tuple[tuple[Law, int], ...]
Word = tuple[Letter, ...]


def ordered_moment(word: Word, low: fmpq | Piecewise, high: fmpq | Piecewise) -> Any:
    """S(word; low, high). One end may be the identity function on an interval, and the result then is a function."""
    tails: list[Any] = [ONE]
    for start in reversed(range(len(word))):
        tail = word[start:]
        value = _running(tail, high, closed=False)
        for length in range(1, len(tail) + 1):
            value = value - _running(tail[:length], low, closed=True) * tails[len(tail) - length]
        tails.append(value)
    return tails[-1]


def _running(word: Word, end: fmpq | Piecewise, closed: bool) -> Any:
    measure = _measure(word)
    if isinstance(end, Piecewise):
        return measure.cdf.restricted(end.breaks[0], end.breaks[-1])
    return measure.upto(end) if closed else measure.below(end)


@lru_cache(maxsize=128)
def _measure(word: Word) -> Law:
    """The measure on the last letter's position whose running mass is T(word)."""
    (law, power), *tied = word[-1]
    if tied:
        # Independent variables tie only on atoms that they share.
        atoms = law.atoms
        for other, exponent in tied:
            atoms = tuple((x, weight * other.atom(x)) for x, weight in atoms)
            power += exponent
        law = Law(atoms)
    if len(word) > 1:
        earlier = _measure(word[:-1])
        return _measure(word[-1:]).weighted(earlier.cdf, earlier.below)
    if not power:
        return law
    monomial = Piecewise(UNIT_INTERVAL, (fmpq_poly([1]).left_shift(power),))
    return law.weighted(monomial, lambda x: Real.of(x**power))
