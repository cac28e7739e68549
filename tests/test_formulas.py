"""SymPy's formulas against those of `derive`, which integrates in FLINT and shares no step with them."""

from itertools import product

import pytest
import sympy
from sympy import Rational

from anchorproofs import InputError, derive, evaluate, formulas
from anchorproofs.chains.update import Rule
from anchorproofs.formulas import G, g, lam, m, r, t, x, z
from anchorproofs.symbolic import kernel

QUANTITIES = {
    "stance_cdf": ("P[stance(U, x) <= z]", {}),
    "kernel_cdf": ("P[X(1, x) <= z]", {}),
    "kernel_density": ("density(X(1, x), z)", {}),
    "kernel_atom": ("P[X(1, x) == x]", {}),
    "drift": ("E[med(x, U, V)] - x", {}),
    "drift_slope": ("E[med(x, U, V)] - x", {"slope": "x"}),
    "second_moment": ("E[(X(1, x) - 1/2)^2]", {}),
}
# With these, z falls in each of the kernel's four pieces.
POINTS = [
    {x: start, z: Rational(level, 23), lam: strength}
    for start, level, strength in product((Rational(2, 7), Rational(5, 6)), (1, 5, 12, 18, 22), (0, Rational(3, 5)))
]


def with_cdf(expression, cdf):
    return expression.replace(G, sympy.Lambda(r, cdf)).replace(g, sympy.Lambda(r, cdf.diff(r))).doit()


def assert_same(first, second):
    assert [first.subs(point) for point in POINTS] == [second.subs(point) for point in POINTS]


@pytest.mark.exhaustive
@pytest.mark.parametrize("population", ["uniform", "beta(2, 5)", "mix(1: uniform, 2: beta(3, 1))"])
@pytest.mark.parametrize("name", QUANTITIES)
def test_the_two_routes_agree_on_a_polynomial_density(name, population):
    expression, options = QUANTITIES[name]
    assert_same(getattr(formulas, name)(population), derive(expression, population=population, **options).sympy)


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", QUANTITIES)
def test_the_two_routes_agree_on_an_unknown_cdf(name):
    expression, options = QUANTITIES[name]
    by_flint = derive(expression, population="continuous", **options).sympy
    assert_same(*(with_cdf(one, (r + 2 * r**3) / 3) for one in (getattr(formulas, name)(), by_flint)))


@pytest.mark.exhaustive
@pytest.mark.parametrize("population", ["uniform", "beta(2, 2)", "centered"])
def test_the_two_routes_find_the_same_recursions(population):
    by_flint = derive("E[(X(t, x) - 1/2)^2]", population=population, bounds=True).parts
    bounds = formulas.second_moment_bounds(population)
    assert len(bounds) == 6
    for name, bound in bounds.items():
        assert sympy.cancel((bound - by_flint[name].sympy).subs(t, 3)) == 0, name


def test_a_bound_after_t_rounds_solves_its_recursion():
    bounds = formulas.second_moment_bounds("uniform")
    for side in ("lower", "upper"):
        solved = bounds[side]
        assert sympy.expand(solved.subs(t, 0) - (x - Rational(1, 2)) ** 2) == 0
        assert sympy.cancel(bounds[f"{side} step"].subs(m, solved.subs(t, 2)) - solved.subs(t, 3)) == 0


def test_the_general_formulas_hold_with_atoms_too():
    def cdf(point):
        return sympy.Piecewise((Rational(1, 4), point < Rational(1, 3)), (Rational(3, 4), point < 1), (1, True))

    values = {"x": "1/3", "lam": "2/5", "z": "1/3"}
    pairs = {"P[X(1, x) <= z]": formulas.kernel_cdf(), "E[(X(1, x) - 2)^2]": formulas.second_moment(about=2)}
    for expression, formula in pairs.items():
        derived = formula.subs({name: Rational(value) for name, value in values.items()}).replace(G, cdf).doit()
        assert str(derived) == evaluate(expression, population="atoms(0: 1, 1/3: 2, 1: 1)", values=values).exact


def test_a_density_may_be_a_sympy_polynomial_with_parameters():
    y, tilt = sympy.symbols("y tilt")
    assert formulas.drift(y * (1 - y) ** 4) == formulas.drift(0.5 * x * (1 - x) ** 4) == formulas.drift("beta(2, 5)")
    assert sympy.expand(formulas.drift(1 + tilt * (2 * r - 1)).subs(tilt, 1) - formulas.drift("beta(2, 1)")) == 0
    assert formulas.kernel_atom(1) == formulas.kernel_atom("uniform") == 2 * x * (1 - x)


@pytest.mark.parametrize(
    ("population", "hint"),
    [
        ("histogram(1, 2)", "one polynomial"),
        ("beta(1/2, 2)", "one polynomial"),
        ("atoms(0: 1)", "one polynomial"),
        ("mixed", "one λ"),
        ("beta(40, 40)", "limit"),
        ((1 + r) ** 10**6, "limit"),
        (sympy.exp(r), "no polynomial"),
        (3 * r - 1, "negative"),
        (-((2 * r - 1) ** 2), "negative"),
        (r + lam, "parameters"),
        ([1, 2], "give a population"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_no_polynomial_density_is_refused_by_name(population, hint):
    with pytest.raises(InputError, match=hint):
        formulas.drift(population)


@pytest.mark.parametrize("population", [None, "symmetric", "beta(2, 5)"])
def test_bounds_are_refused_without_a_symmetric_density(population):
    with pytest.raises(InputError, match="symmetric"):
        formulas.second_moment_bounds(population)


def test_the_formulas_follow_the_rule_that_they_are_given():
    class Swapped(Rule):
        def stance(self, bliss, outcome, lam):
            return lam * bliss + (1 - lam) * outcome

    class Averaging(Rule):
        def bargain(self, stances, outcome, med):
            return (sum(stances) + outcome) / 3

    usual, swapped = (
        with_cdf(kernel.mean_after_one_round(lambda outcome: outcome**2, rule), r) for rule in (Rule(), Swapped())
    )
    assert sympy.expand(usual.subs(lam, 1 - lam) - swapped) == 0 != sympy.expand(usual - swapped)
    with pytest.raises(InputError, match="one of two"):
        kernel.moves(Averaging())
