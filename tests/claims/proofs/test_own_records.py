"""A user's proofs are recorded step by step, and no record is trusted."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from anchorproofs import check, claim, prove
from anchorproofs.claims.proofs import failures, own_records, premises
from anchorproofs.claims.proofs.own_records import kept_in, records_folder
from anchorproofs.claims.proofs.proving import attempt
from anchorproofs.claims.proofs.reaching import Searcher, Task
from anchorproofs.proof.child import Stopped
from anchorproofs.search.tactics.proof_search import BRIEF, Citation, Search
from anchorproofs.verdicts.goals import goals

STEPS = ["E[O^2] <= E[O]", "E[O^3] <= E[O^2]"]
LEMMA = "E[O^3] <= E[O]"


@pytest.fixture
def searches(monkeypatch):
    """The searches that have been made."""
    made, found = [], Searcher._found
    monkeypatch.setattr(Searcher, "_found", lambda *given: made.append(given) or found(*given))
    return made


def attempted(folder, statement=LEMMA, effort=1, **options):
    return attempt(claim(statement, **options).parts[0], (), effort, records=folder)


def test_only_the_step_that_changed_is_searched_again(tmp_path, searches):
    assert attempted(tmp_path, proof=STEPS).theorems and len(searches) == 3
    assert attempted(tmp_path, proof=STEPS).theorems and len(searches) == 3
    assert attempted(tmp_path, proof=["E[O] <= 1", *STEPS]).theorems and len(searches) == 4
    # The lemma's proof used both steps.
    assert attempted(tmp_path, proof=STEPS[1:]).theorems and len(searches) == 5


def test_stored_records_of_format_1_are_replayed(tmp_path, searches):
    folder = shutil.copytree(Path(__file__).parents[2] / "data" / "own-proofs-1", tmp_path / "proofs")
    assert attempted(folder, proof=STEPS).theorems and not searches


def test_a_record_is_not_replayed_at_a_lower_effort(tmp_path, searches):
    for effort, count in ((2, 1), (3, 1), (1, 2)):
        assert attempted(tmp_path, effort=effort).theorems and len(searches) == count


UNREACHED = {"statement": "E[exp(U)] <= 2", "population": "uniform"}


def test_a_search_that_failed_is_made_again_only_if_something_has_changed(tmp_path, searches, monkeypatch):
    for changes, count in (({}, 1), ({}, 1), ({"effort": 0.02}, 2), ({"population": "beta(2, 2)"}, 3), ({}, 3)):
        assert not attempted(tmp_path, **UNREACHED | {"effort": 0.01} | changes).theorems and len(searches) == count
    monkeypatch.setattr(failures, "_release", lambda: ["another"])
    assert not attempted(tmp_path, **UNREACHED, effort=0.01).theorems and len(searches) == 4


def test_a_failure_does_not_outlive_a_new_citation_or_a_new_proof_of_one(tmp_path):
    clause = claim("E[O^2] <= E[O] + 1").parts[0]
    (lemma,) = attempted(None, "E[O^2] <= E[O]").theorems
    task = Task(
        goals(clause.conjecture)[0], "cite", lambda search, _: next((c.prove() for c in search.citations), None)
    )

    def found(*provers):
        searcher = Searcher([Citation("A", lemma.assertion, prove, 1) for prove in provers], 1, tmp_path)
        return searcher.search(task, own_records.Problem(task.goal, [], searcher.citations, frozenset(), 1), BRIEF)

    assert (found(), found(lambda: None), found(lambda: lemma)) == (None, None, lemma)


def test_a_search_that_the_clock_stopped_is_not_recorded(tmp_path, monkeypatch):
    def stalled(*_):
        raise Stopped("the clock")

    monkeypatch.setattr(Search, "prove", stalled)
    assert attempted(tmp_path).stopped and not list(tmp_path.iterdir())


@pytest.mark.exhaustive
def test_a_second_try_at_a_broken_proof_searches_for_nothing_and_says_the_same(tmp_path, searches, monkeypatch):
    optimised, search = [], premises.search
    monkeypatch.setattr(premises, "search", lambda *given, **more: optimised.append(search(*given, **more)))
    with kept_in(tmp_path):
        first = prove("x <= 1", proof=UNREACHED["statement"], population="uniform", effort=0.05).to_json()
        made = (len(searches), len(optimised))
        second = prove("x <= 1", proof=UNREACHED["statement"], population="uniform", effort=0.05).to_json()
    assert first == second and first["missing"] and made == (len(searches), len(optimised)) and all(made)


def with_a_line(text, *line):
    record = json.loads(text)
    return json.dumps(record | {"lines": [*record["lines"], list(line)]})


@pytest.mark.parametrize(
    "damaged",
    [
        pytest.param(lambda text: text[:-9], id="cut short"),
        pytest.param(lambda text: "[]", id="a list"),
        pytest.param(lambda text: text.replace('"format":1', '"format":2'), id="another format"),
        pytest.param(lambda text: text.replace('"3"', '"4"'), id="another theorem"),
        pytest.param(lambda text: with_a_line(text, "suppose", json.loads(text)["lines"][-1][1]), id="only supposed"),
        pytest.param(lambda text: text + " " * 1_000_000, id="huge"),
    ],
)
def test_a_damaged_record_is_searched_afresh_and_mended(tmp_path, searches, damaged):
    first = attempted(tmp_path)
    (file,) = tmp_path.iterdir()
    file.write_text(damaged(file.read_text()))
    for _ in range(2):
        (theorem,) = attempted(tmp_path).theorems
        assert (theorem.assertion, theorem.hypotheses, len(searches)) == (first.theorems[0].assertion, set(), 2)


@pytest.mark.parametrize("other", [{"people": 4}, {"population": "mixed"}, {"statement": "E[O^3] <= E[O]/2"}])
def test_a_record_proves_no_other_statement_or_chain(tmp_path, other):
    found = attempted(tmp_path)
    (file,) = tmp_path.iterdir()
    own = own_records.Problem(found.theorems[0].assertion, [], [], frozenset(), 1e9)
    stated = claim(other.get("statement", LEMMA), **{k: v for k, v in other.items() if k != "statement"})
    another = replace(own, goal=goals(stated.parts[0].conjecture)[0])
    (tmp_path / file.name.replace(own.key, another.key)).write_bytes(file.read_bytes())
    assert own_records.replayed(tmp_path, own, {}) and not own_records.replayed(tmp_path, another, {})


def test_a_record_that_rests_on_a_grant_needs_that_grant(tmp_path, searches):
    clause = claim("E[exp(U)] <= 2", granted="E[exp(U)] <= 7/4", population="uniform", effort=0.05).parts[0]
    for _ in range(2):
        assert attempt(clause, (), 0.05, records=tmp_path).follows_from == ("E[exp(U)] <= 7/4",)
        assert len(searches) == 2
    assert not attempt(replace(clause, granted=()), (), 0.05, records=tmp_path).theorems


def test_a_folder_that_cannot_be_written_changes_nothing(tmp_path):
    (tmp_path / "file").write_text("kept")
    assert attempted(tmp_path / "file" / "proofs").theorems and (tmp_path / "file").read_text() == "kept"


def test_the_folder_is_bounded_and_loses_only_records(tmp_path, monkeypatch):
    monkeypatch.setattr(own_records, "MOST_RECORDS", 2)
    (tmp_path / "notes.json").write_text("kept")
    assert attempted(tmp_path, proof=STEPS).theorems
    assert len(list(tmp_path.iterdir())) == 3 and (tmp_path / "notes.json").exists()


def test_where_records_are_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("ANCHORPROOFS_CACHE", "")
    assert records_folder() is None
    monkeypatch.delenv("ANCHORPROOFS_CACHE")
    with kept_in(None):
        assert records_folder() is None
    assert records_folder() == tmp_path / "anchorproofs" / "proofs"


@pytest.mark.exhaustive
def test_a_plain_check_keeps_nothing(tmp_path):
    with kept_in(tmp_path):
        assert check(LEMMA, cases=2, effort=0.1).verdict == "proved" and not list(tmp_path.iterdir())
        first, second = (prove(LEMMA).to_json() for _ in range(2))
    assert first == second and len(list(tmp_path.iterdir())) == 1


@pytest.mark.exhaustive
def test_pytest_keeps_records_in_its_cache_and_says_what_a_broken_proof_lacks(pytester, monkeypatch):
    monkeypatch.delenv("PYTEST_XDIST_WORKER", raising=False)
    broken = 'claim("x <= 1", proof="E[exp(U)] <= 2", population="uniform", effort=0.05)'
    pytester.makepyfile(lemmas=f"from anchorproofs import claim\nclaim({LEMMA!r}, proof={STEPS})\n{broken}")
    result = pytester.runpytest_subprocess("--claim-cases=2")
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.re_match_lines([r".*step 1 does not follow", r".*to show +E\[exp\(U\)\] <= 2"])
    assert len(list(pytester.path.glob(".pytest_cache/d/anchorproofs-proofs/*.json"))) >= 3
