"""`stance` and `step` for the people U and V, where each has a strength of their own."""

from collections.abc import Sequence

from anchorproofs.language.core.builtins import BUILTINS, is_random
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.tree import Arithmetic, Call, Name, Node, Own, number
from anchorproofs.language.core.variables import EXTREME_STRENGTHS, STRENGTH_OF, STRENGTHS, VARIABLES
from anchorproofs.language.reading.messages import Misplaced

_OF_A_DRAW: dict[Node, Node] = {Name(draw): Own(name, ()) for draw, name in STRENGTH_OF.items()}


def of_people(name: str, operands: Sequence[Node], is_grouped: bool, at: int) -> Node | None:
    """The call written out with a strength for each person, or None if it has one strength that is a number."""
    count = len(BUILTINS[name].arguments)
    outcome, people = (operands[1], operands[:1]) if name == "stance" else (operands[0], operands[1:count])
    if len(operands) > count:
        strengths = [operands[-1]] * len(people) if operands[-1] in _OF_A_DRAW.values() else None
    elif is_grouped and any(map(is_random, people)):
        if not all(person in _OF_A_DRAW for person in people):
            raise Misplaced(f"only U and V have a strength of their own: give {name} one, as its last argument", at)
        strengths = [_OF_A_DRAW[person] for person in people]
    else:
        strengths = None
    if strengths is None:
        return None
    stances = [_stance(person, outcome, lam, at) for person, lam in zip(people, strengths, strict=True)]
    return stances[0] if name == "stance" else Call("med", (*stances, outcome), at=at)


def _stance(bliss: Node, outcome: Node, lam: Node, at: int) -> Node:
    own_part = Arithmetic("*", (Arithmetic("-", (number(1), lam)), bliss))
    return Arithmetic("+", (own_part, Arithmetic("*", (lam, outcome))), at=at)


def may_be_a_strength(node: Node) -> bool:
    """Whether theta(node) plainly gives theta a strength, as theta(1 - x) does not."""
    if isinstance(node, Name):
        return node.name in STRENGTHS or node.name not in (*VARIABLES, *BUILTINS)
    return node.op in EXTREME_STRENGTHS if isinstance(node, Own) else constant_value(node) is not None
