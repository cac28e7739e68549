from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from flint import fmpq

from anchorproofs.bounds.interpolation import Partition, lobatto
from anchorproofs.bounds.kernel import Kernel, Sides
from anchorproofs.bounds.stationary import Certificate
from anchorproofs.errors import Imprecise
from anchorproofs.numbers.real import fraction, rational


def equal_cells(cells, degree):
    points = np.append((np.arange(cells)[:, None] + lobatto(degree)[:-1]).ravel() / cells, 1)
    return Partition(np.linspace(0, 1, cells + 1), degree), points


def certificate_for(people, curve, lam):
    return Certificate(curve, people.kernel(lam))


def poisson_solution(people, f, lam, points):
    """An h for which f + (Kh - h)/(1 - lam) is constant on the grid."""
    grid = people.grid(lam)
    h = np.linalg.solve(np.eye(grid.cells + 1) - grid.matrix + grid.stationary, f(grid.points))
    return np.interp(points, grid.points, h) * float(1 - lam)


@pytest.mark.exhaustive
@pytest.mark.parametrize("people", ["uniform", "histogram", "gapped", "beta", "histogram among 4"], indirect=True)
@pytest.mark.parametrize("lam", [F(1, 2), F(9, 10)], ids=str)
def test_a_good_proposal_encloses_the_stationary_mean_of_the_grid(people, lam, spline, encloses):
    f, (partition, points), grid = spline((1, 0, 3), (-1, 0, 1)), equal_cells(24, 3), people.grid(lam)
    certificate = certificate_for(people, f.curve, lam)
    certificate.submit(partition, [poisson_solution(people, f, lam, points)], fmpq(0))
    encloses(certificate.enclosure, grid.stationary @ f(grid.points), 1e-3, margin=5e-6)


@pytest.mark.parametrize("people", ["uniform"], indirect=True)
def test_a_good_proposal_encloses_the_closed_form_without_anchoring(people, spline, encloses):
    f, (partition, points) = spline((1, 0, 2)), equal_cells(8, 4)
    certificate = certificate_for(people, f.curve, F(0))
    certificate.submit(partition, [poisson_solution(people, f, F(0), points)], fmpq(1, 3))
    reference = mpmath.quad(lambda z: 2 * z * (1 - z**2 / (z**2 + (1 - z) ** 2)), [0, 1])
    encloses(certificate.enclosure, float(reference), 1e-4, margin=1e-14)


@pytest.mark.parametrize("people", ["two atoms"], indirect=True)
@pytest.mark.parametrize("lam", [F(0), F(1, 3), 1 - F(1, 10**15)], ids=str)
def test_the_certificate_does_not_weaken_as_lam_nears_one(people, lam, spline, encloses):
    """E med(U, V, x) - x = 1/9 - 5x/9, so the mean is 1/5, and h = 9x/5 is the best proposal at every strength."""
    certificate = certificate_for(people, spline((1, 0, 1)).curve, lam)
    certificate.submit(equal_cells(1, 1)[0], [np.array([0, 1.0]), np.array([0, 0.8])], fmpq(1, 5))
    encloses(certificate.enclosure, F(1, 5), 1e-15)


@pytest.mark.exhaustive
@pytest.mark.parametrize("people", ["histogram", "inner atoms", "mixed"], indirect=True)
@pytest.mark.parametrize("size", [0, 0.01, 1, 1e9])
def test_a_random_proposal_gives_the_range_of_its_own_residual_and_still_holds(people, size, kinked, encloses):
    lam, (partition, points), random = F(1, 2), equal_cells(2, 1), np.random.default_rng(7)
    values, certificate = random.normal(size=len(points)) * size, certificate_for(people, kinked.curve, lam)
    certificate.submit(partition, [values], rational(random.normal()))

    def h(x):
        cell = int(x >= F(1, 2))
        return F(values[cell]) + (F(values[cell + 1]) - F(values[cell])) * (2 * x - cell)

    samples = {F(k, 24) for k in range(25)} | {*kinked.knots, *people.breaks}
    residuals = [kinked(x) + (people.one_round(h, [F(1, 2)], x, lam) - h(x)) / (1 - lam) for x in samples]
    width, grid = (max(residuals) - min(residuals)) * F(6, 5), people.grid(lam)
    for reference in (min(residuals), max(residuals)):
        encloses(certificate.enclosure, reference, width)
    encloses(certificate.enclosure, grid.stationary @ kinked(grid.points), width, margin=2e-3)


@pytest.mark.parametrize("people", ["even atoms"], indirect=True)
def test_bad_proposals_never_spoil_a_good_one(people, spline, encloses):
    """At lam = 1/2 the stationary law of two equal atoms is uniform, and h = 4x^2/3 + 2x/3 is best for x^2."""
    certificate, (partition, points) = certificate_for(people, spline((1, 0, 2)).curve, F(1, 2)), equal_cells(3, 4)
    encloses(certificate.enclosure, F(1, 3), 1.1)
    good, random = (4 * points**2 + 2 * points) / 3, np.random.default_rng(3)
    for noise in (1e-2, 1e-5, 1e-8):
        certificate.submit(partition, [good, random.uniform(-noise, noise, len(points))], fmpq(1, 3))
        certificate.submit(partition, [random.normal(size=len(points))], fmpq(-50))
        certificate.submit(partition, [np.zeros(len(points))], fmpq(0))
        encloses(certificate.enclosure, F(1, 3), 10 * noise)


@pytest.mark.parametrize("people", ["two atoms"], indirect=True)
def test_doubt_in_the_function_widens_the_enclosure_by_as_much(people, spline, encloses):
    certificate = certificate_for(people, spline((1, 0, 1)).curve.blurred(fmpq(1, 1000)), F(1, 2))
    certificate.submit(equal_cells(1, 1)[0], [np.array([0, 1.8])], fmpq(1, 5))
    for shift in (F(-1, 1000), F(1, 1000)):
        encloses(certificate.enclosure, F(1, 5) + shift, 0.00201)


@pytest.mark.parametrize("people", ["even atoms"], indirect=True)
def test_doubt_in_the_pair_law_keeps_the_true_mean_inside(people, spline, encloses):
    """The proposal is perfect for a wrong law, A = 0.24 and C = 0.26, whose mean is 0.52 where the truth is 0.5."""
    exact, shift = people.sides(), fmpq(1, 100)
    pair = Sides(exact.below - shift, exact.above + shift, shift, fmpq(0), 0.5)
    certificate = Certificate(spline((1, 0, 1)).curve, Kernel.alone(pair, fmpq(1, 2)))
    residual = certificate.submit(equal_cells(1, 1)[0], [np.array([0, 2.0])], fmpq(1, 2))
    encloses(certificate.enclosure, F(1, 2), 0.0801)
    assert fraction(residual.unavoidable) == F(1, 25)


@pytest.mark.parametrize("people", ["uniform"], indirect=True)
@pytest.mark.parametrize("value", [np.nan, np.inf, 1.7e308])
def test_a_proposal_that_overflows_is_refused_and_leaves_the_enclosure_as_it_was(people, value, spline, encloses):
    certificate = certificate_for(people, spline((1, 0, 1)).curve, F(1, 2))
    with pytest.raises(Imprecise):
        certificate.submit(equal_cells(1, 3)[0], [np.array([0, value, -value, 0])], fmpq(0))
    encloses(certificate.enclosure, F(1, 2), 1)
