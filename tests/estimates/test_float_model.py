"""The search's float model against enclosures. A fault in it costs no verdict, but it would cost counterexamples."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import binom

from anchorproofs import evaluate
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.claims.audit import MODELS
from anchorproofs.estimates.float_model import Batch, FloatModel, Unmodelled
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.inputs import described
from anchorproofs.language.core.variables import FAMILIES
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.search.worst.layouts import Cube, layouts
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.families import belongs

VALUES = {"lam": "0.4", "x": "0.3", "y": "0.7", "t": "4", "eps": "0.02", "mu": "atoms(0.2: 1, 0.9: 2)"}
POPULATIONS = ["atoms(0: 5, 0.15: 3, 1: 2)", "mix(1: uniform(0, 0.2), 2: atoms(0.5: 1), 1: uniform(0.6, 1))"]


def modelled(expression, population, values=VALUES, rule=RULE):
    case = Case.of(parse_population(population), values)
    model = FloatModel(Batch.of_one(case.population, case.numbers, case.laws), rule=rule)
    with np.errstate(all="ignore"):
        return model.fold(parse_expression(expression))[0]


@pytest.mark.parametrize("people", [2, *(pytest.param(many, marks=pytest.mark.exhaustive) for many in (4, 10))])
@pytest.mark.parametrize("population", POPULATIONS)
@pytest.mark.parametrize(
    "expression",
    [
        "theta + median + b(x) + SC(y) + G(x)",
        "distortion",
        "E[abs(O - theta)]",
        "Var[O(0)]",
        "E[(X(t, x) - theta)^2]",
        "E[X(2, mu)^2]",
        "E[X(1, O)^2]",
        "Cov[O, X(t, O)]",
        "E[X(t, U)*(U - x)^2]",
        "E[abs(X(t, 1) - X(t, x))]",
        "E[abs(U - V)]",
        "Var[U | U < y]",
        "P[X(1, x) == x]",
        "quantile(U, 0.9)",
        "W1(mu, U)",
        "d_mix(t)",
        "t_mix(eps)",
        "sum(E[SC(X(i, x))], i, 1, t)",
        "sum(integral(G(r)^2*r^i, r, y, x), i, 0, 2)",
    ],
)
def test_the_model_is_good_to_two_or_three_digits(expression, population, people):
    # The covariance is itself as small as 5e-5.
    width = {"t_mix(eps)": 1, "Cov[O, X(t, O)]": 1e-7}.get(expression, 1e-4)
    truth = evaluate(expression, population=population, values=VALUES, width=width, people=people)
    assert modelled(expression, population, rule=Rule(people)) == pytest.approx(float(truth), rel=5e-3)


@pytest.mark.parametrize(("population", "people"), [*product(POPULATIONS, (2, 4)), (POPULATIONS[0], 10)])
def test_two_chains_meet_the_same_people(population, people):
    expression = "E[(X(1, y) - X(1, x))^2]"
    truth = evaluate(expression, population=population, values=VALUES, width=1e-4, people=people)
    assert modelled(expression, population, rule=Rule(people)) == pytest.approx(float(truth), rel=5e-3)


def test_a_gap_between_coupled_chains_keeps_its_digits_far_below_rounding():
    values = {"lam": "1/2", "t": "500"}
    assert modelled("E[X(t, 1) - X(t, 0)]", "atoms(0: 1, 1: 1)", values) == pytest.approx(0.75**500, rel=1e-6, abs=0)


def test_light_atoms_keep_their_digits():
    population, spread = "atoms(0: 3, 0.8: 2, 1: 995)", "E[abs(O - theta)]"
    truth = evaluate(spread, population=population, values=VALUES, width=1e-10)
    assert modelled(spread, population) == pytest.approx(float(truth), rel=1e-4)


@pytest.mark.parametrize("expression", ["TV(U, mu)", "density(U, x)", "E[X(t, x)*X(t, y)]", "E[U*X(t, U)^2]"])
def test_what_the_model_cannot_compute_it_refuses(expression):
    with pytest.raises(Unmodelled):
        modelled(expression, "uniform")


@pytest.mark.parametrize(
    ("people", "expected"), [(4, (1.10479033, 1.03824107, 1.00626876)), (6, (1.08366208, 1.03015062, 1.00492265))]
)
def test_more_people_have_the_known_distortion_on_the_uniform_population(people, expected):
    distortions = [modelled(f"distortion({lam})", "uniform", rule=Rule(people)) for lam in (0, 0.5, 0.9)]
    assert distortions == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("people", [2, 4, 6, 8, 10])
def test_two_atoms_have_their_closed_forms_with_any_number_of_people(people):
    """With the mass p at 1, the chain moves up with the chance B(p) and down with B(1 - p), wherever it is."""
    p, lam = 0.3, 0.4
    up, down = binom.sf(people // 2, people, [p, 1 - p])
    theta, rate = up / (up + down), 1 - (1 - lam) * (up + down)
    expected = {
        "theta": theta,
        "under(mu, theta)": 0.2 + 0.7 / (1 + np.divide(*binom.sf(people // 2, people, [1 / 3, 2 / 3]))),
        "distortion": 1 + (1 - 2 * p) * theta / p,
        "E[abs(X(1, y) - X(1, x))]": 0.4 * rate,
        "E[abs(X(t, y) - X(t, x))]": 0.4 * rate**4,
        "d_mix(t)": (1 - theta) * rate**4,
        "t_mix(eps)": np.ceil(np.log(0.02 / (1 - theta)) / np.log(rate)),
    }
    values = {expression: modelled(expression, "atoms(0: 7, 1: 3)", rule=Rule(people)) for expression in expected}
    assert values == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("people", [4, 10])
def test_one_round_of_many_people_is_integrated_exactly(people):
    """From 0 at lam = 0, the outcome is the k-th least of 2k uniform points, which is Beta(k, k + 1)."""
    k = people // 2
    expected = k * (k + 1) / ((people + 1) * (people + 2))
    assert modelled("E[X(1, 0, 0)^2]", "uniform", rule=Rule(people)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("population", POPULATIONS)
def test_theta_follows_the_number_of_people_and_b_and_step_do_not(population):
    assert modelled("E[X(1, theta)] - theta", population, rule=Rule(6)) == pytest.approx(0, abs=1e-14)
    assert abs(modelled("b(theta)", population, rule=Rule(6))) > 1e-3
    for expression in ("b(x)", "E[step(x, U, V)^2]"):
        assert modelled(expression, population, rule=Rule(6)) == modelled(expression, population)


def test_coupled_chains_among_too_many_people_to_list_are_refused():
    with pytest.raises(Unmodelled):
        modelled("E[X(1, x)*X(1, y)]", "uniform", rule=Rule(10))


@pytest.mark.parametrize("name", MODELS)
def test_a_wrong_rule_is_refused(name):
    with pytest.raises(Unmodelled):
        modelled("distortion", "uniform", rule=MODELS[name])


@pytest.mark.exhaustive
@pytest.mark.parametrize("family", FAMILIES)
def test_a_point_of_a_cube_is_the_same_case_in_floats_and_exactly(family):
    text = "E[(U - x)^2] + lam + t"
    domain = conjectures(f"{text} >= 0", described(family), ["lam <= 1/2", "t >= 100"])[1][0].domain
    strengths, landmarks = [], set()
    for layout in layouts(family):
        cube = Cube(domain, layout)
        points = np.random.default_rng(0).random((cube.dimension, max(25, 100 // len(layouts(family)))))
        with np.errstate(all="ignore"):
            scores = FloatModel(cube.batch(points)).fold(parse_expression(text))
            cases = [cube.case(point) for point in points.T]
        for score, case in zip(scores, cases, strict=True):
            assert belongs(case.population, family) and domain.admits(case)
            assert float(evaluate(text, population=case.population, values=case.values)) == pytest.approx(score)
            strengths.append(float(case.numbers["lam"]))
            landmarks |= set(case.landmarks.values())
    assert (min(strengths), max(strengths)) == (0, 0.5)
    assert "E[U]" in landmarks


def test_a_cube_grows_by_one_atom_and_keeps_the_others_near():
    domain = conjectures("distortion <= 2", described("discrete"), ())[1][0].domain
    cube, point = Cube(domain, layouts("discrete")[1]), np.array([0.1, 0.1, 0.4, 0.3, 0.6, 0.5])
    grown, members = cube.with_another_atom(point, np.random.default_rng(0))
    before = cube.batch(point[:, None]).population
    for member in members:
        after = grown.batch(member[:, None]).population
        assert len(after.low) == len(before.low) + 1
        assert np.abs(after.low - before.low.T).min(axis=0).max() < 0.15
