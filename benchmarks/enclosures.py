"""Hold enclosures against references, on populations and strengths far harder than the checks draw.

A reference is exact (Python's fractions, from the update rule), or mpmath at 40 digits, or failing both a
finer enclosure. A wide enclosure or a refusal is acceptable. A miss or a crash is not.
"""

import random
import traceback
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product
from math import comb

import mpmath
from flint import fmpq, fmpq_poly

from anchorproofs.bounds.effort import Effort
from anchorproofs.bounds.kernel import Kernel
from anchorproofs.bounds.stationary import Certificate
from anchorproofs.chains.chain import Chain
from anchorproofs.chains.functionals import functionals_of
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.estimates.collocation import Collocation
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.piecewise import UNIT_INTERVAL, Piecewise
from anchorproofs.numbers.real import Real, fraction, rational

DIGITS = 40
FORMS = ("two atoms", "atoms", "atoms", "uniform", "histogram", "beta", "beta", "mix")
BY_A_FINER_ENCLOSURE = (
    *("distortion", "E[O]", "E[(O - theta)^2]", "Var[O]") * 3,
    *("E[SC(X(t, x))]", "E[|X(t, y) - X(t, x)|]", "E[X(t, U)^2]", "d_mix(t)", "t_mix(1/100)", "E[|O - x|]") * 2,
    *("P[O <= x]", "P[X(t, x) <= y]", "W1(X(t, x), O)", "TV(X(t, x), O)", "quantile(O, 1/3)", "E[exp(O)]"),
)


@dataclass(frozen=True)
class Drawn:
    """A population as text, and as (weight, kind, first number, second number) for the references."""

    text: str
    parts: tuple

    @property
    def atoms(self):
        """(position, weight) pairs if it is discrete, and None if not."""
        return [(x, w) for w, _, x, _ in self.parts] if all(p[1] == "atom" for p in self.parts) else None

    def cdf(self, x):
        def piece(kind, a, b):
            if kind == "beta":
                return mpmath.betainc(real(a), real(b), 0, x, regularized=True)
            return int(x >= real(a)) if kind == "atom" else min(max((x - real(a)) / real(b - a), 0), 1)

        return sum(real(w) * piece(kind, a, b) for w, kind, a, b in self.parts)

    def cost(self, x):
        """E|x - U|, in closed form."""

        def piece(kind, a, b):
            a, b = real(a), real(b)
            if kind == "beta":
                below, mean = (mpmath.betainc(a + k, b, 0, x, regularized=True) for k in (0, 1))
                return x * (2 * below - 1) + a / (a + b) * (1 - 2 * mean)
            return abs(x - a) if kind == "atom" else ((x - a) * abs(x - a) - (x - b) * abs(x - b)) / (2 * (b - a))

        return sum(real(w) * piece(kind, a, b) for w, kind, a, b in self.parts)

    def integral(self, function, low, high):
        """The integral of a function of G, cut at every kink, with mpmath's own estimate of its error."""
        kinks = {end for _, kind, *ends in self.parts if kind != "beta" for end in ends}
        cuts = sorted({low, high} | {x for x in kinks | {Fraction(k, 4) for k in range(4)} if low < x < high})
        with mpmath.workdps(18):
            found = [
                mpmath.quad(lambda r: function(self.cdf(r)), [real(a), real(b)], error=True, maxdegree=5)
                for a, b in pairwise(cuts)
            ]
        return sum(value for value, _ in found), 100 * sum(error for _, error in found) + 1e-15


def real(value):
    return mpmath.mpf(value.numerator) / value.denominator


def near(value, doubt=1e-25):
    return Real(*(rational(Fraction(mpmath.nstr(value + side * doubt, DIGITS))) for side in (-1, 1)))


def draw_point(rng):
    tiny = Fraction(rng.randint(1, 9), 10 ** rng.randint(2, 12))
    return rng.choice([Fraction(rng.randint(0, 8), 8), tiny, 1 - tiny, *[Fraction(rng.randint(0, 10**6), 10**6)] * 3])


def draw_weight(rng):
    return Fraction(1, 10 ** rng.randint(2, 9)) if rng.random() < 0.2 else Fraction(rng.randint(1, 100), 100)


def draw_strength(rng):
    near_one = 1 - Fraction(rng.randint(1, 9), 10 ** rng.randint(2, 4))
    edges = [Fraction(0), Fraction(9999, 10_000), Fraction(1, 10 ** rng.randint(3, 9))]
    return rng.choice([rng.choice(edges), near_one, *[Fraction(rng.randint(0, 9999), 10_000)] * 2])


def draw_population(rng, form):
    if form == "beta":
        a, b = (Fraction(f"{0.05 * 4000 ** rng.random():.2g}") for _ in range(2))
        return Drawn(f"beta({a}, {b})", ((Fraction(1), "beta", a, b),))
    if form == "uniform":
        low, high = sorted((draw_point(rng), draw_point(rng)))
        low, high = (low, high) if low < high else (Fraction(0), Fraction(1))
        return Drawn(f"uniform({low}, {high})", ((Fraction(1), "block", low, high),))
    size = rng.randint(50, 300) if form == "many atoms" else rng.randint(1, 7)
    weights = [draw_weight(rng) for _ in range(2 if form in ("two atoms", "mix") else size)]
    shares = [weight / sum(weights) for weight in weights]
    if form == "mix":
        inner = [draw_population(rng, rng.choice(FORMS[:-1])) for _ in weights]
        text = ", ".join(f"{weight}: {one.text}" for weight, one in zip(weights, inner, strict=True))
        return Drawn(
            f"mix({text})",
            tuple((s * w, *rest) for s, one in zip(shares, inner, strict=True) for w, *rest in one.parts),
        )
    if form == "histogram":
        blocks = tuple((s, "block", Fraction(k, size), Fraction(k + 1, size)) for k, s in enumerate(shares))
        return Drawn(f"histogram({', '.join(map(str, weights))})", blocks)
    places = [draw_point(rng) for _ in weights]
    if len(places) > 1 and rng.random() < 0.3:
        places[1] = abs(places[0] - Fraction(1, 10 ** rng.choice([6, 9, 12, 12])))
    text = ", ".join(f"{x}: {weight}" for x, weight in zip(places, weights, strict=True))
    return Drawn(f"atoms({text})", tuple((s, "atom", x, x) for x, s in zip(places, shares, strict=True)))


def law_after(people, start, rounds):
    """`people` are (position, weight, strength) triples."""
    law = {start: Fraction(1)}
    for _ in range(rounds):
        following = Counter()
        for (x, chance), (u, p, lam_u), (v, q, lam_v) in product(law.items(), people, people):
            following[sorted((u + lam_u * (x - u), v + lam_v * (x - v), x))[1]] += chance * p * q
        law = following
    return law


def two_atom_moment(atoms, lam, power):
    """Between the atoms, the chain moves toward one when both participants are on it, and otherwise stays."""
    moments = [Fraction(1)]
    for k in range(1, power + 1):
        gained = sum(
            w**2 * comb(k, j) * lam**j * ((1 - lam) * a) ** (k - j) * moments[j] for a, w in atoms for j in range(k)
        )
        moments.append(gained / (sum(w**2 for _, w in atoms) * (1 - lam**k)))
    return moments[power]


def trial(rng):
    """Yield a description, and then the route, the enclosure and the reference."""
    drawn = draw_population(rng, "many atoms" if rng.random() < 0.02 else rng.choice(FORMS))
    lam, x, y, t = draw_strength(rng), draw_point(rng), draw_point(rng), rng.choice([1, 2, 3, 3, 6, 20, 60])
    x = rng.choice([x, x, rng.choice(drawn.parts)[2]]) if "beta" not in drawn.text else x
    effort = Effort(10.0 ** -rng.randint(3, 9), rng.choice([100, 500, 1_500]))
    case = Case.of(parse_population(drawn.text), {"lam": lam, "x": x, "y": y, "t": t})
    atoms, kind = drawn.atoms, rng.uniform(0.45 * (len(drawn.parts) > 20), 1)

    def enclosed(expression, effort=effort):
        described.append(f"{expression} at {effort}")
        return Evaluator(case, effort).value(parse_expression(expression))

    described = [str(case)]
    yield described
    if kind < 0.45 and atoms and len({a for a, _ in atoms}) == len(atoms) == 2:
        # The evaluator would solve two atoms exactly, so the certificate is asked directly.
        power = rng.randint(1, 4)
        described.append(f"the certificate of E[O^{power}] at {effort}")
        function = Piecewise(UNIT_INTERVAL, (fmpq_poly([0, 1]) ** power,))
        certificate = Certificate(function, Kernel.of(Chain(functionals_of(case.population, 0), rational(lam))))
        Collocation(certificate, effort).certify()
        yield "exact", certificate.enclosure, Real.of(two_atom_moment(atoms, lam, power))
    elif kind < 0.45 and atoms:
        # With so little work the engine cannot enumerate, and must take its certified routes.
        law = law_after([(*atom, lam) for atom in atoms], x, rounds := min(t, 3) + 1)
        little = Effort(effort.tolerance, rng.choice([10, 40]))
        if kind < 0.3:
            yield (
                "exact",
                enclosed(f"E[|X({rounds}, x) - y|]", little),
                Real.of(sum(abs(z - y) * p for z, p in law.items())),
            )
        else:
            yield (
                "exact",
                enclosed(f"P[X({rounds}, x) <= y]", little),
                Real.of(sum(p for z, p in law.items() if z <= y)),
            )
    elif kind < 0.2:
        yield "mpmath", enclosed("E[|x - U|]" if kind < 0.1 else "SC(x)"), near(drawn.cost(real(x)))
    elif kind < 0.39:
        level = drawn.cdf(real(min(max((y - lam * x) / (1 - lam), Fraction(0)), Fraction(1))))
        level *= y >= lam * x
        yield "mpmath", enclosed("P[X(1, x) <= y]"), near(level**2 if y < x else 1 - (1 - level) ** 2)
    elif kind < 0.42:
        up, down = (
            drawn.integral(lambda g: (1 - g) ** 2, x, Fraction(1)),
            drawn.integral(lambda g: g**2, Fraction(0), x),
        )
        yield "mpmath", enclosed("b(x)"), near(up[0] - down[0], up[1] + down[1])
    elif kind < 0.45:
        cost = drawn.integral(lambda g: g * (1 - g) / (g**2 + (1 - g) ** 2), Fraction(0), Fraction(1))
        yield "mpmath", enclosed("E[SC(O(0))]"), near(*cost)
    elif kind < 0.62:
        # Stationarity makes the mean drift 0, whatever the population.
        yield "exact", enclosed("E[b(O) + O^2] - E[O^2]"), Real.of(0)
    else:
        expression = rng.choice(BY_A_FINER_ENCLOSURE)
        yield "finer", enclosed(expression), enclosed(expression, Effort(effort.tolerance / 100, 4 * effort.work))


def grouped_trial(rng):
    """The same, for groups with strengths of their own."""
    forms = ("two atoms",) if rng.random() < 0.35 else FORMS
    groups = [(draw_weight(rng), draw_population(rng, rng.choice(forms)), draw_strength(rng)) for _ in range(3)]
    groups = groups[: rng.choice([1, 2, 2, 2, 3])]
    population = f"mix({', '.join(f'{weight}: {drawn.text} @ {lam}' for weight, drawn, lam in groups)})"
    x, y, t = draw_point(rng), draw_point(rng), rng.choice([1, 2, 3, 3, 6, 20, 60])
    effort = Effort(10.0 ** -rng.randint(3, 9), rng.choice([100, 500, 1_500]))
    case = Case.of(parse_population(population), {"x": x, "y": y, "t": t})
    described, kind, mass = [str(case)], rng.random(), sum(weight for weight, _, _ in groups)

    def enclosed(expression, effort=effort):
        described.append(f"{expression} at {effort}")
        return Evaluator(case, effort).value(parse_expression(expression, is_grouped=True))

    yield described
    if kind < 0.6 and all(drawn.atoms for _, drawn, _ in groups):
        people = [(u, p * weight / mass, lam) for weight, drawn, lam in groups for u, p in drawn.atoms]
        law = law_after(people, x, rounds := min(t + 1, 3 if len(people) > 6 else 4))
        expression, value = rng.choice(
            [(f"E[|X({rounds}, x) - y|]", lambda z: abs(z - y)), (f"P[X({rounds}, x) <= y]", lambda z: z <= y)]
        )
        little = Effort(effort.tolerance, rng.choice([10, 40]))
        yield "exact", enclosed(expression, little), Real.of(sum(value(z) * p for z, p in law.items()))
    elif kind < 0.2:
        stances = ((w, drawn, (y - lam * x) / (1 - lam)) for w, drawn, lam in groups)
        level = sum(real(w / mass) * drawn.cdf(real(min(z, Fraction(1)))) for w, drawn, z in stances if z >= 0)
        yield "mpmath", enclosed("P[X(1, x) <= y]"), near(mpmath.mpf(level**2 if y < x else 1 - (1 - level) ** 2))
    elif kind < 0.3:
        yield "exact", enclosed("E[X(1, theta)] - theta"), Real.of(0)
    elif kind < 0.45:
        # One more round leaves the stationary law as it is.
        yield "exact", enclosed("E[X(1, O)^2] - E[O^2]"), Real.of(0)
    else:
        expression = rng.choice(BY_A_FINER_ENCLOSURE)
        yield "finer", enclosed(expression), enclosed(expression, Effort(effort.tolerance / 100, 4 * effort.work))


def run(seed, is_grouped=False):
    """The outcome of one case, and the description of a fault."""
    steps = (grouped_trial if is_grouped else trial)(random.Random(seed))
    described = next(steps)
    try:
        with mpmath.workdps(DIGITS):
            route, enclosure, reference = next(steps)
    except (InputError, Imprecise):
        return ["refused"], ""
    except Exception:
        return ["CRASH"], "\n".join([seed, *described, traceback.format_exc()])
    if enclosure.low <= reference.high and reference.low <= enclosure.high:
        return [route + ", wide" * (enclosure.width > max(enclosure.magnitude, fmpq(1)) / 100)], ""
    return ["MISS"], "\n".join([seed, *described, f"{enclosure} against {float(fraction(reference.low))} by {route}"])
