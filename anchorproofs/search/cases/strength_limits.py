"""Move a population's strengths onto the limits that assumptions set for lam_min and lam_max.

A limit such as (1 - lam_min)/(1 - lam_max) <= 4 compares ratios of linear functions of either strength. The worst case
is usually on the limit itself, so that is where a population that breaks it is put.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain

from flint import fmpq

from anchorproofs.chains import populations
from anchorproofs.chains.populations import Grouped
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.core.builtins import free_variables, uses_population
from anchorproofs.language.core.tree import Arithmetic, Compare, Node, Own, number
from anchorproofs.language.core.variables import EXTREME_STRENGTHS, GROUPED
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.numbers.real import ZERO, Real, fraction
from anchorproofs.search.cases.regrouping import extremes, with_extreme
from anchorproofs.search.cases.roots import shift_to_root
from anchorproofs.verdicts.domain import EFFORTS, Domain
from anchorproofs.verdicts.readings import Status

EXTREMES = tuple(Own(name, ()) for name in EXTREME_STRENGTHS)


def limits_on_strengths(domain: Domain) -> list[Compare]:
    """The assumptions on the least or the greatest strength, where the search chooses those."""
    comparisons = [one for one in domain.assumptions if isinstance(one, Compare) and domain.family in GROUPED]
    return [one for one in comparisons if any(node in EXTREMES for node in walk(one))]


def within_limits(domain: Domain, case: Case) -> Case:
    """The case with a strength moved for each limit that it breaks, if that helps. The caller checks the result."""
    limits = limits_on_strengths(domain)

    def meets(one: Case, *some: Compare) -> bool:
        return domain.meets(one, some, 1) != Status.VIOLATED

    # A move that meets one limit may break another, which a second turn then mends with the other strength.
    for limit in limits * min(len(limits), 2):
        if not meets(case, limit):
            moves = (one for one in _onto(limit, case) if meets(one, limit))
            others = [other for other in limits if other is not limit]
            first = next(moves, case)
            case = next((one for one in chain([first], moves) if meets(one, *others)), first)
    return case


def least_strength(domain: Domain) -> float:
    """The least value that the assumptions on lam_min alone allow it."""
    rests = ((one, _with_value(one, EXTREMES[0], ZERO)) for one in limits_on_strengths(domain))
    alone = [
        one for one, rest in rests if not uses_population(rest) and {*free_variables(rest)}.isdisjoint(domain.free)
    ]
    unanchored = replace(domain.fixed, population=populations.grouped([(populations.uniform(), 1, 0)]))
    population = within_limits(replace(domain, assumptions=tuple(alone)), unanchored).population
    assert isinstance(population, Grouped)
    return float(extremes(population)[0])


def _onto(limit: Compare, case: Case) -> Iterator[Case]:
    """With the greatest strength on the limit, or just beside it in case the limit is left out. Then the least."""
    population = case.population
    assert isinstance(population, Grouped)
    for side in (1, 0):
        old = extremes(population)[side]
        shift = shift_to_root(partial(_difference, limit, case, EXTREMES[side]), Real.of(old), Real.of(1 - old) / 8)
        if shift is None:
            continue
        root = old + shift.low
        nudge = fmpq(1, 10 ** (6 + len(str((1 / (1 - root)).floor())))) if root < 1 else 0
        for lam in (root, root - nudge, root + nudge):
            with suppress(InputError):
                yield replace(case, population=with_extreme(population, side, lam))


def _difference(limit: Compare, case: Case, extreme: Node, value: Real) -> Real:
    return Evaluator(case, EFFORTS[0]).value(_with_value(Arithmetic("-", limit.args), extreme, value))


def _with_value(tree: Node, extreme: Node, value: Real) -> Node:
    if tree == extreme:
        return number(fraction(value.low))
    return map_children(tree, lambda child: _with_value(child, extreme, value))
