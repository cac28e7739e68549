"""x -> E f(X(t, x)) under a schedule: exactly while the pieces are few, and else from a proposal."""

from collections.abc import Callable

from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.bounds.scheduled import exactly_in_turn
from anchorproofs.chains.schedule import Schedule
from anchorproofs.estimates.floats import may_fail
from anchorproofs.estimates.scheduled_projection import ScheduledProjection
from anchorproofs.numbers.piecewise import Piecewise


def after_a_schedule(
    function: Piecewise,
    kernel: Kernel,
    schedule: Schedule,
    effort: Effort,
    error_of: Callable[[Piecewise, ScheduledProjection], fmpq],
) -> Piecewise:
    """The mean of a continuous function after the schedule's rounds. `kernel` is that of a round at any strength."""
    (group,) = kernel.groups
    kernels = [Kernel.alone(group.bliss, lam) for lam in reversed(schedule.near)]
    if not schedule.doubt and (exact := exactly_in_turn(function.simplified(), kernels, effort.work)):
        return exact
    with may_fail():
        proposal = ScheduledProjection(function, kernels, effort)
        first, last = (proposal.mesh.interpolant(proposal.values[place]) for place in (0, -1))
        after = last if len(proposal.values) > len(kernels) else Piecewise.constant(last.range())
        return after.blurred(error_of(function, proposal) + schedule.doubt * first.derivative().range().magnitude)
    return Piecewise.constant(function.range())
