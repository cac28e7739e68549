"""A recorded proof spares the search, and is trusted with nothing."""

import copy
import json
from dataclasses import replace

import pytest

from anchorproofs import claim
from anchorproofs.claims.catalog import paper_claims
from anchorproofs.claims.proofs import library, recorded
from anchorproofs.claims.proofs.library import paper_citations
from anchorproofs.claims.proofs.outline import outline
from anchorproofs.claims.proofs.proving import attempt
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


SHORT, SHORT_INDEX = "Lemma 3.4", 5


def added(record, *lines):
    """Each whole number in the new lines counts back from its own line."""
    for line in lines:
        here = len(record["lines"])
        record["lines"].append([here + one if type(one) is int else one for one in line])


def supposed_too(record, key):
    added(record, ["suppose", record["lines"][record["theorems"][0]][1] - len(record["lines"])])
    record[key].append(len(record["lines"]) - 1)


def discharged_by_itself(record):
    """The rules allow this, and it is sound, but an outline would go round in a circle."""
    supposed_too(record, "theorems")
    proof = record["theorems"][0]
    added(record, ["discharge", -1, -1])
    record["lines"].append(["discharge", len(record["lines"]) - 1, proof])
    record["theorems"] = [len(record["lines"]) - 1]


DOUBLED = [["Name", "x"], *[["tuple", -1, -1], ["Arithmetic", "+", -1]] * 100]
DAMAGES = {
    "no lines": lambda record: record.pop("lines"),
    "no theorems": lambda record: record.update(theorems=[]),
    "steps that are no list": lambda record: record.update(steps=None),
    "a tree as a step": lambda record: record["steps"].append(5),
    "a theorem past the end": lambda record: record.update(theorems=[10**6]),
    "a theorem counted from the end": lambda record: record.update(theorems=[-1]),
    "another theorem": lambda record: record.update(theorems=record["steps"]),
    "a further theorem that is supposed": lambda record: supposed_too(record, "theorems"),
    "a step that is supposed": lambda record: supposed_too(record, "steps"),
    "a circle of hypotheses": discharged_by_itself,
    "an empty line": lambda record: added(record, []),
    "an unknown rule": lambda record: added(record, ["made", -1, "algebra"]),
    "too many arguments": lambda record: added(record, ["Name", "x", "y"]),
    "a list as an argument": lambda record: added(record, ["tuple", ["x"]]),
    "a line that refers to itself": lambda record: added(record, ["tuple", 0]),
    "two lines in a circle": lambda record: added(record, ["tuple", 1], ["tuple", -1]),
    "a division by zero": lambda record: added(record, ["Fraction", "1/0"]),
    "a huge number": lambda record: added(record, ["Fraction", "1e999999999"]),
    "a number with no last digit": lambda record: added(record, ["Fraction", "1/3"], ["Number", -1]),
    "a huge name": lambda record: added(record, ["Name", "x" * 1_000_000]),
    "a huge tree": lambda record: added(record, *DOUBLED),
    "a huge set": lambda record: added(record, *[["tuple", -1, -1]] * 100, ["frozenset", -1]),
    "a huge key": lambda record: added(record, *[["tuple", -1, -1]] * 100, ["dict", -1]),
    "too many lines": lambda record: added(record, *[["tuple"]] * recorded.MOST_LINES),
}


@pytest.mark.parametrize("damage", DAMAGES.values(), ids=DAMAGES)
def test_a_damaged_record_is_ignored(records, damage):
    record = records[recorded.digest(part := part_of(SHORT, SHORT_INDEX))]
    added(record, ["Name", "x"], ["tuple", -1, -1])
    assert recorded.replayed(part, ())
    damage(record)
    assert recorded.replayed(part, ()) is None


def test_a_record_must_prove_each_written_step(records):
    part = part_of(SHORT, SHORT_INDEX)
    for steps in ((*part.proof, claim("x <= 1/2").parts[0]), (replace(part.proof[0], proof=(part_of("Lemma 3.2"),)),)):
        longer = replace(part, proof=steps)
        records[recorded.digest(longer)] = records[recorded.digest(part)]
        assert recorded.replayed(longer, ()) is None


def test_an_empty_record_does_not_pass_a_claim_that_the_rules_cannot_speak_of(records):
    part = claim("under(uniform, theta) <= 0", proof=["x <= 1/2"]).parts[0]
    records[recorded.digest(part)] = {"lines": [], "theorems": [], "steps": []}
    assert recorded.replayed(part, ()) is None


@pytest.mark.parametrize(
    "spoiled",
    [
        pytest.param(lambda text: None, id="missing"),
        pytest.param(lambda text: text[:-9].encode(), id="cut short"),
        pytest.param(lambda text: text.encode("utf-16"), id="not UTF-8"),
        pytest.param(lambda text: b"[" * 100_000, id="deep"),
        pytest.param(lambda text: b"[]", id="a list"),
        pytest.param(lambda text: b'{"format": 1, "proofs": 1}', id="no records"),
        pytest.param(lambda text: json.dumps(json.loads(text) | {"format": 2}).encode(), id="another format"),
        pytest.param(lambda text: (text + " " * recorded.MOST_BYTES).encode(), id="huge"),
    ],
)
def test_with_a_damaged_file_the_search_finds_the_proof(spoiled, monkeypatch, tmp_path):
    content, path = spoiled(recorded.FILE.read_text("utf-8")), tmp_path / "proofs.json"
    if content is not None:
        path.write_bytes(content)
    monkeypatch.setattr(recorded, "FILE", path)
    monkeypatch.setattr(recorded, "_records", recorded._records.__wrapped__)
    owner = next(one for one in paper_claims() if one.name == SHORT)
    assert recorded.replayed(part := owner.parts[SHORT_INDEX], ()) is None
    found = library._attempt.__wrapped__(owner, SHORT_INDEX, ())
    assert [one.assertion for one in found.theorems] == goals(part.conjecture)


@pytest.fixture
def index(monkeypatch):
    kept = recorded._section("index")
    recorded._records()
    monkeypatch.setattr(recorded, "_section", lambda _: kept)
    return kept


def entry_of(index, name):
    return next(row for row in index["citations"] if row[0] == name)


def from_the_index(name, afresh=lambda goal: None):
    return next(citation for citation in recorded.indexed(afresh) if citation.name == name)


def test_the_index_has_the_papers_citations_but_for_those_that_the_rules_do_not_reach():
    assert recorded.indexed(None), "run tools/record_proofs.py"
    beyond = ("Lemma C.3 (the minorization)", "Fourth-moment bounds (upper bound)", "The spread falls")
    beyond += ("Distortion, four people (two atoms)",)
    # A step of an induction may rest on its hypothesis, and a conjecture only holds.
    clauses = [clause for one in paper_claims() for part in one.parts for _, clause in [("", part), *part.numbered()]]
    held = {goal for one in clauses if one.induction for _, step in one.numbered() for goal in goals(step.conjecture)}
    held |= {one.assertion for one in library.stated_citations() if one.name.startswith((*beyond, "Conjecture"))}
    held -= {one.assertion for one in recorded.indexed(None)}
    citable = (one for one in library.stated_citations() if one.assertion not in held)
    stated = [(one.name, one.assertion, one.length) for one in citable]
    assert [(one.name, one.assertion, one.length) for one in recorded.indexed(None)] == stated


@pytest.mark.exhaustive
def test_each_entry_of_the_index_is_proved_without_its_claim():
    assert [one.name for one in recorded.indexed(lambda goal: None) if not one.prove()] == []


def test_citing_a_step_replays_only_what_leads_to_it(index, records):
    *_, key, place = entry_of(index, name := "the proof of Theorem 4.2")
    records[key]["lines"][place + 1 :] = []
    records[key]["lines"].insert(place, ["no rule"])
    entry_of(index, name)[-1] = place + 1
    citation = from_the_index(name)
    assert citation.prove().assertion == citation.assertion


def test_an_entry_is_not_proved_by_the_record_of_another(index):
    entry_of(index, "Sharp concentration")[3:] = entry_of(index, "Theorem 4.2")[3:]
    assert from_the_index("Sharp concentration").prove() is None
    assert from_the_index("Sharp concentration", lambda goal: "afresh").prove() == "afresh"


@pytest.mark.parametrize("rule", ["suppose", "cite"])
def test_an_entry_that_rests_on_itself_is_not_proved(index, records, rule):
    entry = entry_of(index, "Theorem 4.2")
    records["circle"] = {"lines": [*index["lines"][: entry[1] + 1], [rule, entry[1]]]}
    entry[3:] = "circle", entry[1] + 1
    assert from_the_index("Theorem 4.2").prove() is None


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param(lambda index: index.clear(), id="missing"),
        pytest.param(lambda index: index.update(of="other checks"), id="out of date"),
        pytest.param(lambda index: index["citations"].append(["a name", 0, 1]), id="no assertion"),
        pytest.param(lambda index: index["citations"].append([None, *index["citations"][0][1:]]), id="no name"),
        pytest.param(lambda index: added(index, *DOUBLED), id="a huge tree"),
    ],
)
def test_without_a_sound_index_the_claims_are_read(index, damage):
    damage(index)
    assert paper_citations.__wrapped__() is library.stated_citations()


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
