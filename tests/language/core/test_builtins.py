"""Each built-in has one meaning, the evaluator and the prover are both held to it, and no walk guesses at a node."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import pytest

from anchorproofs import InputError, evaluate
from anchorproofs.bounds.effort import Effort
from anchorproofs.errors import Undefined, UnknownNode
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.curves import Curves
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.evaluation.lowered import Points, key
from anchorproofs.language.core.builtins import (
    BUILTINS,
    NEVER_REDUCED,
    builtin_name,
    free_variables,
    is_random,
    uses_population,
)
from anchorproofs.language.core.tree import Arithmetic, Branch, Compare, Logic, Number
from anchorproofs.language.core.walks import walk
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.language.reading.validation import validate
from anchorproofs.numbers.piecewise import UNIT_INTERVAL
from anchorproofs.proof.prover import prove
from anchorproofs.proof.reduction.paths import Explorer
from anchorproofs.proof.reduction.premises import Premises
from anchorproofs.proof.reduction.problems import Problem
from anchorproofs.verdicts.readings import finding_of

SKEWED, RAMP, GAPPED = "atoms(0: 1, 1/2: 1, 1: 2)", "beta(2, 1)", "histogram(1, 0, 1)"
MIXED = "mix(1: atoms(1/2: 1), 1: uniform)"
UNDEFINED = None
# Worked out from the meaning in the table, at the ends of each range and past them: expression, population, value.
MEANINGS = {
    "U": [("E[U]", SKEWED, "5/8"), ("P[U == 1]", SKEWED, "1/2")],
    "V": [("P[U == V]", SKEWED, "3/8"), ("P[U < V]", MIXED, "3/8")],
    "O": [("P[O(0) == 1]", SKEWED, "1/2"), ("E[O(1/2)]", "atoms(0: 2, 1: 1)", "1/5"), ("E[O(G(1))]", RAMP, UNDEFINED)],
    "X": [
        ("E[X(0, 1/3, 0)]", RAMP, "1/3"),
        ("E[X(1, 0, 1/2)]", "uniform", "1/6"),
        ("E[X(2, 1, 0)]", "atoms(0: 1, 1: 1)", "5/8"),
        ("E[X(1, 1 + G(1), 0)]", RAMP, UNDEFINED),
        ("E[X(-G(1), 0, 0)]", RAMP, UNDEFINED),
        # The inner round is shared, and the outer one is the next.
        ("E[abs(X(1, X(1, 0, 0), 0) - X(1, 0, 0))]", "atoms(0: 1, 1: 1)", "1/4"),
    ],
    "E": [("E[3]", RAMP, "3"), ("E[U | U > 0]", SKEWED, "5/6"), ("E[U | U > 1]", SKEWED, UNDEFINED)],
    "Var": [("Var[2]", RAMP, "0"), ("Var[U | U > 0]", SKEWED, "1/18"), ("Var[U]", "uniform", "1/12")],
    "P": [
        ("P[1 < 1]", RAMP, "0"),
        ("P[U < 1 | U > 0]", SKEWED, "1/3"),
        ("P[0 > 0 and 1/G(0) > 0]", RAMP, "0"),
        ("P[0 > 0 and U <= 1/G(0)]", RAMP, "0"),
        ("P[U < 1/2 or 0 == 0 or U < 1/G(0)]", RAMP, "1"),
        ("P[U > 2 and 1/G(0) > 0]", RAMP, UNDEFINED),
    ],
    "theta": [("theta", "atoms(0: 2, 1: 1)", "1/5"), ("theta", "atoms(1: 1)", "1")],
    "median": [("median", SKEWED, "3/4"), ("median", GAPPED, "1/2"), ("median", "atoms(0: 1)", "0")],
    "G": [
        ("G(0)", SKEWED, "1/4"),
        ("G(1)", SKEWED, "1"),
        ("G(-1)", SKEWED, "0"),
        ("E[G(U)]", MIXED, "5/8"),
        ("E[1/(G(O(0)) + G(1 - O(0)))]", MIXED, "11/15"),
    ],
    "b": [("b(0)", "uniform", "1/3"), ("b(2)", "uniform", "-4/3"), ("E[b(U - 1)]", "uniform", "5/6")],
    "SC": [("SC(1)", SKEWED, "3/8"), ("SC(-1)", SKEWED, "13/8"), ("E[SC(U + 1)]", "uniform", "1")],
    "distortion": [("distortion(0)", "atoms(0: 2, 1: 1)", "6/5"), ("distortion(0)", "atoms(1/2: 1)", UNDEFINED)],
    "stance": [("stance(1, 0, 1/4)", RAMP, "3/4"), ("stance(2, -1, 0)", RAMP, "2"), ("stance(0, 0, G(1))", RAMP, None)],
    "step": [("step(0, 1/2, 1, 1/2)", RAMP, "1/4"), ("step(1/2, 0, 1, 1/2)", RAMP, "1/2")],
    "quantile": [
        ("quantile(U, 1/2)", SKEWED, "1/2"),
        ("quantile(U, 0)", "uniform(1/4, 3/4)", "1/4"),
        ("quantile(U, 1)", "uniform(1/4, 3/4)", "3/4"),
        ("quantile(1 - U, 1/2)", SKEWED, "0"),
        ("quantile(3/2, 1/2)", RAMP, "3/2"),
        ("quantile(-1, 0)", RAMP, "-1"),
        ("quantile(U, 2)", RAMP, UNDEFINED),
    ],
    "density": [
        ("density(U, 1)", RAMP, "2"),
        ("density(U, 0)", "uniform", "1"),
        ("density(U, 2)", "uniform", "0"),
        ("density(U, 1/2)", MIXED, "1/2"),
        ("density(U, 1/3)", GAPPED, UNDEFINED),
        ("density(U/2, 1/2)", "uniform", UNDEFINED),
        ("density(1 - U, 0)", RAMP, "2"),
        ("density(X(1, 1, 0), 1)", "uniform", "2"),
        ("density(O(0), 1/2)", MIXED, "12/25"),
        ("density(G(1) + 1, 2)", RAMP, "0"),
    ],
    "W1": [("W1(U, 1 - U)", RAMP, "1/3"), ("W1(2, U)", "uniform", "3/2"), ("W1(-1, 3)", RAMP, "4")],
    "TV": [
        ("TV(U, 1 - U)", RAMP, "1/2"),
        ("TV(1, U)", SKEWED, "1/2"),
        ("TV(-1, U)", SKEWED, "1"),
        ("TV(2, 2)", RAMP, "0"),
        ("TV(2, 3)", RAMP, "1"),
    ],
    "d_mix": [("d_mix(0, 0)", "atoms(0: 2, 1: 1)", "4/5"), ("d_mix(2, 0)", "atoms(0: 1, 1: 1)", "1/8")],
    "t_mix": [
        ("t_mix(1/8, 0)", "atoms(0: 1, 1: 1)", "2"),
        ("t_mix(2, 0)", RAMP, "0"),
        ("t_mix(0, 0)", RAMP, UNDEFINED),
    ],
    "t_mix_tv": [("t_mix_tv(1, 0)", "uniform", "0"), ("t_mix_tv(-1, 0)", "uniform", UNDEFINED)],
    "under": [
        ("under(atoms(0: 2, 1: 1), theta) - theta", "uniform", "-3/10"),
        ("under(histogram(0, 1), under(uniform, median) + median)", RAMP, "5/4"),
        ("under(mix(1: uniform(0, 1/2), 0: beta(2, 2), 3: atoms(1: 1)), E[U])", RAMP, "13/16"),
        ("sum(under(atoms(0: 1, 1: i), E[U]), i, 0, 2)", RAMP, "7/6"),
        ("sum(under(atoms(0: 1, 1: i), E[U]), i, -1, 0)", RAMP, UNDEFINED),
    ],
    "integral": [
        ("integral(r, r, 1, -2)", RAMP, "3/2"),
        ("integral(G(r), r, -1, 2)", SKEWED, "11/8"),
        ("integral(r*density(U, r), r, -1, 2)", RAMP, "2/3"),
        ("integral(stance(1, 0, r), r, 0, 1)", RAMP, "1/2"),
        ("integral(x, x, 0, integral(x, x, 0, 2))", RAMP, "2"),
    ],
    "sum": [("sum(i, i, 2, 1)", RAMP, "0"), ("sum(sum(i, i, 0, i), i, -1, 2)", RAMP, "4")],
    "med": [
        ("med(2, -1, 2)", RAMP, "2"),
        ("E[med(0, U, U)]", "uniform", "1/2"),
        ("med(5, -1, 4, 0, 2)", RAMP, "2"),
        ("med(1, 7, 1, 6, 3, 7, 2)", RAMP, "3"),
        ("E[med(0, 0, U, V, 1)]", "uniform", "1/3"),
        ("E[med(1, U, 1, V, 1/2)]", "uniform", "17/24"),
        ("med(0, 0, 0, 0, 1/G(0))", RAMP, UNDEFINED),
    ],
    "min": [("min(3, -1, 2)", RAMP, "-1")],
    "max": [("max(3, -1, 2)", RAMP, "3")],
    "abs": [("abs(-2)", RAMP, "2"), ("E[abs(U - 1/2)]", "uniform", "1/4")],
    "sqrt": [("sqrt(0)", RAMP, "0"), ("sqrt(9/4)", RAMP, "3/2"), ("sqrt(-1)", RAMP, UNDEFINED)],
    "log": [("log(1)", RAMP, "0"), ("log(0)", RAMP, UNDEFINED)],
    "exp": [("exp(0)", RAMP, "1"), ("exp(log(3))", RAMP, "3")],
    "floor": [("floor(-1/2)", RAMP, "-1"), ("floor(2)", RAMP, "2")],
    "ceil": [("ceil(-1/2)", RAMP, "0"), ("ceil(2)", RAMP, "2"), ("E[ceil(U)]", SKEWED, "3/4")],
    "pi": [("P[3.14159 < pi < 3.1416]", RAMP, "1")],
}
POWERS = [("0^0", RAMP, "1"), ("(-2)^3", RAMP, "-8"), ("0^(-1)", RAMP, UNDEFINED), ("(-8)^(1/3)", RAMP, UNDEFINED)]
ROWS = [*(row for rows in MEANINGS.values() for row in rows), *POWERS]


def test_every_built_in_has_its_values_here():
    assert list(MEANINGS) == list(BUILTINS)


@pytest.mark.parametrize(("expression", "population", "value"), ROWS)
def test_the_evaluator_gives_the_meaning(expression, population, value):
    if value is UNDEFINED:
        with pytest.raises(Undefined):
            evaluate(expression, population=population)
    else:
        found = evaluate(expression, population=population)
        assert Fraction(value) in found and found.width < 1e-9


@pytest.mark.exhaustive
@pytest.mark.parametrize(("expression", "population", "value"), ROWS)
def test_the_prover_gives_the_meaning(expression, population, value):
    statement = parse_statement(f"{expression} == {value or 0}")
    proof = prove(statement, population=population)
    if set(map(builtin_name, walk(statement))) & set(NEVER_REDUCED):
        assert "does not reduce" in proof.method
    elif value is UNDEFINED:
        assert proof.method == "no case was found that meets the assumptions and is defined"
    else:
        assert proof.status == "proved", proof.method


def reduced(tree):
    problem = Problem(tree, parse_population("uniform"), (), {})
    return list(Explorer().explore(lambda path: Premises(problem, path).reduction.fold(tree)))


def evaluated(tree):
    return Evaluator(Case.of(parse_population("uniform"), {"lam": 0}), Effort(1e-4, 100)).value(tree)


NEW_ROWS = [
    ("Skew", replace(BUILTINS["E"], latex=""), ["Skew[U]", "E[U*Skew[U]]"]),
    ("sin", replace(BUILTINS["exp"], latex=""), ["sin(1/2)", "E[sin(U)]", "E[sin(O)]", "integral(sin(r), r, 0, 1)"]),
    ("mode", replace(BUILTINS["theta"], latex=""), ["mode", "E[U*mode]"]),
    ("W", BUILTINS["U"], ["E[W]", "E[X(1, W)]"]),
    ("Y", BUILTINS["X"], ["E[Y(1, 0)]"]),
    ("KL", BUILTINS["TV"], ["KL(U, V)"]),
    ("t_hit", BUILTINS["t_mix"], ["t_hit(1/2)"]),
    ("product", BUILTINS["sum"], ["product(i, i, 1, 2)"]),
]


@pytest.mark.parametrize("engine", [evaluated, reduced])
@pytest.mark.parametrize(("name", "row", "texts"), NEW_ROWS, ids=[row[0] for row in NEW_ROWS])
def test_a_row_added_to_the_table_alone_is_read_and_printed_and_never_taken_for_another(
    monkeypatch, engine, name, row, texts
):
    monkeypatch.setitem(BUILTINS, name, row)
    for text in texts:
        tree = parse_expression(text)
        assert to_text(tree) == text and to_latex(tree)
        with pytest.raises(UnknownNode, match=name):
            engine(tree)


def test_a_new_bracket_is_not_taken_for_a_mean_inside_an_integral(monkeypatch):
    monkeypatch.setitem(BUILTINS, "Skew", BUILTINS["E"])
    with pytest.raises(InputError, match="only E and P"):
        evaluated(parse_expression("integral(Skew[U*r], r, 0, 1)"))


@dataclass(frozen=True)
class Foreign(Branch):
    pass


TWO = (Number(Fraction(1)), Number(Fraction(1)))
WALKS = {
    "the validator": lambda tree: validate(tree, condition=False),
    "the printer": to_text,
    "the LaTeX printer": to_latex,
    "free_variables": free_variables,
    "uses_population": uses_population,
    "is_random": is_random,
    "key": key,
    "the evaluator": evaluated,
    "points": Points(Engine(None, Effort(1, 1)), {}).fold,
    "curves": Curves(Engine(None, Effort(1, 1)), UNIT_INTERVAL).fold,
    "a finding": lambda tree: finding_of(tree, Evaluator(Case(), Effort(1, 1))),
    "the prover": reduced,
}


@pytest.mark.parametrize("name", WALKS)
def test_no_walk_takes_a_new_kind_of_node_for_an_old_one(name):
    with pytest.raises(UnknownNode):
        WALKS[name](Foreign("+", TWO))


@pytest.mark.parametrize("engine", [evaluated, reduced])
@pytest.mark.parametrize("tree", [Arithmetic("%", TWO), Logic("xor", (Compare("<", TWO),) * 2)], ids=["%", "xor"])
def test_no_engine_takes_a_new_operator_for_an_old_one(engine, tree):
    with pytest.raises(UnknownNode):
        engine(tree)


def test_the_manual_names_every_built_in():
    manual = (Path(__file__).parents[3] / "docs" / "language.md").read_text(encoding="utf-8")
    assert [name for name in BUILTINS if not re.search(rf"`{name}[`(\[]", manual)] == []
