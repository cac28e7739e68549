"""Move a case until it meets the assumptions, so that a narrow one shapes the search and does not only filter it.

The variables move first. If that is not enough, people's own strengths are moved onto the limits that assumptions set
for lam_min and lam_max, since the worst case is usually on the limit itself.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain

from flint import fmpq

from anchorproofs.chains import populations
from anchorproofs.chains.populations import Grouped
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.case import LANDMARKS, Case, out_of_range
from anchorproofs.language.core.builtins import free_variables, reads_own_strengths, uses_population
from anchorproofs.language.core.tree import Arithmetic, Compare, Name, Node, Own, number
from anchorproofs.language.core.variables import EXTREME_STRENGTHS, GROUPED, LAWS, POINTS
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.numbers.real import ZERO, Real, fraction, rational
from anchorproofs.search.cases.reshaping import extreme_strengths, with_extreme_strength
from anchorproofs.search.cases.scales import Interval, indicator, intervals_where, own_scale
from anchorproofs.search.cases.trees import on_its_tree, with_a_point_moved
from anchorproofs.verdicts.domain import EFFORTS, Domain
from anchorproofs.verdicts.readings import Status

LAM_MIN, LAM_MAX = EXTREMES = tuple(Own(name, ()) for name in EXTREME_STRENGTHS)


def fitted(domain: Domain, case: Case, *, nearest: bool = True) -> Case | None:
    """The case, moved until it may meet the assumptions. None if it cannot be, or if a number is out of its range.

    A variable that breaks an assumption goes to the `nearest` place that meets it, or else to a place that its old
    value picks evenly from all that do. An assumption that enclosures cannot decide moves nothing.
    """
    if domain.is_on_a_tree:
        if not (placed := on_its_tree(domain, case)):
            return None
        case = placed
    if any(out_of_range(name, value) for name, value in case.numbers.items() if name not in case.landmarks):
        return None
    case = domain.completed(case)
    if domain.has_own_rule:
        # The landmark theta is the paper's, so a point that stands there keeps only its place.
        at_theta = [name for name, landmark in case.landmarks.items() if landmark == "theta" and name in case.numbers]
        case = case.changed(
            **{name: Real.of(_shortened(case.numbers[name].middle, fmpq(1, 10**4))) for name in at_theta}
        )
    if case.fault and case.landmarks:
        return None
    if moved := _with_variables_moved(domain, case, nearest):
        return moved
    moved = _with_strengths_moved(domain, case)
    return None if moved is case else _with_variables_moved(domain, moved, nearest)


def all_fitted(domain: Domain, cases: Iterable[Case]) -> Iterator[Case]:
    """Each of the cases that can be fitted to the domain, as it is then."""
    return filter(None, (fitted(domain, case) for case in cases))


# Variables


def _with_variables_moved(domain: Domain, case: Case, nearest: bool) -> Case | None:
    """Each assumption is met by moving the last free number that it reads."""
    conditions_on: dict[str, list[Node]] = {name: [] for name in domain.free if name not in LAWS}
    on_no_variable = []
    for assumption in domain.assumptions:
        if names := [name for name in free_variables(assumption) if name in conditions_on]:
            conditions_on[names[-1]].append(assumption)
        else:
            on_no_variable.append(assumption)
    if domain.meets(case, on_no_variable, 2) == Status.VIOLATED:
        return None
    for name, conditions in conditions_on.items():
        for candidate in _moves(domain, name, conditions, case, nearest):
            if domain.meets(candidate, conditions, 2) != Status.VIOLATED:
                case = candidate
                break
        else:
            return None
    return None if case.fault else case


def _moves(domain: Domain, name: str, conditions: Sequence[Node], case: Case, nearest: bool) -> Iterator[Case]:
    """The case itself, and then with one variable at each place that may meet the conditions."""
    yield case
    if name in domain.points:
        yield from with_a_point_moved(case, name)
        return
    for value in _candidate_values(domain, name, conditions, case, nearest):
        if not out_of_range(name, value):
            yield case.changed(**{name: value})
    is_tied_to_the_population = any(uses_population(node) and _equated_to(name, node) for node in conditions)
    if name in (*POINTS, *domain.own) and case.population and is_tied_to_the_population and not domain.is_on_a_tree:
        landmarks = (landmark for landmark in LANDMARKS if landmark != "theta" or not domain.has_own_rule)
        yield from (case.placed(**{name: landmark}) for landmark in landmarks)


def _candidate_values(
    domain: Domain, name: str, conditions: Sequence[Node], case: Case, nearest: bool
) -> Iterator[Real]:
    """Values for a variable, best first: one that it is equated to, one where the conditions hold, and their breaks."""
    old = case.numbers[name].middle
    try:
        yield from _equated_values(domain, name, conditions, case)
        holds = indicator(domain, name, conditions, case)
    except (InputError, Imprecise):
        return
    intervals = intervals_where(holds)
    if name in domain.counts:
        wholes = [(fmpq(low.ceil()), fmpq(high.floor())) for low, high in intervals]
        for low, high in sorted(wholes, key=partial(_distance, old)):
            start = min(max(old if nearest else low + old, low), high)
            yield from (Real.of(start + step) for step in (0, 1, -1))
    elif intervals:
        share = old
        if name in domain.own:
            share = rational(round(Fraction(own_scale(domain, name).coordinate(float(old))), 4))
        yield from map(Real.of, _nearest_end(old, intervals) if nearest else _at_share(share, intervals))
    breaks = (point for point in holds.breaks if point.q == 1 or name not in domain.counts)
    yield from map(Real.of, sorted(breaks, key=lambda point: abs(point - old)))


def _equated_values(domain: Domain, name: str, conditions: Sequence[Node], case: Case) -> Iterator[Real]:
    """The exact values that the conditions equate the variable to, if they can be written."""
    evaluator = domain.evaluator(case, EFFORTS[0])
    for side in filter(None, (_equated_to(name, condition) for condition in conditions)):
        value = evaluator.value(side)
        if isinstance(side, Name) and side.name in case.landmarks and name in (*POINTS, *domain.own):
            yield case.numbers[side.name]
        elif value.exact is not None and "CRootOf" not in str(value) and (value.is_whole or name not in domain.counts):
            yield value


def _equated_to(name: str, condition: Node) -> Node | None:
    """The other side, if the condition is an equation with the variable alone on one side."""
    if isinstance(condition, Compare) and condition.op == "==" and Name(name) in condition.args:
        left, right = condition.args
        return right if left == Name(name) else left
    return None


def _distance(point: fmpq, interval: Interval) -> fmpq:
    return max(interval[0] - point, point - interval[1], fmpq(0))


def _nearest_end(point: fmpq, intervals: Sequence[Interval]) -> Iterator[fmpq]:
    """The nearest end of an interval, and then a point just inside it, in case the end is left out."""
    low, high = min(intervals, key=partial(_distance, point))
    end, inward = (low, high - low) if point - low < high - point else (high, low - high)
    if end.height_bits() < 100:
        yield end
    yield _shortened(end + inward / 10**6, abs(inward) / 10**7)


def _at_share(share: fmpq, intervals: Sequence[Interval]) -> Iterator[fmpq]:
    """The point with this share of the intervals' length below it, and then the end nearest to that."""
    remaining = share * sum((high - low for low, high in intervals), fmpq(0))
    for low, high in intervals:
        if remaining <= high - low:
            if low < low + remaining < high:
                yield _shortened(low + remaining, min(remaining, high - low - remaining) / 1000)
            yield from _nearest_end(low + remaining, [(low, high)])
            return
        remaining -= high - low


def _shortened(value: fmpq, slack: fmpq) -> fmpq:
    """A decimal within `slack` of the value."""
    scale = 10 ** len(str((1 / slack).ceil()))
    return value if value.q <= scale else fmpq((value * scale).floor(), scale)


# People's own strengths


def strengths_matter(domain: Domain, tree: Node | None) -> bool:
    """Whether the search chooses people's strengths, and the statement may read them."""
    return domain.family in GROUPED and (tree is None or reads_own_strengths(tree))


def limits_on_strengths(domain: Domain) -> list[Compare]:
    """The assumptions on lam_min or lam_max, where the search chooses those."""
    comparisons = [node for node in domain.assumptions if isinstance(node, Compare) and domain.family in GROUPED]
    return [comparison for comparison in comparisons if any(node in EXTREMES for node in walk(comparison))]


def least_strength(domain: Domain) -> float:
    """The least value that the assumptions on lam_min alone allow it."""

    def is_on_lam_min_alone(limit: Compare) -> bool:
        rest = _with_value(limit, LAM_MIN, ZERO)
        return not uses_population(rest) and {*free_variables(rest)}.isdisjoint(domain.free)

    limits = [limit for limit in limits_on_strengths(domain) if is_on_lam_min_alone(limit)]
    unanchored = replace(domain.fixed, population=populations.grouped([(populations.uniform(), 1, 0)]))
    population = _with_strengths_moved(replace(domain, assumptions=tuple(limits)), unanchored).population
    assert isinstance(population, Grouped)
    return float(extreme_strengths(population)[0])


def _with_strengths_moved(domain: Domain, case: Case) -> Case:
    """The case with a strength moved for each limit that it breaks, if that helps. The caller checks the result."""
    limits = limits_on_strengths(domain)

    def meets(candidate: Case, *conditions: Compare) -> bool:
        return domain.meets(candidate, conditions, 1) != Status.VIOLATED

    # A move that meets one limit may break another, which a second turn then mends with the other strength.
    for limit in limits + limits if len(limits) > 1 else limits:
        if not meets(case, limit):
            moves = (move for move in _moves_onto(domain, limit, case) if meets(move, limit))
            others = [other for other in limits if other is not limit]
            first = next(moves, case)
            case = next((move for move in chain([first], moves) if meets(move, *others)), first)
    return case


def _moves_onto(domain: Domain, limit: Compare, case: Case) -> Iterator[Case]:
    """The case with lam_max on the limit, or just beside it in case the limit is left out. Then with lam_min."""
    population = case.population
    assert isinstance(population, Grouped)

    def difference(extreme: Node, value: Real) -> Real:
        return domain.evaluator(case, EFFORTS[0]).value(_with_value(Arithmetic("-", limit.args), extreme, value))

    for side in (1, 0):
        old = extreme_strengths(population)[side]
        shift = shift_to_root(partial(difference, EXTREMES[side]), Real.of(old), Real.of(1 - old) / 8)
        if shift is None:
            continue
        root = old + shift.low
        nudge = fmpq(1, 10 ** (6 + len(str((1 / (1 - root)).floor())))) if root < 1 else 0
        for lam in (root, root - nudge, root + nudge):
            with suppress(InputError):
                yield replace(case, population=with_extreme_strength(population, side, lam))


def _with_value(tree: Node, extreme: Node, value: Real) -> Node:
    if tree == extreme:
        return number(fraction(value.low))
    return map_children(tree, lambda child: _with_value(child, extreme, value))


def shift_to_root(function: Callable[[Real], Real | None], start: Real, step: Real) -> Real | None:
    """The distance from `start` to the root of a ratio of two linear functions, which three of its values fix.

    The function may be no such ratio, so the caller checks the root.
    """
    with suppress(InputError, Imprecise):
        values = [function(start + step * k) for k in range(3)]
        exact = [value for value in values if value is not None and value.is_rational]
        if len(exact) == 3:
            first, second, third = exact
            return step * 2 * first * (second - third) / (second * (first + third) - 2 * first * third)
    return None
