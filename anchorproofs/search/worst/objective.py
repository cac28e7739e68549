"""What the search maximises. `check` and `sharpen` each have one, and the search is the same for both."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from anchorproofs.errors import UnknownNode
from anchorproofs.estimates.float_model import FloatModel
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.tree import Compare, Logic, Node
from anchorproofs.numbers.ranges import Floats

# The score of a case that has no value.
NOWHERE = -1e300


@dataclass(frozen=True)
class Scored:
    score: float
    case: Case


class Objective(ABC):
    """One score, from three models. Each is slower and surer than the one before."""

    seed: str
    # The statement, unless it is a Python function.
    tree: Node | None
    # Pairs of variables that are most worth trying close together.
    neighbours: tuple[tuple[str, str], ...] = ()

    @abstractmethod
    def rough(self, model: FloatModel) -> Floats:
        """The score in many cases at once. It may raise `Unmodelled`."""

    @abstractmethod
    def guess(self, case: Case) -> float:
        """The least that the score seems to be, by the evaluator without its certificates."""

    @abstractmethod
    def precise(self, case: Case) -> float:
        """The least that it can be, by narrow enclosures."""

    @abstractmethod
    def at_most(self, case: Case, guess: float, efforts: int) -> float:
        """The most that it can be, by quick enclosures. It exposes a guess that floats have flattered."""

    def level(self, case: Case) -> float:
        """The precise score, on the scale on which a trend is extrapolated."""
        return self.precise(case)

    def ceiling(self, case: Case) -> float:
        """The most that the level can be, if that is known."""
        return math.inf

    @abstractmethod
    def is_resolved(self, case: Case) -> bool:
        """Whether enclosures are narrow enough there to show that the level has not risen."""

    def is_negligible(self, gain: float, level: float) -> bool:
        """Whether such a gain is not worth a step."""
        return gain <= 1e-9 * abs(level)

    def is_close(self, score: float) -> bool:
        """Whether a longer search might turn this best score into a different answer."""
        return True

    def press(self, found: Scored) -> None:  # noqa: B027
        """Take special care over the best case that the global search found."""

    def is_settled(self) -> bool:
        """Whether nothing more is to be gained."""
        return False

    def count(self, estimates: int) -> None:  # noqa: B027
        """Note that so many more cases were tried in floats."""


def nearness(condition: Node, model: FloatModel) -> Floats:
    """How near a condition is to failing, as `Reading.score` has it: above 0 is a failure."""
    if isinstance(condition, Logic):
        combine = np.maximum if condition.op == "and" else np.fmin
        found: Floats = combine.reduce([nearness(operand, model) for operand in condition.args])
        return found
    if not isinstance(condition, Compare):
        raise UnknownNode(condition)
    left, right = (model.fold(side) for side in condition.args)
    gap = left - right
    excess = {"<": gap, ">": -gap, "=": np.abs(gap), "!": -np.abs(gap)}[condition.op[0]]
    size, both_zero = np.abs(left) + np.abs(right), -1.0 if condition.op in ("<=", ">=", "==") else 0.0
    return np.where(size == 0, both_zero, np.where(left * right <= 0, excess + np.sign(excess), excess / size))
