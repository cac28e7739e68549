"""A recorded proof spares the search, and is trusted with nothing."""

import copy
from dataclasses import replace

import pytest

from anchorproofs import claim
from anchorproofs.claims import library, recorded
from anchorproofs.claims.catalog import paper_claims
from anchorproofs.claims.library import paper_citations
from anchorproofs.claims.outline import outline
from anchorproofs.claims.proving import attempt
from anchorproofs.verdicts.goals import goals


def part_of(name, index=0):
    return next(one for one in paper_claims() if one.name == name).parts[index]


@pytest.fixture
def records(monkeypatch):
    kept = copy.deepcopy(recorded._records())
    monkeypatch.setattr(recorded, "_records", lambda: kept)
    return kept


def test_every_written_proof_has_a_record_and_no_record_is_left_over():
    parts = {recorded.digest(part): part for one in paper_claims() for part in one.parts}
    written = {key for key, part in parts.items() if part.has_written_proof}
    assert written <= recorded._records().keys() <= parts.keys(), "run tools/record_proofs.py"


def test_a_record_gives_the_goals_and_names_what_it_cites():
    part = part_of("Corollary 2.4")
    found = recorded.replayed(part, paper_citations())
    assert [one.assertion for one in found.theorems] == goals(part.conjecture)
    assert any(
        name == "Lemma 2.3 (contraction)" for step in outline(found.theorems, found.cited) for name in step.cites
    )


def test_a_record_may_cite_only_what_is_allowed_and_proved():
    part = part_of("Corollary 2.4")
    assert recorded.replayed(part, ()) is None
    assert recorded.replayed(part, [replace(one, prove=lambda: None) for one in paper_citations()]) is None


def test_a_record_does_not_cover_a_proof_whose_steps_were_changed():
    part = part_of("Theorem 4.2")
    false_step = claim("x <= 1/2").parts[0]
    assert recorded.replayed(replace(part, proof=(*part.proof, false_step)), paper_citations()) is None


def test_the_record_of_another_statement_proves_nothing(records):
    false = claim("E[(O - theta)^2] <= (1 - lam)/5").parts[0]
    records[recorded.digest(false)] = records[recorded.digest(part_of("Theorem 4.2"))]
    assert recorded.replayed(false, paper_citations()) is None


def test_a_record_that_only_supposes_its_goal_proves_nothing(records):
    record = records[recorded.digest(part := part_of("Theorem 4.2"))]
    goal = next(line[1] for line in reversed(record["lines"]) if line[0] == "algebra")
    record["lines"].append(["suppose", goal])
    record["theorems"] = [len(record["lines"]) - 1]
    assert recorded.replayed(part, paper_citations()) is None


def test_a_record_with_a_gap_proves_nothing(records):
    lines = records[recorded.digest(part := part_of("Theorem 4.2"))]["lines"]
    facts = next(line[2] for line in reversed(lines) if line[0] == "algebra")
    lines[facts] = ["tuple"]
    assert recorded.replayed(part, paper_citations()) is None


@pytest.mark.exhaustive
def test_each_record_is_accepted_and_the_search_still_finds_a_proof(monkeypatch):
    tried = []

    def both(part, citations):
        if recorded.digest(part) in recorded._records():
            found = attempt(part, citations)
            assert found.theorems and not found.gap, part.conjecture.text
            tried.append(recorded.replayed(part, citations))
            return tried[-1]
        return None

    library._attempt.cache_clear()
    monkeypatch.setattr(library, "replayed", both)
    for one in paper_claims():
        for index, part in enumerate(one.parts):
            if recorded.digest(part) in recorded._records():
                library.attempt_part(one, index)
    assert len(tried) == len(recorded._records()) and all(tried)
