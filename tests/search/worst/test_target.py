"""A violation that floats find, and enclosures do not confirm, must not stop the search for a real one."""

from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.search.worst.target import Target
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Status


def target_of(statement):
    return Target(Evidence(conjectures(statement)[1][0], 1), 0, "")


def test_a_case_that_passes_with_wide_sides_is_no_violation():
    target = target_of("abs(E[O] - theta) <= 0.331444*E[abs(O - theta)]")
    population = parse_population("mix(0.9947143838: uniform(0.9459646, 0.9459747), 0.0052856162: uniform(0.9636, 1))")
    case = Case.of(population, {"lam": "0.948846"})
    reading = target.evidence.judge(case).reading(0)
    assert reading.status == Status.DECIDED and reading.score + reading.relative_width > 0
    assert target.at_most(case, 0.008, 1) <= 0


def test_a_violation_in_floats_is_a_close_call_until_one_is_certified():
    target = target_of("x <= 1/2")
    assert target.is_close(0.01)
    target.evidence.judge(Case.of(None, {"x": 1}))
    assert not target.is_close(0.01)
