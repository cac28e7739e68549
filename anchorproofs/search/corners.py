"""The corners of a domain: the plainest populations, with each variable at an end of its range.

A proof that overlooked a side condition would most likely fail at one, and most sharp bounds are attained at one.
"""

import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from anchorproofs.evaluation.case import Case
from anchorproofs.language.population_text import parse_population
from anchorproofs.language.variables import GROUPED, LAWS, STRENGTHS
from anchorproofs.model.populations import Population
from anchorproofs.numbers.real import Real
from anchorproofs.search.placement import settled
from anchorproofs.search.scales import scale_of
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.families import belongs

# These ranges are open at an end, and have their corner just inside. Points and counts have 0 and 1.
_ENDS: dict[str, Sequence[Fraction | int]] = {
    **dict.fromkeys(STRENGTHS, (0, Fraction(99, 100))),
    "eps": (Fraction(1, 1000), Fraction(999, 1000)),
}
_ONE_STRENGTH = ("atoms(0: 1, 1: 1)", "atoms(0: 3, 1: 1)", "uniform")
_OWN_STRENGTHS = (
    "atoms(0: 1 @ 0, 1: 1 @ 0)",
    "atoms(0: 3 @ 0.99, 1: 1 @ 0)",
    "mix(1: atoms(0: 1, 1: 1) @ 0, 1: atoms(0: 1, 1: 1) @ 0.99)",
)
_STARTS = ("atoms(0: 1)", "atoms(1: 1)")


def corners(domain: Domain, seed: str, most: int) -> Iterator[Case]:
    """Every corner, or a sample if there are too many. One that misses an assumption is moved until it meets it."""
    choices: list[Sequence[Any]] = [_populations(domain), *(_ends(domain, name) for name in domain.free)]
    pick = random.Random(seed).choice
    sample = ([pick(options) for options in choices] for _ in range(most))
    for population, *values in product(*choices) if prod(map(len, choices)) <= most else sample:
        given = dict(zip(domain.free, values, strict=True))
        laws = {name: given.pop(name) for name in LAWS if name in given}
        if case := settled(domain, Case(population, given, laws), nearest=True):
            yield case


def _populations(domain: Domain) -> Sequence[Population | None]:
    if not (family := domain.family):
        return [None]
    plain = map(parse_population, _OWN_STRENGTHS if family in GROUPED else _ONE_STRENGTH)
    return [population for population in plain if belongs(population, family)]


def _ends(domain: Domain, name: str) -> Sequence[Real | Population]:
    if name in LAWS:
        return [parse_population(text) for text in _STARTS]
    if name in domain.own:
        scale = scale_of(domain, name)
        finite = [end for end in (scale.low, scale.high) if isinstance(end, Fraction)]
        return [Real.of(end) for end in finite or (-1, 1)]
    return [Real.of(end) for end in _ENDS.get(name, (0, 1))]
