from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from anchorproofs import check
from anchorproofs.bounds.effort import METER
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.tried import statistics
from anchorproofs.evaluation.case import Case
from anchorproofs.search.cases import draws as drawing
from anchorproofs.search.cases.corners import corners
from anchorproofs.search.cases.draws import Draws, draws
from anchorproofs.search.cases.screening import FloatReading, SampledError, in_floats
from anchorproofs.search.tightness.profile import typical
from anchorproofs.search.worst.target import Target
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.decision import judge
from anchorproofs.verdicts.evidence import Evidence

LOOSE = "Var[O] <= 1 - lam"


def conjecture(text, family="discrete"):
    return conjectures(text, family)[1][0]


def drawn(stated, count):
    return list(islice(filter(None, draws(stated.domain, "0", count)), count))


def screened(text, wanted=60):
    evidence = Evidence(conjecture(text), wanted)
    Draws(evidence, "0", screens=True).begin(1_000)
    return evidence


@pytest.mark.parametrize(
    ("text", "family"),
    [(LOOSE, "any"), ("1 + x >= E[X(t, mu)] and E[O] < 2", "discrete"), ("E[O] <= 2 - lam_min", "mixed")],
)
def test_floats_read_cases_of_many_shapes_as_enclosures_do(text, family):
    stated = conjecture(text, family)
    cases, evidence = drawn(stated, 16), Evidence(stated, 16)
    readings = in_floats(stated, cases)
    assert [reading.case for reading in readings] == cases
    assert max(reading.error_against(evidence.judge(reading.case)) for reading in readings) < 0.02


@pytest.mark.parametrize("text", ["E[O] == theta", "E[O] != 2", "E[O] <= 2 or E[O] >= 3", "TV(O, U) <= 2"])
def test_floats_read_only_inequalities_that_they_can_model(text):
    assert in_floats(conjecture(text), drawn(conjecture(text), 4)) == []


def test_the_closest_cases_are_certified_and_the_rest_are_counted_apart():
    evidence = screened(LOOSE)
    assert (evidence.counts.decided, evidence.counts.screened) == (20, 40)
    assert str(evidence.counts).endswith("0 skipped, 40 screened")
    assert "40 screened examples" in statistics("a claim", [evidence], [])
    closest = sorted(in_floats(evidence.conjecture, drawn(evidence.conjecture, 60)), key=lambda reading: reading.margin)
    assert all(str(reading.case) in evidence.judged for reading in closest[:10])


def test_a_screened_case_that_is_judged_later_counts_once():
    evidence = screened(LOOSE)
    evidence.judge(next(iter(evidence.screened.values())))
    assert (evidence.counts.decided, evidence.counts.screened) == (21, 39)


def test_every_case_is_certified_if_the_sample_shows_the_model_to_be_wrong(monkeypatch):
    monkeypatch.setattr(drawing, "in_floats", lambda _, cases: in_floats(conjecture("Var[O] <= 3 - 3*lam"), cases))
    counts = screened(LOOSE).counts
    assert (counts.decided, counts.screened) == (60, 0)


def test_a_violation_in_floats_alone_refutes_nothing(monkeypatch):
    monkeypatch.setattr(drawing, "in_floats", lambda _, cases: in_floats(conjecture("Var[O] + 1 < 1 - lam"), cases))
    evidence = screened(LOOSE)
    assert judge(evidence).verdict == "holds" and evidence.counts.decided == 60


def test_screened_cases_do_not_make_up_for_too_few_certified_ones():
    evidence = Evidence(conjecture(LOOSE), 60)
    first, *others = drawn(evidence.conjecture, 60)
    evidence.judge(first)
    evidence.screened = {str(case): case for case in others}
    assert judge(evidence).verdict == "undecided"


def test_nothing_is_screened_if_the_budget_ends_before_the_sample_does():
    evidence = Evidence(conjecture(LOOSE), 60)
    started = Draws(evidence, "0", screens=True)
    started.glance(0)
    with METER.limited(3):
        started.begin(10)
    assert evidence.unread and not evidence.screened and judge(evidence).verdict == "undecided"


def test_a_violation_that_floats_find_is_the_first_case_to_be_certified():
    evidence = screened("Var[O] <= (1 - lam)*Var[U]/2")
    assert len(evidence.judged) == len(evidence.violations) == 1


@pytest.mark.exhaustive
def test_asking_for_the_default_number_of_cases_certifies_them_all(monkeypatch):
    # A proved statement gets fewer cases.
    for_a_check = Plan.for_a_check
    monkeypatch.setattr(Plan, "for_a_check", lambda *given: replace(for_a_check(*given), rules=False))
    by_default, asked = (check(LOOSE, population="discrete", **cases) for cases in ({}, {"cases": 200}))
    assert by_default.cases.decided < 100 < by_default.cases.screened == by_default.to_json()["cases"]["screened"]
    assert asked.cases.decided >= 200 and asked.cases.screened == 0
    assert by_default.typical == pytest.approx(asked.typical, rel=0.05)


def test_cases_that_a_search_has_judged_do_not_stand_in_for_the_random_ones():
    evidence = Evidence(conjecture(LOOSE), 10)
    evidence.judge(next(corners(evidence.domain, "0", 1)))
    Draws(evidence, "0").begin(1_000)
    assert len(evidence.drawn) == 10


def test_a_statement_with_no_chain_has_every_case_of_atoms_certified():
    evidence = Evidence(conjecture("Var[U] <= 1 + x", "any"), 80)
    Draws(evidence, "0", screens=True).begin(1_000)
    assert evidence.screened and not any(case.population.is_discrete for case in evidence.screened.values())


@pytest.mark.exhaustive
def test_a_wide_enclosure_of_the_middle_case_does_not_pull_down_the_typical_ratio():
    stated = conjecture("d_mix(t) <= ((1 + E[max(lam_U, lam_V)])/2)^t", "mixed")
    ranked = sorted(in_floats(stated, drawn(stated, 200)), key=lambda reading: -reading.margin)
    for middle in range(80, 120, 4):
        found = typical(Target(Evidence(stated, 7), 0, "0"), ranked[middle - 3 : middle + 4], 900)
        assert found == pytest.approx(ranked[middle].small[0] / ranked[middle].large[0], rel=0.15)


def test_an_error_on_tiny_sides_stops_the_screening_only_of_small_ones():
    def passes(size, error):
        return FloatReading(Case(), np.array([size / 10]), np.array([size]), np.zeros(1)).passes_by_far([error])

    assert passes(0.1, SampledError(0.2, 1e-5)) and not passes(1e-4, SampledError(0.2, 1e-5))
    assert not passes(0.1, SampledError(0.2, 0.01))
