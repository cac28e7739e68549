"""The limits that matter to a bound, t → ∞, eps → 0 and lam → 1: the steps toward each, and how to extrapolate.

What an extrapolation gives is an estimate, and proves nothing.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise

from anchorproofs.chains.populations import Grouped
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.limits import ROUNDS
from anchorproofs.language.core.tree import Compare, Name, Node, Number, number
from anchorproofs.language.core.variables import STRENGTHS
from anchorproofs.language.printing.text import to_text
from anchorproofs.numbers.real import Real, fraction, rational
from anchorproofs.search.cases.placement import LAM_MAX, LAM_MIN, all_fitted, fitted, strengths_matter
from anchorproofs.search.cases.reshaping import extreme_strengths, scaled_to_lam_min
from anchorproofs.search.cases.scales import value_range
from anchorproofs.verdicts.domain import Domain

# Where t and eps are held while another variable goes to its limit.
_HELD_ROUNDS, _HELD_TOLERANCE = Fraction(16), Fraction(1, 100)
# A limit is given only if it seems to be known to this share of itself.
_DETERMINED = 0.03


@dataclass(frozen=True)
class Approach:
    """The `values` through which a `variable` goes to its `end`, one for each step. The search begins at `start`.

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
        return [to_text(condition).replace("==", "=") for condition in self.held]

    def domain_at(self, domain: Domain, step: int) -> Domain:
        """The part of the domain in which to search at one step."""
        for condition in self.held:
            match condition:
                case Compare("==", (Name(name), Number(fixed))):
                    domain = domain.fixing(**{name: Real.of(fixed)})
                case _:
                    domain = domain.assuming(condition)
        if self.variable == "lam_min":
            return domain.assuming(Compare("<=", (number(self.values[step]), LAM_MIN)))
        return domain.fixing(**{self.variable: Real.of(self.values[step])})

    def moved(self, domain: Domain, case: Case, step: int) -> Case | None:
        """The case at a step, with nothing else changed but what the assumptions force. Own strengths keep their ρ."""
        if self.variable == "lam_min" and isinstance(case.population, Grouped):
            case = replace(case, population=scaled_to_lam_min(case.population, rational(self.values[step])))
        return fitted(self.domain_at(domain, step), case)

    def last_step_passed(self, case: Case) -> int:
        """The last step whose value the case has reached, or -1."""
        if self.variable == "lam_min" and isinstance(case.population, Grouped):
            reached = fraction(extreme_strengths(case.population)[0])
        else:
            reached = fraction(case.numbers[self.variable].middle)
        return sum(reached <= value if self.end == "0" else reached >= value for value in self.values) - 1

    def toward_other_limits(self, part: Domain, case: Case) -> Iterator[Case]:
        """The case with one other variable moved as far toward its own limit as it is allowed."""
        for quantity, bound in (condition.children for condition in self.held):
            if isinstance(quantity, Name) and isinstance(bound, Number):
                yield from all_fitted(part, [case.changed(**{quantity.name: Real.of(bound.value)})])


def approaches(domain: Domain, tree: Node | None) -> Iterator[Approach]:
    """The approach of each variable that the statement reads, if its assumptions let it go to a limit."""
    pairs = list(_approaches_and_holds(domain, tree))
    for approach, _ in pairs:
        yield replace(approach, held=tuple(hold for other, hold in pairs if other is not approach))


def _approaches_and_holds(domain: Domain, tree: Node | None) -> Iterator[tuple[Approach, Node]]:
    """Each approach, with the condition that holds a case well back from its limit."""
    for name in domain.free:
        if name in domain.only_assumed or name not in (*domain.counts, "eps", *STRENGTHS):
            continue
        low, high = (Fraction(end).limit_denominator(10**9) for end in value_range(domain, name))
        if name in domain.counts and high == ROUNDS:
            rounds = [Fraction(max(int(low), 4) * 2**k) for k in range(7)]
            hold = _at_most(Name(name), max(2 * low, _HELD_ROUNDS))
            yield Approach(name, "∞", rounds, list(map(float, rounds)), 2), hold
        elif name == "eps" and low == 0 < high:
            zeros = [2**k for k in range(9) if Fraction(1, 10**2**k) < high]
            if len(zeros) > 2:
                hold = Compare("==", (Name(name), number(min(_HELD_TOLERANCE, high / 2))))
                yield Approach(name, "0", [Fraction(1, 10**k) for k in zeros], list(map(float, zeros)), 1), hold
        elif name in STRENGTHS and low < high and (high == 1 or _is_left_out(domain, name, high)):
            yield _tenfold_nearer(name, low, high), _at_most(Name(name), (low + high) / 2)
    if strengths_matter(domain, tree):
        yield _tenfold_nearer("lam_min", Fraction(0), Fraction(1)), _at_most(LAM_MAX, Fraction(1, 2))


def _tenfold_nearer(name: str, low: Fraction, high: Fraction) -> Approach:
    gaps = [(high - low) / 10**k for k in range(1, 6)]
    return Approach(name, str(high), [high - gap for gap in gaps], [float(1 / gap) for gap in gaps], 1)


def _is_left_out(domain: Domain, name: str, end: Fraction) -> bool:
    """Whether an assumption on this variable alone stops short of its end, as lam < 1/2 does."""
    part = Domain(assumptions=tuple(node for node in domain.assumptions if free_variables(node) == (name,)))
    return not part.has_population and not part.admits(Case(None, {name: Real.of(end)}))


def _at_most(quantity: Node, value: Fraction) -> Node:
    return Compare("<=", (quantity, number(value)))


# Extrapolation


@dataclass(frozen=True)
class Tendency:
    """The ratio tends to `value`, give or take `error`, or to at least that if it `is_lower_bound`.

    If that is 0, it may fall by the factor `rate` for each unit of size, or else like the size to minus `power`.
    """

    value: float
    error: float = 0
    rate: float | None = None
    power: float | None = None
    is_lower_bound: bool = False

    @property
    def fraction(self) -> Fraction | None:
        """The value as a fraction, if one fits that is too simple to fit by chance."""
        near = Fraction(self.value).limit_denominator(12)
        error = max(self.error, 1e-4 * self.value)
        return near if abs(near - self.value) <= error and error * near.denominator**2 <= _DETERMINED else None


def extrapolated(sizes: Sequence[float], ratios: Sequence[tuple[float, float]], rounding: float = 0) -> Tendency | None:
    """Where a ratio is heading, from its last three enclosures at sizes that grow geometrically.

    `rounding` is how far rounding to whole numbers may have moved the last ratio.
    """
    if len(ratios) < 3:
        return None
    middles, width = [(low + high) / 2 for low, high in ratios[-3:]], max(high - low for low, high in ratios[-2:])
    if not middles[-1]:
        return None if middles[-2] else Tendency(0)
    is_plunging = all(4 * after[1] < before[0] for before, after in pairwise(ratios[-3:]))
    if is_plunging and width > middles[-1]:
        return Tendency(0)
    if tendency := _vanishing(sizes[-3:], middles) or _settling(middles, width + rounding):
        return tendency
    return Tendency(0) if is_plunging and middles[2] * middles[0] <= middles[1] ** 2 else None


def _settling(ratios: Sequence[float], width: float) -> Tendency | None:
    """The positive limit of three ratios, each known to within `width`, if they have settled."""
    before, change = (after - earlier for earlier, after in pairwise(ratios))
    value, error = ratios[-1], max(abs(before), abs(change)) + width
    if abs(before) > 4 * width and abs(change / before) < 0.6:
        # Aitken's step sums the changes to come, if they go on shrinking as the last one did.
        shrink = change / before
        value, error = value + change * max(shrink, 0) / (1 - shrink), abs(change) + width
    elif abs(change) > 1.5 * abs(before) + 2 * width and abs(change) > 1e-3 * value:
        return None
    return Tendency(value, error) if error <= _DETERMINED * value else None


def _vanishing(sizes: Sequence[float], ratios: Sequence[float]) -> Tendency | None:
    """A fall to 0, if three ratios fall steadily like a power of the size or geometrically in it."""
    if min(ratios) <= 0 or not all(after < 0.95 * before for before, after in pairwise(ratios)):
        return None
    falls = [math.log(before / after) for before, after in pairwise(ratios)]
    steps = list(zip(falls, pairwise(sizes), strict=True))
    earlier, power = (fall / math.log(far / near) for fall, (near, far) in steps)
    if abs(power - earlier) <= 0.1 * power and power > 0.2:
        return Tendency(0, power=power)
    earlier, slope = (fall / (far - near) for fall, (near, far) in steps)
    if abs(slope - earlier) > 0.2 * slope:
        return None
    # A power of the size in front adds the same to both falls, so their difference leaves the rate alone.
    return Tendency(0, rate=math.exp(-(falls[1] - falls[0]) / (sizes[2] - 2 * sizes[1] + sizes[0])))
