"""The short cuts of the global search lose nothing."""

import numpy as np
import pytest

from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.search.worst.evolution import Evolution, _Run
from anchorproofs.search.worst.layouts import Cube, layouts
from anchorproofs.search.worst.target import Target
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.evidence import Evidence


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
