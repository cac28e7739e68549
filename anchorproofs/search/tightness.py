"""How tight an inequality is: attained, approached in a limit, or loose.

Many bounds are equalities for a trivial reason, such as x = y or t = 0. Those coincidences are found by
trying them, and the search for the tightest case keeps clear of them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from anchorproofs.evaluation.case import Case
from anchorproofs.language.parser import parse_statement
from anchorproofs.language.variables import COUNTS, LAWS, POINTS, STRENGTHS, WITH_ATOMS
from anchorproofs.model import populations
from anchorproofs.numbers.real import ZERO, Real
from anchorproofs.search.approaches import approaches
from anchorproofs.search.optimiser import NOWHERE
from anchorproofs.search.placement import settled
from anchorproofs.search.simplify import plainest_best
from anchorproofs.search.target import Target
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Judged
from anchorproofs.verdicts.readings import Reading, Status

_PROBES = 24
_PLOTTED = (0, 10, 20, 30, 40, 49, 60, 70, 80, 90, 99)
_NEARBY = (("1/200", "1/100"), ("1/5000", "1/2500"))
# One case shows that a bound is attained. That it is loose takes a longer search.
_AMPLE = 2_500


@dataclass(frozen=True)
class Coincidence:
    """`force` brings it about in a case, and the expression `apart` measures a case's distance from it.

    At a degenerate one the chain does nothing, so an equality there says nothing even if it is not there always.
    """

    words: str
    force: Callable[[Case], Case]
    apart: str
    is_degenerate: bool = False

    def is_at(self, case: Case) -> bool:
        return not Domain(assumptions=(parse_statement(f"{self.apart} > 0"),)).admits(case)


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
    avoided = list(_trivial(target))
    clear = _clear_of(target, avoided, "1/10")
    best = _best_in(target, clear, budget)
    if best is None:
        clear, avoided = evidence.domain, []
        best = _best_in(target, clear, budget)
    # A violation may need two values that are close, where the bound is nearly an equality anyway.
    for least, most in _NEARBY if clear is not evidence.domain and not evidence.is_proved else ():
        if best and not evidence.violations:
            near = _clear_of(target, avoided, least, most)
            starts = target.ranked(near) + target.moved_into(near, best.case)
            target.search(near).run(starts, budget / 4, target.is_violated)
    if in_full and best and (reading := best.reading(clause)) and reading.is_equality:
        # An equality that sits on a coincidence may owe everything to it.
        found = [c for c in _coincidences(evidence.domain) if c.is_at(best.case)]
        further = _clear_of(target, avoided + found, "1/10")
        if found and (other := _best_in(target, further, budget / 2)):
            if (reading := other.reading(clause)) and reading.is_equality:
                best, clear = other, further
            elif any(coincidence.is_degenerate for coincidence in found):
                best, clear, avoided = other, further, avoided + found
    if in_full and best and target.score(best) < -1e-3 and budget < _AMPLE:
        best = _best_in(target, clear, min(3 * budget, _AMPLE), "again") or best
    if evidence.violations or best is None or (reading := best.reading(clause)) is None:
        return None
    return _followed(target, clear, best.case, reading, [c.words for c in avoided if not c.is_at(best.case)])


def _best_in(target: Target, domain: Domain, budget: float, salt: str = "") -> Judged | None:
    evidence = target.evidence
    # If no case so far lies in this part of the domain, the best ones are moved into it.
    starts = target.ranked(domain) or [
        moved for one in target.ranked(evidence.domain) for moved in target.moved_into(domain, one.case)
    ]
    if evidence.violations or not starts:
        return None
    found = starts[:1]
    if not (evidence.is_proved and starts[0].score == 0):
        found += target.search(domain, salt).run(starts, budget, target.is_violated)
    if evidence.violations:
        return None
    best = max((evidence.measure(one.case) for one in found), key=target.score)
    tries = int(budget / 6 / target.cost(best.case)) + 20
    # An exactly extremal case is what refutes a strict inequality.
    return evidence.measure(plainest_best(domain, best.case, target.guess, target.precise, tries))


def _followed(target: Target, domain: Domain, start: Case, reading: Reading, avoided: list[str]) -> Tightest:
    """The case, taken toward the edge of the domain for as long as that tightens it."""
    goal = 0 if reading.ratio is not None and reading.score > -1 else -1

    def score(case: Case) -> float:
        judged = target.evidence.measure(case)
        return NOWHERE if judged.status == Status.UNDECIDED and case is not start else target.score(judged)

    ways = [] if reading.gap == ZERO else approaches(domain, start, score, goal)
    if not ways:
        return Tightest(start, reading, None, avoided)
    reading = target.evidence.measure(ways[-1].case).reading(target.clause) or reading
    is_limit = ways[-1].converges_to(goal) and reading.gap != ZERO
    return Tightest(ways[-1].case, reading, ways[-1].words if is_limit else None, avoided)


def curve(target: Target, start: Case, budget: float) -> list[tuple[Case, Reading]]:
    """The tightest case at each of several values of the first free strength."""
    evidence = target.evidence
    name = evidence.domain.free[0] if evidence.domain.free else None
    if name not in STRENGTHS:
        return []
    clear = _clear_of(target, list(_trivial(target)), "1/10")
    pool = [start, *(one.case for one in target.ranked(clear)[:3])]
    points = []
    for percent in _PLOTTED:
        domain = clear.fixing(**{name: Real.of(Fraction(percent, 100))})
        if starts := [one for case in pool for one in target.moved_into(domain, case)]:
            best = target.search(domain).climb(max(starts, key=lambda one: one.score).case, budget / len(_PLOTTED), 0.1)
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

    for kind in (STRENGTHS, POINTS, LAWS):
        for a, b in combinations([name for name in kind if name in domain.free], 2):
            distance = f"W1({a}, {b})" if kind is LAWS else f"abs({a} - {b})"
            yield Coincidence(f"{a} = {b}", equal(a, b), distance)
    for name in (name for name in COUNTS if name in domain.free):
        yield Coincidence(f"{name} = 0", zero(name), name, True)
    if domain.family in WITH_ATOMS:
        point = populations.atoms([(Fraction(1, 2), 1)])
        yield Coincidence("a population at one point", lambda case: replace(case, population=point), "10*Var[U]", True)


def _trivial(target: Target) -> Iterator[Coincidence]:
    """The coincidences that made the two sides equal in every case that they were tried on.

    If both sides vanish there, the ratio nearby still means something, and there is no need to keep away.
    """
    evidence, usable = target.evidence, target.cases()
    probes = usable[:: -max(1, len(usable) // _PROBES)]
    for coincidence in _coincidences(evidence.domain):
        cases = (case for case in map(coincidence.force, probes) if evidence.domain.admits(case))
        readings = []
        for case in cases:
            reading = Judged(case, evidence.conjecture.judge(case, 1)).reading(target.clause)
            readings += [reading] if reading else []
            if reading and not reading.is_equality:
                break
        else:
            if any(reading.size for reading in readings):
                yield coincidence


def _clear_of(target: Target, trivial: list[Coincidence], least: str, most: str = "") -> Domain:
    """The domain at a distance from each coincidence, as far as the statement's own assumptions allow."""
    domain, cases = target.evidence.domain, target.cases()[-40:]
    for coincidence in trivial:
        is_pair = coincidence.apart.startswith("abs")
        distance = f"{least} <= {coincidence.apart}" + (f" <= {most}" if most and is_pair else "")
        narrower = domain.assuming(parse_statement(distance))
        if any(settled(narrower, case, nearest=True) for case in cases):
            domain = narrower
    return domain
