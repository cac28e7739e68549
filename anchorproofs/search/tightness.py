"""How tight an inequality is: attained, approached in a limit, or loose.

Many bounds are equalities for a trivial reason, such as x = y or t = 0. Those coincidences are found by
trying them, and the search for the tightest case keeps clear of them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from anchorproofs.claims.results import Tightness, Witness
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.language.builtins import COUNTS, LAWS, POINTS, STRENGTHS
from anchorproofs.language.parser import parse_statement
from anchorproofs.model import populations
from anchorproofs.numbers.real import ZERO, Real
from anchorproofs.search.approaches import approaches
from anchorproofs.search.optimiser import NOWHERE, Scored, Search
from anchorproofs.search.simplify import plainest_best
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Evidence, Judged
from anchorproofs.verdicts.families import WITH_ATOMS
from anchorproofs.verdicts.readings import Reading, Status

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


def assess(evidence: Evidence, clause: int, budget: float, in_full: bool) -> Tightness | None:
    """Search for the tightest case of one inequality. A violation that turns up is left in the evidence."""
    avoided = list(_trivial(evidence, clause))
    clear = _clear_of(evidence, clause, avoided, "1/10")
    best = _tightest(evidence, clause, clear, budget)
    if best is None:
        clear, avoided = evidence.domain, []
        best = _tightest(evidence, clause, clear, budget)
    # A violation may need two values that are close, where the bound is nearly an equality anyway.
    for least, most in _NEARBY if clear is not evidence.domain and not evidence.is_proved else ():
        if best and not evidence.violations:
            near = _clear_of(evidence, clause, avoided, least, most)
            starts = evidence.ranked(clause, near) + _moved(evidence, clause, near, best.case)
            Search(evidence.objective(clause, near), evidence.seed).run(
                starts, budget / 4, lambda: bool(evidence.violations)
            )
    if in_full and best and (reading := best.reading(clause)) and reading.is_equality:
        # An equality that sits on a coincidence may owe everything to it.
        found = [c for c in _coincidences(evidence.domain) if c.is_at(best.case)]
        further = _clear_of(evidence, clause, avoided + found, "1/10")
        if found and (other := _tightest(evidence, clause, further, budget / 2)):
            if (reading := other.reading(clause)) and reading.is_equality:
                best, clear = other, further
            elif any(coincidence.is_degenerate for coincidence in found):
                best, clear, avoided = other, further, avoided + found
    if in_full and best and best.score(clause) < -1e-3 and budget < _AMPLE:
        best = _tightest(evidence, clause, clear, min(3 * budget, _AMPLE), "again") or best
    if evidence.violations or best is None or best.reading(clause) is None:
        return None
    return _described(evidence, clause, clear, best, [c for c in avoided if not c.is_at(best.case)])


def _tightest(evidence: Evidence, clause: int, domain: Domain, budget: float, salt: str = "") -> Judged | None:
    # If no case so far lies in this part of the domain, the best ones are moved into it.
    starts = evidence.ranked(clause, domain) or [
        moved
        for one in evidence.ranked(clause, evidence.domain)
        for moved in _moved(evidence, clause, domain, one.case)
    ]
    if evidence.violations or not starts:
        return None
    field = starts[:1]
    if not (evidence.is_proved and starts[0].score == 0):
        search = Search(evidence.objective(clause, domain), evidence.seed + salt)
        field += search.run(starts, budget, lambda: bool(evidence.violations))
    if evidence.violations:
        return None
    best = max((evidence.measure(one.case) for one in field), key=lambda judged: judged.score(clause))
    tries = int(budget / 6 / evidence.conjecture.cost(best.case)) + 20
    # An exactly extremal case is what refutes a strict inequality.
    return evidence.measure(plainest_best(domain, best.case, evidence.guess(clause), evidence.precise(clause), tries))


def curve(evidence: Evidence, start: Case, budget: float, clause: int = 0) -> tuple[str, list[tuple[Real, Reading]]]:
    """The first free strength, and the tightest case at each of several values of it."""
    name = next((name for name in STRENGTHS if name in evidence.domain.free), None)
    if name is None:
        return "", []
    clear = _clear_of(evidence, clause, list(_trivial(evidence, clause)), "1/10")
    strengths = [Real.of(Fraction(k, 100)) for k in (0, 10, 20, 30, 40, 49, 60, 70, 80, 90, 99)]
    pool = [start, *(one.case for one in evidence.ranked(clause, clear)[:3])]
    points: list[tuple[Real, Reading]] = []
    for lam in strengths:
        domain = clear.fixing(**{name: lam})
        starts = [one for case in pool for one in _moved(evidence, clause, domain, case)]
        if not starts:
            continue
        search = Search(evidence.objective(clause, domain), evidence.seed)
        best = search.climb(max(starts, key=lambda one: one.score).case, budget / len(strengths), 0.1)
        pool = [*pool[:4], best.case]
        findings = evidence.conjecture.refined(best.case, evidence.probe(best.case, 2).findings, digits=2)
        if reading := Judged(best.case, findings).reading(clause):
            points.append((lam, reading))
    return name, points


def _moved(evidence: Evidence, clause: int, domain: Domain, case: Case) -> list[Scored]:
    moved = domain.settled(case, nearest=True)
    return [Scored(evidence.guess(clause)(moved), moved)] if moved else []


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


def _trivial(evidence: Evidence, clause: int) -> Iterator[Coincidence]:
    """The coincidences that made the two sides equal in every case that they were tried on.

    If both sides vanish there, the ratio nearby still means something, and there is no need to keep away.
    """
    usable = [judged.case for judged in evidence.judged.values() if judged.reading(clause)]
    probes = usable[:: -max(1, len(usable) // _PROBES)]
    for coincidence in _coincidences(evidence.domain):
        cases = (case for case in map(coincidence.force, probes) if evidence.domain.admits(case))
        readings = []
        for case in cases:
            reading = Judged(case, evidence.conjecture.judge(case, 1)).reading(clause)
            readings += [reading] if reading else []
            if reading and not reading.is_equality:
                break
        else:
            if any(reading.size for reading in readings):
                yield coincidence


def _clear_of(evidence: Evidence, clause: int, trivial: list[Coincidence], least: str, most: str = "") -> Domain:
    """The domain at a distance from each coincidence, as far as the statement's own assumptions allow."""
    domain = evidence.domain
    cases = [judged.case for judged in evidence.judged.values() if judged.reading(clause)][-40:]
    for coincidence in trivial:
        is_pair = coincidence.apart.startswith("abs")
        distance = f"{least} <= {coincidence.apart}" + (f" <= {most}" if most and is_pair else "")
        narrower = domain.assuming(parse_statement(distance))
        if any(narrower.settled(case, nearest=True) for case in cases):
            domain = narrower
    return domain


def _described(evidence: Evidence, clause: int, domain: Domain, best: Judged, avoided: list[Coincidence]) -> Tightness:
    reading = best.reading(clause)
    assert reading is not None
    has_ratio = reading.ratio is not None and reading.score > -1
    goal = 0 if has_ratio else -1

    def score(case: Case) -> float:
        judged = evidence.measure(case)
        return NOWHERE if judged.status == Status.UNDECIDED and case is not start else judged.score(clause)

    start = best.case
    ways = [] if reading.gap == ZERO else approaches(domain, start, score, goal)
    if ways:
        best = evidence.measure(ways[-1].case)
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
