"""The mean of a function of distances on a tree, by the first route that applies.

1. Enumeration, if no stationary outcome has to be enclosed and the cases are few.
2. Likewise given the stationary outcome, as a function of which the list of maps encloses the mean.
3. Likewise given the one run, for which the list of maps encloses K^t f.
4. For the gap of two coupled chains, the slopes of the maps.
5. Linearity.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import product
from math import comb, inf, prod
from typing import Any

from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.bounds.observable import Observable
from anchorproofs.chains.geometry import Geometry, Place
from anchorproofs.chains.maps import Maps
from anchorproofs.chains.tree_rounds import located, meetings, round_on, traced
from anchorproofs.errors import Undefined, Unsupported
from anchorproofs.evaluation.curves import Curves, may_jump
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.expectations import is_linear
from anchorproofs.evaluation.lowered import Known, Points, Source, digest, key, replaced, sources
from anchorproofs.evaluation.map_means import iterate, stationary_mean
from anchorproofs.language.core.tree import Call, Node
from anchorproofs.language.core.walks import map_children
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.real import ZERO, Real, hull, to_float, total

# The steps of enumeration that a lone run may take. Past them, iterating the maps is far quicker.
_MOST_FOR_ONE_RUN = 4_000
_TOO_LONG = "on a tree, a run beside another or beside O is enumerated, and has too many cases: take fewer rounds"
# The place of each random point, by its name.
Places = Mapping[str, Place]
RandomPoints = Mapping[str, "RandomPoint"]
# Who met in each round.
_History = tuple[list[Place], ...]
# A chance, and what places the other random points once those that are given have a place.
_Scenario = tuple[fmpq, Callable[[Places], Places]]


@dataclass(frozen=True, eq=False)
class Term(Source):
    """A point or a distance, as a function of the random points that it `reads`. Equal names mean equal terms."""

    name: str
    given: Callable[[Places], Any]
    reads: RandomPoints = field(default_factory=dict)

    @property
    def key(self) -> str:
        return self.name


@dataclass(frozen=True, eq=False)
class RandomPoint:
    """A draw from a `law`; or the stationary outcome at `lam`; or a run from a `start`, in `stages` of one strength.

    A stage is a strength with a number of rounds. All runs in a bracket share their participants.
    """

    law: Sequence[tuple[Place, fmpq]] = ()
    lam: fmpq | None = None
    start: Term | None = None
    stages: tuple[tuple[fmpq, int], ...] = ()

    @cached_property
    def strengths(self) -> list[fmpq]:
        """The strength of each round of a run."""
        return [lam for lam, rounds in self.stages for _ in range(rounds)]


class _TooManyCases(Exception):
    pass


class TreeMeans:
    """Means of the lowered bodies of brackets, whose sources are `Term`s. The tolerance is counted in this `unit`."""

    def __init__(self, geometry: Geometry, engine: Engine, unit: float = 1) -> None:
        self.geometry, self.engine, self.people, self._unit = geometry, engine, engine.rule.people, unit
        self._meetings = comb(len(geometry.people) + self.people - 1, self.people)

    def mean(self, body: Node) -> Real:
        name = name_of(body)
        if name not in self.engine.means:
            self.engine.means[name] = self._mean(body).named(name)
        return self.engine.means[name]

    def _mean(self, body: Node) -> Real:
        read = _read_by(body)
        runs = {name: point for name, point in read.items() if point.start}
        stationary = {name: point for name, point in _with_starts(read).items() if point.lam is not None}
        if len(stationary) > 1:
            return self._by_linearity(body, "stationary outcomes at two strengths have no joint law")
        # The stationary outcome that cannot be enumerated, if there is one, and the run that is read without it.
        free, lam = next(((name, point.lam) for name, point in stationary.items() if not point.law), ("", None))
        lone = next(iter(runs)) if len(runs) == 1 and free not in read else None
        if lone and (start := runs[lone].start) and start.name == free and all(s == lam for s, _ in runs[lone].stages):
            # A run from O at its own strength has the law of O.
            free = lone
        limit = min(self.engine.effort.work, _MOST_FOR_ONE_RUN if lone else inf)
        with suppress(_TooManyCases):
            if lam is None:
                return self._given(body, {}, limit)
            limit /= 4 * len(self.geometry.edges)
            return self._at_stationarity(self._as_a_function(body, free, {}, limit, is_stationary=True), lam)
        if lone:
            return self._after_a_run(body, lone)
        return self._by_slopes(body, runs) or self._by_linearity(body, _TOO_LONG)

    def _by_slopes(self, body: Node, runs: RandomPoints) -> Real | None:
        """Bounds on the mean gap of two coupled chains, if the body is that.

        A round multiplies the length of a walk by a mean slope. The image of the path between the starts is a walk
        between the chains. It may double back, unless the tree is a path, where every map is increasing.
        """
        if not isinstance(body, Term) or len(runs) != 2 or body.name != f"dist({', '.join(sorted(runs))})":
            return None
        first, second = runs.values()
        if first.stages != second.stages:
            return None
        assert first.start and second.start
        gap = self.mean(applied("dist", self.geometry.distance, first.start, second.start))
        walk = prod((hull(self._round(lam).mean_slopes) ** rounds for lam, rounds in first.stages), start=gap)
        # The power of one number stays exact, where that of an interval is rounded.
        most = prod((self._round(lam).contraction ** rounds for lam, rounds in first.stages), start=gap)
        return Real(walk.low if self.geometry.is_a_path else fmpq(0), most.high)

    def _by_linearity(self, body: Node, refusal: str) -> Real:
        if not is_linear(body):
            raise Unsupported(refusal)
        return Points(self.engine, {}).fold(map_children(body, lambda term: Known(self.mean(term))))

    def _scenarios(self, read: RandomPoints, known: Places, free: str = "", limit: float = inf) -> Iterator[_Scenario]:
        """Every way for the draws and the meetings to come out, given some points: the `known`, and a `free` one."""
        points = _with_starts({name: point for name, point in read.items() if name not in (free, *known)})
        laws = {name: point.law for name, point in points.items() if point.law and name not in known}
        runs = {name: point for name, point in points.items() if point.start}
        count = prod(map(len, laws.values()))
        METER.add(count * 0.02)

        def placed(drawn: Places, history: _History, given: Places) -> Places:
            places = {**drawn, **given}
            places |= {name: run.start.given(places) for name, run in runs.items() if run.start}
            for done, seats in enumerate(history):
                places = self._after(runs, places, seats, done)
            return places

        for choice in product(*laws.values()):
            drawn, weight = dict(zip(laws, (place for place, _ in choice), strict=True)), prod(p for _, p in choice)
            for chance, history in self._histories(runs, None if free else placed(drawn, (), known), limit / count):
                yield chance * weight, partial(placed, drawn, history)

    def _histories(self, runs: RandomPoints, starts: Places | None, limit: float) -> list[tuple[fmpq, _History]]:
        """The sequences of meetings. If the `starts` are known, one stands for all that lead to the same places."""
        rounds = max((len(run.strengths) for run in runs.values()), default=0)
        law: list[tuple[fmpq, _History, Places | None]] = [(fmpq(1), (), starts)]
        for done in range(rounds):
            cost = len(law) * self._meetings * len(runs)
            if rounds > 1 and cost * (rounds - done) > limit:
                raise _TooManyCases
            METER.add(cost * 0.01)
            following: dict[object, tuple[fmpq, _History, Places | None]] = {}
            for (chance, history, places), (seats, weight) in product(law, meetings(self.geometry, self.people)):
                moved = places and self._after(runs, places, seats, done)
                name = str([self.geometry.lowest(moved[run]) for run in runs]) if moved else len(following)
                earlier = following[name][0] if name in following else 0
                following[name] = earlier + chance * weight, (*history, seats), moved
            law, limit = list(following.values()), limit - cost
        return [(chance, history) for chance, history, _ in law]

    def _after(self, runs: RandomPoints, places: Places, seats: list[Place], done: int) -> dict[str, Place]:
        """The places after one more meeting, for the runs that go on past so many rounds."""
        METER.add(0.01 * self.people * len(runs))
        going = {name: run.strengths[done] for name, run in runs.items() if done < len(run.strengths)}
        return {**places, **{name: self.geometry.step(places[name], seats, lam) for name, lam in going.items()}}

    def _given(self, body: Node, known: Places, limit: float = inf) -> Real:
        """The mean by enumeration, given the places of some points."""
        terms, values = _terms(body), []
        for chance, placed in list(self._scenarios(_read_by(body), known, limit=limit)):
            places = placed(known)
            values.append(Points(self.engine, {t.name: Real.of(t.given(places)) for t in terms}).fold(body) * chance)
        return total(values)

    def _as_a_function(
        self, body: Node, name: str, known: Places, limit: float = inf, is_stationary: bool = False
    ) -> list[Observable]:
        """The mean on each edge, given that the point of this name is there, and the places of some others.

        A stationary outcome keeps to the paths between the people. Off them, its function is continued as a constant.
        """
        terms, scenarios = _terms(body), list(self._scenarios(_read_by(body), known, name, limit))
        jumps = may_jump(_moving_with(body, name), self.engine)

        def curve(term: Term, edge: int, placed: Callable[[Places], Places]) -> Piecewise:
            pieces = traced(self.geometry, edge, lambda x: (0, term.given(placed({**known, name: x}))))
            METER.add(0.15 * len(pieces))
            lines = [fmpq_poly([piece.start, (piece.end - piece.start) / (piece.high - piece.low)]) for piece in pieces]
            return Piecewise([*(piece.low for piece in pieces), fmpq(1)], lines)

        def on(edge: int) -> Observable:
            if is_stationary and (foot := self.geometry.foot(edge)):
                return Observable(Piecewise.constant(self._given(body, {name: foot})))
            (top, bottom), whole = self.geometry.ends(edge), Piecewise.constant(0)
            for chance, placed in scenarios:
                whole += _OnAnEdge(self.engine, {t.name: curve(t, edge, placed) for t in terms}).fold(body) * chance

            def at_point(share: fmpq) -> Real:
                return self._given(body, {**known, name: Place(edge, top + (bottom - top) * share)})

            # A function that jumps may differ at a break between two equal pieces, so it keeps every break.
            return Observable(whole, at_point) if jumps else Observable(whole.simplified())

        try:
            return list(map(on, self.geometry.edges))
        except Undefined as error:
            # The mean may exist all the same, if the chain keeps away from that part.
            raise Unsupported(f"a random quantity has no value on a part of the tree: {error}") from None

    def _after_a_run(self, body: Node, name: str) -> Real:
        read = _read_by(body)
        start, stages = read[name].start, read[name].stages
        assert start

        def iterated(known: Places) -> list[Observable]:
            function = self._as_a_function(body, name, known)
            for lam, rounds in reversed(stages):
                curves = iterate(self._round(lam), function, rounds, self._effort(function, len(stages)))
                function = [Observable(curve, function[0].at_point and curve.at) for curve in curves]
            return function

        if any(not point.law for point in start.reads.values()):
            if start.name not in start.reads or (lam := start.reads[start.name].lam) is None:
                raise Unsupported("on a tree, a long run may start from O, and from no other function of it")
            return self._at_stationarity(iterated({}), lam)
        # One K^t f serves every start, unless the function reads the draw behind the start too.
        values, functions = [], {}
        for chance, placed in self._scenarios(start.reads, {}):
            places = placed({})
            shared = {other: place for other, place in places.items() if other in read}
            if str(shared) not in functions:
                functions[str(shared)] = iterated(shared)
            edge, share = located(self.geometry, start.given(places))
            values.append(functions[str(shared)][edge].curve.at(share) * chance)
        return total(values)

    def _at_stationarity(self, function: Sequence[Observable], lam: fmpq) -> Real:
        """E f(O). It is named after f, so that two ways to write one function cancel exactly."""
        maps = self._round(lam)
        if not maps.contraction.high < 1:
            raise AssertionError("a round on a tree does not contract")
        mean = stationary_mean(maps, function, self._effort(function))
        if any(f.at_point or not f.curve.is_rational for f in function):
            return mean
        return mean.named(digest(f"O({lam}) {[(f.curve.breaks, f.curve.pieces) for f in function]}"))

    def _effort(self, function: Sequence[Observable], parts: int = 1) -> Effort:
        """The effort for one of so many parts. Lengths have no set scale, so a small function is its own unit."""
        size = to_float(hull(f.curve.range() for f in function).magnitude) or 1
        tolerance = self.engine.effort.tolerance * min(self._unit, size) / parts
        return replace(self.engine.effort, tolerance=max(tolerance, 1e-300))

    def _round(self, lam: fmpq) -> Maps:
        METER.add(self._meetings * self.people * len(self.geometry.edges) * 0.3)
        return round_on(self.geometry, lam, self.people)


class _OnAnEdge(Curves):
    def __init__(self, engine: Engine, terms: Mapping[str, Piecewise]) -> None:
        super().__init__(engine, UNIT_INTERVAL)
        self._terms = terms

    def source(self, node: Source) -> Piecewise:
        return self._terms[node.key]


def applied(name: str, function: Callable[..., Any], *terms: Term) -> Term:
    """The term of a function of some points."""

    def given(places: Places) -> Any:
        return function(*(term.given(places) for term in terms))

    reads = {other: point for term in terms for other, point in term.reads.items()}
    return Term(f"{name}({', '.join(term.name for term in terms)})", given, reads)


def name_of(body: Node) -> str:
    """A name that only equal lowered bodies share."""
    return digest(key(replaced(body, {name: Call(name, ()) for name in sources(body)})))


def _terms(body: Node) -> list[Term]:
    return [term for term in sources(body).values() if isinstance(term, Term)]


def _read_by(body: Node) -> dict[str, RandomPoint]:
    return {name: point for term in _terms(body) for name, point in term.reads.items()}


def _moving_with(body: Node, name: str) -> Node:
    """The body with a number for each part that does not move with this random point."""
    is_moving = name in _with_starts(_read_by(body))
    return map_children(body, partial(_moving_with, name=name)) if is_moving else Known(ZERO)


def _with_starts(points: RandomPoints) -> dict[str, RandomPoint]:
    """The points, with those that the runs among them start from."""
    return {name: other for run in points.values() if run.start for name, other in run.start.reads.items()} | {**points}
