"""A population's text stands for it in caches and files, so it must read back as the very same population."""

import random

import pytest

from anchorproofs import InputError, evaluate
from anchorproofs.language.reading.population_text import parse_population

NESTED = (
    "mix(1: mix(sqrt(2): mix(sqrt(5): mix(sqrt(11): atoms(0: 1, 1: {}), sqrt(13): atoms(1/2: 1)),"
    " sqrt(7): atoms(1/2: 1)), sqrt(3): atoms(1/2: 1)) @ 0)"
)
WEIGHTS = ("1", "2", "1/3", "sqrt(2)", "sqrt(3)", "sqrt(5)", "sqrt(1 + sqrt(2))", "1/10^20", "1/7^2000")
PARTS = (
    "atoms(0: {}, 1: {})",
    "atoms(1/3: {}, 1/7^2000: {})",
    "atoms(1: 1)",
    "histogram({}, {})",
    "beta(0.7, sqrt(2))",
)


def written(rng, depth):
    if not depth:
        return rng.choice(PARTS[: rng.choice([3, 3, 5])]).format(*rng.choices(WEIGHTS, k=2))
    return f"mix({', '.join(f'{rng.choice(WEIGHTS)}: {written(rng, rng.randrange(depth))}' for _ in range(2))})"


def test_populations_that_agree_to_twenty_digits_are_told_apart():
    first, second = NESTED.format("1"), NESTED.format("1 + 1/10^20")
    found = evaluate(f"10^22*(under({second}, E[U]) - under({first}, E[U]))")
    assert float(found) == pytest.approx(2.4661347267881053, abs=1e-15)


@pytest.mark.exhaustive
def test_text_reads_back_as_the_same_population():
    rng, read = random.Random(0), 0
    for _ in range(40):
        groups = (f"{rng.choice(WEIGHTS)}: {written(rng, rng.randrange(3))} @ {rng.choice('01')}/2" for _ in range(2))
        try:
            population = parse_population(rng.choice([f"mix({', '.join(groups)})", written(rng, 3)]))
        except InputError:
            continue
        again = parse_population(population.text)
        assert again == population
        read += 1
    assert read > 30


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("beta(1e17, 1e17)", "limit"),
        ("atoms(0: -1, 1: 2)", "negative"),
        ("atoms(2: 1)", "outside"),
        ("unifrom", "uniform"),
    ],
)
def test_a_bad_population_is_refused(text, hint):
    with pytest.raises(InputError, match=hint):
        parse_population(text)


def test_uniform_may_stand_alone_beside_its_own_call():
    text = "mix(2/3: uniform, 1/3: uniform(1/2, 1))"
    assert str(parse_population(text)) == text
