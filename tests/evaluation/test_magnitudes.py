"""Numbers far outside the range of floats, and inputs whose exact arithmetic would not end."""

import sys
from fractions import Fraction

import mpmath
import pytest
from flint import fmpq

from anchorproofs import InputError, WidthWarning, check, derive, evaluate
from anchorproofs.claims.saved import save, verify
from anchorproofs.estimates.blocks import Blocks
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.meter import METER
from anchorproofs.numbers.precision import any_digits
from anchorproofs.numbers.real import EXACT_BITS, Real, scientific, to_float

HUGE = 10**5000


def is_close(found, value, share):
    return value in found and found.width < share * abs(value)


def test_a_float_is_found_for_any_rational():
    assert [to_float(x) for x in (fmpq(HUGE), Fraction(-HUGE), fmpq(1, 4))] == [2.0**1000, -(2.0**1000), 0.25]


def test_numbers_of_any_size_print_to_a_few_digits():
    assert [scientific(x, 2) for x in (fmpq(HUGE, 3), fmpq(-2, HUGE), 1e-9)] == ["3.3e+4999", "-2e-5000", "1e-09"]


def test_a_width_that_is_missed_by_far_is_a_warning():
    with pytest.warns(WidthWarning, match=r"1e-09 .*e\+3\d\d"):
        found = evaluate("exp(1000)", width=1e-9)
    assert 197 * 10**432 < found.low < found.high < 198 * 10**432


def test_the_limit_on_digits_is_put_back_when_the_last_user_leaves():
    before, first, second = sys.get_int_max_str_digits(), any_digits(), any_digits()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert len(str(HUGE)) == 5001
    second.__exit__(None, None, None)
    assert sys.get_int_max_str_digits() == before


def test_a_long_fraction_may_be_given_as_a_value():
    assert evaluate("10^5000*x", values={"x": Fraction(3, HUGE)}).exact == "3"


def test_a_counterexample_of_5000_digits_saves_and_verifies(tmp_path):
    before = sys.get_int_max_str_digits()
    result = check("10^5000*x != 1")
    assert result.counterexample.values == {"x": "1/1" + "0" * 5000}
    save(result, tmp_path / "case.json")
    assert verify(tmp_path / "case.json").outcome == "confirmed"
    assert sys.get_int_max_str_digits() == before


def test_a_formula_has_any_number_of_digits():
    assert derive("10^5000*x").expression == "1" + "0" * 5000 + "*x"


@pytest.mark.parametrize("scale", ["10^400", "1/10^400"])
@pytest.mark.parametrize("outcome", ["O", "X(40, 1/2)"])
def test_a_mean_is_as_narrow_at_any_scale(outcome, scale):
    found = evaluate(f"E[{scale}*{outcome}]/({scale})", population="uniform", values={"lam": "1/3"}, effort=0.02)
    assert is_close(found, Fraction(1, 2), 1e-6)


def test_a_steep_exponential_is_integrated():
    found = evaluate("E[exp(800*U)]*800/(exp(800) - 1)", population="uniform")
    assert is_close(found, 1, 1e-8)


def test_the_logarithm_of_a_steep_line_is_integrated():
    found = evaluate("E[log(1 + 2^2000*U)]", population="uniform")
    assert is_close(found, Fraction(str(2000 * mpmath.log(2) - 1)), 1e-6)


def test_an_astronomically_small_value_is_enclosed():
    assert 1 in evaluate("integral(exp(-r), r, 0, 10^400) + exp(-10^400)")


def test_a_fraction_that_grows_too_long_is_enclosed():
    first, second = fmpq(1, 3**100_000), fmpq(1, 2**150_000)
    found = Real.of(first) + Real.of(second)
    assert (first + second).height_bits() > EXACT_BITS
    assert found.exact is None and found.low < first + second < found.high and found.width < second / 2**200


def test_a_sum_of_long_fractions_is_enclosed():
    found = evaluate("sum(1/i^10000, i, 2, 200)*2^10000")
    assert found.low <= 1 + Fraction(2, 3) ** 10000 < found.high < 1 + Fraction(1, 10**60)


def test_a_sum_of_many_square_roots_is_enclosed():
    assert float(evaluate("sum(sqrt(i), i, 1, 1000)")) == pytest.approx(sum(i**0.5 for i in range(1, 1001)), rel=1e-13)


def test_a_power_of_a_long_algebraic_number_is_enclosed():
    found = evaluate("((1 + sqrt(2)/7^999)^1000)^1000")
    assert found.exact is None and found.low <= 1 < found.high < 1 + Fraction(1, 10**60)


def test_a_polynomial_of_too_many_terms_is_bounded_on_boxes():
    found = evaluate("E[(U + V + 1)^200]", population="uniform", effort=0.02)
    assert found.exact is None and Fraction(3**202 - 2 * 2**202 + 1, 201 * 202) in found


def test_the_sign_of_a_polynomial_of_high_degree_is_found_by_halving():
    found = evaluate("integral(abs(r^200 - 1/2^200), r, 0, 1)")
    assert is_close(found, Fraction(1, 201) - Fraction(1, 201 * 2**200), 1e-20)


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("E[((U + 1/3)^200)^200]", "degree is past the limit of 800"),
        ("E[(((exp(800)*U^0)^200)^200)^200*U]", "past the limit of 200,000 bits"),
        ("integral(((r + 1/7^9999)^200)^4, r, 0, 1)", "more work"),
        ("sum(sum(i^9999/7^9999 + j^9999/3^9999, j, 1, 300), i, 1, 300)", "more work"),
    ],
)
def test_what_would_not_end_is_refused_by_name(expression, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(expression, population="uniform", effort=0.01)


def test_a_strength_of_many_digits_near_one_keeps_to_the_budget():
    before = METER.spent
    found = evaluate("distortion", population="beta(2, 5)", values={"lam": "1 - 1/10^999"}, effort=0.01)
    assert found.low <= 1.01 <= found.high and METER.spent - before <= 600


def test_a_formula_with_long_coefficients_is_refused():
    with pytest.raises(InputError, match="counted work"):
        derive("(x + 1/7^999)^60*(y + 1/3^999)^60")


def test_the_search_takes_a_block_too_thin_for_floats_as_an_atom():
    blocks = Blocks.near(parse_population("mix(1: uniform(0, 1/10^400), 3: uniform)"))
    assert (blocks.high[:, 0].tolist(), blocks.mass[:, 0].tolist()) == ([0, 1], [0.25, 0.75])


def test_a_point_stands_at_a_median_of_many_digits():
    found = evaluate("2*x^2", population="mix(1: beta(2, 1), 1/7^9999: uniform)", values={"x": "median"})
    assert float(found) == pytest.approx(1, abs=1e-15) and found.exact != "1"


def test_square_roots_of_long_numbers_are_enclosed_and_not_joined():
    found = evaluate("sqrt(2) + sqrt(3) + sqrt(5) + sqrt(1/(10^160 + 7))")
    assert found.exact is None and found.width < 1e-40
    assert float(found) == pytest.approx(2**0.5 + 3**0.5 + 5**0.5, rel=1e-15)
