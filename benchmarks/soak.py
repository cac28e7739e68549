"""The soak: the exhaustive tests, many hard enclosures, and many generated statements. It exits 1 at any fault.

python benchmarks/soak.py [--cases 10000] [--statements 20000] [--seed 0] [--workers 2] [--grouped] [--no-tests]
"""

import argparse
import os
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import enclosures
import statements

from anchorproofs.claims.guard import one_thread


def run_batch(run, seeds):
    with one_thread():
        return [run(seed) for seed in seeds]


def soak(name, run, count, options):
    """Print each fault and a count of the outcomes, and return the number of faults."""
    seeds = [f"{options.seed} {index}" for index in range(count)]
    batches = [seeds[k : k + 20] for k in range(0, count, 20)]
    outcomes, faults, start = Counter(), 0, time.perf_counter()
    with ProcessPoolExecutor(options.workers) as pool:
        for batch in pool.map(partial(run_batch, partial(run, is_grouped=options.grouped)), batches):
            for found, fault in batch:
                outcomes.update(found)
                faults += bool(fault)
                if fault:
                    print(found[-1], fault, flush=True)
    print(*(f"{times:6} {outcome}" for outcome, times in sorted(outcomes.items())), sep="\n")
    print(f"{count} {name} in {time.perf_counter() - start:.0f} s: {faults} faults")
    return faults


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--statements", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--grouped", action="store_true", help="populations whose people have their own strengths")
    parser.add_argument("--no-tests", action="store_true", help="leave out the tests that are marked exhaustive")
    options = parser.parse_args()
    pytest = [sys.executable, "-m", "pytest", "-q", "-m", "exhaustive", "-n", str(options.workers)]
    failed = not options.no_tests and subprocess.run(pytest, cwd=Path(__file__).parents[1]).returncode != 0
    parts = (("cases", enclosures.run, options.cases), ("statements", statements.run, options.statements))
    return int(sum(soak(*part, options) for part in parts if part[2]) > 0 or failed)


if __name__ == "__main__":
    sys.exit(main())
