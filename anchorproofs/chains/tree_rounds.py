"""A round on a tree as a list of maps, one for each meeting. The pieces are found by running the round itself.

All of geometry.py is sums and comparisons. So it can be run on a point that has just begun to slide down an edge. Its
result is then affine in the slide, for as long as no comparison that it made changes its answer.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import combinations_with_replacement
from math import prod
from typing import Any

from flint import fmpq

from anchorproofs.chains.geometry import Geometry, Place
from anchorproofs.chains.maps import Edge, Maps, Piece
from anchorproofs.chains.update import orders_of
from anchorproofs.numbers.real import Real

_ZERO = fmpq(0)


@dataclass(slots=True, eq=False)
class _Sliding:
    """The number value + slope*s, for all small s > 0. A comparison adds to `turns` the s at which it would change."""

    value: fmpq
    slope: fmpq
    turns: list[fmpq]

    def __add__(self, other: Any) -> "_Sliding":
        value, slope = _parts(other)
        return _Sliding(self.value + value, self.slope + slope, self.turns)

    def __sub__(self, other: Any) -> "_Sliding":
        value, slope = _parts(other)
        return _Sliding(self.value - value, self.slope - slope, self.turns)

    def __rsub__(self, other: Any) -> "_Sliding":
        return _Sliding(other - self.value, -self.slope, self.turns)

    def __mul__(self, factor: fmpq | int) -> "_Sliding":
        return _Sliding(self.value * factor, self.slope * factor, self.turns)

    __radd__ = __add__

    def _excess(self, other: Any) -> fmpq:
        """A number with the sign of this one less the other."""
        value, slope = _parts(other)
        value, slope = self.value - value, self.slope - slope
        if value * slope < 0:
            self.turns.append(-value / slope)
        return value or slope

    def __lt__(self, other: Any) -> bool:
        return bool(self._excess(other) < 0)

    def __gt__(self, other: Any) -> bool:
        return bool(self._excess(other) > 0)

    def __le__(self, other: Any) -> bool:
        return not self > other


def _parts(number: Any) -> tuple[fmpq, fmpq]:
    return (number.value, number.slope) if type(number) is _Sliding else (number, _ZERO)


def traced(geometry: Geometry, edge: int, function: Callable[[Place], tuple[int, Any]]) -> list[Piece]:
    """The affine pieces of a continuous function along an edge. It gives a target and a number there."""
    (top, bottom), low, last = geometry.ends(edge), _ZERO, None
    pieces: list[Piece] = []
    while low < 1:
        turns = [1 - low]
        target, number = function(Place(edge, _Sliding(top + (bottom - top) * low, bottom - top, turns)))
        (value, slope), width = _parts(number), min(turns)
        piece = Piece(edge - 1, low, low + width, target, value, value + slope * width)
        pieces.append(pieces.pop()._replace(high=piece.high, end=piece.end) if (target, slope) == last else piece)
        low, last = piece.high, (target, slope)
    return pieces


def located(geometry: Geometry, place: Place) -> tuple[int, Any]:
    """A place as a list of maps has it: an edge, counted from 0, and a share of the way down it."""
    edge = geometry.lowest(place).vertex or 1
    top, bottom = geometry.ends(edge)
    return edge - 1, (place.depth - top) * (1 / (bottom - top))


def meetings(geometry: Geometry, people: int) -> Iterator[tuple[list[Place], fmpq]]:
    """Each way to fill the seats of a round, with its chance. A median ignores their order."""
    for seats in combinations_with_replacement(range(len(geometry.people)), people):
        places, masses = zip(*(geometry.people[seat] for seat in seats), strict=True)
        yield list(places), prod(masses, start=fmpq(orders_of(seats)))


@lru_cache(maxsize=8)
def round_on(geometry: Geometry, lam: fmpq, people: int) -> Maps:
    def image(seats: list[Place], outcome: Place) -> tuple[int, Any]:
        return located(geometry, geometry.step(outcome, seats, lam))

    ends = {edge: geometry.ends(edge) for edge in geometry.edges}
    maps = [
        (Real.of(chance), [piece for edge in ends for piece in traced(geometry, edge, partial(image, seats))])
        for seats, chance in meetings(geometry, people)
    ]
    return Maps([Edge(geometry.parent(edge), edge, bottom - top) for edge, (top, bottom) in ends.items()], maps)
