"""Many bounds are equalities for a trivial reason, such as x = y or t = 0. Those are found by trying them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import combinations

from anchorproofs.bounds.effort import METER
from anchorproofs.chains import populations
from anchorproofs.chains.populations import Grouped
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.tree import Compare, Name, Node, number
from anchorproofs.language.core.variables import GROUPED, LAWS, POINTS, STRENGTHS, WITH_ATOMS
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.numbers.real import ZERO
from anchorproofs.search.cases.placement import settled
from anchorproofs.search.cases.regrouping import extremes, with_bliss, with_extreme
from anchorproofs.search.worst.target import Target
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Judged

_PROBES, APART = 24, Fraction(1, 10)


@dataclass(frozen=True)
class Place:
    """A part of the domain. The expression `apart` measures a case's distance from it."""

    words: str
    apart: Node

    def is_at(self, case: Case, within: Fraction | int = 0) -> bool:
        return not Domain(assumptions=(Compare(">", (self.apart, number(within))),)).admits(case)


@dataclass(frozen=True)
class Coincidence(Place):
    """`force` brings it about in a case.

    At a degenerate one the chain does nothing, or two chains are one. So an equality there says little, even if it is
    not there always. That goes for a case within its `margin` too.
    """

    force: Callable[[Case], Case]
    is_degenerate: bool = False
    # The two numbers that coincide, if it is of that kind.
    pair: tuple[str, str] | None = None
    # Whether a case can be close to it without being at it.
    is_continuous: bool = True
    margin: Fraction = Fraction(0)

    def touches(self, domain: Domain, case: Case) -> bool:
        """Whether a case at the coincidence is in the domain, or on its edge as x = y is on that of x < y."""
        moved = settled(domain, case, nearest=True)
        return moved is not None and self.is_at(moved, Fraction(1, 10_000))


def coincidences(domain: Domain) -> Iterator[Coincidence]:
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
            is_one_chain = kind in (STRENGTHS, LAWS) or (a, b) == ("x", "y")
            is_one_chain &= domain.has_population
            yield Coincidence(f"{a} = {b}", distance, equal(a, b), is_one_chain, None if kind is LAWS else (a, b))
    for name in (name for name in domain.counts if name in domain.free):
        yield Coincidence(f"{name} = 0", Name(name), zero(name), True, is_continuous=False)
    if domain.family in WITH_ATOMS:
        yield Coincidence(
            "a population at one point", parse_expression("10*Var[U]"), at_one_point, True, margin=APART / 10
        )
    if domain.family in GROUPED:
        # The distances are means, since a group of next to no weight changes next to nothing.
        mean, spread = (
            parse_expression(text, is_grouped=True) for text in ("E[lam_U]", "E[abs(lam_U - lam_V)]/E[1 - lam_U]")
        )
        yield Coincidence("lam_max = 0", mean, partial(with_one_strength, 0))
        yield Coincidence("lam_min = lam_max", spread, partial(with_one_strength, 1))


def trivial_coincidences(target: Target) -> Iterator[Coincidence]:
    """The coincidences that made the two sides equal in every case that they were tried on.

    If both sides vanish there, the ratio nearby still means something, and there is no need to keep away.
    """
    evidence, usable = target.evidence, target.cases()
    probes = usable[:: -max(1, len(usable) // _PROBES)]
    for coincidence in coincidences(evidence.domain):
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


def clear_of(target: Target, places: Sequence[Place], least: Fraction) -> Domain:
    """The domain at a distance from each place, as far as the statement's own assumptions allow."""
    domain, cases = target.evidence.domain, target.cases()[-40:]
    for place in places:
        narrower = domain.assuming(Compare("<=", (number(least), place.apart)))
        if any(settled(narrower, case, nearest=True) for case in cases):
            domain = narrower
    return domain
