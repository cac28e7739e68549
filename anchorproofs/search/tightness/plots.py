"""The points of a report's plots: along one variable, the tightest case found and each named population."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.variables import STRENGTHS
from anchorproofs.numbers.real import Real
from anchorproofs.search.cases.placement import reach, settled
from anchorproofs.search.cases.scales import scale_of
from anchorproofs.search.cases.strength_limits import limits_on_strengths
from anchorproofs.search.tightness.named_cases import EVERYDAY
from anchorproofs.search.tightness.ratios import Gauge, Seen, is_known_to
from anchorproofs.search.worst.polish import Polish
from anchorproofs.verdicts.domain import Domain

_PERCENTS, _ROUNDS = (0, 10, 20, 30, 40, 49, 60, 70, 80, 90, 99), (1, 2, 4, 8, 16)
# A named population's curve is smooth and its points are dear, so it gets fewer. The first of these come first.
_NAMED_SHARES = (Fraction(1, 2), Fraction(0), Fraction(3, 4), Fraction(1, 4), Fraction(9, 10))
# What the eye can tell, and the widest point that is worth drawing.
_VISIBLE, _WIDEST = 0.05, 0.25


@dataclass(frozen=True)
class Series:
    """`named` has a list for each named population. `fixed` holds the strengths, in a plot along a count."""

    variable: str
    worst: list[Seen]
    named: list[list[Seen]]
    fixed: dict[str, str]


def plots(gauge: Gauge, domain: Domain, pool: Sequence[Case], named: Sequence[Case], budget: float) -> list[Series]:
    """Along a strength, or what limits the strengths, and then along a count. `pool` holds tight cases."""
    found = []
    for name in _plotted_variables(domain):
        part, fixed = domain, {}
        if name in domain.counts:
            everyday = settled(domain, pool[0].changed(**_strengths(EVERYDAY, domain)), nearest=False) or pool[0]
            fixed = _strengths(everyday, domain)
            part = domain.fixing(**fixed)
        with METER.limited(budget):
            curves = _named_curves(gauge, name, named)
        worst = _envelope(gauge, part, name, pool, [seen for one in curves for seen in one], budget / 2)
        found.append(Series(name, worst, curves, {key: str(value) for key, value in fixed.items()}))
    return found


def _strengths(case: Case, domain: Domain) -> dict[str, Real]:
    return {name: case.numbers[name] for name in STRENGTHS if name in domain.free}


def _plotted_variables(domain: Domain) -> list[str]:
    """One of the user's own that limits people's strengths and has a finite range comes before a free strength."""
    limiting = [name for name in free_variables(*limits_on_strengths(domain)) if name in domain.own]
    bounded = [name for name in limiting if math.isfinite((scale := scale_of(domain, name)).high - scale.low)]
    strengths = [name for name in domain.free if name in STRENGTHS]
    return (bounded + strengths)[:1] + [name for name in domain.free if name in domain.counts][:1]


def _plotted_values(domain: Domain, name: str) -> list[Fraction]:
    """A range of the user's own is spanned evenly, or in equal ratios if it is positive."""
    if name in STRENGTHS:
        return [Fraction(percent, 100) for percent in _PERCENTS]
    if name in domain.counts:
        return [Fraction(max(int(reach(domain, name)[0]), 1) * rounds) for rounds in _ROUNDS]
    scale = scale_of(domain, name)
    inner = (np.geomspace if scale.low > 0 else np.linspace)(*scale.ends, len(_PERCENTS))[1:-1]
    return sorted({Fraction(scale.low), *(Fraction(f"{value:.3g}") for value in inner), Fraction(scale.high)})


def _named_curves(gauge: Gauge, name: str, named: Sequence[Case]) -> list[list[Seen]]:
    """Every population gets one value before any gets the next, so a budget that ends leaves them alike."""
    domain, curves = gauge.target.evidence.domain, [list[Seen]() for _ in named]
    if name in STRENGTHS and named:
        low, high = (Fraction(end).limit_denominator(10**9) for end in reach(domain, name))
        values = [low + (high - low) * share for share in _NAMED_SHARES]
    else:
        values = _plotted_values(domain, name)
    for value in values:
        for start, curve in zip(named, curves, strict=True):
            case = settled(domain.fixing(**{name: Real.of(value)}), start, nearest=False)
            if case and (reading := gauge.read(case, _VISIBLE)) and is_known_to(reading, _WIDEST):
                curve.append((case, reading))
    return [sorted(curve, key=lambda seen: float(seen[0].numbers[name])) for curve in curves]


def _envelope(
    gauge: Gauge, domain: Domain, name: str, pool: Sequence[Case], rivals: Sequence[Seen], budget: float
) -> list[Seen]:
    """The tightest case at each value. A climb starts from the best of the pool, the last point and the `rivals`."""
    values, points = _plotted_values(domain, name), list[Seen]()
    # A limit on the strengths moves the whole of the tightest case, so each climb has further to go.
    share = budget * (16 if name in domain.own else 1) / len(_PERCENTS)
    strongest = [case for case, _ in sorted(rivals, key=lambda seen: -seen[1].score)[:1]]
    for value in values:
        part = domain.fixing(**{name: Real.of(value)})
        polish, cases = Polish(gauge.target, part), [*(case for case, _ in points[-1:]), *pool, *strongest]
        starts = [moved for case in cases if (moved := settled(part, case, nearest=True))]
        with METER.limited(12 * share):
            # An equality cannot be bettered, unless the bound is false.
            attained = (case for case in starts if polish.guess(case) == 0 and not gauge.target.is_settled())
            case = next(attained, None) or (starts and polish.climb(max(starts, key=polish.guess), share, 0.1).case)
        with METER.limited(12 * share):
            found = [(case, reading)] if case and (reading := gauge.read(case, _VISIBLE)) else []
        found += [seen for seen in rivals if seen[0].numbers[name] == Real.of(value) and part.admits(seen[0])]
        points += sorted(found, key=lambda seen: -seen[1].score)[:1]
    return points
