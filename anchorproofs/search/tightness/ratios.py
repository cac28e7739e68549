"""The certified ratio of a bound's sides, in cases that are read to describe the bound and not to test it."""

import math
from contextlib import suppress
from typing import NamedTuple

from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.numbers.real import ONE, ZERO, Real, rational, to_float
from anchorproofs.search.worst.simplify import complexity
from anchorproofs.search.worst.target import Target
from anchorproofs.verdicts.evidence import Judged
from anchorproofs.verdicts.readings import Reading, Status


class Measurement(NamedTuple):
    """A case with the two sides of a bound there. `low` and `high` enclose their ratio, and are 0 if there is none."""

    case: Case
    reading: Reading

    @property
    def low(self) -> float:
        return (ratio_range(self.reading) or (0, 0))[0]

    @property
    def high(self) -> float:
        return (ratio_range(self.reading) or (0, 0))[1]


def ratio_of(reading: Reading) -> Real | None:
    """An enclosure of the smaller side over the larger. Two sides of 0 have no ratio."""
    small, large = reading.sides
    if small.high < 0 and large.high < 0:
        small, large = -large, -small
    if not reading.is_inequality or large.low <= 0 or small.high < 0:
        return None
    if reading.gap == ZERO:
        return ONE
    return Real(max(small.low / large.high, ZERO.low), small.high / large.low)


def ratio_range(reading: Reading) -> tuple[float, float] | None:
    """The ends of the ratio as floats, rounded outward."""
    if (ratio := ratio_of(reading)) is None:
        return None
    low, high = to_float(ratio.low), to_float(ratio.high)
    return (
        math.nextafter(low, 0) if rational(low) > ratio.low else low,
        math.nextafter(high, math.inf) if rational(high) < ratio.high else high,
    )


def least_ratio(reading: Reading) -> fmpq:
    """The least that the ratio can be, or 0 if there is none."""
    return (ratio_of(reading) or ZERO).low


def is_known_to(reading: Reading, share: float) -> bool:
    """Whether the ratio is known to within this share of itself."""
    ends = ratio_range(reading)
    return ends is not None and ends[1] - ends[0] <= share * ends[1]


def is_attained(reading: Reading) -> bool:
    """Whether the sides agree to nine digits, and no gap is known between them."""
    return reading.is_equality and reading.gap.low <= 0


class RatioCache:
    """Certified ratios of a bound's two sides, by case.

    These cases describe the bound, so they count as evidence only if they violate it. The search's own are not read
    again.
    """

    def __init__(self, target: Target) -> None:
        self.target = target
        self._judged: dict[str, Judged] = {}

    def measure(self, case: Case, share: float, work: float = math.inf) -> Measurement | None:
        """Read both sides, trying within so much `work` to know their ratio to this share of itself."""
        evidence, judged = self.target.evidence, self._narrowest(str(case))
        # A case may lie past a limit of the language.
        with suppress(InputError), METER.limited(work):
            if not (judged or evidence.domain.admits(case)):
                return None
            judged = self._narrowed(judged or Judged(case, evidence.conjecture.judge(case, 1)), share)
            if judged.findings and judged.status == Status.VIOLATED:
                judged = evidence.measure(case)
            if judged.findings:
                self._judged[str(case)] = judged
            if reading := judged.reading(self.target.clause):
                return Measurement(case, reading)
        return None

    def _narrowed(self, judged: Judged, share: float) -> Judged:
        case, conjecture, clause = judged.case, self.target.evidence.conjecture, self.target.clause
        reading = judged.reading(clause)
        if judged.findings and judged.status == Status.UNDECIDED and not (reading and is_known_to(reading, share)):
            judged = Judged(case, conjecture.judge(case, 2) or judged.findings)
            reading = judged.reading(clause)
        if not reading or is_known_to(reading, share):
            return judged
        # Digits are counted from the larger side, so a small ratio needs more of them.
        low, high = ratio_range(reading) or (1, 1)
        digits = -math.log10(share / 2 * max(min(low or high / 100, 1), 1e-12))
        return Judged(case, conjecture.refined(case, judged.findings, digits))

    def _narrowest(self, name: str) -> Judged | None:
        """The best reading of a case, of those that the search and this cache have made."""

        def width(judged: Judged) -> tuple[bool, fmpq]:
            reading = judged.reading(self.target.clause)
            return (False, reading.gap.width) if reading else (True, fmpq(0))

        stores = (self.target.evidence.measured, self._judged, self.target.evidence.judged)
        return min((store[name] for store in stores if name in store), key=width, default=None)

    def known(self) -> list[Measurement]:
        """Every case that says something of how tight the bound is, here or in the search."""
        evidence, measurements = self.target.evidence, []
        for judged in filter(None, map(self._narrowest, evidence.judged | self._judged | evidence.measured)):
            reading = judged.reading(self.target.clause)
            if not reading or not reading.is_inequality:
                continue
            if judged.status == Status.UNDECIDED:
                # A case whose sides overlap has not passed. But its ratio has a certified lower end, which counts.
                is_telling = least_ratio(reading) > 0 and evidence.domain.admits(judged.case)
            else:
                is_telling = judged.status >= Status.TIGHT and (reading.status != Status.TIGHT or reading.is_equality)
            if is_telling:
                measurements.append(Measurement(judged.case, reading))
        return measurements

    def ranked(self) -> list[Measurement]:
        """The known cases, tightest first and then plainest. The exact ratio orders those too loose for floats."""

        def order(measurement: Measurement) -> tuple[object, ...]:
            case, reading = measurement
            return -reading.score, -least_ratio(reading) if reading.score == -1 else 0, complexity(case)

        return sorted(self.known(), key=order)
