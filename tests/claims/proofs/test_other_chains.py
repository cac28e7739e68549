"""The rules of proof serve any chain, and a theorem is never applied to another than its own."""

import json
import lzma
from pathlib import Path

import pytest

from anchorproofs import claim, part
from anchorproofs.claims.catalog import paper_claims
from anchorproofs.claims.proofs import library, recorded
from anchorproofs.claims.proofs.proving import attempt
from anchorproofs.verdicts.goals import goals, proof_from

DATA = Path(__file__).parents[2] / "data"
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


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "statement, options",
    [
        ("Cov[U, lam_U]^2 <= Var[U]*Var[lam_U]", {"population": "mixed"}),
        ("1/(1 + E[O]) <= E[1/(1 + O)]", {"people": 6, "proof": "1/(1 + x) is convex in x"}),
        ("E[log(1 + O)] <= log(1 + E[O])", {"population": "mixed", "proof": "log(1 + x) is concave in x"}),
        ("exp(E[O]) <= E[exp(O)]", {"proof": "exp(x) is convex in x"}),
        ("x <= y implies P[X(1, x) <= X(1, y)] == 1", {"population": "mixed", "people": 4}),
    ],
    ids=str,
)
def test_the_classical_rules_serve_a_users_lemma(statement, options):
    assert is_proved(statement, **options)


def stored_by(commit):
    """The records of format 1 that this commit had."""
    stored = json.loads(lzma.decompress((DATA / f"proofs-{commit}.json.xz").read_bytes()))
    assert stored["format"] == 1
    return stored["proofs"]


@pytest.mark.exhaustive
@pytest.mark.parametrize("commit", ["1eb58db", "8bedd0b"])
def test_the_records_of_format_1_replay_whole(commit):
    records = stored_by(commit)
    parts = {recorded.digest(one): one for stated in paper_claims() for one in stated.parts}
    replays = [recorded._replay(record, parts[key], library.paper_citations()) for key, record in records.items()]
    assert len(replays) > 30 and all(replay.theorems for replay in replays)


@pytest.mark.parametrize("chain", [{}, *CHAINS], ids=str)
def test_a_record_of_format_1_is_replayed_for_the_papers_chain_alone(chain, monkeypatch):
    bound, step = "E[(O - theta)^2] <= 1 - lam", "E[(X(1, x) - theta)^2] <= lam*(x - theta)^2 + (1 - lam)^2"
    papers, other = (claim(bound, proof=step, **options).parts[0] for options in ({}, chain))
    records = {recorded.digest(other): stored_by("1eb58db")[recorded.digest(papers)]}
    monkeypatch.setattr(recorded, "_records", lambda: records)
    assert bool(recorded.replayed(other, ())) == (not chain)
