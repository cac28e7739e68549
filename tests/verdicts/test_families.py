import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.search.cases.strategies import cases
from anchorproofs.verdicts.families import belongs


@pytest.mark.parametrize(
    ("population", "unimodal", "log_concave", "below_two"),
    [
        ("uniform(0, 1/2)", True, True, True),
        ("uniform(0, 0.499)", True, True, False),
        ("histogram(0, 1, 1, 0)", True, True, True),
        ("histogram(1, 2, 2, 1)", True, False, True),
        ("histogram(2, 1, 2)", False, False, True),
        ("histogram(1, 0, 1)", False, False, True),
        ("mix(1: uniform(0, 1/2), 1: uniform(1/4, 3/4))", True, False, True),
        ("mix(1: uniform(0, 0.4), 1: uniform(0.3, 0.7))", True, False, False),
        ("beta(1, 2)", True, True, True),
        ("beta(3, 3)", True, True, True),
        ("beta(3.3, 3.3)", True, True, True),
        ("beta(3.4, 3.4)", True, True, False),
        ("beta(0.9, 1)", True, False, False),
        ("beta(0.9, 0.9)", False, False, False),
        ("mix(1: beta(2, 5), 1: beta(5, 2))", None, None, None),
        ("mix(1: atoms(1/2: 1), 99: uniform)", False, False, False),
    ],
)
def test_membership(population, unimodal, log_concave, below_two):
    found = [belongs(parse_population(population), family) for family in ("unimodal", "log_concave", "bounded(2)")]
    assert found == [unimodal, log_concave, below_two]


@settings(max_examples=150)
@given(st.sampled_from(["unimodal", "log_concave", "bounded(1)", "bounded(7/2)"]), st.data())
def test_every_draw_is_a_member(family, data):
    assert belongs(data.draw(cases(family, ())).population, family) is True
