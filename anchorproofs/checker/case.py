"""One case: a population and values for the variables, with the functions that act on a number or value by value."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache, reduce
from operator import add, mul, neg, sub, truediv
from typing import Any

from .bands import IDENTITY, Band, NoBand
from .chain import Chain
from .intervals import FUNCTIONS, NOUGHT, RELATIONS, UNITY, Interval
from .limits import METER, ROUNDS, NoMethod, NotConfirmed, PastALimit
from .polynomials import Piecewise
from .populations import Population
from .trees import OWN, Tree, operation, text
from .witnesses import Witnesses

SOURCES = ("U", "V", "lam_U", "lam_V", "mu", "nu", "O", "X")
_ARITHMETIC: dict[str, Callable[..., Any]] = {"+": add, "-": sub, "*": mul, "/": truediv, "^": pow, "neg": neg}
_POINTWISE = (*_ARITHMETIC, *RELATIONS, *FUNCTIONS, "and", "or", "abs", "min", "max", "med", "stance", "step")
_POINTWISE += ("G", "b", "SC")


@lru_cache(maxsize=4_096)
def is_random(tree: Tree) -> bool:
    """Whether the tree is a random variable, as U + 1 is and E[U] is not."""
    return operation(tree) in SOURCES or (operation(tree) in _POINTWISE and any(map(is_random, tree[1:])))


@dataclass
class Case(ABC):
    """`box` is the value of lam, if that ranges over an interval. `scope` marks the witnesses inside an `under`."""

    given_population: Population | None
    people: int
    values: Mapping[str, Interval]
    laws: Mapping[str, Population]
    witnesses: Witnesses
    box: Interval | None = None
    scope: str = ""
    chains: dict[tuple[Population, Fraction | None], Chain] = field(default_factory=dict)
    known: dict[Any, Any] = field(default_factory=dict, init=False)

    @abstractmethod
    def quantity(self, tree: Tree) -> Interval:
        """An enclosure of a tree that is neither random nor a function of numbers."""

    @property
    def population(self) -> Population:
        if self.given_population is None:
            raise NotConfirmed("the case has no population")
        return self.given_population

    def law(self, name: str) -> Population:
        if name not in self.laws:
            raise NotConfirmed(f"the case has no law for {name}")
        return self.laws[name]

    def witness(self, kind: str, subject: str, *about: Any) -> Any:
        return self.witnesses.get(kind, self.scope + subject, *about)

    def once(self, key: Any, compute: Callable[[], Any]) -> Any:
        if key not in self.known:
            self.known[key] = compute()
        return self.known[key]

    def value(self, tree: Tree, at: Mapping[Tree, Interval] | None = None) -> Interval:
        """An enclosure of a number, or of a random variable where its sources are `at` these values."""
        METER.count(6)
        if at and tree in at:
            return at[tree]
        if is_random(tree):
            found: Interval = self._pointwise(tree, lambda part: self.value(part, at), lambda number: number)
        elif operation(tree) in _POINTWISE:
            found = self.once(tree, lambda: self._pointwise(tree, self.value, lambda number: number))
        else:
            found = self.once(tree, lambda: self.quantity(tree))
        return found

    def band(self, tree: Tree, source: Tree) -> Band:
        """The tree as a function of its one source of randomness, which lies in [0, 1]."""
        if tree == source or not is_random(tree):
            return IDENTITY if tree == source else Band.of(self.value(tree))
        found: Band = self._pointwise(tree, lambda part: self.band(part, source), Band.of)
        return found

    def _pointwise(self, tree: Tree, read: Callable[[Tree], Any], constant: Callable[[Interval], Any]) -> Any:
        """A function of numbers, of operands that `read` gives as intervals or as bands."""
        name, one = tree[0], constant(UNITY)
        if name not in _POINTWISE:
            raise NoMethod(f"the random variable {text(tree)} stands where a number is needed")
        if name == "step":
            _, x, u, v, *strengths = tree
            return read(("med", ("stance", u, x, strengths[0]), ("stance", v, x, strengths[-1]), x))
        if name in ("and", "or"):
            # Operands are read from the left, until one settles it. `or` is the complement of an `and`.
            every = one
            for operand in tree[1:]:
                if every != NOUGHT:
                    every = every * (read(operand) if name == "and" else one - read(operand))
            return every if name == "and" else one - every
        operands = [read(operand) for operand in tree[1:]]
        first, is_band = operands[0], isinstance(one, Band)
        if name in _ARITHMETIC:
            return _ARITHMETIC[name](*operands)
        if name in RELATIONS:
            return (first - operands[1]).indicator(name)
        if name in ("G", "b", "SC"):
            outer: Piecewise = getattr(self.population, {"G": "cdf", "b": "drift", "SC": "social_cost"}[name])
            return first.inside(outer) if is_band else outer.range(first.low, first.high)
        if name in FUNCTIONS:
            if is_band:
                raise NoBand(f"{name} is no polynomial")
            return FUNCTIONS[name](first)
        if name == "stance":
            _, x, s = operands
            self._check_strength(self.value(tree[3]) if is_band else s)
            return (one - s) * first + s * x
        if name == "abs":
            return first.maximum(-first).maximum(constant(NOUGHT))
        return order_statistic(operands, {"min": 0, "med": len(operands) // 2, "max": len(operands) - 1}[name])

    def _check_strength(self, lam: Interval) -> Interval:
        # A box may end at 1, though no claim is made for that strength.
        if lam is not self.box and not 0 <= lam.low <= lam.high < 1:
            raise NotConfirmed("a strength may be outside [0, 1)")
        return lam

    def strength(self, tree: Tree) -> Interval:
        return self._check_strength(self.value(tree))

    def chain(self, strength: Tree) -> Chain:
        if strength == OWN and not self.population.groups:
            raise NotConfirmed("the people of this population have no strengths of their own")
        key = (self.population, None if strength == OWN else self.exact(strength))
        if key[1] is not None:
            self._check_strength(Interval.of(key[1]))
        if key not in self.chains:
            self.chains[key] = Chain(*key, self.people)
        return self.chains[key]

    def exact(self, tree: Tree) -> Fraction:
        found = self.value(tree)
        if not found.is_exact:
            raise NoMethod(f"{text(tree)} must be one rational number here")
        return found.low

    def count(self, tree: Tree, least: int = 0, most: int = ROUNDS) -> int:
        """A whole number, such as that of the rounds."""
        found = self.exact(tree)
        if found.denominator != 1 or found < least:
            raise NotConfirmed(f"{text(tree)} must be a whole number from {least}")
        if found > most:
            raise PastALimit(f"{text(tree)} is past the limit of {most:,}")
        return int(found)


def order_statistic(values: list[Any], place: int) -> Any:
    """The value at this place in rising order. It is found by max and min alone, so it serves enclosures too."""
    if place == 0:
        return reduce(_minimum, values)
    rest = list(values)
    while len(rest) > place + 1:
        # A pass of bubble sort, which takes the greatest value out.
        greatest = rest.pop()
        for index, value in enumerate(rest):
            greatest, rest[index] = greatest.maximum(value), _minimum(greatest, value)
    return reduce(lambda a, b: a.maximum(b), rest)


def _minimum(a: Any, b: Any) -> Any:
    return -(-a).maximum(-b)
