"""An `OwnRule`: a user's rule in one case, as the regions on which the next outcome F is affine.

Each person and each draw of a round has a *seat*. A `Meeting` puts one part of a law in each seat: an atom, or an
interval with a polynomial density. The variables of a form are x, then the seats, then one that bounds/ uses.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_poly

from anchorproofs.chains.maps import LINE, Maps, Piece
from anchorproofs.chains.polytopes import Polytope, slope_of
from anchorproofs.numbers.meter import METER
from anchorproofs.numbers.real import Real


class Part(NamedTuple):
    """A part of a law, or of its stand-in. For an atom the `density` is its mass. `mass` is that of the true law."""

    low: fmpq
    high: fmpq
    density: fmpq_poly
    mass: Real


class Meeting(NamedTuple):
    """The `parts` in the seats, which stands for so many `ways` to fill them, and F on each region of their box."""

    parts: Sequence[Part]
    ways: int
    regions: Sequence[tuple[Polytope, fmpq_mpoly]]

    @property
    def chance(self) -> Real:
        return prod((part.mass for part in self.parts), start=Real.of(self.ways))

    @property
    def pieces(self) -> list[Piece]:
        """F as a map of the line, where every part is an atom."""
        ends = (
            sorted((corner.point[0], form(*corner.point)) for corner in region.corners) for region, form in self.regions
        )
        return sorted(Piece(0, low, high, 0, start, end) for (low, start), (high, end) in ends)


@dataclass(frozen=True)
class OwnRule:
    """Equal names mean one rule and one population. `formula` is F as a lowered tree, which this layer does not read.

    If a law has a stand-in, the mean distance of the next outcome from that of the `meetings` is at most `doubt`.
    Putting a factor on knots also changes Kh, by at most `bend` times the variation of h'. F is affine in that factor,
    so the knots bound its values and its slopes, and its mean absolute slope can only rise.
    """

    name: str
    formula: Any = field(compare=False, repr=False)
    meetings: Sequence[Meeting] = field(compare=False, repr=False)
    doubt: fmpq = field(compare=False, repr=False)
    bend: fmpq = field(compare=False, repr=False)

    def __str__(self) -> str:
        return self.name

    @cached_property
    def maps(self) -> Maps | None:
        """The round as a list of maps, if every law is a few atoms."""
        if self.bend or any(part.low < part.high for meeting in self.meetings for part in meeting.parts):
            return None
        maps = [(meeting.chance, meeting.pieces) for meeting in self.meetings]
        # Each end of a piece cuts every map.
        METER.add(len({str(piece.low) for _, pieces in maps for piece in pieces}) * len(maps) * 0.003)
        return Maps(LINE, maps)

    @cached_property
    def longest_step(self) -> fmpq:
        regions = (pair for meeting in self.meetings for pair in meeting.regions)
        return max(abs(form(*point) - point[0]) for region, form in regions for point, _ in region.corners)

    @cached_property
    def keeps_order(self) -> bool:
        """Whether F never falls as x rises. Then two coupled chains keep the order of their starts."""
        return all(slope_of(form, 0) >= 0 for meeting in self.meetings for _, form in meeting.regions)
