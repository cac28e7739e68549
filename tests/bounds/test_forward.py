from fractions import Fraction as F

import pytest
from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.forward import law_after
from anchorproofs.chains.laws import Law
from anchorproofs.numbers.real import fraction, rational

EFFORT = Effort(1e-9, 16_000)
STARTS = [F(0), F(3, 8), F(3, 4), F(1)]


@pytest.mark.parametrize("people", ["two atoms", "three atoms", "inner atoms", "three atoms among 4"], indirect=True)
@pytest.mark.parametrize("lam", [F(0), F(1, 2), F(6, 7)], ids=str)
def test_the_law_over_atoms_is_the_enumerated_one(people, lam):
    for x in STARTS:
        law = law_after(Law.point(rational(x)), 4, people.chain(lam), EFFORT)
        assert law.is_discrete
        assert all(weight.is_rational for _, weight in law.atoms)
        assert {fraction(y): fraction(weight.low) for y, weight in law.atoms} == people.enumerated(x, 4, lam)


@pytest.mark.exhaustive
@pytest.mark.parametrize("people", ["uniform", "gapped", "mixed", "mixed among 4"], indirect=True)
@pytest.mark.parametrize("lam", [F(0), F(2, 3)], ids=str)
def test_the_cdf_after_two_rounds_is_the_mean_of_that_after_one(people, lam, encloses):
    for x in STARTS:
        law = law_after(Law.point(rational(x)), 2, people.chain(lam), EFFORT)
        for z in (F(0), F(1, 5), F(3, 8), F(7, 10), F(3, 4), F(1)):
            knots = [z, *((z - (1 - lam) * u) / lam for u in people.breaks if lam)]
            reference = people.one_round(lambda y, z=z: people.median_cdf((z - lam * y) / (1 - lam), y), knots, x, lam)
            encloses(law.upto(rational(z)), reference, 0)


@pytest.mark.parametrize("people", ["histogram"], indirect=True)
def test_a_start_with_a_density_is_carried_like_the_grids(people, encloses):
    grid, law = people.grid(F(1, 2)), law_after(people.functionals.law, 2, people.chain(fmpq(1, 2)), EFFORT)
    levels = [0, *people.float_cdf(grid.edges), 1]
    masses = [levels[i + 1] - levels[i] for i in range(grid.cells + 1)] @ grid.matrix @ grid.matrix
    for z, reference in zip(grid.edges[::50], masses.cumsum()[::50], strict=True):
        encloses(law.upto(rational(z)), reference, 0, margin=5e-6)


@pytest.mark.parametrize("people", ["beta", "steep beta", "steep beta among 6"], indirect=True)
def test_one_round_over_a_modelled_beta_is_enclosed_and_two_are_declined(people, encloses):
    grid = people.grid(F(1, 2))
    for x in STARTS:
        law = law_after(Law.point(rational(x)), 1, people.chain(fmpq(1, 2)), EFFORT)
        for z, reference in zip(grid.edges[::50], grid.law(x, 1).cumsum()[::50], strict=True):
            encloses(law.upto(rational(z)), reference, 1e-7, margin=1e-13)
    assert law_after(Law.point(fmpq(1, 2)), 2, people.chain(fmpq(1, 2)), EFFORT) is None


@pytest.mark.parametrize("people", ["histogram"], indirect=True)
def test_a_law_with_too_many_pieces_is_declined(people):
    assert law_after(Law.point(fmpq(1, 7)), 50, people.chain(fmpq(2, 3)), Effort(1e-9, 500)) is None
