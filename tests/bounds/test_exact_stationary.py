from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from flint import fmpq, fmpq_poly

from anchorproofs.bounds.stationary import (
    exact_law,
    two_atom_mean,
    unanchored_cdf,
    unanchored_slope,
    unanchored_step_mean,
)
from anchorproofs.chains.chain import Chain
from anchorproofs.chains.functionals import Functionals
from anchorproofs.chains.populations import atoms
from anchorproofs.chains.update import RULE
from anchorproofs.numbers.real import Real, between, fraction, rational


def balanced(level):
    """The F at which as much mass crosses a point downward, (1 - F)G^2, as upward, F(1 - G)^2."""
    down, up = level * level, (1 - level) * (1 - level)
    return down / (down + up)


@pytest.mark.parametrize("people", ["two atoms", "three atoms", "inner atoms", "inner atoms among 6"], indirect=True)
def test_the_exact_law_is_left_unchanged_by_an_enumerated_round(people, encloses):
    law = exact_law(people.chain(0))
    masses = {fraction(x): fraction(weight.low) for x, weight in law.atoms}
    assert sum(masses.values()) == 1
    for y, weight in law.atoms:
        encloses(weight, sum(mass * people.enumerated(x, 1, F(0))[fraction(y)] for x, mass in masses.items()), 0)


@pytest.mark.parametrize(("people", "lam"), [("two atoms", fmpq(1, 2)), ("mixed", fmpq(0))], indirect=["people"])
def test_no_exact_law_is_offered_where_it_is_not_a_few_atoms(people, lam):
    assert exact_law(people.chain(lam)) is None


def test_a_single_point_is_its_own_stationary_law_at_any_strength():
    assert exact_law(Chain(Functionals(atoms([(F(1, 3), 1)]), 0), fmpq(9, 10))).atoms == ((fmpq(1, 3), Real.of(1)),)


@pytest.mark.parametrize("people", ["histogram", "steep beta", "histogram among 10"], indirect=True)
def test_the_unanchored_cdf_is_that_of_the_grid(people, encloses):
    grid = people.grid(F(0))
    for level, reference in zip(people.float_cdf(grid.edges[::50]), grid.stationary.cumsum()[::50], strict=True):
        encloses(unanchored_cdf(Real.of(level), people.chain(0).rule), reference, 0, margin=1e-11)


@pytest.mark.parametrize(("low", "high"), [(-0.01, 0.01), (0.3, 0.31), (0.49, 0.51), (0.99, 1.01)])
def test_an_uncertain_level_gives_the_cdf_and_the_slope_of_every_level_in_it(low, high, encloses):
    for level in np.linspace(max(low, 0), min(high, 1), 5):
        encloses(unanchored_cdf(between(low, high), RULE), balanced(F(level)), 0.04)
        encloses(unanchored_slope(between(low, high), RULE), float(mpmath.diff(balanced, level)), 0.5, margin=1e-12)
        encloses(unanchored_slope(Real.of(level), RULE), float(mpmath.diff(balanced, level)), 0, margin=1e-12)


@pytest.mark.parametrize("people", ["mixed", "three atoms"], indirect=True)
def test_the_mean_of_a_step_function_counts_its_own_values_on_atoms(people, spline, encloses):
    steps, special = spline((1, 0, 0), (2, "3/8", 0), (-5, "3/4", 0)), {F(0): 7, F(3, 8): 11, F(3, 4): 13, F(1): 17}
    found = unanchored_step_mean(steps.curve, lambda x: Real.of(special[fraction(x)]), people.chain(0))
    below, upto = ({x: balanced(F(people.cdf(x, left))) for x in special} for left in (True, False))
    reference = 1 + 2 * (1 - below[F(3, 8)]) - 5 * (1 - below[F(3, 4)])
    encloses(found, reference + sum((value - steps(x)) * (upto[x] - below[x]) for x, value in special.items()), 0)


@pytest.mark.parametrize("people", ["even atoms"], indirect=True)
@pytest.mark.parametrize("power", [0, 1, 2, 7, 30])
def test_two_equal_atoms_at_half_strength_have_the_moments_of_the_uniform_law(people, power, encloses):
    encloses(
        two_atom_mean(fmpq_poly([0] * power + [1]), people.chain(F(1, 2))),
        F(1, power + 1),
        0,
    )


@pytest.mark.parametrize("people", ["two atoms"], indirect=True)
@pytest.mark.parametrize("lam", [F(0), F(1, 3), F(999, 1000)], ids=str)
def test_a_round_does_not_change_the_two_atom_mean_of_any_power(people, lam, encloses):
    """With a mean of 1 for the constant, this determines every moment."""
    x, strength = fmpq_poly([0, 1]), rational(lam)
    encloses(two_atom_mean(x**0, people.chain(lam)), 1, 0)
    for power in range(1, 7):
        # The participants are both at 0, both at 1, or on either side of the outcome.
        after = (4 * (strength * x) ** power + (strength * x + 1 - strength) ** power + 4 * x**power) / 9
        assert fraction(after(fmpq(2, 7))) == people.one_round(lambda y, power=power: y**power, [], F(2, 7), lam)
        encloses(two_atom_mean(after - x**power, people.chain(lam)), 0, 0)
