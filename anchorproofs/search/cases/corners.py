"""The corners of a domain: the plainest populations, with each variable at an end of its range.

A proof that overlooked a side condition would most likely fail at one, and most sharp bounds are attained at one. So no
advice on tightness is given before it has been put to a wider set of them, the plain cases.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from anchorproofs.chains.populations import Population
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.variables import COUNTS, GROUPED, LAWS, POINTS, STRENGTHS, WITH_ATOMS
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import Real
from anchorproofs.search.cases.placement import settled
from anchorproofs.search.cases.scales import scale_of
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

_PLAIN_VALUES = {
    **_ENDS,
    **dict.fromkeys(STRENGTHS, (0, Fraction(1, 2), Fraction(99, 100))),
    **dict.fromkeys(POINTS, (0, 1, Fraction(1, 2))),
    **dict.fromkeys(COUNTS, (1, 0, 16)),
}
# Cheapest first. Narrow blocks stand for atoms in a family that has none.
_PLAIN_ATOMS = (
    "atoms(0: 1, 1: 1)",
    "atoms(0: 3, 1: 1)",
    "atoms(0: 1, 1: 3)",
    "atoms(0: 1)",
    "atoms(1/2: 1)",
    "atoms(1: 1)",
    "atoms(0: 1, 1/2: 1, 1: 1)",
    "uniform",
)
_PLAIN_BLOCKS = (
    "uniform",
    "mix(1: uniform(0, 1/1000), 1: uniform(999/1000, 1))",
    "mix(3: uniform(0, 1/1000), 1: uniform(999/1000, 1))",
    "uniform(0, 1/1000)",
    "uniform(499/1000, 501/1000)",
    "uniform(0, 1/2)",
)
_PLAIN_GROUPS = (
    "atoms(0: 1 @ 0, 1: 1 @ 0)",
    "atoms(0: 1 @ 1/2, 1: 1 @ 1/2)",
    "atoms(0: 3 @ 0, 1: 1 @ 0)",
    "atoms(0: 1 @ 1/2, 1: 1 @ 0)",
    "atoms(0: 1 @ 0, 1: 1 @ 1/2)",
    "mix(1: atoms(0: 1, 1: 1) @ 0, 1: atoms(0: 1, 1: 1) @ 1/2)",
    *_OWN_STRENGTHS[1:],
    "mix(1: uniform @ 0)",
)
_MOST_PLAIN_CORNERS = 27


def corners(domain: Domain, seed: str, most: int) -> Iterator[Case]:
    """Every corner, or a sample if there are too many. One that misses an assumption is moved until it meets it."""
    plain = _members(domain, _OWN_STRENGTHS if domain.family in GROUPED else _ONE_STRENGTH)
    for population, *values in _choices([plain, *(_values(domain, name, _ENDS) for name in domain.free)], seed, most):
        if case := settled(domain, _case(domain, population, values), nearest=True):
            yield case


def plain_cases(domain: Domain, known: Case | None = None) -> Iterator[Case]:
    """Each plain population with the variables of a `known` case, and then at their ends and their middles."""
    texts = (
        _PLAIN_GROUPS if domain.family in GROUPED else _PLAIN_ATOMS if domain.family in WITH_ATOMS else _PLAIN_BLOCKS
    )
    plain = _members(domain, texts)
    settings = _choices([_values(domain, name, _PLAIN_VALUES) for name in domain.free], "plain", _MOST_PLAIN_CORNERS)
    cases = [replace(known, population=population) for population in plain] if known else []
    cases += [_case(domain, population, values) for population, values in product(plain, settings)]
    seen = set()
    for case in filter(None, (settled(domain, case, nearest=True) for case in cases)):
        if str(case) not in seen:
            seen.add(str(case))
            yield case


def _choices(options: Sequence[Sequence[Any]], seed: str, most: int) -> Iterator[Sequence[Any]]:
    """Every way to pick one from each list, or a sample if there are more than `most`."""
    if prod(map(len, options)) <= most:
        return product(*options)
    pick = random.Random(seed).choice
    return ([pick(one) for one in options] for _ in range(most))


def _case(domain: Domain, population: Population | None, values: Sequence[Any]) -> Case:
    given = dict(zip(domain.free, values, strict=True))
    laws = {name: given.pop(name) for name in LAWS if name in given}
    return Case(population, given, laws)


def _members(domain: Domain, texts: Sequence[str]) -> Sequence[Population | None]:
    """Those of the populations that are in the domain's family."""
    if not (family := domain.family):
        return [None]
    return [population for population in map(parse_population, texts) if belongs(population, family)]


def _values(domain: Domain, name: str, table: Mapping[str, Sequence[Fraction | int]]) -> Sequence[Real | Population]:
    if name in LAWS:
        return [parse_population(text) for text in _STARTS]
    if name in domain.own:
        scale = scale_of(domain, name)
        finite = [end for end in (scale.low, scale.high) if isinstance(end, Fraction)]
        return [Real.of(end) for end in finite or (-1, 1)]
    return [Real.of(end) for end in table.get(name, (0, 1))]
