"""Where a sequence of certified ratios is heading. What comes out is an estimate, and proves nothing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

# A limit is given only if it seems to be known to this share of itself.
_DETERMINED = 0.03


@dataclass(frozen=True)
class Tendency:
    """The ratio tends to `value`, give or take `error`, or to at least that if it `is_lower_bound`.

    If that is 0, it may fall by the factor `rate` for each unit of size, or else like the size to minus `power`.
    """

    value: float
    error: float = 0
    rate: float | None = None
    power: float | None = None
    is_lower_bound: bool = False

    @property
    def fraction(self) -> Fraction | None:
        """The value as a fraction, if one fits that is too simple to fit by chance."""
        near = Fraction(self.value).limit_denominator(12)
        error = max(self.error, 1e-4 * self.value)
        return near if abs(near - self.value) <= error and error * near.denominator**2 <= _DETERMINED else None


def extrapolated(sizes: Sequence[float], ratios: Sequence[tuple[float, float]], grain: float = 0) -> Tendency | None:
    """From the ends of the ratio at sizes that grow geometrically. Only the last three are read.

    `grain` is how far rounding to whole numbers may have moved the last ratio.
    """
    if len(ratios) < 3:
        return None
    middles, width = [(low + high) / 2 for low, high in ratios[-3:]], max(high - low for low, high in ratios[-2:])
    if not middles[-1]:
        return None if middles[-2] else Tendency(0)
    is_plunging = all(4 * after[1] < before[0] for before, after in pairwise(ratios[-3:]))
    if is_plunging and width > middles[-1]:
        return Tendency(0)
    found = _vanishing(sizes[-3:], middles) or _settling(middles, width + grain)
    return found or (Tendency(0) if is_plunging and middles[2] * middles[0] <= middles[1] ** 2 else None)


def _settling(ratios: Sequence[float], width: float) -> Tendency | None:
    before, change = (after - earlier for earlier, after in pairwise(ratios))
    value, error = ratios[-1], max(abs(before), abs(change)) + width
    if abs(before) > 4 * width and abs(shrink := change / before) < 0.6:
        # Aitken's step sums the changes to come, if they go on shrinking as the last one did.
        value, error = value + change * max(shrink, 0) / (1 - shrink), abs(change) + width
    elif abs(change) > 1.5 * abs(before) + 2 * width and abs(change) > 1e-3 * value:
        return None
    return Tendency(value, error) if error <= _DETERMINED * value else None


def _vanishing(sizes: Sequence[float], ratios: Sequence[float]) -> Tendency | None:
    if min(ratios) <= 0 or not all(after < 0.95 * before for before, after in pairwise(ratios)):
        return None
    falls = [math.log(before / after) for before, after in pairwise(ratios)]
    steps = list(zip(falls, pairwise(sizes), strict=True))
    earlier, power = (fall / math.log(far / near) for fall, (near, far) in steps)
    if abs(power - earlier) <= 0.1 * power and power > 0.2:
        return Tendency(0, power=power)
    earlier, slope = (fall / (far - near) for fall, (near, far) in steps)
    if abs(slope - earlier) > 0.2 * slope:
        return None
    # A power of the size in front adds the same to both falls, so their difference leaves the rate alone.
    return Tendency(0, rate=math.exp(-(falls[1] - falls[0]) / (sizes[2] - 2 * sizes[1] + sizes[0])))
