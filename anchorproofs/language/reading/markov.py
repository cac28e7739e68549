"""The Markov property: `E[f(O_{t+1}) | O_t = x]` is `E[f(X(1, x))]`, even where that event is null."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from anchorproofs.language.core.builtins import arguments, builtin_name, is_random
from anchorproofs.language.core.tree import Arithmetic, Node, Number, number
from anchorproofs.language.core.walks import map_children

# A bracket's bodies, and its conditions.
_Operands = tuple[tuple[Node, ...], tuple[Node, ...]]


class _ReadsThePast(Exception):
    pass


def given_the_state(bodies: Sequence[Node], condition: Node) -> _Operands | None:
    """The bodies started afresh from the state, and no condition. None if they read anything but the chain's future."""
    chain, state = sorted(condition.children, key=lambda side: not is_random(side))
    if is_random(state) or not is_random(chain):
        return None
    if builtin_name(chain) != "X":
        # It is the start, from which a chain of any strength runs.
        return _restarted(bodies, lambda node: state if node == chain else _from(node, chain, state))
    base, now = _with_offset(chain.children[0])

    def later(node: Node) -> Node | None:
        if builtin_name(node) != "X" or arguments(node)[1:] != arguments(chain)[1:]:
            return None
        time, (other, then) = node.children[0], _with_offset(node.children[0])
        if other == base and then >= now:
            return node.with_children((number(then - now), state, *node.children[2:]))
        if isinstance(time, Arithmetic) and time.op == "+" and chain.children[0] in time.args:
            return node.with_children((time.args[time.args[0] == chain.children[0]], state, *node.children[2:]))
        return None

    return _restarted(bodies, later)


def _from(node: Node, start: Node, state: Node) -> Node | None:
    is_from_there = builtin_name(node) == "X" and node.children[1] == start
    return node.with_children((node.children[0], state, *node.children[2:])) if is_from_there else None


def _restarted(bodies: Sequence[Node], future: Callable[[Node], Node | None]) -> _Operands | None:
    def restarted(node: Node) -> Node:
        if not is_random(node):
            return node
        if found := future(node):
            return found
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
