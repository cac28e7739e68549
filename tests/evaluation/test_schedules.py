"""Schedules, against a list of all paths and a plain simulation. Neither shares any code with the engine."""

from collections import Counter
from fractions import Fraction as F
from itertools import product

import numpy as np
import pytest

from anchorproofs import InputError, derive, evaluate
from anchorproofs.bounds.effort import Effort
from anchorproofs.chains.update import Rule
from anchorproofs.errors import Undefined
from anchorproofs.estimates.float_model import Batch, FloatModel
from anchorproofs.evaluation.api import read_expression
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import parse_expression

THREE, ATOMS = "atoms(0: 3, 1/3: 3, 1: 2)", {F(0): F(3, 8), F(1, 3): F(3, 8), F(1): F(1, 4)}
RISING, ROOT = "(t + 1)/(t + 3)", "1 - 1/sqrt(t + 2)"


def rising(first, last):
    return [F(t + 1, t + 3) for t in range(first, last)]


def paths(starts, strengths, people=2):
    """The law of coupled chains. Each is given as the tuple of all its outcomes so far."""
    law = {tuple((x,) for x in starts): F(1)}
    for lam in strengths:
        following = Counter()
        for (state, chance), seats in product(law.items(), product(ATOMS, repeat=people)):
            stances = ([(1 - lam) * u + lam * past[-1] for u in seats] for past in state)
            moved = tuple((*past, sorted([past[-1], *s])[people // 2]) for past, s in zip(state, stances, strict=True))
            following[moved] += chance * np.prod([ATOMS[u] for u in seats])
        law = following
    return law


def listed(function, starts, strengths, people=2):
    return sum(function(*state) * chance for state, chance in paths(starts, strengths, people).items())


def enclosure(text, schedule=RISING, population=THREE, work=4_000, people=2, **values):
    sequent, case = read_expression(text, population, values, people=people, schedule=schedule)
    value = Evaluator(case, Effort(1e-4, work), Rule(people)).value(sequent.tree)
    return F(str(value.low)), F(str(value.high))


LISTED = [
    ("E[X(3, 1)^2]", lambda x: x[3] ** 2, [1], rising(0, 3)),
    ("P[X(3, 1) <= 1/2]", lambda x: x[3] <= F(1, 2), [1], rising(0, 3)),
    ("E[X(2, 0)*X(4, 0)]", lambda x: x[2] * x[4], [0], rising(0, 4)),
    ("E[|X(3, 0) - X(3, 1)|]", lambda x, y: y[3] - x[3], [0, 1], rising(0, 3)),
    ("E[X(2, X(2, 1))]", lambda x: x[4], [1], rising(0, 2) * 2),
    ("E[X(1, X(2, 1), 1/5)]", lambda x: x[3], [1], [*rising(0, 2), F(1, 5)]),
    ("E[O_7^2 | O_5 = 1]", lambda x: x[2] ** 2, [1], rising(5, 7)),
    ("sum(E[O_{n + 1} | O_n = 1], n, 4, 4)", lambda x: x[1], [1], rising(4, 5)),
]


@pytest.mark.parametrize(("text", "function", "starts", "strengths"), LISTED, ids=[row[0] for row in LISTED])
@pytest.mark.parametrize("work", [4_000, 8], ids=["exactly", "with too little work to list the paths"])
def test_a_mean_is_that_of_all_paths(text, function, starts, strengths, work):
    low, high = enclosure(text, work=work)
    assert low <= listed(function, starts, strengths) <= high
    assert high - low <= (0 if work > 8 else F(1, 10))


@pytest.mark.parametrize("work", [4_000, 8])
def test_four_people_follow_the_schedule(work):
    low, high = enclosure("E[X(2, 1)^2]", people=4, work=work)
    assert low <= listed(lambda x: x[2] ** 2, [1], rising(0, 2), people=4) <= high < low + F(1, 100)


def test_irrational_strengths_are_enclosed():
    low, high = enclosure("E[X(3, 1)^2]", ROOT)
    assert low <= listed(lambda x: x[3] ** 2, [1], 1 - 1 / np.sqrt([2, 3, 4])) <= high < low + F(1, 10**4)


def test_strengths_that_round_alike_are_not_taken_for_equal():
    low, high = enclosure(f"E[X(2, 1)] - E[X(2, 1, schedule({ROOT} + 1/10^40))]", ROOT)
    assert low < 0 < high


@pytest.mark.parametrize("text", ["E[O_9^2]", "P[O_4 <= 1/2]", "E[O_7 | O_5 = 1]", "E[X(2, X(3, 0))]"])
def test_a_constant_schedule_is_that_strength(text):
    assert enclosure(text, "2/5 + 0*t") == enclosure(text, "2/5") == enclosure(text, None, lam="2/5")


def test_a_variable_of_the_schedule_follows_a_sum():
    terms = [enclosure("E[O_3]", f"t/(t + {n})")[0] for n in (1, 2)]
    assert enclosure("sum(E[X(3, U, schedule(t/(t + n)))], n, 1, 2)", None)[0] == sum(terms)


def test_a_restarted_schedule_prints_as_text_that_reads_back():
    tree = read_expression("E[O_{t + 2} | O_t = 1]", THREE, {"t": 3}, schedule=RISING)[0].tree
    assert parse_expression(to_text(tree)) == tree


def simulated(draw, strengths, people=2, size=40_000):
    """Each round's outcomes, from a start that is drawn from the population."""
    rng = np.random.default_rng(0)
    outcomes = [draw(rng, size)]
    for lam in map(float, strengths):
        stances = [(1 - lam) * draw(rng, size) + lam * outcomes[-1] for _ in range(people)]
        outcomes.append(np.sort([outcomes[-1], *stances], axis=0)[people // 2])
    return outcomes


DRAWS = {
    THREE: lambda rng, size: rng.choice([0, 1 / 3, 1], size, p=[3 / 8, 3 / 8, 1 / 4]),
    "uniform": lambda rng, size: rng.random(size),
    "beta(2, 3)": lambda rng, size: rng.beta(2, 3, size),
}


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("population", "people", "schedule", "strengths", "of_a_law"),
    [
        (THREE, 2, RISING, rising(0, 40), 1e-3),
        (THREE, 4, "(1 + (-1)^t)*0.45", [0.9, 0] * 20, 0.015),
        ("uniform", 2, ROOT, 1 - 1 / np.sqrt(np.arange(40) + 2), 1e-3),
        ("beta(2, 3)", 2, "1/(t + 2)", 1 / (np.arange(40) + 2), 3e-3),
    ],
)
def test_forty_rounds_agree_with_a_simulation(population, people, schedule, strengths, of_a_law):
    o = simulated(DRAWS[population], strengths, people)
    # Each has the value in the sample, about five of its standard errors, and the most width to allow.
    for text, value, noise, width in [
        ("E[O_40]", o[40].mean(), o[40].std() / 40, 1e-3),
        ("Var[O_40]", o[40].var(), o[40].var() / 20, 1e-3),
        ("Cov(O_37, O_40)", np.cov(o[37], o[40])[0, 1], o[40].std() * o[37].std() / 20, 1e-3),
        ("P[O_40 <= 0.4]", np.mean(o[40] <= 0.4), 0.0125, of_a_law),
        ("W1(O_40, O_3)", np.abs(np.sort(o[40]) - np.sort(o[3])).mean(), 0.005, of_a_law),
    ]:
        low, high = enclosure(text, schedule, population, people=people, work=2_000)
        assert low - noise <= value <= high + noise and high - low <= width, text


@pytest.mark.exhaustive
def test_a_thousand_rounds_on_two_atoms_follow_the_recursion_of_the_moments():
    # Both people are at 0 with the chance 4/9, and both at 1 with the chance 1/9.
    first, second = 1.0, 1.0
    for lam in map(float, rising(0, 1_000)):
        raised = lam**2 * second + 2 * lam * (1 - lam) * first + (1 - lam) ** 2
        first, second = (4 * first + 5 * lam * first + 1 - lam) / 9, (4 * second + 4 * lam**2 * second + raised) / 9
    low, high = enclosure("E[X(1000, 1)^2]", population="atoms(0: 2, 1: 1)")
    assert low - 1e-12 <= second <= high + 1e-12 and high - low < 1e-4


def test_a_run_whose_rationals_would_grow_long_is_enclosed_instead():
    low, high = enclosure("E[X(150, 1)^2]", population="atoms(0: 0.123456789, 1: 0.654321)")
    assert 0 < high - low < 1e-6


@pytest.mark.parametrize(
    "text", ["E[(O_t - theta)^2]", "E[X(1, 0)*X(1, 1)]", "Var[X(2, 0)]", "sum(E[X(n, 1)], n, 0, t)", "Cov(U, O_t)"]
)
def test_the_float_model_gives_each_case_its_own_rounds_and_schedule(text):
    text, schedule, cases = f"{text} for c in [2, 5]", "(t + 1)/(t + c)", [(4, 3), (0, 2), (2, 5), (3, 1)]
    sequent, case = read_expression(text, THREE, {"t": 1, "c": 3}, schedule=schedule)
    batch = Batch.of_one(case.population, {}, {}).chosen(np.zeros(len(cases), int))
    batch.numbers.update(zip("tc", np.array(cases, float).T, strict=True))
    *values, out_of_range = FloatModel(batch).fold(sequent.tree)
    assert values == pytest.approx([float(enclosure(text, schedule, t=t, c=c)[0]) for t, c in cases[:-1]], rel=1e-2)
    assert np.isnan(out_of_range)


def test_derive_integrates_a_few_rounds():
    derived = derive("E[X(3, 1)^2]", population=THREE, schedule=RISING)
    assert F(derived.expression) == listed(lambda x: x[3] ** 2, [1], rising(0, 3))
    with pytest.raises(InputError, match="fixed t up to 4"):
        derive("E[O_t]", population=THREE, schedule=RISING)


@pytest.mark.parametrize(
    ("text", "schedule", "message"),
    [
        ("E[O]", RISING, "no stationary outcome O"),
        ("distortion", RISING, "no distortion"),
        ("t_mix(1/4)", RISING, "no t_mix"),
        ("E[O(schedule(1/2))]", None, "no stationary outcome O"),
        ("lam*E[O_2]", RISING, "there is no lam"),
        ("E[stance(U, 0)]", RISING, "stance needs a strength"),
        ("W1(delta_0 K K, U)", RISING, "no one kernel K"),
        ("E[O_2]", "x/2", "cannot read x"),
        ("E[O_2]", "theta/2", "cannot read theta"),
        ("E[O_2]", "1/(2" + " + t*t" * 60 + ")", "limit of 200 operations"),
        ("E[O_10001]", RISING, "limit of 10,000"),
        ("E[O_4]", "t/3", "round from 3 to 4 the strength 1"),
        ("E[O_t]", "t/900", "round from 996 to 997"),
        ("E[O_4]", "1/sqrt(t + 1)", "round from 0 to 1 the strength 1"),
        ("E[O_4]", "1/(2*t)", "round from 0 to 1 no value"),
    ],
)
def test_what_a_schedule_has_not_is_refused_by_name(text, schedule, message):
    with pytest.raises(InputError, match=message):
        evaluate(text, population=THREE, schedule=schedule)


def test_only_the_rounds_that_are_read_need_a_strength():
    assert enclosure("E[X(t, 1)]", "t/3", t=3)[0] == listed(lambda x: x[3], [1], [0, F(1, 3), F(2, 3)])
    with pytest.raises(Undefined, match="round from 2 to 3"):
        enclosure("E[O_3] for c in [0, 1]", "c*t", c="1/2")
