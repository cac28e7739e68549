"""What the search maximises, and the estimates that guide it. `check` and `sharpen` each have an objective.

The estimator is the evaluator with its certificates left out. What it computes is not proven, so nothing leaves it but
an `Estimate`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.bounds.stationary import Certificate
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import UnknownNode
from anchorproofs.estimates.collocation import Collocation
from anchorproofs.estimates.estimate import Estimate
from anchorproofs.estimates.float_model import FloatModel
from anchorproofs.estimates.floats import may_fail
from anchorproofs.estimates.projection import Projection
from anchorproofs.estimates.scheduled_projection import ScheduledProjection
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.core.tree import Compare, Logic, Node
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.language.reading.population_text import is_a_tree
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.ranges import Floats
from anchorproofs.numbers.real import Real, rational, to_float
from anchorproofs.search.cases.reshaping import slowest_pace
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.evidence import Judged
from anchorproofs.verdicts.readings import Finding, Reading, finding_of

# The score of a case that has no value.
NO_SCORE = -1e300
# A tree's means are certified in floats, so an estimate there is an enclosure on a small mesh.
_WORK_ON_A_TREE = 60


class Scored(NamedTuple):
    score: float
    case: Case


class Objective(ABC):
    """The score of a case, by three models: `rough`, `guess` and `precise`, each slower and surer than the last."""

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
        """The least that the score can be, by narrow enclosures."""

    @abstractmethod
    def at_most(self, case: Case, guess: float, efforts: int) -> float:
        """The most that the score can be, by quick enclosures. It exposes a guess that floats have flattered."""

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

    def is_unconfirmed(self, score: float) -> bool:
        """Whether this score in floats would change the answer, if enclosures agreed."""
        return False

    def is_clear(self, score: float) -> bool:
        """Whether the answer would be the same at a best score well above this one."""
        return False

    def press(self, best: Scored) -> None:  # noqa: B027
        """Take special care over the best case that the global search found."""

    def is_settled(self) -> bool:
        """Whether the search can stop, as it can once a statement is refuted."""
        return False

    def count(self, estimates: int) -> None:  # noqa: B027
        """Note that so many more cases were tried in floats."""


def logarithm(value: fmpq) -> float:
    """The logarithm of a positive rational, which may be very near 1 or far outside the range of floats."""
    if 0.5 < to_float(value) < 2:
        return math.log1p(to_float(value - 1))
    return math.log(int(value.p)) - math.log(int(value.q))


def nearness(condition: Node, model: FloatModel) -> Floats:
    """How near a condition is to failing, as `Reading.score` has it: above 0 is a failure."""
    if isinstance(condition, Logic):
        combine = np.maximum if condition.op == "and" else np.fmin
        return np.asarray(combine.reduce([nearness(operand, model) for operand in condition.args]))
    if not isinstance(condition, Compare):
        raise UnknownNode(condition)
    left, right = (model.fold(side) for side in condition.args)
    gap = left - right
    excess = {"<": gap, ">": -gap, "=": np.abs(gap), "!": -np.abs(gap)}[condition.op[0]]
    size = np.abs(left) + np.abs(right)
    both_zero = -1.0 if condition.op in ("<=", ">=", "==") else 0.0
    return np.where(size == 0, both_zero, np.where(left * right <= 0, excess + np.sign(excess), excess / size))


class _FloatEngine(Engine):
    """The engine with each step that certifies replaced by the float estimate that it would certify."""

    def certified_mean(self, certificate: Certificate, effort: Effort) -> Real:
        with may_fail():
            mean = Collocation(certificate, effort).estimate()
            return Real.of(mean.value).widened(mean.error).widened(certificate.function_error)
        return certificate.enclosure

    def projected(self, function: Piecewise, kernel: Kernel, rounds: int) -> Callable[[int], Piecewise]:
        projection = Projection(function, kernel, rounds, self.effort, is_quick=True)
        error = rational(float(projection.likely_error))
        return lambda t: projection.mesh.interpolant(projection.values[t]).blurred(error)

    def scheduled_error(self, function: Piecewise, proposal: ScheduledProjection) -> fmpq:
        return rational(proposal.likely_error)

    def squeezed(self, below: Real, above: Real) -> Real:
        return (below + above) / 2

    def narrowed(self, enclosure: Real, other: Callable[[], Real]) -> Real:
        return enclosure


class Estimator:
    """Estimates of the quantities of one case. Its methods raise what the evaluator does."""

    def __init__(self, case: Case, rule: Rule = RULE) -> None:
        # What varies with lam shrinks like 1 - lam, so the tolerance does too.
        self.effort = Effort(
            max(1e-5 * slowest_pace(case), 1e-7), _WORK_ON_A_TREE if is_a_tree(case.population) else 600
        )
        self._evaluator = Evaluator(case, self.effort, rule)
        self._evaluator.engine = _FloatEngine(case.population, self.effort, rule)
        self._evaluator.engine.affords_means = True

    def value(self, tree: Node) -> Estimate:
        value = self._evaluator.value(tree)
        return Estimate(float(value), to_float(value.width / 2))

    def score(self, conjecture: Conjecture, case: Case, clause: int) -> Estimate | None:
        """How near one clause is to a violation at the least, and how much nearer it may be."""
        if isinstance(conjecture.statement, Node):
            finding: Finding | None = finding_of(conjuncts(conjecture.statement)[clause], self._evaluator)
        else:
            finding = Judged(case, conjecture.read(case, self.effort)).reading(clause)
        return Estimate(finding.score, finding.relative_width) if isinstance(finding, Reading) else None
