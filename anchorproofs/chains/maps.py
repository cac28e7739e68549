"""A round as a finite list of continuous, piecewise affine maps of a metric tree, each with its chance.

The line [0, 1] is the tree of one edge. A place on an edge is given as a *share* of the way from its tail to its head.
Continuous maps of a compact space have a stationary law. It is the only one if `Maps.contraction` is below 1.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from anchorproofs.numbers.piecewise import merged
from anchorproofs.numbers.real import ONE, Real, maximum, total

# The number of an edge, and a share of it.
Place = tuple[int, fmpq]
_MOST_STATES = 40


class Edge(NamedTuple):
    tail: Hashable
    head: Hashable
    length: fmpq


class Piece(NamedTuple):
    """The affine map that sends the shares `low` and `high` of one edge to the shares `start` and `end` of `target`."""

    edge: int
    low: fmpq
    high: fmpq
    target: int
    start: fmpq
    end: fmpq

    def at(self, share: fmpq) -> fmpq:
        return self.start + (self.end - self.start) * (share - self.low) / (self.high - self.low)

    def part(self, low: fmpq, high: fmpq) -> "Piece":
        return Piece(self.edge, low, high, self.target, self.at(low), self.at(high))


class Segment(NamedTuple):
    """A stretch of one edge on which every map is affine. `moves` holds the distinct ones, with their chances."""

    edge: int
    low: fmpq
    high: fmpq
    moves: list[tuple[Real, Piece]]


LINE = (Edge(0, 1, fmpq(1)),)


@dataclass(frozen=True, eq=False)
class Maps:
    """The `maps` of the tree with these `edges`: each is a chance, and pieces in the order of the edges and shares."""

    edges: Sequence[Edge]
    maps: Sequence[tuple[Real, Sequence[Piece]]]

    def __post_init__(self) -> None:
        mass = total(chance for chance, _ in self.maps)
        if any(chance.sign() == -1 for chance, _ in self.maps) or not mass.low <= 1 <= mass.high:
            raise AssertionError("the chances of a round are not those of a law")
        for _, pieces in self.maps:
            self._check(pieces)

    def _check(self, pieces: Sequence[Piece]) -> None:
        reached: Place = (0, fmpq(0))
        images: dict[Hashable, Hashable] = {}
        for edge, low, high, target, start, end in pieces:
            if (edge, low) != reached or not (low < high and 0 <= start <= 1 and 0 <= end <= 1):
                raise AssertionError("the pieces of a map do not cover the tree, or leave it")
            reached = (edge + 1, fmpq(0)) if high == 1 else (edge, high)
            for share, image in ((low, self.name((target, start))), (high, self.name((target, end)))):
                if images.setdefault(self.name((edge, share)), image) != image:
                    raise AssertionError("a map is not continuous")
        if reached != (len(self.edges), fmpq(0)):
            raise AssertionError("the pieces of a map do not cover the tree")

    def name(self, place: Place) -> Hashable:
        """A key for a point of the tree. A vertex has the same one on each of its edges."""
        edge, share = place
        return (self.edges[edge].head if share else self.edges[edge].tail,) if share.q == 1 else (edge, str(share))

    @cached_property
    def segments(self) -> list[Segment]:
        return [segment for edge in range(len(self.edges)) for segment in self._segments_of(edge)]

    def _segments_of(self, edge: int) -> Iterator[Segment]:
        # Pieces that several maps share are cut once.
        shared: dict[str, tuple[Real, Piece]] = {}
        for chance, pieces in self.maps:
            for piece in pieces:
                if piece.edge == edge:
                    _add(shared, chance, piece)
        for low, high in pairwise(merged(end for _, piece in shared.values() for end in (piece.low, piece.high))):
            moves: dict[str, tuple[Real, Piece]] = {}
            for chance, piece in shared.values():
                if piece.low <= low < piece.high:
                    _add(moves, chance, piece.part(low, high))
            yield Segment(edge, low, high, list(moves.values()))

    @cached_property
    def mean_slopes(self) -> list[Real]:
        """The mean absolute slope on each segment."""
        return [
            total(p * (abs(move.end - move.start) * self.edges[move.target].length) for p, move in moves)
            / ((high - low) * self.edges[edge].length)
            for edge, low, high, moves in self.segments
        ]

    @cached_property
    def contraction(self) -> Real:
        """The greatest mean absolute slope. A round multiplies W1 by at most this."""
        return reduce(maximum, self.mean_slopes)

    def next_law(self, place: Place) -> list[tuple[Place, Real]]:
        """The outcomes of one round from this place, with their chances. One may be listed twice."""
        edge, share = place
        segment = next(segment for segment in self.segments if segment.edge == edge and share <= segment.high)
        return [((move.target, move.at(share)), chance) for chance, move in segment.moves]

    @cached_property
    def exact_law(self) -> list[tuple[Place, Real]] | None:
        """The one stationary law, if the round contracts and a few points that it never leaves are found."""
        moves = [pair for segment in self.segments for pair in segment.moves]
        places = [(move.target, move.start) for _, move in moves if move.start == move.end][:1]
        if not (places and all(chance.is_rational for chance, _ in moves) and self.contraction.high < 1):
            return None
        numbers, balance = {self.name(places[0]): 0}, fmpq_mat(_MOST_STATES, _MOST_STATES)
        for source, place in enumerate(places):
            for image, chance in self.next_law(place):
                target = numbers.setdefault(self.name(image), len(places))
                if target == _MOST_STATES:
                    return None
                if target == len(places):
                    places.append(image)
                balance[target, source] += chance.low
        # The masses m solve (I - P + J) m = (1, ..., 1), where P has a column for each source and J is all ones.
        size = len(places)
        system = fmpq_mat([[int(i == j) - balance[i, j] + 1 for j in range(size)] for i in range(size)])
        masses = system.solve(fmpq_mat([[1]] * size)).entries()
        return [(place, ONE * mass) for place, mass in zip(places, masses, strict=True) if mass]


def _add(moves: dict[str, tuple[Real, Piece]], chance: Real, piece: Piece) -> None:
    # Text is the key because hashing a rational is slow.
    name = str(piece[1:])
    moves[name] = (moves[name][0] + chance if name in moves else chance, piece)
