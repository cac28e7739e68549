"""Random populations and cases, rich in the coincidences where violations hide.

One recipe serves a seeded stream of cases and a Hypothesis strategy. Every choice in it is a whole number below 100.
"""

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, TypeVar

from flint import fmpq

from anchorproofs.evaluation.case import Case
from anchorproofs.language.variables import (
    COUNTS,
    GROUPED,
    LAWS,
    POINTS,
    RANGES,
    SHAPED,
    STRENGTHS,
    SYMMETRIC,
    WITH_ATOMS,
)
from anchorproofs.model import populations as forms
from anchorproofs.model.populations import Group, Grouped, Population
from anchorproofs.model.update import RULE
from anchorproofs.numbers.real import Real, fraction, rational
from anchorproofs.search.densities import limits_the_density, member_near
from anchorproofs.search.scales import VariableScale
from anchorproofs.search.symmetry import symmetrised
from anchorproofs.verdicts.families import belongs

if TYPE_CHECKING:
    from hypothesis.strategies import DrawFn, SearchStrategy

Item = TypeVar("Item")
_SIMPLE = sorted({fmpq(k, d) for d in (1, 2, 3, 4, 5, 6, 8, 10) for k in range(d + 1)}, key=lambda x: (x.q, x))
_TINY = [fmpq(m, 10**k) for k in (2, 3, 4, 6, 9) for m in (1, 3)]
_EDGE_STRENGTHS = [fmpq(99, 100), fmpq(999, 1000), fmpq(9999, 10_000), fmpq(1, 1000), fmpq(1, 10**6)]
# Most Betas take their parameters from a short list, since the model of each is costly and is kept.
_SHAPES = [fmpq(k, 10) for k in (20, 10, 5, 50, 7, 3, 25, 120)]


class Dice:
    """The parts of a case, from a source of whole numbers. In each list of options the plainest comes first."""

    def __init__(self, below: Callable[[int], int]) -> None:
        self.below = below

    def pick(self, options: Sequence[Item]) -> Item:
        return options[self.below(len(options))]

    def by_share(self, *options: tuple[int, Callable[[], Item]]) -> Item:
        return self.pick([make for share, make in options for _ in range(share)])()

    def decimal(self) -> fmpq:
        return fmpq(100 * self.below(100) + self.below(100), 10_000)

    def near_an_end(self) -> fmpq:
        gap = self.pick(_TINY)
        return self.pick([gap, 1 - gap])

    def beside(self, point: fmpq) -> fmpq:
        gap = self.pick(_TINY)
        return self.pick([x for x in (point + gap, point - gap) if 0 <= x < 1])

    def position(self) -> fmpq:
        plain = (3, lambda: self.pick(_SIMPLE)), (1, lambda: fmpq(self.below(2)))
        return self.by_share(*plain, (5, self.decimal), (1, self.near_an_end))

    def weight(self) -> fmpq:
        whole, tenths = (4, lambda: fmpq(1 + self.below(9))), (4, lambda: fmpq(1 + self.below(100), 10))
        return self.by_share(whole, tenths, (1, lambda: self.pick(_TINY)))

    def strength(self) -> fmpq:
        plain = (1, lambda: fmpq(0)), (2, lambda: self.pick(_SIMPLE[2:]))
        high = (2, lambda: fmpq(900 + self.below(100), 1000)), (1, lambda: self.pick(_EDGE_STRENGTHS))
        return self.by_share(*plain, (6, self.decimal), *high)

    def count(self) -> fmpq:
        long = (1, lambda: self.pick([15, 20, 25, 30, 40, 60, 100, 200]))
        return fmpq(self.by_share((12, lambda: self.below(5)), (5, lambda: 5 + self.below(8)), long))

    def tolerance(self) -> fmpq:
        return self.by_share((2, lambda: self.pick(_SIMPLE[2:])), (3, self.decimal), (2, self.near_an_end)) or _TINY[0]

    def atoms(self) -> Population:
        places = [self.position() for _ in range(self.pick([2, 2, 3, 3, 3, 4, 4, 5, 6, 1]))]
        match self.pick(["", "", "", "", "twin", "clusters"]):
            case "twin":
                places.append(self.beside(places[0]))
            case "clusters":
                places = [x / 20 if index % 2 else 1 - x / 20 for index, x in enumerate(places)]
        return forms.atoms((x, self.weight()) for x in places)

    def uniform(self) -> Population:
        low, high = sorted((self.position(), self.position()))
        return forms.uniform(low, high) if low < high else forms.uniform()

    def histogram(self) -> Population:
        """Some bins are empty, which gives gaps and U-shapes."""
        heights = [self.weight() if self.below(3) < 2 else fmpq(0) for _ in range(2 + self.below(5))]
        return forms.histogram(heights if any(heights) else [1, *heights, 1])

    def beta(self) -> Population:
        shapes = (12, lambda: self.pick(_SHAPES)), (1, lambda: fmpq((self.below(100) + 3) ** 2, 100))
        return forms.beta(self.by_share(*shapes), self.by_share(*shapes))

    def population(self, family: str) -> Population:
        if family in GROUPED:
            return self.grouped(family)
        if limits_the_density(family):
            return self.shaped(family)
        smooth = [self.uniform, self.histogram, self.beta] * (family != "discrete")
        kinds = [self.atoms] * (4 if family in WITH_ATOMS else 0) + smooth

        def mixture() -> Population:
            return forms.mixture([(self.pick(smooth)(), 1), (self.pick(kinds)(), self.weight())])

        found = self.pick([*kinds, mixture] if smooth else kinds)()
        return symmetrised(found) if family in SYMMETRIC else found

    def strengths(self) -> list[fmpq]:
        """Those of a population's groups. Now and then there is one group, or two are nearly one."""
        found = [self.strength() for _ in range(self.pick([2, 2, 2, 2, 3, 3, 4, 1]))]
        return [*found, self.beside(found[0])] if self.below(12) == 11 else found

    def grouped(self, family: str) -> Population:
        """People with their own strengths. In `independent`, every group has the same law of bliss points."""
        strengths = self.strengths()
        ways = ["people"] * 5 + ["alike", "groups", "groups"] if family == "mixed" else ["alike"]
        match self.pick(ways):
            case "people":
                # Everyone is at a point, and some share one.
                places = [x for x, _ in self.atoms().parts.atoms]
                places += [self.pick(places) for _ in range(self.pick([0, 0, 1, 2]))]
                strengths += [self.pick(strengths) for _ in places]
                laws: list[Population] = [forms.atoms([(x, 1)]) for x in places]
            case "groups":
                laws = [self.population("any") for _ in strengths[:3]]
            case _:
                laws = [self.population("any")] * len(strengths)
        return forms.grouped((law, self.weight(), lam) for law, lam in zip(laws, strengths, strict=False))

    def shaped(self, family: str) -> Population:
        """A plain population that happens to be in the family, or else blocks that are moved into it."""
        for _ in range(8 if family == "log_concave" else 1):
            if belongs(found := self.pick([self.uniform, self.histogram, self.beta, self.beta])(), family):
                return found
        ends = sorted(float(self.position()) for _ in range(2 if family == "log_concave" else 3 + self.below(3)))
        highs = ends[1:] if family in SHAPED else ends[:-1]
        return member_near(family, ends[:-1], highs, [float(self.weight()) for _ in highs])

    def own(self, scale: VariableScale, marks: Sequence[fmpq]) -> fmpq:
        """One of the user's variables: anywhere on its scale, at an end, at a plain number, or on a mark."""
        anywhere = rational(Fraction(f"{scale.at(float(self.decimal())):.4g}"))
        ends = [rational(end) for end in (scale.low, scale.high) if isinstance(end, Fraction)]
        plain = [sign * x for x in (*_SIMPLE, *map(fmpq, (2, 3, 5, 10))) for sign in (1, -1)]
        among = self.pick([plain] * 3 + [[]] * 6 + [ends, marks])
        return self.pick([x for x in among if scale.low <= fraction(x) <= scale.high] or [anywhere])

    def number(self, name: str, numbers: dict[str, fmpq], landmarks: Sequence[fmpq], groups: Sequence[Group]) -> fmpq:
        """A variable's value: fresh, or on or beside an earlier one, an atom, its stance, or a group's strength."""
        if name in (*COUNTS, "eps"):
            return self.tolerance() if name == "eps" else self.count()
        is_point = name in POINTS
        earlier = [numbers[other] for other in (POINTS if is_point else STRENGTHS) if other in numbers]
        marks = [*earlier, *landmarks] if is_point else [*earlier, *(group.lam for group in groups)]
        way = self.pick(["fresh"] * 15 + ["on"] * 3 + ["beside"] + ["stance"] * 3 * is_point) if marks else "fresh"
        if way == "fresh":
            return self.position() if is_point else self.strength()
        if way == "stance" and earlier and (groups or "lam" in numbers):
            lam = self.pick(groups).lam if groups else numbers["lam"]
            stance: fmpq = RULE.stance(self.pick([*landmarks, self.position()]), earlier[0], lam)
            return stance
        return self.beside(self.pick(marks)) if way == "beside" else self.pick(marks)


def _case(
    dice: Dice, source: str | Population | None, variables: Sequence[str], scales: Mapping[str, VariableScale]
) -> Case:
    """A variable of the user's own is whole unless it has a scale."""
    population = dice.population(source) if isinstance(source, str) else source
    laws = {name: dice.population("any") for name in variables if name in LAWS}
    landmarks = []
    for law in (law.parts for law in (population, *laws.values()) if law):
        landmarks += [x for x, _ in law.atoms] + [end for block in law.blocks for end in block[:2]]
    groups = population.groups if isinstance(population, Grouped) else ()
    numbers: dict[str, fmpq] = {}
    for name in (name for name in variables if name not in LAWS):
        if name in scales:
            numbers[name] = dice.own(scales[name], [*landmarks, *numbers.values()])
        else:
            numbers[name] = dice.number(name, numbers, landmarks, groups) if name in RANGES else dice.count()
    return Case(population, {name: Real.of(value) for name, value in numbers.items()}, laws)


def drawn(
    source: str | Population | None,
    variables: Sequence[str],
    seed: str,
    scales: Mapping[str, VariableScale] | None = None,
) -> Iterator[Case]:
    """Endless draws that depend on the seed alone."""
    dice = Dice(random.Random(seed).randrange)
    while True:
        yield _case(dice, source, variables, scales or {})


def rolled(make: Callable[[Dice], Item]) -> "SearchStrategy[Item]":
    """What the dice make when Hypothesis casts them. It shrinks each toward 0, and so toward the plainest option."""
    from hypothesis import strategies

    @strategies.composite
    def one(draw: "DrawFn") -> Item:
        return make(Dice(lambda size: draw(strategies.integers(0, size - 1))))

    return one()


def cases(source: str | Population | None, variables: Sequence[str]) -> "SearchStrategy[Case]":
    return rolled(lambda dice: _case(dice, source, variables, {}))
