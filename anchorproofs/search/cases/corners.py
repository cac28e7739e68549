"""Cases that are chosen by rule: the corners of a domain, its plain cases, and the paper's populations.

A corner has one of the plainest populations, and each variable at an end of its range. A proof that overlooked a side
condition would most likely fail at one, and most sharp bounds are attained at one. So no advice on tightness is given
before it has been put to a wider set of them, the plain cases.
"""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from anchorproofs.chains.populations import Population, paper_populations
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.variables import COUNTS, GROUPED, LAWS, POINTS, STRENGTHS, WITH_ATOMS
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import Real
from anchorproofs.search.cases.placement import all_fitted, fitted
from anchorproofs.search.cases.scales import own_scale
from anchorproofs.search.cases.trees import PLAIN_TREES, addressed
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

EVERYDAY = Case.of(
    None,
    {
        **{"lam": "1/2", "lam1": "3/4", "lam2": "1/4", "t": 4, "n": 4, "eps": Fraction(1, 100)},
        **{"x": "1/4", "y": "3/4", "z": "1/2", "u": "1/3", "v": "2/3", "mu": "atoms(0: 1)", "nu": "atoms(1: 1)"},
    },
)


def corners(domain: Domain, seed: str, most: int) -> Iterator[Case]:
    """Every corner, or a sample if there are too many. One that misses an assumption is moved until it meets it."""
    plain = _members(domain, _OWN_STRENGTHS if domain.family in GROUPED else _ONE_STRENGTH)
    choices = _choices([plain, *(_values(domain, name, _ENDS) for name in domain.free)], seed, most)
    return all_fitted(domain, (_case(domain, population, values) for population, *values in choices))


def plain_cases(domain: Domain, known: Case | None = None) -> Iterator[Case]:
    """Each plain population with the variables of a `known` case, and then at their ends and their middles."""
    if domain.is_on_a_tree:
        plain, known = _members(domain, PLAIN_TREES), known and addressed(known)
    elif domain.family in GROUPED:
        plain = _members(domain, _PLAIN_GROUPS)
    else:
        plain = _members(domain, _PLAIN_ATOMS if domain.family in WITH_ATOMS else _PLAIN_BLOCKS)
    settings = _choices([_values(domain, name, _PLAIN_VALUES) for name in domain.free], "plain", _MOST_PLAIN_CORNERS)
    cases = [replace(known, population=population) for population in plain] if known else []
    cases += [_case(domain, population, values) for population, values in product(plain, settings)]
    seen = set()
    for case in all_fitted(domain, cases):
        if str(case) not in seen:
            seen.add(str(case))
            yield case


def paper_cases(domain: Domain, witness: Case) -> Iterator[Case]:
    """A case at everyday values for each of the paper's six populations that the statement speaks of.

    The user's own variables are as in the witness. A value that breaks an assumption is moved well inside it: 1/2
    becomes 1/4 under lam < 1/2.
    """
    numbers = {**witness.numbers, **EVERYDAY.numbers}
    cases = (Case(population, numbers, EVERYDAY.laws) for population in paper_populations() if _has(domain, population))
    return filter(None, (fitted(domain, case, nearest=False) for case in cases))


def _has(domain: Domain, population: Population) -> bool:
    if domain.family:
        return belongs(population, domain.family) is True
    return domain.has_population and isinstance(domain.source, Population) and domain.source.text == population.text


def _choices(options: Sequence[Sequence[Any]], seed: str, most: int) -> Iterator[Sequence[Any]]:
    """Every way to pick one from each list, or a sample if there are more than `most`."""
    if prod(map(len, options)) <= most:
        return product(*options)
    pick = random.Random(seed).choice
    return (list(map(pick, options)) for _ in range(most))


def _case(domain: Domain, population: Population | None, values: Sequence[Any]) -> Case:
    given = dict(zip(domain.free, values, strict=True))
    laws = {name: given.pop(name) for name in LAWS if name in given}
    return Case(population, given, laws)


def _members(domain: Domain, texts: Sequence[str]) -> Sequence[Population | None]:
    """Those of the populations that are in the domain's family."""
    if not domain.family:
        return [None]
    return [population for population in map(parse_population, texts) if belongs(population, domain.family)]


def _values(domain: Domain, name: str, table: Mapping[str, Sequence[Fraction | int]]) -> Sequence[Real | Population]:
    if name in LAWS:
        return [parse_population(text) for text in _STARTS]
    if name in domain.own:
        scale = own_scale(domain, name)
        finite = [end for end in (scale.low, scale.high) if isinstance(end, Fraction)]
        return [Real.of(end) for end in finite or (-1, 1)]
    return [Real.of(end) for end in table.get(name, (0, 1))]
