"""Why a tight case may say little about its bound. Nothing here knows of any one claim.

Many bounds are equalities for a trivial reason, such as x = y or t = 0. Those coincidences are found by trying them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import combinations

from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.chains import populations
from anchorproofs.chains.populations import Grouped
from anchorproofs.chains.trees import Tree, tree
from anchorproofs.chains.update import Rule
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Arithmetic, Compare, Name, Node, Number, OnTree, number
from anchorproofs.language.core.variables import GROUPED, LAWS, POINTS, STRENGTHS, WITH_ATOMS
from anchorproofs.language.core.walks import walk
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.numbers.real import ZERO
from anchorproofs.search.cases.placement import all_fitted, fitted
from anchorproofs.search.cases.reshaping import extreme_strengths, slowest_pace, with_bliss, with_extreme_strength
from anchorproofs.search.cases.trees import moved_to
from anchorproofs.search.worst.target import Target
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Judged
from anchorproofs.verdicts.readings import Reading

# The distance at which a case is clear of a place.
APART = Fraction(1, 10)
_JUST_WITHIN = APART * Fraction(999, 1000)
# A coincidence is tried in about so many cases.
_PROBES = 10
# Between whole numbers below this, one step of rounding is over a tenth of either.
_COARSE = 10
# A tree has no unit of length, so its distances are shares of its diameter.
_DIAMETER = OnTree("diameter", ())
_SPREAD_ON_A_TREE = Arithmetic(
    "/", (Arithmetic("*", (number(10), OnTree("variance", ()))), Arithmetic("*", (_DIAMETER, _DIAMETER)))
)


@dataclass(frozen=True)
class Place:
    """A part of the domain. The expression `distance` measures how far a case is from it."""

    words: str
    distance: Node

    def is_at(self, case: Case, within: Fraction | int = 0) -> bool:
        is_beyond = Compare(">", (self.distance, number(within)))
        return not Domain(assumptions=(is_beyond,), rule=Rule(case.people)).admits(case)


@dataclass(frozen=True)
class Coincidence(Place):
    """A place such as x = y, to which `force` moves any case.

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


def coincidences(domain: Domain) -> Iterator[Coincidence]:
    for kind in (STRENGTHS, POINTS, LAWS, ("eps", *domain.own)):
        for a, b in combinations([name for name in kind if name in domain.free], 2):
            distance = parse_expression(f"W1({a}, {b})" if kind is LAWS else f"abs({a} - {b})", extra=(a, b))
            is_one_chain = domain.has_population and (kind in (STRENGTHS, LAWS) or (a, b) == ("x", "y"))
            pair = None if kind is LAWS else (a, b)
            if kind is POINTS and domain.is_on_a_tree:
                distance, pair = Arithmetic("/", (OnTree("dist", (Name(a), Name(b))), _DIAMETER)), None
            yield Coincidence(f"{a} = {b}", distance, partial(_made_equal, a, b), is_one_chain, pair)
    for name in domain.counts:
        if name in domain.free:
            at_zero = partial(Case.changed, **{name: ZERO})
            yield Coincidence(f"{name} = 0", Name(name), at_zero, is_degenerate=True, is_continuous=False)
    if domain.family in WITH_ATOMS or (domain.family and domain.is_on_a_tree):
        spread = _SPREAD_ON_A_TREE if domain.is_on_a_tree else parse_expression("10*Var[U]")
        yield Coincidence("a population at one point", spread, _at_one_point, is_degenerate=True, margin=APART / 10)
    if domain.family in GROUPED:
        # The distances are means, since a group of next to no weight changes next to nothing.
        mean = parse_expression("E[lam_U]", is_grouped=True)
        yield Coincidence("lam_max = 0", mean, partial(_with_one_strength, 0))
        spread = parse_expression("E[abs(lam_U - lam_V)]/E[1 - lam_U]", is_grouped=True)
        yield Coincidence("lam_min = lam_max", spread, partial(_with_one_strength, 1))


def _made_equal(first: str, second: str, case: Case) -> Case:
    if first in LAWS:
        return replace(case, laws={**case.laws, second: case.laws[first]})
    if first in case.points:
        return moved_to(case, second, case.points[first])
    return case.changed(**{second: case.numbers[first]})


def _at_one_point(case: Case) -> Case:
    if isinstance(case.population, Tree):
        return replace(case, population=tree(case.population.edges, case.population.masses[:1]))
    point = populations.atoms([(Fraction(1, 2), 1)])
    if isinstance(case.population, Grouped):
        return replace(case, population=with_bliss(case.population, lambda _: point))
    return replace(case, population=point)


def _with_one_strength(share: int, case: Case) -> Case:
    """The case in which everyone has this share of lam_min."""
    population = case.population
    assert isinstance(population, Grouped)
    return replace(case, population=with_extreme_strength(population, 1, extreme_strengths(population)[0] * share))


def trivial_coincidences(target: Target) -> list[Coincidence]:
    """The coincidences that made the two sides equal in every case that they were tried on."""
    cases = target.cases()
    probes = cases[:: -max(1, len(cases) // _PROBES)]
    return [place for place in coincidences(target.evidence.domain) if _makes_the_sides_equal(target, place, probes)]


def _makes_the_sides_equal(target: Target, coincidence: Coincidence, probes: Sequence[Case]) -> bool:
    """Sides that always vanish do not count: the ratio nearby still means something, so a search may go there."""
    sizes = []
    for case in map(coincidence.force, probes):
        # The case must be in the domain, or on its edge as x = y is on that of x < y.
        nearest = fitted(target.evidence.domain, case)
        if not nearest or not coincidence.is_at(nearest, Fraction(1, 10_000)):
            continue
        with METER.limited(METER.left / 50):
            reading = Judged(case, target.evidence.conjecture.judge(case, 1)).reading(target.clause)
        if reading:
            if not reading.is_equality:
                return False
            sizes.append(reading.size)
    return any(sizes)


def clear_of(target: Target, places: Sequence[Place], distance: Fraction = APART) -> Domain:
    """The domain at a distance from each place, as far as the statement's own assumptions allow."""
    domain, cases = target.evidence.domain, target.cases()[-40:]
    for place in places:
        narrower = domain.assuming(Compare("<=", (number(distance), place.distance)))
        if any(all_fitted(narrower, cases)):
            domain = narrower
    return domain


class Degeneracy:
    """The places at which a case of one bound is degenerate.

    At the `trivial` coincidences the sides were equal in every case that was tried. The `idle` ones are the other
    degenerate coincidences.
    """

    def __init__(self, target: Target, trivial: Sequence[Coincidence]) -> None:
        domain, tree = target.evidence.domain, target.tree
        names = {builtin_name(node) for node in walk(tree)} if tree else set()
        self.trivial, known = list(trivial), [place.words for place in trivial]
        self.idle = [place for place in coincidences(domain) if place.is_degenerate and place.words not in known]
        self._is_rounded = not names.isdisjoint({"ceil", "floor", "t_mix", "t_mix_tv"})
        self._standstill = [] if names.isdisjoint({"X", "step", "stance", "d_mix"}) else _standstill(domain)
        sides = tree.args if isinstance(tree, Compare) else ()
        rounded = [side for side in sides if builtin_name(side) in ("ceil", "floor")]
        small = [Place("rounding", Arithmetic("*", (side, number(APART / _COARSE)))) for side in rounded]
        self.places = [*self.trivial, *self.idle, *self._standstill, *small]

    def reasons(self, case: Case, reading: Reading) -> tuple[str, ...]:
        """Why the case is degenerate, in words. It is not if there are none."""
        reasons = []
        # A distance that the budget left unread would pass for 0.
        with METER.unlimited():
            for place in self._places_near(case, reading):
                is_only_near = isinstance(place, Coincidence) and not place.is_at(case)
                reasons.append(f"nearly {place.words}" if is_only_near else place.words)
        if not reading.size and not any(isinstance(side, Number) for side in reading.trees):
            reasons.append("both sides are 0")
        elif self._is_rounded and reading.lhs.is_whole and reading.rhs.is_whole and 0 < reading.size < _COARSE:
            sides = f"both sides {reading.lhs}" if reading.is_equality else f"the sides {reading.lhs} and {reading.rhs}"
            reasons.append(f"rounding makes {sides}")
        return tuple(reasons)

    def _places_near(self, case: Case, reading: Reading) -> Iterator[Place]:
        yield from (place for place in self.trivial if place.is_at(case, _JUST_WITHIN))
        yield from (place for place in self.idle if place.is_at(case, place.margin))
        # Sides that shrink with 1 - lam measure the move itself, however small it is.
        if float(min(reading.size, fmpq(3))) > 2 * slowest_pace(case):
            yield from (place for place in self._standstill if place.is_at(case, _JUST_WITHIN))


def _standstill(domain: Domain) -> list[Place]:
    """The place where t(1 - lam) is small, if the search chooses a strength. No outcome moves by more in t rounds."""
    strengths = [name for name in STRENGTHS if name in domain.free]
    if domain.family in GROUPED:
        strengths.append("lam_min")
    if not strengths:
        return []
    rounds = "".join(f"*max({name}, 1)" for name in domain.counts)
    pace = " + ".join(f"(1 - {name})" for name in strengths)
    distance = parse_expression(f"1{rounds}*({pace})", extra=domain.counts, is_grouped=domain.is_grouped)
    return [Place("a chain that barely moves", distance)]
