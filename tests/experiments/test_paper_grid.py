import math
from fractions import Fraction as F

import numpy as np
import pytest
from scipy.special import betainc

from anchorproofs.errors import InputError
from anchorproofs.experiments import paper_grid
from anchorproofs.experiments.paper_grid import mixing_lower_bound, mixing_upper_bound, run_grid

CDFS = {
    "uniform": lambda z: z,
    "beta": lambda z: betainc(0.5, 0.7, z),
    "ends": lambda z: np.where(z < 1, 0.3, 1.0),
    "atoms": lambda z: 0.2 + 0.5 * (z >= 1 / 4) + 0.3 * (z >= 2 / 3),
}


def dense(cdf, lam, bins):
    """The appendix's method, with each argument of the CDF rounded once."""
    p, q = lam.numerator, lam.denominator
    i, j = np.ogrid[:bins, : bins + 1]
    points = (2 * q * j - p * (2 * i + 1)) / (2 * bins * (q - p))
    stance = np.where((points < 0) | (j == 0), 0, cdf(np.clip(points, 0, 1)))
    matrix = np.diff(np.where(j <= i, stance**2, 1 - (1 - stance) ** 2))
    laws = [np.full(bins, 1 / bins)]
    for _ in range(math.ceil(math.log(bins) / math.log(2 / (1 + lam)))):
        laws.append(laws[-1] @ matrix)
    distances = np.abs(np.cumsum(np.array(laws) - laws[-1], axis=1)).sum(axis=1) / bins
    return laws[-1], int(np.argmax(distances <= 1 / bins))


@pytest.mark.exhaustive
@pytest.mark.parametrize("population", CDFS)
@pytest.mark.parametrize("lam", ["0", "1/100", "1/3", "1/2", "37/50", "99/100", "1/1000", "123/1000", "997/1000"])
@pytest.mark.parametrize("bins", [7, 200, 333])
def test_the_tiled_iteration_equals_the_dense_one(population, lam, bins):
    run = run_grid(CDFS[population], F(lam), bins)
    weights, mixing_time = dense(CDFS[population], F(lam), bins)
    assert np.abs(run.weights - weights).sum() < 1e-11
    assert run.mixing_time == mixing_time


def test_the_uniform_population_has_the_dense_methods_numbers_on_the_papers_grid():
    run = run_grid(CDFS["uniform"], F(1, 2), 5000)
    assert abs(1 + 4 * run.spread(0.5) - 1.0527421037) < 1e-10
    assert abs(run.mean - 0.5) < 1e-12
    assert (run.mixing_time, run.median) == (13, 0.4999)


def test_a_trajectory_too_long_to_keep_gives_the_same_run(monkeypatch):
    kept = run_grid(CDFS["beta"], F(9, 10), 200)
    monkeypatch.setattr(paper_grid, "_MAX_STORED", 0)
    again = run_grid(CDFS["beta"], F(9, 10), 200)
    assert again.mixing_time == kept.mixing_time
    assert np.array_equal(again.weights, kept.weights)


def test_a_strength_with_a_huge_denominator_runs_like_its_neighbour():
    near = run_grid(CDFS["uniform"], F(1, 2) + F(1, 10**400), 100)
    assert np.abs(near.weights - run_grid(CDFS["uniform"], F(1, 2), 100).weights).sum() < 1e-12


def test_the_mixing_bounds_are_those_of_the_theorem():
    assert [mixing_upper_bound(lam, 5000) for lam in (F(0), F(1, 2))] == [13, 30]
    assert [mixing_lower_bound(lam, 5000) for lam in (F(0), F(1, 2))] == [0, 12]


@pytest.mark.parametrize(
    ("lam", "bins", "message"),
    [
        (F(1), 100, r"outside \[0, 1\)"),
        (F(-1, 2), 100, r"outside \[0, 1\)"),
        (F(1, 2), 1, "--bins"),
        (F(1, 2), 10**9, "--bins"),
        (F(123, 1000), 20_000, "too much memory"),
        (F(99_999, 100_000), 5000, "too many rounds"),
        (1 - F(1, 10**400), 5000, "too many rounds"),
    ],
)
def test_a_run_that_is_undefined_or_too_large_is_refused(lam, bins, message):
    with pytest.raises(InputError, match=message):
        run_grid(CDFS["uniform"], lam, bins)


def test_a_cdf_that_is_not_finite_is_refused():
    with pytest.raises(InputError, match="cannot be computed"):
        run_grid(lambda z: z * np.nan, F(1, 2), 10)
