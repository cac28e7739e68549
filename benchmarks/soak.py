"""The soak: the exhaustive tests, many hard enclosures, and many generated statements. It exits 1 at any fault.

python benchmarks/soak.py [--cases 10000] [--statements 20000] [--seed 0] [--workers 2] [--grouped] [--no-tests]
                          [--ranges 1000] [--certificates 2000] [--chains paper schedule under rule tree]
"""

import argparse
import os
import random
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import checking
import enclosures
import other_chains
import ranges
import statements

from anchorproofs.claims.guard import one_thread

# Beside the paper's chain, each other chain gets one in so many of the cases and of the statements.
ONE_IN = 20


def a_case(seed, chain, is_grouped):
    return enclosures.run(seed, is_grouped) if chain == "paper" else other_chains.run(seed, chain)


def a_statement(seed, chain, is_grouped):
    """The grammar is that of the line. So every statement on a tree is a bound, as is one in four on other chains."""
    if chain == "tree" or (chain != "paper" and random.Random(f"kind {seed}").random() < 0.25):
        return other_chains.run(seed, chain, other_chains.hold_a_verdict)
    return statements.run(seed, is_grouped, chain)


def a_range(seed, chain, is_grouped):
    """Ranges of lam are split for the paper's chain alone."""
    return ranges.run(seed) if chain == "paper" and not is_grouped else ([], "")


def a_certificate(seed, chain, is_grouped):
    """The checker knows none of the other chains."""
    return checking.run(seed, is_grouped) if chain == "paper" else ([], "")


def chain_of(index, chains):
    others = [chain for chain in chains if chain != "paper"]
    turns = others + ["paper"] * (ONE_IN - len(others)) * ("paper" in chains)
    return turns[index % len(turns)]


def run_batch(run, seeds):
    with one_thread():
        return [run(*seed) for seed in seeds]


def soak(name, run, count, options):
    """Print each fault and a count of the outcomes, and return the number of faults."""
    seeds = [(f"{options.seed} {index}", chain_of(index, options.chains)) for index in range(count)]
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
    parser.add_argument("--ranges", type=int, default=1_000, help="boxes and regions of lam")
    parser.add_argument("--certificates", type=int, default=2_000, help="cases for the checker")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument("--grouped", action="store_true", help="populations whose people have their own strengths")
    parser.add_argument("--no-tests", action="store_true", help="leave out the tests that are marked exhaustive")
    chains = ["paper", *other_chains.CHAINS]
    parser.add_argument("--chains", nargs="+", choices=chains, default=chains, help="the chains to try; all by default")
    options = parser.parse_args()
    if options.grouped:
        options.chains = ["paper"]
    pytest = [sys.executable, "-m", "pytest", "-q", "-m", "exhaustive", "-n", str(options.workers)]
    failed = not options.no_tests and subprocess.run(pytest, cwd=Path(__file__).parents[1]).returncode != 0
    parts = (("cases", a_case, options.cases), ("statements", a_statement, options.statements))
    parts += (("ranges", a_range, options.ranges), ("certificates", a_certificate, options.certificates))
    return int(sum(soak(*part, options) for part in parts if part[2]) > 0 or failed)


if __name__ == "__main__":
    sys.exit(main())
