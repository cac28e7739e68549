"""The float model under a rule of one's own."""

import numpy as np
import pytest

from anchorproofs.estimates.float_model import Batch, FloatModel, Unmodelled
from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.parser import Lemma
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.language.reading.variants import Variant

VALUES = {"lam": "1/2", "x": "1/5", "y": "9/10", "t": 5}
POWER = "med(m, m + (m - x)/2, U) where m = med(x, U, V)"


def in_floats(text, rule, population="atoms(0: 3, 1/3: 3, 1: 2)"):
    tree = Lemma(text, variant=rule and Variant("rule", rule)).expression().tree
    case = Case.of(parse_population(population), VALUES)
    with np.errstate(all="ignore"):
        return FloatModel(Batch.of_one(case.population, case.numbers, {})).fold(tree)[0]


@pytest.mark.parametrize("population", ["atoms(0: 3, 1/3: 3, 1: 2)", "histogram(3, 1)"])
@pytest.mark.parametrize(
    "text", ["distortion", "theta", "E[X(t, x)^2]", "E[abs(X(1, x) - X(1, y))]", "E[X(1, X(1, x))^2]"]
)
def test_the_papers_rule_written_out_is_near_the_papers_chain(text, population):
    assert in_floats(text, "step(x, U, V)", population) == pytest.approx(in_floats(text, None, population), abs=3e-3)


def test_unequal_power_has_the_known_distortion():
    assert in_floats("distortion", POWER) == pytest.approx(1.210917, abs=2e-3)


def test_a_draw_may_have_variables():
    assert in_floats("Var[O]", "(x + draw(atoms(0: lam, y: 1 - lam)))/2") == pytest.approx(0.81 / 12)


@pytest.mark.parametrize(("text", "rule"), [("E[O]", "1 - x"), ("theta", "x"), ("E[X(t, x)]", "x + U")])
def test_what_has_no_value_gets_none_in_floats(text, rule):
    assert np.isnan(in_floats(text, rule))


@pytest.mark.parametrize("text", ["E[abs(X(t, x) - X(t, y))]", "d_mix(t)"])
def test_a_rule_is_not_taken_to_keep_order(text):
    with pytest.raises(Unmodelled):
        in_floats(text, "abs(x - U)/2")
