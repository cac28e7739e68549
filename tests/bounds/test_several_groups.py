"""Each bound for people with their own strengths, against the law of a stance, which the references build directly."""

from dataclasses import replace
from fractions import Fraction as F
from itertools import product
from math import prod

import numpy as np
import pytest
from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.kernel import Kernel, Sides
from anchorproofs.bounds.minorants import Minorants
from anchorproofs.bounds.rounded_chains import cdf_after
from anchorproofs.bounds.slopes import Slopes
from anchorproofs.bounds.stationary import two_atom_mean
from anchorproofs.bounds.transfer import exact_transfer, transfer
from anchorproofs.chains.chain import OWN, Chain
from anchorproofs.chains.functionals import Functionals
from anchorproofs.chains.laws import Law
from anchorproofs.chains.update import RULE
from anchorproofs.estimates.stand_ins import Smoothing
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.piecewise import Piecewise
from anchorproofs.numbers.real import fraction, rational

ATOMS = ["shared atoms", "other atoms"]
DENSITIES = ["two uniforms", "three densities"]
EXACT = [*ATOMS, *DENSITIES, "atoms and blocks"]
EXACT += ["shared atoms among 10", "atoms and blocks among 4", "two uniforms among 6"]
# With the positions of atoms, and a start from which two atoms take one stance.
STARTS = [F(0), F(1, 7), F(3, 20), F(1, 3), F(3, 8), F(1, 2), F(29, 47), F(3, 4), F(99, 100), F(1)]
QUICK, THOROUGH = Effort(1e-6, 640), Effort(1e-9, 4_000)


def round_of(groups, fit=None):
    return Kernel.of(groups.chain, fits=[fit] * len(groups.rows))


@pytest.mark.parametrize("groups", EXACT, indirect=True)
def test_a_round_of_a_function_is_exact(groups, kinked, spline, encloses):
    chain, plus = round_of(groups), spline((2, "1/3", 1))
    exact, in_balls = exact_transfer(kinked.curve, chain), transfer(kinked.curve, chain, plus.curve)
    for x in [*STARTS, *map(fraction, exact.breaks[::5])]:
        reference = groups.one_round(kinked, kinked.knots, x)
        encloses(exact.at(rational(x)), reference, 0)
        encloses(in_balls.at(rational(x)), reference - kinked(x) + plus(x), 1e-25)


@pytest.mark.parametrize("groups", ["betas", "betas among 4"], indirect=True)
def test_a_round_with_a_modelled_beta_agrees_with_the_grid(groups, kinked, encloses):
    chain, grid = round_of(groups), groups.grid
    found = transfer(kinked.curve, chain, kinked.curve)
    for x, value in list(zip(grid.points, grid.matrix @ kinked(grid.points), strict=True))[::64]:
        encloses(found.at(rational(x)).widened(chain.error(kinked.curve)), value, 1e-7, margin=2e-5)


@pytest.mark.parametrize("groups", ["many atoms", "many atoms among 4"], indirect=True)
def test_the_error_of_a_stand_in_covers_its_pairs_with_other_groups(groups, kinked):
    """The smoothed group is small, so nearly all of the error comes from such pairs."""
    smoothed = round_of(
        groups, lambda functions: Smoothing(1e-2, 2)(functions) if len(functions[0].pieces) > 9 else None
    )
    found = exact_transfer(kinked.curve, smoothed)
    worst = max(abs(fraction(found.at(rational(x)).low) - groups.one_round(kinked, kinked.knots, x)) for x in STARTS)
    assert 0 < worst <= fraction(smoothed.error(kinked.curve) * smoothed.gap) <= F(1, 10)


@pytest.mark.parametrize("groups", ["two uniforms"], indirect=True)
def test_the_error_covers_a_wrong_cdf_and_wrong_weights(groups):
    """From 0, with h(x) = x, every error adds to the mean step with one sign."""
    (first, second), h, shift = round_of(groups).groups, Piecewise.identity(), fmpq(1, 100)
    exact = exact_transfer(h, round_of(groups)).at(fmpq(0))
    pair = Sides(first.bliss.below - shift, first.bliss.above + shift, shift, fmpq(0), 0)
    for chain in (
        Kernel((replace(first, bliss=pair), second), RULE),
        Kernel((replace(first, weight=first.weight + shift), second), RULE, shift),
    ):
        moved = (exact_transfer(h, chain).at(fmpq(0)) - exact).magnitude
        assert moved <= chain.error(h) * chain.gap <= 8 * moved


@pytest.mark.parametrize("groups", EXACT, indirect=True)
def test_the_next_law_and_the_mean_step_are_those_of_the_median_of_two_stances(groups, encloses):
    for x in STARTS:
        law, stances = groups.chain.next_law(rational(x)), groups.stances(x)
        for z in {x, *stances.breaks, *(F(k, 13) for k in range(14))}:
            encloses(law.upto(rational(z)), stances.median_cdf(z, x), 0)
        step = groups.chain.mean_step(rational(x))
        encloses(step, groups.one_round(lambda y: y, [], x) - x, 0)


@pytest.mark.parametrize("groups", EXACT, indirect=True)
def test_the_mean_step_changes_sign_across_theta(groups):
    theta = groups.chain.fixed_point
    below, above = (groups.one_round(lambda y: y, [], x) - x for x in map(fraction, (theta.low, theta.high)))
    assert below >= 0 >= above
    assert theta.width <= (0 if groups.functionals.population.is_discrete else fmpq(1, 10**35))


@pytest.mark.parametrize("power", [1, 2, 5])
def test_a_round_keeps_each_moment_of_two_atoms(power, encloses):
    rows = [(fmpq(1, 8), fmpq(1, 4), fmpq(0)), (fmpq(3, 8), fmpq(0), fmpq(1, 3)), (fmpq(1, 8), fmpq(1, 8), fmpq(4, 5))]
    x = fmpq_poly([0, 1])
    change = fmpq_poly()
    for first, second, u in product(rows, rows, (0, 1)):
        lam = max(first[2], second[2])
        change += first[u] * second[u] * ((lam * x + (1 - lam) * u) ** power - x**power)
    listed = ", ".join(f"{u}: {row[u]} @ {row[2]}" for row in rows for u in (0, 1) if row[u])
    encloses(two_atom_mean(change, Chain(Functionals(parse_population(f"atoms({listed})"), 0), OWN)), 0, 0)


@pytest.mark.parametrize("groups", [*ATOMS, "shared atoms among 4"], indirect=True)
@pytest.mark.parametrize(("effort", "area"), [(Effort(1e-3, 1), 0.35), (Effort(1e-6, 2_000), 0.02)], ids=str)
def test_the_rounded_chains_bracket_the_enumerated_law(groups, effort, area):
    for x, t in ((F(0), 1), (F(3, 8), 3), (F(5, 7), 2)):
        bounds = cdf_after(Law.point(rational(x)).cdf, t, groups.chain, effort)
        cells, law = len(bounds.lower), groups.enumerated(x, t)
        for points in (np.arange(cells) / cells, (np.arange(cells) + 1 - 1e-9) / cells):
            reference = sum(float(chance) * (points >= float(y)) for y, chance in law.items())
            assert (bounds.lower <= reference + 1e-13).all() and (reference <= bounds.upper + 1e-13).all()
        assert (bounds.upper - bounds.lower).mean() <= area


@pytest.mark.exhaustive
@pytest.mark.parametrize("groups", [*ATOMS, "shared atoms among 4"], indirect=True)
@pytest.mark.parametrize("t", [1, 2])
def test_the_slopes_hold_the_enumerated_rise_of_the_mean(groups, t):
    def mean(x):
        return sum(y * chance for y, chance in groups.enumerated(x, t).items())

    slopes, step = Slopes(groups.chain, QUICK), F(1, 10**6)
    (least, small), (most, large) = slopes.bound(t, False), slopes.bound(t, True)
    for cell in range(16):
        for x in (F(cell, 16), F(cell + 1, 16) - step):
            rise = (mean(x + step) - mean(x)) / step
            assert F(least[cell]) * fraction(small.low) <= rise <= F(most[cell]) * fraction(large.high) < 1


@pytest.mark.parametrize(
    "groups", [*DENSITIES, "betas", "two uniforms among 4", "three densities among 6"], indirect=True
)
@pytest.mark.parametrize("effort", [QUICK, THOROUGH], ids=["quick", "thorough"])
def test_the_slopes_hold_the_rise_of_the_grids_mean(groups, effort):
    slopes, grid = Slopes(groups.chain, effort), groups.grid
    means = grid.iterates(grid.points, 20)
    # Every round keeps at least its least strength of a gap.
    meetings = product(groups.rows, repeat=groups.size)
    kept = sum(prod(p for _, p, _ in rows) * min(lam for *_, lam in rows) for rows in meetings)
    for t in (1, 5, 20):
        rises = np.diff(means[t, :: grid.cells // slopes.cells]) * slopes.cells
        (least, small), (most, large) = slopes.bound(t, False), slopes.bound(t, True)
        assert least.min() * float(small) >= float(kept) ** t * (1 - 1e-5)
        assert (least * float(small) <= rises * 1.002).all() and (rises <= most * float(large) * 1.002).all()
        assert most.max() * float(large) < 0.85**t


@pytest.mark.parametrize("groups", [*DENSITIES, "atoms and blocks", "three densities among 4"], indirect=True)
def test_one_round_spreads_at_least_the_minorant(groups):
    minorants, sliver = Minorants(groups.chain, QUICK), F(1, 10**9)
    for i in (0, 13, 32, 47, 63):
        for x in (F(i, 64), F(i + 1, 64) - sliver):
            stances = groups.stances(x)
            for j in np.flatnonzero(minorants.after(1)[i]).tolist():
                for z in (F(j, 64) + sliver, F(j + 1, 64) - 3 * sliver):
                    rise = stances.median_cdf(z + sliver, x) - stances.median_cdf(z, x)
                    assert F(minorants.after(1)[i, j]) * 64 <= rise / sliver
    # Pairs from two groups count: without them, under a half of the moves would be held.
    assert (minorants.after(1).sum(axis=1) / (1 - minorants.stay)).mean() >= (
        0.6 if groups.functionals.population.is_continuous else 0.15
    )
