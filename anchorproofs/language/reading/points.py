"""What may be said on a tree, where a point is no number. All that has not been carried over is refused by name."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import BUILTINS, builtin_name, is_random, uses_population
from anchorproofs.language.core.tree import (
    Binder,
    Bracket,
    Compare,
    FixedPoint,
    Name,
    Node,
    OnTree,
    Round,
    TreeForm,
    number,
)
from anchorproofs.language.core.variables import LAWS, OF_A_TREE, POINTS
from anchorproofs.language.core.walks import free_names, map_children, walk
from anchorproofs.language.core.written import Within
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.declarations import Declared
from anchorproofs.language.reading.messages import OnATree

# The built-ins that give a point. The others that a tree has are functions of numbers, and these:
_GIVE_A_POINT = ("U", "V", "O", "X", "theta", "median", "med", "step", "stance")
_GIVE_A_NUMBER = ("SC", "distortion", "E", "Var", "P", "under", "sum", "integral", "pi")
# The operands that are points.
_POINTS_AT = {"dist": (0, 1), "SC": (0,), "step": (0, 1, 2), "stance": (0, 1), "X": (1,)}
_USES = "on a tree, a point goes only into dist, SC, med, step, stance and X, as in dist(O, theta)"


def with_points_checked(node: Node, is_on_a_tree: bool, may_be_a_point: bool = False) -> Node:
    """A number, a condition or perhaps a point in the core, with `A == B` of two points as `dist(A, B) == 0`."""
    space = _Space(is_on_a_tree, frozenset(POINTS if is_on_a_tree else ()), frozenset())
    return space.point(node) if may_be_a_point and space.is_a_point(node) else space.number(node)


def is_a_point(node: Node) -> bool:
    """Whether an expression about a tree is a point of it."""
    return _Space(True, frozenset(POINTS), frozenset()).is_a_point(node)


def check_variables(declared: Declared, given: Collection[str], form: Node | None) -> None:
    """Refuse a point as a length or a mass, and a condition that would make a variable of the tree's own number."""
    if form and (points := free_names(form) & {*POINTS}):
        raise InputError(f"{min(points)} is a point of the tree, and no length or mass: take another letter, such as w")
    ranged = {to_text(item.args[0]) for item in declared.written if isinstance(item, Within)}
    if taken := {*OF_A_TREE} & {*declared.own} - ranged - {*given}:
        raise InputError(f"to assume something of the tree's {min(taken)}, write `A implies B` or give --assume")


@dataclass(frozen=True)
class _Space:
    """Where a part of a statement is read. The `points` are variables on this tree, and the `foreign` on another."""

    is_a_tree: bool
    points: frozenset[str]
    foreign: frozenset[str]

    def number(self, node: Node) -> Node:
        if self.is_a_point(node):
            raise OnATree(f"{to_text(node)} is a point, and no number: {_USES}", node.at)
        if isinstance(node, Compare) and node.op in ("==", "!=") and all(map(self.is_a_point, node.args)):
            return self.number(node.with_children((OnTree("dist", node.args, at=node.at), number(0))))
        if builtin_name(node) == "under":
            return self._under(node)
        if isinstance(node, Binder):
            return self._binder(node)
        if isinstance(node, Name) and node.name in self.foreign:
            raise OnATree(f"{node.name} is a point of the tree, and has no meaning under another population", node.at)
        return self._operands(node) if self.is_a_tree else map_children(node, self.number)

    def is_a_point(self, node: Node) -> bool:
        if builtin_name(node) == "med":
            # The median of three distances is a number.
            return any(map(self.is_a_point, node.children))
        is_a_variable = isinstance(node, Name) and node.name in self.points
        return is_a_variable or (self.is_a_tree and builtin_name(node) in _GIVE_A_POINT)

    def point(self, node: Node) -> Node:
        if self.is_a_point(node):
            return self._operands(node)
        if isinstance(node, Name) and node.name in POINTS:
            hint = "under a tree, the points are U, V, O, theta, median and what follows from them"
        else:
            _refuse_if_not_carried_over(node)
            hint = 'for a vertex or a point on an edge, write x and give --set x=a or --set "x=a-c: 1/3"'
        raise OnATree(f"{to_text(node)} is no point of this tree: {hint}", node.at)

    def _operands(self, node: Node) -> Node:
        _refuse_if_not_carried_over(node)
        name = node.op if isinstance(node, OnTree) else builtin_name(node)
        is_of_points = name == "med" and self.is_a_point(node)
        places = range(len(node.children)) if is_of_points else _POINTS_AT.get(name or "", ())
        read = (self.point(arg) if place in places else self.number(arg) for place, arg in enumerate(node.children))
        return node.with_children(tuple(read))

    def _under(self, node: Node) -> Node:
        law, body = node.children
        inner = _Space(isinstance(law, TreeForm), frozenset(), self.points | self.foreign)
        if self.is_a_tree and Name("U") in walk(law):
            raise OnATree("U is a point of the tree, and no law on [0, 1] to take or to mix", law.at)
        checked = inner.number(body)
        if (self.is_a_tree or inner.is_a_tree) and is_random(body):
            raise OnATree("with a tree, `under` takes a number: put the bracket inside it", body.at)
        return node.with_children((map_children(law, replace(inner, is_a_tree=False).number), checked))

    def _binder(self, node: Binder) -> Node:
        body, *ends = node.args
        inner = replace(self, points=self.points - {node.variable}, foreign=self.foreign - {node.variable})
        varying = (part for part in walk(body) if node.variable in free_names(part))
        is_read = (isinstance(part, Bracket | OnTree) or builtin_name(part) == "SC" for part in varying)
        if self.is_a_tree and node.op == "integral" and uses_population(body) and any(is_read):
            raise OnATree("on a tree, the variable of an integral cannot stand in a mean or a distance", node.at)
        return node.with_children((inner.number(body), *map(self.number, ends)))


def _refuse_if_not_carried_over(node: Node) -> None:
    name = builtin_name(node)
    if isinstance(node, Round | FixedPoint):
        raise OnATree(f"a {node.op if isinstance(node, Round) else 'rule'} has not been carried over to trees", node.at)
    if isinstance(node, Name) and node.name in LAWS:
        raise OnATree(f"{node.name} is a law on [0, 1]: beside a tree, write under({node.name}, ...)", node.at)
    is_plain = name and BUILTINS[name].is_pointwise and not BUILTINS[name].reads_population
    if name and not is_plain and name not in (*_GIVE_A_POINT, *_GIVE_A_NUMBER):
        raise OnATree(f"{name} has not been carried over to trees", node.at)
