"""The certified ratio of a bound's sides, in cases that are read to describe the bound and not to test it."""

import math
from contextlib import suppress

from anchorproofs.errors import InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.numbers.real import ZERO, Real
from anchorproofs.search.target import Target
from anchorproofs.verdicts.evidence import Judged
from anchorproofs.verdicts.readings import Reading, Status, status_of

Seen = tuple[Case, Reading]


def ratio_range(reading: Reading) -> tuple[float, float] | None:
    """The least and the most that the smaller side over the larger can be. Two sides of 0 have no ratio."""
    small, large = reading.sides
    if small.high < 0 and large.high < 0:
        small, large = -large, -small
    if not reading.is_inequality or large.low <= 0 or small.high < 0:
        return None
    if reading.gap == ZERO:
        return 1.0, 1.0
    return max(float(Real.of(small.low / large.high)), 0.0), float(Real.of(small.high / large.low))


def is_known_to(reading: Reading, share: float) -> bool:
    """Whether the ratio is known to within this share of itself."""
    ends = ratio_range(reading)
    return ends is not None and ends[1] - ends[0] <= share * ends[1]


def is_attained(reading: Reading) -> bool:
    """Whether the sides agree to nine digits, and no gap is known between them."""
    return reading.is_equality and reading.gap.low <= 0


class Gauge:
    """Its cases stay out of the counts, unless one violates the statement. The search's own are not read again."""

    def __init__(self, target: Target) -> None:
        self.target, self._judged = target, dict[str, Judged]()

    def read(self, case: Case, share: float) -> Reading | None:
        """Both sides, with a moderate effort to know their ratio to within this share of itself."""
        evidence, clause, name = self.target.evidence, self.target.clause, str(case)
        conjecture, known = evidence.conjecture, evidence.measured.get(name) or self._judged.get(name)
        known = known or evidence.judged.get(name)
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

    def passed(self) -> list[Seen]:
        """Every case that is known to pass, here or in the search."""
        target = self.target
        latest = (target.evidence.judged | self._judged | target.evidence.measured).values()
        readings = ((one.case, one.reading(target.clause)) for one in latest if one.status >= Status.TIGHT)
        return [(case, one) for case, one in readings if one and (one.status != Status.TIGHT or one.is_equality)]
