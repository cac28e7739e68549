from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from anchorproofs import InputError
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Name, Number
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.language.reading.population_text import parse_population


def expressions(names):
    leaves = st.sampled_from(names).map(Name) | st.integers(0, 500).map(lambda k: Number(Fraction(k, 100)))
    return st.recursive(
        leaves,
        lambda inner: (
            st.builds(Arithmetic, st.sampled_from("+-*/"), st.tuples(inner, inner))
            | st.builds(Arithmetic, st.just("^"), st.tuples(inner, st.sampled_from([Name("t"), Number(Fraction(2))])))
            | st.builds(Arithmetic, st.just("neg"), st.tuples(inner))
            | st.builds(Call, st.sampled_from(["abs", "sqrt", "G", "SC", "ceil"]), st.tuples(inner))
            | st.builds(Call, st.sampled_from(["med", "max", "step"]), st.tuples(inner, inner, inner))
        ),
        max_leaves=8,
    )


plain, random = expressions(["lam", "x", "y", "theta", "pi"]), expressions(["U", "V", "O", "x"])
relations = st.sampled_from(["<", "<=", "==", "!=", ">=", ">"])
events = st.builds(Compare, relations, st.tuples(random, random))
sides = (
    plain
    | st.builds(Bracket, st.sampled_from(["E", "Var"]), st.tuples(random) | st.tuples(random, events))
    | st.builds(Bracket, st.just("P"), st.tuples(events))
    | st.builds(Binder, st.just("integral"), st.tuples(expressions(["r", "x"]), plain, plain), st.just("r"))
)
comparisons = st.builds(Compare, relations, st.tuples(sides, sides))
statements = comparisons | st.builds(Logic, st.sampled_from(["and", "or"]), st.tuples(comparisons, comparisons))
NAMES = r"E P X O U lam x 1 9 e9 and sum atoms beta dx K O_t"
KEYWORDS = "for where in is if then not implies increasing"
COMMANDS = r"\\ \frac \sqrt \int \sum \left \right \| \mathrm \text \begin{cases} \end{cases}"
WORDS = [*"()[]|,:+-*/^<>=.²λθ≤ '\"\\_{}$&\0", *NAMES.split(), *COMMANDS.split(), *(f" {k} " for k in KEYWORDS.split())]


@pytest.mark.exhaustive
@settings(max_examples=150)
@given(statements)
def test_a_statement_prints_as_text_and_as_latex_that_parse_back(tree):
    assert parse_statement(to_text(tree)) == tree
    assert parse_statement(to_latex(tree)) == tree


@pytest.mark.exhaustive
@settings(max_examples=600)
@given(st.lists(st.sampled_from(WORDS), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_is_accepted_or_raises_the_parsers_own_error(text):
    for parse, show in ((parse_statement, to_text), (parse_expression, to_text), (parse_population, str)):
        try:
            parsed = parse(text)
        except InputError as error:
            assert str(error)
        else:
            assert parse(show(parsed)) == parsed


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("E[(O − θ)²] ≤ 1 − λ", "E[(O - theta)^2] <= 1 - lam"),
        ("x**2 = 2lam", "x^2 == 2*lam"),
        ("||x| - |y|| ≥ lambda", "abs(abs(x) - abs(y)) >= lam"),
        ("-x^2 < 2(1 + x)", "-(x^2) < 2*(1 + x)"),
        ("0 <= x <= 1", "0 <= x and x <= 1"),
        ("E[|U - x| | U > x] > 0", "E[abs(U - x) | U > x] > 0"),
    ],
)
def test_it_takes_what_mathematicians_type(typed, meant):
    assert parse_statement(typed) == parse_statement(meant)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("distorsion <= 2", "did you mean distortion"),
        ("O <= 1", "inside E"),
        ("E[O <= 1", "close with"),
        ("distortion(1) <= 2", "below 1"),
        ("1/2 lam <= 1", "two ways"),
        ("9^9^9^9 > 0", "limit"),
        ("E[X(10^12, x)] > 0", "limit"),
        ("(" * 200 + "x" + ")" * 200 + " > 0", "limit"),
        ("__import__('os').system('true') > 0", "not in the language"),
    ],
)
def test_an_error_points_at_the_place_and_suggests_the_fix(text, hint):
    with pytest.raises(InputError, match=hint) as caught:
        parse_statement(text)
    assert str(caught.value).endswith("^")


def test_a_subscript_of_thousands_of_digits_is_refused():
    with pytest.raises(InputError, match="rounds is past the limit"):
        parse_expression(f"E[O_{'1' * 4400}]")
