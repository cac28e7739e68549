"""Mixing times, quantiles, `floor` and `ceil` move in steps, and a bound on one may fail only in a sliver between two.

A sliver ends at a step. So each step near a good case is located, and the cases just beside it are tried.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache

from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.case import Case, out_of_range
from anchorproofs.language.core.builtins import arguments, builtin_name, free_variables, is_random
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Node, number
from anchorproofs.language.core.variables import LAWS
from anchorproofs.search.cases.parameters import decimal
from anchorproofs.search.cases.placement import reach, settled
from anchorproofs.search.worst.estimator import Estimator
from anchorproofs.search.worst.objective import Objective
from anchorproofs.verdicts.domain import Domain

# How far beside a step a case is put, as a share of its value: for quick enclosures, narrow ones and exact ones.
_BESIDE = (1e-3, -1e-3, 1e-5, -1e-5, 0)
_CERTIFIED = 4


def staircases(tree: Node | None) -> list[Node]:
    """Those in the tree that are numbers, and have no bound variable."""
    if tree is None or isinstance(tree, Binder):
        return []
    is_one = builtin_name(tree) in ("t_mix", "quantile", "floor", "ceil") and not is_random(tree)
    return list(dict.fromkeys([tree] * is_one + [one for child in tree.children for one in staircases(child)]))


def beside_steps(objective: Objective, domain: Domain, starts: Sequence[Case]) -> list[Case]:
    """The best of the cases beside the steps that are near `starts`, best first."""
    scores: dict[str, tuple[float, Case]] = {}
    for start in starts:
        tried = {str(case): case for node in staircases(objective.tree) for case in _beside(domain, start, node)}
        best = sorted(tried.values(), key=lambda case: -objective.guess(case))[:_CERTIFIED]
        scores |= {str(case): (objective.precise(case), case) for case in best if not objective.is_settled()}
        if objective.is_settled():
            break
    return [case for _, case in sorted(scores.values(), key=lambda pair: -pair[0])]


def _beside(domain: Domain, case: Case, staircase: Node) -> Iterator[Case]:
    # The variable that moves is one of the staircase's level, such as eps, or else any that it reads.
    level = staircase.children[builtin_name(staircase) == "quantile"]
    names = [name for tree in (level, staircase) for name in free_variables(tree)[::-1] if name in domain.free]
    name = next((name for name in names if name not in (*domain.counts, *LAWS)), None)
    with suppress(InputError, Imprecise, OverflowError):
        for difference in _steps(staircase, case) if name else ():
            assert name
            root = _root(difference, case, name, reach(domain, name))
            for value in [] if root is None else [decimal(root * (1 + share), 9) for share in _BESIDE]:
                if not out_of_range(name, value) and (
                    moved := settled(domain, case.changed(**{name: value}), nearest=True)
                ):
                    yield moved


def _steps(staircase: Node, case: Case) -> list[Node]:
    """For each step near the case, a smooth quantity that changes its sign there."""
    value, operands = Estimator(case).value(staircase).value, [operand for _, operand in arguments(staircase)]
    if builtin_name(staircase) == "quantile":
        near = [number(Fraction(f"{value + shift:.12f}")) for shift in (1e-9, -1e-9)]
        return [Arithmetic("-", (Bracket("P", (Compare("<=", (operands[0], z)),)), operands[1])) for z in near]
    wholes = [round(value) - 1, round(value)]
    if builtin_name(staircase) == "t_mix":
        times = sorted({max(t, 0) for t in (0, *wholes)})
        return [Arithmetic("-", (Call("d_mix", (number(t), operands[1])), operands[0])) for t in times]
    return [Arithmetic("-", (operands[0], number(k + (builtin_name(staircase) == "floor")))) for k in wholes]


def _root(difference: Node, case: Case, name: str, ends: tuple[float, float]) -> float | None:
    """A value of the variable at which the difference is 0, if it changes its sign on the way to an end."""
    from scipy.optimize import brentq

    # As the budget runs out, a second estimate at one point could differ in sign from the first.
    @cache
    def at(value: float) -> float:
        return Estimator(case.changed(**{name: decimal(value, 15)})).value(difference).value

    here = float(case.numbers[name])
    for end in (ends[0] or 1e-12, 1 - 1e-6 if ends[1] == 1 else ends[1]):
        # The product of two tiny values would underflow to 0.
        if min(sides := (at(here), at(end))) <= 0 <= max(sides):
            return float(brentq(at, here, end, xtol=1e-300, rtol=1e-9, maxiter=40, disp=False))
    return None
