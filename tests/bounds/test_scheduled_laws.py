"""The broken lines around a CDF, against a list of all paths and against the law that is carried piece by piece."""

import random
from collections import Counter
from fractions import Fraction as F
from itertools import product

import numpy as np
import pytest
from flint import fmpq

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.forward import law_after
from anchorproofs.bounds.scheduled_laws import _UpperLine, cdf_of_a_run
from anchorproofs.chains.chain import Chain
from anchorproofs.chains.laws import Law
from anchorproofs.chains.schedule import in_turn
from anchorproofs.chains.update import Rule
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import Real, rational

STRENGTHS = [F(0), F(1, 10**6), F(1, 40), F(1, 5), F(1, 2), F(2, 3), F(9, 10), F(99, 100), 1 - F(1, 10**20)]


def chain_of(population, strengths, people=2):
    return Chain.of(parse_population(population), 30, in_turn(list(map(Real.of, strengths))), Rule(people))


def listed(atoms, start, strengths, people):
    law = {start: 1.0}
    for lam in strengths:
        following = Counter()
        for (x, chance), seats in product(law.items(), product(atoms, repeat=people)):
            outcome = sorted([x, *((1 - lam) * u + lam * x for u in seats)])[people // 2]
            following[outcome] += chance * np.prod([atoms[u] / sum(atoms.values()) for u in seats])
        law = following
    return law


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(k, marks=pytest.mark.exhaustive) for k in range(4, 20))])
def test_the_lines_hold_the_cdf_of_all_paths_on_both_sides_of_each_jump(seed):
    rng = random.Random(seed)
    atoms = {F(rng.randint(0, 12), 12): rng.randint(1, 5) for _ in range(3)}
    start, strengths, people = F(rng.randint(0, 6), 6), rng.sample(STRENGTHS, 4), rng.choice([2, 2, 4])
    chain = chain_of(f"atoms({', '.join(f'{u}: {weight}' for u, weight in atoms.items())})", strengths, people)
    effort = Effort(rng.choice([1e-1, 1e-3]), rng.choice([5, 200]))
    curve = cdf_of_a_run(Law.point(rational(start)).cdf, 4, chain, effort).curve()
    level = 0
    for x, chance in sorted(listed(atoms, start, strengths, people).items()):
        assert x == 0 or float(curve.at(rational(x), left=True).low) <= level + 1e-13
        level += chance
        assert x == 1 or float(curve.at(rational(x)).high) >= level - 1e-13


@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(k, marks=pytest.mark.exhaustive) for k in range(3, 12))])
def test_the_lines_hold_the_exact_cdf_for_a_density(seed):
    rng = random.Random(seed)
    population = ["uniform", "beta(2, 1)", "mix(1: uniform, 1: atoms(1/4: 1))"][seed % 3]
    chain = chain_of(population, rng.sample(STRENGTHS, 3), rng.choice([2, 4]))
    start = rng.choice([chain.functionals.law, Law.point(fmpq(1, 3))])
    exact = law_after(start, 3, chain, Effort(1e-6, 10**5))
    curve = cdf_of_a_run(start.cdf, 3, chain, Effort(1e-3, rng.choice([5, 50]))).curve()
    for x in (fmpq(k, 192) for k in range(192)):
        assert curve.at(x).low <= exact.upto(x).low <= curve.at(x).high


def test_the_error_is_of_the_second_order():
    chain = chain_of("uniform", [F(t + 1, t + 3) for t in range(10)])
    lines = cdf_of_a_run(chain.functionals.law.cdf, 10, chain, Effort(1e-4, 1_000))
    # Rounding each outcome to the grid would give a gap of several cells.
    assert (lines.upper - lines.lower).mean() < 1 / len(lines.upper)


def test_a_straight_line_stays_above_its_image_among_a_few_cells_of_people():
    chain = Chain.of(parse_population("uniform"), 30, fmpq(0), Rule())
    z, ratio = np.linspace(0, 1, 1025), 0.01
    table = _UpperLine(chain, Effort(1e-3, 100), 1, is_mirrored=False)._advanced(z, ratio, 128, 0, 1024)
    # The mean of z + r*(z - M), which is the CDF wherever that point stays in [0, 1].
    exact = z + ratio * (z**3 - (1 - z) ** 3) / 3
    assert (exact <= table)[16:-16].all() and (table - exact)[64:-64].max() < 5e-4


@pytest.mark.parametrize("is_mirrored", [False, True])
def test_one_round_leaves_any_line_above_its_mean_between_the_points_of_the_grid_too(is_mirrored):
    rng, points, z = np.random.default_rng(0), np.arange(33), np.linspace(0, 32, 1025)
    for _ in range(40):
        atoms = rng.choice(101, 2, replace=False)
        chain = Chain.of(parse_population(f"atoms({atoms[0]}/100: 1, {atoms[1]}/100: 1)"), 30, fmpq(0), Rule())
        rises = np.cumsum(rng.random(33) ** rng.choice([0, 1, 30]))
        table, ratio, stride = rises / rises[-1], 10 ** rng.uniform(-2, 1.2), int(rng.choice([1, 2, 8]))
        following = _UpperLine(chain, Effort(0.1, 5), 1, is_mirrored)._advanced(table, ratio, stride, 0, 32)
        places = 0.32 * (100 - atoms if is_mirrored else atoms)
        starts = [z + ratio * (z - z.clip(*sorted(pair))) for pair in product(places, repeat=2)]
        mean = np.interp(starts, points, table, left=0).mean(axis=0)
        assert (mean <= np.interp(z, points, following)).all()
