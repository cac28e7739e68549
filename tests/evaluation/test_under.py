"""Two populations, against enumeration and a simulation. Neither uses any of the package."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest

from anchorproofs import check, derive, evaluate, prove, sharpen
from anchorproofs.errors import InputError, Undefined, Unsupported
from anchorproofs.estimates.float_model import Batch, FloatModel
from anchorproofs.evaluation.case import Case
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.proof.rules.assertions import Assertion, Setting

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)
OURS, THEIRS = {0: HALF, THIRD: Fraction(1, 4), 1: Fraction(1, 4)}, {Fraction(1, 4): THIRD, 1: 2 * THIRD}
POPULATION = "atoms(0: 2, 1/3: 1, 1: 1)"
VALUES = {"lam": "1/2", "x": "1/2", "eps": "1/5", "mu": "atoms(1/4: 1, 1: 2)", "nu": "beta(2, 3)"}
CONTAMINATED = "mix(1 - eps: G, eps: delta_1)"


def value(text, population=POPULATION, width=1e-3, **values):
    return evaluate(text, population=population, values=VALUES | values, width=width)


def after(people, law, rounds):
    for _ in range(rounds):
        following = Counter()
        for (x, p), (u, q), (v, r) in product(law.items(), people.items(), people.items()):
            following[HALF * (x + sorted((x, u, v))[1])] += p * q * r
        law = following
    return law


def mean(law, function=lambda z: z):
    return sum(function(z) * p for z, p in law.items())


def area(first, second):
    cells = pairwise(sorted({*first, *second}))
    return sum(abs(mean(first, a.__ge__) - mean(second, a.__ge__)) * (b - a) for a, b in cells)


HERE, THERE = (after(people, {HALF: 1}, 2) for people in (OURS, THEIRS))
MIXED = Counter({u: p * Fraction(4, 5) for u, p in OURS.items()}) + Counter({1: Fraction(1, 5)})
LISTED = {
    "E[A^2]": mean(THERE, lambda z: z * z),
    "P[A <= x]": mean(THERE, lambda z: z <= HALF),
    "E[A | A > x]": mean(THERE, lambda z: z * (z > HALF)) / mean(THERE, lambda z: z > HALF),
    "E[2*A - X(2, x)]": 2 * mean(THERE) - mean(HERE),
    "E[SC(A)]": mean(THERE, lambda z: mean(OURS, lambda u: abs(z - u))),
    "E[G(A)]": mean(THERE, lambda z: mean(OURS, lambda u: u <= z)),
    "E[SC(under(mu, 3*X(2, x) - 2))]": mean(THERE, lambda z: mean(OURS, lambda u: abs(3 * z - 2 - u))),
    "E[X(2, A)^2]": mean(after(OURS, THERE, 2), lambda z: z * z),
    "P[X(1, A) <= x]": mean(after(OURS, THERE, 1), lambda z: z <= HALF),
    "E[under(G, X(1, A))]": mean(after(OURS, THERE, 1)),
    "quantile(A, 1/2)": min(z for z in THERE if mean(THERE, z.__ge__) >= HALF),
    "W1(X(2, x), A)": area(HERE, THERE),
    "TV(X(2, x), A)": sum(abs(HERE[z] - THERE[z]) for z in {*HERE, *THERE}) / 2,
    f"W1(A, under({CONTAMINATED}, X(2, x)))": area(THERE, after(MIXED, {HALF: 1}, 2)),
}


@pytest.mark.parametrize("text", LISTED)
def test_a_variable_under_another_population_has_the_law_that_is_listed(text):
    assert Fraction(value(text.replace("A", "under(mu, X(2, x))")).exact) == LISTED[text]


def simulated(draw, start, rounds, random):
    for _ in range(rounds):
        start = (start + np.median([start, draw(random), draw(random)], axis=0)) / 2
    return start


def test_stationary_laws_agree_with_a_simulation():
    random, size = np.random.default_rng(0), 20_000
    flat, bent = (lambda r: r.random(size)), (lambda r: r.beta(2, 3, size))
    ours, theirs, spoiled = (
        np.sort(simulated(draw, np.zeros(size), 30, random))
        for draw in (flat, bent, lambda r: np.where(r.random(size) < 0.2, 1, flat(r)))
    )
    expected = {
        "W1(O, under(nu, O))": np.abs(ours - theirs).mean(),
        f"W1(O, under({CONTAMINATED}, O))": np.abs(ours - spoiled).mean(),
        "E[SC(under(nu, O))]": np.abs(theirs - flat(random)).mean(),
        "E[X(3, under(nu, O))]": simulated(flat, theirs, 3, random).mean(),
        "E[|under(nu, O) - theta|]": np.abs(theirs - 0.5).mean(),
    }
    found = {text: float(value(text, "uniform")) for text in expected}
    assert found == pytest.approx(expected, abs=0.004)


def test_a_name_means_one_number_in_each_population():
    given = {"population": "beta(0.5, 0.7)", "mu": "beta(0.7, 0.5)"}
    assert value("E[under(mu, O)] - under(mu, E[O])", **given).exact == "0"
    for text in ("under(mu, theta) - theta", "E[under(mu, O) - O]", "E[under(mu, theta + 0*U) - theta]"):
        assert float(value(text, **given)) == pytest.approx(0.22, abs=0.02)


def test_a_weight_of_0_leaves_the_population_as_it_is():
    assert value("W1(O, under(H, O)) where H = mix(1 - y: G, y: nu)", "beta(0.5, 0.7)", y=0).exact == "0"
    assert value("under(H(1), E[U]) where H(r) = mix(1 - r: G, r: nu)").exact == "2/5"
    with pytest.raises(Undefined, match="no population"):
        value("under(mix(eps - x: G, 1: nu), theta)")


def test_ordered_populations_give_a_narrow_distance_however_near_they_are():
    ratio = value(f"W1(O, under({CONTAMINATED}, O))/eps", "atoms(0: 1, 1: 1)", eps="1/10^30")
    assert ratio.exact and float(ratio) == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"W1(G, H) where H = {CONTAMINATED}", Fraction(2, 15)),
        (f"TV({CONTAMINATED}, G)", Fraction(3, 20)),
        ("quantile(uniform, 1/3)", THIRD),
        ("W1(atoms(1/2: 1) K, X(1, x))", 0),
        ("W1(0, beta(x)) where beta(r) = r/2", Fraction(1, 4)),
    ],
)
def test_a_population_stands_for_its_law_unless_the_name_is_the_users(text, expected):
    assert value(text).exact == str(expected)


def test_a_written_population_is_typeset_as_a_measure():
    result = check("W1(mix(1/2: G, 1/2: delta_1) K, uniform) < 0", effort=0.01)
    assert r"\delta_{1}) K" in result.latex and r"\mathcal{L}" not in result.latex


def test_a_failed_proof_names_what_keeps_the_rules_out():
    result = prove(f"E[under({CONTAMINATED}, U)] >= E[U]", effort=0.01)
    assert result.verdict == "undecided" and "the rules speak of one population at a time" in str(result)


@pytest.mark.parametrize(
    "text",
    [
        "E[O*A]",
        "E[|A - U|]",
        "P[A <= under(nu, O)]",
        "E[A | O > x]",
        "Var[A + O]",
        "Cov[A, mu]",
        "E[A*X(1, x)]",
        "E[step(A, U, V)]",
        "E[|X(1, A) - X(1, O)|]",
        "E[A/(1 + O)]",
        "W1(A*O, O)",
        "E[under(nu, O*A)]",
        "E[under(beta(2, 5), O_2) | O_1 = x]",
        "Var[under(beta(2, 5), O_{t+1}) | O_t = x]",
    ],
)
def test_a_joint_law_is_refused(text):
    with pytest.raises(InputError, match="no joint law"):
        parse_expression(text.replace("A", "under(mu, O)"))


@pytest.mark.parametrize(
    ("text", "population", "words"),
    [
        ("theta", "mix(1: mu, 1: uniform)", "first argument of `under`"),
        ("under(mix(1: G, 1: mu), theta)", "atoms(0: 1 @ 0, 1: 1 @ 1/2)", "own strengths"),
        ("H + 1 where H = beta(2, 2)", "uniform", "no number"),
        ("under(mix(1: V), theta)", "uniform", "expected mu, nu"),
        ("under(atoms(0: pi, 1: 1), theta)", "uniform", "must be exact"),
    ],
)
def test_what_describes_no_population_is_refused_by_name(text, population, words):
    with pytest.raises(InputError, match=words):
        value(text, population)


def test_a_mixture_of_laws_prints_as_it_is_read():
    tree = parse_expression(f"W1(under(mix(1: mu, eps: {CONTAMINATED}), O), X(t, under(G, O)))")
    assert parse_expression(to_text(tree)) == parse_expression(to_latex(tree)) == tree


def test_neither_the_rules_nor_the_prover_read_such_a_variable():
    with pytest.raises(Unsupported, match="one population at a time"):
        Assertion.of(Setting(), [], parse_statement("E[X(1, under(mu, O))] == E[O]"))
    with pytest.raises(Unsupported, match="another population"):
        derive("E[X(1, under(uniform, O))]", population="beta(2, 1)")


@pytest.mark.parametrize(
    "text",
    [
        f"W1(O, under({CONTAMINATED}, O))",
        "E[X(1, under(mu, O))^2]",
        "under(mix(1: beta(1 + x, 2), eps: histogram(x, 1), 0: uniform(x, 1)), theta)",
    ],
)
def test_the_float_model_is_near_the_enclosure(text):
    case = Case.of(parse_population(POPULATION), VALUES)
    model = FloatModel(Batch.of_one(case.population, case.numbers, case.laws))
    assert model.fold(parse_expression(text))[0] == pytest.approx(float(value(text)), rel=0.005)


@pytest.mark.exhaustive
def test_a_bound_that_fails_only_between_near_populations_is_refuted():
    assert check("W1(under(mu, O), under(nu, O)) <= 2.3*W1(mu, nu)").verdict == "refuted"
    assert prove("E[X(1, under(uniform, O))] == E[O]").verdict == "refuted"


@pytest.mark.exhaustive
def test_sharpen_finds_how_far_theta_moves():
    found = sharpen("|theta - under(mu, theta)| <= C*W1(G, mu)", cases=20)
    # The best constant is a limit, so each case needs less.
    assert 2.41 < float(found.constant) < 1 + 2**0.5
