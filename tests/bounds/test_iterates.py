from fractions import Fraction as F

import numpy as np
import pytest
from flint import fmpq

from anchorproofs.bounds.interpolation import Partition, lobatto
from anchorproofs.bounds.iterates import ExactIterates, Proposal, iteration_errors
from anchorproofs.bounds.kernel import Kernel, Sides
from anchorproofs.numbers.real import rational

HALF = F(1, 2)


def equal_cells(cells, degree):
    points = np.append((np.arange(cells)[:, None] + lobatto(degree)[:-1]).ravel() / cells, 1)
    return Partition(np.linspace(0, 1, cells + 1), degree), points


def from_the_grid(grid, f, rounds, cells, degree, rank):
    """The grid's iterates, with the leading singular vectors as the basis."""
    partition, points = equal_cells(cells, degree)
    rows = np.array([np.interp(points, grid.points, row) for row in grid.iterates(f(grid.points), rounds + 1)])
    left, sizes, basis = np.linalg.svd(rows[:-1], full_matrices=False)
    return Proposal(partition, rows[:-1], basis[:rank], (left.T @ rows[1:] / sizes[:, None])[:rank])


def distances(proposal, grid, f):
    """For each t, the greatest distance of the proposed K^t f from the grid's, over 33 points."""
    truth = grid.iterates(f(grid.points), len(proposal.values) - 1)[:, ::32]
    curves = map(proposal.partition.interpolant, proposal.values)
    return np.abs([[float(curve.at(rational(x))) for x in grid.points[::32]] for curve in curves] - truth).max(axis=1)


@pytest.mark.parametrize("people", ["two atoms", "three atoms", "inner atoms"], indirect=True)
@pytest.mark.parametrize("lam", [F(0), F(3, 5)], ids=str)
def test_exact_iterates_equal_the_enumerated_means(people, lam, kinked, encloses):
    iterates = ExactIterates(kinked.curve, people.kernel(lam), 10_000)
    for t in (4, 0, 1):
        for x in (F(0), F(3, 8), F(5, 9), F(1)):
            mean = sum(kinked(y) * chance for y, chance in people.enumerated(x, t, lam).items())
            encloses(iterates.after(t).at(rational(x)), mean, 0)


@pytest.mark.parametrize("people", ["uniform", "histogram"], indirect=True)
def test_exact_iterates_over_a_density_agree_with_the_grid(people, kinked, encloses):
    iterates = ExactIterates(kinked.curve, people.kernel(fmpq(1, 2)), 10_000)
    grid = people.grid(HALF)
    for x, value in zip(grid.points[::128], grid.iterates(kinked(grid.points), 3)[3, ::128], strict=True):
        encloses(iterates.after(3).at(rational(x)), value, 0, margin=2e-6)


@pytest.mark.parametrize("people", ["beta"], indirect=True)
def test_there_are_no_exact_iterates_over_a_modelled_beta(people, kinked):
    assert ExactIterates(kinked.curve, people.kernel(fmpq(1, 2)), 10**6).after(1) is None


@pytest.mark.parametrize("people", ["uniform", "histogram", "beta"], indirect=True)
@pytest.mark.parametrize(("cells", "degree", "rank", "most"), [(12, 3, 7, 2e-3), (2, 2, 3, 0.3)], ids=["fine", "rough"])
def test_the_errors_of_a_fair_proposal_cover_its_distance_from_the_grid(people, cells, degree, rank, most, spline):
    f, grid = spline((1, 0, 2)), people.grid(HALF)
    proposal = from_the_grid(grid, f, 12, cells, degree, rank)
    errors = iteration_errors(f.curve, people.kernel(fmpq(1, 2)), proposal)
    assert (distances(proposal, grid, f) <= errors + 2e-6).all()
    assert errors.max() <= most


@pytest.mark.parametrize("people", ["uniform", "histogram"], indirect=True)
@pytest.mark.parametrize("part", ["values", "basis", "images"])
@pytest.mark.parametrize("fault", ["zeros", "random", "shifted", "reversed"])
def test_the_errors_still_cover_a_proposal_with_a_ruined_part(people, part, fault, spline):
    f, grid = spline((1, 0, 2)), people.grid(HALF)
    parts = vars(from_the_grid(grid, f, 4, 2, 3, 4)).copy()
    good = parts[part]
    noise = np.random.default_rng(5).normal(size=good.shape) / 4
    parts[part] = {"zeros": good * 0, "random": noise, "shifted": good + 0.01, "reversed": good[::-1]}[fault]
    proposal = Proposal(**parts)
    errors = iteration_errors(f.curve, people.kernel(fmpq(1, 2)), proposal)
    assert (distances(proposal, grid, f) <= errors + 2e-6).all()
    assert errors.max() <= (0.6 if fault == "shifted" else 20)


@pytest.mark.parametrize("people", ["two atoms"], indirect=True)
@pytest.mark.parametrize("lie", ["in the images", "in the values", "at the start", "outside the basis"])
def test_a_lie_about_a_constant_costs_just_what_it_gains(people, lie, spline):
    """K leaves 1 as it is. Each proposal drifts from 1 in a way that a single term of the bound has to catch."""
    rising, unit = 1.01 ** np.arange(6), np.full((1, 2), 0.5**0.5)
    levels, images = {
        "in the images": (rising, unit * 1.01),
        "in the values": (rising, unit),
        "at the start": (np.full(6, 1.01), unit),
        "outside the basis": (np.ones(6), unit),
    }[lie]
    values = np.outer(levels, [1, 1])
    if lie == "outside the basis":
        values[1:] += [0.01, -0.01]
    proposal, pair = Proposal(equal_cells(1, 1)[0], values, unit, images), people.sides()
    errors, true = (
        iteration_errors(spline((1, 0, 0)).curve, Kernel.alone(pair, fmpq(1, 2)), proposal),
        np.abs(values - 1).max(axis=1),
    )
    assert (true <= errors).all()
    assert (errors <= 1.2 * true + 1e-13).all()


@pytest.mark.parametrize("people", ["two atoms"], indirect=True)
@pytest.mark.parametrize(("shift", "rounds", "width"), [(F(0), 1000, 1e-10), (F(1, 1000), 10, 5e-4)])
def test_many_rounds_stay_near_the_closed_form_for_two_atoms(people, shift, rounds, width, spline, encloses):
    """E X(t, x) = 1/5 + (x - 1/5)(1 - 5(1 - lam)/9)^t. The proposal follows a pair law that is off by `shift`."""
    lam, exact = F(99, 100), people.sides()
    pair = Sides(exact.below - rational(shift), exact.above + rational(shift), rational(shift), fmpq(0), 0)
    down, up = float((1 - lam) * (F(4, 9) - shift)), float((1 - lam) * (F(1, 9) + shift))
    images, values = np.array([[1 - up, down], [up, 1 - down]]), [np.array([0.0, 1.0])]
    for _ in range(rounds):
        values.append(values[-1] @ images)
    proposal = Proposal(equal_cells(1, 1)[0], np.array(values), np.eye(2), images)
    errors = iteration_errors(spline((1, 0, 1)).curve, Kernel.alone(pair, rational(lam)), proposal)
    for t in (0, 1, rounds):
        for x in (0, 1):
            found = proposal.partition.interpolant(values[t]).at(fmpq(x)).widened(errors[t])
            encloses(found, F(1, 5) + (x - F(1, 5)) * (1 - 5 * (1 - lam) / 9) ** t, width)
