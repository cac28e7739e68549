from fractions import Fraction as F
from functools import partial

import numpy as np
import pytest
from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.forward import law_after
from anchorproofs.bounds.near_laws import Near, near_after, near_stationary
from anchorproofs.bounds.pairs import pair_law
from anchorproofs.chains.laws import Law, total_variation
from anchorproofs.estimates.cdf_fits import mesh_for, shortened, stationary_cdf
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise


@pytest.mark.parametrize("people", ["uniform", "histogram"], indirect=True)
@pytest.mark.parametrize("lam", [fmpq(0), fmpq(2, 5)], ids=str)
@pytest.mark.parametrize("is_rough", [True, False])
def test_the_error_covers_the_distance_from_the_exact_law(people, lam, is_rough):
    start, pair = Law.point(fmpq(1, 3)), pair_law(people.functionals, *UNIT_INTERVAL)
    mesh = Mesh(np.array([0.5]), 2) if is_rough else mesh_for(pair, lam, start.cdf, 16)
    near = near_after(Near(start.cdf, fmpq(0)), 3, pair, lam, partial(shortened, mesh))
    apart = total_variation(Law.from_cdf(near.cdf), law_after(start, 3, people.functionals, lam, Effort(1e-9, 10**5)))
    assert apart.high <= near.error <= (20 * apart.low if is_rough else fmpq(1, 1000))


@pytest.mark.parametrize("people", ["uniform"], indirect=True)
def test_any_proposal_is_within_its_error_of_the_stationary_law(people):
    """Without anchoring the CDF is z^2/(z^2 + (1 - z)^2), and s rounds shrink TV by 2^(1 - s) or more."""
    pair, lam, points = pair_law(people.functionals, *UNIT_INTERVAL), fmpq(0), [F(k, 200) for k in range(201)]
    for proposal, most in (
        (Piecewise.identity(), 2),
        (stationary_cdf(mesh_for(pair, lam, Piecewise.identity(), 16), pair, lam), 1e-5),
    ):
        gaps = [float(proposal.at(fmpq(z.numerator, z.denominator))) - z**2 / (z**2 + (1 - z) ** 2) for z in points]
        assert np.abs(np.diff(gaps)).sum() / 2 <= float(near_stationary(proposal, pair, lam, 3).error) <= most
