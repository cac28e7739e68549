"""The parts of a schedule or a rule in the core: its slots, its people and its draws."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping

from anchorproofs.language.core.operations import Algebra, Value
from anchorproofs.language.core.rewriting import unused
from anchorproofs.language.core.tree import Arithmetic, Call, Draw, Name, Node, Round, Slot, number, remembered
from anchorproofs.language.core.walks import free_names, map_children, walk

OUTCOME = Slot("x", ())
# What each kind of `Round` is a function of, besides people and draws.
ARGUMENT = {"schedule": Slot("t", ()), "rule": OUTCOME}


def is_a_rule(node: Node) -> bool:
    return isinstance(node, Round) and node.op == "rule"


@remembered
def has_slots(node: Node) -> bool:
    """Whether a part of a formula changes from round to round. Any other part is a number."""
    return isinstance(node, Slot) or (not isinstance(node, Round) and any(map(has_slots, node.children)))


def people_in(rule: Node) -> tuple[Slot, ...]:
    """The people of a rule, in the order U, V, U1, U2, ..."""
    people = {node for node in walk(rule) if type(node) is Slot and node.op[0] in "UV"}
    return tuple(sorted(people, key=lambda person: (len(person.op), person.op)))


def draws_in(rule: Node) -> tuple[Draw, ...]:
    """The independent draws of a rule, in the order in which they are first written."""
    return tuple(dict.fromkeys(node for node in walk(rule) if isinstance(node, Draw)))


def numbers_in(formula: Node) -> Iterator[Node]:
    """The greatest parts of a formula that have no slot."""
    if not has_slots(formula):
        yield formula
    elif not isinstance(formula, Slot):
        for child in formula.children:
            yield from numbers_in(child)


def value_of(
    formula: Node,
    known: Mapping[Node, Value],
    algebra: Algebra[Value],
    call: Callable[[Call, list[Value]], Value] | None = None,
) -> Value:
    """The formula of a rule, given its slots and its numbers. A `call` takes med, min, max and abs from the algebra."""
    values = dict(known)

    def value(node: Node) -> Value:
        if node not in values:
            assert isinstance(node, Arithmetic | Call)
            args = list(map(value, node.args))
            values[node] = (
                (call or algebra.call)(node, args) if isinstance(node, Call) else algebra.arithmetic(node, args)
            )
        return values[node]

    return value(formula)


def as_written(node: Round) -> Call:
    """A schedule or a rule as the call that reads back to it.

    If the formula has the statement's own x or t, the slot takes another name, which is the second argument.
    A draw keeps its number if it is used twice, or if the draws are not numbered in their order.
    """
    slot, taken = ARGUMENT[node.op], free_names(node)
    name = Name(unused(slot.op, taken) if slot.op in taken else slot.op)
    uses = Counter(part for part in walk(node) if isinstance(part, Draw))
    are_in_order = all(draw.args[1] == number(k) for k, draw in enumerate(uses, start=1))

    def written(part: Node) -> Node:
        if isinstance(part, Draw):
            return Call("draw", (part.law,) if are_in_order and uses[part] == 1 else part.args)
        if isinstance(part, Slot):
            return name if part == slot else Name(part.op)
        return map_children(part, written) if has_slots(part) else part

    return Call(node.op, (written(node.args[0]), *([name] if slot.op in taken else [])))
