"""A schedule's strengths in one case, and the runs that it gives."""

from collections.abc import Callable

from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.schedule import BITS, Schedule, in_turn
from anchorproofs.errors import Imprecise, InputError, Undefined, Unsupported
from anchorproofs.evaluation.lowered import Known, Run, key
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.rounds import has_slots
from anchorproofs.language.core.schedules import strength_at
from anchorproofs.language.core.tree import Name, Node, Round, number
from anchorproofs.language.core.variables import STRENGTH_RANGE
from anchorproofs.language.reading.schedules import MOST_ROUNDS, out_of_range
from anchorproofs.numbers.real import Real

_TOO_LONG = f"under a schedule, the number of rounds is past the limit of {MOST_ROUNDS:,}"
# What gives a number its value in the case.
_Value = Callable[[Node], Real]


class Schedules:
    """The strengths that have been worked out so far."""

    def __init__(self) -> None:
        self._known: dict[tuple[Node | str, ...], list[Real]] = {}

    def run(self, rounds: int, start: Node, schedule: Round, value: _Value) -> Node:
        """The outcome of the schedule's first rounds. If the start is a run, they are further rounds of it."""
        if not rounds:
            return start
        strengths = self._strengths(schedule, rounds, value)
        if isinstance(start, Run) and isinstance(start.lam, fmpq | Schedule):
            strengths, start = [*strengths_of(start), *strengths], start.start
        METER.add(len(strengths) * 0.004)
        lam = in_turn(strengths)
        if isinstance(lam, Schedule) and len(strengths) > MOST_ROUNDS:
            raise Unsupported(_TOO_LONG)
        return Run(len(strengths), start, lam)

    def _strengths(self, schedule: Round, rounds: int, value: _Value) -> list[Real]:
        if not has_slots(schedule.args[0]):
            return [_strength(schedule, 0, value)] * rounds
        if rounds > MOST_ROUNDS:
            raise Unsupported(_TOO_LONG)
        values = (key(Known(value(Name(name)))) for name in free_variables(schedule))
        known = self._known.setdefault((schedule, *values), [])
        known += [_strength(schedule, done, value) for done in range(len(known), rounds)]
        return known[:rounds]


def _strength(schedule: Round, done: int, value: _Value) -> Real:
    """A fault leaves the case undefined. If the schedule has no variables, the fault is its own, and an error."""
    fault = Undefined if free_variables(schedule) else InputError
    try:
        lam = value(strength_at(schedule, number(done)))
    except Undefined as error:
        raise fault(out_of_range(done, f"no value ({error})")) from None
    is_inside = STRENGTH_RANGE.holds(lam)
    if is_inside is False:
        raise fault(out_of_range(done, f"the strength {lam}"))
    if not (is_inside and 0 <= lam.low <= lam.high < 1 and lam.width * 2**BITS < 1):
        raise Imprecise(out_of_range(done, f"a strength that is known only as {lam}"))
    return lam


def strengths_of(run: Run) -> tuple[Real, ...]:
    """The strength of each round of a run in which everyone anchors alike."""
    if isinstance(run.lam, Schedule):
        return run.lam.strengths
    assert isinstance(run.lam, fmpq)
    return (Real.of(run.lam),) * run.t


def restarted(run: Run, past: int) -> Run:
    """The same outcome, as its later rounds from that of its `past` ones."""
    if not isinstance(run.lam, Schedule):
        return Run(run.t - past, Run(past, run.start, run.lam), run.lam)
    earlier, later = in_turn(run.lam.strengths[:past]), in_turn(run.lam.strengths[past:])
    return Run(run.t - past, Run(past, run.start, earlier), later)
