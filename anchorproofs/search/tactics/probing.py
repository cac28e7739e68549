"""A few plain cases, to turn the search away from a statement that is false."""

import random
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import RULE
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.walks import walk
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import Real
from anchorproofs.proof.rules.assertions import Assertion, Setting
from anchorproofs.verdicts.families import belongs
from anchorproofs.verdicts.readings import Status, finding_of

_FEW_ATOMS = ("atoms(0: 1, 1: 1)", "atoms(0: 7, 1: 3)", "atoms(1/4: 1, 7/8: 2)", "atoms(1/8: 2, 1/2: 1, 1: 2)")
_SMOOTH = ("uniform", "histogram(4, 0, 0, 4)", "histogram(1, 3)")
_POINTS = tuple(Fraction(k, 16) for k in (0, 0, 1, 3, 4, 6, 8, 9, 12, 13, 15, 16, 16))
# How many cases are drawn, how many that meet the assumptions are enough, and the work that they may take.
_DRAWS, _ENOUGH, _WORK = 60, 16, 250


@lru_cache(maxsize=20_000)
def is_false(assertion: Assertion) -> bool:
    """Whether one of the cases makes the assertion fail."""
    draw, populations, met = random.Random(0), _members(assertion.setting), 0
    has_chain = any(builtin_name(part) == "X" for tree in assertion.trees for part in walk(tree))
    counts: Sequence[int | Fraction] = (0, 1, 2) if has_chain else (0, 1, 2, 8)

    def value(name: str) -> Real:
        return Real.of(draw.choice(counts if name in assertion.setting.wholes else _POINTS))

    with METER.apart(_WORK), suppress(InputError):
        for index in range(_DRAWS if populations else 0):
            names = sorted(assertion.variables)
            laws = {name: parse_population(draw.choice(_FEW_ATOMS)) for name in names if name in LAWS}
            numbers = {name: value(name) for name in names if name not in laws}
            reader = Evaluator(Case(populations[index % len(populations)], numbers, laws), Effort(1e-3, 300), RULE)
            if all(finding_of(assumed, reader).status >= Status.TIGHT for assumed in assertion.assumptions):
                if finding_of(assertion.conclusion, reader).status == Status.VIOLATED:
                    return True
                met += 1
                if met == _ENOUGH:
                    break
    return False


@lru_cache(maxsize=100)
def _members(setting: Setting) -> list[Population]:
    if setting.people != RULE.people or setting.has_own_strengths:
        return []
    if setting.population:
        return [parse_population(setting.population)]
    for texts in (_FEW_ATOMS, _SMOOTH):
        laws = map(parse_population, texts)
        if members := [law for law in laws if all(belongs(law, family) for family in setting.families)]:
            return members
    return []
