from fractions import Fraction as F

import numpy as np
import pytest
from flint import fmpq

from anchorproofs.bounds.forward import near_stationary_in_w1
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.estimates.floats import FloatPiecewise
from anchorproofs.estimates.stationary_law import fitted_cdf
from anchorproofs.numbers.piecewise import Piecewise

X = Piecewise.identity()


def assert_bounds_the_distance(chain, grid, least):
    """A poor proposal is no farther from the grid's law than its bound, and a fitted one has a small bound."""
    kernel = Kernel.of(chain)
    for proposal, most in ((X * X * X, 3), (fitted_cdf(kernel.reversed(least), [], 1e-4, 600), 0.01)):
        error = float(near_stationary_in_w1(proposal, kernel, least, chain.least_pull).error)
        distance = np.abs(FloatPiecewise(proposal)(grid.edges) - grid.stationary.cumsum()[:-1]).mean()
        assert distance - 1e-3 <= error <= most


@pytest.mark.parametrize("people", ["gapped", "inner atoms", "mixed", "steep beta", "histogram among 4"], indirect=True)
def test_a_proposal_is_within_its_bound_of_the_stationary_law(people):
    assert_bounds_the_distance(people.chain(fmpq(3, 5)), people.grid(F(3, 5)), fmpq(0))


@pytest.mark.parametrize("groups", ["two uniforms", "shared atoms", "atoms and blocks"], indirect=True)
def test_the_bound_holds_where_people_have_their_own_strengths(groups):
    assert_bounds_the_distance(groups.chain, groups.grid, fmpq(1, 2**20))


@pytest.mark.parametrize("people", ["even atoms"], indirect=True)
def test_the_bound_is_nearly_attained_by_a_law_that_dominates_the_stationary_one(people):
    # At lam = 1/2 the stationary law is uniform, and the gap between two means shrinks by exactly rho.
    chain, square = people.chain(fmpq(1, 2)), (X * X).cut([fmpq(k, 64) for k in range(65)])
    assert 1 / 6 <= float(near_stationary_in_w1(square, Kernel.of(chain), fmpq(0), chain.least_pull).error) <= 1.05 / 6


@pytest.mark.parametrize("people", ["even atoms"], indirect=True)
def test_raising_the_strength_counts_as_an_error(people):
    # The uniform law is stationary at the raised strength 1/2, and 1/4 away from the two atoms of strength 0.
    chain = people.chain(fmpq(0))
    assert near_stationary_in_w1(X, Kernel.of(chain), fmpq(1, 2), chain.least_pull).error >= fmpq(1, 4)
    with pytest.raises(AssertionError, match="from 0 to 1"):
        near_stationary_in_w1(X / 2, Kernel.of(chain), fmpq(1, 2), chain.least_pull)
