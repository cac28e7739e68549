"""The model on which a case is polished: the evaluator with its certificates left out.

What it computes is not proven, so nothing leaves this file but an `Estimate`.
"""

from collections.abc import Callable

from anchorproofs.bounds.certificate import Certificate
from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.rounds import Round
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.estimates.collocation import Collocation
from anchorproofs.estimates.estimate import Estimate
from anchorproofs.estimates.floats import may_fail
from anchorproofs.estimates.projection import Projection
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import Real, rational, to_float
from anchorproofs.search.cases.regrouping import slowest_pace
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.evidence import Judged
from anchorproofs.verdicts.readings import Finding, Reading, finding_of


class _FloatEngine(Engine):
    def certified_mean(self, certificate: Certificate, effort: Effort) -> Real:
        with may_fail():
            found = Collocation(certificate, effort).estimate()
            return Real.of(found.value).widened(found.error).widened(certificate.function_error)
        return certificate.enclosure

    def projected(self, function: Piecewise, chain: Round, rounds: int) -> Callable[[int], Piecewise]:
        found = Projection(function, chain, rounds, self.effort, is_quick=True)
        error = rational(float(found.likely_error))
        return lambda t: found.mesh.interpolant(found.values[t]).blurred(error)

    def squeezed(self, below: Real, above: Real) -> Real:
        return (below + above) / 2

    def narrowed(self, found: Real, other: Callable[[], Real]) -> Real:
        return found


class Estimator:
    """Its methods raise what the evaluator does."""

    def __init__(self, case: Case, rule: Rule = RULE) -> None:
        # What varies with lam shrinks like 1 - lam, so the tolerance does too.
        self.effort = Effort(max(1e-5 * slowest_pace(case), 1e-7), 600)
        self._evaluator = Evaluator(case, self.effort, rule)
        self._evaluator.engine = _FloatEngine(case.population, self.effort, rule)
        self._evaluator.engine.affords_means = True

    def value(self, tree: Node) -> Estimate:
        found = self._evaluator.value(tree)
        return Estimate(float(found), to_float(found.width / 2))

    def score(self, conjecture: Conjecture, case: Case, clause: int) -> Estimate | None:
        """How near one clause is to a violation at the least, and how much nearer it may be."""
        if isinstance(conjecture.statement, Node):
            found: Finding | None = finding_of(conjuncts(conjecture.statement)[clause], self._evaluator)
        else:
            found = Judged(case, conjecture.read(case, self.effort)).reading(clause)
        return Estimate(found.score, found.relative_width) if isinstance(found, Reading) else None
