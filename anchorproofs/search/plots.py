"""The points of a report's plot: the tightest case at each of several values of one variable."""

import math
from fractions import Fraction

import numpy as np

from anchorproofs.evaluation.case import Case
from anchorproofs.language.builtins import free_variables
from anchorproofs.language.variables import STRENGTHS
from anchorproofs.numbers.real import Real
from anchorproofs.search.coincidences import APART, clear_of, trivial_coincidences
from anchorproofs.search.placement import settled
from anchorproofs.search.polish import Polish
from anchorproofs.search.scales import scale_of
from anchorproofs.search.strength_limits import limits_on_strengths
from anchorproofs.search.target import Target
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Judged
from anchorproofs.verdicts.readings import Reading

_PLOTTED = (0, 10, 20, 30, 40, 49, 60, 70, 80, 90, 99)


def plotted_variable(domain: Domain) -> str | None:
    """One of the user's own that limits people's strengths and has a finite range, or else the first free strength."""
    limiting = [name for name in free_variables(*limits_on_strengths(domain)) if name in domain.own]
    bounded = [name for name in limiting if math.isfinite((scale := scale_of(domain, name)).high - scale.low)]
    return next(iter(bounded + [name for name in domain.free[:1] if name in STRENGTHS]), None)


def _plotted_values(domain: Domain, name: str) -> list[Fraction]:
    """A range of the user's own is spanned evenly, or in equal ratios if it is positive."""
    if name in STRENGTHS:
        return [Fraction(percent, 100) for percent in _PLOTTED]
    scale = scale_of(domain, name)
    inner = (np.geomspace if scale.low > 0 else np.linspace)(*scale.ends, len(_PLOTTED))[1:-1]
    return sorted({Fraction(scale.low), *(Fraction(f"{value:.3g}") for value in inner), Fraction(scale.high)})


def curve(target: Target, start: Case, budget: float) -> list[tuple[Case, Reading]]:
    """The tightest case at each of several values of the plotted variable."""
    evidence = target.evidence
    if (name := plotted_variable(evidence.domain)) is None:
        return []
    clear = clear_of(target, list(trivial_coincidences(target)), APART)
    pool = [start, *target.ranked(clear)[:3]]
    points = []
    # A limit on the strengths moves the whole of the tightest case, so each climb has further to go.
    longer = 1 if name in STRENGTHS else 8
    for value in _plotted_values(evidence.domain, name):
        domain = clear.fixing(**{name: Real.of(value)})
        polish = Polish(target, domain)
        if starts := [moved for case in pool if (moved := settled(domain, case, nearest=True))]:
            best = polish.climb(max(starts, key=polish.guess), budget * longer / len(_PLOTTED), 0.1)
            pool = [*pool[:4], best.case]
            findings = evidence.conjecture.refined(best.case, evidence.judge(best.case, 2).findings, digits=2)
            if reading := Judged(best.case, findings).reading(target.clause):
                points.append((best.case, reading))
    return points
