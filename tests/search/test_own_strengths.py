"""How the search draws, lays out, moves and simplifies a population whose people have their own strengths."""

from fractions import Fraction
from itertools import islice

import numpy as np
import pytest

from anchorproofs.bounds.effort import METER
from anchorproofs.estimates.float_model import FloatModel
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.variables import GROUPED
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import fraction
from anchorproofs.search.cases.draws import draws
from anchorproofs.search.cases.parameters import Parameters
from anchorproofs.search.cases.placement import fitted
from anchorproofs.search.cases.reshaping import extreme_strengths, split_groups
from anchorproofs.search.cases.scales import GROUP_LAM
from anchorproofs.search.worst.layouts import Cube, layouts, rounds_to_mix
from anchorproofs.search.worst.simplify import fewer_pieces, simplified
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.families import belongs

RHO = "(1 - lam_min)/(1 - lam_max)"


def domain_of(family, *assume, statement="distortion <= 2"):
    return conjectures(statement, family, assume)[1][0].domain


def drawn(domain, count):
    return list(islice(draws(domain, "seed", count), count))


def rho(population):
    least, greatest = map(fraction, extreme_strengths(population))
    return (1 - least) / (1 - greatest)


@pytest.mark.exhaustive
@pytest.mark.parametrize("family", GROUPED)
def test_draws_reach_the_corners(family):
    populations = [case.population for case in drawn(domain_of(family), 200)]
    strengths = [fraction(group.lam) for one in populations for group in one.groups]
    assert min(strengths) == 0 and max(strengths) >= Fraction(999, 1000)
    assert {1, 2, 3, 4} <= {len(one.groups) for one in populations}
    assert any(one.is_continuous and len(one.groups) > 1 for one in populations)
    assert any(one.is_discrete and len(split_groups(one)) > len(one.parts.atoms) > 1 for one in populations)
    assert {belongs(one, "independent") for one in populations} == {True, family == "independent"}


@pytest.mark.exhaustive
@pytest.mark.parametrize("family", GROUPED)
@pytest.mark.parametrize(
    "assumption",
    [
        f"{RHO} == 4",
        f"{RHO} < 1.01",
        "lam_min >= 0.999",
        "lam_min >= 1/2 and lam_max <= 0.51",
        "lam_min == lam_max",
        f"{RHO} <= 4 and lam_max >= 0.99",
    ],
)
def test_a_limit_on_the_strengths_shapes_the_draws(family, assumption):
    domain = domain_of(family, assumption)
    assert sum(case is not None and domain.membership(case)[0] for case in drawn(domain, 50)) >= 40


def test_a_population_past_a_limit_is_put_on_it():
    case = Case(parse_population("atoms(0: 2 @ 9/10, 1/2: 1 @ 4/5, 3/4: 1 @ 1/2, 1: 1 @ 0)"))
    found = fitted(domain_of("mixed", f"{RHO} <= 4"), case)
    assert found.population == parse_population("atoms(0: 2 @ 3/4, 1/2: 1 @ 3/4, 3/4: 1 @ 1/2, 1: 1 @ 0)")


def test_a_given_population_is_never_moved():
    domain = domain_of(parse_population("atoms(0: 2 @ 9/10, 1: 1 @ 0)"), f"{RHO} <= 4")
    assert fitted(domain, Case()) is None


def test_every_move_keeps_the_strengths_independent():
    domain, random = domain_of("independent"), np.random.default_rng(0)
    for case in drawn(domain, 25):
        for tied in (True, False):
            parameters = Parameters(domain, case, tied=tied)
            assert GROUP_LAM in {one.scale for one in parameters.free}
            moved = parameters.at(random.random(len(parameters.free)).tolist())
            assert belongs(moved.population, "independent") and moved.population != case.population
        assert all(belongs(one.population, "independent") for one in fewer_pieces(domain, case) if one)


def test_people_who_share_a_strength_may_part_in_a_mixed_population():
    domain, case = domain_of("mixed"), Case(parse_population("atoms(0: 1 @ 1/2, 1: 1 @ 1/2)"))
    counts = [sum(one.scale is GROUP_LAM for one in Parameters(domain, case, tied=t).free) for t in (True, False)]
    assert counts == [1, 2]


def test_a_population_is_made_plain_in_its_strengths_too():
    start = Case(parse_population("mix(3: beta(2, 5) @ 0.9371, 2: atoms(0.31: 1, 0.77: 2) @ 0.213, 1: uniform @ 0.55)"))
    with METER.limited(10_000):
        found = simplified(domain_of("mixed"), start, lambda case: rho(case.population) >= 4, 1_000)
    assert str(found.population) == "atoms(0: 1/2 @ 0, 0: 1/2 @ 3/4)"


@pytest.mark.exhaustive
@pytest.mark.parametrize("family", GROUPED)
def test_a_point_of_a_cube_has_the_same_strengths_in_floats_and_exactly(family):
    domain, tree = domain_of(family), parse_expression("E[U*lam_U^2]", is_grouped=True)
    populations = []
    for layout in layouts(family):
        cube = Cube(domain, layout)
        points = np.random.default_rng(0).random((cube.dimension, 60))
        for score, point in zip(FloatModel(cube.batch(points)).fold(tree), points.T, strict=True):
            populations.append(cube.case(point).population)
            groups = populations[-1].groups
            assert sum(float(one.weight * one.bliss.mean * one.lam**2) for one in groups) == pytest.approx(score)
    assert min(extreme_strengths(one)[0] for one in populations) == 0
    assert min(map(rho, populations)) == 1 and max(map(rho, populations)) > 10**6


def test_people_keep_their_strengths_when_a_cube_grows():
    cube = Cube(domain_of("mixed"), layouts("mixed")[2])
    point = np.array([0.1, 0.1, 0.5, 0.3, 0.6, 0.0, 0.0, 0.5, 0.9])
    grown, points = cube.with_another_atom(point, np.random.default_rng(0))
    before, after = cube.batch(point[:, None]).own, grown.batch(points.T).own
    for k in (0, -1):
        assert np.abs(np.log(after.pulls[k] / before.pulls[k])).max() < 1.5
    assert np.log(before.pulls[0] / before.pulls[-1]) > 3


@pytest.mark.parametrize(
    ("source", "assume", "rounds"),
    [
        ("mixed", (), 64),
        ("mixed", ("lam_min >= 0.99",), 1600),
        ("mixed", ("lam_max >= 0.99", "lam_min >= 1.98*E[U]"), 64),
        ("atoms(0: 1 @ 0.99, 1: 1 @ 0.99)", (), 1600),
    ],
)
def test_rounds_go_on_until_the_chain_has_mixed(source, assume, rounds):
    domain = domain_of(source if source in GROUPED else parse_population(source), *assume, statement="d_mix(t) <= 1")
    assert rounds_to_mix(domain, None) == rounds
