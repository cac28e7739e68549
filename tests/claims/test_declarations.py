import pytest

from anchorproofs import InputError, claim, evaluate, part
from anchorproofs.claims import audit, catalog
from anchorproofs.claims.outcome import entry
from anchorproofs.claims.plan import Plan
from anchorproofs.language.core.tree import Node
from anchorproofs.report import summary

PLAN = Plan(cases=20, budget=100)
NUMBERS = (
    "2.1 2.2 2.3 2.4 3.1 3.2 3.3 3.4 3.5 3.6 4.1 4.2 4.3 4.4 4.5 4.6 4.7 4.8 4.9 A.2 A.3 B.1 B.2 B.3 C.1 C.2 C.3 C.4"
)


def audited(declared):
    return entry(declared, PLAN, audited=True)


def test_the_paper_has_a_claim_for_each_of_its_28_statements():
    claims = catalog.load(catalog.checks_files([]))
    assert [one.name.split()[1] for one in claims[:28]] == NUMBERS.split()
    assert {one.label for one in claims} >= audit.FOUNDATIONS
    assert sum(not isinstance(one.parts[0].conjecture.statement, Node) for one in claims) <= 6
    catalog.check_uses(claims, claims)


def test_a_chain_is_checked_link_by_link_and_the_worst_verdict_counts():
    found = audited(claim("0 <= x <= 1/2"))
    assert [one["verdict"] for one in found["parts"]] == ["proved", "refuted"]
    assert (found["verdict"], found["exit_status"]) == ("refuted", 1)


def test_a_false_step_fails_a_true_claim():
    found = audited(claim("x <= 1", steps=["x^2 <= x", part("x <= x^2", name="a slip")]))
    assert (found["verdict"], found["exit_status"]) == ("proved", 1)
    assert summary.verdict_words(found) == "proved, a step refuted"


@pytest.mark.parametrize(("statement", "status"), [("x <= 1/2", 0), ("x <= 1", 1)])
def test_an_expected_refutation_must_come(statement, status):
    assert audited(claim(statement, expect="refuted"))["exit_status"] == status


@pytest.mark.exhaustive
def test_a_python_claim_is_checked_and_audited():
    @claim(population="discrete")
    def mean_is_inside(population, lam):
        """The stationary mean lies in [0, 1]."""
        mean = evaluate("E[O]", population=population, values={"lam": lam}, width=1e-3)
        return [mean <= 2, mean * 2 + 1 >= 1 / 2]

    found = audited(mean_is_inside)
    assert (found["name"], found["verdict"]) == ("The stationary mean lies in [0, 1].", "holds")
    assert [one["outcome"] for one in found["parts"][0]["mutants"]] == ["refuted"] * 4 + ["not false"]


@pytest.mark.parametrize(
    ("make", "hint"),
    [
        (lambda: claim("x <= 1", expect="true"), "expect must be"),
        (lambda: claim("x <= 1", lable="a"), "no option lable"),
        (lambda: claim(lambda alpha: alpha), "cannot take alpha"),
        (lambda: audited(claim(lambda x: x <= 1)), "comparisons of enclosures"),
    ],
)
def test_a_badly_written_claim_is_an_error(make, hint):
    with pytest.raises(InputError, match=hint):
        make()


@pytest.mark.parametrize(
    ("first", "second", "hint"),
    [
        ({"uses": "B"}, {"uses": "A"}, "cycle"),
        ({"uses": "Lemma 4.11"}, {}, "did you mean Lemma 4.1"),
        ({"uses": "B"}, {"expect": "refuted"}, "which is refuted"),
    ],
)
def test_a_cycle_or_a_use_of_an_unknown_or_refuted_claim_is_an_error(first, second, hint):
    claims = [claim("x <= 1", name="A", **first), claim("x <= 2", name="B", **second)]
    with pytest.raises(InputError, match=hint):
        catalog.check_uses(claims, claims)
