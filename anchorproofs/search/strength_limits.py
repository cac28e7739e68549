"""Move a population's strengths onto the limits that assumptions set for lam_min and lam_max.

A limit such as (1 - lam_min)/(1 - lam_max) <= 4 compares ratios of linear functions of either strength. The worst case
is usually on the limit itself, so that is where a population that breaks it is put.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from flint import fmpq

from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.builtins import free_variables
from anchorproofs.language.tree import Arithmetic, Compare, Node, Own, number
from anchorproofs.language.variables import EXTREME_STRENGTHS, GROUPED
from anchorproofs.language.walks import map_children, walk
from anchorproofs.model import populations
from anchorproofs.model.populations import Grouped
from anchorproofs.numbers.real import Real, fraction
from anchorproofs.search.regrouping import extremes, with_extreme
from anchorproofs.search.roots import shift_to_root
from anchorproofs.verdicts.domain import EFFORTS, Domain
from anchorproofs.verdicts.readings import Status

LEAST, GREATEST = _EXTREMES = tuple(Own(name, ()) for name in EXTREME_STRENGTHS)


def limits_on_strengths(domain: Domain) -> list[Compare]:
    """The assumptions on the least or the greatest strength, where the search chooses those."""
    comparisons = [one for one in domain.assumptions if isinstance(one, Compare) and domain.family in GROUPED]
    return [one for one in comparisons if any(node in _EXTREMES for node in walk(one))]


def within_limits(domain: Domain, case: Case) -> Case:
    """The case with a strength moved for each limit that it breaks, if that helps. The caller checks the result."""
    for limit in limits_on_strengths(domain):
        if domain.meets(case, [limit], 1) == Status.VIOLATED:
            case = next((one for one in _onto(limit, case) if domain.meets(one, [limit], 1) != Status.VIOLATED), case)
    return case


def least_strength(domain: Domain) -> float:
    """How far up the assumptions push a population that has no anchoring."""
    plain = replace(domain.fixed, population=populations.grouped([(populations.uniform(), 1, 0)]))
    settled = tuple(one for one in domain.assumptions if set(free_variables(one)).isdisjoint(domain.free))
    population = within_limits(replace(domain, assumptions=settled), plain).population
    assert isinstance(population, Grouped)
    return float(extremes(population)[0])


def _onto(limit: Compare, case: Case) -> Iterator[Case]:
    """With the greatest strength on the limit, or just beside it in case the limit is left out. Then the least."""
    population = case.population
    assert isinstance(population, Grouped)
    for side in (1, 0):
        old = extremes(population)[side]
        shift = shift_to_root(partial(_difference, limit, case, _EXTREMES[side]), Real.of(old), Real.of(1 - old) / 8)
        if shift is None:
            continue
        root = old + shift.low
        nudge = fmpq(1, 10 ** (6 + len(str((1 / (1 - root)).floor())))) if root < 1 else 0
        for lam in (root, root - nudge, root + nudge):
            with suppress(InputError):
                yield replace(case, population=with_extreme(population, side, lam))


def _difference(limit: Compare, case: Case, extreme: Node, value: Real) -> Real:
    """One side of the limit less the other, with this value for one extreme."""

    def written(node: Node) -> Node:
        return number(fraction(value.low)) if node == extreme else map_children(node, written)

    return Evaluator(case, EFFORTS[0]).value(written(Arithmetic("-", limit.args)))
