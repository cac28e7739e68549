"""What it costs to check a lemma, to run the claims and to write the report, beside an earlier commit.

    python benchmarks/proving.py [--against 1eb58db] [--only lemmas | claims | report | tests | atoms] ...

Each command runs in a new process, in both versions in turn, and nothing is kept from one to the next but Python's
bytecode. Its processor time counts imports, workers and the prover, and its memory is the peak of the largest of those
processes. It exits 1 if a test fails or a lemma gets another verdict than the one that is listed.
"""

import argparse
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
# Lemmas about the stationary law, for every population.
LEMMAS = {
    "proved": [
        "E[|O - theta|] <= sqrt(1 - lam)/2",
        "Var[O] <= 1.1*Var[U]",
        "Var[O] <= 1 - lam",
        "distortion <= 1.25",
    ],
    "holds": [
        "abs(E[O] - E[U]) <= sqrt(Var[U])/2",
        "E[|O - median|] <= 1.5*E[|U - median|]",
        "abs(E[O] - theta) <= sqrt(Var[U])/4",
        "E[b(O)^2] <= (1 - lam)*Var[U]/2",
    ],
    "refuted": [
        "distortion <= 1.2",
        "E[O] == theta",
        "Var[O] <= (1 - lam)*Var[U]/2",
        "abs(E[O] - median) <= 0.4",
    ],
}
PYTEST = ("pytest", "-q", "-n", "auto", "-p", "no:cacheprovider")


class Run(NamedTuple):
    output: str
    seconds: float
    megabytes: float


def timed(checkout, *words, statuses=(0,)):
    """Run `python -m ...` in a checkout. Any exit status but these ends the benchmark."""
    settings = os.environ | {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": "", "OPENBLAS_NUM_THREADS": "1"}
    # No record of a proof is kept from one run to the next.
    settings["ANCHORPROOFS_CACHE"] = ""
    command = [sys.executable, "-m", *words]
    with subprocess.Popen(command, cwd=checkout, env=settings, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in statuses:
        sys.exit(f"{' '.join(words)[:200]} fails in {checkout}\n{output}")
    return Run(output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def show(label, earlier, now):
    times = f"{earlier.seconds:7.1f} s{now.seconds:7.1f} s{earlier.seconds / now.seconds:8.1f}"
    print(f"{times}{earlier.megabytes:7.0f} MB{now.megabytes:6.0f} MB  {label}", flush=True)


def checking(checkout, lemma, verdict):
    run = timed(checkout, "anchorproofs", "check", lemma, "--json", statuses=(0, 1))
    if json.loads(run.output)["verdict"] != verdict:
        sys.exit(f"{checkout} does not answer {verdict} for {lemma}\n{run.output}")
    return run


def compare_lemmas(earlier):
    # The first run of each version compiles it.
    for checkout in (earlier, ROOT):
        checking(checkout, LEMMAS["proved"][-1], "proved")
    rows = []
    for verdict, lemmas in LEMMAS.items():
        for lemma in lemmas:
            rows.append([checking(checkout, lemma, verdict) for checkout in (earlier, ROOT)])
            show(f"{verdict}: {lemma}", *rows[-1])
    medians = (
        Run("", statistics.median(run.seconds for run in runs), max(run.megabytes for run in runs))
        for runs in zip(*rows, strict=True)
    )
    show("check: the median time, and the most memory", *medians)


def compare_claims(earlier):
    show("pytest -n auto checks", *(timed(checkout, *PYTEST, "checks") for checkout in (earlier, ROOT)))


def compare_report(earlier):
    def reporting(checkout):
        with tempfile.TemporaryDirectory() as folder:
            return timed(checkout, "anchorproofs", "report", "--out", folder)

    show("anchorproofs report", reporting(earlier), reporting(ROOT))


def compare_tests(earlier):
    show("pytest -n auto", timed(earlier, *PYTEST), timed(ROOT, *PYTEST))


def compare_atoms(earlier):
    """700 scores in two camps, as in a legislature."""
    rng, scores = random.Random(1), set()
    while len(scores) < 700:
        scores.add(round(min(max(rng.gauss(*rng.choice([(0.3, 0.07), (0.75, 0.08)])), 0), 1), 6))
    population = f"atoms({', '.join(f'{score}: 1' for score in sorted(scores))})"
    for lam in ("0.1", "0.5", "0.9", "0.99"):
        words = ("anchorproofs", "eval", "distortion", "--population", population, "--set", f"lam={lam}")
        runs = [timed(checkout, *words, "--width", "1e-5") for checkout in (earlier, ROOT)]
        show(f"eval distortion to 1e-5 on 700 atoms, lam = {lam}", *runs)


COMPARISONS = {
    "lemmas": compare_lemmas,
    "claims": compare_claims,
    "report": compare_report,
    "tests": compare_tests,
    "atoms": compare_atoms,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--against", default="1eb58db", help="a commit of this repository")
    parser.add_argument("--only", choices=COMPARISONS, action="append")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", options.against], cwd=ROOT, stdout=subprocess.PIPE, check=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        print(f"{options.against:>9}{'now':>9}{'faster':>8}{'peak memory':>19}")
        for name, compare in COMPARISONS.items():
            if name in (options.only or COMPARISONS):
                compare(Path(folder))


if __name__ == "__main__":
    main()
