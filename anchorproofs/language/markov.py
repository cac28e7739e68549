"""The Markov property: `E[f(O_{t+1}) | O_t = x]` is `E[f(X(1, x))]`, even where that event is null."""

from collections.abc import Sequence
from fractions import Fraction

from anchorproofs.language.builtins import arguments, builtin_name, is_random
from anchorproofs.language.tree import Arithmetic, Call, Node, Number, number
from anchorproofs.language.walks import map_children


class _ReadsThePast(Exception):
    pass


def given_the_state(bodies: Sequence[Node], condition: Node) -> tuple[tuple[Node, ...], tuple[Node, ...]] | None:
    """The bodies started afresh from the state, and no condition. None if they read anything but the chain's future."""
    chain, state = sorted(condition.children, key=lambda side: not is_random(side))
    if builtin_name(chain) != "X" or is_random(state):
        return None
    base, now = _with_offset(chain.children[0])

    def restarted(node: Node) -> Node:
        if not is_random(node):
            return node
        if builtin_name(node) == "X" and arguments(node)[1:] == arguments(chain)[1:]:
            other, then = _with_offset(node.children[0])
            if other == base and then >= now:
                return Call("X", (number(then - now), state, *node.children[2:]), at=node.at)
            if base is None and not now:
                return Call("X", (node.children[0], state, *node.children[2:]), at=node.at)
        if not node.children or builtin_name(node) in ("X", "O"):
            raise _ReadsThePast
        return map_children(node, restarted)

    try:
        return tuple(map(restarted, bodies)), ()
    except _ReadsThePast:
        return None


def _with_offset(time: Node) -> tuple[Node | None, Fraction]:
    """t and -1 for t - 1."""
    match time:
        case Number(value):
            return None, value
        case Arithmetic("+" | "-" as sign, (base, Number(value))):
            return base, value if sign == "+" else -value
    return time, Fraction(0)
