"""Rounds of more than two people: closed forms against enumeration, and no theorem of two people lent to more."""

from fractions import Fraction
from itertools import combinations_with_replacement
from math import factorial, prod
from statistics import median

import pytest
import sympy
from sympy import Rational

from anchorproofs.chains.update import RULE, Rule
from anchorproofs.claims.audit import MeanForMedian
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.evaluation.api import evaluate
from anchorproofs.language.core.tree import Name
from anchorproofs.language.reading.parser import parse_statement
from anchorproofs.language.reading.population_text import has_groups, parse_population
from anchorproofs.proof.prover import prove
from anchorproofs.proof.reduction.paths import Explorer
from anchorproofs.proof.reduction.premises import Premises
from anchorproofs.proof.reduction.problems import Problem
from anchorproofs.symbolic import kernel
from anchorproofs.symbolic.derivation import derive

G = sympy.Function("G")
r, x, y, z, p, t, lam = sympy.symbols("r x y z p t lam")
THIRD, LAM = Rational(1, 3), Rational(2, 5)
# Each person's bliss point, strength and mass. From x = 1/2, the first two of GROUPS have one stance.
ATOMS = [(0, LAM, Rational(1, 6)), (THIRD, LAM, Rational(1, 2)), (1, LAM, THIRD)]
GROUPS = [(0, Rational(2, 3), THIRD), (THIRD, 0, THIRD / 2), (THIRD, LAM, THIRD / 2), (1, Rational(1, 4), THIRD)]
THREE, TWO = "atoms(0: 1, 1/3: 3, 1: 2)", "atoms(0: p, 1: 1 - p)"
GROUPED = "atoms(0: 2 @ 2/3, 1/3: 1 @ 0, 1/3: 1 @ 2/5, 1: 2 @ 1/4)"
# Each is a function of the outcomes of one round from x and from y.
QUANTITIES = {
    "E[X(1, x)^2]": lambda first, _: first**2,
    "P[X(1, x) <= 1/3]": lambda first, _: int(bool(first <= THIRD)),
    "P[X(1, x) < 1/3]": lambda first, _: int(bool(first < THIRD)),
    "E[|X(1, y) - X(1, x)|]": lambda first, second: abs(second - first),
}


def enumerated(function, population, people, *starts):
    """The mean over every draw of so many people, by `Rule.step` itself."""
    mean = 0
    for drawn in combinations_with_replacement(population, people):
        orders = factorial(people) // prod(factorial(drawn.count(person)) for person in population)
        seats = [(bliss, strength) for bliss, strength, _ in drawn]
        outcomes = [Rule(people).step(start, seats, lambda *points: median(points)) for start in starts]
        mean += orders * prod(mass for *_, mass in drawn) * function(*outcomes)
    return mean


def with_three_atoms(form):
    """The CDF of ATOMS in the place of G."""

    def mass(passed):
        return sum(weight for bliss, _, weight in ATOMS if passed(bliss))

    def integral(body, limits):
        _, low, high = limits
        cut = min(max(low, THIRD), high)
        pieces = ((low, cut, 0), (cut, high, THIRD))
        return sum(body.subs(G(r), mass(lambda u, at=at: u <= at)).integrate((r, a, b)) for a, b, at in pieces)

    form = form.replace(sympy.Integral, integral)
    form = form.replace(sympy.Limit, lambda _, __, point, ___: mass(lambda u: u < point))
    return form.replace(G, lambda point: mass(lambda u: u <= point))


def status(statement, population, people, rule=Rule):
    tree = parse_statement(statement, is_grouped=has_groups(population))
    return prove(tree, population=population, rule=rule(people)).status


@pytest.mark.parametrize("people", [4, pytest.param(10, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("population", [THREE, None])
@pytest.mark.parametrize("expression", QUANTITIES)
def test_one_round_is_that_of_enumeration(expression, population, people):
    form = derive(expression, population=population, values={"lam": str(LAM)}, people=people).sympy
    for start in (Rational(0), Rational(1, 5), THIRD, Rational(5, 6)):
        value = with_three_atoms(form.subs({x: start, y: Rational(1, 2)}))
        assert value == enumerated(QUANTITIES[expression], ATOMS, people, start, Rational(1, 2))


@pytest.mark.parametrize("people", [4, pytest.param(8, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("expression", list(QUANTITIES)[:3])
def test_one_round_with_own_strengths_is_that_of_enumeration(expression, people):
    form = derive(expression, population=GROUPED, people=people).sympy
    for start in (Rational(0), THIRD, Rational(1, 2), Rational(9, 10)):
        assert form.subs(x, start) == enumerated(QUANTITIES[expression], GROUPS, people, start, start)


def test_two_rounds_are_those_of_enumeration():
    def after_one_more(state):
        return enumerated(lambda outcome: outcome**2, ATOMS, 4, state)

    form = derive("E[X(2, x)^2]", population=THREE, values={"x": "1/2", "lam": str(LAM)}, people=4).sympy
    assert form == enumerated(after_one_more, ATOMS, 4, Rational(1, 2))


@pytest.mark.parametrize(("population", "persons"), [(THREE, ATOMS), (GROUPED, GROUPS)])
def test_theta_is_the_zero_of_the_chains_own_mean_step(population, persons):
    theta = derive("theta", population=population, people=6).sympy
    assert (
        enumerated(lambda outcome: outcome, persons, 6, theta) == theta != derive("theta", population=population).sympy
    )


@pytest.mark.parametrize("people", [4, 10])
def test_a_density_with_own_strengths_passes_a_point_as_the_kernel_says(people):
    population, values = "mix(1: uniform @ 0, 1: beta(2, 1) @ 1/2, 2: atoms(1/4: 1) @ 0)", {"x": "3/4", "z": "1/2"}
    # The stances up to 1/2 are those of the bliss points up to 1/2, up to 1/4, and at 1/4.
    beyond = Fraction(1, 4) * Fraction(1, 2) + Fraction(1, 4) * Fraction(1, 16) + Fraction(1, 2)
    chance = derive("P[X(1, x) <= z]", population=population, values=values, people=people)
    assert Fraction(str(chance)) == Rule(people).passing(beyond)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("expression", "population"),
    [
        ("E[X(1, 2/5)^2]", "mix(1: beta(2, 1) @ 1/4, 1: atoms(1/3: 1) @ 0, 1: uniform(1/4, 1) @ 1/2)"),
        ("E[X(3, 1/5, 1/3)]", "beta(2, 1)"),
        ("Var[O(0)]", THREE),
        ("E[O^3]", "atoms(0: 1 @ 1/2, 1: 2 @ 1/5)"),
        ("Var[X(1, U, 1/3)]", "uniform"),
        ("E[X(1, 1/5, 1/3)*X(1, 3/4, 1/2)]", "mix(1: uniform, 1: atoms(1/2: 1))"),
    ],
)
def test_a_closed_form_is_the_evaluators_exact_value(expression, population):
    exact = evaluate(expression, population=population, people=4).exact
    assert str(derive(expression, population=population, people=4)) == exact


@pytest.mark.parametrize("population", ["any", "symmetric", "mix(1: atoms(0: 1, 1/3: 2), 1: beta(2, 1))", GROUPED])
def test_the_middle_two_of_two_people_are_those_two(population):
    source = population if population in ("any", "symmetric") else parse_population(population)

    def gap(path):
        premises = Premises(Problem(parse_statement("x <= lam"), source, (), {}), path)
        start, strength = premises.scope[Name("x")], premises.scope[Name("lam")]
        people = premises.dynamics.own or premises.dynamics.people(strength)

        def square(u, v):
            return RULE.step(start, [(u.bliss, u.lam), (v.bliss, v.lam)], premises.region.median) ** 2

        ordered = people.mean_of_middle_two(square, lambda u: RULE.stance(u.bliss, start, u.lam), RULE)
        return path.implies(ordered - people.mean(lambda u: people.mean(lambda v: square(u, v))), "==")

    assert all(is_zero for _, is_zero in Explorer().explore(gap))


@pytest.mark.parametrize("people", [4, 6, pytest.param(10, marks=pytest.mark.exhaustive)])
def test_two_atoms_have_a_linear_drift(people):
    down, up = Rule(people).passing(p), Rule(people).passing(1 - p)
    theta, rate = up / (down + up), 1 - (1 - lam) * (down + up)
    expected = {"theta": theta, "E[O]": theta, "E[X(t, x)]": theta + (x - theta) * rate**t}
    for expression, value in expected.items():
        assert sympy.cancel((derive(expression, population=TWO, people=people).sympy - value).subs(t, 2)) == 0
    distortion = derive("distortion", population=TWO, assume=["0 < p < 1/2"], people=people).sympy
    assert sympy.cancel(distortion - 1 - (1 - 2 * p) * down / (p * (down + up))) == 0


def test_the_stationary_cdf_with_no_anchoring_balances_the_two_flows():
    down, up = Rule(4).passing(G(z)), Rule(4).passing(1 - G(z))
    assert sympy.cancel(derive("P[O(0) <= z]", people=4).sympy - down / (down + up)) == 0


@pytest.mark.parametrize(("people", "distortion"), [(4, 1.03824107), (6, 1.03015062)])
def test_bounds_hold_the_uniform_distortion_at_half_strength(people, distortion):
    lower, upper = derive("distortion", population="uniform", values={"lam": "1/2"}, bounds=True, people=people).sympy
    least_for_two = derive("distortion(1/2)", population="uniform", bounds=True).sympy[0]
    assert lower < distortion < upper <= least_for_two


@pytest.mark.parametrize(
    "row",
    [
        ("b(theta) == 0", "any", THREE),
        ("E[X(1, x)] - x == (1 - lam)*b(x)", "any", "uniform"),
        ("E[X(1, x)] == E[step(x, U, V)]", "mixed", GROUPED),
        ("b(theta(0)) == 0", "mixed", GROUPED),
        ("P[X(1, x) == x] == 2*G(x)*(1 - G(x))", "continuous", "uniform"),
        ("under(atoms(0: 1, 1: 2), theta) == 4/5", None, "any"),
        ("E[X(t, x)] == 1/2 + (x - 1/2)*((1 + lam)/2)^t", None, "atoms(0: 1, 1: 1)"),
        ("distortion == (1 + sqrt(2))/2", None, "atoms(0: sqrt(2)/2, 1: 1 - sqrt(2)/2)"),
    ],
    ids=lambda row: row[0][:50],
)
def test_a_theorem_of_two_people_is_not_lent_to_four(row):
    statement, family, witness = row
    assert (status(statement, witness, 2), status(statement, witness, 4)) == ("proved", "refuted")
    if family:
        assert (status(statement, family, 2), status(statement, family, 4)) == ("proved", "unknown")


@pytest.mark.parametrize(
    "row",
    [
        ("E[X(1, theta)] == theta", "any"),
        ("theta == 1/2", "symmetric"),
        ("b(x) == integral((1 - G(r))^2, r, x, 1) - integral(G(r)^2, r, 0, x)", "any"),
        ("step(x, u, v) == (1 - lam)*med(u, v, x) + lam*x", "any"),
        ("P[X(1, x) == x] == 6*G(x)^2*(1 - G(x))^2", "continuous"),
        ("E[|X(1, y) - X(1, x)|] <= (3 + 5*lam)/8*|y - x|", "uniform"),
        ("under(atoms(0: z, 1: 1 - z), distortion) <= 1.158", "any"),
    ],
    ids=lambda row: row[0][:50],
)
def test_what_is_true_of_four_people_is_proved(row):
    assert status(*row, 4) == "proved"


def test_a_wrong_model_of_four_people_is_not_taken_for_one_of_two():
    statement = "E[X(1, 0, 0)] == 1/3"
    assert [status(statement, "uniform", people, rule=MeanForMedian) for people in (2, 4)] == ["proved", "unknown"]


@pytest.mark.parametrize(("expression", "population"), [("distortion(0)", "uniform"), ("E[X(1, x)*X(1, y)]", GROUPED)])
def test_a_refusal_names_the_quantity_and_the_number_of_people(expression, population):
    with pytest.raises(Unsupported) as refusal:
        derive(expression, population=population, people=4)
    assert f"{expression} with 4 people" in str(refusal.value)


def test_an_odd_number_of_people_is_bad_input():
    with pytest.raises(InputError, match="even number"):
        derive("b(x)", people=3)


def test_sympys_formulas_refuse_more_people():
    with pytest.raises(Unsupported, match="two people, not 4"):
        kernel.mean_after_one_round(lambda outcome: outcome, Rule(4))
