"""A proved statement is cross-checked on its corners and a few random cases."""

import pytest

from anchorproofs import check
from anchorproofs.claims.proofs.proving import Attempt
from anchorproofs.proof.prover import Proof
from anchorproofs.search.cases.corners import corners
from anchorproofs.search.worst.worst_case import search
from anchorproofs.verdicts.conjecture import Conjecture, conjectures
from anchorproofs.verdicts.evidence import Evidence


def conjecture(statement, population="any"):
    return conjectures(statement, population)[1][0]


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("x + t >= 0", {(0, 0), (0, 1), (1, 0), (1, 1)}),
        ("a >= 0 for a in [2, 5]", {(2,), (5,)}),
        ("lam >= 0 for lam in [1/4, 1/2]", {(0.25,), (0.5,)}),
    ],
)
def test_each_variable_is_at_an_end_of_its_range(statement, expected):
    domain = conjecture(statement).domain
    assert {tuple(map(float, case.numbers.values())) for case in corners(domain, "0", 24)} == expected


@pytest.mark.parametrize(
    "family",
    ["any", "discrete", "continuous", "symmetric", "centered", "log_concave", "bounded(2)", "mixed", "independent"],
)
def test_corners_lie_in_the_domain_and_are_no_more_than_asked_for(family):
    domain = conjecture("x <= y implies W1(mu, X(t, x)) <= 1 + y + eps", family).domain
    found = list(corners(domain, "0", 10))
    assert 0 < len(found) <= 10 and all(domain.membership(case)[0] for case in found)


def test_a_wrong_proof_that_fails_only_at_a_corner_is_caught():
    evidence = Evidence(conjecture("x + y + z + Var[U] < 13/4"), 1, Proof("proved", "by mistake"))
    search(evidence, "0", 0, tightness=False)
    assert str(evidence.violations[0].case.population) == "atoms(0: 1/2, 1: 1/2)"


def test_only_a_proved_statement_gets_fewer_cases(monkeypatch):
    assert 25 <= check("x*y <= 1").cases.decided < 50
    assert check("x*y <= 1", cases=200).cases.decided >= 200
    monkeypatch.setattr(Conjecture, "prove", lambda _: Proof("unknown", "not asked"))
    monkeypatch.setattr("anchorproofs.claims.examination.attempt", lambda *_: Attempt())
    assert check("x*y <= 1", effort=0.1).cases.decided >= 200
