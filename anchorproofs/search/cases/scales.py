"""The values that a number of a case may take, and the scale on which a search moves it.

A scale maps a coordinate in [0, 1] to a value. The global search and the local one both use these.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import free_variables, uses_population
from anchorproofs.language.core.limits import ROUNDS
from anchorproofs.language.core.tree import Compare, Logic, Name, Node
from anchorproofs.language.core.variables import RANGES, STRENGTHS
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import value_at
from anchorproofs.numbers.real import Real, fraction
from anchorproofs.verdicts.domain import EFFORTS, Domain

End = Fraction | float
Interval = tuple[fmpq, fmpq]
# How far an infinite range is laid out. Trends go further.
_FAR = 10**4


@dataclass(frozen=True)
class Scale:
    """The scale of one kind of number: the value `at` a coordinate, and the `coordinate` of a value."""

    at: Callable[[Any], Any]
    coordinate: Callable[[float], float]


POSITION = Scale(lambda s: s, lambda x: x)
# A weight is relative to the largest. The last stretch before 0 drops the atom or the bin.
WEIGHT = Scale(lambda s: 0 if s < 1e-3 else (s / (1.001 - s)) ** 2, lambda w: 1.001 * w**0.5 / (1 + w**0.5))
# The length of an edge of a tree, from 1/1000 to 1000. Those near 1 get the most room.
LENGTH = Scale(lambda s: 1000 ** (2 * s - 1) ** 3, lambda length: (1 + math.cbrt(math.log(length, 1000))) / 2)
# From 0.05 to 200, in equal ratios.
BETA_PARAMETER = Scale(lambda s: 0.05 * 4000**s, lambda a: math.log(a / 0.05, 4000))
# Up to 0.999, in equal steps of sqrt(1 - lam).
LAM = Scale(lambda s: 1 - (1 - s * (1 - 0.001**0.5)) ** 2, lambda lam: (1 - (1 - lam) ** 0.5) / (1 - 0.001**0.5))
# A group's 1 - lam goes down to 1e-12, since only so slow a group can balance a very light one.
GROUP_LAM = Scale(lambda s: 1 - 1e-12 ** (s * s), lambda lam: math.log(max(1 - lam, 1e-12), 1e-12) ** 0.5)
COUNT = Scale(lambda s: np.round(65**s - 1), lambda t: math.log(t + 1, 65))
# From 1e-6 to just below 1, in equal steps of the cube root.
EPS = Scale(lambda s: 0.999999 * (0.01 + 0.99 * s) ** 3, lambda eps: ((eps / 0.999999) ** (1 / 3) - 0.01) / 0.99)


@dataclass(frozen=True)
class VariableScale:
    """The scale of a user's own variable. It is even near 0 and logarithmic far from it, and slow near finite ends."""

    low: End
    high: End

    @cached_property
    def ends(self) -> tuple[float, float]:
        far = _FAR * max([1.0, *(abs(float(end)) for end in (self.low, self.high) if math.isfinite(end))])
        return max(float(self.low), -far), min(float(self.high), far)

    @property
    def is_finite(self) -> bool:
        return math.isfinite(self.high - self.low)

    @cached_property
    def _knee(self) -> float:
        """The size at which the scale turns from even to logarithmic."""
        low, high = self.ends
        return max(low, -high, min((high - low) / 3, 1 if self.is_finite else 0.03), 1e-300)

    def at(self, coordinate: Any) -> Any:
        low, high = np.arcsinh(np.divide(self.ends, self._knee))
        share = _odds_raised(coordinate, 2 if self.is_finite else 1)
        inside = np.clip(self._knee * np.sinh(low + (high - low) * share), *self.ends)
        return np.where(coordinate <= 0, self.ends[0], np.where(coordinate >= 1, self.ends[1], inside))

    def coordinate(self, value: float) -> float:
        low, high, here = np.arcsinh(np.divide([*self.ends, value], self._knee))
        share = min(max((here - low) / (high - low), 0), 1) if high > low else 0
        return float(_odds_raised(share, 0.5 if self.is_finite else 1))


def _odds_raised(share: Any, power: float) -> Any:
    return share**power / (share**power + (1 - share) ** power)


def decimal(value: float, digits: int = 12) -> Real:
    """A float as an exact number with so many significant digits."""
    return Real.of(Fraction(f"{value:.{digits}g}"))


def scale_of(domain: Domain, name: str) -> Scale | VariableScale:
    if name in domain.own:
        return own_scale(domain, name)
    if name in domain.counts:
        return COUNT
    return {"eps": EPS, **dict.fromkeys(STRENGTHS, LAM)}.get(name, POSITION)


def own_scale(domain: Domain, name: str, seen: tuple[str, ...] = ()) -> VariableScale:
    """The scale of a variable, between the constants and the other variables that assumptions compare it with."""
    low: End = -math.inf
    high: End = math.inf
    if name in RANGES:
        low, high = Fraction(0), math.inf if RANGES[name].is_whole else Fraction(1)
    for assumption in domain.assumptions:
        if isinstance(assumption, Compare) and Name(name) in assumption.args and assumption.op != "!=":
            is_on_the_left = assumption.args[0] == Name(name)
            bound = _extent(domain, assumption.args[1 if is_on_the_left else 0], (*seen, name))
            at_least, at_most = "><" if is_on_the_left else "<>"
            if assumption.op[0] in ("=", at_least):
                low = max(low, bound.low)
            if assumption.op[0] in ("=", at_most):
                high = min(high, bound.high)
    return VariableScale(low, max(low, high))


def _extent(domain: Domain, node: Node, seen: tuple[str, ...]) -> VariableScale:
    """The range of a variable that has not been `seen` yet, the value of a constant, or else the whole line."""
    names = {*free_variables(node)} - domain.fixed.numbers.keys()
    if isinstance(node, Name) and names and node.name not in seen and len(seen) < 4:
        return own_scale(domain, node.name, seen)
    with suppress(InputError, Imprecise):
        if not names and not uses_population(node):
            value = fraction(domain.evaluator(domain.fixed, EFFORTS[0]).value(node).middle)
            if abs(value) < 10**200:
                return VariableScale(value, value)
    return VariableScale(-math.inf, math.inf)


def value_range(domain: Domain, name: str) -> tuple[float, float]:
    """The least and the greatest value that the assumptions on this variable alone allow it."""
    if name in domain.own:
        return own_scale(domain, name).ends
    alone = [node for node in domain.assumptions if set(free_variables(node)) & set(domain.free) == {name}]
    if conditions := [node for node in alone if not uses_population(node)]:
        with suppress(InputError, Imprecise):
            if intervals := intervals_where(indicator(domain, name, conditions, domain.fixed)):
                return float(intervals[0][0]), float(intervals[-1][1])
    return _widest_range(domain, name)


def _widest_range(domain: Domain, name: str) -> tuple[float, float]:
    if name in domain.own:
        return own_scale(domain, name).ends
    return 0, ROUNDS if name in domain.counts else 1


def indicator(domain: Domain, name: str, conditions: Sequence[Node], case: Case) -> Piecewise:
    """The indicator of the conditions, as a function of one variable."""
    low, high = _widest_range(domain, name)
    ends = fmpq(math.floor(low)), fmpq(max(math.ceil(high), math.floor(low) + 1))
    if case.form and not case.population:
        # Only the range of the variable can be read.
        conditions = [node for node in conditions if not uses_population(node)]
    return domain.evaluator(case, EFFORTS[0]).curve(Logic("and", tuple(conditions)), name, ends)


def intervals_where(holds: Piecewise) -> list[Interval]:
    return [(left, left + width) for left, width, piece in holds.cells() if value_at(piece, width) == 1]
