"""The quantities of a tree in one case: distances, and means of their functions. The evaluator does the rest."""

from functools import partial

from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.geometry import Place, geometry_of
from anchorproofs.chains.trees import Point, Tree
from anchorproofs.errors import InputError, Undefined, UnknownNode, Unsupported
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.lowered import Known, Points, Restricted, squared_distance
from anchorproofs.evaluation.tree_means import RandomPoint, Term, TreeMeans, applied, name_of
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import TIME, arguments, builtin_name, is_random
from anchorproofs.language.core.tree import Bracket, Call, Logic, Name, Node, OnTree
from anchorproofs.language.core.walks import map_children
from anchorproofs.numbers.real import ONE, ZERO, Real, maximum, median


class OnATree:
    """The reader of points and distances, for an evaluator that gives it `numbers`."""

    def __init__(self, tree: Tree, case: Case, numbers: Points) -> None:
        if not numbers.rule.is_median:
            raise Unsupported("another update rule has not been carried over to trees")
        self.geometry, self._points, self._numbers = geometry_of(tree), case.points, numbers

    @staticmethod
    def reads(node: Node) -> bool:
        return isinstance(node, OnTree | Bracket) or builtin_name(node) in ("SC", "distortion")

    def value(self, node: Node) -> Real:
        """The value of a node that it `reads`."""
        if isinstance(node, Bracket):
            return self._bracket(node.op, *map(self._lowered, node.args))
        if builtin_name(node) == "distortion":
            least: fmpq = self.geometry.social_cost(self.geometry.median)
            if not least:
                raise Undefined("the least social cost is 0, so there is no distortion")
            cost = self._distance(Call("SC", (Call("O", node.children),)))
            return TreeMeans(self.geometry, self._numbers.engine, float(least)).mean(cost) / least
        if isinstance(node, OnTree) and not node.args:
            METER.add(0.02 * len(self.geometry.edges) ** 2)
            return Real.of(self.geometry.diameter if node.op == "diameter" else self.geometry.variance)
        return Real.of(self._distance(node).given({}))

    def point(self, node: Node) -> Point:
        """The value of a point that is not random."""
        return self.geometry.point(self._point(node).given({}))

    def _bracket(self, name: str, body: Node, *given: Node) -> Real:
        mean = TreeMeans(self.geometry, self._numbers.engine).mean

        def average(tree: Node) -> Real:
            if not given:
                return mean(tree)
            chance = mean(given[0])
            if chance.sign() == 0:
                raise Undefined("a condition has probability 0")
            return mean(Restricted("given", (given[0], tree))) / chance

        result = average(body)
        if name == "Var":
            result = maximum(average(squared_distance(body, ZERO)) - result**2, ZERO)
        elif name == "P" and (result.low < 0 or result.high > 1):
            result = median(ZERO, result, ONE)
        return result.named(name_of(Bracket(name, (body, *given))))

    def _lowered(self, node: Node) -> Node:
        """The body of a bracket, with a `Term` for each random distance, and its value for all that is not random."""
        if not is_random(node):
            return Known(self._numbers.fold(node))
        if isinstance(node, Logic):
            return self._numbers.up_to_settled(node, self._lowered, lambda n: n.value if isinstance(n, Known) else None)
        return self._distance(node) if self.reads(node) else map_children(node, self._lowered)

    def _distance(self, node: Node) -> Term:
        """A distance or a social cost. Its name does not depend on the order of the points."""
        points = sorted(map(self._point, node.children), key=lambda term: term.name)
        if isinstance(node, OnTree):
            return applied("dist", self.geometry.distance, *points)
        return applied("SC", self.geometry.social_cost, *points)

    def _point(self, node: Node) -> Term:
        geometry, name = self.geometry, builtin_name(node)
        METER.add(0.05)
        match name:
            case None if isinstance(node, Name):
                if node.name not in self._points:
                    example = f"--set {node.name}={geometry.names[0]}"
                    raise InputError(f"{node.name} has no value: give it one, as in {example}")
                return self._fixed(geometry.place(self._points[node.name]))
            case "theta" | "median":
                METER.add(0.02 * len(geometry.edges) ** 2)
                return self._fixed(geometry.landmark(name, self._numbers.rule))
            case "U" | "V":
                return _random(name, RandomPoint(geometry.people))
            case "O":
                lam = self._strength(node)
                is_on_vertices = lam == 0 or len(geometry.people) == 1
                law = geometry.unanchored_law(self._numbers.rule) if is_on_vertices else []
                return _random(f"O({lam})", RandomPoint(law, lam))
            case "X":
                return self._run(node)
            case "med":
                return applied(name, geometry.middle, *map(self._point, node.children))
            case "stance":
                stance = partial(geometry.stance, lam=(lam := self._strength(node)))
                return applied(f"stance at {lam}", stance, *map(self._point, node.children[:2]))
            case "step":
                lam, points = self._strength(node), map(self._point, node.children[:3])
                return applied(f"step at {lam}", lambda x, u, v: geometry.step(x, (u, v), lam), *points)
        raise UnknownNode(node)

    def _fixed(self, place: Place) -> Term:
        return Term(str(self.geometry.point(place)), lambda _: place)

    def _run(self, node: Node) -> Term:
        """A run from another run goes on with the later rounds."""
        rounds = int(self._numbers.argument(TIME, node.children[0]).low)
        if rounds > limits.ROUNDS:
            raise InputError(f"the number of rounds is past the limit of {limits.ROUNDS:,}")
        start, lam = self._point(node.children[1]), self._strength(node)
        stages: tuple[tuple[fmpq, int], ...] = ()
        if not rounds:
            return start
        if (earlier := start.reads.get(start.name)) and earlier.start:
            start, stages = earlier.start, earlier.stages
        if any(point.start for point in start.reads.values()):
            raise Unsupported("on a tree, a run may start from another run, and from no other function of one")
        if stages and stages[-1][0] == lam:
            stages, rounds = stages[:-1], rounds + stages[-1][1]
        stages = (*stages, (lam, rounds))
        return _random(f"X({start.name}, {stages})", RandomPoint(start=start, stages=stages))

    def _strength(self, node: Node) -> fmpq:
        lam = self._numbers.argument(*arguments(node)[-1])
        if not lam.is_rational:
            raise Unsupported("on a tree, an anchoring strength must be rational")
        return lam.low


def _random(name: str, point: RandomPoint) -> Term:
    """The term of a random point. Its name is in brackets, as that of no vertex is."""
    return Term(f"[{name}]", lambda places: places[f"[{name}]"], {f"[{name}]": point})
