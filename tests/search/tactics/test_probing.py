import pytest

from anchorproofs import claim
from anchorproofs.claims.proofs.proving import attempt
from anchorproofs.search.tactics import probing
from anchorproofs.search.tactics.probing import is_false


@pytest.mark.parametrize(
    ("true", "false", "options"),
    [
        ("P[X(t, 1) <= z] <= P[O <= z]", "P[x <= z] <= P[O <= z]", {}),
        ("E[U] == 1/2", "E[U^2] == 1/3", {"population": "symmetric"}),
        ("P[U == x] == 0", "G(x) <= x^2", {"population": "continuous"}),
        ("E[lam_U*U] == E[lam_U]*E[U]", "E[lam_U^2] == E[lam_U]^2", {"population": "independent"}),
        ("E[|X(1, x) - x|] <= 1 - lam_min", "E[lam_U*U] == E[lam_U]*E[U]", {"population": "mixed"}),
        ("W1(X(t, x), X(t, y)) <= ((3 + 5*lam)/8)^t*|x - y|", "E[X(1, x)] == E[step(x, U, V)]", {"people": 4}),
    ],
)
def test_the_cases_are_of_the_statements_own_chains(goal_of, true, false, options):
    assert not is_false(goal_of(true, **options)) and is_false(goal_of(false, **options))


def test_a_statement_that_takes_too_much_work_is_not_called_false(goal_of, monkeypatch):
    goal = goal_of("E[O^2] <= E[O]/7")
    monkeypatch.setattr(probing, "_WORK", 0)
    assert not is_false.__wrapped__(goal)
    monkeypatch.undo()
    assert is_false.__wrapped__(goal)


@pytest.mark.exhaustive
def test_what_follows_from_a_grant_for_one_population_is_not_dropped():
    stated = {"population": "beta(1/2, 7/2)", "granted": "E[O] <= 1/4", "proof": "E[O^2] <= 1/4"}
    attempted = attempt(claim("E[O^3] <= 1/4", **stated).parts[0], ())
    assert not attempted.gap and attempted.follows_from == ("E[O] <= 1/4",)
