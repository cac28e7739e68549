"""The bound for a whole box of λ, against closed forms and the engine at single λ."""

import random

import pytest
from flint import fmpq

from anchorproofs import evaluate
from anchorproofs.bounds.boxes import Box, BrokenLine, greatest_mean
from anchorproofs.bounds.effort import METER
from anchorproofs.chains.chain import Chain
from anchorproofs.chains.update import Rule
from anchorproofs.errors import OverBudget
from anchorproofs.estimates.broken_lines import Hinges
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import fraction

X = Piecewise.identity()
HALF, ONE = fmpq(1, 2), fmpq(1)


def chain_of(text, people=2):
    return Chain.of(parse_population(text), 30, fmpq(0), Rule(people))


def proposed(function, box, chain):
    return Hinges(chain.functionals, chain.rule, box, 16, ()).proposal(function).line


def enclosure(function, box, chain, change=lambda line: line):
    above, below = (greatest_mean(f, change(proposed(f, box, chain)), box, chain) for f in (function, -function))
    return -below, above


def second_moment(lam):
    """E[O^2] for equal atoms at 0 and 1: the chain moves toward each with chance 1/4."""
    return 1 / (2 * (1 + lam))


@pytest.mark.parametrize("box", [Box(fmpq(0), fmpq(1, 10)), Box(HALF, fmpq(3, 5)), Box(fmpq(9, 10), ONE)])
def test_a_box_holds_a_closed_form_and_little_more(box):
    low, high = enclosure(X * X, box, chain_of("atoms(0: 1, 1: 1)"))
    least, most = second_moment(box.high), second_moment(box.low)
    assert least - fmpq(1, 40) < low <= least < most <= high < most + fmpq(1, 40)


def test_a_bad_proposal_only_widens():
    rng, box, chain = random.Random(0), Box(HALF, ONE), chain_of("atoms(0: 1, 1: 1)")
    good = enclosure(X * X, box, chain)
    for size in (1, 10, 1000):
        noise = [fmpq(rng.randint(-9, 9), size) for _ in range(20)]
        low, high = enclosure(
            X * X, box, chain, lambda h, noise=noise: BrokenLine(h.knots, list(map(fmpq.__add__, h.slopes, noise)))
        )
        assert low <= second_moment(ONE) < second_moment(HALF) <= high
        assert size > 10 or high - low > good[1] - good[0]


@pytest.mark.parametrize("knots", [(0, 1, 1, 2), (0, 1), (0, 2, 1, 2)])
def test_knots_must_rise_across_the_support(knots):
    line = BrokenLine([fmpq(k, 2) for k in knots], [ONE] * (len(knots) - 1))
    with pytest.raises(AssertionError, match="knots"):
        greatest_mean(X, line, Box(HALF, ONE), chain_of("uniform"))


@pytest.mark.exhaustive
@pytest.mark.parametrize("people", [2, 4])
@pytest.mark.parametrize(
    "population", ["atoms(1/5: 3, 1/3: 3, 9/10: 2)", "beta(2, 3)", "mix(2: histogram(1, 0, 3), 1: atoms(1/2: 1))"]
)
def test_a_box_holds_the_engines_values_up_to_one(population, people):
    for box in (Box(fmpq(0), fmpq(1, 5)), Box(fmpq(4, 5), ONE)):
        low, high = enclosure(X * X * X, box, chain_of(population, people))
        assert high - low < fmpq(1, 10)
        for share in (0, 1, 2, 3):
            lam = fraction(min(box.low + box.width * fmpq(share, 3), fmpq(9999, 10_000)))
            there = evaluate("E[O^3]", population=population, people=people, values={"lam": lam}, width=1e-4).real
            assert low <= there.high and there.low <= high


def test_the_work_for_a_density_of_a_high_degree_is_counted_before_it_is_done():
    line = BrokenLine([fmpq(k, 32) for k in range(33)], [fmpq(k) for k in range(32)])
    with pytest.raises(OverBudget), METER.limited(500):
        greatest_mean(X, line, Box(HALF, ONE), chain_of("beta(30, 31)"))
