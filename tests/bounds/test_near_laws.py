from fractions import Fraction as F
from functools import partial

import numpy as np
import pytest
from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.forward import NearLaw, law_after, near_after, near_stationary
from anchorproofs.chains.laws import Law, total_variation
from anchorproofs.estimates.cdfs import mesh_for, shortened
from anchorproofs.estimates.mesh import Mesh
from anchorproofs.estimates.stationary_law import stationary_cdf
from anchorproofs.numbers.piecewise import Piecewise


@pytest.mark.parametrize("people", ["uniform", "histogram", "uniform among 4"], indirect=True)
@pytest.mark.parametrize("lam", [fmpq(0), fmpq(2, 5)], ids=str)
@pytest.mark.parametrize("is_rough", [True, False])
def test_the_error_covers_the_distance_from_the_exact_law(people, lam, is_rough):
    start, kernel = Law.point(fmpq(1, 3)), people.kernel(lam)
    mesh = Mesh(np.array([0.5]), 2) if is_rough else mesh_for(kernel, start.cdf, 16)
    near = near_after(NearLaw(start.cdf, fmpq(0)), 3, kernel, partial(shortened, mesh))
    apart = total_variation(Law.from_cdf(near.cdf), law_after(start, 3, people.chain(lam), Effort(1e-9, 10**5)))
    assert apart.high <= near.error <= (20 * apart.low if is_rough else fmpq(1, 1000))


@pytest.mark.parametrize("people", ["uniform"], indirect=True)
def test_any_proposal_is_within_its_error_of_the_stationary_law(people):
    """Without anchoring the CDF is z^2/(z^2 + (1 - z)^2), and s rounds shrink TV by 2^(1 - s) or more."""
    kernel, points = people.kernel(0), [F(k, 200) for k in range(201)]
    for proposal, most in (
        (Piecewise.identity(), 2),
        (stationary_cdf(mesh_for(kernel, Piecewise.identity(), 16), kernel), 1e-5),
    ):
        gaps = [float(proposal.at(fmpq(z.numerator, z.denominator))) - z**2 / (z**2 + (1 - z) ** 2) for z in points]
        assert np.abs(np.diff(gaps)).sum() / 2 <= float(near_stationary(proposal, kernel, 3).error) <= most
