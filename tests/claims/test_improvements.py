"""Which bound is sharper than which. Each expected answer is worked out by hand."""

import pytest

from anchorproofs.claims import catalog
from anchorproofs.claims.improvements import with_sharper_bounds


def sharper(*declared):
    """The places, among the later claims, of those that are sharper than the first."""
    text = "from anchorproofs import claim\n" + "\n".join(f"claim({arguments})" for arguments in declared)
    claims = catalog.load([catalog.ChecksFile("mine.py", text)])
    entry = with_sharper_bounds({"parts": [{"bound": {"kind": "loose"}, "verdict": "holds"}]}, claims[0], claims)
    return [place["claim"] for place in entry["parts"][0]["sharper"]]


def test_the_sharper_bounds_come_best_first_whichever_way_they_are_written():
    rivals = ["'Var[O] <= (1 - lam)/2'", "'(1 - lam)/4 >= Var[O]'", "'Var[O] <= 2'", "'E[O^2] <= (1 - lam)/9'"]
    assert sharper("'Var[O] <= 1 - lam'", *rivals) == [2, 1]
    assert sharper("'distortion >= 1/2'", "'distortion >= 1'", "'distortion >= 0'", "'distortion <= 2'") == [1]


@pytest.mark.parametrize(
    "rival",
    [
        "'Var[O] <= -lam + 1'",
        "'Var[O] <= 1/4'",
        # It is weaker only for lam within 1e-9 of 1, where no case is drawn.
        "'Var[O] <= (1 - lam)/2 + 1/10^10'",
        "'Var[O] <= (1 - lam)/2', population='symmetric'",
        "'Var[O] <= (1 - lam)/2', assume='lam <= 1/2'",
        "'Var[O] <= (1 - lam)/2', values={'lam': 0}",
        "'Var[O] <= (1 - lam)/2', people=4",
        "'Var[O] <= (1 - lam)/2', expect='refuted'",
    ],
)
def test_a_bound_that_is_the_same_or_anywhere_weaker_or_about_other_cases_is_not_sharper(rival):
    assert sharper("'Var[O] <= 1 - lam'", rival) == []


@pytest.mark.parametrize(
    "rival",
    [
        "'Var[O] <= 1/2 - sqrt(lam - 1/2)/9'",
        "'Var[O] <= 1/2 - (lam - 1/2)^(1/2)/9'",
        "'Var[O] <= 1/2 + E[U | U > 1/2]/9'",
        "'Var[O] <= 1/2', assume='sqrt(lam - 1/2) >= 0'",
    ],
)
def test_a_bound_that_has_no_value_in_some_cases_is_not_sharper(rival):
    assert sharper("'Var[O] <= 1'", rival) == []


def test_a_sharper_bound_needs_no_value_where_the_other_has_none():
    assert sharper("'Var[O] <= 1/lam'", "'Var[O] <= 1/(2*lam)'") == [1]


def test_a_bound_for_more_cases_is_sharper():
    rivals = [f"'Var[O] <= (1 - lam)/2', {more}" for more in ("population='symmetric'", "assume='lam <= 3/4'")]
    assert sharper("'Var[O] <= 1 - lam', population='uniform', assume='lam <= 1/2'", *rivals) == [1, 2]


def test_two_bounds_that_only_share_a_constant_are_no_rivals():
    assert sharper("'x^2 <= 1'", "'x <= 1'") == []


def test_a_strict_bound_is_not_improved_by_one_that_allows_equality_where_they_meet():
    assert sharper("'x^2 < 2 + y'", "'x^2 <= 2'", "'x^2 < 2'", "'x^2 <= 1'") == [3, 2]
