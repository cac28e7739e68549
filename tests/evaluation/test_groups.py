"""People with their own strengths: reference values, enumeration, and a plain simulation of the update rule."""

import random
from collections import Counter
from fractions import Fraction as F
from itertools import product

import numpy as np
import pytest
from flint import fmpq

from anchorproofs import check, evaluate
from anchorproofs.errors import InputError, Undefined
from anchorproofs.evaluation.api import enclose
from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import fraction

BETAS = "mix(3: beta(2, 5) @ 0.9, 2: beta(5, 2) @ 0.2)"
THREE = "atoms(0: 3 @ 0.8, 1/2: 2 @ 0, 1: 3 @ 0.5)"
TWO = "atoms(0: 3 @ 0.75, 1: 1 @ 0)"
PATHS = 60_000


def enclosed(text, population, tolerance=1e-4, work=4_000, **values):
    return enclose(
        parse_expression(text, is_grouped=True), Case.of(parse_population(population), values), tolerance, work
    )


def exactly(text, population, **values):
    found = enclosed(text, population, **values)
    assert found.is_rational, text
    return fraction(found.low)


@pytest.mark.parametrize(
    ("population", "width", "digits", "references"),
    [
        ("mix(1: uniform @ 0, 1: uniform @ 0.9)", 1e-9, 1e-11, (1.089916339454, 0.5, 0.272479084864)),
        (BETAS, 1e-9, 1e-11, (1.149225916982, 0.584688443663, 0.350568254707)),
        (THREE, 1e-4, 1e-7, (1.0803434, 0.5814800, 0.3618679)),
    ],
)
def test_stationary_means_hold_values_from_a_separate_collocation(population, width, digits, references):
    for text, reference in zip(("distortion", "E[O]", "E[O^2]"), references, strict=True):
        found = evaluate(text, population=population, width=width).real
        assert float(found.low) - digits <= reference <= float(found.high) + digits
        assert float(found.width) <= width


def test_two_atoms_are_exact():
    assert [exactly(text, TWO) for text in ("distortion", "E[O]", "E[O^2]")] == [F(21, 13), F(4, 13), F(16, 79)]
    assert exactly("E[O]", "atoms(1/4: 3 @ 0.75, 3/4: 1 @ 0)") == F(1, 4) + F(2, 13)


def test_theta_depends_on_strengths_that_are_independent_of_the_bliss_points():
    bliss = "atoms(0: 3/4, 1/8: 1/5, 1: 1/20)"
    population = f"mix(1: {bliss} @ 0, 3: {bliss} @ 9/10)"
    assert exactly("theta", population) == F(121, 6250)
    assert exactly("theta(0)", population) == exactly("theta(1/2)", population) == F(2, 125)
    assert exactly("x - theta", population, x="theta") == exactly("E[X(1, theta)] - theta", population) == 0
    assert exactly("b(theta(0))", population) == 0 > exactly("b(theta)", population)


def test_an_enclosed_theta_of_own_strengths_is_no_root_of_b():
    assert enclosed("b(theta)", BETAS).high < 0 < enclosed("theta - theta(0)", BETAS).low


@pytest.mark.parametrize(("kind", "width"), [("beta({}, {})", 1e-9), ("atoms({}/7: 1, {}/11: 2)", 1e-4)])
def test_twenty_strengths_reach_the_stated_width(kind, width):
    rng = random.Random(1)
    laws = [kind.format(rng.randint(1, 4), rng.randint(1, 4)) for _ in range(20)]
    population = f"mix({', '.join(f'{rng.randint(1, 9)}: {law} @ {45 * k}/1000' for k, law in enumerate(laws, 1))})"
    assert float(evaluate("distortion", population=population, width=width).real.width) <= width


@pytest.mark.parametrize("text", ["distortion", "E[X(3, 1/3)^2]", "theta", "t_mix(1/50)", "P[X(2, 0) <= 1/5]"])
def test_one_group_is_the_chain_with_one_strength(text):
    alone = evaluate(text, population="beta(2, 3)", values={"lam": "3/5"}, width=1e-9).real
    grouped = evaluate(text, population="mix(1: beta(2, 3) @ 3/5)", width=1e-9).real
    assert (alone.low, alone.high) == (grouped.low, grouped.high)


def test_a_strength_that_is_given_is_everyones():
    marginal = "atoms(0: 3, 1/2: 2, 1: 3)"
    for text in ("distortion(0)", "E[X(3, 1/5, 1/3)]", "E[O(0)^2]", "d_mix(2, 0)"):
        assert exactly(text, THREE) == fraction(evaluate(text, population=marginal).real.low)


def coupled(people, starts, rounds):
    """The joint law of chains that meet the same people. A start is (x, strength), with None for people's own."""
    law = {tuple(x for x, _ in starts): F(1)}
    for _ in range(rounds):
        following = Counter()
        for (state, chance), (u, p, a), (v, q, b) in product(law.items(), people, people):
            strengths = [(a, b) if lam is None else (lam, lam) for _, lam in starts]
            moved = (
                sorted([x, u + c * (x - u), v + d * (x - v)])[1] for x, (c, d) in zip(state, strengths, strict=True)
            )
            following[tuple(moved)] += chance * p * q
        law = following
    return law


@pytest.mark.parametrize("seed", range(4))
def test_atoms_agree_with_enumeration(seed):
    rng = random.Random(seed)
    weights = [rng.randint(1, 5) for _ in range(4)]
    people = [(F(rng.randint(0, 4), 4), F(w, sum(weights)), F(2 * k + seed % 2, 9)) for k, w in enumerate(weights)]
    population = f"atoms({', '.join(f'{u}: {w} @ {lam}' for u, w, lam in people)})"
    x, y = F(rng.randint(0, 4), 10), F(rng.randint(5, 10), 10)
    law = coupled(people, [(x, None), (y, None), (x, F(1, 3))], 2)
    for text, function in {
        "X(2, x)^3": lambda a, b, c: a**3,
        "|X(2, y) - X(2, x)|": lambda a, b, c: b - a,
        "X(2, x)*X(2, y)": lambda a, b, c: a * b,
        "max(X(2, x), X(2, x, 1/3))": lambda a, b, c: max(a, c),
    }.items():
        assert exactly(f"E[{text}]", population, x=x, y=y) == sum(function(*state) * p for state, p in law.items())
    assert exactly("P[X(2, x) < X(2, y)]", population, x=x, y=y) == sum(p for (a, b, _), p in law.items() if a < b)
    # With too little work to enumerate, the kernel gives the same.
    five = sum(a * a * p for (a,), p in coupled(people, [(x, None)], 4).items())
    found = enclosed("E[X(4, x)^2]", population, 1e-4, 100, x=x)
    assert fraction(found.low) <= five <= fraction(found.high) <= fraction(found.low) + F(1, 50)
    step = sum(a * p for (a,), p in coupled(people, [(x, None)], 1).items())
    assert exactly("E[step(x, U, V)]", population, x=x) == step
    assert exactly("E[step(x, U, V) + 0*U]", population, x=x) == step
    assert exactly("E[U*lam_U]", population) == sum(u * w * lam for u, w, lam in people)
    assert exactly("E[U*lam_V]", population) == exactly("E[U]*E[lam_U]", population)
    largest = sum(p * q * max(a, b) for (_, p, a), (_, q, b) in product(people, people))
    assert exactly("E[max(lam_U, lam_V)]", population) == largest
    assert exactly("1 - integral(P[1 - lam_U > r]^2, r, 0, 1)", population) == largest


def test_a_step_beside_its_own_people_is_not_taken_for_a_fresh_round():
    people = [(F(0), F(3, 4), F(3, 4)), (F(1), F(1, 4), F(0))]
    x = F(1, 2)
    moves = [
        (sorted([x, u + a * (x - u), v + b * (x - v)])[1], u, a, p * q)
        for (u, p, a), (v, q, b) in product(people, people)
    ]
    assert exactly("E[step(1/2, U, V)*U]", TWO) == sum(z * u * p for z, u, _, p in moves)
    assert exactly("E[step(1/2, U, V)*lam_U]", TWO) == sum(z * a * p for z, _, a, p in moves)
    assert exactly("E[step(1/2, U, V)*X(1, 1/2)]", TWO) == sum(z * p for z, _, _, p in moves) ** 2


SAMPLERS = {
    BETAS: [(0.6, 0.9, lambda rng: rng.beta(2, 5, PATHS)), (0.4, 0.2, lambda rng: rng.beta(5, 2, PATHS))],
    "mix(1: atoms(0: 1, 3/4: 1) @ 0, 2: uniform(0.3, 1) @ 0.7, sqrt(2): atoms(1/4: 1) @ 0.4)": [
        (1, 0.0, lambda rng: rng.choice([0, 0.75], PATHS)),
        (2, 0.7, lambda rng: 0.3 + 0.7 * rng.random(PATHS)),
        (2**0.5, 0.4, lambda rng: np.full(PATHS, 0.25)),
    ],
}


def person(groups, rng):
    weights, strengths, samplers = zip(*groups, strict=True)
    group = rng.choice(len(groups), PATHS, p=np.array(weights) / sum(weights))
    return np.choose(group, [sample(rng) for sample in samplers]), np.array(strengths)[group]


def run(starts, rounds, groups, rng):
    for _ in range(rounds):
        (u, a), (v, b) = person(groups, rng), person(groups, rng)
        starts = [np.median([(1 - a) * u + a * x, (1 - b) * v + b * x, x + 0 * u], axis=0) for x in starts]
    return starts


@pytest.mark.exhaustive
@pytest.mark.parametrize("population", SAMPLERS)
def test_enclosures_agree_with_the_simulated_chain(population):
    rng, groups = np.random.default_rng(1), SAMPLERS[population]
    (stationary,), (x, y) = run([0.5], 60, groups, rng), run([0.2, 0.95], 4, groups, rng)
    (one, other), (u, lam) = run([0.2, 0.95], 1, groups, rng), person(groups, rng)
    theta = float(enclosed("theta", population))
    samples = {
        "E[O]": stationary,
        "E[SC(O)]": np.abs(stationary - u),
        "P[O <= 0.45]": stationary <= 0.45,
        "E[X(4, x)^2]": x**2,
        "E[|X(4, y) - X(4, x)|]": y - x,
        "P[X(4, x) <= 0.3]": x <= 0.3,
        "P[X(1, x) <= 0.22]": one <= 0.22,
        "E[(X(1, y) - X(1, x))^2]": (other - one) ** 2,
        "E[X(2, U)*lam_U]": run([u], 2, groups, rng)[0] * lam,
        "E[stance(U, x)^2]": ((1 - lam) * u + lam * 0.2) ** 2,
        "theta": run([theta], 1, groups, rng)[0],
        "W1(X(4, x), O)": np.abs(np.sort(x) - np.sort(stationary)),
        "d_mix(4)": max(
            run([1.0], 4, groups, rng)[0] - stationary, stationary - run([0.0], 4, groups, rng)[0], key=sum
        ),
    }
    for text, values in samples.items():
        found = enclosed(text, population, 1e-3, x=0.2, y=0.95)
        error = 5 * max(values.std(), 0.15) / PATHS**0.5
        assert float(found.low) - error <= values.mean() <= float(found.high) + error, text
        assert found.width < fmpq(1, 20), text
    median = enclosed("quantile(O, 1/2)", population, 1e-3, 1_500)
    assert np.mean(stationary < float(median.low)) < 0.51 and np.mean(stationary <= float(median.high)) > 0.49


def test_the_mixing_time_is_when_the_slower_end_comes_close():
    rng, groups = np.random.default_rng(2), SAMPLERS[BETAS]
    time, mean = int(exactly("t_mix(0.1)", BETAS)), float(enclosed("E[O]", BETAS))
    before = run([0.0, 1.0], time - 1, groups, rng)
    gaps = [max(abs(end.mean() - mean) for end in ends) for ends in (before, run(before, 1, groups, rng))]
    assert gaps[0] > 0.1 > gaps[1]


def test_strengths_out_of_range_are_refused():
    with pytest.raises(Undefined, match="anchoring strength"):
        evaluate("theta(s) for s in [0, 2]", population=TWO, values={"s": 1})
    with pytest.raises(InputError, match="past the limit of 32"):
        parse_population(f"atoms({', '.join(f'0: 1 @ {k}/40' for k in range(33))})")


@pytest.mark.exhaustive
def test_a_point_at_theta_reads_strengths_that_are_variables():
    population = "atoms(0: 1 @ lam1, 1: 1 @ lam2)"
    assert evaluate("x", population=population, values={"x": "theta", "lam1": "1/2", "lam2": 0}).exact == "2/3"
    assert check("x == 1/2", population=population, values={"x": "theta"}, cases=10).verdict == "refuted"


def test_a_square_around_a_rough_centre_is_far_narrower_than_the_centre():
    population = "atoms(0: 3 @ 0.99, 1/2: 2 @ 0.9, 1: 3 @ 0.95)"
    centre, found = (enclosed(text, population, 1e-3, 500) for text in ("E[O]", "E[(X(1, E[O]) - E[O])^2]"))
    assert 0 < found.width < centre.width / 20
    x = fraction(enclosed("E[O]", population, 1e-7).middle)
    assert fraction(found.low) <= exactly("E[(X(1, x) - x)^2]", population, x=x) <= fraction(found.high)


@pytest.mark.parametrize(
    "population", [BETAS, "mix(1: histogram(1, 3) @ 1/3, 1: atoms(1/5: 1, 1: 2) @ 0, 1: uniform @ 0.8)"]
)
@pytest.mark.parametrize("x", ["0", "1/5", "5/7"])
def test_integrating_over_two_stances_gives_the_kernels_round(population, x):
    step = "med(0, (1 - lam_U)*(U - x), (1 - lam_V)*(V - x))"
    for written, chain in ((f"E[{step}^2]", "E[(X(1, x) - x)^2]"), (f"P[{step} <= 1/50]", "P[X(1, x) <= x + 1/50]")):
        assert exactly(written, population, x=x) == exactly(chain, population, x=x)


def test_draws_on_different_scales_are_compared_exactly():
    for text, value in {"P[U < 3*V]": "5/6", "P[U + V < 1]": "1/2", "E[max(U, V/2)]": "13/24"}.items():
        assert evaluate(text, population="uniform").exact == value
