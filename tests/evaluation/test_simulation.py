"""Enclosures against a simulation that is written straight from the update rule."""

import random

import numpy as np
import pytest
from flint import fmpq

from anchorproofs import evaluate
from anchorproofs.evaluation.api import enclose
from anchorproofs.evaluation.case import Case
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population

PATHS, LAM, ROUNDS = 60_000, 0.6, 4
SAMPLERS = {
    "beta(0.5, 2.5)": lambda rng: rng.beta(0.5, 2.5, PATHS),
    "atoms(0: 2, 1/3: 1, 0.9: 1)": lambda rng: rng.choice([0, 0, 1 / 3, 0.9], PATHS),
    "mix(1: atoms(3/4: 1), 3: uniform(0, 0.6))": lambda rng: np.where(
        rng.random(PATHS) < 0.25, 0.75, 0.6 * rng.random(PATHS)
    ),
}


def run(starts, rounds, sample, rng):
    for _ in range(rounds):
        u, v = sample(rng), sample(rng)
        starts = [(1 - LAM) * np.median([u, v, x + 0 * u], axis=0) + LAM * x for x in starts]
    return starts


@pytest.mark.exhaustive
@pytest.mark.parametrize("population", SAMPLERS)
def test_enclosures_agree_with_the_simulated_chain(population):
    rng, sample = np.random.default_rng(1), SAMPLERS[population]
    (stationary,), (x, y) = run([0.5], 50, sample, rng), run([0.2, 0.95], ROUNDS, sample, rng)
    samples = {
        "E[O]": stationary,
        "E[SC(O)]": np.abs(stationary - sample(rng)),
        "E[sqrt(O)]": np.sqrt(stationary),
        "P[O <= 0.25]": stationary <= 0.25,
        "E[X(t, x)^2]": x**2,
        "E[|X(t, y) - X(t, x)|]": y - x,
        "P[X(t, x) <= 0.21]": x <= 0.21,
        "E[X(t, U)]": run([sample(rng)], ROUNDS, sample, rng)[0],
        "W1(X(t, x), O)": np.abs(np.sort(x) - np.sort(stationary)),
    }
    case = Case.of(parse_population(population), {"lam": LAM, "t": ROUNDS, "x": 0.2, "y": 0.95})
    for expression, values in samples.items():
        found = enclose(parse_expression(expression), case, 1e-3, 4_000)
        error = 5 * max(values.std(), 0.15) / PATHS**0.5
        assert float(found.low) - error <= values.mean() <= float(found.high) + error, expression
        assert found.width < fmpq(1, 30), expression
    median = enclose(parse_expression("quantile(O, 1/2)"), case, 1e-3, 1_500)
    assert np.mean(stationary < float(median.low)) < 0.51 and np.mean(stationary <= float(median.high)) > 0.49


@pytest.mark.exhaustive
def test_the_mixing_time_is_when_the_slower_end_comes_close():
    rng, sample = np.random.default_rng(2), SAMPLERS["beta(0.5, 2.5)"]
    options = {"population": "beta(0.5, 2.5)", "values": {"lam": LAM}}
    time, mean = int(evaluate("t_mix(0.1)", **options).exact), float(evaluate("E[O]", **options, width=1e-5))
    (before,) = run([1.0], time - 1, sample, rng)
    assert before.mean() - mean > 0.1 > run([before], 1, sample, rng)[0].mean() - mean


def from_the_past(lam, atoms, rng):
    """An exact draw of O, to 1e-9: chains from 0 and 1 run to the present from ever earlier (Propp and Wilson)."""
    past = []
    while True:
        past += [rng.choices(atoms, k=2) for _ in range(len(past) + 1)]
        ends = [0.0, 1.0]
        for pair in reversed(past):
            ends = [(1 - lam) * sorted([*pair, x])[1] + lam * x for x in ends]
        if ends[1] - ends[0] < 1e-9:
            return ends[0]


@pytest.mark.parametrize("lam", [0, 0.5])
def test_the_stationary_mean_agrees_with_coupling_from_the_past(lam):
    rng = random.Random(3)
    values = np.array([from_the_past(lam, [0, 0.5, 1, 1], rng) for _ in range(3_000)])
    found = evaluate("E[O]", population="atoms(0: 1, 1/2: 1, 1: 2)", values={"lam": lam})
    assert abs(values.mean() - float(found)) < 4 * values.std() / len(values) ** 0.5
