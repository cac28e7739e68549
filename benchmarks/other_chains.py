"""Hard cases of the other chains: schedules, two populations, rules of one's own, and trees.

Each chain is written out here again, in Python's fractions. A few rounds are listed exactly. A stationary law comes
from a chain that is rounded to a grid, which is within half a cell over 1 - (the factor of contraction) of it in W1.
"""

import random
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
from enclosures import draw_point, draw_population, draw_strength, draw_weight

from anchorproofs import check, evaluate
from anchorproofs.bounds.effort import Effort
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import Real

CELLS = 600
HALF, QUARTER = Fraction(1, 2), Fraction(1, 4)
SCHEDULES = {
    "t/(t + 2)": lambda t: Fraction(t, t + 2),
    "(1 + (-1)^t)/4": lambda t: Fraction(1 + (-1) ** t, 4),
    "1/2": lambda t: HALF,
    "1 - 1/10^(3*t + 1)": lambda t: 1 - Fraction(1, 10 ** (3 * t + 1)),
    "max(0, 3/4 - t/2)": lambda t: max(0, Fraction(3, 4) - Fraction(t, 2)),
}
# Each is the target that the outcome moves toward, from x, two people and a coin. No slope in x is beyond -1 or 1.
TARGETS = {
    "med(x, U, V)": lambda x, u, v, coin: sorted((x, u, v))[1],
    "(U + V)/2": lambda x, u, v, coin: (u + v) / 2,
    "med(x, U, (3*U + V)/4)": lambda x, u, v, coin: sorted((x, u, (3 * u + v) / 4))[1],
    "med(x, U, draw(atoms(0: 1, 1: 1)))": lambda x, u, v, coin: sorted((x, u, coin))[1],
    "med(1 - x, U, V)": lambda x, u, v, coin: sorted((1 - x, u, v))[1],
    "(abs(x - U) + min(U, V))/2": lambda x, u, v, coin: (abs(x - u) + min(u, v)) / 2,
}


class Line:
    def dist(self, p, q):
        return abs(p - q)

    def step(self, x, u, v, lam):
        return lam * x + (1 - lam) * sorted((x, u, v))[1]

    def grid(self):
        """The points of a grid, the index of the one nearest to a point, and the longest cell."""
        return [k / CELLS for k in range(CELLS + 1)], lambda x: round(x * CELLS), 1 / CELLS


class Tree:
    """Vertex 0 is the root, and `parents` has each other's. A point is (a vertex at or below it, its depth)."""

    def __init__(self, parents, lengths):
        self.lines, self.depths = [[0]], [Fraction(0)]
        for vertex, (parent, length) in enumerate(zip(parents, lengths, strict=True), 1):
            self.lines.append([*self.lines[parent], vertex])
            self.depths.append(self.depths[parent] + length)
        self.forks = [[self.depths[max({*a} & {*b})] for b in self.lines] for a in self.lines]

    def dist(self, p, q):
        return p[1] + q[1] - 2 * min(p[1], q[1], self.forks[p[0]][q[0]])

    def toward(self, p, q, distance):
        rise = p[1] - min(p[1], q[1], self.forks[p[0]][q[0]])
        return (p[0], p[1] - distance) if distance <= rise else (q[0], p[1] - 2 * rise + distance)

    def step(self, x, u, v, lam):
        u, v = (self.toward(x, bliss, (1 - lam) * self.dist(x, bliss)) for bliss in (u, v))
        return self.toward(x, u, (self.dist(x, u) + self.dist(x, v) - self.dist(u, v)) / 2)

    def grid(self):
        cells = CELLS // 2 // len(self.lines)
        spans = [(float(self.depths[line[-2]]), float(self.depths[line[-1]])) for line in self.lines[1:]]
        points = [(v, a + (b - a) * k / cells) for v, (a, b) in enumerate(spans, 1) for k in range(cells + 1)]

        def nearest(point):
            line = self.lines[point[0]][1:] or [1]
            vertex = next((v for v in line if spans[v - 1][1] >= point[1]), line[-1])
            top, bottom = spans[vertex - 1]
            return (vertex - 1) * (cells + 1) + round(min(max((point[1] - top) / (bottom - top), 0), 1) * cells)

        return points, nearest, max(b - a for a, b in spans) / cells


def meetings(people):
    return [((u, v), p * q) for (u, p), (v, q) in product(people, people)]


def after(law, draws, step, rounds):
    for t in range(rounds):
        following = Counter()
        for (x, p), (drawn, q) in product(law.items(), draws):
            following[step(t, x, *drawn)] += p * q
        law = following
    return law


def stationary(space, draws, step, contraction):
    """A law, and the most that it can be from the stationary one in W1."""
    points, nearest, cell = space.grid()
    moves = np.zeros((len(points), len(points)))
    for (index, x), (drawn, chance) in product(enumerate(points), draws):
        moves[index, nearest(step(0, x, *drawn))] += float(chance)
    law = np.full(len(points), 1 / len(points))
    for _ in range(400):
        law = law @ moves
    return dict(zip(points, law, strict=True)), (cell / 2 + 1e-9) / float(1 - contraction) + 1e-6


def mean(law, function):
    return sum(function(z) * chance for z, chance in law.items())


def area(first, second):
    gap, total = 0, 0
    for a, b in pairwise(sorted({*first, *second})):
        gap += first.get(a, 0) - second.get(a, 0)
        total += abs(gap) * (b - a)
    return total


@dataclass
class Trial:
    """An expression in one case. Its true value is within `doubt` of `value`."""

    population: str
    values: dict
    expression: str = ""
    value: Fraction | float = 0
    doubt: float = 0
    options: dict = field(default_factory=dict)


def few_atoms(rng):
    while len((drawn := draw_population(rng, rng.choice(["two atoms", "atoms"]))).parts) > 4:
        pass
    return drawn


def of_a_law(rng, trial, outcome, law, y, doubt=0):
    """The trial, with a quantity of this outcome on the line. Only a 1-Lipschitz one can bear any doubt."""
    quantities = {"E[|A - y|]": lambda z: abs(z - y), "E[A^2]/2": lambda z: z * z / 2, "E[A]": lambda z: z}
    quantities |= {} if doubt else {"P[A <= y]": lambda z: z <= y, "P[A == y]": lambda z: z == y}
    text = rng.choice(list(quantities))
    trial.expression, trial.value, trial.doubt = text.replace("A", outcome), mean(law, quantities[text]), doubt
    trial.values["y"] = y
    return trial


def a_point_of(rng, law):
    return rng.choice([draw_point(rng), rng.choice(list(law))])


def with_a_schedule(rng):
    drawn, x, text = few_atoms(rng), draw_point(rng), rng.choice(list(SCHEDULES))
    t = rng.randint(1, 9 if len(drawn.parts) < 3 else 5)
    law = after({x: 1}, meetings(drawn.atoms), lambda k, *points: Line().step(*points, SCHEDULES[text](k)), t)
    trial = Trial(drawn.text, {"x": x, "t": t}, options={"schedule": text})
    return of_a_law(rng, trial, "X(t, x)", law, a_point_of(rng, law))


def with_a_rule(rng):
    drawn, x, target, t = few_atoms(rng), draw_point(rng), rng.choice(list(TARGETS)), rng.randint(1, 3)
    # The slope of a median is 0 at least half of the time, and that of any other target here at most 1/2.
    is_stationary = rng.random() < 0.5 and "(3*U" not in target and "draw" not in target
    lam = rng.choice([0, QUARTER, HALF, Fraction(7, 10)]) if is_stationary else draw_strength(rng)
    draws = [((*pair, coin), chance / 2) for pair, chance in meetings(drawn.atoms) for coin in (0, 1)]
    trial = Trial(drawn.text, {"x": x, "t": t, "lam": lam}, options={"rule": f"lam*x + (1 - lam)*({target})"})

    def step(_, z, *others):
        return lam * z + (1 - lam) * TARGETS[target](z, *others)

    if is_stationary:
        law, doubt = stationary(Line(), draws, step, (1 + lam) / 2)
        return of_a_law(rng, trial, "O", law, draw_point(rng), doubt)
    law = after({x: 1}, draws, step, t)
    return of_a_law(rng, trial, "X(t, x)", law, a_point_of(rng, law))


def with_two_populations(rng):
    ours, theirs, x, t = few_atoms(rng), few_atoms(rng), draw_point(rng), rng.randint(1, 3)
    share, is_stationary = rng.choice([0, 1, draw_weight(rng), draw_weight(rng)]), rng.random() < 0.4
    lam = rng.choice([0, QUARTER, HALF, Fraction(7, 10)]) if is_stationary else draw_strength(rng)
    mixed = [(u, p * w) for drawn, w in ((ours, 1 - share), (theirs, share)) for u, p in drawn.atoms if w]
    trial = Trial(ours.text, {"x": x, "t": t, "lam": lam, "mu": theirs.text, "z": share})

    def step(_, *points):
        return Line().step(*points, lam)

    def law_under(people):
        if is_stationary:
            return stationary(Line(), meetings(people), step, (1 + lam) / 2)
        return after({x: 1}, meetings(people), step, t), 0

    outcome, kind = "O" if is_stationary else "X(t, x)", rng.random()
    foreign, (law, doubt) = f"under(mix(1 - z: G, z: mu), {outcome})", law_under(mixed)
    if kind < 0.4:
        trial.expression, trial.doubt = f"W1({outcome}, {foreign})", 2 * doubt
        trial.value = area(law, law_under(ours.atoms)[0])
        return trial
    if kind < 0.7:
        foreign, law = f"X(1, {foreign})", after(law, meetings(ours.atoms), step, 1)
    return of_a_law(rng, trial, foreign, law, draw_point(rng) if doubt else a_point_of(rng, law), doubt)


def on_a_tree(rng):
    parents = [rng.randrange(k + 1) for k in range(rng.randint(1, 6))]
    lengths = [draw_weight(rng) for _ in parents]
    tree, inhabited = Tree(parents, lengths), rng.sample(range(len(parents) + 1), min(len(parents) + 1, 3))
    masses = {vertex: draw_weight(rng) for vertex in inhabited}
    people = [((v, tree.depths[v]), mass / sum(masses.values())) for v, mass in masses.items()]
    edges = ", ".join(f"n{v}-n{parent}: {lengths[v - 1]}" for v, parent in enumerate(parents, 1))
    is_stationary, t = rng.random() < 0.4, rng.randint(1, 4)
    lam = rng.choice([0, QUARTER, HALF, Fraction(7, 10)]) if is_stationary else draw_strength(rng)
    trial = Trial(f"tree({edges}; {', '.join(f'n{v}: {mass}' for v, mass in masses.items())})", {"lam": lam, "t": t})
    points = {}
    for name in "xy":
        v = rng.randint(1, len(parents))
        offset = lengths[v - 1] * draw_point(rng)
        trial.values[name], points[name] = f"n{v}-n{parents[v - 1]}: {offset}", (v, tree.depths[v] - offset)

    def step(_, *places):
        return tree.step(*places, lam)

    quantities = {
        "E[dist(A, y)]": lambda z: tree.dist(z, points["y"]),
        "E[SC(A)]": lambda z: sum(p * tree.dist(z, u) for u, p in people),
    }
    if is_stationary:
        law, trial.doubt = stationary(tree, meetings(people), step, (1 + lam) / 2)
    else:
        law = after({points["x"]: 1}, meetings(people), step, t)
        quantities["E[dist(A, y)^2]"] = lambda z: tree.dist(z, points["y"]) ** 2
        quantities["P[dist(A, x) <= dist(x, y)]"] = lambda z: tree.dist(z, points["x"]) <= tree.dist(*points.values())
    text = rng.choice(list(quantities))
    trial.expression, trial.value = text.replace("A", "O" if is_stationary else "X(t, x)"), mean(law, quantities[text])
    return trial


CHAINS = {"schedule": with_a_schedule, "under": with_two_populations, "rule": with_a_rule, "tree": on_a_tree}


def enclosed(trial, rng):
    """With very little work the engine cannot enumerate, and must take its certified routes."""
    if rng.random() < 0.3 or trial.population.startswith("tree"):
        given = {"population": trial.population, "values": trial.values, **trial.options}
        with warnings.catch_warnings(action="ignore"):
            return evaluate(trial.expression, width=0.01, **given).real
    text = trial.expression
    for option, formula in trial.options.items():
        text = text.replace("X(t, x)", f"X(t, x, {option}({formula}))").replace("O", f"O({option}({formula}))")
    effort = Effort(10.0 ** -rng.randint(3, 7), rng.choice([10, 40, 500]))
    return Evaluator(Case.of(parse_population(trial.population), trial.values), effort).value(parse_expression(text))


def hold_an_enclosure(trial, rng):
    found, reference = enclosed(trial, rng), Real.of(trial.value).widened(trial.doubt)
    if found.high < reference.low or reference.high < found.low:
        return f"{found!r} misses {reference!r}"
    return ""


def hold_a_verdict(trial, rng):
    """A bound that fails in the trial's case is never proved, in any domain that has it. A true one is not refuted."""
    side, relation = rng.choice([(1, "<="), (-1, ">=")])
    is_true = rng.random() < 0.3
    bound = Fraction(trial.value) + side * (1 if is_true else -1) * (Fraction(trial.doubt) + draw_weight(rng) / 10)
    statement, population, values = f"{trial.expression} {relation} {bound}", trial.population, trial.values
    if not is_true:
        values = {name: value for name, value in values.items() if name == "t" or rng.random() < 0.6}
        if rng.random() < 0.3:
            population = "trees" if population.startswith("tree") else "any"
            values = {name: value for name, value in values.items() if name not in "xy"}
    with warnings.catch_warnings(action="ignore"):
        verdict = check(statement, population=population, values=values, cases=3, effort=0.02, **trial.options).verdict
    return f"{statement} is {verdict} on {population} at {values}" * (verdict == ("refuted" if is_true else "proved"))


def run(seed, chain, hold=hold_an_enclosure):
    """The outcome of one trial, and the description of a fault."""
    rng = random.Random(seed)
    trial = CHAINS[chain](rng)
    try:
        fault = hold(trial, rng)
    except (InputError, Imprecise):
        return [f"{chain}: refused"], ""
    except Exception:
        fault = traceback.format_exc()
    if fault:
        return [f"{chain}: FAULT"], f"{seed}\n{trial}\n{fault}"
    return [f"{chain}: {'a grid' if trial.doubt else 'a list'} agrees"], ""
