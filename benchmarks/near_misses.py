"""Can `check` refute a bound whose constant is 0.1% too strong, and how long does it take?

    python benchmarks/near_misses.py [--against CHECKOUT] [--too-weak] [--set-aside | --tuning] [--by 0.001]
                                     [--seed 0 1 2]

The constants in near_misses.json come from reference_search.py. Each statement runs through the command line, and its
processor time counts imports and the prover. It exits 1 unless this checkout refutes all that are too strong.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from itertools import product
from pathlib import Path

from ratios import RATIOS, is_set_aside

HERE = Path(__file__).parent


def statement(index, constants, share):
    """The bound with its constant moved by `share`: toward a false bound if that is positive."""
    ratio, best = RATIOS[index], constants[index]
    assert best["statement"] == ratio.statement, "near_misses.json is out of date: run reference_search.py"
    constant = best["constant"] - ratio.sign * share * abs(best["constant"])
    return ratio.statement.replace("= C", f"= {Decimal(f'{constant:.7g}'):f}")


def checked(checkout, index, text, seed):
    """The verdict, and the processor seconds that it took."""
    ratio = RATIOS[index]
    flags = ["--population", ratio.population, *(word for one in ratio.assume for word in ("--assume", one))]
    command = [sys.executable, "-m", "anchorproofs", "check", text, *flags, "--seed", str(seed), "--json"]
    with subprocess.Popen(command, cwd=checkout, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return json.loads(output)["verdict"] if output else "error", usage.ru_utime + usage.ru_stime


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--against", type=Path, help="another checkout, to run on the same statements")
    parser.add_argument("--too-weak", action="store_true", help="also time each bound made weaker by as much")
    parser.add_argument("--set-aside", action="store_true", help="only the third that the search was not tuned on")
    parser.add_argument("--tuning", action="store_true", help="only the other two thirds")
    parser.add_argument("--by", type=float, default=0.001, help="the share by which a constant is moved")
    parser.add_argument("--seed", type=int, nargs="+", default=[0], help="one or more seeds, each for a whole run")
    options = parser.parse_args()

    constants = json.loads((HERE / "near_misses.json").read_text())
    left_out = {True: options.tuning, False: options.set_aside}
    indices = [index for index in range(len(RATIOS)) if not left_out[is_set_aside(index)]]
    checkouts, missed = [HERE.parent, *filter(None, [options.against])], 0
    for seed, share in product(options.seed, (options.by, -options.by)[: 1 + options.too_weak]):
        print(f"\nseed {seed}, constants {abs(share):.2%} too {'strong' if share > 0 else 'weak'}; * is set aside")
        texts = {index: statement(index, constants, share) for index in indices}
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            runs = {i: [pool.submit(checked, path, i, texts[i], seed) for path in checkouts] for i in indices}
            for index, row in runs.items():
                cells = "".join("{:<10}{:5.1f} s   ".format(*run.result()) for run in row)
                print(f"{index:2}{'*' if is_set_aside(index) else ' '} {cells}{texts[index]}", flush=True)
        for column, checkout in enumerate(checkouts):
            verdicts, seconds = zip(*(row[column].result() for row in runs.values()), strict=True)
            counts = ", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in sorted(set(verdicts)))
            print(f"{checkout}: {counts}; median {statistics.median(seconds):.1f} s, most {max(seconds):.1f} s")
            missed += (len(verdicts) - verdicts.count("refuted")) * (share > 0 and not column)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
