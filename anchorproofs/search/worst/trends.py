"""Follow a case toward an edge of its domain, where a bound may be approached, or fail at last.

The far edges are t → ∞, lam → 1, eps → 0 and the ends of the user's own ranges, which are followed from any case. So
are lam_min → 1 and lam_max → 1, where people have their own strengths. The near ones are those that a case is already
close to: a weight near 0, or two atoms about to meet.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import count, pairwise

from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.chains import populations
from anchorproofs.chains.populations import Grouped
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core import limits
from anchorproofs.language.core.variables import GROUPED, STRENGTHS
from anchorproofs.numbers.real import Real, fraction
from anchorproofs.search.cases.parameters import Kind, Parameters
from anchorproofs.search.cases.placement import settled
from anchorproofs.search.cases.regrouping import extremes
from anchorproofs.search.cases.scales import End, scale_of
from anchorproofs.search.worst.objective import NOWHERE, Objective
from anchorproofs.verdicts.domain import Domain

_CLOSE = Fraction(1, 20)
_NEAR_STEPS, _MOST_NINES, _MOST_ZEROS = 4, 9, 256
# The work for which a way is followed although the level does not rise on it: it may yet turn.
_PATIENCE = 120
_MOST_DECADES, _HALVINGS = 30, 7
# A slow group is balanced by a pair from a light one, so its strength needs twice the nines.
_MOST_OWN_NINES = 2 * _MOST_NINES
_LEVELS_FOR_A_LIMIT, _NEXT_TO_ZERO = 4, 1e-5


@dataclass(frozen=True)
class _Way:
    """`at` gives the case so many steps along the way, or back along it, if the domain has that case.

    A way that only doubles a count also has the cases `between` its steps.
    """

    words: str
    at: Callable[[int], Case | None]
    steps: int
    between: Callable[[float], Case | None] | None = None


@dataclass(frozen=True)
class _Slowing:
    """At each step, 1 - lam falls by the factor `slower` in the most anchored group, or in `everyone`.

    The weight of the other groups falls by the factor `lighter`. If `with_counts`, each count grows tenfold.
    """

    words: str
    slower: int
    lighter: int = 1
    everyone: bool = False
    with_counts: bool = False


_OWN_WAYS = (
    # The others move the outcome only when two of them meet. So this way keeps their pull in balance with the group's.
    _Slowing("lam_max → 1 while the other groups' weight → 0", 100, 10),
    _Slowing("lam_max → 1", 10),
    _Slowing("lam_min → 1", 10, everyone=True),
    _Slowing("lam_min → 1", 10, everyone=True, with_counts=True),
)


@dataclass(frozen=True)
class Trend:
    """The levels along one way to the edge, up to the highest, which is that of `case`.

    It `is_open` if the level was still rising where the way could be followed no further. If wide enclosures ended it,
    they may still show that the next level is below a `ceiling`. If it `has_peaked`, the level fell again further on.
    """

    words: str
    levels: tuple[float, ...]
    case: Case
    is_open: bool
    ceiling: float = math.inf
    has_peaked: bool = False

    @property
    def converges_to_zero(self) -> bool:
        """Whether each of the last steps closed much of the distance to 0, and little is left."""
        last = self.levels[-3:]
        is_closing = all(abs(after) < 0.75 * abs(before) for before, after in pairwise(last))
        return is_closing and abs(last[-1]) < 1e-2 and not self.has_peaked

    @property
    def rates(self) -> list[float]:
        """The last two gains, each as a multiple of the one before, if the last three steps all gained."""
        gains = [after - before for before, after in pairwise(self.levels[-_LEVELS_FOR_A_LIMIT:])]
        return [after / before for before, after in pairwise(gains)] if len(gains) == 3 and min(gains) > 0 else []

    @property
    def limit(self) -> float | None:
        """Where the level is heading, if its gains do not shrink, or shrink at a steady rate."""
        if not self.rates:
            return None
        last, gain = self.levels[-1], self.levels[-1] - self.levels[-2]
        if min(self.rates) > 0.9:
            return math.inf if self.ceiling > last + 0.9 * gain else None
        before, rate = self.rates
        is_steady = abs(rate - before) < 0.1 * rate and rate < 1
        return last + gain * rate / (1 - rate) if is_steady else None


def follow(objective: Objective, domain: Domain, case: Case, *, near: bool = True) -> list[Trend]:
    """Each way along which the level rises. Each starts where the one before ended."""
    found: list[Trend] = []
    sources = [partial(_far_ways, domain, names) for names in _far_variables(domain)]
    sources += [partial(_own_ways, domain, way) for way in _OWN_WAYS if domain.family in GROUPED]
    sources += [partial(_ways_to_the_ends, domain, name) for name in domain.own]
    sources += [partial(_near_ways, domain, k) for k in range(len(Parameters(domain, case, tied=True).free) * near)]
    for ways_from in sources:
        for way in ways_from(case):
            if objective.is_settled() or (found and found[-1].is_open and found[-1].limit == math.inf):
                return found
            if trend := _followed(objective, case, way):
                found.append(trend)
                case = trend.case
                break
    return found


def _followed(objective: Objective, start: Case, way: _Way) -> Trend | None:
    levels, visited, patience, is_open = [objective.level(start)], [start], METER.spent + _PATIENCE, True
    if levels[0] == NOWHERE:
        return None
    ceiling = math.inf
    for step in range(1, way.steps + 1):
        with METER.limited(METER.left / 2):
            case = way.at(step)
            level = objective.level(case) if case else NOWHERE
        if case is None or level == NOWHERE or objective.is_settled():
            is_open = case is not None
            break
        if level <= levels[-1] and not objective.is_resolved(case):
            ceiling = objective.ceiling(case)
            break
        gain, earlier = level - levels[-1], levels[-1] - levels[-2] if step > 1 else 0
        levels.append(level)
        visited.append(case)
        has_converged = abs(gain) < 0.75 * abs(earlier) and objective.is_negligible(abs(gain), level)
        if has_converged or (gain <= 0 and METER.spent > patience):
            is_open = False
            break
    top = levels.index(max(levels))
    is_open &= top == len(levels) - 1
    if way.between and 0 < top < len(levels) - 1 and not objective.is_negligible(levels[top] - levels[-1], levels[top]):
        level, case = _peak(objective, way.between, top, (levels[top], visited[top]))
        return Trend(way.words, (*levels[:top], level), case, is_open=False, has_peaked=True)
    # A start may be as far as the way can be followed, or next to its limit. The steps that led to it show the trend.
    looks_back = is_open or -_NEXT_TO_ZERO < levels[0] < 0 <= min(levels) - 2 * levels[0]
    history = levels[: top + 1]
    for step in range(1, _LEVELS_FOR_A_LIMIT - top) if top or looks_back else ():
        if not (case := way.at(-step)) or not NOWHERE < (level := objective.level(case)) < history[0]:
            break
        history.insert(0, level)
    if not (looks_back and len(history) > 2) and objective.is_negligible(levels[top] - levels[0], levels[top]):
        return None
    return Trend(way.words, tuple(history), visited[top], is_open, ceiling)


def _peak(
    objective: Objective, at: Callable[[float], Case | None], step: float, best: tuple[float, Case]
) -> tuple[float, Case]:
    """The highest level within one step of the `best`, with its case. The distance that is tried halves each time."""
    for halving in range(1, _HALVINGS + 1):
        for place in (step - 0.5**halving, step + 0.5**halving):
            with METER.limited(METER.left / 2):
                case = None if objective.is_settled() else at(place)
                level = objective.level(case) if case else NOWHERE
            if case and level > best[0]:
                best, step = (level, case), place
    return best


def _far_variables(domain: Domain) -> list[tuple[str, ...]]:
    """Each variable that has a far edge, then the strengths together, then those with the counts."""
    strengths, counts = (tuple(name for name in kind if name in domain.free) for kind in (STRENGTHS, domain.counts))
    alone = [(name,) for name in (*counts, "eps", *strengths) if name in domain.free]
    return list(dict.fromkeys(names for names in (*alone, strengths, strengths and strengths + counts) if names))


def _far_ways(domain: Domain, names: tuple[str, ...], case: Case) -> Iterator[_Way]:
    kinds = {name: Kind.of(name, domain) for name in names}

    def values(step: int) -> dict[str, Real | None]:
        return {
            name: _further(kinds[name], fraction(case.numbers[name].middle), step, len(names) > 1) for name in names
        }

    def at(step: int) -> Case | None:
        numbers = {name: value for name, value in values(step).items() if value is not None}
        return _with_numbers(domain, case, numbers) if len(numbers) == len(names) else None

    steps = next(step for step in count() if any(value is None for value in values(step + 1).values()))
    ends = (f"{name} → {'∞' if name in domain.counts else 0 if name == 'eps' else 1}" for name in names)

    def between(step: float) -> Case | None:
        rounds = round(max(float(case.numbers[names[0]]), 1) * 2**step)
        return _with_numbers(domain, case, {names[0]: Real.of(rounds)})

    yield _Way(" and ".join(ends), at, steps, between if list(kinds.values()) == [Kind.COUNT] else None)


def _own_ways(domain: Domain, slowing: _Slowing, case: Case) -> Iterator[_Way]:
    population, counts = (
        case.population,
        [name for name in domain.counts if name in domain.free and slowing.with_counts],
    )
    assert isinstance(population, Grouped)
    if (slowing.with_counts and not counts) or (len(population.groups) == 1 and not slowing.everyone):
        return
    greatest = extremes(population)[1]

    def at(step: int) -> Case | None:
        slower, lighter = (fmpq(factor) ** step for factor in (slowing.slower, slowing.lighter))
        people = [
            (one.bliss, one.weight, 1 - (1 - one.lam) / slower)
            if slowing.everyone or one.lam == greatest
            else (one.bliss, one.weight / lighter, one.lam)
            for one in population.groups
        ]
        further = {name: _further(Kind.COUNT, fraction(case.numbers[name].middle), step, True) for name in counts}
        numbers = {name: value for name, value in further.items() if value is not None}
        if len(numbers) < len(counts) or any(lam < 0 for _, _, lam in people):
            return None
        moved = replace(case, population=populations.grouped(people))
        found = _with_numbers(domain, moved, numbers)
        return found if found and found.population == moved.population else None

    steps = next(step for step in count() if (1 - greatest) * 10**_MOST_OWN_NINES < slowing.slower ** (step + 1))
    yield _Way(" and ".join([slowing.words, *(f"{name} → ∞" for name in counts)]), at, steps)


def _with_numbers(domain: Domain, case: Case, numbers: dict[str, Real]) -> Case | None:
    """Where an assumption holds a variable back, the way ends."""
    found = settled(domain, case.changed(**numbers), nearest=True)
    return found if found and all(found.numbers[name] == value for name, value in numbers.items()) else None


def _ways_to_the_ends(domain: Domain, name: str, case: Case) -> Iterator[_Way]:
    """One of the user's own variables comes ten times nearer to a finite end at each step, or grows tenfold."""
    scale, value = scale_of(domain, name), Fraction(f"{float(case.numbers[name]):.12g}")

    def at(end: End, step: int) -> Case | None:
        far = max(abs(value), Fraction(1)) * Fraction(10) ** step * (1 if end > 0 else -1)
        return _with_numbers(
            domain, case, {name: Real.of(_toward(value, end, step) if isinstance(end, Fraction) else far)}
        )

    for end in (end for end in (scale.low, scale.high) if end != value):
        words = f"{float(end):.6g}".replace("inf", "∞")
        yield _Way(f"{name} → {words}", partial(at, end), _MOST_DECADES)


def _further(kind: Kind, value: Fraction, step: int, with_others: bool) -> Real | None:
    """A count doubles, and 1 - lam falls tenfold. Mixing times grow like log(1/eps), so there the zeros double.

    With a strength, a count grows tenfold too, so that t(1 - lam) stays as it is.
    """
    if kind is Kind.COUNT:
        rounds = round(max(value, Fraction(1)) * Fraction(10 if with_others else 2) ** step)
        return Real.of(rounds) if 0 < rounds <= limits.ROUNDS else None
    if kind is Kind.TOLERANCE:
        zeros = round(max(len(str(int(1 / value))) - 1, 1) * Fraction(2) ** step)
        return Real.of(Fraction(1, 10**zeros)) if 0 < zeros <= _MOST_ZEROS else None
    gap = (1 - value) / Fraction(10) ** step
    return Real.of(1 - gap) if Fraction(1, 10**_MOST_NINES) <= gap <= 1 else None


def _near_ways(domain: Domain, index: int, case: Case) -> Iterator[_Way]:
    parameters = Parameters(domain, case, tied=True)
    for words, place in _limits(parameters, index) if index < len(parameters.free) else ():
        yield _Way(words, partial(_moved, parameters, index, place), _NEAR_STEPS)


def _moved(parameters: Parameters, index: int, place: Callable[[int], Fraction], step: int) -> Case | None:
    return parameters.with_value(index, Real.of(place(step)))


def _limits(parameters: Parameters, index: int) -> Iterator[tuple[str, Callable[[int], Fraction]]]:
    """Each limit that a number may be heading for, and its value so many steps along the way."""
    parameter = parameters.free[index]
    kind, value = parameter.kind, fraction(parameter.value.middle)
    if kind is Kind.SHAPE and not Fraction(1, 10) < value < 50:
        rate = Fraction(3) if value > 1 else Fraction(1, 2)
        yield f"{parameter.name} → {'∞' if value > 1 else 0}", lambda step: value * rate**step
    if kind in (Kind.SHAPE, Kind.COUNT):
        return
    simple = value.limit_denominator(4)
    is_strength = kind in (Kind.STRENGTH, Kind.OWN_STRENGTH)
    is_far = (is_strength and simple == 1) or (kind is Kind.TOLERANCE and simple == 0)
    targets = [] if is_far else [("the largest" if kind is Kind.WEIGHT and simple == 1 else str(simple), simple)]
    if kind is Kind.POSITION or is_strength:
        targets += [(peer.name, fraction(peer.value.middle)) for peer in parameters.free if peer.kind is kind]
    # Two groups are alike only if their distances from 1 are.
    close = _CLOSE * (1 - value if kind is Kind.OWN_STRENGTH else 1)
    for name, target in targets:
        if 0 < abs(value - target) <= close:
            meeting = name.replace("an atom", "two atoms").replace("an end", "two ends of a block")
            meeting = meeting.replace("a strength", "two strengths") + " meet"
            yield meeting if name == parameter.name else f"{parameter.name} → {name}", partial(_toward, value, target)


def _toward(value: Fraction, target: Fraction, step: int) -> Fraction:
    return target + (value - target) / Fraction(10) ** step
