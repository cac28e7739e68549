"""Move a case until it meets the assumptions, so that a narrow one shapes the draws and does not only filter them."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain

from flint import fmpq

from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.case import LANDMARKS, Case, out_of_range
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import free_variables, uses_population
from anchorproofs.language.core.tree import Compare, Logic, Name, Node
from anchorproofs.language.core.variables import LAWS, POINTS
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.polynomials import value_at
from anchorproofs.numbers.real import Real, rational
from anchorproofs.search.cases.scales import scale_of
from anchorproofs.search.cases.strength_limits import within_limits
from anchorproofs.verdicts.domain import EFFORTS, Domain
from anchorproofs.verdicts.readings import Status

_Stretch = tuple[fmpq, fmpq]


def settled(domain: Domain, case: Case, *, nearest: bool) -> Case | None:
    """A case that may meet the assumptions: this one, or this one with its variables or its strengths moved.

    A variable that breaks an assumption goes to the nearest place that meets it, or else to a place that its old value
    picks evenly from all that do. An assumption that enclosures cannot decide moves nothing.
    """
    case = domain.completed(case)
    if case.fault and case.landmarks:
        return None
    if found := _with_variables_moved(domain, case, nearest):
        return found
    moved = within_limits(domain, case)
    return None if moved is case else _with_variables_moved(domain, moved, nearest)


def _with_variables_moved(domain: Domain, case: Case, nearest: bool) -> Case | None:
    # Each assumption is met by moving the last free number that it reads. Under "" stand those that read none.
    stages: dict[str, list[Node]] = {name: [] for name in ("", *domain.free) if name not in LAWS}
    for assumption in domain.assumptions:
        stages[[name for name in ("", *free_variables(assumption)) if name in stages][-1]].append(assumption)
    for name, conditions in stages.items():
        places = (place for place in _places(domain, name, conditions, case, nearest) if not out_of_range(name, place))
        candidates = chain([case], (case.changed(**{name: place}) for place in places) if name else ())
        is_tied = any(uses_population(one) and _equated(name, one) for one in conditions)
        if name in (*POINTS, *domain.own) and case.population and is_tied:
            candidates = chain(candidates, (case.placed(**{name: landmark}) for landmark in LANDMARKS))
        moved = next((one for one in candidates if domain.meets(one, conditions, 2) != Status.VIOLATED), None)
        if moved is None:
            return None
        case = moved
    return None if case.fault else case


def _places(domain: Domain, name: str, conditions: Sequence[Node], case: Case, nearest: bool) -> Iterable[Real]:
    """Candidates for a variable, best first. The caller checks each against the conditions."""
    evaluator, old = Evaluator(case, EFFORTS[0]), case.numbers[name].middle
    try:
        for condition in conditions:
            if other := _equated(name, condition):
                value = evaluator.value(other)
                if isinstance(other, Name) and other.name in case.landmarks and name in (*POINTS, *domain.own):
                    yield case.numbers[other.name]
                elif (
                    value.exact is not None
                    and "CRootOf" not in str(value)
                    and (value.is_whole or name not in domain.counts)
                ):
                    yield value
        curve = _indicator(domain, name, conditions, case)
    except (InputError, Imprecise):
        return
    stretches = _stretches(curve)
    if name in domain.counts:
        wholes = [(fmpq(low.ceil()), fmpq(high.floor())) for low, high in stretches]
        for low, high in sorted(wholes, key=lambda ends: _distance(old, ends)):
            start = min(max(old if nearest else low + old, low), high)
            yield from (Real.of(start + step) for step in (0, 1, -1))
    elif stretches:
        share = (
            rational(round(Fraction(scale_of(domain, name).coordinate(float(old))), 4)) if name in domain.own else old
        )
        yield from map(Real.of, _near(old, stretches) if nearest else _spread(share, stretches))
    breaks = (point for point in curve.breaks if point.q == 1 or name not in domain.counts)
    yield from map(Real.of, sorted(breaks, key=lambda point: abs(point - old)))


def _equated(name: str, condition: Node) -> Node | None:
    """What the condition says that the variable is equal to."""
    if isinstance(condition, Compare) and condition.op == "==" and Name(name) in condition.args:
        return condition.args[condition.args[0] == Name(name)]
    return None


def reach(domain: Domain, name: str) -> tuple[float, float]:
    """The least and the greatest value that the assumptions on this variable alone allow it."""
    if name in domain.own:
        return scale_of(domain, name).ends
    own = [one for one in domain.assumptions if set(free_variables(one)) & set(domain.free) == {name}]
    stretches = []
    if conditions := [one for one in own if not uses_population(one)]:
        with suppress(InputError, Imprecise):
            stretches = _stretches(_indicator(domain, name, conditions, domain.fixed))
    return (float(stretches[0][0]), float(stretches[-1][1])) if stretches else (0, _end(domain, name))


def _end(domain: Domain, name: str) -> int:
    return limits.ROUNDS if name in domain.counts else 1


def _indicator(domain: Domain, name: str, conditions: Sequence[Node], case: Case) -> Piecewise:
    """Whether the conditions hold, as a function of one variable."""
    low, high = reach(domain, name) if name in domain.own else (0, _end(domain, name))
    ends = fmpq(math.floor(low)), fmpq(max(math.ceil(high), math.floor(low) + 1))
    if case.form and not case.population:
        # Only the range of the variable can be read.
        conditions = [one for one in conditions if not uses_population(one)]
    return Evaluator(case, EFFORTS[0]).curve(Logic("and", tuple(conditions)), name, ends)


def _stretches(indicator: Piecewise) -> list[_Stretch]:
    return [(left, left + width) for left, width, piece in indicator.cells() if value_at(piece, width) == 1]


def _distance(point: fmpq, stretch: _Stretch) -> fmpq:
    return max(stretch[0] - point, point - stretch[1], fmpq(0))


def _near(point: fmpq, stretches: Sequence[_Stretch]) -> Iterable[fmpq]:
    """The nearest end of a stretch, and then a point just inside it, in case the end is left out."""
    low, high = min(stretches, key=lambda stretch: _distance(point, stretch))
    end, step = (low, high - low) if point - low < high - point else (high, low - high)
    if end.height_bits() < 100:
        yield end
    yield _shortened(end + step / 10**6, abs(step) / 10**7)


def _spread(share: fmpq, stretches: Sequence[_Stretch]) -> Iterable[fmpq]:
    remaining = share * sum((high - low for low, high in stretches), fmpq(0))
    for low, high in stretches:
        if remaining <= high - low:
            if low < low + remaining < high:
                yield _shortened(low + remaining, min(remaining, high - low - remaining) / 1000)
            yield from _near(low + remaining, [(low, high)])
            return
        remaining -= high - low


def _shortened(value: fmpq, slack: fmpq) -> fmpq:
    """A decimal within `slack` of the value."""
    scale = 10 ** len(str((1 / slack).ceil()))
    return value if value.q <= scale else fmpq((value * scale).floor(), scale)
