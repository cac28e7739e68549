from fractions import Fraction as F

import pytest

from anchorproofs.bounds.transfer import exact_transfer, transfer
from anchorproofs.numbers.real import fraction, rational

RATIONAL = ["uniform", "histogram", "gapped", "two atoms", "inner atoms", "mixed"]
RATIONAL += ["mixed among 4", "gapped among 6", "inner atoms among 10"]
STRENGTHS = [F(0), F(1, 2), F(5, 7), 1 - F(1, 10**12)]


def probes(curve):
    """Each break from both sides, and a point inside each piece."""
    for left, width, _ in curve.cells():
        yield from ((left, False), (left + width / 3, False), (left + width, True))


@pytest.mark.exhaustive
@pytest.mark.parametrize("people", RATIONAL, indirect=True)
@pytest.mark.parametrize("lam", STRENGTHS, ids=str)
def test_an_exact_transfer_is_the_mean_over_one_round(people, lam, kinked, encloses):
    found = exact_transfer(kinked.curve, people.kernel(lam))
    for x, left in probes(found):
        encloses(found.at(x, left=left), people.one_round(kinked, kinked.knots, fraction(x), lam), 0)


@pytest.mark.parametrize("people", RATIONAL, indirect=True)
@pytest.mark.parametrize("lam", STRENGTHS, ids=str)
def test_a_transfer_in_balls_keeps_thirty_digits_however_near_lam_is_to_one(people, lam, kinked, spline, encloses):
    plus = spline((3, 0, 2), (-1, "4/9", 1))
    found = transfer(kinked.curve, people.kernel(lam), plus.curve)
    for left, width, _ in found.cells():
        x = fraction(left + width * 2 / 3)
        encloses(found.at(rational(x)), people.one_round(kinked, kinked.knots, x, lam) - kinked(x) + plus(x), 1e-30)


@pytest.mark.parametrize("people", ["beta", "steep beta", "steep beta among 4", "beta among 10"], indirect=True)
def test_a_transfer_over_a_modelled_beta_agrees_with_the_grid(people, kinked, encloses):
    lam, kernel = F(1, 2), people.kernel(F(1, 2))
    found, grid = transfer(kinked.curve, kernel, kinked.curve), people.grid(lam)
    for x, value in zip(grid.points[::64], (grid.matrix @ kinked(grid.points))[::64], strict=True):
        encloses(found.at(rational(x)).widened(kernel.error(kinked.curve)), value, 1e-8, margin=2e-5)
