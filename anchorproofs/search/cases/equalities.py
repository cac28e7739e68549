"""Move a population onto an assumption such as E[U] == 1/2, which no random or evolved one meets by itself.

The mean, theta, the median and the CDF are each a ratio of two linear functions of any one weight or position, at
least nearby. Three exact values fix such a function, and so its root. The domain then checks the case as any other.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.tree import Arithmetic, Compare, Node
from anchorproofs.numbers.real import Real
from anchorproofs.search.cases.parameters import Parameters
from anchorproofs.search.cases.placement import settled
from anchorproofs.search.cases.roots import shift_to_root
from anchorproofs.verdicts.domain import EFFORTS, POPULATION, Domain


def placed(domain: Domain, case: Case, *, nearest: bool) -> Case | None:
    """As `settled`, but the population may move too."""
    if found := settled(domain, case, nearest=nearest):
        return found
    equalities = [one for one in domain.assumptions if isinstance(one, Compare) and one.op == "=="]
    differences = [Arithmetic("-", one.args) for one in equalities if set(free_variables(one)).isdisjoint(domain.free)]
    if not domain.family or not differences:
        return None
    parameters = Parameters(replace(domain, assumptions=(), needs=frozenset({POPULATION, *domain.variables})), case)
    roots = sorted((root for one in differences for root in _roots(parameters, one)), key=lambda root: root[0])
    moved = (parameters.with_value(index, value) for _, index, value in roots)
    return next((found for one in moved if one and (found := settled(domain, one, nearest=nearest))), None)


def _roots(parameters: Parameters, difference: Node) -> Iterator[tuple[float, int, Real]]:
    """For each number of the population, how far it is from a root of the difference, its index, and that root."""

    def at(index: int, value: Real) -> Real | None:
        case = parameters.with_value(index, value)
        return Evaluator(case, EFFORTS[0]).value(difference) if case else None

    for index, parameter in enumerate(parameters.free):
        if parameter.name in parameters.domain.free or not parameter.value.is_rational:
            continue
        step = (1 if parameter.value.low * 2 < 1 else -1) * Real.of(1) / 10**6
        if (shift := shift_to_root(partial(at, index), parameter.value, step)) is not None:
            yield abs(float(shift)), index, parameter.value + shift
