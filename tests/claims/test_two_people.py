"""The rules of proof, and all that they may cite, speak of the paper's two people."""

import pytest

from anchorproofs import InputError, check, claim, part
from anchorproofs.claims import library
from anchorproofs.claims.proving import Attempt, attempt
from anchorproofs.verdicts.goals import goals, proof_from

# Both are theorems for two people. With four the first is false, and the second still true.
THEOREMS = ["b(theta) == 0", "E[X(1, O)] == E[O]"]
IN_ORDER = "x <= y implies E[X(t, x)] <= E[X(t, y)]"


@pytest.mark.parametrize("statement", THEOREMS)
def test_the_rules_prove_nothing_about_four_people(statement):
    two, four = (claim(statement, people=people).parts[0] for people in (2, 4))
    theorems = attempt(two, ()).theorems
    assert proof_from(two.conjecture, theorems).status == "proved"
    assert goals(four.conjecture) == [] and not attempt(four, library.paper_citations()).theorems
    with pytest.raises(AssertionError, match="do not prove"):
        proof_from(four.conjecture, theorems)


@pytest.mark.parametrize("people", [2, 4])
def test_a_proof_about_two_people_may_cite_only_claims_about_two(monkeypatch, people):
    offered = []
    monkeypatch.setattr(library, "attempt", lambda part, citations, effort: offered.extend(citations) or Attempt())
    used = claim(part("E[O^3] <= E[O]", people=people), name="A")
    using = claim(part("E[O^5] <= E[O]", name="first", people=people), "E[O^4] <= E[O]", name="B", uses="A")
    library.attempt_part(using, 1, (used, using))
    own = {citation.name for citation in offered} & {"A", "B (first)"}
    assert own == ({"A", "B (first)"} if people == 2 else set())


@pytest.mark.parametrize("people", [2, 4])
def test_a_claim_about_two_people_proves_its_copy_only_for_two(people):
    used, using = claim(THEOREMS[0], name="A"), claim(THEOREMS[0], name="B", uses="A", people=people)
    assert bool(library.attempt_part(using, 0, (used, using)).theorems) == (people == 2)


@pytest.mark.parametrize(
    "options",
    [{"people": 4, "proof": "x <= 1"}, {"people": 4, "proof": "induction on t"}, {"proof": part("x <= 1", people=4)}],
)
@pytest.mark.parametrize("state", [check, claim])
def test_a_written_proof_about_four_people_is_refused_by_name(state, options):
    with pytest.raises(InputError, match="two people"):
        state(IN_ORDER, **options)
