"""Find the best constant of each ratio by a long search that shares no code with anchorproofs' own.

    python benchmarks/reference_search.py        writes near_misses.json, in about 25 minutes of processor time

The model is the update rule on a grid, with linear interpolation. Only the last step uses anchorproofs: `evaluate`
certifies the ratio in the case that was found, so the true best constant is at least as extreme as the one on record.
"""

import json
import os
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import cached_property
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from ratios import RATIOS
from scipy import optimize, stats

from anchorproofs import InputError, evaluate

RECORD = Path(__file__).with_name("near_misses.json")
BLUR = 1e-7


class Model:
    """One case. A law is a pair of arrays: points and their chances."""

    def __init__(self, atoms, weights, values, nodes):
        order = np.argsort(atoms)
        self.atoms, self.weights, self.nodes, self.chains = atoms[order], weights[order] / weights.sum(), nodes, {}
        self.U = self.atoms, self.weights
        vars(self).update(values)

    def mean(self, law, function=lambda x: x):
        return law[1] @ function(law[0])

    def G(self, x):
        return self.weights[self.atoms <= x].sum()

    def SC(self, x):
        return np.abs(np.subtract.outer(x, self.atoms)) @ self.weights

    def moves(self, x):
        """From each x, the chance that each atom is the median of x and the two participants."""
        upto = np.cumsum(self.weights)
        below, above = upto**2 - (upto - self.weights) ** 2, (1 - upto + self.weights) ** 2 - (1 - upto) ** 2
        x = np.asarray(x)[..., None]
        return below * (self.atoms < x) + above * (self.atoms > x)

    def b(self, x):
        return self.moves(x) @ (self.atoms - x)

    @cached_property
    def theta(self):
        return optimize.brentq(self.b, -1e-9, 1 + 1e-9, xtol=1e-15)

    @cached_property
    def median(self):
        return (self.quantile(self.U, 0.5) + self.quantile(self.U, 0.5 + 1e-12)) / 2

    @cached_property
    def least(self):
        return self.SC(self.median)

    @cached_property
    def sd(self):
        return np.sqrt(self.mean(self.U, lambda u: (u - self.mean(self.U)) ** 2))

    def quantile(self, law, level):
        return law[0][min(np.searchsorted(np.cumsum(law[1]), level), len(law[0]) - 1)]

    def W1(self, first, second):
        return stats.wasserstein_distance(first[0], second[0], np.abs(first[1]), second[1])

    def integral(self, function, end):
        """Of a function of G(r), from 0."""
        return function(np.cumsum(self.weights)) @ np.diff(np.minimum(np.append(self.atoms, 1), end))

    def chain(self, lam):
        if lam not in self.chains:
            toward = np.geomspace(1e-3, 1, self.nodes // 4)
            crowded = [self.theta * (1 - toward), self.theta + (1 - self.theta) * toward]
            extra = [self.theta, getattr(self, "x", 0), *self.atoms[:8]]
            grid = np.unique(np.clip(np.concatenate([np.linspace(0, 1, self.nodes // 2), *crowded, extra]), 0, 1))
            size, chances = len(grid), self.moves(grid)
            targets = lam * grid[:, None] + (1 - lam) * self.atoms
            cell = np.clip(np.searchsorted(grid, targets) - 1, 0, size - 2)
            share, place = (targets - grid[cell]) / np.diff(grid)[cell], cell + size * np.arange(size)[:, None]
            masses = np.concatenate([chances * (1 - share), chances * share]).ravel()
            kernel = np.bincount(np.concatenate([place, place + 1]).ravel(), masses, size**2).reshape(size, size)
            kernel += np.diag(1 - chances.sum(axis=1))
            self.chains[lam] = grid, kernel, np.linalg.solve(np.eye(size) + 1 - kernel.T, np.ones(size))
        return self.chains[lam]

    def O(self, lam=None):  # noqa: E743
        return self.chain(self.lam if lam is None else lam)[::2]

    def X(self, t, x):
        if t == 1:
            chances = self.moves(x)
            return np.append(self.lam * x + (1 - self.lam) * self.atoms, x), np.append(chances, 1 - chances.sum())
        grid, kernel, _ = self.chain(self.lam)
        law = 1.0 * (np.arange(len(grid)) == np.abs(grid - x).argmin())
        for _ in range(t):
            law = law @ kernel
        return grid, law

    def distances(self):
        grid, kernel, stationary = self.chain(self.lam)
        means = grid - stationary @ grid
        for _ in range(200):
            yield np.abs(means).max()
            means = kernel @ means

    def d_mix(self, t):
        return next(distance for s, distance in enumerate(self.distances()) if s == t)

    def t_mix(self, eps):
        return next((t for t, distance in enumerate(self.distances()) if distance <= eps), np.nan)


def decoded(ratio, count, point):
    """Atoms, weights and values. A fixed population is 80 equal atoms at its quantiles."""
    values = dict(zip(ratio.ranges, map(float, point), strict=False))
    values |= {name: round(values[name]) for name in ("t", "n") if name in values}
    if not count:
        shapes = map(float, ratio.population.removeprefix("beta(").removesuffix(")").split(","))
        return stats.beta.ppf((np.arange(80) + 0.5) / 80, *shapes), np.ones(80), values
    rest = point[len(values) :]
    atoms, weights = np.concatenate([[0, 1], np.clip(rest[: count - 2], 0, 1)]), np.exp(np.append(0, rest[count - 2 :]))
    if ratio.population in ("symmetric", "centered"):
        atoms, weights = np.concatenate([atoms / 2, 1 - atoms / 2]), np.tile(weights, 2)
    return atoms, weights, values


def loss(point, ratio, count, nodes):
    try:
        value = ratio.value(Model(*decoded(ratio, count, point), nodes))
    except (ArithmeticError, ValueError):
        return 1e9
    return 1e9 if value is None or not np.isfinite(value) else -ratio.sign * value


def certified(ratio, count, point):
    """The constant that this case needs, from the safe end of its enclosure."""
    atoms, weights, values = decoded(ratio, count, point)
    atoms, weights = (np.array([f"{x:.12f}" for x in part]) for part in (atoms, weights))
    if ratio.population in ("symmetric", "centered"):
        atoms = [*atoms[:count], *(f"(1 - {x})" for x in atoms[:count])]
    population = "atoms({})".format(", ".join(map("{}: {}".format, atoms, weights))) if count else ratio.population
    if ratio.population in ("continuous", "centered"):
        blocks = (f"uniform({x}*(1 - {BLUR:.9f}), {x}*(1 - {BLUR:.9f}) + {BLUR:.9f})" for x in atoms)
        population = "mix({})".format(", ".join(map("{}: {}".format, weights, blocks)))
    case = {"population": population, "values": {name: f"{value:.12f}" for name, value in values.items()}}
    left, _, right = ratio.statement.replace(">= C", "<= C").partition("<= C")
    try:
        found = evaluate(f"({left})/(1{right})", **case, width=1e-7, effort=0.3)
        met = all(evaluate(f"P[{assumption}]", **case).exact == "1" for assumption in ratio.assume)
    except InputError:
        return None
    return {"constant": float(found.low if ratio.sign > 0 else found.high), **case} if met else None


def search(index, counts=(2, 3, 4, 5)):
    ratio, found = RATIOS[index], []
    warnings.simplefilter("ignore")
    for count in (0,) if ratio.population.startswith("beta") else counts:
        bounds = [*ratio.ranges.values(), *[(-0.02, 1.02)] * (count - 2), *[(-7, 7)] * (count - 1)]
        rough = optimize.differential_evolution(
            loss,
            bounds,
            (ratio, count, 100),
            maxiter=40 * max(count, 1),
            popsize=12,
            tol=1e-7,
            seed=index,
            polish=False,
        )
        options = {"maxfev": 400, "xatol": 1e-9, "fatol": 1e-12}
        fine = optimize.minimize(loss, rough.x, (ratio, count, 500), "Nelder-Mead", bounds=bounds, options=options)
        # At a jump, rounding may put the case on the wrong side, so its neighbours are tried too.
        shifts = np.random.default_rng(index).normal(0, 1e-6, (12, len(bounds)))
        for point in (fine.x, rough.x, *np.clip(fine.x + shifts, *np.array(bounds).T)):
            if case := certified(ratio, count, point):
                found.append(case)
                if ratio.sign * case["constant"] > -fine.fun - 2e-2 * abs(fine.fun):
                    break
    best = {"statement": ratio.statement, **max(found, key=lambda case: ratio.sign * case["constant"])}
    print(index, best, file=sys.stderr, flush=True)
    return best


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        RECORD.write_text(json.dumps(list(pool.map(search, range(len(RATIOS)))), indent=1) + "\n")
