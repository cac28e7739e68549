import math

import pytest

from anchorproofs import check
from anchorproofs.evaluation.case import Case
from anchorproofs.search.worst.trends import Trend


@pytest.mark.parametrize(
    ("levels", "limit"),
    [
        ([-9, -8, -6, -2], math.inf),
        ([-4, -3, -2, -1], math.inf),
        ([-7, -3, -1, 0], 1),
        ([-8, -4, -2, -1], 0),
        # Faster than geometric, where the usual extrapolation would overshoot 0.
        ([-1e-1, -1e-2, -1e-4, -1e-8], None),
        ([-4, -3, -3.5, -1], None),
        ([-2, -1], None),
    ],
)
def test_a_trend_is_extrapolated_only_if_it_is_steady(levels, limit):
    assert Trend("t → ∞", tuple(levels), Case(), True).limit == limit


@pytest.mark.parametrize(("ceiling", "limit"), [(-1, None), (3, math.inf)])
def test_a_trend_does_not_run_off_past_what_enclosures_allow_at_the_next_step(ceiling, limit):
    assert Trend("t → ∞", (-9, -8, -6, -2), Case(), True, ceiling).limit == limit


@pytest.mark.parametrize(
    ("statement", "way"),
    [("log(1 + t) <= 20", "t → ∞"), ("1 - lam >= 1/10^15", "lam → 1"), ("log(1/eps) <= 1000", "eps → 0")],
)
def test_a_violation_beyond_the_last_case_makes_the_verdict_undecided(statement, way, monkeypatch):
    from anchorproofs.proof.prover import Proof
    from anchorproofs.verdicts.conjecture import Conjecture

    monkeypatch.setattr(Conjecture, "prove", lambda _: Proof("unknown", "not asked"))
    result = check(statement, cases=20)
    assert result.verdict == "undecided"
    assert f"keeps shrinking as {way}" in result.reason


@pytest.mark.exhaustive
def test_a_trend_that_the_budget_cuts_short_is_undecided_too():
    result = check("sum(P[X(i, 0, 0) < 1/4], i, 0, n) <= 500", population="uniform", cases=10, effort=0.3)
    assert result.verdict == "undecided" and "keeps shrinking as n → ∞" in result.reason
