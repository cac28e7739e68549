from fractions import Fraction as F

import numpy as np
import pytest
from flint import fmpq

from anchorproofs.bounds.concentration import Window, windows
from anchorproofs.bounds.stationary import Certificate
from anchorproofs.numbers.piecewise import Piecewise


@pytest.mark.parametrize("people", ["even atoms", "inner atoms", "gapped", "inner atoms among 4"], indirect=True)
def test_the_grid_leaves_each_window_less_often_than_it_says(people):
    chain, masses = people.chain(fmpq(19, 20)), people.grid(F(19, 20)).stationary
    first, last = map(float, chain.population.support)
    points = (np.linspace(0, 1, len(masses)) - first) / (last - first)
    found = list(windows(chain))
    assert len(found) >= 3 and float(found[0].high - found[0].low) < 0.6
    for low, high, chance in found:
        assert masses[(points < float(low)) | (points > float(high))].sum() <= float(chance)


@pytest.mark.parametrize("people", ["even atoms"], indirect=True)
def test_the_windows_of_two_equal_atoms_are_those_of_twice_the_true_variance(people):
    # O is a sum of independent signs, with the variance (1 - lam)/(4(1 + lam)). So its tails are nearly normal.
    lam = fmpq(9999, 10000)
    for low, high, chance in windows(people.chain(lam)):
        spread = float(high - low) ** 2 / 8 / np.log(2 / float(chance))
        assert spread == pytest.approx(2 * float((1 - lam) / (4 * (1 + lam))), rel=1e-3)


@pytest.mark.parametrize("people", ["uniform"], indirect=True)
def test_a_certificate_weighs_each_piece_by_the_chance_of_reaching_it(people):
    steps = Piecewise.joined(
        [Piecewise.constant(v, (fmpq(k, 5), fmpq(k + 1, 5))) for k, v in enumerate([-8, 1, 0, 2, 6])]
    )
    nested = [Window(fmpq(9, 20), fmpq(11, 20), fmpq(1, 4)), Window(fmpq(3, 10), fmpq(7, 10), fmpq(1, 16))]
    mean = Certificate(steps, people.kernel(fmpq(1, 2)), nested).enclosure
    assert (float(mean.low), float(mean.high)) == pytest.approx((-8 / 16, 2 / 4 + 4 / 16))
