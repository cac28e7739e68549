"""References for the bounds, written from the update rule O' = (1 - lam)*med(U, V, O) + lam*O.

A name such as "uniform among 4" means that the median is of so many people and O. The references compute in
fractions or in plain floats. The package only builds the inputs that a bound is given.
"""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction as F
from functools import cache, cached_property
from itertools import pairwise, product
from math import comb, prod

import numpy as np
import pytest
from flint import fmpq_poly
from scipy.special import betainc

from anchorproofs.bounds.kernel import Kernel
from anchorproofs.chains.chain import OWN, Chain
from anchorproofs.chains.functionals import Functionals
from anchorproofs.chains.update import Rule
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.precision import precision
from anchorproofs.numbers.real import fraction, rational


@cache
def quadrature():
    """Points inside (0, 1) and weights that integrate every polynomial of degree 8 or less exactly."""
    points, weights = [F(k, 10) for k in range(1, 10)], []
    for point in points:
        others = [other for other in points if other != point]
        terms = [F(1)]
        for other in others:
            terms = [a - other * b for a, b in zip([0, *terms], [*terms, 0], strict=True)]
        weights.append(sum(c / (k + 1) for k, c in enumerate(terms)) / prod(point - other for other in others))
    return list(zip(points, weights, strict=True))


def integrate(function, cuts):
    """The exact integral of a function that is a polynomial of degree 8 or less between the cuts."""
    return sum((b - a) * w * function(a + (b - a) * s) for a, b in pairwise(sorted(set(cuts))) for s, w in quadrature())


def at_least(count, size, chance):
    """The chance that at least `count` of `size` people have a trait that each has with this chance."""
    return sum(comb(size, j) * chance**j * (1 - chance) ** (size - j) for j in range(count, size + 1))


@dataclass(frozen=True)
class Spline:
    """The sum of c*(x - knot)^power over the terms (c, knot, power) whose knot is at most x."""

    terms: tuple

    def __call__(self, x):
        if isinstance(x, np.ndarray):
            return sum(float(c) * (x >= float(knot)) * (x - float(knot)) ** power for c, knot, power in self.terms)
        return sum(c * (x - knot) ** power for c, knot, power in self.terms if knot <= x)

    @property
    def knots(self):
        return sorted({F(0), F(1), *(knot for _, knot, _ in self.terms)})

    @property
    def curve(self):
        def piece(left):
            active = [(rational(c), rational(left - knot), power) for c, knot, power in self.terms if knot <= left]
            return sum((c * fmpq_poly([shift, 1]) ** power for c, shift, power in active), fmpq_poly())

        return Piecewise([rational(knot) for knot in self.knots], [piece(left) for left in self.knots[:-1]])


class People:
    """A population of atoms (position, weight), blocks (low, high, weight) and Betas (a, b, weight).

    The methods that work in fractions ignore the Betas.
    """

    def __init__(self, atoms=(), blocks=(), betas=(), size=2):
        self.size = size
        self.atoms, self.blocks, self.betas = ([tuple(map(F, row)) for row in rows] for rows in (atoms, blocks, betas))
        self.breaks = {F(0), F(1), *(x for x, _ in self.atoms), *(end for *ends, _ in self.blocks for end in ends)}
        self._grids = {}

    def among(self, size):
        return People(self.atoms, self.blocks, self.betas, size)

    @cached_property
    def population(self):
        parts = [f"{w}: uniform({a}, {b})" for a, b, w in self.blocks]
        parts += [f"{w}: beta({a}, {b})" for a, b, w in self.betas]
        if self.atoms:
            listed = ", ".join(f"{x}: {w}" for x, w in self.atoms)
            parts.append(f"{sum(w for _, w in self.atoms)}: atoms({listed})")
        return parse_population(f"mix({', '.join(parts)})")

    @cached_property
    def functionals(self):
        return self.modelled(36)

    def modelled(self, bits):
        return Functionals(self.population, bits)

    def chain(self, lam):
        return Chain(self.functionals, rational(lam), Rule(self.size))

    def kernel(self, lam):
        return Kernel.of(self.chain(lam))

    def sides(self, fit=None):
        return Kernel.of(self.chain(0), fits=[fit]).groups[0].bliss

    def cdf(self, u, left=False):
        on_atoms = sum(w for x, w in self.atoms if x < u or (x == u and not left))
        return on_atoms + sum(w * min(max((u - a) / (b - a), 0), 1) for a, b, w in self.blocks)

    def density(self, u):
        return sum(w / (b - a) for a, b, w in self.blocks if a < u < b)

    def float_cdf(self, u):
        inside = np.clip(u, 0, 1)
        return (
            sum(float(w) * (u >= float(x)) for x, w in self.atoms)
            + sum(float(w) * np.clip((u - float(a)) / float(b - a), 0, 1) for a, b, w in self.blocks)
            + sum(float(w) * betainc(float(a), float(b), inside) for a, b, w in self.betas)
        )

    def median_cdf(self, m, x, left=False):
        """P[med(U, V, x) <= m]. Below x it takes a majority at or below m, and from x on it takes half."""
        is_below = m < x or (m == x and left)
        return at_least(self.size // 2 + is_below, self.size, self.cdf(m, left))

    def one_round(self, h, knots, x, lam):
        """E h(the next outcome from x), exactly, for an h of degree 9 - size or less between the knots."""

        def value(m):
            return h((1 - lam) * m + lam * x)

        def density(m):
            """One person is at m, and half of all are farther from x."""
            half, farther = self.size // 2, self.cdf(m) if m < x else 1 - self.cdf(m)
            others = comb(self.size - 1, half) * farther**half * (1 - farther) ** (half - 1)
            return self.size * self.density(m) * others

        points = self.breaks | {x}
        on_points = sum((self.median_cdf(m, x) - self.median_cdf(m, x, left=True)) * value(m) for m in points)
        if not self.blocks:
            return on_points
        cuts = points | {m for knot in knots if 0 < (m := (knot - lam * x) / (1 - lam)) < 1}
        return on_points + integrate(lambda m: value(m) * density(m), cuts)

    def enumerated(self, x, t, lam):
        """The law of X(t, x) for atoms alone, from every choice of participants in every round."""
        law = {x: F(1)}
        for _ in range(t):
            following = Counter()
            for (y, chance), *drawn in product(law.items(), *[self.atoms] * self.size):
                middle = sorted([y, *(u for u, _ in drawn)])[self.size // 2]
                following[(1 - lam) * middle + lam * y] += chance * prod(weight for _, weight in drawn)
            law = following
        return law

    def grid(self, lam):
        if lam not in self._grids:
            self._grids[lam] = Grid([(self, 1, lam)], self.size)
        return self._grids[lam]


class Groups:
    """People with their own strengths: rows of (People, weight, strength)."""

    def __init__(self, *rows, size=2):
        self.size = size
        self.rows = [(people, F(weight), F(lam)) for people, weight, lam in rows]

    def among(self, size):
        return Groups(*self.rows, size=size)

    @cached_property
    def functionals(self):
        listed = ", ".join(f"{weight}: {people.population} @ {lam}" for people, weight, lam in self.rows)
        return Functionals(parse_population(f"mix({listed})"), 36)

    @property
    def chain(self):
        return Chain(self.functionals, OWN, Rule(self.size))

    def stances(self, x):
        """The law of one stance from x. The next outcome is the median of x and two of these."""
        atoms, blocks = [], []
        for people, weight, lam in self.rows:
            atoms += [((1 - lam) * u + lam * x, weight * w) for u, w in people.atoms]
            blocks += [((1 - lam) * a + lam * x, (1 - lam) * b + lam * x, weight * w) for a, b, w in people.blocks]
        return People(atoms, blocks, size=self.size)

    def one_round(self, h, knots, x):
        return self.stances(x).one_round(h, knots, x, F(0))

    def enumerated(self, x, t):
        law = {x: F(1)}
        for _ in range(t):
            following = Counter()
            for y, chance in law.items():
                following.update({z: chance * p for z, p in self.stances(y).enumerated(y, 1, F(0)).items()})
            law = following
        return law

    @cached_property
    def grid(self):
        return Grid(self.rows, self.size)


class Grid:
    """The chain with each outcome rounded to the nearest of 1025 points, in floats.

    One rounding moves the outcome by 1/2048 at the most. Without atoms the roundings nearly cancel, and a mean is
    right to about 1e-6.
    """

    cells = 1024

    def __init__(self, rows, size):
        self.points = np.linspace(0, 1, self.cells + 1)
        self.edges = (self.points[:-1] + self.points[1:]) / 2
        below = sum(float(w) * law.float_cdf(self.points) for law, w, _ in rows)
        half = size // 2
        self.stay = at_least(half, size, below) - at_least(half + 1, size, below)
        x = self.points[:, None]
        level = sum(float(w) * law.float_cdf((self.edges - float(lam) * x) / float(1 - lam)) for law, w, lam in rows)
        cdfs = np.where(self.edges < x, at_least(half + 1, size, level), at_least(half, size, level))
        self.matrix = np.diff(cdfs, prepend=0, append=1)

    @cached_property
    def stationary(self):
        """The solution of pi(I - K + 1) = 1, where 1 is all ones."""
        return np.linalg.solve((np.eye(self.cells + 1) - self.matrix + 1).T, np.ones(self.cells + 1))

    def iterates(self, values, rounds):
        """Row t holds E f(X(t, x)) at each point x."""
        rows = [values]
        for _ in range(rounds):
            rows.append(self.matrix @ rows[-1])
        return np.array(rows)

    def law(self, x, t):
        """The mass of X(t, x) at each point, for a start on the grid."""
        masses = (self.points == float(x)).astype(float)
        assert masses.sum() == 1
        for _ in range(t):
            masses = masses @ self.matrix
        return masses


PEOPLE = {
    "uniform": People(blocks=[(0, 1, 1)]),
    "histogram": People(blocks=[(0, "1/3", "1/6"), ("1/3", "2/3", "1/2"), ("2/3", 1, "1/3")]),
    "gapped": People(blocks=[("1/8", "1/4", "2/5"), ("1/2", "7/8", "3/5")]),
    "two atoms": People(atoms=[(0, "2/3"), (1, "1/3")]),
    "even atoms": People(atoms=[(0, "1/2"), (1, "1/2")]),
    "three atoms": People(atoms=[(0, "1/4"), ("3/8", "1/3"), (1, "5/12")]),
    "inner atoms": People(atoms=[("1/7", "3/10"), ("1/2", "1/5"), ("5/6", "1/2")]),
    "mixed": People(atoms=[(0, "1/8"), ("3/4", "1/4")], blocks=[(0, 1, "1/2"), ("1/5", "1/2", "1/8")]),
    "many atoms": People(atoms=[(F(k * k, 3600), F(1 + k % 3, 121)) for k in range(61)]),
    "beta": People(betas=[("5/2", "3/2", 1)]),
    "steep beta": People(betas=[("1/2", "7/10", 1)]),
}

GROUPS = {
    "two uniforms": Groups((PEOPLE["uniform"], "1/2", 0), (PEOPLE["uniform"], "1/2", "3/4")),
    "three densities": Groups(
        (PEOPLE["gapped"], "1/5", "1/7"), (PEOPLE["histogram"], "1/2", "1/2"), (PEOPLE["uniform"], "3/10", "2/3")
    ),
    "shared atoms": Groups((PEOPLE["three atoms"], "1/3", 0), (PEOPLE["three atoms"], "2/3", "5/7")),
    "other atoms": Groups(
        (PEOPLE["inner atoms"], "1/2", "1/4"),
        (PEOPLE["two atoms"], "1/4", "1/2"),
        (PEOPLE["even atoms"], "1/4", "9/10"),
    ),
    "atoms and blocks": Groups((PEOPLE["mixed"], "3/5", "1/3"), (PEOPLE["inner atoms"], "2/5", "4/5")),
    "many atoms": Groups((PEOPLE["many atoms"], "1/10", "1/5"), (PEOPLE["three atoms"], "9/10", "3/5")),
    "betas": Groups((PEOPLE["beta"], "2/3", "1/5"), (PEOPLE["uniform"], "1/3", "3/5")),
}


@cache
def named(name, has_groups):
    name, _, size = name.partition(" among ")
    population = (GROUPS if has_groups else PEOPLE)[name]
    return population.among(int(size)) if size else population


@pytest.fixture
def groups(request):
    return named(request.param, has_groups=True)


@pytest.fixture(autouse=True)
def enough_bits():
    with precision(200):
        yield


@pytest.fixture
def people(request):
    """The population that an indirect parameter names."""
    return named(request.param, has_groups=False)


@pytest.fixture
def spline():
    return lambda *terms: Spline(tuple((F(c), F(knot), power) for c, knot, power in terms))


@pytest.fixture
def kinked(spline):
    """A continuous function with two kinks. Its slope is at most 2 in size."""
    return spline(("1/5", 0, 0), (-1, 0, 1), (1, 0, 2), ("3/2", "2/7", 1), (-2, "3/5", 1), (1, "3/5", 3))


@pytest.fixture
def integral():
    return integrate


@pytest.fixture
def encloses():
    """Assert that an enclosure is no wider than `width`, and holds a reference that may be off by `margin`."""

    def check(found, reference, width, margin=0):
        low, high = fraction(found.low), fraction(found.high)
        assert low - F(margin) <= F(reference) <= high + F(margin), f"{found} misses {float(reference)}"
        assert high - low <= width, f"{found} is wider than {float(width)}"

    return check
