"""How tight an inequality is: attained, approached in a limit, or loose.

Many bounds are equalities for a trivial reason, such as x = y or t = 0. Those coincidences are found by
trying them, and the search for the tightest case keeps clear of them.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import combinations

import numpy as np

from anchorproofs.bounds.effort import METER
from anchorproofs.evaluation.case import Case
from anchorproofs.language.builtins import free_variables
from anchorproofs.language.parser import parse_expression
from anchorproofs.language.tree import Compare, Name, Node, number
from anchorproofs.language.variables import GROUPED, LAWS, POINTS, STRENGTHS, WITH_ATOMS
from anchorproofs.model import populations
from anchorproofs.model.populations import Grouped
from anchorproofs.numbers.real import ZERO, Real, fraction
from anchorproofs.search.layouts import CLOSEST
from anchorproofs.search.objective import NOWHERE
from anchorproofs.search.optimiser import maximise
from anchorproofs.search.placement import settled
from anchorproofs.search.polish import Polish
from anchorproofs.search.regrouping import extremes, with_bliss, with_extreme
from anchorproofs.search.scales import scale_of
from anchorproofs.search.simplify import plainest_best
from anchorproofs.search.strength_limits import EXTREMES, limits_on_strengths
from anchorproofs.search.suspicions import look_far
from anchorproofs.search.target import Target
from anchorproofs.search.trends import follow
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Judged
from anchorproofs.verdicts.readings import Reading, Status

_PROBES, _APART = 24, Fraction(1, 10)
_PLOTTED = (0, 10, 20, 30, 40, 49, 60, 70, 80, 90, 99)


@dataclass(frozen=True)
class Coincidence:
    """`force` brings it about in a case, and the expression `apart` measures a case's distance from it.

    At a degenerate one the chain does nothing, so an equality there says nothing even if it is not there always.
    """

    words: str
    force: Callable[[Case], Case]
    apart: Node
    is_degenerate: bool = False
    # The two numbers that coincide, if it is of that kind.
    pair: tuple[str, str] | None = None
    # Whether a case can be close to it without being at it.
    is_continuous: bool = True
    # Whether it only makes the model the paper's. A bound that is attained there is attained in earnest.
    is_one_strength: bool = False

    def is_at(self, case: Case, within: Fraction | int = 0) -> bool:
        return not Domain(assumptions=(Compare(">", (self.apart, number(within))),)).admits(case)

    def touches(self, domain: Domain, case: Case) -> bool:
        """Whether a case at the coincidence is in the domain, or on its edge as x = y is on that of x < y."""
        moved = settled(domain, case, nearest=True)
        return moved is not None and self.is_at(moved, Fraction(1, 10_000))


@dataclass(frozen=True)
class Tightest:
    """The tightest case, the `limit` in which the sides become equal if there is one, and what was kept clear of."""

    case: Case
    reading: Reading
    limit: str | None
    avoided: list[str]


def tightest_case(target: Target, budget: float, in_full: bool) -> Tightest | None:
    """Search one inequality. A violation that turns up is left in the evidence."""
    evidence, clause = target.evidence, target.clause
    with METER.limited(METER.left * 0.65):
        best, clear, avoided = _best_apart(target, budget, in_full)
    if evidence.violations or best is None or (reading := best.reading(clause)) is None:
        return None
    with METER.limited(min(3 * budget, METER.left * 0.7)):
        trends = [] if reading.gap == ZERO else follow(target, clear, best.case)
    if not evidence.is_proved:
        with METER.limited(4 * budget):
            look_far(target, clear, trends, budget)
    trends = [trend for trend in trends if target.precise(trend.case) >= target.score(best)]
    case = trends[-1].case if trends else best.case
    if evidence.violations or (reading := evidence.measure(case).reading(clause)) is None:
        return None
    limit = next((trend.words for trend in trends if trend.converges_to_zero and reading.gap != ZERO), None)
    return Tightest(case, reading, limit, [c.words for c in avoided if not c.is_at(best.case)])


def _best_apart(target: Target, budget: float, in_full: bool) -> tuple[Judged | None, Domain, list[Coincidence]]:
    """The tightest case apart from trivial equalities, the part of the domain that it lies in, and those equalities."""
    evidence, clause = target.evidence, target.clause
    avoided = list(_trivial(target))
    clear = _clear_of(target, avoided, _APART)
    with METER.limited(METER.left * (0.7 if avoided else 1)):
        best = _best_in(target, clear, budget)
    if best is None:
        clear, avoided = evidence.domain, []
        best = _best_in(target, clear, budget)
    # A violation may need two values that are close, where the bound is nearly an equality anyway.
    if clear is not evidence.domain and not evidence.is_proved and not evidence.violations:
        near = _clear_of(target, avoided, fraction(CLOSEST))
        distances = tuple(c.apart for c in avoided if c.is_continuous)
        quotient = replace(target, distances=distances, neighbours=tuple(c.pair for c in avoided if c.pair))
        if quotient.distances:
            maximise(quotient, near, target.starts(near), budget * 0.6, "near")
    if in_full and best and (reading := best.reading(clause)) and reading.is_equality:
        # An equality that sits on a coincidence may owe everything to it.
        found = [c for c in _coincidences(evidence.domain) if c.is_at(best.case) and not c.is_one_strength]
        further = _clear_of(target, avoided + found, _APART)
        if found and (other := _best_in(target, further, budget / 2)):
            if (reading := other.reading(clause)) and reading.is_equality:
                best, clear = other, further
            elif any(coincidence.is_degenerate for coincidence in found):
                best, clear, avoided = other, further, avoided + found
    return best, clear, avoided


def _best_in(target: Target, domain: Domain, budget: float) -> Judged | None:
    """The tightest case that is known to pass. One that enclosures leave undecided shows nothing of tightness."""
    evidence, starts = target.evidence, target.starts(domain)
    if evidence.violations or not starts:
        return None
    is_attained = evidence.is_proved and target.score(evidence.judge(starts[0])) == 0
    found = [] if is_attained else maximise(target, domain, starts, budget)
    if evidence.violations:
        return None
    known = next(([case] for case in target.ranked(domain) if evidence.judge(case, 1).status >= Status.TIGHT), [])
    passed = [judged for case in (*known, *found) if (judged := evidence.measure(case)).status >= Status.TIGHT]
    if not (best := max(passed, key=target.score, default=None)) or target.score(best) == NOWHERE:
        return None
    # An exactly extremal case is what refutes a strict inequality.
    case = plainest_best(domain, best.case, target.guess, target.precise, budget / 6)
    plain = evidence.measure(_with_plain_strengths(target, domain, case, budget / 2))
    return plain if plain.status >= Status.TIGHT and target.score(plain) > NOWHERE else best


def _with_plain_strengths(target: Target, domain: Domain, case: Case, budget: float) -> Case:
    """If the case is next to an equality, one as tight whose least and greatest strength are rounded down.

    A bound in terms of the strengths may be attained whatever they are. The weights must then move with them, so
    rounding one number at a time gets nowhere.
    """
    if not (domain.family and isinstance(case.population, Grouped)) or target.is_settled():
        return case
    old, level = [fraction(lam) for lam in extremes(case.population)], target.precise(case)
    is_promising = level > -1e-6 and max(lam.denominator for lam in old) > 10
    for scale in (1, 2, 4) if is_promising else ():
        rounded = (number(Fraction(int(lam * scale), scale)) for lam in old)
        held = domain.assuming(*(Compare("==", pair) for pair in zip(EXTREMES, rounded, strict=True)))
        if start := settled(held, case, nearest=True):
            climbed = Polish(target, held).climb(start, budget, 0.05)
            if climbed.score >= level - 1e-5:
                plain = plainest_best(held, climbed.case, target.guess, target.precise, budget / 3)
                if target.precise(plain) >= level - 1e-12:
                    return plain
    return case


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
    clear = _clear_of(target, list(_trivial(target)), _APART)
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


def _coincidences(domain: Domain) -> Iterator[Coincidence]:
    def equal(first: str, second: str) -> Callable[[Case], Case]:
        if first in LAWS:
            return lambda case: replace(case, laws={**case.laws, second: case.laws[first]})
        return lambda case: case.changed(**{second: case.numbers[first]})

    def zero(name: str) -> Callable[[Case], Case]:
        return lambda case: case.changed(**{name: ZERO})

    def at_one_point(case: Case) -> Case:
        point, found = populations.atoms([(Fraction(1, 2), 1)]), case.population
        return replace(case, population=with_bliss(found, lambda _: point) if isinstance(found, Grouped) else point)

    def with_one_strength(share: int, case: Case) -> Case:
        """Everyone gets this share of the least strength."""
        found = case.population
        assert isinstance(found, Grouped)
        return replace(case, population=with_extreme(found, 1, extremes(found)[0] * share))

    for kind in (STRENGTHS, POINTS, LAWS, ("eps", *domain.own)):
        for a, b in combinations([name for name in kind if name in domain.free], 2):
            distance = parse_expression(f"W1({a}, {b})" if kind is LAWS else f"abs({a} - {b})", extra=(a, b))
            yield Coincidence(f"{a} = {b}", equal(a, b), distance, pair=None if kind is LAWS else (a, b))
    for name in (name for name in domain.counts if name in domain.free):
        yield Coincidence(f"{name} = 0", zero(name), Name(name), True, is_continuous=False)
    if domain.family in WITH_ATOMS:
        yield Coincidence("a population at one point", at_one_point, parse_expression("10*Var[U]"), True)
    if domain.family in GROUPED:
        # The distances are means, since a group of next to no weight changes next to nothing.
        mean, spread = (
            parse_expression(text, is_grouped=True) for text in ("E[lam_U]", "E[abs(lam_U - lam_V)]/E[1 - lam_U]")
        )
        yield Coincidence("lam_max = 0", partial(with_one_strength, 0), mean, is_one_strength=True)
        yield Coincidence("lam_min = lam_max", partial(with_one_strength, 1), spread, is_one_strength=True)


def _trivial(target: Target) -> Iterator[Coincidence]:
    """The coincidences that made the two sides equal in every case that they were tried on.

    If both sides vanish there, the ratio nearby still means something, and there is no need to keep away.
    """
    evidence, usable = target.evidence, target.cases()
    probes = usable[:: -max(1, len(usable) // _PROBES)]
    for coincidence in _coincidences(evidence.domain):
        cases = (case for case in map(coincidence.force, probes) if coincidence.touches(evidence.domain, case))
        readings = []
        for case in cases:
            with METER.limited(METER.left / 50):
                reading = Judged(case, evidence.conjecture.judge(case, 1)).reading(target.clause)
            readings += [reading] if reading else []
            if reading and not reading.is_equality:
                break
        else:
            if any(reading.size for reading in readings):
                yield coincidence


def _clear_of(target: Target, trivial: list[Coincidence], least: Fraction) -> Domain:
    """The domain at a distance from each coincidence, as far as the statement's own assumptions allow."""
    domain, cases = target.evidence.domain, target.cases()[-40:]
    for coincidence in trivial:
        narrower = domain.assuming(Compare("<=", (number(least), coincidence.apart)))
        if any(settled(narrower, case, nearest=True) for case in cases):
            domain = narrower
    return domain
