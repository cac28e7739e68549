"""`check` and `sharpen` under a rule of one's own."""

import pytest

from anchorproofs import check, sharpen
from anchorproofs.claims.improvements import _covers
from anchorproofs.claims.options import Options
from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.search.cases.placement import fitted


def domain_of(text, **options):
    return Options(**options).conjectures(text)[1][0].domain


def test_no_case_of_a_rule_names_the_papers_theta():
    case = Case.of(parse_population("beta(2, 5)"), {"x": "theta"})
    assert fitted(domain_of("x <= theta"), case).values == {"x": "theta"}
    assert fitted(domain_of("x <= theta", rule="(x + U)/2"), case).numbers["x"].is_rational


def test_a_bound_on_the_line_does_not_improve_on_one_for_trees():
    line, trees = (domain_of("distortion <= 2", population=family) for family in ("any", "trees"))
    assert _covers(line, line)
    assert not _covers(line, trees)


@pytest.mark.exhaustive
def test_cases_in_which_o_is_refused_are_named():
    result = check("E[O] <= 1 for w in [0, 1]", rule="w*x + (1 - w)*U", population="atoms(0: 1, 1: 1)", cases=30)
    assert result.verdict != "proved"
    assert "w = 1 were left out" in str(result)
    assert "derive contraction" in str(result)


@pytest.mark.exhaustive
def test_sharpen_finds_the_constant_of_a_linear_rule():
    found = sharpen(
        "Var[O] <= C*(1 - lam)", rule="lam*x + (1 - lam)*(U + V)/2", population="atoms(0: 1, 1: 1)", cases=20
    )
    assert "C = 1/8 is the best constant (proved)" in str(found)
