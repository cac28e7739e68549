"""The search on trees: what is drawn, how a tree is made plain, and which statements it refutes."""

import json
from itertools import islice

import numpy as np
import pytest
from flint import fmpq
from hypothesis import find, settings

from anchorproofs import InputError, check, claim, evaluate, sharpen, strategies
from anchorproofs.chains.trees import Point
from anchorproofs.claims.remembered import PastCase, try_first
from anchorproofs.claims.saved import save, verify
from anchorproofs.estimates.tree_model import TreeBatch, model_of
from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.search.cases.draws import draws
from anchorproofs.search.cases.parameters import Parameters, fitted_with_population
from anchorproofs.search.cases.trees import address_of, plainer_trees, point_at
from anchorproofs.search.worst.tree_layouts import tree_cubes
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.domain import EFFORTS
from anchorproofs.verdicts.evidence import Evidence

TRIPOD = "tree(a-c: 1, b-c: 1, d-c: 1; a: 4, b: 1, d: 1)"
H = parse_population("tree(a-b: 1, a-c: 1, a-d: 1, d-e: 1/2, d-f: 2; b: 3, c: 1, d: 2, e: 1, f: 3)")
CONTRACTS = "E[dist(X(1, x), X(1, y))] <= {}*dist(x, y)"
QUICKLY = settings(database=None, derandomize=True, deadline=None)


def conjecture(statement, population="trees", **options):
    return conjectures(statement, population, **options)[1][0]


def test_an_address_names_the_same_point_again():
    for point in (*map(Point, H.vertices), Point("f", "d", fmpq(1, 3)), Point("d", "e", fmpq(1, 4))):
        assert point_at(H, address_of(H, point)) == point


def test_the_draws_are_cases_of_the_domain_and_reach_its_corners():
    domain = conjecture("dist(x, y) >= lam").domain
    cases = list(islice(filter(None, draws(domain, "0", 60)), 60))
    assert all(domain.membership(case)[0] for case in cases)
    degrees = {
        max(sum(v in edge for edge in case.population.edges) for v in case.population.vertices) for case in cases
    }
    assert {1, 2, 3, 4} <= degrees
    assert any(length < fmpq(1, 50) for case in cases for _, _, length in case.population.edges)
    assert {bool(case.points["x"].end) for case in cases} == {True, False} and any(case.landmarks for case in cases)


def test_a_point_keeps_its_share_of_an_edge_that_grows():
    domain = conjecture("dist(x, y) >= 0").domain
    case = Case.of(parse_population(TRIPOD), {"x": "a-c: 1/4", "y": "theta"})
    parameters = Parameters(domain, case)
    index = next(k for k, number in enumerate(parameters.free) if "length" in number.name)
    longer = parameters.with_value(index, parameters.free[index].value * 2)
    assert longer.values["x"] == "a-c: 1/2" and longer.landmarks == {"y": "theta"}


def test_a_plainer_tree_keeps_every_point_on_it():
    case = Case.of(H, {"x": "d-f: 3/2", "y": "e-d: 1/4", "z": "a"})
    plainer = list(plainer_trees(case))
    assert all(not one.fault and one.points.keys() == case.points.keys() for one in plainer)
    assert str(plainer[0].population).startswith("tree(a-b: 1, a-c: 1, a-d: 1, d-e: 2;")
    assert plainer[0].values == {"x": "d-e: 3/2", "y": "d", "z": "a"}


@pytest.mark.exhaustive
def test_the_public_strategies_shrink_toward_plain_trees_and_points():
    smallest = find(strategies.trees(), lambda tree: len(tree.masses) > 1, settings=QUICKLY)
    assert str(smallest) == "tree(a-b: 1; a: 1, b: 1)"
    inside = find(strategies.tree_points(TRIPOD), lambda point: ":" in point, settings=QUICKLY)
    assert evaluate("dist(x, y)", population=TRIPOD, values={"x": inside, "y": "a"}).exact == "1/2"
    assert strategies.populations("trees") is strategies.trees()
    with pytest.raises(InputError, match="takes a tree"):
        strategies.tree_points("uniform")


@pytest.mark.parametrize(
    "quantity",
    [
        "distortion",
        "E[dist(O, theta)^2]",
        "E[dist(X(t, x), y)]",
        "E[dist(X(1, x), X(1, y))]",
        "E[dist(step(x, U, V), stance(U, y))]",
        "variance + diameter + SC(median) + dist(theta, y)",
    ],
)
def test_the_float_model_agrees_with_enclosures(quantity):
    values = {"lam": "3/5", "x": "f-d: 1/3", "y": "b", "t": 5}
    case = Case.of(H, values)
    model = model_of(TreeBatch.of_a_tree(H, case.numbers, case.points))
    (estimate,) = model.fold(parse_expression(quantity, is_on_a_tree=True))
    assert estimate == pytest.approx(float(evaluate(quantity, population=H, values=values, width=1e-4)), rel=1e-3)


def test_a_point_of_a_cube_is_one_case_in_floats_and_exactly():
    quantity = parse_expression("SC(x) + 2*dist(x, y) + lam", is_on_a_tree=True)
    for source in ("trees", H):
        domain = conjecture("SC(x) + dist(x, y) >= lam", source).domain
        for cube in tree_cubes(domain, 64):
            points = np.random.default_rng(0).random((cube.dimension, 6))
            exact = [float(domain.evaluator(cube.case(point), EFFORTS[0]).value(quantity)) for point in points.T]
            assert model_of(cube.batch(points)).fold(quantity) == pytest.approx(exact, rel=1e-5)


def test_a_tree_is_scaled_to_meet_an_assumed_size():
    domain = conjecture("SC(x) <= 1", assume="diameter == 1").domain
    moved = fitted_with_population(domain, Case.of(H, {"x": "d-f: 1"}))
    assert domain.admits(moved) and moved.values == {"x": "d-f: 1/4"}


def test_a_remembered_case_must_be_on_its_tree():
    evidence = Evidence(conjecture("dist(x, median) <= 1"), 1)
    try_first(evidence, [PastCase("uniform", {"x": "b"}), PastCase(TRIPOD, {"x": "q"})], 100)
    assert not evidence.judged
    try_first(evidence, [PastCase(TRIPOD, {"x": "b"})], 100)
    assert evidence.violations
    with pytest.raises(InputError, match="no vertex q"):
        claim("dist(x, median) <= 1", population=TRIPOD, counterexample={"values": {"x": "q"}})


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "population", "most_vertices"),
    [
        ("distortion <= 1.2", "trees", 2),
        ("E[dist(x, X(1, x))] = (1 - lam)*E[dist(x, med(x, U, V))]", "trees", 4),
        (CONTRACTS.format("0.999*(1 + lam)/2"), "trees", 2),
        ("distortion <= 1.19", TRIPOD, 4),
        ("E[dist(x, U)] <= 2 for s in [1, 2]", "tree(a-c: s, b-c: 1; a: 4, b: 1)", 3),
    ],
)
def test_a_false_statement_gets_a_plain_counterexample_that_can_be_verified(
    tmp_path, statement, population, most_vertices
):
    result = check(statement, population=population, effort=0.25)
    assert result.verdict == "refuted" and len(result.counterexample.case.population.vertices) <= most_vertices
    save(result, tmp_path / "saved.json")
    assert verify(tmp_path / "saved.json").outcome == "confirmed"
    assert json.loads((tmp_path / "saved.json").read_text("utf-8"))["counterexample"]["population"].startswith("tree(")


@pytest.mark.exhaustive
def test_the_best_constant_for_distortion_is_that_of_the_line():
    found = sharpen("distortion <= C", population="trees", cases=20, effort=0.1)
    assert 1.207 < float(found.constant) < (1 + 2**0.5) / 2 + 1e-6
