"""Reading a rule of one's own."""

import pytest

from anchorproofs.claims.options import Options
from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import rounds_in
from anchorproofs.language.core.rounds import draws_in, people_in
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import Lemma, parse_expression
from anchorproofs.language.reading.variants import Variant

COIN = "draw(atoms(0: 1, 1: 1))"


def read(rule, text="E[O]", **options):
    return Lemma(text, variant=Variant("rule", rule), **options).expression().tree


def rule_of(rule, **options):
    (found,) = rounds_in(read(rule, **options))
    return found


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        ("step(x, U, V)", "theta + distortion(1/2) + E[X(t, x, lam1)]"),
        ("med(x, U_1, U2, U_{10}, V)", "E[O]"),
        (f"(D*x + (1 - D)*U + {COIN})/2 where D = {COIN}", "E[O]"),
        ("lam*x + (1 - lam)*(E[U] + median + U)/3", "E[O]"),
        ("(x + draw(uniform))/2", "E[O]"),
        ("lam*x + (1 - lam)*U", "E[X(1, x, x/2)]"),
    ],
)
def test_a_rule_prints_as_text_and_latex_that_read_back_to_it(rule, text):
    tree = read(rule, text)
    assert parse_expression(to_text(tree)) == tree
    assert parse_expression(to_latex(tree)) == tree


def test_each_written_draw_is_independent_and_a_named_one_is_one_draw():
    assert len(draws_in(rule_of(f"({COIN} + {COIN})/2"))) == 2
    assert len(draws_in(rule_of(f"(D + D)/2 where D = {COIN}"))) == 1
    assert len(draws_in(rule_of(f"(D + F)/2 where D = {COIN}, F = {COIN}"))) == 2
    assert len(draws_in(rule_of(f"f({COIN}) where f(r) = (r + r)/2"))) == 1


def test_the_u_in_a_bracket_is_no_person_of_the_rule():
    assert [to_text(person) for person in people_in(rule_of("(E[U] + quantile(U, 1/2) + V + U_1 + U1)/5"))] == [
        "V",
        "U1",
    ]


def test_a_definition_reads_the_slots_wherever_the_rule_is_written():
    assert parse_expression("E[O(rule(m))] where m = med(x, U, V)") == read("m", define="m = med(x, U, V)")


def test_an_argument_is_not_captured_by_a_rule():
    assert parse_expression("f(x) where f(r) = E[O(rule(r*x))]") == parse_expression("E[O(rule(x*s, s))]")
    assert parse_expression("E[O(rule(x*s, s))]") != parse_expression("E[O(rule(y*x))]")


@pytest.mark.parametrize("name", ["rule", "schedule", "draw"])
def test_a_users_own_name_comes_first(name):
    assert parse_expression(f"theta({name}(x) + 1) where {name}(r) = r") == parse_expression("theta*(x + 1)")


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("x*U", r"x\*U multiplies two of them\n  x\*U\n   \^"),
        ("x/(1 + U)", "divide only by a number"),
        ("x^2", "power only of a number"),
        ("sqrt(x)", "sqrt only of a number"),
        ("G(x)", "G only of a number"),
        ("E[abs(x - U)]", "E only of a number"),
        ("indicator(U < x)*U", "a comparison jumps"),
        ("med(O, U, V)", "Write x for the present outcome"),
        ("(x + theta)/2", "cannot use theta"),
        ("(x + u)/2", "write U"),
        ("x/(t + 1)", "--schedule"),
        ("lam_U*x", "no lam_U here"),
        ("draw(atoms(x: 1))", "law of a draw is fixed"),
        ("draw(1/2)", "takes one law"),
        ("draw(uniform, 1)*draw(beta(2, 2), 1)", "must have one law"),
        ("d_1 where d_i = draw(uniform)", "two ways"),
        (f"med({', '.join(f'U{i}' for i in range(1, 12))})", "11 people, past the limit of 10"),
        ("*".join([COIN] * 5), "5 draws, past the limit of 4"),
        (f"max({', '.join(['x/2'] * 200)})", "operations, past the limit of 400"),
    ],
)
def test_what_is_no_rule_is_refused_by_name(rule, message):
    with pytest.raises(InputError, match=message):
        read(rule)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rule(U)", "no number"),
        ("step(x, u, v, rule(U))", "no number"),
        ("E[O(rule(U) + 0)]", "no number"),
        ("E[draw(uniform)]", "only in a rule"),
        ("E[O(2)]", "strength must be at least 0 and below 1"),
        ("under(atoms(0: 1 @ 0), E[O])", "own strengths"),
    ],
)
def test_a_rule_stands_only_for_the_strength_of_a_chain(text, message):
    with pytest.raises(InputError, match=message):
        read("lam*x + (1 - lam)*U", text)


def test_no_variable_is_set_to_the_papers_theta_under_a_rule():
    with pytest.raises(InputError, match="write theta in the place of x"):
        read("U", "x", given={"x": "θ"})


@pytest.mark.parametrize(
    "lemma",
    [
        r"Let $\lambda_t = \frac{t}{t + 2}$. Then $\Exp[(O_t - \theta_G)^2] \le 2(1 - \lambda_t)$.",
        "E[(O_t - theta)^2] <= 2*(1 - lam_t) where lam_n = n/(n + 2)",
    ],
)
def test_a_lemma_may_define_its_changing_strength_only_as_the_schedule(lemma):
    assert rounds_in(Options(schedule="t/(t + 2)").conjectures(lemma)[1][0].statement)
    for other in ({}, {"schedule": "t/(t + 3)"}, {"rule": "lam*U"}):
        with pytest.raises(InputError, match="--schedule"):
            Options(**other).conjectures(lemma)


def test_a_lemma_about_another_rule_is_sent_to_the_option():
    with pytest.raises(InputError, match="--rule"):
        Options().conjectures(r"Let $O_{t+1} = (O_t + U)/2$. Then $\Exp[O_t] \le 1$.")


@pytest.mark.parametrize("text", ["E[O] + m for m in [0, 1]", "E[O] + m where m = 1/2"])
def test_a_rules_own_definition_comes_before_the_statements_name(text):
    assert rounds_in(read("m where m = med(x, U, V)", text)) == {rule_of("med(x, U, V)")}


@pytest.mark.parametrize(
    ("text", "strength"),
    [
        ("theta(lam1)", "lam1"),
        (r"\theta(\lambda_1)", "lam1"),
        ("theta(1/4)", "1/4"),
        ("f(0)", "0"),
        (r"\theta_G", "lam"),
    ],
)
def test_theta_takes_a_strength_under_a_rule(text, strength):
    assert read("lam*U", text, define="f(s) = theta(s)") == parse_expression(f"theta(rule(({strength})*U))")


@pytest.mark.parametrize("text", ["f(1/4) where f(w) = E[O_t]", "integral(theta, w, 0, 1)", "sum(E[O(0)], w, 0, 1)"])
def test_a_variable_of_the_rule_is_not_bound_around_its_chain(text):
    with pytest.raises(InputError, match="another name for this w"):
        read("w*lam*U", text, given=["w"])


def test_a_name_of_the_rule_may_be_bound_where_that_changes_nothing():
    text = "f(w) + g(E[O]) + h(1/2) where f(w) = E[O], g(w) = w, h(w) = E[O(rule(w*U))]"
    assert read("w*U", text, given=["w"]) == read("w*U", "E[O] + E[O] + E[O(rule(1/2*U))]", given=["w"])


def test_a_draw_keeps_the_number_by_which_coupled_chains_share_it():
    rule = rule_of("(draw(uniform, 3) + draw(uniform) + draw(uniform, 1))/3")
    assert [to_text(draw.args[1]) for draw in draws_in(rule)] == ["3", "2", "1"]
    tree = read("step(x, draw(uniform), draw(uniform, 7), draw(atoms(0: 1, 1/2: 1)))")
    assert parse_expression(to_text(tree)) == tree
