"""A printed enclosure still holds its number, whatever the number's size."""

import json
import math
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from anchorproofs import Enclosure, evaluate
from anchorproofs.report import summary


@pytest.mark.parametrize("power", [0, 30, -30, 400, -400, 5000, -5000])
def test_every_printed_interval_is_rounded_outward(power):
    draw = random.Random(power).randint
    for _ in range(20):
        low = Fraction(draw(-(10**9), 10**9), 7) * Fraction(10) ** power
        high = low + abs(low) * Fraction(draw(10, 999), 1000)
        enclosure = Enclosure(low, high)
        stored = json.loads(json.dumps(enclosure.to_json(), allow_nan=False))
        printed = str(enclosure).strip("[]").split(", ")
        reported = summary.side(stored).removeprefix("between ").split(" and ")
        for first, second in (printed, (stored["low"], stored["high"]), reported):
            assert Fraction(Decimal(first)) <= low and high <= Fraction(Decimal(second))


@pytest.mark.parametrize(
    ("expression", "text"),
    [("10^5000", "1e+5000"), ("-1/10^5000", "-1e-5000"), ("-sqrt(2)", "-sqrt(2) = -1.41421356237309...")],
)
def test_an_exact_number_is_printed_by_its_own_digits(expression, text):
    assert str(evaluate(expression)) == text


def test_a_report_shows_a_side_beyond_the_range_of_floats():
    assert summary.side(evaluate("exp(1000)").to_json()) == "≈ 1.97007111402e+434"


def test_a_report_rounds_a_ratio_down():
    assert [summary.ratio(value) for value in (2 / 3, 0.3, 0.99999999, 1.0)] == ["0.6666", "0.3", "0.9999999", "1"]


def test_a_float_is_right_or_infinite():
    assert [float(evaluate(text)) for text in ("10^305", "exp(1000)", "-10^5000")] == [1e305, math.inf, -math.inf]
