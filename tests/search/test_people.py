"""The search follows the chain of the domain, for any even number of people."""

import numpy as np
import pytest

from anchorproofs import check, evaluate, sharpen
from anchorproofs.chains.update import Rule
from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.search.cases.placement import fitted
from anchorproofs.search.worst.coincidences import Place
from anchorproofs.search.worst.layouts import Cube, layouts
from anchorproofs.search.worst.target import Target
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.evidence import Evidence

# With atoms at 0 and 1, theta = B(p)/(B(p) + B(1 - p)). At p = 1/3 that is 1/5 for two people, and 3/19 for four.
POPULATION, THETA = parse_population("atoms(0: 2, 1: 1)"), 3 / 19


def conjecture(statement, assume=()):
    return conjectures(statement, POPULATION, assume, rule=Rule(4))[1][0]


def test_a_cube_puts_a_point_at_the_theta_of_its_chain():
    cube, points = Cube(conjecture("SC(x) >= 0").domain, layouts(None)[0]), np.linspace(0, 1, 200)
    (column, *_) = np.flatnonzero(np.isclose(cube.batch(points[None]).numbers["x"], THETA, atol=1e-12))
    assert cube.case(points[column, None]).values == {"x": "3/19"}


def test_a_variable_is_moved_onto_the_theta_of_its_chain():
    domain = conjecture("SC(x) >= 0", "x >= theta").domain
    assert fitted(domain, Case.of(None, {"x": 0})).values == {"x": "3/19"}


def test_a_point_at_theta_is_at_no_distance_from_its_value():
    case = conjecture("SC(x) >= y").domain.completed(Case.of(None, {"x": "theta", "y": "3/19"}))
    assert Place("x = y", parse_expression("abs(x - y)")).is_at(case)


def test_an_estimate_is_of_the_chain_in_use():
    bound = conjecture("E[O] <= 1")
    case = bound.domain.completed(Case.of(None, {"lam": "1/2"}))
    assert Target(Evidence(bound, 1), 0, "").guess(case) == pytest.approx((THETA - 1) / (THETA + 1))


@pytest.mark.exhaustive
@pytest.mark.parametrize(("bound", "verdict"), [("1.157", "refuted"), ("1.158", "proved")])
def test_the_worst_distortion_of_four_people_is_found(bound, verdict):
    assert check(f"distortion <= {bound}", people=4).verdict == verdict


@pytest.mark.exhaustive
@pytest.mark.parametrize(("people", "constant"), [(4, 1.157986), (6, 1.132428)])
def test_the_best_constant_for_the_distortion_falls_with_more_people(people, constant):
    assert float(sharpen("distortion <= C", people=people).constant.real) == pytest.approx(constant, abs=1e-6)


@pytest.mark.exhaustive
def test_a_jump_of_the_mixing_time_is_sought_in_the_chain_in_use():
    """The supremum of eps*t_mix(eps) is the greatest (t + 1)*d_mix(t), and is approached only just before a jump."""
    options = {"population": POPULATION, "values": {"lam": "1/2"}, "people": 4}
    supremum = max((t + 1) * float(evaluate(f"d_mix({t})", **options).real) for t in range(8))
    assert check(f"eps*t_mix(eps) <= {supremum * 0.9999:.6f}", cases=20, **options).verdict == "refuted"
