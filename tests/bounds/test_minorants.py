from fractions import Fraction as F

import numpy as np
import pytest
from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.minorants import Minorants
from anchorproofs.numbers.real import Real

QUICK, THOROUGH = Effort(1e-6, 500), Effort(1e-9, 4_000)
# The grid's mass at a point is right to about this fraction, away from the jumps of a density.
SLACK = 1.001


def assert_below(spread, masses):
    """`spread` is even on each of its cells. Points on the border of two cells are left out."""
    each = (len(masses) - 1) // len(spread)
    assert (spread[:, None] / each <= masses[:-1].reshape(-1, each)[:, 1:] * SLACK + 1e-15).all()


def distance(first, second):
    return np.abs(first - second).sum() / 2


@pytest.mark.parametrize(
    "people", ["uniform", "histogram", "gapped", "mixed", "mixed among 4", "uniform among 10"], indirect=True
)
@pytest.mark.parametrize("lam", [F(0), F(1, 3), F(3, 4)], ids=str)
def test_one_round_spreads_at_least_the_minorant_over_the_ends_of_each_cell(people, lam):
    """Exact masses of slivers, from starts at both ends of a cell. Together the cells hold most of what moves."""
    minorants, sliver = Minorants(people.chain(lam), QUICK), F(1, 10**9)
    for i in (0, 13, 32, 47, 63):
        for x in (F(i, 64), F(i + 1, 64) - sliver):
            for j in np.flatnonzero(minorants.after(1)[i]).tolist():
                for z in (F(j, 64) + sliver, F(j + 1, 64) - 3 * sliver):
                    before, after = (people.median_cdf((end - lam * x) / (1 - lam), x) for end in (z, z + sliver))
                    assert F(minorants.after(1)[i, j]) * 64 <= (after - before) / sliver
            assert minorants.stay[i] <= people.median_cdf(x, x) - people.median_cdf(x, x, left=True)
    assert minorants.after(1).sum(axis=1).mean() >= 0.2


@pytest.mark.parametrize("people", ["uniform", "histogram", "beta"], indirect=True)
@pytest.mark.parametrize(("effort", "least"), [(QUICK, 0.45), (THOROUGH, 0.8)], ids=["quick", "thorough"])
def test_the_minorants_lie_below_the_laws_of_the_grid_and_hold_most_of_their_mass(people, effort, least):
    minorants, grid = Minorants(people.chain(fmpq(1, 2)), effort), people.grid(F(1, 2))
    for x in (F(0), F(255, 1024), F(1, 2), F(1)):
        cell = min(int(x * minorants.cells), minorants.cells - 1)
        for t in (2, 5):
            assert_below(minorants.after(t)[cell], grid.law(x, t))
            assert_below(minorants.shared(t), grid.law(x, t))
        assert minorants.after(5)[cell].sum() >= least
    assert_below(minorants.shared(100), grid.stationary)
    assert minorants.shared(100).sum() >= least / 2


@pytest.mark.parametrize("people", ["uniform", "histogram", "beta"], indirect=True)
@pytest.mark.parametrize(("lam", "most"), [(F(0), 0.07), (F(1, 2), 0.4)], ids=str)
def test_the_bound_on_total_variation_is_above_that_between_the_two_ends(people, lam, most):
    minorants, grid = Minorants(people.chain(lam), THOROUGH), people.grid(lam)
    for t in (0, 1, 2, 5, 10, 40):
        reference = distance(grid.law(0, t), grid.law(1, t))
        assert reference <= minorants.distance(t) + 1e-4
        assert reference <= float(minorants.total_variation(t).high) * SLACK + 1e-14
        assert float(minorants.total_variation(t).high) <= reference + 0.4
    assert float(minorants.total_variation(10).high) <= most
    assert float(minorants.total_variation(40).high) <= most**4


@pytest.mark.parametrize("people", ["uniform"], indirect=True)
@pytest.mark.parametrize("t", [1, 3, 12, 13, 100])
def test_the_bound_on_total_variation_counts_the_chance_of_staying_at_the_median(people, t):
    found = Minorants(people.chain(fmpq(0)), QUICK).total_variation(t)
    assert fmpq(1, 2**t) <= found.high <= fmpq(2, 3) ** t * 2


@pytest.mark.parametrize("people", ["uniform", "histogram"], indirect=True)
@pytest.mark.parametrize("t", [1, 4, 10])
def test_the_overlap_of_two_starts_is_at_most_the_mass_that_their_laws_share(people, t):
    minorants, grid = Minorants(people.chain(fmpq(1, 2)), THOROUGH), people.grid(F(1, 2))
    excess = [Real.of(fmpq({64: 1, 160: -1}.get(cell, 0), 2)) for cell in range(256)]
    shared = (1 - distance(grid.law(F(1, 4), t), grid.law(F(5, 8), t))) / 2
    assert shared - 0.15 <= float(minorants.overlap_after(t, excess)) <= shared * SLACK


@pytest.mark.parametrize("people", ["three atoms"], indirect=True)
def test_atoms_alone_spread_no_mass(people):
    minorants = Minorants(people.chain(fmpq(1, 2)), QUICK)
    assert not minorants.after(5).any()
    assert minorants.total_variation(50).high == 1
