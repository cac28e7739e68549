"""Put the engine's enclosures to the checker, which shares no code with it. Two that do not meet are a fault.

The soak calls `run`. On its own, this prints the size of some certificates, and the time to make and to check each.

python benchmarks/checking.py
"""

import json
import random
import time
import traceback
from fractions import Fraction

import enclosures

from anchorproofs import certificates
from anchorproofs.checker import confirm
from anchorproofs.errors import InputError
from anchorproofs.evaluation.api import enclose, read_expression
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.numbers.real import fraction
from anchorproofs.verdicts.conjecture import conjectures

QUANTITIES = (
    *("distortion", "E[O]", "Var[O]", "E[(O - theta)^2]", "E[|O - theta|]", "E[min(O, x)]", "E[|O - U|]", "theta"),
    *("median", "b(x) + SC(y) - G(x)", "quantile(U, 1/3)", "E[U | U >= x]", "E[|U - V|]", "E[step(x, U, V)^2]"),
    *("E[SC(X(t, x))]", "Var[X(t, U)]", "E[X(1, O)^2]", "E[|X(t, y) - X(t, x)|]", "d_mix(t)", "t_mix(1/10)"),
    *("P[X(1, x) <= y]", "P[X(1, x) < x]", "P[X(t, x) > y]", "P[O <= x]", "P[|O - theta| >= 1/10]", "E[sqrt(O)]"),
    *("quantile(O, 1/2)", "W1(X(t, x), O)", "W1(X(t, 0), O)", "W1(X(1, x), U)", "W1(O, O(0))", "E[X(1, x)*X(1, y)]"),
)
SURVEY = "atoms(0: 16, 1/6: 103, 1/3: 147, 1/2: 256, 2/3: 170, 5/6: 218, 1: 34)"
# An expression with its population and the width to ask for, or a statement to prove for every lam.
MEASURED = (
    ("distortion", "beta(2, 5)", 1e-9),
    ("distortion", "mix(3: beta(2, 5) @ 0.9, 2: beta(5, 2) @ 0.2)", 1e-9),
    ("distortion", SURVEY, 1e-5),
    ("E[X(20, 0)^2]", SURVEY, 1e-5),
    ("t_mix(1/100)", "uniform", 0.5),
    ("P[O <= 1/2]", SURVEY, 1e-2),
    ("W1(X(3, 1/4), O)", "beta(2, 5)", 1e-2),
    ("E[O] <= 0.561", SURVEY, None),
)


def draw_law(rng):
    """The text of a population that the checker takes. Most are as hard as those of enclosures.py."""
    form = rng.choice(("two atoms", "atoms", "atoms", "uniform", "histogram", "beta", "mix"))
    if form == "mix":
        return f"mix({enclosures.draw_weight(rng)}: {draw_law(rng)}, 1: {draw_law(rng)})"
    if form == "beta":
        return f"beta({rng.randint(1, 5)}, {rng.randint(1, 5)})"
    if form == "atoms" and rng.random() < 0.5:
        return f"atoms({', '.join(f'{k}/8: {rng.randint(1, 4)}' for k in rng.sample(range(9), 3))})"
    return enclosures.draw_population(rng, form).text


def draw_strength(rng):
    return enclosures.draw_strength(rng) if rng.random() < 0.5 else Fraction(rng.randint(0, 3), 4)


def run(seed, is_grouped=False):
    """The outcome of one case, and the description of a fault."""
    rng = random.Random(seed)
    population = draw_law(rng)
    if is_grouped:
        population = f"mix(1: {population} @ {draw_strength(rng)}, 2: {draw_law(rng)} @ {draw_strength(rng)})"
    values = {"x": enclosures.draw_point(rng), "y": enclosures.draw_point(rng), "t": rng.randint(0, 4)}
    values["lam"], quantity, people = draw_strength(rng), rng.choice(QUANTITIES), rng.choice((2, 2, 2, 4))
    described = [seed, quantity, population, str(values), f"{people} people"]
    try:
        sequent, case = read_expression(quantity, population, values, people=people)
        ours = enclose(sequent.tree, case, 1e-6, 4_000, 2_000)
        bounds = certificates.enclosure(sequent.tree, case, 1e-2)["bounds"]
    except (InputError, certificates.NoCertificate) as error:
        return [f"refused by the {'engine' if isinstance(error, InputError) else 'checker'}"], ""
    except Exception:
        return ["CRASH"], "\n".join([*described, traceback.format_exc()])
    low, high = Fraction(bounds["low"]), Fraction(bounds["high"])
    if low <= fraction(ours.high) and fraction(ours.low) <= high:
        return ["the checker agrees" + ", widely" * (high - low > Fraction(1, 20))], ""
    return ["MISS"], "\n".join([*described, f"{ours} against [{float(low)}, {float(high)}]"])


def main():
    for text, population, width in MEASURED:
        start = time.process_time()
        if width:
            sequent, case = read_expression(text, population, {"lam": "9/10" if text == "distortion" else "1/2"})
            made = certificates.enclosure(sequent.tree, case, width)
            reached = f"width {float(Fraction(made['bounds']['high']) - Fraction(made['bounds']['low'])):.0e}"
        else:
            made = certificates.proof(conjectures(text, parse_population(population))[1][0])
            reached = f"{len(made['boxes'])} boxes"
        middle = time.process_time()
        confirm(made)
        times = f"made in {middle - start:.1f} s, checked in {time.process_time() - middle:.2f} s"
        print(f"{text} for {population}: {reached}, {len(json.dumps(made)) / 1000:.0f} kB, {times}")


if __name__ == "__main__":
    main()
