"""Trees, against known values, the line, and a second model in which a point is its distances to the vertices."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from anchorproofs import InputError, evaluate
from anchorproofs.errors import Unsupported
from anchorproofs.evaluation.api import point_of, read_expression
from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.readings import Status

TRIPOD = "tree(a-c: 1, b-c: 1, d-c: 1; a: 4, b: 1, d: 1)"
H = "tree(A-B: 1, A-C: 1, A-D: 1, D-E: 1/2, D-F: 2; B: 3, C: 1, D: 2, E: 1, F: 3)"
# One population twice. The path starts in its middle, so that its depths do not follow the line.
PATH, LINE = "tree(m-l: 1/4, r-m: 1/2, r-s: 1/4; l: 3, m: 2, s: 4)", "atoms(0: 3, 1/4: 2, 1: 4)"


def on(population, expression, width=None, people=2, **values):
    return evaluate(expression, population=population, values=values, width=width, people=people)


class Reference:
    """A random tree. A round moves toward the path [U, V] by the least of that distance and (1 - lam)*nearest."""

    def __init__(self, seed, size=6):
        rng = random.Random(seed)
        self.edges = [(rng.randrange(k), k, Fraction(rng.randint(1, 6), 2)) for k in range(1, size)]
        self.gaps = np.full((size, size), Fraction(0))
        for parent, child, length in self.edges:
            self.gaps[child, :child] = self.gaps[:child, child] = self.gaps[parent, :child] + length
        weights = {k: rng.randint(1, 5) for k in rng.sample(range(size), 4)}
        self.masses = {k: Fraction(weight, sum(weights.values())) for k, weight in weights.items()}
        written = [f"{child}-{parent}: {length}" for parent, child, length in self.edges]
        rng.shuffle(written)
        self.text = f"tree({', '.join(written)}; {', '.join(f'{k}: {weight}' for k, weight in weights.items())})"

    def moved(self, x, u, length):
        shared = (x[u] + x - self.gaps[u]) / 2
        return x - length + 2 * np.maximum(length - shared, 0)

    def step(self, x, u, v, lam):
        return self.moved(x, u, min((1 - lam) * min(x[u], x[v]), (x[u] + x[v] - self.gaps[u, v]) / 2))

    def coupled(self, starts, rounds, lam):
        law = [(starts, Fraction(1))]
        for _ in range(rounds):
            law = [
                ([self.step(x, u, v, lam) for x in state], chance * self.masses[u] * self.masses[v])
                for (state, chance), u, v in product(law, self.masses, self.masses)
            ]
        return law

    def simulated(self, start, rounds, lam, chains=20_000):
        rng, gaps, rows = np.random.default_rng(0), self.gaps.astype(float), np.arange(chains)
        x = np.tile(gaps[start], (chains, 1))
        for _ in range(rounds):
            u, v = rng.choice(list(self.masses), (2, chains), p=[float(mass) for mass in self.masses.values()])
            to_u, to_v = x[rows, u], x[rows, v]
            length = np.minimum((1 - lam) * np.minimum(to_u, to_v), (to_u + to_v - gaps[u, v]) / 2)[:, None]
            x = x - length + 2 * np.maximum(length - (to_u[:, None] + x - gaps[u]) / 2, 0)
        return x


@pytest.mark.parametrize(
    ("population", "lam", "value", "error"),
    [
        (TRIPOD, "1/2", 45 / 38, 1e-15),
        (TRIPOD, "9/10", 1.199738, 7e-6),
        (H, "0", 1.18095138, 1e-8),
        (H, "1/2", 1.11082140, 1e-8),
        (H, "9/10", 1.045888, 7e-6),
    ],
)
def test_the_distortion_has_its_known_values(population, lam, value, error):
    found = on(population, "distortion", width=1e-4, lam=lam)
    assert found.low - error <= value <= found.high + error and found.width <= 1e-4


@pytest.mark.parametrize(
    ("population", "expression", "exact"),
    [
        (TRIPOD, "distortion(0)", "153/130"),
        (TRIPOD, "SC(theta)/SC(median)", "6/5"),
        (H, "SC(theta)/SC(median)", "775/754"),
        (TRIPOD, "P[O(0) == median]", "4/5"),
        (TRIPOD, "E[dist(theta, U) | U != median]", "8/5"),
        (TRIPOD, "variance", "8/9"),
        (H, "diameter", "4"),
        (H, "E[dist(O(1/2), U)] - E[SC(X(2, O(1/2), 1/2))]", "0"),
        ("tree(a-b: 1, b-c: 3; b: 1)", "E[dist(O(1/2), theta)]", "0"),
        (None, f"sum(under({TRIPOD.replace('a-c: 1', 'a-c: i')}, diameter), i, 1, 3)", "9"),
    ],
)
def test_what_is_cheap_is_exact(population, expression, exact):
    assert on(population, expression).exact == exact


def test_the_median_is_the_midpoint_of_the_points_of_least_cost():
    tied = "tree(a-b: 1, b-c: 2, b-e: 5, c-d: 1; a: 2, c: 1, d: 1)"
    assert on(tied, "dist(median, x)", x="b-c: 1/2").exact == "0"


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("theta", "a-c: 2/5"),
        ("median", "a"),
        ("step(x, y, y)", "c"),
        ("med(x, y, theta)", "a-c: 2/5"),
        ("SC(x)", "None"),
    ],
)
def test_a_point_is_placed(expression, text):
    sequent, case = read_expression(expression, TRIPOD, {"x": "a", "y": "b", "lam": "1/2"}, may_be_a_point=True)
    assert str(point_of(sequent.tree, case)) == text


def test_a_round_among_three_leaves_is_not_the_simplified_update():
    leaves = {"x": "a", "u": "b", "v": "d", "lam": "1/2"}
    assert on(TRIPOD, "dist(x, step(x, u, v))", **leaves).exact == "1"
    assert on(TRIPOD, "dist(x, stance(med(x, u, v), x))", **leaves).exact == "1/2"


@pytest.mark.parametrize("seed", [0, 3])
def test_coupled_chains_agree_with_enumeration(seed):
    tree, lam = Reference(seed), Fraction(seed, 5)
    parent, child, length = tree.edges[2]
    starts = [tree.moved(tree.gaps[parent], child, length / 3), tree.gaps[5]]
    mean = sum(chance * max(abs(x - y)) ** 2 * x[0] for (x, y), chance in tree.coupled(starts, 2, lam))
    values = {"x": f"{parent}-{child}: {length / 3}", "y": 5, "z": 0, "lam": lam}
    assert on(tree.text, "E[dist(X(2, x), X(2, y))^2*dist(X(2, x), z)]", **values).exact == str(mean)


@pytest.mark.exhaustive
@pytest.mark.parametrize(("seed", "lam"), [(0, 0.3), (1, 0.8)])
def test_long_runs_and_stationary_means_agree_with_a_simulation(seed, lam):
    tree = Reference(seed)
    for rounds, outcome in ((9, "X(9, x)"), (round(25 / (1 - lam)), "O")):
        x = tree.simulated(5, rounds, lam)
        costs = sum(x[:, k] ** 2 * float(mass) for k, mass in tree.masses.items())
        for sample, body in ((costs, f"dist({outcome}, U)^2"), (np.exp(-x[:, 1]), f"exp(-dist({outcome}, y))")):
            found = on(tree.text, f"E[{body}]", width=1e-3, x=5, y=1, lam=lam)
            assert abs(float(found) - sample.mean()) < 4 * sample.std() / len(sample) ** 0.5 + 1e-3


@pytest.mark.filterwarnings("ignore::anchorproofs.WidthWarning")
@pytest.mark.parametrize("people", [2, pytest.param(4, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize(
    "expression",
    [
        "dist(theta, x) + 10*dist(median, x) + 100*SC(x)",
        "E[dist(med(x, U, V, y, theta), stance(U, y)) + dist(step(x, U, V), y)]",
        "E[dist(X(2, x), X(1, y))]",
        "distortion",
        "distortion(0)",
        "E[dist(O, X(1, O))]",
        *(
            pytest.param(expression, marks=pytest.mark.exhaustive)
            for expression in (
                "Var[dist(O, U)]",
                "E[dist(X(12, U), y)]",
                "P[dist(O, y) <= 3/10]",
                "E[SC(X(9, O(1/3)))]",
                "E[SC(X(9, X(9, x, 1/5)))]",
                "E[SC(O(1/3)) - 2*SC(O)]",
            )
        ),
    ],
)
def test_a_path_agrees_with_the_line(expression, people):
    path = on(PATH, expression, 1e-3, people, x="l-m: 1/8", y="r", lam="3/5")
    line = on(LINE, expression, 1e-3, people, x="1/8", y="3/4", lam="3/5")
    assert path.low <= line.high and line.low <= path.high and path.width < 3e-3


@pytest.mark.exhaustive
def test_a_long_run_may_be_read_beside_its_start():
    apart = [f"P[U == {u}]*E[dist(X(30, {u}), {u})]" for u in "xyz"]
    found = on(TRIPOD, f"E[dist(X(30, U), U)] - {' - '.join(apart)}", 1e-3, x="a", y="b", z="d", lam="9/10")
    assert 0 in found


@pytest.mark.filterwarnings("ignore::anchorproofs.WidthWarning")
def test_an_atom_inside_an_edge_is_not_lost():
    # The chain stays at x for as long as the two people stand on opposite sides.
    found = on("tree(a-b: 1; a: 1, b: 1)", "P[X(14, x) == x]", x="a-b: 1/3", lam="9/10")
    assert found.high >= Fraction(1, 2**14)


@pytest.mark.parametrize("edges", ["a-c: 1, b-c: 1, d-c: 1", "c-b: 1, a-c: 1, d-c: 1"])
@pytest.mark.parametrize("outcome", ["O", pytest.param("X(40, x)", marks=pytest.mark.exhaustive)])
def test_an_atom_at_a_branch_point_is_told_from_its_neighbours(edges, outcome):
    # At lam = 1/2, the chain on a leg goes to the centre just when the two people are at the two other leaves.
    # It then stays for as long as they differ. So the centre has the mass p with p/3 = (1 - p)*2/9.
    found = on(f"tree({edges}; a: 1, b: 1, d: 1)", f"P[{outcome} == median]", 1e-2, x="a", lam="1/2")
    assert found.width <= 1e-2 and abs(float(found) - 2 / 5) < 1e-2


def test_on_a_path_the_gap_of_long_coupled_runs_lies_between_the_slopes():
    # On one edge with equal masses, a round shrinks every gap by just this factor on average.
    found = on("tree(a-b: 3; a: 1, b: 1)", "E[dist(X(40, x), X(40, y))]", x="a", y="b", lam="1/2")
    assert found.exact == str(3 * Fraction(3, 4) ** 40)


@pytest.mark.exhaustive
def test_the_gap_on_the_line_lies_within_the_bounds_for_its_path():
    path = on(PATH, "E[dist(X(9, U), X(9, x))]", x="l", lam="3/5")
    line = on(LINE, "E[X(9, U) - X(9, 0)]", 1e-4, lam="3/5")
    assert 0 < path.low <= line.low and line.high <= path.high < 2 * line.high


@pytest.mark.parametrize("edges", ["a-c: 1, b-c: 1, d-c: 1", "c-a: 1, b-c: 1, d-c: 1"])
def test_past_a_branch_point_the_slopes_bound_the_gap_from_above_alone(edges):
    # Both chains go down the third leg together, and so meet, though every slope is lam.
    found = on(f"tree({edges}; d: 1)", "E[dist(X(9000, x), X(9000, y))]", x="a", y="b", lam="1/2")
    assert found.low == 0 < found.high


def test_the_upper_end_of_a_long_gap_is_exact():
    found = on("tree(a-c: 1, b-c: 1, d-c: 1; a: 2, b: 1, d: 1)", "E[dist(X(30, x), X(30, y))]", x="a", y="b", lam="1/5")
    # Near a, the chain stands still with the chance 1/2, and has the slope lam with the chance 3/8.
    assert found.real.high * 40**30 == 2 * 23**30


def test_a_long_run_may_be_coupled_with_the_stationary_chain():
    assert 0 < on(TRIPOD, "E[dist(X(40, x), X(40, O))]", 1e-3, x="b", lam="1/2").high < 2 * 0.75**40


@pytest.mark.parametrize(("outcome", "more"), [("O", ""), ("O", ", d-e: 1"), ("X(20, theta)", "")])
def test_a_false_bound_is_violated_however_small_the_tree_is(outcome, more):
    tiny = parse_population(f"tree(a-c: 1e-8, b-c: 1e-8, d-c: 1e-8{more}; a: 4, b: 1, d: 1)")
    (stated,) = conjectures(f"E[dist({outcome}, theta)^2] <= variance/100", tiny, values={"lam": "0.7"})[1]
    assert stated.judge(stated.domain.completed(Case()))[0].status == Status.VIOLATED


@pytest.mark.parametrize("body", ["dist(O, x)^2", "1/dist(O, x)", "log(dist(O, x))", "indicator(dist(O, x) < 5/2)"])
def test_a_branch_without_people_does_not_matter_to_a_stationary_mean(body):
    found = on("tree(x-p: 1, q-p: 9, p-m: 1, m-l: 1/4, r-m: 3/4; l: 3, r: 4)", f"E[{body}]", 1e-2, x="x", lam="1/2")
    line = on("atoms(0: 3, 1: 4)", f"E[{body.replace('dist(O, x)', '(2 + abs(O - 1/4))')}]", 1e-3, lam="1/2")
    assert found.low <= line.high and line.low <= found.high


def test_a_condition_on_the_people_alone_leaves_a_stationary_mean_as_it_is():
    assert Fraction(45, 57) in on(TRIPOD, "E[SC(O) | dist(U, V) > 1]", 1e-6, lam="1/2")


def test_the_distortion_of_a_square_is_stated_with_under():
    sides = ["tree(0-1: 1; 0: 6, 1: 4)", "tree(0-1: 1; 0: 5, 1: 5)"]
    costs = [" + ".join(f"under({side}, {cost})" for side in sides) for cost in ("E[SC(O)]", "SC(median)")]
    found = on(None, f"({costs[0]})/({costs[1]})", lam="9/10")
    assert Fraction(125, 117) in found and found.width < 1e-9


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("E[dist(X(30, x), X(30, y))^2]", "too many cases"),
        ("E[dist(X(30, x), X(29, y))]", "too many cases"),
        ("E[dist(X(30, x), O)]", "beside O"),
        ("E[dist(O(1/3), O)]", "no joint law"),
        ("distortion(sqrt(2)/2)", "must be rational"),
        ("E[SC(X(1, med(X(1, x), U, V)))]", "no other function"),
        ("E[log(dist(O, x) - 1)]", "no value on a part of the tree"),
    ],
)
def test_a_mean_with_no_route_is_refused(expression, words):
    with pytest.raises(Unsupported, match=words):
        on(TRIPOD, expression, x="a", y="b", lam="9/10")


def test_one_person_has_no_distortion():
    with pytest.raises(InputError, match="least social cost is 0"):
        on("tree(a-b: 1; a: 1)", "distortion(0)")
