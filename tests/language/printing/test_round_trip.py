"""A generated tree prints to text and to LaTeX, and each parses back to the same tree."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from latex2mathml.converter import convert

from anchorproofs.language.core.builtins import BUILTINS, written_as
from anchorproofs.language.core.spellings import SHAPES
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Name, Number
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.core.walks import conjunction
from anchorproofs.language.core.written import Connective, Definition, Indexed, Shape, Within, joined
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.declarations import vocabulary
from anchorproofs.language.reading.syntax import parse_tree

OWN = ["d", "delta", "gap", "a_1", "r", "e", "sigma_max"]
ALONE = [name for name, row in BUILTINS.items() if row.stands_alone]
NAMES = [*VARIABLES, *ALONE, *OWN, "K", "O_t", "O_inf", "Q_0", "Utilde_x"]
RELATIONS = ["<", "<=", "==", "!=", ">=", ">"]


def one_of(options):
    return st.sampled_from(list(options))


@st.composite
def expressions(draw, depth):
    def operands(count):
        return tuple(draw(expressions(draw(st.integers(0, depth - 1)))) for _ in range(count))

    kinds = ["operator"] * 6 + ["call"] * 3 + ["bracket", "binder", "subscript", "own"]
    match draw(one_of(kinds if depth else ["name", "name", "number"])):
        case "name":
            return Name(draw(one_of(NAMES)))
        case "number":
            return Number(Fraction(draw(one_of(["0", "1", "2", "23", "0.5", "12.75"]))))
        case "operator":
            op = draw(one_of([*"***+-/^", "neg"]))
            return Arithmetic(op, operands(1 if op == "neg" else 2))
        case "call":
            row = BUILTINS[name := draw(one_of(written_as(Call)))]
            spare = draw(st.booleans()) and bool(row.optional or row.is_variadic)
            return Call(name, operands(max(len(row.arguments) + spare, 1)))
        case "bracket":
            name = draw(one_of(["E", "Var", "P", "Cov"]))
            events = [draw(conditions(depth - 1)) for _ in range((name == "P") + draw(st.booleans()))]
            return Bracket(name, (*operands({"P": 0, "Cov": 2}.get(name, 1)), *events))
        case "binder":
            return Binder(draw(one_of(written_as(Binder))), operands(3), draw(one_of(["r", "x", "d", "i"])))
        case "subscript":
            stem, count = draw(one_of([("O", 1), ("F", 2)]))
            return Indexed(stem, (Arithmetic("+", operands(2)), *operands(count - 1)), 1)
    return Call(draw(one_of(["f", "varphi", "cost"])), operands(2))


@st.composite
def conditions(draw, depth):
    kind = draw(one_of(["compare"] * 4 + ["within"] + ["and", "or", "not", "implies", "if"] * bool(depth)))
    if kind == "compare":
        return Compare(draw(one_of(RELATIONS)), (draw(expressions(depth)), draw(expressions(depth))))
    if kind == "within":
        op = draw(one_of(["()", "(]", "[)", "[]", "{}", "N", "R"]))
        return Within(op, tuple(draw(expressions(depth)) for _ in range(1 if op in "NR" else 3)))
    parts = tuple(draw(conditions(depth - 1)) for _ in range(1 if kind == "not" else 2))
    return conjunction(parts) if kind == "and" else (Logic if kind == "or" else Connective)(kind, parts)


own, shallow = one_of(OWN).map(Name), expressions(2)
shapes = st.builds(Shape, one_of([*SHAPES, "strictly convex"]), st.tuples(shallow, own))
ranges = st.builds(Within, one_of(["(]", "[]"]), st.tuples(own, shallow, shallow | st.just(Name("inf"))))
heads = one_of([Name("m"), Name("Z_t"), Call("f", (Name("r"), Name("A")))])
tails = (st.lists(item, max_size=2).map(tuple) for item in (ranges, st.builds(Definition, heads, shallow)))
statements = st.builds(joined, conditions(3) | shapes | expressions(4), *tails)


@pytest.mark.exhaustive
@pytest.mark.filterwarnings("ignore::anchorproofs.AssumptionWarning")
@settings(max_examples=600)
@given(statements)
def test_text_and_latex_parse_back(tree):
    known = vocabulary((), OWN)
    for text in (to_text(tree), to_latex(tree)):
        assert parse_tree(text, 100_000, known) == tree, text
    assert "\\" not in convert(to_latex(tree))


def test_an_indicator_and_a_binomial_coefficient_print_as_a_paper_has_them():
    tree = parse_tree("E[indicator(U <= x)] <= binom(n, 2)")
    assert r"\mathbf{1}" in to_latex(tree) and r"\binom{n}{2}" in to_latex(tree) and parse_tree(to_latex(tree)) == tree
