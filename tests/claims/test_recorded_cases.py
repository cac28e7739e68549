"""The record of worst cases spares searches, and is trusted with nothing."""

import runpy
from pathlib import Path

import pytest

from anchorproofs import claim
from anchorproofs.bounds.effort import METER
from anchorproofs.claims import remembered
from anchorproofs.claims.catalog import paper_claims
from anchorproofs.claims.outcome import entry, places
from anchorproofs.claims.plan import Plan
from anchorproofs.language.core.tree import Node

TOOL = runpy.run_path(str(Path(__file__).parents[2] / "tools" / "record_cases.py"))
PLAN = Plan(cases=10, budget=200, curve=True)
BOUND = "lam*(1 - lam)*x <= 3*(1 - lam)/4"


def stated(statement=BOUND, **options):
    return claim(statement, **{"name": "A", "assume": "x <= 5/7"} | options)


def is_recorded(declared):
    return remembered.record_of("A, part 1", declared.parts[0].conjecture, declared.effort).is_known


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(remembered, "RECORD_FILE", tmp_path / "cases.json")
    monkeypatch.setattr(remembered, "_records", remembered._records.__wrapped__)
    return remembered.RECORD_FILE


def forge(declared, stages):
    digest = remembered.digest(declared.parts[0].conjecture, declared.effort, stages)
    TOOL["write"]({"A, part 1": {"digest": digest, "stages": stages}})
    assert is_recorded(declared)


def case(population=None, **values):
    return {"population": population, "values": values}


def part_with_its_work(declared):
    start = METER.spent
    return entry(declared, PLAN, audited=True)["parts"][0], METER.spent - start


def test_each_of_the_papers_statements_has_a_record():
    stale = [
        place
        for declared in paper_claims()
        for place, clause in places(declared).items()
        if isinstance(clause.conjecture.statement, Node)
        and not remembered.record_of(place, clause.conjecture, declared.effort).is_known
    ]
    assert not stale, "run python tools/record_cases.py"


def test_a_record_gives_the_same_description_for_less_work(file):
    searched, whole = part_with_its_work(stated())
    TOOL["write"](TOOL["searched"](stated(), PLAN))
    recalled, work = part_with_its_work(stated())
    assert searched["bound"]["limits"] and searched["plots"] and work < whole / 2
    for field in ("verdict", "tightness", "bound", "plots", "mutants"):
        assert recalled[field] == searched[field]


@pytest.mark.parametrize(
    "change", [{"statement": BOUND.replace("3", "2")}, {"assume": "x <= 6/7"}, {"values": {"x": 0}}, {"effort": 2}]
)
def test_an_edited_claim_has_no_record(file, change):
    forge(stated(), {})
    assert not is_recorded(stated(**change))


@pytest.mark.parametrize(
    "damage", [("1/2", "1/3"), ('"format": 1', '"format": 2'), ('"stages"', '"steps"'), ("}}", ""), ("{", "[" * 10**5)]
)
def test_a_damaged_file_has_no_record(file, damage):
    forge(stated(), {"1: tightest": [case(lam="1/2", x="0")]})
    file.write_text(file.read_text().replace(*damage))
    assert not is_recorded(stated())


@pytest.mark.parametrize(
    "cases", [[case(lam="9/10", x="1")], [case(lam="2", x="0")], [case(lam="1/2")], [case(lam=[], x={})], [3], None]
)
def test_a_stage_with_what_is_no_case_of_the_claim_is_searched_again(file, cases):
    searched, _ = part_with_its_work(stated())
    stages = TOOL["searched"](stated(), PLAN)["A, part 1"]["stages"]
    forge(stated(), {stage: cases for stage in stages if stage.startswith("1: ")})
    recalled, _ = part_with_its_work(stated())
    assert (recalled["verdict"], recalled["bound"]) == ("proved", searched["bound"])


def test_a_false_claim_is_refuted_whatever_its_record_says(file):
    false = stated("E[(O - 1/2)^2] <= 1/10", assume=(), population="discrete")
    forge(false, {"1: tightest": [case("atoms(1/2: 1)", lam="0")], "1: violations": [case("atoms(1/2: 1)", lam="0")]})
    found = entry(false, Plan(cases=10, budget=50, tightness=False), audited=False)
    assert found["verdict"] == "refuted" and found["parts"][0]["counterexample"]["population"] != "atoms(1/2: 1)"


def test_the_audit_counts_a_recorded_case_only_if_it_fails_again(file):
    true = stated("E[X(1, x)] <= 1", population="atoms(0: 1, 1: 1)")
    harmless = [case(lam="1/2", x="1/2")]
    forge(true, {"without x <= 5/7": harmless, "U = V": harmless})
    found = entry(true, Plan(cases=5, budget=20), audited=True)
    outcomes = {mutant["change"]: mutant["outcome"] for mutant in found["parts"][0]["mutants"]}
    assert outcomes["without x <= 5/7"] == "not false" and found["audit"]["models_caught"] == []
