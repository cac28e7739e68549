"""Values at and past the ends of the ranges that an engine assumes, and comparisons that enclosures cannot settle."""

import gc
import math
import weakref
from fractions import Fraction

import pytest
from flint import fmpq

from anchorproofs import InputError, check, derive, evaluate
from anchorproofs.bounds.effort import Effort
from anchorproofs.errors import Unsupported
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population

# It is 0, and no enclosure shows that.
NOUGHT = "(exp(1)*exp(-1) - 1)"
ROOTS = "histogram(sqrt(2) + sqrt(3) + sqrt(5), 0, 1)"


@pytest.mark.parametrize(("sign", "near"), [("+", Fraction(2, 3)), ("-", Fraction(1, 3))])
def test_a_level_just_beside_a_flat_stretch_has_its_quantile_on_the_right_side(sign, near):
    found = evaluate(f"quantile(U, G(1/3) {sign} sqrt(7)/10^70)", population=ROOTS)
    assert abs(found.low - near) < 1e-20 and found.width < 1e-20
    assert found.high > near if sign == "+" else found.low < near


@pytest.mark.parametrize("level", [f"1/2 + {NOUGHT}", "G(1/3) + sqrt(7)/10^900"])
def test_a_level_that_cannot_be_told_from_a_flat_stretch_gives_all_of_it(level):
    found = evaluate(f"quantile(U, {level})", population=ROOTS if "G" in level else "histogram(1, 0, 1)")
    assert Fraction(1, 3) in found and found.high > Fraction(2, 3)


@pytest.mark.parametrize(
    "expression",
    [
        f"E[X(1, {NOUGHT} - 1/10^200, 0)]",
        f"E[X(1 + {NOUGHT}, 0, 0)]",
        f"quantile(U, 1 + {NOUGHT} + 1/10^200)",
        f"stance(0, 1, 1 + {NOUGHT})",
        f"E[step(0, U, V, 1 + {NOUGHT})]",
        f"t_mix({NOUGHT}, 0)",
        f"sum(1, i, 0, {NOUGHT})",
        f"P[{NOUGHT} > 0 and 1/G(0) > 0]",
        f"P[{NOUGHT} > 0 and U < 1/G(0)]",
        f"E[1/G(0*U) | {NOUGHT} > 0]",
        "W1(1/(U - U), 1/(U - U))",
        "TV(sqrt(-1 - U), sqrt(-1 - V))",
    ],
)
def test_what_may_be_undefined_is_neither_given_a_value_nor_called_undefined(expression):
    with pytest.raises(Unsupported):
        evaluate(expression, population="uniform")


@pytest.mark.parametrize("form", ["1/({})", "2^(1 - ({}))", "({})^(-2)", "P[U > 2] + ({})/({})^2"])
def test_a_function_that_is_constant_but_at_an_atom_is_not_taken_for_a_constant(form):
    # The sum is 1 off the atom, and 11/6 on it. The chain is still there after 40 rounds with chance over 0.5.
    total = "G(X(40, 1/2)) + G(1 - X(40, 1/2))"
    case = Case.of(parse_population("atoms(0: 1, 1/3: 1, 1/2: 20, 2/3: 1, 1: 1)"), {"lam": "1/2"})
    found = Evaluator(case, Effort(1e-3, 400)).value(parse_expression(f"E[{form.format(total, total)}]"))
    assert found.low < fmpq(4, 5)


def test_an_enclosure_does_not_depend_on_what_was_computed_before():
    def ends(population):
        found = evaluate("SC(1/3)", population=population, width=1e-5)
        return found.low, found.high

    # The two are one law under two texts, so neither finds the other's work.
    for width in (1e-3, 1e-4, 1e-5):
        evaluate("distortion(0)", population="mix(1: beta(2.5, 3.25))", width=width)
    assert ends("mix(1: beta(2.5, 3.25))") == ends("beta(2.5, 3.25)")


def test_a_jump_of_a_density_below_the_error_of_a_model_is_not_taken_for_none():
    with pytest.raises(Unsupported, match="may jump"):
        evaluate("density(U, 1/2)", population="mix(1: beta(0.5, 0.7), 1/10^60: uniform(0, 1/2))")
    assert abs(float(evaluate("density(U, 1/2)", population="beta(0.5, 0.5)")) - 2 / math.pi) < 1e-9


@pytest.mark.parametrize(
    ("expression", "hint"),
    [
        ("integral(density(U, density(mu, r)), r, 0, 1)", "another bracket or a density"),
        ("integral(G(density(U, r)), r, 0, 1)", "single factor"),
        ("integral(E[X(1, E[U*r])], r, 0, 1)", "another bracket or a density"),
        ("integral(E[X(2, U*E[U*r])], r, 0, 1)", "another bracket or a density"),
        ("integral(stance(0, 1, r), r, 0, 2)", "below 1"),
        ("integral(E[step(0, U, V, 2*r)], r, 0, 1)", "below 1"),
        ("E[X(1, 2*U)]", r"in \[0, 1\]"),
        ("quantile(2*U, 1/2)", r"within \[0, 1\]"),
        ("integral(E[sqrt(U - r) | U > r], r, 0, 1)", "no condition"),
    ],
)
def test_what_an_engine_does_not_cover_is_refused_and_not_skipped(expression, hint):
    with pytest.raises(Unsupported, match=hint):
        evaluate(expression, population="beta(2, 1)", values={"mu": "uniform", "lam": "1/2"})


@pytest.mark.parametrize("digits", [17, 400])
def test_a_strength_that_floats_round_to_one_has_enclosures(digits):
    def enclosed(expression, population):
        case = Case.of(parse_population(population), {"lam": f"1 - 1/10^{digits}"})
        return Enclosure(Evaluator(case, Effort(1e-9, 200)).value(parse_expression(expression)))

    # From 0, each round adds (1 - lam)/9 to the mean, less what little there is to lose.
    found = enclosed("E[X(3000, 0)]", "atoms(0: 2, 1: 1)")
    assert found.low <= Fraction(334, 10**digits) and Fraction(333, 10**digits) <= found.high < 1e-6
    for expression in ("E[O]", "quantile(O, 1/2)", "E[X(40, 1/2)]", "d_mix(0)", "TV(X(2, 0), O)/2"):
        assert Fraction(1, 2) in enclosed(expression, "uniform"), expression


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("statement", "population", "verdict"),
    [
        ("density(U, 1 - (z - 0.3141592653589793)^2 - (x - 0.2718281828459045)^2) < 2", "beta(2, 1)", "refuted"),
        ("density(U, (z - 0.3141592653589793)^2) < 2", "beta(1, 2)", "refuted"),
        ("density(U, z) < 2", "beta(2, 1)", "refuted"),
        ("density(U, z) <= 2", "beta(2, 1)", "proved"),
        ("quantile(x + y, 1/2) == x + y", "any", "holds"),
        ("TV(x - 2, U) == 1", "discrete", "holds"),
        ("P[x > 0 and U <= 1/x] == 1", "uniform", "refuted"),
        ("E[U | x == 0 or U < 1/x] + x > 1/2", "uniform", "refuted"),
        ("integral(density(1/2, r)/x, r, 0, 1) + x*E[U] > 0", "uniform", "proved"),
    ],
)
def test_verdicts_at_the_ends_of_a_range(statement, population, verdict):
    assert check(statement, population=population, cases=20).verdict == verdict


@pytest.mark.parametrize("expression", ["min(P[U < x], P[U > x])", "P[U < P[U < x]]", "density(U, theta)"])
def test_a_formula_that_cannot_be_written_is_refused(expression):
    with pytest.raises(InputError, match="no closed form"):
        derive(expression)


def test_the_same_formulas_are_written_for_a_population_without_atoms():
    assert str(derive("P[U < P[U < x]]", population="continuous", assume="0 < x < 1")) == "G(G(x))"


def test_the_least_work_still_encloses_a_function_of_two_draws():
    case, tree = Case.of(parse_population("uniform"), {}), parse_expression("P[U*V <= 1/2]")
    found = Evaluator(case, Effort(1e-3, 1)).value(tree)
    assert float(found.low) <= (1 + math.log(2)) / 2 <= float(found.high)


@pytest.mark.parametrize("expression", ["distortion", "d_mix(30)", "E[SC(X(40, 0))]", "TV(X(2, 0), O)"])
def test_an_engine_and_its_arrays_are_freed_with_no_search_for_garbage(expression):
    evaluator = Evaluator(Case.of(parse_population("uniform"), {"lam": "1/2"}), Effort(1e-3, 500))
    engine = weakref.ref(evaluator.engine)
    gc.disable()
    try:
        evaluator.value(parse_expression(expression))
        del evaluator
        assert engine() is None
    finally:
        gc.enable()
