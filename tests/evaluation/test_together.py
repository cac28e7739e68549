"""A chain times its start, and several stationary means under one certificate."""

from fractions import Fraction

import pytest

from anchorproofs import evaluate
from anchorproofs.bounds.effort import Effort
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.evaluation.together import in_one_piece
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.readings import Status

GAP = "E[O*X(1, O)] - E[O]^2 - lam*Var[O]"


@pytest.mark.parametrize(
    "text", [GAP, "-E[O^3]*Var[O]/E[SC(O)] + x*E[O]", "(E[O] - theta)^2 - E[(O - x)^2]/3 + E[U*O]"]
)
@pytest.mark.parametrize("population", ["uniform(0, 3/4)", "beta(2, 5)", "histogram(3, 0, 1)"])
def test_a_rough_enclosure_in_one_piece_holds_the_value(text, population):
    values = {"lam": "3/4", "x": "1/3"}
    case = Case.of(parse_population(population), values)
    rough = in_one_piece(parse_expression(text), Evaluator(case, Effort(1e-2, 60)))
    fine = evaluate(text, population=population, values=values)
    assert fine.width < 1e-8 and rough.low <= fine.real.high and fine.real.low <= rough.high


@pytest.mark.exhaustive
def test_it_decides_what_separate_enclosures_cannot():
    population = "atoms(1/10: 11, 4/5: 16, 1: 31)"
    (bound,) = conjectures(f"{GAP} >= 0", parse_population(population), values={"lam": "0.98"})[1]
    (reading,) = bound.judge(bound.domain.completed(Case()))
    assert reading.status == Status.DECIDED and (reading.lhs - reading.rhs).sign() is None


@pytest.mark.parametrize(
    ("text", "by_the_rule"),
    [
        ("E[O*X(1, O)]", "E[O*step(O, U, V)]"),
        ("E[O*(O^2 - X(1, O)^2)/2]", "E[O*(O^2 - step(O, U, V)^2)/2]"),
        ("E[V*X(2, U)]", "E[U]*E[X(2, U)]"),
        # From `derive`, which integrates round by round.
        ("E[U*X(2, U)]", "145501/302400"),
    ],
)
def test_a_chain_is_averaged_given_its_start(text, by_the_rule):
    found = evaluate(f"{text} - {by_the_rule}", population="beta(2, 1)", values={"lam": "1/2"}, width=1e-7)
    assert 0 in found and found.width < 1e-7


def test_the_autocovariance_of_two_atoms_falls_at_the_rate_of_the_mean():
    found = evaluate("Cov[O, X(20, O)]/Var[O]", population="atoms(0: 1, 1: 1)", values={"lam": "1/2"})
    assert Fraction(3, 4) ** 20 in found and found.width < 1e-9
