"""Schedules in a core tree.

`schedule(s)` gives round k of a chain, from k to k + 1, the strength s at t = k. Every `X` counts its rounds from 0.
"""

from typing import TypeGuard

from anchorproofs.language.core.rounds import ARGUMENT, has_slots
from anchorproofs.language.core.tree import Arithmetic, Node, Round, number, remembered
from anchorproofs.language.core.walks import map_children

ROUND = ARGUMENT["schedule"]


def is_schedule(node: Node) -> TypeGuard[Round]:
    return isinstance(node, Round) and node.op == "schedule"


@remembered
def has_a_schedule(node: Node) -> bool:
    return is_schedule(node) or any(map(has_a_schedule, node.children))


def strength_at(strength: Node, rounds: Node) -> Node:
    """The strength of the round that follows so many `rounds` of a chain. What is no schedule is the same in each."""
    return _at(strength.args[0], rounds) if is_schedule(strength) else strength


def from_round(strength: Node, rounds: Node) -> Node:
    """The strength of a chain that goes on after so many `rounds`."""
    if not is_schedule(strength):
        return strength
    return strength.with_children((strength_at(strength, Arithmetic("+", (rounds, ROUND))),))


def first_strengths(strength: Node, rounds: int) -> list[Node]:
    """The strength of each of a chain's first rounds."""
    return [strength_at(strength, number(done)) for done in range(rounds)]


def _at(formula: Node, time: Node) -> Node:
    if formula == ROUND:
        return time
    return map_children(formula, lambda part: _at(part, time)) if has_slots(formula) else formula
