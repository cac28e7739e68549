import pytest

from anchorproofs import claim
from anchorproofs.claims import audit
from anchorproofs.claims.outcome import entry
from anchorproofs.claims.plan import Plan
from anchorproofs.report import summary

PLAN = Plan(cases=20, budget=100)


def audited(declared):
    return entry(declared, PLAN, audited=True)


def test_each_kind_of_mutant_is_made_and_refuted():
    mean = "E[X(1, x)] == (1 + lam)/2*x + (1 - lam)/4"
    found = audited(claim("x^2 <= y/2", mean, assume="x <= y/2", population="atoms(0: 1, 1: 1)"))
    assert [[(one["change"], one["outcome"]) for one in each["mutants"]] for each in found["parts"]] == [
        [
            ("reversed", "refuted"),
            ("the bound moved 1% past the tightest case", "refuted"),
            ("without x <= y/2", "refuted"),
        ],
        [
            ("one side changed by one part in a million", "refuted"),
            ("without x <= y/2", "not false"),
            ("for any population", "refuted"),
        ],
    ]


def test_the_kernel_catches_every_wrong_model():
    found = audited(claim("E[X(1, x)] == x + (1 - lam)*b(x)", population="discrete"))
    assert found["audit"]["models_caught"] == list(audit.MODELS)


def test_every_wrong_model_can_be_integrated_over_a_density():
    drift = "x + (1 - lam)*((1 - x)^3 - x^3)/3"
    found = audited(claim(f"E[step(x, U, V)] == {drift}", population="uniform"))
    assert found["audit"]["models_caught"] == list(audit.MODELS)


@pytest.mark.exhaustive
def test_a_check_too_blunt_to_see_its_mutant_has_a_survivor():
    # Sides this small agree to 1e-12 whatever they are.
    blunt = "E[exp(O) + sqrt(O)]/10^15 == (E[exp(O)] + E[sqrt(O)])/10^15"
    found = audited(claim(blunt, population="atoms(0: 1, 1/3: 1, 1: 1)", values={"lam": "9/10"}))
    assert found["verdict"] == "proved"
    assert "survived with one side changed" in summary.audit_faults(found)[0]


def test_a_foundation_that_only_tests_itself_is_a_survivor():
    found = audited(claim("b(x) == b(x)", label="lem:deliberative-fixed-point", population="uniform"))
    assert summary.audit_of({"claims": [found]}).survivors == [
        "b(x) == b(x): the engine rests on it, and no wrong model makes it fail"
    ]
