import json
from pathlib import Path

import pytest

from anchorproofs import InputError
from anchorproofs.claims import saved

STORED = Path(__file__).parents[1] / "data" / "counterexample-1.json"


def test_a_counterexample_stored_in_format_1_is_confirmed():
    assert saved.verify(STORED).outcome == "confirmed"


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"statement": "distortion <= 1.3"}, "does not violate"),
        ({"assume": ["lam > 1/2"]}, "assumptions"),
        ({"population": "centered"}, "not in the family"),
        ({"population": "uniform"}, "differs"),
        ({"statement": "distortion + x <= 1.1"}, "no value for x"),
    ],
)
def test_verify_rejects_a_case_that_is_no_counterexample(tmp_path, change, reason):
    (file := tmp_path / "case.json").write_text(json.dumps(json.loads(STORED.read_text()) | change))
    result = saved.verify(file)
    assert result.outcome == "rejected" and reason in result.reason


@pytest.mark.parametrize(
    ("text", "hint"), [("{", "not JSON"), ("[]", "no counterexample"), ('{"format": 9}', "format 9")]
)
def test_verify_names_what_is_wrong_with_a_file(tmp_path, text, hint):
    (file := tmp_path / "case.json").write_text(text)
    with pytest.raises(InputError, match=hint):
        saved.verify(file)


def written(tmp_path, fields):
    (file := tmp_path / "saved.json").write_bytes(saved.encoded(fields))
    return file


def test_a_file_of_format_1_gets_a_new_certificate():
    result = saved.verify(STORED)
    assert result.checked_by == "checker" and result.confirmed.startswith("confirmed: the statement is false")
    assert result.to_json()["checked_by"] == "checker" and result.witness


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"counterexample": {"population": "beta(1/2, 1/3)", "values": {"lam": "0"}}}, "whole parameters"),
        ({"certificate": {"version": "1"}}, "certificate fails"),
    ],
)
def test_verify_says_why_it_fell_back_on_the_engine(tmp_path, change, why):
    result = saved.verify(written(tmp_path, json.loads(STORED.read_text()) | {"statement": "distortion <= 1"} | change))
    assert (result.outcome, result.checked_by, result.confirmed) == ("confirmed", "engine", None)
    assert why in result.reason


def test_a_certificate_of_another_statement_confirms_nothing(tmp_path):
    fields = saved.with_certificate(json.loads(STORED.read_text()))
    assert fields["certificate"] and fields["format"] == 1
    result = saved.verify(written(tmp_path, fields | {"statement": "distortion <= 1.3"}))
    assert (result.outcome, result.checked_by) == ("rejected", "engine") and "something else" in result.reason


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("proof-3.json", {"statement": "E[O] <= 0.2"}),
        ("proof-3.json", {"population": "any"}),
        ("region-3.json", {"intervals": [{"low": "0", "high": "1", "verdict": "proved"}]}),
        ("region-3.json", {"statement": "Var[O] >= 0.02"}),
        ("enclosure-3.json", {"low": "0.9", "high": "1"}),
        ("enclosure-3.json", {"values": {"lam": "1/3"}}),
        ("schedule-3.json", {"schedule": "0.999"}),
        ("rule-3.json", {"rule": "lam*x + (1 - lam)*U/100"}),
        ("tree-3.json", {"statement": "distortion <= 1.3"}),
    ],
)
def test_a_stored_result_is_confirmed_and_an_altered_one_is_not(tmp_path, name, change):
    stored = STORED.with_name(name)
    result, fields = saved.verify(stored), json.loads(stored.read_text())
    assert (result.outcome, result.checked_by) == ("confirmed", "checker" if fields["certificate"] else "engine")
    assert saved.verify(written(tmp_path, fields | change)).outcome == "rejected"


def test_a_saved_enclosure_never_reads_a_data_file(tmp_path):
    fields = json.loads(STORED.with_name("enclosure-3.json").read_text())
    (tmp_path / "answers.csv").write_text("answer\n0\n1\n")
    with pytest.raises(InputError, match=r"saved\.json"):
        saved.verify(written(tmp_path, fields | {"population": str(tmp_path / "answers.csv")}))


@pytest.mark.parametrize("certificate", [{}, {"certificate": None}])
def test_an_exact_value_that_is_not_shown_is_not_confirmed(tmp_path, certificate):
    fields = {"format": 3, "statement": "theta", "population": "atoms(0: 2, 1: 1)", "values": {}, "people": 2}
    fields = saved.with_certificate(fields | {"low": "0", "high": "1"}) | {"low": "0", "high": "1"} | certificate
    assert fields["exact"] == "1/5" and saved.verify(written(tmp_path, fields)).outcome == "confirmed"
    assert saved.verify(written(tmp_path, fields | {"exact": "1/4"})).outcome == "undecided"


@pytest.mark.parametrize(
    ("name", "change", "hint"),
    [
        ("enclosure-3.json", {"low": "sqrt(2)/100"}, "must be rational"),
        ("enclosure-3.json", {"width": "wide", "certificate": None}, "holds no"),
        ("counterexample-1.json", {"verdict": "proved"}, "has a counterexample"),
    ],
)
def test_a_file_with_a_senseless_field_is_refused(tmp_path, name, change, hint):
    with pytest.raises(InputError, match=hint):
        saved.verify(written(tmp_path, json.loads(STORED.with_name(name).read_text()) | change))


@pytest.mark.parametrize(
    ("statement", "has_a_ramp"), [("P[O <= 1/4] <= 0.099", True), ("P[X(2, 1/4) == 1/4] < 0.1", False)]
)
def test_a_probability_is_confirmed_by_ramps_or_else_by_cells(statement, has_a_ramp):
    """With no anchoring, the first is 1/10 and the second is at least (3/8)^2."""
    case = {"population": "uniform", "values": {"lam": "0"}}
    certificate = saved.with_certificate({"statement": statement, "counterexample": case})["certificate"]
    assert any(name.startswith("ramp") for name in certificate["witnesses"]) == has_a_ramp


@pytest.mark.exhaustive
def test_with_no_anchoring_an_atom_at_the_edge_of_an_event_is_counted():
    """The probability is 169/178, and it is under 2/3 without the atom."""
    case = {"population": "mix(1: atoms(3/4: 1), 3: uniform)", "values": {"lam": "0"}}
    assert saved.with_certificate({"statement": "P[O <= 3/4] <= 0.9", "counterexample": case})["certificate"]


@pytest.mark.parametrize(
    ("change", "why"), [({"verdict": "holds", "counterexample": None}, "neither"), ({"statement": "x <="}, "x <=")]
)
def test_a_result_that_can_have_no_certificate_is_kept_whole(change, why):
    fields = json.loads(STORED.read_text()) | change
    kept = saved.with_certificate(fields)
    assert fields.items() <= kept.items() and kept["certificate"] is None and why in kept["no_certificate"]
