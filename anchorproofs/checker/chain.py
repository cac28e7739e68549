"""The chain: the exact law of one round, and the inequalities for its stationary law.

From the outcome x, a person with bliss point u and strength s stands at (1 - s) u + s x. The next outcome is the median
of x and the stances of 2k people. If F is the CDF of a stance, and B(q) = P(Binomial(2k, q) > k), its CDF is

    Phi(x, z) = B(F(z)) for z < x, and 1 - B(1 - F(z)) for z >= x.

This is a polynomial in x and z between the lines z = x and z = (1 - s) c + s x, for the breaks c of each group's CDF.
K is the kernel, so Kh(x) is the mean of h after a round from x.

Two facts are used throughout. For given people, the next outcome is continuous in x and never falls as x rises, so a
round keeps the stochastic order. And from any start the chain tends to its one stationary law (Lemma 2.3 and
Corollary 2.4 of the paper), which therefore lies between the least and the greatest bliss point.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import combinations, pairwise, zip_longest

from .intervals import ONE, ZERO, Interval
from .limits import METER
from .polynomials import NOTHING, Change, Piecewise, Polynomial, X, steps
from .populations import Population, at_least

# A polynomial in x and z, as the coefficient of each power of z.
_Surface = list[Polynomial]
# The line z = shift + slope x, and what Phi gains from there up.
_Edge = tuple[Fraction, Fraction, _Surface]


class Chain:
    """The chain of so many people, in which all have the strength `lam`, or each their own if that is None."""

    def __init__(self, population: Population, lam: Fraction | None, people: int) -> None:
        self.population, self.lam, self.people = population, lam, people
        self.groups = population.groups if lam is None else {lam: population.cdf}
        self.support = population.cdf.breaks[0], population.cdf.breaks[-1]
        self.passing = at_least(people // 2 + 1, people)
        self._surfaces: dict[tuple[bool, tuple[Polynomial, ...]], _Surface] = {}
        self._edges_by_cell: dict[int, list[_Edge]] = {}

    @cached_property
    def _lines(self) -> list[tuple[Fraction, Fraction]]:
        return [(ZERO, ONE), *(((1 - s) * c, s) for s, part in self.groups.items() for c in part.breaks)]

    @cached_property
    def _cuts(self) -> list[Fraction]:
        """The ends of the cells of x, inside each of which no two lines meet."""
        METER.count(5 * len(self._lines) ** 2)
        meetings = {(b - a) / (s - r) for (a, s), (b, r) in combinations(self._lines, 2) if s != r}
        return sorted({ZERO, ONE} | {x for x in meetings if 0 < x < 1})

    def _edges(self, cell: int) -> list[_Edge]:
        """Phi on one cell of x, as the sum over the lines at or below z of what it gains at each."""
        if cell not in self._edges_by_cell:
            METER.count(30 * len(self._lines) * len(self.groups))
            x, edges, below = (self._cuts[cell] + self._cuts[cell + 1]) / 2, [], [NOTHING]
            for z, shift, slope in sorted((shift + slope * x, shift, slope) for shift, slope in self._lines):
                above = self._surface(
                    z >= x, tuple(part.piece((z - s * x) / (1 - s)) for s, part in self.groups.items())
                )
                edges.append((shift, slope, _sum(above, [-c for c in below])))
                below = above
            self._edges_by_cell[cell] = edges
        return self._edges_by_cell[cell]

    def _surface(self, is_above: bool, pieces: tuple[Polynomial, ...]) -> _Surface:
        """Phi on one side of z = x, where each group's CDF is in the given piece."""
        if (is_above, pieces) not in self._surfaces:
            stances = [NOTHING]
            for s, piece in zip(self.groups, pieces, strict=True):
                bliss = [Polynomial.of(0, -s / (1 - s)), Polynomial.of(1 / (1 - s))]
                stances = _sum(stances, _substituted(piece, bliss))
            outer = Polynomial.of(1) - self.passing.along(ONE, -ONE) if is_above else self.passing
            self._surfaces[is_above, pieces] = _substituted(outer, stances)
        return self._surfaces[is_above, pieces]

    def forward(self, atoms: list[tuple[Fraction, Fraction]]) -> Piecewise:
        """The CDF after one round from these atoms. That law is continuous in x, so a cell's end needs no care."""
        changes = []
        for x, mass in atoms:
            for shift, slope, gain in self._edges(min(bisect_right(self._cuts, x), len(self._cuts) - 1) - 1):
                changes.append((shift + slope * x, Polynomial.of(*(mass * c(x) for c in gain))))
        return Piecewise.from_changes(changes)

    def backward(self, h: Piecewise) -> Piecewise:
        """Kh on [0, 1], for a continuous h.

        By parts, Kh(x) = h(1) - the integral of Phi(x, z) h'(z) over z in [0, 1]. Let W_i be an antiderivative of
        z^i h'(z), with W_0 = h. Then Kh(x) is the sum, over the lines and the powers i, of the gain in the coefficient
        of z^i times W_i on that line. What comes from z = 1 cancels h(1), since all the gains add up to 1.
        """
        moments, weighted, changes = [h], h.derivative(), list[Change]()
        for cell, (low, high) in enumerate(pairwise(self._cuts)):
            for shift, slope, gain in self._edges(cell):
                while len(moments) < len(gain):
                    weighted = weighted.each(X.__mul__)
                    moments.append(weighted.antiderivative())
                for coefficient, moment in zip(gain, moments, strict=False):
                    if coefficient.degree >= 0:
                        changes += _on_a_line(moment, shift, slope, low, high, coefficient)
        return Piecewise.from_changes(changes).on_the_unit_interval()

    def generator(self, h: Piecewise) -> Piecewise:
        """Qh = (Kh - h)/(1 - the least strength), for a continuous h. Its mean under the stationary law is 0."""
        return (self.backward(h) - h) * Piecewise.of(1 / (1 - min(self.groups)))

    @cached_property
    def stationary_atoms(self) -> Piecewise | None:
        """The stationary CDF for one atom, or for atoms with no anchoring, and otherwise None.

        With no anchoring, a round crosses z downward with the chance B(G(z)), and upward with B(1 - G(z)), from
        anywhere. As much mass crosses each way, so the CDF is B(G)/(B(G) + B(1 - G)).
        """
        cdf, passing = self.population.cdf, self.passing
        if cdf.degree > 0 or (any(self.groups) and len(cdf.breaks) > 1):
            return None
        return cdf.each(lambda g: Polynomial.of(passing(g(ZERO)) / (passing(g(ZERO)) + passing(1 - g(ZERO)))))


def generator_between(population: Population, lam: Interval, people: int, h: Piecewise) -> tuple[Piecewise, Piecewise]:
    """Two functions that hold Qh between them at every strength below 1 in `lam`, but for finitely many points x.

    With a = 1 - lam, a round takes x to x + a D, where the law of D does not depend on a. So Qh(x) is the mean of
    (h(x + a D) - h(x))/a. For a convex h that rises with a, and as a falls to 0 it tends to h'(x) E D. Write h = p - m
    with p and m convex. Then Qh is at least Qp at the greatest strength less Qm at the least, and at most the reverse.
    """
    slope = h.derivative()
    # The slope of m gains whatever that of h may lose, at its jumps and inside its pieces.
    kinks = steps((x, -size) for x, size in slope.jumps() if size < 0)
    spans = list(slope.derivative().spans())
    bends = [Polynomial.of(max(ZERO, -min(piece.bernstein(a, b)))) for a, b, piece in spans]
    m = (kinks + Piecewise([a for a, _, _ in spans[1:]], bends).antiderivative()).antiderivative()

    def generators(strength: Fraction) -> list[Piecewise]:
        if strength == 1:
            drift = Chain(population, ZERO, people).generator(Piecewise.of(0, 1))
            return [convex.derivative() * drift for convex in (h + m, m)]
        return list(map(Chain(population, strength, people).generator, (h + m, m)))

    (most_p, most_m), (least_p, least_m) = generators(lam.low), generators(lam.high)
    return least_p - most_m, most_p - least_m


def _on_a_line(
    f: Piecewise, shift: Fraction, slope: Fraction, low: Fraction, high: Fraction, factor: Polynomial
) -> Iterator[Change]:
    """The changes of the function that is factor(x) f(shift + slope x) for x from `low` to `high`, and 0 elsewhere."""
    before = NOTHING
    for z, _, piece in f.spans(shift + slope * low, shift + slope * high):
        after = piece.along(shift, slope) * factor
        yield (z - shift) / slope if slope else low, after - before
        before = after
    yield high, -before


def _sum(first: _Surface, second: _Surface) -> _Surface:
    total = [a + b for a, b in zip_longest(first, second, fillvalue=NOTHING)]
    while total and total[-1].degree < 0:
        total.pop()
    return total


def _substituted(outer: Polynomial, inner: _Surface) -> _Surface:
    """A polynomial of a surface, by Horner's rule."""
    total: _Surface = []
    for coefficient in reversed(outer.coefficients):
        before, total = total, [Polynomial.of(coefficient)]
        for power, factor in enumerate(inner):
            total = _sum(total, [NOTHING] * power + [factor * c for c in before])
    return total
