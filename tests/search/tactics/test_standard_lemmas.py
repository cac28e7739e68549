import pytest

from anchorproofs.claims.proofs.library import paper_citations
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import Setting
from anchorproofs.search.tactics.lemma_texts import LEMMAS
from anchorproofs.search.tactics.matching import assertion_from
from anchorproofs.search.tactics.proof_search import BRIEF, Search
from anchorproofs.search.tactics.standard_lemmas import read, setting_for

CHAINS = [
    (Setting(frozenset(["symmetric"])), ("any", "paper", "two", "one", "symmetric")),
    (Setting(people=4), ("many", "others")),
    (Setting(strengths="mixed"), ("own", "others")),
]


@pytest.mark.exhaustive
@pytest.mark.parametrize(("chain", "kinds"), CHAINS, ids=["two people", "four people", "own strengths"])
def test_each_lemma_follows_by_its_steps_from_those_before_it(chain, kinds):
    goal, cited = assertion_from("E[O] <= 1", chain), paper_citations()
    stated = {place: read(one.statement, at) for place, one in enumerate(LEMMAS) if (at := setting_for(one, goal))}
    # What is proved elsewhere is taken for granted, which spares its proof. A lemma is offered only those before it.
    granted = frozenset(map(logic.Hypothesis, [*(one.assertion for one in cited), *stated.values()]))
    places = [place for place in stated if LEMMAS[place].chains in kinds]
    unproved = [k for k in places if not Search(cited, *BRIEF, granted=granted).by_its_steps(stated[k], k)]
    assert len(places) > 10 and [LEMMAS[place].statement for place in unproved] == []
