"""The short cuts of the global search lose nothing."""

import numpy as np
import pytest

from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.search.worst.evolution import Evolution, _Run
from anchorproofs.search.worst.layouts import Cube, PopulationLayout, layouts
from anchorproofs.search.worst.target import Target
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Status


def evolution_of(statement, population="any", assume=()):
    evidence = Evidence(conjectures(statement, population, assume)[1][0], 1)
    return Evolution(Target(evidence, 0, ""), evidence.domain)


@pytest.mark.parametrize(
    ("population", "assume"),
    [("any", ()), ("any", "Var[U] >= 1/10"), ("mixed", ()), (parse_population("beta(2, 5)"), ())],
)
def test_only_points_that_would_lose_are_spared_the_fine_model(population, assume):
    evolution = evolution_of("E[|O - x|] <= |theta - x| + 1/2", population, assume)
    cube = Cube(evolution.domain, layouts(evolution.domain.family)[-1])
    run = _Run(cube, evolution.random.random((60, cube.dimension)))
    with np.errstate(all="ignore"):
        losses = evolution._losses(run, run.members.T)
        to_beat = losses[::-1]
        hurried = evolution._losses(run, run.members.T, to_beat)
    spared = np.isinf(hurried)
    assert spared.any() and (losses > to_beat)[spared].all()
    assert hurried[~spared] == pytest.approx(losses[~spared], rel=1e-6)


@pytest.mark.parametrize(("bound", "is_plain"), [(0.5, True), (0.26, False), (0.25, False)])
def test_layouts_that_agree_end_the_search_only_far_from_the_bound(bound, is_plain):
    evolution = evolution_of(f"Var[U] <= {bound}")
    best = evolution.run(2_000)[0]
    assert evolution.objective.guess(best.case) == pytest.approx((0.25 - bound) / (0.25 + bound), abs=1e-5)
    assert evolution._has_a_plain_answer == is_plain


def test_atoms_that_coincide_are_merged_into_the_same_case():
    domain = evolution_of("E[O] <= 1").domain
    cube = Cube(domain, PopulationLayout("atoms", 6, 1, 0.05))
    # The inner atoms are at 1, twice at one place, and at 0.
    point = np.array([0.1, 0.1, 1, 0.4, 0.4, 0, 0.3, 0.5, 0.6, 0.45, 0.7, 0.35])
    smaller, merged = cube.with_close_atoms_merged(point)
    before, after = cube.case(point), smaller.case(merged)
    assert smaller.layout.count == 3 and after.numbers == before.numbers
    atoms = [np.array([[float(x), float(w)] for x, w in case.population.parts.atoms]) for case in (before, after)]
    assert atoms[1] == pytest.approx(atoms[0], abs=1e-5)


def test_a_violation_that_enclosures_cannot_confirm_is_found_again_at_the_least_strength():
    evolution = evolution_of("abs(E[O] - theta) <= 0.33*E[abs(O - theta)]")
    cube, evidence = Cube(evolution.domain, PopulationLayout("atoms", 3, 1)), evolution.objective.evidence
    # Two heavy atoms 1e-6 apart and a light one far off, at a strength near 0.9.
    point = np.array([0.1, 0.1, 6.8e-4, 0.5, 0.95, 0.7])
    run = _Run(cube, np.tile(point, (28, 1)))
    with np.errstate(all="ignore"):
        evolution._generation(run, run.members.T)
    evolution._runs.append(run)
    assert run.loss < 0 and evidence.judge(cube.case(point), 2).status == Status.UNDECIDED
    evolution._retry_at_the_least_strength(4_000)
    assert evidence.violations and evidence.violations[0].case.numbers["lam"] == 0


def test_a_close_call_with_no_population_has_no_atoms_to_grow():
    best = evolution_of("x*(1 - x) <= 0.26").run(200, may_go_on=True)[0]
    assert float(best.case.numbers["x"]) == pytest.approx(0.5, abs=1e-3)
