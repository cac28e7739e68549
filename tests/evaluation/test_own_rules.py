"""Enclosures under a rule of one's own, against enumeration, a simulation and the engine of the paper's chain."""

from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
import pytest

from anchorproofs import InputError, evaluate
from anchorproofs.bounds.effort import Effort
from anchorproofs.chains.update import Rule
from anchorproofs.errors import Unsupported
from anchorproofs.estimates.splines import Splines
from anchorproofs.evaluation.api import read_expression
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import fraction
from anchorproofs.search.worst.objective import Estimator

PAPER, FOUR = "lam*x + (1 - lam)*med(x, U, V)", "lam*x + (1 - lam)*med(x, U1, U2, U3, U4)"
# It turns the order of two starts round, leaves the support, and treats its two people differently.
CONTRARY = "med(0, 1 - x/2 - min(U, 2*V)/2 + abs(x - V)/4, 1)"
NOISY = "med(0, (x + med(x, U, V))/2 + (draw(uniform) - 1/2)/5, 1)"
ATOMS = "atoms(1/4: 1, 1/2: 2, 2/3: 1)"
PATHS = 30_000


def enclosed(expression, rule, population=ATOMS, tolerance=1e-4, work=1_500, people=2, **values):
    sequent, case = read_expression(expression, population, values, people=people, rule=rule)
    return Evaluator(case, Effort(tolerance, work), Rule(people)).value(sequent.tree)


def contrary(x, u, v):
    return np.clip(1 - x / 2 - np.minimum(u, 2 * v) / 2 + abs(x - v) / 4, 0, 1)


def listed(function, starts, rounds):
    """The mean of a function of coupled chains, from every sequence of people."""
    people = [(Fraction(1, 4), Fraction(1, 4)), (Fraction(1, 2), Fraction(1, 2)), (Fraction(2, 3), Fraction(1, 4))]
    mean = 0
    for drawn in product(people, repeat=2 * rounds):
        outcomes = list(map(Fraction, starts))
        for (u, _), (v, _) in zip(drawn[::2], drawn[1::2], strict=True):
            outcomes = [min(max(1 - x / 2 - min(u, 2 * v) / 2 + abs(x - v) / 4, 0), 1) + Fraction() for x in outcomes]
        mean += prod(chance for _, chance in drawn) * function(*outcomes)
    return mean


@pytest.mark.parametrize(
    ("expression", "function", "rounds"),
    [
        ("E[abs(X(1, 0) - X(1, 3/5))]", lambda a, b: abs(a - b), 1),
        ("E[max(X(2, 0), X(2, 3/5))^2]", lambda a, b: max(a, b) ** 2, 2),
        ("P[X(2, 0) <= 1/2]", lambda a, b: a <= Fraction(1, 2), 2),
    ],
)
def test_a_few_rounds_on_atoms_are_exact(expression, function, rounds):
    result = enclosed(expression, CONTRARY)
    assert fraction(result.low) == fraction(result.high) == listed(function, ("0", "3/5"), rounds)


@pytest.mark.parametrize(
    ("body", "function"), [("E[X(3, 0)^2]", lambda a: a**2), ("P[X(3, 0) < 0.6]", lambda a: a < 0.6)]
)
def test_the_kernel_agrees_with_enumeration_where_the_effort_allows_none(body, function):
    result = enclosed(body, CONTRARY, work=50)
    assert fraction(result.low) <= listed(function, ("0",), 3) <= fraction(result.high) and result.width * 20 < 1


def test_unequal_bargaining_power_passes_the_papers_bound():
    rule = "med(m, m + (m - x)/2, U) where m = med(x, U, V)"
    assert float(enclosed("distortion", rule, "atoms(0: 3, 1/3: 3, 1: 2)", 1e-7)) == pytest.approx(1.210917, abs=5e-7)


def test_a_linear_rule_has_exact_moments():
    assert evaluate("Var[O]", population="uniform", rule="(x + (U + V)/2)/2").exact == "1/72"


def test_a_finite_chain_has_an_exact_law():
    assert enclosed("TV(O(rule(med(x, U, V))), O(0))", None).sign() == 0
    assert enclosed("P[O(rule(med(x, U, V))) == 1/2] - P[O(0) == 1/2]", None).sign() == 0


def agrees(expression, population, rule=PAPER, people=2, lam="9/10", width=1e-4, work=400_000):
    ours = enclosed(expression, rule, population, 0.9 * width, work, lam=lam)
    theirs = enclosed(expression, None, population, width / 4, 4_000, people, lam=lam)
    assert ours.low <= theirs.high and theirs.low <= ours.high
    assert float(ours.width) <= width


@pytest.mark.parametrize("population", [ATOMS, "uniform"])
def test_the_papers_rule_written_out_is_the_papers_chain(population):
    agrees("distortion", population)
    agrees("theta", population)


def test_very_short_steps_on_atoms_still_give_a_narrow_enclosure():
    agrees("E[O]", ATOMS, lam="0.999999", width=1e-3, work=1_500)


@pytest.mark.exhaustive
@pytest.mark.parametrize("population", [ATOMS, "beta(2, 5)", "mix(1: atoms(1/4: 1), 2: uniform(1/2, 1))"])
def test_the_written_rule_agrees_for_four_people(population):
    agrees("distortion", population, FOUR, 4)


@pytest.mark.exhaustive
@pytest.mark.parametrize("population", [ATOMS, "beta(2, 3)"])
def test_the_written_rule_agrees_in_every_kind_of_quantity(population):
    for expression in ("E[(O - theta)^2]", "E[X(12, 1/5)^2]", "Cov(O, X(2, O))", "E[abs(X(5, 0) - X(5, 1/2))]"):
        agrees(expression, population, lam="1/2", width=2e-4)
    for expression in ("P[O <= 0.4]", "P[X(7, 1) > 0.4]", "d_mix(4)", "W1(X(3, 0), O)"):
        agrees(expression, population, lam="1/2", width=5e-3, work=4_000)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "population",
    [
        "beta(1/2, 7/10)",
        "atoms(0: sqrt(2), 1/3: 1, 1: 1)",
        f"atoms({', '.join(f'{k * k}/3600: 1' for k in range(60))})",
    ],
    ids=["a real Beta", "irrational weights", "many atoms"],
)
def test_a_stand_in_for_the_population_only_widens(population):
    for expression in ("E[O^2]", "theta", "E[X(3, 0)]"):
        agrees(expression, population, lam="1/2", width=0.05, work=1_500)


def test_an_irrational_number_is_enclosed():
    difference = enclosed("E[O] - sqrt(2)/4 - E[U]/2", "x/2 + U/4 + sqrt(2)/8", tolerance=1e-9)
    assert difference.low <= 0 <= difference.high and float(difference.width) < 1e-9


def holds_value(result, value, width):
    return fraction(result.low) <= value <= fraction(result.high) and float(result.width) < width


@pytest.mark.parametrize(
    ("law", "first", "second"),
    [("uniform", 1 / 2, 1 / 3), ("beta(1/2, 3/2)", 1 / 4, 1 / 8), ("mix(1: atoms(0: 1), 1: uniform)", 1 / 4, 1 / 6)],
)
def test_a_strength_from_a_density_gives_the_moments_of_its_recursion(law, first, second):
    # With people of mean 1/2 and variance 1/4, Var O = E[L^2] Var O + E[(1 - L)^2]/4.
    variance = (1 - 2 * first + second) / 4 / (1 - second)
    result = enclosed("E[(O - 1/2)^2]", f"L*x + (1 - L)*U where L = draw({law})", "atoms(0: 1, 1: 1)")
    assert holds_value(result, variance, 0.03)


def test_the_error_of_the_knots_is_counted_at_a_kink():
    # The second round's kink at 0.3 lies inside a cell. E|L*M - c| = 1/4 - c + c^2 (3/2 - log c) for uniform L and M.
    result = enclosed("E[abs(X(2, 1) - 0.3)]", "draw(uniform)*x", work=100)
    assert holds_value(result, 1 / 4 - 0.3 + 0.09 * (1.5 - np.log(0.3)), 0.3)


def test_the_gap_of_coupled_chains_under_a_linear_rule_is_exact():
    result = enclosed("E[abs(X(30, 1/4) - X(30, 1))]", "x/3 + (U + V)/3", "beta(1/2, 7/10)", work=300)
    assert fraction(result.low) == fraction(result.high) == Fraction(3, 4) / 3**30


def test_slopes_see_a_gap_that_means_cannot():
    # The mean slope is 1/2 + x(1 - x), which is between 1/2 and 3/4.
    ours = enclosed("E[abs(X(90, 0) - X(90, 1))]", PAPER, "uniform", work=300, lam="1/2")
    assert 0.49**90 < float(ours.low) <= 0.5**90 and 0.749**90 < float(ours.high) < 0.76**90


def at_a_random_strength(x, u, v, rng):
    strength = rng.random(PATHS)
    return strength * x + (1 - strength) * np.median([x, u, v], axis=0)


@pytest.mark.exhaustive
def test_a_strength_from_a_density_agrees_with_a_simulation():
    rng, x = np.random.default_rng(1), np.zeros(PATHS)
    for _ in range(40):
        x = at_a_random_strength(x, rng.random(PATHS), rng.random(PATHS), rng)
    for expression, values, width in (("E[abs(O - 0.4)]", abs(x - 0.4), 0.01), ("P[O <= 0.4]", x <= 0.4, 0.25)):
        result = enclosed(expression, "step(x, U, V, draw(uniform))", "uniform")
        assert abs(float(result) - values.mean()) <= 4 * values.std() / PATHS**0.5 + float(result.width) / 2
        assert float(result.width) < width


def noisy(x, u, v, rng):
    return np.clip((x + np.median([x, u, v], axis=0)) / 2 + (rng.random(PATHS) - 0.5) / 5, 0, 1)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("rule", "step", "population", "sample"),
    [
        (
            CONTRARY,
            lambda x, u, v, _: contrary(x, u, v),
            ATOMS,
            lambda rng: rng.choice([1 / 4, 0.5, 0.5, 2 / 3], PATHS),
        ),
        (CONTRARY, lambda x, u, v, _: contrary(x, u, v), "uniform(0, 0.6)", lambda rng: 0.6 * rng.random(PATHS)),
        (NOISY, noisy, "uniform", lambda rng: rng.random(PATHS)),
    ],
)
def test_enclosures_agree_with_a_simulation(rule, step, population, sample):
    rng, path = np.random.default_rng(1), [np.full(PATHS, 0.2)]
    for _ in range(42):
        path.append(step(path[-1], sample(rng), sample(rng), rng))
    stationary = path[40]
    samples = {
        "E[SC(O)]": abs(stationary - sample(rng)),
        "E[O*X(2, O)]": stationary * path[42],
        "P[O <= 0.62]": stationary <= 0.62,
        "E[abs(X(5, 0.2) - 0.6)]": abs(path[5] - 0.6),
        "E[X(2, 0.2)*X(3, 0.2)]": path[2] * path[3],
    }
    for expression, values in samples.items():
        result = enclosed(expression, rule, population, 1e-3)
        assert abs(float(result) - values.mean()) <= 4 * values.std() / PATHS**0.5 + float(result.width) / 2, expression
        assert float(result.width) < (0.02 if expression[0] == "P" else 0.002), expression


@pytest.mark.exhaustive
def test_quantiles_and_mixing_times_agree_with_the_papers_chain():
    agrees("t_mix(1/100)", "uniform", lam="1/2")
    agrees("quantile(O, 1/3)", "uniform", lam="1/2", width=1e-3)


def test_a_bad_proposal_only_widens(monkeypatch):
    good = enclosed("E[O^2]", PAPER, "uniform", lam="1/2")
    proposed = Splines.slope
    monkeypatch.setattr(Splines, "slope", lambda *args: proposed(*args) + Piecewise.identity() / 3)
    bad = enclosed("E[O^2]", PAPER, "uniform", work=150, lam="1/2")
    assert bad.low < good.low <= good.high < bad.high


def test_the_searchs_estimator_reads_a_rule():
    sequent, case = read_expression("E[O]", "uniform", rule=CONTRARY)
    assert Estimator(case).value(sequent.tree).value == pytest.approx(
        float(enclosed("E[O]", CONTRARY, "uniform")), abs=1e-4
    )


@pytest.mark.parametrize(
    "expression", ["E[abs(X(9, 0) - X(9, 1))]", "W1(X(2, 0), X(2, 1))", "W1(X(2, 0), O)", "d_mix(2)"]
)
def test_order_is_not_used_where_the_rule_does_not_keep_it(expression):
    with pytest.raises(Unsupported):
        enclosed(expression, "abs(x - U)/2", "uniform")


def test_the_outcome_may_leave_the_support():
    assert enclosed("E[X(3, U)] - E[U]/8", "x/2").sign() == 0
    after_a_median = enclosed("E[X(2, O(rule(0*x)), 1/2)] - E[X(2, 0, 1/2)]", None, "uniform(1/2, 1)")
    assert after_a_median.low <= 0 <= after_a_median.high and float(after_a_median.width) < 1e-3


def test_a_symmetric_population_does_not_make_the_chain_symmetric():
    assert enclosed("W1(1 - O, O)", "U/2", "atoms(0: 1, 1: 1)").exact * 2 == 1


def test_a_rule_may_contract_over_several_rounds_only():
    result = enclosed("E[O]", "med(0, x + (U - V)/2, 1)", "atoms(0: 1, 1/2: 1)")
    assert result.low * 2 <= 1 <= result.high * 2 and float(result.width) < 1e-3


@pytest.mark.parametrize(
    ("expression", "rule", "population", "reason"),
    [
        ("E[O]", "x", ATOMS, "one stationary law"),
        ("E[O]", "1 - x", "uniform", "one stationary law"),
        ("distortion", "med(x, U/4, 1 - U/4)", ATOMS, "one stationary law"),
        ("E[O]", "med(x, U/4, 1 - U/4)", "beta(1/2, 1/2)", "one stationary law"),
        ("theta", "abs(2*x - 1)", ATOMS, "just one zero"),
        ("theta", "med(x, U/4, 1 - U/4)", "uniform", "just one zero"),
        ("E[X(1, 0)]", "x + U/10", ATOMS, r"stay in \[0, 1\], and this one is 41/40 at x = 1, U = 1/4"),
        ("E[O]", "min(draw(uniform)*x, U)", ATOMS, "a draw with a few atoms"),
        ("E[O]", "D*D*x where D = draw(uniform)", ATOMS, "multiply itself"),
        ("E[O]", "med(0, 3*x, 1)*draw(uniform)", ATOMS, "one stationary law"),
        ("E[O]", "x*sqrt(1/2)", ATOMS, "must be rational"),
        ("E[O]", "(U1 + U2 + U3 + U4 + U5 + U6)/6", "uniform", "may have 5 people and draws with a density"),
        ("TV(X(1, 0), O)", "(x + U)/2", "uniform", "rule of one's own"),
        ("W1(O, U)", "(x + U)/2", "uniform", "rule of one's own"),
        ("t_mix_tv(1/10)", "(x + U)/2", "uniform", "rule of one's own"),
    ],
)
def test_what_has_no_enclosure_is_refused_by_name(expression, rule, population, reason):
    with pytest.raises(InputError, match=reason):
        enclosed(expression, rule, population, work=300)


def test_a_rule_that_leaves_the_interval_is_shown_with_its_variables():
    with pytest.raises(InputError, match="at x = 1, lam = 3/4"):
        enclosed("E[O]", "2*lam*x", lam="3/4")


def test_theta_needs_one_zero_and_no_contraction():
    assert enclosed("theta", "1 - x").exact * 2 == 1
