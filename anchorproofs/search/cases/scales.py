"""The values over which the search moves one of the user's own variables, whose range may be anything."""

import math
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.core.builtins import free_variables, uses_population
from anchorproofs.language.core.tree import Compare, Name, Node
from anchorproofs.language.core.variables import RANGES
from anchorproofs.numbers.real import fraction
from anchorproofs.verdicts.domain import EFFORTS, Domain

End = Fraction | float
# How far an infinite range is laid out. Trends go further.
_FAR = 10**4


@dataclass(frozen=True)
class VariableScale:
    """A map from [0, 1] to the range. It is even near 0 and logarithmic far from it, and slow near finite ends."""

    low: End
    high: End

    @cached_property
    def ends(self) -> tuple[float, float]:
        far = _FAR * max([1.0, *(abs(float(end)) for end in (self.low, self.high) if math.isfinite(end))])
        return max(float(self.low), -far), min(float(self.high), far)

    @cached_property
    def _knee(self) -> float:
        low, high = self.ends
        return max(low, -high, min((high - low) / 3, 1 if self._power == 2 else 0.03), 1e-300)

    @property
    def _power(self) -> int:
        return 2 if math.isfinite(self.high - self.low) else 1

    def at(self, coordinate: Any) -> Any:
        low, high = np.arcsinh(np.divide(self.ends, self._knee))
        share = coordinate**self._power / (coordinate**self._power + (1 - coordinate) ** self._power)
        inside = np.clip(self._knee * np.sinh(low + (high - low) * share), *self.ends)
        return np.where(coordinate <= 0, self.ends[0], np.where(coordinate >= 1, self.ends[1], inside))

    def coordinate(self, value: float) -> float:
        low, high, here = np.arcsinh(np.divide([*self.ends, value], self._knee))
        share = min(max((here - low) / (high - low), 0), 1) if high > low else 0
        return float(share ** (1 / self._power) / (share ** (1 / self._power) + (1 - share) ** (1 / self._power)))


def scale_of(domain: Domain, name: str, seen: tuple[str, ...] = ()) -> VariableScale:
    """From the assumptions that compare the variable with a constant, or with another variable."""
    whole = RANGES.get(name)
    low, high = (Fraction(0), math.inf if whole.is_whole else Fraction(1)) if whole else (-math.inf, math.inf)
    for one in domain.assumptions:
        if isinstance(one, Compare) and Name(name) in one.args and one.op != "!=":
            is_first = one.args[0] == Name(name)
            other = _extent(domain, one.args[is_first], (*seen, name))
            low = max(low, other.low) if one.op[0] in ("=", ">" if is_first else "<") else low
            high = min(high, other.high) if one.op[0] in ("=", "<" if is_first else ">") else high
    return VariableScale(low, max(low, high))


def _extent(domain: Domain, node: Node, seen: tuple[str, ...]) -> VariableScale:
    names = {*free_variables(node)} - domain.fixed.numbers.keys()
    if isinstance(node, Name) and names and node.name not in seen and len(seen) < 4:
        return scale_of(domain, node.name, seen)
    with suppress(InputError, Imprecise):
        if not names and not uses_population(node):
            value = fraction(Evaluator(domain.fixed, EFFORTS[0]).value(node).middle)
            if abs(value) < 10**200:
                return VariableScale(value, value)
    return VariableScale(-math.inf, math.inf)
