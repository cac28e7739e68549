"""What the formula of a rule may be: for each value of its draws, continuous and piecewise affine in x and the people.

That it stays in [0, 1] depends on its variables, so each engine shows that for the cases that it reads.
"""

from itertools import count

from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import BUILTINS, STRENGTH, arguments, builtin_name
from anchorproofs.language.core.rounds import draws_in, has_slots, people_in
from anchorproofs.language.core.tree import (
    Arithmetic,
    Branch,
    Call,
    Compare,
    Draw,
    FixedPoint,
    Logic,
    Name,
    Node,
    Round,
    Slot,
    number,
)
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Misplaced
from anchorproofs.language.reading.population_text import has_groups

_PIECEWISE_AFFINE = ("+", "-", "neg", "*", "/", "med", "min", "max", "abs")
# Variables of a statement that would be taken for something else in a rule.
_MISLEADING = {
    "t": "a rule is the same in every round, and has no t: for a strength that changes, give --schedule",
    "u": "in a rule the people are capitals: write U",
    "v": "in a rule the people are capitals: write V",
}


def rule_of(formula: Node, at: int) -> Round:
    """The rule of a formula, with `step` and `stance` written out.

    A draw keeps its number. Those with none take the least numbers that are left, in their order in the text.
    """
    taken = {draw.args[1] for draw in draws_in(formula) if draw.args[1:]}
    unused = (number(k) for k in count(1) if number(k) not in taken)
    draws: dict[Node | str, Draw] = {}

    def finished(node: Node) -> Node:
        if isinstance(node, Draw):
            name = node.args[1] if node.args[1:] else node.op
            if name not in draws:
                draws[name] = node if node.args[1:] else Draw("draw", (node.law, next(unused)), at=node.at)
            if draws[name].law != node.law:
                raise Misplaced("draws with one number are one draw, so they must have one law", node.at)
            return draws[name]
        if not has_slots(node):
            return node
        node = map_children(node, finished)
        return _written_out(node) if isinstance(node, Call) and node.op in ("step", "stance") else node

    return Round("rule", (finished(formula),), at=at)


def _written_out(node: Call) -> Node:
    """A `step` or a `stance` as arithmetic, in which the strength may be a draw."""
    *points, lam = (operand for _, operand in arguments(node))
    outcome, target = (points[0], Call("med", tuple(points), at=node.at)) if node.op == "step" else points[::-1]
    pulls = ((lam, outcome), (Arithmetic("-", (number(1), lam)), target))
    return Arithmetic("+", tuple(Arithmetic("*", pull, at=node.at) for pull in pulls), at=node.at)


def check_rule(rule: Round) -> None:
    """Raise `Misplaced` at an innermost part that no rule may have, or if the rule is past a limit."""
    for size, limit, what in (
        (sum(1 for _ in walk(rule)), limits.RULE_OPERATIONS, "operations"),
        (len(people_in(rule)), limits.RULE_PEOPLE, "people"),
        (len(draws_in(rule)), limits.RULE_DRAWS, "draws"),
    ):
        if size > limit:
            raise Misplaced(f"this rule has {size:,} {what}, past the limit of {limit}", rule.at)
    for node in reversed(list(walk(rule.args[0]))):
        name = builtin_name(node)
        is_of_a_chain = name and BUILTINS[name].reads_population and BUILTINS[name].optional is STRENGTH
        if is_of_a_chain or name == "theta" or isinstance(node, FixedPoint):
            why = f"a rule cannot use {name or 'theta'}, which depends on the rule"
            raise Misplaced(f"{why}. Write x for the present outcome" if name in ("O", "X") else why, node.at)
        if has_slots(node) and (fault := _fault(node)):
            raise Misplaced(f"a rule must be continuous and piecewise affine in x and the people: {fault}", node.at)
        if isinstance(node, Draw) and (has_slots(node.law) or has_groups(node.law)):
            raise Misplaced("the law of a draw is fixed: it has no x, no person, no draw and no strength", node.at)


def _fault(node: Node) -> str | None:
    """What is wrong with the last operation of a part that has slots, if anything is."""
    if isinstance(node, Slot):
        return None
    if isinstance(node, Compare | Logic):
        return "a comparison jumps. Use min, max or med, or for a choice by chance a draw of 0 or 1"
    assert isinstance(node, Branch)
    op = node.op
    if op == "*" and all(map(_moves, node.children)):
        return f"{to_text(node)} multiplies two of them"
    if op == "/" and has_slots(node.children[1]):
        return "it may divide only by a number"
    if op == "^":
        return "it may take a power only of a number"
    return None if op in _PIECEWISE_AFFINE or not builtin_name(node) else f"it may take {op} only of a number"


def _moves(node: Node) -> bool:
    """Whether a part depends on the outcome or on a person."""
    return type(node) is Slot or (has_slots(node) and any(map(_moves, node.children)))


def refuse_misleading_names(rule: Round) -> None:
    """Refuse the statement's t, u or v in a rule that is given apart from it."""
    for node in walk(rule):
        if isinstance(node, Name) and node.name in _MISLEADING:
            raise Misplaced(_MISLEADING[node.name], node.at)
