from fractions import Fraction as F
from itertools import pairwise, product
from math import factorial, prod

import pytest
from flint import fmpq

from anchorproofs.bounds.ordered import ordered_moment
from anchorproofs.chains.laws import Law
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import Real, rational

FIRST = {F(0): F(1, 8), F(1, 4): F(1, 4), F(1, 2): F(1, 8), F(2, 3): F(1, 4), F(1): F(1, 4)}
SECOND = {F(1, 4): F(1, 3), F(1, 3): F(1, 6), F(2, 3): F(1, 4), F(9, 10): F(1, 4)}
WORDS = [
    [[(FIRST, 2)]],
    [[(FIRST, 1), (SECOND, 2)]],
    [[(SECOND, 0)], [(FIRST, 3)]],
    [[(FIRST, 1)], [(SECOND, 1), (FIRST, 0)], [(SECOND, 2)]],
    [[(FIRST, 0)], [(SECOND, 1)], [(FIRST, 2)], [(FIRST, 1)]],
]


def as_laws(word):
    def law(points):
        return Law(tuple((rational(x), Real.of(weight)) for x, weight in points.items()))

    return tuple(tuple((law(points), power) for points, power in letter) for letter in word)


def enumerated(word, low, high):
    """The sum over every rising choice of one position for each letter."""
    return sum(
        prod(points.get(x, 0) * x**power for x, letter in zip(xs, word, strict=True) for points, power in letter)
        for xs in product({*FIRST, *SECOND}, repeat=len(word))
        if all(a < b for a, b in pairwise((low, *xs, high)))
    )


@pytest.mark.parametrize("word", WORDS)
@pytest.mark.parametrize(("low", "high"), [(F(0), F(1)), (F(1, 4), F(1)), (F(1, 5), F(2, 3)), (F(1, 10), F(19, 20))])
def test_a_moment_over_atoms_is_the_enumerated_sum_with_strict_inequalities(word, low, high, encloses):
    encloses(ordered_moment(as_laws(word), rational(low), rational(high)), enumerated(word, low, high), 0)


@pytest.mark.parametrize("word", WORDS)
def test_either_end_may_be_a_variable(word, encloses):
    low, high = F(1, 10), F(19, 20)
    variable = Piecewise.identity((rational(low), rational(high)))
    rising = ordered_moment(as_laws(word), rational(low), variable)
    falling = ordered_moment(as_laws(word), variable, rational(high))
    for x in (F(1, 5), F(3, 10), F(3, 5), F(11, 12)):
        encloses(rising.at(rational(x)), enumerated(word, low, x), 0)
        encloses(falling.at(rational(x)), enumerated(word, x, high), 0)


@pytest.mark.parametrize("people", ["uniform"], indirect=True)
@pytest.mark.parametrize("powers", [(0,), (2, 1), (1, 0, 3), (4, 1, 0, 2, 1)], ids=str)
def test_uniform_draws_have_dirichlets_integral(people, powers, encloses):
    word = tuple(((people.functionals.law, power),) for power in powers)
    degrees = [sum(powers[:k]) + k for k in range(1, len(powers) + 1)]
    encloses(ordered_moment(word, fmpq(0), fmpq(2, 3)), F(2, 3) ** degrees[-1] / prod(degrees), 0)


@pytest.mark.parametrize("people", ["mixed"], indirect=True)
def test_an_atom_inside_a_density_is_counted_on_one_side_only(people, encloses):
    """Two draws in an interval are in one order, in the other, or tied on the atom at 3/4."""
    letter, low, high = ((people.functionals.law, 0),), F(1, 3), F(9, 10)
    tied, mass = F(1, 4) ** 2, people.cdf(high) - people.cdf(low)
    encloses(ordered_moment((letter * 2,), rational(low), rational(high)), tied, 0)
    encloses(ordered_moment((letter, letter), rational(low), rational(high)), (mass**2 - tied) / 2, 0)


@pytest.mark.parametrize("people", ["beta", "steep beta"], indirect=True)
@pytest.mark.parametrize(("low", "high"), [(0, 1), (0.25, 0.75)])
def test_draws_from_a_beta_fall_in_each_order_equally_often(people, low, high, encloses):
    word, mass = (((people.functionals.law, 0),),) * 3, people.float_cdf(high) - people.float_cdf(low)
    encloses(ordered_moment(word, rational(low), rational(high)), mass**3 / factorial(3), 1e-7, margin=1e-14)
