"""The choice of a counterexample that the stand-alone checker takes, where there is one to choose."""

from anchorproofs.chains.populations import Population
from anchorproofs.search.worst.simplify import complexity
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.evidence import Judged

_MOST_TRIED = 20


def plainest_for_the_checker(conjecture: Conjecture, violations: list[Judged]) -> Judged:
    """The plainest of the violations that the checker takes, or else the plainest of all."""
    ranked = sorted(violations, key=lambda judged: complexity(judged.case))
    # With one population there is nothing to choose, and a survey is slow to translate.
    if isinstance(conjecture.domain.source, Population) or len(ranked) == 1:
        return ranked[0]
    from anchorproofs.certificates import obstacle

    return next((judged for judged in ranked[:_MOST_TRIED] if not obstacle(conjecture, judged.case)), ranked[0])
