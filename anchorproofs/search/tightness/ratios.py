"""The certified ratio of a bound's sides, in cases that are read to describe the bound and not to test it."""

import math
from contextlib import suppress

from flint import fmpq

from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.numbers.real import ONE, ZERO, Real, rational, to_float
from anchorproofs.search.worst.target import Target
from anchorproofs.verdicts.evidence import Judged
from anchorproofs.verdicts.readings import Reading, Status, status_of

Seen = tuple[Case, Reading]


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


class Gauge:
    """Certified readings of one inequality, by case.

    These cases describe the bound, so they count as evidence only if they violate it. The search's own are not read
    again.
    """

    def __init__(self, target: Target) -> None:
        self.target, self._judged = target, dict[str, Judged]()

    def read(self, case: Case, share: float) -> Reading | None:
        """Both sides, with a moderate effort to know their ratio to within this share of itself."""
        evidence, clause, name = self.target.evidence, self.target.clause, str(case)
        conjecture, known = evidence.conjecture, self._narrowest(name)
        # A case may lie past a limit of the language.
        with suppress(InputError):
            if not (known or evidence.domain.admits(case)):
                return None
            known = known or Judged(case, conjecture.judge(case, 1))
            reading = known.reading(clause)
            if known.findings and known.status == Status.UNDECIDED and not (reading and is_known_to(reading, share)):
                known = Judged(case, conjecture.judge(case, 2) or known.findings)
            if (reading := known.reading(clause)) and not is_known_to(reading, share):
                # Digits are counted from the larger side, so a small ratio needs more of them.
                ends = ratio_range(reading) or (1, 1)
                digits = math.ceil(-math.log10(share * max(min(ends[0] or ends[1] / 100, 1), 1e-12)))
                known = Judged(case, conjecture.refined(case, known.findings, digits))
            if known.findings and status_of(known.findings) == Status.VIOLATED:
                known = evidence.measure(case)
            if known.findings:
                self._judged[name] = known
            return known.reading(clause)
        return None

    def _narrowest(self, name: str) -> Judged | None:
        """The best reading of a case, of those that the search and this gauge have made."""
        evidence, clause = self.target.evidence, self.target.clause
        found = [one for kept in (evidence.measured, self._judged, evidence.judged) if (one := kept.get(name))]
        read = [(one, reading.gap.width) for one in found if (reading := one.reading(clause))]
        return min(read, key=lambda pair: pair[1])[0] if read else next(iter(found), None)

    def known(self) -> list[Seen]:
        """Every case that says something of how tight the bound is, here or in the search.

        A case whose sides overlap has not passed. But its ratio has a certified lower end, which advice must heed.
        """
        evidence, clause = self.target.evidence, self.target.clause

        def is_telling(judged: Judged, reading: Reading) -> bool:
            if judged.status == Status.UNDECIDED:
                return least_ratio(reading) > 0 and evidence.domain.admits(judged.case)
            return judged.status >= Status.TIGHT and (reading.status != Status.TIGHT or reading.is_equality)

        latest = filter(None, map(self._narrowest, evidence.judged | self._judged | evidence.measured))
        readings = ((one, reading) for one in latest if (reading := one.reading(clause)) and reading.is_inequality)
        return [(one.case, reading) for one, reading in readings if is_telling(one, reading)]
