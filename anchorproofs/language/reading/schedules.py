"""What a schedule may be, and what can be asked of a chain that has one."""

from collections.abc import Collection, Sequence

from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import builtin_name, free_variables, is_random, uses_population
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.schedules import has_a_schedule, is_schedule, strength_at
from anchorproofs.language.core.tree import Binder, Name, Node, Round, number
from anchorproofs.language.core.walks import free_names, walk
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Misplaced

MOST_OPERATIONS = 200
MOST_ROUNDS = 10_000
# These rounds of a schedule are tried as it is read. Any other is checked when a chain reaches it.
_ROUNDS_TRIED = (*range(200), *range(200, MOST_ROUNDS, 199), MOST_ROUNDS - 1)
_ONE_STRENGTH = "or give a strength for the paper's chain, as in"
_INSTEAD = {
    "O": f"no stationary outcome O: write O_t, {_ONE_STRENGTH} O(1/2)",
    "distortion": f"no distortion: write E[SC(O_t)]/SC(median), {_ONE_STRENGTH} distortion(1/2)",
    **{
        name: f"no stationary law, and so no {name}: compare two starts, as in W1(X(t, 0), X(t, 1))"
        for name in ("d_mix", "t_mix", "t_mix_tv")
    },
}
NO_KERNEL = "a schedule has no one kernel K: write X(t, mu) for the law after t rounds, or K_{lam1} at one strength"


def check_schedule(schedule: Round) -> None:
    """Refuse a schedule that is anything but a short function of t and of numbers."""
    parts = list(walk(schedule.args[0]))
    if len(parts) > MOST_OPERATIONS:
        raise Misplaced(f"this schedule is past the limit of {MOST_OPERATIONS} operations", schedule.at)
    for part in parts:
        if isinstance(part, Name) and part.name in ("lam", "x", "C"):
            advice = "For a number of your own, take another name, and give its range as in `for c in [1, 2]`"
            raise Misplaced(f"a schedule is a function of t, and cannot read {to_text(part)}. {advice}", part.at)
        if uses_population(part) or is_random(part) or isinstance(part, Binder) or builtin_name(part) == "under":
            raise Misplaced(f"a schedule is a function of t and of numbers, and cannot read {to_text(part)}", part.at)


def check_chains(tree: Node, assumed: Sequence[Node], given: Collection[str], default: Round | None) -> None:
    """Refuse what a schedule has not, and a schedule with no variables that leaves [0, 1) in a round that is read.

    `given` are the variables that have values, and `default` is the round of a chain that names none.
    """
    trees = (tree, *assumed)
    unlimited = {*free_variables(tree)} - {*free_variables(*assumed), *given}
    is_the_default = default is not None and is_schedule(default)
    for node in (node for whole in trees if is_the_default or has_a_schedule(whole) for node in walk(whole)):
        name = builtin_name(node) or ""
        if is_the_default and name in ("step", "stance") and "lam" in free_variables(node):
            last = "step(x, u, v, lam1)" if name == "step" else "stance(u, x, lam1)"
            raise Misplaced(f"under a schedule, {name} needs a strength as its last argument: write {last}", node.at)
        if not (node.children and is_schedule(schedule := node.children[-1])):
            continue
        if name != "X":
            raise Misplaced(f"a schedule has {_INSTEAD[name]}", node.at)
        time = node.children[0]
        rounds = MOST_ROUNDS if unlimited.intersection(free_names(time)) else constant_value(time) or 0
        if not free_names(schedule):
            _check_range(schedule, int(rounds))
    if is_the_default and "lam" in (*free_variables(*trees), *given):
        raise InputError("under a schedule there is no lam: write the schedule's formula, or lam1 for any strength")


def _check_range(schedule: Round, rounds: int) -> None:
    for done in (done for done in _ROUNDS_TRIED if done < rounds):
        try:
            value = constant_value(strength_at(schedule, number(done)))
        except InputError:
            # A power has grown too long to write out.
            return
        if value is not None and not 0 <= value < 1:
            raise InputError(out_of_range(done, f"the strength {value}"))


def out_of_range(done: int, fault: str) -> str:
    """The message for a schedule that gives this round no proper strength."""
    return f"the schedule gives the round from {done} to {done + 1} {fault}: a strength must be in [0, 1)"
