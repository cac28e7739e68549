"""A hypothesis is left unsaid only if it is true."""

from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anchorproofs.claims.phrasing.implications import built_in_limits
from anchorproofs.claims.phrasing.ranges import is_evident, is_surely_defined, ranges_of
from anchorproofs.claims.phrasing.simplifying import simplified
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Arithmetic, Compare, Name, number
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.proof.rules.assertions import Setting

RANGES = ranges_of(built_in_limits(["lam", "x", "eps", "t"], ()))
POINTS = {"lam": ("0", "1/3", "999/1000"), "x": ("0", "1/2", "1"), "eps": ("1/1000", "999/1000"), "c": ("-7", "0", "5")}
TREES = st.recursive(
    st.sampled_from([*map(Name, POINTS), *map(number, (0, 1, 2))]),
    lambda operand: st.one_of(
        st.builds(Arithmetic, st.sampled_from("+-*/"), st.tuples(operand, operand)),
        st.builds(Arithmetic, st.just("neg"), st.tuples(operand)),
        st.builds(Arithmetic, st.just("^"), st.tuples(operand, st.sampled_from([*map(number, (0, 1, 2, 3))]))),
    ),
    max_leaves=6,
)


def values(tree):
    for point in product(*POINTS.values()):
        yield constant_value(
            substitute(tree, {name: number(Fraction(at)) for name, at in zip(POINTS, point, strict=True)})
        )


@pytest.mark.parametrize(
    "text", ["1 - lam > 0", "(1 + lam)/2 < 1", "0 <= theta", "t + 1 >= 0", "eps^2 != 0", "log(1/eps) > 0", "G(x) <= 1"]
)
def test_what_the_ranges_give_is_evident(text):
    assert is_evident(parse_statement(text), RANGES)


@pytest.mark.parametrize(
    "text", ["lam > 0", "1 - x != 0", "theta < 1", "t - 1 >= 0", "SC(median) > 0", "log(1/x) > 0", "E[lam*U] > 0"]
)
def test_what_fails_at_an_end_of_a_range_is_not_evident(text):
    assert not is_evident(parse_statement(text), RANGES)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(TREES)
def test_an_evident_sign_is_right_and_simplifying_keeps_the_value(tree):
    found = [
        (value, kept) for value, kept in zip(values(tree), values(simplified(tree)), strict=True) if value is not None
    ]
    assert all(value == kept for value, kept in found)
    for relation, holds in {">": Fraction.__gt__, "<=": Fraction.__le__, "!=": Fraction.__ne__}.items():
        if is_evident(Compare(relation, (tree, number(0))), RANGES):
            assert all(holds(value, 0) for value, _ in found)


@pytest.mark.parametrize(
    ("text", "is_defined"),
    [
        ("sqrt(1 - lam)/(1 + lam)^t", True),
        ("sum(E[X(i, x)], i, 0, t)", True),
        ("1/lam", False),
        ("E[1/U]", False),
        ("E[U | U > x]", False),
        ("E[X(t - 1, x)]", False),
        ("E[X(t/2, x)]", False),
        ("integral(log(r), r, 0, 1)", False),
        ("(x - 1)^eps", False),
    ],
)
def test_a_term_is_surely_defined_only_if_it_is_throughout_the_ranges(text, is_defined):
    assert is_surely_defined(parse_expression(text), RANGES, Setting()) == is_defined


@pytest.mark.parametrize(
    ("text", "plain"),
    [("1*x + lam*0", "x"), ("t + 1 - 1", "t"), ("-x + y", "y - x"), ("x - (y - (y - z))", "x - z"), ("2*x*x", "2*x^2")],
)
def test_what_a_substitution_leaves_behind_is_removed(text, plain):
    assert to_text(simplified(parse_expression(text))) == plain
