import json

import pytest

from anchorproofs import claim
from anchorproofs.claims.outcome import run_claim
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.remembered import PastCase, recalled, to_store

# No search finds the one population and point at which this is false.
NEEDLE = "abs(exp(E[U]) - exp(0.31415926535)) + abs(exp(x) - exp(0.27182818284)) > 0"
AT_THE_NEEDLE = PastCase("atoms(0.31415926535: 1)", {"x": "0.27182818284"})


def checked(stated, *past):
    return run_claim(stated, Plan(cases=3, budget=10, tightness=False, rules=False, past=past))


def test_a_past_case_refutes_a_part_or_a_step_that_the_search_would_pass():
    stated = claim(NEEDLE, steps=NEEDLE)
    assert checked(stated).verdict != "refuted"
    outcome = checked(stated, PastCase("uniform", {"x": "0"}), AT_THE_NEEDLE)
    results = [one.result for one in outcome.parts + outcome.steps]
    assert [result.verdict for result in results] == ["refuted"] * 2
    assert checked(stated, *recalled(json.loads(json.dumps(to_store(results, ()))))).verdict == "refuted"


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("options", "past"),
    [
        ({"population": "continuous"}, AT_THE_NEEDLE),
        ({"assume": "x >= 1/2"}, AT_THE_NEEDLE),
        ({"values": {"x": 1}}, AT_THE_NEEDLE),
        ({"population": "uniform"}, AT_THE_NEEDLE),
        ({}, AT_THE_NEEDLE._replace(population="atoms(0.31415926535: 1 @ 1/2)")),
        ({}, AT_THE_NEEDLE._replace(population="atoms(")),
        ({}, AT_THE_NEEDLE._replace(population=None)),
        ({}, AT_THE_NEEDLE._replace(values={"y": "0"})),
        ({}, AT_THE_NEEDLE._replace(values={"x": "7"})),
        ({}, AT_THE_NEEDLE._replace(values={"x": "1/3"})),
    ],
)
def test_a_case_that_no_longer_refutes_changes_nothing(options, past):
    stated = claim(NEEDLE, **options)
    without, with_it = (checked(stated, *cases).parts[0].result for cases in ((), (past,)))
    assert with_it.to_json() == without.to_json()


@pytest.mark.parametrize(
    "stored",
    [
        None,
        [1],
        {"format": 2, "cases": [{"population": None, "values": {}}]},
        {"format": 1, "cases": "x = 1"},
        {"format": 1, "cases": [None, {"population": 3, "values": {}}, {"population": None, "values": [1]}]},
    ],
)
def test_a_damaged_or_foreign_store_holds_no_case(stored):
    assert recalled(stored) == ()


def test_the_newest_few_cases_are_kept_once_each():
    earlier = [PastCase(None, {"x": f"1/{k}"}) for k in range(20, 0, -1)]
    kept = recalled(to_store([checked(claim("x < 1")).parts[0].result], earlier))
    assert kept == (PastCase(None, {"x": "1"}), *earlier[:7])
