from fractions import Fraction as F

import numpy as np
import pytest
from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.slopes import Slopes
from anchorproofs.numbers.real import Real, fraction, rational

QUICK, THOROUGH = Effort(1e-6, 640), Effort(1e-9, 4_000)


def cell_bounds(slopes, t):
    (least, small), (most, large) = slopes.bound(t, False), slopes.bound(t, True)
    return [Real(rational(low) * small.low, rational(high) * large.high) for low, high in zip(least, most, strict=True)]


@pytest.mark.parametrize(("people", "width"), [("three atoms", 0.06), ("inner atoms", 0.3)], indirect=["people"])
@pytest.mark.parametrize("lam", [F(0), F(1, 2), F(5, 7)], ids=str)
def test_each_cell_holds_the_enumerated_rise_of_the_mean_near_its_ends(people, width, lam, encloses):
    def mean(x):
        return sum(y * chance for y, chance in people.enumerated(x, 3, lam).items())

    step = F(1, 10**6)
    for cell, found in enumerate(cell_bounds(Slopes(people.chain(lam), QUICK), 3)):
        for x in (F(cell, 16), F(cell + 1, 16) - step):
            encloses(found, (mean(x + step) - mean(x)) / step, width)


@pytest.mark.parametrize("people", ["uniform", "histogram", "beta"], indirect=True)
@pytest.mark.parametrize("lam", [F(1, 2), F(9, 10)], ids=str)
@pytest.mark.parametrize(("effort", "spread"), [(QUICK, 0.3), (THOROUGH, 0.045)], ids=["quick", "thorough"])
def test_the_slopes_hold_the_rise_of_the_grids_mean(people, lam, effort, spread, encloses):
    """At 20 rounds the quick effort has stopped stepping, and goes on by a rate. The margin is relative."""
    slopes, grid = Slopes(people.chain(lam), effort), people.grid(lam)
    means, cells = grid.iterates(grid.points, 20), slopes.cells
    for t in (0, 1, 5, 20):
        rises = np.diff(means[t, :: grid.cells // cells]) * cells
        width, margin = rises.max() * ((1 + spread * float(1 - lam)) ** t - 1), rises.max() * 5e-4
        for found, rise in zip(cell_bounds(slopes, t), rises, strict=True):
            encloses(found, rise, width + 1e-12, margin)
        for rise in (rises.min(), rises.max()):
            encloses(slopes.extremes(t), rise, 2 * width + np.ptp(rises) + 1e-12, margin)
        masses = [Real.of(fmpq(int(k < cells // 4), cells)) for k in range(cells)]
        encloses(slopes.integral(t, masses), means[t, grid.cells // 4] - means[t, 0], width / 4 + 1e-12, margin / 4)


@pytest.mark.exhaustive
@pytest.mark.parametrize("people", ["gapped", "mixed", "mixed among 4"], indirect=True)
@pytest.mark.parametrize("lam", [F(1, 2), F(9, 10)], ids=str)
def test_each_cell_holds_the_exact_rise_of_the_mean_over_one_round(people, lam, encloses):
    for cell, found in enumerate(cell_bounds(Slopes(people.chain(lam), THOROUGH), 1)):
        before, after = (people.one_round(lambda y: y, [], F(k, 128), lam) for k in (cell, cell + 1))
        encloses(found, (after - before) * 128, (1 - lam) / 16)


@pytest.mark.parametrize("people", ["two atoms"], indirect=True)
@pytest.mark.parametrize("lam", [F(0), F(1, 3), F(9, 10)], ids=str)
@pytest.mark.parametrize("t", [1, 10, 11, 3000])
def test_the_bounds_stay_relative_far_below_the_least_float(people, lam, t, encloses):
    """Two atoms move the chain with chance 5/9 from any start, and a move keeps lam of the gap."""
    slopes, gap = Slopes(people.chain(lam), QUICK), (F(4, 9) + F(5, 9) * lam) ** t
    encloses(slopes.extremes(t), gap, gap / 10**8)
    encloses(slopes.integral(t, [Real.of(fmpq(1, 16))] * 16), gap, gap / 10**8)


@pytest.mark.parametrize("people", ["uniform", "mixed"], indirect=True)
@pytest.mark.parametrize("t", [1, 10, 200])
def test_without_anchoring_the_slope_is_the_chance_that_no_pair_falls_on_one_side(people, t):
    for cell, found in enumerate(cell_bounds(Slopes(people.chain(fmpq(0)), QUICK), t)):
        levels = [people.cdf(F(cell, 16)), people.cdf(F(2 * cell + 1, 32)), people.cdf(F(cell + 1, 16), left=True)]
        chances = [(2 * level * (1 - level)) ** t for level in levels]
        assert fraction(found.low) <= min(chances) <= max(chances) <= fraction(found.high) <= F(1001, 1000) / 2**t
        if t <= 10:
            assert fraction(found.width) <= (max(chances) - min(chances)) + F(1, 100 * 2**t)


@pytest.mark.parametrize("people", ["histogram"], indirect=True)
def test_the_slope_peaks_at_a_median_inside_a_cell(people, encloses):
    assert people.cdf(F(5, 9)) == F(1, 2)
    encloses(cell_bounds(Slopes(people.chain(fmpq(0)), QUICK), 3)[8], F(1, 8), 0.02)


@pytest.mark.parametrize("people", ["three atoms", "inner atoms", "three atoms among 4"], indirect=True)
@pytest.mark.parametrize(("x", "y"), [(F(0), F(1)), (F(1, 7), F(5, 6)), (F(9, 10), F(1, 3)), (F(1, 3), F(1, 3))])
def test_the_integral_between_two_starts_holds_the_enumerated_gap(people, x, y, encloses):
    means = [sum(z * chance for z, chance in people.enumerated(start, 3, F(1, 2)).items()) for start in (x, y)]
    found = Slopes(people.chain(fmpq(1, 2)), THOROUGH).between(3, Real.of(x), Real.of(y))
    encloses(found, means[1] - means[0], 0.02)
