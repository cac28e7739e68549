"""The rules of proof serve any chain, and a theorem is never applied to another than its own."""

import json
import lzma
from pathlib import Path

import pytest

from anchorproofs import claim, part
from anchorproofs.claims import library, recorded
from anchorproofs.claims.catalog import paper_claims
from anchorproofs.claims.proving import attempt
from anchorproofs.verdicts.goals import goals, proof_from

DATA = Path(__file__).parents[1] / "data"
CHAINS = [{"people": 4}, {"people": 10}, {"population": "mixed"}, {"population": "independent", "people": 6}]
# It is a theorem of the paper's chain, and false of each of those.
ROOT_OF_B = "b(theta) == 0"


def is_proved(statement, citations=(), **options):
    clause = claim(statement, **options).parts[0]
    attempted = attempt(clause, citations)
    return not attempted.gap and attempted.theorems and proof_from(clause.conjecture, attempted.theorems)


@pytest.mark.parametrize("chain", CHAINS, ids=str)
def test_stationarity_and_the_markov_property_hold_in_every_chain(chain):
    assert is_proved("E[X(t, O)^2] == E[O^2] and E[X(t, X(n, x))] == E[X(t + n, x)]", **chain)


@pytest.mark.parametrize("chain", CHAINS, ids=str)
def test_the_theorems_of_the_papers_chain_prove_no_goal_of_another(chain):
    papers, other = claim(ROOT_OF_B).parts[0], claim(ROOT_OF_B, **chain).parts[0]
    theorems = attempt(papers, ()).theorems
    assert goals(other.conjecture) and proof_from(papers.conjecture, theorems).status == "proved"
    with pytest.raises(AssertionError, match="do not prove"):
        proof_from(other.conjecture, theorems)


@pytest.mark.exhaustive
@pytest.mark.parametrize("chain", [{}, {"people": 4}, {"population": "mixed"}], ids=str)
def test_a_claim_about_the_papers_chain_proves_its_copy_only_for_that_chain(chain):
    used, using = claim(ROOT_OF_B, name="A"), claim(ROOT_OF_B, name="B", uses="A", **chain)
    assert bool(library.attempt_part(using, 0, (used, using)).theorems) == (not chain)


@pytest.mark.exhaustive
def test_a_step_about_two_people_does_not_lead_to_a_lemma_about_four():
    assert not is_proved(ROOT_OF_B, people=4, proof=part(ROOT_OF_B, people=2))


@pytest.mark.exhaustive
@pytest.mark.parametrize("chain", [{"people": 4}, {"population": "mixed"}], ids=str)
def test_an_induction_serves_another_chain(chain):
    steps = ["induction on t", "E[|X(1, x) - x|] <= 1"]
    assert is_proved("E[|X(t, x) - x|] <= t", proof=steps, **chain)


def stored_by(commit, monkeypatch):
    """Put the records of format 1 that this commit had in the place of today's, and return them."""
    stored = json.loads(lzma.decompress((DATA / f"proofs-{commit}.json.xz").read_bytes()))
    assert stored["format"] == 1
    monkeypatch.setattr(recorded, "_records", lambda: stored["proofs"])
    return stored["proofs"]


@pytest.mark.exhaustive
@pytest.mark.parametrize("commit", ["1eb58db", "8bedd0b"])
def test_the_records_of_format_1_replay_whole(commit, monkeypatch):
    citations, records = library.paper_citations(), stored_by(commit, monkeypatch)
    parts = {recorded.digest(one): one for stated in paper_claims() for one in stated.parts}
    assert len(records) > 25 and [key for key in records if not recorded.replayed(parts[key], citations)] == []


@pytest.mark.parametrize("chain", [{}, *CHAINS], ids=str)
def test_a_record_of_format_1_is_replayed_for_the_papers_chain_alone(chain, monkeypatch):
    records = stored_by("1eb58db", monkeypatch)
    bound, step = "E[(O - theta)^2] <= 1 - lam", "E[(X(1, x) - theta)^2] <= lam*(x - theta)^2 + (1 - lam)^2"
    papers, other = (claim(bound, proof=step, **options).parts[0] for options in ({}, chain))
    records[recorded.digest(other)] = records[recorded.digest(papers)]
    assert bool(recorded.replayed(other, library.paper_citations())) == (not chain)
