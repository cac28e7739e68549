"""Hypothesis generates the random cases, and nothing but the seed decides which."""

import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest
from flint import fmpq
from hypothesis import Phase, find, settings

from anchorproofs.chains.populations import atoms
from anchorproofs.search.cases.draws import _batch, draws
from anchorproofs.search.cases.strategies import cases
from anchorproofs.verdicts.conjecture import conjectures

STATEMENT = "b(x) <= lam + t"
PRINT_THE_CASES = f"""
from itertools import islice
from anchorproofs.search.cases.draws import draws
from anchorproofs.verdicts.conjecture import conjectures
domain = conjectures({STATEMENT!r}, "any", ())[1][0].domain
print(*islice(draws(domain, "seed", 60), 60), sep="\\n")
"""
ANOTHER_PROFILE = """
import constants, hypothesis
only = [hypothesis.Phase.explicit]
hypothesis.settings.register_profile("other", max_examples=1, deadline=1, derandomize=True, phases=only)
hypothesis.settings.load_profile("other")
"""


def drawn(count, seed="seed", statement=STATEMENT, population="any"):
    domain = conjectures(statement, population, ())[1][0].domain
    return list(islice(draws(domain, seed, count), count))


def texts(count, seed="seed"):
    return [str(case) for case in drawn(count, seed)]


def test_hypothesis_makes_each_choice_and_so_can_shrink_a_whole_case():
    shrinking = settings(phases=[Phase.generate, Phase.shrink])
    simplest = find(cases("discrete", ("lam", "t")), lambda case: float(case.numbers["t"]) > 1, settings=shrinking)
    assert str(simplest) == "population atoms(0: 1), lam = 0, t = 2"


def test_the_cases_are_distinct_and_so_are_most_of_their_populations():
    examples = drawn(200)
    assert len({str(case) for case in examples}) == 200
    assert len({str(case.population) for case in examples}) >= 180
    forms = {type(case.population).__name__ for case in examples}
    assert forms == {"Atoms", "Uniform", "Histogram", "Beta", "Mixture"}


def test_a_seed_has_its_own_cases_however_many_are_wanted():
    many = texts(30)
    _batch.cache_clear()
    assert texts(5) == many[:5]
    assert not set(many) & set(texts(30, "another seed"))


def test_every_number_of_rounds_is_drawn_when_there_is_nothing_else_to_draw():
    rounds = sorted(float(case.numbers["t"]) for case in drawn(200, statement="t <= 2^t"))
    assert rounds == [*range(13), 15, 20, 25, 30, 40, 60, 100, 200]


def test_a_point_lands_on_atoms_all_over_a_large_fixed_population():
    population = atoms((fmpq(k, 1009), 1) for k in range(1, 1009))
    points = [case.numbers["x"].low for case in drawn(200, statement="G(x) <= 1", population=population)]
    assert {2 * x > 1 for x in points if x.q == 1009} == {True, False}


def test_threads_get_the_same_cases_while_another_uses_the_global_generator():
    seeds = ["a", "b", "c"]
    alone = [texts(20, seed) for seed in seeds]
    _batch.cache_clear()
    twin = random.Random()
    twin.setstate(random.getstate())
    with ThreadPoolExecutor(3) as pool:
        runs = [pool.submit(texts, 20, seed) for seed in seeds]
        while not all(run.done() for run in runs):
            assert random.random() == twin.random()
    assert [run.result() for run in runs] == alone


@pytest.mark.exhaustive
@pytest.mark.parametrize(("opening", "variables"), [("", {}), (ANOTHER_PROFILE, {"CI": "true"})], ids=["plain", "CI"])
def test_the_surroundings_change_no_case_and_the_folder_stays_as_it_was(tmp_path, opening, variables):
    (tmp_path / "constants.py").write_text(f"NUMBERS = {list(range(200))}")
    environment = {name: value for name, value in os.environ.items() if name != "CI"} | variables
    words = [sys.executable, "-B", "-W", "error", "-c", opening + PRINT_THE_CASES]
    printed = subprocess.run(words, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8", check=True)
    assert printed.stdout.splitlines() == texts(60)
    assert [path.name for path in tmp_path.iterdir()] == ["constants.py"]


@pytest.mark.exhaustive
def test_cases_are_drawn_in_a_folder_that_has_been_deleted(tmp_path):
    words = [sys.executable, "-c", "import os; os.rmdir(os.getcwd())" + PRINT_THE_CASES]
    printed = subprocess.run(words, cwd=tmp_path, capture_output=True, encoding="utf-8", check=True)
    assert printed.stdout.splitlines() == texts(60)
