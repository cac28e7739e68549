"""Populations with a piecewise-polynomial CDF, what follows from that CDF alone, and the families."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from itertools import groupby, pairwise
from math import comb

from .intervals import ONE, ZERO, Interval, sign
from .limits import DEGREE, METER, NoMethod, NotConfirmed
from .polynomials import Change, Piecewise, Polynomial
from .trees import Tree, text

# A person's own strength, if they have one, and a change in the CDF of the people of that strength.
_Part = tuple[Fraction | None, Change]
FAMILIES = ("any", "discrete", "continuous", "symmetric", "centered", "unimodal", "log_concave", "mixed", "independent")


class Population:
    """`cdf` is G, the CDF of the bliss points. `groups` has the part of G of each own strength, if any."""

    def __init__(self, tree: Tree, number: Callable[[Tree], Fraction]) -> None:
        self.tree, self.number = tree, number
        changes: dict[Fraction | None, list[Change]] = {}
        for strength, change in _parts(tree, ONE, number):
            changes.setdefault(strength, []).append(change)
        if None in changes and len(changes) > 1:
            raise NotConfirmed("some people have a strength of their own, and some have none")
        self.parts = {lam: Piecewise.from_changes(part) for lam, part in changes.items()}
        self.groups = {lam: part for lam, part in self.parts.items() if lam is not None}
        self.cdf = Piecewise.from_changes(change for part in changes.values() for change in part)

    @cached_property
    def social_cost(self) -> Piecewise:
        """SC(x) = E|x - U|, whose slope is 2G - 1 and whose value at 0 is E U."""
        cost = (self.cdf + self.cdf - Piecewise.of(1)).antiderivative()
        return cost + Piecewise.of(1 - self.cdf.integral() - cost(ZERO))

    @cached_property
    def drift(self) -> Piecewise:
        """b(x), the integral of (1 - G)^2 above x less that of G^2 below x."""
        above = Piecewise.of(1) - self.cdf
        up, down = (above * above).antiderivative(), (self.cdf * self.cdf).antiderivative()
        return Piecewise.of(up(ONE) + down(ZERO)) - up - down

    def is_in(self, family: str | Fraction) -> bool:
        """Whether the population is shown to be in the family. A number stands for the densities that it bounds."""
        if bool(self.groups) != (family in ("mixed", "independent")):
            return False
        if family == "independent":
            return all((part - self.cdf * Piecewise.of(part(ONE))).is_zero for part in self.groups.values())
        if family in ("any", "mixed", "discrete"):
            return family != "discrete" or self.cdf.degree == 0
        if family != "symmetric" and self.cdf.jumps():
            return False
        if family in ("symmetric", "centered", "continuous"):
            return family == "continuous" or (self.cdf - mirrored(self.cdf)).is_zero
        density = self.cdf.derivative()
        if isinstance(family, Fraction):
            return density.range().high <= family
        if density.degree > 0:
            # A Beta with parameters from 1 is log-concave, and so unimodal.
            return bool(self.tree[0] == "beta")
        # A step density starts and ends at 0. It must rise and then fall, and to be log-concave do each only once.
        turns = [sign(size) for _, size in density.jumps()]
        return (turns if family == "log_concave" else [turn for turn, _ in groupby(turns)]) == [1, -1]


def mirrored(cdf: Piecewise) -> Piecewise:
    """The CDF of 1 - A, from that of A."""
    return Piecewise.of(1) - cdf.along(ONE, -ONE)


def _parts(tree: Tree, weight: Fraction, number: Callable[[Tree], Fraction]) -> list[_Part]:
    """The changes that add up to `weight` times the CDF of a law."""

    def point(place: Tree) -> Fraction:
        if not 0 <= (x := number(place)) <= 1:
            raise NotConfirmed(f"the position {text(place)} is outside [0, 1]")
        return x

    def mixture(laws: list[Tree], written: list[Tree]) -> list[_Part]:
        weights = [number(share) for share in written]
        total = sum(map(Interval.of, weights), Interval.of(0)).low
        if min(weights) < 0 or not total:
            raise NotConfirmed("the weights of a population must not be negative, nor all 0")
        shares = [(law, weight * share / total) for law, share in zip(laws, weights, strict=True) if share]
        return [part for law, share in shares for part in _parts(law, share, number)]

    def rising(low: Fraction, high: Fraction, cdf: Polynomial) -> list[_Part]:
        scaled = cdf * Polynomial.of(weight)
        return [(None, (low, scaled)), (None, (high, Polynomial.of(weight) - scaled))]

    match tree:
        case ("atoms", x, _) if number(tree[2]) > 0:
            return [(None, (point(x), Polynomial.of(weight)))]
        case ("atoms", *entries):
            return mixture([("atoms", x, ONE) for x in entries[::2]], entries[1::2])
        case ("mix", *entries):
            return mixture(entries[1::2], entries[::2])
        case ("histogram", *heights):
            ends = [Fraction(k, len(heights)) for k in range(len(heights) + 1)]
            return mixture([("uniform", *pair) for pair in pairwise(ends)], heights)
        case ("uniform", first, last) if point(first) < point(last):
            low, high = point(first), point(last)
            return rising(low, high, Polynomial.of(-low / (high - low), 1 / (high - low)))
        case ("beta", first, second):
            a, b = number(first), number(second)
            if a.denominator != 1 or b.denominator != 1 or min(a, b) < 1 or a + b > DEGREE // 2:
                raise NoMethod(f"a Beta must have whole parameters that add up to at most {DEGREE // 2}")
            # The CDF is P(Binomial(a + b - 1, x) >= a).
            return rising(ZERO, ONE, at_least(int(a), int(a + b) - 1))
        case ("@", law, strength) if 0 <= number(strength) < 1:
            parts = _parts(law, weight, number)
            if all(own is None for own, _ in parts):
                return [(number(strength), change) for _, change in parts]
    raise NotConfirmed(f"{text(tree)[:200]} describes no population")


def at_least(k: int, n: int) -> Polynomial:
    """P(Binomial(n, q) >= k) as a polynomial in q, for k >= 1, by inclusion and exclusion."""
    METER.count(10 * n)
    return Polynomial([0] * k + [(-1) ** (j - k) * comb(j - 1, k - 1) * comb(n, j) for j in range(k, n + 1)])
