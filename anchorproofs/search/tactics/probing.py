"""Some plain cases, to turn the search away from a statement that is false.

Floats read the statement in all of them at once, and an enclosure confirms the worst.
"""

from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from zlib import crc32

import numpy as np

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import Rule
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.estimates.blocks import AnchoredBlocks, Blocks
from anchorproofs.estimates.float_model import Batch, FloatModel, Unmodelled
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.core.tree import Compare, Node
from anchorproofs.language.core.variables import LAWS, STRENGTHS
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import Real
from anchorproofs.proof.rules.assertions import Assertion, Setting
from anchorproofs.search.tactics.matching import has_hard_mean, smaller_first
from anchorproofs.verdicts.readings import Status, finding_of

# How many cases there are, and how many are read of a statement that needs a chain on a grid.
_CASES, _CASES_ON_A_GRID = 400, 60
# Floats hold sixteenths exactly.
_POINTS, _COUNTS = np.array([0, 0, 1, 2, 3, 4, 6, 8, 9, 12, 13, 14, 15, 16, 16]) / 16, np.array([0.0, 1, 1, 2, 3])
_WEIGHTS, _STRENGTHS = np.array([1, 1, 2, 3, 7, 20]), np.array([0, 1, 4, 6, 7]) / 8
_ROUNDING, _WORK = 1e-9, 250
# Where an enclosure cannot tell, floats are believed if several cases fail by this much.
_SEVERAL, _PLAIN = 10, 0.1


@lru_cache(maxsize=20_000)
def is_false(assertion: Assertion) -> bool:
    """Whether one of the cases makes the assertion fail."""
    setting, size = assertion.setting, _CASES_ON_A_GRID if has_hard_mean(assertion) else _CASES
    names, rule = sorted(assertion.variables), Rule(setting.people)
    choices = dict.fromkeys(STRENGTHS, _STRENGTHS) | dict.fromkeys(setting.wholes, _COUNTS)
    numbers = {name: _drawn(name, choices.get(name, _POINTS))[0, :size] for name in names if name not in LAWS}
    laws = {name: _atoms(name, is_symmetric=False).chosen(np.arange(size)) for name in names if name in LAWS}
    with METER.apart(_WORK), suppress(InputError, Imprecise, Unmodelled), np.errstate(all="ignore"):
        people = _people(setting).chosen(np.arange(size))
        batch = Batch(size, people.bliss, numbers, laws, people if setting.has_own_strengths else None)
        model = FloatModel(batch, fineness=4, rule=rule)
        excess = np.max([_excess(model, clause) for clause in conjuncts(assertion.conclusion)], axis=0)
        for assumed in assertion.assumptions:
            excess = excess * model.fold(assumed)
        worst = int(np.argmax(np.nan_to_num(excess, posinf=0)))
        if excess[worst] > _ROUNDING:
            case = Case(
                _population(people.people, worst, people.pulls if setting.has_own_strengths else None, setting),
                {name: Real.of(Fraction(values[worst])) for name, values in numbers.items()},
                {name: _population(law, worst, None, Setting()) for name, law in laws.items()},
            )
            status = _status_of(assertion, Evaluator(case, Effort(1e-3, 300), rule))
            is_plain = status == Status.UNDECIDED and np.sum(excess > _PLAIN) >= _SEVERAL
            return bool(status == Status.VIOLATED or is_plain)
    return False


def _excess(model: FloatModel, condition: Node) -> Floats:
    """By how much the condition fails in each case."""
    stated = smaller_first(condition)
    if not isinstance(stated, Compare) or stated.op == "!=":
        return 1 - model.fold(stated)
    gap = model.fold(stated.args[0]) - model.fold(stated.args[1])
    return np.abs(gap) if stated.op == "==" else gap


def _status_of(assertion: Assertion, reader: Evaluator) -> Status:
    with suppress(InputError):
        is_assumed = all(finding_of(assumed, reader).status >= Status.TIGHT for assumed in assertion.assumptions)
        return finding_of(assertion.conclusion, reader).status if is_assumed else Status.SKIPPED
    return Status.UNDECIDED


def _drawn(name: str, choices: Floats, rows: int = 1) -> Floats:
    """Values for each case, which depend on the name alone."""
    return np.random.default_rng(crc32(name.encode())).choice(choices, (rows, _CASES))


def _atoms(name: str, *, is_symmetric: bool) -> Blocks:
    points, weights = np.sort(_drawn(name, _POINTS, 3), axis=0), _drawn(f"weights of {name}", _WEIGHTS, 3)
    if is_symmetric:
        points, weights = np.array([points[0] / 2, np.full(_CASES, 1 / 2), 1 - points[0] / 2]), weights[[0, 1, 0]]
    return Blocks(points, points, weights / weights.sum(axis=0))


@lru_cache(maxsize=100)
def _people(setting: Setting) -> AnchoredBlocks:
    """A population of the setting for each case. With no atoms it is uniform, which every such family has."""
    if setting.parameters or (setting.population and setting.has_own_strengths):
        raise Unmodelled("one population with strengths")
    if setting.population or "continuous" in setting.families:
        bliss = Blocks.near(parse_population(setting.population or "uniform")).chosen(np.zeros(_CASES, int))
    else:
        bliss = _atoms("G", is_symmetric="symmetric" in setting.families)
    if setting.strengths == "independent":
        return AnchoredBlocks.independent(bliss, 1 - _drawn("strengths", _STRENGTHS, 2), np.full((2, _CASES), 1 / 2))
    return AnchoredBlocks(bliss, bliss, 1 - _drawn("strengths", _STRENGTHS, len(bliss.mass)))


def _population(law: Blocks, case: int, pulls: Floats | None, setting: Setting) -> Population:
    """One case's population, in exact numbers."""
    if not law.is_discrete or setting.population:
        return parse_population(setting.population or "uniform")
    masses = [Fraction(mass).limit_denominator(1_000) for mass in law.mass[:, case]]
    atoms = [f"{Fraction(point)}: {mass}" for point, mass in zip(law.low[:, case], masses, strict=True)]
    if pulls is not None:
        atoms = [f"{atom} @ {1 - Fraction(pull)}" for atom, pull in zip(atoms, pulls[:, case], strict=True)]
    return parse_population(f"atoms({', '.join(atoms)})")
