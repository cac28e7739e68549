"""The search that `check` and `sharpen` share: evolve, polish, and look on both sides of each step.

Estimates guide it, and it decides nothing: the caller certifies what it finds.
"""

from collections.abc import Sequence
from contextlib import AbstractContextManager

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.search.worst.evolution import Evolution
from anchorproofs.search.worst.jumps import beside_steps, staircases
from anchorproofs.search.worst.objective import NOWHERE, Objective, Scored
from anchorproofs.search.worst.polish import Polish
from anchorproofs.verdicts.domain import Domain

# The shares of the budget.
_EVOLVING, _POLISHING = 0.8, 0.2
# A costly statement may take so many times its budget, where the limit on the whole check allows.
_OVERRUN = 6


def maximise(objective: Objective, domain: Domain, starts: Sequence[Case], budget: float, salt: str = "") -> list[Case]:
    """The best cases that can be found in the domain, best first. `starts` are the best that are known."""

    def stage() -> AbstractContextManager[None]:
        return METER.limited(min(_OVERRUN * budget, METER.left / 2))

    polish, stepped = Polish(objective, domain), []
    with stage():
        evolved = Evolution(objective, domain, salt).run(budget * _EVOLVING, may_go_on=True)
    with stage():
        for one in evolved[:1]:
            objective.press(one)
        evolved = polish.confirmed(sorted(evolved[:5], key=lambda one: -one.score)[:3], 1)
    if staircases(objective.tree) and not objective.is_settled():
        with stage():
            # On a flat stair there is nothing to climb, so a second search runs with ramps in place of the steps.
            ramped = Evolution(objective, domain, salt, smooth=True).run(budget * _EVOLVING / 2)
            stepped = beside_steps(objective, domain, [*(one.case for one in ramped[:3] + evolved[:1]), *starts[:1]])
    with stage():
        drawn = [Scored(polish.guess(case), case) for case in starts[: 2 * (not objective.is_settled())]]
        best = sorted((one for one in evolved + drawn if one.score > NOWHERE), key=lambda one: -one.score)
        polished = polish.run(best, budget * _POLISHING)
    # Either model may be the more accurate, so the caller gets the best case by each.
    return [one.case for one in polished[:1] + evolved[:1] if one.score > NOWHERE] + stepped[:1]
