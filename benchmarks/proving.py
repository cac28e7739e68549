"""What it costs to check claims that are proved, beside an earlier commit.

    python benchmarks/proving.py [--against fde9b06] [--only statements | claims]

Each command runs in a new process, in both versions in turn, and nothing is kept from one to the next but Python's
bytecode. Its processor time counts imports and the prover. It exits 1 if a claim fails or a statement is not proved.
"""

import argparse
import json
import os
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
PYTEST = ("pytest", "-q", "-p", "no:cacheprovider")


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
        sys.exit(f"a claim fails in {checkout}\n{done.stdout}{done.stderr}")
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
    show("pytest, on the files in checks/ that both have", before, testing(ROOT, *shared))
    if shared != files:
        show("pytest checks", before, testing(ROOT, "checks"))


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--against", default="fde9b06", help="a commit of this repository")
    parser.add_argument("--only", choices=("statements", "claims"))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", options.against], cwd=ROOT, stdout=subprocess.PIPE, check=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        print(f"{options.against:>9}{'now':>9}{'ratio':>7}")
        if options.only != "claims":
            compare_statements(Path(folder))
        if options.only != "statements":
            compare_claims(Path(folder))


if __name__ == "__main__":
    main()
