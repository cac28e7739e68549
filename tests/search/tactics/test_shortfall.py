from anchorproofs.claims.proofs.library import paper_citations
from anchorproofs.language.printing.text import to_text
from anchorproofs.proof.rules import logic
from anchorproofs.search.tactics.shortfall import shortfall


def test_the_values_meet_the_facts_that_were_tried_and_break_the_goal(goal_of):
    found = shortfall(goal_of("E[O] <= lam/2"), [logic.suppose(goal_of("E[O] <= lam"))], ())
    values = {to_text(node): value for node, value in found.values}
    assert values["lam"] / 2 < values["E[O(lam)]"] <= values["lam"]
    assert found.tried[0].name == "an earlier step" and not found.unknown


def test_a_quantity_of_which_no_fact_speaks_is_named(goal_of):
    found = shortfall(goal_of("E[exp(O)] <= 2 + E[O]"), [], ())
    assert [to_text(node) for node in found.unknown] == ["E[exp(O(lam))]"]


def test_cited_facts_have_their_names_and_the_nearest_citations_speak_of_the_same(goal_of):
    found = shortfall(goal_of("E[(O - theta)^2] <= (1 - lam)^2"), [], paper_citations())
    assert "Theorem 4.2" in [fact.name for fact in found.tried]
    assert "Theorem 4.2" in [citation.name for citation in found.nearest]
