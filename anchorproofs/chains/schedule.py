"""A `Schedule`: the strengths of one run of the chain, round by round."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import blake2b
from itertools import count

from flint import fmpq

from anchorproofs.numbers.real import Real

BITS = 96
_UNNAMED = count()


@dataclass(frozen=True)
class Schedule:
    """The strength of each round, from the first. Equal names mean equal strengths. Make one with `in_turn`."""

    name: str
    strengths: tuple[Real, ...] = field(compare=False, repr=False)

    def __str__(self) -> str:
        return self.name

    @cached_property
    def near(self) -> tuple[fmpq, ...]:
        """The strengths as short rationals. One that is irrational, or long, is rounded down."""
        return tuple(
            lam.low if lam.low.height_bits() <= BITS else fmpq((lam.low * 2**BITS).floor(), 2**BITS)
            for lam in self.strengths
        )

    @cached_property
    def doubt(self) -> fmpq:
        """How far the outcome can be from that at the `near` strengths, among the same people.

        A round moves by no more than its start does, and by no more than its strength does. So the roundings add.
        """
        gaps = (lam.high - near for lam, near in zip(self.strengths, self.near, strict=True))
        return fmpq(sum((gap * 4**BITS).ceil() for gap in gaps), 4**BITS)


def in_turn(strengths: Sequence[Real]) -> fmpq | Schedule:
    """The anchoring of a run whose rounds have these strengths. If they are all one rational, it is that number."""
    keys = [lam.key or f"unnamed {next(_UNNAMED)}" for lam in strengths]
    if strengths[0].is_rational and len({*keys}) == 1:
        return strengths[0].low
    return Schedule(f"schedule {blake2b(' '.join(keys).encode(), digest_size=16).hexdigest()}", tuple(strengths))
