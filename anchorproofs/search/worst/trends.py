"""Follow a case along a path to an edge of its domain, where a bound may be approached, or fail at last.

The far edges are t → ∞, lam → 1, eps → 0 and the ends of the user's own ranges, which are followed from any case. So
are lam_min → 1 and lam_max → 1, where people have their own strengths. The near ones are those that a case is already
close to: a weight near 0, or two atoms about to meet.

What is followed is the objective's level. For a bound, that is the logarithm of the ratio of its sides.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import count, pairwise
from typing import Any

from flint import fmpq

from anchorproofs.bounds.effort import METER
from anchorproofs.chains import populations
from anchorproofs.chains.populations import Grouped
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.limits import ROUNDS
from anchorproofs.language.core.variables import GROUPED, STRENGTHS
from anchorproofs.numbers.real import Real, fraction
from anchorproofs.search.cases import scales
from anchorproofs.search.cases.parameters import Parameter, Parameters
from anchorproofs.search.cases.placement import fitted
from anchorproofs.search.cases.reshaping import extreme_strengths, slowest_pace
from anchorproofs.search.cases.scales import End, own_scale
from anchorproofs.search.cases.trees import rescaled
from anchorproofs.search.worst.objective import NO_SCORE, Objective
from anchorproofs.verdicts.domain import Domain

# A number is near an edge within this distance, and then takes so many steps toward it.
_CLOSE, _NEAR_STEPS = Fraction(1, 20), 4
# The ends of the paths: the nines of lam, the zeros of eps, and the tenfold steps of the user's own variables.
_MOST_NINES, _MOST_ZEROS, _MOST_DECADES = 9, 256, 30
# A slow group is balanced by a pair from a light one, so its strength needs twice the nines.
_MOST_OWN_NINES = 2 * _MOST_NINES
# The work for which a path is followed although the level does not rise on it: it may yet turn.
_PATIENCE = 120
_HALVINGS, _LEVELS_FOR_A_LIMIT, _NEXT_TO_ZERO = 7, 4, 1e-5
# Until t(1 - lam) is about this large the chain has not mixed, and a trend in t may still turn.
_MIXED = 8


@dataclass(frozen=True)
class Trend:
    """The levels along one path to an edge, up to the highest, which is that of `case`.

    It `is_open` if the level was still rising where the path could be followed no further. If wide enclosures ended it,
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


def ends_before_mixing(trend: Trend, counts: Sequence[str]) -> bool:
    """Whether a trend in a number of rounds ends where the chain has not yet mixed, so that it may still turn."""
    numbers, pace = trend.case.numbers, slowest_pace(trend.case)
    return any(trend.words == f"{name} → ∞" and float(numbers[name]) * pace < _MIXED for name in counts)


@dataclass(frozen=True)
class _Path:
    """A path of so many `steps` to an edge. `at` gives the case at a step, if the domain has it. The start is at 0.

    Steps below 0 lead away from the edge. A path that only doubles a count also `has_cases_between` its steps.
    """

    words: str
    at: Callable[[Any], Case | None]
    steps: int
    has_cases_between: bool = False


def follow(objective: Objective, domain: Domain, case: Case, *, near: bool = True) -> list[Trend]:
    """The trend on each path along which the level rises. Each path starts where the trend before it ended."""
    edges = _far_edges(domain)
    if near:
        edges += [
            partial(_paths_to_near_edges, domain, k) for k in range(len(Parameters(domain, case, tied=True).free))
        ]
    trends: list[Trend] = []
    for paths_from in edges:
        for path in paths_from(case):
            if objective.is_settled() or (trends and trends[-1].is_open and trends[-1].limit == math.inf):
                return trends
            if trend := _trend_along(objective, case, path):
                trends.append(trend)
                case = trend.case
                break
    return trends


def _trend_along(objective: Objective, start: Case, path: _Path) -> Trend | None:
    """Walk the path until the level settles, falls or cannot be read. A negligible gain is no trend."""
    levels, cases = [objective.level(start)], [start]
    if levels[0] == NO_SCORE:
        return None
    patient_until, is_open, ceiling = METER.spent + _PATIENCE, True, math.inf
    for step in range(1, path.steps + 1):
        level, case = _level_at(objective, path, step)
        if case is None or level == NO_SCORE or objective.is_settled():
            is_open = case is not None
            break
        if level <= levels[-1] and not objective.is_resolved(case):
            ceiling = objective.ceiling(case)
            break
        gain, earlier_gain = level - levels[-1], levels[-1] - levels[-2] if step > 1 else 0
        levels.append(level)
        cases.append(case)
        has_converged = abs(gain) < 0.75 * abs(earlier_gain) and objective.is_negligible(abs(gain), level)
        if has_converged or (gain <= 0 and METER.spent > patient_until):
            is_open = False
            break

    highest = max(levels)
    top = levels.index(highest)
    is_open = is_open and top == len(levels) - 1
    if path.has_cases_between and top > 0 and not objective.is_negligible(highest - levels[-1], highest):
        level, case = _peak_near(objective, path, top, highest, cases[top])
        return Trend(path.words, (*levels[:top], level), case, is_open=False, has_peaked=True)

    # A start may be as far as the path can be followed, or next to its limit. The steps that led to it show the trend.
    looks_back = is_open or (-_NEXT_TO_ZERO < levels[0] < 0 and min(levels) >= 2 * levels[0])
    history = levels[: top + 1]
    if top > 0 or looks_back:
        history = _extended_backward(objective, path, history)
    if not (looks_back and len(history) > 2) and objective.is_negligible(highest - levels[0], highest):
        return None
    return Trend(path.words, tuple(history), cases[top], is_open, ceiling)


def _level_at(objective: Objective, path: _Path, step: float) -> tuple[float, Case | None]:
    with METER.limited(METER.left / 2):
        case = path.at(step)
        return objective.level(case) if case else NO_SCORE, case


def _extended_backward(objective: Objective, path: _Path, levels: list[float]) -> list[float]:
    """The levels, with those before the start in front for as long as they fall and more are needed for a limit."""
    for step in range(1, _LEVELS_FOR_A_LIMIT - len(levels) + 1):
        case = path.at(-step)
        level = objective.level(case) if case else NO_SCORE
        if not NO_SCORE < level < levels[0]:
            break
        levels = [level, *levels]
    return levels


def _peak_near(objective: Objective, path: _Path, step: float, highest: float, best: Case) -> tuple[float, Case]:
    """The highest level within one step of the `best` case, with its case. The distance tried halves each time."""
    for halving in range(1, _HALVINGS + 1):
        for beside in (step - 0.5**halving, step + 0.5**halving):
            if objective.is_settled():
                return highest, best
            level, case = _level_at(objective, path, beside)
            if case and level > highest:
                highest, best, step = level, case, beside
    return highest, best


# The paths to the far edges


def _far_edges(domain: Domain) -> list[Callable[[Case], Iterator[_Path]]]:
    """For each far edge, what gives the paths to it from a case. Variables go alone, and then together."""
    strengths, counts = (tuple(name for name in kind if name in domain.free) for kind in (STRENGTHS, domain.counts))
    alone = [(name,) for name in (*counts, "eps", *strengths) if name in domain.free]
    together = [strengths, strengths + counts] if strengths else []
    edges = [partial(_paths_of_variables, domain, names) for names in dict.fromkeys([*alone, *together])]
    if domain.family in GROUPED:
        slowing = partial(_paths_of_strengths, domain)
        edges += [partial(slowing, "lam_max", lighter=10), partial(slowing, "lam_max"), partial(slowing, "lam_min")]
        if counts:
            edges.append(partial(slowing, "lam_min", counts=counts))
    if domain.family and domain.is_on_a_tree:
        edges.append(partial(_paths_of_the_size, domain))
    return [*edges, *(partial(_paths_to_the_ends, domain, name) for name in domain.own)]


def _paths_of_variables(domain: Domain, names: tuple[str, ...], case: Case) -> Iterator[_Path]:
    further = partial(_further, domain, case, names, 10 if len(names) > 1 else 2)
    steps = next(step for step in count() if further(step + 1) is None)
    ends = dict.fromkeys(domain.counts, "∞") | {"eps": "0"}
    words = " and ".join(f"{name} → {ends.get(name, 1)}" for name in names)
    is_one_count = len(names) == 1 and names[0] in domain.counts
    yield _Path(words, lambda step: _with_numbers(domain, case, further(step)), steps, is_one_count)


def _further(domain: Domain, case: Case, names: Sequence[str], growth: int, step: Any) -> dict[str, Real] | None:
    """The values of these variables so many steps toward their far edges, or None if one would pass its last.

    At each step 1 - lam falls tenfold, and a count grows by the factor `growth`. If that is ten, t(1 - lam) stays as it
    is. Mixing times grow like log(1/eps), so the zeros of eps double.
    """
    numbers = {}
    for name in names:
        value = fraction(case.numbers[name].middle)
        if name in domain.counts:
            value = Fraction(round(max(value, Fraction(1)) * Fraction(growth) ** step))
            is_in_range = 0 < value <= ROUNDS
        elif name == "eps":
            zeros = round(max(len(str(int(1 / value))) - 1, 1) * Fraction(2) ** step)
            value, is_in_range = Fraction(1, 10**zeros), 0 < zeros <= _MOST_ZEROS
        else:
            value = _toward(value, Fraction(1), step)
            is_in_range = 0 <= value <= 1 - Fraction(1, 10**_MOST_NINES)
        if not is_in_range:
            return None
        numbers[name] = Real.of(value)
    return numbers


def _paths_of_strengths(
    domain: Domain, name: str, case: Case, *, lighter: int = 1, counts: Sequence[str] = ()
) -> Iterator[_Path]:
    """The path to lam_min → 1, on which every group slows down, or to lam_max → 1, on which the most anchored does.

    At each step 1 - lam falls tenfold and the `counts` grow tenfold. The other groups may grow ten times `lighter`.
    They move the outcome only when two of them meet, so 1 - lam then falls a hundredfold, to keep the pulls in balance.
    """
    population = case.population
    assert isinstance(population, Grouped)
    if name == "lam_max" and len(population.groups) == 1:
        return
    lam_max, slower = extreme_strengths(population)[1], 10 * lighter

    def at(step: int) -> Case | None:
        groups = []
        for group in population.groups:
            if name == "lam_min" or group.lam == lam_max:
                groups.append((group.bliss, group.weight, 1 - (1 - group.lam) / fmpq(slower) ** step))
            else:
                groups.append((group.bliss, group.weight / fmpq(lighter) ** step, group.lam))
        if any(lam < 0 for _, _, lam in groups):
            return None
        slowed = replace(case, population=populations.grouped(groups))
        moved = _with_numbers(domain, slowed, _further(domain, case, counts, 10, step))
        return moved if moved and moved.population == slowed.population else None

    steps = next(step for step in count() if (1 - lam_max) * 10**_MOST_OWN_NINES < slower ** (step + 1))
    words = f"{name} → 1 while the other groups' weight → 0" if lighter > 1 else f"{name} → 1"
    yield _Path(" and ".join([words, *(f"{rounds} → ∞" for rounds in counts)]), at, steps)


def _paths_of_the_size(domain: Domain, case: Case) -> Iterator[_Path]:
    """Every edge of a tree grows tenfold at each step, or shrinks so."""

    def at(factor: fmpq, step: int) -> Case | None:
        scaled = rescaled(case, factor**step)
        return scaled and fitted(domain, scaled)

    for end, factor in (("∞", fmpq(10)), ("0", fmpq(1, 10))):
        yield _Path(f"the size of the tree → {end}", partial(at, factor), _NEAR_STEPS)


def _paths_to_the_ends(domain: Domain, name: str, case: Case) -> Iterator[_Path]:
    """One of the user's own variables comes ten times nearer to a finite end at each step, or grows tenfold."""
    scale, start = own_scale(domain, name), Fraction(f"{float(case.numbers[name]):.12g}")

    def at(end: End, step: int) -> Case | None:
        if isinstance(end, Fraction):
            value = _toward(start, end, step)
        else:
            value = max(abs(start), Fraction(1)) * Fraction(10) ** step * (1 if end > 0 else -1)
        return _with_numbers(domain, case, {name: Real.of(value)})

    for end in (scale.low, scale.high):
        if end != start:
            yield _Path(f"{name} → " + f"{float(end):.6g}".replace("inf", "∞"), partial(at, end), _MOST_DECADES)


def _with_numbers(domain: Domain, case: Case, numbers: dict[str, Real] | None) -> Case | None:
    """The case with these numbers. Where there are none, or an assumption holds a variable back, the path ends."""
    if numbers is None:
        return None
    moved = fitted(domain, case.changed(**numbers))
    return moved if moved and all(moved.numbers[name] == value for name, value in numbers.items()) else None


def _toward(value: Fraction, end: Fraction, step: int) -> Fraction:
    return end + (value - end) / Fraction(10) ** step


# The paths to the near edges


def _paths_to_near_edges(domain: Domain, index: int, case: Case) -> Iterator[_Path]:
    """The paths on which one free number goes to a value that it is already close to."""
    parameters = Parameters(domain, case, tied=True)
    if index >= len(parameters.free):
        return
    parameter = parameters.free[index]
    value = fraction(parameter.value.middle)

    def path(words: str, value_at: Callable[[int], Fraction]) -> _Path:
        return _Path(words, lambda step: parameters.with_value(index, Real.of(value_at(step))), _NEAR_STEPS)

    if parameter.scale is scales.BETA_PARAMETER:
        if value >= 50:
            yield path(f"{parameter.name} → ∞", lambda step: value * Fraction(3) ** step)
        elif value <= Fraction(1, 10):
            yield path(f"{parameter.name} → 0", lambda step: value / Fraction(2) ** step)
    elif parameter.scale is not scales.COUNT:
        # Two groups are alike only if their distances from 1 are.
        close = _CLOSE * (1 - value) if parameter.scale is scales.GROUP_LAM else _CLOSE
        for words, end in _possible_ends(parameter, parameters.free):
            if 0 < abs(value - end) <= close:
                yield path(words, partial(_toward, value, end))


def _possible_ends(parameter: Parameter, others: Sequence[Parameter]) -> Iterator[tuple[str, Fraction]]:
    """The values that a number may be heading for, with words for each: a simple fraction, or another of its kind."""
    scale, name = parameter.scale, parameter.name
    simple = fraction(parameter.value.middle).limit_denominator(4)
    is_strength = scale in (scales.LAM, scales.GROUP_LAM)
    is_a_far_edge = (is_strength and simple == 1) or (scale is scales.EPS and simple == 0)
    if not is_a_far_edge:
        yield f"{name} → {'the largest' if scale is scales.WEIGHT and simple == 1 else simple}", simple
    if scale is scales.POSITION or is_strength:
        two = name.replace("an atom", "two atoms").replace("an end", "two ends of a block")
        two = two.replace("a strength", "two strengths")
        for peer in others:
            if peer.scale is scale:
                yield f"{two} meet" if peer.name == name else f"{name} → {peer.name}", fraction(peer.value.middle)
