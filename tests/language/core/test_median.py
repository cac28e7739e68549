"""`med` of five or more arguments, in the reader and in every engine."""

from fractions import Fraction
from itertools import permutations, product
from statistics import median

import pytest

from anchorproofs import InputError, check, evaluate
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.proof.prover import prove
from anchorproofs.proof.rules import logic
from anchorproofs.proof.rules.assertions import Assertion, DoesNotFollow, Setting

FIVE = "med(x, y, z, u, v)"


@pytest.mark.parametrize(
    "text",
    [FIVE, "med{x, y, z, u, v}", r"\med{x, y, z, u, v}", r"\med\{x, y, z, u, v\}", r"\Median(\{x, y, z, u, v\})"],
)
def test_five_arguments_are_read_and_printed(text):
    tree = parse_expression(text)
    assert to_text(tree) == FIVE
    assert parse_expression(to_latex(tree)) == tree


@pytest.mark.parametrize(
    ("text", "count"),
    [("med(x)", 1), ("med(x, y)", 2), ("med(x, y, z, u)", 4), (r"E[\med\{U, V, x, y, z, u\}]", 6), ("med{x, y}", 2)],
)
def test_an_even_number_of_arguments_is_refused(text, count):
    with pytest.raises(InputError, match=f"odd number of arguments from 3, not {count}"):
        parse_expression(text)


def test_the_order_of_the_arguments_does_not_matter():
    assert {evaluate(f"med({', '.join(order)})").exact for order in permutations("12345")} == {"3"}


def test_a_mean_is_that_of_the_listed_outcomes():
    chances = {Fraction(0): Fraction(1, 6), Fraction(2, 5): Fraction(1, 3), Fraction(1): Fraction(1, 2)}
    mean = sum(
        chances[u] * chances[v] * median([u, v, 1 - u, u * v, Fraction(1, 2)]) for u, v in product(chances, repeat=2)
    )
    assert evaluate("E[med(U, V, 1 - U, U*V, 1/2)]", population="atoms(0: 1, 2/5: 2, 1: 3)").exact == str(mean)


@pytest.mark.parametrize("population", ["atoms(0: 1 @ 0, 1: 2 @ 1/2)", "mix(1: uniform @ 0, 2: beta(2, 1) @ 1/2)"])
def test_five_that_start_as_a_round_does_are_not_taken_for_one(population):
    stances = "stance(U, 1/2), stance(V, 1/2), 1/2"
    middle = evaluate(f"E[med({stances}, 1, 1)]", population=population)
    greatest = evaluate(f"E[max({stances})]", population=population)
    assert middle.low <= greatest.high and greatest.low <= middle.high
    assert middle.low > evaluate(f"E[med({stances})]", population=population).high


@pytest.mark.parametrize(
    ("statement", "verdict"),
    [
        ("med(x, y, z, 1, 1) == max(x, y, z)", "proved"),
        ("E[med(0, U, x, V, 1)] == x + b(x)", "proved"),
        ("med(x, y, z, u, v) == med(x, y, z)", "refuted"),
        ("E[med(x, U, V, 1, 1)] <= x + b(x)", "refuted"),
    ],
)
def test_check_gives_the_verdict(statement, verdict):
    assert check(statement, cases=20).verdict == verdict
    assert (prove(parse_statement(statement)).status == "proved") == (verdict == "proved")


def by_algebra(statement):
    return logic.algebra(Assertion.of(Setting(), [], parse_statement(statement)), [])


def test_the_rules_read_all_five():
    by_algebra("E[med(U, V, x, y, O)] == E[med(O, y, x, V, U)]")
    by_algebra("med(x, y, z, 0, 0) == min(x, y, z)")
    for false in ("med(x, y, z, 0, 0) == med(x, y, z)", "E[med(U, V, x, y, O)] == E[med(U, V, x)]"):
        with pytest.raises(DoesNotFollow):
            by_algebra(false)
