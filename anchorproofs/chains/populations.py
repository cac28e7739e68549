"""The forms of a population: a law G of bliss points, or groups with strengths of their own.

Each prints as text that parses back to the very same population, so that text can stand for it in a cache or a file.
Every number that is printed must therefore be exact. A product of weights in `parts` may be only enclosed.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from flint import fmpq

from anchorproofs.chains.laws import Atom, gathered
from anchorproofs.errors import InputError, UnknownNode
from anchorproofs.numbers.real import EXACT_BITS, ONE, Real, rational, total

if TYPE_CHECKING:
    from anchorproofs.numbers.ranges import Floats

Quantity = Real | fmpq | Fraction | int
Item = TypeVar("Item")
Bliss = TypeVar("Bliss")
SMALLEST_SHAPE, LARGEST_SHAPE = fmpq(1, 100), fmpq(10_000)
MOST_STRENGTHS = 32


@dataclass(frozen=True)
class Parts:
    """A population as a weighted sum of atoms, uniform blocks (low, high, weight) and Betas (a, b, weight)."""

    atoms: tuple[Atom, ...] = ()
    blocks: tuple[tuple[fmpq, fmpq, Real], ...] = ()
    betas: tuple[tuple[Real, Real, Real], ...] = ()


class Population(ABC):
    @property
    @abstractmethod
    def parts(self) -> Parts: ...

    @abstractmethod
    def _text(self) -> str: ...

    @cached_property
    def text(self) -> str:
        return self._text()

    def __str__(self) -> str:
        return self.text

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Hypothesis shows a failing example as text that can be passed as `population=`."""
        printer.text(repr(self.text))

    @property
    def is_discrete(self) -> bool:
        return not (self.parts.blocks or self.parts.betas)

    @property
    def is_continuous(self) -> bool:
        return not self.parts.atoms

    @cached_property
    def support(self) -> tuple[fmpq, fmpq]:
        """The least and the greatest point of the support."""
        parts = self.parts
        points = [atom[0] for atom in parts.atoms] + [end for block in parts.blocks for end in block[:2]]
        return (fmpq(0), fmpq(1)) if parts.betas else (min(points), max(points))

    @property
    def mean(self) -> Real:
        parts = self.parts
        centres = [*parts.atoms, *(((low + high) / 2, weight) for low, high, weight in parts.blocks)]
        return total([*(weight * x for x, weight in centres), *(weight * a / (a + b) for a, b, weight in parts.betas)])

    def float_cdf(self, points: "Floats") -> "Floats":
        """G in plain floats, with no bound on the error: for plots and the paper's grid, not for verdicts."""
        import numpy as np

        parts, values = self.parts, np.zeros(np.shape(points))
        if parts.atoms:
            levels = np.cumsum([0.0, *(float(weight) for _, weight in parts.atoms)])
            values += levels[np.searchsorted([float(x) for x, _ in parts.atoms], points, side="right")]
        for low, high, weight in parts.blocks:
            start, end, width = float(low), float(high), float(high - low)
            # Floats take a very thin block for an atom.
            share = points >= end if start == end or not width else np.clip(points - start, 0, width) / width
            values += float(weight) * share
        for a, b, weight in parts.betas:
            from scipy.special import betainc

            values += float(weight) * betainc(float(a), float(b), np.clip(points, 0, 1))
        return values


@dataclass(frozen=True)
class Atoms(Population):
    points: tuple[Atom, ...]

    @property
    def parts(self) -> Parts:
        return Parts(atoms=self.points)

    def _text(self) -> str:
        return f"atoms({', '.join(f'{position}: {weight}' for position, weight in self.points)})"


@dataclass(frozen=True)
class Uniform(Population):
    low: fmpq
    high: fmpq

    @property
    def parts(self) -> Parts:
        return Parts(blocks=((self.low, self.high, ONE),))

    def _text(self) -> str:
        return "uniform" if self.high - self.low == 1 else f"uniform({self.low}, {self.high})"


@dataclass(frozen=True)
class Beta(Population):
    a: Real
    b: Real

    @property
    def parts(self) -> Parts:
        return Parts(betas=((self.a, self.b, ONE),))

    def _text(self) -> str:
        return f"beta({_short(self.a)}, {_short(self.b)})"


@dataclass(frozen=True)
class Histogram(Population):
    """The heights are kept as written, since `histogram(1, 3, 2)` reads better than its sixths."""

    heights: tuple[Real, ...]

    @cached_property
    def parts(self) -> Parts:
        bins = len(self.heights)
        weighted = _normalised(list(enumerate(self.heights)))
        return Parts(blocks=tuple((fmpq(i, bins), fmpq(i + 1, bins), weight) for i, weight in weighted))

    def _text(self) -> str:
        return f"histogram({', '.join(map(str, self.heights))})"


@dataclass(frozen=True)
class Mixture(Population):
    components: tuple[tuple[Population, Real], ...]

    @cached_property
    def parts(self) -> Parts:
        weighted = [(component.parts, share) for component, share in self.components]
        return Parts(
            gathered((x, weight * share) for parts, share in weighted for x, weight in parts.atoms),
            tuple((a, b, weight * share) for parts, share in weighted for a, b, weight in parts.blocks),
            tuple((a, b, weight * share) for parts, share in weighted for a, b, weight in parts.betas),
        )

    def _text(self) -> str:
        return f"mix({', '.join(f'{share}: {component}' for component, share in self.components)})"


@dataclass(frozen=True)
class Group(Generic[Bliss]):
    """The people of one anchoring strength: the law of their bliss points, and their share of the population.

    Each layer holds that law in its own form: as a population, as its functionals, or in fixed numbers.
    """

    bliss: Bliss
    weight: Real
    lam: fmpq


@dataclass(frozen=True)
class Grouped(Population):
    """A joint law of bliss point and strength. The `groups` are in rising order of strength, and no two share one.

    Its `parts`, and all that follows from them, are those of the bliss points alone.
    """

    groups: tuple[Group[Population], ...]

    @cached_property
    def marginal(self) -> Population:
        """The law of the bliss points."""
        return pooled([(group.bliss, group.weight) for group in self.groups])

    @property
    def parts(self) -> Parts:
        return self.marginal.parts

    def _text(self) -> str:
        people = [(x, mass * group.weight, group.lam) for group in self.groups for x, mass in group.bliss.parts.atoms]
        if not (self.is_discrete and _are_plain(weight for _, weight, _ in people)):
            return f"mix({', '.join(f'{group.weight}: {group.bliss} @ {group.lam}' for group in self.groups)})"
        people.sort(key=lambda person: person[0])
        return f"atoms({', '.join(f'{x}: {weight} @ {lam}' for x, weight, lam in people)})"


def atoms(points: Iterable[tuple[Quantity, Quantity]]) -> Atoms:
    """Atoms from (position, weight) pairs."""
    return Atoms(gathered(_normalised([(_position(x), Real.of(weight)) for x, weight in points])))


def uniform(low: Quantity = 0, high: Quantity = 1) -> Uniform:
    start, end = _position(low), _position(high)
    if start >= end:
        raise InputError(f"uniform({start}, {end}) is empty: the first end must be below the second")
    return Uniform(start, end)


def beta(a: Quantity, b: Quantity) -> Beta:
    for shape in map(Real.of, (a, b)):
        if shape.exact is None or shape.low < SMALLEST_SHAPE or shape.high > LARGEST_SHAPE:
            raise InputError(f"a Beta parameter must be exact, from 0.01 to the limit of 10,000, not {shape}")
    return Beta(Real.of(a), Real.of(b))


def paper_populations() -> list[Population]:
    """The six of the paper's experiments."""
    shapes = (("0.5", "0.7"), ("0.5", "5"), ("1", "2"), ("2", "5"), ("5", "5"))
    return [uniform(), *(beta(Fraction(a), Fraction(b)) for a, b in shapes)]


def histogram(heights: Iterable[Quantity]) -> Histogram:
    values = tuple(map(Real.of, heights))
    _normalised(list(enumerate(values)))
    return Histogram(values)


def mixture(components: Iterable[tuple[Population, Quantity]]) -> Mixture:
    """A mixture from (population, weight) pairs."""
    weighted = _normalised([(component, Real.of(weight)) for component, weight in components])
    if any(isinstance(component, Grouped) for component, _ in weighted):
        raise AssertionError("a plain mixture would lose the strengths of its components")
    return Mixture(tuple(weighted))


def grouped(people: Iterable[tuple[Population, Quantity, Quantity]]) -> Grouped:
    """A population with its own strengths, from (law of bliss points, weight, strength) triples."""
    by_strength: dict[fmpq, list[tuple[Population, Real]]] = {}
    for (bliss, lam), weight in _normalised([((bliss, strength(lam)), Real.of(w)) for bliss, w, lam in people]):
        by_strength.setdefault(lam, []).append((bliss, weight))
    if len(by_strength) > MOST_STRENGTHS:
        raise InputError(f"{len(by_strength):,} distinct strengths are past the limit of {MOST_STRENGTHS}: round them")
    members = sorted(by_strength.items(), key=lambda item: item[0])
    return Grouped(tuple(Group(pooled(laws), total(w for _, w in laws), lam) for lam, laws in members))


def strength(value: Quantity) -> fmpq:
    lam = Real.of(value)
    if not (lam.is_rational and 0 <= lam.low < 1):
        raise InputError(f"an anchoring strength must be rational, at least 0 and below 1, not {lam}")
    return lam.low


def pooled(laws: Sequence[tuple[Population, Real]]) -> Population:
    """The mixture in its plainest form."""
    mixed = mixture(laws)
    if mixed.is_discrete and _are_plain(weight for _, weight in mixed.parts.atoms):
        return Atoms(mixed.parts.atoms)
    return laws[0][0] if all(law == laws[0][0] for law, _ in laws) else mixed


def _are_plain(weights: Iterable[Real]) -> bool:
    """Whether the weights are exact, and can be added and normalised exactly again, as reading them back does."""
    listed = list(weights)
    fields = [weight.irrational.field for weight in listed if weight.irrational]
    return all(weight.exact is not None for weight in listed) and all(field.same_as(fields[0]) for field in fields)


def mirrored(population: Population) -> Population:
    """The law of 1 - U."""
    match population:
        case Atoms(points):
            return atoms((1 - position, weight) for position, weight in points)
        case Uniform(low, high):
            return Uniform(1 - high, 1 - low)
        case Beta(a, b):
            return Beta(b, a)
        case Histogram(heights):
            return Histogram(heights[::-1])
        case Mixture(components):
            return Mixture(tuple((mirrored(component), share) for component, share in components))
        case Grouped(groups):
            return Grouped(tuple(Group(mirrored(group.bliss), group.weight, group.lam) for group in groups))
    raise UnknownNode(population)


def _short(value: Real) -> str:
    """0.7 and not 7/10, as Beta parameters are usually written."""
    is_decimal = value.is_rational and value.low.q > 1 and 10_000 % value.low.q == 0
    return f"{float(value):.4f}".rstrip("0") if is_decimal else str(value)


def _position(value: Quantity) -> fmpq:
    if isinstance(value, Real) and not value.is_rational:
        raise InputError(f"a position must be rational, not {value}")
    position = value.low if isinstance(value, Real) else rational(value)
    if not 0 <= position <= 1:
        raise InputError(f"the position {position} is outside [0, 1]")
    return position


def _normalised(weighted: Sequence[tuple[Item, Real]]) -> list[tuple[Item, Real]]:
    """The items of positive weight, with weights that add up to 1."""
    for _, weight in weighted:
        if weight.sign() == -1:
            raise InputError(f"the weight {weight} is negative: weights must be 0 or more")
    mass = total(weight for _, weight in weighted)
    if mass.sign() == 0:
        raise InputError("every weight is 0: give at least one a positive weight")
    scale = 1 / mass
    result = [(item, weight * scale) for item, weight in weighted if weight.sign() != 0]
    if any(weight.exact is None for _, weight in result):
        raise InputError(
            f"weights must be exact: rationals of up to {EXACT_BITS:,} bits and a few square roots, as in sqrt(2)/2"
        )
    return result
