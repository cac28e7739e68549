"""A round of a rule of one's own in many cases at once, in floats, for the grids of grid_chains.py.

Each person and each draw runs over the Gauss points of its law, and the rule is computed at every choice of them.
"""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from math import prod

import numpy as np

from anchorproofs.errors import InputError
from anchorproofs.estimates.blocks import AnchoredBlocks, Blocks, Kernel, Quadrature, expectation, rows
from anchorproofs.estimates.moves import gauss
from anchorproofs.language.core.operations import Algebra
from anchorproofs.language.core.rounds import OUTCOME, draws_in, numbers_in, people_in, value_of
from anchorproofs.language.core.tree import Draw, Node
from anchorproofs.language.core.walks import walk
from anchorproofs.language.reading.population_text import form_name, population_at
from anchorproofs.numbers.meter import METER
from anchorproofs.numbers.ranges import Floats

# For each unit of fineness, about so many choices of people and draws stand for a round among densities.
_CHOICES = 12
_MOST_GAUSS_POINTS, _LARGEST_ARRAY, _NODES = 12, 4_000_000, 50
# The drift and the slopes are read at so many even points, and the zero is then narrowed so many times.
_PROBES, _NARROWINGS = 13, 5
_ROUNDING = 1e-12


class RuleKernel(Kernel):
    """The kernel of a rule. Its `pace` is the mean slope of its drift, which is how fast the chain forgets its start.

    `laws` are those of its people and draws. Whatever a case has no value for is NaN.
    """

    def __init__(self, rule: Node, model: Algebra[Floats], bliss: Blocks, laws: Mapping[Node, Quadrature]) -> None:
        self._formula, self._model, self.laws = rule.children[0], model, laws
        self._numbers = {node: model.fold(node) for node in numbers_in(self._formula)}
        self._operations, self._bliss = sum(1 for _ in walk(rule)), bliss
        self.rule = model.rule

    @staticmethod
    def of(rule: Node, model: Algebra[Floats], bliss: Blocks, fineness: int) -> "RuleKernel | None":
        """The kernel, or None if its arrays would be too large, or a draw's law cannot be put in blocks."""
        blocks: dict[Node, Blocks | None] = dict.fromkeys(people_in(rule), bliss)
        blocks |= {draw: _law_of(draw, model) for draw in draws_in(rule)}
        points = round(
            (_CHOICES * fineness) ** (1 / max(sum(not law.is_discrete for law in blocks.values() if law), 1))
        )
        laws = {slot: _quadrature(law, points) for slot, law in blocks.items() if law}
        size = prod(len(chances) for _, chances in laws.values()) * _NODES * bliss.mass.shape[-1]
        return RuleKernel(rule, model, bliss, laws) if len(laws) == len(blocks) and size <= _LARGEST_ARRAY else None

    def step(self, x: Floats, drawn: Mapping[Node, Floats]) -> Floats:
        """The next outcome, or NaN where that is outside [0, 1]."""
        outcome = value_of(self._formula, {**self._numbers, OUTCOME: x, **drawn}, self._model) + 0 * x
        METER.add(self._operations * (0.003 + outcome.size * 1e-6))
        return np.where(np.abs(outcome - 0.5) <= 0.5 + _ROUNDING, outcome, np.nan)

    def _moves(self, x: Floats) -> Quadrature:
        """The law of the step from x."""
        drawn, chances = {}, np.ones([1] * x.ndim)
        for slot, (points, masses) in self.laws.items():
            drawn[slot], chances = rows(points, chances), chances * rows(masses, chances)
        steps, chances = np.broadcast_arrays(self.step(x, drawn) - x, chances)
        return steps.reshape(-1, *x.shape), chances.reshape(-1, *x.shape)

    def aims(self, x: Floats, order: int) -> Quadrature:
        steps, chances = self._moves(x)
        # A slight chance of a jump to 1/2 gives every grid one stationary law.
        aims = x + np.concatenate([steps, 0.5 - x[None]]) / self.pace
        return aims, np.concatenate([chances + 0 * steps, _ROUNDING * self.pace + 0 * x[None]])

    @cached_property
    def _probes(self) -> tuple[Floats, Floats, Floats]:
        """Even points, and the steps from them with their chances."""
        points = np.linspace(0, 1, _PROBES)[:, None] + np.zeros(self._bliss.mass.shape[-1])
        return points, *self._moves(points)

    @cached_property
    def pace(self) -> Floats:  # type: ignore[override]
        drifts = expectation(*self._probes[1:])
        return np.asarray(np.clip(drifts[0] - drifts[-1], 1e-9, 1))

    @cached_property
    def population(self) -> AnchoredBlocks:  # type: ignore[override]
        """The people, with the point toward which a grid crowds."""
        return AnchoredBlocks(
            self._bliss, self._bliss, self.pace[None], {self.rule: np.nan_to_num(self.theta, nan=0.5)}
        )

    @cached_property
    def contracts(self) -> Floats:
        """1 where the rule seems to contract, and NaN elsewhere."""
        _, steps, chances = self._probes
        slopes = expectation(np.abs(1 + np.diff(steps, axis=1) * (_PROBES - 1)), chances[:, 1:])
        return np.where(slopes.max(axis=0) < 1 - _ROUNDING, 1, np.nan)

    @cached_property
    def theta(self) -> Floats:
        """The zero of the drift where that seems to fall, by the method of false position."""
        points, *moves = self._probes
        drifts = expectation(*moves)
        cell = np.clip((drifts > 0).sum(axis=0) - 1, 0, _PROBES - 2) + np.arange(2)[:, None]
        ends, heights = (np.take_along_axis(table, cell, 0) for table in (points, drifts))
        for _ in range(_NARROWINGS):
            x = ends[0] + (ends[1] - ends[0]) * heights[0] / np.maximum(heights[0] - heights[1], 1e-300)
            drift = expectation(*self._moves(x))
            is_replaced = np.array([drift > 0, drift <= 0])
            ends, heights = np.where(is_replaced, x, ends), np.where(is_replaced, drift, heights)
        return np.where((np.diff(drifts, axis=0) < 0).all(axis=0), x, np.nan)


def _quadrature(law: Blocks, points: int) -> Quadrature:
    """The law on about so many points, or on its atoms."""
    if law.is_discrete:
        return law.low, law.mass
    order = min(max(points // len(law.mass), 2), _MOST_GAUSS_POINTS)
    fractions, weights = (part[:, None, None] for part in gauss(order))
    count = law.mass.shape[-1]
    return (law.low + (law.high - law.low) * fractions).reshape(-1, count), (law.mass * weights).reshape(-1, count)


def _law_of(draw: Draw, model: Algebra[Floats]) -> Blocks | None:
    """The law of a draw in each case. Only `atoms` may hold variables."""
    if form_name(draw.law) == "atoms":
        points, weights = (np.array([model.fold(pair.children[k]) for pair in draw.law.children]) for k in (0, 1))
        return Blocks(points, points, np.where(weights >= 0, weights, np.nan) / weights.sum(axis=0))
    with suppress(InputError):
        return Blocks.near(population_at(draw.law, {}))
    return None
