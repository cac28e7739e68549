import random
from fractions import Fraction

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

from anchorproofs import InputError, check, evaluate
from anchorproofs.language.core.variables import FAMILIES
from anchorproofs.strategies import populations, strengths
from anchorproofs.verdicts.families import belongs

SHRINKING = settings(phases=[Phase.generate, Phase.shrink])


@pytest.mark.parametrize("family", [*FAMILIES, "bounded(2)", " bounded(1.5)"])
@settings(max_examples=15)
@given(data=st.data())
def test_a_population_is_of_its_family_and_can_be_evaluated(family, data):
    population = data.draw(populations(family))
    assert belongs(population, {" bounded(1.5)": "bounded(3/2)"}.get(family, family)) is True
    assert evaluate("E[U] + lam1", population=population, values={"lam1": data.draw(strengths())}) < 2


@pytest.mark.parametrize(
    ("family", "plainest"), [("any", "atoms(0: 1)"), ("bounded(2)", "uniform"), ("independent", "atoms(0: 1 @ 0)")]
)
def test_a_population_shrinks_to_the_plainest(family, plainest):
    assert str(find(populations(family), lambda _: True, settings=SHRINKING)) == plainest


def test_a_strength_shrinks_to_a_plain_fraction():
    assert find(strengths(), lambda lam: lam > 0, settings=SHRINKING) == Fraction(1, 2)


def test_a_failing_example_is_shrunk_and_shown_in_the_language():
    @SHRINKING
    @given(populations("discrete"))
    def narrow(population):
        assert evaluate("Var[U]", population=population) < Fraction(1, 5)

    with pytest.raises(AssertionError) as failure:
        narrow()
    assert "population='atoms(0: 1/2, 1: 1/2)'" in "".join(failure.value.__notes__)


@pytest.mark.parametrize(
    ("family", "hint"),
    [
        ("discret", "did you mean discrete"),
        ("beta(2, 5)", "the families are any"),
        (2, "2 is not"),
        ("bounded", "write"),
    ],
)
def test_an_unknown_family_is_refused_at_once(family, hint):
    with pytest.raises(InputError, match=hint):
        populations(family)


@pytest.mark.filterwarnings("error")
@settings(max_examples=3, suppress_health_check=[])
@given(populations("discrete"), strengths())
def test_check_passes_the_health_checks_and_leaves_the_global_generator_alone(population, lam):
    before = random.getstate()
    result = check("E[X(1, x)] >= 2", population=population, values={"lam": lam}, cases=3, effort=0.02)
    assert result.verdict == "refuted" and random.getstate() == before
