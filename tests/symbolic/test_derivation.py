import json
import random
from fractions import Fraction
from itertools import pairwise

import pytest
import sympy
from sympy import Rational

from anchorproofs.errors import InputError, Undefined, Unsupported
from anchorproofs.evaluation.api import evaluate
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.symbolic import derivation
from anchorproofs.symbolic.derivation import derive

r, x, lam, t, m = sympy.symbols("r x lam t m")
ONE_STEP = [
    "P[stance(U, x) <= z]",
    "P[X(1, x) <= z]",
    "P[X(1, x) == x]",
    "b(x)",
    "SC(x)",
    "E[abs(X(1, y) - X(1, x))]",
    "E[(X(1, x) - 1/2)^2]",
    "P[O(0) <= z]",
]
MIXED = "mix(1: atoms(0: 1, 1/4: 2, 1: 1), 1: beta(2, 1))"
SPREAD = "E[(X(t, x) - 1/2)^2]"


def points(expression, count=8):
    """Seeded rational values, every other set on a coarse grid so that ties and edges come up."""
    draw = random.Random(expression)
    for index in range(count):
        size = 4 if index % 2 else 97
        yield {
            name: Fraction(draw.randint(0, 3))
            if name == "t"
            else Fraction(draw.randint(0, size - (name == "lam")), size)
            for name in free_variables(parse_expression(expression))
        }


def at(form, values):
    return form.subs({sympy.Symbol(name): Rational(value) for name, value in values.items()})


def digits(form):
    return Fraction(str(sympy.N(form, 40)))


def assert_agrees(form, expression, population, values):
    found = evaluate(expression, population=population, values=values, width=1e-9)
    if form.is_Rational:
        assert found.low <= Fraction(form.p, form.q) <= found.high, values
    else:
        # Forty digits of an irrational number stand for the interval that they round.
        assert found.low - Fraction(1, 10**35) <= digits(form) <= found.high + Fraction(1, 10**35), values


def with_mixed_cdf(form):
    """Put the CDF of MIXED in the place of G, and integrate on each side of its inner atom."""
    G, quarter = sympy.Function("G"), Rational(1, 4)

    def cdf(point, passed):
        jumps = {0: Rational(1, 8), quarter: quarter, 1: Rational(1, 8)}
        return point**2 / 2 + sum(mass for atom, mass in jumps.items() if passed(atom))

    def integral(body, limits):
        _, low, high = limits
        total = 0
        for a, b in pairwise([low, *([quarter] if low < quarter < high else []), high]):
            primitive = sympy.Poly(body.subs(G(r), cdf(r, lambda atom, a=a: atom <= a)), r).integrate()
            total += primitive(b) - primitive(a)
        return total

    form = form.replace(sympy.Integral, integral)
    form = form.replace(sympy.Limit, lambda _, __, point, ___: cdf(point, lambda atom: atom < point))
    return form.replace(G, lambda point: cdf(point, lambda atom: atom <= point))


@pytest.mark.exhaustive
@pytest.mark.parametrize("expression", [*ONE_STEP, "Var[U]", "E[abs(U - V)]", "E[max(U, V)^3 | U > x]"])
def test_a_form_for_an_unknown_population_is_right_for_one_with_atoms(expression):
    form = derive(expression).sympy
    for values in points(expression, 12):
        if "|" not in expression or values["x"] < 1:
            assert_agrees(with_mixed_cdf(at(form, values)), expression, MIXED, values)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("expression", "population"),
    [
        *((expression, population) for expression in ONE_STEP for population in ("uniform", "beta(2, 3)")),
        *((expression, MIXED) for expression in ("P[X(1, x) == x]", "b(x)", "E[X(1, x)^3]", "P[O(0) <= z]")),
        *((name, p) for name in ("theta", "median") for p in ("beta(2, 5)", "histogram(1, 0, 1)", MIXED)),
        ("P[X(1, x) <= z]", "atoms(1/4: 1, 3/4: 2)"),
        ("SC(x)", "histogram(1, 3, 2)"),
        ("E[(X(1, x) - theta)^2]", "histogram(1, 3)"),
        ("E[(X(1, x) - 1/2)^4]", "uniform"),
        ("E[(X(1, x) - 1/2)^6]", "uniform"),
        ("E[X(3, x)]", "uniform"),
        ("Var[X(1, U)]", "uniform"),
        ("E[X(t, x)^3]", "atoms(0: 1, 1: 2)"),
        ("E[X(t, x)*X(t + 1, x)]", "atoms(0: 1, 1: 2)"),
        ("E[O^4]", "atoms(1/4: 1, 2/3: 3)"),
        ("distortion", "atoms(0: sqrt(2), 1: 1)"),
        ("distortion(0)", "uniform"),
        ("distortion(0)", "histogram(1, 3)"),
        ("Var[O(0)]", "atoms(0: 1, 1/3: 1, 1: 2)"),
        ("E[O(0)^3]", "mix(1: uniform, 1: atoms(1/2: 1))"),
    ],
)
def test_a_closed_form_agrees_with_the_numerical_core(expression, population):
    found = derive(expression, population=population)
    form = sympy.sympify(found.expression)
    for values in points(expression, 8 if free_variables(parse_expression(expression)) else 1):
        assert_agrees(at(form, values), expression, population, values)
    assert sympy.N(at(found.sympy - form, values), 20, chop=True) == 0


@pytest.mark.exhaustive
def test_densities_agree_with_the_numerical_core():
    expression, G, g = "density(X(1, x), z)", sympy.Function("G"), sympy.Function("g")
    forms = [
        derive(expression, population="beta(2, 1)").sympy,
        derive(expression).sympy.replace(G, lambda a: a**2).replace(g, lambda a: 2 * a),
    ]
    for values in list(points(expression, 16))[::2]:
        for form in forms:
            assert_agrees(at(form, values), expression, "beta(2, 1)", values)


@pytest.mark.parametrize("expression", ["E[X(t, x)]", "Var[X(t, x)]", "E[O^3]", "theta", "distortion"])
def test_two_atoms_may_have_a_symbolic_weight(expression):
    form = derive(expression, population="atoms(0: p, 1: 1 - p)").sympy
    for values, p in zip(points(expression), ("1/7", "1/2", "2/3", "9/10"), strict=False):
        assert_agrees(at(form, {**values, "p": p}), expression, f"atoms(0: {p}, 1: 1 - {p})", values)


def test_the_slope_of_the_drift():
    G = sympy.Function("G")
    assert sympy.expand(derive("b(x)", slope="x").sympy + G(x) ** 2 + (1 - G(x)) ** 2) == 0
    drift, slope = (derive("b(x)", population="histogram(1, 3)", slope=name).sympy for name in (None, "x"))
    assert all(drift.diff(x).subs(x, point) == slope.subs(x, point) for point in (Rational(1, 5), Rational(5, 7)))


def test_the_uniform_recursions_are_those_of_the_paper():
    parts = {name: part.sympy for name, part in derive(SPREAD, population="uniform", bounds=True).parts.items()}
    noise = (1 - lam) ** 2 / 48
    assert sympy.cancel(parts["lower step"] - noise - (7 * lam**2 + 2 * lam + 3) / 12 * m) == 0
    assert sympy.cancel(parts["upper step"] - noise - (1 + lam**2) / 2 * m) == 0
    assert sympy.cancel(parts["lower limit"] - (1 - lam) / (4 * (9 + 7 * lam))) == 0
    assert sympy.cancel(parts["upper limit"] - (1 - lam) / (24 * (1 + lam))) == 0
    for side in ("lower", "upper"):
        assert sympy.cancel(parts[side].subs(t, 0) - (x - Rational(1, 2)) ** 2) == 0
        assert sympy.cancel(parts[side].subs(t, 3) - parts[f"{side} step"].subs(m, parts[side].subs(t, 2))) == 0


def test_the_centered_recursion_is_that_of_the_paper_and_can_be_halved():
    parts = derive(SPREAD, population="centered", bounds=True).parts
    variance = sympy.sympify("Var(U)")
    assert sympy.cancel(parts["upper step"].sympy - (1 - lam) ** 2 * variance - (1 + lam**2) / 2 * m) == 0
    assert sympy.cancel(parts["upper limit"].sympy - 2 * (1 - lam) / (1 + lam) * variance) == 0
    assert sympy.cancel(parts["upper limit"].sympy - 2 * parts["sharper upper limit"].sympy) == 0


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("expression", "population", "member"),
    [
        (SPREAD, "uniform", "uniform"),
        ("distortion", "uniform", "uniform"),
        ("1 - E[(O - theta)^2]", "beta(2, 2)", "beta(2, 2)"),
        (SPREAD, "centered", "beta(3, 3)"),
    ],
)
def test_bounds_contain_the_certified_value(expression, population, member):
    found = derive(expression, population=population, bounds=True)
    variance = {sympy.sympify("Var(U)"): Rational(evaluate("Var[U]", population=member).exact)}
    uppers = [part.sympy for name, part in found.parts.items() if name in ("upper", "sharper upper")]
    assert found.sympy[1] == uppers[0]
    for values in points(expression, 3):
        truth = evaluate(expression, population=member, values=values, width=1e-7)
        assert at(found.sympy[0], values) <= Rational(truth.high)
        assert all(at(upper.subs(variance), values) >= Rational(truth.low) for upper in uppers)


def test_values_and_assumptions_pick_a_branch():
    assert derive("distortion", population="uniform", values={"λ": "0"}).sympy == sympy.pi - 2
    found = derive("P[X(1, x) <= z]", population="uniform", values={"lam": "0"}, assume=["z < x"])
    assert str(found) == "z**2"


@pytest.mark.exhaustive
def test_edges_of_the_ranges_get_no_case_of_their_own():
    assert len(derive("P[X(1, x) <= z]").sympy.args) == 4
    assert not derive("E[(X(1, x) - 1/2)^2]").sympy.has(sympy.Piecewise)


def test_a_derivation_shows_as_text_json_and_latex():
    found = derive("P[stance(U, x) < x] + lam")
    assert found.latex == r"\lambda + G\left({x}^-\right)"
    assert found.latex in found._repr_latex_()
    assert json.loads(json.dumps(found.to_json())) == {"expression": str(found), "latex": found.latex}


@pytest.mark.parametrize(
    ("expression", "options"),
    [
        ("distortion", {"population": "uniform"}),
        ("distortion", {}),
        ("theta", {}),
        ("b(x)", {"population": "beta(0.5, 0.7)"}),
        ("W1(U, O)", {"population": "uniform"}),
        ("P[U == V]", {}),
        ("E[exp(U)]", {"population": "uniform"}),
        ("E[X(t, x)]", {"population": "uniform"}),
        ("E[X(100000, x)]", {"population": "uniform"}),
        ("(x + y + z + u + v)^1000", {}),
        ("E[U]", {"population": f"histogram({', '.join('1' * 100)})"}),
        (SPREAD, {"population": "beta(2, 5)", "bounds": True}),
    ],
)
def test_without_a_closed_form_the_message_points_to_eval(expression, options):
    with pytest.raises(Unsupported, match="anchorproofs eval"):
        derive(expression, **options)


def test_a_long_derivation_is_stopped(monkeypatch):
    monkeypatch.setattr(derivation, "WORK", 100_000)
    with pytest.raises(Unsupported, match="budget of counted work"):
        derive("P[X(4, x) <= z]", population="histogram(1, 2, 3, 4, 5)")


@pytest.mark.parametrize(
    ("expression", "options", "cause"),
    [
        ("U", {}, "random variable"),
        ("__import__('os')", {}, "not in the language"),
        ("b(x)", {"population": "unifrom"}, "did you mean uniform"),
        ("b(x)", {"values": {"lamb": "0"}}, "did you mean lam"),
        ("E[X(1, x)]", {"values": {"lam": "1"}}, "out of its range"),
        ("E[X(t, x)]", {"values": {"t": "1/2"}}, "whole number"),
        ("b(x)", {"assume": ["x > 1"]}, "no case meets"),
        ("b(x) for m > 0", {"population": "atoms(0: m, 1: 1)"}, "cannot be a symbol"),
        ("b(x)", {"population": "atoms(p)"}, "write atoms"),
        ("b(x)", {"slope": "y"}, "leaves free"),
    ],
)
def test_bad_input_names_its_cause(expression, options, cause):
    with pytest.raises(InputError, match=cause):
        derive(expression, **options)


def test_an_expression_that_never_has_a_value_says_so():
    with pytest.raises(Undefined, match="division by zero"):
        derive("distortion", population="atoms(1/2: 1)")


@pytest.mark.exhaustive
def test_sympy_reads_a_variable_as_a_symbol_whatever_its_name():
    names = ["I", "N", "S", "beta", "gamma", "Symbol", "zoo", "input", "class", "d"]
    found = derive(f"{' + '.join(f'{name}^2' for name in names)} for {', '.join(names)} in [0, 1]")
    assert sympy.sympify(found.expression) == sum(sympy.Symbol(name) ** 2 for name in names)
