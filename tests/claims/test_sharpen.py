from dataclasses import replace
from fractions import Fraction

import pytest

from anchorproofs import Enclosure, InputError, check, sharpen


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "population", "closed_form", "at_least"),
    [
        ("distortion <= C", "discrete", "1/2 + sqrt(2)/2", True),
        ("distortion - 1 >= C*(1 - lam)", "uniform", "1/12", False),
        ("distortion <= 1 + (1 - lam)/C", "uniform", None, False),
        ("distortion(0) <= C", "uniform", "pi - 2", True),
        ("C*x - C*x^2 <= 1", "any", "4", False),
        ("E[X(t, 1)] - 1/2 <= C^t/2", "atoms(0: 1, 1: 1)", "1", True),
    ],
)
def test_sharpen_finds_upper_and_lower_constants(statement, population, closed_form, at_least):
    result = sharpen(statement, population=population, cases=40)
    assert (result.closed_form, result.at_least, result.unbounded) == (closed_form, at_least, False)
    if closed_form is None:
        assert float(result.constant) == pytest.approx(1 / 0.14159265358979, rel=1e-7)


@pytest.mark.exhaustive
@pytest.mark.parametrize("statement", ["distortion - 1 <= C*(1 - lam)^2", "distortion <= 1 + C*t"])
def test_sharpen_says_when_no_constant_works(statement):
    result = sharpen(statement, population="uniform", cases=40)
    assert result.unbounded and result.closed_form is None
    assert "unbounded" in str(result)


@pytest.mark.exhaustive
def test_sharpen_does_not_offer_a_constant_that_only_tends_to_0():
    result = sharpen("E[X(t, 1) - X(t, 0)] >= C/2^t", population="uniform", values={"lam": 0}, cases=20, effort=0.3)
    assert result.unbounded and result.closed_form is None
    assert str(result).startswith("no constant other than 0") and "conjecture" not in str(result)
    assert sharpen("eps >= C", cases=10).closed_form == "0"


@pytest.mark.exhaustive
def test_sharpen_finds_what_check_finds():
    found = sharpen("distortion <= C", population="centered", cases=30, effort=0.4)
    assert found.constant.low > Fraction("1.20710")
    just_above = f"distortion <= {float(found.constant) + 1e-5:.6f}"
    assert check(just_above, population="centered", effort=0.3).verdict == "proved"


def test_sharpen_offers_no_closed_form_on_the_wrong_side_of_its_own_case():
    # The ratio passes 1/4 by less than its last step gains, so 1/4 is near enough, and does not work.
    result = sharpen("1/4 + (lam - 0.99999999)/10 <= C", cases=10)
    assert result.constant.low > Fraction(1, 4) and result.closed_form is None


def test_sharpen_shows_the_end_of_its_enclosure_that_is_certified():
    result = replace(sharpen("x <= C", cases=5), constant=Enclosure(2, 9), closed_form=None, proved=False)
    assert (result.words, replace(result, at_least=False).words) == ("C >= 2 is needed", "C <= 9 is needed")


@pytest.mark.exhaustive
def test_sharpen_survives_values_that_floats_cannot_hold():
    assert sharpen("C <= log(x)", cases=10).constant.high < -10
    assert sharpen("10^400*x <= C", cases=10).constant.low > 10**300
    assert sharpen("-10^400*(1 + x) <= C", cases=10).constant.low == -(10**400)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "constant", "at_least"),
    [
        ("10 + x <= 1/(1 - C)", "10/11", True),
        ("-2 - x >= 1/(C - 1)", "2/3", True),
        ("1 + x <= C^(-1)", "1/2", False),
        ("(1/2)^C >= 1 + x", "-1", False),
        ("-(3 - sqrt(C))*2 >= x", "49/4", True),
    ],
)
def test_sharpen_certifies_the_side_on_which_the_bound_holds(statement, constant, at_least):
    result = sharpen(statement, cases=10)
    assert (result.closed_form, result.at_least) == (constant, at_least)


def test_sharpen_puts_no_limit_on_a_root_that_cannot_reach_the_other_side():
    with pytest.raises(InputError, match="no case puts a limit"):
        sharpen("C^(1/2) >= x - 3", cases=10)
