"""How tight an inequality is: attained, approached in a limit, or loose.

Many bounds are equalities for a trivial reason, such as x = y or t = 0. Those coincidences are found by
trying them, and the search for the tightest case keeps clear of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from anchorproofs.checking.domain import Domain
from anchorproofs.checking.families import WITH_ATOMS
from anchorproofs.checking.limits import approaches
from anchorproofs.checking.readings import Reading, Status
from anchorproofs.checking.results import Tightness, Witness
from anchorproofs.checking.search import NOWHERE, Scored, Search
from anchorproofs.checking.simplify import plainest_best
from anchorproofs.checking.trial import Judged, Trial
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.language.parser import parse_statement
from anchorproofs.language.vocabulary import COUNTS, LAWS, POINTS, STRENGTHS
from anchorproofs.model import populations
from anchorproofs.model.real import ZERO, Real

_PROBES = 24
_NEARBY = (("1/200", "1/100"), ("1/5000", "1/2500"))
# One case shows that a bound is attained. That it is loose takes a longer search.
_AMPLE = 2_500


@dataclass(frozen=True)
class Coincidence:
    """`force` brings it about in a case. `apart` measures the distance from it. At a degenerate one
    the chain does nothing, so an equality there says nothing even if it is not there always.
    """

    words: str
    force: Callable[[Case], Case]
    apart: str
    is_degenerate: bool = False

    def is_at(self, case: Case) -> bool:
        return not Domain(assumptions=(parse_statement(f"{self.apart} > 0"),)).admits(case)


def assess(trial: Trial, clause: int, budget: float, in_full: bool) -> Tightness | None:
    """Search for the tightest case of one inequality. A violation that turns up is left in the trial."""
    avoided = list(_trivial(trial, clause))
    clear = _clear_of(trial, clause, avoided, "1/10")
    best = _tightest(trial, clause, clear, budget)
    if best is None:
        clear, avoided = trial.domain, []
        best = _tightest(trial, clause, clear, budget)
    # A violation may need two values that are close, where the bound is nearly an equality anyway.
    for least, most in _NEARBY if clear is not trial.domain and not trial.is_proved else ():
        if best and not trial.violations:
            near = _clear_of(trial, clause, avoided, least, most)
            starts = trial.ranked(clause, near) + _moved(trial, clause, near, best.case)
            Search(trial.objective(clause, near), trial.seed).run(starts, budget / 4, lambda: bool(trial.violations))
    if in_full and best and (reading := best.reading(clause)) and reading.is_equality:
        # An equality that sits on a coincidence may owe everything to it.
        found = [c for c in _coincidences(trial.domain) if c.is_at(best.case)]
        further = _clear_of(trial, clause, avoided + found, "1/10")
        if found and (other := _tightest(trial, clause, further, budget / 2)):
            if (reading := other.reading(clause)) and reading.is_equality:
                best, clear = other, further
            elif any(coincidence.is_degenerate for coincidence in found):
                best, clear, avoided = other, further, avoided + found
    if in_full and best and best.score(clause) < -1e-3 and budget < _AMPLE:
        best = _tightest(trial, clause, clear, min(3 * budget, _AMPLE), "again") or best
    if trial.violations or best is None or best.reading(clause) is None:
        return None
    return _described(trial, clause, clear, best, [c for c in avoided if not c.is_at(best.case)])


def _tightest(trial: Trial, clause: int, domain: Domain, budget: float, salt: str = "") -> Judged | None:
    # If no case so far lies in this part of the domain, the best ones are moved into it.
    starts = trial.ranked(clause, domain) or [
        moved for one in trial.ranked(clause, trial.domain) for moved in _moved(trial, clause, domain, one.case)
    ]
    if trial.violations or not starts:
        return None
    field = starts[:1]
    if not (trial.is_proved and starts[0].score == 0):
        search = Search(trial.objective(clause, domain), trial.seed + salt)
        field += search.run(starts, budget, lambda: bool(trial.violations))
    if trial.violations:
        return None
    best = max((trial.measure(one.case) for one in field), key=lambda judged: judged.score(clause))
    tries = int(budget / 6 / trial.conjecture.cost(best.case)) + 20
    # An exactly extremal case is what refutes a strict inequality.
    return trial.measure(plainest_best(domain, best.case, trial.guess(clause), trial.precise(clause), tries))


def curve(trial: Trial, start: Case, budget: float, clause: int = 0) -> tuple[str, list[tuple[Real, Reading]]]:
    """The first free strength, and the tightest case at each of several values of it."""
    name = next((name for name in STRENGTHS if name in trial.domain.free), None)
    if name is None:
        return "", []
    clear = _clear_of(trial, clause, list(_trivial(trial, clause)), "1/10")
    strengths = [Real.of(Fraction(k, 100)) for k in (0, 10, 20, 30, 40, 49, 60, 70, 80, 90, 99)]
    pool = [start, *(one.case for one in trial.ranked(clause, clear)[:3])]
    points: list[tuple[Real, Reading]] = []
    for lam in strengths:
        domain = clear.fixing(**{name: lam})
        starts = [one for case in pool for one in _moved(trial, clause, domain, case)]
        if not starts:
            continue
        search = Search(trial.objective(clause, domain), trial.seed)
        best = search.climb(max(starts, key=lambda one: one.score).case, budget / len(strengths), 0.1)
        pool = [*pool[:4], best.case]
        findings = trial.conjecture.refined(best.case, trial.probe(best.case, 2).findings, digits=2)
        if reading := Judged(best.case, findings).reading(clause):
            points.append((lam, reading))
    return name, points


def _moved(trial: Trial, clause: int, domain: Domain, case: Case) -> list[Scored]:
    moved = domain.settled(case, nearest=True)
    return [Scored(trial.guess(clause)(moved), moved)] if moved else []


def _coincidences(domain: Domain) -> Iterator[Coincidence]:
    def equal(first: str, second: str) -> Callable[[Case], Case]:
        if first in LAWS:
            return lambda case: replace(case, laws={**case.laws, second: case.laws[first]})
        return lambda case: case.changed(**{second: case.numbers[first]})

    def zero(name: str) -> Callable[[Case], Case]:
        return lambda case: case.changed(**{name: ZERO})

    for kind in (STRENGTHS, POINTS, LAWS):
        for a, b in combinations([name for name in kind if name in domain.free], 2):
            distance = f"W1({a}, {b})" if kind is LAWS else f"abs({a} - {b})"
            yield Coincidence(f"{a} = {b}", equal(a, b), distance)
    for name in (name for name in COUNTS if name in domain.free):
        yield Coincidence(f"{name} = 0", zero(name), name, True)
    if domain.family in WITH_ATOMS:
        point = populations.atoms([(Fraction(1, 2), 1)])
        yield Coincidence("a population at one point", lambda case: replace(case, population=point), "10*Var[U]", True)


def _trivial(trial: Trial, clause: int) -> Iterator[Coincidence]:
    """The coincidences that made the two sides equal in every case that they were tried on.

    If both sides vanish there, the ratio nearby still means something, and there is no need to keep away.
    """
    usable = [judged.case for judged in trial.judged.values() if judged.reading(clause)]
    probes = usable[:: -max(1, len(usable) // _PROBES)]
    for coincidence in _coincidences(trial.domain):
        cases = (case for case in map(coincidence.force, probes) if trial.domain.admits(case))
        readings = []
        for case in cases:
            reading = Judged(case, trial.conjecture.judge(case, 1)).reading(clause)
            readings += [reading] if reading else []
            if reading and not reading.is_equality:
                break
        else:
            if any(reading.size for reading in readings):
                yield coincidence


def _clear_of(trial: Trial, clause: int, trivial: list[Coincidence], least: str, most: str = "") -> Domain:
    """The domain at a distance from each coincidence, as far as the statement's own assumptions allow."""
    domain = trial.domain
    cases = [judged.case for judged in trial.judged.values() if judged.reading(clause)][-40:]
    for coincidence in trivial:
        is_pair = coincidence.apart.startswith("abs")
        distance = f"{least} <= {coincidence.apart}" + (f" <= {most}" if most and is_pair else "")
        narrower = domain.assuming(parse_statement(distance))
        if any(narrower.settled(case, nearest=True) for case in cases):
            domain = narrower
    return domain


def _described(trial: Trial, clause: int, domain: Domain, best: Judged, avoided: list[Coincidence]) -> Tightness:
    reading = best.reading(clause)
    assert reading is not None
    has_ratio = reading.ratio is not None and reading.score > -1
    goal = 0 if has_ratio else -1

    def score(case: Case) -> float:
        judged = trial.measure(case)
        return NOWHERE if judged.status == Status.UNDECIDED and case is not start else judged.score(clause)

    start = best.case
    ways = [] if reading.gap == ZERO else approaches(domain, start, score, goal)
    if ways:
        best = trial.measure(ways[-1].case)
        reading = best.reading(clause) or reading
    ratio = reading.ratio
    if ways and ways[-1].converges_to(goal) and reading.gap != ZERO:
        kind, words = "limit", f"approached as {ways[-1].words}"
    elif reading.is_equality:
        kind, words = "attained", "attained" if reading.gap == ZERO else "attained, to nine digits"
    elif has_ratio and ratio:
        digits = 3 if ratio < 0.99 else len(f"{1 / (1 - ratio):.0f}") + 2
        kind, words = "loose", f"loose by a factor of {'at most ' * (ratio >= 0.99)}{1 / ratio:.{digits}g}"
    else:
        kind, words = "loose", f"loose: the smallest gap found is {float(reading.gap):.3g}"
    if avoided:
        words += f", leaving aside {' and '.join(coincidence.words for coincidence in avoided)}"
    return Tightness(kind, words, ratio, Enclosure(reading.gap), Witness.of(best.case, reading))
