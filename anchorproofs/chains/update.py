"""The update rule, in the paper's own form: anchor both participants, then bargain.

Every route that starts from the rule reads it here. It is generic in the kind of number, so one text
serves rationals, polynomials on a cell, and the terms of a prover.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

Median = Callable[[Any, Any, Any], Any]


@dataclass(frozen=True)
class Rule:
    """One round of deliberation. The audit subclasses it to make wrong models."""

    # Whether the two participants are drawn independently.
    independent: ClassVar[bool] = True

    def stance(self, bliss: Any, outcome: Any, lam: Any) -> Any:
        """Where a participant stands once anchored to the current outcome."""
        return (1 - lam) * bliss + lam * outcome

    def bargain(self, first: Any, second: Any, outcome: Any, med: Median) -> Any:
        """The Nash bargaining solution, with the current outcome as the disagreement point."""
        return med(first, second, outcome)

    def step(self, outcome: Any, u: Any, v: Any, lam_u: Any, lam_v: Any, med: Median) -> Any:
        """The next outcome, given each participant's bliss point and strength."""
        return self.bargain(self.stance(u, outcome, lam_u), self.stance(v, outcome, lam_v), outcome, med)


RULE = Rule()
