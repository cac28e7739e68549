"""The prover and `derive` under a rule of one's own."""

from fractions import Fraction
from itertools import product

import pytest
import sympy

from anchorproofs import derive
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.reading.parser import Lemma
from anchorproofs.language.reading.variants import Variant
from anchorproofs.proof.prover import prove

PAPER, MEDIATOR = "step(x, U, V)", "lam*x + (1 - lam)*(U + V)/2"
COIN = "draw(atoms(0: 1, 1: 1))"


def proof(statement, rule, population="any"):
    variant = Variant("rule", rule) if rule else None
    (sequent,) = Lemma(statement, variant=variant).sequents(singly=False)[1]
    return prove(sequent.tree, assumptions=sequent.assumptions, population=population)


@pytest.mark.parametrize(
    ("expression", "options"),
    [
        ("E[X(1, x)] - x", {}),
        ("Var[O] + theta", {"population": "atoms(1/4: p, 1/2: 1 - p)"}),
        ("E[O]", {"population": "centered"}),
        ("distortion", {"population": "uniform", "values": {"lam": "0"}}),
        ("E[(O - 1/2)^2]", {"population": "uniform", "bounds": True}),
    ],
)
def test_the_papers_rule_written_out_has_the_papers_formulas(expression, options):
    assert str(derive(expression, rule=PAPER, **options)) == str(derive(expression, **options))


def test_two_rounds_of_a_rule_with_draws_agree_with_enumeration():
    rule = f"min(1, D*x + (1 - D)*med(x, U, V) + {COIN}/10) where D = draw(atoms(0: 1, 1/2: 1))"
    people, half = [Fraction(0), Fraction(1), Fraction(1)], Fraction(1, 2)

    def after(x):
        choices = product(people, people, (0, half), (0, Fraction(1, 10)))
        return [min(1, d * x + (1 - d) * sorted((x, u, v))[1] + shift) for u, v, d, shift in choices]

    ends = [z for y in after(Fraction(1, 3)) for z in after(y)]
    derived = derive("E[abs(X(2, 1/3) - 1/2)]", rule=rule, population="atoms(0: 1, 1: 2)")
    assert Fraction(derived.expression) == sum(abs(z - half) for z in ends) / len(ends)


@pytest.mark.parametrize(
    ("expression", "rule", "factor", "contracts"),
    [
        ("contraction", PAPER, "(lam + 1)/2", "True"),
        ("contraction", f"min(1, step(x, U, V) + {COIN}/10)", "(lam + 1)/2", "True"),
        ("contraction", "med(m, m + (m - x)/2, U) where m = med(x, U, V)", "3/4", "True"),
        ("contraction", "1 - x", "1", "False"),
        ("contraction for w in [0, 1]", "w*x + (1 - w)*U", "w", "w < 1"),
        ("contraction", "step(x, U, V, draw(atoms(0: 1, 1/2: 1)))", "5/8", "True"),
    ],
)
def test_derive_tells_whether_and_how_a_rule_contracts(expression, rule, factor, contracts):
    parts = derive(expression, rule=rule).parts
    assert (parts["factor"].sympy, parts["contracts"].sympy) == (sympy.sympify(factor), sympy.sympify(contracts))


def test_contraction_is_the_users_own_name_if_it_is_defined():
    assert derive("contraction where contraction = 3", rule=PAPER).expression == "3"


@pytest.mark.parametrize(
    "statement",
    [
        "E[O] == E[U] and theta == E[U]",
        "Var[O] == (1 - lam)/(1 + lam)*Var[U]/2",
        "E[X(t, E[U])] == E[U]",
        "Var[O] <= min(Var[U]/2, (1 - lam)/8)",
    ],
)
def test_a_linear_rules_moments_are_proved_for_every_population(statement):
    assert proof(statement, MEDIATOR).status == "proved"


@pytest.mark.parametrize(
    ("statement", "rule", "reason"),
    [
        ("E[O] <= 1", "x", "not shown to contract"),
        ("E[O] == 1/2", "1 - x", "not shown to contract"),
        ("E[O] <= 1 for w in [0, 1]", "w*x + (1 - w)*U", "not shown to contract"),
        ("theta <= 1", "max(x, 1/2)", "just one zero"),
        ("E[X(1, x)] >= 0", "x + U/100", r"stay in [0, 1]: see x = "),
        ("E[X(1, x)] >= 0 for w in [0, 2]", "w*x", "w = "),
        ("E[X(1, x)*X(1, x, lam1)] >= 0", f"lam*{COIN}", "no joint law"),
    ],
)
def test_no_proof_rests_on_what_is_not_shown_of_a_rule(statement, rule, reason):
    answer = proof(statement, rule, "uniform")
    assert answer.status == "unknown"
    assert reason in answer.method


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "rule", "population"),
    [
        ("Var[O] <= (1 - lam)/9", MEDIATOR, "any"),
        ("E[O] == 1/2", "step(x, U, V)/2", "uniform"),
        ("E[O] == 1/2", f"(med(x, U, V) + {COIN}*x)/2", "centered"),
        ("E[O] >= 1/2", "(x + U)/4", "uniform(1/2, 1)"),
        ("theta >= 1/2", "med(x, U, V)/4", "uniform(1/2, 1)"),
        ("E[X(1, 0)] <= E[X(1, 1)]", "1 - step(x, U, V)", "uniform"),
        ("E[O] == E[O(rule(step(x, U, V)/2))]", "step(x, U, V)/3", "uniform"),
        ("theta == theta(rule(step(x, U, V)/2))", None, "any"),
    ],
)
def test_what_holds_of_medians_alone_is_not_proved_of_a_rule(statement, rule, population):
    assert proof(statement, rule, population).status != "proved"


def test_the_range_is_needed_only_on_the_support_of_a_draw():
    assert derive("E[X(1, x)]", rule=f"x + 4*min(D, 1 - D) where D = {COIN}").expression == "x"
    with pytest.raises(InputError, match="stay in"):
        derive("E[X(1, x)]", rule="x + 4*min(D, 1 - D) where D = draw(uniform)")


def test_a_formula_never_has_one_name_for_two_thetas():
    with pytest.raises(Unsupported, match="two chains"):
        derive("theta - theta(rule(step(x, U, V)/2))")
