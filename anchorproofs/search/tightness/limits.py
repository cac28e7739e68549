"""The limits that matter to a bound, t → ∞, eps → 0 and lam → 1, each as a ladder of cases."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

from anchorproofs.chains.populations import Grouped
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import reads_own_strengths
from anchorproofs.language.core.tree import Compare, Name, Node, Number, number
from anchorproofs.language.core.variables import GROUPED, STRENGTHS
from anchorproofs.language.printing.text import to_text
from anchorproofs.numbers.real import Real, fraction, rational
from anchorproofs.search.cases.placement import reach, settled
from anchorproofs.search.cases.regrouping import extremes, with_strength
from anchorproofs.search.cases.strength_limits import EXTREMES
from anchorproofs.verdicts.domain import Domain

_ROUNDS, _TOLERANCE = 16, Fraction(1, 100)


@dataclass(frozen=True)
class Ladder:
    """`variable` goes to `end` through `values`. The worst case is sought at the value with the index `start`.

    `sizes` say how far out each value is: t itself, the zeros of eps, or one over the distance left.
    Two limits need not commute, so the conditions `held` keep the other variables from theirs.
    """

    variable: str
    end: str
    values: list[Fraction]
    sizes: list[float]
    start: int
    held: tuple[Node, ...] = ()

    @property
    def words(self) -> str:
        return f"{self.variable} → {self.end}"

    @property
    def conditions(self) -> list[str]:
        return [to_text(one).replace("==", "=") for one in self.held]

    def at(self, domain: Domain, rung: int) -> Domain:
        """The part of the domain in which to search at one value."""
        value, part = self.values[rung], domain
        for hold in self.held:
            match hold:
                case Compare("==", (Name(name), Number(fixed))):
                    part = part.fixing(**{name: Real.of(fixed)})
                case _:
                    part = part.assuming(hold)
        if self.variable == "lam_min":
            return part.assuming(Compare("<=", (number(value), EXTREMES[0])))
        return part.fixing(**{self.variable: Real.of(value)})

    def rung_passed(self, case: Case) -> int:
        """The index of the last value that the case has reached, or -1."""
        if self.variable == "lam_min" and isinstance(case.population, Grouped):
            value = fraction(extremes(case.population)[0])
        else:
            value = fraction(case.numbers[self.variable].middle)
        return sum(value <= one if self.end == "0" else value >= one for one in self.values) - 1

    def at_the_holds(self, part: Domain, case: Case) -> Iterator[Case]:
        """The case with one other variable moved as far toward its own limit as is allowed."""
        for quantity, bound in (hold.children for hold in self.held):
            if isinstance(quantity, Name) and isinstance(bound, Number):
                moved = settled(part, case.changed(**{quantity.name: Real.of(bound.value)}), nearest=True)
                yield from [moved] if moved else []

    def moved(self, domain: Domain, case: Case, rung: int) -> Case | None:
        """The case with nothing else changed, but what the assumptions force. Own strengths keep their ρ."""
        if self.variable == "lam_min" and isinstance(found := case.population, Grouped):
            factor = rational(1 - self.values[rung]) / (1 - extremes(found)[0])
            case = replace(case, population=with_strength(found, lambda lam: 1 - (1 - lam) * factor))
        return settled(self.at(domain, rung), case, nearest=True)


def ladders(domain: Domain, tree: Node | None) -> Iterator[Ladder]:
    """Those of the variables that the statement reads, as far as its assumptions let them go."""
    found = list(_with_holds(domain, tree))
    for ladder, _ in found:
        yield replace(ladder, held=tuple(hold for other, hold in found if other is not ladder))


def _with_holds(domain: Domain, tree: Node | None) -> Iterator[tuple[Ladder, Node]]:
    """Each ladder, with the condition that keeps a case well back from its limit."""
    for name in (name for name in domain.free if name not in domain.only_assumed):
        if name not in (*domain.counts, "eps", *STRENGTHS):
            continue
        low, high = (Fraction(end).limit_denominator(10**9) for end in reach(domain, name))
        at_most: Callable[[Fraction], Node] = partial(_at_most, Name(name))
        if name in domain.counts and high == limits.ROUNDS:
            rounds = [Fraction(max(int(low), 4) * 2**k) for k in range(7)]
            yield Ladder(name, "∞", rounds, list(map(float, rounds)), 2), at_most(max(2 * low, Fraction(_ROUNDS)))
        elif name == "eps" and low == 0 < high:
            zeros = [2**k for k in range(9) if Fraction(1, 10**2**k) < high]
            ladder = Ladder(name, "0", [Fraction(1, 10**k) for k in zeros], list(map(float, zeros)), 1)
            yield from [(ladder, Compare("==", (Name(name), number(min(_TOLERANCE, high / 2)))))] * (len(zeros) > 2)
        elif name in STRENGTHS and low < high and (high == 1 or _is_left_out(domain, name, high)):
            yield _toward(name, low, high), at_most((low + high) / 2)
    if domain.family in GROUPED and (tree is None or reads_own_strengths(tree)):
        yield _toward("lam_min", Fraction(0), Fraction(1)), _at_most(EXTREMES[1], Fraction(1, 2))


def _toward(name: str, low: Fraction, high: Fraction) -> Ladder:
    gaps = [(high - low) / 10**k for k in range(1, 6)]
    return Ladder(name, str(high), [high - gap for gap in gaps], [float(1 / gap) for gap in gaps], 1)


def _is_left_out(domain: Domain, name: str, end: Fraction) -> bool:
    """Whether an assumption on this variable alone stops short of its end, as lam < 1/2 does."""
    alone = tuple(one for one in domain.assumptions if Domain(assumptions=(one,)).variables == (name,))
    part = Domain(assumptions=alone)
    return not part.has_population and not part.admits(Case(None, {name: Real.of(end)}))


def _at_most(quantity: Node, value: Fraction) -> Node:
    return Compare("<=", (quantity, number(value)))
