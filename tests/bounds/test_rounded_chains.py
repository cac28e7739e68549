from fractions import Fraction as F

import numpy as np
import pytest
from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.rounded_chains import CdfBounds, cdf_after, tabulated
from anchorproofs.chains.laws import Law
from anchorproofs.numbers.real import rational

ROUGH, FINE = Effort(1e-3, 1), Effort(1e-6, 2_000)


def assert_brackets(bounds, points, reference, area, margin=0):
    """The bounds hold at the points, which are below 1, and the area between them is at most `area`."""
    cell = (points * len(bounds.lower)).astype(int)
    assert (bounds.lower[cell] - margin <= reference).all()
    assert (reference <= bounds.upper[cell] + margin).all()
    assert (bounds.upper - bounds.lower).mean() <= area


def cell_ends(bounds):
    """The first point of each cell, and nearly its last."""
    return (np.arange(len(bounds.lower))[:, None] + [0, 1 - 1e-9]).ravel() / len(bounds.lower)


@pytest.mark.parametrize("people", ["histogram", "three atoms", "inner atoms", "mixed"], indirect=True)
def test_a_table_bounds_the_cdf_from_below_and_its_left_limit_from_above(people, encloses):
    lower, upper = tabulated(people.functionals.law.cdf, 64)
    for k in range(65):
        assert 0 <= people.cdf(F(k, 64)) - F(lower[k]) <= 2**-25
        assert 0 <= F(upper[k]) - people.cdf(F(k, 64), left=True) <= 2**-25
    curve = CdfBounds.around(people.functionals.law.cdf, 64).curve()
    for z in (F(k, 101) for k in range(101)):
        rise = people.cdf(z + F(1, 64)) - people.cdf(z - F(1, 64))
        encloses(curve.at(rational(z)), people.cdf(z), rise + 1e-7)


@pytest.mark.parametrize("people", ["two atoms", "three atoms", "inner atoms", "inner atoms among 4"], indirect=True)
@pytest.mark.parametrize("lam", [F(0), F(1, 2), F(2, 3), F(99, 100)], ids=str)
@pytest.mark.parametrize(("effort", "area"), [(ROUGH, 0.35), (FINE, 0.02)], ids=["rough", "fine"])
def test_the_rounded_chains_bracket_the_enumerated_law(people, lam, effort, area):
    for x, t in ((F(0), 1), (F(3, 8), 4), (F(5, 7), 2), (F(1), 3)):
        bounds = cdf_after(Law.point(rational(x)).cdf, t, people.chain(lam), effort)
        points = cell_ends(bounds)
        reference = sum(float(chance) * (points >= float(y)) for y, chance in people.enumerated(x, t, lam).items())
        assert_brackets(bounds, points, reference, area, margin=1e-14)


@pytest.mark.parametrize("people", ["uniform", "gapped", "mixed", "three atoms", "steep beta"], indirect=True)
def test_the_stationary_bracket_holds_the_closed_form_without_anchoring(people):
    bounds = cdf_after(None, None, people.chain(fmpq(0)), FINE)
    level = people.float_cdf(points := cell_ends(bounds))
    assert_brackets(bounds, points, level**2 / (level**2 + (1 - level) ** 2), 0.005, margin=1e-14)


@pytest.mark.parametrize("people", ["even atoms"], indirect=True)
@pytest.mark.parametrize(("effort", "area"), [(ROUGH, 0.7), (FINE, 0.015)], ids=["rough", "fine"])
def test_the_stationary_bracket_of_two_equal_atoms_at_half_strength_holds_the_uniform_law(people, effort, area):
    bounds = cdf_after(None, None, people.chain(fmpq(1, 2)), effort)
    assert_brackets(bounds, cell_ends(bounds), cell_ends(bounds), area)


@pytest.mark.parametrize("people", ["histogram", "gapped", "beta", "histogram among 4", "beta among 10"], indirect=True)
@pytest.mark.parametrize(("lam", "area"), [(F(1, 2), 0.01), (F(9, 10), 0.04)], ids=str)
def test_the_brackets_hold_the_laws_of_the_grid(people, lam, area):
    grid, start = people.grid(lam), Law.point(fmpq(1, 4)).cdf
    for begin, t, masses in ((None, None, grid.stationary), (start, 6, grid.law(F(1, 4), 6))):
        bounds = cdf_after(begin, t, people.chain(lam), FINE)
        assert_brackets(bounds, grid.edges, masses.cumsum()[:-1], area, margin=1e-4)
