"""Time the paper's dense method beside this package, and see how the package scales.

    python benchmarks/speed.py [--quick]

Everything runs in one process on one core. The package starts each population with nothing cached.
"""

import argparse
import platform
import random
import resource
import subprocess
import sys
import tempfile
import time
from fractions import Fraction

from dense import dense

from anchorproofs import check, evaluate
from anchorproofs.chains import populations
from anchorproofs.claims.guard import one_thread
from anchorproofs.experiments.sweeps import simulate

SHAPES = (("1", "1"), ("0.5", "0.7"), ("0.5", "5"), ("1", "2"), ("2", "5"), ("5", "5"))
STRENGTHS = ("0", "0.25", "0.5", "0.75", "0.9", "0.99")
WIDTH = 1e-7


def timed(function, *arguments, **options):
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def distortion(population, lam, width=WIDTH):
    found = evaluate("distortion", population=population, values={"lam": lam}, width=width)
    assert found.width <= width
    return found


def against_dense(strengths):
    print("population        dense   evaluate  simulate  the dense method's error")
    totals, disagreement = [0.0, 0.0, 0.0], 0.0
    for a, b in SHAPES:
        population, times, error = populations.beta(Fraction(a), Fraction(b)), [0.0, 0.0, 0.0], 0.0
        certified = [timed(distortion, population, lam) for lam in strengths]
        for lam, (seconds, enclosure) in zip(strengths, certified, strict=True):
            slow, theirs = timed(dense, float(a), float(b), float(lam))
            quick, ours = timed(simulate, [population], [Fraction(lam)], workers=1)
            times = [old + new for old, new in zip(times, (slow, seconds, quick), strict=True)]
            error = max(error, abs(theirs.distortion - float(enclosure)))
            disagreement = max(
                disagreement, *(abs(ours.rows[0][key] - value) for key, value in theirs._asdict().items())
            )
        print(f"{population!s:16}", *(f"{t / len(strengths):7.3f} s" for t in times), f" {error:.1e}", flush=True)
        totals = [total + t for total, t in zip(totals, times, strict=True)]
    print(f"evaluate is {totals[0] / totals[1]:.0f} times faster, to a width of {WIDTH:g}")
    print(f"simulate is {totals[0] / totals[2]:.0f} times faster, and differs by at most {disagreement:.0e}")


def near_one():
    for a, b in SHAPES:
        costs = [min(timed(distortion, f"beta({a}, {b})", lam)[0] for _ in range(3)) for lam in ("0.5", "0.9999")]
        print(f"beta({a}, {b}): lam = 0.9999 costs {costs[1] / costs[0]:.1f} times what 0.5 does")


def scaling():
    rng = random.Random(0)
    for size in (100, 1_000, 10_000):
        population = populations.atoms(
            (Fraction(rng.randrange(10**6), 10**6) ** 2, rng.randint(1, 9)) for _ in range(size)
        )
        print(f"{size:6} atoms: {timed(distortion, population, '0.9', 1e-5)[0]:.2f} s, peak {peak()} MB")
    for cases in (200, 2_000):
        seconds = timed(check, "E[(O - theta)^2] <= 1 - lam", cases=cases)[0]
        print(f"{cases:6} cases: {seconds:.1f} s, peak {peak()} MB")


def peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (20 if sys.platform == "darwin" else 10)


def start_up():
    with tempfile.TemporaryDirectory() as empty:
        for words in (["anchorproofs", "--help"], ["pytest", "-q"], ["pytest", "-q", "-p", "no:anchorproofs"]):
            run = [
                timed(subprocess.run, [sys.executable, "-m", *words], cwd=empty, capture_output=True) for _ in range(3)
            ]
            print(f"{' '.join(words)}: {min(seconds for seconds, _ in run):.2f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--quick", action="store_true", help="two strengths, and not six")
    strengths = STRENGTHS[2::3] if parser.parse_args().quick else STRENGTHS
    print(platform.platform(terse=True), "Python", platform.python_version())
    with one_thread():
        # Imports and tables of constants are start-up. This population is not among those that are timed.
        simulate([populations.beta(Fraction(3, 2), 3)], [Fraction(1, 2)], bins=100, workers=1)
        start_up()
        # The dense matrices would hide the package's own peak of memory, so they come last.
        scaling()
        against_dense(strengths)
        near_one()


if __name__ == "__main__":
    main()
