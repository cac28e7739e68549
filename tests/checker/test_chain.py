"""The checker's kernel, against the update rule itself."""

from fractions import Fraction as F
from itertools import product
from math import prod
from statistics import median

import pytest

from anchorproofs.checker.chain import Chain, generator_between
from anchorproofs.checker.intervals import Interval
from anchorproofs.checker.limits import METER, WORK
from anchorproofs.checker.polynomials import Piecewise
from anchorproofs.checker.populations import Population
from anchorproofs.checker.trees import read_tree
from anchorproofs.checker.witnesses import function_with_slope

# Bliss point, strength and mass.
PEOPLE = [(F(0), F(3, 4), F(1, 2)), (F(1, 3), F(0), F(1, 6)), (F(1), F(1, 4), F(1, 3))]


@pytest.fixture(autouse=True)
def fresh_meter():
    METER.left = WORK


def population(tree):
    return Population(read_tree(tree), lambda number: number)


def wavy():
    return function_with_slope([[F(0), F(1), F(-9), F(5)], [F(2, 7), F(3), F(2)], [F(3, 5), F(-2), F(-1), F(8)]])


@pytest.mark.parametrize("people", [2, 4])
@pytest.mark.parametrize("lam", [None, F(0), F(2, 3)])
def test_a_round_forward_and_backward_is_the_median_of_the_stances(lam, people):
    groups = [item for u, own, mass in PEOPLE for item in (str(mass), ["@", ["atoms", str(u), "1"], str(own)])]
    chain, h = Chain(population(["mix", *groups]), lam, people), wavy()
    after = chain.backward(h)
    for x in (F(0), F(1, 3), F(4, 9), F(4, 5), F(1)):
        law = {}
        for drawn in product(PEOPLE, repeat=people):
            z = median([x, *(u + (own if lam is None else lam) * (x - u) for u, own, _ in drawn)])
            law[z] = law.get(z, 0) + prod(mass for _, _, mass in drawn)
        assert dict(chain.forward([(x, F(1))]).jumps()) == law
        assert after(x) == sum(h(z) * mass for z, mass in law.items())


def test_the_uniform_population_has_the_papers_drift():
    drift = Chain(population(["uniform", "0", "1"]), F(1, 2), 2).generator(Piecewise.of(0, 1))
    assert all(drift(x) == ((1 - x) ** 3 - x**3) / 3 for x in (F(0), F(1, 5), F(1)))


@pytest.mark.parametrize("tree", [["atoms", "0", "3", "1/3", "3", "1", "2"], ["histogram", "1", "3"]])
@pytest.mark.parametrize("high", [F(3, 4), F(1)])
def test_the_bounds_for_a_box_hold_the_generator_at_each_strength_in_it(tree, high):
    least, most = generator_between(population(tree), Interval(F(1, 4), high), 2, wavy())
    for lam in (F(1, 4), F(1, 2), high - F(1, 1000)):
        exact = Chain(population(tree), lam, 2).generator(wavy())
        assert all(least(x) <= exact(x) <= most(x) for x in (F(k, 41) for k in range(42)))
