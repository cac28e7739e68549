"""What it costs to check a lemma, to run the tests and to evaluate a large survey, beside an earlier commit.

    python benchmarks/proving.py [--against fde9b06] [--only statements | claims | tests | atoms]

Each command runs in a new process, in both versions in turn, and nothing is kept from one to the next but Python's
bytecode. Its processor time counts imports and the prover. It exits 1 if a test fails or a statement is not proved.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
# Each is proved in one step, as it must be for a commit that has no rules of proof.
STATEMENTS = [
    ("x^2 <= x", "any"),
    ("step(x, u, v) = (1 - lam)*med(u, v, x) + lam*x", "any"),
    ("E[med(x, U, V)] - x = b(x)", "any"),
    ("(x - theta)*b(x) <= -(x - theta)^2/2", "any"),
    ("E[|X(1, y) - X(1, x)|] <= (1 + lam)/2*|y - x|", "any"),
    ("distortion - 1 <= (1 - lam)/(6*(1 + lam))", "uniform"),
]
PYTEST = ("pytest", "-q", "-n", "auto", "-p", "no:cacheprovider")


def timed(checkout, *words):
    """The finished `python -m ...`, and the processor seconds of it and of its children."""
    settings = os.environ | {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": "", "OPENBLAS_NUM_THREADS": "1"}
    before = os.times()
    done = subprocess.run([sys.executable, "-m", *words], cwd=checkout, env=settings, capture_output=True, text=True)
    after = os.times()
    return done, after.children_user + after.children_system - before.children_user - before.children_system


def checking(checkout, statement, population):
    done, seconds = timed(checkout, "anchorproofs", "check", statement, "--population", population, "--json")
    if done.returncode or json.loads(done.stdout)["verdict"] != "proved":
        sys.exit(f"{checkout} does not prove {statement}\n{done.stdout}{done.stderr}")
    return seconds


def testing(checkout, *files):
    done, seconds = timed(checkout, *PYTEST, *files)
    if done.returncode:
        sys.exit(f"a test fails in {checkout}\n{done.stdout}{done.stderr}")
    return seconds


def show(label, earlier, now):
    print(f"{earlier:7.1f} s{now:7.1f} s{now / earlier:7.2f}  {label}", flush=True)


def compare_statements(earlier):
    # The first run of each version compiles it.
    for checkout in (earlier, ROOT):
        checking(checkout, *STATEMENTS[-1])
    rows = [(checking(earlier, *one), checking(ROOT, *one)) for one in STATEMENTS]
    for (statement, population), row in zip(STATEMENTS, rows, strict=True):
        show(f"check {statement}  [{population}]", *row)
    show("all of these", *map(sum, zip(*rows, strict=True)))


def compare_claims(earlier):
    files = sorted(f"checks/{path.name}" for path in (ROOT / "checks").glob("*.py"))
    shared = [file for file in files if (earlier / file).exists()]
    before = testing(earlier, "checks")
    show("pytest -n auto, on the files in checks/ that both have", before, testing(ROOT, *shared))
    if shared != files:
        show("pytest -n auto checks", before, testing(ROOT, "checks"))


def compare_tests(earlier):
    show("pytest -n auto", testing(earlier), testing(ROOT))


def compare_atoms(earlier):
    """700 scores in two camps, as in a legislature."""
    rng, scores = random.Random(1), set()
    while len(scores) < 700:
        scores.add(round(min(max(rng.gauss(*rng.choice([(0.3, 0.07), (0.75, 0.08)])), 0), 1), 6))
    population = f"atoms({', '.join(f'{score}: 1' for score in sorted(scores))})"
    for lam in ("0.1", "0.5", "0.9", "0.99"):
        words = ("anchorproofs", "eval", "distortion", "--population", population, "--set", f"lam={lam}")
        runs = [timed(checkout, *words, "--width", "1e-5") for checkout in (earlier, ROOT)]
        if failed := [done.stderr for done, _ in runs if done.returncode]:
            sys.exit(failed[0])
        show(f"eval distortion to 1e-5 on 700 atoms, lam = {lam}", *(seconds for _, seconds in runs))


COMPARISONS = {
    "statements": compare_statements,
    "claims": compare_claims,
    "tests": compare_tests,
    "atoms": compare_atoms,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--against", default="fde9b06", help="a commit of this repository")
    parser.add_argument("--only", choices=COMPARISONS)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", options.against], cwd=ROOT, stdout=subprocess.PIPE, check=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        print(f"{options.against:>9}{'now':>9}{'ratio':>7}")
        for name, compare in COMPARISONS.items():
            if options.only in (None, name):
                compare(Path(folder))


if __name__ == "__main__":
    main()
