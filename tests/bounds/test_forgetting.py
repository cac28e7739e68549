from fractions import Fraction as F

import numpy as np
import pytest
from flint import fmpq

from anchorproofs.bounds.forgetting import Forgetting
from anchorproofs.numbers.real import rational


def distances(grid, x, rounds):
    """TV from the stationary law after each round. The mass that has not left x is an atom."""
    start = grid.law(x, 0)
    stay, masses = float(start @ grid.stay), start
    for t in range(rounds + 1):
        yield (stay**t + np.abs(masses - stay**t * start - grid.stationary).sum()) / 2
        masses = masses @ grid.matrix


def assert_holds(found, grid, spread, encloses):
    median = F(int(grid.stay.argmax()), grid.cells)
    references = {x: list(distances(grid, x, 16)) for x in (F(0), F(5, 16), median, F(255, 256), F(1))}
    for t in (1, 2, 6, 16):
        worst = max(row[t] for row in references.values())
        encloses(found.distance(t), worst, worst * (0.1 + spread * t), margin=worst / 100)
        for x, row in references.items():
            encloses(found.distance(t, rational(x)), row[t], worst * (0.1 + spread * t), margin=worst / 100)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("people", "spread"),
    [("uniform", 0.1), ("histogram", 0.2), ("beta", 0.2), ("uniform among 4", 0.4)],
    indirect=["people"],
)
@pytest.mark.parametrize("lam", [F(0), F(2, 5)], ids=str)
def test_the_distance_is_enclosed_to_a_share_of_its_size(people, spread, lam, encloses):
    assert_holds(Forgetting(people.chain(lam), 1024), people.grid(lam), spread, encloses)


@pytest.mark.exhaustive
@pytest.mark.parametrize("groups", ["three densities"], indirect=True)
def test_and_with_several_strengths(groups, encloses):
    assert_holds(Forgetting(groups.chain, 1024), groups.grid, 1, encloses)


@pytest.mark.parametrize("people", ["uniform"], indirect=True)
def test_the_memory_and_the_late_rounds_are_above_the_truth(people):
    found, grid = Forgetting(people.chain(fmpq(2, 5)), 256), people.grid(F(2, 5))
    apart = sum(np.abs(grid.law(0, t) - grid.law(1, t)).sum() / 2 for t in range(40))
    assert apart <= found.memory() <= 2 * apart
    # The chain from 1/2 is still there with chance 2^-t.
    assert fmpq(1, 2**200) <= found.distance(200).high <= fmpq(1, 10**12)
