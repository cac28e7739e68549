"""The trees of a certificate: what each node means, how a tree is read from JSON, and how it is printed.

A tree is a rational, the name of a variable, or a tuple of an operation and its operands. In JSON the first two are
strings, and the third is a list. The printed text has no implicit product and no implicit strength.
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

from .intervals import RELATIONS
from .limits import CHARACTERS, DEPTH, METER, Unreadable

Tree = Any
OWN, U, V = ("own",), ("U",), ("V",)
_MANY = 10**6

# Each operation, with the numbers of operands that it takes, and its meaning unless that is the usual one.
OPERATIONS: dict[str, tuple[range | tuple[int, ...], str]] = {
    **dict.fromkeys(("+", "-", "*", "/", "^", *RELATIONS), ((2,), "")),
    **dict.fromkeys(("neg", "abs", "sqrt", "exp", "log", "floor", "ceil"), ((1,), "")),
    **dict.fromkeys(("and", "or", "min", "max"), (range(2, _MANY), "")),
    **dict.fromkeys(("E", "Var", "P"), ((1, 2), "")),
    "pi": ((0,), ""),
    "med": (range(3, _MANY, 2), "med is the middle one of its arguments"),
    "U": ((0,), "U is the bliss point of a person who is drawn from the population"),
    "V": ((0,), "V is the bliss point of a second person, independent of U"),
    "lam_U": ((0,), "lam_U is the strength of the person U"),
    "lam_V": ((0,), "lam_V is the strength of the person V"),
    "lam_min": ((0,), "lam_min is the least strength in the population"),
    "lam_max": ((0,), "lam_max is the greatest strength in the population"),
    "own": ((0,), "own, in the place of a strength, means that each person has the strength after their @"),
    "mu": ((0,), "mu is a draw from its law, independent of all else"),
    "nu": ((0,), "nu is a draw from its law, independent of all else"),
    "stance": ((3,), "stance(u, x, s) = (1 - s)*u + s*x"),
    "step": ((4, 5), "step(x, u, v, s, r) = med((1 - s)*u + s*x, (1 - r)*v + r*x, x), and r = s if it is left out"),
    "X": ((3,), "X(t, x, s) is the outcome t rounds after x at the strength s; in a bracket all X share their people"),
    "O": ((1,), "O(s) has the stationary law at the strength s, and is independent of all else"),
    "theta": ((0, 1), "theta(s) is the x from which a round at the strength s has the mean x, and theta is theta(0)"),
    "median": ((0,), "median is the midpoint of the medians of the bliss points"),
    "G": ((1,), "G(x) = P[U <= x]"),
    "b": ((1,), "b(x) = E[med(x, U, V)] - x"),
    "SC": ((1,), "SC(x) = E[abs(x - U)]"),
    "distortion": ((1,), "distortion(s) = E[abs(O(s) - U)]/E[abs(median - U)], for the stationary O(s) at strength s"),
    "quantile": ((2,), "quantile(A, p) is the least z with P[A <= z] >= p"),
    "W1": ((2,), "W1(A, B) is the area between the CDFs of A and B"),
    "d_mix": ((2,), "d_mix(t, s) is the greatest W1 distance from the stationary law after t rounds at the strength s"),
    "t_mix": ((2,), "t_mix(e, s) is the least t after which every start is within e of the stationary law in W1"),
    "under": ((2,), "under(L, e) is the value of e with L as the population"),
    "atoms": (range(2, _MANY, 2), "atoms(x: w, ...) has a mass in proportion to w at each x"),
    "mix": (range(2, _MANY, 2), "mix(w: L, ...) is the mixture of the laws L, in proportion to the weights w"),
    "histogram": (range(1, _MANY), "histogram(h, ...) has equal bins on [0, 1], with heights in these proportions"),
    **dict.fromkeys(("uniform", "beta", "@"), ((2,), "")),
}
_STRENGTH_OF_BINDING = {"or": 1, "and": 2, **dict.fromkeys(RELATIONS, 3), "+": 4, "-": 4, "*": 5, "/": 5, "^": 6}


class Node(tuple[Tree, ...]):
    """An operation with its operands. It is a tuple that keeps its hash, since values are looked up by their trees."""

    @cached_property
    def _hash(self) -> int:
        return tuple.__hash__(self)

    def __hash__(self) -> int:
        return self._hash


@cache
def node(*parts: Tree) -> Node:
    """The one node with these parts. Equal trees are then one object, and comparing them is no uncounted work."""
    return Node(parts)


def read_rational(data: object) -> Fraction:
    """The rational of a string "p/q" in lowest terms, or "p"."""
    if isinstance(data, str) and len(data) > CHARACTERS:
        raise Unreadable(f"a number is past the limit of {CHARACTERS:,} characters")
    if isinstance(data, str) and re.fullmatch("-?[0-9]+(/[1-9][0-9]*)?", data):
        value = Fraction(data)
        if data in (str(value), f"{value}/1"):
            return value
    raise Unreadable(f'expected a rational in lowest terms, as in "2/3", and found {quoted(data)}')


def read_name(data: object) -> str:
    """The name of a variable. It cannot be one, such as O or distortion, that a reader takes for a quantity."""
    if not isinstance(data, str) or not re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,39}'{0,3}", data):
        raise Unreadable(f"expected the name of a variable, and found {quoted(data)}")
    if data in OPERATIONS and data not in ("b", "beta"):
        raise Unreadable(f"a variable cannot be named {data}")
    return data


def read_tree(data: object, depth: int = 0) -> Tree:
    if isinstance(data, str):
        return read_name(data) if data[:1].isalpha() else read_rational(data)
    if depth > DEPTH:
        raise Unreadable(f"a tree is past the limit of {DEPTH} operations deep")
    if not isinstance(data, list) or not data or not isinstance(data[0], str):
        raise Unreadable(f"expected a tree, and found {quoted(data)}")
    if data[0] not in OPERATIONS or len(data) - 1 not in OPERATIONS[data[0]][0]:
        raise Unreadable(f"the checker does not know {quoted(data[0])} with {len(data) - 1} operands")
    name, *operands = data[0], *(read_tree(operand, depth + 1) for operand in data[1:])
    METER.count(30 * len(data))
    conditions = operands if name in ("and", "or", "P") else operands[1:] if name in ("E", "Var") else []
    if not all(map(is_condition, conditions)):
        raise Unreadable(f"{name} has a number in the place of a condition")
    return node(name, *operands)


def is_condition(tree: Tree) -> bool:
    return operation(tree) in ("and", "or", *RELATIONS)


def quoted(data: object) -> str:
    """A short and harmless quotation of something in the file, for a refusal."""
    return ascii(data[:60]) if isinstance(data, str) else "something else"


def operation(tree: Tree) -> str | None:
    return tree[0] if isinstance(tree, tuple) else None


def subtrees(tree: Tree) -> Iterator[Tree]:
    METER.count(5)
    yield tree
    for operand in tree[1:] if isinstance(tree, tuple) else ():
        yield from subtrees(operand)


def text(tree: Tree, outside: int = 0) -> str:
    """The tree as mathematics. It has parentheses unless it binds more tightly than what is `outside`."""
    METER.count(5)
    if not isinstance(tree, tuple):
        is_plain = isinstance(tree, str) or (tree >= 0 and (tree.denominator == 1 or outside < 5))
        return str(tree) if is_plain or not outside else f"({tree})"
    name, *operands = tree
    if binding := _STRENGTH_OF_BINDING.get(name):
        # Only + - * / are read from the left. An `and` inside an `or` has parentheses too.
        first = text(operands[0], binding - 1 if binding in (4, 5) else max(binding, 2))
        joint = name if binding > 4 else f" {name} "
        joined = joint.join([first, *(text(operand, max(binding, 2)) for operand in operands[1:])])
        return joined if binding > outside else f"({joined})"
    if name == "neg":
        return f"(-{text(operands[0], 6)})" if outside else f"-{text(operands[0], 6)}"
    parts = [text(operand) for operand in operands]
    if name in ("E", "Var", "P"):
        return f"{name}[{' | '.join(parts)}]"
    if name == "@":
        return " @ ".join(parts)
    if name in ("atoms", "mix"):
        parts = [f"{key}: {value}" for key, value in zip(parts[::2], parts[1::2], strict=True)]
    return f"{name}({', '.join(parts)})" if parts else str(name)
