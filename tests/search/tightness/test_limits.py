import math
from fractions import Fraction

import pytest

from anchorproofs.search.tightness.limits import extrapolated

SIZES = [16, 32, 64, 128]


def of(function, width=0):
    return extrapolated(SIZES, [(function(t) * (1 - width), function(t) * (1 + width)) for t in SIZES])


def test_a_limit_is_named_as_a_fraction_only_if_it_is_known_well_enough():
    assert of(lambda t: 1 / 2 + 1 / (10 * t)).fraction == Fraction(1, 2)
    found = of(lambda t: 1 / math.log(4) + 1 / t)
    assert found.value == pytest.approx(1 / math.log(4)) and found.fraction is None


def test_a_fall_is_geometric_or_a_power():
    assert of(lambda t: 3 * 0.9**t).rate == pytest.approx(0.9)
    assert of(lambda t: t * 0.5**t).rate == pytest.approx(0.5)
    assert of(lambda t: t**-0.5).power == pytest.approx(0.5)


@pytest.mark.parametrize(
    "function", [lambda t: 1 / math.log(t), lambda t: 0.01 + 1 / t, lambda t: t / 1000, lambda t: 0.5 + math.sin(t) / 4]
)
def test_what_has_not_settled_is_not_guessed(function):
    assert of(function) is None


def test_wide_or_few_ratios_determine_nothing():
    assert of(lambda _: 0.5, width=0.1) is None
    assert extrapolated([1, 2], [(0.5, 0.5)] * 2) is None
