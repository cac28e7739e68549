"""The cases that a statement speaks of: its populations, its variables and its assumptions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.errors import Imprecise, InputError, Undefined
from anchorproofs.evaluation.case import Case, Given, out_of_range
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.evaluation.inputs import PopulationLike, family_or_population
from anchorproofs.language import limits
from anchorproofs.language.builtins import COUNTS, LAWS, VARIABLES, free_variables, uses_population
from anchorproofs.language.parser import parse_statement
from anchorproofs.language.tree import Compare, Logic, Name, Node, conjuncts
from anchorproofs.model.populations import Population
from anchorproofs.numbers.polynomials import value_at
from anchorproofs.numbers.real import Real
from anchorproofs.verdicts.families import belongs

_EFFORTS = (Effort(1e-4, 1_500), Effort(1e-8, 6_000))
_Stretch = tuple[fmpq, fmpq]


@dataclass(frozen=True)
class Domain:
    """`source` is a family's name or one population. `needs` is what the statement itself reads."""

    source: str | Population = "any"
    assumptions: tuple[Node, ...] = ()
    fixed: Case = field(default_factory=Case)
    needs: frozenset[str] = frozenset()

    @staticmethod
    def of(population: PopulationLike, assume: str | Iterable[str], values: Mapping[str, Given] | None) -> Domain:
        texts = [assume] if isinstance(assume, str) else assume
        assumptions = tuple(clause for text in texts for clause in conjuncts(parse_statement(text)))
        return Domain(family_or_population(population), assumptions, Case.of(None, values))

    def assuming(self, *more: Node) -> Domain:
        return replace(self, assumptions=(*self.assumptions, *more))

    def fixing(self, **numbers: Real) -> Domain:
        return replace(self, fixed=self.fixed.changed(**numbers))

    @cached_property
    def variables(self) -> tuple[str, ...]:
        used = self.needs | set(free_variables(*self.assumptions))
        return tuple(name for name in VARIABLES if name in used)

    @cached_property
    def free(self) -> tuple[str, ...]:
        return tuple(name for name in self.variables if name not in self.fixed.values)

    @cached_property
    def has_population(self) -> bool:
        return "population" in self.needs or uses_population(*self.assumptions)

    @property
    def family(self) -> str | None:
        """The family, if the population is drawn."""
        return self.source if isinstance(self.source, str) and self.has_population else None

    @property
    def is_single(self) -> bool:
        return not (self.free or self.family)

    def completed(self, case: Case) -> Case:
        """The case with what is fixed put in, and with what is not read left out."""
        population = case.population if isinstance(self.source, str) else self.source
        numbers, laws = {**case.numbers, **self.fixed.numbers}, {**case.laws, **self.fixed.laws}
        return Case(
            population if self.has_population else None,
            {name: numbers[name] for name in self.variables if name not in LAWS},
            {name: laws[name] for name in self.variables if name in LAWS},
        )

    def fault(self, case: Case) -> str | None:
        """Why a case from outside is not one of this domain's, if it is not."""
        if missing := [name for name in self.variables if name not in case.values]:
            return f"it gives no value for {', '.join(missing)}"
        if self.has_population and case.population is None:
            return "it gives no population"
        if case.population and self.family and not belongs(case.population, self.family):
            return f"its population is not in the family {self.family}"
        if str(self.completed(case)) != str(replace(self, source="any", fixed=Case()).completed(case)):
            return "it differs from the population or the values that the statement fixes"
        return None if self.admits(case) else "it is not known to meet the assumptions"

    def admits(self, case: Case) -> bool:
        """Whether the case is known to meet the assumptions."""
        return all(_is_met(assumption, case) for assumption in self.assumptions)

    def settled(self, case: Case, *, nearest: bool) -> Case | None:
        """A case that meets the assumptions: this one, or this one with its variables moved.

        A variable that breaks an assumption goes to the nearest place that meets it, or else to a place
        that its old value picks evenly from all that do. So a narrow assumption shapes the draws. One
        that enclosures cannot decide moves nothing, since the case may well meet it.
        """
        case = self.completed(case)
        for name, conditions in self._stages:
            if all(_is_met(condition, case) is not False for condition in conditions):
                continue
            places = (place for place in _places(name, conditions, case, nearest) if not out_of_range(name, place))
            moves = (case.changed(**{name: place}) for place in places) if name else ()
            moved = next((new for new in moves if all(_is_met(c, new) is not False for c in conditions)), None)
            if moved is None:
                return None
            case = moved
        return case

    @cached_property
    def _stages(self) -> list[tuple[str, list[Node]]]:
        """Each assumption under the last free number that it reads, or under "" if it reads none."""
        stages: dict[str, list[Node]] = {name: [] for name in ("", *self.free) if name not in LAWS}
        for assumption in self.assumptions:
            read = [name for name in free_variables(assumption) if name in stages]
            stages[read[-1] if read else ""].append(assumption)
        return [stage for stage in stages.items() if stage[1]]


def _is_met(condition: Node, case: Case) -> bool | None:
    for effort in _EFFORTS:
        try:
            truth = Evaluator(case, effort).truth(condition)
        except Undefined:
            return False
        except Imprecise:
            continue
        if truth is not None:
            return truth
    return None


def _places(name: str, conditions: Sequence[Node], case: Case, nearest: bool) -> Iterable[Real]:
    """Candidates for a variable, best first. The caller checks each against the conditions."""
    evaluator, old = Evaluator(case, _EFFORTS[0]), case.numbers[name].middle
    try:
        for condition in conditions:
            if isinstance(condition, Compare) and condition.op == "==" and Name(name) in condition.args:
                value = evaluator.value(condition.args[condition.args[0] == Name(name)])
                if value.exact is not None and "CRootOf" not in str(value):
                    yield value
        curve = evaluator.curve(Logic("and", tuple(conditions)), name, limits.ROUNDS if name in COUNTS else 1)
    except (InputError, Imprecise):
        return
    stretches = [(left, left + width) for left, width, piece in curve.cells() if value_at(piece, width) == 1]
    if name in COUNTS:
        wholes = [(fmpq(low.ceil()), fmpq(high.floor())) for low, high in stretches]
        for low, high in sorted(wholes, key=lambda ends: _distance(old, ends)):
            start = min(max(old if nearest else low + old, low), high)
            yield from (Real.of(start + step) for step in (0, 1, -1))
    elif stretches:
        yield from map(Real.of, _near(old, stretches) if nearest else _spread(old, stretches))
    yield from map(Real.of, sorted(curve.breaks, key=lambda point: abs(point - old)))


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
