"""Random cases in floats, to tell those that are worth certifying from those that pass by far.

A case may be screened if its margin is many times the float model's error. That error is measured twice: in each case
against a coarser model, and in a sample against enclosures.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from anchorproofs.chains.trees import Tree
from anchorproofs.errors import Imprecise
from anchorproofs.estimates.blocks import AnchoredBlocks, Blocks
from anchorproofs.estimates.float_model import Batch, FloatModel, Unmodelled
from anchorproofs.estimates.tree_model import TreeBatch, model_of
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.tree import Compare, Node
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import to_float
from anchorproofs.search.cases.reshaping import piece_counts
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.evidence import Judged
from anchorproofs.verdicts.readings import Status, readings_in

# A margin must be so many times the measured error, and this share of the two sides besides.
_SAFETY, _LEAST_MARGIN = 5, 0.005
# A side that is no larger than this may well be 0.
_ROUNDING = 1e-14
# Where the float model may err by more than this share of the sides, it is no guide.
_WRONG_MODEL = 0.1
# An error is taken to grow with the sides until they are so many times larger than where it was measured.
_GROWTH = 100


class SampledError(NamedTuple):
    """How far floats were from the enclosures in one case, as a `share` of that case's `scale`."""

    share: float
    scale: float


class FloatReading(NamedTuple):
    """The sides of each inequality in one case, by floats. `error` is how far a coarser model moves each gap."""

    case: Case
    small: Floats
    large: Floats
    error: Floats

    @property
    def scale(self) -> Floats:
        """What a gap is measured against: both sides, and 1 more if they have no ratio."""
        size: Floats = np.abs(self.small) + np.abs(self.large)
        return np.where(np.sign(self.small) * self.large > 0, size, size + 1)

    @property
    def margin(self) -> float:
        """The least gap, as a share of its scale. It is below 0 where floats find a violation."""
        return float(np.min((self.large - self.small) / self.scale))

    def _likely_error(self, sample: Sequence[SampledError]) -> float:
        """The largest error in the sample, as a share of this case's scale."""
        scale = float(self.scale.min())
        return max((error.share * min(_GROWTH * error.scale / scale, 1) for error in sample), default=0)

    def is_modelled(self, sample: Sequence[SampledError]) -> bool:
        """Whether the errors in the sample leave floats any guide to a case of this scale."""
        return self._likely_error(sample) <= _WRONG_MODEL

    def passes_by_far(self, sample: Sequence[SampledError] = ()) -> bool:
        needed = _SAFETY * self.error + (_SAFETY * self._likely_error(sample) + _LEAST_MARGIN) * self.scale
        return self.is_modelled(sample) and bool(np.all(self.large - self.small > needed))

    def error_against(self, judged: Judged) -> float | None:
        """How far a gap is from its enclosure, as a share of its scale. It is infinite if a side is undefined."""
        enclosures = [reading.gap for reading in readings_in(judged.findings)]
        if len(enclosures) < len(self.small):
            return math.inf if judged.status == Status.SKIPPED else None
        low, high = np.transpose([(to_float(gap.low), to_float(gap.high)) for gap in enclosures])
        gaps = self.large - self.small
        return float(np.max(np.abs(gaps - np.clip(gaps, low, high)) / self.scale))


def is_worth_screening(conjecture: Conjecture, case: Case) -> bool:
    """Whether the statement has a chain or a law, or the case a density. Any other is about as quickly certified."""
    return conjecture.cost > 1 or any(blocks or betas for _, blocks, betas in piece_counts(case))


def in_floats(conjecture: Conjecture, cases: Sequence[Case]) -> list[FloatReading]:
    """The readings of those cases that the float model can compute, in their order. It reads only inequalities."""
    clauses = conjuncts(conjecture.statement) if isinstance(conjecture.statement, Node) else ()
    bounds = [clause for clause in clauses if isinstance(clause, Compare) and clause.op[0] in "<>"]
    is_modelled = conjecture.domain.is_on_a_tree or not (conjecture.domain.form or conjecture.is_about_a_tree)
    if not bounds or len(bounds) < len(clauses) or not is_modelled:
        return []
    sides = [bound.args if bound.op[0] == "<" else bound.args[::-1] for bound in bounds]
    readings = {}
    for places, batch in _batches(cases):
        with suppress(Unmodelled, Imprecise), np.errstate(all="ignore"):
            models = (model_of(batch, coarse=coarse, rule=conjecture.domain.rule) for coarse in (False, True))
            fine, rough = (_values(model, sides) for model in models)
            errors = np.abs(np.diff(fine - rough, axis=1))[:, 0]
            for column in np.flatnonzero(np.isfinite(errors).all(axis=0)):
                small, large = fine[..., column].T
                readings[places[column]] = FloatReading(cases[places[column]], small, large, errors[:, column])
    return [readings[place] for place in sorted(readings)]


def by_ratio(readings: Sequence[FloatReading], clause: int) -> list[Case]:
    """The cases in which one inequality's sides have a ratio, in its order. There are none if it is always 0."""
    ratios = []
    for reading in readings:
        small, large = reading.small[clause], reading.large[clause]
        if large > _ROUNDING and small > -_ROUNDING:
            ratios.append((small / large, reading.case))
        elif max(small, large) < -_ROUNDING:
            ratios.append((large / small, reading.case))
    ratios.sort(key=lambda pair: pair[0])
    return [case for _, case in ratios] if any(ratio for ratio, _ in ratios) else []


def _values(model: FloatModel, sides: Sequence[Sequence[Node]]) -> Floats:
    """An array over the inequalities, their two sides, and the cases."""
    return np.array([[np.broadcast_to(model.fold(side), model.batch.size) for side in pair] for pair in sides])


def _batches(cases: Sequence[Case]) -> Iterator[tuple[list[int], Batch]]:
    """The cases in batches, with their places in the list. A batch has one tree, or laws of as many blocks."""
    singles: dict[int, Batch] = {}
    by_shape = defaultdict(list)
    for place, case in enumerate(cases):
        with suppress(OverflowError, Imprecise):
            if isinstance(case.population, Tree):
                yield [place], TreeBatch.of_a_tree(case.population, case.numbers, case.points)
                continue
            one = singles[place] = Batch.of_one(case.population, case.numbers, case.laws)
            laws = [one.population, one.own.people if one.own else None, *one.laws.values()]
            by_shape[tuple((len(law.mass), law.is_discrete) for law in laws if law)].append(place)
    yield from ((places, _joined([singles[place] for place in places])) for places in by_shape.values())


def _joined(batches: Sequence[Batch]) -> Batch:
    def side_by_side(laws: Sequence[Blocks]) -> Blocks:
        return Blocks(*map(np.hstack, zip(*((law.low, law.high, law.mass) for law in laws), strict=True)))

    populations = [batch.population for batch in batches if batch.population]
    numbers = {name: np.hstack([batch.numbers[name] for batch in batches]) for name in batches[0].numbers}
    laws = {name: side_by_side([batch.laws[name] for batch in batches]) for name in batches[0].laws}
    population, anchored = side_by_side(populations) if populations else None, None
    if population and batches[0].own:
        owns = [batch.own for batch in batches if batch.own]
        people, pulls = side_by_side([own.people for own in owns]), np.hstack([own.pulls for own in owns])
        anchored = AnchoredBlocks(population, people, pulls)
    return Batch(len(batches), population, numbers, laws, anchored)
