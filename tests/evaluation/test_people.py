"""Rounds of more than two people, against closed forms and against a simulation that is written from the rule."""

from fractions import Fraction as F
from functools import cache
from math import comb

import numpy as np
import pytest

from anchorproofs import InputError, evaluate

SAMPLES, LAM = 60_000, 0.5
# Each population with a way to draw its bliss points and strengths.
POPULATIONS = {
    "beta(2, 5)": lambda random, shape: (random.beta(2, 5, shape), LAM),
    "beta(0.5, 0.7)": lambda random, shape: (random.beta(0.5, 0.7, shape), LAM),
    "atoms(0: 1, 1/3: 2, 1: 2)": lambda random, shape: (random.choice([0, 1 / 3, 1 / 3, 1, 1], shape), LAM),
    "mix(1: uniform, 1: atoms(1/4: 1))": lambda random, shape: (
        np.where(random.random(shape) < 0.5, random.random(shape), 0.25),
        LAM,
    ),
    "mix(1: uniform(0, 1/2) @ 3/4, 1: uniform(1/2, 1) @ 1/4)": lambda random, shape: (
        (bliss := random.random(shape)),
        np.where(bliss < 0.5, 0.75, 0.25),
    ),
}
ONE_STRENGTH = [text for text in POPULATIONS if "@" not in text]


class Simulation:
    def __init__(self, population, people):
        self.random, self.draw, self.people = np.random.default_rng(0), POPULATIONS[population], people
        self.U = self.draw(self.random, SAMPLES)[0]
        (self.O,) = self.after(50, 0.5)

    def after(self, rounds, *starts):
        """Chains that see the same people."""
        outcomes = [np.full(SAMPLES, start) for start in starts]
        for _ in range(rounds):
            bliss, lam = self.draw(self.random, (self.people, SAMPLES))
            outcomes = [np.median([*(x + (1 - lam) * (bliss - x)), x], axis=0) for x in outcomes]
        return outcomes


simulation = cache(Simulation)
OF_THE_KERNEL = {
    "E[O^2]": lambda run: run.O**2,
    "E[SC(O)]": lambda run: abs(run.O - run.U),
    "P[X(1, 1/5) <= 3/10]": lambda run: run.after(1, 0.2)[0] <= 0.3,
    "E[X(6, U)]": lambda run: run.after(6, run.U)[0],
    "E[U*X(1, U)]": lambda run: run.U * run.after(1, run.U)[0],
    "E[|X(3, 1) - X(3, 1/5)|]": lambda run: np.subtract(*run.after(3, 1.0, 0.2)),
}
OF_THE_MIDDLE_PAIR = {
    "E[X(1, 1/5)*X(1, 4/5)]": lambda run: np.multiply(*run.after(1, 0.2, 0.8)),
    "P[X(1, U) < U]": lambda run: run.after(1, run.U)[0] < run.U,
    "E[|X(1, O) - O|]": lambda run: abs(run.after(1, run.O)[0] - run.O),
}


@pytest.mark.exhaustive
@pytest.mark.parametrize("people", [4, 10])
@pytest.mark.parametrize(
    ("expression", "population"),
    [(text, population) for text in OF_THE_KERNEL for population in POPULATIONS]
    + [(text, population) for text in OF_THE_MIDDLE_PAIR for population in ONE_STRENGTH],
)
def test_a_mean_is_that_of_the_simulation(expression, population, people):
    samples = (OF_THE_KERNEL | OF_THE_MIDDLE_PAIR)[expression](simulation(population, people))
    enclosure = evaluate(expression, population=population, values={"lam": LAM}, people=people, width=1e-4)
    assert abs(float(enclosure) - samples.mean()) <= 1e-4 + 4.5 * samples.std() / SAMPLES**0.5


@pytest.mark.parametrize("people", [4, 6, 10])
@pytest.mark.parametrize("lam", ["0", "1/2", "99/100"])
def test_two_atoms_have_one_distortion_at_every_strength(people, lam):
    """Their drift is linear, so O is at the lighter atom with mean weight B(p)/(B(p) + B(1 - p))."""

    def passing(q):
        return sum(comb(people, j) * q**j * (1 - q) ** (people - j) for j in range(people // 2 + 1, people + 1))

    p = F(1, 3)
    distortion = 1 + (1 - 2 * p) * passing(p) / (p * (passing(p) + passing(1 - p)))
    enclosure = evaluate("distortion", population="atoms(0: 2, 1: 1)", values={"lam": lam}, people=people)
    assert enclosure.exact == str(distortion)


@pytest.mark.parametrize(
    ("people", "lam", "distortion"),
    [(4, 0, 1.10479033), (4, 0.5, 1.03824107), (4, 0.9, 1.00626876), (6, 0, 1.08366208), (6, 0.9, 1.00492265)],
)
def test_the_uniform_distortion_is_enclosed_as_narrowly_as_for_two(people, lam, distortion):
    enclosure = evaluate("distortion", population="uniform", values={"lam": lam}, people=people)
    assert enclosure.width <= 1e-10 and abs(float(enclosure) - distortion) <= 6e-9


@pytest.mark.exhaustive
@pytest.mark.parametrize("population", ["beta(30, 30)", "beta(0.5, 0.7)", "histogram(1, 3, 2)"])
@pytest.mark.parametrize("width", [1e-4, 1e-9])
def test_ten_people_reach_the_width_that_is_asked_for(population, width):
    """B has degree 10. It must neither make a polynomial of degree 600, nor magnify the doubt in a rough model."""
    for expression in ("distortion", "E[X(3, 1) - X(3, 1/5)]"):
        assert evaluate(expression, population=population, values={"lam": LAM}, people=10, width=width).width <= width


@pytest.mark.parametrize("population", ["beta(2, 5)", "atoms(0: 1, 1/3: 2, 1: 2)", "atoms(0: 2 @ 1/2, 1: 1 @ 0)"])
def test_theta_is_the_chains_own_and_b_stays_that_of_two_people(population):
    def value(expression, people):
        return evaluate(expression, population=population, values={"lam": "1/2", "x": "theta"}, people=people)

    assert 0 in value("E[X(1, theta)] - theta", 4) and value("E[X(1, theta)] - theta", 4).width < 1e-9
    assert value("x - theta", 4).exact == "0"
    assert abs(value("theta", 4) - value("theta", 2)) > 1e-3
    assert 0 not in value("b(theta)", 4) and 0 not in value("b(x)", 4)
    for expression in ("b(1/5)", "E[step(1/5, U, V)]"):
        assert value(expression, 4).exact == value(expression, 2).exact is not None


def test_under_keeps_the_number_of_people():
    given = {"values": {"lam": "1/2"}, "people": 6}
    direct = evaluate("E[O]", population="atoms(0: 2, 1: 1)", **given)
    assert evaluate("under(atoms(0: 2, 1: 1), E[O])", **given).exact == direct.exact != "1/5"


def test_a_bracket_in_an_integral_follows_the_middle_pair():
    """At lam = 0 a chain from r ends at or below r unless a majority is above, so the integral is 1 - int B."""
    enclosure = evaluate("integral(P[X(1, r) <= r], r, 0, 1)", population="uniform", values={"lam": 0}, people=4)
    assert enclosure.exact == "3/5"


def test_what_cannot_be_enclosed_for_more_people_is_refused_by_name():
    with pytest.raises(InputError, match="with 4 people"):
        evaluate("E[X(1, 1/5)*X(1, 4/5)]", population="mix(1: uniform @ 1/2, 1: uniform @ 0)", people=4)


@pytest.mark.parametrize("people", [0, 3, 12, 4.0, True, "4"])
def test_the_number_of_people_is_even_and_at_most_ten(people):
    with pytest.raises(InputError, match="even number from 2 to 10"):
        evaluate("1", people=people)
