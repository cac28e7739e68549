"""Hold what is certified for a whole box of λ against the engine's enclosures at single λ inside it.

A wide enclosure or a refusal is acceptable. A miss, a wrong interval of a region or a crash is not.
"""

import random
import traceback
import warnings
from fractions import Fraction

from flint import fmpq

from anchorproofs import region
from anchorproofs.bounds.boxes import Box, BrokenLine
from anchorproofs.bounds.effort import Effort
from anchorproofs.certificates.splitting import Guess
from anchorproofs.claims.options import Options
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.boxes import BoxEvaluator
from anchorproofs.numbers.real import fraction, rational
from anchorproofs.verdicts.boxes import OverLam

QUANTITIES = (
    *("E[O]", "Var[O]", "distortion", "E[|O - theta|]", "E[O^3 - O]", "E[|O - median|]", "E[(O - lam)^2]") * 2,
    *("E[|O - E[O]|]", "E[|O - U|]", "Cov(O, O^2)", "Var[SC(O)]", "E[max(O, lam)]", "E[exp(O)]", "E[b(O)] + E[O]"),
    *("E[O] - P[U <= lam]", "Var[O]/(2 - lam)", "E[O]*E[|U - lam|]", "E[stance(U, O)^2]", "E[O] - E[O(1/2)]"),
)
ENDS = [fmpq(k, 20) for k in range(20)] + [1 - fmpq(1, 10**k) for k in (2, 3, 5)] + [fmpq(1)] * 4


def draw_population(rng, depth=0):
    def point():
        return Fraction(rng.randint(0, 12), 12) if rng.random() < 0.7 else Fraction(rng.randint(0, 997), 997)

    match rng.choice(("atoms", "atoms", "block", "histogram", "beta", "mix")[: 6 - depth]):
        case "atoms":
            weights = (1, 1, 2, 3, 7, 100)
            return f"atoms({', '.join(f'{point()}: {rng.choice(weights)}' for _ in range(rng.randint(1, 6)))})"
        case "block":
            low = point() * Fraction(9, 10)
            return f"uniform({low}, {low + (1 - low) / rng.choice((1, 2, 50))})"
        case "histogram":
            return f"histogram({', '.join(str(rng.randint(0, 5)) for _ in range(rng.randint(1, 4)))}, 1)"
        case "beta":
            return f"beta({rng.randint(1, 4)}, {rng.randint(1, 5)})"
    return f"mix({rng.randint(1, 4)}: {draw_population(rng, 1)}, 1: {draw_population(rng, 1)})"


def inside(low, high):
    """Both ends of a box and a point between them, with a λ just below 1 in place of 1."""
    return [low, (2 * low + high) / 3, high if high < 1 else 1 - (1 - low) / 1000]


def about(quantity, options):
    return OverLam(Options(**options).conjectures(f"{quantity} <= lam")[1][0])


def by_the_engine(question, lam):
    evaluator = question.conjecture.domain.evaluator(question.case_at(rational(lam)), Effort(1e-5, 1_500))
    return evaluator.value(question.statement.args[0])


def spoiled(line, rng):
    size = rng.choice((1000, 10, 1))
    return BrokenLine(line.knots, [slope + fmpq(rng.randint(-9, 9), 9 * size) for slope in line.slopes])


def on_a_box(rng, quantity, options):
    """The enclosure on one box, from good lines or spoiled ones, must meet the engine's at each λ."""
    start = rng.randrange(len(ENDS) - 4)
    box = Box(ENDS[start], rng.choice((ENDS[start], ENDS[start + 1], rng.choice(ENDS[start:]))))
    question = about(quantity, options)
    tree, guess = question.statement.args[0], Guess(question.shared, box, rng.choice((4, 16, 64)))
    guess.value(tree)
    is_spoiled = rng.random() < 0.3
    lines = {mean: spoiled(line, rng) if is_spoiled and line else line for mean, line in guess.proposed.items()}
    enclosure = BoxEvaluator(question.shared, box, lines).value(tree)
    for lam in inside(box.low, box.high):
        there = by_the_engine(question, lam)
        if there.high < enclosure.low or there.low > enclosure.high:
            return "MISS", f"{box}: {enclosure} against {there} at {lam}"
    return "a box" + ", spoiled" * is_spoiled, ""


def on_a_region(rng, quantity, options):
    """The quantity is bounded by its value at some λ, and the engine must not contradict an interval."""
    question = about(quantity, options)
    level = Fraction(f"{float(by_the_engine(question, fmpq(rng.randint(1, 99), 100))):.4f}")
    found = region(f"{quantity} <= {level}", width=0.05, effort=0.02, **options)
    for interval in found.intervals:
        for lam in inside(interval.low, interval.high) if interval.verdict != "undecided" else ():
            there = by_the_engine(question, lam)
            if fraction(there.low) > level if interval.verdict == "proved" else fraction(there.high) <= level:
                return "MISS", f"{found}\nagainst {there} at {lam}"
    return "a region" + ", too wide" * bool(found.reason), ""


def run(seed, is_grouped=False):
    """The outcome of one case, and the description of a fault. Boxes take no own strengths, so no case has any."""
    rng = random.Random(seed)
    quantity, trial = rng.choice(QUANTITIES), rng.choice((on_a_box, on_a_box, on_a_box, on_a_region))
    options = {"population": draw_population(rng), "people": rng.choice((2, 2, 2, 4, 6))}
    try:
        with warnings.catch_warnings(action="ignore"):
            outcome, fault = trial(rng, quantity, options)
    except (InputError, Imprecise):
        return ["refused"], ""
    except Exception:
        outcome, fault = "CRASH", traceback.format_exc()
    return [outcome], fault and f"{seed}\n{quantity} for {options}\n{fault}"
