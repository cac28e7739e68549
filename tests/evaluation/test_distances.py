"""TV, W1 and the mixing times, against closed forms, enumeration and a grid written from the update rule."""

from collections import Counter
from fractions import Fraction as F
from functools import cache, cached_property
from itertools import count, pairwise, product

import numpy as np
import pytest
from scipy.special import betainc

from anchorproofs import evaluate
from anchorproofs.bounds.effort import Effort
from anchorproofs.errors import Unsupported
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import fraction

# The first takes the quick routes alone. The second adds the slow ones, and affords more laws piece by piece.
QUICK, THOROUGH = Effort(1e-4, 100), Effort(1e-6, 4_000)
MIXED = "mix(3/4: uniform, 1/4: atoms(3/4: 1))"
CDFS = {
    "uniform": lambda u: u,
    "histogram(1, 3)": lambda u: np.interp(u, [0, 0.5, 1], [0, 0.25, 1]),
    "beta(2.5, 1.5)": lambda u: betainc(2.5, 1.5, u),
    MIXED: lambda u: 0.75 * u + 0.25 * (u >= 0.75),
}
ATOMS = {F(0): F(1, 4), F(3, 8): F(1, 3), F(1): F(5, 12)}
ATOMS_TEXT = "atoms(0: 1/4, 3/8: 1/3, 1: 5/12)"


def enclosure(expression, population, lam, effort):
    case = Case.of(parse_population(population), {"lam": lam})
    found = Evaluator(case, effort).value(parse_expression(expression))
    return fraction(found.low), fraction(found.high)


def assert_encloses(expression, population, lam, reference, widths, margin=0):
    """At both efforts, each with its own greatest width. The reference may be off by `margin`."""
    for effort, width in zip((QUICK, THOROUGH), widths, strict=True):
        low, high = enclosure(expression, population, lam, effort)
        assert low - F(margin) <= F(reference) <= high + F(margin), f"{effort}: [{float(low)}, {float(high)}]"
        assert high - low <= width, f"{effort}: [{float(low)}, {float(high)}]"


class Unanchored:
    """At lam = 0 a round takes F(z) to G^2 + 2G(1 - G)F(z), so every law has a closed form.

    It is read at 16,385 points and just left of each, which keeps each atom on one of those points apart. A law is the
    vector of its masses between them, and TV and W1 are right to about 1e-8.
    """

    points = np.sort(np.append(np.linspace(0, 1, 2**14 + 1), np.linspace(0, 1, 2**14 + 1)[1:] - 1e-13))

    def __init__(self, population):
        level = CDFS[population](self.points)
        self.stay, self.limit = 2 * level * (1 - level), level**2 / (level**2 + (1 - level) ** 2)
        self.stationary = np.diff(self.limit, prepend=0)

    def law(self, t, x):
        return np.diff(self.limit + ((self.points >= x) - self.limit) * self.stay**t, prepend=0)


class Grid:
    """The chain of a population with a density, rounded to 1025 points.

    A law is a vector with two entries for each point: the atom that has not moved from it, and the mass that is
    spread around it. TV is right to about 1e-3, since a density may jump, and W1 to about 1e-5.
    """

    nodes = np.linspace(0, 1, 1025)
    points = np.repeat(nodes, 2)

    def __init__(self, population, lam):
        x, edges, self.cdf = self.nodes[:, None], (self.nodes[:-1] + self.nodes[1:]) / 2, CDFS[population]
        level = self.cdf(np.clip((edges - lam * x) / (1 - lam), 0, 1))
        self.matrix = np.diff(np.where(edges < x, level**2, 1 - (1 - level) ** 2), prepend=0, append=1)
        self.stay = 2 * self.cdf(self.nodes) * (1 - self.cdf(self.nodes))
        self.edges = edges

    @cached_property
    def limit(self):
        return np.linalg.solve((np.eye(len(self.nodes)) - self.matrix + 1).T, np.ones(len(self.nodes)))

    @property
    def stationary(self):
        return np.column_stack([0 * self.limit, self.limit]).ravel()

    def law(self, t, start):
        """`start` is a point of the grid, or a CDF without atoms."""
        atom = 0 * self.nodes if callable(start) else 1.0 * (self.nodes == start)
        whole = np.diff(start(self.edges), prepend=0, append=1) if callable(start) else atom
        for _ in range(t):
            atom, whole = atom * self.stay, whole @ self.matrix
        return np.column_stack([atom, whole - atom]).ravel()

    def worst_distances(self):
        """For t = 0, 1, ...: the greatest TV and the greatest W1 from the stationary law, over 33 starts."""
        atom = whole = np.eye(len(self.nodes))[::32]
        while True:
            variation = (atom.sum(axis=1) + np.abs(whole - atom - self.limit).sum(axis=1)) / 2
            yield variation.max(), np.abs((whole - self.limit).cumsum(axis=1)).sum(axis=1).max() / (len(self.nodes) - 1)
            atom, whole = atom * self.stay, whole @ self.matrix


@cache
def grid(population, lam):
    return Grid(population, float(F(lam)))


@cache
def chain(population, lam):
    return Unanchored(population) if lam == "0" else grid(population, lam)


def reference_distance(name, population, lam, first, second):
    """Each side is (t, x), or None for the stationary law."""
    model = chain(population, lam)
    ours, theirs = (model.law(*side) if side else model.stationary for side in (first, second))
    if name == "TV":
        return np.abs(ours - theirs).sum() / 2
    areas = np.abs((ours - theirs).cumsum())
    heights = (areas[:-1] + areas[1:]) / 2 if lam == "0" else areas[:-1]
    return heights @ np.diff(model.points)


def written(name, *sides):
    return f"{name}({', '.join(f'X({side[0]}, {side[1]})' if side else 'O' for side in sides)})"


def enumerated(t, x, lam):
    law = Counter({x: F(1)})
    for _ in range(t):
        following = Counter()
        for (y, chance), u, v in product(law.items(), ATOMS, ATOMS):
            following[(1 - lam) * sorted((u, v, y))[1] + lam * y] += chance * ATOMS[u] * ATOMS[v]
        law = following
    return law


def exact_distances(first, second):
    points = sorted({*first, *second})
    gaps = np.cumsum([first[x] - second[x] for x in points])
    area = sum(abs(gap) * (b - a) for gap, (a, b) in zip(gaps, pairwise(points), strict=False))
    return {"TV": sum(abs(first[x] - second[x]) for x in points) / 2, "W1": area}


@pytest.mark.parametrize(
    ("expression", "population", "reference"),
    [
        # One round from 0 gives the smaller bliss point, and from 1 the larger: densities 2(1 - z) and 2z.
        ("TV(X(1, 0), X(1, 1))", "uniform", F(1, 2)),
        ("W1(X(1, 0), X(1, 1))", "uniform", F(1, 3)),
        ("TV(X(1, 0), U)", "uniform", F(1, 4)),
        ("TV(X(1, 1/2), U)", "uniform", F(1, 2)),
        ("TV(X(3, 1/2), 1/2)", "uniform", F(7, 8)),
        ("TV(U, U/2)", "uniform", F(1, 2)),
        ("TV(U, 1 - U)", "histogram(1, 3)", F(1, 2)),
        ("W1(U, 1 - U)", "histogram(1, 3)", F(1, 4)),
        ("TV(U, 3/4)", MIXED, F(3, 4)),
        ("TV(U, sqrt(2)/2)", MIXED, F(1)),
        ("TV(U, 2)", MIXED, F(1)),
        ("W1(U, 2)", "uniform", F(3, 2)),
        ("TV(U, V)", "beta(2.5, 1.5)", F(0)),
        ("TV(X(4, O), O)", "uniform", F(0)),
        # O is at 1 with chance 1/5, and the chain is still at its start with chance (4/9)^t.
        ("TV(O, U)", "atoms(0: 2, 1: 1)", F(2, 15)),
        ("TV(X(5, 1), O)", "atoms(0: 2, 1: 1)", F(4, 5) * F(4, 9) ** 5),
        ("TV(X(5, 1/2), O)", "atoms(0: 2, 1: 1)", F(4, 9) ** 5),
    ],
)
def test_distances_without_anchoring_have_their_closed_forms(expression, population, reference):
    assert_encloses(expression, population, "0", reference, (1e-30, 1e-30))


@pytest.mark.parametrize("lam", [F(0), F(1, 2), F(2, 3)], ids=str)
@pytest.mark.parametrize("sides", [((2, F(0)), (2, F(1))), ((1, F(3, 8)), (2, F(3, 4))), ((2, F(1, 2)), (0, F(1, 2)))])
def test_distances_over_atoms_are_the_enumerated_ones(lam, sides):
    for name, reference in exact_distances(*(enumerated(t, x, lam) for t, x in sides)).items():
        assert_encloses(written(name, *sides), ATOMS_TEXT, str(lam), reference, (0, 0))


@pytest.mark.exhaustive
def test_distances_over_atoms_still_hold_when_the_laws_are_too_long_to_list():
    sides = ((8, F(0)), (8, F(3, 4)))
    for name, reference in exact_distances(*(enumerated(t, x, F(1, 2)) for t, x in sides)).items():
        assert_encloses(written(name, *sides), ATOMS_TEXT, "1/2", reference, {"TV": (1, 0.9), "W1": (1e-3, 1e-6)}[name])


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("population", "lam", "first", "second", "widths"),
    [
        ("uniform", "0", (1, 0), None, (0.45, 0.04)),
        ("uniform", "0", (3, 0.5), None, (0.015, 0.004)),
        ("uniform", "0", (14, 0.25), None, (1.2e-4, 5e-5)),
        ("uniform", "0", (3, 0.25), (4, 1), (1e-30, 1e-30)),
        ("beta(2.5, 1.5)", "0", (1, 0.25), (1, 0.75), (1e-4, 1e-6)),
        ("beta(2.5, 1.5)", "0", (3, 0.25), (3, 0.75), (0.17, 0.015)),
        (MIXED, "0", (2, 0.75), None, (0.5, 0.45)),
        (MIXED, "0", (2, 0.25), (2, 1), (1e-30, 1e-30)),
        ("uniform", "1/2", (0, 0.5), None, (0.25, 0.03)),
        ("uniform", "1/2", (2, 0.5), None, (0.4, 0.04)),
        ("uniform", "1/2", (5, 0), None, (0.7, 0.16)),
        ("uniform", "1/2", None, (40, 1), (0.06, 0.006)),
        ("uniform", "1/2", (2, 0.25), (2, 0.5), (1e-30, 1e-30)),
        ("histogram(1, 3)", "1/2", (9, 0), (9, 1), (0.75, 0.25)),
        ("histogram(1, 3)", "1/2", (9, 0.25), (12, 0.75), (0.75, 0.28)),
        ("histogram(1, 3)", "3/4", (8, 0.25), None, (1, 0.32)),
        ("beta(2.5, 1.5)", "1/2", (4, 1), None, (0.8, 0.2)),
    ],
    ids=str,
)
def test_total_variation_holds_the_reference(population, lam, first, second, widths):
    reference = reference_distance("TV", population, lam, first, second)
    margin = 1e-7 if lam == "0" else min(1e-3, reference / 100)
    assert_encloses(written("TV", first, second), population, lam, reference, widths, margin)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("population", "lam", "first", "second", "widths"),
    [
        ("uniform", "0", (2, 0), None, (1e-4, 1e-6)),
        ("uniform", "0", (3, 0.5), None, (0.1, 1e-4)),
        (MIXED, "0", (2, 0.25), None, (0.2, 1e-4)),
        (MIXED, "0", (2, 0.25), (3, 1), (1e-30, 1e-30)),
        ("uniform", "1/2", (2, 0.25), (2, 0.5), (1e-30, 1e-30)),
        ("uniform", "1/2", (4, 0.25), None, (0.32, 0.01)),
        ("uniform", "1/2", None, (6, 1), (1e-4, 1e-6)),
        ("histogram(1, 3)", "1/2", (9, 0), (9, 0.5), (1e-4, 1e-6)),
        ("histogram(1, 3)", "1/2", (9, 0.25), (12, 0.75), (0.14, 0.02)),
        ("histogram(1, 3)", "3/4", (8, 0.75), None, (0.36, 0.01)),
        ("beta(2.5, 1.5)", "1/2", (3, 0.5), None, (0.4, 0.015)),
    ],
    ids=str,
)
def test_the_wasserstein_distance_holds_the_reference(population, lam, first, second, widths):
    reference = reference_distance("W1", population, lam, first, second)
    assert_encloses(written("W1", first, second), population, lam, reference, widths, 1e-7 if lam == "0" else 1e-5)


@pytest.mark.parametrize(("name", "widths", "margin"), [("TV", (0.36, 1e-30), 1e-3), ("W1", (0.04, 1e-30), 1e-5)])
def test_chains_from_two_random_starts_hold_the_reference(name, widths, margin):
    population = "histogram(1, 3)"
    sides = ((7, CDFS[population]), (7, lambda z: 1 - CDFS[population](1 - z)))
    reference = reference_distance(name, population, "1/2", *sides)
    assert_encloses(f"{name}(X(7, U), X(7, 1 - U))", population, "1/2", reference, widths, margin)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("expression", "widths"),
    [
        ("TV(O, O(3/4))", (1, 0.7)),
        ("W1(O, O(3/4))", (0.15, 0.035)),
        ("TV(O, U)", (0.62, 1e-4)),
        ("W1(O, U)", (0.1, 0.015)),
    ],
)
def test_the_stationary_law_is_compared_with_another_strength_and_with_the_population(expression, widths):
    """The reference runs on the middles of equal cells, so that no cell straddles the jump of the density."""
    population, edges = "histogram(1, 3)", np.linspace(0, 1, 1025)
    x, cdf = (edges[1:, None] + edges[:-1, None]) / 2, CDFS[population]

    def stationary(lam):
        level = cdf(np.clip((edges - lam * x) / (1 - lam), 0, 1))
        matrix = np.diff(np.where(edges < x, level**2, 1 - (1 - level) ** 2))
        return np.linalg.solve((np.eye(len(x)) - matrix + 1).T, np.ones(len(x)))

    gap = stationary(0.5) - (np.diff(cdf(edges)) if "U" in expression else stationary(0.75))
    reference = np.abs(gap).sum() / 2 if "TV" in expression else np.abs(gap.cumsum()).mean()
    assert_encloses(expression, population, "1/2", reference, widths, 1e-4)


@pytest.mark.parametrize("lam", [F(0), F(1, 2), F(99, 100)], ids=str)
def test_two_atoms_mix_at_their_exact_rate(lam):
    """E X(t, x) - 1/5 shrinks by 1 - 5(1 - lam)/9 in each round, and the start at 1 is the farthest."""
    population, rate = "atoms(0: 2, 1: 1)", 1 - 5 * (1 - lam) / 9
    for t in (0, 3, 600):
        reference = F(4, 5) * rate**t
        assert_encloses(f"d_mix({t})", population, str(lam), reference, (reference / 10**8,) * 2)
    for eps in (F(9, 10), F(1, 10), F(1, 1000)):
        reference = next(t for t in count() if 0.8 * float(rate) ** t <= eps)
        assert_encloses(f"t_mix({eps})", population, str(lam), reference, (0, 0))


def test_a_distance_that_equals_eps_counts_as_mixed():
    assert evaluate("t_mix(1/8)", population="atoms(0: 1, 1: 1)", values={"lam": 0}).exact == "2"


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("population", "lam"), [("uniform", "0"), ("histogram(1, 3)", "1/2"), ("histogram(1, 3)", "3/4")], ids=str
)
def test_d_mix_and_t_mix_hold_the_worst_start_of_the_grid(population, lam):
    """The grid tries inner starts too, and so does not rely on the worst being an end."""
    worst = [distance for _, (_, distance) in zip(range(45), grid(population, lam).worst_distances(), strict=False)]
    for t in (0, 2, 8):
        assert_encloses(f"d_mix({t})", population, lam, worst[t], (5 * worst[t], 1e-5), margin=5e-6)
    for eps in (0.2, 0.01):
        reference = next(t for t, distance in enumerate(worst) if distance <= eps)
        assert min(worst[reference - 1] - eps, eps - worst[reference]) > 1e-5
        assert_encloses(f"t_mix({eps})", population, lam, reference, (reference + 2, 0))


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("population", "lam", "eps", "widths"),
    [
        ("uniform", "0", 0.6, (0, 0)),
        ("uniform", "0", 0.2, (0, 0)),
        ("uniform", "0", 0.001, (1, 1)),
        ("uniform", "1/5", 0.03, (20, 0)),
        ("uniform", "9/20", 0.01, (40, 1)),
        ("uniform", "1/2", 0.25, (20, 1)),
        ("uniform", "1/2", 0.01, (60, 3)),
        ("histogram(1, 3)", "3/4", 0.25, (2000, 120)),
        ("beta(2.5, 1.5)", "1/2", 0.1, (55, 4)),
    ],
    ids=str,
)
def test_t_mix_tv_holds_the_first_time_at_which_every_start_of_the_grid_is_close(population, lam, eps, widths):
    worst = []
    for variation, _ in grid(population, lam).worst_distances():
        worst.append(variation)
        if variation <= eps:
            break
    assert worst[-1] * 1.005 < eps < worst[-2] / 1.005, "the grid is too close to eps to tell"
    assert_encloses(f"t_mix_tv({eps})", population, lam, len(worst) - 1, widths)


@pytest.mark.exhaustive
@pytest.mark.parametrize("lam", ["0", "1/100", "9/20"])
@pytest.mark.parametrize(("t", "x"), [(1, 0), (3, 0.375), (8, 1), (30, 0.5)])
def test_tv_from_the_uniform_populations_stationary_law_is_narrow(lam, t, x):
    found = evaluate(f"TV(X({t}, {x}), O)", population="uniform", values={"lam": lam})
    reference, margin = reference_distance("TV", "uniform", lam, (t, x), None), 1e-7 if lam == "0" else 1e-3
    assert found.low - margin <= reference <= found.high + margin
    assert found.high - found.low <= 1e-4


@pytest.mark.parametrize(("eps", "widths"), [(0.3, (2, 2)), (0.01, (10, 8))])
def test_t_mix_tv_holds_the_closed_form_for_an_atom_inside_a_density(eps, widths):
    def worst(t):
        return max(reference_distance("TV", MIXED, "0", (t, k / 32), None) for k in range(33))

    assert_encloses(f"t_mix_tv({eps})", MIXED, "0", next(t for t in count() if worst(t) <= eps), widths)


def test_t_mix_tv_is_refused_for_atoms_alone():
    with pytest.raises(Unsupported, match="density"):
        evaluate("t_mix_tv(1/4)", population=ATOMS_TEXT, values={"lam": "1/2"})


@pytest.mark.exhaustive
def test_the_distance_from_a_concentrated_stationary_law_is_narrow():
    # For two atoms W1(O, U) = 2 int |F - 1/2| over [0, 1/2], which is 1/2 - E|O - 1/2|.
    options = {"population": "atoms(0: 1, 1: 1)", "values": {"lam": "0.999"}}
    found, truth = evaluate("W1(O, U)", **options), evaluate("1/2 - E[abs(O - 1/2)]", **options)
    assert truth.low - F(1, 10**5) <= found.low <= truth.high and truth.low <= found.high <= F(52, 100)


def test_the_chance_of_a_threshold_after_many_rounds_is_never_all_of_0_to_1():
    case = Case.of(parse_population("beta(5, 2.5)"), {"lam": "0"})
    found = Evaluator(case, Effort(1e-4, 1_500)).value(parse_expression("P[X(5, 0.13) <= 0.6]"))
    # Without anchoring, the chance of being at or below z follows p -> g^2 + 2g(1 - g)p, for g = G(z).
    level, chance = betainc(5, 2.5, 0.6), 1
    for _ in range(5):
        chance = level**2 + 2 * level * (1 - level) * chance
    assert fraction(found.low) <= chance <= fraction(found.high) and float(found.width) < 0.05
