"""The points of a report's plots: along one variable, the tightest case found and each named population."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.variables import STRENGTHS
from anchorproofs.numbers.real import Real
from anchorproofs.search.cases.corners import EVERYDAY
from anchorproofs.search.cases.placement import all_fitted, fitted, limits_on_strengths
from anchorproofs.search.cases.scales import own_scale, value_range
from anchorproofs.search.tightness.ratios import Measurement, RatioCache, is_known_to
from anchorproofs.search.worst.optimiser import Polish
from anchorproofs.search.worst.target import Target
from anchorproofs.verdicts.domain import Domain

_PERCENTS, _ROUNDS = (0, 10, 20, 30, 40, 49, 60, 70, 80, 90, 99), (1, 2, 4, 8, 16)
# A named population's curve is smooth and its points are dear, so it gets fewer. The first of these come first.
_NAMED_SHARES = (Fraction(1, 2), Fraction(0), Fraction(3, 4), Fraction(1, 4), Fraction(9, 10))
# What the eye can tell, and the widest point that is worth drawing.
_VISIBLE, _WIDEST = 0.05, 0.25


@dataclass(frozen=True)
class Series:
    """The points of one plot. `named` has a curve for each named population. Along a count, strengths are `fixed`."""

    variable: str
    worst: list[Measurement]
    named: list[list[Measurement]]
    fixed: dict[str, str]


def plots(
    ratios: RatioCache, domain: Domain, tight: Sequence[Case], named: Sequence[Case], budget: float
) -> list[Series]:
    """A plot along a strength, or along what limits the strengths, and then one along a count."""
    series = []
    for name in _plotted_variables(domain):
        part, fixed = domain, {}
        if name in domain.counts:
            everyday = fitted(domain, tight[0].changed(**_strengths(EVERYDAY, domain)), nearest=False) or tight[0]
            fixed = _strengths(everyday, domain)
            part = domain.fixing(**fixed)
        with METER.limited(budget):
            curves = _named_curves(ratios, name, named)
        worst = _worst_curve(ratios, part, name, tight, [point for curve in curves for point in curve], budget / 2)
        ratios.target.note(f"along {name}", (case for case, _ in worst))
        series.append(Series(name, worst, curves, {key: str(value) for key, value in fixed.items()}))
    return series


def _strengths(case: Case, domain: Domain) -> dict[str, Real]:
    return {name: case.numbers[name] for name in STRENGTHS if name in domain.free}


def _plotted_variables(domain: Domain) -> list[str]:
    """One of the user's own that limits people's strengths and has a finite range comes before a free strength."""
    limiting = [name for name in free_variables(*limits_on_strengths(domain)) if name in domain.own]
    bounded = [name for name in limiting if own_scale(domain, name).is_finite]
    strengths = [name for name in domain.free if name in STRENGTHS]
    return (bounded + strengths)[:1] + [name for name in domain.free if name in domain.counts][:1]


def _plotted_values(domain: Domain, name: str) -> list[Fraction]:
    """A range of the user's own is spanned evenly, or in equal ratios if it is positive."""
    if name in STRENGTHS:
        return [Fraction(percent, 100) for percent in _PERCENTS]
    if name in domain.counts:
        return [Fraction(max(int(value_range(domain, name)[0]), 1) * rounds) for rounds in _ROUNDS]
    scale = own_scale(domain, name)
    inner = (np.geomspace if scale.low > 0 else np.linspace)(*scale.ends, len(_PERCENTS))[1:-1]
    return sorted({Fraction(scale.low), *(Fraction(f"{value:.3g}") for value in inner), Fraction(scale.high)})


def _named_curves(ratios: RatioCache, name: str, named: Sequence[Case]) -> list[list[Measurement]]:
    """A curve for each named case. Each gets one value before any gets the next, so that they share the budget."""
    domain = ratios.target.evidence.domain
    curves: list[list[Measurement]] = [[] for _ in named]
    if name in STRENGTHS and named:
        low, high = (Fraction(end).limit_denominator(10**9) for end in value_range(domain, name))
        values = [low + (high - low) * share for share in _NAMED_SHARES]
    else:
        values = _plotted_values(domain, name)
    for value in values:
        for start, curve in zip(named, curves, strict=True):
            case = fitted(domain.fixing(**{name: Real.of(value)}), start, nearest=False)
            point = ratios.measure(case, _VISIBLE) if case else None
            if point and is_known_to(point.reading, _WIDEST):
                curve.append(point)
    return [sorted(curve, key=lambda point: float(point.case.numbers[name])) for curve in curves]


def _worst_curve(
    ratios: RatioCache, domain: Domain, name: str, tight: Sequence[Case], rivals: list[Measurement], budget: float
) -> list[Measurement]:
    """The tightest case at each value. A climb starts from the best of the last point, the `tight` and the `rivals`."""
    target = ratios.target
    # A limit on the strengths moves the whole of the tightest case, so each climb has further to go.
    share = budget * (16 if name in domain.own else 1) / len(_PERCENTS)
    recalled = {case.numbers[name].low: case for case in target.recall(f"along {name}") or ()}
    curve: list[Measurement] = []
    for value in map(Real.of, _plotted_values(domain, name)):
        part = domain.fixing(**{name: value})
        if recalled:
            case = recalled.get(value.low)
        else:
            starts = [*(case for case, _ in curve[-1:]), *tight, *(case for case, _ in _tightest_of(rivals))]
            case = _climbed(target, part, list(all_fitted(part, starts)), share)
        point = ratios.measure(case, _VISIBLE, work=12 * share) if case else None
        there = [rival for rival in rivals if rival.case.numbers[name] == value and part.admits(rival.case)]
        curve += _tightest_of([point, *there] if point else there)
    return curve


def _climbed(target: Target, part: Domain, starts: list[Case], budget: float) -> Case | None:
    polish = Polish(target, part)
    with METER.limited(12 * budget):
        # An equality cannot be bettered, unless the bound is false.
        case = next((case for case in starts if polish.guess(case) == 0 and not target.is_settled()), None)
        return polish.climb(max(starts, key=polish.guess), budget, 0.1).case if starts and not case else case


def _tightest_of(points: list[Measurement]) -> list[Measurement]:
    """The tightest of the points, in a list that is empty if they are."""
    return sorted(points, key=lambda point: -point.reading.score)[:1]
