"""The side conditions of the mirror image and of the middle two, each with a false statement that it keeps out."""

import pytest

from anchorproofs import evaluate
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import Assertion, DoesNotFollow, Setting, point_ranges
from anchorproofs.proof.rules.middle_two import middle_two
from anchorproofs.proof.rules.symmetry import mirror

SYMMETRIC, FOUR = Setting(frozenset(["symmetric"])), Setting(people=4)
COIN, SKEWED, THREE = "atoms(0: 1, 1: 1)", "atoms(0: 2, 1: 1)", "atoms(1/8: 2, 1/2: 1, 7/8: 2)"
VALUES = {"lam": "1/2", "x": "1/4", "mu": SKEWED}


def body(text, is_grouped=False):
    return parse_expression(f"E[{text}]", is_grouped=is_grouped).args[0]


def truth(statement, population=COIN, people=2, **values):
    return evaluate(f"P[{statement}]", population=population, people=people, values=values, width=1e-3).exact


@pytest.mark.parametrize("people", [2, 4])
@pytest.mark.parametrize(
    "text", ["U*V^2*mu", "X(1, x)^2*X(1, X(1, U))", "X(1, (U + mu)/2)*U*SC(V)*E[U^2]", "G(U)*X(1, mu)*X(1, x, 0)"]
)
def test_a_mean_and_its_mirror_image_are_equal_in_a_case(text, people):
    equation = to_text(mirror(SYMMETRIC, body(text)).assertion.conclusion)
    used = {name: value for name, value in VALUES.items() if name in equation}
    assert equation.partition(" == ")[0] != equation.partition(" == ")[2]
    assert truth(equation, THREE, people, **used) == "1"


def test_the_mirror_needs_a_symmetric_population():
    assert truth("E[U] == E[1 - U]", SKEWED) == "0"
    with pytest.raises(DoesNotFollow, match="symmetric"):
        mirror(Setting(frozenset(["discrete"])), body("U"))


@pytest.mark.parametrize(("text", "image"), [("O", "1 - O"), ("lam_U*U", "lam_U*(1 - U)")])
def test_symmetric_bliss_points_with_strengths_of_their_own_are_not_mirrored(text, image):
    assert truth(f"E[{text}] == E[{image}]", "atoms(0: 1 @ 0, 1: 1 @ 1/2)") == "0"
    with pytest.raises(DoesNotFollow, match="one strength"):
        mirror(Setting(frozenset(["symmetric"]), strengths="mixed"), body(text, is_grouped=True))


@pytest.mark.parametrize("text", ["1/U", "X(1, 1 - X(1, x))"])
def test_a_mean_that_may_have_no_value_is_not_mirrored(text):
    with pytest.raises(DoesNotFollow, match="bounded"):
        mirror(SYMMETRIC, body(text))


def for_any_two(conclusion, *assumed):
    """A premise that algebra proves for all u and v."""
    trees = [parse_statement(text) for text in (*assumed, "0 <= lam < 1", conclusion)]
    return logic.algebra(Assertion(FOUR, (*point_ranges("xuv"), *trees[:-1]), trees[-1]))


def test_what_holds_of_a_step_holds_of_a_round_of_four():
    theorem = middle_two(for_any_two("step(x, u, v) >= lam*x"), "u", "v")
    assert to_text(theorem.assertion.conclusion) == "E[X(1, x, lam)] >= E[lam*x]"


@pytest.mark.parametrize(
    ("premise", "people", "false", "cause"),
    [
        (["step(x, u, v, 0) == med(x, u, v)"], "uv", "E[X(1, 0, 0)] == E[med(0, U, V)]", "through one step"),
        (["step(step(x, u, v, 0), u, v, 0) == step(x, u, v, 0)"], "uv", "E[X(2, 0, 0)] == E[X(1, 0, 0)]", "one step"),
        (["step(0, u, u, 0) == step(1, u, u, 0)"], "uu", "E[X(1, 0, 0)] == E[X(1, 1, 0)]", "free of each other"),
        (["step(0, u, v, 0) <= 0", "u <= 0"], "uv", "E[X(1, 0, 0)] <= 0", "for all values"),
        (["Var[U*0 + step(0, u, v, 0)] == 0"], "uv", "Var[X(1, 0, 0)] == 0", "value by value"),
    ],
)
def test_the_middle_two_enter_only_as_the_people_of_one_step(premise, people, false, cause):
    assert truth(false, people=4) == "0"
    with pytest.raises(DoesNotFollow, match=cause):
        middle_two(for_any_two(*premise), *people)


def test_an_unbounded_function_of_a_step_is_not_averaged():
    premise = logic.suppose(Assertion(FOUR, tuple(point_ranges("uv")), parse_statement("1/step(0, u, v, 0) >= 0")))
    with pytest.raises(DoesNotFollow, match="bounded"):
        middle_two(premise, "u", "v")


def test_the_strength_of_the_round_must_be_in_its_range():
    premise = logic.suppose(Assertion(FOUR, (), parse_statement("step(0, u, v, c) <= 1", extra="c")))
    assert [to_text(given) for given in middle_two(premise, "u", "v").assertion.assumptions] == ["c >= 0", "c < 1"]
